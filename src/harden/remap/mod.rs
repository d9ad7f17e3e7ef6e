//! Rebuilds the logic between registers from other cells, so that fewer strikes are seen.
//!
//! Simulated annealing over local moves. Each move rebuilds one gate, or a gate and its readers,
//! inside a `window` whose truth tables show it to be right, so no solver runs during the search.
//! Signatures of values and of observability price it. Choosing the best of many whole mappings
//! was rejected: it finds about half the gain, since no mapper knows which gates are seen.

mod anneal;
mod bits;
mod exchange;
mod judge;
mod network;
mod propose;
mod recipes;
mod refresh;
mod rng;
mod support;
#[cfg(test)]
mod tests;
mod window;

use rustc_hash::{FxHashMap, FxHashSet};

use self::anneal::{Schedule, Search};
use self::recipes::Recipes;
use super::objective::follows_rates;
use super::version::Version;
use super::{Job, Limits};
use crate::Result;
use crate::radiation::{Cell, Kind};

/// The sweeps at effort 1, unless they would visit more gates than `VISITS` in all.
const SWEEPS: f64 = 1000.0;
const VISITS: f64 = 3e6;
/// The share of that work which makes a first mapping small.
const SHRINKING: f64 = 0.15;
/// The prices of area for further points of the curve, and the share of the work for each.
const CURVE: [f32; 2] = [0.3, 2.0];
const CURVE_WORK: f64 = 0.04;
/// The search adds up in single precision, so it stays this far inside each budget.
const MARGIN: f64 = 1e-5;

/// Versions of `start` with a lower observed total: the best within `limits`, then smaller ones.
pub fn remap(job: &Job, start: &Version, limits: Limits) -> Result<Vec<Version>> {
    let rates = weights_by_rate(job, start);
    let weigh = |cell: &str| match &rates {
        Some(rates) => rates.get(cell).copied(),
        None => Some(job.settings.cell_weight(&start.netlist, cell)),
    };
    let (network, exchange) = exchange::import(job, start, &weigh)?;
    let room = (limits.area * (1.0 - MARGIN) - start.area) / exchange.unit;
    let best = Schedule {
        sweeps: sweeps(job, &network, 1.0),
        temperatures: [0.2, 0.01],
        least_price: 0.01,
        area: network.area + room,
        delay: (limits.delay * (1.0 - MARGIN)) as f32,
    };
    let smaller = CURVE.map(|least_price| Schedule {
        sweeps: sweeps(job, &network, CURVE_WORK),
        temperatures: [0.08, 0.01],
        least_price,
        ..best
    });
    let recipes = Recipes::new(&network, &exchange, best.sweeps * network.movable());
    let vectors = job.settings.search_vectors(&start.netlist)?;
    let search = Search::new(network, &recipes, Some(&vectors), job.settings.seed);
    run(job, search, &exchange, &[best, smaller[0], smaller[1]])
}

/// If a technology gives rates, the rate of each gate that has one. They are scaled so that those of
/// `start` weigh as much as by area, which is what the temperatures are set for.
fn weights_by_rate<'a>(job: &'a Job, start: &'a Version) -> Option<FxHashMap<&'a str, f64>> {
    let (settings, netlist) = (job.settings, &start.netlist);
    if !follows_rates(settings) {
        return None;
    }
    let used = || netlist.gates().filter_map(|gate| Some(&*start.design[start.driver(gate)?].cell));
    let names: FxHashSet<&str> =
        job.cells.gates.iter().map(|gate| &*gate.name).chain(used()).collect();
    let rate = |name: &'a str| {
        let stakes = settings.site_costs(netlist, &[(Cell { kind: Kind::Gate, name }, 1)]).ok()?;
        Some((name, stakes[0][0] + stakes[0][1]))
    };
    let mut rates: FxHashMap<&str, f64> = names.into_iter().filter_map(rate).collect();
    let weight: f64 = used().map(|name| settings.cell_weight(netlist, name)).sum();
    let scale = weight / used().filter_map(|name| rates.get(name)).sum::<f64>();
    rates.values_mut().for_each(|rate| *rate *= scale);
    scale.is_normal().then_some(rates)
}

/// `start` with as little area as a short search finds.
pub fn shrink(job: &Job, start: &Version) -> Result<Version> {
    let (network, exchange) = exchange::import(job, start, &|_| Some(0.0))?;
    let schedule = Schedule {
        sweeps: sweeps(job, &network, SHRINKING),
        temperatures: [0.15, 0.02],
        least_price: 1.0,
        area: f64::INFINITY,
        delay: f32::INFINITY,
    };
    let recipes = Recipes::new(&network, &exchange, schedule.sweeps * network.movable());
    let search = Search::new(network, &recipes, None, job.settings.seed);
    Ok(run(job, search, &exchange, &[schedule])?.remove(0))
}

fn sweeps(job: &Job, network: &network::Network, share: f64) -> u64 {
    let gates = network.movable();
    let full = if gates == 0 { 0.0 } else { SWEEPS.min(VISITS / gates as f64) };
    ((full * share * job.options.effort) as u64).max(1)
}

fn run(
    job: &Job,
    mut search: Search,
    exchange: &exchange::Exchange,
    schedules: &[Schedule],
) -> Result<Vec<Version>> {
    let (path, mut done) = (job.settings.simd_path()?, 0);
    let planned = schedules.iter().map(|schedule| schedule.sweeps).sum();
    let mut tick = || {
        done += 1;
        (job.progress)("sweeps", done, planned);
    };
    let version = |schedule| job.build(exchange.export(&search.run(schedule, path, &mut tick)));
    schedules.iter().map(version).collect()
}
