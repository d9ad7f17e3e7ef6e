//! What `explain` found, as text.

use std::io::{self, Write};

use super::figures::{count, figure};
use super::table::text_table;
use super::{facts, layout};
use crate::Method;
use crate::analysis::result::{Interval, Outcomes};
use crate::base::wording::list;
use crate::base::wording::printable;
use crate::explain::result::{Endpoint, Explanation, Mask, Place, Row, Sequence, Share, Verdict};

/// The rows of a table. The JSON report has all.
const ROWS: usize = 10;

pub fn explanation_text(out: &mut impl Write, explanation: &Explanation) -> io::Result<()> {
    heading(out, explanation)?;
    let basis = how(explanation.study.kind, explanation.study.vectors);
    if explanation.endpoints.is_empty() {
        writeln!(out, "\nWithin its cycle, the flip reaches no endpoint ({basis})")?;
    }
    endpoints(
        out,
        &format!("Where the flip arrives within its cycle ({basis})"),
        &explanation.endpoints,
    )?;
    let failures = explanation.failures.as_deref().unwrap_or_default();
    endpoints(out, "The outputs at which it first fails", failures)?;
    masking(out, explanation)?;
    writeln!(out, "\n{}", verdict(explanation))?;
    if !explanation.reaches_outputs {
        writeln!(out, "No path leads from it to an output, so it can never become a failure.")?;
    }
    explanation.witness.iter().try_for_each(|witness| sequence(out, explanation, witness))
}

fn how(kind: Method, vectors: u64) -> String {
    match kind {
        Method::Symbolic => "symbolic, exact".to_owned(),
        Method::Sampled => format!("sampled, {}, 95% intervals", count(vectors as usize, "vector")),
        Method::Trace => format!("exact for {}", count(vectors as usize, "recorded cycle")),
        _ => format!("exact, {}", count(vectors as usize, "vector")),
    }
}

fn share(share: Share) -> String {
    figure(share.share, share.interval)
}

/// A share's name, value, interval and meaning.
type Line = (&'static str, f64, Option<Interval>, &'static str);

fn outcomes(
    shares: Option<Outcomes>,
    of: Option<Outcomes<Interval>>,
) -> impl Iterator<Item = Line> {
    shares.into_iter().flat_map(move |shares| {
        [
            (
                "failure",
                shares.failure,
                of.map(|i| i.failure),
                "an output is wrong within the cycles",
            ),
            ("latent", shares.latent, of.map(|i| i.latent), "none is, but the state stays wrong"),
        ]
    })
}

fn heading(out: &mut impl Write, explanation: &Explanation) -> io::Result<()> {
    let Explanation { net, design, rank, of, method, .. } = explanation;
    let mut shares: Vec<Line> = Vec::new();
    let (what, instance, kind) = match &explanation.row {
        Row::Gate(gate) => {
            let of = gate.intervals.as_deref();
            shares.extend([
                ("exposed", gate.exposed, of.map(|i| i.exposed), "it is at risk"),
                (
                    "observability",
                    gate.observability,
                    of.map(|i| i.observability),
                    "a flip would be seen",
                ),
                ("observed", gate.observed, of.map(|i| i.observed), "both at once"),
            ]);
            let glitch = "at risk, and a flip changes a clock or asynchronous pin";
            shares.extend(
                gate.control.map(|value| ("control", value, of.and_then(|i| i.control), glitch)),
            );
            shares.extend(outcomes(gate.sequential, of.and_then(|i| i.sequential)));
            shares.push(("weight", gate.weight, None, "in the totals"));
            (format!("{} gate", gate.gate_type), &gate.instance, "gate")
        }
        Row::Register(register) => {
            let meaning = "an upset changes an output or a next state";
            shares.push(("observability", register.observability, register.interval, meaning));
            let glitch = "it changes a clock or asynchronous pin";
            let ends = register.control_interval;
            shares.extend(register.control.map(|value| ("control", value, ends, glitch)));
            shares.extend(outcomes(register.sequential, register.intervals));
            shares.push(("weight", register.weight, None, "in the totals"));
            ("register".to_owned(), &register.instance, "register")
        }
    };
    let instance = instance.as_ref().map_or(String::new(), |path| format!(" {path}"));
    writeln!(out, "Net     {}", printable(&format!("{net}: {what}{instance} in {}", design.name)))?;
    if kind == "gate" {
        layout::text(out, [facts::strike(explanation.strike)], [])?;
    }
    layout::text(out, facts::workload(&explanation.settings), [])?;
    layout::text(out, facts::resets(&explanation.settings), [])?;
    layout::text(out, facts::settings_file(&explanation.settings), [])?;
    let part = explanation
        .share_of_total
        .map(|part| format!(", with {:.1}% of their total", 100.0 * part));
    writeln!(out, "Rank    {rank} of {}{}", count(*of, kind), part.unwrap_or_default())?;
    writeln!(out, "\nShares ({})", how(method.kind, method.vectors))?;
    let row = |(name, value, interval, meaning): (&str, _, _, &str)| {
        vec![name.to_owned(), figure(value, interval), meaning.to_owned()]
    };
    text_table(out, &["<", "value", "<"], shares.into_iter().map(row))
}

