//! Plots in SVG, which stand alone as files or go inside a page.
//!
//! `lines` and `bars` draw the two kinds of plot, on axes from `scale`. `treemap` lays out tiles.

mod bars;
mod lines;
mod scale;
mod treemap;

use maud::{Markup, html};

pub use self::bars::Bars;
pub use self::lines::{Axis, Plot, Series, Style};
pub use self::scale::Scale;
pub use self::treemap::{Tile, squarify};
use super::figures::clipped;

/// The mean width of a character, in pixels.
pub const CHARACTER: f64 = 7.2;
const GRID: &str = "#e3e6ea";
const FRAME: &str = "#59636e";
/// The distance between two rows of a legend.
const LINE: f64 = 20.0;

/// A plot that is narrower than this is laid out for a telephone.
const NARROW: f64 = 400.0;

pub fn rounded(pixels: f64) -> f64 {
    (pixels * 10.0).round() / 10.0
}

/// The outer element, with the title that a screen reader gives and the plot shows.
fn canvas(title: &str, width: f64, height: f64, content: Markup) -> Markup {
    let room = (width / 8.2) as usize;
    let spaces = title.char_indices().take(room).filter(|&(_, c)| c == ' ');
    let fold = spaces.last().filter(|_| width < NARROW && title.chars().count() > room);
    let (first, second) = title.split_at(fold.map_or(title.len(), |(at, _)| at));
    let top = if fold.is_some() { -LINE } else { 0.0 };
    html! {
        svg xmlns="http://www.w3.org/2000/svg" role="img" width=(width) height=(height - top)
            viewBox={"0 " (top) " " (width) " " (height - top)} font-family="sans-serif" font-size="13"
            fill="#1f2328" {
            title { (clipped(title, 300)) }
            rect width="100%" height="100%" fill="#fff" {}
            @for (y, line) in [(22.0 + top, first), (22.0, second.trim())] {
                @if !line.is_empty() {
                    text x="2" y=(y) font-size="14" font-weight="bold" { (clipped(line, room)) }
                }
            }
            (content)
        }
    }
}

/// Where the label of the axis from `left` to `right` has its middle.
fn axis_middle([left, right]: [f64; 2], width: f64) -> f64 {
    rounded(if width < NARROW { width / 2.0 } else { (left + right) / 2.0 })
}

/// A legend in rows from `left` to `right`, the first at `top`, and the height that it takes. Each
/// key is drawn in 30 units from the origin, which is at half the height of its name.
fn legend(entries: Vec<(&str, Markup)>, [left, right]: [f64; 2], top: f64) -> (Markup, f64) {
    let (mut x, mut y) = (left, top);
    let placed = entries.into_iter().map(|(name, key)| {
        let name = clipped(name, ((right - left - 40.0) / CHARACTER) as usize);
        let width = 56.0 + CHARACTER * name.chars().count() as f64;
        if x > left && x + width > right + 30.0 {
            (x, y) = (left, y + LINE);
        }
        x += width;
        html! {
            g transform={"translate(" (rounded(x - width)) " " (y) ")"} {
                (key)
                text x="36" y="4.5" { (name) }
            }
        }
    });
    let placed: Vec<Markup> = placed.collect();
    let height = if placed.is_empty() { 0.0 } else { y - top + LINE };
    (html! { @for entry in placed { (entry) } }, height)
}
