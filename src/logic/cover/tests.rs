//! Checks the work on cubes against plain evaluation in every state.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::sum::{complement, enclose_gaps, is_tautology};
use super::*;
use crate::logic::{Builder, Literal, Primitive};

const INPUTS: usize = 6;
const OUTPUTS: usize = 3;
/// The gaps between the numbers of inputs and outputs: none, and enough to leave a set's word.
const SPACINGS: [usize; 2] = [1, 70];

fn states(inputs: usize, spacing: usize) -> impl Iterator<Item = Product> {
    (0..1usize << inputs)
        .map(move |n| (0..inputs).map(|i| (i * spacing, n >> i & 1 == 1)).collect())
}

fn holds(sum: &[Product], state: &Product) -> bool {
    let values: Vec<_> = state.literals().collect();
    sum.iter().any(|product| product.literals().all(|literal| values.contains(&literal)))
}

type Rows = Vec<(Vec<Option<bool>>, [bool; OUTPUTS])>;

fn rows(most: usize) -> impl Strategy<Value = Rows> {
    let inputs = prop::collection::vec(prop::option::weighted(0.65, any::<bool>()), INPUTS);
    prop::collection::vec((inputs, any::<[bool; OUTPUTS]>()), 0..most)
}

fn cover(rows: &Rows, spacing: usize) -> Cover {
    let cubes = rows.iter().map(|(inputs, outputs)| Cube {
        product: (0..INPUTS).filter_map(|i| Some((i * spacing, inputs[i]?))).collect(),
        outputs: (0..OUTPUTS).filter(|&o| outputs[o]).map(|o| o * spacing).collect(),
    });
    Cover::new(INPUTS * spacing, OUTPUTS * spacing, cubes)
}

/// Whether `sums` have the value that `wanted` gives each output in each state, if it gives one.
fn fits(
    sums: &[Vec<Product>],
    spacing: usize,
    wanted: impl Fn(usize, &Product) -> Option<bool>,
) -> bool {
    states(INPUTS, spacing).all(|state| {
        (0..sums.len())
            .all(|o| wanted(o, &state).is_none_or(|value| value == holds(&sums[o], &state)))
    })
}

fn plenty() -> Work {
    Work::new(usize::MAX)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn a_sum_is_0_exactly_in_its_complement(rows in rows(70), spacing in prop::sample::select(&SPACINGS)) {
        let sum = cover(&rows, spacing).sums().swap_remove(0);
        let gaps: Vec<_> = states(INPUTS, spacing).filter(|state| !holds(&sum, state)).collect();
        let opposite = complement(&sum, &mut plenty()).unwrap();
        prop_assert!(states(INPUTS, spacing).filter(|s| holds(&opposite, s)).eq(gaps.iter().cloned()));
        prop_assert_eq!(is_tautology(sum.clone(), &mut plenty()), Some(gaps.is_empty()));
        prop_assert_eq!(is_tautology([&sum[..], &opposite].concat(), &mut plenty()), Some(true));
        let mut hull = None;
        enclose_gaps(sum, Product::default(), &mut hull, &mut plenty()).unwrap();
        prop_assert_eq!(hull, gaps.into_iter().reduce(|a, b| a.hull(&b)));
    }

    #[test]
    fn a_minimal_cover_fits_however_little_work_it_gets(
        on in rows(24),
        open in rows(6),
        inverted in any::<[bool; OUTPUTS]>(),
        steps in 0..60_000usize,
        spacing in prop::sample::select(&SPACINGS),
    ) {
        let (on, open) = (cover(&on, spacing), cover(&open, spacing));
        let (ones, opens) = (on.sums(), open.sums());
        let wanted = |o: usize, state: &Product| {
            if holds(&ones[o], state) { Some(true) } else { (!holds(&opens[o], state)).then_some(false) }
        };
        let zeros = |o| states(INPUTS, spacing).filter(|s| wanted(o, s) == Some(false)).collect();
        let zeros: Vec<Vec<_>> = (0..on.outputs()).map(zeros).collect();
        let listed = PartialFunction::with_dont_cares(&on, &open);
        let unlisted = PartialFunction::with_off_set(&on, &Cover::of_sums(on.inputs(), &zeros));
        let flips: Vec<bool> = (0..on.outputs()).map(|o| o % spacing == 0 && inverted[o / spacing]).collect();
        for function in [&listed, &unlisted] {
            let sums = function.minimise_within(&flips, steps).unwrap().sums();
            prop_assert!(fits(&sums, spacing, |o, state| Some(wanted(o, state)? ^ flips[o])));
        }
        let blind = listed.without_off_sets();
        prop_assert!(fits(&blind.minimise_within(&[], steps).unwrap().sums(), spacing, wanted));
        prop_assert_eq!(blind.minimise(&[true]), None);
    }

    #[test]
    fn a_minimal_cover_can_spare_no_term_and_no_literal(on in rows(24), open in rows(4), blind in any::<bool>()) {
        let (on, open) = (cover(&on, 1), cover(&open, 1));
        let (ones, opens) = (on.sums(), open.sums());
        let wanted = |o: usize, state: &Product| {
            if holds(&ones[o], state) { Some(true) } else { (!holds(&opens[o], state)).then_some(false) }
        };
        let function = PartialFunction::with_dont_cares(&on, &open);
        let minimal = if blind { function.without_off_sets() } else { function }.minimise(&[]).unwrap();
        prop_assert!(fits(&minimal.sums(), 1, wanted));
        for (index, cube) in minimal.cubes().iter().enumerate() {
            let still_fits = |change: &dyn Fn(&mut Cube)| {
                let mut changed = minimal.clone();
                change(&mut changed.cubes[index]);
                fits(&changed.sums(), 1, wanted)
            };
            for output in cube.outputs() {
                prop_assert!(!still_fits(&|cube| cube.outputs.remove(output)));
            }
            for literal in cube.product.0.iter() {
                prop_assert!(!still_fits(&|cube| cube.product.0.remove(literal)));
            }
        }
    }

    #[test]
    fn a_collapsed_function_keeps_its_values(
        steps in prop::collection::vec((any::<bool>(), any::<[(usize, bool); 3]>()), 1..16),
    ) {
        let mut builder = Builder::default();
        let mut values: Vec<_> = (0..INPUTS as u32).map(Literal::input).collect();
        for (is_and, picks) in steps {
            let operands = picks.map(|(pick, inverted)| values[pick % values.len()].inverted_if(inverted));
            values.push(if is_and { builder.and(operands) } else { builder.xor(operands) });
        }
        let (function, support) = builder.extract(values[values.len() - 1]);
        let sum = collapse(&function, &support, usize::MAX, &mut plenty()).unwrap();
        for state in states(INPUTS, 1) {
            let bits: Vec<u64> = state.literals().map(|(_, value)| value.into()).collect();
            let pins: Vec<u64> = support.iter().map(|&input| bits[input as usize]).collect();
            prop_assert_eq!(holds(&sum, &state), function.evaluate_words(&pins) & 1 == 1);
        }
    }
}

