//! SDC as a script, and what its commands do.

use serde_json::{Value, json};

use super::{DOMAINS, Folder, SDC, arrival, json, row};

const CLOCK: &str = "create_clock -period 10000 fast\n";

fn under(script: &str) -> Value {
    Folder::with(&[("a.sdc", script)]).json(&format!("analyze {DOMAINS} --sdc @a.sdc"))
}

#[track_caller]
fn refusal(script: &str) -> String {
    Folder::with(&[("a.sdc", script)]).refusal(&format!("analyze {DOMAINS} --sdc @a.sdc"))
}

#[test]
fn it_is_tcl() {
    let report = under("source tests/transients/language.sdc\ncreate_clock -period $finished fast");
    assert_eq!(report["settings"]["clock_hz"], json!({"value": 1e9, "assumed": false}));
    assert!(refusal("source tests/transients/language.sdc; expect 1 2").contains("1 is not 2"));
}

#[test]
fn each_register_has_its_clock_and_other_commands_are_counted() {
    let timing = &json(&format!("analyze {DOMAINS} {SDC}"))["timing"];
    let clock = |name, hz, registers| json!({"name": name, "clock_hz": hz, "registers": registers});
    assert_eq!(
        timing["clocks"],
        json!([clock("fast", 1e8, 2), clock("slow", 2.5e7, 1), clock("half", 5e7, 1)])
    );
    assert_eq!(timing["skipped"], json!({"set_max_fanout": 1}));

    let faster = json(&format!("analyze {DOMAINS} {SDC} --clock 200MHz"));
    assert_eq!(faster["timing"]["clocks"][1]["clock_hz"], 5e7);
    assert!(faster["warnings"][0].as_str().unwrap().contains("from 100 MHz to 200 MHz"));
}

#[test]
fn objects_are_named_in_any_way() {
    let ways = [
        "fast",
        "[get_ports fast]",
        r#"[get_ports {"fast"} ]"#,
        "[get_port f*]",
        "[list [get_nets fast]]",
    ];
    for way in
        ways.into_iter().chain(["[lindex [all_inputs] 0]", "[get_ports * -filter name==fast]"])
    {
        let report = under(&format!("create_clock {way} -name c -per 5000"));
        assert_eq!(
            report["timing"]["clocks"],
            json!([{"name": "c", "clock_hz": 2e8, "registers": 2}]),
            "{way}"
        );
    }
}

#[test]
fn loads_and_transitions_are_in_the_units_of_the_library() {
    // The NAND2 rises in 15 ps, plus 2.5 ps for each fF, plus a fifth of the slew above 10 ps.
    let at = |more: &str, pin| {
        arrival(&under(&format!("{CLOCK}set_input_transition 10 {{a b}}\n{more}")), pin)
    };
    assert_eq!(at("", "ry/D"), 20.0);
    assert_eq!(at("set_input_transition 110 a", "ry/D"), 40.0);
    assert_eq!(at("set_load 4 [get_nets to_y]", "ry/D"), 30.0);
    assert_eq!(
        at("set_units -time ns -capacitance pF; set_input_delay -clock fast 0.1 b", "ry/D"),
        120.0
    );
    assert_eq!(
        at("set_input_delay -clock fast 100 b; set_false_path -from [get_ports b]", "ry/D"),
        20.0
    );
    assert_eq!(at("set_input_delay -clock fast -min 100 b", "ry/D"), 20.0);
    assert_eq!(at("set_timing_derate -late 1.5; set_timing_derate -early 0.5", "ry/D"), 30.0);
    assert_eq!(at("set_load 8 y", "y") - at("", "y"), 20.0);
    // The tree's buffer counts once the clock is propagated.
    assert_eq!(
        at(
            "set_input_transition 10 fast; set_clock_transition 18 fast; set_propagated_clock fast",
            "y"
        ) - at("set_clock_transition 18 fast", "y"),
        35.0
    );
}

#[test]
fn case_analysis_holds_an_input() {
    let report = under(&format!("{CLOCK}set_case_analysis 0 [get_ports a]"));
    assert_eq!(row(&report["gates"], "net", "to_y")["p_one"], 1.0);
    let on_a_pin = under(&format!("{CLOCK}set_case_analysis 0 [get_pins gz/A]"));
    assert_eq!(row(&on_a_pin["gates"], "net", "to_y")["p_one"], 0.75);
    assert!(!report["timing"]["arrivals"].to_string().contains("ry/D"));
}

#[test]
fn a_clock_comes_to_a_register_that_gates_it() {
    let design = "module m (input c, r, output q); wire n, g, d;
        DFFR u (.CK(g), .RN(r), .D(d), .Q(q), .QN(d)); NAND2 a (.A(c), .B(d), .Y(n)); INV b (.A(n), .Y(g)); endmodule";
    let folder = Folder::with(&[("m.v", design), ("m.sdc", "create_clock -period 1000 c")]);
    let report = folder.json("analyze @m.v --liberty netlists/mapped.lib --sdc @m.sdc");
    assert_eq!(report["timing"]["clocks"][0]["registers"], 1);
}

#[test]
fn it_reaches_no_file_and_no_program() {
    let folder = Folder::with(&[]);
    let made = &folder.words("@made")[0];
    for script in
        ["exec touch {}", "open {} w", "catch {exec touch {}}", "file mkdir {}", "eval open {} w"]
    {
        assert!(refusal(&script.replace("{}", made)).contains("is refused"), "{script}");
    }
    assert!(!std::path::Path::new(made).exists());
}

#[test]
fn a_faulty_script_is_refused_with_its_line() {
    for (line, cause) in [
        ("set_load $load y", "the variable `load` has no value"),
        ("set_load 1 [get_ports y", "a `[` is never closed"),
        ("create_clok -period 1 slow", "did you mean `create_clock`?"),
        ("create_clock slow", "no period above 0"),
        ("create_clock -period 10ns slow", "`10ns` is no number"),
        ("set_load 1 [all_registers -data_pins]", "a query that is not supported"),
        ("set_load [load_of cells/INV/A] y", "a command that is not supported"),
        ("create_clock -period 5 divider/CK", "its net goes to other pins too"),
        ("source none.sdc", "there is no file `none.sdc`"),
        ("source a.sdc", "limit on nesting"),
        ("set a x; while 1 {append a $a}", "limit on its work"),
    ] {
        let error = refusal(&format!("{CLOCK}{line}\n"));
        assert!(error.contains(cause) && error.contains("a.sdc:"), "{line}: {error}");
    }
}

#[test]
fn one_of_another_design_is_refused() {
    let error = refusal("create_clock -period 1 fast; set_load 1 {p q r}");
    assert!(error.contains("another design: 1 of its 4 names (25%) match"), "{error}");
    let error = refusal("create_clock -period 1 clk; set_load 1 {y z w}");
    assert!(error.contains("has no source"), "{error}");
}
