//! Drops as many cubes as it can from a cover.
//!
//! Dropping them one at a time would make the result depend on their order. So each region that
//! only optional cubes cover becomes a row of a covering problem, which is solved as a whole.

use super::hitting::hitting_set;
use super::problem::{CHECK_STEPS, Problem};
use super::sum::{SPLIT_STEPS, best_split, binate_and_unate};
use super::{Cube, Product, Work};

/// A product, with the index of its cube if that cube is optional.
type Term = (Product, Option<usize>);

/// Some of `cubes`, which cover as much of the on-set as all of them.
pub fn irredundant(problem: &Problem, cubes: Vec<Cube>, work: &mut Work) -> Vec<Cube> {
    let mut is_optional = |index: usize| {
        !work.is_spent() && {
            let (cube, others) = (&cubes[index], problem.neighbours(&cubes, index, work));
            cube.outputs().all(|output| problem.is_covered(&cube.product, output, &others, work))
        }
    };
    let optional: Vec<bool> = (0..cubes.len()).map(&mut is_optional).collect();
    let mut rows = Vec::new();
    for index in (0..cubes.len()).filter(|&index| optional[index]) {
        let before = rows.len();
        let add = |work: &mut Work| add_rows(problem, &cubes, &optional, index, &mut rows, work);
        if work.at_most(CHECK_STEPS, add).is_none() {
            rows.truncate(before);
            rows.push(vec![index]);
        }
    }
    rows.sort_unstable();
    rows.dedup();
    let mut dropped = optional;
    hitting_set(&rows, work).into_iter().for_each(|index| dropped[index] = false);
    cubes.into_iter().zip(dropped).filter(|(_, dropped)| !dropped).map(|(cube, _)| cube).collect()
}

/// Adds, for each region of the cube at `index` that needs an optional cube, those that cover it.
fn add_rows(
    problem: &Problem,
    cubes: &[Cube],
    optional: &[bool],
    index: usize,
    rows: &mut Vec<Vec<usize>>,
    work: &mut Work,
) -> Option<()> {
    let cube = &cubes[index];
    work.spend(cubes.len() + problem.settled.len())?;
    let tagged = cubes.iter().enumerate().map(|(i, other)| (other, optional[i].then_some(i)));
    let all = tagged.chain(problem.settled.iter().map(|other| (other, None)));
    let near: Vec<_> = all.filter(|(other, _)| other.meets(cube)).collect();
    for output in cube.outputs() {
        let feeding = near.iter().filter(|(other, _)| other.outputs.contains(output));
        let terms: Vec<Term> = feeding.map(|&(other, tag)| (other.product.clone(), tag)).collect();
        for region in problem.needed(&cube.product, output, work) {
            split_into_rows(cofactor(&terms, &region), rows, work)?;
        }
    }
    Some(())
}

fn split_into_rows(terms: Vec<Term>, rows: &mut Vec<Vec<usize>>, work: &mut Work) -> Option<()> {
    let mut pending = vec![terms];
    while let Some(mut terms) = pending.pop() {
        work.spend(1 + 2 * SPLIT_STEPS * terms.len())?;
        if terms.iter().any(|(product, tag)| tag.is_none() && product.0.is_empty()) {
            continue;
        }
        let products = || terms.iter().map(|(product, _)| product);
        let (binate, unate) = binate_and_unate(products());
        if !unate.is_empty() {
            // Where the unate literals are 0 there are fewest cubes, and that row implies the rest.
            terms.retain(|(product, _)| !product.0.meets(&unate));
            pending.push(terms);
        } else if binate.is_empty() {
            rows.push(terms.iter().filter_map(|&(_, tag)| tag).collect());
        } else {
            let literal = best_split(products(), &binate);
            pending.extend([literal, literal ^ 1].map(|l| cofactor(&terms, &Product::single(l))));
        }
    }
    Some(())
}

fn cofactor(terms: &[Term], region: &Product) -> Vec<Term> {
    terms.iter().filter_map(|(product, tag)| Some((product.within(region)?, *tag))).collect()
}
