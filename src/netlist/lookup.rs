//! Finds ports, instances, pins and nets by the names that other tools of a flow give them.
//!
//! Those tools escape names in ways of their own, and a flat netlist may have a dot or a slash where
//! their files have hierarchy. So backslashes are dropped, and a dot is taken as a slash.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Direction, InstanceId, Netlist, NodeId, Terminal};
use crate::base::units::grouped;
use crate::base::wording::list;
use crate::{Error, ErrorKind};

type ByName<T> = IndexMap<String, T, FxBuildHasher>;

pub struct Lookup<'a> {
    pub netlist: &'a Netlist,
    /// For each bit, its node as an input and as an output.
    pub ports: ByName<[Option<NodeId>; 2]>,
    pub instances: ByName<InstanceId>,
    pub nets: ByName<NodeId>,
}

/// Where a net ends.
#[derive(Clone, Copy)]
pub enum Pin<'a> {
    /// Its node as an input and as an output.
    Port([Option<NodeId>; 2]),
    Cell(&'a Terminal),
    /// A port of a module inside the design, which is one more name of its net.
    Inner(NodeId),
}

impl<'a> Lookup<'a> {
    pub fn of(netlist: &'a Netlist) -> Self {
        let mut ports = ByName::<[_; 2]>::default();
        for (side, direction) in [Direction::Input, Direction::Output].into_iter().enumerate() {
            for (name, node) in netlist.port_bits(direction) {
                ports.entry(Self::key(&name)).or_default()[side] = Some(node);
            }
        }
        let instances = (0..).map(InstanceId).zip(&netlist.instances);
        let instances =
            instances.filter_map(|(id, it)| Some((Self::key(&netlist.path_of(it)?), id)));
        let mut nets: ByName<NodeId> =
            netlist.nodes().map(|node| (Self::key(netlist.net_name(node)), node)).collect();
        let aliases = netlist.alias_names().map(|(name, node, _)| (Self::key(&name), node));
        let on_ports = ports.iter().filter_map(|(name, it)| Some((name.clone(), it[0].or(it[1])?)));
        for (name, node) in on_ports.chain(aliases) {
            nets.entry(name).or_insert(node);
        }
        Self { netlist, ports, instances: instances.collect(), nets }
    }

    /// The form in which names are compared.
    pub fn key(name: &str) -> String {
        let kept = name.chars().filter(|&c| c != '\\' && c != ' ');
        kept.map(|c| if c == '.' { '/' } else { c }).collect()
    }

    /// The port, or the `INSTANCE/PIN`, with this [`key`](Self::key).
    pub fn pin(&self, key: &str) -> Option<Pin<'a>> {
        let of_cell = key.rsplit_once('/').and_then(|(instance, pin)| {
            Some(self.terminal(*self.instances.get(instance)?, pin).map(Pin::Cell))
        });
        let inner = || Some(Pin::Inner(*self.nets.get(key).filter(|_| key.contains('/'))?));
        self.ports.get(key).map(|&nodes| Pin::Port(nodes)).or_else(|| of_cell.unwrap_or_else(inner))
    }

    pub fn terminal(&self, instance: InstanceId, pin: &str) -> Option<&'a Terminal> {
        self.netlist.terminals_of(instance).iter().find(|it| self.netlist.pin_name(it) == pin)
    }

    pub fn cell(&self, instance: InstanceId) -> &'a str {
        let cell = self.netlist.instances[instance.0 as usize].cell;
        cell.map_or("", |name| &self.netlist.names[name])
    }
}

impl Pin<'_> {
    pub fn node(self) -> Option<NodeId> {
        match self {
            Self::Port([input, output]) => input.or(output),
            Self::Cell(terminal) => terminal.node,
            Self::Inner(node) => Some(node),
        }
    }
}

/// How many of the names in a file are those of the design.
#[derive(Default)]
pub struct NameCount {
    matched: u64,
    missed: u64,
    /// The first of those that are not.
    examples: Vec<String>,
}

impl NameCount {
    pub fn add(&mut self, name: &str, is_matched: bool) {
        self.matched += u64::from(is_matched);
        self.missed += u64::from(!is_matched);
        if !is_matched && self.examples.len() < 3 && !self.examples.iter().any(|it| it == name) {
            self.examples.push(name.to_owned());
        }
    }

    fn sentence(&self, netlist: &Netlist) -> String {
        let (all, design) = (self.matched + self.missed, netlist.name());
        let percent = 100 * self.matched / all.max(1);
        let [matched, all] = [self.matched, all].map(grouped);
        let examples = list(self.examples.iter().map(|name| format!("`{name}`")));
        let others =
            if self.missed > 0 { format!("; the others include {examples}") } else { examples };
        format!("{matched} of its {all} names ({percent}%) match `{design}`{others}")
    }

    pub fn refusal(&self, netlist: &Netlist, file: &str) -> Error {
        let cause = format!("{file} is of another design: {}", self.sentence(netlist));
        let remedy = "give the file that the flow wrote with this very netlist";
        Error::new(ErrorKind::Mismatch, cause, remedy).in_file(file)
    }

    /// Refuses a file of whose names fewer than the share `least` match. Warns if any does not.
    pub fn check(
        &self,
        netlist: &Netlist,
        file: &str,
        least: f64,
    ) -> Result<Option<String>, Error> {
        if (self.matched as f64) < least * (self.matched + self.missed) as f64 {
            return Err(self.refusal(netlist, file));
        }
        Ok((self.missed > 0).then(|| format!("{file}: only {}", self.sentence(netlist))))
    }
}
