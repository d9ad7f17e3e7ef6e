//! Simulated annealing: sweeps of moves over all gates, at a falling temperature.
//!
//! A move's cost is its change in sensitivity, plus its area and its delay at prices that rise
//! while their budget is exceeded. Area is counted in NANDs, that is in gate equivalents.

use super::bits::WindowTable;
use super::evaluate::{DelayPenalty, Evaluator};
use super::network::{Id, LogicNetwork, Node, topological};
use super::propose::Proposer;
use super::recipes::Recipes;
use super::rng::Rng;
use super::window::{SIZE, Window};
use crate::Result;
use crate::sim::{SimdPath, Vectors};

/// The moves that are drafted in one window, and the supports that are drawn for each.
const DRAFTS: usize = 2;
const SUPPORTS: usize = 3;
/// How many of 16 moves invert their root, and how many of 16 windows include its readers.
const INVERTING: usize = 6;
const LOOKING_AHEAD: usize = 8;
/// A move is evaluated in full unless its estimate is too high by more than this fraction of the
/// local cost, which is what one NAND would cost at the root.
const ESTIMATE_MARGIN: f32 = 0.3;
/// The local cost at a gate that is never observed.
const LEAST_LOCAL_COST: f32 = 0.02;
/// The slack, as a share of the limit, over which the price of delay falls by a factor of e.
const SOFTNESS: f32 = 0.02;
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
    window: Window,
    evaluator: Evaluator,
    scratch: Vec<WindowTable>,
    /// The number of sweeps so far. Each simulates new vectors.
    sweeps: u64,
    temperature: f32,
    price: f32,
    penalty: DelayPenalty,
}

impl<'a> Annealer<'a> {
    pub fn new(
        network: LogicNetwork,
        recipes: &'a Recipes,
        vectors: Option<&'a Vectors>,
        seed: u64,
    ) -> Self {
        Self {
            network,
            recipes,
            vectors,
            rng: Rng::new(seed),
            window: Window::new(),
            evaluator: Evaluator::new(),
            scratch: vec![WindowTable::ZERO; SIZE + 2],
            sweeps: 0,
            temperature: 0.0,
            price: 0.0,
            penalty: DelayPenalty { limit: 0.0, price: 0.01, softness: 0.0 },
        }
    }

    /// Runs the sweeps, and gives the last state that was within the budgets, or else the last.
    /// `after_sweep` is told whether the sweep was a planned one, and may end the run with an error.
    pub fn run(
        &mut self,
        schedule: &Schedule,
        path: SimdPath,
        after_sweep: &mut dyn FnMut(bool) -> Result<()>,
    ) -> Result<Vec<Node>> {
        let Schedule { sweeps, temperatures: [first, last], least_price, area, delay } = *schedule;
        (self.penalty.limit, self.penalty.softness) = (delay, (delay * SOFTNESS).clamp(1e-6, 1e6));
        self.price = self.price.max(least_price);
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
            // Short runs have to find their prices sooner.
            let rate = 1.0 + (30.0 / sweeps as f32).clamp(0.02, 0.2);
            let adjust =
                |price: f32, is_over: bool| if is_over { price * rate } else { price / rate };
            self.price = adjust(self.price, is_over[0]).clamp(least_price, 100.0);
            self.penalty.price = adjust(self.penalty.price, is_over[1]).clamp(1e-4, 100.0);
            // A short run could not recover from the full temperature.
            let left = (1.0 - progress).max(0.0) * (sweeps as f32 / COOLING).min(1.0);
            self.temperature = last + (first - last) * left;
            path.vectorize(
                #[inline(always)]
                || self.sweep(&order),
            );
            (self.sweeps, done) = (self.sweeps + 1, done + 1);
            after_sweep(done <= sweeps)?;
        }
    }

    /// One step at each movable gate, in `order`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sweep(&mut self, order: &[Id]) {
        if let Some(vectors) = self.vectors {
            self.network.observe(order, vectors, self.sweeps);
        }
        for &id in order {
            if !self.network.node(id).is_dead {
                self.network.update_arrival(id);
                if self.network.node(id).is_movable {
                    self.step(id);
                }
            }
        }
    }

    /// Tries a few moves at `root`, until one is taken.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step(&mut self, root: Id) {
        let (network, has_vectors) = (&self.network, self.vectors.is_some());
        let ahead = match self.rng.below(16) {
            n if n < LOOKING_AHEAD => 1 + n % 2,
            _ => 0,
        };
        self.window.gather(network, root, ahead, &mut self.rng);
        let observed = if has_vectors { network.observed[root as usize].share() } else { 0.0 };
        let local_cost =
            observed * if network.risk[1] == 0 { 0.5 } else { 1.0 } + self.price + LEAST_LOCAL_COST;
        let temperature = self.temperature * local_cost;
        let times = &network.times[root as usize];
        let urgency = self.penalty.cost(&times.edges, times.required);
        for _ in 0..DRAFTS {
            self.window.start_draft(network);
            let allowed = temperature * self.rng.exponential();
            let choice = self.rng.below(16);
            let has_readers = self.window.draft.readers(self.window.root) != 0;
            let mut proposer = Proposer {
                network,
                recipes: self.recipes,
                window: &mut self.window,
                rng: &mut self.rng,
                scratch: &mut self.scratch,
                price: self.price,
                noise: temperature + 0.5 * urgency.min(local_cost),
            };
            let inverts = has_readers && choice < INVERTING;
            let estimate = match choice {
                15 => proposer.resize(),
                _ => proposer.rebuild(SUPPORTS, inverts),
            };
            let Some(estimate) = estimate else { continue };
            if !inverts && estimate > allowed + urgency + ESTIMATE_MARGIN * local_cost {
                continue;
            }
            let mut change = self.price * self.evaluator.area(network, &self.window);
            if has_vectors {
                change += self.evaluator.sensitivity(network, &self.window);
            }
            if change > allowed + 2.0 * urgency {
                continue;
            }
            let delay = self.evaluator.delay(network, &self.window, &self.penalty);
            if delay.is_some_and(|delay| change + delay <= allowed) {
                let limit = self.penalty.limit;
                return self.evaluator.commit(&mut self.network, &self.window, limit, has_vectors);
            }
        }
    }
}
