//! `ionsight model tmr`: triple modular redundancy with periodic recovery.

mod summary;

use std::path::PathBuf;
use std::process::ExitCode;

use self::summary::{add_assumptions, add_best_split, add_figures, add_masking, parts};
use super::parameters::{Parameter, Parameters, Values};
use super::remarks::add_longest;
use super::study::{Model, Study};
use crate::netlist::InputFile;
use crate::reliability::Unit::{Count, Fraction, Hours, PerHour};
use crate::reliability::files::{NetworkFile, Slot};
use crate::reliability::{DesignRates, Longest, Masking, Tmr, TmrNode};
use crate::report::model::Summary;
use crate::stored::read_analysis;
use crate::{Analysis, Error, ErrorKind, Result};

#[derive(clap::Args)]
pub struct Arguments {
    /// Read the nodes and the unprotected parts from this TOML file
    #[arg(long, value_name = "FILE.toml", conflicts_with = "from")]
    pub network: Option<PathBuf>,
    /// Take a node for each module of this result of `analyze`
    #[arg(long, value_name = "RESULT.json")]
    pub from: Option<PathBuf>,
    /// With --from: each copy has its own clock and reset trees, which are otherwise unprotected
    #[arg(long, requires = "from")]
    pub triple_control: bool,
    #[command(flatten)]
    pub study: Study<Self>,
}

impl Parameters for Arguments {
    const ALL: &[Parameter] = &[
        Parameter::new("node-rate", PerHour, "1e-6/h", "The upsets of one copy of the logic"),
        Parameter::new("voter-rate", PerHour, "1FIT", "The upsets of one copy's voter in a node")
            .or_zero(),
        Parameter::new("recovery", Hours, "3.6s", "How often a node's state is restored"),
        Parameter::new("mission", Hours, "15y", "The length of the mission"),
        Parameter::new("nodes", Count, "10", "The equal nodes that --node-rate is shared among"),
        Parameter::new(
            "unprotected-rate",
            PerHour,
            "0.1FIT",
            "The upsets of what is not triplicated",
        )
        .or_zero(),
        Parameter::new(
            "target",
            Fraction,
            "1e-9",
            "Find the longest period for this failure probability",
        ),
    ];
    const FORMS: &str = "the rates come from one of `--node-rate` (which `--nodes` can share out), \
                         `--network` and `--from`";
}

/// The name and rate of each part that is not triplicated.
type Unprotected = Vec<(String, f64)>;

struct Design {
    analysis: Analysis,
    file: InputFile,
    worst: DesignRates,
    measured: DesignRates,
    /// Whether each copy has its own clock and reset trees.
    triple_control: bool,
}

enum Source {
    Flags,
    Network(NetworkFile, InputFile),
    Analysis(Box<Design>),
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let mut source = if let Some(path) = &arguments.network {
        let (network, file) = NetworkFile::read(path)?;
        Source::Network(network, file)
    } else if let Some(path) = &arguments.from {
        let (analysis, file) = read_analysis(path)?;
        let worst = DesignRates::of(&analysis, Masking::WorstCase)?;
        let measured = DesignRates::of(&analysis, Masking::Measured)?;
        let triple_control = arguments.triple_control;
        Source::Analysis(Box::new(Design { analysis, file, worst, measured, triple_control }))
    } else {
        Source::Flags
    };
    arguments.study.run(&mut source)
}

impl Source {
    /// The network without a common period, and what stands outside it.
    fn parts(&self, values: &mut Values, voter_rate: f64) -> Result<(Tmr, Unprotected)> {
        let (mut tmr, mut unprotected) = match self {
            Self::Flags => {
                let whole = TmrNode::new("node", values.need("node-rate")?);
                let node = whole.split(values.take("nodes").unwrap_or(1.0) as u64);
                (Tmr::new(vec![node.with_voters(voter_rate)], None), Vec::new())
            }
            Self::Network(network, _) => {
                (Tmr::new(network.nodes(voter_rate), None), network.unprotected())
            }
            Self::Analysis(design) => {
                let (tmr, shared) = design.worst.tripled(voter_rate, design.triple_control);
                (tmr, vec![("clock and reset".to_owned(), shared)])
            }
        };
        unprotected.extend(values.take("unprotected-rate").map(|rate| ("other".to_owned(), rate)));
        unprotected.retain(|part| part.1 > 0.0);
        tmr.unprotected_rate_per_h = unprotected.iter().fold(0.0, |sum, part| sum + part.1);
        Ok((tmr, unprotected))
    }
}

