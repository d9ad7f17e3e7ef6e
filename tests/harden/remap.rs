//! The strategy `remap`, and mapping.

use ionsight::SimdPath;

use crate::{Folder, KIT, PAIR, number};

#[test]
fn every_sample_is_mapped_within_the_budgets_and_proved() {
    let folder = Folder::new();
    for sample in ["counter.v", "gates.v", "adder.blif", "parity.json", "toggle.aag"] {
        let line = format!("harden netlists/{sample} {KIT} --delay-budget 0% --effort 0.01");
        let report = folder.json(&format!("{line} --drop-start-values -o @/out.v"));
        let ratio = |field| number(&report["after"][field]) / number(&report["before"][field]);
        assert!(
            ratio("area") <= 1.1 && ratio("delay") <= 1.0 && ratio("observed") <= 1.0,
            "{sample}"
        );
        let proof = folder.json(&format!("verify netlists/{sample} @/out.v {KIT} --ignore-start"));
        assert_eq!(proof["equivalence"], "proved", "{sample}");
        let analysis = folder.json(&format!("analyze @/out.v {KIT}"));
        assert!(analysis["assumed"].is_null(), "{sample} has only cells");
        assert!(!folder.read("out.v").contains("TINY"));
    }
}

#[test]
fn the_strike_mode_and_the_workload_steer_the_search() {
    let folder = Folder::new();
    let input = format!("netlists/adder.blif {KIT} --area-budget 50% --delay-budget 100%");
    let flags = ["--strike 1to0", "--strike 0to1", "--strike 1to0 --probability *=0.9"];
    for (index, flags) in flags.iter().enumerate() {
        folder.text(&format!("harden {input} {flags} --effort 0.1 -o @/{index}.v"));
    }
    for (own, flags) in flags.iter().enumerate() {
        let total = |index: usize| {
            number(
                &folder.json(&format!("analyze @/{index}.v {KIT} {flags}"))["totals"]["observed"],
            )
        };
        assert!(total(own) < total(usize::from(own == 0)), "{flags}");
    }
}

#[test]
fn one_seed_gives_one_result() {
    let folder = Folder::new();
    let line = format!("harden netlists/alu.v {KIT} --effort 0.005 -o -");
    let first = folder.text(&format!("{line} --threads 1"));
    for path in SimdPath::available() {
        assert_eq!(folder.text(&format!("{line} --threads 3 --simd {path}")), first, "{path}");
    }
    assert_ne!(folder.text(&format!("{line} --seed 2")), first);
}

#[test]
fn blif_is_written_flat_and_in_cells() {
    let folder = Folder::new();
    let report =
        folder.json(&format!("harden netlists/adder.blif {KIT} --effort 0.01 -o @/out.blif"));
    assert!(folder.read("out.blif").contains("\n.gate "));
    assert_eq!(
        folder.json(&format!("analyze @/out.blif {KIT}"))["design"]["gates"],
        report["after"]["gates"]
    );
}

#[test]
fn a_weight_in_the_technology_file_steers_the_search() {
    let folder = Folder::new();
    folder.write("t.toml", "version = 1\n[[cell]]\nmatch = \"NAND2\"\nweight = 50\n");
    let line =
        format!("harden {PAIR} {KIT} --area-budget 100% --delay-budget 100% --effort 0.05 -o -");
    assert!(folder.text(&line).contains("NAND2"));
    assert!(!folder.text(&format!("{line} --tech @/t.toml")).contains("NAND2"));
}

#[test]
fn a_cell_that_is_taken_as_a_black_box_is_not_built_with() {
    let folder = Folder::new();
    let report =
        folder.json(&format!("harden {PAIR} {KIT} --black-box NAND2 --effort 0.05 -o @/out.v"));
    assert_eq!(report["changed"], true);
    assert_eq!(folder.read("out.v").matches("NAND2").count(), 1);
}
