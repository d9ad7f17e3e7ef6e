//! What holds for every strategy: names, budgets, the report, and errors.

use std::process::Stdio;
use std::time::Duration;

use crate::common::ionsight;
use crate::{Folder, KIT, PAIR, number};

#[test]
fn the_hierarchy_and_all_that_is_not_logic_survive() {
    let folder = Folder::new();
    let report =
        folder.json(&format!("harden {PAIR} {KIT} --keep middle --effort 0.05 -o @/out.v"));
    insta::assert_snapshot!("pair_verilog", folder.read("out.v"));
    assert_eq!(report["name_map"][0]["instance"], "left");
    assert!(folder.read("out.names.csv").starts_with("instance,module,copy\nleft,both,both_h1\n"));
    let proof = folder.json(&format!("verify {PAIR} @/out.v {KIT}"));
    assert_eq!(proof["equivalence"], "proved");
}

#[test]
fn the_figures_are_those_of_the_files() {
    let folder = Folder::new();
    let rates = "--flux 1/cm2/h --sensitive-area 20um2";
    let line = format!(
        "harden {PAIR} {KIT} {rates} --strategy remap --mission 15y --effort 0.05 -o @/out.v"
    );
    let report = folder.json(&line);
    for (side, file) in [("before", PAIR), ("after", "@/out.v --black-box sensor")] {
        for each in report["strikes"].as_array().unwrap() {
            let strike = each["strike"].as_str().unwrap();
            let analysis = folder.json(&format!("analyze {file} {KIT} {rates} --strike {strike}"));
            let rate = number(&analysis["fit"]["set"]) + number(&analysis["fit"]["seu"]);
            assert_eq!(each[side], rate, "{side} under {strike}");
            if strike == "both" {
                let errors = number(&analysis["rate_per_h"]["total"]) * 15.0 * 8766.0;
                let reliability = number(&report["mission"][side]["reliability"]);
                assert!((reliability.ln() + errors).abs() < 1e-9 * errors, "{side}");
                assert_eq!(report[side]["observed"], analysis["totals"]["observed"]);
            }
        }
    }
    let text = folder.text(&line).replace(folder.0.path().to_str().unwrap(), ".");
    insta::assert_snapshot!("pair_report", text);
}

#[test]
fn the_delay_follows_load_and_slew() {
    let folder = Folder::new();
    let cells = "DFF r (.CK(k), .D(n), .Q(q)); INV i (.A(q), .Y(n)); INV j (.A(q), .Y(y));";
    folder.write("in.v", &format!("module m (input k, output y); {cells} endmodule"));
    let before = &folder.json(&format!("harden @/in.v {KIT} --effort 0 -o @/out.v"))["before"];
    // Q falls after 98 + 8 ps with a slew of 8 + 12, or rises after 98 + 10 with one of 8 + 16.
    // Then `n` rises after 10 + 2 + 5, or falls after 10 + 2.8 + 4.
    assert!((number(&before["delay"]) - 0.1248).abs() < 1e-6, "{before}");
    assert_eq!(before["area"], 26.0);
    // With 2 fF on each net and 1 fF more for each reader: Q rises after 98 + 20 with a slew of
    // 8 + 32, and then `n` falls after 10 + 6 + 10.
    let wires = "default_wire_load : w; wire_load (w) { capacitance : 0.5; \
                 fanout_length (1, 6); fanout_length (4, 12); fanout_length (9, 99); } time_unit";
    folder.write("wired.lib", &include_str!("kit.lib").replace("time_unit", wires));
    let before =
        &folder.json("harden @/in.v --liberty @/wired.lib --effort 0 -o @/out.v")["before"];
    assert!((number(&before["delay"]) - 0.144).abs() < 1e-6, "{before}");
}

#[test]
fn the_input_comes_back_if_nothing_is_better() {
    let folder = Folder::new();
    let line = "harden netlists/mapped.v --liberty netlists/mapped.lib --effort 0.05";
    assert!(folder.text(&format!("{line} -o @/out.v")).contains("is the input unchanged"));
    let report = folder.json(&format!("{line} -o @/out.v"));
    assert_eq!((&report["changed"], &report["before"]), (&false.into(), &report["after"]));
    assert_eq!(report["instances"]["untouched"], 13);
    assert_eq!(folder.text(&format!("{line} -o -")), folder.read("out.v"));
    assert_eq!(folder.files(), 1);
}

#[test]
fn what_cannot_be_done_is_refused_and_nothing_is_written() {
    let folder = Folder::new();
    let gate = |name: &str, function: &str| {
        format!(
            "cell ({name}) {{ area : 1; pin (A) {{ direction : input; }} \
             pin (Y) {{ direction : output; function : \"{function}\"; }} }}"
        )
    };
    folder.write("buffer.lib", &format!("library (l) {{ {} }}", gate("B", "A")));
    folder.write("inverter.lib", &format!("library (l) {{ {} }}", gate("I", "!A")));
    for (flags, expected) in [
        (format!("{PAIR} {KIT} --area-budget -90%"), "the budgets cannot be met"),
        (format!("{PAIR} {KIT} --delay-budget -90%"), "`--area-budget="),
        (format!("{PAIR} {KIT} --area-budget -100%"), "above -100%"),
        (format!("{PAIR} {KIT} --area-budget 10"), "0.5%"),
        (format!("{PAIR} {KIT} --keep midle"), "did you mean `middle`?"),
        (format!("{PAIR} {KIT} --dont-use NAND9*"), "no cell matches"),
        (format!("{PAIR} {KIT} --hold nothing=1"), "nothing"),
        ("netlists/alu.v".to_owned(), "`--liberty`"),
        ("netlists/alu.v --liberty @/buffer.lib".to_owned(), "no usable inverter"),
        ("netlists/alu.v --liberty @/inverter.lib".to_owned(), "no usable NAND"),
        (format!("{PAIR} {KIT} --dont-use *"), "no usable gate"),
        (format!("netlists/counter.v {KIT} --dont-use DFF*"), "no usable flip-flop"),
    ] {
        let error = folder.refusal(&format!("harden {flags} --effort 0.01 -o @/out.v"));
        assert!(error.contains(expected), "{flags}: {error}");
    }
    assert!(folder.refusal(&format!("harden {PAIR} {KIT} -o @/out.bench")).contains(".blif"));
    let error = folder.refusal(&format!("harden {PAIR} {KIT} -o tests/harden/kit.lib"));
    assert!(error.contains(".v"), "{error}");
    let error = folder.refusal(&format!("harden {PAIR} {KIT} -o @/a.v --name-map @/a.v"));
    assert!(error.contains("--name-map"), "{error}");
}

#[test]
fn an_interrupted_run_leaves_the_old_file() {
    let folder = Folder::new();
    folder.write("out.v", "old");
    let words = folder.words(&format!("harden {PAIR} {KIT} --effort 1e6 -o @/out.v"));
    let mut child = ionsight().args(words).stdout(Stdio::null()).spawn().unwrap();
    std::thread::sleep(Duration::from_millis(300));
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success());
    assert_eq!((folder.files(), &*folder.read("out.v")), (1, "old"));
}
