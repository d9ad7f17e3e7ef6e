//! Trees over many leaves: a shape by Huffman's rule, then the best gates for that shape.
//!
//! An OR gate costs the probability of the products below it, their *weight*, so the lightest
//! products go deepest. For disjoint products that is the best tree. Where products overlap, each
//! gate takes those of the next lightest that add least: under `exposed` ones that overlap, and
//! under `observed` ones that do not, since two true products mask each other's faults only from
//! different subtrees.

use std::collections::BTreeSet;

use super::sample::{Words, count};
use super::tree::{Best, Curve, Derating, GATES, Root, Rules, Step, Trees};
use crate::synth::Objective;

/// How many of the next subtrees are compared for each place in a gate.
const CHOICES: usize = 6;

pub struct Leaves<'a> {
    pub curves: Vec<Curve>,
    /// For each leaf, those of the `counted` vectors in which it is false.
    pub falses: Vec<Words>,
    /// The vectors in which a fault at the root counts.
    pub counted: &'a [u64],
    /// The number of all vectors.
    pub vectors: f64,
}

/// Which subtrees are joined first.
#[derive(Clone, Copy, PartialEq)]
enum Order {
    Lightest,
    Heaviest,
    /// The lightest, with the mean weight added to every leaf, which flattens the tree.
    Flatter,
    /// The shallowest.
    Earliest,
}

struct Node {
    children: Vec<usize>,
    /// Its derating while its conjunction is false.
    weight: f64,
    leaves: usize,
    depth: usize,
}

/// The trees, and the work that they took.
pub fn solve(rules: &Rules, leaves: &Leaves) -> (Trees, usize) {
    let masking = Masking::of(rules, leaves);
    let mut orders = vec![Order::Lightest];
    if leaves.curves.len() > rules.limit {
        orders.extend((rules.objective == Objective::Exposed).then_some(Order::Heaviest));
        orders.extend(rules.max_depth.iter().flat_map(|_| [Order::Flatter, Order::Earliest]));
    }
    let mut trees = Trees::none(rules);
    for &order in &orders {
        label(rules, leaves, &masking, &shape(rules, leaves, &masking, order), &mut trees);
    }
    let passes = if masking.overlap.is_some() { 2 * CHOICES } else { 4 };
    (trees, orders.len() * leaves.curves.len() * (passes * leaves.counted.len() + 300))
}

/// How the weights of subtrees follow from their leaves.
struct Masking {
    /// The vectors in which one false leaf counts.
    single: Words,
    /// Those in which two subtrees that are both false change their joint weight, if there are any.
    overlap: Option<Words>,
    /// What such a vector adds to it.
    sign: f64,
    /// The share in which no leaf is false.
    all_true: f64,
}

impl Masking {
    fn of(rules: &Rules, leaves: &Leaves) -> Self {
        // The vectors with at least one, two and three false leaves.
        let mut at_least = vec![[0u64; 3]; leaves.counted.len()];
        for falses in &leaves.falses {
            for ([one, two, three], word) in at_least.iter_mut().zip(falses) {
                *three |= *two & word;
                *two |= *one & word;
                *one |= word;
            }
        }
        let plane = |of: fn(&[u64; 3]) -> u64| at_least.iter().map(of).collect::<Words>();
        let any = plane(|n| n[0]);
        let all_true = count(leaves.counted.iter().zip(&any).map(|(all, any)| all & !any));
        let (single, overlap, sign) = match rules.objective {
            Objective::Observed => (plane(|n| n[0] & !n[1]), plane(|n| n[1] & !n[2]), 1.0),
            _ => (any, plane(|n| n[1]), -1.0),
        };
        let overlap = overlap.iter().any(|&word| word != 0).then_some(overlap);
        Self { single, overlap, sign, all_true: all_true / leaves.vectors }
    }
}

