//! Splits a Tcl script into commands and words, and makes the substitutions in them.

use std::path::Path;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cursor::{Cursor, Word};
use super::objects::Design;
use super::text;
use crate::netlist::Lookup;
use crate::read::data::DataFile;
use crate::read::limits::{SCRIPT_DEPTH, SCRIPT_WORK, SCRIPT_WORK_PER_ITEM};
use crate::{Error, ErrorKind, Location, Message};

/// Why a script does not go on to its next command.
pub enum Stop {
    Error(Error),
    Break,
    Continue,
    Return(String),
}

pub type Outcome<T = String> = Result<T, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl Stop {
    pub fn into_error(self) -> Error {
        match self {
            Self::Error(error) => error,
            _ => Error::new(ErrorKind::Design, "`break` or `continue` is in no loop", "remove it"),
        }
    }
}

/// The error of a command that is well formed, and cannot be carried out.
pub fn fault<T>(cause: impl Into<Message>, remedy: impl Into<Message>) -> Outcome<T> {
    Err(Error::new(ErrorKind::Design, cause, remedy).into())
}

pub fn syntax<T>(cause: &str) -> Outcome<T> {
    Err(Error::new(ErrorKind::Syntax, cause, "correct the Tcl; the file may be truncated").into())
}

/// The variables of the script, or of one call of a procedure. `a(b)` is one name.
#[derive(Default)]
pub struct Frame {
    pub variables: FxHashMap<String, String>,
    /// The names that stand for global variables.
    pub globals: FxHashSet<String>,
}

pub struct Interpreter<'a> {
    pub design: Design<'a>,
    pub files: Vec<Rc<DataFile>>,
    /// The file that is being run.
    pub file: usize,
    pub frames: Vec<Frame>,
    /// The parameters and the body of each procedure.
    pub procedures: FxHashMap<String, Rc<(Vec<String>, Word)>>,
    /// While this is set, text is only passed over, as the idle side of `&&` is.
    pub is_idle: bool,
    depth: usize,
    work_left: u64,
}

impl<'a> Interpreter<'a> {
    pub fn new(lookup: &'a Lookup) -> Self {
        let pins = (lookup.netlist.terminals.len() + lookup.nets.len()) as u64;
        Self {
            design: Design::new(lookup),
            files: Vec::new(),
            file: 0,
            frames: vec![Frame::default()],
            procedures: FxHashMap::default(),
            is_idle: false,
            depth: 0,
            work_left: SCRIPT_WORK + SCRIPT_WORK_PER_ITEM * pins,
        }
    }

    pub fn spend(&mut self, bytes: usize) -> Outcome<()> {
        self.work_left = self.work_left.saturating_sub(bytes as u64);
        if self.work_left == 0 {
            let cause = "the script exceeds the limit on its work";
            let remedy = "look for a loop that never ends, or give the flat file of `write_sdc`";
            return Err(Error::new(ErrorKind::Limit, cause, remedy).into());
        }
        Ok(())
    }

