//! Draws a timed transient at each gate on its way.

use super::document::{ReportTable, Section};
use super::facts::short_list;
use super::figures::{count, share};
use crate::base::units::{CHARGE, significant};
use crate::explain::result::{PulseRun, PulsedNet};
use crate::{Opt, message};

/// The characters of a waveform, and the most nets that are all drawn.
const COLUMNS: usize = 40;
const ROWS: usize = 12;

fn picoseconds(seconds: f64) -> String {
    format!("{:.0}", seconds * 1e12)
}

/// Even the narrowest pulse gets a column.
fn waveform(net: &PulsedNet, [first, last]: [f64; 2]) -> String {
    let column = |time: f64| 1 + ((time - first) / (last - first) * (COLUMNS - 3) as f64) as usize;
    let is_wrong =
        |at| net.pulses_s.iter().any(|&[start, end]| (column(start)..=column(end)).contains(&at));
    (0..COLUMNS).map(|at| if is_wrong(at) != (net.value == 1) { '‾' } else { '_' }).collect()
}

pub fn section(run: &PulseRun) -> Section {
    let strike = run
        .charge_c
        .map_or("A pulse".to_owned(), |charge| format!("A strike of {}", CHARGE.show(charge)));
    if run.nets.is_empty() {
        let least = CHARGE.show(run.critical_charge_c);
        return Section::paragraph([format!(
            "{strike} makes no pulse: that takes {least} in this state."
        )]);
    }
    let shown =
        Vec::from_iter(run.nets.iter().filter(|net| net.is_on_way || run.nets.len() <= ROWS));
    let times = || shown.iter().flat_map(|net| net.pulses_s.as_flattened()).copied();
    let span = [times().fold(0.0, f64::min), times().fold(1e-15, f64::max)];
    let rows = shown.iter().map(|net| {
        let widths = short_list(net.pulses_s.iter().map(|[start, end]| picoseconds(end - start)));
        let name = format!("{}{}", net.net, if net.is_end { " *" } else { "" });
        let cell = net.cell.as_deref().map_or("", |cell| cell.rsplit("__").next().unwrap_or(cell));
        vec![
            name,
            cell.to_owned(),
            picoseconds(net.pulses_s[0][0]),
            widths.unwrap_or_default(),
            waveform(net, span),
        ]
    });
    let axis = format!("<{} to {} ps", picoseconds(span[0]), picoseconds(span[1]));
    let table = ReportTable::new(&["<net", "<cell", "start", "width", &axis], rows);
    let others = run.nets.len() - shown.len();
    let mut remarks = Vec::from_iter((others > 0).then(|| {
        message![
            format!("and {} off this way; ", count(others, "net")),
            Opt::Format.with("json"),
            " has all"
        ]
        .stored()
    }));
    remarks.extend((run.wrong_s > 0.0).then(|| {
        let time = significant(run.wrong_s * 1e12, 3);
        format!(
            "An endpoint (*) is wrong for {time} ps, and {} of such strikes are captured.",
            share(run.captured, None)
        )
    }));
    let upsets = short_list(run.upsets.iter().cloned());
    remarks
        .extend(upsets.map(|bits| format!("On clock or asynchronous pins (*), it upsets {bits}.")));
    if run.wrong_s == 0.0 && run.upsets.is_empty() {
        let has_end = run.nets.iter().any(|net| net.is_end);
        let end = if has_end {
            "It changes no stored bit at the pins (*) that it reaches."
        } else {
            "It fades or is masked before any endpoint."
        };
        remarks.push(end.to_owned());
    }
    Section::new(format!("{strike} on its way, in ps"), table).with_remarks(remarks)
}
