//! The strategies `tmr`, `cells` and `all`.

use serde_json::Value;

use crate::{COUNTER, Folder, KIT, PAIR, number};

const MORE: &str = "--liberty tests/harden/more.lib";
const RATES: &str = "--flux 1/cm2/h --sensitive-area 20um2";

fn ratio(report: &Value, key: &str) -> f64 {
    number(&report["after"][key]) / number(&report["before"][key])
}

/// The parity of eight inputs, in which every gate is always seen.
fn parity() -> String {
    let gates = (0..7).map(|at| {
        let [a, b] =
            [2 * at, 2 * at + 1].map(|n| if n < 8 { format!("a[{n}]") } else { format!("n{n}") });
        format!("XOR2 g{at} (.A({a}), .B({b}), .Y(n{}));\n", 8 + at)
    });
    format!("module parity (input [7:0] a, output n14);\n{}endmodule", gates.collect::<String>())
}

#[test]
fn full_triplication_keeps_the_hierarchy_and_is_proved() {
    let folder = Folder::new();
    let report = folder.json(&format!("harden {PAIR} {KIT} --full --keep middle -o @/out.v"));
    assert_eq!(
        (&report["after"]["registers"], &report["objective"]),
        (&3.into(), &"lasting".into())
    );
    insta::assert_snapshot!("pair_tripled", folder.read("out.v"));
    insta::assert_snapshot!("pair_script", folder.read("out.dont_touch.tcl"));
    assert_eq!(folder.json(&format!("verify {PAIR} @/out.v {KIT}"))["equivalence"], "proved");

    // Copies and voters are kept, so a second run has nothing left to do.
    let again =
        format!("harden @/out.v --black-box sensor {KIT} --full --keep middle -o @/again.v");
    assert_eq!(folder.json(&again)["changed"], false);
    folder.text(&format!("harden {COUNTER} {KIT} --full -o @/flat.blif"));
    assert_eq!(
        folder.json(&format!("verify {COUNTER} @/flat.blif {KIT}"))["equivalence"],
        "proved"
    );
}

#[test]
fn the_objective_is_what_analyze_finds_after_two_cycles() {
    let folder = Folder::new();
    let flags = format!("{KIT} {RATES} --probability count[1]=0.25");
    let line = format!("harden {COUNTER} {flags} --full -o @/out.v");
    let report = folder.json(&line);
    for (side, file) in [("before", COUNTER), ("after", "@/out.v")] {
        let fit = &folder.json(&format!("analyze {file} {flags} --cycles 2"))["fit"];
        assert_eq!(number(&report[side]["objective"]), number(&fit["set"]) + number(&fit["seu"]));
    }
    assert!(ratio(&report, "objective") < 0.025, "{report}");
    let text = folder.text(&format!("harden {COUNTER} {KIT} --full -o @/out.v"));
    insta::assert_snapshot!("counter_report", text.replace(folder.0.path().to_str().unwrap(), "."));
}

#[test]
fn a_region_grows_back_from_its_voter_within_the_budgets() {
    let folder = Folder::new();
    folder.write("in.v", &parity());
    let harden = |budgets: &str| {
        folder.json(&format!("harden @/in.v {KIT} --strategy tmr {budgets} -o @/out.v"))
    };
    // A gate weighs 2.5 and its two copies have an area of 20. The best voter has an area of 17,
    // and its last gate and half of another count.
    for (budget, tripled) in [(60, 1.0), (115, 3.0), (230, 7.0)] {
        let report = harden(&format!("--area-budget {budget}% --delay-budget 100%"));
        assert_eq!(number(&report["after"]["observed"]), 2.5 * (7.0 - tripled) + 2.0, "{budget}%");
        assert_eq!(number(&report["after"]["area"]), 70.0 + 20.0 * tripled + 17.0, "{budget}%");
    }
    assert_eq!(harden("--area-budget 20% --delay-budget 100%")["changed"], false);
    assert_eq!(harden("--area-budget 230% --delay-budget 1%")["changed"], false);

    // Beside a slower path, the fast one has time for its voter.
    let chain = (0..12).map(|at| format!("BUF b{at} (.A(s{at}), .Y(s{}));", at + 1));
    let slow = format!("input s0, output s12);{}", chain.collect::<String>());
    folder.write("in.v", &parity().replacen("n14);\n", &format!("n14, {slow}"), 1));
    let report = harden("--area-budget 300% --delay-budget 0%");
    assert!(
        ratio(&report, "delay") <= 1.0 && folder.read("out.v").contains("g0__tmr2"),
        "{report}"
    );
}

