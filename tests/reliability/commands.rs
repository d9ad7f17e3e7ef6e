//! Sweeps, warnings and refusals of the commands.

use crate::common::{run, succeed};
use crate::{assert_near, assert_refused, model, number, report};

const TMR: &str = "tmr --node-rate 1e-6/h --mission 15y";
const SCRUB: &str = "scrub --words 4096 --data-bits 64 --cell-rate 20FIT";
const MEMORY: &str = "memory --rows 128 --cell-rate 69FIT";
const CURVE: &str = "--curve docs/reliability/cells.csv";

#[test]
fn senseless_parameters_are_refused_by_name() {
    for (base, flags, cause) in [
        (TMR, "--recovery -1s", "not negative"),
        (TMR, "--recovery 0s", "more than zero"),
        (TMR, "--recovery 5", "such as 10h"),
        (TMR, "--recovery 1e-70h", "outside 1e-60"),
        (TMR, "", "`--recovery` is missing"),
        (TMR, "--target 1", "below 1"),
        (TMR, "--recovery 1s --nodes 2.5", "whole number"),
        (TMR, "--network tests/stored/network-1.toml", "`--node-rate` does not go with"),
        (SCRUB, "--period 1s --flux 1/cm2/h", "`--flux` does not go with"),
        (SCRUB, "--period 1s --target 1%", "`--target` with `--mission`"),
        (SCRUB, "--mission 1y --target 1", "below 1"),
        (MEMORY, "--sweep rate=99FIT,9FIT", "at rate 9e-9/h: the cell rate"),
        (MEMORY, "--sweep rows=1,2 --show gain,mtbf_h --format svg", "different units"),
        (TMR, "--sweep target=0.5,0.9 --format svg", "no number to plot"),
        (SCRUB, "--period 1s --bits 64", "`--words` or `--bits`"),
        (MEMORY, "--rate 50FIT", "the cell rate, 6.9e-8/h, is above the total"),
        (MEMORY, "--rate 70FIT --column-rate 2FIT", "add up to 7.1e-8/h, above"),
        (
            MEMORY,
            "--rate 99FIT --column-rate 1FIT --row-rate 1FIT --chip-rate 1FIT",
            "below the total",
        ),
        ("dose", "--level 0.6 --spread 0.1", "above the high one"),
        ("dose", "--level 0.1 --spread 0", "more than zero"),
        ("dose", "--level NaN --spread 0.1", "above zero"),
        ("dose", "--level 0.1 --spread 0.1 --dose 1krad", "need a curve"),
        ("dose --dose 1Mrad", CURVE, "runs from 0 rad to 300 krad"),
        (
            "dose netlists/alu.v --cell-curve XRO2=docs/reliability/xor.csv",
            CURVE,
            "did you mean `XOR2`",
        ),
        (
            "dose netlists/alu.v",
            "--cell-curve X*=docs/reliability/xor.csv",
            "no curve is given for",
        ),
        (TMR, "--sweep recovry=1s..1h", "did you mean `recovery`"),
        (TMR, "--sweep recovery=1..1h", "cannot take `1`"),
        (TMR, "--sweep recovery=1s..1h:1", "2 to 10000 points"),
        (TMR, "--sweep recovery=1s..1h --show gian", "did you mean `gain`"),
        (TMR, "--recovery 1s --sweep voter-rate=0/h..1/h:log", "cannot reach 0"),
    ] {
        assert_refused(&format!("{base} {flags}"), cause);
    }
}

#[test]
fn a_warning_marks_the_end_of_a_models_range() {
    for (base, inside, outside, words) in [
        (TMR, "--recovery 999h", "--recovery 1000h", "approximation is meant"),
        (TMR, "--recovery 1h", "--recovery 20y", "outlasts the mission"),
        (TMR, "--target 1e-9", "--target 1e-9 --unprotected-rate 1FIT", "no period meets"),
        (SCRUB, "--period 1y --mission 2y", "--period 1y --mission 1.5y", "part of a period"),
        (SCRUB, "--period 1y", "--period 10y", "buys little"),
        (MEMORY, "--access-rate 1/h", "--access-rate 1/y --mission 1y", "no one has read"),
        ("dose --spread 0.05", "--level 0.1", "--level 0.05", "beyond the supply's rails"),
    ] {
        let stderr = |flags| run(&model(&format!("{base} {flags}"))).2;
        assert_eq!(stderr(inside), "");
        assert!(stderr(outside).contains(words), "{base} {outside}");
    }
}

