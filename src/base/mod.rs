//! What every other module may use: errors, units, patterns, progress and files.

pub mod error;
pub mod file;
pub mod message;
pub mod monitor;
pub mod option;
pub mod output;
pub mod pattern;
pub mod schema;
pub mod units;
pub mod wording;