/// The leaves and then the gates, each after its children.
fn shape(rules: &Rules, leaves: &Leaves, masking: &Masking, order: Order) -> Vec<Node> {
    let both = |a: &[u64], b: &[u64]| count(a.iter().zip(b).map(|(a, b)| a & b)) / leaves.vectors;
    let leaf = |(falses, curve): (&Words, &Curve)| Node {
        children: Vec::new(),
        weight: both(falses, &masking.single),
        leaves: 1,
        depth: curve.iter().take_while(|costs| costs[0].min(costs[1]).is_infinite()).count(),
    };
    let mut nodes: Vec<Node> = leaves.falses.iter().zip(&leaves.curves).map(leaf).collect();
    let shared = |falses: &Words| -> Words {
        masking.overlap.iter().flatten().zip(falses).map(|(a, b)| a & b).collect()
    };
    let mut overlaps: Vec<Words> = leaves.falses.iter().map(shared).collect();

    let mean = nodes.iter().map(|node| node.weight).sum::<f64>() / nodes.len() as f64;
    // A leaf that no vector has shown weighs a little too, or such leaves would form a chain.
    let floor = 1e-3 / leaves.vectors + if order == Order::Flatter { mean } else { 0.0 };
    let key = |node: &Node, index: usize| {
        // Floats that are not negative sort as their bits do.
        let weight = (node.weight.max(0.0) + floor * node.leaves as f64).to_bits();
        let weight = if order == Order::Heaviest { !weight } else { weight };
        (if order == Order::Earliest { node.depth } else { 0 }, weight, index)
    };
    let mut queue: BTreeSet<_> = nodes.iter().zip(0..).map(|(node, i)| key(node, i)).collect();
    let choices = if masking.overlap.is_some() && order == Order::Lightest { CHOICES } else { 1 };
    // Only one gate is not full: the first, or the last if gates are best kept heavy.
    let spare = (nodes.len() + rules.limit - 3) % (rules.limit - 1) + 2;
    let mut fan_in = if order == Order::Heaviest { rules.limit } else { spare };
    while queue.len() > 1 {
        let mut gate = Node { children: Vec::new(), weight: 0.0, leaves: 0, depth: 0 };
        let mut overlap = vec![0; masking.overlap.as_ref().map_or(0, Vec::len)];
        for _ in 0..fan_in.min(queue.len()) {
            let added = |i: usize| nodes[i].weight + masking.sign * both(&overlap, &overlaps[i]);
            let next = queue.iter().take(choices).map(|&entry| (added(entry.2), entry));
            let (added, entry) = next.min_by(|a, b| a.0.total_cmp(&b.0)).expect("one is left");
            queue.remove(&entry);
            let child = entry.2;
            overlap.iter_mut().zip(&overlaps[child]).for_each(|(all, word)| *all |= word);
            gate.children.push(child);
            gate.weight += added;
            gate.leaves += nodes[child].leaves;
            gate.depth = gate.depth.max(nodes[child].depth + 1);
        }
        queue.insert(key(&gate, nodes.len()));
        nodes.push(gate);
        overlaps.push(overlap);
        fan_in = rules.limit;
    }
    nodes
}

/// Finds the cheapest gates and inverters for a shape, and adds them to `trees`.
fn label(rules: &Rules, leaves: &Leaves, masking: &Masking, nodes: &[Node], trees: &mut Trees) {
    let layers = rules.layers();
    let mut table = vec![Best::NONE; nodes.len() * layers];
    for (index, node) in nodes.iter().enumerate() {
        let shares: Derating = match rules.objective {
            Objective::Observed => [masking.all_true, node.weight],
            _ => [1.0 - node.weight, node.weight],
        };
        for layer in 0..layers {
            let mut best = leaves.curves.get(index).map_or(Best::NONE, |c| Best::leaf(c[layer]));
            if let Some(below) = rules.below(layer) {
                if !node.children.is_empty() {
                    let costs = || node.children.iter().map(|c| table[c * layers + below].cost);
                    let inputs = [0, 1].map(|phase| costs().map(|cost| cost[phase]).sum());
                    rules.offer_gates(&mut best, node.children.len(), inputs, shares);
                }
                table[index * layers + layer] = best;
                rules.offer_inverters(&mut best, table[index * layers + below].cost, shares);
            }
            table[index * layers + layer] = best;
        }
    }
    let root = nodes.len() - 1;
    let trace = |layer, phase| {
        let (mut steps, mut pending) = (Vec::new(), vec![(root, layer, phase)]);
        while let Some((index, layer, phase)) = pending.pop() {
            let below = rules.below(layer).unwrap_or_default();
            steps.push(match table[index * layers + layer].root[phase] {
                Root::Leaf => Step::Leaf { index, phase, layer },
                Root::Inverter => {
                    pending.push((index, below, 1 - phase));
                    Step::INVERTER
                }
                Root::Gate { fan_in, input } => {
                    pending.extend(nodes[index].children.iter().map(|&c| (c, below, input)));
                    Step::Gate { primitive: GATES[input][phase], fan_in }
                }
            });
        }
        steps.reverse();
        steps
    };
    trees.improve(|layer, phase| table[root * layers + layer].cost[phase], trace);
}
