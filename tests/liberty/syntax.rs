//! How a library may be spelt, and what is refused.

use std::io::Write;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::*;

#[test]
fn operators_have_all_their_spellings() {
    let cases = [
        ("A B", "0x8"),
        ("A&&B", "0x8"),
        ("(A)(B)", "0x8"),
        ("A'B", "0x4"),
        ("A!B", "0x2"),
        ("!A' * !!B''", "0x8"),
        ("A || B", "0xe"),
        ("A \\\n + B", "0xe"),
        (" !A ^ B ", "0x9"),
        ("A 1 + B + 0", "0xe"),
        ("\\\"A\\\" B", "0x8"),
    ];
    for (function, table) in cases {
        assert_eq!(
            logic(&cell("A, B", &[&format!("Y={function}")], "")),
            format!("Y(A,B)={table}")
        );
    }
    for broken in ["A +", "(A", "A)", "A ? B", "A & & B", "~A"] {
        assert_has(logic(&cell("A, B", &[&format!("Y={broken}")], "")), &["no Boolean expression"]);
    }
}

/// An expression with no more brackets than it needs, how tightly it binds, and its truth table.
fn expressions() -> impl Strategy<Value = (String, usize, u8)> {
    let leaves = [("A", 0xaa), ("B", 0xcc), ("D", 0xf0)].map(|(n, t)| (n.to_owned(), 3, t));
    let within = |(text, binds, _): &(String, usize, u8), level| match *binds < level {
        true => format!("({text})"),
        false => text.clone(),
    };
    proptest::sample::select(leaves.to_vec()).prop_recursive(5, 24, 2, move |inner| {
        (inner.clone(), inner, 0..8usize).prop_map(move |(a, b, choice)| {
            let and = a.2 & b.2;
            let (sign, level, table) = match choice {
                0 => return (format!("!{}", within(&a, 3)), 3, !a.2),
                1 => return (format!("{}'", within(&a, 3)), 3, !a.2),
                2 => ("^", 2, a.2 ^ b.2),
                3..=5 => ([" ", "*", " & "][choice - 3], 1, and),
                _ => (["+", " | "][choice - 6], 0, a.2 | b.2),
            };
            (format!("{}{sign}{}", within(&a, level), within(&b, level)), level, table)
        })
    })
}

proptest! {
    #![proptest_config(Config {
        cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default()
    })]
    #[test]
    fn random_expressions_keep_their_value((function, _, table) in expressions()) {
        let row = listed(&cell("A, B, D", &[&format!("Y={function}")], ""));
        let found = &row["functions"][0];
        let bits = u8::from_str_radix(&text(&found["truth_table"])[2..], 16).unwrap();
        for state in 0..8 {
            let inputs = rows(&found["inputs"]).map(|pin| state >> "ABD".find(text(pin)).unwrap() & 1);
            let index: u8 = inputs.enumerate().map(|(place, bit)| bit << place).sum();
            prop_assert_eq!(bits >> index & 1, table >> state & 1);
        }
    }
}

#[test]
fn braces_in_strings_and_comments_close_nothing() {
    let more = r#"define (note, cell, string); date : Mon 12:30 2020;
        cell ( "C" ) /* } */ { // }
          note : "} \" /* {"; leakage_power () { /* " { */ when : "//"; odd $ text }
          pin ("A") { capacitance : 1 direction : input }
          pin (Y) { direction : output /* ; */ ; function : !A // + B
          };
        }"#;
    assert_eq!(logic(more), "Y(A)=0x1");
}

#[test]
fn a_value_that_goes_on_is_not_cut_short() {
    for function in ["A /* or */ + B;", "A\n + B;", "\"A\" + \"B\";", "A\n B;"] {
        let pin = format!("pin (Y) {{ direction : output; function : {function} }}");
        assert_has(logic(&cell("A, B", &[], &pin)), &["syntax"]);
    }
}

