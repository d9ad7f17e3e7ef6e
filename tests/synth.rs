//! `ionsight synth` and `ionsight model fan-in`, as a user runs them.

mod common;

use common::{number, succeed};
use serde_json::Value;

const LEVELS: [&str; 3] = ["isolated", "exposed", "observed"];
const DISPLAY: &str = "netlists/seven_segment.pla";

/// The words of a command line, in which `~` stands for a space inside a word.
fn words(line: &str) -> Vec<String> {
    line.split_whitespace().map(|word| word.replace('~', " ")).collect()
}

fn text(line: &str) -> String {
    succeed(&words(line))
}

fn json(line: &str) -> Value {
    common::json(&words(line))
}

fn refusal(line: &str) -> String {
    common::refusal(&words(line))
}

fn rows(table: &Value) -> &[Value] {
    table.as_array().unwrap()
}

fn column(table: &Value, field: &str) -> Vec<f64> {
    rows(table).iter().map(|row| number(&row[field])).collect()
}

/// The report of `synth`, and that of `analyze` on the file that it wrote, which must agree.
fn written(function: &str, extension: &str, search: &str, model: &str) -> (Value, Value) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join(format!("out.{extension}"));
    let file = file.display().to_string().replace(' ', "~");
    let report = json(&format!("synth {function} -o {file} {search} {model}"));
    let analysis = json(&format!("analyze {file} {model}"));
    let (chosen, what) = (&report["chosen"], format!("{function} {extension} {search} {model}"));
    assert_eq!(report["equivalence"], "proved");
    assert!(rows(&report["candidates"]).contains(chosen), "{what}");
    for level in LEVELS {
        assert_eq!(chosen[level], analysis["totals"][level], "{what}");
    }
    assert_eq!(chosen["gates"], analysis["design"]["gates"], "{what}");
    assert_eq!(chosen["method"], analysis["method"], "{what}");
    assert_eq!(chosen["intervals"]["observed"], analysis["intervals"]["observed"], "{what}");
    assert_eq!(report["fit"], analysis["fit"], "{what}");
    let limit = number(&chosen["fan_in"]);
    assert!(column(&analysis["gate_types"], "fan_in").iter().all(|&s| s <= limit), "{what}");
    (report, analysis)
}

#[test]
fn the_formula_for_ten_products_of_rank_five() {
    let table = json("model fan-in --terms 10 --rank 5");
    let totals = [
        16.75,
        6.875,
        4.0625,
        3.21875,
        2.125,
        2.0625,
        2.03125,
        2.015625,
        1.0087890625,
        1.00439453125,
    ];
    assert_eq!(column(&table["rows"], "formula"), totals);
    let gains = column(&table["rows"], "gain").into_iter().map(|gain| (gain * 1e3).round());
    assert!(gains.take(7).eq([1000.0, 2436.0, 4123.0, 5204.0, 7882.0, 8121.0, 8246.0]));
    assert_eq!(table["best_fan_in"], 11);
    assert_eq!(json("model fan-in --terms 10 --rank 5 --fan-in 2..64")["best_fan_in"], 64);
}

#[test]
fn the_formula_for_a_chip_and_for_other_strikes() {
    let chip = "model fan-in --terms 10 --rank 5 --fan-in 4 --or-trees 100 --product-sets 7";
    let row =
        &json(&format!("{chip} --strike 1to0 --flux 2/cm2/h --sensitive-area 1mm2"))["rows"][0];
    assert_eq!((number(&row["and_gates"]), number(&row["or_gates"])), (140.0, 300.0));
    assert_eq!(row["formula"], 300.0 * 15.0 / 16.0 + 140.0 / 16.0);
    assert!((number(&row["rate_per_h"]) - 2.0 * 0.01 * 0.1 * 290.0).abs() < 1e-12);
    assert_eq!(json(&format!("{chip} --strike 0to1"))["rows"][0]["formula"], 150.0);
    assert_eq!(json(&format!("{chip} --strike both"))["rows"][0]["formula"], 440.0);
    assert_eq!(json("model fan-in --terms 1 --rank 1")["rows"][3]["gain"], 1.0);
    assert!(refusal("model fan-in --terms 0 --rank 5").contains("from 1 up"));
    assert!(refusal("model fan-in --terms 99999999999 --rank 99999999999").contains("2^64"));
    assert!(refusal(&format!("{chip} --flux 2/cm2/h")).contains("`--sensitive-area"));
}

