//! `behaviour` runs each kind of memory beside a plain array, `images` loads files, and `refusals`
//! has the errors of designs and descriptions.

mod behaviour;
mod images;
mod refusals;

use super::{Attached, Macros, attach};
use crate::{Netlist, ReadOptions, Result, Workload};

const OPEN_RAM: &str = "input clk0, input csb0, input web0, input [3:0] wmask0, \
    input [3:0] addr0, input [31:0] din0, output [31:0] dout0";

/// A design that is one instance `ram` of a stub with `ports`, each on a port of its own name
/// unless `changes` connects it otherwise.
fn design(cell: &str, ports: &str, changes: &[(&str, &str)]) -> Netlist {
    let connection = |port: &str| {
        let name = port.rsplit(' ').next().unwrap();
        let net = changes.iter().find(|change| change.0 == name).map_or(name, |change| change.1);
        format!(".{name}({net})")
    };
    let connections = ports.split(',').map(connection).collect::<Vec<_>>().join(", ");
    let outer = ports.replace("[0:7]", "[7:0]");
    read(&format!(
        "(* blackbox *) module {cell} ({ports}); endmodule
         module top ({outer}); {cell} ram ({connections}); endmodule"
    ))
}

fn read(verilog: &str) -> Netlist {
    crate::read_str("top.v", verilog, &ReadOptions::default()).unwrap()
}

fn described<'a>(netlist: &'a Netlist, toml: &str) -> Result<Attached<'a>> {
    let macros = Macros::from_toml("ionsight.toml", toml)?;
    attach(netlist, &Workload { macros, ..Workload::default() })
}

fn plain(netlist: &Netlist) -> Result<Attached<'_>> {
    attach(netlist, &Workload::default())
}

/// Asserts that there is an error, and that it has each of `parts`.
#[track_caller]
fn assert_refused<T>(result: Result<T>, parts: &[&str]) {
    let text = result.err().expect("it is refused").to_string();
    assert!(parts.iter().all(|part| text.contains(part)), "{parts:?} in {text}");
}
