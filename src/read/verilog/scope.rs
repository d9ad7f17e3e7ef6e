//! The state of one module while it is read: its names, its nets and the statement at hand.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::bit::Bit;
use super::error::{Outcome, SyntaxError};
use super::expression::Tree;
use super::measure::Shape;
use super::module_set::{ModuleSet, Override, Remark};
use super::switch::Switch;
use super::text::Text;
use crate::logic::{Builder, Literal};
use crate::netlist::{FunctionId, bus};
use crate::read::design::{ItemKind, Module, Net, NetId, Pins, PortDirection};
use crate::read::limits::FLAT_NETS;

/// The cost of one logic operation against the expansion budget: it takes the memory of about this
/// many bits.
const STEP_COST: usize = 6;

/// What a name stands for.
#[derive(Clone, Copy, Debug)]
pub struct Symbol {
    pub place: Place,
    /// The left and right index of a vector.
    pub range: Option<(i32, i32)>,
    pub signed: bool,
    pub direction: Option<PortDirection>,
}

/// Where the bits of a name are. They follow one another, from the rightmost up.
#[derive(Clone, Copy, Debug, Default)]
pub enum Place {
    /// From this net on.
    Nets(u32),
    /// From this index of `Scope::parameter_bits` on.
    Parameter(usize),
    #[default]
    Nowhere,
}

pub struct Scope<'a, 'l> {
    pub text: &'a Text<'a>,
    pub modules: &'l mut ModuleSet<'a>,
    /// This module's index among the variants of the [`ModuleSet`].
    pub variant: usize,
    pub module: Module,
    /// In the order of the file, which keeps the names that are used together close in memory.
    pub symbols: IndexMap<&'a str, Symbol, FxBuildHasher>,
    /// Every declaration has been seen, so an unknown name is an implicit net.
    pub declared: bool,
    pub parameter_bits: Vec<Bit>,
    /// For each instance name, its `defparam`s.
    pub defparams: IndexMap<&'a str, Vec<Override<'a>>, FxBuildHasher>,
    /// The same `defparam`s, as the name and the value's text of each.
    pub defparam_spellings: rustc_hash::FxHashMap<&'a str, Vec<(String, String)>>,
    /// The start value of variables, and where it was given.
    pub initial: IndexMap<NetId, (Bit, &'a str), FxBuildHasher>,
    pub switches: Vec<Switch>,
    /// The first `nmos` or `trireg`.
    pub switch_level: Option<&'a str>,
    pub has_instances: bool,
    /// The instances so far of modules, whose names become part of the names of nets.
    pub instance_names: FxHashSet<&'a str>,
    /// The invented nets that are 0 and 1.
    constants: [Option<NetId>; 2],
    invented: usize,

    // These belong to the statement at hand.
    pub tree: Tree<'a>,
    pub shapes: Vec<Shape>,
    pub builder: Builder,
    steps_paid: usize,
    read_unknown: bool,
}

impl Symbol {
    pub fn width(&self) -> usize {
        bus::width(self.range)
    }
}

impl<'a, 'l> Scope<'a, 'l> {
    pub fn new(
        text: &'a Text<'a>,
        modules: &'l mut ModuleSet<'a>,
        variant: usize,
        module: Module,
    ) -> Self {
        Self {
            text,
            modules,
            variant,
            module,
            symbols: IndexMap::default(),
            declared: false,
            parameter_bits: Vec::new(),
            defparams: IndexMap::default(),
            defparam_spellings: Default::default(),
            initial: IndexMap::default(),
            switches: Vec::new(),
            switch_level: None,
            has_instances: false,
            instance_names: FxHashSet::default(),
            constants: [None; 2],
            invented: 0,
            tree: Tree::default(),
            shapes: Vec::new(),
            builder: Builder::default(),
            steps_paid: 0,
            read_unknown: false,
        }
    }

    /// Clears the state of the statement at `at`, ready for the next one.
    pub fn end_statement(&mut self, at: &'a str) {
        self.tree.nodes.clear();
        self.builder = Builder::default();
        self.steps_paid = 0;
        if std::mem::take(&mut self.read_unknown) {
            self.modules.remark(Remark::UnknownValue, self.text, at);
        }
    }

    /// Takes `amount` from the budget, and pays for the steps built since the last time.
    pub fn spend(&mut self, at: &'a str, amount: usize) -> Outcome<'a, ()> {
        let steps = self.builder.step_count();
        let unpaid = steps - std::mem::replace(&mut self.steps_paid, steps);
        self.modules.budget.spend(at, amount + STEP_COST * unpaid)
    }

    pub fn add_item(&mut self, kind: ItemKind, at: &str) {
        self.module.add_item(kind, self.text.span(at));
    }

    /// Makes the nets of a new name.
    pub fn add_nets(&mut self, name: &'a str, range: Option<(i32, i32)>) -> Outcome<'a, Symbol> {
        let first = self.module.nets.len();
        let place = Place::Nets(first as u32);
        let symbol = Symbol { place, range, signed: false, direction: None };
        self.spend(name, symbol.width())?;
        if (first + symbol.width()) as u64 > FLAT_NETS {
            let cause = format!("the module has more nets than the limit of {FLAT_NETS}");
            return Err(SyntaxError::limit(name, cause, "analyze the design in parts"));
        }
        // Yosys begins the names that it makes up with a dollar sign.
        let (name, invented) = (self.modules.design.names.add(name), name.starts_with('$'));
        self.module.nets.extend((0..symbol.width()).map(|offset| {
            let index = |range| bus::index_from_right(range, offset);
            Net { name, bit: range.map(index), invented }
        }));
        Ok(symbol)
    }

    /// A net for a value that has no name in the file.
    pub fn invent_net(&mut self) -> NetId {
        self.invented += 1;
        let name = self.modules.design.names.add(format_args!("$expr{}", self.invented));
        self.module.add_net(name, true)
    }

    pub fn constant_net(&mut self, value: bool, at: &str) -> NetId {
        if let Some(net) = self.constants[usize::from(value)] {
            return net;
        }
        let name = self.modules.shared_name(if value { "1'b1" } else { "1'b0" });
        let net = self.module.add_net(name, true);
        self.add_item(ItemKind::Constant { net, value }, at);
        *self.constants[usize::from(value)].insert(net)
    }

    /// The value of `bit` with `x` and `z` read as 0, which the user is then told.
    pub fn known(&mut self, bit: Bit) -> Literal {
        if !bit.is_unknown() {
            return bit.value;
        }
        self.read_unknown = true;
        self.builder.and([bit.value, !bit.floats])
    }

    /// `value` as a function of the nets that it reads.
    pub fn function(&mut self, value: Literal, at: &'a str) -> Outcome<'a, (FunctionId, Pins)> {
        let (function, inputs) = self.builder.extract(value);
        self.spend(at, function.size())?;
        let inputs = self.module.add_pins(inputs.into_iter().map(NetId));
        Ok((self.modules.design.functions.add(function), inputs))
    }
}

/// The net that `value` is a plain copy of.
pub fn as_net(value: Literal) -> Option<NetId> {
    value.as_input().map(NetId)
}

/// Whether `value` is one net or the complement of one.
pub fn is_one_net(value: Literal) -> bool {
    as_net(value).or(as_net(!value)).is_some()
}
