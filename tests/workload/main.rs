//! Workloads and `explain`, against values worked by hand and against plain sums over states.

#[path = "../common/mod.rs"]
mod common;
mod explain;
mod files;
mod flags;
mod golden;
mod names;
mod replay;

use common::json;
use ionsight::{Analysis, Error, Netlist, Settings};

/// `y = (a | q) & b`, and `q` takes `a ^ y`.
const SMALL: &str = "module small (input clk, a, b, output y);\n  wire t, d, q;\n  or (t, a, q);\n  \
    and (y, t, b);\n  xor (d, a, y);\n  \\$_DFF_P_ r (.C(clk), .D(d), .Q(q));\nendmodule\n";

fn read(name: &str, text: &str) -> Netlist {
    ionsight::read_str(name, text, &Default::default()).unwrap_or_else(|error| panic!("{error}"))
}

fn attempt(netlist: &Netlist, change: impl FnOnce(&mut Settings)) -> Result<Analysis, Error> {
    let mut settings = Settings::default();
    change(&mut settings);
    ionsight::analyze(netlist, &settings)
}

/// Analyzes `netlist` with a file of this content, as SAIF if it starts like one.
fn with_file(
    netlist: &Netlist,
    content: impl AsRef<[u8]>,
    change: impl FnOnce(&mut Settings),
) -> Result<Analysis, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &content).unwrap();
    attempt(netlist, |settings| {
        let workload = &mut settings.workload;
        let is_saif = content.as_ref().starts_with(b"(");
        *if is_saif { &mut workload.saif } else { &mut workload.vcd } = Some(file.path().into());
        change(settings);
    })
}

fn observed(analysis: &Analysis, net: &str) -> f64 {
    analysis.gates.iter().find(|gate| gate.net == net).unwrap().observed
}

fn warns(analysis: &Analysis, text: &str) -> bool {
    analysis.warnings.iter().any(|warning| warning.contains(text))
}

/// `count[1]` takes the name of the port `high`, and the bit inside `u1` that of `count[0]`.
const NESTED: &str = r"module inner (input clk, i, output o);
  \$_DFF_P_ r (.C(clk), .D(i), .Q(o));
endmodule
module nested (input clk, a, output high, y, z);
  wire [1:0] count;
  wire both;
  inner u1 (.clk(clk), .i(a), .o(count[0]));
  \$_DFF_P_ second (.C(clk), .D(count[0]), .Q(count[1]));
  assign high = count[1];
  and (both, count[0], count[1]);
  assign y = both;
  and (z, both, a);
endmodule
";
