//! The page of a campaign.

use std::io::{self, Write};

use maud::{Markup, html};

use super::page::{Chapter, Page};
use super::parts::{BARS, Card, HALF, ROWS, WIDE, basis, chart, folded, marks, shown};
use crate::base::units::grouped;
use crate::campaign::result::{ByOutcome, Campaign, Class, Latency, Selection, Summary};
use crate::report::campaign::luts;
use crate::report::campaign::parts::{self, Part};
use crate::report::campaign::{heading, opening, outcomes, time};
use crate::report::document::Section;
use crate::report::figures::{count, rate, share};
use crate::report::plot::{Axis, Bars, Plot, Scale, Series, Style};

/// The most points of a curve whose points have whiskers.
const SAMPLED_POINTS: usize = 25;

pub fn campaign_html(out: &mut impl Write, campaign: &Campaign) -> io::Result<()> {
    let totals = [Some(classes(campaign)), outcomes::kinds(campaign)];
    let chapters = [
        ("outcomes", "Outcomes", Some(shown(totals.into_iter().flatten()))),
        ("time", "Over time", over_time(campaign)),
        ("where", "What to protect", parts_chapter(campaign)),
        ("latency", "Latency and alarms", latency(campaign)),
    ];
    let present = |(id, title, content): (_, _, Option<_>)| Some(Chapter::new(id, title, content?));
    let page = Page {
        kind: "Campaign",
        design: &campaign.design.name,
        opening: opening::opening(campaign),
        cards: cards(campaign),
        facts: heading::facts(campaign),
        chapters: chapters.into_iter().filter_map(present).collect(),
        notes: campaign.notes.clone(),
        files: campaign.files.iter().collect(),
        version: &campaign.version,
    };
    page.write(out)
}

/// The table of classes, with their meanings below it, where a narrow screen has room for them.
fn classes(campaign: &Campaign) -> Section {
    let mut table = outcomes::classes(campaign).table;
    table.headings.pop();
    let meanings = table.rows.iter_mut().map(|row| {
        let meaning = row.pop().unwrap_or_default();
        format!("`{}`: {meaning}.", row[0])
    });
    let meanings = meanings.collect::<Vec<_>>().join(" ");
    Section::new("", table).with_remarks([meanings])
}

fn cards(campaign: &Campaign) -> Vec<Card> {
    let Summary { fit, shares, failures, classes, coverage, .. } = &campaign.summary;
    let how = basis(campaign.method.kind == Selection::Sampled);
    let (unit, of, show): (_, _, fn(_, _) -> _) = match fit {
        Some(_) => (", FIT", fit, rate),
        None => ("", shares, share),
    };
    let base = match (fit, shares) {
        (Some(_), _) => "in 10⁹ hours",
        (_, Some(_)) => "of all faults, counted alike",
        _ => "of the listed injections",
    };
    let of_class = |label: &str, class: Class| {
        let figure = |of: &ByOutcome| {
            show(of.values.classes[class], of.intervals.map(|ends| ends.classes[class]))
        };
        let value = of.as_ref().map_or(grouped(classes[class]), figure);
        Card::new(format!("{label}{unit}"), value, format!("{}; {how}", outcomes::meaning(class)))
    };
    let value = of.as_ref().map_or(grouped(*failures), |of| opening::failure(of, show));
    let mut cards = vec![Card::new(format!("Failures{unit}"), value, format!("{base}; {how}"))];
    cards.extend((classes.unknown > 0).then(|| of_class("Unknown", Class::Unknown)));
    cards.extend(coverage.map(|coverage| {
        let value = share(coverage.share, coverage.interval);
        Card::new("Coverage of the alarms", value, format!("of the failures; {how}"))
    }));
    cards.push(of_class("Latent errors", Class::Latent));
    let latency = campaign.summary.output_latency.as_ref().map(|latency| {
        let caption = "from an injection that was run to its wrong output";
        Card::new("Median latency", count(latency.median as usize, "cycle"), caption)
    });
    let sites = count(campaign.summary.sites as usize, "site");
    let size = format!("among {sites} and {}", count(campaign.cycles as usize, "cycle"));
    let size = Card::new("Injections", grouped(campaign.summary.injections), size);
    cards.extend(latency.into_iter().chain([size]).take(4 - cards.len()));
    cards
}

