//! Decides which bits of the LUTs' tables are critical.
//!
//! Such a bit stays wrong for any number of cycles, until it is scrubbed. It is safe if no output is ever
//! wrong meanwhile, and the state is right again soon after. That is proved by induction: the stored bits
//! that it can spoil are taken to have any values, until no more join them.

use std::cell::Cell;
use std::collections::BTreeSet;

use indexmap::IndexMap;
use rayon::prelude::*;

use super::cases::{ByCases, Cases};
use super::points::module;
use super::upsets::Upsets;
use super::weak_points::{CriticalTable, Effect, LutBits, LutModule};
use crate::Result;
use crate::base::pattern::matches;
use crate::logic::sat::{Answer, Solver};
use crate::logic::{Aig, Algebra, Edge};
use crate::netlist::{LutTable, NodeId, ROUTING};
use crate::sim::sequential::{Changes, Reach};
use crate::sim::{Fault, FaultLocation};

/// The tables whose bits are decided together. Each run that the solver finds is tried on all of those.
const TOGETHER: usize = 64;
/// The values that one question may leave free, and the conflicts that it may take.
const FREE_VALUES: usize = 1 << 12;
const CONFLICTS: u64 = 10_000;

fn fault(sites: Vec<NodeId>) -> Fault {
    Fault { location: FaultLocation::Several(sites), half: None, cycles: 1 }
}

/// `upsets` is of the design in which the flags of its LUTs are gates.
pub fn critical_bits(upsets: &mut Upsets, allow: &[String]) -> Result<LutBits> {
    let (netlist, monitor) = (upsets.model.netlist, upsets.model.monitor);
    let tables = netlist.lut_tables();
    let is_open = |follower: &mut _, table: &LutTable| {
        let follower: &mut crate::sim::sequential::Follower<Cases> = follower;
        let gates = fault(table.gates.iter().map(|gate| gate.0).collect());
        monitor.is_cancelled()
            || !upsets.outlasts(gates, |fault, cycles| {
                let golden = (&upsets.cases[..cycles], Reach::FirstOutput);
                let changes = follower
                    .follow(&mut ByCases::Glitching, golden, fault, |_, _, _| Cases::UNKNOWN);
                changes.outputs.is_empty().then(|| changes.state.iter().map(|bit| bit.0).collect())
            })
    };
    let is_open: Vec<bool> = tables
        .par_iter()
        .with_min_len(64)
        .map_init(|| upsets.model.unroller.follower(&upsets.cases), is_open)
        .collect();
    let open = Vec::from_iter((0..tables.len()).filter(|&at| is_open[at]));
    let mut effects = vec![Vec::new(); tables.len()];
    for (done, part) in open.chunks(TOGETHER).enumerate() {
        monitor.report("LUTs", (done * TOGETHER) as u64, open.len() as u64);
        let bits = Vec::from_iter(
            part.iter().flat_map(|&at| tables[at].bits.iter().map(move |&bit| (at, bit))),
        );
        let faults = Vec::from_iter(bits.iter().map(|&(at, bit)| fault(tables[at].upset(bit))));
        // A bit that does harm when it is scrubbed at once is critical. The others need the induction.
        let (findings, mut prover) = (upsets.decide(&faults, None)?, None);
        upsets.forget_witnesses();
        for (((at, bit), fault), finding) in bits.into_iter().zip(faults).zip(findings) {
            let mut is_safe =
                |fault| prover.get_or_insert_with(|| Prover::new(upsets)).outlasts(upsets, fault);
            let effect = finding
                .map(|it| it.effect)
                .or_else(|| (!is_safe(fault)).then_some(Effect::Undecided));
            effects[at].extend(effect.map(|effect| (bit, effect)));
        }
    }
    monitor.check()?;

    let (mut modules, mut critical) = (IndexMap::new(), Vec::new());
    for (table, effects) in tables.iter().zip(effects) {
        let gate = table.gates[0].0;
        let [undecided, harmful] = [true, false].map(|wanted| {
            Vec::from_iter(
                effects.iter().filter(|it| (it.1 == Effect::Undecided) == wanted).map(|it| it.0),
            )
        });
        let module = module(netlist, gate);
        let row = modules
            .entry(module.clone())
            .or_insert_with(|| LutModule { module: module.clone(), ..LutModule::default() });
        (row.tables, row.bits) = (row.tables + 1, row.bits + table.bits.len());
        (row.critical, row.undecided) =
            (row.critical + harmful.len(), row.undecided + undecided.len());
        let Some(effect) = effects.iter().map(|it| it.1).min() else { continue };
        let (instance, net) =
            (netlist.instance_path(gate).unwrap_or_default(), netlist.net_name(gate).to_owned());
        critical.push(CriticalTable {
            allowed: allow.iter().any(|each| matches(each, &instance) || matches(each, &net)),
            cell: netlist.declared_cell(table.instance).to_owned(),
            table: table.name.to_owned(),
            bits: table.bits.len(),
            critical: harmful,
            undecided,
            effect,
            module,
            instance,
            net,
        });
    }
    let mut modules = Vec::from_iter(modules.into_values());
    modules.sort_by_key(|row| std::cmp::Reverse(row.critical));
    critical.sort_by_key(|table| (table.allowed, std::cmp::Reverse(table.critical.len())));
    let sum = |count: fn(&LutModule) -> usize| modules.iter().map(count).sum();
    let (bits, undecided) = (sum(|row| row.bits), sum(|row| row.undecided));
    Ok(LutBits {
        bits,
        critical: sum(|row| row.critical),
        undecided,
        caveat: ROUTING,
        modules,
        tables: critical,
    })
}

