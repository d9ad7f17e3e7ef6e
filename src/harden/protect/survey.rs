//! Finds the instances of a version that may be protected, and measures what is at stake in each.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Means;
use super::model::{Model, Net, Offer, Unit};
use super::variants::variants;
use super::voter::{Voter, voters};
use crate::Result;
use crate::harden::Job;
use crate::harden::keep::Kept;
use crate::harden::synchronizers::has_enable;
use crate::harden::version::{Pin, Version};
use crate::map::cells::CellData;
use crate::netlist::hierarchy::CellInstanceId;
use crate::netlist::library::PinRole;
use crate::netlist::{Direction, InstanceId, Kind, Netlist, NodeId, Register};
use crate::radiation::{self, Cell};

/// A voter may take this part of a net's slack, or so many times the least possible:
/// with a budget, and without.
const SLACK_SHARE: f32 = 0.5;
const SLOWER: [f32; 2] = [1.25, 2.0];

/// The instance behind a unit.
pub struct Member {
    pub part: CellInstanceId,
    pub pins: Vec<Pin>,
    /// Its gates and stored bits.
    pub sites: Vec<NodeId>,
    cell: Arc<CellData>,
    pub variants: Vec<Arc<CellData>>,
}

pub struct Survey<'a> {
    pub start: &'a Version,
    pub voters: Vec<Voter<'a>>,
    pub members: Vec<Member>,
    pub model: Model,
    /// The net of each node that a unit drives.
    pub nets: FxHashMap<NodeId, usize>,
    /// What the shares of each site count for.
    stakes: FxHashMap<NodeId, [f64; 2]>,
}

fn weighed(stakes: [f64; 2], shares: [f64; 2]) -> f64 {
    stakes[0] * shares[0] + stakes[1] * shares[1]
}

impl<'a> Survey<'a> {
    /// Voters are sized for paths of `delay` nanoseconds.
    pub fn new(job: &'a Job, start: &'a Version, means: Means, delay: f64) -> Result<Self> {
        let voters = if means.triples { voters(job.cells)? } else { Vec::new() };
        let (members, model, nets, stakes) = Default::default();
        let mut survey = Self { start, voters, members, model, nets, stakes };
        let kept = job.kept(start);
        survey.find_units(job, means, &kept)?;
        let shares = job.shares(&start.netlist)?;
        survey.find_nets(&shares, &kept);
        let voter_stakes = survey.weigh(job, &shares)?;
        survey.offer_voters(
            &shares,
            &voter_stakes,
            delay as f32,
            SLOWER[usize::from(job.options.full)],
        );
        Ok(survey)
    }

    fn find_units(&mut self, job: &Job, means: Means, kept: &Kept) -> Result<()> {
        let Version { netlist, design, .. } = self.start;
        let control = self.start.control();
        let useful = netlist.cone(netlist.data_endpoints());
        let shared: FxHashSet<NodeId> = netlist.moved.iter().map(|moved| moved.driver).collect();
        let mut sites = vec![Vec::new(); netlist.instances.len()];
        for node in netlist.sites() {
            netlist.node(node).instance.into_iter().for_each(|id| sites[id.0 as usize].push(node));
        }
        let mut known = FxHashMap::default();
        for (id, sites) in (0..).map(InstanceId).zip(sites) {
            let Some(part) = self.start.part(id).filter(|part| !kept.alone.contains(part)) else {
                continue;
            };
            let controls = |site: &&NodeId| control[site.index()];
            let stores = |site: &NodeId| netlist.node(*site).kind == Kind::State;
            // Spare cells and the gates of clock and reset trees stay as they are.
            if !sites.iter().any(|site| useful[site.index()] || control[site.index()])
                || !sites.iter().filter(controls).all(stores)
            {
                continue;
            }
            let Some(cell) = job.cells.find(&design[part].cell)? else { continue };
            let Some(logic) = cell.cell.logic() else { continue };
            let may_swap = means.swaps && kept.may_replace(part);
            if may_swap && !known.contains_key(&design[part].cell) {
                known.insert(&design[part].cell, variants(job, &cell.cell)?);
            }
            let pins = self.start.pins(id, part);
            let may_triple = means.triples
                && !sites.iter().any(|site| controls(&site))
                && logic.outputs.iter().all(|output| output.enable.is_none())
                && cell.cell.pins.iter().all(|pin| pin.role != PinRole::Inout)
                && !pins.iter().any(|pin| pin.is_output && shared.contains(&pin.node));
            let is_register = sites.iter().any(stores);
            self.model.units.push(Unit {
                area: cell.cell.area.unwrap_or(0.0),
                is_register,
                may_triple,
                trust: 1.0,
                ..Unit::default()
            });
            let variants =
                known.get(&design[part].cell).filter(|_| may_swap).cloned().unwrap_or_default();
            self.members.push(Member { part, pins, sites, cell, variants });
        }
        Ok(())
    }

