//! The report of `check`.

use std::io::{self, Write};

use super::csv::{csv_text, write_csv};
use super::document::{Document, Fact, ReportTable, Section};
use super::figures::{change, count};
use super::format::impl_report;
use super::html::check_html;
use super::json;
use super::opening::{NAMED, Opening};
use crate::base::units::{grouped, significant};
use crate::verify::result::{Cause, Effect, LutBits, Pair, Point, WeakPoints};
use crate::{Opt, message};

/// The most rows of a table in the text. More points than that are given by groups.
const ROWS: usize = 30;

impl_report!(WeakPoints, |report, out, _| {
    Text => document(report).write_text(out),
    Json => json(out, report),
    Csv => weak_points_csv(out, report),
    Html => check_html(out, report),
});

fn row(point: &Point) -> [&str; 6] {
    let [instance, cell] =
        [point.instance.as_deref(), point.cell.as_deref()].map(Option::unwrap_or_default);
    [
        &point.net,
        point.kind,
        point.effect.into(),
        instance,
        cell,
        if point.allowed { "yes" } else { "no" },
    ]
}

/// What was checked.
pub fn design(WeakPoints { design, sites, cycles, .. }: &WeakPoints) -> Fact {
    let sites = count(*sites, "site");
    Fact::new(
        "Design",
        format!("{design}: {sites}, each upset once and followed for {cycles} cycles"),
    )
}

pub fn opening(report: &WeakPoints) -> Opening {
    let proof = "a safe site is proved so for one upset, in every state in which copies are equal";
    let mut trust = vec![proof.to_owned()];
    trust.extend(report.luts.as_ref().map(|luts| luts.caveat.to_owned()));
    trust.extend(report.notes.iter().cloned());
    let (answer, warnings) = (answer(report), report.warnings.clone());
    Opening { answer, warnings, trust, next: next(report), ..Opening::default() }
}

fn next(report: &WeakPoints) -> Vec<String> {
    let mut groups = Vec::from_iter(report.groups.iter().filter(|group| !group.allowed));
    groups.sort_by_key(|group| std::cmp::Reverse(group.points));
    let mut lines = Vec::from_iter(groups.iter().take(NAMED).enumerate().map(|(rank, group)| {
        let module = if group.module.is_empty() { &report.design } else { &group.module };
        let (lead, points) =
            (if rank == 0 { "fix first" } else { "then" }, count(group.points, "point"));
        format!("{lead} {points} in `{module}`: {}", meaning(group.cause))
    }));
    if !groups.is_empty() {
        lines.push(
            message!["accept those that have to stay with ", Opt::Allow.with("PATTERN")].stored(),
        );
    }
    let tables = report.luts.iter().flat_map(|luts| &luts.tables);
    lines.extend(tables.into_iter().find(|table| !table.allowed).map(|table| {
        format!("triplicate or scrub the LUTs with critical bits, such as `{}`", table.instance)
    }));
    lines.extend(match (&report.pairs, &report.spread) {
        (_, Some(_)) => Some("route the new DEF, and check its timing".to_owned()),
        (Some(pairs), None) if !pairs.is_empty() => {
            Some(message!["part the pairs with ", Opt::Spread.with("OUT.def")].stored())
        }
        (None, None) if lines.is_empty() => {
            let flags = vec![Opt::Def.with("FILE"), Opt::Lef.with("FILE"), Opt::Reach.with("5um")];
            Some(
                message![
                    "once it is placed, check what one particle upsets together, with ",
                    flags
                ]
                .stored(),
            )
        }
        _ => lines.is_empty().then(|| "nothing is left to fix".to_owned()),
    });
    lines
}

