//! `explain` of one injection.

use std::fmt::Write;

use serde_json::{Value, json};

use crate::{CPU, PIPE, Scratch};

fn explain(campaign: &str) -> String {
    campaign.replacen("campaign ", "explain ", 1)
}

/// Explains every `step`-th injection of a campaign, and gives their classes.
fn agrees(scratch: &Scratch, campaign: &str, faults: &str, step: usize) -> Vec<String> {
    scratch.succeed(&format!("{campaign} {faults} --outcomes @/o.csv"));
    let headings = scratch.read("o.csv").lines().next().unwrap().to_owned();
    let check = |row: &Vec<String>| {
        let cell = |name| &row[headings.split(',').position(|its| its == name).unwrap()];
        let (site, cycle) = (cell("site"), cell("cycle"));
        let found = scratch.json(&format!("{} --site {site} --at {cycle}", explain(campaign)));
        for key in ["class", "output", "alarm", "state"] {
            let text = match &found[key] {
                Value::Null => String::new(),
                Value::Bool(is) => if *is { "yes" } else { "no" }.to_owned(),
                other => other.to_string().replace('"', ""),
            };
            assert_eq!(&text, cell(key), "{key} of {row:?}");
        }
        // These come from the run that the waves show, and not from the campaign's simulation.
        for (first, wrong) in [("output", "wrong_outputs"), ("alarm", "wrong_alarms")] {
            assert_eq!(found[first].is_null(), found[wrong] == json!([]), "{found}");
        }
        cell("class").clone()
    };
    scratch.rows("o.csv").iter().step_by(step).map(check).collect()
}

#[test]
fn an_injection_ends_as_it_does_in_a_campaign() {
    let scratch = Scratch::new();
    let mut classes = agrees(&scratch, PIPE, "--exhaustive", 6);
    classes.extend(agrees(&scratch, CPU, "--injections 5", 1));
    for class in ["silent", "detected", "false_alarm", "latent", "unknown"] {
        assert!(classes.iter().any(|found| found == class), "{class} is not among {classes:?}");
    }
}

#[test]
fn a_wrong_letter_goes_through_the_checksum_to_the_output() {
    let found = Scratch::new().json(&format!("{} --site ram[52][0] --at 0", explain(CPU)));
    let wrong = json!([{"name": "out_data", "golden": "0x6f", "faulty": "0x6e"}]);
    let spread = found["spread"].as_array().unwrap();
    let names: Vec<&str> = spread.iter().map(|row| row["name"].as_str().unwrap()).collect();
    assert_eq!(names[..3], ["read_data", "core/regs/r2", "core/regs/r1"]);
    assert_eq!(
        (&spread[1]["golden"], &spread[1]["faulty"]),
        (&wrong[0]["golden"], &wrong[0]["faulty"])
    );
    assert_eq!(crate::row(&found["spread"], "name", "ram")["word"], 0x35);
    assert_eq!((&found["class"], &found["words"]), (&json!("silent"), &json!(true)));
}

/// The signal's changes, as pairs of a time in cycles and a value.
fn changes(waves: &str, declared: &str, occurrence: usize) -> Vec<(u64, String)> {
    let mut lines = waves.lines().filter(|line| line.ends_with(&format!(" {declared} $end")));
    let code = lines.nth(occurrence).unwrap().split(' ').nth(3).unwrap();
    let (mut time, mut changes) = (0, Vec::new());
    for line in waves.split_once("$enddefinitions $end\n").unwrap().1.lines() {
        match line.split_once(' ').unwrap_or(line.split_at(1)) {
            ("#", now) => time = now.parse::<u64>().unwrap() / 10_000,
            (value, its) if its == code => changes.push((time, value.to_owned())),
            _ => {}
        }
    }
    changes
}