    fn find_nets(&mut self, shares: &[[f64; 2]], kept: &Kept) {
        let (netlist, Model { units, nets }) = (&self.start.netlist, &mut self.model);
        for (driver, member) in self.members.iter().enumerate() {
            for pin in member.pins.iter().filter(|pin| pin.is_output) {
                self.nets.insert(pin.node, nets.len());
                units[driver].outputs.push(nets.len());
                nets.push(Net {
                    driver,
                    is_direct: kept.unvoted.contains(&pin.node),
                    ..Net::default()
                });
            }
        }
        let seen = |node: NodeId| weighed([1.0; 2], shares[node.index()]);
        for (reader, member) in self.members.iter().enumerate() {
            let onwards: f64 = member.sites.iter().map(|&site| seen(site)).sum();
            for pin in member.pins.iter().filter(|pin| !pin.is_output) {
                let Some(&net) = self.nets.get(&pin.node) else { continue };
                let is_bounded = !units[reader].is_register && onwards < seen(pin.node);
                nets[net]
                    .readers
                    .push((reader, if is_bounded { onwards / seen(pin.node) } else { 1.0 }));
                units[reader].inputs.push(net);
            }
        }
        let members: FxHashSet<CellInstanceId> =
            self.members.iter().map(|member| member.part).collect();
        let others = netlist.terminals.iter().filter(|pin| {
            !netlist.drives(pin)
                && !self.start.part(pin.instance).is_some_and(|part| members.contains(&part))
        });
        let outputs = netlist.port_bits(Direction::Output).map(|(_, node)| node);
        for node in
            others.filter_map(|pin| pin.node).chain(outputs).chain(netlist.sinks.iter().copied())
        {
            self.nets.get(&node).into_iter().for_each(|&net| nets[net].leaves = true);
        }
        for net in nets.iter().filter(|net| net.is_direct && net.leaves) {
            units[net.driver].may_triple = false;
        }
    }

    /// Gives each unit and variant its errors, and returns the stakes of each voter.
    fn weigh(&mut self, job: &Job, shares: &[[f64; 2]]) -> Result<Vec<[f64; 2]>> {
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
        let of_voters: FxHashMap<&str, usize> = gates
            .map(|name| {
                (name, cells.insert_full((Cell { kind: radiation::Kind::Gate, name }, 1)).0)
            })
            .collect();
        let stakes = job.settings.site_costs(netlist, &Vec::from_iter(cells))?;
        let mut rows = rows.into_iter();
        for (member, unit) in self.members.iter().zip(&mut self.model.units) {
            let areas = member.variants.iter().map(|data| (data.cell.area.unwrap_or(0.0), 0.0));
            unit.variants = areas.collect();
            for (&site, rows) in member.sites.iter().zip(&mut rows) {
                self.stakes.insert(site, stakes[rows[0]]);
                let sums = [&mut unit.errors]
                    .into_iter()
                    .chain(unit.variants.iter_mut().map(|v| &mut v.1));
                sums.zip(rows)
                    .for_each(|(sum, row)| *sum += weighed(stakes[row], shares[site.index()]));
            }
        }
        Ok(self
            .voters
            .iter()
            .map(|voter| voter.site_costs(|name| stakes[of_voters[name]]))
            .collect())
    }

    fn offer_voters(&mut self, shares: &[[f64; 2]], stakes: &[[f64; 2]], delay: f32, slower: f32) {
        let Version { netlist, paths, .. } = self.start;
        let lengths = paths.through(netlist);
        for (&node, &net) in &self.nets {
            let (site, inverted) = match netlist.node(node).kind {
                Kind::Wiring(_) => netlist.behind_inverters(node),
                _ => (node, false),
            };
            let shares = [0, 1].map(|value| shares[site.index()][value ^ usize::from(inverted)]);
            let delays: Vec<f32> =
                self.voters.iter().map(|v| v.delay(paths.loads[node.index()])).collect();
            let least = delays.iter().copied().fold(f32::INFINITY, f32::min);
            let most = (SLACK_SHARE * (delay - lengths[node.index()])).max(slower * least);
            let offers =
                (0..delays.len()).filter(|&voter| delays[voter] <= most).map(|voter| Offer {
                    voter,
                    area: self.voters[voter].area,
                    errors: weighed(stakes[voter], shares),
                });
            self.model.nets[net].offers = offers.collect();
        }
    }

    /// For each unit, whether it may be triplicated and has a stored bit that `holds`.
    pub fn holders(&self, holds: fn(&Netlist, &Register) -> bool) -> Vec<bool> {
        let netlist = &self.start.netlist;
        let holding = netlist.registers.iter().filter(|bit| holds(netlist, bit));
        let holding: FxHashSet<NodeId> = holding.map(|bit| bit.state).collect();
        let holds = |(member, unit): (&Member, &Unit)| {
            unit.may_triple && member.sites.iter().any(|site| holding.contains(site))
        };
        self.members.iter().zip(&self.model.units).map(holds).collect()
    }

    /// Counts a copy of one of the stored bits of `unit`, with these `shares`, in its residue.
    pub fn add_residue(&mut self, unit: usize, shares: [f64; 2]) {
        let bit = self.members[unit].sites.last().expect("a register has a stored bit");
        self.model.units[unit].residue += weighed(self.stakes[bit], shares);
    }
}

/// Whether a stored bit can keep its value by an enable in its cell, or by a gated clock.
pub fn can_hold(netlist: &Netlist, bit: &Register) -> bool {
    let kind = |node| netlist.node(node).kind;
    let is_gated = |pin| !matches!(kind(netlist.behind_inverters(pin).0), Kind::Input | Kind::Free);
    bit.clock.is_some_and(is_gated) || has_enable(netlist, bit)
}
