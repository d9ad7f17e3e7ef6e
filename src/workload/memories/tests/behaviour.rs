//! Each kind of memory on random inputs, beside a plain array.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Attached, OPEN_RAM, described, design, plain, read};
use crate::Result;
use crate::netlist::bus::split_bit;
use crate::netlist::{Direction, Kind, NodeId};
use crate::sim::program::{Clocking, InputRows, ProgramRun, watch};
use crate::sim::split_mix;

const CYCLES: u32 = 300;

struct Rows(Vec<u64>, usize);

impl InputRows for Rows {
    fn read(&self, steps: Range<u32>) -> Result<Vec<u64>> {
        Ok(self.0[steps.start as usize * self.1..steps.end as usize * self.1].to_vec())
    }
}

/// The value of each port just before an edge.
type Ports<'a> = FxHashMap<&'a str, u64>;

/// Shows `each` every cycle of a run on random inputs.
fn simulate(attached: &Attached, clock: &str, mut each: impl FnMut(&Ports)) {
    let netlist = &*attached.netlist;
    let (clocks, inputs): (Vec<_>, Vec<_>) =
        netlist.port_bits(Direction::Input).partition(|(name, _)| name == clock);
    let inputs: Vec<NodeId> = inputs.into_iter().map(|(_, node)| node).collect();
    let words = inputs.len().div_ceil(64);
    let rows = (0..u64::from(CYCLES) * words as u64).map(|at| split_mix(1, at)).collect();
    let run = ProgramRun {
        cycles: CYCLES,
        clocking: Clocking::Cycles(Some((clocks[0].1, true))),
        inputs,
        rows: Arc::new(Rows(rows, words)),
        held: Default::default(),
        start: netlist.registers.iter().map(|register| register.initial == Some(true)).collect(),
        contents: attached.contents.clone(),
    };
    let bits =
        [Direction::Input, Direction::Output].into_iter().flat_map(|it| netlist.port_bits(it));
    let (names, watched): (Vec<_>, Vec<_>) = bits.unzip();
    let mut cycles = 0;
    let mut show = |_, row: &[u64]| {
        let mut ports = Ports::default();
        for (at, (port, bit)) in names.iter().map(|name| split_bit(name)).enumerate() {
            *ports.entry(port).or_default() |= (row[at / 64] >> (at % 64) & 1) << bit.unwrap_or(0);
        }
        each(&ports);
        cycles += 1;
        Ok(())
    };
    watch(netlist, &run, &watched, None, &mut show).unwrap();
    assert_eq!(cycles, CYCLES);
}

fn blend(old: u64, new: u64, mask: u64) -> u64 {
    old & !mask | new & mask
}

/// Each bit of `lanes`, `each` times over.
fn widened(lanes: u64, each: u32) -> u64 {
    (0..64 / each).map(|at| ((lanes >> at & 1) * ((1 << each) - 1)) << (at * each)).sum()
}

#[test]
fn open_ram_has_every_kind_of_port_and_a_spare_column() {
    let ports = "input clk0, input csb0, input web0, input [1:0] wmask0, input spare_wen0, \
        input [3:0] addr0, input [16:0] din0, output [16:0] dout0, inout vccd1, \
        input clk1, input csb1, input [3:0] addr1, input [16:0] din1, input spare_wen1, \
        input clk2, input csb2, input [3:0] addr2, output [16:0] dout2";
    let netlist = design("sram_16x12_8", ports, &[("clk1", "clk0"), ("clk2", "clk0")]);
    let attached = plain(&netlist).unwrap();
    assert_eq!((attached.used[0].words, attached.used[0].width), (12, 17));
    let (mut array, mut shown) = ([0; 16], [0, 0]);
    simulate(&attached, "clk0", |p| {
        assert_eq!([p["dout0"], p["dout2"]], shown);
        let [a0, a1, a2] = ["addr0", "addr1", "addr2"].map(|name| p[name] as usize);
        if p["csb2"] == 0 {
            shown[1] = array[a2];
        }
        match (p["csb0"], p["web0"]) {
            (0, 1) => shown[0] = array[a0],
            (0, 0) => {
                let mask = widened(p["wmask0"], 8) | p["spare_wen0"] << 16;
                array[a0] = blend(array[a0], p["din0"], mask);
            }
            _ => {}
        }
        if p["csb1"] == 0 {
            array[a1] = blend(array[a1], p["din1"], 0xffff | p["spare_wen1"] << 16);
        }
        array[12..].fill(0);
    });
}

