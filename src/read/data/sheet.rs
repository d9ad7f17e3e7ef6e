//! A table of numbers in CSV, as a spreadsheet of any country saves it.
//!
//! The header is the first row that has the wanted columns, which also settles the separator. The
//! table as a whole shows its decimal sign; where it does not, `1,234` is refused, not guessed.

use std::ops::Range;

use super::DataFile;
use super::number::{Decimal, split_unit};
use crate::base::units::Dimension;
use crate::base::wording::list;
use crate::{Error, Result};

/// How far down a header is looked for.
const TITLE_ROWS: usize = 200;

#[derive(Clone, Debug, Default)]
struct Cell {
    text: String,
    span: Range<usize>,
}

/// One column, as its heading describes it.
#[derive(Clone, Debug)]
pub struct Column {
    /// Which of the accepted names its heading uses.
    pub name: &'static str,
    /// From `dose (krad)`, `dose [krad]`, `dose, krad`, `dose_krad`, or a row below the header.
    pub unit: Option<String>,
    index: usize,
}

/// The rows below a header, without the empty ones and those that open with `#`.
pub struct Sheet<'a> {
    file: &'a DataFile,
    header: Vec<Cell>,
    units: Vec<Cell>,
    rows: Vec<Vec<Cell>>,
    decimal: Option<Decimal>,
}