#[test]
fn registers_come_first_unless_they_would_keep_their_errors() {
    let folder = Folder::new();
    let budgets = "--strategy tmr --area-budget 170% --delay-budget 100%";
    let report = folder.json(&format!("harden {COUNTER} {KIT} {budgets} -o @/out.v"));
    assert_eq!(report["after"]["registers"], 9);
    assert!(ratio(&report, "objective") < 0.1 && ratio(&report, "area") <= 2.7, "{report}");

    let cells = "DFF p (.CK(k), .D(d), .Q(y)); DFFE h (.CK(k), .E(e), .D(d), .QN(z));";
    folder.write("in.v", &format!("module m (input k, d, e, output y, z); {cells} endmodule"));
    for (enable, registers) in [(0, 4), (1, 6)] {
        let flags =
            format!("--strategy tmr --area-budget 400% --delay-budget 400% --hold e={enable}");
        let report = folder.json(&format!("harden @/in.v {KIT} {MORE} {flags} -o @/out.v"));
        assert_eq!(report["after"]["registers"], registers, "with the enable at {enable}");
    }
    let flags = "--strategy tmr --area-budget 400% --delay-budget 400% --hold e=1";
    let text = folder.text(&format!("harden @/in.v {KIT} {MORE} {flags} -o @/out.v"));
    assert!(text.contains("an upset copy stays wrong until it is next loaded: h\n"), "{text}");
}

#[test]
fn the_swaps_that_give_most_for_their_area_come_first() {
    let folder = Folder::new();
    let entry = |cell, variant, key| {
        format!(
            "[[cell]]\nmatch = '{cell}'\nhardened = '{variant}'\n[[cell]]\nmatch = '{variant}'\n{key}\n"
        )
    };
    for (key, rates) in [("weight = 0.5", ""), ("sensitive_area = '10um2'", RATES)] {
        let entries = entry("DFFSR", "DICE", key) + &entry("XOR2", "HARDXOR", key);
        folder.write("t.toml", &format!("version = 1\n{entries}"));
        // The area is 144. A register takes 10 more, and an XOR 4.
        for (budget, swapped) in [(7, [1, 0]), (21, [3, 0]), (24, [3, 1]), (50, [3, 3])] {
            let flags = format!("--strategy cells --tech @/t.toml {rates} --area-budget {budget}%");
            let report = folder.json(&format!("harden {COUNTER} {KIT} {MORE} {flags} -o @/out.v"));
            let text = folder.read("out.v");
            assert_eq!(
                ["DICE", "HARDXOR"].map(|cell| text.matches(cell).count()),
                swapped,
                "{flags}"
            );
            assert!(ratio(&report, "objective") < 0.8, "{flags}");
        }
    }
    let flags = "--strategy all --effort 0.01 --tech @/t.toml --area-budget 25%";
    let report = folder.json(&format!("harden {COUNTER} {KIT} {MORE} {flags} {RATES} -o @/out.v"));
    assert!(ratio(&report, "objective") < 0.2 && folder.read("out.v").contains("DICE"), "{report}");
}

#[test]
fn all_means_together_beat_each_alone() {
    let folder = Folder::new();
    let waste = "INV i (.A(t), .Y(u)); INV j (.A(u), .Y(v)); NAND2 k (.A(v), .B(t), .Y(w));";
    let ports = format!("n14, input t, output w);{waste}");
    folder.write("in.v", &parity().replacen("n14);\n", &ports, 1));
    let left = |strategy| {
        let flags =
            format!("--strategy {strategy} --effort 0.02 --area-budget 150% --delay-budget 100%");
        ratio(&folder.json(&format!("harden @/in.v {KIT} {flags} -o @/out.v")), "observed")
    };
    assert!(left("all") < left("tmr").min(left("remap")));
}

#[test]
fn what_cannot_be_protected_is_refused() {
    let folder = Folder::new();
    for (name, variant) in [("absent", "DICY"), ("unlike", "DFF")] {
        let text = format!("version = 1\n[[cell]]\nmatch = 'DFFSR'\nhardened = '{variant}'\n");
        folder.write(&format!("{name}.toml"), &text);
    }
    for (flags, expected) in [
        ("--strategy cells", "`hardened = \"CELL\"`"),
        ("--strategy cells --tech @/absent.toml", "did you mean `DICE`?"),
        ("--strategy all --tech @/unlike.toml", "offers DFF in place of `DFFSR`, but none fits"),
        ("--strategy tmr --dont-use N*", "no usable cells for a voter"),
        ("--strategy tmr --area-budget -5%", "the budgets cannot be met"),
        ("--strategy tmr --method symbolic", "`--method auto`"),
        ("--strategy remap --full", "`--strategy tmr`"),
        ("--full --area-budget 50%", "cannot be used with"),
        ("--full --dont-touch @/out.v", "`--dont-touch`"),
    ] {
        let error = folder.refusal(&format!("harden {COUNTER} {KIT} {MORE} {flags} -o @/out.v"));
        assert!(error.contains(expected), "{flags}: {error}");
    }
}
