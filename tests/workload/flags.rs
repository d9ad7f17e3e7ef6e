use ionsight::Method;
use serde_json::json;

use crate::common::run;
use crate::{NESTED, SMALL, attempt, json, observed, read, warns};

const BUS: &str = "module bus (input [2:0] data, input go, output [2:0] y);\n  \
    assign y = data & {3{go}};\nendmodule\n";

#[test]
fn biased_coins_are_exact_or_refused() {
    let netlist = read("small.v", SMALL);
    let with = |a: f64, b: f64, method| {
        attempt(&netlist, |settings| {
            settings.workload.probability = vec![("a".into(), a), ("b".into(), b)];
            settings.method = method;
        })
    };
    // The OR is 1 unless a and q are 0, and is seen while b is 1.
    let expected = |a: f64, b: f64| (1.0 - (1.0 - a) / 2.0) * b;
    let counted = with(0.375, 0.0625, Method::Exhaustive).unwrap();
    assert_eq!(observed(&counted, "t"), expected(0.375, 0.0625));
    for method in [Method::Auto, Method::Symbolic] {
        let exact = with(0.1, 0.7, method).unwrap();
        assert_eq!(exact.method.kind, Method::Symbolic);
        assert!((observed(&exact, "t") - expected(0.1, 0.7)).abs() < 1e-12);
    }
    let sampled = with(0.1, 0.7, Method::Sampled).unwrap();
    assert!((observed(&sampled, "t") - expected(0.1, 0.7)).abs() < 0.005);
    assert!(with(0.1, 0.7, Method::Exhaustive).unwrap_err().cause().contains("binary digits"));
    assert!(with(1.5, 0.7, Method::Auto).unwrap_err().cause().contains("from 0 to 1"));
}

#[test]
fn a_held_register_is_still_flipped_for_all_its_readers() {
    let text = "INPUT(a)\nINPUT(b)\nINPUT(d)\nOUTPUT(x)\nOUTPUT(y)\nq = DFF(d)\nx = AND(q, a)\ny = AND(q, b)\n";
    let analysis = attempt(&read("q.bench", text), |s| s.workload.hold.push(("q".into(), true)));
    assert_eq!(analysis.unwrap().registers[0].observability, 0.75);
}

#[test]
fn a_name_wins_over_a_bus_and_a_bus_over_a_pattern() {
    let analysis = attempt(&read("bus.v", BUS), |settings| {
        settings.workload.probability = vec![("data[1]".into(), 0.25), ("data".into(), 0.75)];
        settings.workload.hold = vec![("data[0]".into(), false), ("*".into(), true)];
    });
    let ones: Vec<f64> = analysis.unwrap().outputs.iter().map(|output| output.p_one).collect();
    assert_eq!(ones, [0.75, 0.25, 0.0]);
}

#[test]
fn a_name_that_is_no_source_gets_a_suggestion() {
    let netlist = read("bus.v", BUS);
    for (names, cause, remedy) in [
        (&["dta[*]"][..], "matches no source", "did you mean `data[*]`?"),
        (&["Go"], "matches no source", "did you mean `go`?"),
        (&["nothing*"], "matches no source", "its sources are: data[*], go"),
        (&["y[2]"], "is no source", "`--cut 'y[2]'`, or name what drives it: data[2], go"),
        (&["go", "go"], "two different values", "keep one"),
    ] {
        let holds = names.iter().zip([true, false]).map(|(&name, value)| (name.to_owned(), value));
        let error = attempt(&netlist, |settings| settings.workload.hold.extend(holds)).unwrap_err();
        let shown = error.messages()[1].spelled(&ionsight::option::as_flags);
        assert!(error.cause().contains(cause) && shown.contains(remedy), "{error}");
    }
}

#[test]
fn an_input_whose_logic_belies_its_name_is_warned_of() {
    let text =
        "INPUT(rst)\nINPUT(scan_en)\nOUTPUT(q)\nq = DFF(d)\nd = AND(rst, x)\nx = XOR(q, scan_en)\n";
    let netlist = read("r.bench", text);
    assert!(warns(&attempt(&netlist, |_| ()).unwrap(), "add `--hold scan_en=0`"));
    let held = attempt(&netlist, |settings| settings.workload.hold.push(("*s*".into(), false)));
    assert!(held.unwrap().warnings.is_empty());
}

#[test]
fn the_flags_are_recorded_and_checked() {
    let counter = ["analyze", "netlists/counter.v"];
    let flags = ["--hold", "count[0]=1", "--probability", "enable=25%"];
    let settings = &json(&[&counter[..], &flags].concat())["settings"];
    assert_eq!(settings["probabilities"], json!([{"net": "enable", "p_one": 0.25}]));
    let held = json!([
        {"net": "count[0]", "value": 1, "assumed": false},
        {"net": "reset_n", "value": 1, "assumed": true},
    ]);
    assert_eq!(settings["held"], held);
    let trace = "tests/workload/traces/counter.vcd";
    for (flags, message) in [
        (&["--hold", "enable=2"][..], "NET=0 or NET=1"),
        (&["--probability", "enable=25"], "from 0 to 1"),
        (&["--scope", "tb"], "needs a file"),
        (&["--method", "trace"], "needs a trace"),
        (&["--vcd", trace, "--method", "exhaustive"], "drop `--method`"),
        (&["--vcd", trace, "-o", trace], "also an input"),
        (&["--saif", trace], "give it to `--vcd`"),
    ] {
        let (code, _, stderr) = run(&[&counter[..], flags].concat());
        assert!(code == 2 && stderr.contains(message), "{flags:?}: {stderr}");
    }
}

#[test]
fn synth_builds_for_the_workload() {
    // A chain that starts with the input that is 0 has no gate at risk.
    for input in ["a", "c", "d"] {
        let flags = ["--fan-in", "2", "--basis", "and-or", "--objective", "exposed"];
        let hold = format!("{input}=0");
        let result =
            json(&[&["synth", "--expr", "a & b & c & d", "--hold", &hold], &flags[..]].concat());
        assert_eq!(result["chosen"]["exposed"], 0.0, "{input}");
    }
    let folder = tempfile::tempdir().unwrap();
    let trace = ["--vcd", "tests/workload/traces/counter.vcd"];
    let file = folder.path().join("out.v").display().to_string();
    let built = json(
        &[&["synth", "netlists/counter.v", "--fan-in", "2", "-o", &file], &trace[..]].concat(),
    );
    let again = json(&[&["analyze", &file], &trace[..]].concat());
    assert_eq!(again["method"]["kind"], "trace");
    assert_eq!(built["chosen"]["observed"], again["totals"]["observed"]);
}

#[test]
fn a_source_is_found_under_any_of_its_names() {
    let netlist = read("nested.v", NESTED);
    for (word, expected) in [
        ("count[*]", &["count[0]", "high"][..]),
        ("count", &["count[0]", "high"]),
        ("u1/*", &["count[0]"]),
        ("u1/r", &["count[0]"]),
        ("u1/i", &["a"]),
    ] {
        let analysis = attempt(&netlist, |s| s.workload.hold.push((word.into(), true))).unwrap();
        let held: Vec<&str> = analysis.settings.held.iter().map(|held| &*held.net).collect();
        assert_eq!(held, expected, "{word}");
    }
}
