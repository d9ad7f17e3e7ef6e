//! The sections on the whole design and its parts: gate types, modules and black boxes.

use super::cycles::worst_modules;
use super::sites::OF_GATES;
use crate::analysis::result::{Analysis, LevelIntervals, Levels};
use crate::base::units::grouped;
use crate::report::document::{ReportTable, Section};
use crate::report::figures::{figure, percent};

fn levels(totals: Levels, intervals: Option<LevelIntervals>) -> [String; 3] {
    [
        figure(totals.isolated, None),
        figure(totals.exposed, intervals.map(|i| i.exposed)),
        figure(totals.observed, intervals.map(|i| i.observed)),
    ]
}

pub fn totals(analysis: &Analysis) -> Section {
    let intervals = analysis.intervals.as_ref();
    let of_totals = intervals.map(|i| LevelIntervals { exposed: i.exposed, observed: i.observed });
    let statics = levels(analysis.totals, of_totals);
    let dynamics = levels(analysis.dynamic, intervals.map(|i| i.dynamic));
    let meanings = [
        ("isolated", "gates at risk, each taken alone"),
        ("exposed", "gates at risk in this circuit"),
        ("observed", "those whose flip reaches an output or register"),
    ];
    let rows = meanings.into_iter().zip(statics).zip(dynamics);
    let mut rows: Vec<_> =
        rows.map(|(((level, meaning), s), d)| vec![level.into(), s, d, meaning.into()]).collect();
    let glitches = "sites whose flip reaches a clock or reset pin";
    let others = [
        ("seu", analysis.seu, intervals.and_then(|i| i.seu), "registers whose upset reaches one"),
        ("control", analysis.control, intervals.and_then(|i| i.control), glitches),
    ];
    for (name, total, interval, meaning) in others {
        let total = total.map(|total| figure(total.observed, interval.map(|i| i.observed)));
        rows.extend(total.map(|total| vec![name.into(), total, "-".into(), meaning.into()]));
    }
    let bound = analysis.dynamic_lower_bound.map(|bound| {
        let interval = intervals.and_then(|i| i.dynamic_lower_bound).map(|i| i.observed);
        let bound = figure(bound.observed, interval);
        format!("If a pulse must cover the whole window, observed ν is {bound}.")
    });
    let table = ReportTable::new(&["<level", "static", "dynamic ν", "<counts"], rows);
    Section::new("Cross-section", table).with_remarks(bound)
}

pub fn gate_types(analysis: &Analysis, most: usize) -> Option<Section> {
    let rows = analysis.gate_types.iter().take(most).map(|kind| {
        let dangerous = match kind.dangerous_states.zip(kind.states) {
            Some((dangerous, states)) if dangerous.fract() == 0.0 => {
                format!("{dangerous} of {states}")
            }
            Some((dangerous, states)) => format!("{dangerous:.1} of {states}"),
            None => format!("? of 2^{}", kind.fan_in),
        };
        let mut row = vec![kind.name.to_string(), grouped(kind.count as u64), dangerous];
        row.extend(levels(kind.totals, kind.intervals));
        row.push(percent(kind.totals.observed, analysis.totals.observed));
        row
    });
    let headings = ["<type", "count", "dangerous", "isolated", "exposed", "observed", OF_GATES];
    Section::of_worst("Gate types", ReportTable::new(&headings, rows), analysis.gate_types.len())
}

pub fn modules(analysis: &Analysis, most: usize) -> Option<Section> {
    let rows = worst_modules(analysis).into_iter().take(most).map(|module| {
        let mut row = vec![
            module.path.clone(),
            module.module.clone(),
            grouped(module.gates as u64),
            figure(module.totals.observed, module.intervals.map(|i| i.observed)),
            percent(module.totals.observed, analysis.totals.observed),
        ];
        row.extend(module.seu.map(|seu| figure(seu, module.seu_interval)));
        row.extend(module.control.map(|control| figure(control, module.control_interval)));
        row
    });
    let mut headings = vec!["<instance", "<module", "gates", "observed", OF_GATES];
    headings.extend(analysis.seu.map(|_| "seu"));
    headings.extend(analysis.control.map(|_| "control"));
    Section::of_worst("Modules", ReportTable::new(&headings, rows), analysis.modules.len())
}

pub fn black_boxes(analysis: &Analysis, most: usize) -> Option<Section> {
    let title = match analysis.black_boxes.len() {
        0 => return None,
        all if all > most => format!("Black boxes ({most} of {})", grouped(all as u64)),
        _ => "Black boxes".to_owned(),
    };
    let rows = analysis.black_boxes.iter().take(most).map(|boxed| {
        let outputs = boxed.pins.iter().filter(|pin| pin.is_output).count();
        let [inputs, outputs] = [boxed.pins.len() - outputs, outputs].map(|n| grouped(n as u64));
        vec![boxed.instance.clone(), boxed.cell.clone(), inputs, outputs]
    });
    Some(Section::new(title, ReportTable::new(&["<instance", "<cell", "inputs", "outputs"], rows)))
}

/// The path of the module around that at `path`, which is empty for the top. An escaped name may hold a
/// slash, so it is the longest prefix that `is_module`.
pub fn parent_of(path: &str, is_module: impl Fn(&str) -> bool) -> &str {
    path.rmatch_indices('/').map(|(at, _)| &path[..at]).find(|it| is_module(it)).unwrap_or("")
}
