//! Pairs of cells that one particle reaches: in `check`, its repairs, and `campaign`.

use std::collections::BTreeSet;

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::{Value, json};

use crate::{Folder, KIT, number};

const VOTED: &str =
    "tests/harden/voted.v --liberty tests/harden/kit.lib --lef tests/harden/kit.lef";
const DEF: &str = include_str!("voted.def");

fn pairs(report: &Value) -> BTreeSet<[String; 2]> {
    let pair = |it: &Value| ["a", "b"].map(|key| it[key].as_str().unwrap().to_owned());
    report["pairs"].as_array().unwrap().iter().map(pair).collect()
}

/// Two stored bits in three copies, on two inputs. Net `n` is driven by cell `n`; 0 and 1 are the
/// inputs, and the next six the registers.
struct Design {
    gates: Vec<(&'static str, Vec<usize>)>,
    nexts: Vec<usize>,
    output: usize,
}

impl Design {
    fn add(&mut self, cell: &'static str, inputs: &[usize]) -> usize {
        self.gates.push((cell, inputs.to_vec()));
        7 + self.gates.len()
    }

    fn vote(&mut self, bit: usize) -> usize {
        let terms =
            [[0, 2], [2, 4], [4, 0]].map(|two| self.add("NAND2", &two.map(|it| 2 + bit + it)));
        self.add("NAND3", &terms)
    }

    /// Now and then, a copy reads a bit without a vote.
    fn random(draw: &mut impl FnMut(usize) -> usize) -> Self {
        let mut design = Self { gates: Vec::new(), nexts: Vec::new(), output: 0 };
        let recipe =
            Vec::from_iter((4..9).map(|nets| {
                (["NAND2", "NOR2", "XOR2"][draw(3)], [draw(nets), nets - 1 - draw(3)])
            }));
        for copy in 0..3 {
            let mut nets = vec![0, 1];
            nets.extend(
                [0, 1].map(|bit| if draw(8) == 0 { 2 + bit + 2 * copy } else { design.vote(bit) }),
            );
            for (cell, inputs) in &recipe {
                nets.push(design.add(cell, &inputs.map(|at| nets[at])));
            }
            design.nexts.extend(&nets[7..]);
        }
        let votes = [0, 1].map(|bit| design.vote(bit));
        design.output = design.add("XOR2", &votes);
        design
    }

    fn cell(&self, net: usize) -> &str {
        net.checked_sub(8).map_or("DFF", |at| self.gates[at].0)
    }

    fn verilog(&self) -> String {
        let registers = self
            .nexts
            .iter()
            .zip(2..)
            .map(|(next, q)| format!("DFF u{q} (.CK(clk), .D(n{next}), .Q(n{q}));\n"));
        let gates = self.gates.iter().zip(8..).map(|((cell, inputs), y)| {
            let pins =
                inputs.iter().zip(["A", "B", "C"]).map(|(net, pin)| format!(".{pin}(n{net}), "));
            format!("{cell} u{y} ({}.Y(n{y}));\n", pins.collect::<String>())
        });
        format!(
            "module m (input clk, n0, n1, output n{});\n{}endmodule\n",
            self.output,
            registers.chain(gates).collect::<String>()
        )
    }

