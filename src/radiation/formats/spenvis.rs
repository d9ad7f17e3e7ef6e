//! SPENVIS's output: blocks, each with a header that describes its columns.

use super::unit::Axis;
use super::{DOWNLOAD_AGAIN, FileOptions, SpectrumFile, fortran_number, lines};
use crate::base::units;
use crate::base::wording::list;
use crate::radiation::Particle;
use crate::radiation::spectrum::Spectrum;
use crate::read::data::DataFile;
use crate::{Error, ErrorKind, Result, message};

pub fn is_this_format(text: &str) -> bool {
    text.trim_start().starts_with("'*'")
}

struct Variable<'a> {
    name: &'a str,
    unit: &'a str,
    column: usize,
    columns: usize,
}

struct Block<'a> {
    header: &'a [&'a str],
    variables: Vec<Variable<'a>>,
    columns: usize,
    rows: &'a [&'a str],
}

/// The fields of a line, without their quotes.
fn fields(line: &str) -> Vec<&str> {
    let mut is_quoted = false;
    let parts = line.split(|c| {
        is_quoted ^= c == '\'';
        c == ',' && !is_quoted
    });
    let fields = parts.map(str::trim).filter(|field| !field.is_empty());
    fields.map(|field| field.trim_matches('\'').trim()).collect()
}

impl<'a> Block<'a> {
    /// Takes the block that opens `lines` off them.
    fn take(file: &DataFile, lines: &mut &'a [&'a str]) -> Result<Self> {
        let error = |line: &str, cause: &str| file.error(file.span(line), cause, DOWNLOAD_AGAIN);
        let opening = lines[0];
        let counts: Vec<i64> =
            fields(opening).iter().skip(1).map_while(|f| f.parse().ok()).collect();
        let (header, variables, rows, to_come) = match counts[..] {
            [header, _, _, _, variables, _, rows, to_come] if (0..header).contains(&variables) => {
                (header as usize, variables as usize, rows, to_come)
            }
            _ if opening.contains([';', '\t']) => {
                return Err(error(opening, "a spreadsheet has replaced SPENVIS's commas"));
            }
            _ => return Err(error(opening, "a block must open with '*' and eight counts")),
        };
        let end = lines.iter().skip(header).position(|line| line.starts_with("'End of"));
        let Some(end) = end.map(|rows| header + rows) else {
            return Err(error(lines[lines.len() - 1], "the file ends inside a block"));
        };
        // A block that was written before its length was known counts -1 rows.
        if rows >= 0 && rows as usize != end - header {
            let cause = format!("this block should have {rows} rows, but has {}", end - header);
            return Err(error(opening, &cause));
        }
        if to_come > 0 && end + 1 == lines.len() && !lines[end].starts_with("'End of File") {
            return Err(error(lines[end], "the file ends before its last block"));
        }
        let mut columns = 0;
        let variables = lines[header - variables..header].iter().map(|line| {
            let cause = "a variable needs a name, a unit and a count of columns";
            let [name, unit, width, ..] = fields(line)[..] else { return Err(error(line, cause)) };
            let width = usize::from(width.parse::<u16>().map_err(|_| error(line, cause))?);
            columns += width;
            Ok(Variable { name, unit, column: columns - width, columns: width })
        });
        let variables = variables.collect::<Result<_>>()?;
        let block =
            Self { header: &lines[..header], variables, columns, rows: &lines[header..end] };
        *lines = &lines[end + 1..];
        Ok(block)
    }

    fn variable(&self, name: &str) -> Option<&Variable<'a>> {
        self.variables
            .iter()
            .find(|found| found.name.eq_ignore_ascii_case(name) && found.columns == 1)
    }

    /// The values of a line of metadata.
    fn metadata(&self, name: &str) -> Option<Vec<&'a str>> {
        let line =
            self.header.iter().map(|line| fields(line)).find(|f| f.first() == Some(&name))?;
        Some(line.get(2..)?.to_vec())
    }

    /// The particle that the header names, if it names just one.
    fn species(&self) -> Option<&'static str> {
        // A project's own name and title say nothing of its spectra.
        let lines = self.header.iter().filter(|line| !line.starts_with("'PRJ_")).copied();
        let text = self.metadata("SPECIES").unwrap_or_else(|| lines.collect()).join(" ");
        let text = text.to_lowercase();
        let words: Vec<&str> = text.split(|c: char| !c.is_alphanumeric() && c != '-').collect();
        let mut named = ["proton", "neutron", "electron", "e-"]
            .into_iter()
            .filter(|name| words.iter().any(|word| word.trim_end_matches('s') == *name));
        named.next().filter(|_| named.all(|other| other == "e-") || text.starts_with("e-"))
    }

    /// Its axis and its flux, if it is one spectrum of a particle that can upset a cell.
    fn spectrum(&self) -> Option<(Axis, [&Variable<'a>; 2])> {
        let flux = self.variable("IFlux").or_else(|| self.variable("DFlux"))?;
        let is_electrons = self.species().is_some_and(|name| Particle::named(name).is_none());
        match self.variable("LET") {
            Some(axis) => Some((Axis::Let, [axis, flux])),
            None if is_electrons => None,
            None => Some((Axis::Energy, [self.variable("Energy")?, flux])),
        }
    }

    fn description(&self) -> String {
        let against = if self.variable("LET").is_some() { "LET" } else { "energy" };
        let title = self.metadata("PLT_HDR").map(|title| format!(", {}", title.join(" ")));
        format!("against {against}{}", title.unwrap_or_default())
    }

    fn mission_h(&self) -> Option<f64> {
        let values = self.metadata("MIS_DUR")?;
        let hours =
            units::DURATION.convert(values.first()?.parse().ok()?, values.get(1).unwrap_or(&"d"));
        hours.filter(|&hours| hours > 0.0)
    }
}

