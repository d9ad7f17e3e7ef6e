//! Public names.

pub use crate::compare::{Limit, LimitCheck};
pub use crate::report::{Report, ReportFormat, ReportOptions};
pub use crate::stored::StoredResult;
