//! SDF, the delays of IEEE 1497: through cells and along wires, and the least widths of pulses.

use std::path::Path;

use super::brackets::Brackets;
use super::liberty::Expression;
use super::limits::SDF_ENTRY;
use crate::base::file::text::decode;
use crate::logic::Function;
use crate::netlist::InputFile;
use crate::{ErrorKind, Result};

const REMEDY: &str = "give an SDF file as the timing tool wrote it";

/// The instance that entries are about.
#[derive(Default)]
pub struct Scope {
    pub cell: String,
    /// Empty for the top, and `*` for all instances of the cell.
    pub instance: String,
}

pub struct Port {
    pub name: String,
    /// Whether only its rising edge is meant, or only its falling edge.
    pub rises: Option<bool>,
}

/// Seconds for a falling and for a rising edge. Of a least, a typical and a greatest figure, each is
/// the last that the file gives.
#[derive(Clone, Copy)]
pub struct Delays {
    pub times: [Option<f64>; 2],
    /// Whether they add to those that are known.
    pub is_increment: bool,
}

pub enum Entry {
    /// Through the cell. Without a port it starts at every input, or ends at every output.
    Path {
        from: Option<Port>,
        to: Option<String>,
        /// A function of the named pins, for whose states alone it holds.
        when: Option<(Function, Vec<String>)>,
        delays: Delays,
    },
    /// Along a wire, to the pin `to`.
    Wire { from: Option<String>, to: String, delays: Delays },
    /// The narrowest pulse on which a pin is sure to act, in seconds.
    Width(Port, f64),
}

/// Shows `each` the entries of the file.
pub fn read(path: &Path, each: &mut dyn FnMut(&Scope, Entry)) -> Result<InputFile> {
    let text = Brackets::open(path, REMEDY)?;
    let mut parser =
        Parser { text, seconds: 1e-9, scope: Scope::default(), is_increment: false, each };
    parser.file()?;
    Ok(parser.text.words.stream.digest())
}

struct Parser<'a> {
    text: Brackets,
    seconds: f64,
    scope: Scope,
    is_increment: bool,
    each: &'a mut dyn FnMut(&Scope, Entry),
}

type Condition = Option<(Function, Vec<String>)>;

