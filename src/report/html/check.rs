//! The page of a check, with its map of the die.

use std::fmt::Write as _;
use std::io::{self, Write};

use maud::{Markup, html};

use super::page::{Chapter, Page};
use super::parts::{Card, ROWS, name, picture, shown};
use crate::analysis::result::FileDigest;
use crate::base::units::{grouped, significant};
use crate::report::weak_points as report;
use crate::verify::result::{DieMap, Pair, WeakPoints};

/// The most cells and pairs that the map draws, and the pairs that have their names on it.
const MOST_CELLS: usize = 50_000;
const MOST_PAIRS: usize = 20_000;
const MOST_NAMED: usize = 2000;

pub fn check_html(out: &mut impl Write, found: &WeakPoints) -> io::Result<()> {
    let files = Vec::from_iter(found.files.iter().cloned().map(FileDigest::of));
    let number = |count: usize| grouped(count as u64);
    let open = found.points.iter().filter(|point| !point.allowed).count();
    let mut cards = vec![
        Card::new(
            "Single points",
            number(open),
            format!("and {} that are allowed", number(found.points.len() - open)),
        ),
        Card::new("Safe sites", number(found.safe), format!("of {}; proved", number(found.sites))),
    ];
    let reach = found.reach_um.unwrap_or_default();
    cards.extend(found.pairs.iter().map(|it| {
        Card::new("Pairs", number(it.len()), format!("within {reach} µm, and not proved safe"))
    }));
    let points = [report::groups(found, ROWS), report::points(found, "Each point", ROWS)];
    let mut chapters = Vec::from_iter(
        (!found.points.is_empty())
            .then(|| Chapter::new("points", "Single points", shown(points.into_iter().flatten()))),
    );
    chapters.extend(
        found
            .luts
            .as_ref()
            .map(|_| Chapter::new("luts", "Bits of LUTs", shown(report::luts(found, ROWS)))),
    );
    if let Some((map, pairs)) = found.map.as_ref().zip(found.pairs.as_ref()) {
        chapters.push(Chapter::new(
            "pairs",
            "Placement",
            html! { (die(map, pairs)) (shown(report::pairs(found, ROWS))) },
        ));
    }
    Page {
        kind: "Check",
        design: &found.design,
        opening: report::opening(found),
        cards,
        facts: vec![report::design(found)],
        chapters,
        notes: Vec::new(),
        files: files.iter().collect(),
        version: found.version,
    }
    .write(out)
}

fn die(DieMap { die: [left, bottom, right, top], cells }: &DieMap, pairs: &[Pair]) -> Markup {
    let mut kinds = Vec::from_iter(cells.iter().map(|cell| usize::from(cell.1)));
    pairs.iter().flat_map(|pair| pair.cells).for_each(|cell| kinds[cell] = 2);
    let outlines = [0, 1, 2].map(|kind| {
        let (mut path, all) =
            (String::new(), cells.iter().zip(&kinds).filter(|cell| *cell.1 == kind));
        for (([x, low, end, y], _), _) in all.take(MOST_CELLS) {
            _ = write!(
                path,
                "M{:.2} {:.2}h{:.2}v{:.2}H{:.2}z",
                x - left,
                top - y,
                end - x,
                y - low,
                x - left
            );
        }
        path
    });
    let middle = |cell: usize| {
        let [x, low, end, y] = cells[cell].0;
        format!("{:.2} {:.2}", (x + end) / 2.0 - left, top - (low + y) / 2.0)
    };
    let line = |pair: &Pair| format!("M{}L{}", middle(pair.cells[0]), middle(pair.cells[1]));
    let [width, height] = [right - left, top - bottom].map(|side| significant(side.max(1.0), 6));
    let svg = html! {
        svg.die role="img" aria-label="The die, with its pairs" viewBox={"0 0 " (width) " " (height)} {
            rect width=(width) height=(height) {}
            @for (class, path) in ["safe", "weak", "paired"].into_iter().zip(outlines) { path class=(class) d=(path) {} }
            path.link d=(pairs.iter().take(MOST_PAIRS).skip(MOST_NAMED).map(line).collect::<String>()) {}
            @for pair in pairs.iter().take(MOST_NAMED) {
                path.link d=(line(pair)) { title { (name(&pair.a)) " and " (name(&pair.b)) ", " (format!("{:.2}", pair.distance_um)) " µm" } }
            }
        }
    };
    let is_cut = pairs.len() > MOST_PAIRS || cells.len() > MOST_CELLS;
    let caption = format!(
        "The die, {width} by {height} µm. A line joins the two orange cells of a pair. Single points of failure are purple.{}",
        if is_cut { " Not all are drawn." } else { "" }
    );
    picture(&svg, &caption)
}
