//! Lines and points against two axes.

use std::fmt::Write;

use maud::{Markup, html};

use super::scale::{Ruler, Scale};
use super::{CHARACTER, FRAME, GRID, axis_middle, canvas, legend, rounded};
use crate::analysis::result::Interval;
use crate::report::figures::clipped;

/// Okabe and Ito's colours, which stay apart under every common colour blindness. Yellow is left
/// out, as too faint on white.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
/// Lines differ in their dashes too, for print, and to show one that lies on another.
const DASHES: [&str; 4] = ["none", "8 5", "2 4", "10 4 2 4"];
/// A series of at most this many points has each marked.
const MARKED: usize = 30;

const FAINT: &str = "#a9b1ba";
const TOP: f64 = 44.0;

pub struct Axis {
    /// The quantity, with its unit.
    pub label: String,
    pub scale: Scale,
}

impl Axis {
    pub fn new(label: impl Into<String>, scale: Scale) -> Self {
        Self { label: label.into(), scale }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Line,
    Dots,
    /// For points that must be told from the dots without colour.
    Squares,
    /// Small grey points, as a background to the others.
    FaintDots,
    /// A grey line to measure the others against.
    Guide,
    /// Circles around points of other series.
    Rings,
}

pub struct Series {
    name: String,
    style: Style,
    /// Pairs of x and y, with the interval of y. A point with no place on the axes leaves a gap.
    points: Vec<([f64; 2], Option<Interval>)>,
    /// Words beside the first points.
    labels: Vec<String>,
}

impl Series {
    pub fn new(
        name: impl Into<String>,
        style: Style,
        points: impl IntoIterator<Item = ([f64; 2], Option<Interval>)>,
    ) -> Self {
        Self { name: name.into(), style, points: points.into_iter().collect(), labels: Vec::new() }
    }

    pub fn labelled(self, labels: impl IntoIterator<Item = String>) -> Self {
        Self { labels: labels.into_iter().collect(), ..self }
    }
}

pub struct Plot {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    /// If there are several, a legend lists those that have a name.
    pub series: Vec<Series>,
}

impl Plot {
    pub fn svg(&self, width: f64) -> Markup {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let x = Ruler::around(self.x.scale, points().map(|(at, _)| at[0]));
        let heights = points().flat_map(|&(at, ends)| ends.into_iter().flatten().chain([at[1]]));
        let y = Ruler::around(self.y.scale, heights);
        let (left, right) = ((40.0 + CHARACTER * y.label_length() as f64).round(), width - 30.0);
        let bottom = TOP + (0.47 * width).clamp(240.0, 320.0).round();
        let across = |share: f64| rounded(left + share * (right - left));
        let up = |share: f64| rounded(bottom - share * (bottom - TOP));
        let place = |[at_x, at_y]: [f64; 2]| Some([across(x.place(at_x)?), up(y.place(at_y)?)]);
        let pens = self.pens();
        let named = self.series.iter().zip(&pens).filter(|(series, _)| !series.name.is_empty());
        let keys = named.filter(|_| self.series.len() > 1).map(|(s, pen)| (&*s.name, pen.key()));
        let (legend, room) = legend(keys.collect(), [left, right], bottom + 66.0);
        let content = html! {
            @for (share, label) in x.ticks_along(right - left) {
                line x1=(across(share)) x2=(across(share)) y1=(TOP) y2=(bottom) stroke=(GRID) {}
                text x=(across(share)) y=(bottom + 20.0) text-anchor="middle" { (label) }
            }
            @for (share, label) in y.ticks() {
                line x1=(left) x2=(right) y1=(up(share)) y2=(up(share)) stroke=(GRID) {}
                text x=(left - 8.0) y=(rounded(up(share) + 4.0)) text-anchor="end" { (label) }
            }
            path d={"M" (left) " " (TOP) "V" (bottom) "H" (right)} fill="none" stroke=(FRAME) {}
            text x=(axis_middle([left, right], width)) y=(bottom + 42.0) text-anchor="middle" {
                (clipped(&self.x.label, (width / 7.0) as usize))
            }
            text transform={"translate(18 " (up(0.5)) ") rotate(-90)"} text-anchor="middle" {
                (clipped(&self.y.label, (bottom / 6.5) as usize))
            }
            @for (series, pen) in self.series.iter().zip(&pens) { (pen.draw(series, place)) }
            (self.labels(place, left))
            (legend)
        };
        canvas(&self.title, width, bottom + 58.0 + room, content)
    }

    /// A pen for each series. Grey and black series do not use up a colour.
    fn pens(&self) -> Vec<Pen> {
        let mut used = 0;
        let pen = |&Series { style, .. }: &Series| match style {
            Style::Line | Style::Dots | Style::Squares => {
                let (colour, dashes) = (COLOURS[used % COLOURS.len()], DASHES[used % DASHES.len()]);
                used += 1;
                Pen { style, colour, dashes }
            }
            Style::FaintDots | Style::Guide => Pen { style, colour: FAINT, dashes: "none" },
            Style::Rings => Pen { style, colour: "#1f2328", dashes: "none" },
        };
        self.series.iter().map(pen).collect()
    }