#[test]
fn a_target_gives_the_longest_period_or_says_why_there_is_none() {
    let found = report(&format!("{TMR} --target 1e-9"));
    assert_near(number(&found["longest_recovery_h"]), 1e-9 / (3e-12 * 131_490.0), 1e-7);
    assert_near(number(&found["failure_probability"]), 1e-9, 1e-12);
    for (flags, outcome) in
        [("--target 50%", "unlimited"), ("--target 1e-9 --unprotected-rate 1FIT", "unreachable")]
    {
        let found = report(&format!("{TMR} {flags}"));
        assert!(
            found["longest_recovery_h"].is_null() && found["longest_recovery_outcome"] == outcome
        );
    }
    let found = report(&format!("{SCRUB} --target-rate 1.130951e-12/h"));
    assert_near(number(&found["longest_period_h"]), 1.0 / 3600.0, 1e-6);
    let found = report(&format!("{SCRUB} --target 1% --mission 15y"));
    assert_near(number(&found["failure_probability"]), 0.01, 1e-12);
}

#[test]
fn each_row_of_a_sweep_is_the_answer_for_its_value() {
    for (base, name, range, unit, key, expected) in [
        (TMR, "recovery", "1h..1000h:4", "h", "recovery_h", &[1.0, 10.0, 100.0, 1000.0][..]),
        (MEMORY, "column-rate", "0/h..1/h:3", "/h", "column_rate_per_h", &[0.0, 0.5, 1.0]),
        (
            "scrub --bits 999 --cell-rate 1/h --period 1s",
            "data-bits",
            "8..10",
            "",
            "data_bits",
            &[8.0, 9.0, 10.0],
        ),
        ("dose --spread 0.1", "level", "0.3,0.2", "", "level", &[0.3, 0.2]),
    ] {
        let swept = report(&format!("{base} --sweep {name}={range}"));
        let rows = swept["rows"].as_array().unwrap();
        assert_eq!(rows.iter().map(|row| number(&row[key])).collect::<Vec<_>>(), expected);
        for (row, value) in rows.iter().zip(expected) {
            let single = report(&format!("{base} --{name} {value}{unit}"));
            let figures = row.as_object().unwrap().iter().filter(|(name, _)| *name != key);
            figures.for_each(|(name, figure)| assert_eq!(*figure, single[name], "{name}"));
        }
        let csv = succeed(&model(&format!("{base} --sweep {name}={range} --format csv")));
        assert!(csv.starts_with(&format!("{key},")) && csv.lines().count() == 1 + rows.len());
    }
}

#[test]
fn every_model_has_a_plot_with_units_on_its_axes() {
    for (words, label, lines) in [
        (format!("{TMR} --recovery 1s"), "mission (years)", 3),
        (format!("{SCRUB} --period 1s --sec-ded"), "failure rate (per hour)", 3),
        (format!("{MEMORY} --access-rate 1/h"), "reliability", 4),
        (format!("{MEMORY} --sweep rows=1..1e9 --show mtbf_h"), "MTBF (years)", 1),
        ("dose --level 0.2 --spread 0.1".to_owned(), "density of the swing", 1),
        (format!("dose {CURVE}"), "dose (krad)", 3),
        (format!("dose netlists/alu.v {CURVE}"), "health", 2),
        ("system tests/stored/system-1.toml".to_owned(), "failure probability", 7),
    ] {
        let svg = succeed(&model(&format!("{words} --format svg")));
        assert!(svg.starts_with("<svg ") && svg.contains(&format!(">{label}<")), "{words}");
        assert_eq!(
            svg.split("<path").filter(|path| path.matches('L').count() > 100).count(),
            lines,
            "{words}"
        );
    }
}

#[test]
fn a_sweep_shows_the_figure_that_was_asked_for() {
    for (base, flags, shown) in [
        (TMR, "--recovery 1s --sweep target=1e-9,1e-6", "9.126 s"),
        (TMR, "--target 1e-9 --sweep node-rate=1e-6/h,1e-5/h", "9.126 s"),
        (SCRUB, "--sweep target-rate=1FIT,2FIT", "14.74 min"),
        ("dose --sweep threshold=40%,50% --dose 50krad(Si)", CURVE, "164.2 krad"),
    ] {
        let text = succeed(&model(&format!("{base} {flags}")));
        assert!(text.contains(shown), "{text}");
    }
}

#[test]
fn assumptions_say_where_they_hold_and_reach_the_reader_of_a_table() {
    let words = format!("{TMR} --recovery 1s --sweep voter-rate=0/h,1FIT --format csv");
    let stderr = run(&model(&words)).2;
    assert!(stderr.contains("note: at voter rate 0/h: Voters are never upset"), "{stderr}");
    assert!(stderr.contains("note: Upsets come at constant rates"));
}

#[test]
fn comparisons_stay_meaningful_at_the_extremes() {
    let found = report(&format!("{TMR} --recovery 1s --voter-rate 1e-50/h"));
    assert!(found["best_nodes"].is_null());
    // One byte in a word of 512 + 10 cells still has only its own 8 bits to lose.
    let found = report("scrub --words 1 --data-bits 8 --cell-rate 1FIT --period 1h");
    assert_near(number(&found["widths"][6]["gain"]), 8e9 / (522.0 * 521.0 / 2.0), 1e-6);
}
