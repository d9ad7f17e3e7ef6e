//! The integer counts of a run: for each site, and as weighted sums in batches.
//!
//! Sites share their vectors, so the error of a sum cannot be had from the errors of its terms. It
//! comes from the spread of the sum between batches. A batch is every eighth word of one page,
//! which is what one word of a vector register adds up anyway, at any block width.

use fearless_simd::{Simd, SimdBase, u64x8};

use super::block::{Block, ROW, ROW_WORDS};
use super::{PAGE, Program};
use crate::netlist::NodeId;

/// The value at which a site can be struck.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Risk {
    One,
    Zero,
    Either,
}

/// What was counted at one node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub vectors: u64,
    /// Vectors in which the node is 1.
    pub ones: u64,
    /// Vectors in which its flip is seen.
    pub seen: u64,
    /// Vectors in which it is 1 and its flip is seen.
    pub seen_ones: u64,
}

impl Counts {
    fn new(vectors: u64, [ones, seen, seen_ones]: [u64; 3], inverted: bool) -> Self {
        if inverted {
            Self { vectors, ones: vectors - ones, seen, seen_ones: seen - seen_ones }
        } else {
            Self { vectors, ones, seen, seen_ones }
        }
    }

    /// Vectors in which the node is at risk.
    pub fn exposed(self, risk: Risk) -> u64 {
        match risk {
            Risk::One => self.ones,
            Risk::Zero => self.vectors - self.ones,
            Risk::Either => self.vectors,
        }
    }

    /// Vectors in which it is at risk and its flip is seen.
    pub fn observed(self, risk: Risk) -> u64 {
        match risk {
            Risk::One => self.seen_ones,
            Risk::Zero => self.seen - self.seen_ones,
            Risk::Either => self.seen,
        }
    }
}

/// Sites that enter the same sums in the same way.
#[derive(Clone, Debug)]
pub struct Class {
    pub risk: Risk,
    pub weight: f64,
    /// The sums that they enter.
    pub sums: Vec<u32>,
}

/// Weighted sums over sites, whose spread is wanted.
#[derive(Clone, Debug, Default)]
pub struct Sums {
    pub count: usize,
    pub classes: Vec<Class>,
}

/// Weights are counted in these parts of 1, so that batches add up to the same bits in any order.
/// The rounding touches only the width of an interval, never the figure inside it.
const WEIGHT_PARTS: f64 = 4096.0;

/// Σx, Σx² and Σxn over batches, where x is a batch's sum and n its vectors.
type Moments = [u128; 3];

#[derive(Clone, Debug)]
pub struct Tally {
    pub vectors: u64,
    /// The effort so far, in rows of vector work. It depends on nothing but program and vectors.
    pub work: u64,
    ops: Vec<[u64; 3]>,
    /// The open page's counts in each batch: for each class, of its plain and its inverted sites.
    page: Vec<[[u64; ROW_WORDS]; 3]>,
    /// For each sum, of its exposed and of its observed counts.
    moments: Vec<[Moments; 2]>,
    pub batches: u64,
    /// Σn² over batches.
    squared_sizes: u128,
}

impl Tally {
    pub(super) fn new(program: &Program, sums: &Sums) -> Self {
        Self {
            vectors: 0,
            work: 0,
            ops: vec![[0; 3]; program.ops.len()],
            page: vec![[[0; ROW_WORDS]; 3]; 2 * sums.classes.len()],
            moments: vec![[[0; 3]; 2]; sums.count],
            batches: 0,
            squared_sizes: 0,
        }
    }

    /// Adds one block's counts at the operation `op`, which carries sites of the given `classes`.
    #[inline(always)]
    pub(super) fn add<S: Simd>(
        &mut self,
        simd: S,
        op: usize,
        classes: &[u32],
        counts: [u64x8<S>; 3],
    ) {
        // No count of a block reaches 2^16, so one horizontal sum serves all three.
        let packed = simd.reduce_sum_u64x8(counts[0] | counts[1] << 16 | counts[2] << 32);
        for (kind, total) in self.ops[op].iter_mut().enumerate() {
            *total += packed >> (16 * kind) & 0xffff;
        }
        for &class in classes {
            for (batches, count) in self.page[class as usize].iter_mut().zip(counts) {
                (u64x8::load_array_ref(simd, batches) + count).store_array(batches);
            }
        }
    }

