//! Hardening that campaigns guide. One program uses only the first word of `keeper.v`, and the other
//! only the last.

use serde_json::json;

use super::common::number;
use super::{COUNTER, Folder, KIT};

const KEEPER: &str = "tests/harden/keeper.v --liberty tests/harden/kit.lib";
const BOTH: &str = "--campaign @/first.json --campaign @/second.json";

fn with_campaigns(flags: &str) -> Folder {
    let folder = Folder::new();
    for name in ["first", "second"] {
        let trace = format!("--vcd tests/harden/{name}.vcd --sites registers");
        folder.text(&format!("campaign {KEEPER} {trace} {flags} -o @/{name}.json"));
    }
    folder
}

fn harden(flags: &str) -> String {
    format!("harden {KEEPER} --effort 0.01 --delay-budget 300% -o @/hard.v {flags}")
}

#[test]
fn what_failed_is_protected_first_and_then_what_is_like_it() {
    let folder = with_campaigns("");
    let copied = |budget: &str| {
        let flags = format!("--strategy tmr --campaign @/first.json --area-budget {budget}");
        let report = folder.json(&harden(&flags));
        assert_eq!(
            (&report["objective"], number(&report["after"]["objective"])),
            (&json!("failures"), 0.0)
        );
        let text = folder.read("hard.v");
        assert!(text.contains("low0__tmr1") && text.contains("high0__tmr1"));
        let used = &report["campaigns"];
        assert_eq!(number(&used["unprotected"]), 8.0 - text.matches("__tmr1 (").count() as f64);
        number(&used["unprotected"])
    };
    assert!(copied("60%") > 0.0);
    assert_eq!(copied("400%"), 0.0);
}

#[test]
fn the_claim_is_what_a_campaign_finds_on_the_written_netlist() {
    let rates = "--environment ground --tech docs/technology.toml";
    let folder = with_campaigns(rates);
    let report = folder.json(&harden(&format!("{BOTH} --area-budget 40%")));
    assert_eq!(report["options"]["strategy"], "all");
    for (program, name) in
        report["campaigns"]["programs"].as_array().unwrap().iter().zip(["first", "second"])
    {
        for (side, design) in [("before", "tests/harden/keeper.v"), ("after", "@/hard.v")] {
            let trace = format!("--vcd tests/harden/{name}.vcd --sites registers");
            let found = folder.json(&format!("campaign {design} {KIT} {trace} {rates}"));
            let [claimed, found] = [&program[side]["value"], &found["fit"]["failure"]].map(number);
            assert!(
                (claimed - found).abs() <= 1e-9 * found,
                "{name} {side}: {claimed} for {found}"
            );
        }
    }
    assert!(number(&report["after"]["objective"]) < 0.8 * number(&report["before"]["objective"]));
}

#[test]
fn a_choice_without_a_program_is_measured_on_it() {
    let folder = with_campaigns("");
    let flags = "--strategy tmr --area-budget 80%";
    let report = folder.json(&harden(&format!("{BOTH} {flags}")));
    let second = &report["campaigns"]["programs"][1];
    folder.text(&harden(&format!("--campaign @/first.json {flags}")));
    let found = folder
        .json(&format!("campaign @/hard.v {KIT} --vcd tests/harden/second.vcd --sites registers"));
    let left = number(&second["held_out"]["value"]) / number(&second["before"]["value"]);
    let before: serde_json::Value = serde_json::from_str(&folder.read("second.json")).unwrap();
    assert!((left - number(&found["failures"]) / number(&before["failures"])).abs() < 1e-9);
    assert!(number(&second["held_out"]["value"]) > number(&second["after"]["value"]), "{second}");
    let text = folder.text(&harden(&format!("{BOTH} --area-budget 40% --report @/page.html")));
    assert!(text.is_empty() && folder.read("page.html").contains("if chosen without it"));
}

