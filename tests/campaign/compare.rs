//! Two campaigns side by side.

use serde_json::{Value, json};

use crate::common::{assert_near, number, run};
use crate::{PIPE, Scratch, row};

/// Saves the campaign of the pipeline as `old.json`, and as `new.json` that of one with `edit`.
fn campaigns(scratch: &Scratch, edit: [&str; 2], flags: [&str; 2]) {
    scratch.write("new.v", include_str!("pipe.v").replace(edit[0], edit[1]));
    scratch.succeed(&format!("{PIPE} --sites registers {} -o @/old.json", flags[0]));
    let new = PIPE.replace("tests/campaign/pipe.v ", "@/new.v ");
    scratch.succeed(&format!("{new} --sites registers {} -o @/new.json", flags[1]));
}

const READS_IDLE: [&str; 2] = ["buf driver (y, stage[1])", "xor driver (y, stage[1], idle)"];
const COMPARE: &str = "compare @/old.json @/new.json";

fn change<'a>(result: &'a Value, measure: &str) -> (f64, &'a Value) {
    let row = row(&result["totals"], "measure", measure);
    ((number(&row["change"]) * 1e6).round() / 1e6, &row["verdict"])
}

#[test]
fn a_latent_error_that_becomes_a_failure_breaks_the_limit() {
    let scratch = Scratch::new();
    campaigns(&scratch, READS_IDLE, ["", ""]);
    let result = scratch.json(COMPARE);
    assert_eq!((&result["verdict"], &result["unit"]), (&json!("worse"), &json!("sites")));
    assert_eq!(change(&result, "failure"), (1.0, &json!("worse")));
    assert_eq!(change(&result, "latent"), (-1.0, &json!("better")));
    assert_near(number(&result["totals"][0]["relative"]), 1.0 / 1.9, 1e-9);
    let registers = result["registers"]["rows"].as_array().unwrap();
    assert_eq!((registers.len(), &registers[0]["name"]), (1, &json!("idle")));

    // The silent failures rise by 111%, and all by 53%.
    let code = |line: &str| run(&scratch.words(line)).0;
    assert_eq!(code(&format!("{COMPARE} --fail-above 100%")), 1);
    assert_eq!(code(&format!("{COMPARE} --fail-above 120%")), 0);
    // A rise of the latent errors alone fails nothing.
    let back = scratch.json("compare @/new.json @/old.json --fail-above 0%");
    assert_eq!((&back["verdict"], &back["check"]["outcome"]), (&json!("better"), &json!("passed")));

    scratch.succeed(&format!("{COMPARE} -o @/both.json"));
    for format in ["text", "json", "csv", "html", "markdown"] {
        let fresh = scratch.succeed(&format!("{COMPARE} --format {format}"));
        assert_eq!(scratch.succeed(&format!("report @/both.json --format {format}")), fresh);
    }
}

#[test]
fn sites_that_never_fail_make_no_design_look_better() {
    let scratch = Scratch::new();
    let spare = "reg spare; always @(posedge clk) spare <= spare; endmodule";
    campaigns(&scratch, ["endmodule", spare], ["", ""]);
    assert_eq!(scratch.json(COMPARE)["verdict"], "same");
}

#[test]
fn another_seed_is_noise_and_a_small_sample_decides_no_limit() {
    let scratch = Scratch::new();
    campaigns(&scratch, ["", ""], ["--injections 25", "--injections 30 --seed 2"]);
    assert_eq!(scratch.json(COMPARE)["verdict"], "within_noise");
    let (code, _, line) = run(&scratch.words(&format!("{COMPARE} --fail-above 2%")));
    assert!(code == 1 && line.contains("undecided") && line.contains("--injections"), "{line}");
}

#[test]
fn other_differences_come_first_and_allow_no_limit() {
    let scratch = Scratch::new();
    scratch.write("other.vcd", format!("$comment again $end\n{}", include_str!("pipe.vcd")));
    scratch.succeed(&format!("{PIPE} -o @/old.json"));
    scratch.succeed("campaign tests/campaign/pipe.v --vcd @/other.vcd --sites gates -o @/new.json");
    let report = scratch.succeed(COMPARE);
    let opening = report.split_once("Answer").unwrap().0;
    let parts = ["the trace: ", "the observed ports: y in the old, alarm, y in", "kinds of site: "];
    assert!(opening.starts_with("Beware") && parts.iter().all(|p| opening.contains(p)), "{report}");
    scratch.refuses(&format!("{COMPARE} --fail-above 50%"), &parts);

    scratch.write("list.csv", "site,cycle\nidle,3");
    scratch.succeed(&format!("{PIPE} --inject @/list.csv -o @/new.json"));
    scratch.refuses(COMPARE, &["only the new campaign ran a list"]);
    scratch.succeed("analyze tests/campaign/pipe.v -o @/old.json");
    scratch.refuses(COMPARE, &["new.json is a campaign", "old.json is an analysis"]);
}