#[test]
fn the_waves_have_both_runs_and_mark_their_difference() {
    let scratch = Scratch::new();
    scratch.succeed(&format!("{} --site stage[0] --at 2 --waves @/w.vcd", explain(PIPE)));
    let waves = scratch.read("w.vcd");
    let expect = |declared, occurrence, wanted: &[(u64, &str)]| {
        let found = changes(&waves, declared, occurrence);
        let found: Vec<_> = found.iter().map(|(time, value)| (*time, &**value)).collect();
        assert_eq!(found[..wanted.len()], *wanted, "{declared}");
    };
    expect("stage [1:0]", 0, &[(0, "b00"), (1, "b01"), (2, "b10"), (3, "b00"), (4, "b01")]);
    expect("stage [1:0]", 1, &[(0, "b00"), (1, "b01"), (2, "b11"), (3, "b10"), (4, "b01")]);
    expect("strike", 0, &[(0, "0"), (2, "1"), (3, "0")]);
    expect("differs", 0, &[(0, "0"), (2, "1"), (4, "0")]);
    expect("output_differs", 0, &[(0, "0"), (3, "1"), (4, "0")]);

    let again = PIPE.replace("tests/campaign/pipe.vcd", "@/w.vcd --scope injection/golden");
    let (first, again) = (scratch.json(PIPE), scratch.json(&again));
    assert_eq!((&again["cycles"], &again["classes"]), (&first["cycles"], &first["classes"]));
}

#[test]
fn the_waves_of_two_clocks_keep_the_order_of_their_edges() {
    let scratch = Scratch::new();
    scratch.write(
        "two.v",
        "module two (input a, b, d, output reg y); reg q;
         always @(posedge a) q <= d; always @(posedge b) y <= q; endmodule",
    );
    let mut trace = "$scope module two $end $var wire 1 a a $end $var wire 1 b b $end \
                     $var wire 1 d d $end $upscope $end $enddefinitions $end\n"
        .to_owned();
    for time in 0..=110 {
        let [a, b, d] = [time / 5, time / 7, (time + 2) / 15].map(|half| half % 2);
        writeln!(trace, "#{time}\n{a}a\n{b}b\n{d}d").unwrap();
    }
    scratch.write("two.vcd", trace);
    let campaign = "campaign @/two.v --vcd @/two.vcd --trace-clock a";
    assert!(agrees(&scratch, campaign, "--exhaustive", 3).contains(&"silent".to_owned()));
    scratch.succeed(&format!("{} --site q --at 4 --waves @/w.vcd", explain(campaign)));
    let again = campaign.replace("two.vcd", "w.vcd --scope injection/golden");
    let (first, again) = (scratch.json(campaign), scratch.json(&again));
    assert_eq!(again["registers"], first["registers"]);
}

#[test]
fn the_settings_file_means_the_same_as_to_a_campaign() {
    let scratch = Scratch::new();
    scratch.write("one.v", include_str!("pipe.v").replace("copy, idle;", "copy = 1, idle;"));
    scratch.write("pipe.vcd", include_str!("pipe.vcd"));
    let keys = "vcd = 'pipe.vcd'\nalarm = 'alarm'\nstart = 'zero'\nmethod = 'sampled'";
    for more in ["", "\ncycles = 2"] {
        scratch.write("ionsight.toml", format!("{keys}{more}"));
        let found = scratch.json("explain copy @/one.v --at 0 --config @/ionsight.toml");
        assert_eq!(found["wrong_alarms"], json!([{"name": "alarm", "golden": "0", "faulty": "1"}]));
    }
}

#[test]
fn what_does_not_exist_or_would_be_lost_is_refused() {
    let scratch = Scratch::new();
    for (flags, part) in [
        ("--site idel --at 1", "did you mean `idle`"),
        ("--site stage --at 1", "several sites"),
        ("--site idle --at 10", "cycles 0 to 9"),
        ("--site idle", "--at <CYCLE>"),
        ("--site idle --at 1 --cycles 2", "cannot be used with"),
        ("--site idle --at 1 --start random", "no random start"),
        ("--site driver --at 1 --second-half", "only a register"),
        ("--site idle --at 1 --waves tests/campaign/pipe.vcd", "is also an input"),
        ("--site idle --at 1 --waves @/w.fst", "plain VCD"),
        ("--site idle --at 1 --waves @/w -o @/w", "the same place"),
    ] {
        scratch.refuses(&format!("{} {flags}", explain(PIPE)), &[part]);
    }
}
