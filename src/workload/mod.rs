//! Turns what a user says of a design's use into the stimulus of its sources.

mod check;
mod given;
mod matching;
mod names;
mod recorder;
mod replay;
pub mod result;
mod spool;
mod transfer;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bitvec::vec::BitVec;

use self::given::Given;
use self::matching::Matches;
pub use self::names::{Hint, Role, is_reset_name};

use self::result::{BiasedSource, Coverage, WorkloadFile};
use self::spool::Spool;
pub use self::transfer::pair_sources;
use crate::base::wording::{counted, list};
use crate::netlist::{InputFile, Netlist, NodeId};
use crate::read::Saif;
use crate::sim::{Held, Stimulus};
use crate::{Error, ErrorKind, Result};

/// What drives a design's sources. By default each is a fair coin.
///
/// A name is that of a source or of a bus, or a pattern such as `data[*]`.
///
/// ```
/// let text = "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)\n";
/// let netlist = ionsight::read_str("and.bench", text, &Default::default())?;
/// let mut settings = ionsight::Settings::default();
/// settings.workload.hold.push(("a".into(), true));
/// settings.workload.probability.push(("b".into(), 0.25));
/// assert_eq!(ionsight::analyze(&netlist, &settings)?.outputs[0].p_one, 0.25);
/// # Ok::<(), ionsight::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Workload {
    /// Sources that keep one value (`--hold`). They win over a file.
    pub hold: Vec<(String, bool)>,
    /// Independent sources with their P(1) (`--probability`). They win over a file.
    pub probability: Vec<(String, f64)>,
    /// A SAIF file that gives each source its P(1) (`--saif`).
    pub saif: Option<PathBuf>,
    /// A VCD or FST file whose cycles are replayed (`--vcd`).
    pub vcd: Option<PathBuf>,
    /// The design's instance in that file (`--scope`). By default, that with most of its sources.
    pub scope: Option<String>,
    /// The signal before whose rising edges the trace is read, or with a leading `!`, its falling
    /// edges (`--trace-clock`). By default, the design's clock.
    pub trace_clock: Option<String>,
    /// How many of the first holds are from a settings file, and so give way to all other words.
    pub yielding_holds: usize,
    /// Likewise.
    pub yielding_probabilities: usize,
    /// What binding gives, if it is known already, so that a file is read once for many analyses.
    bound: Option<Arc<Bound>>,
}

/// A workload in terms of the nodes of one netlist.
#[derive(Clone, Default)]
pub struct Bound {
    pub stimulus: Stimulus,
    /// The sources that the user held.
    pub held: Held,
    pub probabilities: Vec<BiasedSource>,
    pub coverage: Option<Coverage>,
    pub file: Option<InputFile>,
    pub warnings: Vec<String>,
    spool: Option<Arc<Spool>>,
}

impl fmt::Debug for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bound").field("coverage", &self.coverage).finish_non_exhaustive()
    }
}

/// How a trace is run. Vector `n` is its window `n`, and after the last it starts again.
#[derive(Clone, Copy)]
pub struct Replay {
    pub windows: u64,
    /// The sources that matter and are left to chance.
    pub coins: usize,
}

impl Workload {
    /// Refuses values that make no sense, alone or together.
    pub(crate) fn check(&self) -> Result<()> {
        if let Some((net, p)) = self.probability.iter().find(|(_, p)| !(0.0..=1.0).contains(p)) {
            let cause = format!("the probability of `{net}` is {p}, not from 0 to 1");
            return Err(Error::new(
                ErrorKind::Options,
                cause,
                "give one such as `--probability enable=0.25`",
            ));
        }
        let (cause, remedy) = if self.saif.is_some() && self.vcd.is_some() {
            ("a workload comes from one file", "drop `--saif`: a trace says more")
        } else if self.scope.is_some() && self.file().is_none() {
            ("a scope needs a file to be in", "add `--vcd FILE` or `--saif FILE`")
        } else if self.trace_clock.is_some() && self.vcd.is_none() {
            ("a trace's clock needs a trace", "add `--vcd FILE`")
        } else {
            return Ok(());
        };
        Err(Error::new(ErrorKind::Options, cause, remedy))
    }

    pub(crate) fn file(&self) -> Option<&Path> {
        self.saif.as_deref().or(self.vcd.as_deref())
    }

    /// Whether it leaves every source a fair coin.
    pub(crate) fn is_empty(&self) -> bool {
        self.hold.is_empty() && self.probability.is_empty() && self.file().is_none()
    }

    /// This workload, for the one netlist that `bound` is in terms of.
    pub(crate) fn fixed(&self, bound: Bound) -> Self {
        Self { bound: Some(Arc::new(bound)), ..self.clone() }
    }

