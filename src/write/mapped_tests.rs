//! Writes netlists of cells and black boxes, and reads them again with the same library.

use std::collections::BTreeMap;
use std::io::Write;

use super::random::Rng;
use super::tests::{has_note, round_trip};
use super::{Format, render};
use crate::{Driver, Netlist, ReadOptions, Settings};
use crate::{verification::Outcome, verify};

/// Cells of the kinds that `netlists/mapped.lib` lacks.
const MORE_CELLS: &str = r#"library (more) {
  type (pair) { base_type : array; data_type : bit; bit_width : 2; bit_from : 1; bit_to : 0; }
  cell (TBUF) { area : 7; pin (A, E) { direction : input; }
    pin (Y) { direction : output; function : "A"; three_state : "!E"; } }
  cell (SCAN) { area : 30; ff (IQ, IQN) { clocked_on : "!CK"; next_state : "E & SI | !E & D"; }
    pin (CK, D, SI, E) { direction : input; } pin (QN) { direction : output; function : "IQN"; } }
  cell (RAM) { area : 99; bus (D) { bus_type : pair; direction : input; }
    bus (Q) { bus_type : pair; direction : output; } }
}"#;
const BOX: &str = "(* blackbox *) module box (input [1:0] i, output o, p); endmodule";

/// Each cell with its inputs and outputs. A bus has two bits.
const CELLS: [(&str, &str, &str); 14] = [
    ("INV", "A", "Y"),
    ("NAND2", "A B", "Y"),
    ("XOR2", "A B", "Y"),
    ("HADD", "A B", "S CO"),
    ("DFFR", "CK D RN", "Q QN"),
    ("CLKGATE", "CK E", "GCK"),
    ("TIELO", "", "Y"),
    ("DIODE", "A", ""),
    ("TBUF", "A E", "Y"),
    ("SCAN", "CK D SI E", "QN"),
    ("RAM", "D[]", "Q[]"),
    ("box", "i[]", "o p"),
    ("\\$_DFFE_PN_ ", "C D E", "Q"),
    ("\\$_MUX_ ", "A B S", "Y"),
];

/// Reads `text` with both libraries.
pub fn read(text: &str, options: ReadOptions) -> Netlist {
    let mut more = tempfile::NamedTempFile::new().unwrap();
    more.write_all(MORE_CELLS.as_bytes()).unwrap();
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/netlists/mapped.lib");
    let options = ReadOptions { liberty: vec![sample.into(), more.path().into()], ..options };
    crate::read_str("top.v", text, &options).unwrap_or_else(|e| panic!("{e}\n{text}"))
}

/// A design below a top that only passes its ports on, and the flags that it needs.
pub fn design(seed: u64) -> (String, ReadOptions) {
    let (mut rng, mut options) = (Rng::new(seed), ReadOptions::default());
    let mut nets: Vec<String> = ["a[0]", "a[1]", "b", "1'b1"].map(String::from).into();
    let mut body = "INV first (.A(b), .Y(w), .VDD(VDD), .VSS(VSS));\n".to_owned();
    let mut drawn = 0;
    for index in 0..2 + rng.below(6) {
        let (cell, inputs, outputs) = rng.pick(&CELLS);
        let connect = |pin: &str, net: &mut dyn FnMut() -> String| match pin.strip_suffix("[]") {
            Some(bus) => format!(".{bus}({{{}, {}}})", net(), net()),
            None => format!(".{pin}({})", net()),
        };
        let mut fresh = Vec::new();
        let mut driven = Vec::new();
        for pin in outputs.split_whitespace().filter(|_| rng.below(4) > 0) {
            driven.push(connect(pin, &mut || {
                drawn += 1;
                fresh.push(format!("n{drawn}"));
                format!("n{drawn}")
            }));
        }
        body.extend(fresh.iter().map(|net| format!("wire {net};\n")));
        // A cut lets a cell read its own output.
        if let Some(net) = fresh.first().filter(|_| rng.below(6) == 0) {
            options.cut.push(format!("u/{net}"));
            nets.push(net.clone());
        }
        let mut pins = Vec::new();
        for copy in 0..if ["TBUF", "INV"].contains(&cell) { 1 + rng.below(3) } else { 1 } {
            // Tri-state drivers of one net may differ, but plain ones must agree.
            if copy == 0 || cell == "TBUF" {
                let mut any = || nets[rng.below(nets.len())].clone();
                pins = inputs.split_whitespace().map(|pin| connect(pin, &mut any)).collect();
            }
            body += &format!(
                "{cell} \\g{index}.{copy} ({});\n",
                [&pins[..], &driven].concat().join(", ")
            );
        }
        nets.extend(fresh);
    }
    if rng.below(4) == 0 {
        body += "BUF rival (.A(a[0]), .Y(b));\n";
        options.drivers.push(("b".into(), rng.pick(&[Driver::Port, Driver::Cell])));
    }
    let outputs = [0; 2].map(|_| nets[nets.len() - 1 - rng.below(4)].clone()).join(", ");
    let header = "(inout VDD, VSS, input [1:0] a, input b, output [1:0] y, output w)";
    let text = format!(
        "module top {header}; inner u (VDD, VSS, a, b, y, w); endmodule
         module inner {header};\n{body}assign y = {{{outputs}}}; endmodule\n{BOX}"
    );
    (text, options)
}

