//! Rebuilds the logic between registers from other cells, so that more strikes are masked.
//!
//! | Files | What they do |
//! | --- | --- |
//! | `translate`, `network` | turn a design into the network that is edited, and back |
//! | `anneal`, `refresh` | run the search in rounds; simulate and time the whole network for each |
//! | `partition`, `slice` | divide the network among the threads |
//! | `moves`, `window`, `evaluate` | visit the gates, gather those around one, and cost a change |
//! | `propose`, `redundancy` | draft a change |
//! | `plan`, `support`, `decompose`, `recipes` | choose a new circuit for a gate |
//! | `bits`, `rng` | serve them all |
//!
//! The search is simulated annealing over local moves. Each rebuilds one gate, or a gate and its
//! readers, inside a window whose truth tables prove the move right, so no solver runs. Its cost
//! comes from simulation signatures of values and of observability. Choosing the best of many whole
//! mappings was rejected: it finds about half the gain, since no mapper knows which gates are
//! observable.

mod anneal;
mod bits;
mod decompose;
mod evaluate;
mod moves;
mod network;
mod partition;
mod plan;
mod propose;
mod recipes;
mod redundancy;
mod refresh;
mod rng;
mod slice;
mod support;
#[cfg(test)]
mod tests;
mod translate;
mod window;

use rustc_hash::{FxHashMap, FxHashSet};

use self::anneal::{Annealer, Schedule};
use self::recipes::Recipes;
use super::candidate::Candidate;
use super::objective::follows_rates;
use super::{Context, Limits};
use crate::netlist::NodeId;
use crate::radiation::{Cell, Kind};
use crate::{Netlist, Result};

/// The sweeps at effort 1, unless they would visit more gates than `VISITS` in all.
const SWEEPS: f64 = 1500.0;
const VISITS: f64 = 4e6;
/// The fraction of that work which goes into shrinking the first mapping of an unmapped input.
const SHRINKING: f64 = 0.13;
/// The prices of area for further points of the curve, and the share of the work for each.
pub const CURVE: [f32; 2] = [0.3, 2.0];
const CURVE_WORK: f64 = 0.02;
/// The search adds up in single precision, so it stays this far inside each budget.
const MARGIN: f64 = 1e-5;

/// Candidates with a lower observed total than `start`: the best within `limits`, then a smaller
/// one for each price of area in `curve`.
pub fn remap(
    context: &Context,
    start: &Candidate,
    limits: Limits,
    curve: &[f32],
) -> Result<Vec<Candidate>> {
    let rates = weights_by_rate(context, start);
    let weigh = |cell: &str| match &rates {
        Some(rates) => rates.get(cell).copied(),
        None => Some(context.settings.cell_weight(&start.netlist, cell)),
    };
    let (mut network, translation) = translate::import(context, start, &weigh)?;
    if !context.programs.is_empty() {
        weigh_endpoints(&mut network, &start.netlist, &context.derating(start)?);
    }
    let room = (limits.area * (1.0 - MARGIN) - start.area) / translation.unit;
    let best = Schedule {
        sweeps: sweeps(context, &network, 1.0),
        temperatures: [0.17, 0.008],
        least_price: 0.01,
        area: network.area + room,
        delay: (limits.delay * (1.0 - MARGIN)) as f32,
    };
    let smaller = curve.iter().map(|&least_price| Schedule {
        sweeps: sweeps(context, &network, CURVE_WORK),
        temperatures: [0.08, 0.01],
        least_price,
        ..best
    });
    let schedules: Vec<Schedule> = std::iter::once(best).chain(smaller).collect();
    let recipes = Recipes::new(&network, &translation, best.sweeps * network.movable());
    let vectors = context.settings.search_vectors(&start.netlist)?;
    let search = Annealer::new(network, &recipes, Some(&vectors), context.settings.seed);
    run(context, search, &translation, &schedules)
}

/// Lets each endpoint observe a fault only as often as an error there fails a program.
fn weigh_endpoints(network: &mut network::LogicNetwork, netlist: &Netlist, derating: &[[f64; 2]]) {
    let share = |node: NodeId| derating[node.index()][0] + derating[node.index()][1];
    let loaded = netlist.registers.iter().map(|register| (register.next, share(register.state)));
    let others = netlist.output_nodes().chain(netlist.sinks.iter().copied());
    netlist.data_endpoints().for_each(|end| network.nodes[end.index()].blind = 63);
    for (end, share) in loaded.chain(others.map(|end| (end, share(end)))) {
        let blind = &mut network.nodes[end.index()].blind;
        *blind = (*blind).min((64.0 * (1.0 - share)) as u8);
    }
}

/// The rate of each gate that has one, if a technology gives rates. They are scaled so that the
/// gates of `start` weigh as much as they do by area, since the temperatures are set for that.
fn weights_by_rate<'a>(
    context: &'a Context,
    start: &'a Candidate,
) -> Option<FxHashMap<&'a str, f64>> {
    let (settings, netlist) = (context.settings, &start.netlist);
    if !follows_rates(settings) {
        return None;
    }
    let used = || netlist.gates().filter_map(|gate| Some(&*start.design[start.driver(gate)?].cell));
    let names: FxHashSet<&str> =
        context.cells.gates.iter().map(|gate| &*gate.name).chain(used()).collect();
    let rate = |name: &'a str| {
        let costs = settings.site_costs(netlist, &[(Cell { kind: Kind::Gate, name }, 1)]).ok()?;
        Some((name, costs[0][0] + costs[0][1]))
    };
    let mut rates: FxHashMap<&str, f64> = names.into_iter().filter_map(rate).collect();
    let weight: f64 = used().map(|name| settings.cell_weight(netlist, name)).sum();
    let scale = weight / used().filter_map(|name| rates.get(name)).sum::<f64>();
    rates.values_mut().for_each(|rate| *rate *= scale);
    scale.is_normal().then_some(rates)
}

/// `start` with as little area as a short search finds, and no path longer than `delay`.
pub fn shrink(context: &Context, start: &Candidate, delay: f64) -> Result<Candidate> {
    let (network, translation) = translate::import(context, start, &|_| Some(0.0))?;
    let schedule = Schedule {
        sweeps: sweeps(context, &network, SHRINKING),
        temperatures: [0.15, 0.02],
        least_price: 1.0,
        area: f64::INFINITY,
        delay: (delay * (1.0 - MARGIN)) as f32,
    };
    let recipes = Recipes::new(&network, &translation, schedule.sweeps * network.movable());
    let search = Annealer::new(network, &recipes, None, context.settings.seed);
    Ok(run(context, search, &translation, &[schedule])?.remove(0))
}

fn sweeps(context: &Context, network: &network::LogicNetwork, share: f64) -> u64 {
    let gates = network.movable();
    let full = if gates == 0 { 0.0 } else { SWEEPS.min(VISITS / gates as f64) };
    ((full * share * context.options.effort) as u64).max(1)
}

fn run(
    context: &Context,
    mut search: Annealer,
    translation: &translate::Translation,
    schedules: &[Schedule],
) -> Result<Vec<Candidate>> {
    let (path, mut done) = (context.settings.simd_path()?, 0);
    let planned = schedules.iter().map(|schedule| schedule.sweeps).sum();
    let mut after_round = |sweeps: u64| {
        done += sweeps;
        context.settings.monitor.report("sweeps", done, planned);
        context.settings.monitor.check()
    };
    let candidate = |schedule| {
        context.build(translation.export(&search.run(schedule, path, &mut after_round)?))
    };
    schedules.iter().map(candidate).collect()
}
