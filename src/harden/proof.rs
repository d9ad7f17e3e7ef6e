//! The proof without which no netlist that a search built is written.

use crate::verify::{self, Outcome};
use crate::{Error, ErrorKind, Netlist, Result};

/// What the error of a failed proof calls the two sides, and offers if it is undecided.
pub struct Proof {
    pub built: &'static str,
    pub reference: &'static str,
    pub remedy: &'static str,
}

impl Proof {
    /// Proves that `netlist` equals `given` wherever that has a value.
    pub fn require(
        &self,
        given: &Netlist,
        dont_care: Option<&Netlist>,
        netlist: &Netlist,
    ) -> Result<()> {
        let options = verify::Options { dont_cares: [dont_care, None], ..Default::default() };
        let (fault, remedy) = match verify::verify(given, netlist, &options)?.outcome {
            Outcome::Proved => return Ok(()),
            Outcome::Refuted { .. } => (
                "differs from",
                "this is a fault in ionsight: please report it, with the input and the command",
            ),
            Outcome::Undecided { .. } => ("could not be proved equal to", self.remedy),
        };
        let Self { built, reference, .. } = self;
        Err(Error::new(
            ErrorKind::Options,
            format!("the {built} {fault} the {reference}, so nothing is written"),
            remedy,
        ))
    }
}
