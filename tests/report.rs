//! The HTML reports, and `ionsight report`. What needs a browser is in `.ci/check_report.py` and `.ci/check_access.py`.

mod common;

use std::fs;

use common::{run, succeed};
use serde_json::{Value, json};
use tempfile::TempDir;

const MAPPED: &str = "analyze netlists/mapped.v --liberty netlists/mapped.lib";
const HOSTILE: &str = "</script><img src=x onerror=alert(1)>";

fn words(command: &str) -> Vec<&str> {
    command.split(' ').collect()
}

fn file(folder: &TempDir, name: &str, content: &str) -> String {
    let path = folder.path().join(name);
    fs::write(&path, content).unwrap();
    path.display().to_string()
}

fn page(command: &str) -> String {
    succeed(&words(&format!("{command} --format html")))
}

/// The JSON from which the page's scripts draw.
fn data(page: &str) -> Value {
    let (_, rest) = page.split_once("type=\"application/json\">").unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

/// The texts between each `open` and the next `close`.
fn all<'a>(page: &'a str, open: &str, close: &str) -> Vec<&'a str> {
    page.split(open).skip(1).map(|rest| rest.split_once(close).unwrap().0).collect()
}

#[test]
fn a_saved_result_gives_the_reports_of_its_run() {
    let folder = TempDir::new().unwrap();
    let rated = format!(
        "{MAPPED} --method sampled --vectors 512 --cycles 3 --tech docs/technology.toml \
         --environment ground"
    );
    let hardened = format!(
        "harden netlists/reconvergent.bench --liberty tests/harden/kit.lib --effort 0.01 -o {}",
        folder.path().join("out.v").display()
    );
    let compared = "compare tests/stored/analysis-1.json tests/stored/analysis-1.json";
    for (command, other) in [
        (&*rated, "csv"),
        ("synth --truth-table e8 --fan-in 2,3 --effort 0", "text"),
        (&hardened, "text"),
        (compared, "markdown"),
    ] {
        let written = |format| succeed(&words(&format!("{command} --format {format}")));
        let saved = file(&folder, "result.json", &written("json"));
        for format in ["html", other] {
            let later = succeed(&["report", &saved, "--format", format]);
            assert!(later == written(format), "{command} as {format}");
        }
    }
}

#[test]
fn every_stored_result_has_a_page() {
    for (name, kind) in [
        ("analysis-1", "Analysis"),
        ("analysis-1-mapped", "Analysis"),
        ("synthesis-1", "Synthesis"),
        ("hardening-1", "Hardening"),
        ("comparison-1", "Comparison"),
        ("campaign-1", "Campaign"),
        ("campaign-comparison-1", "Comparison"),
    ] {
        let page = page(&format!("report tests/stored/{name}.json"));
        assert_eq!(all(&page, "<p class=\"kind\">", "<"), [kind]);
    }
    assert!(page("report tests/stored/analysis-1.json").contains("records no wiring"));
}

#[test]
fn a_page_opens_on_the_answer_and_its_assumptions() {
    let page = page("analyze netlists/alu.v");
    // The observed total is 14.3613, of 46 gates.
    let answer = "Of all strikes on its 46 gates, 31.2% send a wrong value to an output. \
                  The worst module is <code>arithmetic</code>, with 41.8% of the gates' total. ";
    assert_eq!(all(&page, "<p class=\"answer\">", "</p>"), [answer]);
    let (opening, _) = page.split_once("</section>").unwrap();
    assert!(opening.contains("clock 100 MHz (assumed)") && opening.contains("figures are exact"));
}

#[test]
fn rates_come_with_their_environment_and_what_was_assumed_for_them() {
    let opening = |flags: &str| {
        let page = page(&format!("{MAPPED} {flags}"));
        page.split_once("</section>").unwrap().0.to_owned()
    };
    let plain = opening("--flux 13/cm2/h --sensitive-area 2um2");
    for part in ["rate of at most", "Assumed: a clock of 100 MHz", "of any particle", "rst_n=1"] {
        assert!(plain.contains(part), "{part}");
    }
    let given = opening("--tech docs/technology.toml --environment ground:300 --clock 1GHz");
    assert!(given.contains("<dd>ground:300: ") && !given.contains("Assumed: "));
}

