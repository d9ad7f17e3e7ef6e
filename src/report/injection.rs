//! What `explain` found of one injection into a program, as text.

use super::campaign::{heading, outcomes::meaning};
use super::document::{Document, Fact, ReportTable, Section};
use super::facts::short_list;
use super::figures::count;
use super::format::impl_report;
use super::json;
use crate::base::units::grouped;
use crate::campaign::result::{Class, SiteKind};
use crate::explain::result::{InjectionExplanation, Spread, WrongValue};
use crate::{Opt, message};

/// The rows of the table. The JSON report has all.
const ROWS: usize = 12;

impl_report!(InjectionExplanation, |explanation, out, _| {
    Text => document(explanation).write_text(out),
    Json => json(out, explanation),
});

fn document(of: &InjectionExplanation) -> Document {
    let what = match of.kind {
        SiteKind::Gates => "a transient",
        _ => "an upset",
    };
    let (cycle, last) = (of.cycle, of.cycles - 1);
    let fault =
        format!("{what} at `{}` of {}, in cycle {cycle} of 0 to {last}", of.site, of.design);
    let class = format!("{}: {}", of.class.to_string().replace('_', " "), meaning(of.class));
    let mut facts = vec![Fact::new("Fault", fault), Fact::new("Class", class)];
    let when = |at: u32| match at - cycle {
        0 => format!("cycle {at}, at once"),
        later => format!("cycle {at}, {} later", count(later as usize, "cycle")),
    };
    let first = |at: u32, wrong: &[WrongValue]| {
        let values = wrong.iter().map(|WrongValue { name, golden, faulty }| {
            format!("`{name}` is {faulty} instead of {golden}")
        });
        let values = short_list(values).map(|values| format!(": {values}"));
        format!("first differs in {}{}", when(at), values.unwrap_or_default())
    };
    let words = of.words.filter(|_| of.output.is_some()).map(|differ| {
        format!("the words of the streams are {}", if differ { "wrong" } else { "right" })
    });
    let output = of.output.map(|at| first(at, &of.wrong_outputs));
    facts.extend(Fact::lines("Output", output.into_iter().chain(words)));
    facts.extend(of.alarm.map(|at| Fact::new("Alarm", first(at, &of.wrong_alarms))));
    let end = match (of.unknown, of.last_difference) {
        (Some(at), _) => {
            format!("it reaches a black box in {}, and is followed no further", when(at))
        }
        _ if of.class == Class::Unknown => {
            "its glitch on a clock or asynchronous pin is not simulated".to_owned()
        }
        _ if of.state => "a stored bit is still wrong after the last cycle".to_owned(),
        (_, Some(at)) if !of.spread.is_empty() => {
            format!("all stored bits are right; a signal last differs in cycle {at}")
        }
        _ if of.kind == SiteKind::Gates => "no register captures it".to_owned(),
        _ => "all stored bits are right, and no register was ever wrong".to_owned(),
    };
    facts.push(Fact::new("End", end));
    facts.extend(heading::ports(&of.observation));
    let waves = match &of.waves {
        Some(path) => {
            format!("{path} has the scopes `golden` and `faulty`, and `differs` marks where")
        }
        None => message![Opt::Waves.with("run.vcd"), " writes both runs side by side"].stored(),
    };
    facts.push(Fact::new("Waves", waves));
    Document::new(facts, of.pulse.as_ref().map(super::pulse::section).into_iter().chain(spread(of)))
}

/// Where the error was stored before it showed.
fn spread(of: &InjectionExplanation) -> Option<Section> {
    let shows = of.output.or(of.alarm).unwrap_or(u32::MAX);
    let early = of.spread.iter().take_while(|spread| spread.cycle <= shows).take(ROWS);
    let rows = early.map(|Spread { cycle, name, word, golden, faulty }| {
        let name = word.map_or(name.clone(), |word| format!("a write to {name}[{word}]"));
        let [golden, faulty] = [golden, faulty].map(|value| value.clone().unwrap_or("-".into()));
        vec![cycle.to_string(), name, golden, faulty]
    });
    let table = ReportTable::new(&["cycle", "<first wrong", "golden", "faulty"], rows);
    let more = of.spread.len() - table.rows.len();
    let more = (more > 0).then(|| format!("and {} more", grouped(more as u64)));
    (!table.rows.is_empty()).then(|| Section::new("Where it is stored", table).with_remarks(more))
}
