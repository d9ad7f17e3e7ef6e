//! The keys of a campaign in a settings file, which `analyze` may share.

use serde_json::json;

use crate::{PIPE, Scratch};

fn project(keys: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("pipe.vcd", include_str!("pipe.vcd"));
    scratch.write("ionsight.toml", format!("vcd = 'pipe.vcd'\n{keys}"));
    scratch
}

const DESIGN: &str = "tests/campaign/pipe.v --config @/ionsight.toml";

#[test]
fn keys_do_what_their_flags_do_and_a_flag_wins() {
    let scratch = project(
        "alarm = 'alarm'\nobserve = ['y']\nvalid = { y = 'y' }\nsites = 'registers,gates'\n\
         injections = 30\nstart = 'zero'\noutcomes = 'o.csv'",
    );
    let flags = "--observe y --valid y=y --sites registers,gates --injections 30 --start zero";
    let typed = scratch.json(&format!("{PIPE} {flags} --outcomes @/typed.csv"));
    let from_file = scratch.json(&format!("campaign {DESIGN}"));
    assert_eq!(scratch.read("o.csv"), scratch.read("typed.csv"));
    for key in ["alarm", "observe", "valid", "sites", "injections", "start"] {
        assert_eq!(from_file["settings"][key], typed["settings"][key], "{key}");
    }
    // The outcomes of the first run are there, and are no input.
    let overridden = scratch.json(&format!("campaign {DESIGN} --exhaustive --sites gates"));
    assert_eq!(overridden["injections"], 30);
    assert_eq!(
        overridden["settings"]["settings_file"]["overridden"],
        json!(["sites", "injections"])
    );

    scratch.write("ionsight.toml", "vcd = 'pipe.vcd'\ninject = 'list.csv'\nexhaustive = true");
    scratch.refuses(&format!("campaign {DESIGN}"), &["ionsight.toml:3:", "does not go with"]);
    scratch.write("list.csv", "site,cycle\ncopy,1");
    assert_eq!(scratch.json(&format!("campaign {DESIGN} --unset exhaustive"))["injections"], 1);
}

#[test]
fn one_file_suits_a_campaign_and_an_analysis() {
    let unused = |scratch: &Scratch, command: &str| {
        scratch.json(&format!("{command} {DESIGN}"))["settings"]["settings_file"]["unused"].clone()
    };
    let scratch = project("start = 'zero'\ncycles = 2\nprecision = '1%'\ninjections = 30");
    assert_eq!(unused(&scratch, "campaign"), json!(["cycles", "precision"]));
    assert_eq!(unused(&scratch, "analyze"), json!(["start", "injections"]));
    assert_eq!(unused(&project("start = 'random'"), "campaign"), json!(["start"]));
}
