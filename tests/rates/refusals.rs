//! Faulty technology files and flags.

use crate::common::run;
use crate::{analyze, settings};

#[test]
fn a_faulty_technology_is_refused_at_its_line() {
    let weibull = "onset = '1MeV', width = '2MeV', shape = 1, saturation = '1um2'";
    for (entry, line, words) in [
        ("sensitve_area = '1um2'", Some(3), "did you mean `sensitive_area`?"),
        ("sensitive_area = '1um'", Some(3), "`1um` is not an area"),
        ("sensitive_area = 1", Some(3), "with its unit"),
        ("sensitive_area = { 1to0 = '1um2' }", Some(3), "`0to1` is missing"),
        ("kind = 'registers'", Some(3), "did you mean `register`?"),
        (&format!("ions = {{ {weibull} }}"), Some(3), "`1MeV` is not an LET"),
        (&format!("protons = {{ {weibull}, points = [] }}"), Some(2), "give either `points`"),
        (&format!("protons = {{ {} }}", weibull.replace("= 1,", "= nan,")), Some(2), "the shape"),
        ("protons.points = [['2MeV', '1um2'], ['1MeV', '1um2']]", Some(2), "rising energies"),
        ("protons.points = [['2MeV', '1um2', '1um2']]", Some(3), "a pair"),
        ("match = 'DFF'\nkind = 'gate'\nweight = 2", Some(3), "`DFF` matches no gate"),
        ("kind = 'register'\npulse = '1ns'", Some(2), "its upset stays"),
        ("weight = 0", Some(2), "from 0.001"),
        ("match = 'NAND2'", Some(3), "says nothing"),
        ("match = ['OR2', 'NADN2']\nweight = 2", Some(3), "did you mean `NAND2`?"),
        ("weight = 1\n[[cell]]\nmatch = 'OR*'\nweight = 2", Some(5), "can never apply"),
        ("match = '*AND2'\nsensitive_area = '1um2'", None, "`sensitive_area` for DFF, OR2"),
    ] {
        let settings = settings(&format!("version = 1\n[[cell]]\n{entry}"), &["1/cm2/h"]);
        let error = settings.and_then(|settings| analyze("", &settings)).expect_err(entry);
        assert!(error.to_string().contains(words), "{error}");
        assert_eq!(error.location().map(|place| place.line), line, "{error}");
    }
}

#[test]
fn flags_that_give_no_rate_are_refused() {
    let design = "analyze docs/sampler.v";
    let cell = "model rate --onset 1 --width 9 --shape 1 --saturation 1um2";
    for (command, flags, words) in [
        (design, "--environment ground", "`--tech process.toml`"),
        (design, "--environment gruond", "did you mean `ground`?"),
        (design, "--environment ground:0 --tech docs/technology.toml", "multiplier"),
        (design, "--environment ground --environment ground --tech docs/technology.toml", "once"),
        (design, "--environment beam:ions,30,1/cm2/s --sensitive-area 1um2", "needs `ions`"),
        (design, "--environment beam:protons,30,1/cm2/s", "an energy is a number and a unit"),
        (design, "--tech docs/technology.toml -o docs/technology.toml", "is also an input"),
        (cell, "--environment ground", "`--onset 2MeV --width 20MeV`"),
        (cell, "--environment 1/cm2/h", "has no LET"),
        (cell, "--environment beam:ions,30,1/cm2/s --depth 5cm", "the depth"),
        ("synth --expr a&b", "--tech docs/technology.toml", "takes no `--tech`"),
        ("model fan-in --terms 2 --rank 2", "--environment ground", "takes no `--tech`"),
    ] {
        let (code, _, message) =
            run(&command.split(' ').chain(flags.split(' ')).collect::<Vec<_>>());
        assert!(code == 2 && message.contains(words), "{flags}: {message}");
    }
}
