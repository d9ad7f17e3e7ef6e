//! Tables for people and for spreadsheets. In both, users' names stay text.

use std::borrow::Cow;
use std::io::{self, Write};

use comfy_table::{CellAlignment, Table, presets};

use crate::base::wording::printable;

/// Writes aligned columns. A heading that starts with `<` is that of a left-aligned column.
pub fn text_table(
    out: &mut impl Write,
    headings: &[&str],
    rows: impl IntoIterator<Item = Vec<String>>,
) -> io::Result<()> {
    let mut table = Table::new();
    table.load_style(presets::NOTHING);
    table.add_row(headings.iter().map(|heading| heading.trim_start_matches('<')));
    for row in rows {
        table.add_row(row.iter().map(|cell| printable(cell)));
    }
    for (column, heading) in table.column_iter_mut().zip(headings) {
        column.set_padding((2, 0));
        if !heading.starts_with('<') {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table.lines().try_for_each(|line| writeln!(out, "{}", line.trim_end()))
}

/// `name` as a CSV field that no spreadsheet takes for a formula. A name that starts with the
/// guarding apostrophe gets one too, so that dropping one always gives the name back.
pub fn csv_text(name: &str) -> Cow<'_, str> {
    if name.starts_with(['=', '+', '-', '@', '\t', '\r', '\'']) {
        format!("'{name}").into()
    } else {
        name.into()
    }
}

/// The I/O error inside a CSV error, so that a closed pipe is still recognised as one.
pub fn csv_io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}
