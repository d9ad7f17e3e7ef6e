//! The one-line findings of the checks against a limit.

use std::fmt;

use super::comparison::words::check_line;
use crate::base::units::significant;
use crate::base::wording::printable;
use crate::compare::LimitCheck;
use crate::compare::result::{CampaignComparison, Comparison, Outcome};
use crate::{Opt, message};

/// One line that starts with the outcome, such as `failed: fit.total is 60, above the limit of 50`.
impl fmt::Display for LimitCheck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = match self.interval.map(|ends| ends.map(|end| significant(end, 6))) {
            Some([low, high]) => {
                format!("{} (95% interval {low} to {high})", significant(self.value, 6))
            }
            None => significant(self.value, 10),
        };
        let (field, most) = (&self.field, significant(self.most, 10));
        match self.outcome {
            Outcome::Passed => {
                return write!(f, "passed: {field} is {value}, within the limit of {most}");
            }
            Outcome::Failed => write!(f, "failed: {field} is {value}, above the limit of {most}")?,
            _ if self.value > self.most => {
                let why = "if the unknown outcomes are failures";
                return write!(f, "undecided: {field} is {value}, above the limit of {most} {why}");
            }
            _ => write!(f, "undecided: {field} is {value}, and may be above {most}")?,
        }
        if self.interval.map_or(self.value, |[low, _]| low) <= self.most {
            let advice = message!["; a finer ", Opt::Precision, " or more ", self.size];
            write!(f, "{} would tell for sure", advice.stored())?;
        }
        Ok(())
    }
}

impl Comparison {
    /// The finding of the check as one line that starts with its outcome, if a limit was given.
    pub fn check_line(&self) -> Option<String> {
        check_line(&self.into(), &printable)
    }
}

impl CampaignComparison {
    /// The finding of the check as one line that starts with its outcome, if a limit was given.
    pub fn check_line(&self) -> Option<String> {
        check_line(&self.into(), &printable)
    }
}
