//! Builds a function in many ways, and chooses the least sensitive netlist.
//!
//! - `function` is what to build: its inputs and outputs, and the ports and registers around it.
//! - `forms` writes it as sums of products.
//! - `search` builds netlists of each form, basis and fan-in limit.
//! - `measure` analyzes a netlist as it would be written, and `table` keeps the best of each kind.
//! - `remapped` rebuilds the leading ones from all the cells of a library.
//! - `choose` ranks those candidates.
//! - `options` and `result` are the request and the report.
//! - `formula` is the published closed formula, which the report sets beside the measurements.

mod choose;
mod forms;
pub mod formula;
mod function;
mod measure;
mod options;
mod remapped;
pub mod result;
mod search;
mod table;

pub use choose::COMMON_LIMIT;
pub use function::{Form, Specification};
pub use options::{Basis, FanInWeight, FanIns, Objective, SynthOptions};

use std::sync::Arc;

use self::forms::Forms;
use self::measure::{FullyMeasured, Measurer};
use self::result::{ChosenRates, OutputFile, SearchSettings, Synthesis};
use self::search::WorkloadVectors;
use self::table::CandidateTable;
use crate::analysis::result::{FileDigest, Quantity};
use crate::map::cells::{CellCatalog, black_box_names};
use crate::map::refuse_start_values;
use crate::verify::RequiredProof;
use crate::write::Format;
use crate::{Error, ErrorKind, Netlist, Opt, Result, Settings, Strike, Weight, message};

/// A synthesized design, which is proved equal to its function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Synthesized {
    /// The chosen netlist.
    pub netlist: Netlist,
    /// Its text, if the options name a format.
    pub text: Option<String>,
    /// All candidates, and the analysis of the chosen one.
    pub report: Synthesis,
}

