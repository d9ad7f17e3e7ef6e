//! Multiplies a function out into the rows of a BLIF `.names`, unless they would be too many.
//!
//! The rows of both the on-set and the off-set are counted first, which is cheap. Only the smaller
//! set is built, so a wide NAND is one row, and a cover that was read comes out as it went in.

use crate::logic::{Algebra, Function};

/// Any function may have this many rows, which allows a parity of eleven inputs.
const ROWS: usize = 1 << 10;
/// A large function may have this many rows for each of its operands.
const ROWS_PER_OPERAND: usize = 4;

/// The rows of `function`, each with its line end.
pub fn rows(function: &Function) -> Option<String> {
    let [zeros, ones] = function.evaluate(&mut Counts, &vec![[1, 1]; function.inputs()]);
    let (mut value, limit) = (ones <= zeros, ones.min(zeros));
    if limit > ROWS.max(ROWS_PER_OPERAND * function.size()) {
        return None;
    }
    let pin = |pin| [false, true].map(|value| Some(vec![vec![(pin, value)]]));
    let pins: Vec<Sets> = (0..function.inputs()).map(pin).collect();
    let mut cubes = function.evaluate(&mut Cubes { limit }, &pins)[usize::from(value)].take()?;
    if cubes.is_empty() {
        // Not every reader takes a `.names` that has inputs but no rows.
        (cubes, value) = (vec![Vec::new()], !value);
    }
    let mut text = String::new();
    for cube in cubes {
        let mut row = vec!['-'; function.inputs()];
        cube.iter().for_each(|&(pin, value)| row[pin] = if value { '1' } else { '0' });
        text.extend(row);
        text += if value { " 1\n" } else { " 0\n" };
    }
    Some(text)
}

/// Upper bounds on the number of cubes in the off-set and the on-set.
struct Counts;

impl Algebra for Counts {
    type Value = [usize; 2];

    fn zero(&mut self) -> [usize; 2] {
        [1, 0]
    }

    fn not(&mut self, [zeros, ones]: [usize; 2]) -> [usize; 2] {
        [ones, zeros]
    }

    fn and(&mut self, values: &[[usize; 2]]) -> [usize; 2] {
        values.iter().fold([0, 1], |a, b| [a[0].saturating_add(b[0]), a[1].saturating_mul(b[1])])
    }

    fn xor(&mut self, values: &[[usize; 2]]) -> [usize; 2] {
        values.iter().fold([1, 0], |a, b| {
            [0, 1].map(|odd| {
                a[0].saturating_mul(b[odd]).saturating_add(a[1].saturating_mul(b[1 - odd]))
            })
        })
    }
}

/// Pins and their values, in order.
type Cube = Vec<(usize, bool)>;
/// `None` is a cover past the limit, which the result does not need.
type Cover = Option<Vec<Cube>>;
/// The off-set and the on-set.
type Sets = [Cover; 2];

struct Cubes {
    limit: usize,
}

impl Cubes {
    fn sum<'a>(&self, covers: impl IntoIterator<Item = &'a Cover>) -> Cover {
        let mut sum = Vec::new();
        for cover in covers {
            sum.extend_from_slice(cover.as_ref().filter(|c| sum.len() + c.len() <= self.limit)?);
        }
        Some(sum)
    }

    fn product<'a>(&self, covers: impl IntoIterator<Item = &'a Cover>) -> Cover {
        let mut product: Vec<Cube> = vec![Vec::new()];
        for cover in covers {
            match &cover.as_ref().filter(|c| product.len() * c.len() <= self.limit)?[..] {
                [only] => product.iter_mut().for_each(|cube| cube.extend(only)),
                cubes => {
                    let pairs = product.iter().flat_map(|a| cubes.iter().map(move |b| [&a[..], b]));
                    product = pairs.map(|pair| pair.concat()).collect();
                }
            }
        }
        product.retain_mut(|cube| {
            cube.sort_unstable();
            cube.dedup();
            cube.windows(2).all(|pair| pair[0].0 != pair[1].0)
        });
        Some(product)
    }
}

impl Algebra for Cubes {
    type Value = Sets;

    fn zero(&mut self) -> Sets {
        [Some(vec![Vec::new()]), Some(Vec::new())]
    }

    fn not(&mut self, [zeros, ones]: Sets) -> Sets {
        [ones, zeros]
    }

    fn and(&mut self, values: &[Sets]) -> Sets {
        [
            self.sum(values.iter().map(|sets| &sets[0])),
            self.product(values.iter().map(|sets| &sets[1])),
        ]
    }

    fn xor(&mut self, values: &[Sets]) -> Sets {
        values[1..].iter().fold(values[0].clone(), |a, b| {
            [0, 1].map(|odd| {
                self.sum(&[self.product([&a[0], &b[odd]]), self.product([&a[1], &b[1 - odd]])])
            })
        })
    }
}
