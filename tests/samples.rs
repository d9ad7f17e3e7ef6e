//! Golden snapshots of every file in `netlists/`, and of each report format.

mod common;

use std::path::Path;

use common::succeed;

#[test]
fn every_sample_has_its_report() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/netlists")).unwrap();
    let names: Vec<String> =
        folder.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
    assert!(names.len() >= 6);
    // The processor's files are a campaign's, whose snapshot is in `tests/campaign`.
    for name in names.iter().filter(|name| !name.ends_with(".lib") && !name.starts_with("tiny_cpu"))
    {
        let mut command = format!("analyze netlists/{name} --worst 100");
        let library = Path::new(name).with_extension("lib").display().to_string();
        if names.contains(&library) {
            command += &format!(" --liberty netlists/{library}");
        }
        let report = succeed(&command.split(' ').collect::<Vec<_>>());
        insta::assert_snapshot!(name.as_str(), report);
    }
}

const SAMPLED_WITH_RATES: &str = "analyze netlists/counter.v --method sampled --vectors 10000 \
    --strike 1to0 --clock 200MHz --pulse 250ps --latch-window 50ps \
    --flux 13/cm2/h --sensitive-area 2um2 --format";

#[test]
fn a_sampled_run_in_each_format() {
    for format in ["text", "json", "csv"] {
        let arguments: Vec<&str> = SAMPLED_WITH_RATES.split(' ').chain([format]).collect();
        let report = succeed(&arguments).replace(env!("CARGO_PKG_VERSION"), "VERSION");
        insta::assert_snapshot!(format!("sampled_{format}"), report);
    }
}
