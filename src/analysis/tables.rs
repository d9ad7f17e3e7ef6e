//! The rows of a result: gates, gate types, modules, registers and outputs.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::experiment::{Estimate, Experiment};
use super::interval;
use super::result::{
    Gate, GateIntervals, GateType, Interval, LevelIntervals, Levels, Module, Output, Register,
};
use super::sites::{GateSite, RegisterSite, Sites};
use crate::engine::{Counts, Risk, Tally};
use crate::netlist::{Direction, Netlist, NodeId, ScopeId};

/// Past this many inputs a count of states does not fit a JSON number exactly.
const MOST_COUNTABLE_INPUTS: usize = 53;

/// The data experiment's counts, with what is needed to name them.
pub struct Tables<'a> {
    pub netlist: &'a Netlist,
    pub sites: &'a Sites,
    pub risk: Risk,
    pub sampled: bool,
    pub experiment: &'a Experiment,
    pub tally: &'a Tally,
    pub sums: &'a [[Estimate; 2]],
    /// The control experiment's counts.
    pub control: FxHashMap<NodeId, Counts>,
    /// The control experiment and its sums.
    pub control_sums: Option<(&'a Experiment, &'a [[Estimate; 2]])>,
}

impl Tables<'_> {
    fn counts(&self, node: NodeId) -> Counts {
        self.tally.counts(&self.experiment.program, node)
    }

    fn share(&self, hits: u64) -> f64 {
        hits as f64 / self.tally.vectors as f64
    }

    fn interval(&self, hits: u64) -> Interval {
        interval::of_share(hits, self.tally.vectors)
    }

    /// The levels of a sum, given the one that needs no simulation.
    pub fn levels(&self, sum: usize, isolated: f64) -> (Levels, Option<LevelIntervals>) {
        let [exposed, observed] = self.sums[sum];
        let intervals = exposed.interval.zip(observed.interval);
        (
            Levels { isolated, exposed: exposed.value, observed: observed.value },
            intervals.map(|(exposed, observed)| LevelIntervals { exposed, observed }),
        )
    }

    pub fn gates(&self) -> Vec<Gate> {
        let files: Vec<Arc<str>> = self.netlist.files.iter().map(|f| Arc::from(&*f.path)).collect();
        let rank = |site: &GateSite| {
            let observed = self.counts(site.node).observed(self.risk);
            (
                std::cmp::Reverse((site.weight * observed as f64).to_bits()),
                self.netlist.net_name(site.node),
            )
        };
        let mut ranked: Vec<_> = self.sites.gates.iter().map(|site| (rank(site), site)).collect();
        ranked.par_sort_by_key(|&(rank, _)| rank);
        ranked.into_par_iter().map(|(_, site)| self.gate(site, &files)).collect()
    }

    fn gate(&self, site: &GateSite, files: &[Arc<str>]) -> Gate {
        let counts = self.counts(site.node);
        let (exposed, observed) = (counts.exposed(self.risk), counts.observed(self.risk));
        let control = self.control.get(&site.node).map(|counts| counts.observed(self.risk));
        let origin = self.netlist.instance(site.node).and_then(|instance| instance.origin);
        let intervals = || GateIntervals {
            p_one: self.interval(counts.ones),
            observability: self.interval(counts.seen),
            exposed: if self.risk == Risk::Either { [1.0; 2] } else { self.interval(exposed) },
            observed: self.interval(observed),
            control: control.map(|hits| self.interval(hits)),
        };
        Gate {
            net: self.netlist.net_name(site.node).to_owned(),
            gate_type: self.sites.types[site.gate_type as usize].0.clone(),
            p_one: self.share(counts.ones),
            observability: self.share(counts.seen),
            isolated: site.isolated,
            exposed: self.share(exposed),
            observed: self.share(observed),
            control: control.map(|hits| self.share(hits)),
            weight: site.weight,
            instance: self.netlist.instance_path(site.node),
            file: origin.map(|origin| files[origin.file as usize].clone()),
            line: origin.map(|origin| origin.line),
            intervals: self.sampled.then(|| Box::new(intervals())),
        }
    }

    pub fn gate_types(&self) -> Vec<GateType> {
        let mut groups = vec![Group::default(); self.sites.types.len()];
        self.sites.gates.iter().for_each(|site| groups[site.gate_type as usize].add(site));
        let rows = self.sites.types.iter().zip(groups).enumerate();
        let mut rows: Vec<GateType> = rows
            .map(|(index, ((name, fan_in), group))| {
                let (totals, intervals) = self.levels(Experiment::type_sum(index), group.isolated);
                let states = (*fan_in <= MOST_COUNTABLE_INPUTS).then(|| 1u64 << fan_in);
                let mean_share = group.unweighted / group.sites as f64;
                GateType {
                    name: name.clone(),
                    fan_in: *fan_in,
                    count: group.gates,
                    dangerous_states: states.map(|states| mean_share * states as f64),
                    states,
                    totals,
                    intervals,
                }
            })
            .collect();
        rows.sort_by(|a, b| {
            b.totals.observed.total_cmp(&a.totals.observed).then(a.name.cmp(&b.name))
        });
        rows
    }

    pub fn modules(&self) -> Vec<Module> {
        let mut groups = vec![Group::default(); self.netlist.scopes.len()];
        for site in &self.sites.gates {
            self.netlist.enclosing(site.scope).for_each(|scope| groups[scope.0 as usize].add(site));
        }
        let scopes = self.sites.registers.iter().flat_map(|r| self.netlist.enclosing(r.scope));
        scopes.for_each(|scope| groups[scope.0 as usize].registers += 1);
        let below_the_top = (0..).map(ScopeId).zip(&self.netlist.scopes).zip(groups).skip(1);
        let mut rows: Vec<Module> = below_the_top
            .map(|((id, scope), group)| {
                let (totals, intervals) =
                    self.levels(self.experiment.scope_sum(id), group.isolated);
                let [path, module] =
                    [scope.path, scope.module].map(|n| self.netlist.names[n].to_owned());
                let control =
                    self.control_sums.map(|(control, sums)| sums[control.scope_sum(id)][1]);
                let (control, control_interval) =
                    (control.map(|sum| sum.value), control.and_then(|sum| sum.interval));
                let seu =
                    self.experiment.register_sum(self.netlist, id).map(|sum| self.sums[sum][1]);
                Module {
                    path,
                    module,
                    gates: group.gates,
                    registers: group.registers,
                    totals,
                    seu: seu.map(|sum| sum.value),
                    control,
                    intervals,
                    seu_interval: seu.and_then(|sum| sum.interval),
                    control_interval,
                }
            })
            .collect();
        rows.sort_by(|a, b| a.path.cmp(&b.path));
        rows
    }

    pub fn registers(&self) -> Vec<Register> {
        let rows = self.sites.registers.iter().map(|&RegisterSite { node, weight, .. }| {
            let seen = self.counts(node).seen;
            Register {
                net: self.netlist.net_name(node).to_owned(),
                observability: self.share(seen),
                weight,
                instance: self.netlist.instance_path(node),
                interval: self.sampled.then(|| self.interval(seen)),
            }
        });
        let mut rows: Vec<Register> = rows.collect();
        let harm = |register: &Register| register.weight * register.observability;
        rows.sort_by(|a, b| harm(b).total_cmp(&harm(a)).then_with(|| a.net.cmp(&b.net)));
        rows
    }

    pub fn outputs(&self) -> Vec<Output> {
        let rows = self.netlist.port_bits(Direction::Output).map(|(name, node)| {
            let ones = self.counts(node).ones;
            Output {
                name,
                p_one: self.share(ones),
                interval: self.sampled.then(|| self.interval(ones)),
            }
        });
        rows.collect()
    }
}

/// What a set of gates and registers adds up to without simulation.
#[derive(Clone, Copy, Default)]
pub struct Group {
    pub gates: usize,
    registers: usize,
    sites: usize,
    pub isolated: f64,
    unweighted: f64,
}

impl Group {
    pub fn add(&mut self, site: &GateSite) {
        self.gates += usize::from(site.first);
        self.sites += 1;
        self.isolated += site.weight * site.isolated;
        self.unweighted += site.isolated;
    }
}
