//! The closed formula for a sum of products built from gates of one fan-in.
//!
//! It charges a part-filled gate as a full one, takes every gate's inputs as independent with a
//! signal probability of ½, and leaves out the input inverters (Ustyuzhaninov, VANT, issue 4,
//! 2010).

use serde::{Serialize, Serializer};

use super::FanIns;
use super::options::refuse_cell_settings;
use crate::analysis::result::SettingsUsed;
use crate::analysis::settings_alone;
use crate::base::units::HOURS_PER_FIT;
use crate::logic::cover::Cover;
use crate::{Error, ErrorKind, Opt, Result, Settings, Strike, message};

/// The gates of `fan_in` inputs that a tree over `leaves` leaves takes.
fn tree(leaves: u64, fan_in: usize) -> u64 {
    leaves.saturating_sub(1).div_ceil(fan_in as u64 - 1)
}

/// The isolated total of AND and OR gates that all have `fan_in` inputs, as a whole number and a
/// remainder. Their sum rounds the remainder away once gates have about fifty inputs.
fn parts(and_gates: u64, or_gates: u64, fan_in: usize, strike: Strike) -> [f64; 2] {
    let (and, or, rare) = (and_gates as f64, or_gates as f64, 0.5f64.powi(fan_in as i32));
    match strike {
        Strike::OneToZero => [or, (and - or) * rare],
        Strike::ZeroToOne => [and, (or - and) * rare],
        Strike::Both => [and + or, 0.0],
    }
}

fn total(and_gates: u64, or_gates: u64, fan_in: usize, strike: Strike) -> f64 {
    parts(and_gates, or_gates, fan_in, strike).iter().sum()
}

/// The formula at each fan-in: an AND tree for each distinct product, an OR tree for each output.
pub fn of_cover(cover: &Cover, fan_ins: impl Iterator<Item = usize>, strike: Strike) -> Vec<f64> {
    let sums = cover.sums();
    let at = |fan_in| {
        let and_gates = cover.cubes().iter().map(|cube| tree(cube.product.rank() as u64, fan_in));
        let or_gates = sums.iter().map(|sum| tree(sum.len() as u64, fan_in));
        total(and_gates.sum(), or_gates.sum(), fan_in, strike)
    };
    fan_ins.map(at).collect()
}

/// The options of [`fan_in`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FanInOptions {
    /// The sum of products, and how often the chip has it.
    pub chip: Chip,
    /// The fan-ins to compare. By default, 2 to 11.
    pub fan_ins: FanIns,
}

impl Default for FanInOptions {
    fn default() -> Self {
        let chip = Chip { terms: 1, rank: 1, or_trees: 1, product_sets: 1 };
        Self { chip, fan_ins: FanIns((2..=11).collect()) }
    }
}

/// Tabulates the sensitivity of a sum of products over the fan-in of its gates.
///
/// Of `settings` it uses the strike, the timing, the flux and the sensitive area.
///
/// ```
/// let mut options = ionsight::model::FanInOptions::default();
/// (options.chip.terms, options.chip.rank) = (10, 5);
/// let table = ionsight::model::fan_in(&options, &Default::default())?;
/// assert_eq!((table.rows[0].and_gates, table.rows[0].or_gates), (40, 9));
/// # Ok::<(), ionsight::Error>(())
/// ```
pub fn fan_in(options: &FanInOptions, settings: &Settings) -> Result<FanInTable> {
    refuse_cell_settings("model fan-in", settings)?;
    let used = settings_alone(settings)?;
    options.chip.table(&options.fan_ins, settings.plain_strike(), used).ok_or_else(|| {
        let remedy =
            message!["give smaller counts, as in ", vec![Opt::Terms.with(10), Opt::Rank.with(5)]];
        Error::new(ErrorKind::Limit, "the chip has over 2^64 gates", remedy)
    })
}

/// A chip of equal fragments, each a sum of `terms` products of `rank` literals.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Chip {
    /// The products in the sum.
    pub terms: u64,
    /// The literals in each product.
    pub rank: u64,
    /// The OR trees on the chip.
    pub or_trees: u64,
    /// The sets of `terms` products on the chip.
    pub product_sets: u64,
}

