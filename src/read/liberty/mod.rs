//! Reads Liberty files. Only the list of cells is read at once; a cell is parsed when it is asked
//! for.
//!
//! `include` joins the files, `syntax` parses statements, and `header` has what all cells share.
//! For one cell, `pins` gathers the pins, `logic` works out the behaviour with `expression` and
//! `state_table`, `timing` reads the delay tables, and `marks` finds pads and scan pins.

mod expression;
mod header;
mod include;
mod logic;
mod marks;
mod pins;
mod state_table;
mod syntax;
mod timing;

use std::fmt;
use std::path::Path;
use std::sync::OnceLock;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

pub(super) use self::expression::Expression;
use self::header::Header;
use self::pins::Pins;
use self::syntax::{Group, Outcome, Statement, SyntaxError};
use super::source::{Source, Span};
use crate::base::file::text::{SAVE_AS_UTF8, is_garbled};
use crate::base::file::{self, InputFile};
use crate::base::wording::{did_you_mean, more_like_it};
use crate::netlist::library::{Behaviour, Cell, Conditions, Library, Timing};
use crate::{Error, ErrorKind, Message, Opt, Result, message};

/// The cells of one or more Liberty files.
#[derive(Default)]
pub struct Liberty {
    sources: Vec<Source>,
    files: Vec<InputFile>,
    /// For each `library` group, those of its statements that its cells depend on.
    headers: Vec<Vec<StatementSpans>>,
    /// Every definition of each cell, in the order of the files.
    cells: IndexMap<String, Vec<Definition>, FxBuildHasher>,
    unit: OnceLock<Option<(String, f64)>>,
}

/// A [`Statement`] that does not borrow its text.
struct StatementSpans {
    name: Span,
    values: Vec<Span>,
    body: Option<Span>,
}

struct Definition {
    header: usize,
    name: Span,
    body: Span,
}

const HEADER: [&str; 18] = [
    "type",
    "lu_table_template",
    "bus_naming_style",
    "voltage_map",
    "time_unit",
    "capacitive_load_unit",
    "default_input_pin_cap",
    "default_output_pin_cap",
    "default_inout_pin_cap",
    "wire_load",
    "default_wire_load",
    "nom_voltage",
    "nom_temperature",
    "operating_conditions",
    "default_operating_conditions",
    "slew_lower_threshold_pct_rise",
    "slew_upper_threshold_pct_rise",
    "slew_derate_from_library",
];

const SPECIAL: [&str; 4] = ["is_isolation_cell", "is_level_shifter", "always_on", "dont_touch"];

impl Liberty {
    pub fn read(paths: &[impl AsRef<Path>]) -> Result<Self> {
        let mut library = Self::default();
        for (index, path) in (0..).zip(paths) {
            let source = include::load(index, path.as_ref(), &mut library.files)?;
            library.outline(&source)?;
            library.sources.push(source);
        }
        Ok(library)
    }

    fn outline(&mut self, source: &Source) -> Result<()> {
        let remedy = "check that this is a whole Liberty (.lib) file";
        let refuse = |error| located(source, error, "", remedy);
        let mut has_cells = false;
        for group in syntax::file(&source.text).map_err(refuse)? {
            let mut header = Vec::new();
            for statement in group.0 {
                let (name, body) = (source.span(statement.name), statement.body);
                let body = body.map(|body| source.span(body));
                if let ("cell", Some(body)) = (statement.name, body) {
                    let title = statement.title().map_err(refuse)?;
                    let (header, name) = (self.headers.len(), source.span(title));
                    let definitions = self.cells.entry(title.to_owned()).or_default();
                    definitions.push(Definition { header, name, body });
                    has_cells = true;
                } else if HEADER.contains(&statement.name) {
                    let values = statement.values.iter().map(|value| source.span(value)).collect();
                    header.push(StatementSpans { name, values, body });
                }
            }
            self.headers.push(header);
        }
        if !has_cells {
            return Err(file::error(ErrorKind::Design, &source.path, "defines no cell", remedy));
        }
        Ok(())
    }

    fn definitions(&self, name: &str) -> Result<&[Definition]> {
        self.cells.get(name).map(Vec::as_slice).ok_or_else(|| {
            let remedy = did_you_mean(name, self.names(), "`ionsight cells` lists those it has");
            Error::new(ErrorKind::NotFound, format!("the library has no cell `{name}`"), remedy)
        })
    }

    fn source(&self, span: Span) -> &Source {
        &self.sources[span.file as usize]
    }

    fn text(&self, span: Span) -> &str {
        &self.source(span).text[span.start as usize..span.end as usize]
    }

    fn read_cell(&self, definition: &Definition) -> Result<Cell> {
        self.open(definition, |group, pins, _| {
            let refused = |error| Behaviour::Refused(self.cell_error(definition, error));
            let is_pad = marks::is_pad(group);
            Ok(Cell {
                name: self.text(definition.name).to_owned(),
                area: area(group)?,
                dont_use: group.is_true("dont_use"),
                is_pad,
                is_special: is_pad || SPECIAL.iter().any(|attribute| group.is_true(attribute)),
                behaviour: logic::behaviour(group, pins).unwrap_or_else(refused),
                pins: pins.pins.clone(),
                ports: pins.ports.clone(),
            })
        })
    }

