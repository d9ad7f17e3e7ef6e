//! The engine against one that flips each site and evaluates the netlist again, on sampled vectors,
//! at every block width, whole and in tiles, with and without sweeps, and on every SIMD path.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use super::cone::Compiler;
use super::partition::Partitioner;
use super::program::WIDTHS;
use super::tile::Roles;
use super::*;
use crate::logic::{Algebra, Primitive, TruthTable};
use crate::netlist::{Instance, Kind, Netlist, Node, NodeId};
use crate::sim::*;

/// What a node is, its truth table if it needs one, what it reads, and whether it is an observation
/// point.
pub(in crate::sim) type Recipe = (u8, u16, Vec<(bool, Index)>, bool);

pub(in crate::sim) fn recipes() -> impl Strategy<Value = Vec<Recipe>> {
    let pins = prop::collection::vec((any::<bool>(), any::<Index>()), 1..5);
    prop::collection::vec((0..16u8, any::<u16>(), pins, prop::bool::weighted(0.08)), 1..150)
}

pub(in crate::sim) fn build(recipes: &[Recipe]) -> (Netlist, CountRequest) {
    let mut netlist = Netlist::new("random");
    let name = netlist.names.add("n");
    let instance = Some(netlist.add_instance(Instance::default()));
    let mut request = CountRequest::default();
    for (at, (choice, table, pins, is_endpoint)) in recipes.iter().enumerate() {
        let pick = |&(near, index): &(bool, Index)| {
            NodeId::new(at - 1 - index.index(if near { at.min(3) } else { at }))
        };
        let mut inputs: Vec<NodeId> =
            if at < 3 { Vec::new() } else { pins.iter().map(pick).collect() };
        let lut = TruthTable::from_fn(inputs.len(), |state| table >> state & 1 == 1).to_function();
        let kind = match *choice {
            _ if at < 3 => Kind::Input,
            0..8 => {
                let primitive = Primitive::ALL[usize::from(*choice)];
                inputs.truncate(if primitive.is_unary() { 1 } else { 4 });
                Kind::Gate(netlist.functions.primitive(primitive, inputs.len()))
            }
            8..11 => Kind::Gate(netlist.functions.add(lut)),
            11 => Kind::Wiring(netlist.functions.add(lut)),
            12 if table % 4 == 0 => Kind::Constant(table % 8 == 0),
            13 => Kind::State,
            _ => Kind::Input,
        };
        inputs.truncate(if kind.function().is_some() { 4 } else { 0 });
        let node = netlist.add(Node { kind, name, instance }, &inputs);
        match kind {
            Kind::Gate(_) | Kind::State => request.sites.push(Site { node, class: at as u32 % 3 }),
            _ => request.watched.push(node),
        }
        if *is_endpoint || at + 1 == recipes.len() {
            request.endpoints.push(node);
        }
    }
    (netlist, request)
}

/// Runs of this many words.
struct Runs(usize);

impl Algebra for Runs {
    type Value = Vec<u64>;

    fn zero(&mut self) -> Vec<u64> {
        vec![0; self.0]
    }

    fn not(&mut self, value: Vec<u64>) -> Vec<u64> {
        join(&[value, vec![!0; self.0]], |a, b| a ^ b)
    }

    fn and(&mut self, values: &[Vec<u64>]) -> Vec<u64> {
        join(values, |a, b| a & b)
    }

    fn xor(&mut self, values: &[Vec<u64>]) -> Vec<u64> {
        join(values, |a, b| a ^ b)
    }
}

fn join(values: &[Vec<u64>], operator: fn(u64, u64) -> u64) -> Vec<u64> {
    let mut all = values[0].clone();
    for value in &values[1..] {
        for (word, &other) in all.iter_mut().zip(value) {
            *word = operator(*word, other);
        }
    }
    all
}

