//! Networks, systems, curves and results, as they are stored and as people save them.

use std::fs;

use ionsight::reliability::{network_schema, system_schema};
use serde_json::Value;
use tempfile::TempDir;

use crate::common::succeed;
use crate::{assert_digits, assert_near, assert_refused, model, number, report};

const MAPPED: &str = "tests/stored/analysis-1-mapped.json";

fn write(folder: &TempDir, name: &str, text: &str) -> String {
    let path = folder.path().join(name);
    fs::write(&path, text).unwrap();
    path.display().to_string()
}

/// Analyzes `design` into a file of the folder.
fn analyze(folder: &TempDir, design: &str) -> (String, Value) {
    let path = folder.path().join("result.json").display().to_string();
    let words = format!("analyze {design} -o {path}");
    succeed(&words.split(' ').collect::<Vec<_>>());
    let result = serde_json::from_str(&fs::read_to_string(&path).unwrap()).unwrap();
    (path, result)
}

fn parts(report: &Value) -> &[Value] {
    report["parts"].as_array().unwrap()
}

#[track_caller]
fn of_part(report: &Value, name: &str, key: &str) -> f64 {
    number(&parts(report).iter().find(|part| part["name"] == name).unwrap()[key])
}

#[test]
fn the_stored_network_opens_whole() {
    let network = "tmr --network tests/stored/network-1.toml";
    let found = report(network);
    let rates = [("stage", 4.0 * 3.0 * 9e-12 * 2.0), ("state", 3.0 * 1e-10), ("final voter", 1e-9)];
    rates
        .iter()
        .for_each(|&(name, rate)| assert_near(of_part(&found, name, "rate_per_h"), rate, 1e-4));
    assert_near(number(&found["approximation"]), -(-1.516e-6f64).exp_m1(), 1e-12);
    // Only the node without a period of its own follows the common one.
    let found = report(&format!("{network} --target 1.816e-6"));
    assert_near(number(&found["longest_recovery_h"]), 2.0, 1e-4);
    let swept = report(&format!("{network} --sweep stage.count=4,14"));
    assert_near(number(&swept["rows"][1]["rate_per_h"]), 1.516e-9 + 10.0 * 54e-12, 1e-4);
}

#[test]
fn the_stored_system_opens_whole() {
    let found = report("system tests/stored/system-1.toml");
    // In the worst case the top has 9.25 of gates and 5 of registers, and its module 7.25 and 18.
    let copies = [0.925 + 5.0, 0.725 + 18.0].map(|sites: f64| (sites + 8.75) * 13.0 * 2e-8);
    let rates = [
        ("timer", 2.0 * 7.1565e-6),
        ("safe timer", copies.iter().map(|rate| 3.0 * rate * rate * 0.01).sum()),
        ("radio", 5e-8),
        ("store", 1.130951e-12),
        ("buffer", 3.0 * 128e-9),
        ("buffer (permanent)", -3.0 * 0.9196986f64.ln() / 1000.0),
    ];
    assert_eq!(parts(&found).len(), rates.len());
    rates
        .iter()
        .for_each(|&(name, rate)| assert_near(of_part(&found, name, "rate_per_h"), rate, 1e-6));
    let total: f64 = rates.iter().map(|part| part.1).sum();
    assert_near(number(&found["reliability"]), (-1000.0 * total).exp(), 1e-7);
    assert_eq!(found["dominant"], "buffer (permanent)");
    let swept = report("system tests/stored/system-1.toml --sweep store.period=1s,10s");
    assert_digits(number(&swept["rows"][1]["store.failure_probability"]), "1.13095e-8");
}

#[test]
fn a_stored_result_gives_a_node_for_each_module() {
    let found = report(&format!("tmr --from {MAPPED} --recovery 1s --mission 1y"));
    for (name, worst, masked) in [
        ("timer", 0.925 + 5.0, 0.175),
        ("core", 0.725 + 18.0, 18.6),
        ("clock and reset", 8.75, 8.75),
    ] {
        assert_near(of_part(&found, name, "upset_rate_per_h"), worst * 13.0 * 2e-8, 1e-12);
        assert_near(of_part(&found, name, "masked_upset_rate_per_h"), masked * 13.0 * 2e-8, 1e-12);
    }
    assert_eq!(parts(&found)[0]["name"], "clock and reset");
}

#[test]
fn nested_modules_count_each_upset_once() {
    let folder = TempDir::new().unwrap();
    let (path, result) = analyze(&folder, "netlists/alu.v --flux 13/cm2/h --sensitive-area 2um2");
    let found = report(&format!("tmr --from {path} --recovery 1s --mission 1y"));
    assert_eq!(parts(&found).len(), 1 + result["modules"].as_array().unwrap().len());
    for (key, level) in [("upset_rate_per_h", "exposed"), ("masked_upset_rate_per_h", "total")] {
        let sum = parts(&found).iter().map(|part| number(&part[key])).sum();
        assert_near(sum, number(&result["rate_per_h"][level]), 1e-12);
    }
    assert!(number(&found["masked_failure_probability"]) < number(&found["failure_probability"]));
}

