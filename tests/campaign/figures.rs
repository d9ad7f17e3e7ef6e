//! The figures of a result, against a plain count of the rows of its outcomes.

use serde_json::{Value, json};

use crate::{CPU, PIPE, Scratch};

type Row = Vec<String>;

fn is_failure(row: &Row) -> bool {
    matches!(&**row.last().unwrap(), "silent" | "detected")
}

fn number(row: &Row, column: usize) -> Option<u64> {
    row[column].parse().ok()
}

fn classes<'a>(rows: impl Iterator<Item = &'a Row>) -> Value {
    let mut counts = json!({"silent": 0, "detected": 0, "false_alarm": 0, "latent": 0, "masked": 0, "unknown": 0});
    for count in rows.map(|row| row.last().unwrap()) {
        counts[count] = json!(counts[count].as_u64().unwrap() + 1);
    }
    counts
}

/// Checks all that the counts of `result` say against `rows`.
fn recount(result: &Value, rows: &[Row]) {
    assert_eq!(
        (&result["injections"], &result["classes"]),
        (&json!(rows.len()), &classes(rows.iter()))
    );
    let table = |name: &str| result[name].as_array().unwrap();
    let at = |wanted: &dyn Fn(&str) -> bool| classes(rows.iter().filter(|row| wanted(&row[0])));
    for site in table("registers").iter().chain(table("gates")) {
        assert_eq!(
            site["classes"],
            at(&|name| site["instance"] == name || site["net"] == name),
            "{site}"
        );
    }
    for memory in table("memories") {
        assert_eq!(memory["classes"], at(&|name| name.starts_with("ram[")));
        for word in memory["worst_words"].as_array().unwrap() {
            let start = format!("ram[{}]", word["word"]);
            assert_eq!(word["classes"], at(&|name| name.starts_with(&start)));
        }
    }
    for module in table("modules") {
        let path = format!("{}/", module["instance"].as_str().unwrap());
        let sites = table("registers").iter().chain(table("gates"));
        let inside = sites
            .filter(|site| format!("{}/", site["scope"].as_str().unwrap_or("")).starts_with(&path));
        assert_eq!(
            module["failures"],
            inside.map(|site| site["failures"].as_u64().unwrap()).sum::<u64>()
        );
    }
    let within =
        |bin: &Value, value| (bin["from"].as_u64()..=bin["to"].as_u64()).contains(&Some(value));
    for bin in table("over_time") {
        assert_eq!(
            bin["classes"],
            classes(rows.iter().filter(|row| within(bin, number(row, 1).unwrap())))
        );
    }
    for (key, column) in [("output_latency", 2), ("alarm_latency", 3)] {
        let counted = rows.iter().filter(|row| column == 3 || is_failure(row));
        let mut all: Vec<u64> =
            counted.filter_map(|row| Some(number(row, column)? - number(row, 1)?)).collect();
        all.sort_unstable();
        for (name, percent) in
            [("least", 0), ("median", 50), ("p90", 90), ("p99", 99), ("most", 100)]
        {
            assert_eq!(
                result[key][name],
                all[(all.len() * percent).div_ceil(100).max(1) - 1],
                "{key} {name}"
            );
        }
        for bin in result[key]["histogram"].as_array().unwrap() {
            assert_eq!(
                bin["injections"],
                all.iter().filter(|&&latency| within(bin, latency)).count()
            );
        }
    }
    let in_time = |row: &&Row| {
        is_failure(row) && number(row, 3).is_some_and(|alarm| Some(alarm) <= number(row, 2))
    };
    assert_eq!(result["coverage"]["in_time"], rows.iter().filter(in_time).count());
    let example = &result["example"];
    let is_example =
        |row: &&Row| example["site"] == *row[0] && example["cycle"].as_u64() == number(row, 1);
    assert!(rows.iter().find(is_example).is_some_and(is_failure), "{example}");
}

#[test]
fn the_figures_are_those_of_the_outcomes_whether_or_not_they_are_written() {
    let scratch = Scratch::new();
    for run in [format!("{CPU} --injections 600"), PIPE.to_owned()] {
        let result = scratch.json(&format!("{run} --outcomes @/o.csv --threads 2"));
        recount(&result, &scratch.rows("o.csv"));
        assert_eq!(scratch.json(&format!("{run} --threads 1")), result);

        // The outcomes are a list, and the same injections end in the same way again.
        let again = run.split(" --injections").next().unwrap();
        let listed = scratch.json(&format!("{again} --inject @/o.csv --outcomes @/again.csv"));
        assert_eq!(scratch.read("again.csv"), scratch.read("o.csv"));
        assert_eq!(listed["classes"], result["classes"]);
    }
}

#[test]
fn runs_of_cycles_count_as_their_single_injections() {
    // A bit of the memory is read now and then, so the cycles between two reads are one run.
    let scratch = Scratch::new();
    let result = scratch
        .json("campaign tests/campaign/store.v --vcd tests/campaign/pipe.vcd --alarm alarm --outcomes @/o.csv");
    assert_eq!(result["memories"][0]["injections"], 80);
    // Word 1 is read in cycles 4 and 8, so an upset in cycle 5 shows in cycle 9.
    assert_eq!(result["output_latency"]["most"], 4);
    recount(&result, &scratch.rows("o.csv"));
}