#[test]
fn ihp_shows_the_new_word_and_switches_to_its_test_pins() {
    let side = |p: &str| {
        format!(
            "input {p}_CLK, input {p}_MEN, input {p}_WEN, input {p}_REN, input [2:0] {p}_ADDR, \
             input [0:7] {p}_DIN, input [0:7] {p}_BM"
        )
    };
    let ports = format!(
        "{}, {}, input A_BIST_EN, input A_DLY, output [0:7] A_DOUT",
        side("A"),
        side("A_BIST")
    );
    let netlist = design("RM_IHPSG13_1P_8x8", &ports, &[("A_BIST_CLK", "A_CLK")]);
    let mut attached = plain(&netlist).unwrap();
    // The content shows whether the left of a rising range is the most significant bit.
    let (mut array, mut shown) = ([1, 2, 3, 4, 5, 6, 7, 8], 0);
    attached.contents[0] = array.to_vec();
    simulate(&attached, "A_CLK", |p| {
        assert_eq!(p["A_DOUT"], shown);
        let pin = |name: &str| p[&*format!("A_{}{name}", ["", "BIST_"][p["A_BIST_EN"] as usize])];
        let word = &mut array[pin("ADDR") as usize];
        if pin("MEN") & pin("WEN") == 1 {
            *word = blend(*word, pin("DIN"), pin("BM"));
        }
        if pin("MEN") & pin("REN") == 1 {
            shown = *word;
        }
    });
}

#[test]
fn a_description_sets_polarities_and_what_a_write_shows() {
    let ports = "input CK, input CEN, input WEN, input [1:0] BWEN, input A0, input A1, \
        input [7:0] D, output [7:0] Q, input [1:0] B, output [7:0] R, output READY, input EMA";
    let netlist = design("vendor_ram", ports, &[]);
    for on_write in ["hold", "new", "old"] {
        let toml = format!(
            "[[macro]]\ncell = 'vendor_*'\nconstant = {{ READY = 1 }}
             [[macro.port]]
             clock = 'CK'\nselect = '!CEN'\nwrite = '!WEN'\nmask = '!BWEN'\naddress = 'A'
             data-in = 'D'\ndata-out = 'Q[7:0]'\non-write = '{on_write}'
             [[macro.port]]
             address = ['B[0]', 'B[1]']\ndata-out = 'R'\nunclocked-read = true"
        );
        let attached = described(&netlist, &toml).unwrap();
        assert!(attached.notes[0].ends_with("have no effect: EMA"), "{:?}", attached.notes);
        let (mut array, mut shown) = ([0; 4], 0);
        simulate(&attached, "CK", |p| {
            let unclocked = array[[0, 2, 1, 3][p["B"] as usize]];
            assert_eq!([p["Q"], p["R"], p["READY"]], [shown, unclocked, 1], "{on_write}");
            let word = &mut array[(p["A1"] << 1 | p["A0"]) as usize];
            match (p["CEN"], p["WEN"]) {
                (0, 1) => shown = *word,
                (0, 0) => {
                    let old = std::mem::replace(word, blend(*word, p["D"], !widened(p["BWEN"], 4)));
                    shown = [shown, *word, old]
                        [["hold", "new", "old"].iter().position(|&it| it == on_write).unwrap()];
                }
                _ => {}
            }
        });
    }
}

