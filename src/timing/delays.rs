//! The delays that an SDF gives to the cells and the wires of a design.

use std::path::Path;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use super::stage::{Arc, states};
use super::{NANOSECOND, NetlistTiming};
use crate::Result;
use crate::netlist::library::Formula;
use crate::netlist::{InputFile, InstanceId, Lookup, NameCount, NodeId, Pin};
use crate::read::sdf::{self, Entry, Scope};

#[derive(Default)]
pub struct Delays {
    /// By the node at which they end.
    paths: FxHashMap<NodeId, Vec<PathDelay>>,
    /// From the driver of a net to an instance that reads it, or without one to a port.
    wires: FxHashMap<(NodeId, Option<InstanceId>), [f32; 2]>,
    /// The least width of a pulse on a net, for an instance that reads it.
    pub widths: FxHashMap<(NodeId, InstanceId), f32>,
}

/// A delay through a cell. A field that is absent takes in every pin, or both edges.
struct PathDelay {
    pin: Option<usize>,
    from: Option<usize>,
    when: u64,
    times: [Option<f32>; 2],
    is_increment: bool,
}

fn nanoseconds(delays: sdf::Delays) -> [Option<f32>; 2] {
    delays.times.map(|time| time.map(|time| (time / NANOSECOND) as f32))
}

impl Delays {
    /// The instances that it gives a delay are marked as `covered`.
    pub fn read(
        path: &Path,
        lookup: &Lookup,
        bare: &NetlistTiming,
        covered: &mut BitVec,
    ) -> Result<(Self, NameCount, InputFile)> {
        let (mut delays, mut names) = (Self::default(), NameCount::default());
        let file = sdf::read(path, &mut |scope, entry| {
            let (name, is_matched) = match &entry {
                Entry::Wire { from, to, delays: given } => {
                    (&**to, delays.add_wire(lookup, scope, [from.as_ref(), Some(to)], *given))
                }
                _ => {
                    let all = instances(lookup, scope);
                    let mut is_matched = !all.is_empty() || scope.instance == "*";
                    for instance in all {
                        let fits = delays.add(lookup, bare, instance, &entry).is_some();
                        is_matched &= fits;
                        if fits && matches!(entry, Entry::Path { .. }) {
                            covered.set(instance.0 as usize, true);
                        }
                    }
                    (&*scope.instance, is_matched)
                }
            };
            names.add(name, is_matched);
        })?;
        Ok((delays, names, file))
    }

    /// Tells whether the design has a wire between the two pins.
    fn add_wire(
        &mut self,
        lookup: &Lookup,
        scope: &Scope,
        ends: [Option<&String>; 2],
        given: sdf::Delays,
    ) -> bool {
        let pin = |name: &String| match &*scope.instance {
            "" => lookup.pin(&Lookup::key(name)),
            path => lookup.pin(&Lookup::key(&format!("{path}/{name}"))),
        };
        let [from, Some(Some(to))] = ends.map(|name| name.map(pin)) else { return false };
        let (node, reader) = match to {
            Pin::Cell(terminal) => (terminal.node, Some(terminal.instance)),
            Pin::Port([input, output]) => (output.or(input), None),
            Pin::Inner(_) => return true,
        };
        let Some(node) = node else { return true };
        let is_moved =
            |driver| lookup.netlist.moved.iter().any(|it| it.driver == driver || it.net == node);
        let drives = |pin: Pin| {
            pin.node().is_none_or(|it| {
                it == node || is_moved(it) || matches!(pin, Pin::Port([_, Some(_)]))
            })
        };
        if !from.is_none_or(|from| from.is_some_and(drives)) {
            return false;
        }
        let known = self.wires.entry((node, reader)).or_default();
        for (known, time) in known.iter_mut().zip(nanoseconds(given)) {
            *known =
                time.map_or(*known, |time| if given.is_increment { *known + time } else { time });
        }
        true
    }