    /// Ends a page of `vectors` vectors. `members` is the number of sites behind each of `page`.
    pub(super) fn close_page(&mut self, vectors: u64, sums: &Sums, members: &[u64]) {
        let valid = Block::<{ (PAGE / ROW) as usize }>::first(vectors);
        let size =
            |batch: usize| valid.0.iter().map(|row| u64::from(row[batch].count_ones())).sum();
        let sizes: [u64; ROW_WORDS] = std::array::from_fn(size);
        self.vectors += vectors;
        self.batches += sizes.iter().filter(|&&size| size > 0).count() as u64;
        self.squared_sizes += sizes.iter().map(|&size| u128::from(size * size)).sum::<u128>();

        let mut totals = vec![[[0u64; ROW_WORDS]; 2]; sums.count];
        for (index, page) in self.page.iter_mut().enumerate().filter(|&(i, _)| members[i] > 0) {
            let (class, page) = (&sums.classes[index / 2], std::mem::take(page));
            let weight = (class.weight * WEIGHT_PARTS).round() as u64;
            for (batch, size) in sizes.into_iter().enumerate() {
                let counts =
                    Counts::new(size * members[index], page.map(|c| c[batch]), index % 2 == 1);
                for &sum in &class.sums {
                    totals[sum as usize][0][batch] += weight * counts.exposed(class.risk);
                    totals[sum as usize][1][batch] += weight * counts.observed(class.risk);
                }
            }
        }
        for (moments, batches) in
            self.moments.as_flattened_mut().iter_mut().zip(totals.as_flattened())
        {
            for (&x, n) in batches.iter().zip(sizes) {
                let (x, n) = (u128::from(x), u128::from(n));
                *moments = [moments[0] + x, moments[1] + x * x, moments[2] + x * n];
            }
        }
    }

    /// Moves the open page of `other` into this one's.
    pub(super) fn take_page(&mut self, other: &mut Self) {
        self.add_page(other);
        other.page.fill([[0; ROW_WORDS]; 3]);
    }

    fn add_page(&mut self, other: &Self) {
        let pairs = self.page.as_flattened_mut().as_flattened_mut().iter_mut();
        pairs
            .zip(other.page.as_flattened().as_flattened())
            .for_each(|(mine, theirs)| *mine += theirs);
    }

    pub(super) fn absorb(&mut self, other: &Self) {
        fn add<T: Copy + std::ops::AddAssign>(mine: &mut [[T; 3]], theirs: &[[T; 3]]) {
            let pairs = mine.as_flattened_mut().iter_mut().zip(theirs.as_flattened());
            pairs.for_each(|(mine, &theirs)| *mine += theirs);
        }
        add(&mut self.ops, &other.ops);
        self.add_page(other);
        add(self.moments.as_flattened_mut(), other.moments.as_flattened());
        self.vectors += other.vectors;
        self.work += other.work;
        self.batches += other.batches;
        self.squared_sizes += other.squared_sizes;
    }

    /// The counts at a site. At a node that is only watched, nothing but `ones` has a meaning.
    pub fn counts(&self, program: &Program, node: NodeId) -> Counts {
        let wire = program.wires[node.index()];
        debug_assert!(program.ops[wire.index()].counted);
        Counts::new(self.vectors, self.ops[wire.index()], wire.inverted())
    }

    /// Of a sum's exposed and observed means, as ratio estimates, since batches may differ in size.
    pub fn standard_errors(&self, sum: usize) -> [f64; 2] {
        let (vectors, batches) = (self.vectors as f64, self.batches as f64);
        self.moments[sum].map(|moments| {
            let [x, xx, xn] = moments.map(|moment| moment as f64);
            let mean = x / vectors;
            let residual =
                (xx - 2.0 * mean * xn + mean * mean * self.squared_sizes as f64).max(0.0);
            let deviation = (residual * batches / (batches - 1.0).max(1.0)).sqrt();
            deviation / vectors / WEIGHT_PARTS
        })
    }
}
