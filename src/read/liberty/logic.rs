//! Works out what a cell does, from the functions of its pins and its `ff` and `latch` groups.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::expression::Expression;
use super::pins::{ALONE, Lane, Pins, indices, slice, too_many};
use super::state_table::{self, StateTable};
use super::syntax::{Group, Outcome, Statement, SyntaxError, entries};
use crate::ErrorKind;
use crate::logic::{Builder, Literal};
use crate::netlist::Trigger;
use crate::netlist::library::{Behaviour, Formula, Logic, Output, PinRole, Stored};
use crate::read::limits::{CELL_PINS, CELL_STEPS, NESTING_DEPTH};

/// The attributes that can give a pin its value. The first that it has counts.
const DEFINITIONS: [&str; 3] = ["function", "state_function", "internal_node"];

pub fn behaviour<'a>(cell: &Group<'a>, pins: &Pins<'a>) -> Outcome<'a, Behaviour> {
    let with_role = |role| (0..pins.pins.len()).filter(move |&pin| pins.pins[pin].role == role);
    let is_macro = cell.is_true("is_macro_cell") || cell.groups("memory").next().is_some();
    // An inout pin also takes values from outside, so a cell that drives one is a black box.
    let drives = |pin| match pins.text(pin, "function") {
        Some(_) => pins.text(pin, "three_state") != Some("1"),
        None => is_macro,
    };

    let is_defined = |pin| DEFINITIONS.iter().any(|source| pins.text(pin, source).is_some());
    let outputs: Vec<usize> = with_role(PinRole::Output).collect();
    if with_role(PinRole::Inout).any(drives) || !outputs.iter().all(|&pin| is_defined(pin)) {
        return Ok(Behaviour::Macro);
    } else if outputs.is_empty() {
        return Ok(Behaviour::Passive);
    }
    let mut reader = LogicBuilder::new(pins);
    let is_storage = |s: &&Statement| matches!(s.name, "ff" | "latch" | "ff_bank" | "latch_bank");
    let groups = cell.0.iter().filter(|s| s.body.is_some()).filter(is_storage);
    let banks = groups.map(|group| reader.declare(group)).collect::<Outcome<Vec<_>>>()?;
    // Beside an `ff` or a `latch`, a state table only says the same again.
    let tables = cell.groups("statetable").filter(|_| banks.is_empty());
    let tables = tables.map(state_table::table).collect::<Outcome<Vec<_>>>()?;
    let copies = tables.iter().map(|table| reader.declare_table(table));
    let copies = copies.collect::<Outcome<Vec<_>>>()?;
    reader.define_pins()?;

    let mut stored = Vec::new();
    for (statement, width) in banks {
        let group = statement.group()?;
        for position in 0..width {
            let name = reader.stored[stored.len()].clone();
            stored.push(reader.storage(name, statement, &group, Lane { position, width })?);
        }
    }
    for (table, copies) in tables.iter().zip(copies) {
        for copy in copies {
            let name = reader.stored[stored.len()].clone();
            stored.push(reader.table_bit(name, table, &copy)?);
        }
    }
    let outputs = outputs.into_iter().map(|pin| reader.output(pin)).collect::<Outcome<_>>()?;
    Ok(Behaviour::Logic(Logic { outputs, stored }))
}

/// One use of a state table: the names on its inputs, and the lanes that pick from those of buses.
struct StateTableUse<'a> {
    inputs: Vec<&'a str>,
    lanes: Vec<Lane>,
}

/// The builder's input `n` is the cell's variable `n`.
struct LogicBuilder<'p, 'a> {
    pins: &'p Pins<'a>,
    builder: Builder,
    /// The value of each pin, once it is known.
    values: Vec<Option<Literal>>,
    /// The values behind the names that storage groups bring in.
    states: FxHashMap<String, Vec<Literal>>,
    /// The name of each stored bit.
    stored: Vec<String>,
    /// The size of all the functions that were made.
    steps: usize,
}

impl<'p, 'a> LogicBuilder<'p, 'a> {
    fn new(pins: &'p Pins<'a>) -> Self {
        let values = (0..).zip(&pins.pins).map(|(number, pin)| match pin.role {
            PinRole::Input | PinRole::Inout => Some(Literal::input(number)),
            PinRole::Supply(rail) => Some(Literal::constant(rail.level)),
            PinRole::Output | PinRole::Internal => None,
        });
        let (builder, states) = Default::default();
        Self { pins, builder, values: values.collect(), states, stored: Vec::new(), steps: 0 }
    }

