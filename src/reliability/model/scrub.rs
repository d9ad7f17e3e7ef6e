//! The model of a memory with a Hamming code and periodic scrubbing (regeneration).

use super::parameters::{Values, model_options};
use super::remarks::add_longest;
use crate::reliability::Unit::{Count, PerHour, Plain, Share};
use crate::reliability::summary::{Summary, SummaryTable, Value};
use crate::reliability::{Code, Longest, Scrub, mission};
use crate::{Error, ErrorKind, Message, Opt, Result, message};

/// The word widths that are compared.
const WIDTHS: [u64; 7] = [8, 16, 32, 64, 128, 256, 512];

model_options! {
    /// The options of [`scrub`].
    ScrubOptions {
        /// Whether a word has the further check bit that detects two wrong bits.
        pub sec_ded: bool,
    }
    words: u64 = Words, Count, "4096",
        "The words in the memory";
    bits: u64 = Bits, Count, "262144",
        "The data bits in the memory, in place of --words";
    data_bits: u64 = DataBits, Count, "64",
        "The data bits in a word";
    cell_area_cm2: f64 = CellArea, Area, "20um2",
        "The sensitive area of a cell";
    flux_per_cm2_h: f64 = Flux, Flux, "0.1/cm2/h",
        "The particle flux";
    cell_rate_per_h: f64 = CellRate, PerHour, "2e-8/h",
        "The upsets of one cell, in place of area and flux";
    period_h: f64 = Period, Hours, "1s",
        "How often every word is corrected and written back";
    mission_h: f64 = Mission, Hours, "15y",
        "The length of a mission";
    target_rate_per_h: f64 = TargetRate, PerHour, "1FIT",
        "Find the longest period for this failure rate";
    target: f64 = Target, Fraction, "1e-6",
        "Find it for this failure probability of the mission";
}

/// Says which parameters go together.
fn usage() -> Message {
    let size = message!["the size is ", Opt::Words, " or ", Opt::Bits];
    let upsets = message![Opt::CellRate, ", or ", Opt::CellArea, " with ", Opt::Flux];
    let target = message![Opt::TargetRate, ", or ", Opt::Target, " with ", Opt::Mission];
    message![size, "; the upsets are ", upsets, "; a target is ", target]
}

/// Finds what a Hamming code with periodic scrubbing gains for a memory.
///
/// ```
/// let mut options = ionsight::model::ScrubOptions::default();
/// (options.words, options.data_bits) = (Some(4096), Some(64));
/// (options.cell_rate_per_h, options.period_h) = (Some(2e-8), Some(1.0));
/// let summary = ionsight::model::scrub(&options)?;
/// assert_eq!(summary.number("check_bits"), Some(7.0));
/// # Ok::<(), ionsight::Error>(())
/// ```
pub fn scrub(options: &ScrubOptions) -> Result<Summary> {
    let code = if options.sec_ded { Code::SecDed } else { Code::Hamming };
    options.study.run(&mut |at: &mut Values| evaluate(code, at), Values::of(options, usage())?)
}

