//! Finds the scan enable pins of flip-flops and clock gates, and the level at which each is active.

use rustc_hash::FxHashMap;

use crate::netlist::library::ScanPin;
use crate::netlist::{Direction, NameId, Netlist, NodeId, Register, Terminal};
use crate::sim::Held;

/// The usual names of scan enables that are active at 1, for cells that do not mark theirs.
const ENABLES: [&str; 8] =
    ["SE", "SCE", "SSE", "TE", "SCAN_EN", "SCAN_ENABLE", "TEST_SE", "TEST_EN"];
/// The usual names of scan data pins.
const DATA: [&str; 6] = ["SI", "SD", "SCD", "SDI", "TI", "SCAN_IN"];

/// The scan pins of one cell, by their places among its terminals.
#[derive(Clone, Copy)]
struct Scan {
    enable: usize,
    data: Option<usize>,
    active: bool,
}

/// The nets on scan enable pins, each with its active level.
pub fn enable_pins(netlist: &Netlist) -> Held {
    let mut cells = FxHashMap::<_, Option<Scan>>::default();
    let pin = |register: &Register| {
        let instance = netlist.node(register.state).instance?;
        let (cell, pins) =
            (netlist.instance(register.state)?.cell?, netlist.terminals_of(instance));
        let scan = cells.entry((cell, pins.len()));
        let scan = (*scan.or_insert_with(|| scan_of(netlist, cell, pins, register)))?;
        // Synthesis may use a scan flip-flop as one with an enable, which shifts its own value in.
        let data = scan.data.and_then(|data| pins[data].node);
        let recirculates =
            data.is_some_and(|net| netlist.behind_inverters(net).0 == register.state);
        (!recirculates).then_some((pins[scan.enable].node?, scan.active))
    };
    netlist.registers.iter().filter_map(pin).collect()
}

fn scan_of(netlist: &Netlist, cell: NameId, pins: &[Terminal], bit: &Register) -> Option<Scan> {
    let cell = netlist.library.as_ref().and_then(|cells| cells.cell(&netlist.names[cell]).ok());
    let names: Vec<String> = pins.iter().map(|pin| netlist.pin_name(pin)).collect();
    let marked = |role| {
        let pin = cell.as_ref()?.pins.iter().find(|pin| pin.scan == Some(role))?;
        names.iter().position(|name| *name == pin.name)
    };
    let is_among =
        |usual: &[&str], name: &str| usual.iter().any(|it| it.eq_ignore_ascii_case(name));
    let is_low = |name: &str| {
        let stem = name.strip_suffix(['N', 'B', 'n', 'b']).map(|stem| stem.trim_end_matches('_'));
        stem.is_some_and(|stem| is_among(&ENABLES, stem))
    };
    let is_input = |at: &usize| pins[*at].direction == Some(Direction::Input);
    let inputs = || (0..pins.len()).filter(is_input);
    let named = || inputs().find(|&at| is_among(&ENABLES, &names[at]) || is_low(&names[at]));
    let enable = marked(ScanPin::Enable).or_else(named)?;
    let data = marked(ScanPin::Data).or_else(|| inputs().find(|&at| is_among(&DATA, &names[at])));

    // At its active level the enable leaves the next value to the scan input alone.
    let decides = |level| {
        [false, true].into_iter().all(|value| {
            let given = [(Some(enable), level), (data, value)].into_iter();
            let given = given.filter_map(|(pin, level)| Some((pins[pin?].node?, level)));
            value_within(netlist, bit, bit.next, &given.collect()).is_some()
        })
    };
    let active = match [false, true].map(decides) {
        [low, high] if low != high => high,
        _ => !is_low(&names[enable]),
    };
    Some(Scan { enable, data, active })
}

/// The value of `node`, if it follows from the `given` nets by the logic inside the cell of `bit`.
fn value_within(netlist: &Netlist, bit: &Register, node: NodeId, given: &Held) -> Option<bool> {
    let is_inside = netlist.node(node).instance == netlist.node(bit.state).instance;
    given.get(&node).copied().or_else(|| {
        let function = netlist.function(node).filter(|_| is_inside)?;
        let inputs = netlist.inputs_of(node).map(|input| value_within(netlist, bit, input, given));
        function.evaluate_partial(&inputs.collect::<Vec<_>>())
    })
}
