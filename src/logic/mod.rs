//! Boolean functions of a few pins: what a gate computes, apart from any netlist.

mod aig;
pub mod bdd;
mod builder;
mod count;
pub mod cover;
mod function;
mod graph;
mod primitive;
mod recognise;
pub mod sat;
mod ternary;
mod truth_table;

pub use aig::Aig;
pub use builder::Builder;
pub use count::Census;
pub use function::{Algebra, Function, Literal, Words};
pub use graph::{Edge, Graph, Step, balanced};
pub use primitive::Primitive;
pub use ternary::Ternary;
pub use truth_table::{TruthTable, counting_word};
