//! Designs and descriptions that make no model.

use super::{Macros, OPEN_RAM, assert_refused, described, design, plain, read};

#[test]
fn a_fault_in_a_description_is_shown_at_its_line() {
    let ports = "input CK, input WEN, input [1:0] BW, input [3:0] A, input [7:0] D, \
        output [7:0] Q, output SO";
    let netlist = design("ram", ports, &[]);
    let good = "[[macro]]\ncell = 'ram'\nwords = 12\nconstant = { SO = 0 }\n[[macro.port]]\n\
        clock = 'CK'\nwrite = '!WEN'\naddress = 'A'\ndata-in = 'D'\ndata-out = 'Q'\non-write = 'old'";
    assert_eq!(described(&netlist, good).unwrap().used[0].words, 12);
    let cases: [(&str, &str, &[&str]); 15] = [
        ("!WEN", "!WEB", &[".toml:7:9", "no pin `WEB`", "did you mean `WEN`?"]),
        ("'A'", "'A[4:0]'", &[".toml:8:", "no pin `A[4:0]`"]),
        ("'A'", "3", &[".toml:8:", "a name in quotes"]),
        ("!WEN", "BW", &[".toml:7:", "as `mask`"]),
        ("'D'", "'D[6:0]'", &[".toml:10:", "has 8 bits", "has 7"]),
        ("'D'", "'Q'", &[".toml:9:", "`Q[0]` of `ram` is an output"]),
        ("'Q'", "'D'", &[".toml:10:", "does not drive its pin `D[0]`"]),
        ("SO = 0", "Q = 0", &[".toml:4:", "named twice"]),
        ("SO = 0", "", &[".toml:2:", "reads pin `SO`"]),
        ("12", "17", &[".toml:3:", "4 bits, too few for 17 words"]),
        ("write = '!WEN'", "mask = 'A[2:0]'", &[".toml:7:", "does not divide"]),
        ("on-write = 'old'", "", &[".toml:5:", "on-write = \"hold\""]),
        ("clock = 'CK'", "", &[".toml:5:", "no `clock`"]),
        ("data-in", "data_in", &[".toml:9:", "did you mean `data-in`?"]),
        ("cell = 'ram'", "", &["`cell` is missing"]),
    ];
    for (from, to, parts) in cases {
        assert_refused(described(&netlist, &good.replacen(from, to, 1)), parts);
    }
    let misspelt = described(&netlist, &good.replace("'ram'", "'rom'")).unwrap();
    assert!(misspelt.used.is_empty() && misspelt.warnings[0].contains("[[macro]] for rom"));

    // A job of a cluster gets the descriptions as JSON.
    let json = serde_json::to_string(&Macros::from_toml("my.toml", good).unwrap()).unwrap();
    let again: Macros = serde_json::from_str(&json).unwrap();
    assert_eq!(again.of("ram").unwrap().0.record.path, "my.toml");
}

#[test]
fn the_depth_comes_from_a_description_or_a_name_that_the_pins_bear_out() {
    for (cell, words) in [("ram_32x9", 9), ("ram_10x32", 10), ("ram_32x4", 16), ("ram_8x9", 16)] {
        assert_eq!(plain(&design(cell, OPEN_RAM, &[])).unwrap().used[0].words, words, "{cell}");
    }
    let netlist = design("ram_32x9", OPEN_RAM, &[]);
    let used = described(&netlist, "macro = [{ cell = '*', words = 11 }]").unwrap().used;
    assert_eq!((&*used[0].model, used[0].words), ("OpenRAM", 11));
    let huge = design("ram", &OPEN_RAM.replace("[3:0] addr0", "[29:0] addr0"), &[]);
    assert_refused(plain(&huge), &["limit of 16,777,216 words"]);
}

#[test]
fn a_macro_with_a_strange_pin_stays_a_black_box() {
    let netlist = design("ram", &format!("{OPEN_RAM}, input clear"), &[]);
    let attached = plain(&netlist).unwrap();
    assert!(attached.used.is_empty() && attached.warnings[0].contains("also has a pin `clear`"));
}

#[test]
fn an_open_pin_that_matters_is_refused() {
    let netlist = design("ram", OPEN_RAM, &[("wmask0", "")]);
    assert_refused(plain(&netlist), &["`ram` (ram at top.v:2)", "`wmask0[0]`, which is open"]);
}

#[test]
fn a_loop_through_unclocked_reads_is_refused() {
    let toml = "macro = [{ cell = 'rom', port = [{ address = 'A', data-out = 'Q', \
        unclocked-read = true }] }]";
    let chain = |first: &str| {
        read(&format!(
            "(* blackbox *) module rom (input A, output Q); endmodule
             module top (input a, output y); wire m; rom v (~m, y), u ({first}, m); endmodule"
        ))
    };
    assert_eq!(described(&chain("a"), toml).unwrap().used.len(), 2);
    assert_refused(described(&chain("y"), toml), &["combinational loop", "without a clock"]);
}

#[test]
fn a_yosys_memory_that_is_not_modelled_says_why() {
    let good = ".inputs c a d\n.outputs q
        .subckt $mem RD_CLK=c RD_EN=d RD_ADDR=a RD_DATA=q WR_CLK=c WR_EN=d WR_ADDR=a WR_DATA=q
        .param MEMID \"\\\\regs\"\n.param SIZE 10\n.param WIDTH 1\n.param ABITS 1\n.param RD_PORTS 1
        .param RD_CLK_ENABLE 1\n.param RD_CLK_POLARITY 1\n.param RD_TRANSPARENT 1
        .param WR_PORTS 1\n.param WR_CLK_ENABLE 1\n.param WR_CLK_POLARITY 1\n.end";
    let attach = |text: &str| {
        let netlist = crate::read_str("m.blif", text, &Default::default())?;
        plain(&netlist).map(|it| (it.used[0].instance.clone(), it.netlist.sinks.len()))
    };
    assert_eq!(attach(good).unwrap(), ("regs".to_owned(), 0));
    let cases: [(&str, &str, &[&str]); 5] = [
        (".param SIZE 10", "", &["lacks the parameter `SIZE`", "write_blif -param"]),
        ("WR_CLK_ENABLE 1", "WR_CLK_ENABLE 0", &["write port without a clock", "memory_map"]),
        ("WIDTH 1", "WIDTH 11", &["1 bit on `WR_DATA`", "call for 3"]),
        ("ABITS 1", "ABITS 100001", &["address of 33 bits"]),
        ("$mem", "$memrd_v2", &["memory_collect"]),
    ];
    for (from, to, parts) in cases {
        assert_refused(attach(&good.replacen(from, to, 1)), parts);
    }
}
