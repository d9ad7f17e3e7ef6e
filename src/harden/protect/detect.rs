//! Chooses the registers to check by parity, and forms their groups.
//!
//! Every checked bit costs about two XORs, so the worst are taken until the area is spent. A group
//! is as large as the slack of its data allows: a tree of XORs fits if Kraft's sum over the levels
//! that each input has room for is at most 1.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::MARGIN;
use super::parity::{self, Member};
use crate::Result;
use crate::harden::candidate::Candidate;
use crate::harden::{Context, Limits};
use crate::netlist::NodeId;
use crate::netlist::hierarchy::{BlockId, Hierarchy};
use crate::radiation::{Cell, Kind};

/// With its parity register, such a group is checked in four levels.
const MOST_MEMBERS: usize = 15;
/// The first guess at the delay of an XOR, as a share of the longest path, and the factor by which
/// it grows while the design is too slow.
const FIRST_LEVEL: f64 = 1.0 / 64.0;
const SLOWER: f64 = 1.15;

/// What the members of a group have in common: their block, their cell, the output that is checked,
/// and the nodes on their other inputs. A data pin has none.
type Shared = (BlockId, String, String, Vec<(String, Option<NodeId>)>);

/// Candidates that check `start` within `limits`, and within each fraction of the area budget in
/// `curve`.
pub fn detect(
    context: &Context,
    start: &Candidate,
    limits: Limits,
    curve: &[f64],
) -> Result<Vec<Candidate>> {
    let (ranked, lengths) = (ranked(context, start)?, start.timing.through(&start.netlist));
    let (room, base) = (limits.area * (1.0 - MARGIN) - start.area, Arc::new(start.design.clone()));
    let within = |room: f64, level: f64| -> Result<Option<Candidate>> {
        let levels = |node: NodeId| {
            let slack = limits.delay - f64::from(start.timing.edges[node.index()].latest());
            if level > 0.0 { (slack / level).min(30.0) as u32 } else { 30 }
        };
        // The added load alone slows the paths through a pin.
        let bears = |node: NodeId| f64::from(lengths[node.index()]) + level / 2.0 <= limits.delay;
        let open = ranked
            .iter()
            .filter(|(_, it)| it.data.iter().chain([&it.output]).all(|pin| bears(pin.1)));
        let open: Vec<_> = open.collect();
        let (mut fitting, mut too_many, mut best) = (0, open.len() + 1, None);
        while too_many - fitting > 1 {
            context.settings.monitor.check()?;
            let count = fitting.midpoint(too_many);
            let (design, parities) =
                parity::apply(&base, context.cells, &groups(&open[..count], &levels), &levels)?;
            match added_area(context, &base, &design)? <= room {
                true => (fitting, best) = (count, Some((design, parities))),
                false => too_many = count,
            }
        }
        let Some((design, parities)) = best else { return Ok(None) };
        Ok(Some(context.build(design)?.made_from(Some(&base), parities)))
    };
    let (mut level, mut all, mut late) = (FIRST_LEVEL * limits.delay, Vec::new(), None);
    while let Some(candidate) = within(room, level)? {
        if candidate.delay() <= limits.delay {
            all.push(candidate);
            break;
        }
        late.get_or_insert(candidate);
        if level == 0.0 {
            break;
        }
        level *= SLOWER;
    }
    if all.is_empty() {
        return Ok(Vec::from_iter(late));
    }
    for share in curve {
        all.extend(within(share * room, level)?);
    }
    Ok(all)
}

/// The registers that do harm and can be checked, worst first.
fn ranked(context: &Context, start: &Candidate) -> Result<Vec<(Shared, Member)>> {
    let (Candidate { netlist, design, .. }, kept) = (start, context.kept(start));
    let (mut all, mut costs) = (Vec::new(), BTreeMap::new());
    for (register, share) in netlist.registers.iter().zip(context.register_shares(netlist)) {
        let flat = netlist.node(register.state).instance.filter(|_| share > 0.0);
        let instance = start.driver(register.state).filter(|&id| kept.may_replace(id));
        let (Some(flat), Some(instance)) = (flat, instance) else { continue };
        let (name, connections) = (&design[instance].cell, &design[instance].connections);
        let Some(cell) = context.cells.find(name)? else { continue };
        let Some([data_pins, shown]) = parity::pins(&cell.cell) else { continue };
        let (mut data, mut inputs, mut output) = (Vec::new(), Vec::new(), None);
        for pin in start.pins(flat, instance) {
            let port = connections[pin.connection].port.clone().unwrap_or_default();
            let is_data = data_pins.contains(&&*port);
            if !pin.is_output {
                data.extend(is_data.then(|| (port.clone(), pin.node)));
                inputs.push((port, (!is_data).then_some(pin.node)));
            } else if shown.contains(&&*port) {
                output.get_or_insert((port, pin.node));
            }
        }
        let Some(output) = output else { continue };
        data.sort();
        inputs.sort();
        if !costs.contains_key(name) {
            let row = (Cell { kind: Kind::Register, name }, 1);
            costs.insert(name, context.settings.site_costs(netlist, &[row])?[0]);
        }
        let shared = (design[instance].block, name.clone(), output.0.clone(), inputs);
        let gain = share * (costs[name][0] + costs[name][1]);
        all.push((gain, (shared, Member { instance, data, output })));
    }
    all.sort_by(|a, b| b.0.total_cmp(&a.0));
    Ok(all.into_iter().map(|(_, member)| member).collect())
}

/// Groups of odd sizes, sorted by their blocks.
fn groups<'a>(
    chosen: &[&'a (Shared, Member)],
    levels: &dyn Fn(NodeId) -> u32,
) -> Vec<Vec<&'a Member>> {
    let mut alike: BTreeMap<&Shared, Vec<&Member>> = BTreeMap::new();
    chosen.iter().for_each(|(shared, member)| alike.entry(shared).or_default().push(member));
    let load = |member: &Member| {
        let least = member.data.iter().map(|pin| levels(pin.1)).min();
        least.map_or(0.0, |levels| 0.5f64.powi(levels as i32))
    };
    let mut groups = Vec::new();
    for mut members in alike.into_values() {
        members.sort_by(|a, b| load(a).total_cmp(&load(b)).then(a.instance.cmp(&b.instance)));
        let mut rest = &members[..];
        while !rest.is_empty() {
            let mut sum = 0.0;
            let fitting = rest.iter().take(MOST_MEMBERS).take_while(|member| {
                sum += load(member);
                sum <= 1.0
            });
            let (group, others) = rest.split_at((fitting.count().max(1) - 1) / 2 * 2 + 1);
            groups.push(group.to_vec());
            rest = others;
        }
    }
    groups
}

fn added_area(context: &Context, before: &Hierarchy, after: &Hierarchy) -> Result<f64> {
    let mut new = after.instances().filter(|(id, _)| *id >= before.next_instance());
    new.try_fold(0.0, |sum, (_, instance)| {
        Ok(sum + context.cells.find(&instance.cell)?.and_then(|it| it.cell.area).unwrap_or(0.0))
    })
}
