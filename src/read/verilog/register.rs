//! Turns `always` blocks that copy nets under conditions into flip-flops and latches.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::bit::LogicKind;
use super::error::{Outcome, Problem, SyntaxError};
use super::expression::Expression;
use super::process::{Process, Statement, refuse};
use super::scope::{Scope, as_net, is_one_net};
use crate::logic::{Census, Literal};
use crate::netlist::{Register, Trigger};
use crate::read::design::{ItemKind, NetId};

const NEVER: Literal = Literal::constant(false);
const ALWAYS: Literal = Literal::constant(true);

/// What a statement does to one bit.
#[derive(Clone, Copy)]
struct Update {
    when: Literal,
    value: Literal,
}

type Updates = IndexMap<NetId, Update, FxBuildHasher>;
type Arms = [(Expression, Statement)];

// `owner` is always the keyword that opened the block.
impl<'a> Scope<'a, '_> {
    pub fn add_process(&mut self, process: &Process<'a>) -> Outcome<'a, ()> {
        let owner = process.keyword;
        match process.events.iter().filter(|event| event.edge.is_some()).count() {
            _ if owner == "initial" => self.initial_values(&process.body, owner),
            0 => self.latches(process),
            edges if edges == process.events.len() => self.flip_flops(process),
            _ => Err(refuse(owner, owner, "both edges and levels in its list of events")),
        }
    }

    fn initial_values(&mut self, statement: &Statement, owner: &'a str) -> Outcome<'a, ()> {
        match statement {
            Statement::Assign { target, value, .. } => {
                let nets = self.target(*target)?;
                self.initialise(&nets, *value, self.tree.nodes[*target].text)
            }
            Statement::Block(all) => all.iter().try_for_each(|s| self.initial_values(s, owner)),
            Statement::If { .. } => Err(refuse(owner, owner, "`if`")),
        }
    }

    fn flip_flops(&mut self, process: &Process<'a>) -> Outcome<'a, ()> {
        let owner = process.keyword;
        // Each edge, as the level that follows it. All but the clock must be tested first.
        let mut edges = Vec::new();
        for event in &process.events {
            let bit = self.assigned(event.signal, 1)?[0];
            if bit.is_unknown() || !(bit.is_constant() || is_one_net(bit.value)) {
                return Err(refuse(self.tree.nodes[event.signal].text, owner, "logic in an event"));
            }
            edges.push(bit.value.inverted_if(event.edge == Some(false)));
        }
        let (arms, otherwise): (&Arms, _) = match &process.body {
            Statement::If { arms, otherwise } => (arms, &**otherwise),
            body => (&[], body),
        };
        let untested = || refuse(owner, owner, "a second edge that no opening `if` tests");
        let (forcing, clocked) = arms.split_at_checked(edges.len() - 1).ok_or_else(untested)?;
        let mut forced = Vec::new();
        for (condition, statement) in forcing {
            self.spend(owner, edges.len())?;
            let active = self.condition(*condition, owner)?;
            edges.remove(edges.iter().position(|&edge| edge == active).ok_or_else(untested)?);
            forced.push((active, self.updates(statement, owner)?));
        }
        let mut updates = self.branches(clocked, otherwise, owner)?;
        for &net in forced.iter().flat_map(|(_, updates)| updates.keys()) {
            updates.entry(net).or_insert(Update { when: NEVER, value: NEVER });
        }
        let (clock, is_inverted) = self.clock(edges[0], owner)?;
        let (clock, trigger) = (Some(clock), Trigger::new(false, is_inverted));
        for (state, update) in updates {
            self.spend(owner, forced.len())?;
            let (next, set, reset) = self.controls(state, update, &forced, owner)?;
            let mut optional =
                |value| (value != NEVER).then(|| self.wire(value, owner)).transpose();
            let (set, reset) = (optional(set)?, optional(reset)?);
            let next = self.wire(next, owner)?;
            let register = Register { state, next, clock, trigger, set, reset, initial: None };
            self.add_item(ItemKind::Register(Box::new(register)), owner);
        }
        Ok(())
    }

    /// The next value, the set and the reset of one bit. A reset beats a set, so only the other
    /// order takes logic.
    fn controls(
        &mut self,
        state: NetId,
        update: Update,
        forced: &[(Literal, Updates)],
        owner: &'a str,
    ) -> Outcome<'a, (Literal, Literal, Literal)> {
        let (mut set, mut reset, mut held) = (NEVER, NEVER, NEVER);
        for (active, updates) in forced {
            let forced = updates.get(&state).map(|u| (u.when.as_constant(), u.value.as_constant()));
            match forced {
                None => held = self.builder.or([held, *active]),
                Some((Some(true), Some(true))) => {
                    let acts = self.builder.and([*active, !held]);
                    set = self.builder.or([set, acts]);
                }
                Some((Some(true), Some(false))) => {
                    let acts = self.builder.and([*active, !held, !set]);
                    reset = self.builder.or([reset, acts]);
                }
                _ => return Err(refuse(owner, owner, "an asynchronous load")),
            }
        }
        let loads = self.builder.and([update.when, !held]);
        Ok((self.builder.mux(loads, update.value, Literal::input(state.0)), set, reset))
    }

    fn latches(&mut self, process: &Process<'a>) -> Outcome<'a, ()> {
        let owner = process.keyword;
        let mut listed = FxHashSet::default();
        for event in &process.events {
            listed.extend(self.target(event.signal)?);
        }
        for (state, Update { when, value }) in self.updates(&process.body, owner)? {
            let (opens, controls) = self.builder.extract(when);
            self.spend(owner, opens.size())?;
            let is_latch = is_one_net(when) || Census::of(&opens).is_some_and(|c| c.zeros > 0.0);
            if !is_latch || owner == "always_comb" {
                return Err(refuse(owner, owner, "combinational logic"));
            }
            let mut read = controls.into_iter().chain(self.builder.extract(value).1);
            if !listed.is_empty() && read.any(|net| !listed.contains(&NetId(net))) {
                return Err(refuse(owner, owner, "a net that its list of events lacks"));
            }
            let (clock, is_inverted) = self.clock(when, owner)?;
            let (clock, trigger) = (Some(clock), Trigger::new(true, is_inverted));
            let next = self.wire(value, owner)?;
            let register = Register { clock, trigger, ..Register::plain(state, next) };
            self.add_item(ItemKind::Register(Box::new(register)), owner);
        }
        Ok(())
    }

    /// The clock net for `active`, and whether `active` is its complement.
    fn clock(&mut self, active: Literal, owner: &'a str) -> Outcome<'a, (NetId, bool)> {
        match as_net(!active) {
            Some(net) => Ok((net, true)),
            None => Ok((self.wire(active, owner)?, false)),
        }
    }

    /// A net with `value`, through logic that is part of the register and no strike site.
    fn wire(&mut self, value: Literal, at: &'a str) -> Outcome<'a, NetId> {
        if let Some(net) = as_net(value) {
            return Ok(net);
        }
        if let Some(value) = value.as_constant() {
            return Ok(self.constant_net(value, at));
        }
        let (function, inputs) = self.function(value, at)?;
        let output = self.invent_net();
        self.add_item(ItemKind::Wiring { function, inputs, output }, at);
        Ok(output)
    }

    fn condition(&mut self, root: Expression, owner: &'a str) -> Outcome<'a, Literal> {
        let size = self.measure(root).map_err(|error| within(error, owner))?;
        let bits = self.bits(root, size).map_err(|error| within(error, owner))?;
        let value = self.truth(&bits);
        if value.as_constant().is_none() && !is_one_net(value) {
            return Err(refuse(self.tree.nodes[root].text, owner, "logic in a condition"));
        }
        Ok(value)
    }

    fn updates(&mut self, statement: &Statement, owner: &'a str) -> Outcome<'a, Updates> {
        let mut updates = Updates::default();
        match statement {
            &Statement::Assign { target, value, .. } => {
                let nets = self.target(target).map_err(|error| within(error, owner))?;
                let bits =
                    self.assigned(value, nets.len()).map_err(|error| within(error, owner))?;
                for (net, bit) in nets.into_iter().zip(bits.into_iter().rev()) {
                    if bit.made == LogicKind::Logic && !bit.is_constant() {
                        let at = self.tree.nodes[value].text;
                        return Err(refuse(at, owner, "operators on nets"));
                    }
                    updates.insert(net, Update { when: ALWAYS, value: self.known(bit) });
                }
            }
            Statement::If { arms, otherwise } => return self.branches(arms, otherwise, owner),
            Statement::Block(statements) => {
                for statement in statements {
                    if let Some(target) = blocking_target(statement) {
                        let at = self.tree.nodes[target].text;
                        return Err(refuse(at, owner, "a sequence of blocking assignments"));
                    }
                    let later = self.updates(statement, owner)?;
                    self.spend(owner, later.len())?;
                    for (net, later) in later {
                        let earlier = updates.entry(net).or_insert(later);
                        earlier.value = self.builder.mux(later.when, later.value, earlier.value);
                        earlier.when = self.builder.or([later.when, earlier.when]);
                    }
                }
            }
        }
        Ok(updates)
    }

    fn branches(
        &mut self,
        arms: &Arms,
        otherwise: &Statement,
        owner: &'a str,
    ) -> Outcome<'a, Updates> {
        let mut rest = self.updates(otherwise, owner)?;
        for (condition, statement) in arms.iter().rev() {
            let select = self.condition(*condition, owner)?;
            let taken = self.updates(statement, owner)?;
            self.spend(owner, rest.len() + taken.len())?;
            for (&net, &Update { value, .. }) in &taken {
                rest.entry(net).or_insert(Update { when: NEVER, value });
            }
            for (net, update) in &mut rest {
                let one = taken.get(net).copied().unwrap_or(Update { when: NEVER, ..*update });
                update.when = self.builder.mux(select, one.when, update.when);
                update.value = self.builder.mux(select, one.value, update.value);
            }
        }
        Ok(rest)
    }
}

/// The target of a blocking assignment in `statement`. Inner blocks are checked on their own.
fn blocking_target(statement: &Statement) -> Option<Expression> {
    match statement {
        Statement::Assign { target, blocking, .. } => blocking.then_some(*target),
        Statement::If { arms, otherwise } => {
            arms.iter().map(|arm| &arm.1).chain([&**otherwise]).find_map(blocking_target)
        }
        Statement::Block(_) => None,
    }
}

/// `error`, saying which kind of block it is in.
fn within<'a>(mut error: SyntaxError<'a>, owner: &str) -> SyntaxError<'a> {
    if let Problem::Stated(stated) = &mut error.problem {
        stated.1 = format!("in an `{owner}` block, {}", stated.1);
    }
    error
}
