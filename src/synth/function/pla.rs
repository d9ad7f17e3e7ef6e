//! The function of a PLA file, with the don't-cares that its type gives it.

use super::Specification;
use super::frame::Frame;
use crate::Netlist;
use crate::logic::cover::PartialFunction;
use crate::read::Covers;
use crate::verify::dont_care_netlist;

impl Specification {
    /// The function of a table, whose on-set is the circuit `netlist`.
    ///
    /// A state that is listed both as on and as a don't-care is free, as it is for Espresso. The
    /// covers keep it on, which also satisfies the tools that read only the on-set.
    pub(super) fn from_table(netlist: Netlist, table: Covers) -> Self {
        let frame = Frame::of_ports(netlist);
        let function = match &table.off {
            Some(off) => PartialFunction::with_off_set(&table.on, off),
            None => PartialFunction::with_dont_cares(&table.on, &table.dont_care),
        };
        let dont_care = dont_care_netlist(&frame.original, &table);
        Self { dont_care, function, ..Self::complete(frame, table.on) }
    }
}
