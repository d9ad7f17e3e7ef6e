//! Line plots in SVG, which stand alone as files or inside a page.

mod scale;

use std::fmt::Write;

use maud::{Markup, html};

use self::scale::Ruler;
pub use self::scale::Scale;
use crate::error::printable;

/// Okabe and Ito's colours, which stay apart under every common colour blindness. Yellow is left
/// out, as too faint on white.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
/// Lines differ in their dashes too, for print, and to show one that lies on another.
const DASHES: [&str; 4] = ["none", "8 5", "2 4", "10 4 2 4"];
/// A series of at most this many points has each marked.
const MARKED: usize = 30;

const WIDTH: f64 = 720.0;
const RIGHT: f64 = WIDTH - 36.0;
const TOP: f64 = 48.0;
const BOTTOM: f64 = 368.0;
const LEGEND: f64 = BOTTOM + 70.0;
const LINE: f64 = 20.0;
/// The mean width of a character.
const CHARACTER: f64 = 7.2;

pub struct Axis {
    /// With its unit.
    pub label: String,
    pub scale: Scale,
}

pub struct Series {
    pub name: String,
    /// Pairs of x and y. A point that has no place on the axes leaves a gap.
    pub points: Vec<[f64; 2]>,
}

pub struct Plot {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    /// With more than one, a legend names them.
    pub series: Vec<Series>,
}

impl Plot {
    pub fn svg(&self) -> Markup {
        let values = |axis: usize| self.series.iter().flat_map(|s| &s.points).map(move |p| p[axis]);
        let (x, y) =
            (Ruler::around(self.x.scale, values(0)), Ruler::around(self.y.scale, values(1)));
        let left = (44.0 + CHARACTER * y.label_length() as f64).round();
        let across = |share: f64| rounded(left + share * (RIGHT - left));
        let up = |share: f64| rounded(BOTTOM - share * (BOTTOM - TOP));
        let place = |point: &[f64; 2]| Some([across(x.place(point[0])?), up(y.place(point[1])?)]);
        let legend = if self.series.len() > 1 { &self.series[..] } else { &[] };
        let height = LEGEND + LINE * legend.len() as f64 - 6.0;
        html! {
            svg xmlns="http://www.w3.org/2000/svg" role="img" width=(WIDTH) height=(height)
                viewBox={"0 0 " (WIDTH) " " (height)} font-family="sans-serif" font-size="13"
                fill="#222" {
                title { (text(&self.title, usize::MAX)) }
                rect width="100%" height="100%" fill="#fff" {}
                text x=(left) y="28" font-size="15" font-weight="bold" { (text(&self.title, 68)) }
                @for (share, label) in x.ticks() {
                    line x1=(across(share)) x2=(across(share)) y1=(TOP) y2=(BOTTOM) stroke="#ddd" {}
                    text x=(across(share)) y=(BOTTOM + 21.0) text-anchor="middle" { (label) }
                }
                @for (share, label) in y.ticks() {
                    line x1=(left) x2=(RIGHT) y1=(up(share)) y2=(up(share)) stroke="#ddd" {}
                    text x=(left - 8.0) y=(rounded(up(share) + 4.0)) text-anchor="end" { (label) }
                }
                path d={"M" (left) " " (TOP) "V" (BOTTOM) "H" (RIGHT)} fill="none" stroke="#555" {}
                text x=(across(0.5)) y=(BOTTOM + 44.0) text-anchor="middle" {
                    (text(&self.x.label, 80))
                }
                text transform={"translate(20 " (up(0.5)) ") rotate(-90)"} text-anchor="middle" {
                    (text(&self.y.label, 52))
                }
                @for (index, series) in self.series.iter().enumerate() {
                    (curve(index, &series.points.iter().map(place).collect::<Vec<_>>()))
                }
                @for (index, series) in legend.iter().enumerate() {
                    @let at = LEGEND + LINE * index as f64;
                    (stroke(index, &format!("M{left} {}h34", at - 4.0)))
                    text x=(left + 42.0) y=(at) { (text(&series.name, 75)) }
                }
            }
        }
    }
}

fn curve(index: usize, points: &[Option<[f64; 2]>]) -> Markup {
    let mut path = String::new();
    for run in points.split(Option::is_none) {
        for (at, [x, y]) in run.iter().flatten().enumerate() {
            let _ = write!(path, "{}{x} {y}", if at == 0 { 'M' } else { 'L' });
        }
    }
    html! {
        (stroke(index, &path))
        @if points.len() <= MARKED {
            @for [x, y] in points.iter().flatten() {
                circle cx=(x) cy=(y) r="2.5" fill=(COLOURS[index % COLOURS.len()]) {}
            }
        }
    }
}

fn stroke(index: usize, path: &str) -> Markup {
    html! {
        path d=(path) fill="none" stroke=(COLOURS[index % COLOURS.len()]) stroke-width="2"
            stroke-linejoin="round" stroke-dasharray=(DASHES[index % DASHES.len()]) {}
    }
}

fn rounded(pixels: f64) -> f64 {
    (pixels * 10.0).round() / 10.0
}

/// `words` in at most `room` characters, without those that XML forbids.
fn text(words: &str, room: usize) -> String {
    let words = printable(words).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    match words.char_indices().nth(room) {
        Some((end, _)) => format!("{}…", &words[..end]),
        None => words,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn svg(name: &str, scale: Scale, points: &[[f64; 2]]) -> String {
        let axis = || Axis { label: name.to_owned(), scale };
        let series = || Series { name: name.to_owned(), points: points.to_vec() };
        let (title, series) = (name.to_owned(), vec![series(), series()]);
        Plot { title, x: axis(), y: axis(), series }.svg().into_string()
    }

    #[test]
    fn names_stay_text() {
        let svg = svg("<b>&\u{1}", Scale::Linear, &[[0.0, 1.0]]);
        assert!(!svg.contains("<b>") && !svg.contains('\u{1}'));
        assert_eq!(svg.matches("&lt;b&gt;&amp;").count(), 6);
    }

    #[test]
    fn a_log_scale_spaces_decades_evenly_and_leaves_a_gap_at_zero() {
        let points = [[1.0, 1e-4], [10.0, 1e-3], [100.0, 0.0], [1e3, 1e-1], [1e4, 1.0]];
        assert!(svg("", Scale::Log, &points).contains("\"M73 368L225.8 288M531.3 128L684 48\""));
    }

    #[test]
    fn any_values_get_a_few_ticks_and_a_place_inside() {
        let ends = [0.0, 5e-324, 1e-300, 1e-25, 1.0 - 1e-16, 1.0, 1.0 + 1e-8, 7.0, 1e200];
        for scale in [Scale::Linear, Scale::Log] {
            for pair in ends.iter().flat_map(|&low| ends.map(|high| [low, high])) {
                let ruler = Ruler::around(scale, pair.into_iter());
                assert!((2..=11).contains(&ruler.ticks().count()), "{pair:?}");
                let mut places = pair.iter().filter_map(|&value| ruler.place(value));
                assert!(places.all(|place| (-1e-5..1.00001).contains(&place)), "{pair:?}");
            }
        }
    }
}
