//! Every shortcut against a naive simulation of each fault to the end, on random designs.

mod design;
mod naive;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use self::design::Design;
use super::*;
use crate::Monitor;
use crate::netlist::NodeId;
use crate::sim::{Fault, FaultLocation, Half, SimdPath};
use crate::write::random::Rng;

/// Some faults of every kind.
fn faults(design: &Design, rng: &mut Rng) -> Vec<Fault> {
    let netlist = &design.netlist;
    let gates: Vec<NodeId> = netlist.gates().collect();
    let bits: Vec<NodeId> = netlist.registers.iter().map(|register| register.state).collect();
    let faults = (0..12).map(|at| {
        let (location, half) = match at % 6 {
            0 => (FaultLocation::Gate(rng.pick(&gates)), None),
            1 if !netlist.memories.is_empty() => {
                let memory = rng.below(netlist.memories.len());
                let array = &netlist.memories[memory];
                let [word, bit] = [array.words, array.width].map(|n| rng.below(n as usize) as u32);
                let bit = if rng.coin() { array.width - 1 } else { bit };
                (FaultLocation::MemoryBit { memory: memory as u32, word, bit }, None)
            }
            2 if at > 6 => {
                let mut sites = vec![rng.pick(&bits), rng.pick(&bits)];
                sites.dedup();
                (FaultLocation::Several(sites), None)
            }
            3 => (FaultLocation::StoredBit(rng.pick(&bits)), Some(Half::Second)),
            _ => (FaultLocation::StoredBit(rng.pick(&bits)), None),
        };
        Fault { location, half, cycles: 1 }
    });
    faults.collect()
}

/// The outcome of each fault in each cycle.
fn outcomes(
    simulation: &mut ProgramSimulation,
    faults: &[Fault],
    cycles: u32,
) -> Vec<Vec<Outcome>> {
    let each = faults.iter().map(|fault| Injection { fault: fault.clone(), cycles: 0..cycles });
    let mut found = vec![vec![None; cycles as usize]; faults.len()];
    let mut note = |at: usize, cycles: std::ops::Range<u32>, outcome| {
        cycles.for_each(|cycle| assert!(found[at][cycle as usize].replace(outcome).is_none()));
    };
    let injections: Vec<Injection> = each.collect();
    simulation.run(&injections, &Monitor::default(), &mut |_| {}, &mut note).unwrap();
    found.into_iter().map(|row| row.into_iter().map(Option::unwrap).collect()).collect()
}

/// What a run that stops early still knows.
fn class(outcome: &Outcome, has_alarms: bool) -> Outcome {
    match outcome.is_failure() && (outcome.alarm.is_some() || !has_alarms) {
        true => Outcome { output: outcome.output, alarm: outcome.alarm, ..Outcome::default() },
        false => *outcome,
    }
}

fn check(seed: u64) -> Result<(), TestCaseError> {
    let mut rng = Rng::new(seed);
    let design = Design::new(&mut rng);
    let Design { netlist, run, observation, .. } = &design;
    let faults = faults(&design, &mut rng);
    let expected: Vec<Vec<Outcome>> =
        faults.iter().map(|it| naive::outcomes(&design, it)).collect();
    let paths = SimdPath::available();
    for (path, to_end) in [(paths[0], true), (rng.pick(&paths), rng.coin())] {
        let mut simulation =
            ProgramSimulation::new(netlist, run, observation, to_end, path).unwrap();
        if path != paths[0] || !to_end || rng.coin() {
            simulation.window_steps = 1 + rng.below(40) as u32;
            simulation.run_bytes = 2000 << rng.below(6);
        }
        let found = outcomes(&mut simulation, &faults, run.cycles);
        let has_alarms = !observation.alarms.is_empty();
        let known = |outcome: &Outcome| if to_end { *outcome } else { class(outcome, has_alarms) };
        for ((fault, found), expected) in faults.iter().zip(&found).zip(&expected) {
            for (cycle, (found, expected)) in found.iter().zip(expected).enumerate() {
                prop_assert_eq!(known(found), known(expected), "{:?} in {}", fault, cycle);
            }
        }
    }

    let (fault, cycle) = (&faults[rng.below(faults.len())], rng.below(run.cycles as usize));
    let mut values = Vec::new();
    let mut each = |_, words: &[u64]| {
        values.push(words[0]);
        Ok(())
    };
    watch(netlist, run, &design.watched, Some((fault, cycle as u32)), &mut each).unwrap();
    prop_assert_eq!(values, naive::watched(&design, fault, cycle));
    Ok(())
}

#[test]
fn a_memory_whose_data_gates_its_own_clock_is_simulated_to_its_end() {
    check(9295297508039237915).unwrap();
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(16),
        cases: std::env::var("PROPTEST_CASES").map_or(48, |cases| cases.parse().unwrap()),
        max_shrink_iters: 0,
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_outcome_is_that_of_a_naive_simulation(seed: u64) {
        check(seed)?;
    }
}