/// The result of `model fan-in`. Its serialized form is the JSON report.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FanInTable {
    /// The version of the JSON layout.
    pub schema: u32,
    /// The version of ionsight.
    pub version: &'static str,
    /// What was tabulated.
    #[serde(flatten)]
    pub chip: Chip,
    /// When a gate is at risk.
    pub strike: Strike,
    /// The timing, flux and area that were used.
    #[serde(serialize_with = "physical")]
    pub settings: SettingsUsed,
    /// A row for each fan-in.
    pub rows: Vec<FanInRow>,
    /// The lowest fan-in with the least total.
    pub best_fan_in: usize,
    /// Whether some fan-in above those of the rows has a lower total.
    pub wider_is_better: bool,
}

/// Only the physical settings bear on a formula.
fn physical<S: Serializer>(settings: &SettingsUsed, serializer: S) -> Result<S::Ok, S::Error> {
    let all = [
        ("clock_hz", Some(settings.clock_hz)),
        ("pulse_s", Some(settings.pulse_s)),
        ("latch_window_s", settings.latch_window_s),
        ("flux_per_cm2_h", settings.flux_per_cm2_h),
        ("sensitive_area_cm2", settings.sensitive_area_cm2),
    ];
    serializer.collect_map(all.into_iter().filter_map(|(name, value)| Some((name, value?))))
}

/// The formula at one fan-in.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FanInRow {
    /// The inputs of every gate.
    pub fan_in: usize,
    /// The AND gates on the chip.
    pub and_gates: u64,
    /// The OR gates on the chip.
    pub or_gates: u64,
    /// The static total, ν/(f·t0).
    pub formula: f64,
    /// The dynamic cross-section ν: the static total times the timing derating.
    pub dynamic: f64,
    /// The total at two inputs over this one; 1 where there are no gates.
    pub gain: f64,
    /// The upsets per hour, if a flux and an area are given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate_per_h: Option<f64>,
    /// The same in FIT.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fit: Option<f64>,
}

impl Chip {
    /// The AND and OR gates at one fan-in, unless there are too many to count.
    fn gates(&self, fan_in: usize) -> Option<(u64, u64)> {
        let products = self.terms.checked_mul(self.product_sets)?;
        let and_gates = tree(self.rank, fan_in).checked_mul(products)?;
        Some((and_gates, tree(self.terms, fan_in).checked_mul(self.or_trees)?))
    }

    /// `None` if there are too many gates to count.
    fn table(self, fan_ins: &FanIns, strike: Strike, settings: SettingsUsed) -> Option<FanInTable> {
        let at = |fan_in| self.gates(fan_in).map(|(and, or)| total(and, or, fan_in, strike));
        let two_inputs = at(2)?;
        let exposure = settings.flux_per_cm2_h.zip(settings.sensitive_area_cm2);
        let row = |&fan_in: &usize| {
            let ((and_gates, or_gates), formula) = (self.gates(fan_in)?, at(fan_in)?);
            let dynamic = formula * settings.timing_derating();
            let rate_per_h = exposure.map(|(flux, area)| flux.value * area.value * dynamic);
            let gain = if formula > 0.0 { two_inputs / formula } else { 1.0 };
            let fit = rate_per_h.map(|rate| rate * HOURS_PER_FIT);
            Some(FanInRow { fan_in, and_gates, or_gates, formula, dynamic, gain, rate_per_h, fit })
        };
        let rows: Vec<FanInRow> = fan_ins.all().iter().map(row).collect::<Option<_>>()?;
        let split = |fan_in| self.gates(fan_in).map(|(and, or)| parts(and, or, fan_in, strike));
        let beats = |a, b| split(a).zip(split(b)).is_some_and(|(a, b)| a[0] - b[0] < b[1] - a[1]);
        let best = fan_ins.all().iter().copied().reduce(|a, b| if beats(b, a) { b } else { a })?;
        Some(FanInTable {
            schema: 1,
            version: env!("CARGO_PKG_VERSION"),
            chip: self,
            strike,
            settings,
            best_fan_in: best,
            wider_is_better: (fan_ins.highest() + 1..=FanIns::WIDEST).any(|wide| beats(wide, best)),
            rows,
        })
    }
}