#[test]
fn a_register_counts_in_its_module_and_tripled_trees_count_once_without_tmr() {
    let folder = TempDir::new().unwrap();
    let (path, result) = analyze(
        &folder,
        "docs/reliability/controller.v --black-box sram --flux 1/cm2/h --sensitive-area 1cm2",
    );
    let found = report(&format!("tmr --from {path} --recovery 1ms --mission 1h --triple-control"));
    // Two registers, and three gates of whose pulses a tenth are caught.
    assert_near(of_part(&found, "count", "upset_rate_per_h"), 2.0 + 0.1 * 3.0, 1e-12);
    let plain = -(-number(&result["rate_per_h"]["total"])).exp_m1();
    assert_near(number(&found["masked_unprotected_failure_probability"]), plain, 1e-12);
}

#[test]
fn the_rates_of_a_technology_and_of_an_environment_reach_the_nodes() {
    let folder = TempDir::new().unwrap();
    let text = "version = 1\n[[cell]]\nkind = 'register'\nsensitive_area = { 1to0 = '7cm2', 0to1 = '5cm2' }\n\
                [[cell]]\nmatch = ['XOR2']\nsensitive_area = '3cm2'\n[[cell]]\nsensitive_area = '1cm2'\n";
    let nodes = |flags: &str| {
        let design =
            format!("docs/reliability/controller.v --black-box sram --strike both {flags}");
        let (path, result) = analyze(&folder, &design);
        (report(&format!("tmr --from {path} --recovery 1ms --mission 1h")), result)
    };
    let (found, _) = nodes(&format!("--flux 1/cm2/h --tech {}", write(&folder, "tech.toml", text)));
    // The top has a NAND, and a clock buffer that the RAM reads too.
    for (name, rate) in [("check", 0.9), ("count", 12.0 + 0.7), ("controller", 0.2)] {
        assert_near(of_part(&found, name, "masked_upset_rate_per_h"), rate, 1e-6);
    }
    for (name, rate) in [("check", 0.9), ("count", 12.0 + 0.7), ("controller", 0.2)] {
        assert_near(of_part(&found, name, "upset_rate_per_h"), rate, 1e-6);
    }
    let (found, result) = nodes("--environment ground --sensitive-area 1cm2");
    let of_one_site = number(&result["rate_per_h"]["control"]);
    assert_near(of_part(&found, "count", "upset_rate_per_h"), 2.3 * of_one_site, 1e-6);
}

#[test]
fn the_worst_case_of_a_module_follows_its_own_cells() {
    let folder = TempDir::new().unwrap();
    let design = "module top(input c, d, e, f, output y); hard h(c, d, a); soft s(c, e, b);
        and (y, a, b, f); endmodule
        module hard(input c, d, output q); dice bit0(c, d, q); endmodule
        module soft(input c, d, output q); plain bit0(c, d, q); endmodule
        module dice(input c, d, output reg q); always @(posedge c) q <= d; endmodule
        module plain(input c, d, output reg q); always @(posedge c) q <= d; endmodule";
    let tech = "version = 1\n[[cell]]\nmatch = ['plain']\nsensitive_area = '1000cm2'\n\
                [[cell]]\nsensitive_area = '1cm2'\n";
    let [design, tech] = [("top.v", design), ("t.toml", tech)].map(|f| write(&folder, f.0, f.1));
    let (path, _) = analyze(&folder, &format!("{design} --tech {tech} --flux 1/cm2/h"));
    let found = report(&format!("tmr --from {path} --recovery 1ms --mission 1h"));
    assert_near(of_part(&found, "s", "upset_rate_per_h"), 1000.0, 1e-9);
    assert_near(of_part(&found, "s", "masked_upset_rate_per_h"), 250.0, 1e-9);
    assert_near(of_part(&found, "h", "upset_rate_per_h"), 1.0, 1e-9);
}

