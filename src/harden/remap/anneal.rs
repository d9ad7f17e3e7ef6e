//! Simulated annealing: sweeps of moves over all gates, at a falling temperature.
//!
//! A move's cost is its change in sensitivity, plus its area and its delay at prices that rise
//! while their budget is exceeded. Area is counted in NANDs, that is in gate equivalents.

use rayon::prelude::*;

use super::evaluate::DelayPenalty;
use super::moves::{Mover, Terms};
use super::network::{Id, LogicNetwork, Node, topological};
use super::partition::divide;
use super::recipes::Recipes;
use super::rng::Rng;
use super::slice::Slice;
use crate::Result;
use crate::sim::{SimdPath, Vectors};

/// The slack, as a share of the limit, over which the price of delay falls by a factor of e.
const SOFTNESS: f32 = 0.04;
/// The most sweeps in a round, which has one set of vectors, slices and prices.
const ROUND: u64 = 4;
/// The price of delay at the start.
const DELAY_PRICE: f32 = 0.01;
/// The price of area at the start of a run with a budget, which it thus nears from below. While area
/// is cheap, the heat melts structures that the search cannot find again.
const AREA_PRICE: f32 = 1.0;
/// A run of fewer sweeps than this starts below the first temperature.
const COOLING: f32 = 40.0;
/// The extra sweeps, as a fraction of the planned ones, in which a run may get back within the
/// budgets.
const OVERTIME: f32 = 0.25;

/// What one run of sweeps aims at.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    pub sweeps: u64,
    /// The first and last temperature, as fractions of the local cost of a move.
    pub temperatures: [f32; 2],
    /// What one NAND of area costs while the budget leaves room.
    pub least_price: f32,
    /// The most area of the movable gates, in NANDs.
    pub area: f64,
    /// The longest path, in nanoseconds.
    pub delay: f32,
}

pub struct Annealer<'a> {
    pub network: LogicNetwork,
    recipes: &'a Recipes,
    /// Absent when only area counts.
    vectors: Option<&'a Vectors>,
    rng: Rng,
    /// The number of rounds so far. Each simulates new vectors.
    rounds: u64,
    terms: Terms,
}

impl<'a> Annealer<'a> {
    pub fn new(
        network: LogicNetwork,
        recipes: &'a Recipes,
        vectors: Option<&'a Vectors>,
        seed: u64,
    ) -> Self {
        let penalty = DelayPenalty { price: DELAY_PRICE, softness: 0.0 };
        let terms = Terms { has_vectors: vectors.is_some(), temperature: 0.0, price: 0.0, penalty };
        Self { network, recipes, vectors, rng: Rng::new(seed), rounds: 0, terms }
    }

    /// Runs the sweeps, and gives the last state that was within the budgets, or else the last.
    /// `after_round` is told how many planned sweeps it had, and may end the run with an error.
    pub fn run(
        &mut self,
        schedule: &Schedule,
        path: SimdPath,
        after_round: &mut dyn FnMut(u64) -> Result<()>,
    ) -> Result<Vec<Node>> {
        let Schedule { sweeps, temperatures: [first, last], least_price, area, delay } = *schedule;
        self.terms.penalty.softness = (delay * SOFTNESS).clamp(1e-6, 1e6);
        self.terms.price = self.terms.price.max(least_price);
        if self.rounds == 0 && area.is_finite() {
            self.terms.price = self.terms.price.max(AREA_PRICE);
        }
        let (mut within, mut done) = (None, 0);
        loop {
            let order = topological(&self.network.nodes);
            let longest = self.network.time(&order, delay);
            let is_over = [self.network.area > area, longest > delay];
            let progress = done as f32 / sweeps as f32;
            if is_over == [false; 2] {
                within = Some(self.network.nodes.clone());
            }
            if progress >= 1.0 && is_over == [false; 2]
                || progress >= 1.0 + OVERTIME && done > sweeps + 20
            {
                return Ok(within.unwrap_or_else(|| self.network.nodes.clone()));
            }
            let planned = sweeps.saturating_sub(done);
            // The prices steer once in a round, so a short run and the end of any have short ones.
            let count = (planned / 20).min(sweeps / 100).clamp(1, ROUND);
            // Short runs have to find their prices sooner.
            let rate = 1.0 + (count as f32 * (30.0 / sweeps as f32).max(0.02)).min(0.2);
            let adjust =
                |price: f32, is_over: bool| if is_over { price * rate } else { price / rate };
            let terms = &mut self.terms;
            terms.price = adjust(terms.price, is_over[0]).clamp(least_price, 100.0);
            terms.penalty.price = adjust(terms.penalty.price, is_over[1]).clamp(1e-4, 100.0);
            // A short run could not recover from the full temperature.
            let left = (1.0 - progress).max(0.0) * (sweeps as f32 / COOLING).min(1.0);
            terms.temperature = last + (first - last) * left;
            self.round(&order, count, path);
            done += count;
            after_round(count.min(planned))?;
        }
    }

    /// Simulates new vectors, and makes `count` sweeps over each slice of the network, whose nodes are
    /// in `order`.
    fn round(&mut self, order: &[Id], count: u64, path: SimdPath) {
        let network = &mut self.network;
        if let Some(vectors) = self.vectors {
            path.vectorize(
                #[inline(always)]
                || network.observe(order, vectors, self.rounds),
            );
        }
        self.rounds += 1;
        let (regions, sharing) = divide(network, &self.terms, &mut self.rng);
        // One slice makes half of the sweeps, and so takes as long as two would.
        let count = if regions.len() == 1 { count.div_ceil(2) } else { count };
        let parts: Vec<_> = regions.iter().map(|own| (&own[..], self.rng.fork())).collect();
        let search = |(own, rng)| {
            let mut slice = Slice::cut(network, own, &sharing);
            let mut mover = Mover::new(&mut slice.network, self.recipes, self.terms, rng);
            path.vectorize(
                #[inline(always)]
                || mover.sweep(count),
            );
            slice
        };
        Slice::join(parts.into_par_iter().map(search).collect(), network);
    }
}
