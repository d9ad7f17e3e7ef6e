//! Public names.

pub use crate::explain::{explain, result as explanation};
pub use crate::verify::equivalence::verify;
pub use crate::verify::result as verification;
pub use crate::verify::{CheckOptions, DesignPair, VerifyOptions, check, read_pair, verify_pair};