#[test]
fn parity_detects_every_upset_and_is_quiet_without_one() {
    let folder = Folder::new();
    let trace = "--vcd tests/harden/first.vcd --sites registers";
    let report = folder.json(&harden(&format!("{trace} --strategy detect --area-budget 300%")));
    assert_eq!(
        (&report["alarm"], &report["equivalence"]),
        (&json!("upset_alarm"), &json!("proved"))
    );
    assert_eq!(number(&report["after"]["objective"]), 0.0);
    // The bits that are set, and those that are cleared, each form a group of three and a duplicate.
    assert_eq!(report["after"]["registers"], 12);

    let ports = std::fs::read_to_string("tests/harden/first.vcd").unwrap();
    let quiet = ports.replace("$upscope", "$var wire 1 a upset_alarm $end $upscope");
    folder.write("quiet.vcd", &quiet.replace("#0 ", "#0 0a "));
    let found = folder.json(&format!(
        "campaign @/hard.v {KIT} --vcd @/quiet.vcd --sites registers --alarm upset_alarm"
    ));
    assert_eq!(found["golden"]["compared"], found["cycles"]);
    let classes = &found["classes"];
    assert_eq!([&classes["silent"], &classes["latent"]], [0, 0]);
    assert!(number(&classes["detected"]) > 0.0);
}

#[test]
fn a_campaign_of_anything_else_is_refused() {
    let folder = with_campaigns("");
    let other = format!("harden {COUNTER} {KIT} --campaign @/first.json -o @/hard.v");
    assert!(folder.refusal(&other).contains("a campaign of another netlist"));
    assert!(folder.refusal(&harden("--strategy detect")).contains("--campaign"));
    assert!(folder.refusal(&harden(&format!("{BOTH} --strategy remap"))).contains("only gates"));
    assert!(folder.refusal(&harden(&format!("{BOTH} --hold load=0"))).contains("has its own"));
    assert!(folder.refusal(&harden(&format!("{BOTH} {BOTH}"))).contains("same program"));

    let trace = |name| std::fs::read_to_string(format!("tests/harden/{name}.vcd")).unwrap();
    folder.write("run.vcd", &trace("first"));
    folder.text(&format!("campaign {KEEPER} --vcd @/run.vcd -o @/run.json"));
    let mixed = harden("--campaign @/second.json --campaign @/run.json");
    assert!(folder.refusal(&mixed).contains("other kinds of site"));
    folder.write("run.vcd", &trace("second"));
    assert!(folder.refusal(&harden("--campaign @/run.json")).contains("was made with another"));
}

#[test]
fn a_memory_counts_in_the_rate_and_is_no_black_box() {
    let program = "--vcd netlists/tiny_cpu.vcd --memory ram=netlists/tiny_cpu.hex --sites memories";
    let flags = "--drop-start-values --strategy tmr --effort 0 -o @/hard.v";
    let report = Folder::new().json(&format!("harden netlists/tiny_cpu.v {KIT} {program} {flags}"));
    assert!(number(&report["before"]["objective"]) > 0.0 && report["changed"] == false);
    assert!(!report["notes"].to_string().contains("left out"), "{}", report["notes"]);
}

#[test]
fn parity_starts_as_its_group_does() {
    let folder = Folder::new();
    let cells =
        (0..6).map(|at| format!("DFFE r{at} (.CK(clk), .E(e[{}]), .D(d), .Q(q[{at}]));", at / 3));
    let ports = "input clk, d, input [1:0] e, output [5:0] q, output y";
    folder.write(
        "in.v",
        &format!(
            "module m ({ports}); XOR2 slow (.A(d), .B(e[0]), .Y(y)); {} endmodule",
            String::from_iter(cells)
        ),
    );
    folder.write(
        "run.vcd",
        "$scope module m $end $var wire 1 c clk $end $var wire 1 d d $end $var wire 2 e e [1:0] $end
         $var wire 6 q q [5:0] $end $upscope $end $enddefinitions $end
         #0 0c 0d b00 e b000001 q #10 1c #15 0c #20 1c #25 0c #30 1c #35 0c #40 1c\n",
    );
    let flags = "--strategy detect --area-budget 300% --delay-budget 900% --observe * -o @/hard.v";
    let design = format!("@/in.v {KIT} --liberty tests/harden/more.lib");
    let report = folder.json(&format!("harden {design} --vcd @/run.vcd --sites registers {flags}"));
    assert!(number(&report["before"]["objective"]) > 0.0);
    assert_eq!(
        [&report["after"]["objective"], &report["after"]["registers"]].map(number),
        [0.0, 8.0]
    );
    assert!(report["warnings"].to_string().contains("after power-up"));
}
