//! Writes results as text, JSON, CSV, Markdown, HTML and SVG.
//!
//! `format` has the public [`Report`] trait. A report for people is made of the facts, sections
//! and tables of `document`, which `text`, `markdown` and `html` render. `json` and `csv` write
//! data, and `plot` draws SVG.
//!
//! Each kind of result has a file that words it and lists its formats, except that `stored` lists
//! those of `analysis`, `synthesis`, `hardening` and `comparison`. `facts` and `figures` hold the
//! wording that several reports share, and `limit` words the outcome of a check against a limit.

mod analysis;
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
mod json;
mod limit;
mod markdown;
mod plot;
mod stored;
mod summary;
mod synthesis;
mod synthesis_csv;
mod text;
mod weak_points;

pub use dont_touch::dont_touch_script;
pub use format::{Report, ReportFormat, ReportOptions};
pub use hardening::name_map_csv;
pub use json::json;

// TEMPORARY from here to the end of the file, with conversion_old.rs.
mod conversion_old;
pub use self::temporary::{
    csv as cell_rate_csv, csv as cells_csv, csv as fan_in_csv, csv as weak_points_csv, model,
    settings_file_use, text as cell_rate_text, text as cells_text, text as equivalence_text,
    text as explanation_text, text as fan_in_text, text as weak_points_text,
};
pub use crate::reliability::cell_rate::{
    CellRate as OneCell, EnvironmentRate as InEnvironment, UpsetRate as Events,
};
pub use conversion_old::{Conversion, conversion_text};
mod temporary {
    use super::{Report, ReportFormat};
    use std::io::{Result, Write};
    pub fn text(out: &mut impl Write, result: &impl Report) -> Result<()> {
        result.write_report(out, &ReportFormat::Text.into())
    }
    pub fn csv(out: &mut impl Write, result: &impl Report) -> Result<()> {
        result.write_report(out, &ReportFormat::Csv.into())
    }
    pub fn settings_file_use(file: &crate::result::SettingsFileUsed) -> String {
        file.to_string()
    }
    pub mod model {
        use super::*;
        pub use super::{csv as summary_csv, text as summary_text};
        pub use crate::reliability::summary::{
            Field, Setting, Summary, SummaryTable as Table, Value,
        };
        pub fn check_plot(summary: &Summary, _: &Table) -> crate::Result<()> {
            summary.check_report(ReportFormat::Svg)
        }
        pub fn summary_svg(out: &mut impl Write, summary: &Summary, _: &Table) -> Result<()> {
            summary.write_report(out, &ReportFormat::Svg.into())
        }
    }
}
