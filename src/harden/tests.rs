//! Random designs through the whole of `harden`, which proves each result, and the writer's ports.

use super::*;
use crate::netlist::hierarchy::Connection;
use crate::write::{Format, mapped_tests, random, render};

/// Reads `text` for editing, with the cells that can map any design.
pub fn read(name: &str, text: &str, options: ReadOptions) -> Netlist {
    let kit = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/harden/kit.lib");
    let options = ReadOptions { liberty: vec![kit.into()], editable: true, ..options };
    crate::read_str(name, text, &options).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// Does `work` with a job on `netlist`.
pub fn with_job<T>(
    netlist: &Netlist,
    settings: &Settings,
    work: impl FnOnce(&Job, Version) -> T,
) -> T {
    let cells = Cells::new(netlist.library.clone().unwrap(), &[]);
    let (original, options) = (&netlist.editable.as_ref().unwrap().0, &HardenOptions::default());
    let (reading, progress) = (ReadOptions::default(), &|_, _, _| ());
    let job = Job { cells: &cells, settings, options, original, reading, progress };
    let mut design = original.clone();
    crate::map::map(&mut design, &cells).unwrap();
    work(&job, job.build(design).unwrap())
}

fn check(netlist: &Netlist, text: &str) {
    let options =
        HardenOptions { effort: 0.005, drop_start_values: true, ..HardenOptions::default() };
    let hardened = harden(netlist, &Settings::default(), &options);
    let Hardening { before, after, .. } = hardened.unwrap_or_else(|e| panic!("{e}\n{text}")).report;
    assert!(after.area <= before.area * 1.1 && after.delay <= before.delay * 1.1, "{text}");
    assert_eq!(before.registers, netlist.registers.len(), "{text}");
}

#[test]
fn random_logic_with_registers_of_every_kind_is_mapped() {
    for seed in 0..12 {
        let written = render(&random::netlist(seed, false), Format::Verilog).unwrap();
        check(&read("top.v", &written.text, written.reading), &written.text);
    }
}

#[test]
fn random_cells_and_black_boxes_keep_their_function() {
    for seed in 0..12 {
        let (text, options) = mapped_tests::design(seed);
        check(&mapped_tests::read(&text, ReadOptions { editable: true, ..options }), &text);
    }
}

#[test]
fn a_wire_of_another_block_gets_the_ports_that_it_needs() {
    let text = "module top (input a, output y, z); one p (a, y); two q (a, z); endmodule
        module two (input a, output y); one r (a, y); endmodule
        module one (input a, output y); INV i (.A(a), .Y(n)); INV j (.A(n), .Y(y)); endmodule";
    let netlist = read("top.v", text, ReadOptions::default());
    with_job(&netlist, &Settings::default(), |job, start| {
        let mut design = start.design;
        let find = |path: &str| {
            let mut parts = design.parts();
            parts.find(|(_, part)| design.path(part.block) == path && part.name == "j").unwrap().0
        };
        let (reader, inner) = (find("q/r"), design[find("p")].wire_on("A").unwrap());
        design[reader].connections[0] = Connection::pin("A", inner);
        let version = job.build(design).unwrap();
        prove(&netlist, &version.netlist).unwrap();
        assert_eq!(version.written.copies.len(), 1, "{}", version.written.text);
        let read = version.netlist.gates().map(|gate| version.netlist.readers_of(gate).count());
        assert_eq!(read.max(), Some(2));
    });
}
