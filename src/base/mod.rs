//! What every other module may use.
//!
//! - `error` is the one error type. Its text is a `message`, which can name an `option`.
//! - `wording` has lists, counts and did-you-mean, and `units` parses and shows quantities.
//! - `file` loads an input, and `output` writes files whole or not at all.
//! - `monitor` reports progress and cancels, `pattern` matches names such as `data[*]`, and
//!   `schema` derives the JSON Schema of a file format.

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
