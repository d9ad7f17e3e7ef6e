//! Parses a PLA file into its table. The grammar is `grammar/pla.ebnf`.

use nom::character::complete::usize as number;
use nom::combinator::all_consuming;
use nom::{IResult, Parser};
use rustc_hash::FxHashSet;

use super::table::{Cube, ListedSets, OutputSet, PlaTable};
use crate::base::wording::{counted, did_you_mean};
use crate::read::limits::BUS_WIDTH;
use crate::read::source::Source;
use crate::read::words::{Lines, TRUNCATED};
use crate::{ErrorKind, Result};

pub fn file(source: &Source, warnings: &mut Vec<String>) -> Result<PlaTable> {
    let lines = Lines::new(source)?;
    let start = lines.words[0];
    let table = PlaTable { span: source.span(start), ..PlaTable::default() };
    let (inputs, outputs) = Default::default();
    let mut reader =
        PlaParser { source, lines, table, inputs, outputs, promised: None, joined: None };
    while let Some(word) = reader.lines.first().filter(|&word| word != ".e" && word != ".end") {
        if word.starts_with('.') { reader.statement(word)? } else { reader.cube(word)? }
    }
    reader.widths(start)?;
    if let Some((word, message)) = reader.end(start)? {
        warnings.push(source.warning(source.span(word), message));
    }
    if let Some(word) = reader.joined {
        let message = "this line and the next are read as one cube; check `.i` and `.o`";
        warnings.push(source.warning(source.span(word), message));
    }
    reader.table.inputs = reader.inputs.names(&reader.lines, "input", 'x')?;
    reader.table.outputs = reader.outputs.names(&reader.lines, "output", 'z')?;
    // The type may come after the cubes.
    let sets = reader.table.sets;
    for mark in reader.table.cubes.iter_mut().flat_map(|cube| &mut cube.outputs) {
        *mark = mark.filter(|&mark| sets.lists(mark));
    }
    super::overlap::check(&reader.table, source)?;
    Ok(reader.table)
}

fn count(word: &str) -> IResult<&str, usize> {
    all_consuming(number).parse(word)
}

fn input_symbol(symbol: char) -> Option<Option<bool>> {
    match symbol {
        '0' | '1' => Some(Some(symbol == '1')),
        '-' | '2' => Some(None),
        _ => None,
    }
}

fn output_symbol(symbol: char) -> Option<Option<OutputSet>> {
    match symbol {
        '1' | '4' => Some(Some(OutputSet::On)),
        '0' => Some(Some(OutputSet::Off)),
        '-' | '2' => Some(Some(OutputSet::DontCare)),
        '~' | '3' => Some(None),
        _ => None,
    }
}

/// The inputs or the outputs of the table.
#[derive(Default)]
struct Side<'a> {
    width: Option<usize>,
    /// The keyword and the names after it.
    labels: Vec<&'a str>,
}

impl Side<'_> {
    /// The labels, or else names such as ABC gives: `x0` to `x9`, or `x00` to `x10`.
    fn names(&self, lines: &Lines, noun: &str, letter: char) -> Result<Vec<String>> {
        let width = self.width.unwrap_or_default();
        let Some((keyword, labels)) = self.labels.split_first() else {
            let digits = width.saturating_sub(1).to_string().len();
            return Ok((0..width).map(|index| format!("{letter}{index:0digits$}")).collect());
        };
        if labels.len() != width {
            let (given, needed) = (counted(labels.len(), "name"), counted(width, noun));
            let cause = format!("`{keyword}` gives {given} for {needed}");
            let remedy = format!("give one name for each {noun}");
            return Err(lines.error_of(ErrorKind::Design, keyword, cause, remedy));
        }
        let mut seen = FxHashSet::default();
        if let Some(label) = labels.iter().find(|&label| !seen.insert(label)) {
            let cause = format!("two {noun}s are called `{label}`");
            return Err(lines.error_of(ErrorKind::Design, label, cause, "rename one"));
        }
        Ok(labels.iter().map(|&label| label.to_owned()).collect())
    }
}

