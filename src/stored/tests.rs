use serde_json::Value;

use super::*;
use crate::{Report, ReportFormat};

const ANALYSIS: &str = include_str!("../../tests/stored/analysis-1.json");
const SYNTHESIS: &str = include_str!("../../tests/stored/synthesis-1.json");
const HARDENING: &str = include_str!("../../tests/stored/hardening-1.json");
const COMPARISON: &str = include_str!("../../tests/stored/comparison-1.json");
const CAMPAIGN: &str = include_str!("../../tests/stored/campaign-1.json");
const CAMPAIGNS: &str = include_str!("../../tests/stored/campaign-comparison-1.json");

fn read(text: &str) -> Result<StoredResult> {
    StoredResult::of(&DataFile::new("r.json", text)?)
}

fn written(stored: &StoredResult) -> String {
    stored.to_report(&ReportFormat::Json.into()).unwrap()
}

fn value(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn each_kind_reads_back_whole_however_it_is_laid_out() {
    for text in [ANALYSIS, SYNTHESIS, HARDENING, COMPARISON, CAMPAIGN, CAMPAIGNS] {
        let sorted_on_one_line = value(text).to_string();
        let from_windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        for form in [text, &sorted_on_one_line, &from_windows] {
            assert_eq!(value(&written(&read(form).unwrap())), value(text));
        }
    }
}

#[test]
fn a_gate_has_a_line_of_its_own_inside_another_result() {
    let text = written(&read(HARDENING).unwrap());
    let rows =
        text.lines().filter(|line| line.contains("\"observability\"") && line.contains("\"type\""));
    let gates = ["analysis", "analysis_before"].map(|key| value(&text)[key]["gates"].clone());
    assert_eq!(rows.count(), gates.iter().map(|all| all.as_array().unwrap().len()).sum::<usize>());
}

#[test]
fn the_analysis_of_a_built_netlist_is_that_of_the_output() {
    for (name, text) in [("synthesis", SYNTHESIS), ("hardening", HARDENING)] {
        let path = format!("{}/tests/stored/{name}-1.json", env!("CARGO_MANIFEST_DIR"));
        let (analysis, _) = read_analysis(Path::new(&path)).unwrap();
        assert_eq!(serde_json::to_value(analysis).unwrap(), value(text)["analysis"]);
    }
}

#[test]
fn what_is_no_whole_result_is_refused_with_its_cause() {
    let without = |text, key| {
        let mut fields = value(text);
        fields.as_object_mut().unwrap().remove(key);
        fields.to_string()
    };
    let mut no_fan_ins = value(SYNTHESIS);
    no_fan_ins["settings"]["fan_in"] = Value::Array(Vec::new());
    for (text, expected) in [
        (include_str!("../../tests/stored/shard-1-first.json"), "`ionsight merge"),
        (include_str!("../../tests/stored/campaign-shard-1-1.json"), "`ionsight merge"),
        (include_str!("../../netlists/parity.json"), "is no result of"),
        ("module m; endmodule", "is no result of"),
        (r#"{"schema": 1, "equivalence": "proved"}"#, "is no result of"),
        (&ANALYSIS.replace("\"schema\": 1", "\"schema\": 2"), "has schema 2"),
        (&ANALYSIS.replace("\"inputs\": 3", "\"inputs\": \"3\""), "at line 6"),
        (&ANALYSIS.replace("\"inputs\": 3", "<<<<<<< HEAD"), "at line 6"),
        (&without(ANALYSIS, "gate_types"), "missing field `gate_types`"),
        (&without(HARDENING, "analysis"), "missing field `analysis`"),
        (&no_fan_ins.to_string(), "fan-ins in rising order"),
    ] {
        let error = read(text).unwrap_err().to_string();
        assert!(error.contains(expected) && error.contains("r.json"), "{error}");
    }
    for end in 1..ANALYSIS.trim_end().len() {
        assert!(read(&ANALYSIS[..end]).unwrap_err().cause().contains("is cut short"), "{end}");
    }
}
