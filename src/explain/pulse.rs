//! Follows one timed transient from gate to gate.

use rustc_hash::{FxHashMap, FxHashSet};

use super::result::{PulseRun, PulsedNet};
use super::sample::Sample;
use super::site::StrikeSite;
use super::witness::Witness;
use crate::analysis::{Exposure, Flow};
use crate::base::units::rounded;
use crate::campaign::{Effect, values_in};
use crate::logic::Words;
use crate::netlist::{Netlist, NodeId};
use crate::radiation::Kind;
use crate::sim::Half;
use crate::sim::sequential::Clocks;
use crate::timing::NANOSECOND;
use crate::transient::{Moment, Pace, Pulse, State, Striker, TimedCircuit};
use crate::workload::golden::Golden;
use crate::{Result, Settings};

/// The words of vectors in which a glitch is sought, if no flip shows.
const SOUGHT_WORDS: usize = 16;

/// The middle one of the strikes that make a pulse at a gate: in the state of the witness, or else in
/// that in which it does the most.
pub fn of_site(
    netlist: &Netlist,
    (flow, settings): (&Flow, &Settings),
    site: StrikeSite,
    witness: Option<&Witness>,
    sample: &mut Sample,
) -> Result<Option<PulseRun>> {
    let settings = &Flow::settled(Some(flow), settings);
    let Some(circuit) = flow.circuit(netlist, settings)? else { return Ok(None) };
    let exposure = Exposure::of(netlist, settings, &[Kind::Gate], &[])?;
    let gate = netlist.gates().position(|gate| gate == site.node).map(|at| &exposure.gates[at]);
    let Some(pulses) = gate.and_then(|gate| gate.pulses.as_ref()) else { return Ok(None) };
    let mut words = Vec::new();
    if let Some(witness) = witness {
        let clocks: FxHashMap<NodeId, bool> = Clocks::of(netlist).roots.into_iter().collect();
        let known = |node| witness.state.get(&node).or(witness.inputs[0].get(&node)).copied();
        let value = |node| known(node).unwrap_or(clocks.get(&node) == Some(&false)).into();
        words.push((netlist.evaluate(&mut Words, value), 1));
    }
    for (word, valid) in sample.words().take(if witness.is_some() { 0 } else { SOUGHT_WORDS }) {
        let stored: FxHashMap<NodeId, u64> =
            netlist.registers.iter().map(|bit| bit.state).zip(sample.start(word)).collect();
        let value =
            |node| stored.get(&node).copied().unwrap_or_else(|| sample.input(node, 0, word));
        words.push((netlist.evaluate(&mut Words, value), valid));
    }
    let states = words.iter().flat_map(|(words, valid)| {
        let lanes = valid & site.exposed(words[site.node.index()]);
        (0..64).filter(move |lane| lanes >> lane & 1 == 1).map(move |lane| State { words, lane })
    });
    let mut striker = Striker::new(&circuit);
    let mut strike = |state: State| {
        let (value, critical) =
            (state.is_one(site.node), circuit.critical_charge(site.node, state));
        let pulse =
            pulses.draw(value, critical, 0.5).or(pulses.shots(value, 0.0).last().copied())?.pulse;
        striker.strike(site.node, state, pulse);
        let harm = (
            striker.upsets(state).is_harmful(),
            striker.wrong_time().to_bits(),
            striker.touched.len(),
        );
        Some((harm, pulse))
    };
    let worst =
        states.filter_map(|state| Some((strike(state)?, state))).max_by_key(|found| found.0.0);
    Ok(worst.map(|((_, pulse), state)| {
        run(&circuit, &mut striker, (site.node, state, pulse), settings)
    }))
}

/// The pulse that the settings give to `gate` in one cycle of a program, and what it leaves.
pub fn in_program(
    design: &Netlist,
    (flow, settings): (&Flow, &Settings),
    golden: &Golden,
    gate: NodeId,
    cycle: u32,
) -> Result<Option<(PulseRun, Effect)>> {
    let settings = &Flow::settled(Some(flow), settings);
    let Some((circuit, pulse)) = flow.circuit(design, settings)?.zip(settings.given_pulse()) else {
        return Ok(None);
    };
    let words = &values_in(design, (&golden.netlist, &golden.run, &settings.monitor), cycle)?;
    let (state, mut striker) = (State { words, lane: 0 }, Striker::new(&circuit));
    let run = run(&circuit, &mut striker, (gate, state, pulse), settings);
    let when = (settings.used().clock_hz.value, Moment::Worst);
    Ok(Some((run, Effect::of(&mut striker, state, when, Half::Second))))
}

fn run(
    circuit: &TimedCircuit,
    striker: &mut Striker,
    (site, state, pulse): (NodeId, State, Pulse),
    settings: &Settings,
) -> PulseRun {
    striker.strike(site, state, pulse);
    let netlist = circuit.netlist;
    let is_end = |node: NodeId| circuit.is_endpoint(node) || circuit.is_control_pin(node);
    let wrong = |node: &NodeId| {
        striker.pulses(*node).map(|[start, end]| end - start).sum::<f32>().to_bits()
    };
    let last = striker.touched.iter().copied().filter(|&node| is_end(node)).max_by_key(wrong);
    let before = |node: &NodeId| {
        netlist
            .inputs_of(*node)
            .filter(|input| striker.pulses(*input).next().is_some())
            .max_by_key(wrong)
    };
    let way = FxHashSet::from_iter(std::iter::successors(
        last.or(striker.touched.last().copied()),
        before,
    ));
    let seconds = |time: f32| rounded(f64::from(time) * NANOSECOND);
    let nets = striker.touched.iter().map(|&node| PulsedNet {
        net: netlist.net_name(node).to_owned(),
        cell: netlist
            .instance(node)
            .and_then(|it| it.cell)
            .map(|cell| netlist.names[cell].to_owned()),
        value: state.is_one(node).into(),
        pulses_s: striker.pulses(node).map(|times| times.map(seconds)).collect(),
        is_end: is_end(node),
        is_on_way: way.contains(&node),
    });
    PulseRun {
        charge_c: if let Pulse::Charge(charge) = pulse { Some(rounded(charge)) } else { None },
        critical_charge_c: rounded(circuit.critical_charge(site, state)),
        wrong_s: rounded(striker.wrong_time()),
        captured: rounded(striker.probability(Pace::Own(settings.used().clock_hz.value))),
        upsets: striker
            .upsets(state)
            .bits
            .iter()
            .map(|&bit| netlist.net_name(bit).to_owned())
            .collect(),
        nets: nets.collect(),
    }
}