#[test]
fn over_many_cycles_a_module_counts_its_failures_and_latent_errors() {
    let folder = TempDir::new().unwrap();
    let design = "module top(input c, d, e, output y); stage s1(c, d, a); stage s2(c, a, b);
        and (y, b, e); endmodule
        module stage(input c, d, output q); flop bit0(c, d, q); endmodule
        module flop(input c, d, output reg q); always @(posedge c) q <= d; endmodule";
    let design = write(&folder, "top.v", design);
    // An upset of the first stage is latent after one cycle, and meets the AND in the second.
    for (cycles, first) in [(1, 1.0), (2, 0.5)] {
        let flags = format!("--flux 1/cm2/h --sensitive-area 1cm2 --cycles {cycles}");
        let (path, result) = analyze(&folder, &format!("{design} {flags}"));
        let found = report(&format!("tmr --from {path} --recovery 1ms --mission 1h"));
        for (name, worst, masked) in [("s1", 1.0, first), ("s2", 1.0, 0.5), ("top", 0.1, 0.1)] {
            assert_near(of_part(&found, name, "upset_rate_per_h"), worst, 1e-9);
            assert_near(of_part(&found, name, "masked_upset_rate_per_h"), masked, 1e-9);
        }
        assert!(found["assumptions"].to_string().contains(&format!("`--cycles {cycles}`")));
        let text = "version = 1\nmission = '1h'\n[[logic]]\nname = 'a'\nresult = 'result.json'";
        let system = report(&format!("system {}", write(&folder, "s.toml", text)));
        assert_near(number(&system["rate_per_h"]), number(&result["rate_per_h"]["total"]), 1e-12);
    }
}

#[test]
fn a_system_warns_of_each_part_that_is_outside_its_range() {
    let folder = TempDir::new().unwrap();
    let memory = |name| {
        format!(
            "[[memory]]\nname = '{name}'\nwords = 8\ndata_bits = 8\ncell_rate = '1/y'\n\
             protection = 'hamming'\nperiod = '2y'\n"
        )
    };
    let text = format!(
        "version = 1\n[[logic]]\nname = 'a'\nrate = '0.1/y'\nprotection = 'tmr'\n{}{}\
         [memory.permanent]\nrows = 8\ncell_rate = '1FIT'\naccess_rate = '1/y'\n",
        memory("ram0"),
        memory("ram1")
    );
    let system = format!("system {}", write(&folder, "s.toml", &text));
    let warnings = report(&format!("{system} --sweep mission=1y,1.5y"))["warnings"].to_string();
    for words in [
        "1 more: ram0: a word expects 12 hits",
        "1 more: ram1: a word expects 12 hits",
        "\"ram0: a period of 2 years outlasts",
        "\"ram1 (permanent): a row is accessed fewer",
    ] {
        assert!(warnings.contains(words), "{words} is not in {warnings}");
    }
    assert!(!warnings.contains("approximation"));
    assert_refused(&format!("{system} --sweep a.recovery=1s,2s"), "give that key in the file");
}

#[test]
fn a_file_that_gives_no_rates_is_refused_with_a_remedy() {
    let folder = TempDir::new().unwrap();
    let (path, _) = analyze(&folder, "netlists/alu.v");
    assert_refused(&format!("tmr --from {path} --recovery 1s --mission 1y"), "`--flux 13/cm2/h");
    assert_refused(
        "tmr --from netlists/parity.json --recovery 1s --mission 1y",
        "ionsight analyze",
    );
    let system =
        write(&folder, "s.toml", "version = 1\n[[logic]]\nname = 'a'\nresult = 'result.json'");
    assert_refused(&format!("system {system} --mission 1y"), "has no rates");
    assert_refused(&format!("system {system} --mission 1y -o {path}"), "is also an input");
}

#[test]
fn a_black_box_gets_its_memory_model_or_a_warning() {
    let folder = TempDir::new().unwrap();
    analyze(
        &folder,
        "docs/reliability/controller.v --black-box sram --flux 13/cm2/h --sensitive-area 2um2",
    );
    let system = |memories: &[(&str, &str)]| {
        let mut text = "version = 1\nmission = '1y'\n[[logic]]\nname = 'a'\ncount = 3\nresult = 'result.json'\n".to_owned();
        for (name, pattern) in memories {
            text += &format!(
                "[[memory]]\nname = '{name}'\nblack_box = '{pattern}'\nwords = 4\ndata_bits = 4\ncell_rate = '1FIT'\n"
            );
        }
        format!("system {}", write(&folder, "system.toml", &text))
    };
    assert!(report(&system(&[]))["warnings"].to_string().contains("no figure: a/ram"));
    for pattern in ["a/ram", "ram", "sr*"] {
        let found = report(&system(&[("m", pattern)]));
        assert_near(of_part(&found, "m", "fit"), 3.0 * 16.0, 1e-12);
        assert!(!found["warnings"].to_string().contains("no figure"));
    }
    assert_refused(&system(&[("m", "a/rom")]), "did you mean `a/ram`");
    assert_refused(&system(&[("m", "ram"), ("n", "*")]), "`m` stands for the black box");
    let csv = succeed(&model(&format!("{} --format csv", system(&[("=cmd()", "ram")]))));
    assert!(csv.contains("\n'=cmd(),"));
}

