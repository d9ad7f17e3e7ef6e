//! The value change dump of IEEE 1364, read as a stream.

use rustc_hash::FxHashMap;

use super::activity::{Hierarchy, Listener, Played, Stream, Words};
use crate::{Error, ErrorKind, Opt, Result, message};

const REMEDY: &str = "give a VCD or FST file as the simulator wrote it";
/// The characters that an identifier code may have, and one for none.
const RADIX: usize = 95;
/// Codes of up to this many characters are looked up in a table.
const SHORT_CODE: usize = 3;

/// The signal behind each identifier code.
struct Codes {
    all: FxHashMap<Box<[u8]>, u32>,
    /// One more than the signal, or 0.
    short: Vec<u32>,
    widths: Vec<u64>,
}

impl Codes {
    #[inline]
    fn slot(code: &[u8]) -> Option<usize> {
        let digit = |slot, &byte: &u8| {
            byte.is_ascii_graphic().then(|| slot * RADIX + usize::from(byte - b' '))
        };
        if code.len() <= SHORT_CODE { code.iter().try_fold(0, digit) } else { None }
    }

    fn add(&mut self, code: &[u8], width: u64) -> u32 {
        let signal = *self.all.entry(code.into()).or_insert(self.widths.len() as u32);
        self.widths.resize(self.all.len(), width);
        if let Some(slot) = Self::slot(code) {
            self.short[slot] = signal + 1;
        }
        signal
    }

    #[inline]
    fn get(&self, code: &[u8]) -> Option<u32> {
        Self::slot(code)
            .map_or_else(|| self.all.get(code).copied(), |at| self.short[at].checked_sub(1))
    }
}

pub struct Vcd {
    words: Words,
    codes: Codes,
    /// The time, and its whole part exactly.
    time: (f64, u64),
    value: Vec<u8>,
}

fn is_level(byte: u8) -> bool {
    matches!(byte | 0x20, b'0' | b'1' | b'x' | b'z' | b'u' | b'w' | b'l' | b'h' | b'-')
}

fn number<T: std::str::FromStr>(word: &[u8]) -> Option<T> {
    str::from_utf8(word).ok()?.parse().ok()
}

impl Vcd {
    pub(super) fn open(stream: Stream, hierarchy: &mut Hierarchy) -> Result<Self> {
        let short = vec![0; RADIX.pow(SHORT_CODE as u32)];
        let codes = Codes { all: FxHashMap::default(), short, widths: Vec::new() };
        let mut vcd = Self { words: Words::new(stream), codes, time: (0.0, 0), value: Vec::new() };
        vcd.header(hierarchy)?;
        Ok(vcd)
    }

    fn header(&mut self, hierarchy: &mut Hierarchy) -> Result<()> {
        loop {
            self.words.advance()?;
            match self.words.word() {
                b"$enddefinitions" => return self.text(|_| ()),
                b"$scope" => self.scope(hierarchy)?,
                b"$var" => self.variable(hierarchy)?,
                b"$upscope" => self.text(|_| ()).map(|()| hierarchy.leave())?,
                [b'$', ..] => self.text(|_| ())?,
                word if word.starts_with(b"(SAIFILE") => {
                    let remedy = message!["give it to ", Opt::Saif];
                    return Err(self.words.error("this is SAIF, not VCD", remedy));
                }
                _ => return Err(self.words.expected("a VCD declaration, such as `$var`", REMEDY)),
            }
        }
    }

    /// Hands over the words up to `$end`.
    fn text(&mut self, mut take: impl FnMut(&[u8])) -> Result<()> {
        loop {
            self.words.advance()?;
            match self.words.word() {
                b"$end" => return Ok(()),
                b"" => return Err(self.words.expected("`$end`", REMEDY)),
                word => take(word),
            }
        }
    }

    /// The words of a declaration. A code may be any word, even `$end`.
    fn fields(&mut self, fixed: usize) -> Result<(Vec<Vec<u8>>, Vec<u8>)> {
        let (mut fields, mut name) = (Vec::new(), Vec::new());
        for _ in 0..fixed {
            self.words.advance()?;
            fields.push(self.words.word().to_vec());
        }
        let mut parts = 0;
        self.text(|word| {
            parts += 1;
            name.extend(word.iter().filter(|_| parts <= 8));
        })?;
        match parts <= 8 {
            true => Ok((fields, name)),
            false => Err(self.words.error("a declaration before this lacks its `$end`", REMEDY)),
        }
    }

    fn scope(&mut self, hierarchy: &mut Hierarchy) -> Result<()> {
        let (_, name) = self.fields(1)?;
        hierarchy.enter(&name).map_err(|refusal| self.words.refuse(refusal))
    }

