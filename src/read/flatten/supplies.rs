//! Finds the supply nets. A connection to a pin that its cell does not declare is allowed only on
//! one of these.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::bind::no_such_port;
use super::catalog::Catalog;
use super::flat::{Drive, Flat, FlatNet};
use crate::Result;
use crate::netlist::Omission;
use crate::netlist::library::Rail;
use crate::read::design::{Connection, Module, ModuleInstance};
use crate::read::source::Span;

/// A connection to a pin that its library cell does not declare.
pub struct Stray<'a> {
    pub instance: &'a ModuleInstance,
    pub cell: &'a Module,
    pub connection: &'a Connection,
}

#[derive(Default)]
pub struct Supplies<'a> {
    /// What supply pins expect of each net, and the first pin to expect it.
    rails: IndexMap<(FlatNet, Rail), Span, FxBuildHasher>,
    /// For each net and name of an undeclared pin, the first connection and how many there are.
    /// An open pin has no net.
    strays: IndexMap<(Option<FlatNet>, &'a str), (Stray<'a>, usize), FxBuildHasher>,
}

impl<'a> Supplies<'a> {
    pub fn add(&mut self, net: FlatNet, rail: Rail, span: Span) {
        self.rails.entry((net, rail)).or_insert(span);
    }

    pub fn add_stray(&mut self, net: Option<FlatNet>, pin: &'a str, stray: Stray<'a>) {
        self.strays.entry((net, pin)).or_insert((stray, 0)).1 += 1;
    }

    /// Drives the nets on supply pins that nothing else drives, and returns all supply nets.
    pub fn connect(&self, flat: &mut Flat) -> FxHashSet<FlatNet> {
        let declared = flat.elements.iter().filter(|e| matches!(e.drive, Drive::Supply(_)));
        let mut all: FxHashSet<FlatNet> = declared.map(|element| element.output).collect();
        let mut rails = Vec::from_iter(&self.rails);
        rails.sort_by_key(|((_, rail), _)| rail.is_well);
        let mut levels = IndexMap::with_hasher(FxBuildHasher);
        for (&(net, rail), &span) in rails {
            let net = flat.nets.merged(net);
            if levels.entry(net).or_insert((rail.level, span)).0 != rail.level && !rail.is_well {
                let name = flat.name(net);
                let message = || format!("net `{name}` is on both power and ground pins");
                flat.warnings.add("short", span, message);
            }
        }
        all.extend(levels.keys());
        if !levels.is_empty() {
            let driven = flat.elements.iter().map(|element| element.output);
            let driven: FxHashSet<FlatNet> = driven.filter(|net| all.contains(net)).collect();
            for (net, (level, span)) in levels.into_iter().filter(|(net, _)| !driven.contains(net))
            {
                flat.add(Drive::Supply(level), [], net, None, span);
            }
        }
        all
    }

    /// Skips the undeclared pins that are on `supplies`, and fails on any other.
    pub fn check_strays(
        self,
        catalog: &Catalog,
        flat: &mut Flat,
        supplies: &FxHashSet<FlatNet>,
    ) -> Result<()> {
        let mut counts = IndexMap::<&str, usize>::new();
        for ((net, pin), (stray, count)) in self.strays {
            if !net.is_some_and(|net| supplies.contains(&flat.nets.merged(net))) {
                return Err(no_such_port(catalog, stray.instance, stray.cell, stray.connection));
            }
            *counts.entry(pin).or_default() += count;
        }
        flat.skip(Omission::SupplyPin, counts);
        Ok(())
    }
}
