//! Golden snapshots of every file in `netlists/`, and of each report format.

mod common;

use common::succeed;

#[test]
fn every_sample_has_its_report() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/netlists")).unwrap();
    let names: Vec<String> =
        folder.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
    assert!(names.len() >= 6);
    for name in names {
        let report = succeed(&["analyze", &format!("netlists/{name}"), "--worst", "100"]);
        insta::assert_snapshot!(name, report);
    }
}

const SAMPLED_WITH_RATES: &str = "analyze netlists/counter.v --method sampled --vectors 10000 \
    --clock 200MHz --pulse 250ps --latch-window 50ps --flux 13/cm2/h --sensitive-area 2um2 --format";

#[test]
fn a_sampled_run_in_each_format() {
    for format in ["text", "json", "csv"] {
        let arguments: Vec<&str> = SAMPLED_WITH_RATES.split(' ').chain([format]).collect();
        let report = succeed(&arguments).replace(env!("CARGO_PKG_VERSION"), "VERSION");
        insta::assert_snapshot!(format!("sampled_{format}"), report);
    }
}

#[test]
fn the_readme_shows_a_real_output() {
    let readme = include_str!("../README.md");
    assert!(readme.contains("cargo run --release -- analyze netlists/alu.v"));
    assert!(readme.contains(&succeed(&["analyze", "netlists/alu.v"])));
}