fn answer(report: &WeakPoints) -> Vec<String> {
    let WeakPoints { points, safe, .. } = report;
    let open = |undecided: usize| {
        let why =
            message!["for want of a higher ", Opt::Effort, ", or before a loop or a pulsed latch"];
        if undecided > 0 {
            format!("; {undecided} undecided, {}", why.stored())
        } else {
            String::new()
        }
    };
    let undecided = points.iter().filter(|point| point.effect == Effect::Undecided).count();
    let found = count(points.len() - undecided, "single point");
    let result =
        format!("{found} of failure; {} proved safe{}", count(*safe, "site"), open(undecided));
    let mut lines = vec![result];
    let allowed = points.iter().filter(|point| point.allowed).count();
    lines.extend(
        (allowed > 0).then(|| format!("of those points, {} are allowed", grouped(allowed as u64))),
    );
    if let Some(LutBits { bits, critical, undecided, .. }) = report.luts {
        let [all, harmful, safe] =
            [bits, critical, bits - critical - undecided].map(|it| grouped(it as u64));
        let open = if undecided > 0 { format!("; {undecided} undecided") } else { String::new() };
        let figures = format!(
            "of {all} bits in the tables of LUTs, {harmful} are critical, and {safe} are proved safe{open}"
        );
        lines.push(figures);
    }
    if let (Some(pairs), Some(near), Some(reach)) =
        (&report.pairs, report.pairs_in_reach, report.reach_um)
    {
        let undecided = pairs.iter().filter(|pair| pair.effect == Effect::Undecided).count();
        let [fatal, safe] =
            [pairs.len() - undecided, near - pairs.len()].map(|it| grouped(it as u64));
        let near = count(near, "pair");
        let found = format!("{fatal} can fail together, and {safe} are proved safe");
        lines
            .push(format!("of {near} of safe cells within {reach} µm, {found}{}", open(undecided)));
    }
    if let Some(spread) = &report.spread {
        let [mean, most] =
            [spread.mean_shift_um, spread.most_shift_um].map(|it| significant(it, 3));
        let [before, after] = [spread.wires_before_um, spread.wires_after_um];
        let left = if spread.left.is_empty() {
            "no pair".to_owned()
        } else {
            count(spread.left.len(), "pair")
        };
        lines.extend([
            format!(
                "the new DEF has {left}; {} moved, by {mean} µm on average and {most} µm at most",
                count(spread.moved, "cell")
            ),
            format!(
                "its wires are about {} µm long, against {} µm ({})",
                grouped(after as u64),
                grouped(before as u64),
                change(before, after)
            ),
        ]);
    }
    lines
}

fn first_of(name: &str, table: ReportTable, all: usize) -> Option<Section> {
    let shown = table.rows.len();
    let more = (shown < all).then(|| {
        format!("These are the first {shown} of {}. The JSON has all.", grouped(all as u64))
    });
    (all > 0).then(|| Section::new(name, table).with_remarks(more))
}

pub fn points(report: &WeakPoints, title: &str, most: usize) -> Option<Section> {
    let headings = ["<net", "<kind", "<reaches", "<instance", "<cell", "<allowed"];
    let shown = headings.len() - usize::from(!report.points.iter().any(|point| point.allowed));
    let row = |point: &Point| row(point)[..shown].iter().map(|&text| text.to_owned()).collect();
    first_of(
        title,
        ReportTable::new(&headings[..shown], report.points.iter().take(most).map(row)),
        report.points.len(),
    )
}

fn meaning(cause: Cause) -> &'static str {
    match cause {
        Cause::Unprotected => "a register without copies, or logic that feeds one",
        Cause::Unvoted => "logic with no voter between it and an output, such as a last voter",
        Cause::Shared => "logic that feeds several copies of one bit",
        Cause::Unrepaired => "it spoils one copy, and no vote puts that right in time",
        Cause::Control => "it drives the clock or the reset of registers that no vote makes up for",
        Cause::Undecided => "nothing is proved of it",
    }
}

pub fn groups(report: &WeakPoints, most: usize) -> Option<Section> {
    let shown = || report.groups.iter().take(most);
    let allowed = shown().any(|group| group.allowed).then_some("<allowed");
    let rows = shown().map(|group| {
        let module = if group.module.is_empty() { &report.design } else { &group.module };
        let [points, registers] = [group.points, group.registers].map(|it| grouped(it as u64));
        let allowed = if group.allowed { "yes" } else { "no" };
        [
            module,
            <&str>::from(group.cause),
            &points,
            &registers,
            allowed,
            &group.examples.join(", "),
        ]
        .map(str::to_owned)
    });
    let headings = [
        Some("<module"),
        Some("<cause"),
        Some("points"),
        Some("registers"),
        allowed,
        Some("<such as"),
    ];
    let causes = indexmap::IndexSet::<_>::from_iter(shown().map(|group| group.cause));
    let section = first_of(
        "Points by module and cause",
        ReportTable::with_optional_columns(headings, rows),
        report.groups.len(),
    )?;
    Some(section.with_remarks(
        causes.into_iter().map(|cause| format!("`{}`: {}.", <&str>::from(cause), meaning(cause))),
    ))
}