    /// Does `work` one level further in.
    pub fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.depth >= SCRIPT_DEPTH {
            let cause = format!("the script exceeds the limit on nesting, {SCRIPT_DEPTH}");
            let remedy = "look for a file or a procedure that runs itself";
            return Err(Error::new(ErrorKind::Limit, cause, remedy).into());
        }
        self.depth += 1;
        let outcome = work(self);
        self.depth -= 1;
        outcome
    }

    pub fn source(&mut self, path: &Path) -> Outcome {
        let name = path.display().to_string();
        let known = self.files.iter().position(|file| file.record.path == name);
        if known.is_none() {
            let file = DataFile::read(path, "SDC")?;
            self.work_left += SCRIPT_WORK_PER_ITEM * file.text.len() as u64;
            self.files.push(Rc::new(file));
        }
        let number = known.unwrap_or(self.files.len() - 1);
        let (file, outer) = (self.files[number].clone(), std::mem::replace(&mut self.file, number));
        let outcome = self.script(&mut Cursor::new(&file.text, Some((number, 0))), false);
        self.file = outer;
        match outcome {
            Err(Stop::Return(value)) => Ok(value),
            other => other,
        }
    }

    pub fn run(&mut self, body: &Word) -> Outcome {
        self.script(&mut Cursor::new(&body.text, body.place), false)
    }

    /// Runs commands to the end of the text, or if `in_brackets` to the closing one.
    pub fn script(&mut self, cursor: &mut Cursor, in_brackets: bool) -> Outcome {
        self.nested(|this| {
            let (mut value, mut read) = (String::new(), cursor.at);
            loop {
                this.spend(8 + cursor.at - std::mem::replace(&mut read, cursor.at))?;
                cursor.blank(true);
                match cursor.peek() {
                    None if in_brackets => return syntax("a `[` is never closed"),
                    None => return Ok(value),
                    Some(']') if in_brackets && cursor.take("]") => return Ok(value),
                    Some(';') => _ = cursor.next(),
                    Some('#') => comment(cursor),
                    Some(_) => value = this.command(cursor, in_brackets)?,
                }
            }
        })
    }

    fn command(&mut self, cursor: &mut Cursor, in_brackets: bool) -> Outcome {
        let (place, mut words) = (cursor.place(), Vec::new());
        let mut run = || {
            while !is_over(cursor, in_brackets) {
                let is_spread = cursor.rest().starts_with("{*}")
                    && cursor.rest()[3..].starts_with(|c: char| !c.is_whitespace() && c != ']');
                cursor.at += if is_spread { 3 } else { 0 };
                let word = self.word(cursor, in_brackets)?;
                self.spend(16 + word.text.len())?;
                match is_spread {
                    true => words.extend(text::items(&word.text)?.into_iter().map(Word::from)),
                    false => words.push(word),
                }
                cursor.blank(false);
            }
            match words.split_first().filter(|_| !self.is_idle) {
                Some((name, words)) => {
                    self.call(name.text.trim_start_matches("::"), words, in_brackets)
                }
                None => Ok(String::new()),
            }
        };
        match (run(), place) {
            (Err(Stop::Error(error)), Some((file, at))) if error.location().is_none() => {
                let DataFile { text, record } = &*self.files[file];
                let name = text[at..].find(char::is_whitespace).unwrap_or(text.len() - at);
                Err(error.at(Location::new(&record.path, text, at..at + name), "").into())
            }
            (outcome, _) => outcome,
        }
    }

    fn word(&mut self, cursor: &mut Cursor, in_brackets: bool) -> Outcome<Word> {
        let ends = |cursor: &Cursor| {
            is_over(cursor, in_brackets)
                || cursor.peek().is_some_and(char::is_whitespace)
                || cursor.joint().is_some()
        };
        let word = if cursor.take("{") {
            cursor.braced()?
        } else if cursor.take("\"") {
            self.quoted(cursor)?.into()
        } else {
            self.substituted(cursor, &ends)?.into()
        };
        if ends(cursor) { Ok(word) } else { syntax("text follows a closing brace or quote") }
    }

    /// The text in quotes, of which the first has been taken.
    pub fn quoted(&mut self, cursor: &mut Cursor) -> Outcome {
        let text = self.substituted(cursor, &|cursor| cursor.peek() == Some('"'))?;
        if cursor.take("\"") { Ok(text) } else { syntax("a `\"` is never closed") }
    }

    fn substituted(&mut self, cursor: &mut Cursor, ends: &dyn Fn(&Cursor) -> bool) -> Outcome {
        let mut text = String::new();
        while !ends(cursor) {
            match cursor.next() {
                None => break,
                Some('\\') => text.push(cursor.escaped()),
                Some('$') => text += &self.variable(cursor)?,
                Some('[') => text += &self.bracketed(cursor)?,
                Some(other) => text.push(other),
            }
        }
        Ok(text)
    }

    /// The value of what follows a `[`. As in all timing tools, the index of a bus is no command.
    pub fn bracketed(&mut self, cursor: &mut Cursor) -> Outcome {
        let rest =
            cursor.rest().trim_start_matches(|c: char| c.is_ascii_digit() || "*?:".contains(c));
        if rest.starts_with(']') && rest.len() < cursor.rest().len() {
            let index = format!("[{}]", cursor.take_while(|c| c != ']'));
            cursor.next();
            return Ok(index);
        }
        let value = self.script(cursor, true)?;
        self.spend(value.len()).map(|()| value)
    }

    /// The value of what follows a `$`.
    pub fn variable(&mut self, cursor: &mut Cursor) -> Outcome {
        let mut name = String::new();
        if cursor.take("{") {
            name = cursor.braced()?.text;
        } else {
            loop {
                name += cursor.take_while(|c| c.is_alphanumeric() || c == '_');
                if !cursor.take("::") {
                    break;
                }
                name += "::";
            }
            if name.is_empty() {
                return Ok("$".to_owned());
            } else if cursor.take("(") {
                let ends = |cursor: &Cursor| cursor.peek() == Some(')');
                name += &format!("({})", self.nested(|this| this.substituted(cursor, &ends))?);
                if !cursor.take(")") {
                    return syntax("a `(` after a variable is never closed");
                }
            }
        }
        if self.is_idle { Ok(String::new()) } else { self.value(&name) }
    }

    /// The frame that has the variable `name`, and its name there.
    pub fn frame_of<'n>(&mut self, name: &'n str) -> (&mut Frame, &'n str) {
        let (last, plain) = (self.frames.len() - 1, name.trim_start_matches("::"));
        let array = plain.split('(').next().unwrap_or(plain);
        let is_global =
            name.contains("::") || array == "env" || self.frames[last].globals.contains(array);
        (&mut self.frames[if is_global { 0 } else { last }], plain)
    }

    pub fn find(&mut self, name: &str) -> Option<String> {
        let (frame, name) = self.frame_of(name);
        let outside = || std::env::var(name.strip_prefix("env(")?.strip_suffix(')')?).ok();
        frame.variables.get(name).cloned().or_else(outside)
    }

    pub fn value(&mut self, name: &str) -> Outcome {
        let Some(value) = self.find(name) else {
            let remedy = match name.contains("env(") {
                true => "set it in the environment, or give the flat file of `write_sdc`",
                false => "set it before this, or give the flat file of `write_sdc`",
            };
            return fault(format!("the variable `{name}` has no value"), remedy);
        };
        self.spend(value.len()).map(|()| value)
    }

    pub fn set(&mut self, name: &str, value: String) -> String {
        let (frame, name) = self.frame_of(name);
        frame.variables.insert(name.to_owned(), value.clone());
        value
    }
}

fn is_over(cursor: &Cursor, in_brackets: bool) -> bool {
    matches!(cursor.peek(), None | Some('\n' | ';')) || in_brackets && cursor.peek() == Some(']')
}

fn comment(cursor: &mut Cursor) {
    while cursor.take_while(|c| c != '\n').ends_with('\\') && cursor.take("\n") {}
}