/// For each node, the words of its value and those in which its fault is observed, given the
/// `words` words of each source.
pub(in crate::sim) fn flip_each(
    netlist: &Netlist,
    request: &CountRequest,
    words: u64,
    source: impl Fn(NodeId, u64) -> u64,
) -> Vec<[Vec<u64>; 2]> {
    let runs = &mut Runs(words as usize);
    let good = netlist.evaluate(runs, |node| (0..words).map(|at| source(node, at)).collect());
    let flip = |node: NodeId| {
        let bad = netlist.evaluate_flipped(runs, &good, node);
        let mut wrong = vec![runs.zero()];
        let ends = request.endpoints.iter().map(|end| end.index());
        wrong.extend(ends.map(|end| runs.xor(&[good[end].clone(), bad[end].clone()])));
        [good[node.index()].clone(), join(&wrong, |a, b| a | b)]
    };
    netlist.nodes().map(flip).collect()
}

/// For each word of the run, the counts of every node.
fn naive(
    netlist: &Netlist,
    request: &CountRequest,
    vectors: &Vectors,
    count: u64,
) -> Vec<Vec<Counts>> {
    let nodes =
        flip_each(netlist, request, count.div_ceil(64), |node, at| vectors.word(node, 0, at));
    let word = |word: u64| {
        let lanes = (count - 64 * word).min(64);
        let ones = |bits: u64| u64::from((bits << (64 - lanes)).count_ones());
        let counts = nodes.iter().map(|[values, seen]| {
            let (value, seen) = (values[word as usize], seen[word as usize]);
            Counts {
                vectors: lanes,
                ones: ones(value),
                seen: ones(seen),
                seen_ones: ones(seen & value),
            }
        });
        counts.collect()
    };
    (0..count.div_ceil(64)).map(word).collect()
}

/// The textbook standard error of the observed sum, from each batch's sum and size.
fn naive_error(words: &[Vec<Counts>], request: &CountRequest, sums: &Sums) -> f64 {
    let mut batches = std::collections::BTreeMap::<_, (f64, f64)>::new();
    for (word, counts) in words.iter().enumerate() {
        let (sum, size) = batches.entry((word / 64, word % 8)).or_default();
        *size += counts[0].vectors as f64;
        for site in &request.sites {
            let term = sums.classes[site.class as usize].terms[0];
            *sum += term.weight * counts[site.node.index()].observed(term.risk) as f64;
        }
    }
    let (sum, size) = batches.values().fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
    let residual: f64 = batches.values().map(|(x, n)| (x - n * sum / size).powi(2)).sum();
    let count = batches.len() as f64;
    (residual * count / (count - 1.0).max(1.0)).sqrt() / size
}

/// Variant 0 is one tile that is followed by events, and 1 is one tile in one sweep. The others
/// have small tiles, in which two stems of three are swept, a few at a time.
fn arranged(netlist: &Netlist, request: &CountRequest, variant: usize) -> Program {
    let lowered = crate::sim::lower::lower(netlist, request);
    let size = if variant < 2 { usize::MAX } else { 4 * variant };
    let roles = Roles::new(&lowered, request);
    let parts = Partitioner::new(&lowered.steps, &roles.endpoints).tiles(size, usize::MAX).unwrap();
    let mut program = Program::of_parts(lowered, request, &roles, parts);
    for tile in program.tiles.iter_mut().filter(|_| variant > 0) {
        let stems = (0..).zip(&tile.ops).filter(|(_, op)| op.is_flipped()).map(|(at, _)| at);
        let stems: Vec<u32> = stems.filter(|at| variant == 1 || at % 3 > 0).collect();
        let mut compiler = Compiler::new(tile);
        let groups = stems.chunks(if variant == 1 { usize::MAX } else { variant });
        tile.sweep(groups.map(|group| compiler.compile(group)).collect());
    }
    program
}