impl Upsets<'_> {
    /// Whether `fault` is safe for however long it lasts. `spoils` follows a fault for so many cycles, and
    /// gives the registers that may then be wrong, unless an output may have been.
    fn outlasts(
        &self,
        fault: Fault,
        mut spoils: impl FnMut(&Fault, usize) -> Option<Vec<usize>>,
    ) -> bool {
        let Some(spoiled) = self.spoiled(&fault) else { return false };
        let mut wrong = BTreeSet::from_iter(spoiled.sites().iter().copied());
        loop {
            let (count, all) = (wrong.len(), self::fault(wrong.iter().copied().collect()));
            let Some(more) = spoils(&all, 1) else { return false };
            let is_gone = more.is_empty();
            wrong.extend(more.into_iter().map(|at| self.model.netlist.registers[at].state));
            if wrong.len() == count {
                return !wrong.iter().any(|&site| self.is_unsure(site))
                    && (is_gone && spoiled.cycles == 1
                        || spoils(&Fault { cycles: spoiled.cycles, ..all }, self.model.cycles)
                            .is_some_and(|left| left.is_empty()));
            }
        }
    }
}

/// The induction for one bit, by SAT.
struct Prover {
    aig: Aig,
    golden: Vec<Vec<Edge>>,
    solver: Solver,
}

impl Prover {
    fn new(upsets: &Upsets) -> Self {
        let (aig, golden) = upsets.model.graph(FREE_VALUES);
        Self { aig, golden, solver: Solver::stopped_by(upsets.model.monitor) }
    }

    fn outlasts(&mut self, upsets: &mut Upsets, flags: Fault) -> bool {
        let Self { aig, golden, solver } = self;
        let (mut effort, model) = (upsets.effort, &upsets.model);
        let (mut follower, exact) =
            (model.unroller.follower(golden), model.unroller.steps_of(&flags));
        let is_safe = upsets.outlasts(flags, |fault, cycles| {
            // Two-valued logic does not see a glitch on a clock or a reset.
            (!fault.sites().iter().any(|&site| upsets.is_control(site))).then_some(())?;
            (fault.sites().len() < FREE_VALUES).then_some(())?;
            let free = Cell::new(aig.inputs());
            let Changes { outputs, state } = follower.follow(
                aig,
                (&golden[..cycles], Reach::Whole),
                fault,
                |aig, step, value| match exact.contains(&step) {
                    true => !value,
                    false => aig.xor(&[value, Aig::input(free.replace(free.get() - 1) - 1)]),
                },
            );
            let mut may_differ = |pairs: &[[Edge; 2]]| {
                let same = pairs.iter().fold(Edge::ONE, |same, pair| {
                    let differs = aig.xor(pair);
                    aig.both(same, !differs)
                });
                same != Edge::ONE
                    && !matches!(
                        solver.ask(aig, &[!same], CONFLICTS, &mut effort),
                        Answer::Impossible
                    )
            };
            if !may_differ(&Vec::from_iter(
                state.iter().map(|bit| bit.1).chain(outputs.iter().copied()),
            )) {
                return Some(Vec::new());
            }
            (!may_differ(&outputs))
                .then(|| state.iter().filter(|bit| may_differ(&[bit.1])).map(|bit| bit.0).collect())
        });
        upsets.effort = effort;
        is_safe
    }
}
