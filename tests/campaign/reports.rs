//! The reports of a campaign, fresh and from its stored result.

use serde_json::{Value, json};

use crate::common::{assert_near, number};
use crate::{CPU, PIPE, Scratch};

const RATES: &str = "--flux 10/cm2/h --sensitive-area 1um2";

fn has_lines(report: &str, lines: &[&str]) {
    let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    let mut rest = report.lines().map(words);
    for line in lines {
        assert!(rest.any(|found| found.starts_with(line)), "`{line}` in order, in:\n{report}");
    }
}

#[test]
fn the_report_opens_with_the_answer_its_doubts_and_the_next_step() {
    let scratch = Scratch::new();
    // Of 40 upsets, 9 of `stage[0]` are silent and the 10 of `stage[1]` are detected.
    let report = scratch.succeed(&format!("{PIPE} --sites registers {RATES}"));
    has_lines(
        &report,
        &[
            "Answer the program fails at a rate of 190 FIT, about once in 600.4 years",
            "an alarm catches 52.6% of the failures",
            "Trust exact for this program and its recorded inputs: all 40 faults",
            "in no figure: transients in gates",
            "Next protect first: `stage` (100.0% of the failures)",
            "failure 19 47.5% 190",
            "latent 11 27.5% 110",
            "stage[1] - 100% 100 52.6%",
            "stage[0] - 90% 90 47.4%",
        ],
    );
    assert!(report.contains("  registers  █████████▄"), "{report}");
    // Its every upset lasts, and it is in no ranking.
    assert!(!report.contains("idle"), "{report}");

    let report = scratch.succeed(&format!("{PIPE} --sites gates {RATES}"));
    let first = report.lines().next().unwrap();
    assert!(first.ends_with("FIT if every unknown outcome is a failure"), "{first}");
    has_lines(&report, &["assumed: a clock of 100 MHz, a pulse of 1 ns", "unknown: 10 injections"]);
}

#[test]
fn the_command_that_the_report_offers_shows_a_failure() {
    let scratch = Scratch::new();
    let report = scratch.succeed(&format!("{CPU} --injections 300 --start zero"));
    insta::assert_snapshot!(report);
    let (_, command) = report.lines().find_map(|line| line.split_once("  ionsight ")).unwrap();
    let command = command.replace('\'', "").replace("failure.vcd", "@/failure.vcd");
    let class = scratch.json(&command)["class"].clone();
    assert!(class == "silent" || class == "detected", "{class}");
}

#[test]
fn a_sample_ranks_its_rows_by_their_part_of_the_failures() {
    let result = Scratch::new().json(&format!("{CPU} --injections 300"));
    for (table, sites) in [("modules", "sites"), ("buses", "bits"), ("registers", "")] {
        let part = |row: &Value| number(&row["share"]) * row[sites].as_f64().unwrap_or(1.0);
        let parts: Vec<f64> = result[table].as_array().unwrap().iter().map(part).collect();
        assert!(parts.len() > 4 && parts.is_sorted_by(|a, b| a + 1e-6 >= *b), "{table}: {parts:?}");
    }
}

#[test]
fn a_stored_result_gives_the_reports_of_the_run() {
    let scratch = Scratch::new();
    scratch.write("list.csv", "site,cycle\nstage[0],2\nidle,3\ndriver,0");
    for flags in ["--exhaustive", &format!("--injections 30 {RATES}"), "--inject @/list.csv"] {
        scratch.succeed(&format!("{PIPE} {flags} -o @/r.json"));
        for format in ["text", "json", "csv", "html"] {
            let fresh = scratch.succeed(&format!("{PIPE} {flags} --format {format}"));
            assert_eq!(scratch.succeed(&format!("report @/r.json --format {format}")), fresh);
            assert!(!fresh.contains("NaN") && !fresh.contains("inf%"), "{fresh}");
        }
    }
    scratch.succeed(&format!("{PIPE} --sites registers -o @/r.csv"));
    let rows: Vec<String> = scratch.rows("r.csv").iter().map(|row| row[..7].join(",")).collect();
    let sums = ["total,pipe,,,4,40,19", "kind,registers,,,4,40,19", "bus,stage,,,2,20,19"];
    assert_eq!((rows.len(), &rows[..3]), (7, &sums.map(String::from)[..]));
    assert_eq!(rows[3], "register,stage[1],,DFF,1,10,10");
}

#[test]
fn an_edited_result_is_refused() {
    let scratch = Scratch::new();
    let result = scratch.json(&format!("{PIPE} {RATES}"));
    let fewer = Value::from(&result["registers"].as_array().unwrap()[1..]);
    for (pointer, value, cause) in [
        ("/fit/failure", json!(1.0), "no campaign gives"),
        ("/failures", json!(0), "no campaign gives"),
        ("/classes/silent", json!(u64::MAX), "no campaign gives"),
        ("/registers/0/share", json!(-0.5), "no campaign gives"),
        ("/registers", fewer, "not the sums of its rows"),
        ("/kinds", json!([]), "not the sums of its rows"),
        ("/cycles", json!("ten"), "is damaged"),
    ] {
        let mut edited = result.clone();
        *edited.pointer_mut(pointer).unwrap() = value;
        scratch.write("r.json", edited.to_string());
        scratch.refuses("report @/r.json", &["r.json", cause]);
        scratch.refuses("compare @/r.json @/r.json", &["r.json", cause]);
    }
}

#[test]
fn a_system_takes_the_rate_of_failures_and_a_model_of_tmr_does_not() {
    let scratch = Scratch::new();
    let result = scratch.json(&format!("{PIPE} {RATES}"));
    scratch.write("r.json", result.to_string());
    let system = "version = 1\nmission = '1y'\n[[logic]]\nname = 'a'\nresult = 'r.json'\ncount = 2";
    scratch.write("s.toml", system);
    let text = scratch.succeed("model system @/s.toml --format json");
    let found: Value = serde_json::from_str(&text).unwrap();
    let fit = found.get("fit").unwrap_or(&found["results"]["fit"]);
    let most = number(&result["fit"]["failure_at_most"]);
    assert_near(number(fit), 2.0 * most, 1e-9);

    scratch.write("s.toml", format!("{system}\nprotection = 'tmr'"));
    scratch.refuses("model system @/s.toml", &["`protection` does not go with a campaign"]);
    scratch
        .refuses("model tmr --from @/r.json --mission 1y", &["is a campaign", "ionsight analyze"]);
}
