//! Keeps each `grammar/NAME.ebnf` in step with its reader in `src/read`.
//!
//! `ebnf` parses a grammar, `generate` makes inputs from it, and `formats` gives them to the readers.
//! A reader may refuse such an input as a design, but never as a syntax error.

mod ebnf;
mod formats;
mod generate;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use ebnf::{Grammar, Term};
use formats::{FORMATS, Format, expression};
use ionsight::{ErrorKind, Result};
use proptest::test_runner::{RngAlgorithm, TestRng};

/// Each reader gets at least this many inputs, and more until its grammar is covered.
const LEAST_INPUTS: usize = 400;
const MOST_INPUTS: usize = 100_000;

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
        let reader = [name, &format!("{name}.rs"), "words.rs", "brackets.rs", "statements.rs"];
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
