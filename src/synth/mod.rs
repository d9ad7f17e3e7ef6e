//! Builds a function in many ways, and chooses the least sensitive.

mod choose;
mod forms;
pub mod formula;
mod function;
mod measure;
mod options;
pub mod result;
mod search;
mod table;

pub use choose::COMMON_LIMIT;
pub use function::{Form, Specification};
pub use options::{Basis, FanIns, Growth, Objective, Options};

use std::sync::Arc;

use self::forms::Forms;
use self::measure::{Final, Measurer};
use self::result::{ChosenRates, SearchSettings, Synthesis};
use self::search::Guide;
use self::table::Table;
use crate::analysis::Progress;
use crate::analysis::result::{FileDigest, Quantity};
use crate::harden::{Binding, Proof, refuse_start_values};
use crate::{Error, ErrorKind, Result, Settings, Strike, Weight};

const PROOF: Proof = Proof {
    built: "chosen netlist",
    reference: "function",
    remedy: "try `--form given`, which is the easiest to prove",
};

/// The report and, if `options` name a format, the text of the chosen netlist, which is proved.
pub fn synthesize(
    function: &Specification,
    options: &Options,
    settings: &Settings,
    progress: Progress,
) -> Result<(Synthesis, Option<String>)> {
    settings.on_threads(|| {
        if options.library.is_some() {
            refuse_start_values(function.reference(), "or synthesize without a library")?;
        }
        let binding =
            options.library.clone().map(|cells| Binding::new(cells, function.reference()));
        let binding = binding.as_ref();
        let most = binding.map_or(Ok(FanIns::WIDEST), Binding::widest)?;
        let fan_ins = options.fan_ins.up_to(most).ok_or_else(|| {
            let cause =
                format!("the library has no AND, OR, NAND or NOR of more than {most} inputs");
            Error::new(ErrorKind::Options, cause, format!("use `--fan-in 2..{most}`"))
        })?;
        let options = &Options { fan_ins, ..options.clone() };
        let (strike, weight) = match binding {
            None => (settings.strike_for(function.reference()), Weight::Unit),
            // A weight by fan-in takes the place of the areas.
            Some(_) if options.weighted => (settings.strike.unwrap_or(Strike::Both), Weight::Unit),
            Some(_) => {
                (settings.strike.unwrap_or(Strike::Both), settings.weight.unwrap_or(Weight::Area))
            }
        };
        // The many analyses share the pool that this runs on.
        let settings = &Settings {
            threads: None,
            strike: Some(strike),
            weight: Some(weight),
            ..settings.clone()
        };
        let Forms { shapes, summaries, mut notes } = Forms::of(function, options.form)?;
        let given = !settings.workload.is_empty();
        let workload =
            given.then(|| settings.workload.bind(function.reference(), 1)).transpose()?;
        let guide =
            workload.as_ref().map(|bound| Arc::new(Guide::of(function, bound, settings.seed)));
        let (workload, guide) = (workload.as_ref(), guide.as_ref());
        let measurer = Measurer { function, options, settings, workload, guide, binding };
        let mut table = Table::search(&measurer, &shapes, strike, progress)?;
        let (chosen, Final { netlist, built, written, analysis, .. }) = table.settle()?;
        // A register or cut net that now drives an output has that output's name in the file.
        PROOF.require(function.reference(), function.dont_care(), &built)?;
        if written.is_some() || binding.is_some() {
            PROOF.require(&built, None, &netlist)?;
        }

        let mut candidates = table.rows();
        let shape = shapes.iter().find(|shape| shape.form == chosen.form);
        let widest = shape.into_iter().flat_map(|shape| shape.versions.iter().flatten());
        let widest = widest.map(search::Version::widest).max().unwrap_or(0);
        let mut picks = options.picks(&candidates, &chosen, widest.min(most));
        if options.weighted {
            // The weight has shaped every row, so only another search shows what it moved.
            let measurer =
                Measurer { options: &Options { weighted: false, ..options.clone() }, ..measurer };
            picks.unweighted_pick =
                Table::search(&measurer, &shapes, strike, progress)?.settle()?.0;
        }
        candidates.retain(|row| options.asks_for(row));
        let all = shapes.len() * options.bases.len() * options.fan_ins.all().len();
        if candidates.len() < all {
            let missing = all - candidates.len();
            notes.push(format!("{missing} of {all} candidates are left out, being too deep"));
        }
        let reference = function.reference();
        if binding.is_some() {
            notes.push(format!(
                "the gates are cells of the library, whose widest has {most} inputs"
            ));
        } else if reference.library.is_some() {
            notes.push(format!(
                "the result has primitive gates between the library's registers, and \
                 all figures are those of `--strike {strike} --weight unit`"
            ));
        }
        notes.extend(reference.notes.iter().cloned());
        notes.extend(written.iter().flat_map(|written| written.notes.iter().cloned()));

        let mut used = analysis.settings.clone();
        used.reading.clone_from(&reference.reading);
        let library = binding.filter(|_| reference.library.is_none()).map(Binding::library);
        let files = reference.files.iter().chain(library.into_iter().flat_map(|each| each.files()));
        let files = files.cloned().chain(workload.and_then(|w| w.file.clone()));
        let of_workload = analysis.warnings.iter().skip(netlist.warnings.len());
        let warnings = reference.warnings.iter().chain(of_workload).cloned().collect();
        let mut design = analysis.design.clone();
        function.name().clone_into(&mut design.name);
        let synthesis = Synthesis {
            schema: 1,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            design,
            files: files.map(FileDigest::of).collect(),
            expression: None,
            truth_table: None,
            output: None,
            settings: SearchSettings {
                forms: summaries.iter().map(|summary| summary.form).collect(),
                bases: options.bases.clone(),
                fan_in: options.fan_ins.clone(),
                max_depth: options.max_depth,
                fan_in_weight: Quantity { value: options.growth.0, assumed: !options.weighted },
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
        Ok((synthesis, written.map(|written| written.text)))
    })
}
