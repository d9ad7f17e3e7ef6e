//! Side tables that keep nodes small: names in one string, and each distinct function once.

use std::fmt::{Display, Write};
use std::num::NonZeroU32;
use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::logic::{Builder, Function, Literal, Primitive};

/// A name in a [`Names`] table. Two ids may spell the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
pub struct NameId(NonZeroU32);

/// Names, stored end to end.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Names {
    text: String,
    /// Name `n` is `text[bounds[n - 1]..bounds[n]]`.
    bounds: Vec<usize>,
}

impl Default for Names {
    fn default() -> Self {
        Self { text: String::new(), bounds: vec![0] }
    }
}

impl Names {
    /// Stores a name, such as `"a"` or `format_args!("{bus}[{bit}]")`.
    pub fn add(&mut self, name: impl Display) -> NameId {
        write!(self.text, "{name}").expect("writing to a string cannot fail");
        let id = u32::try_from(self.bounds.len()).ok().and_then(NonZeroU32::new);
        self.bounds.push(self.text.len());
        NameId(id.expect("the readers' limits keep names countable"))
    }
}

impl Index<NameId> for Names {
    type Output = str;

    fn index(&self, id: NameId) -> &str {
        let index = id.0.get() as usize;
        &self.text[self.bounds[index - 1]..self.bounds[index]]
    }
}

/// A function in a [`Functions`] table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FunctionId(u32);

/// Functions, each stored once, so that work on one is shared by all the gates that have it.
#[derive(Clone, Debug, Default)]
pub struct Functions {
    all: IndexSet<Function, FxBuildHasher>,
    primitives: FxHashMap<(Primitive, usize), FunctionId>,
}

impl Functions {
    /// The id of `function`, which is stored if it is new.
    pub fn add(&mut self, function: Function) -> FunctionId {
        FunctionId(self.all.insert_full(function).0 as u32)
    }

    /// The id of a primitive with the given fan-in.
    pub fn primitive(&mut self, primitive: Primitive, inputs: usize) -> FunctionId {
        if let Some(&id) = self.primitives.get(&(primitive, inputs)) {
            return id;
        }
        let id = self.add(primitive.function(inputs));
        self.primitives.insert((primitive, inputs), id);
        id
    }

    /// The data and the enable of a tri-state buffer, as functions of those two pins.
    pub fn tri_state_buffer(&mut self, inverts: bool, is_active_low: bool) -> [FunctionId; 2] {
        [Literal::input(0).inverted_if(inverts), Literal::input(1).inverted_if(is_active_low)]
            .map(|value| self.add(Builder::default().function(value, 2)))
    }
}

impl Index<FunctionId> for Functions {
    type Output = Function;

    fn index(&self, id: FunctionId) -> &Function {
        &self.all[id.0 as usize]
    }
}
