//! The search: sweeps of moves at a falling temperature, with prices that hold it to the budgets.

use super::bits::Table;
use super::judge::{Deadline, Judge};
use super::network::{Id, Network, Node, topological};
use super::propose::Proposer;
use super::recipes::Recipes;
use super::rng::Rng;
use super::window::{SIZE, Window};
use crate::sim::{SimdPath, Vectors};

/// The moves that are drafted in one window, and the supports that are drawn for each.
const DRAFTS: usize = 2;
const SUPPORTS: usize = 3;
/// Of 16 moves, those that invert their root, and of 16 windows, those that hold its readers.
const INVERTING: usize = 6;
const LOOKING_AHEAD: usize = 8;
/// A move is judged unless its estimate is too high by more than this share of the stake.
const DOUBT: f32 = 0.3;
/// The stake at a gate that is never seen.
const LEAST_STAKE: f32 = 0.02;
/// The slack, as a share of the limit, over which the price of delay falls by a factor of e.
const SOFTNESS: f32 = 0.02;
/// The fewest sweeps that start at the first temperature.
const COOLING: f32 = 40.0;
/// Sweeps past the planned ones, as a share of them, in which to get back within the budgets.
const OVERTIME: f32 = 0.25;

/// What one run of sweeps aims at.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    pub sweeps: u64,
    /// The first and last temperature, as shares of what a NAND costs at the place of a move.
    pub temperatures: [f32; 2],
    /// What one NAND of area costs while the budget leaves room.
    pub least_price: f32,
    /// The most area of the movable gates, in NANDs.
    pub area: f64,
    /// The longest path, in nanoseconds.
    pub delay: f32,
}

pub struct Search<'a> {
    pub network: Network,
    recipes: &'a Recipes,
    /// Absent when only area counts.
    vectors: Option<&'a Vectors>,
    rng: Rng,
    window: Window,
    judge: Judge,
    scratch: Vec<Table>,
    /// The sweeps so far, each of which had vectors of its own.
    sweeps: u64,
    temperature: f32,
    price: f32,
    deadline: Deadline,
}

impl<'a> Search<'a> {
    pub fn new(
        network: Network,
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
            judge: Judge::new(),
            scratch: vec![Table::ZERO; SIZE + 2],
            sweeps: 0,
            temperature: 0.0,
            price: 0.0,
            deadline: Deadline { limit: 0.0, price: 0.01, softness: 0.0 },
        }
    }

    /// Runs the sweeps, and gives the last state that was within the budgets, or else the last.
    pub fn run(
        &mut self,
        schedule: &Schedule,
        path: SimdPath,
        tick: &mut dyn FnMut(),
    ) -> Vec<Node> {
        let Schedule { sweeps, temperatures: [first, last], least_price, area, delay } = *schedule;
        (self.deadline.limit, self.deadline.softness) =
            (delay, (delay * SOFTNESS).clamp(1e-6, 1e6));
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
                return within.unwrap_or_else(|| self.network.nodes.clone());
            }
            // Short runs have to find their prices sooner.
            let rate = 1.0 + (30.0 / sweeps as f32).clamp(0.02, 0.2);
            let adjust =
                |price: f32, is_over: bool| if is_over { price * rate } else { price / rate };
            self.price = adjust(self.price, is_over[0]).clamp(least_price, 100.0);
            self.deadline.price = adjust(self.deadline.price, is_over[1]).clamp(1e-4, 100.0);
            // A short run could not undo what the full heat does.
            let left = (1.0 - progress).max(0.0) * (sweeps as f32 / COOLING).min(1.0);
            self.temperature = last + (first - last) * left;
            path.vectorize(
                #[inline(always)]
                || self.sweep(&order),
            );
            (self.sweeps, done) = (self.sweeps + 1, done + 1);
            if done <= sweeps {
                tick();
            }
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
        let (network, is_observed) = (&self.network, self.vectors.is_some());
        let ahead = match self.rng.below(16) {
            n if n < LOOKING_AHEAD => 1 + n % 2,
            _ => 0,
        };
        self.window.gather(network, root, ahead, &mut self.rng);
        let seen = if is_observed { network.seen[root as usize].share() } else { 0.0 };
        let stake = seen * if network.risk[1] == 0 { 0.5 } else { 1.0 } + self.price + LEAST_STAKE;
        let temperature = self.temperature * stake;
        let times = &network.times[root as usize];
        let urgency = self.deadline.cost(&times.edges, times.required);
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
                noise: temperature + 0.5 * urgency.min(stake),
            };
            let inverts = has_readers && choice < INVERTING;
            let estimate = match choice {
                15 => proposer.retune(),
                _ => proposer.rebuild(SUPPORTS, inverts),
            };
            let Some(estimate) = estimate else { continue };
            if !inverts && estimate > allowed + urgency + DOUBT * stake {
                continue;
            }
            let mut change = self.price * self.judge.area(network, &self.window);
            if is_observed {
                change += self.judge.sensitivity(network, &self.window);
            }
            if change > allowed + 2.0 * urgency {
                continue;
            }
            let delay = self.judge.delay(network, &self.window, &self.deadline);
            if delay.is_some_and(|delay| change + delay <= allowed) {
                return self.judge.commit(
                    &mut self.network,
                    &self.window,
                    self.deadline.limit,
                    is_observed,
                );
            }
        }
    }
}
