use super::{Bdd, Edge, Store};
use crate::logic::counting_word;

const PLENTY: u64 = u64::MAX / 2;

/// The truth table of a function of six variables.
fn table(bdd: &Bdd, function: Edge) -> u64 {
    let node = bdd.nodes[function.index()];
    let plain = if function.index() == 0 {
        0
    } else {
        assert!(node.branches.iter().all(|&branch| bdd.level(branch) > bdd.level(function)));
        let ones = counting_word(node.variable, 0);
        !ones & table(bdd, node.branches[0]) | ones & table(bdd, node.branches[1])
    };
    if function.inverted() { !plain } else { plain }
}

#[test]
fn functions_keep_their_tables_and_stay_unique_through_collection_and_sifting() {
    let mut bdd = Bdd::new(6, usize::MAX, PLENTY);
    let variable = |v| (bdd.node(v, [Edge::FALSE, Edge::TRUE]), counting_word(v, 0));
    let mut pool: Vec<(Edge, u64)> = (0..6).cycle().take(24).map(variable).collect();
    let (mut state, mut reordered) = (1u64, false);
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound
    };
    for round in 0..20_000 {
        let ((a, x), (b, y)) = (pool[below(24)], pool[below(24)]);
        let (edge, expected) = match below(3) {
            0 => (bdd.and(a, !b).unwrap(), x & !y),
            1 => (bdd.or(a, b).unwrap(), x | y),
            _ => (bdd.xor(!a, b).unwrap(), !x ^ y),
        };
        assert_eq!(table(&bdd, edge), expected);
        assert!(pool.iter().all(|&(other, its)| (other == edge) == (its == expected)));
        pool[6 + below(18)] = (edge, expected);
        if round % 20 == 0 {
            let references = bdd.collect(pool.iter().map(|&(edge, _)| edge));
            let before = bdd.used;
            bdd.sift(references, PLENTY / 2);
            assert!(
                bdd.used <= before && bdd.used == bdd.tables.iter().map(|t| t.len).sum::<usize>()
            );
            reordered |= !bdd.levels.is_sorted();
        }
    }
    assert!(reordered);
}

/// The probability that two words are equal, from the worst order: one word after the other.
fn equal_words(bits: u32, nodes: usize, steps: u64) -> Option<f64> {
    let mut store = Store::new(vec![0.25; 2 * bits as usize], nodes, steps);
    store.keep(Edge::TRUE);
    for bit in 0..bits {
        let [a, b] = [bit, bits + bit].map(|variable| store.variable(variable));
        let unlike = store.xor(a, b)?;
        store.kept[0] = store.and(store.kept[0], !unlike)?;
    }
    Some(store.probabilities(store.kept[0])[1])
}

#[test]
fn sifting_rescues_a_bad_order_within_the_limits() {
    let found = equal_words(24, 2_000, PLENTY).unwrap();
    assert!((found / 0.625f64.powi(24) - 1.0).abs() < 1e-14);
    assert_eq!(equal_words(24, 50, PLENTY), None);
    assert_eq!(equal_words(24, 2_000, 1_000), None);
}

#[test]
fn an_operation_too_deep_for_the_stack_is_refused() {
    let mut bdd = Bdd::new(100_000, usize::MAX, PLENTY);
    let last = bdd.node(99_999, [Edge::FALSE, Edge::TRUE]);
    let all = (0..99_999).rev().fold(Edge::TRUE, |rest, v| bdd.node(v, [Edge::FALSE, rest]));
    assert_eq!(bdd.and(all, last), None);
}
