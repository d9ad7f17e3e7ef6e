//! The rule that keeps cells apart in Innovus.

use crate::base::units::rounded;
use crate::verify::result::WeakPoints;

const HEADING: &str = "\
# Written by ionsight check. Source it in Innovus before placement, and check the new placement again.
set_db place_detail_check_inst_space_group true
";

/// `text` as it has to stand in a word of Tcl, to be read as it is.
fn escaped(text: &str, special: &str) -> String {
    text.chars().flat_map(|c| special.contains(c).then_some('\\').into_iter().chain([c])).collect()
}

impl WeakPoints {
    /// The Tcl that keeps the copies of each register, and the cells of each pair, out of one particle's
    /// reach. There is none without a reach.
    pub fn spacing_script(&self) -> Option<String> {
        // Cells that are just the reach apart are within it.
        let apart = rounded(self.reach_um? + 0.001);
        let rules = self.apart.iter().zip(1..).map(|(names, number): (_, u64)| {
            let items = Vec::from_iter(names.iter().map(|name| escaped(name, "\\{}\" ")));
            let list = escaped(&items.join(" "), "\\[]$\"");
            format!("create_inst_space_group -group_name ionsight_{number} -inst \"{list}\" -spacing_x {apart} -spacing_y {apart}\n")
        });
        Some(HEADING.to_owned() + &rules.collect::<String>())
    }
}
