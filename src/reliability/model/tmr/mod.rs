//! The model of triple modular redundancy with periodic recovery.

mod figures;

use std::path::PathBuf;

use self::figures::{add_assumptions, add_best_split, add_figures, add_masking, parts};
use super::parameters::{Values, model_options};
use super::remarks::add_longest;
use super::study::Model;
use crate::reliability::files::{FileNumber, NetworkFile};
use crate::reliability::summary::Summary;
use crate::reliability::{DesignRates, Longest, Masking, Tmr, TmrNode};
use crate::stored::read_analysis;
use crate::{Analysis, Error, ErrorKind, Message, Opt, Result, message};

model_options! {
    /// The options of [`tmr`].
    TmrOptions {
        /// Where the nodes and their upset rates come from.
        pub source: TmrSource,
        /// With an analysis: whether each copy has its own clock and reset trees. If not, they
        /// count as unprotected.
        pub triple_control: bool,
    }
    node_rate_per_h: f64 = NodeRate, PerHour, "1e-6/h",
        "The upsets of one copy of the logic";
    voter_rate_per_h: f64 = VoterRate, PerHour, "1FIT" or_zero,
        "The upsets of one copy's voter in a node";
    recovery_h: f64 = Recovery, Hours, "3.6s",
        "How often a node's state is restored";
    mission_h: f64 = Mission, Hours, "15y",
        "The length of the mission";
    nodes: u64 = Nodes, Count, "10",
        "The equal nodes that --node-rate is shared among";
    unprotected_rate_per_h: f64 = UnprotectedRate, PerHour, "0.1FIT" or_zero,
        "The upsets of what is not triplicated";
    target: f64 = Target, Fraction, "1e-9",
        "Find the longest period for this failure probability";
}

/// Says which parameters go together.
fn usage() -> Message {
    let shared = message![Opt::NodeRate, " (which ", Opt::Nodes, " can share out)"];
    message!["the rates come from one of ", shared, ", ", Opt::Network, " and ", Opt::From]
}

/// Where the nodes of a TMR model and their upset rates come from.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum TmrSource {
    /// Equal nodes that share [`TmrOptions::node_rate_per_h`].
    #[default]
    NodeRate,
    /// The TOML file of a network.
    Network(PathBuf),
    /// A stored analysis with rates. Each of its modules is a node.
    Analysis(PathBuf),
}

/// The name and rate of each part that is not triplicated.
type Unprotected = Vec<(String, f64)>;

struct Design {
    analysis: Analysis,
    worst: DesignRates,
    measured: DesignRates,
    /// Whether each copy has its own clock and reset trees.
    triple_control: bool,
}

/// A [`TmrSource`] whose file has been read.
enum Source {
    NodeRate,
    Network(NetworkFile),
    Analysis(Box<Design>),
}

/// Finds what triple modular redundancy with periodic recovery gains over a mission.
///
/// ```
/// use ionsight::model::{Sweep, TmrOptions, tmr};
///
/// let mut options = TmrOptions::default();
/// options.node_rate_per_h = Some(1e-6);
/// options.recovery_h = Some(0.001);
/// options.mission_h = Some(131_400.0);
/// assert!(tmr(&options)?.number("failure_probability").unwrap() < 4e-10);
///
/// options.study.sweep = Some(Sweep::Values("recovery".into(), vec![1.0, 24.0]));
/// assert_eq!(tmr(&options)?.tables[0].rows.len(), 2);
/// # Ok::<(), ionsight::Error>(())
/// ```
pub fn tmr(options: &TmrOptions) -> Result<Summary> {
    let (mut source, files) = match &options.source {
        TmrSource::NodeRate => (Source::NodeRate, Vec::new()),
        TmrSource::Network(path) => {
            let (network, file) = NetworkFile::read(path)?;
            (Source::Network(network), vec![file])
        }
        TmrSource::Analysis(path) => {
            let (analysis, file) = read_analysis(path)?;
            let worst = DesignRates::of(&analysis, Masking::WorstCase)?;
            let measured = DesignRates::of(&analysis, Masking::Measured)?;
            let triple_control = options.triple_control;
            let design = Design { analysis, worst, measured, triple_control };
            (Source::Analysis(Box::new(design)), vec![file])
        }
    };
    Ok(Summary { files, ..options.study.run(&mut source, Values::of(options, usage())?)? })
}

impl Source {
    /// The network without a common period, and the parts that are not triplicated.
    fn parts(&self, values: &mut Values, voter_rate: f64) -> Result<(Tmr, Unprotected)> {
        let (mut tmr, mut unprotected) = match self {
            Self::NodeRate => {
                let whole = TmrNode::new("node", values.need(Opt::NodeRate)?);
                let node = whole.split(values.take(Opt::Nodes).unwrap_or(1.0) as u64);
                (Tmr::new(vec![node.with_voters(voter_rate)], None), Vec::new())
            }
            Self::Network(network) => {
                (Tmr::new(network.nodes(voter_rate), None), network.unprotected())
            }
            Self::Analysis(design) => {
                let (tmr, shared) = design.worst.tripled(voter_rate, design.triple_control);
                (tmr, vec![("clock and reset".to_owned(), shared)])
            }
        };
        unprotected
            .extend(values.take(Opt::UnprotectedRate).map(|rate| ("other".to_owned(), rate)));
        unprotected.retain(|part| part.1 > 0.0);
        tmr.unprotected_rate_per_h = unprotected.iter().fold(0.0, |sum, part| sum + part.1);
        Ok((tmr, unprotected))
    }
}

impl Model for Source {
    fn evaluate(&mut self, values: &mut Values) -> Result<Summary> {
        let file = if let Self::Network(network) = &*self { Some(network) } else { None };
        let voter_rate = values.take_or(Opt::VoterRate, file.and_then(|f| Some(f.voter_rate?.0)));
        let (mut tmr, unprotected) = self.parts(values, voter_rate.unwrap_or(0.0))?;
        let recovery_h = values.take_or(Opt::Recovery, file.and_then(|f| Some(f.recovery?.0)));
        let mission_h = values.take_or(Opt::Mission, file.and_then(|f| Some(f.mission?.0)));
        let mission_h = mission_h.ok_or_else(|| values.missing(Opt::Mission))?;
        let target = values.take(Opt::Target);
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
            (None, None) if shares_a_period => return Err(values.missing(Opt::Recovery)),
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
            if recovery_h.is_none() || values.is_swept(Opt::Target) {
                summary
                    .plot("longest period", &["longest_recovery_h", "masked_longest_recovery_h"]);
            }
            if longest == Longest::Unreachable {
                summary.warn(
                    "no period meets the target: the parts that are unprotected, or have a period \
                     of their own, exceed it alone",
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
        if !matches!(self, Self::NodeRate) {
            summary.tables.push(parts(&tmr, &figures, &unprotected, masked_nodes.as_deref()));
        }
        add_assumptions(&mut summary, &tmr);
        summary.span = Some((Opt::Mission, [mission_h / 1000.0, mission_h]));
        Ok(summary)
    }

    fn numbers(&mut self) -> Vec<FileNumber<'_>> {
        if let Self::Network(network) = self { network.numbers() } else { Vec::new() }
    }
}
