//! LEF, as far as a placement needs it: the sizes of cells and of the sites of rows.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::data::DataFile;
use super::statements::Statements;
use crate::Result;
use crate::netlist::InputFile;

/// The groups that end with their own name, and those that end with their keyword.
const NAMED: [&str; 5] = ["LAYER", "VIA", "VIARULE", "NONDEFAULTRULE", "ARRAY"];
const PLAIN: [&str; 3] = ["UNITS", "PROPERTYDEFINITIONS", "SPACING"];

/// Widths and heights in micrometres, by name. The first file that has a name gives it.
#[derive(Default)]
pub struct Sizes {
    pub cells: FxHashMap<String, [f64; 2]>,
    pub sites: FxHashMap<String, [f64; 2]>,
    pub files: Vec<InputFile>,
}

impl Sizes {
    pub fn read(paths: &[impl AsRef<Path>]) -> Result<Self> {
        let mut sizes = Self::default();
        for path in paths {
            let file = DataFile::read(path.as_ref(), "LEF")?;
            sizes.file(&mut Statements::of(&file))?;
            sizes.files.push(file.record);
        }
        Ok(sizes)
    }

    fn file(&mut self, text: &mut Statements) -> Result<()> {
        while !text.next().is_empty() {
            if text.is("MACRO") || text.is("SITE") {
                let all = if text.is("MACRO") { &mut self.cells } else { &mut self.sites };
                let name = text.name()?;
                if let Some(size) = cell(text, name)? {
                    all.entry(name.replace('\\', "")).or_insert(size);
                }
            } else if NAMED.iter().any(|keyword| text.is(keyword)) {
                let name = text.name()?;
                text.block(Some(name))?;
            } else if PLAIN.iter().any(|keyword| text.is(keyword)) {
                text.block(Some(text.word))?;
            } else if text.is("BEGINEXT") {
                text.block(None)?;
            } else if text.is("END") {
                text.name()?;
            } else if text.is("DESIGN") {
                return Err(text.expected("LEF, but this is a DEF"));
            } else {
                text.skipped()?;
            }
        }
        Ok(())
    }
}

/// The size that the rest of a macro or a site gives.
fn cell(text: &mut Statements, name: &str) -> Result<Option<[f64; 2]>> {
    let mut found = None;
    while !text.next_is("END") {
        if text.is("SIZE") {
            found = Some(size(text)?);
        } else if text.is("PIN") {
            let pin = text.name()?;
            text.block(Some(pin))?;
        } else if text.is("OBS") || text.is("DENSITY") || text.is("TIMING") {
            let is_timing = text.is("TIMING");
            while !text.next_is("END") {
                text.skipped()?;
            }
            is_timing.then(|| text.take("TIMING")).transpose()?;
        } else {
            text.skipped()?;
        }
    }
    text.take(name).map(|()| found)
}

fn size(text: &mut Statements) -> Result<[f64; 2]> {
    let (width, (), height) = (text.number()?, text.take("BY")?, text.number()?);
    if [width, height].iter().any(|side| !(0.0..1e6).contains(side)) {
        return Err(text.expected("a size from 0 to a metre"));
    }
    text.take(";").map(|()| [width, height])
}
