//! Triple modular redundancy with periodic recovery (Maksimenko and Melekhin).
//!
//! A node has three copies and a voter for each. It fails if two copies are upset between one
//! recovery and the next.

use super::numeric::{self, Longest, failure, positive, two_or_more, zero_or_positive};
use super::system::period_warning;
use crate::Result;
use crate::base::units::significant;

/// The approximation is meant for fewer upsets of a copy in a period than this.
const APPROXIMATION_LIMIT: f64 = 1e-3;

/// A triplicated part of a design.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TmrNode {
    /// Its name in reports and errors.
    pub name: String,
    /// The upset rate of one copy.
    pub rate_per_h: f64,
    /// The upset rate of one copy's voter.
    pub voter_rate_per_h: f64,
    /// Its own recovery period, in place of the network's.
    pub recovery_h: Option<f64>,
    /// How many such nodes there are.
    pub count: u64,
}

impl TmrNode {
    /// One node with perfect voters.
    pub fn new(name: impl Into<String>, rate_per_h: f64) -> Self {
        Self { name: name.into(), rate_per_h, voter_rate_per_h: 0.0, recovery_h: None, count: 1 }
    }

    /// The same logic, cut into `parts` equal nodes that each have such voters.
    pub fn split(&self, parts: u64) -> Self {
        let (rate_per_h, count) =
            (self.rate_per_h / parts as f64, self.count.saturating_mul(parts));
        Self { rate_per_h, count, ..self.clone() }
    }

    /// The same node with voters that are upset at this rate.
    pub(crate) fn with_voters(&self, voter_rate_per_h: f64) -> Self {
        Self { voter_rate_per_h, ..self.clone() }
    }

    /// The number of parts to [`split`](Self::split) it into, at which it fails least while
    /// upsets are rare. With perfect or nearly perfect voters, there is no best number.
    pub fn best_split(&self) -> Option<u64> {
        let ideal = Some(self.rate_per_h / self.voter_rate_per_h).filter(|&n| n < numeric::MOST)?;
        let below = ideal.floor();
        // n (Λ/n + λv)² is the same at n and n + 1 where (Λ/λv)² = n (n + 1).
        let is_above_better = ideal * ideal > below * (below + 1.0);
        Some((below as u64 + u64::from(is_above_better)).max(1))
    }
}

/// A network of nodes that fails when any of them does.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tmr {
    /// The triplicated parts.
    pub nodes: Vec<TmrNode>,
    /// The recovery period of the nodes that have none of their own. Without one they never
    /// recover.
    pub recovery_h: Option<f64>,
    /// The upset rate of what is not triplicated, such as a final voter or a shared clock tree.
    pub unprotected_rate_per_h: f64,
    /// The upset rate of the clock and reset trees of one copy, if each has its own. A glitch there
    /// may upset any node of its copy, so it counts in every node, which errs on the safe side.
    pub control_rate_per_h: f64,
}

/// What a [`Tmr`] network does over a mission.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TmrFigures {
    /// The failure probability of the whole network, by the exact formula.
    pub failure_probability: f64,
    /// The same by the rate Σ 3 λ² t_R.
    pub approximation: f64,
    /// The probability of no failure.
    pub reliability: f64,
    /// The constant failure rate that gives the same probability.
    pub rate_per_h: f64,
    /// Each node's part of that rate, in the order of the nodes.
    pub node_rates_per_h: Vec<f64>,
    /// The rate of the design with one copy of each node and no voters.
    pub plain_rate_per_h: f64,
    /// The failure probability of that design.
    pub plain_failure_probability: f64,
    /// The failure probability if no node ever recovers.
    pub failure_probability_without_recovery: f64,
    /// Why the approximation does not hold, if it does not.
    pub approximation_warning: Option<String>,
    /// Where the model is outside its range.
    pub warnings: Vec<String>,
}

impl TmrFigures {
    /// By what factor the failure rate falls, unless nothing fails.
    pub(crate) fn gain(&self) -> Option<f64> {
        Some(self.plain_rate_per_h / self.rate_per_h).filter(|gain| gain.is_finite())
    }
}

impl Tmr {
    /// A network with no unprotected parts.
    pub fn new(nodes: Vec<TmrNode>, recovery_h: Option<f64>) -> Self {
        Self { nodes, recovery_h, unprotected_rate_per_h: 0.0, control_rate_per_h: 0.0 }
    }

