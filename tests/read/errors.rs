//! Errors in a netlist, their kinds, and the options that get past them.

use crate::{refusal, report, suggestion};

fn bench(body: &str) -> String {
    format!("INPUT(a)\nINPUT(b)\nOUTPUT(y)\n{body}\n")
}

#[test]
fn two_drivers_are_both_shown() {
    let text = bench("t = AND(a, b)\nt = OR(a, b)\ny = NOT(t)");
    let error = refusal("m.bench", &text, "", 5, "net `t` has two drivers");
    assert!(error.to_string().contains("t = AND(a, b)"), "{error}");
    assert_eq!(report("m.bench", &text, &suggestion(&error)).outputs(), [0.5]);
    refusal("m.bench", &bench("y = DFF(a)\ny = DFF(a)"), "", 5, "two drivers");
    refusal("m.bench", &bench("y = vdd\ny = gnd"), "", 5, "two drivers");
}

#[test]
fn equal_drivers_in_parallel_are_accepted() {
    let report =
        report("m.bench", &bench("k = vdd\nk = vdd\ny = AND(a, b, k)\ny = AND(k, b, a)"), "");
    assert_eq!(report.gates(), ["y$1:AND3", "y$2:AND3"]);
    assert_eq!(
        [report.gate("y$1", "observability"), report.gate("y$2", "observability")],
        [1.0; 2]
    );
    assert_eq!(report.outputs(), [0.25]);
    report.assert_one("notes", "in parallel");
}

#[test]
fn a_driven_input_port_needs_a_choice() {
    let text = bench("b = NOT(a)\ny = AND(a, b)");
    let error = refusal("m.bench", &text, "", 2, "`--driver b=cell`");
    let port = report("m.bench", &text, &suggestion(&error));
    assert_eq!((port.outputs(), port.gate("b", "observability")), (vec![0.25], 0.0));
    let cell = report("m.bench", &text, "--driver b=cell");
    assert_eq!((cell.outputs(), cell.gate("b", "observability")), (vec![0.0], 0.5));
    assert_eq!(cell.0["design"]["inputs"], 2);
    refusal("m.bench", &text, "--driver a=port", 0, "not an input port that a cell also drives");
    refusal("m.bench", &text, "--driver b=port --driver b=cell", 0, "both");
}

#[test]
fn an_undriven_net_matters_only_if_it_reaches_an_endpoint() {
    let text = bench("y = AND(a, t)\nt = OR(lost[0], gone)");
    let error = refusal("m.bench", &text, "", 5, "2 undriven nets");
    assert_eq!(suggestion(&error), "--cut 'lost[0]' --cut gone");
    assert_eq!(report("m.bench", &text, &suggestion(&error)).outputs(), [0.375]);
    refusal("m.bench", &bench("y = DFF(lost)"), "", 4, "`lost` is undriven");
    refusal("m.blif", ".inputs a\n.outputs y\n.latch a y re clk\n.end", "", 3, "`clk` is undriven");

    let report = report("m.bench", &bench("y = NOT(a)\nt = OR(lost, gone, lost)"), "");
    report.assert_one("warnings", "m.bench:5: net `lost` is undriven");
    report.assert_one("warnings", "(and 1 more like it)");
}

#[test]
fn a_loop_is_shown_with_the_cuts_that_open_all_loops() {
    let text = bench("p = NAND(a, r)\nq = NOT(p)\nr = NOT(q)\ny = AND(y, p)");
    let error = refusal("m.bench", &text, "", 4, "loop: p -> q -> r -> p");
    assert_eq!(suggestion(&error), "--cut p --cut y");
    let report = report("m.bench", &text, &suggestion(&error));
    assert_eq!((report.gate("p", "p_one"), report.gate("p", "observability")), (0.75, 1.0));
    assert_eq!(report.gate("q", "p_one"), 0.5);
}

#[test]
fn a_cut_parts_a_register_from_its_readers() {
    let report = report("m.bench", &bench("q = DFF(a)\ny = AND(q, b)"), "--cut q --cut b");
    assert_eq!(report.outputs(), [0.25]);
    assert_eq!(report.0["registers"][0]["observability"], 1.0);
}

#[test]
fn tri_state_drivers_share_a_net() {
    let head = ".inputs a b c d\n.outputs y\n.subckt $_TBUF_ A=a E=b Y=y\n";
    let one = report("m.blif", &format!("{head}.end"), "");
    assert_eq!(one.outputs(), [0.25]);
    let two = report("m.blif", &format!("{head}.subckt $_TBUF_ A=c E=d Y=y\n.end"), "");
    assert_eq!(two.gates(), ["y$1:$_TBUF_", "y$2:$_TBUF_"]);
    // One drives 1 alone in 4 states of 16, both in 1, and they disagree in 2.
    assert_eq!(two.outputs(), [0.375]);
    two.assert_one("notes", "its drivers disagree");
    refusal("m.blif", &format!("{head}.names c y\n0 1\n.end"), "", 4, "two drivers");
}

#[test]
fn a_name_in_an_option_must_match() {
    let text = ".model chip\n.inputs a\n.outputs y\n.subckt part i=a o=y\n.end\n\
        .model part\n.inputs i\n.outputs o\n.names i inner\n0 1\n.conn inner o\n.end";
    refusal("m.blif", text, "--top chap", 0, "did you mean `chip`?");
    refusal("m.blif", text, "--black-box Part", 0, "did you mean `part`?");
    refusal("m.blif", text, "--cut inner", 0, "did you mean `part_1/inner`?");
    refusal("m.blif", text, "--driver absent=port", 0, "no net `absent`");
    assert_eq!(report("m.blif", text, "--top part").0["design"]["name"], "part");
}

#[test]
fn an_error_has_its_kind() {
    use ionsight::ErrorKind::{Design, Limit, Syntax, Unsupported};
    let module = |body| format!("module m(input a, output y); {body} endmodule");
    for (name, text, kind) in [
        ("m.v", module("assign y = (a;"), Syntax),
        ("m.v", module("assign y = a[3];"), Design),
        ("m.v", module("assign y = f(a);"), Unsupported),
        ("m.v", module("wire [9999999:0] w;"), Limit),
        ("m.bench", bench("y = AND(a b)"), Syntax),
        ("m.bench", bench("y = NOT(a, b)"), Design),
        ("m.pla", ".mv 2 0 2 2\n".to_owned(), Unsupported),
        ("m.aag", "aag 1 1 0 1 0\n2\n".to_owned(), Syntax),
    ] {
        let error = ionsight::read_str(name, &text, &Default::default()).unwrap_err();
        assert_eq!(error.kind(), kind, "{error}");
    }
}

#[test]
fn an_error_names_the_option_or_the_file_that_caused_it() {
    use ionsight::Opt;
    for (flags, culprit) in [
        ("--top x", Opt::Top.with("x")),
        ("--cut a --cut x", Opt::Cut.with("x")),
        ("--black-box x", Opt::BlackBox.with("x")),
        ("--driver x=cell", Opt::Driver.with("x=cell")),
        ("--driver a=port", Opt::Driver.with("a=port")),
    ] {
        let error = refusal("m.bench", &bench("y = AND(a, b)"), flags, 0, "");
        assert_eq!(error.culprit(), Some(&culprit));
    }
    let error = ionsight::read(&["absent.v"], &Default::default()).unwrap_err();
    assert_eq!((error.kind(), error.file()), (ionsight::ErrorKind::Io, Some("absent.v".as_ref())));
}
