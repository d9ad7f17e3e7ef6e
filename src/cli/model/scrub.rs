//! `ionsight model scrub`: memory with a Hamming code and regeneration.

use std::process::ExitCode;

use super::parameters::{Parameter, Parameters, Values};
use super::remarks::add_longest;
use super::study::{Model, Study};
use crate::reliability::Unit::{Area, Count, Flux, Fraction, Hours, PerHour, Plain, Share};
use crate::reliability::{Code, Longest, Scrub, mission};
use crate::report::model::{Summary, Table};
use crate::{Error, ErrorKind, Result};

/// The word widths that are compared.
const WIDTHS: [u64; 7] = [8, 16, 32, 64, 128, 256, 512];

#[derive(clap::Args)]
pub struct Arguments {
    /// Add the check bit that also detects two wrong bits in a word
    #[arg(long)]
    pub sec_ded: bool,
    #[command(flatten)]
    pub study: Study<Self>,
}

impl Parameters for Arguments {
    const ALL: &[Parameter] = &[
        Parameter::new("words", Count, "4096", "The words in the memory"),
        Parameter::new("bits", Count, "262144", "The data bits in the memory, in place of --words"),
        Parameter::new("data-bits", Count, "64", "The data bits in a word"),
        Parameter::new("cell-area", Area, "20um2", "The sensitive area of a cell"),
        Parameter::new("flux", Flux, "0.1/cm2/h", "The particle flux"),
        Parameter::new(
            "cell-rate",
            PerHour,
            "2e-8/h",
            "The upsets of one cell, in place of area and flux",
        ),
        Parameter::new("period", Hours, "1s", "How often every word is corrected and written back"),
        Parameter::new("mission", Hours, "15y", "The length of a mission"),
        Parameter::new(
            "target-rate",
            PerHour,
            "1FIT",
            "Find the longest period for this failure rate",
        ),
        Parameter::new(
            "target",
            Fraction,
            "1e-6",
            "Find it for this failure probability of the mission",
        ),
    ];
    const FORMS: &str = "the size is `--words` or `--bits`; the upsets are `--cell-rate`, or \
                         `--cell-area` with `--flux`; a target is `--target-rate`, or `--target` \
                         with `--mission`";
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    arguments.study.run(&mut if arguments.sec_ded { Code::SecDed } else { Code::Hamming })
}

impl Model for Code {
    fn evaluate(&mut self, values: &mut Values) -> Result<Summary> {
        let (words, data_bits) = (values.take("words"), values.need("data-bits")?);
        let words = words.or_else(|| Some((values.take("bits")? / data_bits).ceil()));
        let words = words.ok_or_else(|| values.missing("words"))?;
        let cell_rate = match values.take("cell-rate") {
            Some(rate) => rate,
            None => values.need("cell-area")? * values.need("flux")?,
        };
        let scrub = Scrub::new(words as u64, data_bits as u64, cell_rate, *self)?;
        let (period_h, mission_h) = (values.take("period"), values.take("mission"));
        let mut summary = Summary::new("scrub", "Memory with a Hamming code and regeneration");
        let longest = longest(&scrub, values, mission_h)?;
        let seeks_the_period =
            period_h.is_none() || values.is_swept("target") || values.is_swept("target-rate");
        let period_h = match (period_h, longest, mission_h) {
            (Some(period_h), ..) => period_h,
            (None, Some(Longest::Period(period_h)), _)
            | (None, Some(Longest::Unlimited), Some(period_h)) => {
                summary.assume("With no period given, the figures are those at the longest one.");
                period_h
            }
            (None, Some(Longest::Unlimited), None) => {
                let remedy = "lower the target, or give a period, as in `--period 1h`";
                return Err(Error::new(
                    ErrorKind::Options,
                    "the target is met at any period",
                    remedy,
                ));
            }
            _ => return Err(values.missing("period")),
        };
        summary.warnings = scrub.warnings(Some(period_h), mission_h);
        let period_h = mission_h.map_or(period_h, |mission_h| period_h.min(mission_h));
        add_figures(&mut summary, &scrub, *self, period_h, mission_h)?;
        if let Some(longest) = longest {
            add_longest(&mut summary, "longest_period", "longest period", longest);
        }
        summary.tables.push(widths(&scrub, data_bits as u64, period_h)?);
        summary
            .assume("Each particle upsets one cell, at a constant rate; check bits are hit too.");
        summary.assume("No particle upsets two cells of one word, which takes interleaved words.");
        summary.assume("A word with two hit cells is lost. The corrector itself is never upset.");
        summary.plot(
            "failure rate",
            &["protected_rate_per_h", "undetected_rate_per_h", "unprotected_rate_per_h"],
        );
        if seeks_the_period {
            summary.plot("longest period", &["longest_period_h"]);
        }
        summary.span = Some(("period", [period_h / 1000.0, period_h * 1000.0]));
        Ok(summary)
    }
}

fn longest(scrub: &Scrub, values: &mut Values, mission_h: Option<f64>) -> Result<Option<Longest>> {
    let Some(rate) = values.take("target-rate") else {
        let target = mission_h.and_then(|mission_h| Some((mission_h, values.take("target")?)));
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
        summary.add(
            "failure_probability",
            "failure probability",
            Fraction,
            with?.failure_probability,
        );
        summary.add(
            "unprotected_failure_probability",
            "without the code",
            Fraction,
            without?.failure_probability,
        );
    }
    Ok(())
}

fn widths(given: &Scrub, own: u64, period_h: f64) -> Result<Table> {
    // A wider word may be partly empty, and its empty bits are no data to lose.
    let unprotected = given.unprotected_rate_per_h();
    let columns = [
        ("data_bits", "data bits", Count),
        ("check_bits", "check bits", Count),
        ("overhead", "overhead", Share),
        ("protected_rate_per_h", "protected rate", PerHour),
        ("gain", "gain", Plain),
    ];
    let mut table = Table::new("widths", "The same data in words of other widths", &columns);
    for width in WIDTHS.into_iter().chain([own]).collect::<std::collections::BTreeSet<_>>() {
        let scrub = given.with_width(width)?;
        let rate = scrub.protected_rate_per_h(period_h)?;
        let bits = u64::from(scrub.check_bits());
        table.rows.push(vec![
            width.into(),
            bits.into(),
            scrub.overhead().into(),
            rate.into(),
            (unprotected / rate).into(),
        ]);
    }
    Ok(table)
}
