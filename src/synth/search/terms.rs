//! A cover as a graph of wide conjunctions, before any gate is chosen.

use std::ops::Not;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::groups::{self, Grouping};
use crate::logic::cover::Product;

/// An input or a term, or its complement. Inputs are numbered first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Item(u32);

impl Item {
    /// The complement if `phase` is [`FALSE`](super::tree::FALSE).
    pub fn new(node: usize, phase: usize) -> Self {
        Self((2 * node + phase) as u32)
    }

    pub fn node(self) -> usize {
        self.index() / 2
    }

    /// The phase in which the node itself carries this item.
    pub fn phase(self) -> usize {
        self.index() % 2
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Item {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// One way to write an output: as a sum of products, or as the complement of one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OutputSum {
    pub products: Vec<Product>,
    pub inverted: bool,
}

impl OutputSum {
    /// The most inputs that one of its gates could have.
    pub fn widest(&self) -> usize {
        self.products.iter().map(Product::rank).fold(self.products.len(), usize::max)
    }
}

/// The conjunction of one or more items.
#[derive(Clone, Debug)]
pub struct Term {
    pub items: Vec<Item>,
    /// Whether it is the complement of a sum or of a part of one, and not a product.
    pub in_sum: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Output {
    Constant(bool),
    Item(Item),
}

#[derive(Debug)]
pub struct Terms {
    pub inputs: usize,
    /// Each after the terms that it reads.
    pub terms: Vec<Term>,
    pub outputs: Vec<Output>,
    /// The terms and outputs that read each item.
    pub readers: Vec<usize>,
    /// The groups that were shared or passed over, in products and in sums.
    pub groups: [usize; 2],
    pub work: usize,
}

impl Terms {
    /// The graph of one version of each output, with groups shared among products and among sums.
    pub fn new(
        inputs: usize,
        versions: &[&OutputSum],
        grouping: [Grouping; 2],
        limit: usize,
    ) -> Self {
        let (terms, outputs, readers) = Default::default();
        let mut graph = Self { inputs, terms, outputs, readers, groups: [0; 2], work: 0 };
        let constant = |version: &OutputSum| {
            let always = version.products.iter().any(|product| product.rank() == 0);
            (always || version.products.is_empty()).then_some(always != version.inverted)
        };
        let literals = |product: &Product| -> Vec<Item> {
            product.literals().map(|(input, value)| Item::new(input, usize::from(!value))).collect()
        };
        let varying = || versions.iter().filter(|version| constant(version).is_none());
        let wide = varying().flat_map(|version| &version.products).filter(|p| p.rank() > 1);
        let products: IndexSet<&Product, FxBuildHasher> = wide.collect();
        let rows = products.iter().map(|product| literals(product)).collect();
        let first_product = graph.add_level(rows, false, grouping[0], limit);

        let mut sums = IndexMap::<Vec<Item>, (), FxBuildHasher>::default();
        let complement = |product: &Product| match products.get_index_of(product) {
            Some(index) => !Item::new(first_product + index, 0),
            None => !literals(product)[0],
        };
        let mut sum = |version: &OutputSum| {
            let mut items: Vec<Item> = version.products.iter().map(complement).collect();
            items.sort_unstable();
            sums.insert_full(items, ()).0
        };
        let sum_of: Vec<_> = versions.iter().map(|v| constant(v).ok_or_else(|| sum(v))).collect();
        let first_sum = graph.add_level(sums.into_keys().collect(), true, grouping[1], limit);
        let output = |(version, sum): (&&OutputSum, _)| match sum {
            Ok(value) => Output::Constant(value),
            Err(sum) => Output::Item(Item::new(first_sum + sum, usize::from(!version.inverted))),
        };
        graph.outputs = versions.iter().zip(sum_of).map(output).collect();

        let mut readers = vec![0; 2 * graph.nodes()];
        let read = graph.terms.iter().flat_map(|term| term.items.iter().copied());
        read.chain(graph.output_items()).for_each(|item| readers[item.index()] += 1);
        graph.work += 30 * readers.iter().sum::<usize>();
        Self { readers, ..graph }
    }

    /// Adds the groups that `rows` share, then the rows, and returns the node of the first row.
    fn add_level(
        &mut self,
        mut rows: Vec<Vec<Item>>,
        in_sum: bool,
        grouping: Grouping,
        limit: usize,
    ) -> usize {
        let found = groups::extract(&mut rows, self.nodes(), grouping, limit);
        self.groups[usize::from(in_sum)] = found.considered;
        self.work += found.work;
        let first = self.nodes() + found.groups.len();
        self.terms.extend(found.groups.into_iter().chain(rows).map(|items| Term { items, in_sum }));
        first
    }

    pub fn nodes(&self) -> usize {
        self.inputs + self.terms.len()
    }

    /// The index of the term that `item` reads, unless it is a literal.
    pub fn term(&self, item: Item) -> Option<usize> {
        item.node().checked_sub(self.inputs)
    }

    pub fn output_items(&self) -> impl Iterator<Item = Item> {
        self.outputs.iter().filter_map(|output| match *output {
            Output::Constant(_) => None,
            Output::Item(item) => Some(item),
        })
    }
}