#[test]
fn a_synthesis_says_when_the_original_is_better() {
    let says = |input: &str| {
        page(&format!("synth {input} --effort 0 --fan-in 2")).contains("Keep the original")
    };
    assert!(says("netlists/counter.v") && !says("--truth-table e8"));
}

#[test]
fn a_triplication_is_shown_in_the_terms_of_its_objective() {
    let folder = TempDir::new().unwrap();
    let harden = format!(
        "harden tests/harden/counter.v --liberty tests/harden/kit.lib --strategy tmr --full -o {}",
        folder.path().join("out.v").display()
    );
    let page_of_exact = page(&harden);
    let changes = all(&page_of_exact, "<section id=\"where\">", "</section>")[0];
    let rows = all(changes, "<tr>", "</tr>").into_iter().skip(1);
    let rows = Vec::from_iter(rows.map(|row| all(row, "<td", "</td>")));
    let figure = |cell: &str| cell[1..].parse::<f64>().unwrap();
    // Three flip-flops of weight 7.5, and a tenth of the gates' 11. Then only the last voters are left.
    for (column, objective) in [(3, 23.6), (4, 0.6)] {
        let (total, parts) = rows.split_last().unwrap();
        let sum: f64 = parts.iter().map(|row| figure(row[column])).sum();
        assert!((sum - objective).abs() < 1e-4 && figure(total[column]) == objective, "{sum}");
    }
    assert!(rows[..3].iter().all(|row| row[2].ends_with("triplicated")), "{changes}");
    assert!(changes.contains("new voter") && !changes.contains("removed"));

    let sampled = page(&format!(
        "{harden} --method sampled --vectors 512 --flux 1/cm2/s --sensitive-area 1um2"
    ));
    assert!(all(&sampled, "<p class=\"answer\">", "<")[0].contains("% ± "));
    assert_eq!(all(&sampled, ">at least one<", "</tr>")[0].matches(" ± ").count(), 2);
}

#[test]
fn a_tile_of_the_treemap_has_its_share_of_the_area() {
    let page = page("analyze netlists/alu.v");
    let length = |element: &str, key, unit| all(element, key, unit)[0].parse::<f64>().unwrap();
    let maps = all(&page, "<div class=\"treemap\"", "</div>");
    assert_eq!(maps.len(), 3);
    for map in maps {
        for (path, observed) in [("arithmetic", 6.0), ("select[2]", 1.75)] {
            let mut tiles = all(map, "<button", ">").into_iter();
            let tile = tiles.find(|it| it.contains(&format!("data-path=\"{path}\""))).unwrap();
            let height = length(tile, "height:", "px") / length(map, "height:", "px");
            let area = length(tile, "width:", "%") / 100.0 * height;
            assert!((area - observed / 14.3613).abs() < 1e-3, "{path}: {area}");
        }
    }
}

#[test]
fn a_bound_is_rounded_up_and_names_its_inputs() {
    let command = "analyze netlists/counter.v --flux 18/cm2/h --sensitive-area 1um2";
    // Four registers and 1.8 gates, at 180 FIT each, make 1,044.
    let answer = "Answer  for random inputs, failures have a rate of at most 1,100 FIT\n";
    assert!(succeed(&words(command)).starts_with(answer));
    assert!(succeed(&words(&format!("{command} --hold enable=1"))).contains("the given holds"));
}

#[test]
fn a_hardening_says_what_its_proof_and_its_rate_leave_out() {
    let folder = TempDir::new().unwrap();
    let report = succeed(&words(&format!(
        "{} --flux 1/cm2/h --sensitive-area 1um2 --full --drop-start-values -o {}",
        MAPPED.replace("analyze", "harden"),
        folder.path().join("out.v").display()
    )));
    let (opening, _) = report.split_once("\n\n").unwrap();
    assert!(
        opening.contains("reset trees, the total rate") && opening.contains("but for any start")
    );
}

