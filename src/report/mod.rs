//! Writes results as text, JSON, CSV, Markdown, HTML and SVG.
//!
//! `format` has the public [`Report`] trait. A report for people is made of the facts, sections
//! and tables of `document`, after an `opening`, which `text`, `markdown` and `html` render. `json` and `csv` write
//! data, and `plot` draws SVG.
//!
//! Each kind of result has a file that words it and lists its formats, except that `stored` lists
//! those of `analysis`, `campaign`, `synthesis`, `hardening` and `comparison`. `facts` and `figures`
//! hold the wording that several reports share, and `limit` words the outcome of a check against a
//! limit.
//! `dont_touch` writes the script and the name map that go beside a hardened netlist.

mod analysis;
mod campaign;
mod cell_rate;
mod cells;
mod comparison;
mod conversion;
mod csv;
mod document;
mod dont_touch;
mod equivalence;
mod explanation;
mod facts;
mod fan_in;
mod figures;
mod format;
mod hardening;
mod html;
mod injection;
mod json;
mod limit;
mod markdown;
mod opening;
mod plot;
mod pulse;
mod spacing;
mod stored;
mod summary;
mod synthesis;
mod synthesis_csv;
mod text;
mod weak_points;

pub use format::{Report, ReportFormat, ReportOptions};
use json::json;
