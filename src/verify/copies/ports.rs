//! Finds the ports that are three copies of one signal, and the outputs that are alarms.
//!
//! The three phases of a motor are named as the copies of TMR are. So a name only makes a candidate,
//! which the logic has to bear out.

use std::cell::LazyCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::voters::takes_all;
use super::{Copies, CopyRules};
use crate::base::pattern::matches;
use crate::base::wording::{did_you_mean, list};
use crate::logic::{Aig, Algebra};
use crate::netlist::bus::split_bit;
use crate::netlist::{Direction, NodeId};
use crate::sim::Held;
use crate::verify::EFFORT;
use crate::verify::prove::{Verdict, prove};
use crate::{Error, ErrorKind, Monitor, Netlist, Opt, Result, message};

/// The words of states in which outputs have to be equal, or single inputs masked.
const WORDS: u64 = 16;

pub struct Triple {
    /// By their numbers.
    pub ports: [usize; 3],
    pub is_output: bool,
    /// Whether the user named it.
    pub is_named: bool,
}

impl Triple {
    pub fn bits(&self, netlist: &Netlist) -> impl Iterator<Item = [NodeId; 3]> {
        let ports = self.ports.map(|port| &netlist.ports[port].bits);
        (0..ports[0].len()).map(move |at| ports.map(|bits| bits[at]))
    }

    fn names(&self, netlist: &Netlist) -> [String; 3] {
        self.ports.map(|port| netlist.ports[port].name.clone())
    }
}

/// The names that would follow `name` in a series such as `inA`, `in_a` or `in_TMR_0`: two that a
/// triple has, and then two that it has not.
fn series(name: &str) -> impl Iterator<Item = [String; 4]> {
    name.char_indices().filter_map(move |(at, mark)| {
        let (before, after) = (&name[..at], &name[at + mark.len_utf8()..]);
        let fits = match mark {
            'A' => !before.is_empty(),
            'a' => before.ends_with('_'),
            '0' | '1' => before.trim_end_matches('_').to_ascii_lowercase().ends_with("tmr"),
            _ => false,
        };
        let with =
            |by: i8| format!("{before}{}{after}", char::from((mark as u8).wrapping_add_signed(by)));
        (fits && !after.starts_with(char::is_alphanumeric)).then(|| [1, 2, 3, -1].map(with))
    })
}

/// The triples that the user named, and those that their names suggest.
pub fn triples(netlist: &Netlist, rules: CopyRules, held: &Held) -> Result<Vec<Triple>> {
    let plain =
        netlist.ports.iter().enumerate().filter(|(_, port)| rules.of_ports && !port.is_inout);
    let numbers: FxHashMap<&str, usize> =
        plain.clone().map(|(at, port)| (&*port.name, at)).collect();
    let (mut all, mut taken) = (Vec::new(), FxHashSet::default());
    let mut add = |ports: [usize; 3], is_named| {
        let [a, b, c] = ports.map(|at| (netlist.ports[at].direction, netlist.ports[at].bits.len()));
        let triple = Triple { ports, is_output: a.0 == Direction::Output, is_named };
        let differ = |bits: [NodeId; 3]| {
            [true, false].iter().all(|level| bits.iter().any(|bit| held.get(bit) == Some(level)))
        };
        if a != b || a != c {
            return Err("differ in direction or width");
        } else if FxHashSet::from_iter(ports).difference(&taken).count() < 3 {
            return Err("have one that is named twice");
        } else if !triple.is_output && triple.bits(netlist).any(differ) {
            return Err("are held at different levels");
        }
        taken.extend(ports);
        all.push(triple);
        Ok(())
    };
    for text in rules.named.iter().filter(|_| rules.of_ports) {
        let refuse = |kind, cause: String, remedy: String| {
            Error::new(kind, cause, remedy).caused_by(Opt::Copies.with(text))
        };
        let remedy =
            || "name three inputs or three outputs of one width, as in inA,inB,inC".to_owned();
        let find = |name: &str| {
            let cause = || format!("`{}` has no input or output `{name}`", netlist.name());
            let lacking = || {
                refuse(
                    ErrorKind::NotFound,
                    cause(),
                    did_you_mean(name, plain.clone().map(|it| &*it.1.name), remedy()),
                )
            };
            numbers.get(name).copied().ok_or_else(lacking)
        };
        let ports = text.split(',').map(str::trim).map(find).collect::<Result<Vec<_>>>()?;
        let added =
            ports.try_into().map_err(|_| "are not three").and_then(|ports| add(ports, true));
        added.map_err(|why| {
            refuse(ErrorKind::Options, format!("the ports `{text}` {why}"), remedy())
        })?;
    }
    let is_denied =
        |&at: &usize| rules.denied.iter().any(|it| matches(it, &netlist.ports[at].name));
    for (first, port) in plain {
        for names in series(&port.name) {
            if let [Some(second), Some(third), None, None] =
                names.map(|name| numbers.get(&*name).copied())
                && ![first, second, third].iter().any(is_denied)
            {
                _ = add([first, second, third], false);
            }
        }
    }
    Ok(all)
}

