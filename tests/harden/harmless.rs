//! What `harden` must not damage: hold times, synchronizers, marks, start values, the rate, and the
//! files of an earlier run.

use serde_json::json;

use super::*;

const CELLS: &str = "--liberty tests/harden/kit.lib --liberty tests/harden/more.lib \
                     --liberty tests/harden/odd.lib";
const ROOMY: &str = "--effort 0.02 --area-budget 900% --delay-budget 900%";

fn strategies() -> [String; 4] {
    let [remap, tmr, all] =
        ["remap", "tmr", "all"].map(|name| format!("--strategy {name} {ROOMY}"));
    [remap, tmr, all, "--full".to_owned()]
}

/// A hardened design.
struct Outcome {
    folder: Folder,
    report: Value,
}

impl Outcome {
    fn of(text: &str, flags: &str) -> Self {
        let (folder, name) =
            (Folder::new(), if text.starts_with('{') { "in.json" } else { "in.v" });
        folder.write(name, text);
        let report = folder.json(&format!("harden @/{name} {CELLS} {flags} -o @/out.v"));
        Self { folder, report }
    }

    fn text(&self) -> String {
        self.folder.read("out.v")
    }

    fn sites(&self) -> impl Iterator<Item = &Value> {
        ["gates", "registers"]
            .into_iter()
            .flat_map(|key| self.report["analysis"][key].as_array())
            .flatten()
    }

    /// The instance and its copies.
    fn copies(&self, name: &str) -> Vec<&Value> {
        let is_it =
            |site: &&Value| site["instance"].as_str().unwrap().split("__tmr").next() == Some(name);
        self.sites()
            .filter(is_it)
            .filter(|site| !site["instance"].to_string().contains("vote"))
            .collect()
    }

    /// Whether `reader` is there, and each of its copies reads one of `driver`.
    fn follows(&self, reader: &str, driver: &str) -> bool {
        let (readers, drivers) = (self.copies(reader), self.copies(driver));
        let reads = |site: &&Value| {
            drivers.iter().any(|driver| site["inputs"].as_array().unwrap().contains(&driver["net"]))
        };
        !readers.is_empty() && readers.iter().all(reads)
    }

    /// The registers that `check` does not prove safe.
    fn weak_registers(&self) -> Vec<Value> {
        let (_, text, error) =
            run(&self.folder.words(&format!("check @/out.v {CELLS} --format json")));
        let found: Value = serde_json::from_str(&text).expect(&error);
        let points = found["points"].as_array().unwrap().iter();
        points.filter(|point| point["kind"] == "register").cloned().collect()
    }
}

#[test]
fn buffers_for_hold_times_stay_on_their_paths() {
    let text = "module m(input clk, a, output y, z, w, v);
        XOR2 x(.A(a), .B(q), .Y(d)); DFF first(.CK(clk), .D(d), .Q(q));
        BUF _1_(.A(q), .Y(b)); BUF _2_(.A(b), .Y(c)); NAND2 g(.A(c), .B(a), .Y(e));
        DEL2 _3_(.A(e), .Y(h)); DFF second(.CK(clk), .D(h), .Q(r));
        DEL2 named(.A(r), .Y(y)); SLUG slow(.A(r), .Y(z)); BUF FE_PHC3_r(.A(r), .Y(w));
        BUF waste(.A(r), .Y(f)); INV i(.A(f), .Y(v)); endmodule";
    for flags in strategies() {
        let outcome = Outcome::of(text, &flags);
        for name in ["_3_", "FE_PHC3_r"] {
            assert_eq!(outcome.copies(name).len(), 1, "{name} under {flags}");
        }
        assert!(outcome.follows("_2_", "_1_") && outcome.follows("second", "_3_"), "{flags}");
        assert!(["SLUG slow ", "DEL2 named "].iter().all(|cell| outcome.text().contains(cell)));
        let late = &outcome.copies("_2_")[0]["net"];
        assert!(outcome.sites().any(|site| site["inputs"].as_array().unwrap().contains(late)));
        assert_eq!(outcome.copies("waste").is_empty(), !flags.contains("tmr") && flags != "--full");
    }
}

