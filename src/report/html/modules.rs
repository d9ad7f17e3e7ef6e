//! The treemap of a design's modules.

use maud::{Markup, html};
use rustc_hash::FxHashMap;

use super::parts::{BARS, ROWS, WIDE, folded, heat, heat_legend, name};
use crate::analysis::result::{Analysis, Interval, Levels, Module, Sequential};
use crate::report::analysis::{cycles, groups, rates};
use crate::report::figures::{clipped, count, figure, percent};
use crate::report::plot::{CHARACTER, Tile, rounded, squarify};

/// Modules that would get less area than this share one tile, which bounds the number of tiles.
const LEAST_AREA: f64 = 400.0;
/// The pixels that a module keeps for its name above its parts, and around them.
const BAND: f64 = 20.0;
const MARGIN: f64 = 3.0;

/// The figures of a tile, which give it its area and its shade.
#[derive(Clone, Copy)]
struct TileFigures {
    /// The total rate if there is one, and else the gates' total. In a multi-cycle run it counts
    /// failures alone.
    size: f64,
    interval: Option<Interval>,
    exposed: f64,
    observed: f64,
    gates: usize,
}

/// The rate of failures if there is one, and else the gates' total of them.
fn failures(totals: Sequential) -> (f64, Option<Interval>) {
    match totals.failure_rates {
        Some(rates) => (rates.fit.total, rates.fit_intervals.map(|i| i.total)),
        None => (totals.gates.failure, totals.intervals.map(|i| i.gates.failure)),
    }
}

impl TileFigures {
    fn of_module(module: &Module) -> Self {
        let (size, interval) = match (module.sequential, module.rates) {
            (Some(totals), _) => failures(totals),
            (None, Some(rates)) => (rates.fit.total, rates.fit_intervals.map(|i| i.total)),
            (None, None) => (module.totals.observed, module.intervals.map(|i| i.observed)),
        };
        let Levels { exposed, observed, .. } = module.totals;
        Self { size, interval, exposed, observed, gates: module.gates }
    }

    /// The class of its tile. One without gates has no shade.
    fn shade(self) -> String {
        match self.gates > 0 && self.exposed > 1e-9 {
            true => format!("heat{}", heat(self.observed / self.exposed)),
            false => "frame".to_owned(),
        }
    }

    fn less(self, part: Self) -> Self {
        Self {
            size: self.size - part.size,
            interval: None,
            exposed: self.exposed - part.exposed,
            observed: self.observed - part.observed,
            gates: self.gates.saturating_sub(part.gates),
        }
    }
}

/// Which part of a module a tile stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum TileRole {
    Whole,
    /// The whole, as the frame around the tiles of its parts.
    Frame,
    /// Its own logic, and the instances in it that are too small for a tile.
    Rest,
}

struct Treemap<'a> {
    /// The modules by the path of their parent, which is empty for the top.
    children: FxHashMap<&'a str, Vec<&'a Module>>,
    whole: TileFigures,
    unit: &'static str,
}

pub fn chapter(analysis: &Analysis) -> Option<Markup> {
    let tables =
        [groups::modules, cycles::modules, rates::modules].map(|table| table(analysis, ROWS));
    tables[0].as_ref()?;
    let Levels { exposed, observed, .. } = analysis.totals;
    let (unit, what) = match (analysis.fit, analysis.sequential) {
        (Some(_), Some(_)) => (" FIT", "rate of failures"),
        (Some(_), None) => (" FIT", "total rate"),
        (None, Some(_)) => (" failing", "gates' total of failures"),
        (None, None) => (" observed", "gates' observed total"),
    };
    let size = analysis.fit.map_or(observed, |fit| fit.total);
    let interval = analysis.intervals.as_ref().map(|i| i.fit.map_or(i.observed, |fit| fit.total));
    let (size, interval) = analysis.sequential.map_or((size, interval), failures);
    let whole = TileFigures { size, interval, exposed, observed, gates: analysis.design.gates };
    let map = Treemap { children: children(&analysis.modules), whole, unit };
    let height = (120.0 + 20.0 * analysis.modules.len() as f64).min(420.0);
    let room = Tile { x: 0.0, y: 0.0, width: WIDE, height };
    Some(html! {
        @if size > 0.0 {
            figure {
                svg.treemap role="img" aria-label="Treemap of the modules" width=(WIDE)
                    height=(height) viewBox={"0 0 " (WIDE) " " (height)} {
                    (map.inside("", whole, room))
                }
                (heat_legend("share of its gates' flips that are observed"))
                figcaption {
                    "A tile's area is its share of the " (what) " ("
                    (if interval.is_some() { "sampled" } else { "exact" }) "). "
                    @if analysis.fit.is_some() { "A grey one has only registers. " }
                    span.screen { "Point at one for its figures, and click it to list its gates." }
                }
            }
        }
        (folded(tables.into_iter().flatten(), BARS))
    })
}

