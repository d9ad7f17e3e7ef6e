//! Writes netlists, reads them again, and proves them equivalent.

use super::{Format, Written, random, render};
use crate::netlist::Kind;
use crate::{Netlist, ReadOptions, Settings};
use crate::{verification::Outcome, verify};

fn read(name: &str, text: &str) -> Netlist {
    crate::read_str(name, text, &ReadOptions::default()).unwrap_or_else(|e| panic!("{e}\n{text}"))
}

pub fn round_trip(netlist: &Netlist, format: Format) -> (Written, Netlist) {
    let written = render(netlist, format).unwrap();
    let text = &written.text;
    let name = format!("again.{}", format.extension());
    let again = crate::read::again(&name, text, &written.reading, netlist.library.as_ref());
    let again = again.unwrap_or_else(|e| panic!("{e}\n{text}"));
    let result =
        verify(netlist, &again, &Default::default()).unwrap_or_else(|e| panic!("{e}\n{text}"));
    assert_eq!(result.outcome, Outcome::Proved, "{text}");
    (written, again)
}

pub fn has_note(written: &Written, words: &str) -> bool {
    written.notes.iter().any(|note| note.contains(words))
}

fn totals(netlist: &Netlist) -> [f64; 3] {
    // Where several holds would keep a reset inactive, the choice follows the structure.
    let mut settings = Settings::default();
    settings.workload.probability.push(("*".to_owned(), 0.5));
    let totals = crate::analyze(netlist, &settings).unwrap().totals;
    [totals.isolated, totals.exposed, totals.observed]
}

#[test]
fn random_netlists_survive_each_format() {
    let mut unchanged = 0;
    for (seed, format) in (0..400).flat_map(|seed| Format::READABLE.map(|format| (seed, format))) {
        let netlist = random::netlist(seed, format == Format::Bench || seed % 4 == 0);
        let (written, again) = round_trip(&netlist, format);
        let text = &written.text;
        if !has_note(&written, "idle pin") {
            assert_eq!(written.gates, again.gates().count(), "{text}");
        }
        let changes = ["buffer", "idle pin", "no strike site", "latches"];
        if !changes.iter().any(|words| has_note(&written, words)) {
            let mut both = totals(&netlist).into_iter().zip(totals(&again));
            assert!(both.all(|(before, after)| (before - after).abs() < 1e-9), "{text}");
            unchanged += 1;
        }
    }
    assert!(unchanged > 50, "only {unchanged} netlists had their figures compared");
}

#[test]
fn a_name_changes_only_if_it_must() {
    let text = ".inputs wire f(x) f_x_ a=b\n.outputs 1\n.names wire f(x) f_x_ a=b 1\n1111 1\n.end";
    let netlist = read("names.blif", text);
    for format in Format::READABLE {
        let (written, again) = round_trip(&netlist, format);
        let names: Vec<&str> = again.ports.iter().map(|port| &*port.name).collect();
        if format == Format::Bench {
            assert_eq!(names, ["wire", "f_x__2", "f_x_", "a_b", "1"]);
            assert!(has_note(&written, "`f(x)` as `f_x__2`, `a=b` as `a_b`"));
        } else {
            assert_eq!(names, ["wire", "f(x)", "f_x_", "a=b", "1"]);
            assert!(written.notes.is_empty());
        }
    }
}

#[test]
fn wide_gates_stay_small() {
    let pairs = |joint| {
        (0..20).map(|i| format!("(a[{}] {joint} a[{}])", 2 * i, 2 * i + 1)).collect::<Vec<_>>()
    };
    // Each expression, and whether Verilog, BLIF and .bench must split it.
    let cases = [
        ("~&a".to_owned(), [false, true, false]),
        ("~^a".to_owned(), [false, true, false]),
        (pairs("&").join(" | "), [false, true, true]),
        (pairs("|").join(" & "), [false, true, true]),
        (pairs("&").join(" ^ "), [false, true, true]),
    ];
    for (value, splits) in cases {
        let text = format!("module m(input [39:0] a, output y); assign y = {value}; endmodule");
        for (format, is_split) in Format::READABLE.into_iter().zip(splits) {
            let (written, again) = round_trip(&read("m.v", &text), format);
            assert_eq!(
                (has_note(&written, "split"), again.gates().count() > 1),
                (is_split, is_split),
                "{value}"
            );
            assert!(written.text.len() < 10_000);
        }
    }
}

