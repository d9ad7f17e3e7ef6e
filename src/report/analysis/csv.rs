//! An analysis as CSV: one row for each strike site, worst first.

use std::io::{self, Write};

use super::cycles_csv;
use crate::analysis::result::Analysis;
use crate::report::csv::{csv_io_error, csv_text, ends};

const HEADINGS: &str = "net,type,p_one,observability,isolated,exposed,observed,control,weight,\
    instance,file,line,strike,method,vectors,p_one_low,p_one_high,\
    observability_low,observability_high,exposed_low,exposed_high,observed_low,observed_high,\
    control_low,control_high";
const RATE_HEADINGS: &str = "fit,fit_low,fit_high,control_fit,control_fit_low,control_fit_high";

pub fn analysis_csv(out: &mut impl Write, analysis: &Analysis) -> io::Result<()> {
    let mut table = csv::WriterBuilder::new().has_headers(false).from_writer(out);
    let mut headings: Vec<&str> = HEADINGS.split(',').collect();
    headings.extend(analysis.fit.iter().flat_map(|_| RATE_HEADINGS.split(',')));
    headings.extend(analysis.sequential.iter().flat_map(|_| cycles_csv::HEADINGS));
    headings.extend(analysis.timed.iter().flat_map(|_| ["timed", "timed_low", "timed_high"]));
    table.write_record(&headings).map_err(csv_io_error)?;
    for gate in &analysis.gates {
        let sampled = gate.intervals.as_deref();
        let intervals = sampled.map_or([None; 5], |i| {
            [Some(i.p_one), Some(i.observability), Some(i.exposed), Some(i.observed), i.control]
        });
        let [fit, control] = sampled.map_or([None; 2], |i| [i.fit, i.control_fit]).map(ends);
        let rates = [(gate.fit, fit), (gate.control_fit, control)];
        let sequential = sampled.and_then(|i| i.sequential);
        let outcomes = gate.sequential.map(|shares| cycles_csv::cells("gate", shares, sequential));
        let row = (
            (csv_text(&gate.net), csv_text(&gate.gate_type)),
            (gate.p_one, gate.observability, gate.isolated, gate.exposed, gate.observed),
            (gate.control, gate.weight),
            (gate.instance.as_deref().map(csv_text), gate.file.as_deref().map(csv_text), gate.line),
            (analysis.strike, analysis.method.kind, analysis.method.vectors),
            intervals.map(ends),
            &rates[..if analysis.fit.is_some() { 2 } else { 0 }],
            outcomes.unwrap_or_default(),
            Vec::from_iter(gate.timed.map(|timed| (timed, ends(sampled.and_then(|i| i.timed))))),
        );
        table.serialize(row).map_err(csv_io_error)?;
    }
    for row in cycles_csv::other_rows(analysis, &headings) {
        table.write_record(row).map_err(csv_io_error)?;
    }
    table.flush()
}
