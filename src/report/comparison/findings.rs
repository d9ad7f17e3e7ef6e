//! A comparison of two analyses or of two campaigns, in the one form that every format writes.

use super::words::Quote;
use crate::Opt;
use crate::analysis::result::DesignSummary;
use crate::base::units::FREQUENCY;
use crate::compare::result::{
    CampaignComparison, CampaignSide, Check, Comparison, Measure, Row, Side, Table, Unit, Verdict,
};
use crate::report::analysis::cycles;
use crate::report::document::Fact;
use crate::report::facts;
use crate::report::figures::count;
use crate::report::opening::{CAPTURED, assumed, inputs};

/// A table with its title, and the heading of its names.
pub type Titled<'a> = (&'static str, &'static str, &'a Table);

pub struct Findings<'a> {
    /// What differs that should not, and the line that leads those.
    pub differences: Vec<String>,
    pub beware: &'static str,
    /// Those of the old result, and of the new.
    pub warnings: [&'a [String]; 2],
    pub verdict: Verdict,
    pub check: Option<&'a Check>,
    pub totals: &'a [Row],
    pub modules: &'a Table,
    /// The tables that either design has.
    pub tables: Vec<Titled<'a>>,
    pub notes: &'a [String],
    pub is_sampled: bool,
    /// What limits the figures of both results.
    pub caveats: Vec<String>,
    /// The option that sets the size of a sample.
    pub size: Opt,
    /// The unit of all figures, if their measures do not tell it.
    pub unit: Option<&'static str>,
    /// Of the old and the new result: the design, the file and how the figures were obtained.
    sides: [(&'a DesignSummary, Option<&'a str>, String); 2],
    /// The model that the two share. Only the first line is free of names.
    pub model: Vec<Fact>,
}

impl Findings<'_> {
    /// Each design with its size, and how its figures were obtained.
    pub fn sides(&self, quote: Quote) -> Vec<Fact> {
        let sides = ["Old", "New"].into_iter().zip(&self.sides);
        let line = |(label, (design, file, how)): (_, &(&DesignSummary, Option<&str>, String))| {
            let file = file.map(|path| format!(" in {}", quote(path))).unwrap_or_default();
            let sizes = [count(design.gates, "gate"), count(design.registers, "register")];
            Fact::new(label, format!("{}{file}: {}; {how}", quote(&design.name), sizes.join(", ")))
        };
        sides.map(line).collect()
    }
}

fn present<'a>(tables: &[Titled<'a>]) -> Vec<Titled<'a>> {
    let has_names = |(.., table): &Titled| table.matched + table.only_old + table.only_new > 0;
    tables.iter().copied().filter(has_names).collect()
}

fn caveats(Comparison { old, new, settings, totals, .. }: &Comparison) -> Vec<String> {
    let mut lines = vec![format!("both are for {}", inputs(settings))];
    let has_registers = old.design.registers + new.design.registers > 0;
    lines.extend((has_registers && settings.cycles.is_none()).then(|| CAPTURED.to_owned()));
    if totals.iter().any(|row| row.measure == Measure::FitTotal) {
        lines.extend(assumed([("a clock", &FREQUENCY, Some(settings.clock_hz))]));
    }
    let is_made_up = settings.technology.as_ref().is_some_and(|it| it.illustrative);
    lines.extend(is_made_up.then(|| "the technology is illustrative, not measured".to_owned()));
    lines
}

/// A line for each way in which the ports of two designs differ.
fn ports(sides @ [old, new]: [&Side; 2]) -> Vec<String> {
    let sizes = [
        ("inputs", sides.map(|it| it.design.inputs)),
        ("outputs", sides.map(|it| it.design.outputs)),
    ];
    let sizes = sizes.into_iter().filter(|(_, [old, new])| old != new);
    let sizes =
        sizes.map(|(ports, [old, new])| format!("the {ports}: {old} in the old, {new} in the new"));
    let names = [("old", old), ("new", new)].into_iter().filter_map(|(label, side)| {
        let names = facts::short_list(side.own_ports.iter().map(|name| format!("`{name}`")))?;
        Some(format!("ports of the {label} alone: {names}"))
    });
    sizes.chain(names).collect()
}

impl<'a> From<&'a Comparison> for Findings<'a> {
    fn from(comparison: &'a Comparison) -> Self {
        let Comparison { old, new, settings, .. } = comparison;
        let side = |side: &'a Side| {
            let vectors = count(side.method.vectors as usize, "vector");
            let followed = side.method.followed.map(|it| format!(" ({it} followed for each site)"));
            let vectors = vectors + &followed.unwrap_or_default();
            let how = match side.seed {
                Some(seed) => format!("sampled, {vectors}, seed {seed}"),
                None => format!("exact ({})", side.method.kind),
            };
            (&side.design, side.result.as_deref(), how)
        };
        let mut model = vec![facts::strike(comparison.strike)];
        model.extend(facts::workload(settings));
        model.extend(cycles::fact(settings, &[]));
        model.extend(facts::environments(settings));
        Self {
            differences: ports([old, new]),
            beware: "the designs have different ports, so they may not do the same job",
            warnings: [&old.warnings, &new.warnings],
            verdict: comparison.verdict,
            check: comparison.check.as_ref(),
            totals: &comparison.totals,
            modules: &comparison.modules,
            tables: present(&[
                ("Modules", "instance", &comparison.modules),
                ("Gate types", "type", &comparison.gate_types),
                ("Gates", "net", &comparison.gates),
                ("Registers", "net", &comparison.registers),
            ]),
            notes: &comparison.notes,
            is_sampled: old.seed.or(new.seed).is_some(),
            caveats: caveats(comparison),
            size: Opt::Vectors,
            unit: None,
            sides: [old, new].map(side),
            model,
        }
    }
}

impl<'a> From<&'a CampaignComparison> for Findings<'a> {
    fn from(comparison: &'a CampaignComparison) -> Self {
        let CampaignComparison { old, new, .. } = comparison;
        let side = |side: &'a CampaignSide| {
            let injections = count(side.injections as usize, "injection");
            let cycles = count(side.cycles as usize, "cycle");
            let seed = side.seed.map(|seed| format!(", seed {seed}")).unwrap_or_default();
            let how = format!("{}, {injections} in {cycles}{seed}", side.method);
            (&side.design, side.result.as_deref(), how)
        };
        let (unit, meaning) = match comparison.unit {
            Unit::Fit => ("FIT", "events in 10⁹ hours"),
            Unit::Sites => ("sites", "their number times the share of their faults that end so"),
            Unit::Injections => ("injections", "those of the list that end so"),
        };
        Self {
            differences: comparison.differences.clone(),
            beware: "the campaigns differ in more than their designs",
            warnings: [&old.warnings, &new.warnings],
            verdict: comparison.verdict,
            check: comparison.check.as_ref(),
            totals: &comparison.totals,
            modules: &comparison.modules,
            tables: present(&[
                ("Kinds", "kind", &comparison.kinds),
                ("Modules", "instance", &comparison.modules),
                ("Memories", "instance", &comparison.memories),
                ("Buses", "bus", &comparison.buses),
                ("Registers", "net", &comparison.registers),
            ]),
            notes: &comparison.notes,
            is_sampled: old.seed.or(new.seed).is_some(),
            caveats: Vec::new(),
            size: Opt::Injections,
            unit: Some(unit),
            sides: [old, new].map(side),
            model: vec![Fact::new("Unit", format!("{unit}: {meaning}"))],
        }
    }
}
