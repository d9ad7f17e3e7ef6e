//! The two-level forms of a function, and the limit on their size.

use std::fmt;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Specification;
use crate::logic::cover::{Cover, Cube, Product, Set};
use crate::logic::{Builder, Census};

/// The most literals of a form whose gates can still be built and measured in seconds.
pub const LITERALS: usize = 100_000;

/// The most cubes whose minterms are still counted once the form is known to be too large.
const QUICK_CUBES: usize = 200;
/// Keeps a count of minterms, and its product with a rank, within the range of a float.
const MOST_DOUBLINGS: usize = 900;

/// A way to write a function as sums of products.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Form {
    /// The perfect form: one product for each minterm of the on-set.
    Sdnf,
    /// The products as they were given.
    Given,
    /// As few products as the minimiser finds.
    Minimal,
}

impl Form {
    pub(crate) const ALL: [Self; 3] = [Self::Sdnf, Self::Given, Self::Minimal];

    /// Its name in reports and options.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sdnf => "sdnf",
            Self::Given => "given",
            Self::Minimal => "minimal",
        }
    }
}

/// The size of a form that is past the limit. It displays as a sentence without a remedy.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TooLarge {
    pub form: Form,
    pub products: f64,
    pub literals: f64,
    /// Whether the size is exact, and not just a lower bound.
    pub exact: bool,
}

impl fmt::Display for TooLarge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "the form {} has {}{} products with {} literals, and the limit is {LITERALS} literals",
            self.form.name(),
            if self.exact { "" } else { "at least " },
            amount(self.products),
            amount(self.literals),
        )
    }
}

/// A count in full while a float holds it exactly, and else rounded.
pub fn amount(count: f64) -> String {
    match count {
        ..1e15 => format!("{count:.0}"),
        ..1e300 => format!("{count:.2e}"),
        _ => "over 1e300".to_owned(),
    }
}

impl Specification {
    /// The cover of the function in one form.
    pub(crate) fn form(&self, form: Form) -> Result<Cover, TooLarge> {
        let cover = match form {
            Form::Sdnf => return self.perfect(),
            Form::Given => self.given.clone(),
            Form::Minimal => {
                let minimise = || self.function.minimise(&[]).expect("no output is complemented");
                self.minimal.get_or_init(minimise).clone()
            }
        };
        let (products, literals) = (cover.cubes().len() as f64, cover.literals() as f64);
        if cover.literals() > LITERALS {
            return Err(TooLarge { form, products, literals, exact: true });
        }
        Ok(cover)
    }

    /// A minimal cover in which each output marked in `inverted` is the complement of the
    /// function's. `None` if such a complement is too large.
    pub(crate) fn minimal_with(&self, inverted: &[bool]) -> Option<Cover> {
        if !inverted.contains(&true) {
            return self.form(Form::Minimal).ok();
        }
        self.function.minimise(inverted).filter(|cover| cover.literals() <= LITERALS)
    }

    fn perfect(&self) -> Result<Cover, TooLarge> {
        // Outputs share minterms only if they have the same inputs.
        let mut groups = IndexMap::<Set, Vec<Cube>>::new();
        if self.is_netlist {
            for (output, sum) in self.given.sums().into_iter().enumerate() {
                let support = sum.iter().flat_map(Product::literals).map(|(input, _)| input);
                let group = groups.entry(support.collect()).or_default();
                let cube = |product| Cube { product, outputs: Set::from_iter([output]) };
                group.extend(sum.into_iter().map(cube));
            }
        } else {
            groups.insert((0..self.given.inputs()).collect(), self.given.cubes().to_vec());
        }
        let mut size = TooLarge { form: Form::Sdnf, products: 0.0, literals: 0.0, exact: true };
        for (support, cubes) in &groups {
            let (count, exact) = if size.literals > LITERALS as f64 && cubes.len() > QUICK_CUBES {
                (least_minterms(cubes, support.len()), false)
            } else {
                count_minterms(cubes, support.len())
            };
            size.products += count;
            size.literals += count * support.len() as f64;
            size.exact &= exact;
        }
        if size.literals > LITERALS as f64 || !size.exact {
            return Err(size);
        }
        let mut minterms = IndexMap::<Product, Set>::new();
        for (support, cubes) in &groups {
            for cube in cubes {
                for minterm in minterms_of(&cube.product, support) {
                    minterms.entry(minterm).or_default().extend(&cube.outputs);
                }
            }
        }
        minterms.sort_keys();
        let cubes = minterms.into_iter().map(|(product, outputs)| Cube { product, outputs });
        Ok(Cover::new(self.given.inputs(), self.given.outputs(), cubes))
    }
}

/// The states of `inputs` inputs in which one of `cubes` is 1, and whether that is exact rather
/// than a lower bound.
fn count_minterms(cubes: &[Cube], inputs: usize) -> (f64, bool) {
    let census = || {
        let mut builder = Builder::default();
        let products: Vec<_> = cubes.iter().map(|cube| cube.product.build(&mut builder)).collect();
        let sum = builder.or(products);
        Census::of(&builder.extract(sum).0)
    };
    if cubes.iter().all(|cube| cube.product.rank() == inputs) {
        let distinct: FxHashSet<&Product> = cubes.iter().map(|cube| &cube.product).collect();
        (distinct.len() as f64, true)
    } else if let Some(census) = (inputs <= MOST_DOUBLINGS).then(census).flatten() {
        (census.ones * 2f64.powi(inputs as i32), true)
    } else {
        (least_minterms(cubes, inputs), false)
    }
}

/// The minterms of the largest of `cubes`.
fn least_minterms(cubes: &[Cube], inputs: usize) -> f64 {
    let free = cubes.iter().map(|cube| (inputs - cube.product.rank()).min(MOST_DOUBLINGS));
    free.max().map_or(0.0, |free| 2f64.powi(free as i32))
}

fn minterms_of(product: &Product, support: &Set) -> impl Iterator<Item = Product> {
    let read: Set = product.literals().map(|(input, _)| input).collect();
    let free: Vec<usize> = support.without(&read).iter().collect();
    (0..1usize << free.len()).map(move |state| {
        let chosen = free.iter().enumerate().map(|(bit, &input)| (input, state >> bit & 1 == 1));
        product.literals().chain(chosen).collect()
    })
}
