//! Builds a function in many ways, and chooses the least sensitive.

mod function;

#[cfg(fuzzing)]
pub use function::Specification;