pub fn read(file: &DataFile, options: &FileOptions) -> Result<SpectrumFile> {
    // A spreadsheet saves an empty row as commas.
    let lines: Vec<&str> = lines(&file.text).filter(|line| line.contains(|c| c != ',')).collect();
    let (mut rest, mut blocks) = (&lines[..], Vec::new());
    while !rest.is_empty() && !rest[0].starts_with("'End of File") {
        blocks.push(Block::take(file, &mut rest)?);
    }
    let block = choose(file, &blocks, options)?;
    let (axis, [points, flux]) = block.spectrum().expect("only a spectrum is chosen");
    let [of_axis, of_flux] = axis.examples();
    let unknown = |Variable { name, unit, .. }: &Variable, example| {
        let cause = format!("`{unit}` is not a unit of `{name}`");
        file.error(file.span(unit), cause, format!("its unit is one such as {example}"))
    };
    let scale = axis.size(points.unit).ok_or_else(|| unknown(points, of_axis))?;
    let unit = axis.flux(flux.unit).ok_or_else(|| unknown(flux, of_flux))?;
    let size = unit.size * options.per_hour(unit, block.mission_h())?;
    let column = |variable: &Variable, size: f64| {
        let value = |row: &&str| match fields(row) {
            fields if fields.len() == block.columns => {
                Ok(size * fortran_number(file, fields[variable.column])?)
            }
            _ => {
                let cause = format!("this row does not have the block's {} columns", block.columns);
                Err(file.error(file.span(row), cause, DOWNLOAD_AGAIN))
            }
        };
        block.rows.iter().map(value).collect::<Result<Vec<f64>>>()
    };
    let spectrum = Spectrum::new(column(points, scale)?, column(flux, size)?, unit.is_density);
    let stated = match axis {
        Axis::Let => Some(Particle::Ions),
        Axis::Energy => block.species().and_then(Particle::named),
    };
    let path = &file.record.path;
    Ok(SpectrumFile {
        particle: options.particle(stated)?,
        spectrum: spectrum.map_err(|error| error.among(file, block.rows))?,
        note: (blocks.len() > 1 && options.block.is_none()).then(|| {
            format!("of the blocks of {path}, only the one {} counts", block.description())
        }),
    })
}

/// The block that was asked for, or else the only one with a spectrum.
fn choose<'a>(
    file: &DataFile,
    blocks: &'a [Block<'a>],
    options: &FileOptions,
) -> Result<&'a Block<'a>> {
    let usable: Vec<_> =
        (1..).zip(blocks).filter(|(_, block)| block.spectrum().is_some()).collect();
    let path = &file.record.path;
    let all =
        list(usable.iter().map(|(number, block)| format!("{number} ({})", block.description())));
    match (&usable[..], options.block) {
        ([], _) => Err(Error::new(
            ErrorKind::Syntax,
            format!(
                "no block of {path} is one spectrum of ions against LET, or of protons or neutrons"
            ),
            "give a file with the variables `LET` or `Energy`, and `IFlux` or `DFlux`",
        )),
        ([(_, only)], None) => Ok(only),
        ([(first, _), ..], None) => Err(Error::new(
            ErrorKind::Options,
            format!("{path} has several spectra, in the blocks {all}"),
            message!["choose one, as in ", options.with(&format!("block={first}"))],
        )),
        (_, Some(wanted)) => {
            let found = usable.iter().find(|(number, _)| *number == wanted);
            found.map(|&(_, block)| block).ok_or_else(|| {
                let cause = format!("{path} has no spectrum in a block {wanted}");
                Error::new(ErrorKind::NotFound, cause, format!("choose among the blocks {all}"))
            })
        }
    }
}
