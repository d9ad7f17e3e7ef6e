use serde::Deserialize;

use super::DataFile;
use super::quantity::Area;
use crate::base::units::DOSE;
use crate::{Error, Result};

fn table(text: &str) -> Result<[Vec<f64>; 2]> {
    let file = DataFile::new("t.csv", text)?;
    let sheet = file.sheet(&[&["dose"], &["low level", "level"]], "dose (krad),level")?;
    let [dose, level] = [&["dose"][..], &["low level", "level"]].map(|names| sheet.column(names));
    Ok([sheet.quantities(&dose?.unwrap(), &DOSE)?, sheet.numbers(&level?.unwrap())?])
}

fn assert_refusal(error: &Error, line: usize, words: &str) {
    assert!(error.to_string().contains(words), "{error}");
    assert_eq!(error.location().unwrap().line, line, "{error}");
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    for text in [
        "dose (krad),level\n1.5,0.25\n2000,-1e-3\n",
        "\u{feff}Run 4;;\r\n;;\r\nDose [krad];Low_Level;\r\n1,5;0,25;\r\n;;\r\n2.000;-1,0E-03;\r\n",
        "level\tnote\tdose_krad\n0.25\tfirst\t1.5\n# skipped\n−0.001\t\t2,000",
        "sep=,\n\"dose, krad\",level\n\"1,5\",\"0,25\"\n\"2 000\",\"-0,001\"\n",
        "Dose, level and more\ndose;level\nkrad;\n1,5;0,25\n2000;-0,001\n",
        "dose, level\n15 Gy, .25\n2Mrad, -.001\n",
    ] {
        assert_eq!(table(text).unwrap(), [vec![1500.0, 2e6], vec![0.25, -0.001]], "{text}");
    }
}

#[test]
fn a_doubtful_table_is_refused_at_its_line() {
    for (text, line, words) in [
        ("dose (rad);level\n\n1,234;2\n", 3, "could be 1234 or 1.234"),
        ("dose (rad);level\n1,5;2\n2.5;3\n", 3, "different decimal signs"),
        ("dose (rad),level\n1,5,0,25\n", 2, "more cells than the header"),
        ("dose,level\n1,2\n", 1, "`dose` has no unit"),
        ("dose (V),level\n1,2\n", 1, "`V` is not the unit of a dose"),
        ("dose (rad),level\n1,2\n3\n", 3, "has no `level`"),
        ("dose (rad),level\n1,2\n2,NaN\n", 3, "is not a number"),
        ("dose (rad),level,low level\n1,2,3\n", 1, "could be the column"),
        ("dose (rad),level\n1,2\n#N/A,3\n", 3, "is not a number"),
        ("dose (rad),level\n#REF!,#REF!\n1,2\n", 2, "is not a number"),
        ("dose (rad),level\n", 1, "no numbers follow"),
        ("1,2\n", 1, "dose (krad),level"),
    ] {
        assert_refusal(&table(text).unwrap_err(), line, words);
    }
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Sample {
    version: u32,
    area: Area,
}

#[test]
fn toml_is_read_in_any_encoding() {
    let text = "\u{feff}version = 1\r\narea = \"20 µm²\"\r\n";
    let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &wide] {
        let sample: Sample = DataFile::new("t.toml", bytes).unwrap().versioned_toml(1).unwrap();
        assert_eq!((sample.version, sample.area), (1, Area(2e-7)));
    }
}

#[test]
fn an_error_in_toml_has_its_line_and_remedy() {
    for (text, line, words) in [
        ("version = 1\naera = \"1um2\"\n", 2, "did you mean `area`?"),
        ("version = 1\narea = 20\n", 2, "such as 20um2"),
        ("version = 1\narea = \"20ps\"\n", 2, "`20ps` is not an area"),
        ("version = 1\narea = 20um2\n", 2, "not valid TOML"),
        ("version = 1\n", 1, "`area` is missing"),
        ("new = 1\nversion = 2\n", 2, "up to version 1"),
    ] {
        let file = DataFile::new("t.toml", text).unwrap();
        assert_refusal(&file.versioned_toml::<Sample>(1).unwrap_err(), line, words);
    }
}

#[test]
fn stray_bytes_are_harmless_in_comments_and_refused_in_values() {
    let toml = |bytes: &[u8]| DataFile::new("t.toml", bytes).unwrap().versioned_toml::<Sample>(1);
    assert_eq!(toml(b"# \xb5m\nversion = 1\narea = \"20um2\" # \xb2\n").unwrap().area, Area(2e-7));
    assert_refusal(&toml(b"version = 1\narea = \"20\xb5m2\"\n").unwrap_err(), 2, "not UTF-8");
    assert_refusal(&table("dose (\u{fffd}Gy),level\n1,2\n").unwrap_err(), 1, "as UTF-8");
    assert_eq!(table("dose (rad),level,\u{fffd}\n1,2,\u{fffd}\n").unwrap(), [[1.0], [2.0]]);
}
