//! Finds the best trees for every term of a graph, each by the most exact method that it allows.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::exact::{self, Class};
use super::huffman::{self, Leaves};
use super::sample::Sample;
use super::terms::{Item, Term, Terms};
use super::tree::{Curve, Derating, FALSE, PHASES, Rules, TRUE, Trees};
use crate::synth::Objective;

/// The most leaves of a tree whose every subset is tried.
const MOST_EXACT_LEAVES: usize = 10;
/// The work that all such trees of one graph may take.
const EXACT_WORK: usize = 1_000_000;
/// The most splits of a tree whose leaves fall into classes.
const MOST_SPLITS: f64 = 60_000.0;

/// The trees of one term.
pub struct Plan {
    pub trees: Arc<Trees>,
    /// The item at each leaf.
    pub leaves: Vec<Item>,
    /// The cost of the trees, with the term's part of the cost of what it reads.
    pub curve: Curve,
}

/// Trees that were solved before under the same basis and limit. The key is all else that they
/// depend on.
pub type Memo = FxHashMap<Vec<u64>, Arc<Trees>>;

pub struct Planner<'a> {
    pub rules: Rules,
    pub graph: &'a Terms,
    pub sample: &'a Sample,
    /// For each literal, whether its readers may use the input's common inverter at no charge.
    pub common: &'a [bool],
    pub memo: &'a mut Memo,
    pub work: &'a mut usize,
}

/// Whether `item` of `term` may use the common inverter of its input.
fn is_common(common: &[bool], term: &Term, item: Item) -> bool {
    common[if term.in_sum { !item } else { item }.index()]
}

