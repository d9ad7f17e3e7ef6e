//! What `explain` found, as text.

use super::document::{Document, Fact, ReportTable, Section};
use super::figures::{count, figure};
use super::format::impl_report;
use super::{facts, json};
use crate::analysis::result::{Interval, Outcomes, SettingsUsed};
use crate::base::wording::list;
use crate::explain::result::{Endpoint, Explanation, Mask, Place, Row, Sequence, Share, Verdict};
use crate::{Method, Opt, message};

/// The rows of a table. The JSON report has all.
const ROWS: usize = 10;

impl_report!(Explanation, |explanation, out, _| {
    Text => document(explanation).write_text(out),
    Json => json(out, explanation),
});

fn document(explanation: &Explanation) -> Document {
    let mut document = heading(explanation);
    let basis = how(explanation.study.kind, explanation.study.vectors);
    let title = format!("Where the flip arrives within its cycle ({basis})");
    let arrivals = endpoints(&title, &explanation.endpoints).unwrap_or_else(|| {
        Section::paragraph([format!("Within its cycle, the flip reaches no endpoint ({basis})")])
    });
    let failures = explanation.failures.as_deref().unwrap_or_default();
    let failures = endpoints("The outputs at which it first fails", failures);
    let pulse = explanation.pulse.as_ref().map(super::pulse::section);
    let sections =
        [Some(arrivals), failures, masking(explanation), Some(conclusion(explanation)), pulse];
    document.sections.extend(sections.into_iter().flatten());
    document
}

/// The verdict, and the run that shows it if there is one.
fn conclusion(explanation: &Explanation) -> Section {
    let mut title = verdict(explanation);
    if !explanation.reaches_outputs {
        title += "\nNo path leads from it to an output, so it can never become a failure.";
    }
    let mut section = Section::list(&title, []);
    if let Some(witness) = &explanation.witness {
        section.remarks = sequence(explanation, witness);
        section.sentences.push(match &explanation.testbench {
            Some(path) => format!("{path} replays it."),
            None => {
                message![Opt::Testbench.with("replay.v"), " writes a testbench that replays it."]
                    .stored()
            }
        });
    }
    section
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
    let (failure, latent) = of.map(|i| (i.failure, i.latent)).unzip();
    shares.into_iter().flat_map(move |shares| {
        [
            ("failure", shares.failure, failure, "an output is wrong within the cycles"),
            ("latent", shares.latent, latent, "none is, but the state stays wrong"),
        ]
    })
}

