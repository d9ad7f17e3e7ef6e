//! Keeps each `grammar/NAME.ebnf` in step with its reader in `src/read`.
//!
//! `ebnf` parses a grammar and `generate` makes inputs from it. The reader may refuse such an input
//! as a design, but never as a syntax error.

mod ebnf;
mod generate;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use ebnf::{Grammar, Term};
use ionsight::{ErrorKind, Netlist, ReadOptions, Result, Settings, read_str};
use proptest::test_runner::{RngAlgorithm, TestRng};

/// Each reader gets at least this many inputs, and more until its grammar is covered.
const LEAST_INPUTS: usize = 400;
const MOST_INPUTS: usize = 100_000;

/// Gives text to a reader. The path is a folder for the files that this takes.
type Read = fn(&str, &Path) -> Result<()>;

struct Format {
    name: &'static str,
    /// What may stand between two tokens.
    gaps: &'static [&'static str],
    /// The rules that inputs are generated from. Inner rules are put into a valid file, because a
    /// reader may skip them in a random one, or refuse that as a design before it gets to them.
    starts: &'static [(&'static str, Read)],
    /// A change to the grammar that the reader does not follow, to show that the test can fail.
    drift: (&'static str, &'static str),
}

const LINE_GAPS: &[&str] = &[" ", " ", "\t ", " \\\n "];
const C_GAPS: &[&str] = &[" ", " ", " ", "\n", " /* gap */ "];

const FORMATS: [Format; 10] = [
    Format {
        name: "aiger",
        gaps: &[""],
        starts: &[("file", |text, _| netlist("m.aig", text))],
        drift: ("? A ? * ( defined,", "? I ? * ( defined,"),
    },
    Format {
        name: "bench",
        gaps: &[" ", "\n", " # gap\n"],
        starts: &[("file", |text, _| netlist("m.bench", text))],
        drift: ("\"NXOR\"", "\"XAND\""),
    },
    Format {
        name: "blif",
        gaps: LINE_GAPS,
        starts: &[("file", |text, _| netlist("m.blif", text))],
        drift: ("\"re\"", "\"rise\""),
    },
    Format {
        name: "expression",
        gaps: &[" ", "\n"],
        starts: &[("definitions", |text, _| expression(text))],
        drift: ("\"^\"", "\"%\""),
    },
    Format { name: "image", gaps: C_GAPS, starts: &[("tokens", image)], drift: ("\"@\"", "\"#\"") },
    Format {
        name: "liberty",
        gaps: &[" ", " ", " \\\n"],
        starts: &[
            ("file", |text, folder| library(text, "", "A", folder)),
            ("statements", |text, folder| library("", text, "A", folder)),
            ("expression", |text, folder| library("", "", text, folder)),
        ],
        drift: ("\"^\"", "\"%\""),
    },
    Format {
        name: "pla",
        gaps: LINE_GAPS,
        starts: &[("file", |text, _| netlist("m.pla", text))],
        drift: ("\"~\"", "\"x\""),
    },
    Format {
        name: "saif",
        gaps: C_GAPS,
        starts: &[("file", saif)],
        drift: ("\"DURATION\", number", "\"DURATION\", number, number"),
    },
    Format { name: "vcd", gaps: &[" ", "\n"], starts: &[("file", vcd)], drift: ("\"B\"", "\"q\"") },
    Format {
        name: "verilog",
        gaps: C_GAPS,
        starts: &[
            ("source_text", |text, _| netlist("m.v", &format!("{MACROS}{text}"))),
            ("source_text", |text, _| module(text, "")),
            ("module_header", |text, _| netlist("m.v", &format!("module m {text} endmodule"))),
            ("module_item", |text, _| module("", text)),
            ("logic_item", |text, _| module("", text)),
            ("defparam", |text, _| module("", text)),
            ("statement", |text, _| module("", &format!("always @(posedge a) {text}"))),
            ("expression", |text, _| module("", &format!("assign y = {text};"))),
        ],
        drift: ("\"+:\"", "\"::\""),
    },
];

/// The macros that the examples in the grammar use.
const MACROS: &str = "`define NOTHING\n`define DROP(x)\n";

