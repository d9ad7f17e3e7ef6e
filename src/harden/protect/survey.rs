//! Finds the instances of a design that may be protected, and measures the errors of each.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::model::{CostModel, OutputNet, ProtectionUnit, VoterOption};
use super::variants::variants;
use super::voter::{Voter, voters};
use crate::Result;
use crate::campaign::result::SiteKind;
use crate::harden::candidate::{Candidate, ConnectedPin};
use crate::harden::keep::Restrictions;
use crate::harden::synchronizers::has_enable;
use crate::harden::{Context, Strategy};
use crate::netlist::hierarchy::{CellInstanceId, Hierarchy};
use crate::netlist::library::PinRole;
use crate::netlist::{Direction, InstanceId, Kind, Netlist, NodeId, Register};
use crate::radiation::{self, Cell};
use crate::timing::TimedCell;

/// A voter's delay may be this fraction of its net's slack, or else a multiple of the fastest
/// voter's: the first within budgets, and the second under full triplication.
const SLACK_SHARE: f32 = 0.5;
const SLOWER: [f32; 2] = [1.25, 2.0];

/// The instance behind a unit.
pub struct UnitInstance {
    pub instance: CellInstanceId,
    pub pins: Vec<ConnectedPin>,
    /// Its gates and stored bits.
    pub sites: Vec<NodeId>,
    pub cell: Arc<TimedCell>,
    pub variants: Vec<Arc<TimedCell>>,
}

pub struct Survey<'a> {
    pub start: &'a Candidate,
    /// Its design, for the candidates to share.
    pub base: Arc<Hierarchy>,
    pub voters: Vec<Voter<'a>>,
    pub members: Vec<UnitInstance>,
    pub model: CostModel,
    /// The attributes of an FPGA's vendor against merging.
    pub keep: Option<&'static str>,
    /// The net of each node that a unit drives.
    pub nets: FxHashMap<NodeId, usize>,
    /// For each strike site, the errors that it adds if a fault is always observed while it is 0,
    /// and 1.
    site_costs: FxHashMap<NodeId, [f64; 2]>,
}

fn weighed(site_costs: [f64; 2], derating: [f64; 2]) -> f64 {
    site_costs[0] * derating[0] + site_costs[1] * derating[1]
}

impl<'a> Survey<'a> {
    /// Voters are sized for paths of `delay` nanoseconds.
    pub fn new(context: &'a Context, start: &'a Candidate, delay: f64) -> Result<Self> {
        let needs_voters = context.options.strategy != Strategy::Cells;
        let voters = if needs_voters { voters(context.cells)? } else { Vec::new() };
        let (members, model, nets, site_costs) = Default::default();
        let base = Arc::new(start.design.clone());
        let keep = context.cells.fabric.map(|fabric| &*fabric.keep);
        let mut survey = Self { start, base, voters, members, model, keep, nets, site_costs };
        let kept = context.kept(start);
        survey.find_units(context, &kept)?;
        let derating = context.derating(start)?;
        survey.find_nets(&derating, &kept);
        let voter_costs = survey.weigh(context, &derating)?;
        let slower = SLOWER[usize::from(context.options.full)];
        survey.list_voter_options(&derating, &voter_costs, delay as f32, slower);
        Ok(survey)
    }