#[test]
fn a_fault_in_a_cell_matters_only_to_a_design_that_uses_it() {
    let line = format!("cells.lib:{}:", SAMPLE.lines().count() + 1);
    for (faulty, cause) in [
        (cell("A", &["Y=A & Z"], ""), "`Z` is neither a pin nor a stored bit"),
        (cell("A", &["Y=!Y"], ""), "depends on itself"),
        (cell("A", &[], "pin (Y) { direction : sideways; }"), "is no direction"),
        (cell("A", &[], "pin (Y) { function : A; }"), "has no direction"),
        (cell("A", &[], "pin (Y) direction = output"), "syntax"),
        (cell("A", &["Y=A"], "").replace("}\n }", "} area : big; }"), "not a number"),
    ] {
        analyze(&top("INV u (.A(a), .Y(y));"), &faulty, "");
        let design = top("C u (.A(a), .Y(t)); INV v (.A(t), .Y(y));");
        let error = try_analyze(&design, &faulty, "").unwrap_err();
        assert_has(error, &["cell `C`", cause, &line, "`--black-box C`"]);
        assert_eq!(analyze(&design, &faulty, "--black-box C")["black_boxes"][0]["cell"], "C");
    }
}

#[test]
fn what_is_no_whole_library_is_refused() {
    let refusal = |text: &str| attempt("cells --liberty @x.lib", &[("x.lib", text)]).unwrap_err();
    let whole = SAMPLE.trim_end();
    for end in (60..whole.len()).step_by(97).chain([whole.len() - 1]) {
        assert_has(refusal(&whole[..end]), &["whole Liberty"]);
    }
    assert_has(refusal(&top("")), &["expected `library"]);
    assert_has(refusal("library (none) { }"), &["defines no cell"]);
    assert_has(refusal("\0\x01\x02"), &["binary", ".db"]);
    assert_has(attempt("analyze netlists/mapped.lib", &[]).unwrap_err(), &["`--liberty netlists/"]);
}

#[test]
fn nesting_and_width_are_bounded() {
    let deep = format!("cell (C) {{ {} {} }}", "g () {".repeat(100_000), "}".repeat(100_000));
    assert_has(try_analyze(&top(""), &deep, "").unwrap_err(), &["limit on nesting"]);
    let comments = "/* */".repeat(100_000);
    assert_eq!(logic(&cell("A", &["Y=A"], &comments)), "Y(A)=0x2");
    let brackets = format!("Y={}A{}", "(".repeat(1_000_000), ")".repeat(1_000_000));
    assert_has(logic(&cell("A", &[&brackets], "")), &["limit on nesting"]);
    assert_eq!(logic(&cell("A", &[&format!("Y={}A", "!".repeat(100_001))], "")), "Y(A)=0x1");
    let bus = "type (t) { bit_from : 1000000000; bit_to : 0; } bus (W) { bus_type : t; }";
    assert_has(logic(&cell("A", &[], bus)), &["exceeds the limit"]);
    assert_has(
        logic(&cell("A", &["Y=A"], "ff_bank (S, N, 2000000000) { }")),
        &["exceeds the limit"],
    );
}

#[test]
fn libraries_may_be_several_gzipped_and_saved_on_windows() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("packed.lib.gz");
    let file = std::fs::File::create(&path).unwrap();
    let mut packer = flate2::write::GzEncoder::new(file, flate2::Compression::fast());
    write!(packer, "\u{feff}{}", SAMPLE.replace('\n', "\r\n")).unwrap();
    packer.finish().unwrap();
    let design = top("CLKGATE g (.CK(a), .E(b), .GCK(t)); C u (.A(t), .Y(y));");
    let more = format!("library (more) {{ {} }}", cell("A", &["Y=!A"], ""));
    let command = format!("analyze @top.v --liberty {} --liberty @more.lib", path.display());
    let report = attempt(&command, &[("top.v", &design), ("more.lib", &more)]).unwrap();
    assert_eq!(report["outputs"][0]["p_one"], 0.75);
    assert_eq!(gate(&report, "y")["weight"], 2.0);
    assert_eq!(rows(&report["files"]).filter(|f| text(&f["sha256"]).len() == 64).count(), 3);
}

#[test]
fn a_cell_in_two_libraries_must_be_the_same_cell() {
    let with = |second: &str| {
        let design = top("NAND2 u (.A(a), .B(b), .Y(y));");
        let files = [("top.v", &*design), ("slow.lib", SAMPLE), ("fast.lib", second)];
        attempt("analyze @top.v --liberty @slow.lib --liberty @fast.lib", &files)
    };
    let respelt = with(&SAMPLE.replace("!(A & B)", "A' B + B'")).unwrap();
    assert_has(&respelt["warnings"], &["`NAND2` is also defined in", "slow.lib"]);
    for (old, new, what) in
        [("!(A & B)", "A & B", "logic"), ("area : 4", "area : 5", "areas"), ("VSS", "GND", "pins")]
    {
        assert_has(with(&SAMPLE.replace(old, new)).unwrap_err(), &[what, "slow.lib", "fast.lib"]);
    }
}