#[test]
fn a_fault_in_a_file_is_refused_at_its_line() {
    let folder = TempDir::new().unwrap();
    let (node, logic) = ("[[node]]\nname = 'a'\n", "[[logic]]\nname = 'a'\n");
    let memory = "[[memory]]\nname = 'm'\nwords = 8\ndata_bits = 8\ncell_rate = '1FIT'\n";
    for (command, text, line, cause) in [
        ("tmr --network", format!("{node}rate = 5"), 4, "a unit too"),
        ("tmr --network", format!("{node}rate = '0/h'"), 3, "not above zero"),
        ("tmr --network", format!("{node}rate = '1/h'\ncount = 0"), 5, "from 1 up"),
        ("tmr --network", format!("{node}rate = '1/h'\n{node}rate = '1/h'"), 6, "two parts"),
        ("system", format!("{logic}rtae = '1/h'"), 4, "did you mean `rate`"),
        ("system", format!("{logic}rate = '1/h'\nrecovery = '1s'"), 3, "has no effect"),
        ("system", format!("{logic}result = 'absent.json'"), 3, "absent.json"),
        ("system", logic.to_owned(), 3, "either a `result` or a `rate`"),
        ("system", format!("{memory}flux = '1/cm2/h'"), 3, "either a `cell_rate`"),
        ("system", format!("{memory}period = '1s'"), 3, "has no effect"),
        (
            "system",
            format!("{memory}[memory.permanent]\nrows = 8\nrate = '1FIT'\ncell_rate = '2FIT'"),
            3,
            "above the total",
        ),
    ] {
        let words = format!(
            "{command} {} --mission 1y",
            write(&folder, "f.toml", &format!("version = 1\n{text}\n"))
        );
        assert_refused(&words, cause);
        assert_refused(&words, &format!("f.toml:{line}:"));
    }
    for (text, cause) in [
        ("dose,level,spread\n0,0.1,0.1\n9,0.2,0.1", "`dose` has no unit"),
        ("dose (mrad),level,spread\n0,0.1,0.1\n9,0.2,0.1", "`mrad` is not the unit"),
        ("dose (Gy),level (V),spread\n0,0.1,0.1\n9,0.2,0.1", "share of the supply"),
        ("dose (Gy),level,spread\n0,0.1,0.1\n9,0.7,0.1", "f.csv:3:3"),
        ("dose (Gy),level,spread\n0,0.1,0.1\n9,0.2,-0.1", "f.csv:3:7"),
        ("dose (Gy),level,spread\n-1,0.1,0.1\n9,0.2,0.1", "negative"),
        ("dose (Gy),level,spread\n9,0.1,0.1\n9,0.2,0.1", "this dose too"),
        ("dose (Gy),level,spread\n9,0.1,0.1", "two doses"),
    ] {
        assert_refused(&format!("dose --curve {}", write(&folder, "f.csv", text)), cause);
    }
}

#[test]
fn files_read_the_same_however_they_were_saved() {
    let folder = TempDir::new().unwrap();
    for text in [
        "dose (krad),level,spread\n0,0.05,0.02\n100,0.45,0.02\n",
        "\u{feff}Run 7;;\r\n\r\nDOSE [GY];Level;Sigma\r\n1000;0,45;0,02\r\n0;0,05;0,02\r\n",
        "spread (%)\tlevel\tdose\n2\t5%\t0 rad\n2\t45%\t0.1 Mrad\n",
        "TID (krad(Si)),level,spread\n0,0.05,0.02\n100,0.45,0.02\n",
        "dose / MRad,level,spread\n0,0.05,0.02\n0.1,0.45,0.02\n",
    ] {
        let found = report(&format!("dose --curve {}", write(&folder, "curve.csv", text)));
        assert_near(number(&found["failure_dose_rad"]), 50_000.0, 1e-9);
    }
    let text = fs::read_to_string("tests/stored/network-1.toml").unwrap();
    let saved = write(&folder, "network.toml", &format!("\u{feff}{}", text.replace('\n', "\r\n")));
    let [plain, saved] = ["tests/stored/network-1.toml", &saved]
        .map(|path| report(&format!("tmr --network {path}")));
    assert_eq!(plain["parts"], saved["parts"]);
}

#[test]
fn the_published_schemas_are_those_of_the_readers() {
    for (name, schema) in [("network", network_schema()), ("system", system_schema())] {
        let path = format!("docs/reliability/{name}.schema.json");
        if std::env::var_os("UPDATE_SCHEMAS").is_some() {
            fs::write(&path, &schema).unwrap();
        }
        assert!(fs::read_to_string(&path).unwrap() == schema, "UPDATE_SCHEMAS=1 rewrites {path}");
    }
}