/// The plan that a user gets, on a design that is large enough to have one.
#[test]
fn planned_tiles_and_sweeps_change_no_count() {
    let (mut text, parts, rounds) = (String::new(), 5, 20);
    for (part, bit) in (0..parts).flat_map(|part| (0..24).map(move |bit| (part, bit))) {
        text += &format!("r{bit}_{part}_0 = NOT(shared{bit})\nOUTPUT(r{bit}_{part}_{rounds})\n");
        if part == 0 {
            text += &format!("INPUT(in{bit})\nshared{bit} = DFF(in{bit})\n");
        }
        for round in 0..rounds {
            let [x, y, z] =
                [0, 1, 5].map(|shift| format!("r{}_{part}_{round}", (bit + shift) % 24));
            let (and, next) = (format!("a{bit}_{part}_{round}"), round + 1);
            text += &format!("{and} = AND({y}, {z})\nr{bit}_{part}_{next} = XOR({x}, {and})\n");
        }
    }
    let ends: String = (0..parts).map(|part| format!("r0_{part}_{rounds}, ")).collect();
    text += &format!("flag = NAND({ends}shared0)\nOUTPUT(flag)\n");
    let netlist = crate::read_str("rounds.bench", &text, &Default::default()).unwrap();
    let sites = netlist.sites().map(|node| Site { node, class: 0 }).collect();
    let request =
        CountRequest { sites, endpoints: netlist.data_endpoints().collect(), watched: vec![] };
    let planned = Program::compile(&netlist, &request);
    assert!(planned.tiles.len() > 1 && planned.carries > 0 && planned.relays > 0);
    assert!(planned.tiles.iter().any(|tile| !tile.sweeps.all.is_empty()));

    let sums = Sums { count: 0, classes: vec![Class { terms: vec![] }] };
    let vectors = Stimulus::default().random(&netlist, 1);
    let [planned, plain] = [planned, arranged(&netlist, &request, 0)].map(|mut program| {
        program.rows = 1;
        let mut run = Run::new(&program, &sums, &vectors, SimdPath::available()[0]);
        run.advance(700, &|_| ());
        let tally = run.tally();
        request.sites.iter().map(|site| tally.counts(&program, site.node)).collect::<Vec<_>>()
    });
    assert_eq!(planned, plain);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(2), ..Default::default() })]

    #[test]
    fn fast_equals_naive(recipes in recipes(), count in 1..10_000u64, seed in any::<u64>()) {
        let (netlist, request) = build(&recipes);
        let classes = [(Risk::One, 1.0), (Risk::Zero, 2.5), (Risk::Either, 0.25)];
        let classes = classes.map(|(risk, weight)| Class { terms: vec![Term { sum: 0, risk, weight }] });
        let sums = Sums { count: 1, classes: classes.into() };
        let vectors = Stimulus::default().random(&netlist, seed);
        let words = naive(&netlist, &request, &vectors, count);
        let total = |node: NodeId, of: fn(&Counts) -> u64| words.iter().map(|w| of(&w[node.index()])).sum::<u64>();
        let error = naive_error(&words, &request, &sums);

        let sites: Vec<Counts> = request.sites.iter().map(|&Site { node, .. }| {
            let [ones, seen] = [total(node, |c| c.ones), total(node, |c| c.seen)];
            Counts { vectors: count, ones, seen, seen_ones: total(node, |c| c.seen_ones) }
        }).collect();
        let watched: Vec<u64> = request.watched.iter().map(|&node| total(node, |c| c.ones)).collect();

        for path in SimdPath::available() {
            for (rows, variant) in WIDTHS.into_iter().flat_map(|rows| [(rows, 0), (rows, 1), (rows, 2 + rows)]) {
                let mut program = arranged(&netlist, &request, variant);
                program.rows = rows;
                let mut run = Run::new(&program, &sums, &vectors, path);
                run.advance(count / 3 / 512 * 512, &|_| ());
                run.advance(count, &|_| ());
                let tally = run.tally();
                for (&Site { node, .. }, &expected) in request.sites.iter().zip(&sites) {
                    prop_assert_eq!(tally.counts(&program, node), expected, "{} {} {:?}", path, rows, node);
                }
                for (&node, &ones) in request.watched.iter().zip(&watched) {
                    prop_assert_eq!(tally.counts(&program, node).ones, ones);
                }
                prop_assert!((tally.spread.standard_errors(0, count)[1] - error).abs() <= 1e-6 * (1.0 + error));
            }
        }
    }
}
