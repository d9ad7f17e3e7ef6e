//! Finds the output bits that the patterns of observed ports, alarms and streams name.

use std::collections::BTreeSet;

use indexmap::IndexMap;

use super::options::ObservedPorts;
use super::result::{ObservationUsed, StreamUsed};
use crate::base::pattern::matches;
use crate::base::wording::{did_you_mean, list};
use crate::netlist::{Direction, Netlist, NodeId};
use crate::sim::program::{Observation, Stream};
use crate::{Error, ErrorKind, Mention, Opt, Result, message};

/// One bit of an output.
struct Bit<'a> {
    port: &'a str,
    name: String,
    node: NodeId,
}

/// The output bits of a design, which are known by their places in this list.
struct Outputs<'a> {
    netlist: &'a Netlist,
    bits: Vec<Bit<'a>>,
}

impl ObservedPorts {
    /// The nodes to compare, and their names for a result.
    pub(crate) fn resolve(&self, netlist: &Netlist) -> Result<(Observation, ObservationUsed)> {
        let outputs = Outputs::of(netlist);
        let mut alarms = BTreeSet::new();
        for pattern in &self.alarm {
            alarms.extend(outputs.matching(pattern, Opt::Alarm.with(pattern))?);
        }
        let observed = |pattern: &str, given: Mention| {
            let bits = outputs.matching(pattern, given.clone())?;
            let Some(&both) = bits.iter().find(|&bit| alarms.contains(bit)) else {
                return Ok(bits);
            };
            let cause = format!("`{}` is both observed and an alarm", outputs.bits[both].name);
            let remedy = message!["narrow ", given.clone(), ", or the pattern of ", Opt::Alarm];
            Err(Error::new(ErrorKind::Options, cause, remedy).caused_by(given))
        };
        let mut ports = BTreeSet::new();
        for pattern in &self.observe {
            ports.extend(observed(pattern, Opt::Observe.with(pattern))?);
        }
        if self.observe.is_empty() {
            ports.extend((0..outputs.bits.len()).filter(|bit| !alarms.contains(bit)));
        }
        let mut streams = IndexMap::<usize, BTreeSet<usize>>::new();
        for (pattern, strobe) in &self.valid {
            let given = Opt::Valid.with(format!("{pattern}={strobe}"));
            let strobe = match observed(strobe, given.clone())?[..] {
                [bit] => bit,
                ref several => {
                    let cause = format!("the strobe `{strobe}` is {} bits, not one", several.len());
                    let remedy = format!("name one: {}", list(outputs.names(several)));
                    return Err(Error::new(ErrorKind::Options, cause, remedy).caused_by(given));
                }
            };
            let data = observed(pattern, given)?.into_iter().filter(|&bit| bit != strobe);
            streams.entry(strobe).or_default().extend(data);
        }
        ports.retain(|bit| {
            !streams.iter().any(|(strobe, data)| strobe == bit || data.contains(bit))
        });
        if ports.is_empty() && streams.is_empty() {
            let cause =
                format!("`{}` has no output to observe, so nothing can fail", netlist.name());
            let remedy = message!["leave an output that ", Opt::Alarm, " does not name"];
            return Err(Error::new(ErrorKind::Options, cause, remedy));
        }

        let nodes = streams.iter().map(|(&strobe, data)| Stream {
            strobe: outputs.bits[strobe].node,
            data: outputs.nodes(data),
        });
        let names = streams.iter().map(|(&strobe, data)| StreamUsed {
            strobe: outputs.bits[strobe].name.clone(),
            data: outputs.names(data),
        });
        Ok((
            Observation {
                ports: outputs.nodes(&ports),
                streams: nodes.collect(),
                alarms: outputs.nodes(&alarms),
            },
            ObservationUsed {
                ports: outputs.names(&ports),
                streams: names.collect(),
                alarms: outputs.names(&alarms),
            },
        ))
    }
}

impl<'a> Outputs<'a> {
    fn of(netlist: &'a Netlist) -> Self {
        let ports = netlist.ports.iter().filter(|port| port.direction == Direction::Output);
        let bits = ports.flat_map(|port| {
            port.named_bits().map(|(name, node)| Bit { port: &port.name, name, node })
        });
        Self { netlist, bits: bits.collect() }
    }

    /// The bits that `pattern` names. There is at least one.
    fn matching(&self, pattern: &str, given: Mention) -> Result<Vec<usize>> {
        let pattern = pattern.trim().trim_start_matches('\\');
        // BLIF and .bench have no buses: each bit is a port, with the index in its name.
        let is_named = |bit: &Bit| {
            let bus = crate::netlist::bus::split_bit(&bit.name).0;
            [bit.port, &bit.name, bus].iter().any(|name| matches(pattern, name))
        };
        let found: Vec<usize> =
            (0..self.bits.len()).filter(|&at| is_named(&self.bits[at])).collect();
        if !found.is_empty() {
            return Ok(found);
        }
        let mut ports: Vec<&str> = self.bits.iter().map(|bit| bit.port).collect();
        ports.dedup();
        let cause = message![
            given.option,
            format!(": `{pattern}` matches no output of `{}`", self.netlist.name())
        ];
        let remedy =
            did_you_mean(pattern, ports.clone(), format!("the outputs are: {}", list(ports)));
        Err(Error::new(ErrorKind::NotFound, cause, remedy).caused_by(given))
    }

    fn names<'b>(&self, bits: impl IntoIterator<Item = &'b usize>) -> Vec<String> {
        bits.into_iter().map(|&bit| self.bits[bit].name.clone()).collect()
    }

    /// The nodes of `bits`. One that can float comes with its enable.
    fn nodes(&self, bits: &BTreeSet<usize>) -> Vec<NodeId> {
        let nodes = bits.iter().map(|&bit| self.bits[bit].node);
        nodes.flat_map(|node| [Some(node), self.netlist.enable_of(node)]).flatten().collect()
    }
}