#[test]
fn the_reference_function_reaches_the_least_unshared_totals() {
    let report = json(
        "synth netlists/reference.pla --form given --basis and-or --objective exposed --fan-in 2..5",
    );
    let least = [1.5498046875, 0.5537109375, 0.3662109375, 0.1787109375];
    let found = column(&report["candidates"], "exposed");
    assert!(found.len() == 4 && found.iter().zip(least).all(|(&a, b)| a <= b), "{found:?}");
    assert!(found[0] < least[0], "two-input gates have some to share");
    assert_eq!(report["chosen"]["formula"], 31.0 / 32.0 + 3.0 / 32.0);
    assert_eq!(report["gain"], found[0] / found[3]);
    assert_eq!(report["within_four"]["exposed"], found[2]);
    assert_eq!(report["top_of_range"], false);
}

#[test]
fn each_basis_has_only_its_gates() {
    let bases = [("and-or", "AND OR NOT"), ("nand", "NAND NOT"), ("nor", "NOR NOT")];
    for (basis, allowed) in bases {
        let (_, analysis) =
            written(DISPLAY, "v", &format!("--basis {basis} --fan-in 3 --effort 0.2"), "");
        for gates in rows(&analysis["gate_types"]) {
            let kind = gates["type"].as_str().unwrap().trim_end_matches(char::is_numeric);
            assert!(allowed.split(' ').any(|name| name == kind), "{basis}: {kind}");
        }
    }
}

#[test]
fn the_figures_are_those_of_the_written_file() {
    let aliases = "--expr p=a&!b|c;q=a&!b|c;r=a;s=a&!a";
    let sampled = "--method sampled --vectors 5000 --seed 7 --strike both --flux 1/cm2/h --sensitive-area 1um2";
    for extension in ["v", "blif", "bench"] {
        let (report, _) = written(aliases, extension, "--fan-in 2", "");
        assert_eq!(rows(&report["notes"]).is_empty(), extension == "v");
        written("netlists/adder.blif", extension, "--fan-in 3 --form minimal --effort 0", sampled);
    }
    let (report, _) = written("netlists/counter.v", "v", "--fan-in 4 --effort 0", "");
    assert_eq!(
        report["design"]["registers"],
        json("analyze netlists/counter.v")["design"]["registers"]
    );
}

#[test]
fn a_netlist_is_compared_with_its_original() {
    let line = "synth netlists/adder.blif --form minimal --basis nand --fan-in 2 --effort 0";
    let original = &json("analyze netlists/adder.blif")["totals"]["observed"];
    assert_eq!(&json(line)["original"]["observed"], original);
    assert!(text(line).contains("lower than any that was built"));
    assert!(json("synth --expr a&b --fan-in 2")["original"].is_null());
}

#[test]
fn trivial_functions() {
    let functions = [
        ("--expr 0", 0, 0.0),
        ("--expr a|!a", 0, 1.0),
        ("--expr a", 0, 0.5),
        ("--expr !a", 1, 0.5),
        ("--expr a&b|a&!b", 0, 0.5),
        ("--truth-table 0000", 0, 0.0),
        ("--truth-table ff", 0, 1.0),
        ("--truth-table aaaa", 0, 0.5),
    ];
    for (function, gates, p_one) in functions {
        let (report, analysis) = written(function, "v", "--fan-in 2,3", "");
        assert_eq!(report["chosen"]["gates"], gates, "{function}");
        assert_eq!(report["gain"], 1.0, "{function}");
        assert_eq!(analysis["outputs"][0]["p_one"], p_one, "{function}");
        written(function, "blif", "--fan-in 2 --max-depth 1", "");
    }
}

