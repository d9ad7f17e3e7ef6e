//! The treemap of a design's modules.

use maud::{Markup, html};
use rustc_hash::FxHashMap;

use super::parts::{BARS, ROWS, WIDE, at_each_width, folded, heat, heat_legend, name};
use crate::analysis::result::{Analysis, Interval, Levels, Module, Sequential};
use crate::report::analysis::{cycles, groups, rates};
use crate::report::figures::{count, figure, percent};
use crate::report::plot::{Tile, rounded, squarify};

/// Modules that would get less area than this share one tile, which bounds the number of tiles.
const LEAST_AREA: f64 = 2000.0;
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
    children: &'a FxHashMap<&'a str, Vec<&'a Module>>,
    whole: TileFigures,
    unit: &'static str,
    width: f64,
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
    let (children, height) =
        (children(&analysis.modules), (120.0 + 20.0 * analysis.modules.len() as f64).min(420.0));
    let draw = |width| {
        let map = Treemap { children: &children, whole, unit, width };
        html! {
            div.treemap role="group" aria-label="Treemap of the modules" style={"height:" (height) "px"} {
                (map.inside("", whole, Tile { x: 0.0, y: 0.0, width, height }))
            }
        }
    };
    Some(html! {
        @if size > 0.0 {
            figure {
                (at_each_width(draw, WIDE))
                p #tile.remark.screen aria-hidden="true" { "Point at a tile, or reach it with Tab, for its figures. Choose it to list its gates." }
                (heat_legend("share of its gates' flips that are observed"))
                figcaption {
                    "A tile's area is its share of the " (what) " ("
                    (if interval.is_some() { "sampled" } else { "exact" }) "). "
                    @if analysis.fit.is_some() { "A grey one has only registers. " }
                }
            }
        }
        (folded(tables.into_iter().flatten(), BARS))
    })
}

fn children(modules: &[Module]) -> FxHashMap<&str, Vec<&Module>> {
    let mut children: FxHashMap<&str, Vec<&Module>> =
        modules.iter().map(|module| (&*module.path, Vec::new())).collect();
    for module in modules.iter().filter(|module| !module.path.is_empty()) {
        let parent = groups::parent_of(&module.path, |path| children.contains_key(path));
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
        let outer = if path.is_empty() { "the top module".to_owned() } else { name(path) };
        let sizes: Vec<f64> = parts.iter().map(|part| part.1.size).collect();
        html! {
            @for (&(module, amount), tile) in parts.iter().zip(squarify(&sizes, room)) {
                @match module {
                    Some(module) => (self.module(module, path, amount, tile)),
                    None => (self.tile(path, &rest_name, &outer, amount, tile, TileRole::Rest)),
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
        let shade = if part == TileRole::Frame { "frame".to_owned() } else { amount.shade() };
        let has_one_line = part == TileRole::Frame || tile.height < 2.0 * BAND;
        // The rest of a module has no interval of its own to show.
        let size = match amount.interval.is_none() && self.whole.interval.is_some() {
            true => String::new(),
            false => format!("{}{}, ", figure(amount.size, amount.interval), self.unit),
        };
        let [x, width] = [tile.x, tile.width].map(|it| 100.0 * it / self.width);
        let place = format!(
            "left:{x:.2}%;top:{}px;width:{width:.2}%;height:{}px",
            rounded(tile.y),
            rounded(tile.height)
        );
        let gates = count(amount.gates, "gate");
        let about = format!("{} {share} of the total: {size}{gates}, in {title}", name(label));
        html! {
            button.(shade).line[has_one_line] type="button" style=(place) title=(about) aria-label=(about)
                data-path=(name(path)) data-rest=[(part == TileRole::Rest).then_some(label)] {
                b { (name(label)) } " " span { (share) }
            }
        }
    }
}
