//! The table of gates and registers, and the schematic of the chosen one. Scripts draw both from
//! the `data`, a few rows at a time, so a page opens as fast whatever the design's size.

mod data;

use maud::{Markup, PreEscaped, html};

use self::data::ExplorerData;
use super::parts::{BARS, heat_legend, shown};
use crate::analysis::result::Analysis;
use crate::base::units::grouped;
use crate::report::analysis::sites;

pub fn chapter(analysis: &Analysis) -> Option<Markup> {
    let data = ExplorerData::of(analysis);
    data.lists.first()?;
    let total = if sites::has_rates(analysis) { "the total rate" } else { "their total" };
    let left_out = data.lists.iter().filter(|list| list.rows.len() < list.all).map(|list| {
        let [listed, all] = [list.rows.len(), list.all].map(|count| grouped(count as u64));
        let (noun, carried) = (list.name.to_lowercase(), &list.carried);
        format!("the worst {listed} of {all} {noun}, which carry {carried} of {total}")
    });
    let left_out: Vec<String> = left_out.collect();
    let has_wiring = analysis.gates.iter().any(|gate| !gate.inputs.is_empty())
        || analysis.registers.iter().any(|register| !register.inputs.is_empty());
    let legend = match analysis.sequential {
        Some(_) => "of the strikes on it, the share that causes a failure",
        None => "of the strikes on it, the share that causes an error",
    };
    let plain = [sites::gates, sites::registers, sites::control_gates].map(|of| of(analysis, BARS));
    Some(html! {
        @if !left_out.is_empty() {
            p #left-out.warning {
                "To stay small, this page lists only " (left_out.join(", and "))
                ". The rest are left out of the table and its search, but not of any total or plot. "
                "The JSON report has them all."
            }
        }
        noscript {
            p.warning { "Sorting, searching and the schematic need JavaScript." }
            (shown(plain.into_iter().flatten()))
        }
        div #explorer hidden {
            div.controls {
                div #lists role="group" aria-label="What to list" {}
                button #module type="button" title="List all modules again" hidden {}
                input #search type="search" aria-label="Search"
                    placeholder="Search nets, instances and types";
            }
            div.scroll { table #rows { thead { tr {} } tbody {} } }
            div.controls {
                span #range.remark role="status" {}
                span.screen {
                    button #previous type="button" { "Previous" }
                    button #next type="button" { "Next" }
                }
            }
            h3 aria-live="polite" { span #chosen {} " " span #about-chosen.remark {} }
            figure hidden[!has_wiring] {
                div.scroll { svg #schematic role="group" aria-label="Schematic" {} }
                (heat_legend(legend))
                figcaption {
                    "Signals run from left to right, and end at a register. Figures are "
                    (if analysis.intervals.is_some() { "sampled, with their 95% interval" } else { "exact" })
                    ". "
                    @if !left_out.is_empty() { "A gate with dotted wires is left out of the table, and its other wires are not drawn. " }
                    span.screen { "Choose a row or a gate to put it in the middle." }
                }
            }
            div.paper { (shown(sites::registers(analysis, BARS))) }
            @if !has_wiring { p.remark { "This result records no wiring, so there is no schematic." } }
        }
        script #data type="application/json" { (PreEscaped(data::inert_json(&data))) }
        script type="module" {
            (PreEscaped(include_str!("schematic.js")))
            (PreEscaped(include_str!("table.js")))
        }
    })
}
