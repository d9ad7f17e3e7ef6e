//! Which results may be compared, and which files are no results.

use std::collections::BTreeSet;

use crate::{Folder, exact, plain};

const COUNTER: &str = "analyze $/netlists/counter.v";
const TECH: &str = "--tech $/docs/technology.toml";

/// Compares the analyses of two command lines.
fn compare(folder: &Folder, old: &str, new: &str) -> (i32, String, String) {
    folder.succeed(&format!("{old} -o old.json"));
    folder.succeed(&format!("{new} -o new.json"));
    folder.run("compare old.json new.json")
}

fn folder_of_files() -> Folder {
    let folder = Folder::new();
    let technology = include_str!("../../docs/technology.toml");
    folder.write("copy.toml", &format!("{technology}# a remark\n").replace('\n', "\r\n"));
    folder.write("edited.toml", &technology.replace("4um2", "5um2"));
    for (name, high) in [("a.saif", 10), ("copy.saif", 10), ("b.saif", 20)] {
        let net = format!("(NET (enable (T0 {}) (T1 {high})))", 100 - high);
        folder.write(name, &format!("(SAIFILE (DURATION 100) (INSTANCE counter {net}))"));
    }
    folder
}

#[test]
fn each_difference_of_model_is_named() {
    let folder = folder_of_files();
    let beam = |let_| format!("{TECH} --environment beam:ions,{let_},1e4/cm2/s");
    let cases = [
        ("", "--strike both", "the strike (`--strike`): 1to0 in the old, both in the new"),
        ("", "--clock 1GHz", "100 MHz in the old, 1 GHz in the new"),
        ("", "--pulse 1.00001ns", "the pulse"),
        ("", "--latch-window 50ps", "none in the old, 50 ps in the new"),
        ("", "--flux 1/cm2/h --sensitive-area 1um2", "the sensitive area"),
        (TECH, "--tech edited.toml", "edited.toml (SHA-256"),
        (&beam(30), &beam(40), "the environments"),
        ("--hold enable=1", "--hold enable=0", "enable=1 in the old, enable=0 in the new"),
        ("--probability enable=0.25", "", "enable=0.25 in the old, none in the new"),
        ("--saif a.saif", "--saif b.saif", "the workload"),
        ("--cycles 2", "--cycles 3", "2 in the old, 3 in the new"),
        ("--cycles 2", "--cycles 2 --start zero", "random in the old, zero in the new"),
        ("--cycles 2", "--cycles 2 --warm-up 1", "the warm-up"),
        ("", "--merge-copies", "the copies"),
    ];
    for (old, new, expected) in cases {
        let [old, new] = [old, new].map(|flags| format!("{COUNTER} {flags}"));
        let (code, out, err) = compare(&folder, &old, &new);
        assert!(code == 2 && out.is_empty() && err.contains(expected), "{new}: {err}");
    }
    let mapped = "analyze $/netlists/mapped.v --liberty";
    let library = include_str!("../../netlists/mapped.lib");
    folder.write("scaled.lib", &library.replace("area : ", "area : 1"));
    let old = format!("{mapped} $/netlists/mapped.lib");
    for new in [format!("{old} --weight unit"), format!("{mapped} scaled.lib")] {
        assert!(compare(&folder, &old, &new).2.contains("the weight"), "{new}");
    }
    let alu = "analyze $/netlists/alu.v";
    let err = compare(&folder, alu, &format!("{alu} --black-box mux --strike 0to1")).2;
    assert!(err.contains("--black-box mux in the new") && err.contains("0to1"), "{err}");
}

#[test]
fn one_model_may_be_spelt_and_measured_in_many_ways() {
    let folder = folder_of_files();
    let (ground, beam) = ("--environment ground", "--environment beam:ions,30");
    let cases = [
        ("--method symbolic", "--method sampled --seed 7 --vectors 8192"),
        ("", "--clock 0.1GHz --pulse 1000ps --strike 1to0"),
        ("--saif a.saif", "--saif copy.saif"),
        ("--flux 1/cm2/s --sensitive-area 1um2", "--environment 3600/cm2/h --sensitive-area 1um2"),
        (
            &format!("{TECH} {ground} {beam},1/cm2/s"),
            &format!("--tech copy.toml {beam}.0,3600/cm2/h {ground}:1"),
        ),
    ];
    for (old, new) in cases {
        let [old, new] = [old, new].map(|flags| format!("{COUNTER} {flags}"));
        let (code, out, err) = compare(&folder, &old, &new);
        let is_alike = out.contains("  same: ") || out.contains("  within noise: ");
        assert!(code == 0 && is_alike, "{new}: {out}{err}");
    }
    let mapped = "analyze $/netlists/mapped.v --liberty $/netlists/mapped.lib";
    assert_eq!(compare(&folder, mapped, &format!("{mapped} --hold rst_n=1")).0, 0);
    assert_eq!(compare(&folder, mapped, &format!("{mapped} --hold rst_n=0")).0, 2);
    folder.succeed(&format!("{mapped} --flux 13/cm2/h --sensitive-area 2um2 -o new.json"));
    // The stored result left out what an upset of the clock gate's latch does to the clock.
    let report = folder.succeed("compare $/tests/stored/analysis-1-mapped.json new.json");
    assert!(report.contains("\n        worse: control +"), "{report}");
}

