//! An analysis as CSV: one row for each strike site, worst first.

use std::io::{self, Write};

use super::cycles_csv;
use crate::analysis::result::Analysis;
use crate::report::csv::{csv_io_error, csv_text};

const SAMPLED: [&str; 5] = ["p_one", "observability", "exposed", "observed", "control"];

pub fn analysis_csv(out: &mut impl Write, analysis: &Analysis) -> io::Result<()> {
    let mut table = csv::WriterBuilder::new().has_headers(false).from_writer(out);
    let plain = [
        "net",
        "type",
        "p_one",
        "observability",
        "isolated",
        "exposed",
        "observed",
        "control",
        "weight",
        "instance",
        "file",
        "line",
        "strike",
        "method",
        "vectors",
    ];
    let ends = SAMPLED.iter().flat_map(|name| [format!("{name}_low"), format!("{name}_high")]);
    let rates = ["fit", "control_fit"].into_iter().filter(|_| analysis.fit.is_some());
    let rates = rates.flat_map(|name| ["", "_low", "_high"].map(|end| format!("{name}{end}")));
    let mut headings: Vec<String> =
        plain.map(String::from).into_iter().chain(ends).chain(rates).collect();
    headings
        .extend(analysis.sequential.iter().flat_map(|_| cycles_csv::HEADINGS.map(String::from)));
    table.write_record(&headings).map_err(csv_io_error)?;
    for gate in &analysis.gates {
        let intervals = gate.intervals.as_deref().map_or([None; 5], |i| {
            [Some(i.p_one), Some(i.observability), Some(i.exposed), Some(i.observed), i.control]
        });
        let [fit, control] =
            gate.intervals.as_deref().map_or([None; 2], |i| [i.fit, i.control_fit]);
        let rates = [(gate.fit, fit), (gate.control_fit, control)]
            .map(|(fit, ends)| (fit, ends.map(|ends| ends[0]), ends.map(|ends| ends[1])));
        let ends = gate.intervals.as_deref().and_then(|i| i.sequential);
        let outcomes = gate.sequential.map(|shares| cycles_csv::cells("gate", shares, ends));
        let row = (
            (csv_text(&gate.net), csv_text(&gate.gate_type)),
            (gate.p_one, gate.observability, gate.isolated, gate.exposed, gate.observed),
            (gate.control, gate.weight),
            (gate.instance.as_deref().map(csv_text), gate.file.as_deref().map(csv_text), gate.line),
            (analysis.strike, analysis.method.kind, analysis.method.vectors),
            intervals.map(|interval| [0, 1].map(|end| interval.map(|interval| interval[end]))),
            &rates[..if analysis.fit.is_some() { 2 } else { 0 }],
            outcomes.unwrap_or_default(),
        );
        table.serialize(row).map_err(csv_io_error)?;
    }
    for row in cycles_csv::other_rows(analysis, &headings) {
        table.write_record(row).map_err(csv_io_error)?;
    }
    table.flush()
}
