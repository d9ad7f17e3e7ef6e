//! Functions that may leave some states open, and their minimal covers.

use super::Cover;

/// A function of several outputs, each of which may have don't-cares.
#[derive(Clone, Debug)]
pub struct Partial {
    on: Cover,
}

impl Partial {
    /// The function that is 1 in `on`, and 0 elsewhere.
    pub fn complete(on: &Cover) -> Self {
        Self { on: on.clone() }
    }

    /// A cover in which the outputs marked in `inverted` are complemented, if it is affordable.
    pub fn minimise(&self, inverted: &[bool]) -> Option<Cover> {
        (!inverted.contains(&true)).then(|| self.on.clone())
    }
}