/// Builds `function` in many ways, and chooses the netlist that is least sensitive to strikes.
///
/// Each candidate is analyzed with `settings`, whose monitor hears of the search in `steps`.
///
/// ```
/// use ionsight::{Settings, Specification, SynthOptions};
///
/// let majority = Specification::from_expression("a & b | a & c | b & c")?;
/// let mut options = SynthOptions::default();
/// options.fan_ins = "2..3".parse()?;
/// options.effort = 0.05;
/// let built = ionsight::synthesize(&majority, &options, &Settings::default())?;
/// assert!(built.report.picks.chosen.figures.widest <= 3);
/// # Ok::<(), ionsight::Error>(())
/// ```
pub fn synthesize(
    function: &Specification,
    options: &SynthOptions,
    settings: &Settings,
) -> Result<Synthesized> {
    settings.check()?;
    options.check(settings)?;
    // The forms of a function are compared by their logic, and have no flow yet.
    let settings = &Settings { timing: Some(false), sdc: None, ..settings.clone() };
    settings.on_threads(|| {
        let reference = function.reference();
        let mut cells = None;
        if options.has_cells() {
            let library = reference.library.clone();
            let library = library.map_or_else(|| crate::read::library(&options.liberty), Ok)?;
            refuse_start_values(reference, "or synthesize without a library")?;
            // A cell that is a black box in the design is never used.
            cells = Some(CellCatalog::new(library, &black_box_names(reference)));
        }
        let cells = cells.as_ref();
        let most = cells.map_or(Ok(FanIns::WIDEST), CellCatalog::widest)?;
        let fan_ins = options.fan_ins.up_to(most).ok_or_else(|| {
            let cause =
                format!("the library has no AND, OR, NAND or NOR of more than {most} inputs");
            let remedy = message!["use ", Opt::FanIn.with(format!("2..{most}"))];
            Error::new(ErrorKind::Options, cause, remedy)
        })?;
        let asked = options.fan_ins.highest();
        let bases = Basis::ALL.into_iter().filter(|basis| options.bases.contains(basis)).collect();
        let options = &SynthOptions { fan_ins, bases, ..options.clone() };
        let strike = match cells {
            None => settings.strike_for(reference),
            Some(_) => settings.strike.unwrap_or(Strike::Both),
        };
        // A weight by fan-in takes the place of the areas.
        let has_areas = cells.is_some() && !options.is_weighted();
        let weight = if has_areas { settings.weight.unwrap_or(Weight::Area) } else { Weight::Unit };
        // The many analyses share the pool that this runs on.
        let settings = &Settings {
            threads: None,
            strike: Some(strike),
            weight: Some(weight),
            ..settings.clone()
        };
        let Forms { shapes, summaries, mut notes } = Forms::of(function, options.form)?;
        let given = !settings.workload.is_empty();
        let workload = given.then(|| settings.workload.bind(reference, 1)).transpose()?;
        let guide = workload
            .as_ref()
            .map(|bound| Arc::new(WorkloadVectors::of(function, bound, settings.seed)));
        let (workload, guide) = (workload.as_ref(), guide.as_ref());
        let measurer = Measurer { function, options, settings, workload, guide, cells };
        let mut table = CandidateTable::search(&measurer, &shapes, strike)?;
        if let Some(cells) = cells.filter(|_| options.remaps()) {
            let widest = cells.gates.iter().map(|gate| gate.inputs.len()).max().unwrap_or(0);
            match table.remap(cells, widest.min(asked)) {
                // Remapping asks more of a library and a design than mapping does.
                Err(error) if !matches!(error.kind(), ErrorKind::Internal | ErrorKind::Cancelled) => {
                    notes.push(format!("no candidate is remapped: {}", error.messages()[0].stored()));
                }
                result => result?,
            }
        }
        let (chosen, FullyMeasured { netlist, built, written, mut analysis, .. }) =
            table.settle()?;
        let remedy = message!["try ", Opt::Form.with("given"), ", which is the easiest to prove"];
        let proof = RequiredProof { built: "chosen netlist", reference: "function", remedy };
        // A register or cut net that now drives an output has that output's name in the file.
        proof.require(reference, function.dont_care(), &built, &settings.monitor)?;
        if written.is_some() || cells.is_some() {
            proof.require(&built, None, &netlist, &settings.monitor)?;
        }

        let mut candidates = table.rows();
        let shape = shapes.iter().find(|shape| shape.form == chosen.form);
        let widest = shape.into_iter().flat_map(|shape| shape.versions.iter().flatten());
        let widest = widest.map(search::OutputSum::widest).max().unwrap_or(0);
        let mut picks = options.picks(&candidates, &chosen, widest.min(most));
        if options.is_weighted() {
            // The weight has shaped every row, so only another search shows what it moved.
            let measurer = Measurer {
                options: &SynthOptions { ignores_weight: true, ..options.clone() },
                ..measurer
            };
            picks.unweighted_pick = CandidateTable::search(&measurer, &shapes, strike)?.settle()?.0;
        }
        candidates.retain(|row| options.asks_for(row));
        let all = shapes.len() * options.bases.len() * options.fan_ins.all().len();
        let missing = all - candidates.iter().filter(|row| row.basis != Basis::Remapped).count();
        if missing > 0 {
            notes.push(format!("{missing} of {all} candidates are left out, being too deep"));
        }
        if chosen.basis == Basis::Remapped && options.max_depth.is_none() {
            let lead = "remapping had no limit on area or delay; ";
            notes.push(message![lead, Opt::MaxDepth, " keeps the paths short"].stored());
        }
        if cells.is_some() {
            notes.push(format!(
                "the gates are cells of the library, whose widest AND, OR, NAND or NOR has {most} inputs"
            ));
        } else if reference.library.is_some() {
            let lead = "the result has primitive gates between the library's registers, and \
                        all figures are those of ";
            let used = vec![Opt::Strike.with(strike), Opt::Weight.with("unit")];
            notes.push(message![lead, used].stored());
        }
        notes.extend(reference.notes.iter().cloned());
        notes.extend(written.iter().flat_map(|written| written.notes.iter().cloned()));

        let mut used = analysis.settings.clone();
        used.reading.clone_from(&reference.reading);
        let library = cells.filter(|_| reference.library.is_none()).map(|cells| &cells.library);
        let files = reference.files.iter().chain(library.into_iter().flat_map(|each| each.files()));
        let files = files.cloned().chain(workload.and_then(|w| w.file.clone()));
        let of_workload = analysis.warnings.iter().skip(netlist.warnings.len());
        let warnings = reference.warnings.iter().chain(of_workload).cloned().collect();
        let mut design = analysis.design.clone();
        reference.name().clone_into(&mut design.name);
        let files: Vec<FileDigest> = files.map(FileDigest::of).collect();
        let path = options.output.as_ref().map(|path| path.display().to_string());
        let output = path.zip(options.format).map(|(path, format)| OutputFile { path, format });
        let read_back = output.as_ref().filter(|file| Format::READABLE.contains(&file.format));
        analysis.built_from(&files, read_back.map(|file| &*file.path));
        let report = Synthesis {
            schema: 1,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            design,
            files,
            expression: function.expression.clone(),
            truth_table: function.truth_table.clone(),
            output,
            settings: SearchSettings {
                forms: summaries.iter().map(|summary| summary.form).collect(),
                bases: options.bases.clone(),
                fan_in: options.fan_ins.clone(),
                max_depth: options.max_depth,
                fan_in_weight: Quantity {
                    value: options.growth().0,
                    assumed: !options.is_weighted(),
                },
                effort: options.effort,
                analysis: used,
            },
            strike,
            objective: options.objective,
            equivalence: "proved".to_owned(),
            forms: summaries,
            picks,
            original: measurer.original(),
            rates: ChosenRates::of(&analysis),
            warnings,
            notes,
            candidates,
            analysis,
        };
        // A cancelled analysis of the original would only be missing from the report.
        settings.monitor.check()?;
        Ok(Synthesized { netlist, text: written.map(|written| written.text), report })
    })
}
