//! Analyzes a list of gates as it would be written: in library cells if there are any, and with the
//! gates that the output format adds.

use std::sync::Arc;

use super::function::{Logic, Specification};
use super::result::{CandidateIntervals, Figures};
use super::search::WorkloadVectors;
use super::{FanInWeight, SynthOptions};
use crate::analysis::result::{Analysis, GateType, LevelIntervals};
use crate::map::cells::CellCatalog;
use crate::netlist::Kind;
use crate::workload::BoundWorkload;
use crate::write::{self, Format, Written};
use crate::{Method, Netlist, Result, Settings, Weight};

/// Candidates with up to this many inputs are measured as the user asks, which is quick.
const QUICK_INPUTS: usize = 16;
/// Larger candidates are sampled with this many vectors, until one leads and is measured in full.
const QUICK_VECTORS: u64 = 1 << 15;

/// A netlist of library cells, and its Verilog.
pub type Mapped = (Netlist, Written);

pub struct Measurer<'a> {
    pub function: &'a Specification,
    pub options: &'a SynthOptions,
    pub settings: &'a Settings,
    /// The user's workload, if there is one, bound to the function's reference netlist.
    pub workload: Option<&'a BoundWorkload>,
    pub guide: Option<&'a Arc<WorkloadVectors>>,
    /// The cells to build with, in place of primitive gates.
    pub cells: Option<&'a CellCatalog>,
}

/// A netlist as `analyze` finds it in the written file.
pub struct FullyMeasured {
    pub netlist: Netlist,
    /// The netlist before it was written, in which every name is still that of the function.
    pub built: Netlist,
    pub written: Option<Written>,
    pub analysis: Analysis,
    pub figures: Figures,
}

impl Measurer<'_> {
    pub fn weighs_areas(&self) -> bool {
        self.settings.weight == Some(Weight::Area)
    }

    /// Figures for comparing candidates: of the same gates as the final ones, but perhaps rougher.
    /// They are those of `logic`, or of what it became if it was `remapped`.
    pub fn estimate(&self, logic: &Logic, remapped: Option<&Mapped>) -> Result<Figures> {
        let (netlist, _) = self.as_written(logic, remapped, false)?;
        let mut settings = self.settings_for(Some(logic), &netlist);
        if self.function.inputs().len() > QUICK_INPUTS && settings.method != Method::Exhaustive {
            (settings.method, settings.node_budget) = (Method::Sampled, None);
            settings.vectors.get_or_insert(QUICK_VECTORS);
        }
        Ok(self.figures(&netlist, &crate::analyze(&netlist, &settings)?))
    }

    pub fn in_full(&self, logic: &Logic, remapped: Option<&Mapped>) -> Result<FullyMeasured> {
        let (netlist, written) = self.as_written(logic, remapped, true)?;
        let analysis = crate::analyze(&netlist, &self.settings_for(Some(logic), &netlist))?;
        let (figures, built) = (self.figures(&netlist, &analysis), self.function.embed(logic));
        Ok(FullyMeasured { figures, netlist, built, written, analysis })
    }

    /// The figures of the input, if that is a netlist of gates that can be analyzed.
    pub fn original(&self) -> Option<Figures> {
        let netlist = self.function.is_netlist.then(|| self.function.reference())?;
        let mapped = self.cells.map(|cells| cells.map(netlist)).transpose().ok()?;
        let netlist = mapped.as_ref().map_or(netlist, |(mapped, _)| mapped);
        let analysis = crate::analyze(netlist, &self.settings_for(None, netlist)).ok()?;
        Some(self.figures(netlist, &analysis))
    }

    /// The settings, with the workload in terms of `netlist`: the reference, or `logic` as written.
    pub fn settings_for(&self, logic: Option<&Logic>, netlist: &Netlist) -> Settings {
        let reference = self.function.reference();
        let workload = self.workload.map(|bound| match logic.map(|it| self.function.embed(it)) {
            Some(built) => bound.transfer(reference, &built).transfer(&built, netlist),
            None => bound.transfer(reference, netlist),
        });
        let workload = workload.map(|bound| self.settings.workload.fixed(bound));
        let monitor = self.settings.monitor.quiet();
        Settings { workload: workload.unwrap_or_default(), monitor, ..self.settings.clone() }
    }

    /// The netlist of `logic` and its text. Unless `always`, the text is read back only if the
    /// format has added gates.
    fn as_written(
        &self,
        logic: &Logic,
        remapped: Option<&Mapped>,
        always: bool,
    ) -> Result<(Netlist, Option<Written>)> {
        let (mut netlist, mut gates) = (self.function.embed(logic), logic.gates.len());
        let mut notes = Vec::new();
        if let Some(cells) = self.cells {
            let (mapped, written) = remapped.cloned().map_or_else(|| cells.map(&netlist), Ok)?;
            if self.options.format == Some(Format::Verilog) {
                return Ok((mapped, Some(written)));
            }
            (netlist, gates, notes) = (mapped, written.gates, written.notes);
        }
        let Some(format) = self.options.format else { return Ok((netlist, None)) };
        let mut written = write::render(&netlist, format)?;
        written.notes.extend(notes);
        if !Format::READABLE.contains(&format) || !always && written.gates == gates {
            return Ok((netlist, Some(written)));
        }
        let name = format!("synthesized.{}", format.extension());
        let library = netlist.library.as_ref();
        Ok((crate::read::again(&name, &written.text, &written.reading, library)?, Some(written)))
    }

    fn figures(&self, netlist: &Netlist, analysis: &Analysis) -> Figures {
        let (objective, types) = (self.options.objective, &analysis.gate_types);
        let growth =
            if self.weighs_areas() { FanInWeight::default() } else { self.options.growth() };
        let weighted = |part: &dyn Fn(&GateType) -> f64| {
            types.iter().fold(0.0, |sum, gates| sum + growth.weight(gates.fan_in) * part(gates))
        };
        let end = |end: usize| {
            let exact = |gates: &GateType| objective.of(gates.totals);
            weighted(&|gates| objective.interval(gates.intervals).map_or(exact(gates), |i| i[end]))
        };
        Figures {
            gates: analysis.design.gates,
            depth: depth(netlist),
            widest: types.iter().map(|gates| gates.fan_in).max().unwrap_or(0),
            totals: analysis.totals,
            weighted: weighted(&|gates| objective.of(gates.totals)),
            method: analysis.method.clone(),
            passed_over: false,
            intervals: analysis.intervals.as_ref().map(|all| CandidateIntervals {
                levels: LevelIntervals { exposed: all.exposed, observed: all.observed },
                weighted: [end(0), end(1)],
            }),
        }
    }
}

/// The most gates on any path.
fn depth(netlist: &Netlist) -> usize {
    let mut depths = Vec::with_capacity(netlist.node_count());
    for node in netlist.nodes() {
        let inputs = netlist.inputs_of(node).map(|input| depths[input.index()]).max();
        let own = usize::from(matches!(netlist.node(node).kind, Kind::Gate(_)));
        depths.push(inputs.unwrap_or(0) + own);
    }
    depths.into_iter().max().unwrap_or(0)
}
