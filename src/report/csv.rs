//! Writes CSV in which a spreadsheet takes no name for a formula.

use std::io::{self, Write};

use serde::Serialize;

use crate::analysis::result::Interval;
pub use crate::base::wording::csv_text;

/// Writes the `headings`, and then each of `rows`. Tuples and arrays in a row are flattened.
pub fn write_csv(
    out: &mut impl Write,
    headings: impl IntoIterator<Item = impl AsRef<[u8]>>,
    rows: impl IntoIterator<Item = impl Serialize>,
) -> io::Result<()> {
    let mut table = csv::WriterBuilder::new().has_headers(false).from_writer(out);
    table.write_record(headings).map_err(csv_io_error)?;
    rows.into_iter().try_for_each(|row| table.serialize(row)).map_err(csv_io_error)?;
    table.flush()
}

/// The two fields of an interval, which are empty for an exact figure.
pub fn ends(interval: Option<Interval>) -> [Option<f64>; 2] {
    interval.map_or([None; 2], |ends| ends.map(Some))
}

/// The I/O error inside a CSV error, so that a closed pipe is still recognised as one.
pub fn csv_io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}