pub fn pairs(report: &WeakPoints, most: usize) -> impl Iterator<Item = Section> {
    let row = |pair: &Pair| {
        vec![
            pair.a.clone(),
            pair.b.clone(),
            format!("{:.2}", pair.distance_um),
            <&str>::from(pair.effect).to_owned(),
        ]
    };
    let lists = [
        ("Pairs", report.pairs.as_ref()),
        ("Pairs that could not be parted", report.spread.as_ref().map(|it| &it.left)),
    ];
    lists.into_iter().filter_map(move |(title, pairs)| {
        first_of(
            title,
            ReportTable::new(
                &["<cell", "<and", "µm apart", "<reaches"],
                pairs?.iter().take(most).map(row),
            ),
            pairs?.len(),
        )
    })
}

/// The critical bits of the LUTs' tables, by module and by LUT.
pub fn luts(report: &WeakPoints, most: usize) -> impl Iterator<Item = Section> {
    report.luts.iter().flat_map(move |luts| {
        let number = |count: usize| grouped(count as u64);
        let modules = luts.modules.iter().take(most).map(|row| {
            let module = if row.module.is_empty() { &report.design } else { &row.module };
            [module.clone()]
                .into_iter()
                .chain([row.tables, row.bits, row.critical, row.undecided].map(number))
                .collect()
        });
        let tables = luts.tables.iter().take(most).map(|row| {
            let [bits, critical] = [row.bits, row.critical.len()].map(number);
            let [effect, allowed] =
                [row.effect.into(), if row.allowed { "yes" } else { "no" }].map(str::to_owned);
            vec![
                format!("{}/{}", row.instance, row.table),
                row.cell.clone(),
                bits,
                critical,
                effect,
                allowed,
            ]
        });
        let modules =
            ReportTable::new(&["<module", "tables", "bits", "critical", "undecided"], modules);
        let tables = ReportTable::new(
            &["<table", "<cell", "bits", "critical", "<reaches", "<allowed"],
            tables,
        );
        let modules = first_of("Bits of LUTs by module", modules, luts.modules.len());
        let all = modules.into_iter().chain(first_of(
            "LUTs with critical bits",
            tables,
            luts.tables.len(),
        ));
        all.map(|section| section.with_remarks([format!("Mind that {}.", luts.caveat)]))
    })
}

fn document(report: &WeakPoints) -> Document {
    let listed =
        if report.points.len() > ROWS { groups(report, ROWS) } else { points(report, "", ROWS) };
    let sections = listed.into_iter().chain(luts(report, ROWS / 3)).chain(pairs(report, ROWS / 3));
    Document::new([design(report)], sections).after(opening(report))
}

/// A bit of a LUT is a row of the kind `lut`, and a pair is one of the kind `pair`, with its cells as `instance` and `partner`.
fn weak_points_csv(out: &mut impl Write, report: &WeakPoints) -> io::Result<()> {
    let headings = [
        "net",
        "kind",
        "effect",
        "instance",
        "cell",
        "allowed",
        "cause",
        "module",
        "partner",
        "distance_um",
    ];
    let text = |text: &str| csv_text(text).into_owned();
    let points = report.points.iter().map(|point| {
        let [a, b, c, d, e, f] = row(point);
        [a, b, c, d, e, f, point.cause.into(), &point.module, "", ""].map(text)
    });
    let pairs = report.pairs.iter().flatten();
    let pairs = pairs.map(|it| {
        ["", "pair", it.effect.into(), &it.a, "", "no", "", "", &it.b, &it.distance_um.to_string()]
            .map(text)
    });
    let bits = report.luts.iter().flat_map(|luts| &luts.tables).flat_map(|it| {
        let harmful = it.critical.iter().map(|bit| (bit, it.effect));
        harmful.chain(it.undecided.iter().map(|bit| (bit, Effect::Undecided))).map(
            move |(bit, effect)| {
                let (name, allowed) = (
                    format!("{}/{}[{bit}]", it.instance, it.table),
                    if it.allowed { "yes" } else { "no" },
                );
                [
                    &name,
                    "lut",
                    effect.into(),
                    &it.instance,
                    &it.cell,
                    allowed,
                    "",
                    &it.module,
                    "",
                    "",
                ]
                .map(text)
            },
        )
    });
    write_csv(out, headings, points.chain(bits).chain(pairs))
}
