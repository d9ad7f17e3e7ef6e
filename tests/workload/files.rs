use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use ionsight::Netlist;

use crate::{SMALL, observed, read, warns, with_file};

const VCD: &str = include_str!("traces/counter.vcd");
const FSTS: [&[u8]; 4] = [
    include_bytes!("traces/zlib.fst"),
    include_bytes!("traces/fastlz.fst"),
    include_bytes!("traces/lz4.fst"),
    include_bytes!("traces/wrapped.fst"),
];
const SAIF: &str = r#"(SAIFILE (SAIFVERSION "2.0") (DESIGN ) (PROGRAM_NAME "a (b") // a comment )
(DIVIDER / ) (DURATION 100) /* another ( */
(INSTANCE tb (INSTANCE "small" dut
  (PORT (a (T0 60) (T1 20) (TX 20) (TC 4) (IG 0)) (clk (T0 0) (T1 0) (TX 100)))
  (NET (b (T1 75) (COND (a) (TC 1))))
  (INSTANCE r (NET (\Q (T0 1e2) (T1 0)))))))
"#;

fn counter() -> Netlist {
    read("counter.v", include_str!("../../netlists/counter.v"))
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn saif_gives_the_share_of_the_known_time() {
    let analysis = with_file(&read("small.v", SMALL), SAIF, |_| ()).unwrap();
    assert_eq!(observed(&analysis, "t"), 0.25 * 0.75);
    let coverage = analysis.settings.workload.as_ref().unwrap();
    assert_eq!((&*coverage.scope, coverage.covered, coverage.sources), ("tb/dut", 3, 4));
    assert_eq!(analysis.files.len(), 2);
}

#[test]
fn every_form_of_a_trace_gives_the_same_result() {
    let netlist = counter();
    let plain = with_file(&netlist, VCD, |_| ()).unwrap();
    let trace = plain.settings.workload.as_ref().unwrap().trace.as_ref().unwrap();
    assert_eq!((trace.edges, trace.skipped, trace.check.mismatched), (100, 2, 0));
    let texts = [VCD.replace('\n', "\r\n"), format!("\u{feff}{VCD}"), VCD.replace('\n', "\t")];
    let (head, tail) = VCD.split_at(VCD.find("$dumpvars").unwrap());
    let more = [
        [head, &tail.replacen("$end", "", 1)].concat().into_bytes(),
        [b"$comment \xe9 $end\n", VCD.as_bytes()].concat(),
        texts[1].encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    let others = texts.map(String::into_bytes).into_iter().chain(more);
    let others = others.chain(FSTS.map(<[u8]>::to_vec));
    for (index, content) in others.chain([gzip(VCD.as_bytes()), gzip(FSTS[0])]).enumerate() {
        let other = with_file(&netlist, content, |_| ()).unwrap_or_else(|e| panic!("{index}: {e}"));
        assert_eq!(other.gates, plain.gates, "{index}");
        assert_eq!(other.settings.workload.unwrap().trace.as_ref(), Some(trace), "{index}");
    }
}

#[test]
fn a_truncated_file_is_refused_wherever_that_can_be_told() {
    let (counter, small) = (counter(), read("small.v", SMALL));
    let packed = gzip(VCD.as_bytes());
    for (netlist, whole) in FSTS
        .into_iter()
        .chain([&packed[..]])
        .map(|bytes| (&counter, bytes))
        .chain([(&small, SAIF.trim().as_bytes())])
    {
        for length in (4..whole.len()).step_by(19) {
            let error = with_file(netlist, &whole[..length], |_| ()).unwrap_err();
            assert!(error.to_string().contains("truncated"), "{length}: {error}");
        }
    }
    // A VCD has no mark at its end, so one that is cut after a line is a shorter trace.
    for length in (1..VCD.len()).step_by(37).filter(|&length| !VCD[..length].ends_with('\n')) {
        match with_file(&counter, &VCD[..length], |_| ()) {
            Ok(analysis) => assert!(warns(&analysis, "may be truncated"), "{length}"),
            Err(error) => assert!(error.to_string().contains("truncated"), "{length}: {error}"),
        }
    }
    let error = with_file(&counter, VCD.to_owned() + "\0\0\0", |_| ()).unwrap_err();
    assert!(error.cause().contains("truncated"), "{error}");
    let cut = VCD.rfind("\nb").unwrap() + 3;
    let error = with_file(&counter, &VCD[..cut], |_| ()).unwrap_err();
    assert_eq!(error.location().unwrap().line, VCD[..cut].lines().count());
}

#[test]
fn a_fault_in_a_vcd_is_placed() {
    let lines = VCD.lines().count();
    for (tail, cause) in [
        ("#3\n", "time goes back"),
        ("1???\n", "a declared code"),
        ("hello world\n", "a declared code"),
        ("b12 !\n", "a value change"),
        ("$dumpall\n", "truncated"),
    ] {
        let error = with_file(&counter(), VCD.to_owned() + tail, |_| ()).unwrap_err();
        assert!(error.cause().contains(cause), "{error}");
        assert_eq!(error.location().unwrap().line, lines + 1, "{error}");
    }
}

#[test]
fn no_damage_makes_a_reader_panic() {
    let (counter, small) = (counter(), read("small.v", SMALL));
    let files = FSTS.into_iter().chain([&VCD.as_bytes()[..1200]]).map(|bytes| (&counter, bytes));
    let mut refused = 0;
    for (netlist, whole) in files.chain([(&small, SAIF.as_bytes())]) {
        for (at, byte) in
            (1..whole.len()).step_by(13).zip([0xff, 0, 0x80, b'(', 1, b'$'].into_iter().cycle())
        {
            let mut damaged = whole.to_vec();
            damaged[at] = byte;
            let error = with_file(netlist, damaged, |settings| settings.vectors = Some(64)).err();
            refused += usize::from(error.is_some_and(|error| !error.to_string().is_empty()));
        }
    }
    assert!(refused > 100, "{refused}");
}

#[test]
fn a_garbled_name_is_refused_with_its_line() {
    let vcd = b"$scope module tb $end\n$var wire 1 ! a\xe9 $end\n$enddefinitions $end\n";
    let saif = b"(SAIFILE (INSTANCE tb\n(NET (a\xe9 (T0 1) (T1 1)))))\n";
    for content in [&vcd[..], saif] {
        let error = with_file(&counter(), content, |_| ()).unwrap_err();
        assert!(error.cause().contains("not UTF-8"), "{error}");
        assert_eq!(error.location().unwrap().line, 2);
    }
}