struct PlaParser<'a> {
    source: &'a Source,
    lines: Lines<'a>,
    table: PlaTable,
    inputs: Side<'a>,
    outputs: Side<'a>,
    /// The `.p` statement and its number.
    promised: Option<(&'a str, usize)>,
    /// The first wrapped cube whose lines look like whole cubes of a smaller table.
    joined: Option<&'a str>,
}

impl<'a> PlaParser<'a> {
    fn statement(&mut self, keyword: &'a str) -> Result<()> {
        match keyword {
            ".i" => self.inputs.width = Some(self.width(self.inputs.width)?),
            ".o" => self.outputs.width = Some(self.width(self.outputs.width)?),
            ".p" => self.promised = Some((keyword, self.number()?)),
            ".ilb" | ".ob" => return self.labels(keyword),
            ".type" => self.table.sets = self.table_type()?,
            ".phase" if self.lines.words[1..].concat().bytes().all(|phase| phase == b'1') => {}
            ".phase" | ".mv" | ".kiss" | ".pair" | ".label" | ".symbolic" | ".symbolic-output" => {
                let remedy = "write a table of binary inputs and uninverted outputs";
                let cause = format!("`{keyword}` is not supported");
                return Err(self.lines.error_of(ErrorKind::Unsupported, keyword, cause, remedy));
            }
            _ => {
                let known = [".i", ".o", ".p", ".ilb", ".ob", ".type", ".e", ".end"];
                let remedy = did_you_mean(keyword, known, format!("use {}", known.join(", ")));
                let cause = format!("unknown PLA statement `{keyword}`");
                return Err(self.lines.malformed(keyword, cause, remedy));
            }
        }
        self.lines.advance()
    }

    fn number(&self) -> Result<usize> {
        let keyword = self.lines.words[0];
        if let [word] = self.lines.words[1..]
            && let Ok((_, number)) = count(word)
        {
            return Ok(number);
        }
        let cause = format!("`{keyword}` takes one whole number");
        Err(self.lines.malformed(keyword, cause, format!("write it as in `{keyword} 4`")))
    }

    fn width(&self, earlier: Option<usize>) -> Result<usize> {
        let (keyword, width) = (self.lines.words[0], self.number()?);
        let kind = if width > BUS_WIDTH { ErrorKind::Limit } else { ErrorKind::Design };
        let (cause, remedy) = if width > BUS_WIDTH {
            (format!("`{keyword}` exceeds the limit on bus width, {BUS_WIDTH}"), "split the table")
        } else if earlier.is_some_and(|earlier| earlier != width) {
            (format!("`{keyword}` contradicts an earlier one"), "keep one table in a file")
        } else if width == 0 && keyword == ".o" {
            ("the table has no output".to_owned(), "give it at least one")
        } else {
            return Ok(width);
        };
        Err(self.lines.error_of(kind, keyword, cause, remedy))
    }

    /// The numbers of inputs and outputs, which must be known by `word`.
    fn widths(&self, word: &str) -> Result<(usize, usize)> {
        self.inputs.width.zip(self.outputs.width).ok_or_else(|| {
            let missing = if self.inputs.width.is_none() { ".i" } else { ".o" };
            let cause = format!("expected `{missing}` before the cubes of a PLA");
            self.lines.error(word, cause, "start with `.i INPUTS` and `.o OUTPUTS`")
        })
    }

    fn labels(&mut self, keyword: &str) -> Result<()> {
        let side = if keyword == ".ilb" { &mut self.inputs } else { &mut self.outputs };
        side.labels.extend(&self.lines.words[usize::from(!side.labels.is_empty())..]);
        self.lines.advance()?;
        // A long list may run on over lines that cannot be cubes.
        let is_name = |word: &str| !word.starts_with(|c| c == '.' || input_symbol(c).is_some());
        while side.labels.len() <= side.width.unwrap_or(0)
            && self.lines.first().is_some_and(is_name)
        {
            side.labels.extend(&self.lines.words);
            self.lines.advance()?;
        }
        Ok(())
    }

