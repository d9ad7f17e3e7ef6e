//! `synth` with a library, whose leading candidates are remapped.

use serde_json::{Value, json};

use crate::{Folder, KIT, number};

const DISPLAY: &str = "netlists/seven_segment.pla";

fn remapped(report: &Value) -> Vec<&Value> {
    let rows = report["candidates"].as_array().unwrap().iter();
    rows.filter(|row| row["basis"] == "remapped").collect()
}

#[test]
fn it_chooses_among_the_cells_of_a_library() {
    let folder = Folder::new();
    for (output, model) in [("out.v", ""), ("out.blif", "--probability a=0.9")] {
        let line = format!("synth --expr a&b&c|d&e&f|a&!e {KIT} --form given --effort 0.1");
        let report = folder.json(&format!("{line} {model} -o @/{output}"));
        let analysis = folder.json(&format!("analyze @/{output} {KIT} {model}"));
        let [chosen, found] = [&report["chosen"]["observed"], &analysis["totals"]["observed"]];
        assert_eq!(chosen, found);
        assert_eq!([&report["strike"], &report["settings"]["weight"]], ["both", "area"]);
        assert_eq!(report["settings"]["fan_in"], json!([2, 3]));
        assert!(analysis["assumed"].is_null() && remapped(&report).len() == 2);
    }
    let line = format!("synth --expr a&b|c {KIT} --effort 0");
    let weighed = folder.json(&format!("{line} --weight area -o @/out.v"));
    assert!(weighed["settings"]["weight"] == "area" && remapped(&weighed).is_empty());
    assert!(folder.refusal(&format!("{line} --fan-in 4")).contains("`--fan-in 2..3`"));
}

#[test]
fn it_is_no_worse_than_hardening_the_same_table() {
    let folder = Folder::new();
    for seed in 1..3 {
        let flags = format!("{DISPLAY} {KIT} --effort 0.03 --seed {seed} -o @/out.v");
        let hardened = folder.json(&format!("harden {flags}"));
        let report = folder.json(&format!("synth {flags} --form given"));
        assert_eq!(report["chosen"]["basis"], "remapped");
        assert!(number(&report["chosen"]["observed"]) <= number(&hardened["after"]["observed"]));
    }
}

#[test]
fn remapping_keeps_to_the_basis_the_fan_in_and_the_depth() {
    let folder = Folder::new();
    let line = format!("synth {DISPLAY} {KIT} --form minimal --effort 0.05 -o @/out.v");
    let report = folder.json(&format!("{line} --basis nor --fan-in 2"));
    assert_eq!(report["chosen"]["basis"], "remapped");
    let text = folder.read("out.v");
    assert!(text.contains("NOR2") && !["NAND", "AOI", "XOR"].iter().any(|it| text.contains(it)));

    let report = folder.json(&format!("{line} --max-depth 7"));
    for row in report["candidates"].as_array().unwrap() {
        assert!(number(&row["depth"]) <= 7.0 && number(&row["widest"]) <= number(&row["fan_in"]));
    }
}
