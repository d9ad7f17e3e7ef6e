//! Checks that memory is available before a large input is loaded or flattened.
//!
//! An allocation that fails later would abort the process with no explanation.

use std::fmt::Display;
use std::hint::black_box;

use crate::{Error, ErrorKind, Result};

/// Anything smaller is assumed to fit.
const SMALL_BYTES: u64 = 64 << 20;

/// Fails if the system would not grant the `bytes` that `subject` is thought to need.
///
/// The memory is never touched, so this is quick. It sees a cap on the address space and a need
/// beyond the whole machine, but not a container's quota.
pub fn check(bytes: u64, subject: impl Display) -> Result<()> {
    let mut probe = Vec::<u8>::new();
    let size = usize::try_from(bytes).unwrap_or(usize::MAX);
    if bytes < SMALL_BYTES || probe.try_reserve_exact(size).is_ok() {
        // An allocation that nothing uses would be optimized away.
        black_box(probe);
        return Ok(());
    }
    let gibibytes = bytes as f64 / f64::from(1 << 30);
    Err(Error::new(
        ErrorKind::Limit,
        format!("{subject} needs about {gibibytes:.1} GiB of memory, which the system refuses"),
        "raise `ulimit -v`, use a larger machine, or take a part of the design",
    ))
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_what_cannot_be_had_is_refused() {
        assert!(super::check(super::SMALL_BYTES, "this").is_ok());
        let error = super::check(1 << 60, "this").unwrap_err();
        assert!(error.cause().starts_with("this needs about 1073741824.0 GiB of memory"));
    }
}
