//! SPEF, the parasitics of IEEE 1481: the capacitance of each net, and the pins that are on it.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::activity::{Stream, Words};
use super::brackets;
use super::limits::FLAT_NETS;
use crate::base::file::text::decode;
use crate::netlist::InputFile;
use crate::{ErrorKind, Result};

const REMEDY: &str = "give a SPEF file as the extractor wrote it";

/// In its names, `/` divides the hierarchy and comes before a pin, and a bit is in square brackets.
#[derive(Default)]
pub struct Net {
    pub name: String,
    /// In farads, with that to its neighbours.
    pub capacitance: f64,
    /// Whether that includes the pins of the cells.
    pub has_pin_loads: bool,
    pub pins: Vec<String>,
}

/// Shows `each` the nets of the file.
pub fn read(path: &Path, each: &mut dyn FnMut(&Net)) -> Result<InputFile> {
    let mut parser = Parser {
        words: Words::new(Stream::open(path)?),
        names: FxHashMap::default(),
        marks: ['/', ':', '[', ']'],
        farads: None,
        net: Net::default(),
    };
    parser.file(each)?;
    Ok(parser.words.stream.digest())
}

struct Parser {
    words: Words,
    names: FxHashMap<u64, String>,
    /// The divider of the hierarchy, the delimiter of a pin, and the two around a bit.
    marks: [char; 4],
    farads: Option<f64>,
    net: Net,
}

/// The length of the string, comment or word at the start of `text`.
fn token(text: &[u8]) -> Option<usize> {
    match text {
        [b'"', ..] | [b'/', b'/' | b'*', ..] => brackets::token(text),
        _ => text.iter().position(|&byte| byte <= b' '),
    }
}

impl Parser {
    fn next(&mut self) -> Result<&[u8]> {
        self.words.advance_by(token)?;
        while let [b'/', b'/' | b'*', ..] = self.words.word() {
            self.words.advance_by(token)?;
        }
        Ok(self.words.word())
    }

    fn file(&mut self, each: &mut dyn FnMut(&Net)) -> Result<()> {
        if self.next()? != b"*SPEF" {
            return Err(self.words.expected("`*SPEF`", REMEDY));
        }
        let mut has_nets = false;
        loop {
            match self.words.word() {
                b"" if has_nets => return Ok(()),
                b"" => return Err(self.words.expected("a `*D_NET`", REMEDY)),
                b"*NAME_MAP" => {
                    self.name_map()?;
                    continue;
                }
                b"*D_NET" | b"*R_NET" => {
                    self.net()?;
                    each(&self.net);
                    has_nets = true;
                }
                b"*D_PNET" | b"*R_PNET" => self.body()?,
                _ if has_nets => return Err(self.words.expected("another net", REMEDY)),
                _ => self.header()?,
            }
            self.next()?;
        }
    }

    fn header(&mut self) -> Result<()> {
        match self.words.word() {
            b"*DIVIDER" => self.marks[0] = self.mark()?,
            b"*DELIMITER" => self.marks[1] = self.mark()?,
            b"*BUS_DELIMITER" => {
                self.marks[2] = self.mark()?;
                let pairs = [('[', ']'), ('{', '}'), ('(', ')'), ('<', '>')];
                let pair = pairs.into_iter().find(|pair| pair.0 == self.marks[2]);
                self.marks[3] = pair.map_or(' ', |pair| pair.1);
            }
            b"*C_UNIT" => {
                let count = self.number()?;
                self.farads = Some(match &*self.next()?.to_ascii_uppercase() {
                    b"PF" => count * 1e-12,
                    b"FF" => count * 1e-15,
                    _ => return Err(self.words.expected("`PF` or `FF`", REMEDY)),
                });
            }
            word => self.net.has_pin_loads |= word.starts_with(b"\"PIN_CAP INPUT"),
        }
        Ok(())
    }

    fn mark(&mut self) -> Result<char> {
        let mark = self.next()?.first().copied().filter(u8::is_ascii_punctuation);
        mark.map(char::from).ok_or_else(|| self.words.expected("a sign such as `/`", REMEDY))
    }

    /// Ends at the word after the map.
    fn name_map(&mut self) -> Result<()> {
        while let Some((index, "")) = index(&decode(self.next()?)) {
            if self.names.len() as u64 >= FLAT_NETS {
                let cause = format!("the map exceeds the limit of {FLAT_NETS} names");
                return Err(self.words.refuse((ErrorKind::Limit, cause, REMEDY)));
            }
            let name = decode(self.next()?).into_owned();
            self.names.insert(index, name);
        }
        Ok(())
    }

    fn net(&mut self) -> Result<()> {
        let Some(farads) = self.farads else {
            return Err(self.words.error("no `*C_UNIT` comes before the first net", REMEDY));
        };
        self.net.name = self.name()?;
        self.net.capacitance = self.number()? * farads;
        self.body()
    }

    fn body(&mut self) -> Result<()> {
        self.net.pins.clear();
        loop {
            match self.next()? {
                b"*END" => return Ok(()),
                b"*P" | b"*I" | b"*DRIVER" | b"*RC" => {
                    let pin = self.name()?;
                    self.net.pins.push(pin);
                }
                b"" | b"*D_NET" | b"*R_NET" => return Err(self.words.expected("`*END`", REMEDY)),
                _ => {}
            }
        }
    }

    fn name(&mut self) -> Result<String> {
        let word = decode(self.next()?).into_owned();
        let mut whole = String::new();
        for part in word.split_inclusive(self.marks[1]) {
            let Some((index, rest)) = index(part) else {
                whole += part;
                continue;
            };
            let unknown = || self.words.error(format!("the name map lacks `*{index}`"), REMEDY);
            whole += self.names.get(&index).ok_or_else(unknown)?;
            whole += rest;
        }
        if whole.is_empty() {
            return Err(self.words.expected("a name", REMEDY));
        }
        let mut is_escaped = false;
        let plain = whole.chars().map(|c| {
            let mark = self.marks.iter().position(|&mark| mark == c && !is_escaped);
            is_escaped = !is_escaped && c == '\\';
            mark.map_or(c, |mark| ['/', '/', '[', ']'][mark])
        });
        Ok(plain.collect())
    }

    /// A number, or the last of three.
    fn number(&mut self) -> Result<f64> {
        let last = self.next()?.rsplit(|&byte| byte == b':').next().unwrap_or_default();
        let number = str::from_utf8(last).ok().and_then(|text| text.parse().ok());
        let number = number.filter(|number| (0.0..1e12).contains(number));
        number.ok_or_else(|| self.words.expected("a number that is not negative", REMEDY))
    }
}

/// The number of a mapped name, and what follows it.
fn index(word: &str) -> Option<(u64, &str)> {
    let rest = word.strip_prefix('*')?;
    let (digits, rest) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    Some((digits.parse().ok()?, rest))
}