    /// Brings in the variables of a storage group, and returns it with its number of bits.
    fn declare<'s>(&mut self, group: &'s Statement<'a>) -> Outcome<'a, (&'s Statement<'a>, usize)> {
        let mut names: Vec<&str> = group.values.iter().flat_map(|value| entries(value)).collect();
        let mut bits = vec![None];
        if group.name.ends_with("bank") {
            let width = names.pop().and_then(|width| width.parse().ok()).filter(|&width| width > 0);
            let width: i32 =
                width.ok_or_else(|| SyntaxError::design(group.name, "this bank has no width"))?;
            // The bits of a bank are numbered as those of the buses beside it.
            let mut buses = self.pins.ports.iter().filter(|p| p.pins.len() == width as usize);
            let (left, right) = buses.find_map(|port| port.range).unwrap_or((0, width - 1));
            bits = indices(left, right).map(Some).collect();
        }
        if !(1..=2).contains(&names.len()) {
            let cause = "expected the names of a bit and of its complement";
            return Err(SyntaxError::design(group.name, cause));
        } else if self.stored.len() + bits.len() > CELL_PINS {
            return Err(too_many(group.name));
        }
        self.name_bits(&names, &bits);
        Ok((group, bits.len()))
    }

    /// Brings in one stored bit for each way in which the pins that show a node wire up `table`.
    fn declare_table(&mut self, table: &StateTable<'a>) -> Outcome<'a, Vec<StateTableUse<'a>>> {
        let pins = self.pins;
        let (mut copies, mut shown) = (IndexMap::new(), Vec::new());
        for pin in (0..self.values.len()).filter(|&pin| pins.text(pin, "function").is_none()) {
            self.spend(1, table.nodes[0])?;
            let node = pins.text(pin, "internal_node").filter(|node| table.nodes.contains(node));
            let Some(node) = node else { continue };
            let mut wiring = StateTableUse { inputs: table.inputs.clone(), lanes: pins.lanes(pin) };
            let map = pins.text(pin, "input_map").into_iter().flat_map(entries);
            wiring.inputs.iter_mut().zip(map).for_each(|(input, mapped)| *input = mapped);
            let mut wired = Vec::new();
            for &name in &wiring.inputs {
                let bits = pins.find(name).unwrap_or_default();
                self.spend(bits.len(), name)?;
                wired.push(position(bits.len(), &wiring.lanes).map(|at| bits[at]).ok_or(name));
            }
            let copy = copies.entry(wired);
            shown.push((pin, node, copy.index()));
            copy.or_insert(wiring);
        }
        let mut copies: Vec<StateTableUse> = copies.into_values().collect();
        if copies.is_empty() {
            copies.push(StateTableUse { inputs: table.inputs.clone(), lanes: Vec::new() });
        }
        if self.stored.len() + copies.len() > CELL_PINS {
            return Err(too_many(table.nodes[0]));
        }
        let bits = (0..copies.len() as i32).map(|bit| (copies.len() > 1).then_some(bit));
        self.name_bits(&table.nodes, &bits.collect::<Vec<_>>());
        for (pin, node, copy) in shown {
            if pins.text(pin, "state_function").is_none() {
                self.values[pin].get_or_insert(self.states[node][copy]);
            }
        }
        Ok(copies)
    }

    /// Adds stored bits under the first of `names`, and their complements under the second.
    fn name_bits(&mut self, names: &[&str], bits: &[Option<i32>]) {
        let spell = |name: &str, bit: Option<i32>| match bit {
            Some(bit) => format!("{name}[{bit}]"),
            None => name.to_owned(),
        };
        let first = (self.values.len() + self.stored.len()) as u32;
        self.stored.extend(bits.iter().map(|&bit| spell(names[0], bit)));
        for (&name, inverted) in names.iter().zip([false, true]) {
            let values = (first..).map(|variable| Literal::input(variable).inverted_if(inverted));
            let values: Vec<Literal> = values.take(bits.len()).collect();
            for (&bit, &value) in bits.iter().zip(&values) {
                self.states.insert(spell(name, bit), vec![value]);
            }
            self.states.insert(name.to_owned(), values);
        }
    }