/// The three stages `s0` to `s2` after `before`, which drives `d`, and a register that uses them.
fn chain(before: &str) -> String {
    format!(
        "module m(input clk, other, rst_n, a, b, output y); {before}
        DFF s0(.CK(clk), .D(d), .Q(p)); DFF s1(.CK(clk), .D(p), .Q(q)); DFF s2(.CK(clk), .D(q), .Q(r));
        XOR2 x(.A(r), .B(y), .Y(n)); DFF state(.CK(clk), .D(n), .Q(y)); endmodule"
    )
}

#[test]
fn no_gate_comes_between_the_stages_of_a_synchronizer() {
    let sender =
        |clock| format!("XOR2 t(.A(a), .B(d), .Y(e)); DFF sender(.CK({clock}), .D(e), .Q(d));");
    for (before, copies) in [(sender("other"), 1), ("assign d = a;".to_owned(), 3)] {
        for flags in strategies() {
            let outcome = Outcome::of(&chain(&before), &flags);
            assert!(outcome.follows("s1", "s0") && outcome.follows("s2", "s1"), "{before} {flags}");
            if flags == "--full" {
                let counts = ["s0", "s1", "s2", "state"].map(|name| outcome.copies(name).len());
                assert_eq!(counts, [copies, copies, copies, 3], "{before}");
            }
        }
    }
    // The crossing passes a gate with a signal of this domain, or comes from a multiplexed clock.
    let qualified =
        "DFF sender(.CK(other), .D(a), .Q(e)); NAND2 g(.A(e), .B(y), .Y(d));".to_owned();
    let multiplexed = format!(
        "INV i(.A(b), .Y(c)); NAND2 u(.A(clk), .B(b), .Y(v)), w(.A(other), .B(c), .Y(z)),
         m(.A(v), .B(z), .Y(k)); {}",
        sender("k")
    );
    for before in [qualified, multiplexed] {
        let outcome = Outcome::of(&chain(&before), "--full");
        assert!(outcome.follows("s1", "s0") && outcome.follows("s2", "s1"), "{before}");
    }
    // A gated clock is no other domain, so these are ordinary registers.
    let gated = format!("NAND2 gate(.A(clk), .B(b), .Y(g)); INV i(.A(g), .Y(k)); {}", sender("k"));
    let outcome = Outcome::of(&chain(&gated), "--full");
    assert!(outcome.copies("s0").len() == 3 && !outcome.follows("s1", "s0"));
}