/// The names of the output bits that `patterns` match.
pub fn alarms(netlist: &Netlist, patterns: &[String]) -> Result<FxHashSet<String>> {
    let outputs = || netlist.ports.iter().filter(|port| port.direction == Direction::Output);
    let mut all = FxHashSet::default();
    for pattern in patterns {
        let bits = outputs().flat_map(|port| port.named_bits().map(move |bit| (&port.name, bit.0)));
        let mut found = bits
            .filter(|(port, bit)| {
                [port.as_str(), bit.as_str(), split_bit(bit).0]
                    .iter()
                    .any(|name| matches(pattern.trim(), name))
            })
            .peekable();
        if found.peek().is_none() {
            let cause = format!("`{pattern}` matches no output of `{}`", netlist.name());
            let names = || outputs().map(|port| &*port.name);
            let remedy = did_you_mean(pattern, names(), format!("those are: {}", list(names())));
            return Err(
                Error::new(ErrorKind::NotFound, cause, remedy).caused_by(Opt::Alarm.with(pattern))
            );
        }
        all.extend(found.map(|(_, bit)| bit));
    }
    if !all.is_empty() && netlist.sinks.is_empty() && all.len() == netlist.output_nodes().count() {
        let cause =
            format!("`{}` has no output but its alarms, so nothing can fail", netlist.name());
        return Err(Error::new(
            ErrorKind::Options,
            cause,
            message!["leave an output that ", Opt::Alarm, " does not name"],
        ));
    }
    Ok(all)
}