/// The products in the minimal cover of a function that is given by its minterms.
fn fewest(inputs: usize, outputs: usize, value: impl Fn(usize) -> usize) -> usize {
    let cubes = states(inputs, 1).enumerate().map(|(state, product)| Cube {
        product,
        outputs: (0..outputs).filter(|output| value(state) >> output & 1 == 1).collect(),
    });
    PartialFunction::complete(&Cover::new(inputs, outputs, cubes))
        .minimise(&[])
        .unwrap()
        .cubes()
        .len()
}

#[test]
fn known_minima_are_reached() {
    // Six primes in a ring, of which every other one is enough.
    assert_eq!(fewest(3, 1, |state| usize::from(state != 0 && state != 7)), 3);
    assert_eq!(fewest(5, 1, |state| usize::from(state.count_ones() > 2)), 10);
    assert_eq!(fewest(5, 3, |state| state.count_ones() as usize), 31);
    assert_eq!(fewest(4, 3, |state| state / 4 + state % 4), 11);
    assert_eq!(fewest(4, 4, |state| (state / 4) * (state % 4)), 7);
}

#[test]
fn a_function_whose_off_set_is_too_large_is_still_minimised() {
    // Each of 30 pairs of inputs is split on a last input. The off-set has 2^30 products.
    let halves = (0..60).map(|n| [(n / 2 * 2, true), (n / 2 * 2 + 1, true), (60, n % 2 == 1)]);
    let sum: Vec<Product> = halves.map(Product::from_iter).collect();
    let function = PartialFunction::complete(&Cover::of_sums(61, &[sum]));
    let minimal = function.minimise(&[]).unwrap();
    assert_eq!((minimal.cubes().len(), minimal.literals()), (30, 60));
    assert_eq!(function.minimise(&[true]), None);
}

#[test]
fn the_size_of_a_sum_is_known_without_building_it() {
    let pins: Vec<u32> = (0..3_000).collect();
    let size = |gate: Primitive, inputs| {
        collapse(&gate.function(inputs), &pins, 10_000, &mut plenty()).map(|sum| sum.len())
    };
    let products = 2f64.powi(39);
    assert_eq!(
        size(Primitive::Xor, 40),
        Err(Overflow::Sum { products, literals: 40.0 * products })
    );
    assert_eq!(size(Primitive::Nand, 2_000), Ok(2_000));
    assert_eq!(size(Primitive::And, 3_000), Err(Overflow::Diagram));
}