impl Parser<'_> {
    fn expected<T>(&self, wanted: &str) -> Result<T> {
        Err(self.text.words.expected(wanted, REMEDY))
    }

    fn word(&self) -> String {
        decode(self.text.words.word()).into_owned()
    }

    /// Adds the current word to `text`, which may grow only so long.
    fn append(&self, text: &mut String) -> Result<()> {
        if text.len() > SDF_ENTRY {
            let cause = format!("this entry exceeds the limit of {SDF_ENTRY} characters");
            return Err(self.text.words.refuse((ErrorKind::Limit, cause, REMEDY)));
        }
        *text += &decode(self.text.words.word());
        Ok(())
    }

    /// The words from the current one up to the closing bracket, joined.
    fn rest(&mut self) -> Result<String> {
        let mut text = String::new();
        loop {
            match self.text.words.word() {
                b")" => return Ok(text),
                b"" | b"(" => return self.expected("`)`"),
                _ => self.append(&mut text)?,
            }
            self.text.next()?;
        }
    }

    fn file(&mut self) -> Result<()> {
        if self.text.next()? != b"(" || !self.text.next()?.eq_ignore_ascii_case(b"DELAYFILE") {
            return self.expected("`(DELAYFILE`");
        }
        while self.text.opens()? {
            match () {
                _ if self.text.is("CELL") => self.cell()?,
                _ if self.text.is("TIMESCALE") => self.timescale()?,
                _ => self.text.skipped()?,
            }
        }
        match self.text.next()? {
            b"" => Ok(()),
            _ => Err(self
                .text
                .words
                .error("text follows the end of the SDF", "give one SDF in a file")),
        }
    }

    fn timescale(&mut self) -> Result<()> {
        self.text.next()?;
        let seconds = crate::base::units::PULSE_TIME.parse(&self.rest()?.to_ascii_lowercase());
        match seconds.ok().filter(|seconds| (1e-15..=100.0).contains(seconds)) {
            Some(seconds) => self.seconds = seconds,
            None => return self.expected("a unit of time, such as 1ns, before this"),
        }
        Ok(())
    }

    fn cell(&mut self) -> Result<()> {
        self.scope = Scope::default();
        while self.text.opens()? {
            if self.text.is("CELLTYPE") {
                self.text.next()?;
                self.scope.cell = self.rest()?.replace(['"', '\\'], "");
            } else if self.text.is("INSTANCE") {
                self.text.next()?;
                let (name, path) = (self.rest()?, &mut self.scope.instance);
                *path += if path.is_empty() { "" } else { "/" };
                *path += &name;
            } else if self.text.is("DELAY") {
                self.delay()?;
            } else if self.text.is("TIMINGCHECK") {
                self.checks()?;
            } else {
                self.text.skipped()?;
            }
        }
        Ok(())
    }

    fn delay(&mut self) -> Result<()> {
        while self.text.opens()? {
            self.is_increment = self.text.is("INCREMENT");
            if self.is_increment || self.text.is("ABSOLUTE") {
                while self.text.opens()? {
                    self.definition()?;
                }
            } else if self.text.is("PATHPULSE") || self.text.is("PATHPULSEPERCENT") {
                self.text.skipped()?;
            } else {
                return self.expected("`ABSOLUTE` or `INCREMENT`");
            }
        }
        Ok(())
    }

    fn definition(&mut self) -> Result<()> {
        let entry = if self.text.is("IOPATH") {
            self.path(None)?
        } else if self.text.is("COND") || self.text.is("CONDELSE") {
            let when = self.condition()?;
            let entry = self.path(when)?;
            if self.text.next()? != b")" {
                return self.expected("`)`");
            }
            entry
        } else if self.text.is("INTERCONNECT") || self.text.is("PORT") {
            let from = self.text.is("INTERCONNECT").then(|| self.name()).transpose()?;
            let to = self.name()?;
            self.text.next()?;
            Entry::Wire { from, to, delays: self.delays()? }
        } else if self.text.is("DEVICE") {
            let to = (self.text.next()? != b"(").then(|| self.word());
            to.iter().try_for_each(|_| self.text.next().map(drop))?;
            Entry::Path { from: None, to, when: None, delays: self.delays()? }
        } else if self.text.is("NETDELAY") {
            let remedy = "write the file with INTERCONNECT delays, as SDF 3.0 has them";
            let cause = "`NETDELAY` is not supported".to_owned();
            return Err(self.text.words.refuse((ErrorKind::Unsupported, cause, remedy)));
        } else {
            return self.expected("`IOPATH`, `COND`, `INTERCONNECT`, `PORT` or `DEVICE`");
        };
        (self.each)(&self.scope, entry);
        Ok(())
    }

    fn path(&mut self, when: Condition) -> Result<Entry> {
        let (from, to) = (Some(self.port()?), Some(self.name()?));
        self.text.next()?;
        Ok(Entry::Path { from, to, when, delays: self.delays()? })
    }

    /// Reads up to the `IOPATH`. A condition that is more than a function of pins gives none.
    fn condition(&mut self) -> Result<Condition> {
        let (mut text, mut depth) = (String::new(), 0);
        while !(self.text.next()?.eq_ignore_ascii_case(b"IOPATH") && text.ends_with('(')) {
            depth += i32::from(self.text.is("(")) - i32::from(self.text.is(")"));
            match self.text.words.word() {
                word if word.is_empty() || depth < 0 => return self.expected("`(IOPATH`"),
                [b'"', ..] => {}
                _ => self.append(&mut text)?,
            }
        }
        text.pop();
        // In Liberty's spelling, a prime inverts what comes before it.
        let spellings = [
            ("1'b", ""),
            ("1'B", ""),
            ("'b", ""),
            ("'B", ""),
            ("===", "=="),
            ("!==", "!="),
            ("~", "!"),
            ("==1", ""),
            ("!=0", ""),
            ("==0", "'"),
            ("!=1", "'"),
        ];
        let text = spellings.iter().fold(text, |text, (from, to)| text.replace(from, to));
        let parsed = Expression::parse(&text).ok();
        Ok(parsed.map(|it| (it.function, it.names.into_iter().map(str::to_owned).collect())))
    }

    fn name(&mut self) -> Result<String> {
        match self.text.next()? {
            b"" | b"(" | b")" => self.expected("the name of a pin"),
            _ => Ok(self.word()),
        }
    }

    fn port(&mut self) -> Result<Port> {
        match self.text.next()? {
            b"" | b")" => self.expected("the name of a pin"),
            b"(" => {
                self.text.next()?;
                self.edge()
            }
            _ => Ok(Port { name: self.word(), rises: None }),
        }
    }

    fn edge(&mut self) -> Result<Port> {
        let rises = match &*self.text.words.word().to_ascii_lowercase() {
            b"posedge" | b"01" | b"0z" | b"z1" => Some(true),
            b"negedge" | b"10" | b"1z" | b"z0" => Some(false),
            _ => return self.expected("`posedge` or `negedge`"),
        };
        let name = self.name()?;
        if self.text.next()? == b")" { Ok(Port { name, rises }) } else { self.expected("`)`") }
    }

    /// The values from the current bracket on, to the end of their entry.
    fn delays(&mut self) -> Result<Delays> {
        let mut values = Vec::new();
        while self.text.is("(") && values.len() < 12 {
            if self.text.next()? == b"(" {
                // The limits for pulses follow the delay.
                self.text.next()?;
                values.push(self.value()?);
                self.text.next()?;
                self.text.skipped()?;
            } else if self.text.is("RETAIN") {
                self.text.skipped()?;
            } else {
                values.push(self.value()?);
            }
            self.text.next()?;
        }
        let times = match values[..] {
            _ if !self.text.is(")") => return self.expected("`)` after at most twelve delays"),
            [] => return self.expected("a delay, such as (0.1)"),
            [both] => [both; 2],
            [rise, fall, _, on_high, _, on_low, ..] => [fall.or(on_low), rise.or(on_high)],
            [rise, fall, ..] => [fall, rise],
        };
        Ok(Delays { times, is_increment: self.is_increment })
    }

    /// The seconds that start at the current word, if there are any.
    fn value(&mut self) -> Result<Option<f64>> {
        let text = self.rest()?;
        let numbers = text.split(':').filter(|part| !part.is_empty());
        let numbers = numbers.map(|part| part.parse().ok().filter(|it: &f64| it.abs() < 1e12));
        match numbers.collect::<Option<Vec<f64>>>() {
            Some(numbers) if matches!(text.matches(':').count(), 0 | 2) => {
                Ok(numbers.last().map(|number| number * self.seconds))
            }
            _ => self.expected("a number, or three as in 1:2:3, before this"),
        }
    }

    /// Setup and hold times are passed over: they are limits for a design, and overstate the window
    /// in which a pulse is captured.
    fn checks(&mut self) -> Result<()> {
        while self.text.opens()? {
            if self.text.is("WIDTH") { self.width()? } else { self.text.skipped()? }
        }
        Ok(())
    }

    fn width(&mut self) -> Result<()> {
        let port = match self.text.next()? {
            b"" | b")" => return self.expected("the name of a pin"),
            b"(" => match self.text.next()?.eq_ignore_ascii_case(b"COND") {
                true => self.text.skipped().map(|()| None)?,
                false => Some(self.edge()?),
            },
            _ => Some(Port { name: self.word(), rises: None }),
        };
        self.text.next()?;
        if let Some((port, time)) = port.zip(self.delays()?.times[1]) {
            (self.each)(&self.scope, Entry::Width(port, time));
        }
        Ok(())
    }
}
