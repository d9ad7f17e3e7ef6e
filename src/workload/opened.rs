//! Opens a trace, finds the design in it, and chooses the clock that counts its cycles.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::Workload;
use super::matching::{Matches, RecordedBit};
use super::result::WorkloadFile;
use crate::base::wording::did_you_mean;
use crate::netlist::{Netlist, NodeId};
use crate::read::activity::{Hierarchy, Trace};
use crate::sim::sequential::{Clocks, is_clock_name};
use crate::{Error, ErrorKind, Opt, Result, message};

/// Corrections to the matching by name, which only the values of a trace can show to be needed.
#[derive(Clone, Default, PartialEq)]
pub struct Corrections {
    /// The stored bits that hold the complement of the register that they are named after.
    pub inverted: BTreeSet<NodeId>,
    /// See [`Matches::renumber`].
    pub renumbered: bool,
}

/// Where a trace has the design.
pub struct Found {
    /// The file, as the user named it.
    pub name: String,
    pub format: WorkloadFile,
    pub matches: Matches,
    /// The design's clocks.
    pub clocks: Clocks,
    pub clock: Option<Clock>,
}

/// A trace whose header has been read.
pub struct Opened<'a> {
    path: &'a Path,
    trace: Trace,
    hierarchy: Hierarchy,
}

impl<'a> Opened<'a> {
    pub fn new(path: &'a Path) -> Result<Self> {
        Trace::open(path).map(|(trace, hierarchy)| Self { path, trace, hierarchy })
    }

    pub fn find(
        &self,
        netlist: &Netlist,
        workload: &Workload,
        corrections: &Corrections,
    ) -> Result<Found> {
        let Self { path, trace, hierarchy } = self;
        let name = path.display().to_string();
        let format =
            if matches!(trace, Trace::Vcd(_)) { WorkloadFile::Vcd } else { WorkloadFile::Fst };
        let mut matches = Matches::find(netlist, hierarchy, workload.scope.as_deref(), &name)?;
        if corrections.renumbered {
            matches.renumber();
        }
        for (source, tap) in &mut matches.sources {
            tap.inverted ^= corrections.inverted.contains(source);
        }
        let (clocks, wanted) = (Clocks::of(netlist), workload.trace_clock.as_deref());
        let clock = Clock::choose(netlist, &clocks.roots, (hierarchy, &matches), wanted)?;
        Ok(Found { name, format, matches, clocks, clock })
    }

    /// The changes that follow the header.
    pub fn into_trace(self) -> Trace {
        self.trace
    }
}

impl Found {
    /// The error for a trace without a single cycle.
    pub fn no_cycles(&self) -> Error {
        let (name, clock) = (&self.name, self.clock.as_ref().map(|clock| &clock.name));
        let what = clock.map_or("no values".to_owned(), |clock| format!("no edge of `{clock}`"));
        let remedy = message![
            "check that the file is not truncated, or name the clock with ",
            Opt::TraceClock
        ];
        let error =
            Error::new(ErrorKind::Mismatch, format!("{name} has {what}"), remedy).in_file(name);
        match clock {
            Some(clock) => error.caused_by(Opt::TraceClock.with(clock)),
            None => error,
        }
    }
}

/// The signal at whose edges a trace is read.
pub struct Clock {
    /// With a leading `!` for the falling edge.
    pub name: String,
    /// The recorded bit, inverted if need be so that it rises at the active edge.
    pub tap: RecordedBit,
    /// The source that it is, and its level just after the edge.
    pub source: Option<(NodeId, bool)>,
}

impl Clock {
    fn choose(
        netlist: &Netlist,
        roots: &[(NodeId, bool)],
        (hierarchy, matches): (&Hierarchy, &Matches),
        wanted: Option<&str>,
    ) -> Result<Option<Self>> {
        let new = |name: &str, tap: RecordedBit, rises: bool| {
            let is_it =
                |other: &RecordedBit| (other.signal, other.offset) == (tap.signal, tap.offset);
            let mut sources =
                roots.iter().map(|&(root, _)| root).chain(matches.sources.keys().copied());
            let source = sources.find(|source| matches.sources.get(source).is_some_and(is_it));
            Self {
                name: format!("{}{name}", if rises { "" } else { "!" }),
                tap: RecordedBit { inverted: tap.inverted ^ !rises, ..tap },
                source: source.map(|source| (source, rises)),
            }
        };
        if let Some(wanted) = wanted {
            let name = wanted.trim_start_matches('!');
            let Some(tap) = matches.signal(hierarchy, name) else {
                let remedy =
                    did_you_mean(name, matches.bits(hierarchy), "name a signal of one bit");
                let cause = format!("the scope `{}` has no `{name}`", matches.path);
                let error = Error::new(ErrorKind::NotFound, cause, remedy);
                return Err(error.caused_by(Opt::Scope.with(&matches.path)));
            };
            return Ok(Some(new(name, tap, name == wanted)));
        }
        if netlist.registers.is_empty() && roots.is_empty() {
            return Ok(None);
        }
        let mut loads: BTreeMap<NodeId, usize> = BTreeMap::new();
        for pin in netlist.clock_pins() {
            *loads.entry(netlist.behind_inverters(pin).0).or_default() += 1;
        }
        let recorded = roots.iter().rev().filter(|(root, _)| matches.sources.contains_key(root));
        if let Some(&(root, rises)) = recorded.max_by_key(|(root, _)| loads.get(root)) {
            return Ok(Some(new(netlist.net_name(root), matches.sources[&root], rises)));
        }
        // Formats such as .bench have a clock without a name.
        let named: Vec<&str> = matches.bits(hierarchy).filter(|name| is_clock_name(name)).collect();
        match named.first().and_then(|name| matches.signal(hierarchy, name)) {
            Some(tap) if roots.is_empty() && named.len() == 1 => Ok(Some(new(named[0], tap, true))),
            _ => Err(Error::new(
                ErrorKind::Options,
                format!("cannot tell which signal of the trace clocks `{}`", netlist.name()),
                message!["name it, as in ", Opt::TraceClock.with(named.first().unwrap_or(&"clk"))],
            )),
        }
    }
}