fn netlist(name: &str, text: &str) -> Result<()> {
    read_str(name, text, &ReadOptions::default()).map(drop)
}

/// Reads a Verilog module that declares the names in the grammar's examples, and ends in `item`.
fn module(before: &str, item: &str) -> Result<()> {
    let text = format!(
        "{MACROS}{before}\nmodule part #(parameter P = 1) (input a); endmodule
         module m (input a, input [3:0] v, output y);
         parameter P = 1; reg q; part u (a); {item}\nendmodule"
    );
    let mut options = ReadOptions::default();
    (options.top, options.cut) = (Some("m".to_owned()), vec!["y".to_owned()]);
    read_str("m.v", &text, &options).map(drop)
}

fn expression(text: &str) -> Result<()> {
    ionsight::Specification::from_expression(text).map(drop)
}

/// Reads an instance of a cell, from a library that has each text in its place.
fn library(before: &str, in_cell: &str, function: &str, folder: &Path) -> Result<()> {
    let text = format!(
        "{before} library (l) {{ cell (C) {{ {in_cell}
         pin (A, B) {{ direction : input; }}
         pin (Y) {{ direction : output; function : \"{function}\"; }} }} }}"
    );
    let mut options = ReadOptions::default();
    options.liberty.push(folder.join("cells.lib"));
    fs::write(&options.liberty[0], text).unwrap();
    fs::write(folder.join("more.lib"), "area : 1;").unwrap();
    read_str("m.blif", ".inputs a\n.outputs y\n.gate C A=a B=a Y=y\n.end\n", &options).map(drop)
}

/// Analyzes an inverter under a SAIF file, to which its input is added.
fn saif(text: &str, folder: &Path) -> Result<()> {
    let (mut settings, path) = (Settings::default(), folder.join("m.saif"));
    let known = "SAIFILE (INSTANCE top (NET (a (T0 1) (T1 1))))";
    fs::write(&path, text.replacen("SAIFILE", known, 1)).unwrap();
    settings.workload.saif = Some(path);
    analyze_inverter(&settings)
}

/// The same under a trace, to which the codes of the grammar's examples are added too.
fn vcd(text: &str, folder: &Path) -> Result<()> {
    let (mut settings, path) = (Settings::default(), folder.join("m.vcd"));
    let header = "$scope module top $end $var wire 1 % a $end $var wire 8 ! w $end
                  $var wire 8 #a$b x $end $upscope $end";
    fs::write(&path, format!("{header} {text} #1000 0% #1001 1% #1002\n")).unwrap();
    settings.workload.vcd = Some(path);
    analyze_inverter(&settings)
}

/// Loads a memory with long words. The campaign then stops for want of its trace.
fn image(text: &str, folder: &Path) -> Result<()> {
    static DESIGN: LazyLock<Netlist> = LazyLock::new(|| {
        let text = "(* blackbox *) module rom (input clk0, csb0, input [7:0] addr0,
                                               output [255:0] dout0); endmodule
                    module top (input c, output [255:0] q); rom u (c, 1'b1, 8'd0, q); endmodule";
        read_str("top.v", text, &ReadOptions::default()).unwrap()
    });
    let (mut settings, [trace, image]) =
        (Settings::default(), ["none.vcd", "m.hex"].map(|name| folder.join(name)));
    fs::write(&image, text).unwrap();
    (settings.workload.vcd, settings.workload.memory) = (Some(trace), vec![("u".into(), image)]);
    let error = ionsight::campaign(&DESIGN, &settings, &Default::default()).unwrap_err();
    if error.cause().contains("none.vcd") { Ok(()) } else { Err(error) }
}

fn analyze_inverter(settings: &Settings) -> Result<()> {
    let netlist = read_str("top.bench", "INPUT(a) OUTPUT(y) y = NOT(a)", &ReadOptions::default())?;
    ionsight::analyze(&netlist, settings).map(drop)
}

fn grammar_text(name: &str) -> String {
    fs::read_to_string(format!("grammar/{name}.ebnf")).unwrap()
}

enum Failure {
    /// An input that was refused for the wrong reason, and the error.
    Refused(String, ionsight::Error),
    /// The rules that were in no accepted input, and the terminals that were in no input at all.
    Uncovered(Vec<String>),
}

/// Gives the reader of `format` inputs from `grammar`, until they have covered all of it.
fn check(format: &Format, grammar: &Grammar) -> Result<(), Failure> {
    let folder = tempfile::tempdir().unwrap();
    let mut rng = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let mut rules: BTreeSet<&str> = grammar.rules.iter().map(|rule| &*rule.name).collect();
    let terms = grammar.rules.iter().flat_map(|rule| rule.body.walk());
    let mut terminals: BTreeSet<&str> = terms
        .filter_map(|t| if let Term::Terminal(text) = t { Some(&**text) } else { None })
        .collect();
    for (count, (start, read)) in format.starts.iter().cycle().take(MOST_INPUTS).enumerate() {
        if count >= LEAST_INPUTS && rules.is_empty() && terminals.is_empty() {
            return Ok(());
        }
        let input = generate::generate(grammar, start, format.gaps, &mut rng);
        let Some(input) = input.filter(|input| !input.text.trim().is_empty()) else { continue };
        terminals.retain(|text| !input.terminals.contains(text));
        use ErrorKind::{Design, Limit, NotFound, Unsupported};
        match read(&input.text, folder.path()) {
            Ok(()) => rules.retain(|rule| !input.rules.contains(rule)),
            Err(error) if matches!(error.kind(), Design | Unsupported | Limit | NotFound) => {}
            Err(error) => return Err(Failure::Refused(input.text, error)),
        }
    }
    Err(Failure::Uncovered(rules.into_iter().chain(terminals).map(str::to_owned).collect()))
}

#[test]
fn every_reader_accepts_what_its_grammar_generates() {
    let failures = FORMATS.iter().filter_map(|format| {
        let why = match check(format, &Grammar::parse(&grammar_text(format.name))).err()? {
            Failure::Refused(text, error) => format!("{:?} in\n{text}\n{error}", error.kind()),
            Failure::Uncovered(parts) => format!("no input covered {parts:?}"),
        };
        Some(format!("{}: {why}", format.name))
    });
    let failures: Vec<String> = failures.collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn a_grammar_that_allows_too_much_is_caught() {
    for format @ Format { name, drift: (from, to), .. } in &FORMATS {
        let outcome = check(format, &Grammar::parse(&grammar_text(name).replacen(from, to, 1)));
        let is_caught =
            matches!(outcome, Err(Failure::Refused(_, e)) if e.kind() == ErrorKind::Syntax);
        assert!(is_caught, "{name}: no syntax error came of `{to}` in place of `{from}`");
    }
}

#[test]
fn a_rule_that_is_in_no_accepted_input_is_caught() {
    let grammar = Grammar::parse(r#"file = "a" | twice ; twice = "y = a; y = a" ;"#);
    let format = FORMATS.iter().find(|format| format.name == "expression").unwrap();
    let format = Format { starts: &[("file", |text, _| expression(text))], ..*format };
    assert!(
        matches!(check(&format, &grammar), Err(Failure::Uncovered(parts)) if parts == ["twice"])
    );
}

#[test]
fn every_grammar_is_tested_and_its_rules_are_named_in_its_reader() {
    let paths = fs::read_dir("grammar").unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|ending| ending == "ebnf")) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        assert!(FORMATS.iter().any(|format| format.name == name), "FORMATS lacks {name}");
        let reader = [name, &format!("{name}.rs"), "words.rs"];
        let code = reader.map(|part| code_in(&Path::new("src/read").join(part))).concat();
        let mut defined = BTreeSet::new();
        for ebnf::Rule { name: rule, .. } in Grammar::parse(&grammar_text(name)).rules {
            let constant = format!("const {}:", rule.to_uppercase());
            let items = [format!("fn {rule}("), format!("fn {rule}<"), constant];
            assert!(items.iter().any(|item| code.contains(item)), "{name}: `{rule}` names no code");
            assert!(defined.insert(rule.clone()), "{name}: `{rule}` is defined twice");
        }
    }
}

/// The text of a file, or of all files below a folder.
fn code_in(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| code_in(&entry.unwrap().path())).collect(),
        Err(_) => fs::read_to_string(path).unwrap_or_default(),
    }
}
