//! Renders a report as one HTML file that loads nothing else: the styles, the script and the plots
//! are inside it.
//!
//! `page` is the frame, and `parts` renders sections, tables and headline figures. `analysis`,
//! `campaign`, `check`, `synthesis`, `hardening` and `comparison` each fill a page. `modules` (the treemap),
//! `concentration` and `explorer` (the table of gates with its schematic) are chapters on an
//! analysis. `page.css` has the styles, and the colours of the heat scale that shades the treemap
//! and the schematic.
//!
//! maud escapes all text. The only other way by which a name enters a page is the JSON of the
//! `explorer`, whose script makes text nodes of it.

mod analysis;
mod campaign;
mod check;
mod comparison;
mod concentration;
mod explorer;
mod hardening;
mod modules;
mod page;
mod parts;
mod synthesis;

pub use analysis::analysis_html;
pub use campaign::campaign_html;
pub use check::check_html;
pub use comparison::{campaigns_html, comparison_html};
pub use hardening::hardening_html;
pub use synthesis::synthesis_html;
