//! SPEF and SDF.

use serde_json::Value;

use super::common::{assert_near, number};
use super::{DOMAINS, Folder, SDC, arrival, json, row};

const SPEF: &str = include_str!("domains.spef");
const SDF: &str = include_str!("domains.sdf");

fn command(flag: &str, text: &str) -> (Folder, String) {
    (
        Folder::with(&[("layout", text)]),
        format!("analyze {DOMAINS} {SDC} --charge 200fC --{flag} @layout"),
    )
}

fn under(flag: &str, text: &str) -> Value {
    let (folder, line) = command(flag, text);
    folder.json(&line)
}

#[test]
fn a_spef_loads_its_nets() {
    // The inputs change at 500 ps. The gate takes 20 ps, and 2.5 ps for each fF of wire.
    let report = under("spef", SPEF);
    assert_eq!(["ry/D", "rz/D"].map(|pin| arrival(&report, pin)), [540.0, 525.0]);
    // A net that it lacks has 10 fF for four pins, as the others do.
    assert_eq!(arrival(&report, "rw/D"), 532.5);
    assert_eq!(report["timing"]["annotated"], 4);
    assert!(report["warnings"][0].as_str().unwrap().contains("cover 4 of 9 cells"));

    let other_marks =
        SPEF.replace("DELIMITER :", "DELIMITER |").replace(":Y", "|Y").replace(":D", "|D");
    assert_eq!(arrival(&under("spef", &other_marks.replace("1 FF", "0.001 PF")), "ry/D"), 540.0);
    assert_eq!(
        arrival(&under("spef", &SPEF.replace("PIN_CAP NONE", "PIN_CAP INPUT_ONLY")), "ry/D"),
        535.0
    );
}

#[test]
fn an_sdf_gives_its_greatest_delays() {
    assert_eq!(arrival(&under("sdf", SDF), "ry/D"), 500.0 + 200.0 + 7.0);
    assert_eq!(arrival(&under("sdf", &SDF.replace("(200)", "(20)")), "ry/D"), 500.0 + 120.0 + 7.0);
    let again = SDF.replace("(90))", "(90)) (IOPATH A Y (300) ()) (IOPATH A Y (250) ())");
    assert_eq!(arrival(&under("sdf", &again), "ry/D"), 500.0 + 250.0 + 7.0);
    assert_eq!(arrival(&under("sdf", &SDF.replace("1ps", "10 ps")), "ry/D"), 500.0 + 2070.0);
    assert_eq!(
        arrival(&under("sdf", &SDF.replace("ABSOLUTE", "INCREMENT")), "ry/D"),
        520.0 + 207.0
    );
}

#[test]
fn a_condition_chooses_the_delay_of_a_pulse() {
    let design = "module m (input a, b, output y); wire n; INV u (.A(a), .Y(n)); XOR2 x (.A(n), .B(b), .Y(y)); endmodule";
    // While B is 1, a rising output is late by 100 ps, so that a pulse from 0 is as much narrower.
    let sdf = |rise: u32| {
        format!(
            "(DELAYFILE (TIMESCALE 1ps) (CELL (CELLTYPE \"XOR2\") (INSTANCE x) (DELAY (ABSOLUTE
             (COND (B == 1'b1) (IOPATH A Y ({rise}) (50))) (CONDELSE (IOPATH A Y (50) (50)))))))"
        )
    };
    let folder = Folder::with(&[("m.v", design), ("even", &sdf(50)), ("late", &sdf(150))]);
    for (b, more) in [(0, 0.0), (1, -100.0)] {
        let [even, late] = ["even", "late"].map(|sdf| {
            let line = format!("analyze @m.v --liberty netlists/mapped.lib --sdf @{sdf} --pulse 2ns --hold a=0 --hold b={b}");
            number(&row(&folder.json(&line)["gates"], "net", "n")["timed"]) * 1e4
        });
        assert!((late - even - more).abs() < 0.1, "{b}: {even} {late}");
    }
}

#[test]
fn setup_and_hold_leave_the_window_and_a_width_stops_a_glitch() {
    let [given, without] =
        [SDF, &SDF.replace("(50) (-20)", "(500) (500)")].map(|text| under("sdf", text));
    assert_eq!(given["timed"], without["timed"]);
    // Half of the extra edges change the bit, and the leaf weighs 1.25.
    let slow = under("sdf", &SDF.replace("(posedge CK) (100)", "(posedge CK) (1000)"));
    assert_near(
        number(&given["timed"]["control"]) - number(&slow["timed"]["control"]),
        0.625,
        1e-6,
    );
}

#[test]
fn a_file_of_another_design_or_cut_short_is_refused() {
    for (flag, text, cause) in [
        ("spef", &*SPEF.replace("ry:D", "rw:D"), "another design: 1 of its 2 names (50%)"),
        ("sdf", &SDF.replace("\"NAND2\"", "\"XOR2\""), "another design: 3 of its 5 names (60%)"),
        ("spef", &SPEF[..SPEF.len() - 5], "`*END`"),
        ("sdf", &SDF[..SDF.len() - 3], "a bracket"),
        ("spef", &SPEF.replace("*1 8", "*7 8"), "the name map lacks `*7`"),
        ("sdf", &SDF.replace("(90)", "(9:0)"), "a number, or three"),
        ("spef", SDF, "`*SPEF`"),
        ("sdf", SPEF, "`(DELAYFILE`"),
    ] {
        let (folder, line) = command(flag, text);
        let error = folder.refusal(&line);
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_result_names_its_files() {
    let report = json(&format!("analyze {DOMAINS} {SDC} --sdf tests/transients/domains.sdf"));
    assert_eq!(report["settings"]["timing"]["sdf"]["path"], "tests/transients/domains.sdf");
    assert_eq!(report["files"].as_array().unwrap().len(), 4);
}