#[test]
fn a_higher_limit_is_never_worse_and_needs_no_lower_one_named() {
    for objective in LEVELS {
        let line = format!("synth {DISPLAY} --objective {objective} --effort 0.1 --fan-in");
        let report = json(&format!("{line} 2..5"));
        let all = rows(&report["candidates"]);
        assert_eq!(all.len(), 3 * 4 * 4);
        for lane in all.chunks(4) {
            assert!(lane.is_sorted_by(|a, b| number(&a[objective]) >= number(&b[objective])));
        }
        let least = column(&report["candidates"], objective).into_iter().fold(f64::MAX, f64::min);
        assert_eq!(report["chosen"][objective], least);
        let alone = json(&format!("{line} 4"));
        assert!(rows(&alone["candidates"]).iter().eq(all.iter().filter(|row| row["fan_in"] == 4)));

        let point = |row: &Value| [objective, "depth", "gates"].map(|field| number(&row[field]));
        let covers = |a: &Value, b: &Value| point(a).into_iter().zip(point(b)).all(|(a, b)| a <= b);
        let front = rows(&report["pareto"]);
        assert!(all.iter().all(|row| front.iter().any(|kept| covers(kept, row))));
        assert!(front.iter().all(|a| front.iter().filter(|b| covers(b, a)).count() == 1));
    }
}

#[test]
fn threads_change_nothing() {
    let line =
        format!("synth {DISPLAY} --fan-in 2..4 --effort 0.2 --seed 5 --format json --threads");
    assert_eq!(text(&format!("{line} 1")), text(&format!("{line} 3")));
}

#[test]
fn the_depth_is_bounded_or_refused() {
    // Parity of six: 32 minterms, too many for the subsets of the sum to be tried.
    let parity = "--truth-table 6996966996696996 --form sdnf --basis and-or --fan-in 2";
    for objective in LEVELS {
        let (report, _) = written(
            parity,
            "v",
            &format!("--objective {objective} --max-depth 9 --effort 0.2"),
            "",
        );
        assert!(number(&report["chosen"]["depth"]) <= 9.0);
    }
    assert!(refusal(&format!("synth {parity} --max-depth 7")).contains("`--max-depth 9`"));
    assert!(refusal("synth --expr !a --max-depth 0").contains("`--max-depth 1`"));
    let report = json("synth --expr a&b&c --max-depth 1 --form given --basis and-or --fan-in 2,3");
    assert_eq!(column(&report["candidates"], "fan_in"), [3.0]);
    assert!(report["gain"].is_null());
    json("synth --expr a&b&c --max-depth 18446744073709551615");
}

#[test]
fn a_weight_moves_the_choice_to_narrower_gates() {
    let line = "synth --expr a&b&c&d --form given --basis and-or --strike both --objective exposed";
    let plain = json(line);
    assert_eq!((&plain["chosen"]["gates"], number(&plain["chosen"]["fan_in"])), (&1.into(), 4.0));
    let weighted = json(&format!("{line} --fan-in-weight 150%"));
    assert_eq!(
        (number(&weighted["chosen"]["fan_in"]), number(&weighted["chosen"]["weighted"])),
        (2.0, 3.0)
    );
    assert_eq!(weighted["unweighted_pick"]["gates"], 1);
}

#[test]
fn an_output_is_built_from_its_complement_where_that_is_better() {
    let report = json("synth --expr (a|b)&(c|d)&(e|f) --form minimal --basis nor --fan-in 3");
    assert_eq!(
        (&report["chosen"]["inverted_outputs"], &report["chosen"]["gates"]),
        (&1.into(), &4.into())
    );
}

#[test]
fn a_form_that_is_too_large_is_skipped_or_refused() {
    let inputs: Vec<String> = (0..24).map(|input| format!("x{input}")).collect();
    let line = format!("synth --expr {} --fan-in 3 --basis nor --method sampled", inputs.join("|"));
    let report = json(&line);
    assert_eq!(
        (&report["forms"][0]["built"], number(&report["forms"][0]["products"])),
        (&false.into(), 16777215.0)
    );
    assert!(report["notes"][0].as_str().unwrap().contains("skipped"));
    assert!(refusal(&format!("{line} --form sdnf")).contains("`--form minimal`"));
}

