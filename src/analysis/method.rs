//! Chooses among enumerating, decision diagrams and sampling, and decides when a sample suffices.
//!
//! Effort is counted in the engine's units of work, never in seconds, so that the same command
//! makes the same choices on any machine. A core does roughly 250 million units a second.

use super::bench::{Bench, advance, work};
use super::interval::VECTORS_FOR_SHARES;
use super::measurement::{Measurement, Reading};
use super::plan::Sum;
use super::result::{MethodUsed, Stop};
use super::shares::Estimate;
use super::symbolic::Allowance;
use super::{Method, Progress, Settings};
use crate::sim::symbolic::Obstacle;
use crate::sim::{Tally, Vectors};
use crate::{Error, ErrorKind, Result};

/// The remedy where an exact method cannot finish.
pub const SAMPLE_INSTEAD: &str =
    "use `--method sampled`, which gives every figure with its 95% interval";
/// `auto` enumerates if that takes no more work than this.
const QUICK_WORK: f64 = 1e9;
/// Sampling towards a precision stops before it exceeds this much work.
const SAMPLING_BUDGET: f64 = 8e9;
/// A total of 0 never reaches a relative precision, so it gets no more vectors than this.
const FRUITLESS_VECTORS: u64 = 1 << 22;
/// An enumeration of more work than this, which is days of a core, is refused, for each shard.
const ENDLESS_WORK: f64 = 5e13;
/// No design with more coins than this can be enumerated by one shard.
const ENDLESS_COINS: u32 = 40;

