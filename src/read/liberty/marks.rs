//! The attributes by which a library marks its pads and the pins of its scan chains.

use super::pins::Pins;
use super::syntax::{Group, entries};
use crate::netlist::library::ScanPin;

/// Whether the cell says that it is a pad, or any of its pins does.
pub fn is_pad(cell: &Group) -> bool {
    let marks_pin = |pin: Group| pin.is_true("is_pad") || pins(&pin).any(|p| p.is_true("is_pad"));
    cell.is_true("pad_cell")
        || cell.is_true("auxiliary_pad_cell")
        || cell.text("pad_type").is_some()
        || pins(cell).any(marks_pin)
}

fn pins<'a>(group: &Group<'a>) -> impl Iterator<Item = Group<'a>> {
    let statements = ["pin", "bus", "bundle"].into_iter().flat_map(|kind| group.groups(kind));
    statements.filter_map(|statement| statement.group().ok())
}

/// What `pin` does in a scan test, by its own attributes or by those in the cell's `test_cell`.
pub fn scan_pin(cell: &Group, pins: &Pins, pin: usize) -> Option<ScanPin> {
    let in_test_cell = || {
        let test = cell.groups("test_cell").next()?.group().ok()?;
        let is_this = |name| pins.find(name).is_some_and(|found| found.contains(&pin));
        let mut described = test.groups("pin");
        let found = described.find(|it| it.values.iter().flat_map(|v| entries(v)).any(is_this))?;
        found.group().ok()?.text("signal_type")
    };
    if pins.groups(pin).any(|group| group.is_true("clock_gate_test_pin")) {
        return Some(ScanPin::Enable);
    }
    let marks = [pins.text(pin, "nextstate_type"), pins.text(pin, "signal_type"), in_test_cell()];
    marks.into_iter().flatten().find_map(|mark| {
        match mark.trim_start_matches("test_").trim_end_matches("_inverted") {
            "scan_enable" => Some(ScanPin::Enable),
            "scan_in" => Some(ScanPin::Data),
            _ => None,
        }
    })
}