fn over_time(campaign: &Campaign) -> Option<Markup> {
    let is_sampled = campaign.method.kind == Selection::Sampled;
    let series = campaign.kinds.iter().map(|of| {
        let most = if is_sampled { SAMPLED_POINTS } else { ROWS };
        let points = time::stretches(campaign, &of.summary.over_time, most).into_iter();
        let points = points.map(|time::Stretch { cycles, share }| {
            let middle = cycles.map(f64::from).iter().sum::<f64>() / 2.0;
            let (share, interval) = share.unwrap_or((f64::NAN, None));
            ([middle, 100.0 * share], interval.map(|ends| ends.map(|end| 100.0 * end)))
        });
        Series::new(opening::faults_of(of.kind), Style::Line, points)
    });
    let plot = Plot {
        title: "Vulnerability over time".to_owned(),
        x: Axis::new("cycle of the strike", Scale::Whole),
        y: Axis::new("injections that fail (%)", Scale::FromZero),
        series: series.collect(),
    };
    let caption = format!(
        "Each point is a stretch of the program. A fault near its end has less time in which to \
         show. {}",
        marks(is_sampled)
    );
    (campaign.summary.failures > 0).then(|| chart(|it| plot.svg(it), WIDE, &caption))
}

fn parts_chapter(campaign: &Campaign) -> Option<Markup> {
    let stored = campaign.memories.iter().map(Part::memory);
    let stored = stored.chain(campaign.buses.iter().map(Part::bus));
    let plots = [
        bars(campaign, "The worst modules", campaign.modules.iter().map(Part::module)),
        bars(campaign, "The worst memories and buses", stored),
    ];
    let caption = marks(campaign.method.kind == Selection::Sampled);
    use parts::{buses, gates, memories, modules, registers, words};
    let tables = [modules, memories, words, buses, registers, gates, luts::modules, luts::tables];
    (campaign.summary.failures > 0).then(|| {
        html! {
            div.pair { @for plot in plots.iter().flatten() { (chart(|it| plot.svg(it), HALF, caption)) } }
            p.remark {
                "A module counts with all that is in it. The column " code { "fail" } " is about a \
                 part's own faults. What has no failure is left out, and latent errors rank nothing."
            }
            (folded(tables.into_iter().filter_map(|table| table(campaign, ROWS)), BARS))
        }
    })
}

fn bars<'a>(
    campaign: &Campaign,
    title: &str,
    parts: impl Iterator<Item = Part<'a>>,
) -> Option<Bars<1>> {
    let mut parts: Vec<Part> = parts.filter(|part| part.figures.failures > 0).collect();
    parts.sort_by(|a, b| b.harm().total_cmp(&a.harm()));
    let scale = 100.0 / parts::harm_of(&campaign.summary);
    let groups = parts.iter().take(BARS).map(|part| {
        let harm = part.figures.harm(part.sites).times(scale);
        (part.name.to_owned(), [(harm.value, harm.interval)])
    });
    let (title, axis) = (title.to_owned(), "part of all failures (%)".to_owned());
    (!parts.is_empty()).then(|| Bars { title, axis, keys: [""], groups: groups.collect() })
}

fn latency(campaign: &Campaign) -> Option<Markup> {
    let histogram = |(name, latency): (&str, &Latency)| {
        let groups = latency.histogram.iter().take(ROWS).map(|bin| {
            let [from, to] = [bin.from, bin.to].map(|cycles| grouped(cycles.into()));
            let range = if from == to { from } else { format!("{from} to {to}") };
            (range, [(bin.injections as f64, None)])
        });
        let (title, axis) = (format!("Cycles until {name}"), "injections".to_owned());
        Bars { title, axis, keys: [""], groups: groups.collect() }
    };
    let tables = [outcomes::latencies(campaign)?].into_iter().chain(outcomes::alarms(campaign));
    Some(html! {
        div.pair {
            @for latency in outcomes::latencies_of(&campaign.summary) {
                @let bars = histogram(latency);
                (chart(|it| bars.svg(it), HALF, ""))
            }
        }
        (shown(tables))
    })
}
