//! Groups of horizontal bars on one axis.

use maud::{Markup, html};

use super::scale::{Ruler, Scale};
use super::{CHARACTER, FRAME, GRID, LINE, NARROW, axis_middle, canvas, legend, rounded};
use crate::analysis::result::Interval;
use crate::report::figures::clipped;

/// The colours of a group's bars. They differ in lightness, so they stay apart in grey too.
const SHADES: [&str; 3] = ["#c5ccd3", "#56b4e9", "#00508a"];
const THICKNESS: f64 = 9.0;
const GAP: f64 = 11.0;
const TOP: f64 = 40.0;
/// The characters of a group's name that are shown.
const NAME: usize = 32;

/// A length, with its interval.
pub type Bar = (f64, Option<Interval>);

/// Each group has `N` bars, at most three. A bar whose key is empty is not in the legend.
pub struct Bars<const N: usize> {
    pub title: String,
    /// The label of the axis, with its unit.
    pub axis: String,
    pub keys: [&'static str; N],
    pub groups: Vec<(String, [Bar; N])>,
}

impl<const N: usize> Bars<N> {
    pub fn svg(&self, width: f64) -> Markup {
        let names: Vec<String> = self.groups.iter().map(|(name, _)| clipped(name, NAME)).collect();
        let longest = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
        // Where long names would leave the bars no room, each stands above its own.
        let above = if width < NARROW && longest > 12 { LINE } else { 0.0 };
        let left = if above > 0.0 { 12.0 } else { (24.0 + CHARACTER * longest as f64).round() };
        let right = width - 30.0;
        let bars = self.groups.iter().flat_map(|(_, bars)| bars);
        let ends = bars.map(|&(value, interval)| interval.map_or(value, |[_, high]| high));
        let ruler = Ruler::around(Scale::FromZero, ends);
        let across = |share: f64| rounded(left + share * (right - left));
        let at = |value: f64| across(ruler.place(value).unwrap_or(0.0));
        let pitch = N as f64 * THICKNESS + GAP + above;
        let bottom = TOP + pitch * names.len() as f64;
        let shade = |index: usize| SHADES[if index + 1 == N { 2 } else { index }];
        let key =
            |index| html! { rect x="12" y="-5" width="18" height="10" fill=(shade(index)) {} };
        let keys = self.keys.iter().enumerate().map(|(index, &name)| (name, key(index)));
        let keys = keys.filter(|(name, _)| !name.is_empty());
        let (legend, room) = legend(keys.collect(), [left, right], bottom + 64.0);
        let content = html! {
            @for (share, label) in ruler.ticks_along(right - left) {
                line x1=(across(share)) x2=(across(share)) y1=(TOP) y2=(bottom) stroke=(GRID) {}
                text x=(across(share)) y=(bottom + 18.0) text-anchor="middle" { (label) }
            }
            @for (row, (name, (_, bars))) in names.iter().zip(&self.groups).enumerate() {
                @let top = TOP + pitch * row as f64 + above;
                @if above > 0.0 {
                    text x=(left + 4.0) y=(top) { (name) }
                } @else {
                    text x=(left - 10.0) y=(top + pitch / 2.0 + 4.5) text-anchor="end" { (name) }
                }
                @for (index, &(value, interval)) in bars.iter().enumerate() {
                    @let y = top + GAP / 2.0 + THICKNESS * index as f64;
                    rect x=(left) y=(y) width=(rounded(at(value) - left)) height=(THICKNESS - 1.0)
                        fill=(shade(index)) {}
                    @if let Some([low, high]) = interval.filter(|&[low, high]| at(high) - at(low) >= 1.5) {
                        path d={"M" (at(low)) " " (y + 1.0) "v6m0-3H" (at(high)) "m0-3v6"}
                            fill="none" stroke="#d55e00" {}
                    }
                }
            }
            path d={"M" (left) " " (TOP) "V" (bottom) "H" (right)} fill="none" stroke=(FRAME) {}
            text x=(axis_middle([left, right], width)) y=(bottom + 40.0) text-anchor="middle" { (self.axis) }
            (legend)
        };
        canvas(&self.title, width, bottom + 56.0 + room, content)
    }
}