    fn variable(&mut self, hierarchy: &mut Hierarchy) -> Result<()> {
        let (fields, name) = self.fields(3)?;
        if fields[0] == b"port" {
            let remedy = "dump with `$dumpvars` instead of `$dumpports`";
            let cause = "extended VCD is not read".to_owned();
            return Err(self.words.refuse((ErrorKind::Unsupported, cause, remedy)));
        }
        let Some(width) = number(&fields[1]).filter(|_| !name.is_empty()) else {
            let cause = "a `$var` needs a type, a size, a code and a name";
            return Err(self.words.error(cause, REMEDY));
        };
        let signal = self.codes.add(&fields[2], width);
        if !matches!(&fields[0][..], b"real" | b"realtime" | b"shortreal" | b"string" | b"event") {
            hierarchy
                .declare(&name, width, signal)
                .map_err(|refusal| self.words.refuse(refusal))?;
        }
        Ok(())
    }

    /// Reads all that follows the header.
    pub(super) fn file(mut self, listener: &mut impl Listener) -> Result<Played> {
        let mut in_dump = false;
        loop {
            self.words.advance()?;
            match self.words.word() {
                [] => break,
                [b'#', ..] => {
                    // Some simulators never write the `$end` of a dump, so a time ends it too.
                    in_dump = false;
                    self.time(listener)?;
                }
                [b'$', keyword @ ..] => match keyword {
                    b"dumpvars" | b"dumpall" | b"dumpon" | b"dumpoff" => in_dump = true,
                    b"end" => in_dump = false,
                    _ => self.text(|_| ())?,
                },
                _ => self.change(listener)?,
            }
        }
        if in_dump {
            return Err(self.words.expected("`$end`", REMEDY));
        }
        listener.end_step()?;
        let name = &self.words.stream.name;
        let warning = (self.words.is_open)
            .then(|| format!("{name} does not end with a line end, so it may be truncated"));
        Ok(Played { file: self.words.stream.digest(), warning })
    }

    fn time(&mut self, listener: &mut impl Listener) -> Result<()> {
        let digits = &self.words.word()[1..];
        // A few writers give fractions, and a float alone would merge late steps of femtoseconds.
        let now = match number::<u64>(digits) {
            Some(whole) => Some((whole as f64, whole)),
            None => number::<f64>(digits).filter(|time| time.is_finite()).map(|t| (t, t as u64)),
        };
        let now = now.ok_or_else(|| self.words.expected("a time", REMEDY))?;
        if now < self.time && self.words.is_open {
            return Err(self.words.expected("the rest of a time", REMEDY));
        } else if now < self.time {
            return Err(self.words.error(format!("time goes back from {}", self.time.1), REMEDY));
        } else if now > self.time {
            self.time = now;
            listener.end_step()?;
        }
        Ok(())
    }

    #[inline]
    fn change(&mut self, listener: &mut impl Listener) -> Result<()> {
        match *self.words.word() {
            [level, _, ..] if is_level(level) => listener.change(self.code(1)?, &[level]),
            [level] if is_level(level) => {
                self.words.advance()?;
                listener.change(self.code(0)?, &[level]);
            }
            [b'b' | b'B', ref bits @ ..]
                if !bits.is_empty() && bits.iter().all(|&b| is_level(b)) =>
            {
                bits.clone_into(&mut self.value);
                self.words.advance()?;
                let signal = self.code(0)?;
                if self.value.len() as u64 > self.codes.widths[signal as usize].max(1)
                    && listener.wants(signal)
                {
                    return Err(self.misfit());
                }
                listener.change(signal, &self.value);
            }
            [b'r' | b'R' | b's' | b'S', ..] | [b'b' | b'B'] => {
                self.words.advance()?;
                self.code(0)?;
            }
            _ => return Err(self.words.expected("a time or a value change", REMEDY)),
        }
        Ok(())
    }

    fn misfit(&self) -> Error {
        match self.words.is_open {
            true => self.words.expected("the rest of a code", REMEDY),
            false => self.words.error("the value has more bits than its variable", REMEDY),
        }
    }

    /// The signal whose code is the current word from `start` on.
    #[inline]
    fn code(&self, start: usize) -> Result<u32> {
        let code = &self.words.word()[start..];
        let is_longer = |other: &[u8]| other.len() > code.len() && other.starts_with(code);
        if self.words.is_open && self.codes.all.keys().any(|other| is_longer(other)) {
            return Err(self.words.expected("a line end", REMEDY));
        }
        self.codes.get(code).ok_or_else(|| self.words.expected("a declared code", REMEDY))
    }
}
