//! The table of `model fan-in`, as text and as CSV.

use std::io::{self, Write};

use super::figures::{count, quantity};
use super::table::{csv_io_error, text_table};
use super::{facts, layout};
use crate::base::units::{self, grouped, significant};
use crate::synth::formula::{FanInRow, FanInTable};

pub fn fan_in_text(out: &mut impl Write, table: &FanInTable) -> io::Result<()> {
    let FanInTable { chip, settings, .. } = table;
    writeln!(out, "Sum     {} of rank {}", count(chip.terms as usize, "product"), chip.rank)?;
    if (chip.or_trees, chip.product_sets) != (1, 1) {
        let trees = count(chip.or_trees as usize, "OR tree");
        writeln!(out, "Chip    {trees}, {} of products", count(chip.product_sets as usize, "set"))?;
    }
    layout::text(out, [facts::strike(table.strike), facts::timing(settings, None)], [])?;
    let mut headings = vec!["fan-in", "AND gates", "OR gates", "formula", "dynamic ν", "gain"];
    if let Some((flux, area)) = settings.flux_per_cm2_h.zip(settings.sensitive_area_cm2) {
        let (flux, area) = (quantity(&units::FLUX, flux), quantity(&units::AREA, area));
        writeln!(out, "Rates   at {flux} and {area} a gate")?;
        headings.extend(["per hour", "FIT"]);
    }
    let row = |row: &FanInRow| {
        let counts = [row.fan_in as u64, row.and_gates, row.or_gates].map(grouped);
        let figures =
            [significant(row.formula, 12), significant(row.dynamic, 6), format!("{:.3}", row.gain)];
        let rates = row.rate_per_h.into_iter().chain(row.fit).map(|rate| significant(rate, 4));
        counts.into_iter().chain(figures).chain(rates).collect()
    };
    writeln!(out)?;
    text_table(out, &headings, table.rows.iter().map(row))?;
    writeln!(out, "\nThe best fan-in is {}. The gain is over two-input gates.", table.best_fan_in)?;
    if table.wider_is_better {
        writeln!(out, "That is only the best of this range: the formula falls further above it.")?;
    }
    Ok(())
}

pub fn fan_in_csv(out: &mut impl Write, table: &FanInTable) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(out);
    table.rows.iter().try_for_each(|row| csv.serialize(row)).map_err(csv_io_error)?;
    csv.flush()
}
