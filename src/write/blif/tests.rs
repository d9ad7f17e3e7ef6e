//! The limits of ABC and Yosys. `.ci/check_convert.py` runs the tools themselves.

use crate::write::Format;
use crate::write::mapped_tests::read;
use crate::write::tests::{has_note, round_trip};
use crate::{Netlist, ReadOptions};

fn mapped(body: &str) -> Netlist {
    let text = format!(
        "module m (input a, b, output y, z, w); NAND2 g (.A(a), .B(b), .Y(y)); {body} endmodule"
    );
    read(&text, ReadOptions::default())
}

#[test]
fn a_mapped_design_has_only_cells() {
    for body in [
        "assign z = y, w = a;",
        "assign z = 0, w = 1;",
        "NAND2 h (.A(a), .B(1'b1), .Y(z)); assign w = z;",
    ] {
        let netlist = mapped(body);
        let (written, again) = round_trip(&netlist, Format::Blif);
        let keywords = [".model", ".inputs", ".outputs", ".gate", ".cname", ".attr", ".end"];
        let is_known = |line: &str| keywords.iter().any(|keyword| line.starts_with(keyword));
        assert!(written.text.lines().all(is_known), "{}", written.text);
        assert_eq!([written.gates, again.gates().count()], [netlist.gates().count(); 2]);
    }
}

#[test]
fn a_constant_is_a_tie_cell_only_where_abc_cannot_read_the_file_anyway() {
    for (more, cell) in
        [("assign w = y;", "_const0_"), ("DFFR r (.CK(a), .D(b), .RN(a), .Q(w));", "TIELO")]
    {
        let (written, _) = round_trip(&mapped(&format!("assign z = 0; {more}")), Format::Blif);
        assert!(written.text.contains(&format!(".gate {cell} ")), "{}", written.text);
    }
}

#[test]
fn a_marked_buffer_that_became_another_cell_is_a_gate() {
    let netlist = mapped("assign z = y, w = y;");
    let text = round_trip(&netlist, Format::Blif).0.text.replace(".gate BUF", ".gate INV");
    let again =
        crate::read::again("m.blif", &text, &ReadOptions::default(), netlist.library.as_ref());
    assert_eq!(again.unwrap().gates().count(), 3);
}

#[test]
fn cells_beside_other_logic_are_subcircuits() {
    let (written, _) = round_trip(&mapped("assign z = a ^ b, w = y;"), Format::Blif);
    assert!(!written.text.contains(".gate") && has_note(&written, "ABC reads no"));
}

#[test]
fn no_cover_has_more_than_twelve_inputs() {
    for (width, is_split) in [(12, false), (13, true), (150, true)] {
        for value in ["&a", "~|a", "a[0] ? &a : ~|(a >> 1)"] {
            let text = format!(
                "module m (input [{width}:1] b, output y); wire [{width}-1:0] a = b; assign y = {value}; endmodule"
            );
            let netlist = crate::read_str("m.v", &text, &ReadOptions::default()).unwrap();
            let (written, again) = round_trip(&netlist, Format::Blif);
            assert!(again.gates().all(|gate| again.inputs_of(gate).count() <= 12));
            assert_eq!(has_note(&written, "split"), is_split);
        }
    }
}

#[test]
fn cells_keep_their_start_values() {
    let text = ".inputs c d r\n.outputs q n s t\n.mlatch DFFR D=d RN=r Q=q c 1\n\
        .mlatch DFFR D=d RN=r QN=n c 1\n.mlatch DFFR D=d RN=r Q=s QN=sn c 0\n.mlatch DFFR D=d RN=r Q=t c 2\n.end";
    let library = mapped("assign z = y, w = y;").library;
    let netlist =
        crate::read::again("m.blif", text, &ReadOptions::default(), library.as_ref()).unwrap();
    let (written, again) = round_trip(&netlist, Format::Blif);
    for netlist in [netlist, again] {
        let starts: Vec<_> = netlist.registers.iter().map(|register| register.initial).collect();
        assert_eq!(starts, [Some(true), Some(true), Some(false), None], "{}", written.text);
    }
    assert!(!has_note(&written, "cannot hold"));
}
