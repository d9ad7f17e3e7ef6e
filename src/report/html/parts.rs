//! Renders the parts of a page: sections, tables, headline figures, plots and legends.

use maud::{Markup, html};

use crate::analysis::result::Interval;
use crate::base::units::grouped;
use crate::report::document::{ReportTable, Section};
use crate::report::figures::{clipped, count, figure};

/// The most rows of a table or list that is written out. With the limits on the length of a name
/// and of a sentence, this bounds a page's size.
pub const ROWS: usize = 100;
const NAME: usize = 240;
const SENTENCE: usize = 1200;
/// The most groups that a bar chart has.
pub const BARS: usize = 12;
/// The width of a plot that has a row to itself, and of one that shares it.
pub const WIDE: f64 = 1080.0;
pub const HALF: f64 = 528.0;
/// That of any plot on a telephone.
pub const NARROW: f64 = 350.0;

pub fn name(text: &str) -> String {
    clipped(text, NAME)
}

/// A sentence, in which the flags and names in backticks are set as code.
pub fn prose(text: &str) -> Markup {
    let text = clipped(text, SENTENCE);
    let pieces: Vec<&str> = text.split('`').collect();
    html! {
        // An odd number of backticks means that a name holds one, so they cannot be paired.
        @if pieces.len().is_multiple_of(2) { (text) } @else {
            @for (at, piece) in pieces.into_iter().enumerate() {
                @if at % 2 == 1 { code { (piece) } } @else { (piece) }
            }
        }
    }
}

/// A line of an opening as a sentence.
pub fn sentence(line: &str) -> Markup {
    let mut rest = line.chars();
    let first = rest.next().map(|it| if it.is_ascii() { it.to_ascii_uppercase() } else { it });
    prose(&String::from_iter(first.into_iter().chain(rest).chain(['.'])))
}

/// A headline figure.
pub struct Card {
    label: String,
    value: String,
    /// What it counts, and how it was obtained.
    caption: String,
    /// Whether the value is a user's name, and no figure.
    is_name: bool,
}

impl Card {
    pub fn new(label: impl Into<String>, value: String, caption: impl Into<String>) -> Self {
        Self { label: label.into(), value, caption: caption.into(), is_name: false }
    }

    pub fn named(label: &str, value: &str, caption: String) -> Self {
        Self { is_name: true, ..Self::new(label, name(value), caption) }
    }

    pub fn measured(label: &str, value: f64, interval: Option<Interval>, what: &str) -> Self {
        Self::new(label, figure(value, interval), format!("{what}; {}", basis(interval.is_some())))
    }
}

pub fn basis(is_sampled: bool) -> &'static str {
    if is_sampled { "sampled, 95% interval" } else { "exact" }
}

pub fn cards(cards: &[Card]) -> Markup {
    html! {
        div.cards.thirds[matches!(cards.len(), 3 | 5 | 6)] {
            @for Card { label, value, caption, is_name } in cards {
                @let signed = value.strip_prefix('-').map_or(value.clone(), |size| format!("−{size}"));
                @let (main, spread) = signed.split_at(signed.find(" ±").unwrap_or(signed.len()));
                div.card {
                    div.label { (label) }
                    @if *is_name {
                        div.value.name { (value) }
                    } @else {
                        div.value { (thousands(main)) small { (thousands(spread)) } }
                    }
                    div.caption { (caption) }
                }
            }
        }
    }
}

/// `text` with the thousands of its large figures set apart.
fn thousands(text: &str) -> String {
    let word = |word: &str| {
        let (whole, rest) = word.split_at(word.find('.').unwrap_or(word.len()));
        let whole = whole.parse().ok().filter(|&whole| whole >= 1000 && !word.starts_with('+'));
        whole.map_or(word.to_owned(), |whole| grouped(whole) + rest)
    };
    text.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

pub fn table(table: &ReportTable) -> Markup {
    html! {
        // A keyboard can scroll only what takes the focus.
        div.scroll tabindex="0" {
            table {
                thead {
                    tr {
                        @for (heading, is_words) in table.columns() {
                            @if heading.is_empty() { td {} } @else { th class=[is_words.then_some("words")] { (heading) } }
                        }
                    }
                }
                tbody {
                    @for row in &table.rows {
                        tr {
                            @for (cell, (_, is_words)) in row.iter().zip(table.columns()) {
                                td class=[is_words.then_some("words")] { (name(cell)) }
                            }
                        }
                    }
                }
            }
        }
    }
}

fn body(section: &Section) -> Markup {
    html! {
        @for line in section.lead.iter().take(ROWS) { p.remark { (prose(line)) } }
        @if !section.table.headings.is_empty() { (table(&section.table)) }
        @for line in section.remarks.iter().chain(&section.sentences) { p.remark { (prose(line)) } }
    }
}

pub fn shown(sections: impl IntoIterator<Item = Section>) -> Markup {
    html! {
        @for section in sections {
            div.block {
                @if !section.title.is_empty() { h3 { (name(&section.title)) } }
                (body(&section))
            }
        }
    }
}

/// Sections that go with a plot. Those with more than `most` rows are closed until clicked.
pub fn folded(sections: impl IntoIterator<Item = Section>, most: usize) -> Markup {
    html! {
        @for section in sections {
            @let rows = section.table.rows.len();
            details open[rows <= most] {
                summary { (name(&section.title)) " " small { (count(rows, "row")) } }
                (body(&section))
            }
        }
    }
}

pub fn picture(svg: &Markup, caption: &str) -> Markup {
    html! { figure { (svg) @if !caption.is_empty() { figcaption { (prose(caption)) } } } }
}

/// A picture that is drawn at `width`, and again for each smaller window, so that its text never
/// shrinks. The style sheet shows one of them.
pub fn at_each_width(draw: impl Fn(f64) -> Markup, width: f64) -> Markup {
    html! {
        @if width == WIDE {
            div.large { (draw(WIDE)) }
            div.medium { (draw(HALF)) }
        } @else {
            div.large.medium { (draw(width)) }
        }
        div.small { (draw(NARROW)) }
    }
}

pub fn chart(draw: impl Fn(f64) -> Markup, width: f64, caption: &str) -> Markup {
    picture(&at_each_width(draw, width), caption)
}

/// The sentence of a caption that says whether the plotted values are exact or sampled.
pub fn marks(is_sampled: bool) -> &'static str {
    if is_sampled {
        "Whiskers give the 95% intervals that are wide enough to see."
    } else {
        "All are exact."
    }
}

/// The lower ends of the shades of sensitivity. The style sheet has a colour for each.
const HEATS: [f64; 6] = [0.0, 0.05, 0.15, 0.3, 0.5, 0.75];

/// The shade of a share from 0 to 1.
pub fn heat(share: f64) -> usize {
    HEATS.iter().rposition(|&least| share >= least).unwrap_or(0)
}

pub fn heat_legend(what: &str) -> Markup {
    html! {
        div.legend {
            span { (what) }
            @for (shade, least) in HEATS.iter().enumerate() {
                span class={"swatch heat" (shade)} {
                    (least) "–" (HEATS.get(shade + 1).unwrap_or(&1.0))
                }
            }
        }
    }
}
