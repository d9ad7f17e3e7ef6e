//! `ionsight cells`, and the timing that it reads.

use crate::*;

#[test]
fn the_sample_library_has_its_list() {
    for format in ["text", "csv"] {
        let list =
            common::succeed(&["cells", "--liberty", "netlists/mapped.lib", "--format", format]);
        insta::assert_snapshot!(format, list);
    }
    let error = attempt("cells NAND --liberty netlists/mapped.lib", &[]).unwrap_err();
    assert_has(error, &["did you mean `NAND2`?"]);
}

#[test]
fn buses_go_bit_by_bit() {
    let buses = "type (down) { bit_from : 1; bit_to : 0; } type (up) { bit_from : 4; bit_to : 6; }
        bus (D) { bus_type : down; direction : input; }
        bus (Z) { bus_type : up; direction : output;
          pin (Z[4]) { function : \"D[0] ^ D[1]\"; } pin (Z[5:6]) { function : \"D & !E\"; } }";
    assert_eq!(
        logic(&cell("E", &[], buses)),
        "Z[4](D[1],D[0])=0x6 Z[5](E,D[1])=0x4 Z[6](E,D[0])=0x4"
    );
    assert_has(logic(&cell("E", &[], &buses.replace("D[0] ^ D[1]", "D"))), &["width"]);
}

/// A buffer whose input takes 2 fF, with the given tables.
fn buffer(tables: &str) -> String {
    let pins = format!(
        "dont_use : true; pin (A) {{ capacitance : 2; }}
         pin (Y) {{ timing () {{ related_pin : A; timing_sense : positive_unate; {tables} }} }}"
    );
    let turned = "lu_table_template (turned) { index_1 (\"1, 2\"); index_2 (\"1, 2\");
        variable_1 : total_output_net_capacitance; variable_2 : input_net_transition; }";
    format!("{turned} {}", cell("A", &["Y=A"], &pins))
}

#[test]
fn delays_follow_templates_indices_and_units() {
    let slew = "rise_transition (scalar) { values (\"60\"); }";
    // At 60 ps and 8 fF, each table gives 10 + 0.2 × 50 + 2.5 × 8.
    for table in [
        "cell_rise (grid) { values (\"10, 60\", \\\n \"30, 80\"); }",
        "cell_rise (grid) { index_2 (\"0, 2, 4\"); values (\"10, 15, 20\", \"30, 35, 40\"); }",
        "cell_rise (turned) { index_1 (\"0, 20, 40\"); index_2 (\"10, 110\");
            values (\"10, 30\", \"60, 80\", \"999, 999\"); }",
    ] {
        let row = listed(&buffer(&format!("{slew} {table}")));
        assert!((row["delay_s"].as_f64().unwrap() - 40e-12).abs() < 1e-20, "{table}: {row}");
        assert_eq!(row["dont_use"], true);
    }
}

#[test]
fn a_broken_table_stops_no_analysis() {
    let broken = buffer("cell_rise (grid) { values (\"1, 2, 3\"); }");
    analyze(&top("C u (.A(a), .Y(y));"), &broken, "");
    let list =
        attempt("cells C --liberty @cells.lib", &[("cells.lib", &library(&broken))]).unwrap();
    assert!(list["cells"][0]["delay_s"].is_null());
    assert_has(&list["warnings"], &["cell `C`", "one value for each point"]);
}
