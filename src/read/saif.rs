//! Backward SAIF: for how long each net of a simulation was 0 and 1.

use std::path::Path;

use super::activity::{Hierarchy, Stream, Words};
use crate::netlist::InputFile;
use crate::{Opt, Result, message};

const REMEDY: &str = "give a backward SAIF file as the simulator wrote it";

pub struct Saif {
    pub hierarchy: Hierarchy,
    /// T1 / (T0 + T1) of each signal, unless it was never known.
    pub probabilities: Vec<Option<f64>>,
    pub file: InputFile,
}

impl Saif {
    pub fn read(path: &Path) -> Result<Self> {
        let words = Words::new(Stream::open(path)?);
        let hierarchy = Hierarchy::default();
        let mut parser = Parser { words, hierarchy, probabilities: Vec::new(), duration: None };
        parser.file()?;
        let file = parser.words.stream.digest();
        Ok(Self { hierarchy: parser.hierarchy, probabilities: parser.probabilities, file })
    }
}

/// The length of the bracket, string, comment or name at the start of `text`.
fn token(text: &[u8]) -> Option<usize> {
    match text {
        [b'(' | b')', ..] => Some(1),
        [b'"', rest @ ..] => memchr::memchr(b'"', rest).map(|at| at + 2),
        [b'/', b'/', rest @ ..] => memchr::memchr2(b'\n', b'\r', rest).map(|at| at + 2),
        [b'/', b'*', rest @ ..] => memchr::memmem::find(rest, b"*/").map(|at| at + 4),
        _ => {
            let mut escaped = false;
            text.iter().position(|&byte| {
                let ends = byte <= b' ' || !escaped && matches!(byte, b'(' | b')');
                escaped = !escaped && byte == b'\\';
                ends
            })
        }
    }
}

struct Parser {
    words: Words,
    hierarchy: Hierarchy,
    probabilities: Vec<Option<f64>>,
    duration: Option<f64>,
}

impl Parser {
    fn next(&mut self) -> Result<&[u8]> {
        self.words.advance_by(token)?;
        while let [b'/', b'/' | b'*', ..] = self.words.word() {
            self.words.advance_by(token)?;
        }
        Ok(self.words.word())
    }

    /// Whether another group opens, rather than the present one closes. Moves to its first word.
    fn opens(&mut self) -> Result<bool> {
        match self.next()? {
            b"(" => self.next().map(|_| true),
            b")" => Ok(false),
            _ => Err(self.words.expected("a bracket", REMEDY)),
        }
    }

    fn is(&self, keyword: &str) -> bool {
        self.words.word().eq_ignore_ascii_case(keyword.as_bytes())
    }

    fn file(&mut self) -> Result<()> {
        if self.next()?.starts_with(b"$") {
            let remedy = message!["give it to ", Opt::Vcd];
            return Err(self.words.error("this is VCD, not SAIF", remedy));
        }
        if !self.is("(") || !self.next()?.eq_ignore_ascii_case(b"SAIFILE") {
            return Err(self.words.expected("`(SAIFILE`", REMEDY));
        }
        // Instances nest without recursion.
        let mut depth = 0;
        loop {
            if !self.opens()? {
                if depth == 0 {
                    break;
                }
                depth -= 1;
                self.hierarchy.leave();
            } else if self.is("INSTANCE") {
                depth += 1;
                self.instance()?;
            } else if self.is("NET") || self.is("PORT") {
                self.nets()?;
            } else if self.is("DURATION") {
                self.duration = Some(self.number()?);
            } else {
                self.skipped()?;
            }
        }
        if self.next()?.is_empty() {
            return Ok(());
        }
        Err(self.words.error("text follows the end of the SAIF", "give one SAIF in a file"))
    }

    fn instance(&mut self) -> Result<()> {
        if self.next()?.starts_with(b"\"") {
            self.next()?;
        }
        if let b"" | b"(" | b")" = self.words.word() {
            return Err(self.words.expected("the name of an instance", REMEDY));
        }
        let entered = self.hierarchy.enter(self.words.word());
        entered.map_err(|refusal| self.words.refuse(refusal))
    }

    fn nets(&mut self) -> Result<()> {
        while self.opens()? {
            self.net()?;
        }
        Ok(())
    }

    fn net(&mut self) -> Result<()> {
        const TIMES: [&str; 5] = ["T0", "T1", "TX", "TZ", "TB"];
        let (mut times, mut naming) = ([None; 5], true);
        loop {
            match self.words.word() {
                b")" => break,
                b"" => return Err(self.words.expected("`)`", REMEDY)),
                b"(" => {
                    naming = false;
                    self.next()?;
                    match TIMES.iter().position(|time| self.is(time)) {
                        Some(index) => times[index] = Some(self.number()?),
                        None => self.skipped()?,
                    }
                }
                name if naming => {
                    let declared = self.hierarchy.declare(name, 1, self.probabilities.len() as u32);
                    declared.map_err(|refusal| self.words.refuse(refusal))?;
                }
                _ => {}
            }
            self.next()?;
        }
        let rest = self.duration.map(|all| (all - times.iter().flatten().sum::<f64>()).max(0.0));
        let known = match times {
            [None, None, ..] => None,
            [low, high, ..] => low.or(rest).zip(high.or(rest)),
        };
        let share = known.map(|(low, high)| high / (low + high));
        self.probabilities.push(share.filter(|share| share.is_finite()));
        Ok(())
    }

    /// A number, and the bracket after it.
    fn number(&mut self) -> Result<f64> {
        let number = str::from_utf8(self.next()?).ok().and_then(|text| text.parse().ok());
        let Some(number) = number.filter(|number| (0.0..1e300).contains(number)) else {
            return Err(self.words.expected("a time that is not negative, such as 1500", REMEDY));
        };
        match self.next()? {
            b")" => Ok(number),
            _ => Err(self.words.expected("`)`", REMEDY)),
        }
    }

    /// Passes the group whose first word is the current one.
    fn skipped(&mut self) -> Result<()> {
        let mut depth = 1u64;
        loop {
            match self.words.word() {
                b"(" => depth += 1,
                b")" if depth == 1 => return Ok(()),
                b")" => depth -= 1,
                b"" => return Err(self.words.expected("`)`", REMEDY)),
                _ => {}
            }
            self.next()?;
        }
    }
}
