//! The formats of the results that can be stored and read back.

use std::io::{self, Write};

use super::format::{Report, ReportFormat, ReportOptions, impl_report};
use super::{
    analysis, campaign, comparison, facts, hardening, html, json, synthesis, synthesis_csv,
};
use crate::compare::result::{CampaignComparison, Comparison};
use crate::harden::result::Hardening;
use crate::stored::StoredResult;
use crate::synth::result::Synthesis;
use crate::{Analysis, Campaign, Result};

impl_report!(Analysis, |result, out, options| {
    Text => analysis::document(result, options.worst).write_text(out),
    Json => json(out, result),
    Csv => analysis::analysis_csv(out, result),
    Html => html::analysis_html(out, result),
});

impl_report!(Campaign, |result, out, options| {
    Text => campaign::document(result, options.worst).write_text(out),
    Json => json(out, result),
    Csv => campaign::campaign_csv(out, result),
    Html => html::campaign_html(out, result),
});

impl_report!(Synthesis, |result, out, _| {
    Text => synthesis::document(result).write_text(out),
    Json => json(out, result),
    Csv => synthesis_csv::synthesis_csv(out, result),
    Html => html::synthesis_html(out, result),
});

impl_report!(Hardening, |result, out, _| {
    Text => hardening::document(result).write_text(out),
    Json => json(out, result),
    Html => html::hardening_html(out, result),
});

impl_report!(Comparison, |result, out, options| {
    Text => {
        let resets = facts::resets(&result.settings);
        comparison::document(result.into(), resets, options.worst).write_text(out)
    },
    Json => json(out, result),
    Csv => comparison::comparison_csv(out, &result.into()),
    Html => html::comparison_html(out, result),
    Markdown => comparison::comparison_markdown(out, &result.into(), options.worst),
});

impl_report!(CampaignComparison, |result, out, options| {
    Text => comparison::document(result.into(), None, options.worst).write_text(out),
    Json => json(out, result),
    Csv => comparison::comparison_csv(out, &result.into()),
    Html => html::campaigns_html(out, result),
    Markdown => comparison::comparison_markdown(out, &result.into(), options.worst),
});

impl Report for StoredResult {
    /// Those that any kind has. `check_report` goes by the kind at hand.
    const FORMATS: &'static [ReportFormat] = Comparison::FORMATS;

    fn check_report(&self, format: ReportFormat) -> Result<()> {
        match self {
            Self::Analysis(result) => result.check_report(format),
            Self::Campaign(result) => result.check_report(format),
            Self::Synthesis(result) => result.check_report(format),
            Self::Hardening(result) => result.check_report(format),
            Self::Comparison(result) => result.check_report(format),
            Self::CampaignComparison(result) => result.check_report(format),
        }
    }

    fn write_report(&self, out: &mut impl Write, options: &ReportOptions) -> io::Result<()> {
        match self {
            Self::Analysis(result) => result.write_report(out, options),
            Self::Campaign(result) => result.write_report(out, options),
            Self::Synthesis(result) => result.write_report(out, options),
            Self::Hardening(result) => result.write_report(out, options),
            Self::Comparison(result) => result.write_report(out, options),
            Self::CampaignComparison(result) => result.write_report(out, options),
        }
    }
}