    fn find_units(&mut self, context: &Context, kept: &Restrictions) -> Result<()> {
        let Candidate { netlist, design, .. } = self.start;
        let control = self.start.control();
        let useful = netlist.cone(netlist.data_endpoints());
        let shared: FxHashSet<NodeId> = netlist.moved.iter().map(|moved| moved.driver).collect();
        let mut sites = vec![Vec::new(); netlist.instances.len()];
        for node in netlist.sites() {
            netlist.node(node).instance.into_iter().for_each(|id| sites[id.0 as usize].push(node));
        }
        let mut known = FxHashMap::default();
        for (id, sites) in (0..).map(InstanceId).zip(sites) {
            let instance = self.start.instance_of(id).filter(|id| !kept.untouchable.contains(id));
            let Some(instance) = instance else { continue };
            let controls = |site: &&NodeId| control[site.index()];
            let stores = |site: &NodeId| netlist.node(*site).kind == Kind::State;
            // Spare cells and the gates of clock and reset trees stay as they are.
            if !sites.iter().any(|site| useful[site.index()] || control[site.index()])
                || !sites.iter().filter(controls).all(stores)
            {
                continue;
            }
            let Some(cell) = self.start.cell(id, context.cells)? else { continue };
            let Some(logic) = cell.cell.logic() else { continue };
            let may_swap = context.options.strategy != Strategy::Tmr && kept.may_replace(instance);
            if may_swap && !known.contains_key(&design[instance].cell) {
                known.insert(&design[instance].cell, variants(context, &cell.cell)?);
            }
            let pins = self.start.pins(id, instance);
            let may_triplicate = !self.voters.is_empty()
                && !sites.iter().any(|site| controls(&site))
                && logic.outputs.iter().all(|output| output.enable.is_none())
                && cell.cell.pins.iter().all(|pin| pin.role != PinRole::Inout)
                && !pins.iter().any(|pin| pin.is_output && shared.contains(&pin.node));
            let is_register = sites.iter().any(stores);
            self.model.units.push(ProtectionUnit {
                area: cell.cell.area.unwrap_or(0.0),
                is_register,
                may_triplicate,
                gain_factor: 1.0,
                ..ProtectionUnit::default()
            });
            let variants =
                known.get(&design[instance].cell).filter(|_| may_swap).cloned().unwrap_or_default();
            self.members.push(UnitInstance { instance, pins, sites, cell, variants });
        }
        Ok(())
    }

    fn find_nets(&mut self, derating: &[[f64; 2]], kept: &Restrictions) {
        let (netlist, CostModel { units, nets }) = (&self.start.netlist, &mut self.model);
        for (driver, member) in self.members.iter().enumerate() {
            for pin in member.pins.iter().filter(|pin| pin.is_output) {
                self.nets.insert(pin.node, nets.len());
                units[driver].outputs.push(nets.len());
                let is_unvoted = kept.unvoted.contains(&pin.node);
                nets.push(OutputNet { driver, is_unvoted, ..OutputNet::default() });
            }
        }
        let observed = |node: NodeId| weighed([1.0; 2], derating[node.index()]);
        for (reader, member) in self.members.iter().enumerate() {
            let onwards: f64 = member.sites.iter().map(|&site| observed(site)).sum();
            for pin in member.pins.iter().filter(|pin| !pin.is_output) {
                let Some(&net) = self.nets.get(&pin.node) else { continue };
                let is_bounded = !units[reader].is_register && onwards < observed(pin.node);
                let share = if is_bounded { onwards / observed(pin.node) } else { 1.0 };
                nets[net].readers.push((reader, share));
                units[reader].inputs.push(net);
            }
        }
        let members: FxHashSet<CellInstanceId> =
            self.members.iter().map(|member| member.instance).collect();
        let others = netlist.terminals.iter().filter(|pin| {
            let reader = self.start.instance_of(pin.instance);
            !netlist.drives(pin) && !reader.is_some_and(|id| members.contains(&id))
        });
        let outputs = netlist.port_bits(Direction::Output).map(|(_, node)| node);
        let read = others.filter_map(|pin| pin.node).chain(outputs);
        for node in read.chain(netlist.sinks.iter().copied()) {
            self.nets.get(&node).into_iter().for_each(|&net| nets[net].leaves = true);
        }
        for net in nets.iter().filter(|net| net.is_unvoted && net.leaves) {
            units[net.driver].may_triplicate = false;
        }
    }