#[test]
fn a_register_may_come_to_drive_an_output_directly() {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("in.bench");
    let gates = "p = DFF(a)\nq = DFF(p)\ny = BUFF(q)\nboth = AND(p, q)\nz = OR(p, both)\n";
    std::fs::write(&source, format!("INPUT(a)\nOUTPUT(y)\nOUTPUT(z)\n{gates}")).unwrap();
    let source = source.display().to_string().replace(' ', "~");
    for extension in ["v", "blif", "bench"] {
        let target = format!("{source}.{extension}");
        assert_eq!(json(&format!("synth {source} --fan-in 2 -o {target}"))["chosen"]["gates"], 0);
        assert!(text(&format!("verify {source} {target}")).contains("`q` with `y`"));
        assert!(text(&format!("verify {target} {source}")).contains("`z` with `p`"));
    }
}

#[test]
fn a_product_too_long_for_the_vectors_gets_a_plain_tree() {
    let inputs: Vec<String> = (0..22).map(|input| format!("x{input}")).collect();
    let flags = "--form given --basis and-or --fan-in 2,8 --method exhaustive";
    let report = json(&format!("synth --expr {} {flags}", inputs.join("&")));
    // Each AND is seen only while the whole product is 1.
    let per_gate = 0.5f64.powi(22);
    assert_eq!(column(&report["candidates"], "observed"), [21.0 * per_gate, 3.0 * per_gate]);
}

#[test]
fn the_depth_leaves_room_for_the_buffers_of_a_format() {
    let twins = "--expr p=a&b&c&d;q=a&b&c&d";
    let (report, _) = written(twins, "blif", "--fan-in 2 --objective exposed --max-depth 3", "");
    assert_eq!(report["chosen"]["depth"], 3);
}

#[test]
fn rows_that_saw_nothing_are_not_all_measured_in_full() {
    let inputs: Vec<String> = (0..22).map(|input| format!("x{input}")).collect();
    let line = format!("synth --expr {} --form given --fan-in 2,8 --effort 0", inputs.join("&"));
    let report = json(&line);
    assert_eq!(report["chosen"]["observed"], 3.0 * 0.5f64.powi(22));
    assert!(rows(&report["candidates"]).contains(&report["chosen"]));
    assert_eq!(report["pareto"][0], report["chosen"]);
    assert_eq!(report["two_input"]["method"]["kind"], "sampled");
}

#[test]
fn no_gain_is_claimed_from_samples_that_saw_nothing() {
    let inputs: Vec<String> = (0..40).map(|input| format!("x{input}")).collect();
    let flags = "--form given --basis and-or --effort 0 --method sampled --vectors 1000";
    let line = format!("synth --expr {} {flags}", inputs.join("&"));
    assert!(json(&line)["gain"].is_null());
    assert!(text(&line).contains("gain over two-input gates is unknown"));
}

#[test]
fn bad_requests() {
    assert!(refusal("synth").contains("--expr"));
    assert!(refusal(&format!("synth {DISPLAY} --expr a")).contains("cannot be used with"));
    assert!(refusal("synth --expr a~&~|~b").contains('^'));
    assert!(refusal("synth --expr a --fan-in 1").contains("`--fan-in 2..8`"));
    assert!(refusal("synth --expr a --fan-in-weight 3").contains('%'));
    assert!(refusal("synth --expr a --effort nan").contains("`--effort 10`"));
    assert!(refusal("synth --expr a -o -").contains("`--to verilog`"));
    assert!(refusal("synth --expr a -o report.json").contains(".blif"));
    assert!(refusal("synth netlists/alu.v -o netlists/alu.v").contains("also an input"));
}

#[test]
fn each_report_has_its_snapshot() {
    let synth = format!("synth {DISPLAY} --fan-in 2..4 --form minimal --basis nand,mixed");
    let model = "model fan-in --terms 10 --rank 5 --fan-in 2,4,8 --or-trees 1000 --product-sets 800 \
        --strike 1to0 --flux 13/cm2/h --sensitive-area 2um2";
    for (name, line) in [("synth", &*synth), ("model", model)] {
        for format in ["text", "json", "csv"] {
            let report = text(&format!("{line} --format {format}"));
            let report = report.replace(env!("CARGO_PKG_VERSION"), "VERSION");
            insta::assert_snapshot!(format!("{name}_{format}"), report);
        }
    }
    insta::assert_snapshot!("netlist", text(&format!("{synth} -o - --to verilog")));
}