#[test]
fn shared_steps_do_not_multiply() {
    // A shift by nets is a network of multiplexers, each of which feeds two more.
    let text = "module m(input [15:0] s, output y); assign y = {1024{64'h9e3779b97f4a7c15}} >> s; endmodule";
    let deep = (0..120).fold("a[0]".to_owned(), |inner, i| {
        format!("({inner} {} a[{}])", ["&", "^"][i % 2], i + 1)
    });
    let deep = format!("module m(input [120:0] a, output y); assign y = {deep}; endmodule");
    for format in Format::READABLE {
        assert!(round_trip(&read("m.v", text), format).0.text.len() < 100_000);
        assert!(has_note(&round_trip(&read("m.v", &deep), format).0, "split"));
    }
}

#[test]
fn a_registers_wiring_is_no_gate_in_verilog() {
    let text = "module ff(input c, e, d, rn, output reg q, output qn);
                  initial q = 1; assign qn = ~q;
                  always @(negedge c or negedge rn) if (!rn) q <= 0; else if (e) q <= d;
                endmodule
                module top(input c, e, d, rn, output y);
                  ff one(c, e, d, rn, q, qn), two(c, e, qn, rn, r, rb); and (y, q, rb);
                endmodule";
    let netlist = read("top.v", text);
    let (written, again) = round_trip(&netlist, Format::Verilog);
    assert_eq!((written.notes.len(), again.gates().count()), (0, 1));
    assert_eq!(written.text.matches("always").count(), 1, "equal registers share a module");
    assert_eq!(totals(&netlist), totals(&again));

    let (written, again) = round_trip(&netlist, Format::Blif);
    let wiring = netlist.nodes().filter(|&n| matches!(netlist.node(n).kind, Kind::Wiring(_)));
    assert_eq!(again.gates().count(), 1 + wiring.count());
    assert!(has_note(&written, "no strike site") && has_note(&written, "is an attribute"));

    let text = ".inputs c d r\n.outputs y\n.subckt $_DFF_PP0_ C=c D=d R=r Q=y\n.conn y z\n.outputs z\n.end";
    let (written, again) = round_trip(&read("cells.blif", text), Format::Blif);
    assert!(has_note(&written, "read back as aliases") && again.gates().count() == 0);
}

#[test]
fn bench_refuses_the_registers_that_it_would_change() {
    let cases = [
        (".latch d q fe c", "falling edge"),
        (".names c n\n0 1\n.latch d q re n", "falling edge"),
        (".latch d q ah c", "is a latch"),
        (".latch d p re c\n.latch p q re e", "second clock"),
        (".names c e g\n11 1\n.latch d q re g", "gated"),
        (".subckt $_DFF_PP0_ C=c D=d R=e Q=q", "asynchronous"),
    ];
    let design = |body| read("r.blif", &format!(".inputs c d e\n.outputs q\n{body}\n.end"));
    for (body, words) in cases {
        assert!(
            render(&design(body), Format::Bench).unwrap_err().cause().contains(words),
            "{body}"
        );
    }
    let (written, _) = round_trip(&design(".names c n\n0 1\n.latch d q fe n"), Format::Bench);
    assert!(has_note(&written, "clock"));
}

#[test]
fn a_cut_net_is_whole_again_or_else_two_ports() {
    let options = ReadOptions { cut: vec!["ring".into()], ..ReadOptions::default() };
    let text = "INPUT(a)\nOUTPUT(y)\nring = NAND(a, y)\ny = NOT(ring)\n";
    let netlist = crate::read_str("ring.bench", text, &options).unwrap();
    for format in Format::READABLE {
        let (written, again) = round_trip(&netlist, format);
        let (note, ports) =
            if format == Format::Bench { ("as ports", 4) } else { ("`--cut ring`", 2) };
        assert!(has_note(&written, note));
        assert_eq!((again.ports.len(), totals(&again)), (ports, totals(&netlist)));
    }
}

#[test]
fn dot_keeps_names_inside_their_quotes() {
    let netlist =
        read("q.blif", ".inputs \"a\\\" &lt;\n.outputs y\n.names \"a\\\" &lt; y\n11 0\n.end");
    let text = render(&netlist, Format::Dot).unwrap().text;
    assert!(text.contains(r#"label="\"a\\\"\ninput""#) && text.contains("&amp;lt;"), "{text}");
    assert!(text.contains(r#"label="y\nNAND""#));
}