impl Bench<'_> {
    pub fn measure(&self, settings: &Settings) -> Result<Measurement> {
        if let Some((count, kind)) = self.sources.replay(settings)? {
            let vectors = self.random(settings.seed);
            return Ok(match kind {
                Method::Sampled => self.run_fixed(&vectors, count, kind, Some(Stop::Vectors)),
                _ => self.run_exactly(vectors, count, kind),
            });
        }
        let allowance = Allowance::of_nodes(settings.node_budget);
        if settings.method == Method::Symbolic {
            let exact = self.solve(allowance, self.progress);
            return exact.map_err(|obstacle| allowance.refusal(self.netlist, obstacle));
        }
        if settings.method != Method::Sampled {
            let (vectors, coins) = self.counting();
            let limit = if settings.method == Method::Auto {
                QUICK_WORK
            } else {
                ENDLESS_WORK * f64::from(self.part.count)
            };
            if self.can_enumerate(coins, limit) {
                return Ok(self.run_exactly(vectors, 1 << coins, Method::Exhaustive));
            }
            if settings.method == Method::Exhaustive {
                let other = match self.sequel {
                    Some(_) => "",
                    None => "try `--method symbolic`, which is exact too, or ",
                };
                let why = match self.sources.stimulus().biased.is_empty() {
                    true => "",
                    false => ", since a probability takes a coin for each of its binary digits",
                };
                return Err(Error::new(
                    ErrorKind::Options,
                    format!(
                        "an exhaustive run of `{}` has 2^{coins} input states, too many to finish{why}",
                        self.netlist.name()
                    ),
                    format!("{other}{SAMPLE_INSTEAD}"),
                ));
            }
        }
        if settings.part.is_some() && settings.vectors.is_none() {
            return Err(Error::new(
                ErrorKind::Options,
                format!(
                    "`{}` is sampled, and no shard alone can tell when a precision is reached",
                    self.netlist.name()
                ),
                "give the number of vectors of the whole run, as in `--vectors 1000000`",
            ));
        }
        let mut tried = Vec::new();
        let mut attempt = |allowance| {
            tried.push(Method::Symbolic);
            self.solve(allowance, &|_, _| ()).ok()
        };
        if let Some(exact) = settings.node_budget.and_then(|_| attempt(allowance)) {
            return Ok(exact);
        }
        let open = settings.method == Method::Auto
            && settings.node_budget.is_none()
            && self.sequel.is_none()
            && self.sources.stimulus().copies.is_empty();
        let instead =
            |work| attempt(Allowance::instead_of_sampling(self.netlist, work).filter(|_| open)?);
        let vectors = self.random(settings.seed);
        let mut measurement = match settings.vectors {
            Some(count) => self.run_fixed(&vectors, count, Method::Sampled, Some(Stop::Vectors)),
            None => self.run_to_precision(&vectors, settings.precision, instead),
        };
        if measurement.method.kind == Method::Sampled {
            measurement.method.tried = tried;
        }
        Ok(measurement)
    }

    fn solve(&self, allowance: Allowance, progress: Progress) -> Result<Measurement, Obstacle> {
        allowance.measure(self.netlist, &self.experiments, self.sources.stimulus(), progress)
    }

    /// Whether all states of `coins` coins take at most `limit` work, judged by one block of them.
    fn can_enumerate(&self, coins: u32, limit: f64) -> bool {
        let coins = coins.saturating_add(self.strike_times().next_power_of_two().ilog2());
        if coins > (ENDLESS_COINS + self.part.count.ilog2()).min(f64::MANTISSA_DIGITS) {
            return false;
        }
        // Any sample would be at least as large.
        if 1 << coins <= self.step() {
            return true;
        }
        let (states, block) = ((1u64 << coins) as f64, self.experiments[0].program.block());
        let least: f64 = self.experiments.iter().map(|e| e.program.least_work()).sum();
        least * states <= limit && {
            // The seed is fixed, so that the user's seed does not choose the method.
            let vectors = self.random(0);
            work(&advance(&mut self.start(&vectors, 0), 0..block, 0, (0, &|_, _| ()))) * states
                / block as f64
                <= limit
        }
    }

    /// The sampled total over the gates at which a precision aims.
    fn headline(&self, tallies: &[Tally]) -> Estimate {
        let (plan, shares) = match self.sequel.as_ref().zip(tallies.last()) {
            Some((sequel, tally)) => {
                let [.., (_, lasting)] = sequel.shares(tally, true);
                (&sequel.plan, lasting)
            }
            None => (&self.experiments[0].plan, self.experiments[0].shares(&tallies[0], true)),
        };
        Reading::new(plan, &shares).observed(Sum::Gates)
    }

    /// After the first step, `instead` is told the work to expect, and may give a better answer.
    fn run_to_precision(
        &self,
        vectors: &[Vectors],
        precision: f64,
        mut instead: impl FnMut(f64) -> Option<Measurement>,
    ) -> Measurement {
        let mut runs = self.start(vectors, 0);
        let step = self.step();
        let (mut done, mut target) = (0, step);
        loop {
            let tallies = advance(&mut runs, done..target, done, self.longest());
            done = target;
            let total = self.headline(&tallies);
            let [low, high] = total.interval.expect("a sampled sum has an interval");
            let half = (high - total.value).max(total.value - low);
            let excess = if half == 0.0 { 0.0 } else { half / (precision * total.value) };
            let precise = excess <= 1.0 && done >= VECTORS_FOR_SHARES;

            // The error falls with the root of the count. Aim a little beyond, but look again
            // before a young estimate can commit much work.
            let wanted = done as f64 * (1.1 * excess * excess).clamp(1.1, 16.0);
            let affordable = done as f64 * SAMPLING_BUDGET / work(&tallies);
            target = (wanted as u64)
                .max(VECTORS_FOR_SHARES)
                .next_multiple_of(step)
                .min(affordable as u64 / step * step);
            let mut expected = (done as f64 * (excess * excess).max(1.0)).min(affordable);
            if total.value == 0.0 {
                target = target.min(FRUITLESS_VECTORS);
                expected = expected.min(FRUITLESS_VECTORS as f64);
            }
            if done == step
                && let Some(better) = instead(work(&tallies) * expected / done as f64)
            {
                return better;
            }
            if precise || target <= done {
                let stopped_by = Some(if precise { Stop::Precision } else { Stop::Budget });
                let method = MethodUsed::new(Method::Sampled, done, stopped_by);
                return self.measurement(&tallies, method);
            }
        }
    }
}