    /// Finds the sources of `netlist`, and reads the file. A vector of a trace has `cycles` edges.
    pub(crate) fn bind(&self, netlist: &Netlist, cycles: u32) -> Result<Bound> {
        if let Some(bound) = &self.bound {
            return Ok(Bound::clone(bound));
        }
        let mut bound = Bound::default();
        for (node, given) in given::sources(netlist, self)? {
            match given {
                Given::Held(value) => {
                    bound.held.insert(node, value);
                    bound.stimulus.held.insert(node, value);
                }
                Given::Biased(p_one) => {
                    bound.bias(node, p_one);
                    let net = netlist.net_name(node).to_owned();
                    bound.probabilities.push(BiasedSource { net, p_one });
                }
            }
        }
        bound.probabilities.sort_by(|a, b| a.net.cmp(&b.net));
        if let Some(path) = &self.saif {
            bound.read_saif(netlist, path, self.scope.as_deref())?;
        } else if let Some(path) = &self.vcd {
            replay::read(&mut bound, netlist, self, path, cycles)?;
        }
        Ok(bound)
    }
}

impl Bound {
    fn bias(&mut self, source: NodeId, probability: f64) {
        if probability == 0.0 || probability == 1.0 {
            self.stimulus.held.insert(source, probability == 1.0);
        } else {
            self.stimulus.biased.insert(source, probability);
        }
    }

    fn read_saif(&mut self, netlist: &Netlist, path: &Path, scope: Option<&str>) -> Result<()> {
        let Saif { mut hierarchy, probabilities, file } = Saif::read(path)?;
        hierarchy.variables.retain(|variable| probabilities[variable.signal as usize].is_some());
        let matches = Matches::find(netlist, &hierarchy, scope, &file.path)?;
        for (&source, tap) in &matches.sources {
            if let Some(share) = probabilities[tap.signal as usize]
                && !self.stimulus.drives(source)
            {
                self.bias(source, if tap.inverted { 1.0 - share } else { share });
            }
        }
        let covers = |source| matches.sources.contains_key(&source);
        self.cover(netlist, WorkloadFile::Saif, file, &matches.path, covers);
        Ok(())
    }

    /// Records a file, once the stimulus has what it gives.
    fn cover(
        &mut self,
        netlist: &Netlist,
        format: WorkloadFile,
        file: InputFile,
        scope: &str,
        covers: impl Fn(NodeId) -> bool,
    ) {
        let name = |source| netlist.net_name(source).to_owned();
        let mut uncovered: Vec<_> = netlist.sources().filter(|&s| !covers(s)).map(name).collect();
        uncovered.sort_unstable();
        let sources = netlist.sources().count();
        let covered = sources - uncovered.len();
        let scope = scope.to_owned();
        self.coverage = Some(Coverage { format, scope, sources, covered, uncovered, trace: None });
        self.file = Some(file);
    }

    /// How to run the trace, if there is one.
    pub fn replay(&self, netlist: &Netlist) -> Option<Replay> {
        let windows = self.spool.as_ref()?.windows();
        let Stimulus { held, biased, .. } = &self.stimulus;
        let is_coin = |source: &NodeId| {
            !held.contains_key(source)
                && (biased.contains_key(source) || !self.stimulus.drives(*source))
        };
        Some(Replay { windows, coins: used_sources(netlist).filter(is_coin).count() })
    }

    /// A warning of the sources that matter, and that a file has left fair coins.
    pub fn gaps(&self, netlist: &Netlist) -> Option<String> {
        let path = &self.file.as_ref()?.path;
        let fair = used_sources(netlist).filter(|&source| !self.stimulus.drives(source));
        let mut names: Vec<&str> = fair.map(|source| netlist.net_name(source)).collect();
        names.sort_unstable();
        let count = counted(names.len(), "source");
        (!names.is_empty()).then(|| {
            format!("{path} has no values for {count}, taken as fair coins: {}", list(names))
        })
    }

    /// Fails if some of the trace could not be read back during a run.
    pub fn verify(&self) -> Result<()> {
        self.spool.as_ref().map_or(Ok(()), |spool| spool.verify())
    }
}

/// The sources that something reads.
fn used_sources(netlist: &Netlist) -> impl Iterator<Item = NodeId> {
    let mut ends: BitVec = BitVec::repeat(false, netlist.node_count());
    let controls = netlist.control_pins();
    netlist.data_endpoints().chain(controls).for_each(|node| ends.set(node.index(), true));
    let is_used =
        move |&node: &NodeId| ends[node.index()] || netlist.readers_of(node).next().is_some();
    netlist.sources().filter(is_used)
}