#[test]
fn sources_that_both_designs_read_must_have_one_value() {
    let folder = Folder::new();
    let flop = "reg q; always @(posedge c or negedge rst_n) if (!rst_n) q <= 0; else q <= a;";
    for (name, inputs, body) in [
        ("plain", "a", "not (y, a);".to_owned()),
        ("one", "a, scan_en", "or (y, a, scan_en);".to_owned()),
        ("two", "a, scan_en, scan_in", "or (y, a, scan_en, scan_in);".to_owned()),
        ("renamed", "a, se", "or (y, a, se);".to_owned()),
        ("reset", "c, rst_n, a", format!("{flop} buf (y, q);")),
        ("gated", "c, rst_n, a", format!("{flop} and (y, q, rst_n);")),
    ] {
        folder.write(
            &format!("{name}.v"),
            &format!("module m(input {inputs}, output y); {body} endmodule"),
        );
    }
    for (old, new, code, expected) in [
        ("one.v --hold scan_*=0", "two.v --hold scan_*=0", 0, "sources that the other lacks"),
        ("plain.v", "one.v --hold scan_en=0", 0, "sources that the other lacks"),
        ("one.v --hold scan_en=0", "renamed.v --hold se=0", 0, "Answer  same"),
        ("one.v --hold scan_en=0", "renamed.v", 2, "scan_en=0 in the old, none in the new"),
        ("one.v", "two.v --hold scan_*=0", 2, "none in the old, scan_en=0 in the new"),
        ("reset.v", "gated.v --probability rst_n=0.5", 2, "rst_n=1 (assumed) in the old, none"),
        ("reset.v", "gated.v", 0, "Answer  same"),
        ("reset.v", "gated.v --hold rst_n=1", 0, "Answer  same"),
        ("reset.v", "plain.v", 0, "sources that the other lacks"),
        ("one.v --probability a=0.5", "one.v", 0, "Answer  same"),
        ("one.v --probability a=1", "one.v --hold a=1", 0, "Answer  same"),
    ] {
        let (found, out, err) =
            compare(&folder, &format!("analyze {old}"), &format!("analyze {new}"));
        assert!(
            found == code && (out.clone() + &err).contains(expected),
            "{old}, {new}: {out}{err}"
        );
    }
}

#[test]
fn a_workload_that_lost_a_register_by_its_name_is_another_workload() {
    let folder = Folder::new();
    let nets = "(NET (a (T0 50) (T1 50)) (q (T0 90) (T1 10)))";
    folder.write("m.saif", &format!("(SAIFILE (DURATION 100) (INSTANCE m {nets}))"));
    let design = "module m(input c, a, output y); reg q; always @(posedge c) q <= a;\n\
                  and (y, q, a); endmodule";
    folder.write("m.v", design);
    folder.write("renamed.v", &design.replace('q', "r"));
    folder.write(
        "more.v",
        &design.replace("and (y,", "reg r; always @(posedge c) r <= q; and (y, r,"),
    );
    let [old, renamed, more] =
        ["m", "renamed", "more"].map(|of| format!("analyze {of}.v --saif m.saif"));
    for (old, new) in [(&old, &renamed), (&renamed, &old)] {
        let (code, _, err) = compare(&folder, old, new);
        assert!(
            code == 2 && err.contains("different workloads") && err.contains("2 of 3"),
            "{err}"
        );
    }
    let (code, out, _) = compare(&folder, &old, &more);
    assert!(code == 0 && out.contains("leaves different sources to chance"), "{out}");
}

#[test]
fn a_longer_pulse_fails_the_limit_though_the_static_total_stays() {
    let folder = Folder::new();
    for gate in ["nand", "or"] {
        let design = format!("module m(input a, b, output y); {gate} (y, a, b); endmodule");
        folder.write("m.v", &design);
        folder.succeed(&format!("analyze m.v {TECH} -o {gate}.json"));
    }
    let (code, out, _) = folder.run("compare nand.json or.json --fail-above 2%");
    assert!(code == 1 && out.starts_with("Answer  worse: ν +100%\n"), "{out}");
}

/// A setting that is added must be entered in `compare::model`, or else here as one that may differ.
#[test]
fn every_setting_is_part_of_the_model_or_known_not_to_be() {
    let model = "weight weight_unit clock_hz pulse_s latch_window_s flux_per_cm2_h held cycles \
                 sensitive_area_cm2 technology environments merge_copies probabilities workload \
                 reading timing copies not_copies alarm";
    let others = "method vectors precision node_budget seed weighs_by_technology settings_file";
    let known: BTreeSet<&str> = model.split(' ').chain(others.split(' ')).collect();
    let schema = schemars::schema_for!(ionsight::result::SettingsUsed);
    let fields = schema.as_value()["properties"].as_object().unwrap().keys();
    assert_eq!(fields.map(String::as_str).collect::<BTreeSet<_>>(), known);
}

#[test]
fn what_is_no_sound_result_is_refused() {
    let (old, mut new) = (exact(&plain()), exact(&plain()));
    new.modules[0].totals.observed = -1.0;
    let folder = Folder::with(&old, &new);
    folder.write("cut.json", &folder.read("old.json")[..500]);
    let cases = [
        ("old.json new.json", "the new result has a figure"),
        ("old.json cut.json", "cut.json"),
        ("absent.json old.json", "absent.json"),
        ("old.json $/tests/stored/shard-1-first.json", "shard-1-first.json"),
        ("old.json $/tests/stored/comparison-1.json", "holds no analysis"),
        ("old.json old.json -o old.json", "also an input"),
        ("old.json old.json --fail-above 2", "such as"),
        ("old.json old.json --fail-undecided", "--fail-above"),
    ];
    for (arguments, expected) in cases {
        let (code, _, err) = folder.run(&format!("compare {arguments}"));
        assert!(code == 2 && err.contains(expected), "{arguments}: {err}");
    }
    let (code, _, err) = folder.run("report new.json");
    assert!(code == 2 && err.contains("new.json has a figure"), "{err}");
    new = old.clone();
    new.gates.truncate(5);
    let (code, _, err) = Folder::with(&old, &new).run("report new.json");
    assert!(code == 2 && err.contains("lacks some of its gates"), "{err}");
}
