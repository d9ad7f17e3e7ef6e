//! The proof of equivalence without which `harden` and `synth` write no netlist.

use super::{Outcome, VerifyOptions, prove_equivalent};
use crate::{Error, ErrorKind, Message, Monitor, Netlist, Result};

const REPORT_IT: &str =
    "this is a fault in ionsight: please report it, with the input and the command";

/// What the error of a failed proof calls the two netlists, and its remedy if the proof is undecided.
pub struct RequiredProof {
    pub built: &'static str,
    pub reference: &'static str,
    pub remedy: Message,
}

impl RequiredProof {
    /// Proves that `netlist` equals `given`, except where `dont_care` is 1.
    pub fn require(
        &self,
        given: &Netlist,
        dont_care: Option<&Netlist>,
        netlist: &Netlist,
        monitor: &Monitor,
    ) -> Result<()> {
        let options = VerifyOptions { monitor: monitor.quiet(), ..Default::default() };
        let proof = prove_equivalent([given, netlist], [dont_care, None], &options)?;
        let (kind, problem, remedy) = match proof.outcome {
            Outcome::Proved => return Ok(()),
            Outcome::Refuted { .. } => (ErrorKind::Internal, "differs from", REPORT_IT.into()),
            Outcome::Undecided { .. } => {
                (ErrorKind::Limit, "could not be proved equal to", self.remedy.clone())
            }
        };
        let Self { built, reference, .. } = self;
        let cause = format!("the {built} {problem} the {reference}, so nothing is written");
        Err(Error::new(kind, cause, remedy))
    }
}
