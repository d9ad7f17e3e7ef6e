//! Outputs that can float, two-way pins and buses, in every command. The values are by hand.

mod common;

use std::fs;

use serde_json::Value;
use tempfile::TempDir;

const LIBRARY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/harden/kit.lib");

/// A folder of designs, each a module with the inputs `a`, `b` and `e` and the given other ports.
struct Designs(TempDir);

impl Designs {
    fn new(ports: &str, bodies: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, body) in bodies {
            let text = format!("module m(input a, b, e, {ports});\n{body}\nendmodule\n");
            fs::write(folder.path().join(name), text).unwrap();
        }
        Self(folder)
    }

    /// The exit code and all the output of a command, which is given the library.
    fn run(&self, command: &str) -> (i32, String) {
        let mut ionsight = common::ionsight();
        ionsight.current_dir(&self.0).args(command.split(' ')).args(["--liberty", LIBRARY]);
        let output = ionsight.output().unwrap();
        let text = if output.stdout.is_empty() { output.stderr } else { output.stdout };
        (output.status.code().unwrap(), String::from_utf8(text).unwrap())
    }

    #[track_caller]
    fn expect(&self, code: i32, command: &str) -> String {
        let (found, text) = self.run(command);
        assert_eq!(found, code, "{command}\n{text}");
        text
    }

    #[track_caller]
    fn json(&self, code: i32, command: &str) -> Value {
        serde_json::from_str(&self.expect(code, &format!("{command} --format json"))).unwrap()
    }

    /// One figure of the gate or output `name`.
    #[track_caller]
    fn figure(&self, flags: &str, list: &str, name: &str, figure: &str) -> f64 {
        let result = self.json(0, &format!("analyze {flags}"));
        let mut rows = result[list].as_array().unwrap().iter();
        common::number(&rows.find(|row| row["net"] == name || row["name"] == name).unwrap()[figure])
    }
}

/// One driver of `y`, with the data `d` and the enable `on`, in each of its spellings.
const DRIVERS: [&str; 7] = [
    "assign y = on ? d : 1'bz;",
    "assign y = !on ? 1'bz : d;",
    "bufif1 (y, d, on);",
    "notif0 (y, ~d, ~on);",
    "\\$_TBUF_ u (.A(d), .E(on), .Y(y));",
    "TBUF u (.A(d), .E(on), .Y(y));",
    "bufif1 (y, 1'b1, on & d); bufif1 (y, 1'b0, on & ~d);",
];

#[test]
fn the_enable_is_observed_and_the_data_only_while_it_is_on() {
    for driver in DRIVERS {
        let body = format!("wire d, on; or (d, a, b); buf (on, e); {driver}");
        let designs = Designs::new("output y", &[("m.v", &body)]);
        let observed = |flags, net| designs.figure(flags, "gates", net, "observed");
        assert_eq!(observed("m.v --strike both", "on"), 1.0, "{driver}");
        assert_eq!(observed("m.v --strike both", "d"), 0.5, "{driver}");
        assert_eq!(observed("m.v --strike both --hold e=0", "d"), 0.0, "{driver}");
        let report = designs.json(1, "check m.v --hold e=0");
        let points = report["points"].as_array().unwrap();
        let is_listed = |net: &str| points.iter().any(|point| point["net"] == net);
        assert!(is_listed("on") && !is_listed("d"), "{driver}");
    }
}

#[test]
fn the_spellings_of_a_driver_are_equal_and_unlike_a_plain_gate() {
    for driver in DRIVERS {
        let body = format!("wire d = a, on = e; {driver}");
        let others = [
            ("same.v", "bufif1 (y, a, e);"),
            ("plain.v", "and (y, a, e);"),
            ("wider.v", "bufif1 (y, a & e, e | b);"),
            ("pulled.v", "bufif1 (y, a, e); pulldown (y);"),
        ];
        let designs = Designs::new("output y", &[&[("m.v", &*body)], &others[..]].concat());
        designs.expect(0, "verify m.v same.v");
        for (other, _) in &others[1..] {
            let report = designs.json(1, &format!("verify m.v {other}"));
            assert_eq!(report["counterexample"]["differences"][0]["kind"], "output enable");
        }
    }
}

#[test]
fn a_released_inout_is_read_from_outside() {
    let body =
        "bufif1 (io[1], a, e); assign io[0] = 1'bz; and (y, io[1], io[0]); assign z = io[1];";
    let designs = Designs::new("inout [1:0] io, output y, z", &[("m.v", body)]);
    let p_one = |flags, name| designs.figure(flags, "outputs", name, "p_one");
    assert_eq!(p_one("m.v --hold a=1", "z"), 0.75);
    assert_eq!(p_one("m.v --hold a=1", "y"), 0.375);
    assert_eq!(p_one("m.v --hold a=0 --hold io=1", "y"), 0.5);
    assert_eq!(p_one("m.v --hold e=0 --probability io[1]=0.25", "z"), 0.25);
}

#[test]
fn an_inout_that_is_only_read_differs_from_one_that_is_driven() {
    let bodies = [
        ("read.v", "buf (y, io);"),
        ("off.v", "buf (y, io); bufif1 (io, a, 1'b0);"),
        ("driven.v", "buf (y, io); bufif1 (io, a, e);"),
        ("deaf.v", "and (y, a, e); bufif1 (io, a, e);"),
    ];
    let designs = Designs::new("inout io, output y", &bodies);
    designs.expect(0, "verify read.v off.v");
    designs.expect(1, "verify driven.v read.v");
    designs.expect(1, "verify driven.v deaf.v");
}