#[test]
fn with_rates_every_share_is_of_the_total_rate() {
    let command = format!("{MAPPED} --tech docs/technology.toml --environment ground");
    let data = data(&page(&command));
    let mut sum = 0.0;
    for list in data["lists"].as_array().unwrap() {
        let headings = list["headings"].as_array().unwrap();
        let column = headings.iter().position(|it| it == "of total FIT").unwrap() - 1;
        let shares =
            list["rows"].as_array().unwrap().iter().map(|row| row[2][column].as_str().unwrap());
        sum += shares.map(|it| it.trim_end_matches('%').parse::<f64>().unwrap()).sum::<f64>();
    }
    // The rest is the latch of the clock gate, at the clock pins that it reaches.
    let result: Value =
        serde_json::from_str(&succeed(&words(&format!("{command} --format json")))).unwrap();
    let latch = result["registers"][3]["control_fit"].as_f64().unwrap();
    let rest = 100.0 * latch / result["fit"]["total"].as_f64().unwrap();
    assert!(rest > 1.0 && (sum + rest - 100.0).abs() < 0.5, "{sum} and {rest}");
    let register = &data["lists"][1]["rows"][0][2];
    assert_eq!((&register[1], &register[6]), (&json!("DFFR"), &json!("mapped.v:31")));
}

#[test]
fn a_comparison_opens_on_the_ports_the_rate_and_the_warnings_of_both() {
    let folder = TempDir::new().unwrap();
    let [old, new] = [("y", "u", ""), ("z", "v", "not (n, a);")].map(|(port, open, more)| {
        let from = if more.is_empty() { "a" } else { "n" };
        let text = format!(
            "module m(input a, {port}_in, output {port}); {more} not ({port}, {from}); not (w, {open}); endmodule"
        );
        let flags = "--flux 1/cm2/h --sensitive-area 1um2 --format json";
        let (_, result, _) = run(&words(&format!("analyze {} {flags}", file(&folder, "m.v", &text))));
        file(&folder, &format!("{port}.json"), &result)
    });
    let report = succeed(&["compare", &old, &new]);
    let lines = [
        "Beware  the designs have different ports",
        "ports of the old alone: `y_in`, `y`",
        "ports of the new alone: `z_in`, `z`",
        "Answer  the total rate goes from 1 to 2 FIT: +1 FIT, or +100%",
        "worse",
        "net `u` is undriven",
        "net `v` is undriven",
    ];
    assert!(lines.iter().zip(report.lines()).all(|(part, line)| line.contains(part)), "{report}");
}

#[test]
fn each_site_lists_the_nets_that_it_reads() {
    let result: Value =
        serde_json::from_str(&succeed(&words(&format!("{MAPPED} --format json")))).unwrap();
    let inputs = |table: &str, net: &str| {
        let rows = result[table].as_array().unwrap();
        rows.iter().find(|row| row["net"] == net).unwrap()["inputs"].clone()
    };
    assert_eq!(inputs("gates", "core/next[2]"), json!(["carry", "count[2]"]));
    assert_eq!(inputs("registers", "count[1]"), json!(["core/next[1]", "core/leaf", "reset_n"]));
    // Its own inverted output is no strike site.
    assert_eq!(inputs("registers", "count[0]"), json!(["count[0]", "core/leaf", "reset_n"]));
}

#[test]
fn a_register_is_drawn_before_the_gates_that_read_a_net() {
    let folder = TempDir::new().unwrap();
    let idle: String = (0..9).map(|at| format!("not (idle{at}, n);")).collect();
    let text = format!(
        "module m(input c, a, output reg q); not (n, a); {idle} always @(posedge c) q <= n; endmodule"
    );
    let data = data(&page(&format!("analyze {}", file(&folder, "m.v", &text))));
    let nets = data["nets"].as_array().unwrap();
    let readers = &nets.iter().find(|net| net["n"] == "n").unwrap()["w"][1];
    assert_eq!(nets[readers[0][0].as_u64().unwrap() as usize]["n"], "q");
    assert_eq!(readers[1], 10);
}