    /// Labels go to the lower left of their points, where a Pareto front has room. One that would
    /// cover an earlier one is left out.
    fn labels(&self, place: impl Fn([f64; 2]) -> Option<[f64; 2]>, left: f64) -> Markup {
        let mut placed: Vec<([f64; 3], &String)> = Vec::new();
        for (&(at, _), label) in self.series.iter().flat_map(|s| s.points.iter().zip(&s.labels)) {
            let Some([x, y]) = place(at) else { continue };
            let length = 0.9 * CHARACTER * label.chars().count() as f64;
            let start = if x - 8.0 - length > left { x - 8.0 - length } else { x + 10.0 };
            let covers = |&([from, to, at], _): &([f64; 3], _)| {
                start < to && from < start + length && (at - y).abs() < 13.0
            };
            if !placed.iter().any(covers) {
                placed.push(([start, start + length, y], label));
            }
        }
        html! {
            @for ([x, _, y], label) in placed {
                text x=(rounded(x)) y=(rounded(y + 18.0)) font-size="12" stroke="#fff"
                    stroke-width="3" paint-order="stroke" { (label) }
            }
        }
    }
}

struct Pen {
    style: Style,
    colour: &'static str,
    dashes: &'static str,
}

impl Pen {
    fn is_line(&self) -> bool {
        matches!(self.style, Style::Line | Style::Guide)
    }

    fn draw(&self, series: &Series, place: impl Fn([f64; 2]) -> Option<[f64; 2]>) -> Markup {
        let points: Vec<_> = series.points.iter().map(|&(at, _)| place(at)).collect();
        let (mut line, mut whiskers) = (String::new(), String::new());
        for run in points.split(Option::is_none) {
            for (at, [x, y]) in run.iter().flatten().enumerate() {
                let _ = write!(line, "{}{x} {y}", if at == 0 { 'M' } else { 'L' });
            }
        }
        for &([x, _], interval) in &series.points {
            if let Some([Some([x, low]), Some([_, high])]) =
                interval.map(|ends| ends.map(|y| place([x, y])))
            {
                let _ = write!(whiskers, "M{x} {low}m-3 0h6m-3 0V{high}m-3 0h6");
            }
        }
        let is_marked = match self.style {
            Style::Line => points.len() <= MARKED,
            style => style != Style::Guide,
        };
        html! {
            @if self.is_line() { (self.stroke(&line)) }
            @if !whiskers.is_empty() { path d=(whiskers) fill="none" stroke=(self.colour) {} }
            @for &at in points.iter().flatten().filter(|_| is_marked) { (self.mark(at)) }
        }
    }

    fn key(&self) -> Markup {
        if self.is_line() { self.stroke("M0 0h30") } else { self.mark([21.0, 0.0]) }
    }

    fn stroke(&self, path: &str) -> Markup {
        let width = if self.style == Style::Guide { 1.5 } else { 2.0 };
        html! {
            path d=(path) fill="none" stroke=(self.colour) stroke-width=(width)
                stroke-linejoin="round" stroke-dasharray=(self.dashes) {}
        }
    }

    fn mark(&self, [x, y]: [f64; 2]) -> Markup {
        html! {
            @match self.style {
                Style::Rings => {
                    circle cx=(x) cy=(y) r="7.5" fill="none" stroke=(self.colour) stroke-width="1.5" {}
                }
                Style::Dots => circle cx=(x) cy=(y) r="4" fill=(self.colour) {},
                Style::Squares => {
                    rect x=(rounded(x - 4.5)) y=(rounded(y - 4.5)) width="9" height="9" fill=(self.colour) {}
                }
                _ => circle cx=(x) cy=(y) r="2.5" fill=(self.colour) {},
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn svg(name: &str, scale: Scale, points: &[[f64; 2]]) -> String {
        let axis = || Axis { label: name.to_owned(), scale };
        let series = || Series::new(name, Style::Line, points.iter().map(|&at| (at, None)));
        let (title, series) = (name.to_owned(), vec![series(), series()]);
        Plot { title, x: axis(), y: axis(), series }.svg(720.0).into_string()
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
        let svg = svg("", Scale::Log, &points);
        let line = svg.split('"').find(|text| text.starts_with('M') && text.contains('L')).unwrap();
        assert_eq!(line.replace(|c: char| !c.is_alphabetic(), ""), "MLML");
        let at: Vec<f64> = line[1..].split(['M', 'L', ' ']).map(|n| n.parse().unwrap()).collect();
        for axis in 0..2 {
            let decades =
                |point: usize| (at[2 * point + axis] - at[axis]) / (at[2 + axis] - at[axis]);
            assert!((decades(2) - 3.0).abs() < 0.01 && (decades(3) - 4.0).abs() < 0.01, "{line}");
        }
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
