//! Sums of products with several outputs, and their minimisation in the manner of Espresso.
//!
//! - `set` and `cube` are the data: sets of literals, products, and cubes.
//! - `collapse` turns any function into a sum of products.
//! - `partial` is a function with don't-cares, and the entry to the minimiser.
//! - `minimise` is the minimiser's loop. `expand` and `irredundant` are two of its passes, `problem`
//!   has the checks that they share, and `hitting` solves their covering problems.
//! - `sum` tests a single sum for tautology, and complements it.
//! - `work` limits the effort.

mod collapse;
mod cube;
mod expand;
mod hitting;
mod irredundant;
mod minimise;
mod partial;
mod problem;
mod set;
mod sum;
#[cfg(test)]
mod tests;
mod work;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

pub use collapse::{Overflow, collapse};
pub use cube::{Cube, Product};
pub use partial::PartialFunction;
pub use set::Set;
pub use work::Work;

/// A sum of products for each output. No two cubes have the same product, and each has an output.
///
/// An output without a cube is 0; one with a cube of no literals is 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cover {
    inputs: usize,
    outputs: usize,
    cubes: Vec<Cube>,
}

impl Cover {
    /// The cover of `cubes` in their order, with equal products merged into the first.
    pub fn new(inputs: usize, outputs: usize, cubes: impl IntoIterator<Item = Cube>) -> Self {
        let mut merged = IndexMap::<Product, Set, FxBuildHasher>::default();
        for cube in cubes.into_iter().filter(|cube| !cube.outputs.is_empty()) {
            merged.entry(cube.product).or_default().extend(&cube.outputs);
        }
        let cubes = merged.into_iter().map(|(product, outputs)| Cube { product, outputs });
        Self { inputs, outputs, cubes: cubes.collect() }
    }

    /// The cover with one output for each of `sums`.
    pub fn of_sums(inputs: usize, sums: &[impl AsRef<[Product]>]) -> Self {
        let cubes = sums.iter().enumerate().flat_map(|(output, sum)| {
            let cube = move |product| Cube { product, outputs: Set::from_iter([output]) };
            sum.as_ref().iter().cloned().map(cube)
        });
        Self::new(inputs, sums.len(), cubes)
    }

    /// The number of inputs, whether or not a product reads each.
    pub fn inputs(&self) -> usize {
        self.inputs
    }

    /// The number of outputs.
    pub fn outputs(&self) -> usize {
        self.outputs
    }

    pub fn cubes(&self) -> &[Cube] {
        &self.cubes
    }

    /// The number of literals in all products.
    pub fn literals(&self) -> usize {
        self.cubes.iter().map(|cube| cube.product.rank()).sum()
    }

    /// The products of each output.
    pub fn sums(&self) -> Vec<Vec<Product>> {
        let mut sums = vec![Vec::new(); self.outputs];
        for cube in &self.cubes {
            cube.outputs().for_each(|output| sums[output].push(cube.product.clone()));
        }
        sums
    }
}
