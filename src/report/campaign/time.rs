//! Vulnerability over time: the share of the faults in each stretch of the program that fail.

use crate::analysis::result::Interval;
use crate::analysis::share_interval;
use crate::base::units::grouped;
use crate::campaign::result::{Campaign, Selection, TimeBin};
use crate::report::document::{ReportTable, Section};
use crate::report::figures::share;

const BLOCKS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
/// The most characters in a picture.
const WIDTH: usize = 50;

/// A stretch of the program.
pub struct Stretch {
    pub cycles: [u32; 2],
    /// The share of its injections that fail, if it has any, with its interval.
    pub share: Option<(f64, Option<Interval>)>,
}

/// `bins`, joined into at most `most` stretches.
pub fn stretches(campaign: &Campaign, bins: &[TimeBin], most: usize) -> Vec<Stretch> {
    let stretch = |bins: &[TimeBin]| {
        let failures: u64 = bins.iter().map(|bin| bin.classes.failures()).sum();
        let all: u64 = bins.iter().map(|bin| bin.classes.total()).sum();
        let is_sampled = campaign.method.kind == Selection::Sampled;
        let interval = || is_sampled.then(|| share_interval(failures, all));
        Stretch {
            cycles: [bins[0].from, bins[bins.len() - 1].to],
            share: (all > 0).then(|| (failures as f64 / all as f64, interval())),
        }
    };
    bins.chunks(bins.len().div_ceil(most).max(1)).map(stretch).collect()
}

/// A line of blocks for each kind of site that has a failure. Its tallest block is its peak.
pub fn section(campaign: &Campaign) -> Option<Section> {
    let rows = campaign.kinds.iter().filter_map(|of| {
        let stretches = stretches(campaign, &of.summary.over_time, WIDTH);
        let shares = stretches.iter().filter_map(|stretch| stretch.share);
        let (peak, interval) = shares.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|p| p.0 > 0.0)?;
        let block = |stretch: &Stretch| match stretch.share {
            None => ' ',
            Some((0.0, _)) => '·',
            Some((share, _)) => BLOCKS[((share / peak * 8.0).ceil() as usize).clamp(1, 8) - 1],
        };
        Some(vec![
            of.kind.to_string(),
            stretches.iter().map(block).collect(),
            share(peak, interval),
        ])
    });
    let axis = format!("<cycles 0 to {}", grouped(campaign.cycles.saturating_sub(1).into()));
    let table = ReportTable::new(&["<kind", &axis, "peak"], rows);
    (!table.rows.is_empty()).then(|| Section::new("Faults that fail, by when they strike", table))
}
