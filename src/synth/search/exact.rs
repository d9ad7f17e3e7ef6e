//! The cheapest tree over a set of leaves, by dynamic programming.
//!
//! In a tree, the derating of a gate depends only on which leaves are below it, under every
//! objective. So the best subtree over each subset of the leaves follows from those of its parts.
//! Leaves that are interchangeable form a class, and only their number matters: with one leaf in
//! each class this takes 3^n steps, and with two classes n^4.

use super::tree::{Best, Curve, Derating, GATES, Root, Rules, Step, Trees};

/// Interchangeable leaves. The leaves of all classes are numbered in one run.
#[derive(Clone, Debug)]
pub struct Class {
    pub count: usize,
    pub curve: Curve,
}

/// The number of ways to split all subsets in two, given the size of each class.
pub fn splits(counts: impl Iterator<Item = usize>) -> f64 {
    counts.map(|count| (count + 1) as f64 * (count + 2) as f64 / 2.0).product::<f64>() / 2.0
}

/// Finds the cheapest trees. `shares` gives the derating of a gate over a subset. It is given
/// a subset's number (a digit counts its leaves in each class, the first lowest) and its size.
pub fn solve(rules: &Rules, classes: &[Class], shares: impl Fn(usize, usize) -> Derating) -> Trees {
    let mut table = SubsetTable::new(rules, classes);
    let mut parts = Vec::new();
    for subset in 1..table.subsets {
        table.parts(subset, &mut parts);
        let shares = shares(subset, table.sizes[subset]);
        (0..rules.layers()).for_each(|layer| table.fill(subset, layer, &parts, shares));
    }
    let mut trees = Trees::none(rules);
    trees.improve(
        |layer, phase| table.best[table.at(table.subsets - 1, layer)].cost[phase],
        |layer, phase| table.trace(layer, phase),
    );
    trees
}

struct SubsetTable<'a> {
    rules: &'a Rules,
    classes: &'a [Class],
    /// What one leaf of each class adds to a subset's number.
    strides: Vec<usize>,
    subsets: usize,
    sizes: Vec<usize>,
    /// The most subtrees under one gate.
    width: usize,
    best: Vec<Best>,
    /// For each entry of `best`, the cost of its leaves as 1 to `width` trees in the same phase.
    forests: Vec<[f64; 2]>,
}

impl<'a> SubsetTable<'a> {
    fn new(rules: &'a Rules, classes: &'a [Class]) -> Self {
        let (mut strides, mut sizes) = (Vec::new(), vec![0]);
        for class in classes {
            let stride = sizes.len();
            strides.push(stride);
            (0..stride * class.count).for_each(|subset| sizes.push(sizes[subset] + 1));
        }
        let subsets = sizes.len();
        let (entries, width) = (subsets * rules.layers(), rules.limit.min(sizes[subsets - 1]));
        let (best, forests) = (vec![Best::NONE; entries], vec![Best::NONE.cost; entries * width]);
        Self { rules, classes, strides, subsets, sizes, width, best, forests }
    }

    fn at(&self, subset: usize, layer: usize) -> usize {
        layer * self.subsets + subset
    }

    fn forest(&self, subset: usize, layer: usize) -> &[[f64; 2]] {
        &self.forests[self.at(subset, layer) * self.width..][..self.width.min(self.sizes[subset])]
    }

    /// The proper parts of `subset` that hold its first leaf, as some subtree must.
    fn parts(&self, subset: usize, parts: &mut Vec<usize>) {
        parts.clear();
        for (class, &stride) in self.classes.iter().zip(&self.strides) {
            let mut count = subset / stride % (class.count + 1);
            if count > 0 && parts.is_empty() {
                parts.push(stride);
                count -= 1;
            }
            for earlier in 0..parts.len() * count {
                parts.push(parts[earlier] + stride);
            }
        }
        parts.pop();
    }

