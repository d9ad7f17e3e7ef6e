//! Backward SAIF: for how long each net of a simulation was 0 and 1.

use std::path::Path;

use super::activity::Hierarchy;
use super::brackets::Brackets;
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
        let text = Brackets::open(path, REMEDY)?;
        let hierarchy = Hierarchy::default();
        let mut parser = Parser { text, hierarchy, probabilities: Vec::new(), duration: None };
        parser.file()?;
        let file = parser.text.words.stream.digest();
        Ok(Self { hierarchy: parser.hierarchy, probabilities: parser.probabilities, file })
    }
}

struct Parser {
    text: Brackets,
    hierarchy: Hierarchy,
    probabilities: Vec<Option<f64>>,
    duration: Option<f64>,
}

impl Parser {
    fn file(&mut self) -> Result<()> {
        if self.text.next()?.starts_with(b"$") {
            let remedy = message!["give it to ", Opt::Vcd];
            return Err(self.text.words.error("this is VCD, not SAIF", remedy));
        }
        if !self.text.is("(") || !self.text.next()?.eq_ignore_ascii_case(b"SAIFILE") {
            return Err(self.text.words.expected("`(SAIFILE`", REMEDY));
        }
        // Instances nest without recursion.
        let mut depth = 0;
        loop {
            if !self.text.opens()? {
                if depth == 0 {
                    break;
                }
                depth -= 1;
                self.hierarchy.leave();
            } else if self.text.is("INSTANCE") {
                depth += 1;
                self.instance()?;
            } else if self.text.is("NET") || self.text.is("PORT") {
                self.nets()?;
            } else if self.text.is("DURATION") {
                self.duration = Some(self.number()?);
            } else {
                self.text.skipped()?;
            }
        }
        if self.text.next()?.is_empty() {
            return Ok(());
        }
        Err(self.text.words.error("text follows the end of the SAIF", "give one SAIF in a file"))
    }

    fn instance(&mut self) -> Result<()> {
        if self.text.next()?.starts_with(b"\"") {
            self.text.next()?;
        }
        if let b"" | b"(" | b")" = self.text.words.word() {
            return Err(self.text.words.expected("the name of an instance", REMEDY));
        }
        let entered = self.hierarchy.enter(self.text.words.word());
        entered.map_err(|refusal| self.text.words.refuse(refusal))
    }

    fn nets(&mut self) -> Result<()> {
        while self.text.opens()? {
            self.net()?;
        }
        Ok(())
    }

    fn net(&mut self) -> Result<()> {
        const TIMES: [&str; 5] = ["T0", "T1", "TX", "TZ", "TB"];
        let (mut times, mut naming) = ([None; 5], true);
        loop {
            match self.text.words.word() {
                b")" => break,
                b"" => return Err(self.text.words.expected("`)`", REMEDY)),
                b"(" => {
                    naming = false;
                    self.text.next()?;
                    match TIMES.iter().position(|time| self.text.is(time)) {
                        Some(index) => times[index] = Some(self.number()?),
                        None => self.text.skipped()?,
                    }
                }
                name if naming => {
                    let declared = self.hierarchy.declare(name, 1, self.probabilities.len() as u32);
                    declared.map_err(|refusal| self.text.words.refuse(refusal))?;
                }
                _ => {}
            }
            self.text.next()?;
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
        let number = str::from_utf8(self.text.next()?).ok().and_then(|text| text.parse().ok());
        let Some(number) = number.filter(|number| (0.0..1e300).contains(number)) else {
            return Err(self
                .text
                .words
                .expected("a time that is not negative, such as 1500", REMEDY));
        };
        match self.text.next()? {
            b")" => Ok(number),
            _ => Err(self.text.words.expected("`)`", REMEDY)),
        }
    }
}
