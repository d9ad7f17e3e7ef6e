//! Sweeps of moves over the gates of a network, at one temperature and one set of prices.

use super::bits::WindowTable;
use super::evaluate::{DelayPenalty, Evaluator};
use super::network::{Id, LogicNetwork, topological};
use super::propose::Proposer;
use super::recipes::Recipes;
use super::rng::Rng;
use super::window::{SIZE, Window};

/// The moves that are drafted in one window.
const DRAFTS: usize = 3;
/// A move is evaluated in full unless its estimate is too high by more than this fraction of the
/// local cost, which is what one NAND would cost at the root.
const ESTIMATE_MARGIN: f32 = 0.3;
/// The local cost at a gate that is never observed.
const LEAST_LOCAL_COST: f32 = 0.01;
/// The noise in the choice of a circuit, as a fraction of the temperature.
const NOISE: f32 = 0.8;

/// The terms on which a move is taken.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// Without vectors, only area and delay count.
    pub has_vectors: bool,
    pub temperature: f32,
    /// What one NAND of area costs.
    pub price: f32,
    pub penalty: DelayPenalty,
}

impl Terms {
    /// The share of the sweeps that visit the gate `id`. Little is gained at one that is rarely
    /// observed, unless area is short.
    #[inline(always)]
    pub fn visits(&self, network: &LogicNetwork, id: Id) -> f32 {
        (0.3 + 2.5 * (network.observed[id as usize].head().share() + self.price)).min(1.0)
    }
}

pub struct Mover<'a> {
    network: &'a mut LogicNetwork,
    recipes: &'a Recipes,
    terms: Terms,
    rng: Rng,
    window: Window,
    evaluator: Evaluator,
    scratch: Vec<WindowTable>,
}

impl<'a> Mover<'a> {
    pub fn new(
        network: &'a mut LogicNetwork,
        recipes: &'a Recipes,
        terms: Terms,
        rng: Rng,
    ) -> Self {
        let (window, evaluator) = (Window::new(), Evaluator::new());
        let scratch = vec![WindowTable::ZERO; SIZE + 2];
        Self { network, recipes, terms, rng, window, evaluator, scratch }
    }

    /// Visits the movable gates from the inputs on, `count` times.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn sweep(&mut self, count: u64) {
        for sweep in 0..count {
            let order = topological(&self.network.nodes);
            if sweep > 0 {
                order.iter().rev().for_each(|&id| self.network.update_required(id));
            }
            for id in order {
                if self.network.node(id).count == 0 {
                    continue;
                }
                self.network.update_arrival(id);
                if self.network.node(id).is_movable
                    && (self.rng.below(256) as f32) < 256.0 * self.terms.visits(self.network, id)
                {
                    self.step(id);
                }
            }
        }
    }

    /// Tries a few moves at `root`, until one is taken.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step(&mut self, root: Id) {
        let (network, Terms { has_vectors, temperature, price, penalty }) =
            (&*self.network, self.terms);
        // Masking shows in the readers, while area is saved among the fanins.
        let ahead = match self.rng.below(16) {
            n if n < if has_vectors { 1 } else { 8 } => 0,
            n => 1 + n % 2,
        };
        self.window.gather(network, root, ahead, &mut self.rng);
        let observed = network.observed[root as usize].share();
        let at_risk = if network.risk[1] == 0 { 0.5 } else { 1.0 };
        let local_cost = observed * at_risk + price + LEAST_LOCAL_COST;
        let (temperature, times) = (temperature * local_cost, &network.times[root as usize]);
        let urgency = penalty.cost(&times.edges, times.required);
        let readers = self.window.before.readers(self.window.root).count_ones();
        let is_output = self.window.outputs >> self.window.root & 1 == 1;
        for _ in 0..DRAFTS {
            self.window.start_draft(network);
            let allowed = temperature * self.rng.exponential();
            let choice = self.rng.below(32);
            let mut proposer = Proposer {
                network,
                recipes: self.recipes,
                window: &mut self.window,
                rng: &mut self.rng,
                scratch: &mut self.scratch,
                price,
                noise: NOISE * temperature + 0.5 * urgency.min(local_cost),
            };
            let drafted = match choice {
                0..10 if readers > 0 && (choice < 7 || readers > 1 && !is_output) => {
                    proposer.bypass(choice < 7)
                }
                10..14 if has_vectors => proposer.mask(),
                14 | 15 => proposer.resize(),
                _ => {
                    let most = allowed + urgency + ESTIMATE_MARGIN * local_cost;
                    proposer.rebuild().filter(|&estimate| estimate <= most).map(drop)
                }
            };
            if drafted.is_none() || self.window.changed == 0 {
                continue;
            }
            let mut change = price * self.evaluator.area(network, &self.window);
            if has_vectors {
                change += self.evaluator.sensitivity(network, &self.window);
            }
            if change > allowed + 2.0 * urgency {
                continue;
            }
            let delay = self.evaluator.delay(network, &self.window, &penalty);
            if delay.is_some_and(|delay| change + delay <= allowed) {
                return self.evaluator.commit(self.network, &self.window, has_vectors);
            }
        }
    }
}
