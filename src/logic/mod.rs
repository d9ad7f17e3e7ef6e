//! Boolean functions of a few pins: what a gate computes, apart from any netlist.

pub mod bdd;
mod builder;
mod count;
pub mod cover;
mod function;
mod primitive;
mod recognise;
mod ternary;
mod truth_table;

pub use builder::Builder;
pub use count::Census;
pub use function::{Algebra, Function, Literal, Words};
pub use primitive::Primitive;
pub use ternary::Ternary;
pub use truth_table::{TruthTable, counting_word};