#[test]
fn a_bus_that_floats_or_is_fought_over_has_no_known_value() {
    let bus = |first, second| {
        format!("wire n; bufif1 (n, a, {first}); bufif1 (n, b, {second}); buf (y, n);")
    };
    let bodies = [
        ("one_hot.v", &*bus("e", "~e")),
        ("mux.v", "assign y = e ? a : b;"),
        ("floats.v", &bus("e", "1'b0")),
        ("and.v", "and (y, a, e);"),
        ("pulled.v", "tri1 n; bufif1 (n, a, e); buf (y, n);"),
        ("high.v", "assign y = a | ~e;"),
        ("fights.v", &bus("1'b1", "1'b1")),
        ("or.v", "or (y, a, b);"),
        ("drain.v", "wire n, on; and (on, a, e); bufif1 (n, 1'b0, on); buf (y, n);"),
    ];
    let designs = Designs::new("output y", &bodies);
    designs.expect(0, "verify one_hot.v mux.v");
    designs.expect(0, "verify pulled.v high.v");
    designs.expect(0, "verify floats.v floats.v");
    designs.expect(1, "verify floats.v and.v");
    designs.expect(1, "verify or.v fights.v");
    assert_eq!(designs.figure("floats.v --hold e=0", "outputs", "y", "p_one"), 0.5);
    assert_eq!(designs.figure("drain.v --strike both", "gates", "on", "observed"), 0.5);
}

#[test]
fn a_black_box_sees_whether_its_pin_is_driven() {
    let bodies = [
        ("on.v", "wire n; bufif1 (n, 1'b0, e); ram u (.io(n), .q(y));"),
        ("off.v", "wire n; bufif0 (n, 1'b0, e); ram u (.io(n), .q(y));"),
    ];
    let designs = Designs::new("output y", &bodies);
    designs.expect(0, "verify on.v on.v --black-box ram");
    designs.expect(1, "verify on.v off.v --black-box ram");
}

#[test]
fn convert_keeps_each_driver_or_refuses() {
    let body = "wire n; TBUF t (.A(a), .E(e), .Y(n)); notif0 (n, b, a); xor (y, n, io[2], io[0]);
        assign io[2] = a & e ? a ^ b : 1'bz; and (io[1], a, b); assign z = 1'bz;
        bufif1 (io[2], 1'b0, b);";
    let pulled = format!("{body} pullup (n);");
    let ports = "inout [2:0] io, output y, z";
    let designs = Designs::new(ports, &[("m.v", body), ("pulled.v", &pulled)]);
    for (source, file) in [("m.v", "out.blif"), ("pulled.v", "out.v"), ("m.v", "out.v")] {
        for flags in [" --cut n", ""] {
            designs.expect(0, &format!("convert {source} -o {file}{flags}"));
            designs.expect(0, &format!("verify {source} {file}{flags}"));
        }
    }
    let text = fs::read_to_string(designs.0.path().join("out.v")).unwrap();
    assert!(text.contains("inout [2:0] io;"), "{text}");
    assert!(designs.expect(2, "convert m.v -o out.bench").contains("tri-state"));
    assert!(designs.expect(2, "convert pulled.v -o out.blif").contains("pull-up"));
}

#[test]
fn harden_and_synth_keep_the_drivers() {
    let body = "assign y = a & e | b & e ? 1'b0 : 1'bz; bufif0 (io, a ^ b, e);";
    let reads = format!("{body} not (z, io);");
    let bodies = [("m.v", &*format!("{body} assign z = 1'bz;")), ("reads.v", &reads)];
    let designs = Designs::new("inout io, output y, z", &bodies);
    for (command, source) in
        [("synth", "m.v"), ("harden --effort 0.02", "m.v"), ("harden --effort 0.02", "reads.v")]
    {
        designs.expect(0, &format!("{command} {source} -o out.v"));
        designs.expect(0, &format!("verify {source} out.v"));
    }
    assert!(designs.expect(2, "synth reads.v -o out.v").contains("--cut io"));
}

#[test]
fn a_trace_gives_an_inout_its_value_and_keeps_the_idle_cycles() {
    let designs = Designs::new("inout io, output y", &[("m.v", "bufif1 (io, a, e); buf (y, io);")]);
    // The design drives 0, the outside drives 1, nobody drives, and the outside drives 0.
    let trace = "$scope module m $end $var wire 1 a a $end $var wire 1 b b $end \
        $var wire 1 e e $end $var wire 1 i io $end $upscope $end $enddefinitions $end\n\
        #0\n0a\n0b\n1e\n0i\n#1\n0e\n1i\n#2\n1b\nzi\n#3\n0i\n#4\n";
    fs::write(designs.0.path().join("t.vcd"), trace).unwrap();
    assert_eq!(designs.figure("m.v --vcd t.vcd", "outputs", "y", "p_one"), 0.5);
    let warnings = designs.json(0, "analyze m.v --vcd t.vcd")["warnings"].to_string();
    assert!(!warnings.contains("differ"), "{warnings}");
}

#[test]
fn a_buffer_after_a_tri_state_net_still_drives_its_output_in_blif() {
    let designs = Designs::new("output y", &[("a.v", "bufif1 (n, a, e); buf (y, n);")]);
    designs.expect(0, "convert a.v -o a.blif");
    designs.expect(0, "verify a.v a.blif");
}