#[test]
fn synchronizers_of_a_reset_and_with_a_reset_stay() {
    let text = "module m(input clk, other, arst_n, clear, a, output y);
        DFFSR r0(.CK(clk), .RN(arst_n), .SN(1'b1), .D(1'b1), .Q(p));
        DFFSR r1(.CK(clk), .RN(arst_n), .SN(1'b1), .D(p), .Q(released));
        DFF sender(.CK(other), .D(a), .Q(sent));
        NOR2 g0(.A(sent), .B(clear), .Y(d0)); DFF s0(.CK(clk), .D(d0), .Q(q0));
        NOR2 g1(.A(q0), .B(clear), .Y(d1)); DFF s1(.CK(clk), .D(d1), .Q(q1));
        XOR2 x(.A(q1), .B(y), .Y(n)); DFFSR state(.CK(clk), .RN(released), .SN(1'b1), .D(n), .Q(y));
        endmodule";
    for flags in strategies() {
        let outcome = Outcome::of(text, &flags);
        for (reader, driver) in [("r1", "r0"), ("s0", "g0"), ("g1", "s0"), ("s1", "g1")] {
            assert!(outcome.follows(reader, driver), "{reader} under {flags}");
            assert_eq!(outcome.copies(driver).len(), 1, "{driver} under {flags}");
        }
    }
}

#[test]
fn marked_nets_and_modules_come_out_as_they_went_in() {
    let text = r#"(* src = "x", DONT_TOUCH = "yes" *) module pair(input i, output o);
        INV a(.A(i), .Y(n)); INV b(.A(n), .Y(o)); endmodule
        module inner(input i, (* keep = "true" *) output o); INV a(.A(i), .Y(o)); endmodule
        module m(input a, b, c, d, output w, x, y, z);
        (* dont_touch = "true" *) wire [1:0] bus; (* keep = 0 *) wire loose;
        pair p(a, w); inner u(b, e); INV after(.A(e), .Y(x));
        INV driver(.A(c), .Y(bus[1])); assign f = bus[1]; INV reader(.A(f), .Y(y));
        INV l0(.A(d), .Y(loose)); INV l1(.A(loose), .Y(g)); INV l2(.A(g), .Y(z)); endmodule"#;
    for flags in strategies() {
        let outcome = Outcome::of(text, &flags);
        for (reader, driver) in [("p/b", "p/a"), ("after", "u/a"), ("reader", "driver")] {
            assert!(outcome.follows(reader, driver), "{reader} under {flags}");
            assert_eq!(outcome.copies(driver).len(), 1, "{driver} under {flags}");
        }
        assert_eq!(outcome.copies("reader").len(), 1, "{flags}");
        let output = outcome.text();
        for kept in [
            "(* dont_touch = 1 *)\nmodule pair ",
            "(* keep = \"true\" *)\n  output o;",
            "(* dont_touch = 1 *)\n  wire [1:0] bus;",
        ] {
            assert!(output.contains(kept), "{kept} in {output}");
        }
        if flags.contains("remap") {
            assert_eq!(output.matches("INV l").count() + output.matches("INV hg").count(), 1);
        }
    }
}

#[test]
fn yosys_json_keeps_its_registers_marks_and_parameters() {
    let cell = |kind: &str, pins: Value| json!({"type": kind, "connections": pins});
    let port = |direction: &str, bit: u32| json!({"direction": direction, "bits": [bit]});
    let on = json!({"keep": "00000000000000000000000000000001"});
    let mut marked = cell("$_NOT_", json!({"A": [7], "Y": [8]}));
    marked["attributes"] = on.clone();
    let mut sensor = cell("sensor", json!({"in": [8]}));
    sensor["parameters"] = json!({"GAIN": "011"});
    let design = json!({"modules": {
        "inner": {
            "ports": {"k": port("input", 2), "d": port("input", 3), "q": port("output", 4)},
            "cells": {"$ff": cell("$_DFF_P_", json!({"C": [2], "D": [3], "Q": [4]}))},
        },
        "m": {
            "ports": {"clk": port("input", 2), "a": port("input", 3), "y": port("output", 9)},
            "cells": {
                "u": cell("inner", json!({"k": [2], "d": [3], "q": [4]})),
                "$ff": cell("$_DFF_P_", json!({"C": [2], "D": [4], "Q": [5]})),
                "g0": cell("$_NOT_", json!({"A": [5], "Y": [6]})),
                "g1": cell("$_NOT_", json!({"A": [6], "Y": [7]})),
                "g2": marked,
                "g3": cell("$_NOT_", json!({"A": [8], "Y": [9]})),
                "probe": sensor,
            },
            "netnames": {
                "$0\\y": {"hide_name": 1, "bits": [4, 5]},
                "stored": {"bits": [5]},
                "watched": {"bits": [6], "attributes": on},
            },
        },
    }});
    let outcome = Outcome::of(&design.to_string(), &format!("{ROOMY} --black-box sensor"));
    assert!(outcome.follows("g1", "g0") && outcome.follows("g2", "g1"));
    let output = outcome.text();
    for kept in ["(* keep = 1 *)\n  wire watched;", "(* keep = 1 *)\n  INV g2", "#(.GAIN(3'b011))"]
    {
        assert!(output.contains(kept), "{kept} in {output}");
    }
    let nets: Vec<_> = outcome.sites().map(|site| &site["net"]).collect();
    assert!(["u/q", "stored"].iter().all(|net| nets.contains(&&json!(net))), "{nets:?}");
}

#[test]
fn start_values_are_dropped_only_on_request() {
    let text = "module m(input clk, a, output y); reg r = 1; always @(posedge clk) r <= a;
        nand (y, r, a); endmodule";
    let Outcome { folder, report } = Outcome::of(text, "--effort 0 --drop-start-values");
    assert!(report["notes"].to_string().contains("leave out the start value of 1 register: r"));
    for command in ["harden", "harden --full", "synth"] {
        let error = folder.refusal(&format!("{command} @/in.v {KIT} -o @/new.v"));
        assert!(error.contains("cannot keep the start value of 1 register: r"), "{error}");
    }
}

#[test]
fn the_rate_never_rises() {
    let folder = Folder::new();
    let entry = |key: &str, area| format!("[[cell]]\n{key}\nsensitive_area = '{area}um2'\n");
    folder
        .write("t.toml", &format!("version = 1\n{}{}", entry("match = 'XOR2'", 1), entry("", 50)));
    let rates = format!("--tech {} --flux 1/cm2/h", folder.words("@/t.toml")[0]);
    // The large cell is the small target, so it stays as an inverter.
    let text = "module m(input a, output y); XOR2 x(.A(a), .B(1'b1), .Y(y)); endmodule";
    for flags in strategies() {
        let Outcome { report, .. } = Outcome::of(text, &format!("{flags} {rates}"));
        assert_eq!(report["after"]["fit"], report["before"]["fit"], "{flags}");
        assert_eq!(report["warnings"].to_string().contains("would raise"), flags == "--full");
    }
    // Four NANDs become that cell, although a weight by area hardly favours it.
    let text = "module m(input a, b, output y); NAND2 g0(.A(a), .B(b), .Y(n)); NAND2 g1(.A(a), .B(n), .Y(p));
        NAND2 g2(.A(n), .B(b), .Y(q)); NAND2 g3(.A(p), .B(q), .Y(y)); endmodule";
    let Outcome { report, .. } = Outcome::of(text, &format!("{ROOMY} {rates}"));
    let [before, after] = ["before", "after"].map(|side| number(&report[side]["fit"]["total"]));
    assert!(report["objective"] == "fit" && after < before / 50.0, "{before} {after}");
}

#[test]
fn a_register_that_drives_a_clock_or_a_reset_is_worth_a_hardened_cell() {
    let folder = Folder::new();
    let entries =
        "[[cell]]\nmatch = 'DFFSR'\nhardened = 'DICE'\n[[cell]]\nmatch = 'DICE'\nweight = 0.5";
    folder.write("t.toml", &format!("version = 1\n{entries}"));
    let text = "module m(input clk, a, output y, z); INV i(.A(h), .Y(n));
        DFFSR divider(.CK(clk), .RN(1'b1), .SN(1'b1), .D(n), .Q(h)); DFF slow(.CK(h), .D(a), .Q(y));
        DFFSR request(.CK(clk), .RN(1'b1), .SN(1'b1), .D(a), .Q(r));
        DFFSR cleared(.CK(clk), .RN(r), .SN(1'b1), .D(1'b1), .Q(z)); endmodule";
    let flags = format!("--strategy cells {ROOMY} --tech {}", folder.words("@/t.toml")[0]);
    let output = Outcome::of(text, &flags).text();
    assert!(output.contains("DICE divider") && output.contains("DICE request"), "{output}");
}

#[test]
fn a_reset_that_is_assumed_inactive_still_works_and_both_sides_assume_it() {
    let text = "module m(input clk, rst, a, output y); reg p, q;
        always @(posedge clk) if (rst) p <= 0; else p <= d;
        always @(posedge clk) if (rst) q <= 1; else q <= e;
        xor (d, a, q); xor (e, p, q); and (y, p, q); endmodule";
    for flags in strategies() {
        let Outcome { folder, report } = Outcome::of(text, &flags);
        let held = ["analysis_before", "analysis"].map(|side| &report[side]["settings"]["held"]);
        assert!(held[0] == held[1] && held[0].to_string().contains("rst"), "{flags}: {held:?}");
        assert_eq!(folder.json(&format!("verify @/in.v @/out.v {CELLS}"))["equivalence"], "proved");
    }
}

#[test]
fn full_triplication_repairs_every_register() {
    let text = "module m(input clk, a, e, se, si, output v, w, x, y, z);
        FREE free(.CK(clk), .D(a), .Q(v));
        DFFE first(.CK(clk), .E(e), .D(a), .Q(p)); DFFE second(.CK(clk), .E(e), .D(p), .Q(w));
        DFFE inverted(.CK(clk), .E(e), .D(a), .QN(x));
        SCAN scanned(.CK(clk), .EN(e), .D(a), .SE(se), .SI(si), .Q(y));
        JK both(.CK(clk), .J(a), .K(e), .Q(z)); endmodule";
    let outcome = Outcome::of(text, "--full");
    assert_eq!(outcome.report["after"]["registers"], 18);
    assert_eq!(outcome.weak_registers(), [] as [Value; 0]);
    assert_eq!(outcome.text().matches(".SE(se), .SI(si)").count(), 3, "{}", outcome.text());
    assert!(!outcome.report["notes"].to_string().contains("stays wrong"));
}

#[test]
fn no_register_is_frozen_for_a_clock_tree() {
    let text = r"module m(input clk, output q); INV \-g (.A(q), .Y(d));
        DFF \r\0 (.CK(clk), .D(d), .Q(q)); endmodule";
    let outcome = Outcome::of(text, "--full");
    assert!(!outcome.text().contains("dont_touch"));
    let script = outcome.folder.read("out.dont_touch.tcl");
    assert!(script.contains("\nset_dont_touch [get_cells { -g}]\n"), "{script}");
    let registers: Vec<_> = script.lines().filter(|line| line.contains(r"{r\\0")).collect();
    assert!(registers.len() == 3 && registers.iter().all(|line| line.starts_with("lappend ")));
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_that_cannot_be_written_leaves_all_as_they_were() {
    let folder = Folder::new();
    folder.text(&format!("harden {PAIR} {KIT} --full -o @/out.v --name-map @/out.names.csv"));
    std::os::unix::fs::symlink("/dev/full", folder.0.path().join("full.v")).unwrap();
    let files = || ["out.v", "out.names.csv", "out.dont_touch.tcl"].map(|name| folder.read(name));
    let before = files();
    for flags in [
        "--full -o @/out.v --dont-touch /dev/full --name-map @/out.names.csv",
        "--full -o @/full.v --dont-touch @/out.dont_touch.tcl",
        "--effort 0 -o @/out.v --report /dev/full",
    ] {
        assert!(
            folder.refusal(&format!("harden {COUNTER} {KIT} {flags}")).contains("cannot write")
        );
        assert_eq!(files(), before, "{flags}");
    }
}

#[test]
fn the_delay_of_one_output_follows_the_load_of_another() {
    // A pin of DFF has 2 fF. CUBE takes 100 ps, 10 more for each fF on S and 100 for each on C.
    // In RELAY, C rises after 200 ps with a slew of 50, and S 800 ps after that.
    for (cell, delay) in [("CUBE", 0.32), ("RELAY", 1.0)] {
        let text = format!(
            "module m(input k, a, b, output y, z); {cell} h(.A(a), .B(b), .C(c), .S(s));
            DFF f(.CK(k), .D(c), .Q(y)); DFF g(.CK(k), .D(s), .Q(z)); endmodule"
        );
        let found = number(&Outcome::of(&text, "--effort 0").report["before"]["delay"]);
        assert!((found - delay).abs() < 1e-5, "{cell}: {found}");
    }
}