fn heading(explanation: &Explanation) -> Document {
    let Explanation { net, design, rank, of, method, .. } = explanation;
    let mut shares: Vec<Line> = Vec::new();
    let (what, instance, kind) =
        match &explanation.row {
            Row::Gate(gate) => {
                let of = gate.intervals.as_deref();
                let (seen, ends) = (of.map(|i| i.observability), of.and_then(|i| i.control));
                shares.extend([
                    ("exposed", gate.exposed, of.map(|i| i.exposed), "it is at risk"),
                    ("observability", gate.observability, seen, "a flip would be seen"),
                    ("observed", gate.observed, of.map(|i| i.observed), "both at once"),
                ]);
                shares.extend(gate.timed.map(|value| {
                    ("timed", value, of.and_then(|i| i.timed), "its pulse is captured")
                }));
                let glitch = "at risk, and a flip changes a clock or asynchronous pin";
                shares.extend(gate.control.map(|value| ("control", value, ends, glitch)));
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
    let mut lines = vec![Fact::new("Net", format!("{net}: {what}{instance} in {}", design.name))];
    lines.extend((kind == "gate").then(|| facts::strike(explanation.strike)));
    lines
        .extend(facts::transients(explanation.settings.timing.as_ref().filter(|_| kind == "gate")));
    lines.extend(facts::workload(&explanation.settings));
    lines.extend(facts::resets(&explanation.settings));
    lines.extend(facts::settings_file(&explanation.settings));
    let part = explanation
        .share_of_total
        .map_or(String::new(), |part| format!(", with {:.1}% of their total", 100.0 * part));
    lines.push(Fact::new("Rank", format!("{rank} of {}{part}", count(*of, kind))));
    let row = |(name, value, interval, meaning): Line| {
        vec![name.to_owned(), figure(value, interval), meaning.to_owned()]
    };
    let table = ReportTable::new(&["<", "value", "<"], shares.into_iter().map(row));
    let title = format!("Shares ({})", how(method.kind, method.vectors));
    Document::new(lines, [Section::new(title, table)])
}

/// A section for the first [`ROWS`] of `rows`, unless there are none.
fn first_rows(
    title: &str,
    headings: &[&str],
    rows: impl ExactSizeIterator<Item = Vec<String>>,
) -> Option<Section> {
    let all = rows.len();
    let more = (all > ROWS).then(|| {
        message![format!("and {} more; ", all - ROWS), Opt::Format.with("json"), " has all"]
            .stored()
    });
    let table = ReportTable::new(headings, rows.take(ROWS));
    (all > 0).then(|| Section::new(title, table).with_remarks(more))
}

fn endpoints(title: &str, ends: &[Endpoint]) -> Option<Section> {
    let row = |end: &Endpoint| {
        let kind = match end.kind {
            Place::Output => "output",
            Place::BlackBox => "black box or cut",
            Place::Register => "next state",
            Place::Control => "clock or asynchronous pin",
        };
        vec![end.name.clone(), kind.to_owned(), share(end.share)]
    };
    first_rows(title, &["<endpoint", "<kind", "share"], ends.iter().map(row))
}

fn masking(explanation: &Explanation) -> Option<Section> {
    let row = |mask: &Mask| {
        let sides = mask.side_inputs.iter().take(3);
        let sides =
            sides.map(|side| format!("{}={} ({:.3})", side.net, side.value, side.share.share));
        let cancelled = mask.cancelled.share;
        let cancelled = (cancelled > 0.0).then(|| format!("its own other branch ({cancelled:.3})"));
        let causes: Vec<String> = sides.chain(cancelled).collect();
        let causes = if causes.is_empty() { "several inputs together" } else { &causes.join(", ") };
        let cell = mask.cell.as_ref().map_or(String::new(), |cell| format!(" ({cell})"));
        vec![format!("{}{cell}", mask.net), share(mask.share), causes.to_owned()]
    };
    let title = format!("At risk but masked: {}", share(explanation.masked));
    first_rows(&title, &["<dies at", "share", "<stopped by"], explanation.masking.iter().map(row))
}

fn verdict(explanation: &Explanation) -> String {
    let vectors = count(explanation.study.vectors as usize, "vector");
    match explanation.verdict {
        Verdict::Failure => "A run in which it fails".to_owned(),
        Verdict::Latent if explanation.failures.is_some() => {
            format!("None of {vectors} fails. A run in which the state stays wrong")
        }
        Verdict::Latent => {
            let cycles = Opt::Cycles.with(16);
            message!["A run in which a register captures it; ", cycles, " follows it further"]
                .stored()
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
            let SettingsUsed { held, workload, probabilities, .. } = &explanation.settings;
            let is_free = held.is_empty() && workload.is_none() && probabilities.is_empty();
            let state = if is_free { "state" } else { "state that the workload allows" };
            let glitch = "\nIt does reach clock or asynchronous pins, where a glitch can do harm.";
            let but = if is_control { glitch } else { "" };
            let is_captured = matches!(&explanation.row, Row::Gate(gate) if gate.timed > Some(0.0));
            let timed = if is_captured {
                "\nIts branches cancel, but not at one time: their glitch can be captured."
            } else {
                ""
            };
            format!(
                "Proved: in no {state} does its flip change an output or a next state.{but}{timed}"
            )
        }
    }
}

/// The lines of a run: the start state, the inputs of each cycle, the fault and its effect.
fn sequence(explanation: &Explanation, witness: &Sequence) -> Vec<String> {
    let mut lines = Vec::new();
    let mut line = |label: &str, text: String| lines.push(format!("{label:9}{text}"));
    if !witness.state.is_empty() {
        line("state", list(witness.state.iter().map(|(net, bit)| format!("{net}={bit}"))));
    }
    for (cycle, inputs) in (1..).zip(&witness.inputs) {
        let inputs = list(inputs.iter().map(|(port, bits)| format!("{port}={bits}")));
        line(&format!("cycle {cycle}"), inputs);
        if cycle == 1 {
            let half = match witness.half {
                None => "",
                Some(1) => " in the first half of the cycle",
                Some(_) => " in the second half of the cycle",
            };
            let (net, value) = (&explanation.net, witness.value);
            line("", format!("{net} flips from {value} to {}{half}", 1 - value));
        }
    }
    let wrong = witness.wrong.iter().map(|wrong| {
        let verb = if wrong.kind == Place::Register { "becomes" } else { "is" };
        format!("{} {verb} {} instead of {}", wrong.name, 1 - wrong.expected, wrong.expected)
    });
    line("", list(wrong));
    lines
}
