//! A *lane* is the search for one form and basis. It is a hill climb over recipes, which starts at
//! each fan-in limit from the best recipe of the limit before.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::emit::emit;
use super::groups::Grouping;
use super::plan::{Memo, Plan, Planner};
use super::recipe::{BROAD, Move, Recipe, shuffle};
use super::sample::Sample;
use super::score::{Score, Scorer, depth};
use super::terms::{Output, OutputSum, Terms};
use super::tree::Rules;
use crate::Monitor;
use crate::sim::split_mix;
use crate::synth::function::Logic;

/// Tables grow with the bound on the depth, and every form that is small enough fits within this.
const MOST_LAYERS: usize = 48;

/// The best netlist at one limit.
pub struct BestNetlist {
    pub logic: Logic,
    pub score: Score,
    recipe: Recipe,
}

/// A graph and its vectors, which many recipes have in common.
struct Prepared {
    key: (Vec<usize>, [Grouping; 2]),
    graph: Terms,
    sample: Sample,
}

pub struct Lane<'a> {
    /// The versions of each output: its sum, and perhaps that of its complement.
    versions: &'a [Vec<OutputSum>],
    rules: Rules,
    scorer: Scorer<'a>,
    /// The best recipe so far, at this limit or else at the one before.
    recipe: Recipe,
    pub best: Option<BestNetlist>,
    /// The next of the broad moves. They take turns across limits, because the work at one limit
    /// allows only a few on a large function.
    next_broad: usize,
    /// The broad moves since the best netlist last changed.
    idle_broad: usize,
    /// How many groups the products, and the sums, could share.
    groups: [usize; 2],
    /// Whether the bound on the depth has ruled out a netlist. Until then trees ignore it, which is
    /// much quicker.
    depth_binds: bool,
    tried: FxHashSet<Recipe>,
    measured: FxHashSet<u64>,
    prepared: Option<Prepared>,
    memo: Memo,
    work: usize,
}

impl<'a> Lane<'a> {
    pub fn new(versions: &'a [Vec<OutputSum>], rules: Rules, scorer: Scorer<'a>) -> Self {
        let (tried, measured, memo) = Default::default();
        let mut lane = Self {
            versions,
            rules,
            scorer,
            recipe: Recipe::first(&rules, scorer.inputs, versions.len()),
            best: None,
            next_broad: 1,
            idle_broad: 0,
            groups: [0; 2],
            depth_binds: false,
            tried,
            measured,
            prepared: None,
            memo,
            work: 0,
        };
        lane.recipe.versions = lane.estimate_versions(&lane.recipe.clone());
        lane
    }

    /// Whether a gate of `limit` inputs could be of use.
    pub fn can_fill(&self, limit: usize) -> bool {
        limit == 2 || self.versions.iter().flatten().any(|version| version.widest() >= limit)
    }

    /// The outputs of `found` that are built from their complement.
    pub fn inverted_outputs(&self, found: &BestNetlist) -> usize {
        self.chosen(&found.recipe.versions).iter().filter(|version| version.inverted).count()
    }

    /// Moves on to `limit`, and builds the last recipe there.
    pub fn start(&mut self, limit: usize) {
        (self.rules.limit, self.best, self.prepared) = (limit, None, None);
        (self.work, self.idle_broad, self.groups) = (0, 0, [0; 2]);
        (self.tried, self.measured, self.memo) = Default::default();
        self.attempt(self.recipe.clone());
        if self.best.is_none() {
            let mut recipe = self.recipe.clone().shallowest();
            recipe.versions = self.estimate_versions(&recipe);
            self.attempt(recipe);
        }
    }

    /// Goes on until this limit has had `budget` work, or no move helps.
    pub fn climb(&mut self, budget: usize, monitor: &Monitor) {
        let may_go_on =
            |lane: &Self| lane.best.is_some() && lane.work < budget && !monitor.is_cancelled();
        for round in 0.. {
            while self.idle_broad < BROAD.len() && may_go_on(self) {
                let step = BROAD[self.next_broad % BROAD.len()];
                self.next_broad += 1;
                self.idle_broad = if self.make(step) { 0 } else { self.idle_broad + 1 };
            }
            let mut moves = self.narrow_moves();
            let seed = split_mix(self.scorer.seed, (self.rules.limit << 32 | round) as u64);
            shuffle(&mut moves, seed);
            let mut improved = false;
            for step in moves {
                improved |= may_go_on(self) && self.make(step);
            }
            if !improved {
                break;
            }
            self.idle_broad = 0;
        }
        self.prepared = None;
    }