    /// Gives each unit and variant its errors, and returns the site costs of each voter.
    fn weigh(&mut self, context: &Context, derating: &[[f64; 2]]) -> Result<Vec<[f64; 2]>> {
        let netlist = &self.start.netlist;
        let kind = |site: NodeId| match netlist.node(site).kind {
            Kind::State => radiation::Kind::Register,
            _ => radiation::Kind::Gate,
        };
        // For each site of each member: its row in the member's own cell, and in each variant.
        let (mut cells, mut rows) = (IndexSet::new(), Vec::new());
        for member in &self.members {
            for &site in &member.sites {
                let alike = member.sites.iter().filter(|&&other| kind(other) == kind(site)).count();
                let all = [&member.cell].into_iter().chain(&member.variants);
                let keys = all
                    .map(|data| (Cell { kind: kind(site), name: &data.cell.name }, alike as u32));
                rows.push(keys.map(|key| cells.insert_full(key).0).collect::<Vec<_>>());
            }
        }
        let gates = self.voters.iter().flat_map(|voter| &voter.gates).map(|(gate, _)| &*gate.name);
        let mut row_of =
            |name| cells.insert_full((Cell { kind: radiation::Kind::Gate, name }, 1)).0;
        let of_voters: FxHashMap<&str, usize> = gates.map(|name| (name, row_of(name))).collect();
        let cells = Vec::from_iter(cells);
        let mut site_costs = context.settings.site_costs(netlist, &cells)?;
        for (costs, (cell, _)) in site_costs.iter_mut().zip(&cells) {
            let is_gate = cell.kind == radiation::Kind::Gate;
            if !context.counts(if is_gate { SiteKind::Gates } else { SiteKind::Registers }) {
                *costs = [0.0; 2];
            }
        }
        let mut rows = rows.into_iter();
        for (member, unit) in self.members.iter().zip(&mut self.model.units) {
            let areas = member.variants.iter().map(|data| (data.cell.area.unwrap_or(0.0), 0.0));
            unit.variants = areas.collect();
            for (&site, rows) in member.sites.iter().zip(&mut rows) {
                self.site_costs.insert(site, site_costs[rows[0]]);
                let errors = |row: usize| weighed(site_costs[row], derating[site.index()]);
                unit.errors += errors(rows[0]);
                for (variant, &row) in unit.variants.iter_mut().zip(&rows[1..]) {
                    variant.1 += errors(row);
                }
            }
        }
        let of_cell = |name: &str| site_costs[of_voters[name]];
        Ok(self.voters.iter().map(|voter| voter.site_costs(of_cell)).collect())
    }

    fn list_voter_options(
        &mut self,
        derating: &[[f64; 2]],
        site_costs: &[[f64; 2]],
        delay: f32,
        slower: f32,
    ) {
        let Candidate { netlist, timing, .. } = self.start;
        let lengths = timing.through(netlist);
        for (&node, &net) in &self.nets {
            let (site, inverted) = match netlist.node(node).kind {
                Kind::Wiring(_) => netlist.behind_inverters(node),
                _ => (node, false),
            };
            let derating =
                [0, 1].map(|value| derating[site.index()][value ^ usize::from(inverted)]);
            let delays: Vec<f32> =
                self.voters.iter().map(|v| v.delay(timing.loads[node.index()])).collect();
            let least = delays.iter().copied().fold(f32::INFINITY, f32::min);
            let most = (SLACK_SHARE * (delay - lengths[node.index()])).max(slower * least);
            let voter_options =
                (0..delays.len()).filter(|&voter| delays[voter] <= most).map(|voter| VoterOption {
                    voter,
                    area: self.voters[voter].area,
                    errors: weighed(site_costs[voter], derating),
                });
            self.model.nets[net].voter_options = unbeaten(voter_options);
        }
    }

    /// For each unit, whether it may be triplicated and has a stored bit that `holds`.
    pub fn holders(&self, holds: fn(&Netlist, &Register) -> bool) -> Vec<bool> {
        let netlist = &self.start.netlist;
        let holding = netlist.registers.iter().filter(|bit| holds(netlist, bit));
        let holding: FxHashSet<NodeId> = holding.map(|bit| bit.state).collect();
        let holds = |(member, unit): (&UnitInstance, &ProtectionUnit)| {
            unit.may_triplicate && member.sites.iter().any(|site| holding.contains(site))
        };
        self.members.iter().zip(&self.model.units).map(holds).collect()
    }

    /// Adds the errors of one copy of a stored bit of `unit`, whose logical derating is given, to
    /// its residual errors.
    pub fn add_residual_errors(&mut self, unit: usize, derating: [f64; 2]) {
        let bit = self.members[unit].sites.last().expect("a register has a stored bit");
        self.model.units[unit].residual_errors += weighed(self.site_costs[bit], derating);
    }
}

/// `options` without those that an earlier one beats or equals in both area and errors.
fn unbeaten(options: impl Iterator<Item = VoterOption>) -> Vec<VoterOption> {
    let mut kept: Vec<VoterOption> = Vec::new();
    for option in options {
        let is_beaten = kept.iter().any(|it| it.area <= option.area && it.errors <= option.errors);
        kept.extend((!is_beaten).then_some(option));
    }
    kept
}

/// Whether a stored bit can keep its value by an enable in its cell, or by a gated clock.
pub fn can_hold(netlist: &Netlist, bit: &Register) -> bool {
    let kind = |node| netlist.node(node).kind;
    let is_gated = |pin| !matches!(kind(netlist.behind_inverters(pin).0), Kind::Input | Kind::Free);
    bit.clock.is_some_and(is_gated) || has_enable(netlist, bit)
}