    /// Gives their values to the outputs and internal pins, which may be defined by one another.
    fn define_pins(&mut self) -> Outcome<'a, ()> {
        let pins = self.pins;
        let mut pending = Vec::new();
        for pin in (0..self.values.len()).filter(|&pin| self.values[pin].is_none()) {
            pending
                .extend(DEFINITIONS.iter().find_map(|s| pins.text(pin, s)).map(|text| (pin, text)));
        }
        for _ in 0..NESTING_DEPTH {
            let before = pending.len();
            let mut errors = Vec::new();
            pending.retain(|&(pin, text)| match self.evaluate(text, &pins.lanes(pin)) {
                Ok(value) => self.values[pin].replace(value).is_some(),
                Err(error) => {
                    errors.extend((pins.pins[pin].role == PinRole::Output).then_some(error));
                    true
                }
            });
            if pending.len() == before || self.steps > CELL_STEPS {
                return errors.into_iter().next().map_or(Ok(()), Err);
            }
        }
        Ok(())
    }

    fn spend(&mut self, steps: usize, at: &'a str) -> Outcome<'a, ()> {
        self.steps += steps;
        if self.steps > CELL_STEPS {
            let cause = format!("its logic exceeds the limit of {CELL_STEPS} steps");
            return Err(SyntaxError::of(ErrorKind::Limit, at, cause));
        }
        Ok(())
    }

    fn evaluate(&mut self, text: &'a str, lanes: &[Lane]) -> Outcome<'a, Literal> {
        self.spend(text.len(), text)?;
        let Expression { function, names } = Expression::parse(text)?;
        let inputs = names.into_iter().map(|name| self.value(name, lanes));
        let inputs = inputs.collect::<Outcome<Vec<Literal>>>()?;
        Ok(function.evaluate(&mut self.builder, &inputs))
    }

    /// The value of `name`. If that is several bits, the lane of the same width picks one.
    fn value(&mut self, name: &'a str, lanes: &[Lane]) -> Outcome<'a, Literal> {
        let state = |name: &str| Some(self.states.get(name)?.iter().copied().map(Some).collect());
        let of_pins = || Some(self.pins.find(name)?.into_iter().map(|p| self.values[p]).collect());
        let part = || slice(name)?.iter().map(|bit| Some(Some(self.states.get(bit)?[0]))).collect();
        let bits: Option<Vec<Option<Literal>>> = state(name).or_else(of_pins).or_else(part);
        let error = |why: &str| SyntaxError::design(name, format!("`{name}` {why}"));
        let bits = bits.ok_or_else(|| error("is neither a pin nor a stored bit"))?;
        self.spend(bits.len(), name)?;
        let at = position(bits.len(), lanes);
        bits[at.ok_or_else(|| error("has another width than what it defines"))?]
            .ok_or_else(|| error("has no function, or one that depends on itself"))
    }

    fn storage(
        &mut self,
        name: String,
        statement: &Statement<'a>,
        group: &Group<'a>,
        lane: Lane,
    ) -> Outcome<'a, Stored> {
        let is_latch = statement.name.starts_with("latch");
        let (clock_name, also_name, data_name) = match is_latch {
            true => ("enable", "enable_also", "data_in"),
            false => ("clocked_on", "clocked_on_also", "next_state"),
        };
        let [clock, also, data, set, reset] = [clock_name, also_name, data_name, "preset", "clear"]
            .map(|attribute| {
                let text = group.text(attribute).filter(|text| !text.is_empty());
                text.map(|text| self.evaluate(text, &[lane])).transpose()
            });
        let (clock, also, data, mut set, mut reset) = (clock?, also?, data?, set?, reset?);
        let at = statement.name;
        if also.is_some_and(|also| Some(!also) != clock) {
            let cause = format!("it has a second clock, in `{also_name}`");
            return Err(SyntaxError::of(ErrorKind::Unsupported, at, cause));
        } else if clock.is_some() != data.is_some() || data.or(set).or(reset).is_none() {
            let cause = format!("its `{at}` needs both `{clock_name}` and `{data_name}`");
            return Err(SyntaxError::design(at, cause));
        }
        // In a netlist the reset wins, so any other outcome is spelt out in the two conditions.
        if let (Some(preset), Some(clear)) = (set, reset) {
            let both = group.text("clear_preset_var1");
            if matches!(both, Some("H" | "N")) {
                reset = Some(self.builder.and([clear, !preset]));
            }
            if both == Some("N") {
                set = Some(self.builder.and([preset, !clear]));
            }
        }
        let next = data.unwrap_or(self.states[&name][0]);
        // With only a set and a reset, it is a latch that never opens.
        let (is_latch, clock) =
            (is_latch || clock.is_none(), clock.or(Some(Literal::constant(false))));
        self.stored_bit(name, at, is_latch, next, [clock, set, reset])
    }

    fn table_bit(
        &mut self,
        name: String,
        table: &StateTable<'a>,
        wiring: &StateTableUse<'a>,
    ) -> Outcome<'a, Stored> {
        let inputs = wiring.inputs.iter().map(|name| self.value(name, &wiring.lanes));
        let mut inputs = inputs.collect::<Outcome<Vec<Literal>>>()?;
        inputs.push(self.states[&name][0]);
        let next = table.data.evaluate(&mut self.builder, &inputs);
        let clock = Some(inputs[table.clock.0].inverted_if(!table.clock.1));
        let [reset, set] = table.forced.each_ref().map(|forced| {
            Some(forced.evaluate(&mut self.builder, &inputs))
                .filter(|f| f.as_constant() != Some(false))
        });
        self.stored_bit(name, table.nodes[0], table.is_latch, next, [clock, set, reset])
    }

    fn stored_bit(
        &mut self,
        name: String,
        at: &'a str,
        is_latch: bool,
        next: Literal,
        [clock, set, reset]: [Option<Literal>; 3],
    ) -> Outcome<'a, Stored> {
        let is_inverted = clock.is_some_and(|clock| (!clock).as_input().is_some());
        let trigger = Trigger::new(is_latch, is_inverted);
        let clock = clock.map(|clock| clock.inverted_if(is_inverted));
        let [clock, set, reset] = [clock, set, reset]
            .map(|value| value.map(|value| self.formula(value, None, at)).transpose());
        let next = self.formula(next, None, at)?;
        Ok(Stored { name, next, clock: clock?, trigger, set: set?, reset: reset? })
    }

    fn output(&mut self, pin: usize) -> Outcome<'a, Output> {
        let at = self.pins.place(pin);
        let too_deep = || {
            let cause = "the functions of its pins exceed the limit on nesting";
            SyntaxError::of(ErrorKind::Limit, at, cause)
        };
        let value = self.values[pin].ok_or_else(too_deep)?;
        let off = self.pins.text(pin, "three_state");
        let off = off.map(|text| self.evaluate(text, &self.pins.lanes(pin))).transpose()?;
        let on = off.map(|off| !off).filter(|on| on.as_constant() != Some(true));
        let enable = on.map(|on| self.formula(on, Some(value), at)).transpose()?;
        Ok(Output { pin, value: self.formula(value, on, at)?, enable })
    }

    /// `value` over the variables that it or `beside` reads.
    fn formula(
        &mut self,
        value: Literal,
        beside: Option<Literal>,
        at: &'a str,
    ) -> Outcome<'a, Formula> {
        let (function, support) = self.builder.extract(value);
        self.spend(function.size(), at)?;
        let mut inputs = support.clone();
        inputs.extend(beside.into_iter().flat_map(|beside| self.builder.extract(beside).1));
        inputs.sort_unstable();
        inputs.dedup();
        let place = |variable| Literal::input(inputs.partition_point(|v| v < variable) as u32);
        let mut builder = Builder::default();
        let value = function.evaluate(&mut builder, &support.iter().map(place).collect::<Vec<_>>());
        Ok(Formula { function: builder.function(value, inputs.len()), inputs })
    }
}

/// Which of `width` bits is meant: the only one, or that of the lane of the same width.
fn position(width: usize, lanes: &[Lane]) -> Option<usize> {
    [ALONE].iter().chain(lanes).find(|lane| lane.width == width).map(|lane| lane.position)
}