impl Copies<'_> {
    /// Whether any ports of `netlist` might be copies.
    pub fn may_have_ports(netlist: &Netlist, rules: CopyRules) -> Result<bool> {
        Ok(!triples(netlist, rules, &Held::default())?.is_empty())
    }

    pub(super) fn input_bits(&self) -> impl Iterator<Item = [NodeId; 3]> {
        self.ports.iter().filter(|it| !it.is_output).flat_map(|it| it.bits(self.netlist))
    }

    /// `values`, in which an input that has none has that of its copies.
    pub fn shared<T: Copy>(&self, values: &FxHashMap<NodeId, T>) -> FxHashMap<NodeId, T> {
        let mut all = values.clone();
        for bits in self.input_bits() {
            let given = bits.iter().find_map(|bit| values.get(bit));
            given.into_iter().for_each(|&value| {
                bits.into_iter().for_each(|bit| _ = all.entry(bit).or_insert(value))
            });
        }
        all
    }

    /// Gives up the ports that the logic does not bear out, and tells whether any was an input.
    pub(super) fn doubt_ports(&mut self, monitor: &Monitor) -> bool {
        if self.ports.iter().all(|it| it.is_named) {
            return false;
        }
        let netlist = self.netlist;
        let words = Vec::from_iter(
            (1..=WORDS).filter(|_| !self.is_empty()).map(|seed| self.repeated_states(seed)),
        );
        let ends = FxHashSet::from_iter(netlist.data_endpoints().chain(netlist.control_pins()));
        let are_equal = |bits: [NodeId; 3]| {
            words
                .iter()
                .all(|word| bits.iter().all(|bit| word[bit.index()] == word[bits[0].index()]))
        };
        let are_voted = |bits: [NodeId; 3]| {
            let mut changed = words
                .iter()
                .flat_map(|word| self.flipped(bits, word))
                .filter(|it| ends.contains(&it.0))
                .peekable();
            changed.peek().is_some() && changed.all(|it| takes_all(it.1))
        };
        let added = LazyCell::new(|| self.leading_to_sums(&words, &ends));
        let is_copied = |bits: [NodeId; 3]| {
            !bits.iter().any(|bit| added[bit.index()])
                && (self.drive_one_copy_each(bits) || are_voted(bits))
        };
        let is_read = LazyCell::new(|| netlist.cone(ends.iter().copied()));
        let holds = |triple: &Triple| match triple.is_output {
            _ if triple.is_named || self.is_empty() => triple.is_named,
            true => triple.bits(netlist).all(are_equal) && self.are_proved_equal(triple, monitor),
            false => {
                let read =
                    triple.bits(netlist).filter(|bits| bits.iter().any(|bit| is_read[bit.index()]));
                let mut read = read.peekable();
                read.peek().is_some() && read.all(is_copied)
            }
        };
        let holding = Vec::from_iter(self.ports.iter().map(holds));
        let (mut holding, known) = (holding.into_iter(), self.doubted.len());
        self.doubted.extend(self.ports.extract_if(.., |_| holding.next() == Some(false)));
        self.doubted[known..].iter().any(|it| !it.is_output)
    }

    /// Random states cannot tell copies from outputs that seldom leave one level, as those of a decoder.
    fn are_proved_equal(&self, outputs: &Triple, monitor: &Monitor) -> bool {
        let sources: FxHashMap<NodeId, usize> = self.netlist.sources().zip(0..).collect();
        let mut aig = Aig::new(sources.len());
        let values = self.values(&mut aig, |node| Aig::input(sources[&node]));
        let pairs = outputs.bits(self.netlist).flat_map(|[a, b, c]| [[a, b], [a, c]]);
        let miters = pairs.map(|pair| aig.xor(&pair.map(|bit| values[bit.index()]))).collect();
        prove(aig, miters, EFFORT, monitor).0 == Verdict::Zero
    }

    /// Whether each of three inputs, and none of the other two, reaches a register of one group.
    fn drive_one_copy_each(&self, inputs: [NodeId; 3]) -> bool {
        let reached = inputs.map(|input| self.netlist.reached_from(input));
        let by = |&at: &usize| {
            reached
                .each_ref()
                .map(|nodes| self.netlist.registers[at].pins().any(|pin| nodes.contains(&pin)))
        };
        let alone = [[true, false, false], [false, true, false], [false, false, true]];
        self.groups
            .iter()
            .any(|group| alone.iter().all(|one| group.iter().map(by).any(|it| it == *one)))
    }

    /// The names of the ports that were taken as copies.
    pub fn port_names(&self) -> Vec<[String; 3]> {
        self.ports.iter().map(|it| it.names(self.netlist)).collect()
    }

    /// Which ports were taken as copies, and which were not although the design has voters.
    pub fn port_notes(&self) -> Vec<String> {
        let names = |all: &[Triple], is_output: Option<bool>| {
            let all = all.iter().filter(|it| is_output.is_none_or(|side| side == it.is_output));
            Some(list(all.map(|it| it.names(self.netlist).join("/"))))
                .filter(|names| !names.is_empty())
        };
        let taken = [
            (false, "inputs that are taken to carry one signal"),
            (true, "outputs that are taken to be voted off the chip"),
        ];
        let taken = taken.into_iter().filter_map(|(side, what)| {
            Some(message![
                format!("{what}: {}; ", names(&self.ports, Some(side))?),
                Opt::NotCopies,
                " denies that"
            ])
        });
        let doubted =
            names(&self.doubted, None).filter(|_| !self.is_empty() || !self.votes.is_empty());
        let doubted = doubted.map(|names| {
            message![format!("named like copies, but not taken as such, since the logic does not bear it out: {names}; "), Opt::Copies, " names copies"]
        });
        taken.chain(doubted).map(|note| note.stored()).collect()
    }
}
