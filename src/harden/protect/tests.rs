//! The minimum cut against trying every choice, and each voter against the majority.

use super::choose::{at_price, within};
use super::model::{
    Choice, Cost, CostModel, OutputNet, ProtectionPlan, ProtectionUnit, VoterOption,
};
use super::voter::voters;
use crate::map::cells::CellCatalog;
use crate::netlist::MAJORITY;
use crate::sim::split_mix;

const UNITS: usize = 7;

fn random_model(seed: u64) -> CostModel {
    let mut drawn = 0..;
    let mut share = || (split_mix(seed, drawn.next().unwrap()) % 1000) as f64 / 1000.0;
    let mut model = CostModel::default();
    for index in 0..UNITS {
        let (area, errors) = (1.0 + share(), 3.0 * share());
        model.units.push(ProtectionUnit {
            area,
            errors,
            residual_errors: if share() < 0.2 { share() } else { 0.0 },
            is_register: share() < 0.3,
            may_triplicate: share() < 0.9,
            variants: Vec::from_iter((share() < 0.3).then(|| (area + share(), errors * share()))),
            gain_factor: 1.0,
            outputs: vec![index],
            inputs: Vec::new(),
        });
    }
    for driver in 0..UNITS {
        let voter_options =
            (0..2).map(|voter| VoterOption { voter, area: 0.5 + share(), errors: 2.0 * share() });
        let mut net =
            OutputNet { driver, voter_options: voter_options.collect(), ..OutputNet::default() };
        net.leaves = share() < 0.3;
        for reader in 0..UNITS {
            if share() < 0.25 {
                net.readers.push((reader, share()));
                model.units[reader].inputs.push(driver);
            }
        }
        model.nets.push(net);
    }
    model
}

/// The cost of every plan at `price`.
fn every_cost(model: &CostModel, price: f64) -> Vec<Cost> {
    let mut plans = vec![ProtectionPlan::new(model, price)];
    for (index, unit) in model.units.iter().enumerate() {
        let choices = || unit.singles().chain(unit.may_triplicate.then_some(Choice::Triplicated));
        let with = |plan: &ProtectionPlan<'_>, choice| {
            let mut choices = plan.choices.clone();
            choices[index] = choice;
            ProtectionPlan { model, price, choices, voter_options: plan.voter_options.clone() }
        };
        plans =
            plans.iter().flat_map(|plan| choices().map(move |choice| with(plan, choice))).collect();
    }
    plans.iter().map(ProtectionPlan::cost).collect()
}

#[test]
fn the_cut_finds_the_cheapest_of_all_plans() {
    let mut triplicated = 0;
    for seed in 0..60 {
        let (model, price) = (random_model(seed), [0.02, 0.1, 0.4][seed as usize % 3]);
        let worth = |cost: Cost| cost.at_price(price);
        let least = every_cost(&model, price).into_iter().map(worth).fold(f64::INFINITY, f64::min);
        let plan = at_price(&model, price);
        assert!((worth(plan.cost()) - least).abs() < 1e-6, "seed {seed}");
        triplicated += plan.choices.iter().filter(|&&choice| choice == Choice::Triplicated).count();
    }
    assert!((100..350).contains(&triplicated), "{triplicated}");
}

#[test]
fn a_plan_stays_in_its_room_and_is_near_the_best_that_does() {
    let [mut found, mut best] = [0.0; 2];
    for seed in 0..40 {
        let (model, room) = (random_model(seed), 4.0 + (seed % 4) as f64 * 4.0);
        let (plan, plain) = (within(&model, room), ProtectionPlan::new(&model, 1.0).cost().errors);
        assert!(plan.cost().area <= room, "seed {seed}");
        let fitting = every_cost(&model, plan.price).into_iter().filter(|cost| cost.area <= room);
        best += plain - fitting.map(|cost| cost.errors).fold(f64::INFINITY, f64::min);
        found += plain - plan.cost().errors;
    }
    assert!(found > 0.93 * best, "{found} of {best}");
}

#[test]
fn every_voter_is_a_majority_and_its_masked_cells_do_not_count() {
    let cells = CellCatalog::new(crate::read::library(&["tests/harden/kit.lib"]).unwrap(), &[]);
    let all = voters(&cells).unwrap();
    for voter in &all {
        let signals = voter.signals([0b1010_1010, 0b1100_1100, 0b1111_0000], None);
        assert_eq!(signals[signals.len() - 1] as u8, MAJORITY);
    }
    let site_costs = |names: &[&str]| {
        let is_it =
            |gates: &[(&crate::map::cells::Gate, _)]| gates.iter().map(|g| &g.0.name).eq(names);
        all.iter().find(|voter| is_it(&voter.gates)).unwrap().site_costs(|_| [1.0; 2])
    };
    assert_eq!(site_costs(&["NAND2", "NAND2", "NAND2", "NAND3"]), [4.0, 1.0]);
    assert_eq!(site_costs(&["NAND2", "INV", "NOR2", "AOI21"]), [1.0, 2.0]);
}