#[test]
fn names_stay_text() {
    let folder = TempDir::new().unwrap();
    let result = succeed(&words(&format!("{MAPPED} --format json")));
    let hostile = ["timer", "core", "HADD", "carry", "mapped.v"]
        .iter()
        .fold(result, |text, name| text.replace(name, &format!("{HOSTILE}{name}")));
    let page = page(&format!("report {}", file(&folder, "result.json", &hostile)));
    assert!(!page.contains("<img"));
    assert_eq!(page.matches("</script>").count(), 2);
    let nets = data(&page)["nets"].as_array().unwrap().clone();
    assert!(nets.iter().any(|net| net["n"] == format!("{HOSTILE}carry")));
}

#[test]
fn a_large_result_keeps_its_worst_rows_and_says_so() {
    let folder = TempDir::new().unwrap();
    // Each `<` takes six bytes of the page.
    let (gates, stem) = (6000, "<".repeat(230));
    let mut text = format!("module m (input a, output y); not (\\{stem}0 , a);\n");
    for gate in 1..gates {
        text += &format!("not (\\{stem}{gate} , a);\n");
    }
    text += "buf (y, a); endmodule";
    let page = page(&format!("analyze {}", file(&folder, "m.v", &text)));
    let data = data(&page);
    let rows = data["lists"][0]["rows"].as_array().unwrap();
    assert!(page.len() < 7_200_000 && rows.len() > gates / 2, "{} bytes", page.len());
    assert_eq!(data["nets"][rows[0][0].as_u64().unwrap() as usize]["n"], "y");
    let (thousands, rest) = (rows.len() / 1000, rows.len() % 1000);
    assert!(
        page.contains(&format!("worst {thousands},{rest:03} of 6,001 gates, which carry 100.0%"))
    );
}

#[test]
fn a_design_without_gates_or_errors_has_a_page() {
    let folder = TempDir::new().unwrap();
    for (text, answer) in [
        ("INPUT(a)\nOUTPUT(a)\n", "The design has no gate"),
        ("INPUT(a)\nOUTPUT(a)\nunused = NOT(a)\n", "Of all strikes on its 1 gate, 0% send"),
    ] {
        let page = page(&format!("analyze {}", file(&folder, "design.bench", text)));
        assert!(page.contains(answer) && !page.contains("NaN"), "{text}");
    }
}

#[test]
fn the_report_of_a_built_netlist_can_go_to_a_file() {
    let folder = TempDir::new().unwrap();
    let report = file(&folder, "report.html", "");
    let netlist =
        succeed(&words(&format!("synth --truth-table 8 -o - --to blif --report {report}")));
    assert!(netlist.contains(".model"), "{netlist}");
    assert!(fs::read_to_string(report).unwrap().contains("Pareto front"));
}

#[test]
fn a_report_that_cannot_be_written_is_refused() {
    let folder = TempDir::new().unwrap();
    let kept = file(&folder, "kept.v", "module m (input a, output y); not (y, a); endmodule");
    let other = folder.path().join("other.v").display().to_string();
    for (command, hint) in [
        (
            "report tests/stored/hardening-1.json --format csv".to_owned(),
            "only as text, json, html",
        ),
        ("report tests/stored/shard-1-first.json".to_owned(), "merge"),
        ("report netlists/alu.v".to_owned(), "alu.v"),
        ("report tests/stored/analysis-1.json -o page.pdf".to_owned(), "not written as .pdf"),
        ("cells --liberty netlists/mapped.lib -o cells.html".to_owned(), "only as text, json, csv"),
        (format!("synth {kept} --report {kept}"), "is also an input"),
        (format!("synth {kept} -o {other} --report {other}"), "give `--report` another name"),
    ] {
        let (code, _, message) = run(&words(&command));
        assert!(code == 2 && message.contains(hint), "{command}: {message}");
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
