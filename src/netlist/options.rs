//! The choices with which a netlist is read, which it keeps so that it can be read again.

use std::path::PathBuf;

use crate::{Mention, Message, Opt};

/// Choices about a design that its files leave open. A name that matches nothing is an error.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The module to read as the design.
    pub top: Option<String>,
    /// Nets or buses that become sources, while their drivers become observation points.
    pub cut: Vec<String>,
    /// Input ports that a cell also drives, each with the side that wins.
    pub drivers: Vec<(String, Driver)>,
    /// Modules or cells whose outputs are sources and whose inputs are observation points.
    pub black_boxes: Vec<String>,
    /// The Liberty files that define the design's cells, gzipped or not.
    pub liberty: Vec<PathBuf>,
    /// Also keep the modules as they are written, which [`harden`](crate::harden) needs.
    pub editable: bool,
}

impl ReadOptions {
    /// The options that change the circuit, as results and shards store them: sorted flags, whose
    /// values are not quoted.
    pub(crate) fn as_flags(&self) -> Vec<String> {
        let flag = |option: Opt, value: &str| format!("{} {value}", Message::bare(option).stored());
        let drivers = self.drivers.iter().map(|(net, side)| flag(Opt::Driver, &side.value(net)));
        let cuts = self.cut.iter().map(|net| flag(Opt::Cut, net));
        let black_boxes = self.black_boxes.iter().map(|cell| flag(Opt::BlackBox, cell));
        let mut flags: Vec<String> = drivers.chain(cuts).chain(black_boxes).collect();
        flags.sort();
        flags
    }
}

/// What gives its value to an input port that a cell also drives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Driver {
    /// The port; the cell drives nothing.
    Port,
    /// The cell; nothing reads the port.
    Cell,
}

impl Driver {
    /// This choice for `net` as a user types it, such as `bus=port`.
    pub(crate) fn value(self, net: &str) -> String {
        format!("{net}={}", if self == Self::Port { "port" } else { "cell" })
    }

    pub(crate) fn mention(self, net: &str) -> Mention {
        Opt::Driver.with(self.value(net))
    }
}
