//! The scopes and signals that a simulation recorded.

use indexmap::IndexSet;

use crate::ErrorKind;
use crate::base::file::text::{SAVE_AS_UTF8, decode, garbled, is_garbled};
use crate::read::limits::{BUS_WIDTH, HIERARCHY_DEPTH};

/// A named signal of logic bits.
pub struct Variable {
    pub scope: u32,
    /// Without escapes, and without the index or range at its end.
    pub name: String,
    /// The left and right index, if the file gives them.
    pub range: Option<(i64, i64)>,
    pub width: u32,
    /// Variables that always have the same value share this number.
    pub signal: u32,
}

/// Scope 0 is the nameless one around all others.
#[derive(Default)]
pub struct Hierarchy {
    /// The parent and the name of each scope from 1 on. A scope may be opened many times.
    scopes: IndexSet<(u32, String)>,
    open: Vec<u32>,
    pub variables: Vec<Variable>,
}

/// Why a scope or a variable is refused: the kind of error, its cause and the remedy.
pub type Refusal = (ErrorKind, String, &'static str);

fn unescaped(name: &[u8]) -> Result<String, Refusal> {
    let name = decode(name).replace(['\\', ' '], "");
    if is_garbled(&name) {
        Err((ErrorKind::Syntax, garbled(&name), SAVE_AS_UTF8))
    } else {
        Ok(name)
    }
}

impl Hierarchy {
    pub fn enter(&mut self, name: &[u8]) -> Result<(), Refusal> {
        if self.open.len() >= HIERARCHY_DEPTH {
            let cause = format!("scopes exceed the limit on nesting, {HIERARCHY_DEPTH}");
            return Err((ErrorKind::Limit, cause, "give the file as the simulator wrote it"));
        }
        let (index, _) = self.scopes.insert_full((self.current(), unescaped(name)?));
        self.open.push(index as u32 + 1);
        Ok(())
    }

    pub fn leave(&mut self) {
        self.open.pop();
    }

    fn current(&self) -> u32 {
        self.open.last().copied().unwrap_or(0)
    }

    /// Adds a variable such as `clk`, `data[3]`, VHDL's `data(3)` or `data [7:0]` to the open
    /// scope.
    pub fn declare(&mut self, reference: &[u8], width: u64, signal: u32) -> Result<(), Refusal> {
        // Nothing wider can be a bus of the netlist.
        if !(1..=BUS_WIDTH as u64).contains(&width) {
            return Ok(());
        }
        let mut name = unescaped(reference)?;
        let written = name.strip_suffix([']', ')']).and_then(|rest| {
            let (base, indices) = rest.rsplit_once(['[', '('])?;
            let (left, right) = indices.split_once(':').unwrap_or((indices, indices));
            let (left, right): (i64, i64) = (left.parse().ok()?, right.parse().ok()?);
            (left.abs_diff(right) == width - 1).then_some((base.len(), (left, right)))
        });
        name.truncate(written.map_or(name.len(), |(length, _)| length));
        let (range, width) = (written.map(|(_, range)| range), width as u32);
        self.variables.push(Variable { scope: self.current(), name, range, width, signal });
        Ok(())
    }

    pub fn scope_count(&self) -> u32 {
        self.scopes.len() as u32 + 1
    }

    /// The name of `scope` and its parent, then the same of the parent, and so on.
    pub fn outwards(&self, scope: u32) -> impl Iterator<Item = (&str, u32)> {
        let entry = |scope: u32| self.scopes.get_index(scope.checked_sub(1)? as usize);
        std::iter::successors(entry(scope), move |(parent, _)| entry(*parent))
            .map(|(parent, name)| (name.as_str(), *parent))
    }

    /// Such as `tb/dut`.
    pub fn path(&self, scope: u32) -> String {
        let mut names: Vec<&str> = self.outwards(scope).map(|(name, _)| name).collect();
        names.reverse();
        names.join("/")
    }
}