    fn class_of(&self, single: usize) -> usize {
        self.strides.iter().position(|&stride| stride == single).expect("the subset is one leaf")
    }

    fn fill(&mut self, subset: usize, layer: usize, parts: &[usize], shares: Derating) {
        let (at, width) = (self.at(subset, layer), self.width);
        let (smaller, forest) = self.forests.split_at_mut(at * width);
        for &part in parts {
            let (first, rest) = (self.best[at - subset + part].cost, at - part);
            let rest = &smaller[rest * width..][..width.min(self.sizes[subset - part])];
            for (least, rest) in forest[1..width].iter_mut().zip(rest) {
                for phase in 0..2 {
                    let cost = first[phase] + rest[phase];
                    least[phase] = if cost < least[phase] { cost } else { least[phase] };
                }
            }
        }
        let mut best = match self.sizes[subset] {
            1 => Best::leaf(self.classes[self.class_of(subset)].curve[layer]),
            _ => Best::NONE,
        };
        if let Some(below) = self.rules.below(layer) {
            // Widest first, so that the shallower of two equal trees wins.
            for (others, &inputs) in self.forest(subset, below).iter().enumerate().skip(1).rev() {
                self.rules.offer_gates(&mut best, others + 1, inputs, shares);
            }
            self.best[at] = best;
            self.rules.offer_inverters(&mut best, self.best[self.at(subset, below)].cost, shares);
        }
        self.best[at] = best;
        self.forests[at * width] = best.cost;
    }

    /// The `count` subsets of the cheapest forest over `subset`.
    fn split(&self, mut subset: usize, layer: usize, phase: usize, count: usize) -> Vec<usize> {
        let (mut found, mut parts) = (Vec::new(), Vec::new());
        for others in (1..count).rev() {
            let cost = |part: usize| {
                let rest = self.forest(subset - part, layer).get(others - 1);
                let first = self.best[self.at(part, layer)].cost[phase];
                first + rest.map_or(f64::INFINITY, |rest| rest[phase])
            };
            self.parts(subset, &mut parts);
            // Among equal splits, the most even one.
            let skew = |part: usize| (self.sizes[part] * (others + 1)).abs_diff(self.sizes[subset]);
            let order = |a: &usize, b: &usize| {
                cost(*a).total_cmp(&cost(*b)).then_with(|| skew(*a).cmp(&skew(*b)))
            };
            let part = parts.iter().copied().min_by(order).expect("the forest has a cost");
            found.push(part);
            subset -= part;
        }
        found.push(subset);
        found
    }

    fn trace(&self, layer: usize, phase: usize) -> Vec<Step> {
        let (mut steps, mut leaves) = (Vec::new(), Vec::new());
        let mut pending = vec![(self.subsets - 1, layer, phase, 0isize)];
        while let Some((subset, layer, phase, level)) = pending.pop() {
            let below = self.rules.below(layer).unwrap_or_default();
            match self.best[self.at(subset, layer)].root[phase] {
                Root::Leaf => {
                    leaves.push((self.class_of(subset), -level, steps.len()));
                    steps.push(Step::Leaf { index: 0, phase, layer });
                }
                Root::Inverter => {
                    steps.push(Step::INVERTER);
                    pending.push((subset, below, 1 - phase, level));
                }
                Root::Gate { fan_in, input } => {
                    steps.push(Step::Gate { primitive: GATES[input][phase], fan_in });
                    let parts = self.split(subset, below, input, fan_in);
                    pending.extend(parts.into_iter().map(|part| (part, below, input, level + 1)));
                }
            }
        }
        // The first leaves of a class go deepest, so that like trees have gates in common.
        leaves.sort_unstable();
        for (number, (_, _, step)) in leaves.into_iter().enumerate() {
            if let Step::Leaf { index, .. } = &mut steps[step] {
                *index = number;
            }
        }
        steps.reverse();
        steps
    }
}
