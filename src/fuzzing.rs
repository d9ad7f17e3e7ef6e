//! What the targets in `fuzz/` call. Any input may be refused; none may panic or run away.

use std::hint::black_box;
use std::io::Write;
use std::path::PathBuf;

use crate::netlist::library::list::CellList;
use crate::netlist::library::{Cell, Pin, PinRole};
use crate::synth::Specification;
use crate::{Method, Netlist, ReadOptions, Report, Result, Settings, Workload, read};

/// Reads `bytes` as the file `file_name`, and goes on as far as a user's run would.
pub fn netlist(file_name: &str, bytes: &[u8]) {
    finish(read::from_bytes(file_name, bytes, &ReadOptions::default()));
}

/// Reads `text` as a Boolean expression, and analyzes the function as it was given.
pub fn expression(text: &str) {
    finish(Specification::from_expression(text).map(|function| function.reference().clone()));
}

/// Reads `bytes` as the workload of a counter, from the file that `field` picks.
pub fn workload(bytes: &[u8], field: fn(&mut Workload) -> &mut Option<PathBuf>) {
    let (file, mut workload) = (scratch(bytes), Workload::default());
    *field(&mut workload) = Some(file.path().into());
    let counter = include_str!("../netlists/counter.v");
    run(
        crate::read_str("counter.v", counter, &ReadOptions::default()),
        Settings { workload, ..Settings::default() },
    );
}

/// Reads `bytes` as the image of a memory. Their number decides its name and its address.
pub fn image(bytes: &[u8]) {
    let design = "(* blackbox *) module rom (input clk0, csb0, input [4:0] addr0, \
        output [71:0] dout0); endmodule \
        module top (input c, input [4:0] a, output [71:0] q); rom u (c, c, a, q); endmodule";
    let netlist = crate::read_str("top.v", design, &ReadOptions::default());
    let folder = tempfile::tempdir().expect("a scratch folder can be made");
    let (name, address) = [("a.hex", ""), ("a.hex", "@16"), ("a.bin", "")][bytes.len() % 3];
    std::fs::write(folder.path().join(name), bytes).expect("a scratch file can be written");
    let mut workload = Workload::default();
    workload.memory.push(("u".into(), folder.path().join([name, address].concat())));
    let netlist = netlist.expect("the design is valid");
    if let Err(error) = crate::workload::memories::attach(&netlist, &workload) {
        black_box(error.to_string());
    }
}

/// Reads `bytes` as the timing file that `field` picks, of a design with two clocks.
pub fn timing(bytes: &[u8], field: fn(&mut Settings) -> &mut Option<PathBuf>) {
    let (file, library) = (scratch(bytes), scratch(include_bytes!("../netlists/mapped.lib")));
    let options = ReadOptions { liberty: vec![library.path().into()], ..ReadOptions::default() };
    let mut settings = Settings { charge_c: Some(2e-13), ..Settings::default() };
    *field(&mut settings) = Some(file.path().into());
    run(
        crate::read_str("domains.v", include_str!("../tests/transients/domains.v"), &options),
        settings,
    );
}

/// Reads `bytes` as the subcircuits and models of some cells.
pub fn spice(bytes: &[u8]) {
    if let Err(error) = read::spice::Deck::read(&[scratch(bytes).path()], Some("tt")) {
        black_box(error.to_string());
    }
}

/// Reads `bytes` as the DEF of three copies and a voter, or else as their LEF, and parts the copies.
pub fn placement(bytes: &[u8], is_def: bool) {
    let def = scratch(if is_def { bytes } else { include_bytes!("../tests/harden/voted.def") });
    let lef = scratch(if is_def { include_bytes!("../tests/harden/kit.lef") } else { bytes });
    let library = scratch(include_bytes!("../tests/harden/kit.lib"));
    let reading = ReadOptions { liberty: vec![library.path().into()], ..ReadOptions::default() };
    let netlist = crate::read_str("voted.v", include_str!("../tests/harden/voted.v"), &reading);
    let mut options = crate::CheckOptions { spread: true, ..Default::default() };
    (options.placement.def, options.placement.lef) =
        (Some(def.path().into()), vec![lef.path().into()]);
    options.placement.reach_um = Some(5.0);
    match crate::check(&netlist.expect("the design is valid"), &options) {
        Ok(found) => {
            drop(found.to_report(&crate::ReportFormat::Html.into()).expect("it has a page"))
        }
        Err(error) => drop(black_box(error.to_string())),
    }
}

fn scratch(bytes: &[u8]) -> tempfile::NamedTempFile {
    let mut file = tempfile::NamedTempFile::new().expect("a scratch file can be made");
    file.write_all(bytes).expect("a scratch file can be written");
    file
}

/// Reads `bytes` as a Liberty file, lists its cells, and analyzes an instance of one of them.
pub fn library(bytes: &[u8]) {
    let file = scratch(bytes);
    let options = ReadOptions { liberty: vec![file.path().into()], ..ReadOptions::default() };
    finish(read::library(&options.liberty).and_then(|library| {
        if let Ok(list) = CellList::of(&*library, &[]) {
            list.to_report(&Default::default()).expect("every result has a text report");
        }
        let names: Vec<&str> = library.names().collect();
        let cell = library.cell(names[bytes.len() % names.len()])?;
        crate::read_str("fuzz.blif", &instance(&cell), &options)
    }));
}

/// BLIF in which each signal pin of `cell` is a port.
fn instance(cell: &Cell) -> String {
    let (mut ports, mut bindings) = (String::new(), String::new());
    for Pin { name, role, .. } in &cell.pins {
        let keyword = match role {
            PinRole::Input => ".inputs",
            PinRole::Output => ".outputs",
            _ => continue,
        };
        ports += &format!("{keyword} {name}\n");
        bindings += &format!(" {name}={name}");
    }
    format!("{ports}.gate {}{bindings}\n.end\n", cell.name)
}

fn finish(netlist: Result<Netlist>) {
    run(netlist, Settings::default());
}

fn run(netlist: Result<Netlist>, settings: Settings) {
    let settings = Settings { method: Method::Sampled, vectors: Some(64), ..settings };
    match netlist.and_then(|netlist| crate::analyze(&netlist, &settings)) {
        Ok(analysis) => {
            let totals = &analysis.totals;
            assert!(0.0 <= totals.observed && totals.observed <= totals.exposed + 1e-6);
            analysis.to_report(&Default::default()).expect("every result has a text report");
        }
        // Showing an error slices the source text, and could panic too.
        Err(error) => drop(black_box(error.to_string())),
    }
}