/// An escaped name may hold a slash, so the parent is the longest prefix that is a module's path.
fn children(modules: &[Module]) -> FxHashMap<&str, Vec<&Module>> {
    let mut children: FxHashMap<&str, Vec<&Module>> =
        modules.iter().map(|module| (&*module.path, Vec::new())).collect();
    for module in modules.iter().filter(|module| !module.path.is_empty()) {
        let mut prefixes = module.path.rmatch_indices('/').map(|(at, _)| &module.path[..at]);
        let parent = prefixes.find(|prefix| children.contains_key(prefix)).unwrap_or("");
        children.entry(parent).or_default().push(module);
    }
    children
}

impl Treemap<'_> {
    /// The parts of the module at `path`: the instances in it, and the rest.
    fn inside(&self, path: &str, all: TileFigures, room: Tile) -> Markup {
        let is_visible = |amount: TileFigures| amount.size / all.size * room.area() >= LEAST_AREA;
        let children = self.children.get(path).into_iter().flatten();
        let children = children.map(|&module| (Some(module), TileFigures::of_module(module)));
        let (mut parts, small): (Vec<_>, Vec<_>) = children.partition(|part| is_visible(part.1));
        parts.truncate((room.area() / LEAST_AREA) as usize);
        let rest = parts.iter().fold(all, |rest, part| rest.less(part.1));
        let own = small.iter().fold(rest, |own, part| own.less(part.1));
        let is_some = |amount: TileFigures| amount.size > 1e-6 * all.size;
        let rest_name = match (is_some(own), small.iter().filter(|part| part.1.size > 0.0).count())
        {
            (_, 0) => "own logic".to_owned(),
            (true, small) => format!("own logic and {}", count(small, "small instance")),
            (false, small) => count(small, "small instance"),
        };
        parts.extend(is_some(rest).then_some((None, rest)));
        parts.sort_by(|a, b| b.1.size.total_cmp(&a.1.size));
        let sizes: Vec<f64> = parts.iter().map(|part| part.1.size).collect();
        html! {
            @for (&(module, amount), tile) in parts.iter().zip(squarify(&sizes, room)) {
                @match module {
                    Some(module) => (self.module(module, path, amount, tile)),
                    None => (self.tile(path, &rest_name, &rest_name, amount, tile, TileRole::Rest)),
                }
            }
        }
    }

    fn module(&self, module: &Module, parent: &str, amount: TileFigures, tile: Tile) -> Markup {
        let path = &*module.path;
        let label = path[parent.len()..].trim_start_matches('/');
        let room = Tile {
            x: tile.x + MARGIN,
            y: tile.y + BAND,
            width: tile.width - 2.0 * MARGIN,
            height: tile.height - BAND - MARGIN,
        };
        let is_open = room.width >= 80.0 && room.height >= 30.0 && !self.children[path].is_empty();
        let title = format!("{} ({})", name(path), name(&module.module));
        html! {
            (self.tile(path, label, &title, amount, tile, if is_open { TileRole::Frame } else { TileRole::Whole }))
            @if is_open { (self.inside(path, amount, room)) }
        }
    }

    fn tile(
        &self,
        path: &str,
        label: &str,
        title: &str,
        amount: TileFigures,
        tile: Tile,
        part: TileRole,
    ) -> Markup {
        let share = percent(amount.size, self.whole.size);
        let room = ((tile.width - 10.0) / CHARACTER) as usize;
        let (class, lines) = match part {
            TileRole::Frame => (
                "frame".to_owned(),
                vec![format!("{} · {share}", clipped(label, room.saturating_sub(8)))],
            ),
            TileRole::Rest if label.len() > room => {
                (amount.shade(), vec!["rest".into(), share.clone()])
            }
            _ => (amount.shade(), vec![clipped(label, room), share.clone()]),
        };
        let fitting = if room >= 5 { ((tile.height - 3.0) / 16.0) as usize } else { 0 };
        // The rest of a module has no interval of its own to show.
        let size = match amount.interval.is_none() && self.whole.interval.is_some() {
            true => String::new(),
            false => format!("{}{}, ", figure(amount.size, amount.interval), self.unit),
        };
        let [x, y, width, height] = [tile.x, tile.y, tile.width, tile.height].map(rounded);
        html! {
            g class=(class) data-path=(name(path)) data-rest=[(part == TileRole::Rest).then_some(label)] {
                title { (title) "\n" (size) (share) " of the total; " (count(amount.gates, "gate")) }
                rect x=(x) y=(y) width=(width) height=(height) {}
                @for (at, line) in lines.iter().take(fitting).enumerate() {
                    text x=(rounded(x + 6.0)) y=(rounded(y + 15.0 + 16.0 * at as f64)) { (line) }
                }
            }
        }
    }
}