    /// The figures for a mission. A period that outlasts the mission counts as no recovery.
    pub fn over(&self, mission_h: f64) -> Result<TmrFigures> {
        self.check(mission_h)?;
        let period = |node: &TmrNode| period_of(node, self.recovery_h, mission_h);
        let probability = |rate| failure(rate * mission_h);
        let node_rate = |node: &TmrNode| self.failure_rate_per_h(node, period(node));
        let rate_per_h = self.total(node_rate);
        let without_recovery = self.total(|node| self.failure_rate_per_h(node, mission_h));
        let plain_rate_per_h =
            self.total(|node| node.count as f64 * node.rate_per_h) + self.control_rate_per_h;
        let approximate = self.total(|node| {
            3.0 * node.count as f64 * self.copy_rate_per_h(node).powi(2) * period(node)
        });
        let periods = self.nodes.iter().filter_map(|node| node.recovery_h.or(self.recovery_h));
        let mut warnings =
            Vec::from_iter(periods.reduce(f64::max).and_then(|t| period_warning(t, mission_h)));
        if rate_per_h > plain_rate_per_h {
            warnings.push("with TMR this design fails more often than without".to_owned());
        }
        Ok(TmrFigures {
            failure_probability: probability(rate_per_h),
            approximation: probability(approximate),
            reliability: (-rate_per_h * mission_h).exp(),
            rate_per_h,
            node_rates_per_h: self.nodes.iter().map(node_rate).collect(),
            plain_rate_per_h,
            plain_failure_probability: probability(plain_rate_per_h),
            failure_probability_without_recovery: probability(without_recovery),
            approximation_warning: self.approximation_warning(mission_h),
            warnings,
        })
    }

    /// The longest [`recovery_h`](Self::recovery_h) at which the mission fails with a probability
    /// of at most `target`. Nodes with a period of their own keep it.
    pub fn longest_recovery(&self, mission_h: f64, target: f64) -> Result<Longest> {
        self.check(mission_h)?;
        numeric::fraction("target", target)?;
        Ok(Longest::search(mission_h, |recovery_h| {
            let period = |node: &TmrNode| period_of(node, Some(recovery_h), mission_h);
            failure(self.total(|node| self.failure_rate_per_h(node, period(node))) * mission_h)
                <= target
        }))
    }

    /// The same logic as the best number of equal nodes with such voters, if there is one.
    pub(crate) fn best_split(&self, voter_rate_per_h: f64) -> Option<(u64, Self)> {
        let rate_per_h = self.nodes.iter().map(|node| node.rate_per_h * node.count as f64).sum();
        let whole = TmrNode::new("node", rate_per_h);
        // A glitch of the control counts in every node, as an upset of its voter does.
        let count = whole.with_voters(voter_rate_per_h + self.control_rate_per_h).best_split()?;
        let nodes = vec![whole.with_voters(voter_rate_per_h).split(count)];
        Some((count, Self { nodes, ..self.clone() }))
    }

    fn copy_rate_per_h(&self, node: &TmrNode) -> f64 {
        node.rate_per_h + node.voter_rate_per_h + self.control_rate_per_h
    }

    /// The failure rate of all `count` of a node.
    fn failure_rate_per_h(&self, node: &TmrNode, period_h: f64) -> f64 {
        node.count as f64 * two_or_more(3.0, self.copy_rate_per_h(node) * period_h) / period_h
    }

    fn total(&self, rate: impl Fn(&TmrNode) -> f64) -> f64 {
        self.nodes.iter().map(rate).fold(self.unprotected_rate_per_h, |sum, rate| sum + rate)
    }

    fn check(&self, mission_h: f64) -> Result<()> {
        positive("mission", mission_h)?;
        zero_or_positive("unprotected rate", self.unprotected_rate_per_h)?;
        zero_or_positive("control rate", self.control_rate_per_h)?;
        self.recovery_h.map(|period| positive("recovery period", period)).transpose()?;
        for node in &self.nodes {
            let of_node = |what| format!("{what} of `{}`", node.name);
            zero_or_positive(&of_node("rate"), node.rate_per_h)?;
            zero_or_positive(&of_node("voter rate"), node.voter_rate_per_h)?;
            positive(&of_node("count"), node.count as f64)?;
            node.recovery_h
                .map(|period| positive(&of_node("recovery period"), period))
                .transpose()?;
        }
        Ok(())
    }

    fn approximation_warning(&self, mission_h: f64) -> Option<String> {
        let upsets = |node: &TmrNode| {
            self.copy_rate_per_h(node) * period_of(node, self.recovery_h, mission_h)
        };
        let most = self.nodes.iter().map(upsets).fold(0.0, f64::max);
        (most >= APPROXIMATION_LIMIT).then(|| {
            format!(
                "a copy expects {} upsets between recoveries; the approximation is meant for \
                 fewer than {APPROXIMATION_LIMIT}, and only the exact figure holds",
                significant(most, 3)
            )
        })
    }
}

fn period_of(node: &TmrNode, common_h: Option<f64>, mission_h: f64) -> f64 {
    node.recovery_h.or(common_h).map_or(mission_h, |period| period.min(mission_h))
}
