//! Puts a design's questions to the engine, and reads weighted sums out of its counts.

use indexmap::IndexSet;

use super::Strike;
use super::interval::{Bounds, SumIntervals};
use super::result::Interval;
use super::sites::Sites;
use crate::engine::{Class, Program, Question, Risk, Site, Sums, Tally};
use crate::netlist::{Direction, Netlist, NodeId, ScopeId};

/// The sum over all gates of an experiment.
pub const GATES: usize = 0;
/// The sum over all registers.
pub const REGISTERS: usize = 1;

/// Flips at a set of sites, watched at one kind of endpoint.
pub struct Experiment {
    pub program: Program,
    pub sums: Sums,
    sites: Vec<Site>,
    first_scope_sum: usize,
}

/// A figure, and its interval if it was sampled.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    pub value: f64,
    pub interval: Option<Interval>,
}

impl Experiment {
    /// Every gate and register, watched at outputs, next states and black boxes. Besides
    /// [`GATES`] and [`REGISTERS`], there is a sum for each gate type, and two for each scope: of
    /// its gates, and of its registers.
    pub fn data(netlist: &Netlist, sites: &Sites, strike: Strike) -> Self {
        let first_scope_sum = Self::type_sum(sites.types.len());
        let first_register_sum = first_scope_sum + netlist.scopes.len();
        // Gates have a type, registers none.
        let mut classes = IndexSet::with_hasher(rustc_hash::FxBuildHasher);
        let gates = sites.gates.iter().map(|g| (g.node, g.weight, Some(g.gate_type), g.scope));
        let registers = sites.registers.iter().map(|r| (r.node, r.weight, None, r.scope));
        let sites = gates.chain(registers).map(|(node, weight, gate_type, scope)| Site {
            node,
            class: classes.insert_full((weight.to_bits(), gate_type, scope)).0 as u32,
        });
        let question = Question {
            sites: sites.collect(),
            endpoints: netlist.data_endpoints().collect(),
            watched: netlist.port_bits(Direction::Output).map(|(_, node)| node).collect(),
        };
        let classes = classes.into_iter().map(|(weight, gate_type, scope)| {
            let (risk, total, first) = match gate_type {
                Some(_) => (strike.risk(), GATES, first_scope_sum),
                None => (Risk::Either, REGISTERS, first_register_sum),
            };
            let of_type = gate_type.map(|gate_type| Self::type_sum(gate_type as usize));
            let scopes = netlist.enclosing(scope).map(|scope| first + scope.0 as usize);
            let sums = [total].into_iter().chain(of_type).chain(scopes).map(|sum| sum as u32);
            Class { risk, weight: f64::from_bits(weight), sums: sums.collect() }
        });
        let register_sums = if netlist.registers.is_empty() { 0 } else { netlist.scopes.len() };
        let sums = Sums { count: first_register_sum + register_sums, classes: classes.collect() };
        let program = Program::compile(netlist, &question);
        Self { program, sums, sites: question.sites, first_scope_sum }
    }

    /// The gates with a path to a clock or asynchronous pin, watched there; `None` without any.
    /// Besides [`GATES`], there is a sum for each scope.
    pub fn control(netlist: &Netlist, sites: &Sites, strike: Strike) -> Option<Self> {
        let endpoints: Vec<NodeId> =
            netlist.clock_pins().chain(netlist.asynchronous_pins()).collect();
        let cone = netlist.cone(endpoints.iter().copied());
        let first_scope_sum = GATES + 1;
        let mut classes = IndexSet::new();
        let sites = sites.gates.iter().filter(|gate| cone[gate.node.index()]).map(|gate| Site {
            node: gate.node,
            class: classes.insert_full((gate.weight.to_bits(), gate.scope)).0 as u32,
        });
        let question = Question { sites: sites.collect(), endpoints, watched: Vec::new() };
        let classes = classes.into_iter().map(|(weight, scope)| {
            let scopes = netlist.enclosing(scope).map(|scope| first_scope_sum as u32 + scope.0);
            let sums = [GATES as u32].into_iter().chain(scopes).collect();
            Class { risk: strike.risk(), weight: f64::from_bits(weight), sums }
        });
        let sums =
            Sums { count: first_scope_sum + netlist.scopes.len(), classes: classes.collect() };
        (!question.sites.is_empty()).then(|| {
            let program = Program::compile(netlist, &question);
            Self { program, first_scope_sum, sums, sites: question.sites }
        })
    }

    pub fn type_sum(gate_type: usize) -> usize {
        REGISTERS + 1 + gate_type
    }

    pub fn scope_sum(&self, scope: ScopeId) -> usize {
        self.first_scope_sum + scope.0 as usize
    }

    /// The sum over the registers of a scope, in the data experiment of a design that has any.
    pub fn register_sum(&self, netlist: &Netlist, scope: ScopeId) -> Option<usize> {
        Some(self.scope_sum(scope) + netlist.scopes.len()).filter(|&sum| sum < self.sums.count)
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.sites.iter().map(|site| site.node)
    }

    /// The exposed and observed value of every sum.
    pub fn estimates(&self, tally: &Tally, sampled: bool) -> Vec<[Estimate; 2]> {
        // Whole counts first, so that the order of the gates cannot move a sum's last bits.
        let mut counts = vec![(0u64, [0u128; 2]); self.sums.classes.len()];
        for site in &self.sites {
            let (members, [exposed, observed]) = &mut counts[site.class as usize];
            let risk = self.sums.classes[site.class as usize].risk;
            let site = tally.counts(&self.program, site.node);
            *members += 1;
            *exposed += u128::from(site.exposed(risk));
            *observed += u128::from(site.observed(risk));
        }
        let mut sums = vec![([0.0; 2], Bounds::default(), true); self.sums.count];
        for (class, (members, counts)) in self.sums.classes.iter().zip(counts) {
            for &sum in &class.sums {
                let (values, bounds, always_exposed) = &mut sums[sum as usize];
                for (value, count) in values.iter_mut().zip(counts) {
                    *value += class.weight * (count as f64 / tally.vectors as f64);
                }
                bounds.total += class.weight * members as f64;
                bounds.heaviest = bounds.heaviest.max(class.weight);
                *always_exposed &= class.risk == Risk::Either;
            }
        }
        let intervals = sampled.then(|| SumIntervals::new(tally.batches, tally.vectors));
        let estimates =
            sums.into_iter().enumerate().map(|(sum, (values, bounds, always_exposed))| {
                [0, 1].map(|level| {
                    let value = values[level];
                    let interval = intervals.as_ref().map(|intervals| match level {
                        0 if always_exposed => [value; 2],
                        _ => intervals.around(value, tally.standard_errors(sum)[level], bounds),
                    });
                    Estimate { value, interval }
                })
            });
        estimates.collect()
    }
}
