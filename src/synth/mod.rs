//! Builds a function in many ways, and chooses the least sensitive.

mod function;

pub use function::Specification;
