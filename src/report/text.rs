//! Renders a report as plain text. Control characters in names are spelled out.

use std::io::{self, Write};

use comfy_table::{CellAlignment, Table, presets};

use super::document::{Document, Fact, ReportTable, Section};
use crate::base::wording::printable;

impl Document {
    pub fn write_text(&self, out: &mut impl Write) -> io::Result<()> {
        let opening = self.opening.facts();
        write_facts(out, &opening)?;
        if !opening.is_empty() && !self.facts.is_empty() {
            writeln!(out)?;
        }
        write_facts(out, &self.facts)?;
        write_lines(out, "", &self.sentences)?;
        for Section { title, lead, table, remarks, sentences } in &self.sections {
            writeln!(out)?;
            if !title.is_empty() {
                writeln!(out, "{}", printable(title))?;
            }
            write_lines(out, "  ", lead)?;
            if !table.headings.is_empty() {
                table.write_text(out)?;
            }
            write_lines(out, "  ", remarks)?;
            write_lines(out, "", sentences)?;
        }
        Ok(())
    }
}

impl ReportTable {
    pub fn write_text(&self, out: &mut impl Write) -> io::Result<()> {
        let mut table = Table::new();
        table.load_style(presets::NOTHING);
        table.add_row(self.columns().map(|(heading, _)| printable(heading)));
        for row in &self.rows {
            table.add_row(row.iter().map(|cell| printable(cell)));
        }
        for (column, (_, is_words)) in table.column_iter_mut().zip(self.columns()) {
            column.set_padding((2, 0));
            if !is_words {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        table.lines().try_for_each(|line| writeln!(out, "{}", line.trim_end()))
    }
}

fn write_facts(out: &mut impl Write, facts: &[Fact]) -> io::Result<()> {
    facts.iter().try_for_each(|Fact { label, text }| writeln!(out, "{label:7} {}", printable(text)))
}

fn write_lines(out: &mut impl Write, indent: &str, lines: &[String]) -> io::Result<()> {
    lines.iter().try_for_each(|line| writeln!(out, "{indent}{}", printable(line)))
}