fn more(out: &mut impl Write, rows: usize) -> io::Result<()> {
    match rows.checked_sub(ROWS) {
        Some(more @ 1..) => writeln!(out, "  and {more} more; `--format json` has all"),
        _ => Ok(()),
    }
}

fn endpoints(out: &mut impl Write, title: &str, ends: &[Endpoint]) -> io::Result<()> {
    if ends.is_empty() {
        return Ok(());
    }
    let row = |end: &Endpoint| {
        let kind = match end.kind {
            Place::Output => "output",
            Place::BlackBox => "black box or cut",
            Place::Register => "next state",
            Place::Control => "clock or asynchronous pin",
        };
        vec![end.name.clone(), kind.to_owned(), share(end.share)]
    };
    writeln!(out, "\n{title}")?;
    text_table(out, &["<endpoint", "<kind", "share"], ends.iter().take(ROWS).map(row))?;
    more(out, ends.len())
}

fn masking(out: &mut impl Write, explanation: &Explanation) -> io::Result<()> {
    if explanation.masking.is_empty() {
        return Ok(());
    }
    let row = |mask: &Mask| {
        let sides = mask.side_inputs.iter().take(3);
        let sides =
            sides.map(|side| format!("{}={} ({:.3})", side.net, side.value, side.share.share));
        let cancelled = mask.cancelled.share;
        let cancelled = (cancelled > 0.0).then(|| format!("its own other branch ({cancelled:.3})"));
        let causes: Vec<String> = sides.chain(cancelled).collect();
        let causes = if causes.is_empty() {
            "several inputs together".to_owned()
        } else {
            causes.join(", ")
        };
        let cell = mask.cell.as_ref().map_or(String::new(), |cell| format!(" ({cell})"));
        vec![format!("{}{cell}", mask.net), share(mask.share), causes]
    };
    writeln!(out, "\nAt risk but masked: {}", share(explanation.masked))?;
    text_table(
        out,
        &["<dies at", "share", "<stopped by"],
        explanation.masking.iter().take(ROWS).map(row),
    )?;
    more(out, explanation.masking.len())
}

fn verdict(explanation: &Explanation) -> String {
    let vectors = count(explanation.study.vectors as usize, "vector");
    match explanation.verdict {
        Verdict::Failure => "A run in which it fails".to_owned(),
        Verdict::Latent if explanation.failures.is_some() => {
            format!("None of {vectors} fails. A run in which the state stays wrong")
        }
        Verdict::Latent => {
            "A run in which a register captures it; `--cycles 16` follows it further".to_owned()
        }
        Verdict::Possible => format!(
            "None of {vectors} shows the flip, but a solver found a run that does; the workload \
             may never come to it"
        ),
        Verdict::NotSeen
            if explanation.study.kind == Method::Exhaustive && explanation.failures.is_some() =>
        {
            "Proved: in no run of these cycles does it fail, or leave a wrong state.".to_owned()
        }
        Verdict::NotSeen => format!("Not seen in {vectors}. That is no proof that it cannot fail."),
        Verdict::Never => {
            let is_control = matches!(&explanation.row, Row::Gate(gate) if gate.control.is_some())
                || explanation.endpoints.iter().any(|end| end.kind == Place::Control);
            let held = if explanation.settings.held.is_empty()
                && explanation.settings.workload.is_none()
                && explanation.settings.probabilities.is_empty()
            {
                ""
            } else {
                " that the workload allows"
            };
            let but = if is_control {
                "\nIt does reach clock or asynchronous pins, where a glitch can do harm."
            } else {
                ""
            };
            format!(
                "Proved: in no state{held} does its flip change an output or a next state.{but}"
            )
        }
    }
}

fn sequence(out: &mut impl Write, explanation: &Explanation, witness: &Sequence) -> io::Result<()> {
    let mut line = |label: &str, text: String| writeln!(out, "  {label:9}{}", printable(&text));
    if !witness.state.is_empty() {
        line("state", list(witness.state.iter().map(|(net, bit)| format!("{net}={bit}"))))?;
    }
    for (cycle, inputs) in (1..).zip(&witness.inputs) {
        line(
            &format!("cycle {cycle}"),
            list(inputs.iter().map(|(port, bits)| format!("{port}={bits}"))),
        )?;
        if cycle == 1 {
            line(
                "",
                format!(
                    "{} flips from {} to {}{}",
                    explanation.net,
                    witness.value,
                    1 - witness.value,
                    match witness.half {
                        None => "",
                        Some(1) => " in the first half of the cycle",
                        Some(_) => " in the second half of the cycle",
                    }
                ),
            )?;
        }
    }
    let wrong = witness.wrong.iter().map(|wrong| {
        let verb = if wrong.kind == Place::Register { "becomes" } else { "is" };
        format!("{} {verb} {} instead of {}", wrong.name, 1 - wrong.expected, wrong.expected)
    });
    line("", list(wrong))?;
    match &explanation.testbench {
        Some(path) => writeln!(out, "{} replays it.", printable(path)),
        None => writeln!(out, "`--testbench replay.v` writes a testbench that replays it."),
    }
}
