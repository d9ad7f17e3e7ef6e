//! The frame of every page: its opening, its assumptions, the chapters, and where it came from.

use std::io::{self, Write};

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::parts::{self, Card, ROWS, name, prose, sentence};
use crate::analysis::result::FileDigest;
use crate::base::wording::printable;
use crate::report::document::{Fact, ReportTable};
use crate::report::figures::count;
use crate::report::opening::Opening;

/// The browser may fetch nothing, whatever the page holds.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; \
                      img-src data:; base-uri 'none'; form-action 'none'";
const LIMITS: &str = "one strike at a time; it has not been compared with a beam test";

pub struct Page<'a> {
    /// Such as `Analysis`.
    pub kind: &'static str,
    pub design: &'a str,
    pub opening: Opening,
    pub cards: Vec<Card>,
    pub facts: Vec<Fact>,
    pub chapters: Vec<Chapter>,
    pub notes: Vec<String>,
    pub files: Vec<&'a FileDigest>,
    /// The version of ionsight that made the result.
    pub version: &'a str,
}

pub struct Chapter {
    id: &'static str,
    title: &'static str,
    content: Markup,
}

impl Chapter {
    /// `id` is the chapter's anchor.
    pub fn new(id: &'static str, title: &'static str, content: Markup) -> Self {
        Self { id, title, content }
    }
}

impl Page<'_> {
    pub fn write(mut self, out: &mut impl Write) -> io::Result<()> {
        self.facts.push(Fact::new("Model", LIMITS));
        self.chapters.push(Chapter::new("notes", "Notes", self.notes_chapter()));
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta http-equiv="Content-Security-Policy" content=(POLICY);
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    link rel="icon" href="data:,";
                    title { (name(self.design)) " · " (self.kind) " · ionsight" }
                    style { (PreEscaped(include_str!("page.css"))) }
                }
                body {
                    header {
                        a.brand href="#answer" { "ionsight" }
                        nav aria-label="Chapters" {
                            @for chapter in &self.chapters {
                                a href={"#" (chapter.id)} { (chapter.title) }
                            }
                        }
                    }
                    main {
                        (self.opening())
                        @for Chapter { id, title, content } in &self.chapters {
                            section id=(id) { h2 { (title) } (content) }
                        }
                    }
                    footer { "Computed by ionsight " (name(self.version)) }
                }
            }
        };
        writeln!(out, "{}", page.0)
    }

    fn opening(&self) -> Markup {
        let Opening { beware, answer, trust, next, command, .. } = &self.opening;
        let (warnings, others) = self.opening.split_warnings();
        let items = |lines: &[String]| {
            html! {
                @for line in lines.iter().take(ROWS) { li { (sentence(line)) } }
            }
        };
        html! {
            section #answer {
                p.kind { (self.kind) }
                h1 { (name(self.design)) }
                @if let [lead, lines @ ..] = &beware[..] {
                    div #beware.warning { strong { "Beware: " (prose(lead)) "." } ul { (items(lines)) } }
                }
                p.answer { @for line in answer { (sentence(line)) " " } }
                @if !warnings.is_empty() {
                    div #warnings.warning {
                        @for line in warnings { p { strong { "Warning: " } (prose(line)) } }
                        @if !others.is_empty() {
                            p { a href="#notes" { (count(others.len(), "more warning")) } }
                        }
                    }
                }
                (parts::cards(&self.cards))
                div.pair.advice {
                    div #trust { h2 { "How far to trust it" } ul { (items(trust)) } }
                    div #next-steps {
                        h2 { "What to do next" }
                        ul {
                            (items(next))
                            @if let Some((aim, line)) = command {
                                li { (aim[..1].to_uppercase()) (aim[1..]) ": " code { (printable(line)) } }
                            }
                        }
                    }
                }
                h3 { "Assumptions and method" }
                dl.facts {
                    @for Fact { label, text } in &self.facts {
                        dt { (label) }
                        dd { (prose(text)) }
                    }
                }
            }
        }
    }

    /// The last chapter: the other warnings, the notes and the digest of each input file.
    fn notes_chapter(&self) -> Markup {
        let row = |file: &&FileDigest| vec![file.path.clone(), file.sha256.clone()];
        let files =
            ReportTable::new(&["<input file", "<SHA-256"], self.files.iter().take(ROWS).map(row));
        let more = |all: usize, noun| {
            html! { @if all > ROWS { p.remark { "This page leaves out " (count(all - ROWS, noun)) "." } } }
        };
        html! {
            @for (class, lines) in [("warning", self.opening.split_warnings().1), ("note", &self.notes[..])] {
                @if !lines.is_empty() {
                    ul class={(class) "s"} {
                        @for line in lines.iter().take(ROWS) { li { (prose(line)) } }
                    }
                    (more(lines.len(), class))
                }
            }
            @if self.files.is_empty() {
                p.remark { "No file was read." }
            } @else {
                div.files { (parts::table(&files)) }
                (more(self.files.len(), "file"))
            }
        }
    }
}
