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

/// Calls `work` with a context for `netlist`, and with its mapped design.
pub fn with_context<T>(
    netlist: &Netlist,
    settings: &Settings,
    work: impl FnOnce(&Context, Candidate) -> T,
) -> T {
    let cells = CellCatalog::new(netlist.library.clone().unwrap(), &[]);
    let (original, options) = (&netlist.editable.as_ref().unwrap().0, &HardenOptions::default());
    let black_boxes = crate::map::cells::black_box_names(netlist);
    let reading = ReadOptions {
        editable: false,
        black_boxes,
        ..netlist.editable.as_ref().unwrap().1.clone()
    };
    let context = Context {
        cells: &cells,
        allows: &|_| true,
        settings,
        options,
        programs: &[],
        original,
        reading,
    };
    let mut design = original.clone();
    crate::map::map(&mut design, &cells).unwrap();
    work(&context, context.build(design).unwrap())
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
fn a_hierarchy_flattens_to_the_netlist_that_its_verilog_gives() {
    let logic = |seed| {
        let written = render(&random::netlist(seed, false), Format::Verilog).unwrap();
        read("top.v", &written.text, written.reading)
    };
    let cells = |seed| {
        let (text, options) = mapped_tests::design(seed);
        mapped_tests::read(&text, ReadOptions { editable: true, ..options })
    };
    let content = |netlist: &Netlist| {
        let node = |id| {
            let inputs: Vec<_> = netlist.inputs_of(id).collect();
            let (name, path) = (netlist.net_name(id), netlist.instance_path(id));
            format!("{name} {path:?} {:?} {inputs:?}", netlist.function(id))
        };
        let Netlist { ports, registers, sinks, black_boxes, .. } = netlist;
        let ends = format!("{ports:?} {registers:?} {sinks:?} {black_boxes:?}");
        netlist.nodes().map(node).chain([ends]).collect::<Vec<_>>()
    };
    let mut folded = 0;
    for netlist in (0..40).flat_map(|seed| [logic(seed), cells(seed)]) {
        with_context(&netlist, &Settings::default(), |context, direct| {
            let parsed = Candidate::new(context, direct.design, true).unwrap();
            assert_eq!(content(&direct.netlist), content(&parsed.netlist), "{:?}", parsed.verilog);
            folded += usize::from(direct.verilog.is_none());
        });
    }
    assert!(folded > 60, "{folded}");
}

#[test]
fn a_cancelled_search_ends_at_the_next_round() {
    let netlist = read("alu.v", include_str!("../../netlists/alu.v"), ReadOptions::default());
    let shared = std::sync::Arc::new(std::sync::OnceLock::<Monitor>::new());
    let own = shared.clone();
    let monitor = Monitor::new(move |at| {
        assert_eq!((at.unit, at.done), ("sweeps", 1));
        own.get().unwrap().cancel();
    });
    let settings =
        Settings { monitor: shared.get_or_init(|| monitor).clone(), ..Settings::default() };
    let error = harden(&netlist, &settings, &HardenOptions::default()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
}

#[test]
fn a_wire_of_another_block_gets_the_ports_that_it_needs() {
    let text = "module top (input a, output y, z); one p (a, y); two q (a, z); endmodule
        module two (input a, output y); one r (a, y); endmodule
        module one (input a, output y); INV i (.A(a), .Y(n)); INV j (.A(n), .Y(y)); endmodule";
    let netlist = read("top.v", text, ReadOptions::default());
    with_context(&netlist, &Settings::default(), |context, start| {
        let mut design = start.design;
        let find = |path: &str| {
            let mut instances = design.instances();
            instances
                .find(|(_, instance)| design.path(instance.block) == path && instance.name == "j")
                .unwrap()
                .0
        };
        let (reader, inner) = (find("q/r"), design[find("p")].wire_on("A").unwrap());
        design[reader].connections[0] = Connection::pin("A", inner);
        let candidate = context.build(design).unwrap();
        prove(&netlist, &candidate.netlist, &Monitor::default()).unwrap();
        assert_eq!(candidate.module_copies.len(), 1);
        let read = candidate.netlist.gates().map(|gate| candidate.netlist.readers_of(gate).count());
        assert_eq!(read.max(), Some(2));
    });
}