impl Model for Source {
    fn evaluate(&mut self, values: &mut Values) -> Result<Summary> {
        let file = if let Self::Network(network, _) = &*self { Some(network) } else { None };
        let voter_rate = values.take_or("voter-rate", file.and_then(|f| Some(f.voter_rate?.0)));
        let (mut tmr, unprotected) = self.parts(values, voter_rate.unwrap_or(0.0))?;
        let recovery_h = values.take_or("recovery", file.and_then(|f| Some(f.recovery?.0)));
        let mission_h = values.take_or("mission", file.and_then(|f| Some(f.mission?.0)));
        let mission_h = mission_h.ok_or_else(|| values.missing("mission"))?;
        let target = values.take("target");
        tmr.recovery_h = recovery_h;

        let shares_a_period = file.is_none() || tmr.nodes.iter().any(|n| n.recovery_h.is_none());
        if !shares_a_period && (target.is_some() || recovery_h.is_some()) {
            return Err(Error::new(
                ErrorKind::Options,
                "every node has its own `recovery`, so there is no common period to set or to find",
                "remove `recovery` from the nodes that share one",
            ));
        }
        let longest = target.map(|target| tmr.longest_recovery(mission_h, target)).transpose()?;
        let mut summary = Summary::new("tmr", "Triple modular redundancy with periodic recovery");
        match (recovery_h, longest) {
            (None, None) if shares_a_period => return Err(values.missing("recovery")),
            (None, Some(Longest::Period(period_h))) => {
                tmr.recovery_h = Some(period_h);
                summary.assume("With no period given, the figures are those at the longest one.");
            }
            (None, Some(_)) => {
                summary.assume("With no period given or found, nodes never recover.")
            }
            _ => {}
        }
        let figures = tmr.over(mission_h)?;
        add_figures(&mut summary, &figures);
        if let Some(longest) = longest {
            add_longest(&mut summary, "longest_recovery", "longest recovery period", longest);
            if recovery_h.is_none() || values.is_swept("target") {
                summary
                    .plot("longest period", &["longest_recovery_h", "masked_longest_recovery_h"]);
            }
            if longest == Longest::Unreachable {
                summary.warnings.push(
                    "no period meets the target: the parts that are unprotected, or have a period \
                     of their own, exceed it alone"
                        .to_owned(),
                );
            }
        }
        if let Some(voter_rate) = voter_rate.filter(|_| file.is_none()) {
            add_best_split(&mut summary, &tmr, voter_rate, mission_h)?;
        }
        let mut masked_nodes = None;
        if let Self::Analysis(design) = &*self {
            let Design { analysis, measured, .. } = &**design;
            let nodes = measured.nodes.iter().map(|n| n.with_voters(voter_rate.unwrap_or(0.0)));
            let masked = Tmr { nodes: nodes.collect(), ..tmr.clone() };
            add_masking(&mut summary, &masked, analysis, mission_h, target)?;
            masked_nodes = Some(masked.nodes);
        }
        if !matches!(self, Self::Flags) {
            summary.tables.push(parts(&tmr, &figures, &unprotected, masked_nodes.as_deref()));
        }
        add_assumptions(&mut summary, &tmr);
        summary.span = Some(("mission", [mission_h / 1000.0, mission_h]));
        Ok(summary)
    }

    fn files(&self) -> Vec<InputFile> {
        match self {
            Self::Flags => Vec::new(),
            Self::Network(_, file) => vec![file.clone()],
            Self::Analysis(design) => vec![design.file.clone()],
        }
    }

    fn slots(&mut self) -> Vec<Slot<'_>> {
        if let Self::Network(network, _) = self { network.slots() } else { Vec::new() }
    }
}