#[test]
fn a_file_that_ends_in_a_line_comment_is_refused_at_its_end() {
    let folder = tempfile::tempdir().unwrap();
    let options = |text: &str| {
        let mut options = ionsight::ReadOptions::default();
        options.liberty.push(folder.path().join("cut.lib"));
        std::fs::write(&options.liberty[0], text).unwrap();
        options
    };
    for text in ["/* */\nlibrary (x //}", "/* */\nlibrary (x) //{"] {
        let error =
            ionsight::read_str("m.bench", "INPUT(a)\nOUTPUT(a)", &options(text)).unwrap_err();
        assert_eq!(error.location().unwrap().line, 2, "{error}");
    }
}

/// Analyzes an inverter `IV` with `main.lib`, which has `body`, and the files that it may include.
fn with_includes(body: &str, others: &[(&str, &str)]) -> Result<serde_json::Value, String> {
    let (design, main) =
        (crate::top("IV u (.A(a), .Z(y));"), format!("library (l) {{\n{body}\n}}"));
    let files = [&[("top.v", &*design), ("main.lib", &main)], others].concat();
    crate::attempt("analyze @top.v --liberty @main.lib", &files)
}

const INVERTER: &str = "cell (IV) { area : 1; pin (A) { direction : input; }\n\
    pin (Z) { direction : output; function : \"!A\"; } }";

#[test]
fn included_files_are_read_at_any_depth_and_recorded() {
    let outer = INVERTER.replace("function : \"!A\";", "include_file (\"in ner.lib\") ;");
    let body =
        "/* include_file (none); */ comment : \"include_file (none)\"; include_file (outer.lib);";
    let files = [("outer.lib", &*outer), ("in ner.lib", "function : \"!A\" // no line end")];
    let report = with_includes(body, &files).unwrap();
    assert_eq!(report["gates"][0]["type"], "IV");
    let paths =
        report["files"].as_array().unwrap().iter().map(|file| file["path"].as_str().unwrap());
    let names: Vec<&str> = paths.map(|path| path.rsplit('/').next().unwrap()).collect();
    assert_eq!(names, ["top.v", "main.lib", "outer.lib", "in ner.lib"]);
}

#[test]
fn a_fault_around_an_included_file_names_its_own_file_and_line() {
    let (include, wrong) = ("include_file (a.lib);", INVERTER.replace("!A", "!B"));
    for (body, content, place, words) in [
        ("include_file (b.lib);", INVERTER, "main.lib:2", "no such file"),
        (include, "\n\ninclude_file (main.lib);", "a.lib:3", "includes itself"),
        (include, &wrong, "a.lib:2", "`B`"),
        (&format!("{include}\n{wrong}"), "\n\n\ntime_unit : 1ns;", "main.lib:4", "`B`"),
    ] {
        let error = with_includes(body, &[("a.lib", content)]).unwrap_err();
        assert!(error.contains(place) && error.contains(words), "{error}");
    }
}

#[test]
fn files_that_multiply_by_inclusion_meet_a_limit() {
    let file = |n| (format!("{n}.lib"), format!("include_file ({}.lib);", n + 1).repeat(8));
    let files: Vec<_> = (0..9).map(file).chain([("9.lib".into(), ";".into())]).collect();
    let files: Vec<(&str, &str)> = files.iter().map(|(name, text)| (&**name, &**text)).collect();
    assert!(with_includes("include_file (0.lib);", &files).unwrap_err().contains("limit"));
}

#[test]
fn a_garbled_name_is_refused_and_garbled_prose_is_not() {
    let prose = format!("comment : \"\u{fffd} 2020\"; /* \u{fffd} */ {INVERTER}");
    assert_eq!(with_includes(&prose, &[]).unwrap()["design"]["gates"], 1);
    for (name, line) in [("(IV", "main.lib:2"), ("(Z", "main.lib:3")] {
        let error =
            with_includes(&INVERTER.replace(name, &format!("{name}\u{fffd}")), &[]).unwrap_err();
        assert!(error.contains("not UTF-8") && error.contains(line), "{error}");
    }
}
