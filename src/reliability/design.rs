//! The rates of an analysis as the nodes of a network: one for each module.

use rustc_hash::FxHashMap;

use super::{Tmr, TmrNode};
use crate::result::{Analysis, Module, Rates};
use crate::{Error, ErrorKind, Opt, Result, message};

/// Which upsets fail the copy of a node in which they happen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Masking {
    /// Every upset of a register, and every transient that lasts to a clock edge.
    WorstCase,
    /// Only those that reached an observation point in the analysis or, over many cycles, ended as
    /// a failure or a latent error.
    Measured,
}

/// The upset rates of an analyzed design.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DesignRates {
    /// The logic and registers of the top and of each module, without the modules inside it.
    /// Either masking gives the same nodes, in the same order.
    pub nodes: Vec<TmrNode>,
    /// The clock and reset trees, which three copies usually share.
    pub control_rate_per_h: f64,
}

impl DesignRates {
    /// Refuses an analysis that has no rates.
    pub fn of(analysis: &Analysis, masking: Masking) -> Result<Self> {
        let rates = analysis.rate_per_h.as_ref().ok_or_else(|| {
            let cause = format!("the analysis of `{}` has no rates", analysis.design.name);
            let remedy = message![
                "run `ionsight analyze` again with a flux and an area, as in ",
                vec![Opt::Flux.with("13/cm2/h"), Opt::SensitiveArea.with("2um2")],
                message![", or with ", Opt::Tech, " and ", Opt::Environment],
            ];
            Error::new(ErrorKind::Mismatch, cause, remedy)
        })?;
        let Analysis { unmasked_rate_per_h, settings, .. } = analysis;
        let is_plain = settings.technology.is_none()
            && settings.environments.len() <= usize::from(settings.flux_per_cm2_h.is_some());
        if unmasked_rate_per_h.is_none() && !is_plain {
            let cause = format!("the analysis of `{}` has no unmasked rates", analysis.design.name);
            let remedy = "run `ionsight analyze` again with this release";
            return Err(Error::new(ErrorKind::Unsupported, cause, remedy));
        }
        let tree = Tree::of(analysis);
        let measured = measured(analysis, rates, &tree);
        let worst = worst_case(analysis, rates, &tree);
        let chosen = if masking == Masking::WorstCase { worst.clone() } else { measured };
        let paths = analysis.modules.iter().map(|module| &module.path);
        let nodes = [&analysis.design.name].into_iter().chain(paths).zip(worst).zip(chosen);
        let nodes = nodes.filter(|&((_, worst), _)| worst > 0.0);
        let nodes = nodes.map(|((name, _), rate)| TmrNode::new(name, rate)).collect();
        Ok(Self { nodes, control_rate_per_h: rates.control })
    }

    /// The design in three copies that never recover, and the rate of the clock and reset trees
    /// that they share, which is zero if each has its own.
    pub(crate) fn tripled(&self, voter_rate_per_h: f64, has_own_control: bool) -> (Tmr, f64) {
        let nodes = self.nodes.iter().map(|node| node.with_voters(voter_rate_per_h)).collect();
        let control = self.control_rate_per_h;
        let (own, shared) = if has_own_control { (control, 0.0) } else { (0.0, control) };
        (Tmr { control_rate_per_h: own, ..Tmr::new(nodes, None) }, shared)
    }
}

/// The hierarchy. The top is number 0, and the modules follow in their order.
struct Tree<'a> {
    modules: &'a [Module],
    numbers: FxHashMap<&'a str, usize>,
}

impl<'a> Tree<'a> {
    fn of(analysis: &'a Analysis) -> Self {
        let numbers = analysis.modules.iter().map(|module| &*module.path).zip(1..).collect();
        Self { modules: &analysis.modules, numbers }
    }

    /// The innermost module around the thing with this path.
    fn around(&self, path: &str) -> usize {
        let mut outer = path.rmatch_indices('/').map(|(at, _)| &path[..at]);
        outer.find_map(|path| self.numbers.get(path).copied()).unwrap_or(0)
    }

    /// Takes a figure that includes the modules inside, and gives that of the top and of each
    /// module without them.
    fn own(&self, whole: f64, figure: impl Fn(&Module) -> f64) -> Vec<f64> {
        let mut own: Vec<f64> =
            [whole].into_iter().chain(self.modules.iter().map(&figure)).collect();
        let rounding: Vec<f64> = own.iter().map(|figure| 1e-12 * figure).collect();
        self.modules.iter().for_each(|module| own[self.around(&module.path)] -= figure(module));
        own.into_iter()
            .zip(rounding)
            .map(|(own, noise)| if own > noise { own } else { 0.0 })
            .collect()
    }
}

/// The part of `rate` that is due to `part` of the static total `whole`.
fn share(rate: f64, part: f64, whole: f64) -> f64 {
    if whole > 0.0 { rate * part / whole } else { 0.0 }
}

fn measured(analysis: &Analysis, rates: &Rates, tree: &Tree) -> Vec<f64> {
    let registers = analysis.seu.map_or(0.0, |total| total.observed);
    tree.own(rates.set + rates.seu, |module| match module.rates {
        Some(own) => own.rate_per_h.set + own.rate_per_h.seu,
        // In a stored result without the modules' rates, a site's rate is proportional to its
        // weight.
        None => {
            share(rates.set, module.totals.observed, analysis.totals.observed)
                + share(rates.seu, module.seu.unwrap_or(0.0), registers)
        }
    })
}

fn worst_case(analysis: &Analysis, rates: &Rates, tree: &Tree) -> Vec<f64> {
    if let Some(whole) = analysis.unmasked_rate_per_h {
        return tree.own(whole, |module| module.unmasked_rate_per_h.unwrap_or(0.0));
    }
    // In a stored result without unmasked rates, a unit of weight has one rate: the flux times the
    // area.
    let exposed = analysis.totals.exposed;
    let gates = tree.own(rates.exposed, |m| share(rates.exposed, m.totals.exposed, exposed));
    let factors = [analysis.settings.flux_per_cm2_h, analysis.settings.sensitive_area_cm2];
    let of_weight: f64 = factors.map(|factor| factor.map_or(0.0, |f| f.value)).iter().product();
    let weights = register_weights(analysis, tree);
    gates.iter().zip(weights).map(|(gates, weight)| gates + of_weight * weight).collect()
}

/// The weight of the registers that the top and each module hold themselves.
fn register_weights(analysis: &Analysis, tree: &Tree) -> Vec<f64> {
    let mut unnamed = tree.own(analysis.registers.len() as f64, |module| module.registers as f64);
    let (mut weights, mut unnamed_weight) = (vec![0.0; unnamed.len()], 0.0);
    for register in &analysis.registers {
        // A net may be called after a port further out, so only an instance tells the module.
        match register.instance.as_ref().map(|path| tree.around(path)) {
            Some(module) if unnamed[module] > 0.0 => {
                weights[module] += register.weight;
                unnamed[module] -= 1.0;
            }
            _ => unnamed_weight += register.weight,
        }
    }
    let count = unnamed.iter().sum();
    weights
        .iter()
        .zip(unnamed)
        .map(|(named, own)| named + share(unnamed_weight, own, count))
        .collect()
}
