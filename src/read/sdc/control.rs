//! Tcl's commands for variables, conditions, loops and procedures.

use std::path::Path;
use std::rc::Rc;

use super::cursor::Word;
use super::script::{Frame, Interpreter, Outcome, Stop, fault};
use super::text::{self, integer, items, joined, misused};
use crate::base::pattern::matches;
use crate::{Error, ErrorKind};

/// The commands of Tcl that reach outside the script.
const FORBIDDEN: [&str; 12] = [
    "exec", "open", "socket", "cd", "pwd", "glob", "load", "sh", "read", "gets", "interp",
    "redirect",
];
/// Its other commands that are not here. To skip one would change what the script means.
const LACKING: [&str; 14] = [
    "regexp",
    "regsub",
    "upvar",
    "uplevel",
    "namespace",
    "dict",
    "scan",
    "subst",
    "lassign",
    "lset",
    "lmap",
    "rename",
    "apply",
    "try",
];
pub const FLATTEN: &str = "give the flat file that the timing tool's `write_sdc` makes of this one";

impl Interpreter<'_> {
    /// Runs one command. `is_read` tells whether its value is used.
    pub fn call(&mut self, name: &str, words: &[Word], is_read: bool) -> Outcome {
        let texts: Vec<&str> = words.iter().map(|word| &*word.text).collect();
        if let Some(procedure) = self.procedures.get(name).cloned() {
            return self.procedure(name, &procedure, &texts);
        }
        Ok(match (name, &texts[..]) {
            ("set", [name]) => self.value(name)?,
            ("set", [name, value]) => self.set(name, (*value).to_owned()),
            ("unset", names) => {
                for name in names {
                    let (frame, name) = self.frame_of(name);
                    frame.variables.remove(name);
                }
                String::new()
            }
            ("incr", [name, by @ ..]) => {
                let by = integer(by.first().unwrap_or(&"1"))?;
                let old = self.find(name).map_or(Ok(0), |old| integer(&old))?;
                self.set(name, old.wrapping_add(by).to_string())
            }
            ("append" | "lappend", [variable, more @ ..]) => {
                let old = self.find(variable).unwrap_or_default();
                self.spend(old.len() / 64)?;
                let gap = if old.is_empty() { "" } else { " " };
                let more =
                    if name == "append" { more.concat() } else { gap.to_owned() + &joined(more) };
                self.set(variable, old + &more)
            }
            ("array", ["set", array, pairs]) => {
                for pair in items(pairs)?.chunks_exact(2) {
                    self.spend(array.len())?;
                    self.set(&format!("{array}({})", pair[0]), pair[1].clone());
                }
                String::new()
            }
            ("array", ["names", array]) => {
                let (frame, array) = self.frame_of(array);
                let count = frame.variables.len();
                let key = |name: &String| {
                    Some(name.strip_prefix(array)?.strip_prefix('(')?.strip_suffix(')')?.to_owned())
                };
                let mut keys: Vec<String> = frame.variables.keys().filter_map(key).collect();
                keys.sort_unstable();
                self.spend(16 * count).map(|()| joined(&keys))?
            }
            ("global", names) => {
                let frame = self.frames.last_mut().expect("the script has a frame");
                frame.globals.extend(names.iter().map(|&name| name.to_owned()));
                String::new()
            }
            ("info", ["exists", name]) => u8::from(self.find(name).is_some()).to_string(),
            ("info", ["script"]) => self.files[self.file].record.path.clone(),
            ("expr", [_]) => self.expression(&words[0])?,
            ("expr", [_, ..]) => self.expression(&texts.join(" ").into())?,
            ("eval", _) => self.run(&texts.join(" ").into())?,
            ("if", _) => self.branch(words)?,
            ("switch", [.., value, _]) => {
                self.switch(value, &words[words.len() - 1], texts.contains(&"-glob"))?
            }
            ("while", [_, _]) => self.repeat(&words[0], &Word::default(), &words[1])?,
            ("for", [_, _, _, _]) => {
                self.run(&words[0])?;
                self.repeat(&words[1], &words[2], &words[3])?
            }
            ("foreach" | "foreach_in_collection", [pairs @ .., _]) if pairs.len() % 2 == 0 => {
                self.foreach(pairs, &words[pairs.len()])?
            }
            ("break", []) => return Err(Stop::Break),
            ("continue", []) => return Err(Stop::Continue),
            ("return", _) => return Err(Stop::Return(texts.last().copied().unwrap_or("").into())),
            ("proc", [name, parameters, _]) => {
                let procedure = Rc::new((items(parameters)?, words[2].clone()));
                self.procedures.insert(name.trim_start_matches("::").to_owned(), procedure);
                String::new()
            }
            ("error", [cause, ..]) => return fault(format!("the script stops: {cause}"), FLATTEN),
            ("catch", [_, rest @ ..]) => self.catch(&words[0], rest.first().copied())?,
            ("source" | "read_sdc", [.., path]) => {
                let beside = Path::new(&self.files[self.file].record.path).with_file_name(path);
                // A device or a pipe might never end.
                match [Path::new(path), &beside].into_iter().find(|path| path.is_file()) {
                    Some(path) => self.source(path)?,
                    None => return fault(format!("there is no file `{path}`"), "check the path"),
                }
            }
            ("puts" | "echo", _) => String::new(),
            (
                "set" | "incr" | "append" | "lappend" | "array" | "info" | "expr" | "switch"
                | "while" | "for" | "foreach" | "proc" | "catch" | "source",
                _,
            ) => return misused(name),
            _ if FORBIDDEN.contains(&name) => return forbidden(name),
            _ if LACKING.contains(&name) => {
                let cause = format!("Tcl's `{name}` is not supported");
                return Err(Error::new(ErrorKind::Unsupported, cause, FLATTEN).into());
            }
            _ => {
                if let Some(value) = text::call(name, &texts) {
                    return value;
                }
                let value = self.design.call(name, &texts, is_read);
                let searched = std::mem::take(&mut self.design.searched);
                self.spend(searched)?;
                value?
            }
        })
    }

    fn procedure(
        &mut self,
        name: &str,
        procedure: &(Vec<String>, Word),
        texts: &[&str],
    ) -> Outcome {
        let (mut frame, mut given) = (Frame::default(), texts.iter());
        for parameter in &procedure.0 {
            self.spend(16 + parameter.len())?;
            let mut parts = items(parameter)?.into_iter();
            let parameter = parts.next().unwrap_or_default();
            let value = match parameter == "args" {
                true => Some(joined(&Vec::from_iter(given.by_ref()))),
                false => given.next().map(|&text| text.to_owned()).or(parts.next()),
            };
            frame.variables.insert(parameter, value.map_or_else(|| misused(name), Ok)?);
        }
        if given.next().is_some() {
            return misused(name);
        }
        self.frames.push(frame);
        let outcome = self.run(&procedure.1);
        self.frames.pop();
        match outcome {
            Err(Stop::Return(value)) => Ok(value),
            other => other,
        }
    }

    fn branch(&mut self, words: &[Word]) -> Outcome {
        let mut words = words.iter().filter(|word| word.text != "then");
        loop {
            let (Some(test), Some(body)) = (words.next(), words.next()) else {
                return misused("if");
            };
            if self.test(test)? {
                return self.run(body);
            }
            match words.next() {
                None => return Ok(String::new()),
                Some(word) if word.text == "elseif" => {}
                Some(word) => return self.run(words.next().unwrap_or(word)),
            }
        }
    }

    fn switch(&mut self, value: &str, cases: &Word, by_pattern: bool) -> Outcome {
        let cases = items(&cases.text)?;
        let fits =
            |case: &str| case == "default" || case == value || by_pattern && matches(case, value);
        let mut cases = cases.chunks_exact(2).skip_while(|case| !fits(&case[0]));
        let body = cases.find(|case| case[1] != "-").map(|case| case[1].clone());
        self.run(&body.unwrap_or_default().into())
    }

    /// Runs the body of a loop, and tells whether the loop goes on.
    fn turn(&mut self, body: &Word) -> Outcome<bool> {
        match self.run(body) {
            Ok(_) | Err(Stop::Continue) => Ok(true),
            Err(Stop::Break) => Ok(false),
            Err(other) => Err(other),
        }
    }

    fn repeat(&mut self, test: &Word, step: &Word, body: &Word) -> Outcome {
        while self.test(test)? && self.turn(body)? {
            self.run(step)?;
        }
        Ok(String::new())
    }

    fn foreach(&mut self, pairs: &[&str], body: &Word) -> Outcome {
        let lists = pairs.iter().map(|list| items(list)).collect::<Outcome<Vec<_>>>()?;
        let turns = lists.chunks(2).map(|pair| pair[1].len().div_ceil(pair[0].len().max(1)));
        for turn in 0..turns.max().unwrap_or(0) {
            for pair in lists.chunks(2) {
                for (at, name) in pair[0].iter().enumerate() {
                    self.spend(16 + name.len())?;
                    self.set(
                        name,
                        pair[1].get(turn * pair[0].len() + at).cloned().unwrap_or_default(),
                    );
                }
            }
            if !self.turn(body)? {
                break;
            }
        }
        Ok(String::new())
    }

    /// It catches the faults that a timing tool would have too, and none of our own limits.
    fn catch(&mut self, body: &Word, variable: Option<&str>) -> Outcome {
        let (code, value) = match self.run(body) {
            Ok(value) => (0, value),
            Err(Stop::Error(error)) if error.kind() == ErrorKind::Design => {
                self.spend(error.location().map_or(0, |at| 64 * at.line))?;
                (1, error.cause().to_owned())
            }
            Err(other) => return Err(other),
        };
        if let Some(name) = variable {
            self.set(name, value);
        }
        Ok(code.to_string())
    }
}

pub fn forbidden(name: &str) -> Outcome {
    let cause =
        format!("`{name}` is refused: an SDC may reach no file or program, but by `source`");
    Err(Error::new(ErrorKind::Unsupported, cause, FLATTEN).into())
}
