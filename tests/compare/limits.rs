//! `--fail-above` in `analyze`, `merge` and `submit`.

use serde_json::Value;

use crate::Folder;

/// Its observed total is 14.361328125.
const ALU: &str = "analyze $/netlists/alu.v";

#[test]
fn a_figure_above_its_limit_fails_after_the_report_is_written() {
    let folder = Folder::new();
    let rated = "--strike 1to0 --flux 10/cm2/h --sensitive-area 1um2";
    let cases = [
        ("--fail-above 14.361328125", 0, ""),
        ("--fail-above 14.36", 1, "totals.observed is 14.36132812, above the limit of 14.36"),
        ("--fail-above 15 --fail-above totals.exposed=26", 1, "totals.exposed is 26.36"),
        ("--fail-above seu.observed=0", 0, ""),
        (&format!("{rated} --fail-above fit.total=144"), 0, ""),
        (&format!("{rated} --fail-above fit.total=143"), 1, "fit.total is 143.6"),
        (&format!("{rated} --fail-above rate_per_h.set=143FIT"), 1, "the limit of 1.43e-7"),
    ];
    for (flags, expected, message) in cases {
        folder.write("out.json", "");
        let (code, _, err) = folder.run(&format!("{ALU} {flags} -o out.json"));
        assert!(code == expected && err.contains(message), "{flags}: {err}");
        assert_eq!(err.lines().count(), expected as usize);
        assert!(folder.read("out.json").contains("\"totals\""));
    }
}

#[test]
fn a_faulty_limit_is_refused_before_the_netlist_is_read() {
    let cases = [
        ("fit.totl=1", "did you mean `fit.total`?"),
        ("seu=1", "did you mean `seu.observed`?"),
        ("fit.total=1", "`--flux"),
        ("sequential.failure=1", "`--cycles"),
        ("dynamic_lower_bound.observed=1", "`--latch-window"),
        ("2%", "ionsight compare"),
        ("NaN", "a number from 0 up"),
        ("50FIT", "a number from 0 up"),
        ("1 --shard 1/2", "`ionsight merge`"),
    ];
    for (limit, expected) in cases {
        let (code, _, err) = Folder::new().run(&format!("analyze absent.v --fail-above {limit}"));
        assert!(code == 2 && err.contains(expected), "{limit}: {err}");
    }
}

#[test]
fn an_interval_across_the_limit_is_told() {
    let (folder, sampled) = (Folder::new(), format!("{ALU} --method sampled --vectors 4096"));
    let result: Value =
        serde_json::from_str(&folder.succeed(&format!("{sampled} --format json"))).unwrap();
    let value = result["totals"]["observed"].as_f64().unwrap();
    let high = result["intervals"]["observed"][1].as_f64().unwrap();
    let cases = [
        (value - 1e-3, "", 1, "check failed"),
        (value + 1e-3, "", 1, "check undecided"),
        (value + 1e-3, "--fail-undecided", 1, "check undecided"),
        (high, "", 0, ""),
    ];
    for (limit, flag, expected, start) in cases {
        let (code, _, err) = folder.run(&format!("{sampled} --fail-above {limit} {flag}"));
        assert!(code == expected && err.starts_with(start), "{limit} {flag}: {err}");
        assert_eq!(err.contains("`--vectors`"), !start.is_empty());
    }
}

#[test]
fn the_merge_judges_what_shards_cannot() {
    let folder = Folder::new();
    folder.succeed(&format!("{ALU} --shard 1/1 -o shard.json"));
    let codes = ["15", "14", "fit.total=1"]
        .map(|limit| folder.run(&format!("merge shard.json --fail-above {limit}")).0);
    assert_eq!(codes, [0, 1, 2]);

    let submit = format!("submit --shards 2 --dry-run -- {ALU} --fail-above");
    let scripts = folder.succeed(&format!("{submit} 14 --fail-undecided"));
    let lines: Vec<&str> = scripts.lines().filter(|line| line.contains("--fail-")).collect();
    let is_passed_on = |line: &str| line.contains("--fail-above=14 --fail-undecided");
    assert!(
        matches!(lines[..], [line] if line.contains(" merge ") && is_passed_on(line)),
        "{scripts}"
    );
    assert_eq!(folder.run(&format!("{submit} fit.total=1")).0, 2);
}