/// The cell of each instance that is no diode or constant, by its full name.
pub fn instances(netlist: &Netlist) -> BTreeMap<String, &str> {
    let all = netlist
        .instances
        .iter()
        .filter_map(|i| Some((netlist.path_of(i)?, &netlist.names[i.cell?])));
    all.filter(|&(_, cell)| !["DIODE", "TIELO", "_const0_", "_const1_"].contains(&cell)).collect()
}

/// Every exact figure of the design, of each gate and of each stored bit.
fn figures(netlist: &Netlist) -> Vec<String> {
    let result = crate::analyze(netlist, &Settings::default()).unwrap();
    assert!(result.intervals.is_none(), "the figures are exact");
    let gates = result.gates.iter().map(|g| {
        format!("{:?} {} {:.9} {:.9} {:?}", g.instance, g.gate_type, g.p_one, g.observed, g.control)
    });
    let registers =
        result.registers.iter().map(|r| format!("{:?} {:.9}", r.instance, r.observability));
    let mut all: Vec<String> = gates.chain(registers).collect();
    all.sort();
    all.push(format!("{:.9} {:.9}", result.totals.exposed, result.totals.observed));
    all
}

#[test]
fn random_mapped_netlists_keep_their_cells_and_figures() {
    for seed in 0..250 {
        let (text, options) = design(seed);
        let netlist = read(&text, options);
        for format in [Format::Verilog, Format::Blif] {
            if let Err(error) = render(&netlist, format) {
                assert!(format == Format::Blif && error.cause().contains("second output"));
                continue;
            }
            let (written, again) = round_trip(&netlist, format);
            let both = format!("seed {seed}\n{text}\n{}", written.text);
            assert_eq!(instances(&netlist), instances(&again), "{both}");
            assert_eq!(figures(&netlist), figures(&again), "{both}");
            assert_eq!(written.gates, netlist.count_gates(netlist.gates()), "{both}");
            assert!(has_note(&written, "power pins are left out: VDD (1), VSS (1)"), "{both}");
            assert_eq!(has_note(&written, "DIODE"), text.contains("DIODE"), "{both}");
        }
        if netlist.tri_states.iter().next().is_some() {
            assert!(render(&netlist, Format::Bench).is_err());
        } else if netlist.registers.is_empty() {
            assert!(has_note(&round_trip(&netlist, Format::Bench).0, "as their logic"));
        }
        assert!(has_note(&render(&netlist, Format::Dot).unwrap(), "are drawn"));
    }
}

#[test]
fn black_boxes_are_compared_pin_by_pin() {
    let design = |pins: &str| {
        let text = format!(
            "module top (input a, b, output y); wire m, n; INV g (.A(a), .Y(m));
             INV h (.A(b), .Y(n)); analog u ({pins}); endmodule"
        );
        read(&text, ReadOptions { black_boxes: vec!["analog".into()], ..Default::default() })
    };
    let (straight, crossed) = (design(".i(m), .j(n), .o(y)"), design(".i(n), .j(m), .o(y)"));
    let outcome = verify(&straight, &crossed, &Default::default()).unwrap().outcome;
    assert!(matches!(outcome, Outcome::Refuted { .. }));
    let (written, _) = round_trip(&straight, Format::Verilog);
    assert!(written.text.contains("analog u (.i(m), .j(n), .o(y));"));
    assert!(has_note(&written, "`--black-box analog`"));

    // BLIF need not name its instances.
    let text = render(&straight, Format::Blif).unwrap().text.replace(".cname u\n", "");
    let options = ReadOptions { black_boxes: vec!["analog".into()], ..Default::default() };
    let nameless =
        crate::read::again("n.blif", &text, &options, straight.library.as_ref()).unwrap();
    let is_proved =
        |a| verify(a, &nameless, &Default::default()).unwrap().outcome == Outcome::Proved;
    assert!(is_proved(&straight) && !is_proved(&crossed));

    let by_position = design("m, , n, y");
    assert!(round_trip(&by_position, Format::Verilog).0.text.contains("analog u (m,  , n, y);"));
    assert!(has_note(&round_trip(&by_position, Format::Blif).0, "written as ports"));
}

#[test]
fn a_net_on_a_yosys_register_keeps_a_made_up_name() {
    let text =
        ".inputs c d r\n.outputs y\n.subckt $_DFF_PP0_ C=c D=d R=r Q=$x\n.names $x y\n0 1\n.end";
    let netlist = crate::read_str("r.blif", text, &ReadOptions::default()).unwrap();
    let (written, again) = round_trip(&netlist, Format::Blif);
    assert_eq!([&netlist, &again].map(|n| n.net_name(n.registers[0].state)), ["$x"; 2]);
    assert!(written.notes.is_empty());
}
