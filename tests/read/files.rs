//! Files as editors and operating systems leave them.

use std::fs;
use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use ionsight::{Netlist, Result};

use crate::{Report, options, refusal};

/// y = a AND NOT b, in each format.
const SAMPLES: [(&str, &str); 3] = [
    ("bench", "# café\nINPUT(a)\nINPUT(b)\nOUTPUT(y)\nnb = NOT(b)\ny = AND(a, nb)\n"),
    ("blif", "# café\n.model m\n.inputs a \\\n b\n.outputs y\n.names a b y\n10 1\n.end\n"),
    ("pla", "# café\n.i 2\n.o 1\n.ilb a b\n.ob y\n.p 1\n10 1\n.e\n"),
];

pub fn read_files(files: &[(&str, &[u8])]) -> Result<Netlist> {
    let folder = tempfile::tempdir().unwrap();
    let paths: Vec<_> = files.iter().map(|(name, _)| folder.path().join(name)).collect();
    paths.iter().zip(files).for_each(|(path, (_, bytes))| fs::write(path, bytes).unwrap());
    ionsight::read(&paths, &options(""))
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn encodings_line_ends_and_extensions_change_nothing() {
    for (extension, text) in SAMPLES {
        let marked = format!("\u{feff}{text}");
        let (head, tail) = text.as_bytes().split_at(20);
        let variants: [Vec<u8>; 13] = [
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', " \t\n").into(),
            text.replace(' ', "\u{a0}").into(),
            text.replace('\n', "\x1b[0m\n\x1b[1;32m").into(),
            text.trim_end().into(),
            format!("{text}\x1a").into(),
            marked.clone().into(),
            text.chars().map(|c| c as u8).collect(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            gzip(text.as_bytes()),
            [gzip(head), gzip(tail)].concat(),
        ];
        let upper = extension.to_uppercase();
        for name in [format!("m.{extension}"), format!("m.{upper}.GZ"), "m.txt".into(), "m".into()]
        {
            for bytes in &variants {
                let netlist = read_files(&[(&name, bytes)]).unwrap_or_else(|e| panic!("{e}"));
                assert_eq!((netlist.name(), netlist.warnings()), ("m", &[][..]));
                assert_eq!(Report::of(&netlist).outputs(), [0.25]);
            }
        }
    }
}

#[test]
fn the_hash_is_that_of_the_content() {
    let text = b"INPUT(a)\nOUTPUT(a)\n";
    for bytes in [text.to_vec(), gzip(text)] {
        let report = Report::of(&read_files(&[("m.bench", &bytes)]).unwrap());
        assert_eq!(
            report.column("files", "sha256"),
            ["cedb78d3af38cab30f6a0f9020976c08f7c9d954a6d7d854e9d163973b037e2f"]
        );
    }
}

#[test]
fn what_is_no_netlist_is_named_as_such() {
    let packed = gzip(SAMPLES[0].1.as_bytes());
    let cases: [(&[u8], &str); 6] = [
        (b"", "is empty"),
        (b" \r\n", "is empty"),
        (b"# only\n# comments", "holds no netlist"),
        (b"\x7fELF\x02\x01\x01\0\0\0", "binary"),
        (b"\x89\x01\x02\x03\x04\x05\xf0", "binary"),
        (&packed[..packed.len() - 9], "truncated gzip"),
    ];
    for name in ["m.bench", "m.blif", "m.pla", "m.dat"] {
        for (bytes, words) in cases {
            let error = read_files(&[(name, bytes)]).unwrap_err();
            assert!(error.cause().contains(words) && error.cause().contains(name), "{error}");
        }
    }
    refusal("notes.txt", "\nDear reader,", "", 2, "cannot tell the format");
}

#[test]
fn a_missing_file_a_directory_and_a_huge_file_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let cause = |name| ionsight::read(&[folder.path().join(name)], &options("")).unwrap_err();
    assert!(cause("absent.v").cause().contains("absent.v: no such file"));
    assert!(cause("").cause().contains("is a directory"));
    fs::File::create(folder.path().join("huge.v")).unwrap().set_len(1 << 30).unwrap();
    assert!(cause("huge.v").cause().contains("limit on file size"));
}

#[test]
fn a_truncated_file_is_never_read_in_silence() {
    for (extension, text) in SAMPLES {
        // Up to where the last statement could be taken for whole.
        let last = text.trim_end().rfind(['\n', ')']).unwrap();
        for end in (0..last).filter(|&end| text.is_char_boundary(end)) {
            let read = ionsight::read_str(&format!("m.{extension}"), &text[..end], &options(""));
            let is_between_lines = text[..end].ends_with('\n') || text[end..].starts_with('\n');
            let is_told =
                read.map_or(true, |netlist| is_between_lines && !netlist.warnings().is_empty());
            assert!(is_told, "{:?}", &text[..end]);
        }
    }
}

#[test]
fn files_of_several_formats_make_one_design_in_any_order() {
    let top: &[u8] = b".model top\n.inputs p q\n.outputs r\n.subckt m a=p b=q y=r\n.end\n";
    for (extension, text) in SAMPLES {
        let name = format!("m.{extension}");
        let (top, part) = (("top.blif", top), (name.as_str(), text.as_bytes()));
        for files in [[top, part], [part, top]] {
            let netlist = read_files(&files).unwrap();
            assert_eq!((netlist.name(), Report::of(&netlist).outputs()), ("top", vec![0.25]));
        }
    }
    let bench = SAMPLES[0].1.as_bytes();
    let error = read_files(&[("one.bench", bench), ("two.bench", bench)]).unwrap_err();
    assert!(error.cause().ends_with("could be the top: one, two"), "{error}");
}