    fn narrow_moves(&self) -> Vec<Move> {
        let mut moves = Vec::new();
        let mut read = vec![false; self.recipe.common.len()];
        for (output, versions) in self.versions.iter().enumerate() {
            moves.extend((0..versions.len()).map(|version| Move::OutputSum { output, version }));
            let products = &versions[self.recipe.versions[output]].products;
            for (input, value) in products.iter().flat_map(|product| product.literals()) {
                read[2 * input + usize::from(!value)] = true;
            }
        }
        moves.extend((0..read.len()).filter(|&literal| read[literal]).map(Move::ToggleLiteral));
        for (level, count) in self.groups.into_iter().enumerate() {
            moves.extend((0..count.min(64)).map(|group| Move::ToggleGroup { level, group }));
        }
        moves
    }

    /// Tries a move from the best recipe, and tells whether it gave a better netlist.
    fn make(&mut self, step: Move) -> bool {
        let mut recipe = self.recipe.clone();
        self.work += 10 * (recipe.versions.len() + recipe.common.len());
        recipe.apply(step, |output| self.versions[output].len());
        if matches!(step, Move::EstimateVersions) {
            recipe.versions = self.estimate_versions(&recipe);
        }
        self.attempt(recipe)
    }

    fn attempt(&mut self, recipe: Recipe) -> bool {
        if !self.tried.insert(recipe.clone()) {
            return false;
        }
        let free = Rules { max_depth: None, ..self.rules };
        let most = self.rules.max_depth.unwrap_or(usize::MAX);
        let logic = self.build(free, &recipe).filter(|logic| depth(logic) <= most);
        self.depth_binds |= logic.is_none();
        let Some(logic) = logic.or_else(|| self.build(self.bounded(), &recipe)) else {
            return false;
        };
        if !self.measured.insert(FxBuildHasher.hash_one(&logic)) {
            return false;
        }
        let (score, work) = self.scorer.score(&self.rules, &logic);
        self.work += work;
        let better = self.best.as_ref().is_none_or(|best| score < best.score);
        if better {
            self.recipe = recipe.clone();
            self.best = Some(BestNetlist { logic, score, recipe });
        }
        better
    }

    fn bounded(&self) -> Rules {
        let bound = self.rules.max_depth.filter(|_| self.depth_binds);
        Rules { max_depth: bound.map(|depth| depth.min(MOST_LAYERS)), ..self.rules }
    }

    fn build(&mut self, rules: Rules, recipe: &Recipe) -> Option<Logic> {
        let (graph, plans) = self.plan(rules, recipe);
        emit(&rules, graph, &plans, recipe.merging)
    }

    fn chosen(&self, versions: &[usize]) -> Vec<&'a OutputSum> {
        self.versions.iter().zip(versions).map(|(all, &version)| &all[version]).collect()
    }

    fn plan(&mut self, rules: Rules, recipe: &Recipe) -> (&Terms, Vec<Plan>) {
        let (key, chosen) =
            ((recipe.versions.clone(), recipe.grouping), self.chosen(&recipe.versions));
        self.prepared.take_if(|prepared| prepared.key != key);
        let Prepared { graph, sample, .. } = self.prepared.get_or_insert_with(|| {
            let graph = Terms::new(self.scorer.inputs, &chosen, recipe.grouping, rules.limit);
            let sample = Sample::of(&graph, rules.objective, self.scorer);
            self.work += graph.work + sample.work;
            self.groups = [0, 1].map(|level| self.groups[level].max(graph.groups[level]));
            Prepared { key, graph, sample }
        });
        let (common, memo, work) = (&recipe.common, &mut self.memo, &mut self.work);
        (graph, Planner { rules, graph, sample, common, memo, work }.plan())
    }

    /// For each output, the polarity that costs least, as estimated with all outputs in that
    /// polarity.
    fn estimate_versions(&mut self, recipe: &Recipe) -> Vec<usize> {
        let most = self.versions.iter().map(Vec::len).max().unwrap_or(0);
        let mut best = vec![(f64::INFINITY, 0); self.versions.len()];
        for version in (0..most).filter(|_| most > 1) {
            let versions: Vec<_> =
                self.versions.iter().map(|all| version.min(all.len() - 1)).collect();
            let recipe = Recipe { versions, ..recipe.clone() };
            for ((best, cost), &version) in
                best.iter_mut().zip(self.costs(&recipe)).zip(&recipe.versions)
            {
                if cost < best.0 {
                    *best = (cost, version);
                }
            }
        }
        best.into_iter().map(|(_, version)| version).collect()
    }

    /// The cost of each output's trees; infinite if none is within the depth.
    fn costs(&mut self, recipe: &Recipe) -> Vec<f64> {
        let rules = self.bounded();
        let (graph, plans) = self.plan(rules, recipe);
        let cost = |output: &Output| match *output {
            Output::Constant(_) => 0.0,
            Output::Item(item) => {
                plans[item.node() - graph.inputs].curve[rules.layers() - 1][item.phase()]
            }
        };
        graph.outputs.iter().map(cost).collect()
    }
}