    /// Gives `None` if the instance lacks a pin that `entry` names.
    fn add(
        &mut self,
        lookup: &Lookup,
        bare: &NetlistTiming,
        instance: InstanceId,
        entry: &Entry,
    ) -> Option<()> {
        let terminal = |name: &str| lookup.terminal(instance, &Lookup::key(name));
        let (from, to, when, delays) = match entry {
            Entry::Path { from, to, when, delays } => (from, to, when, *delays),
            Entry::Width(port, time) => {
                if let Some(node) = terminal(&port.name)?.node {
                    let known = self.widths.entry((node, instance)).or_insert(f32::INFINITY);
                    *known = known.min((time / NANOSECOND) as f32);
                }
                return Some(());
            }
            Entry::Wire { .. } => return None,
        };
        let start = from.as_ref().map_or(Some(None), |port| terminal(&port.name).map(Some))?;
        let all = lookup.netlist.terminals_of(instance);
        let ends =
            to.as_ref().map_or(Some(all), |name| terminal(name).map(std::slice::from_ref))?;
        for node in ends.iter().filter(|end| lookup.netlist.drives(end)).filter_map(|end| end.node)
        {
            let Some(output) = &bare.outputs[bare.stage_of[node.index()] as usize] else {
                continue;
            };
            let when = when.as_ref().and_then(|(function, names)| {
                let pins =
                    names.iter().map(|name| Some(output.cell.pin_of(terminal(name)?) as u32));
                Some(Formula { function: function.clone(), inputs: pins.collect::<Option<_>>()? })
            });
            let new = PathDelay {
                pin: start.map(|start| output.cell.pin_of(start)),
                from: from.as_ref().and_then(|port| port.rises).map(usize::from),
                when: states(when.as_ref(), output.inputs()),
                times: nanoseconds(delays),
                is_increment: delays.is_increment,
            };
            // A later entry replaces an earlier one, or adds to it.
            let (paths, key) = (self.paths.entry(node).or_default(), |it: &PathDelay| {
                (it.pin, it.from, it.when, it.is_increment)
            });
            match paths.iter_mut().find(|old| key(old) == key(&new)) {
                Some(old) => {
                    old.times = [0, 1].map(|edge| match (old.times[edge], new.times[edge]) {
                        (Some(old), Some(more)) if new.is_increment => Some(old + more),
                        (old, new) => new.or(old),
                    })
                }
                None => paths.push(new),
            }
        }
        Some(())
    }

    #[inline]
    pub fn wire(&self, net: NodeId, reader: Option<InstanceId>) -> [f32; 2] {
        self.wires.get(&(net, reader)).copied().unwrap_or_default()
    }

    #[inline]
    pub fn has_paths(&self, node: NodeId) -> bool {
        self.paths.contains_key(&node)
    }

    /// The delay of `arc`, which by the library is `own`, while the inputs are in one of `states`.
    /// It is the greatest of those that may hold. One without a condition is for the states that no
    /// condition takes in.
    pub fn of_arc(&self, node: NodeId, arc: &Arc, states: u64, own: f32) -> f32 {
        let fits = |path: &&PathDelay| {
            path.pin.is_none_or(|pin| pin == arc.pin)
                && path.from.is_none_or(|from| from == arc.from)
        };
        let paths = self.paths.get(&node).into_iter().flatten().filter(fits);
        let paths = paths.filter(|path| path.when & states != 0 && path.times[arc.to].is_some());
        let greatest = |is_increment: bool| {
            let paths = paths.clone().filter(move |path| path.is_increment == is_increment);
            let conditions = paths.clone().map(|path| path.when).filter(|&when| when != u64::MAX);
            let are_others = states & !conditions.fold(0, |any, when| any | when) != 0;
            let paths = paths.filter(|path| path.when != u64::MAX || are_others);
            paths.filter_map(|path| path.times[arc.to]).reduce(f32::max)
        };
        greatest(false).unwrap_or(own) + greatest(true).unwrap_or(0.0)
    }
}

/// The instances that `scope` names, if they are of its cell.
fn instances(lookup: &Lookup, scope: &Scope) -> Vec<InstanceId> {
    let is_of_cell = |instance: &InstanceId| lookup.cell(*instance) == scope.cell;
    match &*scope.instance {
        "*" => lookup.instances.values().copied().filter(is_of_cell).collect(),
        path => lookup
            .instances
            .get(&Lookup::key(path))
            .copied()
            .into_iter()
            .filter(is_of_cell)
            .collect(),
    }
}