    fn header(&self, library: usize) -> Header<'_> {
        Header::new(self.headers[library].iter().map(|kept| Statement {
            name: self.text(kept.name),
            values: kept.values.iter().map(|&value| self.text(value)).collect(),
            body: kept.body.map(|body| self.text(body)),
        }))
    }

    /// Parses a cell as far as its pins, and hands it to `read`.
    fn open<'a, T>(
        &'a self,
        definition: &Definition,
        read: impl FnOnce(&Group<'a>, &Pins<'a>, &Header<'a>) -> Outcome<'a, T>,
    ) -> Result<T> {
        let header = self.header(definition.header);
        let outcome = Group::of(self.text(definition.body))
            .and_then(|group| read(&group, &Pins::of(&group, &header)?, &header));
        outcome.map_err(|error| self.cell_error(definition, error))
    }

    fn cell_error(&self, definition: &Definition, error: SyntaxError) -> Error {
        let name = self.text(definition.name);
        let remedy =
            message!["correct the library, or leave the cell out: ", Opt::BlackBox.with(name)];
        located(self.source(definition.name), error, &format!("cell `{name}`: "), remedy)
    }
}

impl Library for Liberty {
    fn files(&self) -> &[InputFile] {
        &self.files
    }

    fn names(&self) -> Box<dyn Iterator<Item = &str> + '_> {
        Box::new(self.cells.keys().map(String::as_str))
    }

    fn has(&self, name: &str) -> bool {
        self.cells.contains_key(name)
    }

    fn cell(&self, name: &str) -> Result<Cell> {
        let definitions = self.definitions(name)?;
        let cell = self.read_cell(&definitions[0])?;
        for other in &definitions[1..] {
            if let Some(what) = cell.difference(&self.read_cell(other)?) {
                let cause = format!("cell `{name}` is defined twice, with different {what}");
                let remedy = "give only the library that the design is mapped to";
                let error = Error::new(ErrorKind::Mismatch, cause, remedy);
                let place = |at: &Definition| self.source(at.name).location(at.name);
                return Err(error.at(place(other), "").at(place(&definitions[0]), "first here"));
            }
        }
        Ok(cell)
    }

    fn repeats(&self, names: &[&str]) -> Option<String> {
        let repeated = names.iter().filter_map(|&name| self.cells.get_key_value(name));
        let mut repeated = repeated.filter(|(_, definitions)| definitions.len() > 1);
        let (name, definitions) = repeated.next()?;
        let (first, second) = (definitions[0].name, definitions[1].name);
        let (first, _) = self.source(first).place(first);
        let more = more_like_it(repeated.count());
        let message =
            format!("cell `{name}` is also defined in {first}, whose timing counts{more}");
        Some(self.source(second).warning(second, message))
    }

    fn timing(&self, name: &str) -> Result<Timing> {
        let definition = &self.definitions(name)?[0];
        self.open(definition, timing::timing)
    }

    fn conditions(&self) -> Conditions {
        self.header(0).conditions().unwrap_or_default()
    }

    fn unit(&self) -> Option<&(String, f64)> {
        let find = || {
            let sized = self.cells.values().filter_map(|definitions| {
                let group = Group::of(self.text(definitions[0].body)).ok()?;
                // Buses are for macros and banks, and can take long to spell out.
                let is_small = group.groups("bus").next().is_none();
                Some((area(&group).ok()??, is_small.then_some(&definitions[0])?))
            });
            let mut sized: Vec<(f64, &Definition)> = sized.collect();
            sized.sort_by(|a, b| a.0.total_cmp(&b.0));
            let cells = || sized.iter().filter_map(|(_, cell)| self.read_cell(cell).ok());
            let cells = || cells().filter(|cell| !cell.is_pad);
            let unit = cells().find(Cell::is_nand2).or_else(|| cells().find(Cell::computes))?;
            Some((unit.name, unit.area?))
        };
        self.unit.get_or_init(find).as_ref()
    }

    fn weight(&self, name: &str) -> Option<f64> {
        let group = Group::of(self.text(self.cells.get(name)?[0].body)).ok()?;
        Some(area(&group).ok()?.filter(|_| !marks::is_pad(&group))? / self.unit()?.1)
    }
}

fn area<'a>(cell: &Group<'a>) -> Outcome<'a, Option<f64>> {
    let Some(text) = cell.text("area") else { return Ok(None) };
    match syntax::number(text)? {
        0.0 => Ok(None),
        // Within this range no ratio or sum of areas can overflow.
        area @ 1e-30..1e30 => Ok(Some(area)),
        _ => Err(SyntaxError::design(text, format!("`{text}` is no area"))),
    }
}

fn located(
    source: &Source,
    error: SyntaxError,
    subject: &str,
    remedy: impl Into<Message>,
) -> Error {
    let (at, cause) = match (error.cause, syntax::first_token(error.at)) {
        (Some(cause), _) => (error.at, cause),
        (None, "") => (error.at, "a statement stops short; the file may be truncated".to_owned()),
        (None, token) => (token, format!("`{token}` does not fit Liberty's syntax here")),
    };
    let remedy = if is_garbled(at) { SAVE_AS_UTF8.into() } else { remedy.into() };
    source.error_of(error.kind, source.span(at), format!("{subject}{cause}"), remedy)
}

impl fmt::Debug for Liberty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Liberty").field("files", &self.files).finish_non_exhaustive()
    }
}