/// Port 0 reads without a clock. Port 1 is transparent to write 0 alone, and has a reset.
fn yosys_memory(ce_over_srst: u8) -> String {
    format!(
        "module top (input clk, re, rst, input [2:0] a, b, input [5:0] wa, input [7:0] wd, we,
                     output [3:0] q, r);
         \\$mem_v2 #(.SIZE(5), .OFFSET(2), .ABITS(3), .WIDTH(4), .INIT(20'hx_x3_21),
             .RD_PORTS(2), .RD_CLK_ENABLE(2'b10), .RD_CLK_POLARITY(2'b10), .RD_SRST_VALUE(8'h90),
             .RD_TRANSPARENCY_MASK(4'b0100), .RD_CE_OVER_SRST(2'b{ce_over_srst}0),
             .RD_INIT_VALUE(8'h6x), .WR_PORTS(2), .WR_CLK_ENABLE(2'b11), .WR_CLK_POLARITY(2'b11))
         m (.RD_CLK({{clk, 1'b0}}), .RD_EN({{re, 1'b1}}), .RD_SRST({{rst, 1'b0}}), .RD_ARST(2'b0),
            .RD_ADDR({{b, a}}), .RD_DATA({{q, r}}), .WR_CLK({{clk, clk}}), .WR_EN(we),
            .WR_ADDR(wa), .WR_DATA(wd));
         endmodule"
    )
}

#[test]
fn a_yosys_memory_follows_its_parameters() {
    for ce_over_srst in [0, 1] {
        let netlist = read(&yosys_memory(ce_over_srst));
        assert_eq!(netlist.warnings(), [""; 0]);
        let attached = plain(&netlist).unwrap();
        assert_eq!(attached.used[0].words_given, 3);
        let (mut array, mut shown) = ([0, 0, 1, 2, 3, 0, 0, 0], 6);
        simulate(&attached, "clk", |p| {
            assert_eq!([p["q"], p["r"]], [shown, array[p["a"] as usize]]);
            let write =
                |at: u64| (p["wa"] >> (3 * at) & 7, p["wd"] >> (4 * at), p["we"] >> (4 * at) & 15);
            if p["rst"] == 1 && p["re"] >= ce_over_srst.into() {
                shown = 9;
            } else if p["re"] == 1 {
                let (address, data, mask) = write(0);
                shown = blend(array[p["b"] as usize], data, mask * u64::from(address == p["b"]));
            }
            for (address, data, mask) in [write(0), write(1)] {
                if (2..7).contains(&address) {
                    array[address as usize] = blend(array[address as usize], data, mask);
                }
            }
        });
    }
}

#[test]
fn a_yosys_memory_is_the_same_once_written_and_read_again() {
    let netlist = read(&yosys_memory(1));
    let trace = |netlist| {
        let mut all = Vec::new();
        simulate(&plain(netlist).unwrap(), "clk", |p| all.push([p["q"], p["r"]]));
        all
    };
    let written = [("m.v", crate::NetlistFormat::Verilog), ("m.blif", crate::NetlistFormat::Blif)];
    let written = written.map(|(name, format)| {
        let options = crate::ConvertOptions { format: Some(format), ..Default::default() };
        let text = crate::convert(&netlist, &options).unwrap().text;
        crate::read_str(name, &text, &Default::default()).unwrap()
    });
    assert!(written.iter().all(|again| trace(again) == trace(&netlist)));
}

#[test]
fn a_modelled_macro_stops_being_a_box_and_all_else_keeps_its_number() {
    let netlist = read(&format!(
        "(* blackbox *) module ram ({OPEN_RAM}); endmodule
         (* blackbox *) module pll (input clk, input on); endmodule
         module top (input clk, a, output reg q, output [31:0] d);
           always @(posedge clk) q <= d[0];
           ram u (clk, a, q, 4'hf, d[3:0], {{32{{a}}}}, d); pll p (clk, a);
         endmodule"
    ));
    let attached = plain(&netlist).unwrap().netlist;
    let mut sinks: Vec<_> = attached.sinks.iter().map(|&node| attached.net_name(node)).collect();
    sinks.sort_unstable();
    assert_eq!((sinks, attached.black_boxes.len()), (vec!["a", "clk"], 1));
    assert_eq!(attached.notes, ["black boxes, left out of the figures: pll (1)"]);
    assert!(netlist.nodes().all(|node| netlist.net_name(node) == attached.net_name(node)));
    let [own, added @ ..] = &attached.registers[..] else { panic!() };
    assert_eq!((own.state, added.len()), (netlist.registers[0].state, 32));
    for state in added.iter().map(|register| register.state) {
        assert_eq!(attached.node(state).kind, Kind::State);
        assert_eq!(attached.instance_path(state).unwrap(), "u");
    }
    // One enable to read and one to write, and for each bit the array's data and a multiplexer.
    assert_eq!(attached.node_count() - netlist.node_count(), 2 + 2 * 32);
}

#[test]
fn a_port_that_is_left_open_or_tied_off_does_nothing() {
    let ports =
        format!("{OPEN_RAM}, input clk1, input csb1, input [3:0] addr1, output [31:0] dout1");
    let changes = [("web0", "1'b1"), ("din0", ""), ("wmask0", ""), ("clk1", ""), ("addr1", "")];
    let netlist = design("ram", &ports, &changes);
    let attached = plain(&netlist).unwrap();
    let memory = &attached.netlist.memories[0];
    assert_eq!((memory.reads.len(), memory.writes.len()), (1, 0));
    simulate(&attached, "clk0", |p| assert_eq!(p["dout1"], 0));
}