impl Planner<'_> {
    pub fn plan(mut self) -> Vec<Plan> {
        let exact_leaves = self.exact_leaves();
        let mut plans = Vec::with_capacity(self.graph.terms.len());
        for (index, term) in self.graph.terms.iter().enumerate() {
            let curves: Vec<Curve> =
                term.items.iter().map(|&item| self.leaf(&plans, term, item)).collect();
            *self.work += 100 * curves.len() + 500;
            let plan = if curves.len() <= exact_leaves && !self.is_symmetric(term) {
                self.by_subsets(index, curves)
            } else {
                self.by_classes(index, &curves).unwrap_or_else(|| self.by_weights(index, curves))
            };
            plans.push(plan);
        }
        plans
    }

    /// Whether the derating of a gate follows from the number of its leaves, which are literals.
    fn is_symmetric(&self, term: &Term) -> bool {
        self.rules.objective != Objective::Observed
            && term.items.iter().all(|&item| self.graph.term(item).is_none())
    }

    /// The most leaves for which trying every subset stays within [`EXACT_WORK`].
    fn exact_leaves(&self) -> usize {
        let mut work = [0; MOST_EXACT_LEAVES + 1];
        for term in self.graph.terms.iter().filter(|term| !self.is_symmetric(term)) {
            let leaves = term.items.len();
            if let Some(work) = work.get_mut(leaves) {
                *work += 3usize.pow(leaves as u32) * 4 + (2 << leaves) * self.sample.words;
            }
        }
        let affordable = |leaves: &usize| work[..=*leaves].iter().sum::<usize>() <= EXACT_WORK;
        (1..work.len()).rev().find(affordable).unwrap_or(1)
    }

    /// What it costs `term` to have `item` on a wire.
    fn leaf(&self, plans: &[Plan], term: &Term, item: Item) -> Curve {
        let own = item.phase();
        if let Some(child) = self.graph.term(item) {
            let readers = self.graph.readers[item.index()] as f64;
            let part = |costs: &[f64; 2]| PHASES.map(|phase| costs[phase ^ own] / readers);
            return plans[child].curve.iter().map(part).collect();
        }
        let costs = |layer| {
            let inverted = is_common(self.common, term, item) && self.rules.below(layer).is_some();
            PHASES.map(|phase| if phase == own || inverted { 0.0 } else { f64::INFINITY })
        };
        (0..self.rules.layers()).map(costs).collect()
    }

    /// Solves a tree exactly, or finds it in the memo. `facts` are all that `shares` depends on.
    fn solve(
        &mut self,
        classes: &[Class],
        facts: &[f64],
        shares: impl Fn(usize, usize) -> Derating,
    ) -> Arc<Trees> {
        let mut key =
            vec![self.rules.max_depth.map_or(u64::MAX, |depth| depth as u64), facts.len() as u64];
        key.extend(facts.iter().map(|fact| fact.to_bits()));
        for class in classes {
            key.push(class.count as u64);
            key.extend(class.curve.iter().flatten().map(|cost| cost.to_bits()));
        }
        let trees = self.memo.entry(key).or_insert_with(|| {
            let splits = exact::splits(classes.iter().map(|class| class.count)) as usize;
            *self.work += (splits * 25 + 3000) * self.rules.layers();
            Arc::new(exact::solve(&self.rules, classes, shares))
        });
        Arc::clone(trees)
    }

    fn by_subsets(&mut self, index: usize, curves: Vec<Curve>) -> Plan {
        let leaves = self.graph.terms[index].items.clone();
        let all_true = self.sample.subsets(index, &leaves);
        *self.work += 2 * all_true.len() * self.sample.words;
        let (all, masked) = (all_true.len() - 1, self.rules.objective == Objective::Observed);
        // A fault gets to the root only while the leaves outside the subtree are true.
        let shares = |subset: usize, _| match masked {
            true => [all_true[all], all_true[all - subset] - all_true[all]],
            false => [all_true[subset], 1.0 - all_true[subset]],
        };
        let classes: Vec<_> = curves.into_iter().map(|curve| Class { count: 1, curve }).collect();
        let trees = self.solve(&classes, &all_true, shares);
        Plan { curve: trees.curve.clone(), trees, leaves }
    }

    /// Takes the leaves as alike but for their phase and depth. That is exact for literals except
    /// under `observed`, where it is exact for the gates that are at risk while they are true.
    fn by_classes(&mut self, index: usize, curves: &[Curve]) -> Option<Plan> {
        let (term, objective) = (&self.graph.terms[index], self.rules.objective);
        if term.in_sum && objective != Objective::Isolated && !self.is_symmetric(term) {
            return None;
        }
        let mut members: Vec<_> = term.items.iter().copied().zip(curves).map(alike).collect();
        members.sort_by_key(|&(ready, item, _)| {
            (ready, Reverse(self.graph.readers[item.index()]), item)
        });
        let class = |members: &[([usize; 2], Item, f64)]| {
            let free = |layer| members[0].0.map(|at| if layer >= at { 0.0 } else { f64::INFINITY });
            Class { count: members.len(), curve: (0..self.rules.layers()).map(free).collect() }
        };
        let classes: Vec<Class> = members.chunk_by(|a, b| a.0 == b.0).map(class).collect();
        if exact::splits(classes.iter().map(|class| class.count)) > MOST_SPLITS {
            return None;
        }
        let (scale, trees) = if objective == Objective::Observed {
            // Shares are rounded relative to the first, so that like products are solved once.
            let [scale, one, more] = self.false_items(index);
            let [one, more] = [one, more].map(|share| rounded(share / scale));
            let several = |leaves: usize| 2f64.powi(leaves as i32) - 1.0 - leaves as f64;
            let (each, all) = (one / members.len() as f64, several(members.len()).max(1.0));
            let shares = |_, size| [1.0, each * size as f64 + more * (several(size) / all)];
            (scale, self.solve(&classes, &[one, more, 0.0], shares))
        } else {
            let fair = |_, size| [0.5f64.powi(size as i32), 1.0 - 0.5f64.powi(size as i32)];
            (1.0, self.solve(&classes, &[], fair))
        };
        let read: f64 = members.iter().map(|member| member.2).sum();
        let curve = trees.curve.iter().map(|costs| costs.map(|cost| scale * cost + read)).collect();
        Some(Plan { trees, leaves: members.iter().map(|member| member.1).collect(), curve })
    }

    /// The shares of vectors with no, one and more false items in a term. The first is never 0.
    fn false_items(&self, index: usize) -> [f64; 3] {
        let (items, vectors) = (&self.graph.terms[index].items, self.sample.vectors());
        let [none, one, more] = self.sample.false_items[index];
        let (count, rarity) = (items.len() as f64, 0.5f64.powi(items.len() as i32));
        // No vector makes a product this long true, so faults in its gates would seem never to be
        // observed. Compute the shares instead, with a signal probability of ½ for each literal.
        if rarity * vectors < 1.0 && items.iter().all(|&item| self.graph.term(item).is_none()) {
            let all = (none + one + more).max(1.0 / vectors);
            return [rarity, count * rarity, 1.0 - (count + 1.0) * rarity].map(|share| all * share);
        }
        [none.max(0.25 / vectors), one, more]
    }

    fn by_weights(&mut self, index: usize, curves: Vec<Curve>) -> Plan {
        let (leaves, counted) = (self.graph.terms[index].items.clone(), self.sample.counted(index));
        let falses = |&item: &Item| self.sample.truth(!item).zip(counted).map(|(a, b)| a & b);
        let falses = leaves.iter().map(|item| falses(item).collect()).collect();
        let vectors = self.sample.vectors();
        let (trees, work) =
            huffman::solve(&self.rules, &Leaves { curves, falses, counted, vectors });
        *self.work += work;
        Plan { curve: trees.curve.clone(), trees: Arc::new(trees), leaves }
    }
}

/// The first layer in which a leaf is offered in each phase, and its cost. It is offered only in
/// the phases that cost least in the first layer that has any.
fn alike((item, curve): (Item, &Curve)) -> ([usize; 2], Item, f64) {
    let least = |costs: &[f64; 2]| costs[TRUE].min(costs[FALSE]);
    let cost = curve.iter().map(least).find(|cost| cost.is_finite()).unwrap_or(f64::INFINITY);
    let ready = |phase: usize| curve.iter().position(|costs| costs[phase] <= cost);
    (PHASES.map(|phase| ready(phase).unwrap_or(usize::MAX)), item, cost)
}

/// `value` with one bit after its leading one, and at least a half.
fn rounded(value: f64) -> f64 {
    const KEPT: u64 = !0 << 51;
    f64::from_bits((value.max(0.5).to_bits() + (1 << 50)) & KEPT)
}
