//! The figures of a triplicated network, as lines and tables of its summary.

use crate::base::wording::list;
use crate::reliability::Unit::{Count, Fraction, Hours, PerHour, Plain, Reliability, Share};
use crate::reliability::model::remarks::{add_longest, add_origin};
use crate::reliability::summary::{Summary, SummaryTable, Value};
use crate::reliability::{Tmr, TmrFigures, TmrNode};
use crate::{Analysis, Opt, Result, message};

/// How many parts the text report lists.
const SHOWN: usize = 20;

pub fn add_figures(summary: &mut Summary, figures: &TmrFigures) {
    summary.add_failure_probability(figures.failure_probability);
    summary.add("approximation", "approximation", Fraction, figures.approximation);
    summary.add("reliability", "", Reliability, figures.reliability);
    summary.add("rate_per_h", "mean failure rate", PerHour, figures.rate_per_h);
    let without = figures.failure_probability_without_recovery;
    summary.add("no_recovery_failure_probability", "without recovery", Fraction, without);
    summary.add_unprotected("without TMR", figures.plain_failure_probability);
    summary.add("gain", "gain in rate", Plain, Value::or(figures.gain(), "nothing fails"));
    summary.warnings.extend(figures.approximation_warning.iter().chain(&figures.warnings).cloned());
    let keys = [
        "failure_probability",
        "masked_failure_probability",
        "no_recovery_failure_probability",
        "unprotected_failure_probability",
    ];
    summary.plot("failure probability", &keys);
}

/// Adds the figures of the same logic, cut into the best number of equal nodes.
pub fn add_best_split(
    summary: &mut Summary,
    tmr: &Tmr,
    voter_rate_per_h: f64,
    mission_h: f64,
) -> Result<()> {
    let best = tmr.best_split(voter_rate_per_h);
    let figures = best.as_ref().map(|(_, split)| split.over(mission_h)).transpose()?;
    let probability = figures.map(|figures| figures.failure_probability);
    let reason = "no limit with perfect voters";
    let count = best.map_or(Value::Absent(reason), |(count, _)| Value::Count(count));
    summary.add("best_nodes", "best number of nodes", Count, count);
    let label = "failure probability with them";
    summary.add("best_failure_probability", label, Fraction, Value::or(probability, reason));
    Ok(())
}

/// Adds the figures for `masked`, in which only the upsets that the analysis observed count.
pub fn add_masking(
    summary: &mut Summary,
    masked: &Tmr,
    analysis: &Analysis,
    mission_h: f64,
    target: Option<f64>,
) -> Result<()> {
    let figures = masked.over(mission_h)?;
    summary.title = format!("TMR with periodic recovery, applied to {}", analysis.design.name);
    let (tripled, plain) = (figures.failure_probability, figures.plain_failure_probability);
    summary.add("masked_failure_probability", "with measured masking", Fraction, tripled);
    summary.add("masked_approximation", "", Fraction, figures.approximation);
    let label = "with masking, without TMR";
    summary.add("masked_unprotected_failure_probability", label, Fraction, plain);
    if let Some(target) = target {
        let longest = masked.longest_recovery(mission_h, target)?;
        add_longest(summary, "masked_longest_recovery", "longest period with masking", longest);
    }
    summary
        .assume("Each module is a node. Figures are for the worst case unless they say masking.");
    add_origin(summary, &analysis.design.name, analysis);
    if !analysis.black_boxes.is_empty() {
        let boxes = list(analysis.black_boxes.iter().map(|found| &found.instance));
        let remedy = "`model system` can give them a memory model";
        summary.warn(format!("these black boxes are in no figure: {boxes}; {remedy}"));
    }
    Ok(())
}

pub fn parts(
    tmr: &Tmr,
    figures: &TmrFigures,
    unprotected: &[(String, f64)],
    masked: Option<&[TmrNode]>,
) -> SummaryTable {
    let mut columns = vec![
        ("name", "part", Plain),
        ("count", "count", Count),
        ("recovery_h", "recovery", Hours),
        ("upset_rate_per_h", "upsets", PerHour),
        ("rate_per_h", "failures", PerHour),
        ("share", "share", Share),
        ("protected", "", Plain),
    ];
    columns.extend(masked.map(|_| ("masked_upset_rate_per_h", "upsets after masking", PerHour)));
    let row = |node: &TmrNode, period: Value, rate: f64, is_protected: bool, after: Option<f64>| {
        let share = if rate > 0.0 { rate / figures.rate_per_h } else { 0.0 };
        let named = [Value::from(&*node.name), node.count.into(), period];
        let numbers = [node.rate_per_h, rate, share].map(Value::from);
        let rest = [Value::Flag(is_protected)].into_iter().chain(after.map(Value::from));
        (rate, node.name.clone(), named.into_iter().chain(numbers).chain(rest).collect::<Vec<_>>())
    };
    let nodes =
        tmr.nodes.iter().zip(&figures.node_rates_per_h).enumerate().map(|(at, (node, &rate))| {
            let period = Value::or(node.recovery_h.or(tmr.recovery_h), "never");
            row(node, period, rate, true, masked.map(|nodes| nodes[at].rate_per_h))
        });
    let others = unprotected.iter().map(|(name, rate)| {
        let node = TmrNode::new(name, *rate);
        row(&node, Value::Absent("no TMR"), *rate, false, masked.and(Some(*rate)))
    });
    let mut rows: Vec<_> = nodes.chain(others).collect();
    rows.sort_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
    let rows = rows.into_iter().map(|row| row.2).collect();
    SummaryTable {
        rows,
        shown: SHOWN,
        ..SummaryTable::main("parts", "Parts, worst first", &columns)
    }
}

pub fn add_assumptions(summary: &mut Summary, tmr: &Tmr) {
    summary.assume("Upsets come at constant rates, and each strikes one copy only.");
    summary.assume("An upset fails its copy until the next recovery, which restores all three.");
    if tmr.nodes.iter().all(|node| node.voter_rate_per_h == 0.0) {
        summary.assume(
            message!["Voters are never upset; ", Opt::VoterRate, " gives their rate."].stored(),
        );
    }
    if tmr.control_rate_per_h > 0.0 {
        summary
            .assume("A glitch on a copy's clock or reset tree counts as an upset in every node.");
    }
    if tmr.unprotected_rate_per_h == 0.0 {
        let lead = "Nothing is unprotected, not even a final voter; ";
        summary.assume(message![lead, Opt::UnprotectedRate, " adds it."].stored());
    }
}