    fn table_type(&self) -> Result<ListedSets> {
        match self.lines.words[1..] {
            [name @ ("f" | "fd" | "fr" | "fdr")] => {
                Ok(ListedSets { dont_care: name.contains('d'), off: name.contains('r') })
            }
            _ => {
                let cause = format!("`{}` is not supported", self.lines.words.join(" "));
                let remedy = "list the on-set, with the type f, fd, fr or fdr";
                Err(self.lines.malformed(self.lines.words[0], cause, remedy))
            }
        }
    }

    /// Reads a cube. It may wrap, but must end where a line ends, so a short one cannot go unseen.
    fn cube(&mut self, start: &'a str) -> Result<()> {
        let (width, height) = self.widths(start)?;
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        let misfit = |lines: &Lines| {
            let (inputs, outputs) = (counted(width, "input"), counted(height, "output"));
            let cause = format!("this cube does not fit {inputs} and {outputs}");
            lines.error(start, cause, "give it one symbol for each, or correct `.i` and `.o`")
        };
        let shape = |lines: &Lines| match lines.words[..] {
            [inputs, outputs] => Some((inputs.len(), outputs.len())),
            _ => None,
        };
        let first_shape = shape(&self.lines);
        while outputs.len() < height {
            if !inputs.is_empty() && first_shape.is_some() && shape(&self.lines) == first_shape {
                self.joined.get_or_insert(start);
            }
            match self.lines.first() {
                None => {
                    return Err(self.lines.error(start, "the file ends inside a cube", TRUNCATED));
                }
                Some(word) if word.starts_with('.') => return Err(misfit(&self.lines)),
                Some(_) => {}
            }
            for word in &self.lines.words {
                for (at, symbol) in word.char_indices().filter(|&(_, symbol)| symbol != '|') {
                    let wrong = |part: &str, allowed: &str| {
                        let cause = format!("unexpected `{symbol}` among the {part} of a cube");
                        self.lines.error(&word[at..], cause, format!("write {allowed}"))
                    };
                    if inputs.len() < width {
                        let value = input_symbol(symbol);
                        inputs.push(value.ok_or_else(|| wrong("inputs", "0, 1 or -"))?);
                    } else if outputs.len() < height {
                        let mark = output_symbol(symbol);
                        outputs.push(mark.ok_or_else(|| wrong("outputs", "0, 1, - or ~"))?);
                    } else {
                        return Err(misfit(&self.lines));
                    }
                }
            }
            self.lines.advance()?;
        }
        let span = self.source.span(start);
        self.table.cubes.push(Cube { inputs: inputs.into(), outputs: outputs.into(), span });
        Ok(())
    }

    /// Reads the end of the table, and returns a warning if the table may be incomplete.
    fn end(&mut self, start: &'a str) -> Result<Option<(&'a str, String)>> {
        let (has_end, cubes) = (self.lines.first().is_some(), self.table.cubes.len());
        if !has_end && cubes == 0 && self.promised.is_none_or(|(_, promised)| promised > 0) {
            let cause = "the file ends before the first cube";
            return Err(self.lines.error_of(ErrorKind::Design, start, cause, TRUNCATED));
        }
        self.lines.advance()?;
        if let Some(word) = self.lines.first() {
            return Ok(Some((word, "skipped what follows the end of the table".to_owned())));
        }
        let advice = if has_end { "" } else { "; check that the file is complete" };
        Ok(match self.promised {
            Some((keyword, promised)) if promised != cubes => {
                let has = counted(cubes, "cube");
                Some((keyword, format!("`.p` says {promised}, but the table has {has}{advice}")))
            }
            None if !has_end => Some((start, format!("the table has no `.e` or `.end`{advice}"))),
            _ => None,
        })
    }
}
