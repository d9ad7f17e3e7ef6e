//! What a cover must contain and must avoid, and the tests of a cube that the passes share.

use super::sum::{cofactor, enclose_gaps, is_tautology};
use super::{Cover, Cube, Product, Set, Work};

/// Steps for one check of one cube. If they run out, it gives the answer that keeps the cover
/// correct.
pub const CHECK_STEPS: usize = 10_000_000;

/// The bounds on one output.
#[derive(Clone, Copy, Debug)]
pub struct Output<'a> {
    pub on: &'a [Product],
    /// Absent if it is too large. It is then whatever is in neither `on` nor `dont_care`.
    pub off: Option<&'a [Product]>,
    /// Products that do not meet the off-set.
    pub dont_care: &'a [Product],
    /// Whether some state may be neither on nor off.
    pub is_open: bool,
}

/// A function to cover, and the part of the cover that is settled.
#[derive(Debug)]
pub struct Problem<'a> {
    pub inputs: usize,
    pub outputs: Vec<Output<'a>>,
    /// The cubes of all the off-sets.
    pub blockers: Vec<Cube>,
    /// The outputs whose off-sets are absent.
    pub unbounded: Set,
    /// Cubes that are in the cover whatever else is, and that the passes leave alone.
    pub settled: Vec<Cube>,
}

impl<'a> Problem<'a> {
    pub fn new(inputs: usize, outputs: Vec<Output<'a>>) -> Self {
        let off: Vec<&[Product]> = outputs.iter().map(|o| o.off.unwrap_or_default()).collect();
        let blockers = Cover::of_sums(inputs, &off).cubes;
        let unbounded = (0..outputs.len()).filter(|&index| outputs[index].off.is_none()).collect();
        Self { inputs, outputs, blockers, unbounded, settled: Vec::new() }
    }

    /// Whether `product` is sure to avoid the off-set of `output`.
    pub fn allows(&self, product: &Product, output: usize, work: &mut Work) -> bool {
        let Output { on, off, dont_care, .. } = self.outputs[output];
        if let Some(off) = off {
            work.charge(off.len());
            return !off.iter().any(|zero| zero.meets(product));
        }
        work.charge(on.len() + dont_care.len());
        let inside = cofactor(on.iter().chain(dont_care), product);
        work.at_most(CHECK_STEPS, |work| is_tautology(inside, work)) == Some(true)
    }

    /// The parts of `product` that `output` needs covered. They are taken from the on-set, because
    /// a PLA that lists on-set and off-set gives its don't-cares only as a costly complement.
    pub fn needed(&self, product: &Product, output: usize, work: &mut Work) -> Vec<Product> {
        let Output { on, is_open, .. } = self.outputs[output];
        if !is_open {
            return vec![product.clone()];
        }
        work.charge(on.len());
        on.iter().filter_map(|one| one.and(product)).collect()
    }

    /// The settled cubes, and the others of `cubes`, that overlap the one at `index`.
    pub fn neighbours<'b>(
        &'b self,
        cubes: &'b [Cube],
        index: usize,
        work: &mut Work,
    ) -> Vec<&'b Cube> {
        work.charge(cubes.len() + self.settled.len());
        let others = cubes[..index].iter().chain(&cubes[index + 1..]).chain(&self.settled);
        others.filter(|other| other.meets(&cubes[index])).collect()
    }

    /// Whether `others` are sure to cover all that `output` needs of `product`.
    pub fn is_covered(
        &self,
        product: &Product,
        output: usize,
        others: &[&Cube],
        work: &mut Work,
    ) -> bool {
        work.at_most(CHECK_STEPS, |work| {
            self.needed(product, output, work).iter().all(|region| {
                work.charge(others.len());
                is_tautology(cofactor(feeding(others, output), region), work) == Some(true)
            })
        })
    }

    /// The smallest cube that contains what only `cube` covers, and none of `others`. It has no
    /// outputs if there is nothing of the kind.
    pub fn reduced(&self, cube: &Cube, others: &[&Cube], work: &mut Work) -> Cube {
        let (mut product, mut outputs) = (None::<Product>, Set::default());
        for output in cube.outputs() {
            let mut hull = None;
            let finished = work.at_most(CHECK_STEPS, |work| {
                self.needed(&cube.product, output, work).into_iter().try_for_each(|region| {
                    work.charge(others.len());
                    let inside = cofactor(feeding(others, output), &region);
                    enclose_gaps(inside, region, &mut hull, work)
                })
            });
            if let Some(hull) = finished.map_or(Some(cube.product.clone()), |()| hull) {
                product = Some(product.map_or(hull.clone(), |product| product.hull(&hull)));
                outputs.insert(output);
            }
        }
        Cube { product: product.unwrap_or_default(), outputs }
    }
}

fn feeding<'a>(cubes: &[&'a Cube], output: usize) -> impl Iterator<Item = &'a Product> {
    cubes.iter().filter(move |cube| cube.outputs.contains(output)).map(|cube| &cube.product)
}
