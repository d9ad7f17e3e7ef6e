//! Turns what a user says of a design's use into the stimulus of its sources.
//!
//! - `named_sources` finds the sources that holds and probabilities name.
//! - `matching` finds the design's instance in a SAIF file or a trace, and the signal of each net.
//! - `opened` chooses a trace's clock, and `golden` simulates the design from its recorded inputs.
//! - `recorder` samples a trace at its clock edges, and `replay` takes the states that it has.
//! - `vectors` makes vectors of those states, or of the simulated ones.
//! - `spool` stores those vectors, and `trace_check` compares the trace with the netlist.
//! - `memories` gives memory macros their models and their content.
//! - `transfer` carries a workload over to another form of the design.
//! - `reset_names` tells resets and scan enables by their names.
//! - `result` is what a result records of the workload.

pub mod golden;
mod matching;
pub mod memories;
mod named_sources;
mod opened;
mod recorder;
mod replay;
mod reset_names;
pub mod result;
mod spool;
mod trace_check;
mod transfer;
mod vectors;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bitvec::vec::BitVec;

use self::matching::Matches;
use self::named_sources::SourceValue;
use self::replay::TraceReader;
pub use self::reset_names::{NameHint, Role, is_reset_name};

use self::result::{BiasedSource, Coverage, WorkloadFile};
use self::spool::Spool;
pub use self::transfer::pair_sources;
use crate::base::wording::{counted, list};
use crate::netlist::{InputFile, Netlist, NodeId};
use crate::read::Saif;
use crate::sim::{Held, Stimulus};
use crate::{Error, ErrorKind, Opt, Result, message};

/// What drives a design's sources. By default each is random, with a signal probability of 0.5.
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
    /// What memories hold at the start of the trace (`--memory`): an instance or a pattern, and an
    /// image. A path such as `program.elf@0x8000` also gives the address of the memory's first word.
    pub memory: Vec<(String, PathBuf)>,
    /// How the memory macros work that are neither OpenRAM's nor IHP's.
    pub macros: memories::Macros,
    /// How many of the first entries of `hold` are defaults, such as those of a settings file. Any
    /// other entry that names the same source wins over them.
    pub yielding_holds: usize,
    /// The same for `probability`.
    pub yielding_probabilities: usize,
    /// A result of `bind` to reuse, so that a file is read once for many analyses.
    bound: Option<Arc<BoundWorkload>>,
}

/// A workload in terms of the nodes of one netlist.
#[derive(Clone, Default)]
pub struct BoundWorkload {
    pub stimulus: Stimulus,
    /// The sources that the user held.
    pub held: Held,
    pub probabilities: Vec<BiasedSource>,
    pub coverage: Option<Coverage>,
    pub file: Option<InputFile>,
    /// The images of the memories that were simulated.
    pub images: Vec<InputFile>,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
    spool: Option<Arc<Spool>>,
}

impl fmt::Debug for BoundWorkload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BoundWorkload").field("coverage", &self.coverage).finish_non_exhaustive()
    }
}

/// How a trace is replayed. A window is a run of consecutive recorded edges, one for each simulated
/// cycle. Vector `n` is window `n`, and after the last window the trace starts again.
#[derive(Clone, Copy)]
pub struct Replay {
    pub windows: u64,
    /// How many sources that the logic reads are neither recorded nor held.
    pub random_sources: usize,
}

impl Workload {
    /// Refuses values that make no sense, alone or together.
    pub(crate) fn check(&self) -> Result<()> {
        if let Some((net, p)) = self.probability.iter().find(|(_, p)| !(0.0..=1.0).contains(p)) {
            let cause = format!("the probability of `{net}` is {p}, not from 0 to 1");
            let remedy = message!["give one such as ", Opt::Probability.with("enable=0.25")];
            let error = Error::new(ErrorKind::Options, cause, remedy);
            return Err(error.caused_by(Opt::Probability.with(net)));
        }
        let (cause, remedy) = if self.saif.is_some() && self.vcd.is_some() {
            ("a workload comes from one file", message!["drop ", Opt::Saif, ": a trace says more"])
        } else if self.scope.is_some() && self.file().is_none() {
            (
                "a scope needs a file to be in",
                message!["add ", Opt::Vcd.with("FILE"), " or ", Opt::Saif.with("FILE")],
            )
        } else if self.trace_clock.is_some() && self.vcd.is_none() {
            ("a trace's clock needs a trace", message!["add ", Opt::Vcd.with("FILE")])
        } else if !self.memory.is_empty() && self.vcd.is_none() {
            ("a memory's image needs a trace to run on", message!["add ", Opt::Vcd.with("FILE")])
        } else {
            return Ok(());
        };
        Err(Error::new(ErrorKind::Options, cause, remedy))
    }

    pub(crate) fn file(&self) -> Option<&Path> {
        self.saif.as_deref().or(self.vcd.as_deref())
    }

    /// The files of the memories' images.
    pub(crate) fn images(&self) -> impl Iterator<Item = PathBuf> {
        self.memory.iter().map(|(_, image)| memories::file_of(image))
    }

    /// Whether it says nothing about any source.
    pub(crate) fn is_empty(&self) -> bool {
        self.hold.is_empty() && self.probability.is_empty() && self.file().is_none()
    }

    /// This workload with its binding fixed. Use it only with the netlist that `bound` was made
    /// for.
    pub(crate) fn fixed(&self, bound: BoundWorkload) -> Self {
        Self { bound: Some(Arc::new(bound)), ..self.clone() }
    }

    /// Finds the sources of `netlist`, and reads the file. A vector of a trace has `cycles` edges.
    pub(crate) fn bind(&self, netlist: &Netlist, cycles: u32) -> Result<BoundWorkload> {
        if let Some(bound) = &self.bound {
            return Ok(BoundWorkload::clone(bound));
        }
        let mut bound = BoundWorkload::default();
        for (node, given) in named_sources::sources(netlist, self)? {
            match given {
                SourceValue::Held(value) => {
                    bound.held.insert(node, value);
                    bound.stimulus.held.insert(node, value);
                }
                SourceValue::Biased(p_one) => {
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
            return TraceReader { netlist, workload: self, path, cycles, given: &bound }.states();
        }
        Ok(bound)
    }
}

impl BoundWorkload {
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

    /// Records which sources a file covers. Call it after the stimulus has taken the file's values.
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
        let is_random = |source: &NodeId| {
            !held.contains_key(source)
                && (biased.contains_key(source) || !self.stimulus.drives(*source))
        };
        Some(Replay { windows, random_sources: used_sources(netlist).filter(is_random).count() })
    }

    /// A warning that names the sources which the logic reads and the file does not cover.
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