    /// The outputs of two cycles and the state after them, from each state and on all inputs.
    fn run(&self, flipped: &[usize]) -> Vec<u64> {
        let free = |bit: usize| (0..64).fold(0u64, |word, lane| word | (lane >> bit & 1) << lane);
        let (mut state, mut seen) = (Vec::from_iter((0..6).map(|at| free(at % 2))), Vec::new());
        for cycle in 0..2 {
            let flip = |net| if cycle == 0 && flipped.contains(&net) { !0 } else { 0 };
            let mut nets = vec![free(2 + 2 * cycle), free(3 + 2 * cycle)];
            nets.extend(state.iter().zip(2..).map(|(bit, net)| bit ^ flip(net)));
            for (cell, inputs) in &self.gates {
                let inputs = inputs.iter().map(|&net| nets[net]);
                let value = match *cell {
                    "XOR2" => inputs.fold(0, |a, b| a ^ b),
                    "NOR2" => !inputs.fold(0, |a, b| a | b),
                    _ => !inputs.fold(!0, |a, b| a & b),
                };
                nets.push(value ^ flip(nets.len()));
            }
            seen.push(nets[self.output]);
            state = self.nexts.iter().map(|&net| nets[net]).collect();
        }
        [seen, state].concat()
    }
}

#[test]
fn the_pairs_are_those_of_a_brute_force_and_spreading_parts_them() {
    let mut rng = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let (mut draw, folder, mut found) =
        (|count: usize| rng.next_u32() as usize % count, Folder::new(), 0);
    for round in 0..12 {
        let design = Design::random(&mut draw);
        let mut def = "UNITS DISTANCE MICRONS 100 ;\n".to_owned();
        def.extend(
            (0..12).map(|row| format!("ROW r core 0 {} N DO 120 BY 1 STEP 50 0 ;\n", 400 * row)),
        );
        def += "COMPONENTS 1 ;\n";
        let (mut ends, mut outlines) = ([0; 12], Vec::new());
        for net in 2..=design.output {
            let (row, cell) = (draw(12), design.cell(net));
            let width = [("DFF", 800), ("XOR2", 400), ("NAND3", 250), (cell, 200)]
                .into_iter()
                .find(|it| it.0 == cell)
                .unwrap()
                .1;
            let x = ends[row] + 50 * draw(5) as i64;
            ends[row] = x + width;
            def += &format!("- u{net} {cell} + PLACED ( {x} {} ) N ;\n", 400 * row);
            outlines.push((net, [[x, x + width], [400 * row as i64, 400 * row as i64 + 400]]));
        }
        folder.write("m.v", &design.verilog());
        folder.write("m.def", &(def + "END COMPONENTS\nEND DESIGN\n"));
        let fails = |flipped: &[usize]| design.run(flipped) != design.run(&[]);
        outlines.retain(|cell| !fails(&[cell.0]));
        let mut expected = BTreeSet::new();
        for ((a, one), (b, other)) in
            outlines.iter().flat_map(|a| outlines.iter().map(move |b| (a, b)))
        {
            let gaps = [0, 1].map(|axis| {
                (one[axis][0] - other[axis][1]).max(other[axis][0] - one[axis][1]).max(0)
            });
            let names = [a, b].map(|net| format!("u{net}"));
            if names[0] < names[1]
                && gaps[0] * gaps[0] + gaps[1] * gaps[1] <= 500 * 500
                && fails(&[*a, *b])
            {
                expected.insert(names);
            }
        }
        // Two bits with one function would be taken as copies of each other.
        let line = format!("@/m.v {KIT} --lef tests/harden/kit.lef --reach 5um --def");
        let report = folder.checked(&format!(
            "{line} @/m.def {}",
            if round < 3 { "--spread @/new.def" } else { "" }
        ));
        if report["notes"][0] != "6 registers are proved copies of 2 stored bits, and start equal" {
            continue;
        }
        assert_eq!(pairs(&report), expected, "{}", design.verilog());
        found += expected.len();
        assert!(round >= 3 || pairs(&folder.checked(&format!("{line} @/new.def"))).is_empty());
    }
    assert!(found > 100, "{found}");
}

#[test]
fn a_pair_is_measured_from_edge_to_edge_and_fails_the_check() {
    let folder = Folder::new();
    let line =
        |reach| format!("check {VOTED} --def tests/harden/voted.def --reach {reach} --allow *");
    assert_eq!(folder.json(&line("2.999um"))["pairs"], json!([]));
    let (code, report, _) = folder.outcome(&(line("3um") + " --format json"));
    let found = serde_json::from_str::<Value>(&report).unwrap()["pairs"].clone();
    assert_eq!(
        (code, found),
        (1, json!([{"a": "ra", "b": "rb", "distance_um": 3.0, "effect": "output"}]))
    );
    folder.outcome(&(line("3um") + " -o @/page.html"));
    assert!(folder.read("page.html").contains("<title>ra and rb, 3.00 µm</title>"));
}

#[test]
fn spreading_moves_little_and_leaves_fixed_cells_and_the_rest_of_the_text() {
    let folder = Folder::new();
    let report = folder.checked(&format!(
        "{VOTED} --def tests/harden/voted.def --reach 5um --spread @/new.def --spacing @/rule.tcl"
    ));
    assert_eq!([&report["spread"]["moved"], &report["spread"]["left"]], [&json!(1), &json!([])]);
    let new = folder.read("new.def");
    let changed = Vec::from_iter(DEF.lines().zip(new.lines()).filter(|(old, new)| old != new));
    assert!(changed.len() == 1 && changed[0].1.starts_with("- rb DFF + PLACED ( "), "{new}");
    assert!(number(&report["spread"]["most_shift_um"]) < 8.0, "{report}");
    let rule = "create_inst_space_group -group_name ionsight_1 -inst \"ra rb rc\" -spacing_x 5.001 -spacing_y 5.001\n";
    assert!(
        folder
            .read("rule.tcl")
            .ends_with(&format!("set_db place_detail_check_inst_space_group true\n{rule}"))
    );

    folder.write("fixed.def", &DEF.replace("PLACED ( 11000", "FIXED ( 11000"));
    let report =
        folder.checked(&format!("{VOTED} --def @/fixed.def --reach 5um --spread @/new.def"));
    assert_eq!(
        (&report["spread"]["left"][0]["b"], folder.read("new.def")),
        (&json!("rb"), folder.read("fixed.def"))
    );
}

#[test]
fn a_faulty_placement_is_refused() {
    let folder = Folder::new();
    let routed = "NETS 1 ;\n- a ( ra Q ) + ROUTED metal1 ( 0 0 ) ( 5 * ) ;\nEND NETS\nEND DESIGN";
    for (text, flags, cause) in [
        (DEF, "", "is never assumed"),
        (&DEF.replace("- g", "- other"), "--reach 5um", "another design: 4 of its 10 names (40%)"),
        (&DEF.replace("+ PLACED ( 11000 0 ) N", "+ UNPLACED"), "--reach 5um", "`rb` is not placed"),
        (&DEF.replace("- rb", "- ra"), "--reach 5um", "`ra` is placed twice"),
        (
            &DEF.replace("COMPONENTS 7 ;", "COMPONENTS 7 ; - t TAP + FIXED ( 0 0 ) N ;"),
            "--reach 5um",
            "no LEF has the size of TAP",
        ),
        (&DEF[..DEF.len() - 60], "--reach 5um", "but the file ends"),
        (
            &DEF.replace("END DESIGN", routed),
            "--reach 5um --spread @/new.def",
            "before filler cells and routing",
        ),
        (
            &DEF.replace("END DESIGN", &routed.replace("+ R", "+ SUBNET s ( ra Q ) R")),
            "--reach 5um --spread @/new.def",
            "before filler cells and routing",
        ),
        (
            &DEF.replace(
                "END DESIGN",
                &routed.replace("NETS", "SPECIALNETS").replace("* )", "* ) + USE CLOCK"),
            ),
            "--reach 5um --spread @/new.def",
            "before filler cells and routing",
        ),
        (DEF, "--reach 5um --spread @/in.def", "in.def"),
    ] {
        folder.write("in.def", text);
        let error = folder.refusal(&format!("check {VOTED} --def @/in.def {flags}"));
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_campaign_upsets_the_bits_within_reach_together() {
    let folder = Folder::new();
    let steps = (0..40).map(|at| format!("#{}\n{}c\n{}d\n", 5 * at, at % 2, at / 6 % 2));
    let header = "$scope module voted $end $var wire 1 c clk $end $var wire 1 d d $end $upscope $end $enddefinitions $end\n";
    folder.write("run.vcd", &(header.to_owned() + &steps.collect::<String>()));
    let line = format!(
        "campaign {VOTED} --def tests/harden/voted.def --vcd @/run.vcd --sites registers --flux 1/cm2/h --sensitive-area 1cm2 --weight unit"
    );
    let result = folder.json(&format!("{line} --reach 5um"));
    // A strike on either of two copies takes both.
    assert_eq!([&result["fit"]["failure"], &result["single_bits"]["fit"]["failure"]], [2e9, 0.0]);
    assert_eq!(result["single_bits"]["with_neighbours"], 2);
    assert_eq!(folder.json(&format!("{line} --reach 1um"))["fit"]["failure"], 0.0);
    (1..=2).for_each(|part| {
        _ = folder.text(&format!("{line} --reach 5um --shard {part}/2 -o @/{part}.json"))
    });
    assert_eq!(folder.json("merge @/1.json @/2.json"), result);
}

#[test]
fn a_cell_that_holds_two_copies_is_a_pair_with_itself() {
    let folder = Folder::new();
    folder.write(
        "two.lib",
        r#"library (two) { cell (DFF2) { area : 20;
        ff_bank (IQ, IQN, 2) { clocked_on : "CK"; next_state : "D"; }
        pin (CK) { direction : input; clock : true; }
        bundle (D) { members (D0, D1); direction : input; }
        bundle (Q) { members (Q0, Q1); direction : output; function : "IQ"; } } }"#,
    );
    folder.write("two.lef", "MACRO DFF2 SIZE 8 BY 4 ; END DFF2\n");
    let without = |text: &str, cut: &str| {
        Vec::from_iter(text.lines().filter(|it| !it.contains(cut))).join("\n")
    };
    let two = "DFF2 ra (.CK(clk), .D0(d), .D1(d), .Q0(a), .Q1(b));\nendmodule";
    folder.write(
        "m.v",
        &without(&without(include_str!("voted.v"), "DFF ra"), "DFF rb").replace("endmodule", two),
    );
    folder.write("m.def", &without(DEF, "- rb ").replace("ra DFF", "ra DFF2"));
    let report = folder.checked(&format!(
        "@/m.v {KIT} --liberty @/two.lib --lef tests/harden/kit.lef @/two.lef --def @/m.def --reach 5um --spread @/new.def"
    ));
    let pair = json!([{"a": "ra", "b": "ra", "distance_um": 0.0, "effect": "output"}]);
    assert_eq!([&report["pairs"], &report["spread"]["left"]], [&pair; 2]);
}