impl DataFile {
    /// The table that has a column for each of `wanted`, under any of that entry's names.
    ///
    /// Names are in lower case, with spaces between words. `example` is a header that would do.
    pub fn sheet(&self, wanted: &[&[&'static str]], example: &str) -> Result<Sheet<'_>> {
        let is_header = |row: &Vec<Cell>| {
            let has = |names| row.iter().any(|cell| heading(&cell.text, names).is_some());
            wanted.iter().all(|names| has(names))
        };
        let found = b",;\t|".iter().filter_map(|&separator| {
            let mut top = self.rows(separator).take(TITLE_ROWS).enumerate();
            let (at, header) = top.find(|(_, row)| is_header(row))?;
            let below: Vec<Vec<Cell>> = self.rows(separator).skip(at + 1).take(3).collect();
            // A title may name the columns too, but has no numbers right below it.
            let numbers = below.iter().flatten().filter(|cell| is_numeric(cell)).count();
            // Decimal commas split rows too, but not into as many cells as the header has.
            let fits = below.iter().all(|row| row.len() <= header.len());
            Some(((fits, numbers), separator))
        });
        let Some((_, separator)) = found.max() else {
            // Name a heading as the file has it, so that the message points at the missing one.
            let spelt = |names: &[&'static str]| {
                let rows = b",;\t|".iter().flat_map(|&sign| self.rows(sign).take(TITLE_ROWS));
                let found = rows.flatten().find_map(|cell| Some(heading(&cell.text, names)?.0));
                format!("`{}`", found.unwrap_or(names[0]))
            };
            let names = wanted.iter().map(|names| spelt(names));
            let cause = format!("no row of {} has the headings {}", self.record.path, list(names));
            let remedy = format!("put a header above the numbers, such as `{example}`");
            return Err(self.error(self.span(self.text.trim_start()), cause, remedy));
        };
        let mut rows = self.rows(separator).skip_while(|row| !is_header(row)).peekable();
        let mut header = rows.next().expect("the header was found");
        while let Some(later) = rows.next_if(is_header) {
            header = later;
        }
        let mut rows = rows.filter(|row| !is_comment(row)).peekable();
        let units = rows.next_if(|row| !row.iter().any(is_numeric)).unwrap_or_default();
        let is_repeat =
            |row: &[Cell]| row.iter().map(|c| &c.text).eq(header.iter().map(|c| &c.text));
        let rows = rows.filter(|row| !is_repeat(row)).collect();
        let mut sheet = Sheet { file: self, header, units, rows, decimal: None };
        sheet.check_shape(separator)?;
        sheet.decimal = sheet.decimal_sign(separator)?;
        Ok(sheet)
    }

    /// The rows that are not empty, each without the empty cells at its end.
    fn rows(&self, separator: u8) -> impl Iterator<Item = Vec<Cell>> {
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(separator).has_headers(false).flexible(true);
        let records = builder.from_reader(self.text.as_bytes()).into_records();
        records.map_while(Result::ok).filter_map(|record| {
            let mut at = record.position()?.byte() as usize;
            at = self.text.len() - self.text[at..].trim_start_matches('\n').len();
            let line_end = self.text[at..].find('\n').map_or(self.text.len(), |end| at + end);
            let cells = record.iter().map(|text| {
                // After a space, the reader leaves the quotes on.
                let text = text.trim().trim_matches('"').trim();
                let start = self.text[at..line_end].find(text).map(|found| at + found);
                let span = start.map_or(at..at, |start| start..start + text.len());
                at = span.end;
                Cell { text: text.to_owned(), span }
            });
            let mut cells: Vec<Cell> = cells.collect();
            cells.truncate(cells.iter().rposition(|cell| !cell.text.is_empty())? + 1);
            Some(cells)
        })
    }
}

/// Whether the row opens with `#`, but not with a spreadsheet's `#N/A`, `#DIV/0!` or `####`.
fn is_comment(row: &[Cell]) -> bool {
    row[0].text.strip_prefix('#').is_some_and(|rest| {
        let is_error = rest.starts_with(|c: char| c.is_uppercase() || c == '#' || c == '¡')
            && !rest.contains(|c: char| c.is_lowercase() || c == ' ');
        !is_error || row.len() == 1
    })
}

fn is_numeric(cell: &Cell) -> bool {
    let (number, unit) = split_unit(&cell.text);
    // `1/cm2/s` is a unit.
    let is_unit = number == "1" && unit.starts_with('/');
    !is_unit && Decimal::Point.read(number).or(Decimal::Comma.read(number)).is_some()
}

/// The longest of `names` that the heading `text` has, and the unit after it.
fn heading<'a>(text: &'a str, names: &[&'static str]) -> Option<(&'static str, &'a str)> {
    let text = text.trim_start_matches(['#', ' ']);
    let spaced = text.to_ascii_lowercase().replace(['_', '-', '\n'], " ");
    let fits = |name: &&'static str| {
        let rest = spaced.strip_prefix(name);
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with([' ', '(', '[', ',', '/']))
    };
    let name = names.iter().copied().filter(fits).max_by_key(|name| name.len())?;
    let rest = text[name.len()..].trim_start_matches([' ', '_', ',', '\n']);
    Some((name, rest.strip_prefix("in ").unwrap_or(rest)))
}

/// `text` without a pair of brackets around the whole of it.
fn unbracketed(text: &str) -> &str {
    let inside = |open, close| {
        let inner: &str = text.strip_prefix(open)?.strip_suffix(close)?;
        (inner.find(open) <= inner.find(close) && inner.contains(open) == inner.contains(close))
            .then_some(inner.trim())
    };
    inside('(', ')').or(inside('[', ']')).unwrap_or(text)
}

impl Sheet<'_> {
    /// The column that has one of `names`. Two such columns are an error.
    pub fn column(&self, names: &[&'static str]) -> Result<Option<Column>> {
        let mut found = self.header.iter().enumerate().filter_map(|(index, cell)| {
            let (name, unit) = heading(&cell.text, names)?;
            let below = self.units.get(index).map_or("", |cell| &cell.text);
            let unit = unbracketed(if unit.is_empty() { below } else { unit });
            Some(Column { name, unit: (!unit.is_empty()).then(|| unit.to_owned()), index })
        });
        let Some(column) = found.next() else { return Ok(None) };
        if let Some(second) = found.next() {
            let [a, b] = [&column, &second].map(|column| &self.header[column.index].text);
            let cause = format!("both `{a}` and `{b}` could be the column `{}`", names[0]);
            return Err(self.heading_error(&second, cause, "remove or rename one of them"));
        }
        if let Some(cell) = self.units.get(column.index).filter(|cell| !cell.text.is_empty())
            && Some(unbracketed(&cell.text)) != column.unit.as_deref()
        {
            let cause = format!("`{}` is not a number, nor the column's unit", cell.text);
            return Err(self.file.error(cell.span.clone(), cause, "correct it, or remove the row"));
        }
        Ok(Some(column))
    }

    /// The column whose whole heading is `name`, or else as [`Self::column`] finds it. It has no
    /// unit, so text in a row of units is an error.
    pub fn plain_column(&self, name: &'static str) -> Result<Option<Column>> {
        let is_whole =
            |cell: &Cell| heading(&cell.text, &[name]).is_some_and(|(_, rest)| rest.is_empty());
        let mut whole = self.header.iter().enumerate().filter(|(_, cell)| is_whole(cell));
        let column = match (whole.next(), whole.next()) {
            (Some((index, _)), None) => Some(Column { name, unit: None, index }),
            _ => self.column(&[name])?,
        };
        match column.as_ref().and_then(|column| self.units.get(column.index)) {
            Some(cell) if !cell.text.is_empty() => {
                let remedy = "correct it, or remove the row; a row that opens with # is skipped";
                Err(self.file.error(cell.span.clone(), "this row has no number", remedy))
            }
            _ => Ok(column),
        }
    }

    /// The column's numbers, as they stand.
    pub fn numbers(&self, column: &Column) -> Result<Vec<f64>> {
        (0..self.rows.len()).map(|row| self.number(row, column, self.text(row, column))).collect()
    }

    /// The column's values in the base unit. A unit stands in the heading, or after each number.
    pub fn quantities(&self, column: &Column, dimension: &Dimension) -> Result<Vec<f64>> {
        (0..self.rows.len()).map(|row| self.quantity(row, column, dimension)).collect()
    }

    /// One of those.
    pub fn quantity(&self, row: usize, column: &Column, dimension: &Dimension) -> Result<f64> {
        let text = self.text(row, column);
        let (number, own) =
            Some(split_unit(text)).filter(|s| !s.0.is_empty()).unwrap_or((text, ""));
        let number = self.number(row, column, number)?;
        let (name, units) = (column.name, dimension.unit_list());
        let remedy = || format!("write one of {units} in brackets after `{name}` in the header");
        let wrong = |unit| format!("`{unit}` is not the unit of {}", dimension.noun());
        match (own, column.unit.as_deref()) {
            ("", None) => {
                Err(self.heading_error(column, format!("`{name}` has no unit"), remedy()))
            }
            ("", Some(unit)) => (dimension.convert(number, unit))
                .ok_or_else(|| self.heading_error(column, wrong(unit), remedy())),
            (unit, _) => (dimension.convert(number, unit))
                .ok_or_else(|| self.error(row, column, wrong(unit), dimension.form())),
        }
    }

    /// The text of one cell; rows count from 0.
    pub fn text(&self, row: usize, column: &Column) -> &str {
        self.rows[row].get(column.index).map_or("", |cell| &cell.text)
    }

    /// An error in one cell.
    pub fn error(
        &self,
        row: usize,
        column: &Column,
        cause: impl Into<crate::Message>,
        remedy: impl Into<crate::Message>,
    ) -> Error {
        let cells = &self.rows[row];
        self.file.error(cells[column.index.min(cells.len() - 1)].span.clone(), cause, remedy)
    }

    /// An error in a column's heading.
    pub fn heading_error(
        &self,
        column: &Column,
        cause: impl Into<crate::Message>,
        remedy: impl Into<crate::Message>,
    ) -> Error {
        self.file.error(self.header[column.index].span.clone(), cause, remedy)
    }

    fn number(&self, row: usize, column: &Column, text: &str) -> Result<f64> {
        let [point, comma] = [Decimal::Point, Decimal::Comma].map(|sign| sign.read(text));
        let (cause, remedy) = match (self.decimal, point, comma) {
            (Some(Decimal::Point), Some(value), _) | (Some(Decimal::Comma), _, Some(value)) => {
                return Ok(value);
            }
            (None, Some(a), Some(b)) if a == b => return Ok(a),
            (None, Some(a), Some(b)) => (
                format!("`{text}` could be {a} or {b}, and no other number shows the decimal sign"),
                "save the numbers without a thousands separator, or in scientific form",
            ),
            _ if text.is_empty() => {
                (format!("this row has no `{}`", column.name), "fill the cell, or remove the row")
            }
            _ => (
                format!("`{text}` in the column `{}` is not a number", column.name),
                "correct it, or remove the row; a row that opens with # is skipped",
            ),
        };
        Err(self.error(row, column, cause, remedy))
    }

    fn check_shape(&self, separator: u8) -> Result<()> {
        if self.rows.is_empty() {
            let (span, remedy) =
                (self.header[0].span.clone(), "check that the whole file was saved");
            return Err(self.file.error(span, "no numbers follow this header", remedy));
        }
        let Some(extra) = self.rows.iter().find_map(|row| row.get(self.header.len()..)?.last())
        else {
            return Ok(());
        };
        let remedy = match separator {
            b',' => "with commas inside numbers, separate the cells by semicolons",
            _ => "give every column a heading",
        };
        Err(self.file.error(extra.span.clone(), "this row has more cells than the header", remedy))
    }

    fn decimal_sign(&self, separator: u8) -> Result<Option<Decimal>> {
        let cells = || self.rows.iter().flatten();
        let mut shown =
            cells().filter_map(|cell| Some((Decimal::shown_by(split_unit(&cell.text).0)?, cell)));
        let Some((sign, first)) = shown.next() else {
            let has_commas = cells().any(|cell| is_numeric(cell) && cell.text.contains(','));
            return Ok((separator == b',' && !has_commas).then_some(Decimal::Point));
        };
        let Some((_, cell)) = shown.find(|&(other, _)| other != sign) else {
            return Ok(Some(sign));
        };
        let cause = format!("`{}` and `{}` have different decimal signs", first.text, cell.text);
        let remedy = "use a point throughout, or a comma throughout";
        Err(self.file.error(cell.span.clone(), cause, remedy))
    }
}
