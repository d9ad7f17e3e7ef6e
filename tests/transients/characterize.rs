//! What `characterize` says before it needs ngspice, and what a technology's pulses do.
//! `.ci/check_spice.py` runs the simulator.

use super::common::{assert_near, ionsight, number};
use super::{Folder, row};

const CELLS: &str = "characterize --liberty netlists/mapped.lib --supply 1.8V -o @t.toml --spice";

#[test]
fn without_ngspice_it_says_so() {
    let folder = Folder::with(&[]);
    let words = folder.words(&format!("{CELLS} tests/transients/cells.spice"));
    let output = ionsight().args(words).env("PATH", folder.0.path()).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(
        String::from_utf8(output.stderr).unwrap().contains("there is no `ngspice` on the PATH")
    );
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 0);
}

#[test]
fn faulty_spice_files_are_refused() {
    let cells = include_str!("cells.spice");
    for (text, flags, cause) in [
        (cells, "--cell NAND3", "did you mean `NAND2`?"),
        (&cells.replacen(".ends", "", 1), "", "this subcircuit has no `.ends`"),
        (
            &cells.replace("INV A Y", "INV I Y"),
            "",
            "the port `i` of the subcircuit `INV` is no pin",
        ),
        (".lib tt\n.endl\n.lib ss\n.endl\n", "", "the sections of the SPICE files are: tt, ss"),
        (".include cells.spice\n", "", "a file that includes itself"),
        (".model n nmos\n", "", "no cell of the library has a subcircuit"),
    ] {
        let error = Folder::with(&[("cells.spice", text)])
            .refusal(&format!("{CELLS} @cells.spice {flags}"));
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_technology_gives_widths_by_state_load_and_charge_and_a_register_its_window() {
    let design = "module m (input c, r, a, output y, q); wire n;
        INV u (.A(a), .Y(y)); INV v (.A(a), .Y(n)); DFFR f (.CK(c), .RN(r), .D(n), .Q(q)); endmodule";
    let folder = Folder::with(&[("m.v", design)]);
    let at = |flags: &str, net| {
        let line = format!(
            "analyze @m.v --liberty netlists/mapped.lib --tech tests/stored/technology-2.toml {flags}"
        );
        1e4 * number(&row(&folder.json(&line)["gates"], "net", net)["timed"])
    };
    assert_near(at("--hold a=0 --charge 100fC", "y"), 200.0, 1e-4);
    assert_near(at("--hold a=1 --charge 100fC", "y"), 80.0, 1e-4);
    assert_eq!(at("--hold a=0 --charge 49fC", "y"), 0.0);
    // Halfway between the loads it is 250 ps wide, and its window is 40 ps less.
    assert_near(at("--hold a=0 --charge 100fC", "n"), 210.0, 1e-4);
    assert_eq!(at("--hold a=1 --charge 100fC", "n"), 0.0);
}