fn evaluate(code: Code, values: &mut Values) -> Result<Summary> {
    let (words, data_bits) = (values.take(Opt::Words), values.need(Opt::DataBits)?);
    let words = words.or_else(|| Some((values.take(Opt::Bits)? / data_bits).ceil()));
    let words = words.ok_or_else(|| values.missing(Opt::Words))?;
    let cell_rate = match values.take(Opt::CellRate) {
        Some(rate) => rate,
        None => values.need(Opt::CellArea)? * values.need(Opt::Flux)?,
    };
    let scrub = Scrub::new(words as u64, data_bits as u64, cell_rate, code)?;
    let (period_h, mission_h) = (values.take(Opt::Period), values.take(Opt::Mission));
    let mut summary = Summary::new("scrub", "Memory with a Hamming code and regeneration");
    let longest = longest(&scrub, values, mission_h)?;
    let seeks_the_period =
        period_h.is_none() || values.is_swept(Opt::Target) || values.is_swept(Opt::TargetRate);
    let period_h = match (period_h, longest, mission_h) {
        (Some(period_h), ..) => period_h,
        (None, Some(Longest::Period(period_h)), _)
        | (None, Some(Longest::Unlimited), Some(period_h)) => {
            summary.assume("With no period given, the figures are those at the longest one.");
            period_h
        }
        (None, Some(Longest::Unlimited), None) => {
            let remedy =
                message!["lower the target, or give a period, as in ", Opt::Period.with("1h")];
            let cause = "the target is met at any period";
            return Err(Error::new(ErrorKind::Options, cause, remedy));
        }
        _ => return Err(values.missing(Opt::Period)),
    };
    summary.warnings = scrub.warnings(Some(period_h), mission_h);
    let period_h = mission_h.map_or(period_h, |mission_h| period_h.min(mission_h));
    add_figures(&mut summary, &scrub, code, period_h, mission_h)?;
    if let Some(longest) = longest {
        add_longest(&mut summary, "longest_period", "longest period", longest);
    }
    summary.tables.push(widths(&scrub, data_bits as u64, period_h)?);
    summary.assume("Each particle upsets one cell, at a constant rate; check bits are hit too.");
    summary.assume("No particle upsets two cells of one word, which takes interleaved words.");
    summary.assume("A word with two hit cells is lost. The corrector itself is never upset.");
    summary.plot(
        "failure rate",
        &["protected_rate_per_h", "undetected_rate_per_h", "unprotected_rate_per_h"],
    );
    if seeks_the_period {
        summary.plot("longest period", &["longest_period_h"]);
    }
    summary.span = Some((Opt::Period, [period_h / 1000.0, period_h * 1000.0]));
    Ok(summary)
}

fn longest(scrub: &Scrub, values: &mut Values, mission_h: Option<f64>) -> Result<Option<Longest>> {
    let Some(rate) = values.take(Opt::TargetRate) else {
        let target = mission_h.and_then(|mission_h| Some((mission_h, values.take(Opt::Target)?)));
        return target.map(|(end, target)| scrub.longest_period_over(end, target)).transpose();
    };
    Ok(Some(match scrub.longest_period(rate)? {
        Longest::Period(period_h) if mission_h.is_some_and(|end| period_h >= end) => {
            Longest::Unlimited
        }
        other => other,
    }))
}

fn add_figures(
    summary: &mut Summary,
    scrub: &Scrub,
    code: Code,
    period_h: f64,
    mission_h: Option<f64>,
) -> Result<()> {
    let (protected, unprotected) =
        (scrub.protected_rate_per_h(period_h)?, scrub.unprotected_rate_per_h());
    summary.add("gain", "gain", Plain, unprotected / protected);
    summary.add("unprotected_rate_per_h", "unprotected rate", PerHour, unprotected);
    summary.add("protected_rate_per_h", "protected rate", PerHour, protected);
    if code == Code::SecDed {
        summary.title = "Memory with a SEC-DED code and regeneration".to_owned();
        let undetected = scrub.undetected_rate_per_h(period_h)?;
        summary.add("undetected_rate_per_h", "undetected, at most", PerHour, undetected);
    }
    summary.add("check_bits", "check bits in a word", Count, u64::from(scrub.check_bits()));
    summary.add("overhead", "overhead", Share, scrub.overhead());
    if let Some(mission_h) = mission_h {
        let [with, without] = [protected, unprotected].map(|rate| mission(&[rate], mission_h));
        summary.add_failure_probability(with?.failure_probability);
        summary.add_unprotected("without the code", without?.failure_probability);
    }
    Ok(())
}

fn widths(given: &Scrub, own: u64, period_h: f64) -> Result<SummaryTable> {
    // A wider word may be partly empty, and its empty bits are no data to lose.
    let unprotected = given.unprotected_rate_per_h();
    let columns = [
        ("data_bits", "data bits", Count),
        ("check_bits", "check bits", Count),
        ("overhead", "overhead", Share),
        ("protected_rate_per_h", "protected rate", PerHour),
        ("gain", "gain", Plain),
    ];
    let mut table = SummaryTable::new("widths", "The same data in words of other widths", &columns);
    for width in WIDTHS.into_iter().chain([own]).collect::<std::collections::BTreeSet<_>>() {
        let scrub = given.with_width(width)?;
        let rate = scrub.protected_rate_per_h(period_h)?;
        let bits = u64::from(scrub.check_bits());
        let figures = [scrub.overhead(), rate, unprotected / rate].map(Value::from);
        table.rows.push([&[width.into(), bits.into()][..], &figures].concat());
    }
    Ok(table)
}
