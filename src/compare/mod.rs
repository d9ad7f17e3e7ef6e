//! Compares two analyses or two campaigns, and checks one analysis against a limit.
//!
//! `model` and `sources` refuse two results that were made under different settings or workloads,
//! and `integrity` refuses one that was edited. `tables` pairs the rows of the two by name, and
//! reads their figures through `measures`. `noise` tells a real change from sampling noise.
//! `own_logic` checks the logic outside the matched modules, and `notes` adds caveats. `result` has
//! the types of the answer.
//!
//! `campaigns` fills the same tables from two campaigns.
//! `limit` is an absolute limit on a figure of one analysis.

mod campaigns;
mod integrity;
mod limit;
mod measures;
mod model;
mod noise;
mod notes;
mod own_logic;
pub mod result;
mod sources;
mod tables;

use indexmap::IndexSet;

pub use self::campaigns::compare_campaigns;
pub use self::integrity::{check_campaign, check_integrity};
pub use self::limit::{Limit, LimitCheck};
use self::measures::Measured;
use self::noise::Sample;
use self::result::{Comparison, ComparisonKind, Row, Side, Table, Verdict};
use self::tables::TableBuilder;
use crate::analysis::result::{Gate, GateType, Module, Register};
use crate::{Analysis, Error, ErrorKind, Opt, Result, message};

const SCHEMA: u32 = 1;

/// What [`compare`] checks and keeps.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CompareOptions {
    /// The largest rise that passes, as a fraction of the old total. It applies to each total, and
    /// to what any one module adds to a total.
    pub fail_above: Option<f64>,
    /// The most rows to keep in each table. The default is 200.
    pub rows: usize,
}

impl Default for CompareOptions {
    fn default() -> Self {
        Self { fail_above: None, rows: 200 }
    }
}

impl CompareOptions {
    fn check(&self) -> Result<()> {
        if self.fail_above.is_none_or(|limit| (0.0..f64::INFINITY).contains(&limit)) {
            return Ok(());
        }
        let remedy = message!["give one such as ", Opt::FailAbove.with("2%")];
        Err(Error::new(ErrorKind::Options, "a limit is finite and not negative", remedy))
    }
}

/// Tells what changed from the `old` result to the `new`, and whether that is more than noise.
///
/// ```
/// use ionsight::comparison::{Outcome, Verdict};
///
/// let analyze = |gates: &str| {
///     let text = format!("INPUT(a)\nINPUT(b)\nOUTPUT(y)\n{gates}");
///     let netlist = ionsight::read_str("and.bench", &text, &Default::default())?;
///     ionsight::analyze(&netlist, &Default::default())
/// };
/// let (old, new) = (analyze("y = AND(a, b)\n")?, analyze("t = NAND(a, b)\ny = NOT(t)\n")?);
///
/// let mut options = ionsight::CompareOptions::default();
/// options.fail_above = Some(0.02);
/// let comparison = ionsight::compare(&old, &new, &options)?;
/// assert_eq!((comparison.verdict, comparison.totals[0].change), (Verdict::Worse, 0.75));
/// assert_eq!(comparison.check.unwrap().outcome, Outcome::Failed);
/// # Ok::<(), ionsight::Error>(())
/// ```
///
/// # Errors
///
/// If the two were made under different models, such as another strike, clock or workload, or if a
/// figure of theirs or the limit is negative.
pub fn compare(old: &Analysis, new: &Analysis, options: &CompareOptions) -> Result<Comparison> {
    options.check()?;
    model::check([old, new])?;
    check_integrity("the old result", old)?;
    check_integrity("the new result", new)?;
    let results = [old, new];
    let mut builder = TableBuilder::new(results, results.map(Sample::of), options);
    let totals = builder.totals(Analysis::MEASURES);
    let mut modules = builder.table(results.map(|of| &of.modules[..]), Module::MEASURES);
    builder.own_logic(&mut modules, results.map(|of| &of.modules[..]), Module::MEASURES);
    Ok(Comparison {
        schema: SCHEMA,
        kind: ComparisonKind::Comparison,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        verdict: verdict(&totals, &modules),
        old: side(old, new),
        new: side(new, old),
        strike: new.strike,
        settings: new.settings.clone(),
        notes: notes::notes(results),
        totals,
        gate_types: builder.table(results.map(|of| &of.gate_types[..]), GateType::MEASURES),
        modules,
        gates: builder.table(results.map(|of| &of.gates[..]), Gate::MEASURES),
        registers: builder.table(results.map(|of| &of.registers[..]), Register::MEASURES),
        check: builder.check,
    })
}

fn side(result: &Analysis, other: &Analysis) -> Side {
    // A result of the first release has no names of inputs.
    let has_inputs = [result, other].iter().all(|it| it.inputs.len() == it.design.inputs);
    let [own, others] = [result, other].map(|it| {
        let inputs = it.inputs.iter().filter(|_| has_inputs).map(|name| (false, name));
        IndexSet::<_>::from_iter(inputs.chain(it.outputs.iter().map(|output| (true, &output.name))))
    });
    Side {
        own_ports: own.difference(&others).map(|port| port.1.clone()).collect(),
        warnings: result.warnings.clone(),
        result: None,
        version: result.version.clone(),
        design: result.design.clone(),
        files: result.files.clone(),
        method: result.method.clone(),
        seed: result.intervals.as_ref().map(|_| result.settings.seed),
    }
}

/// The verdict on the whole design: that of the totals, or of the modules if no total moved.
fn verdict(totals: &[Row], modules: &Table) -> Verdict {
    let has = |verdict| totals.iter().any(|row| row.verdict == verdict);
    let (rose, fell) = match (has(Verdict::Worse), has(Verdict::Better)) {
        (false, false) if has(Verdict::WithinNoise) => (modules.worse > 0, modules.better > 0),
        // The totals are the same, so what one module gained was lost elsewhere.
        (false, false) if modules.worse + modules.better > 0 => (true, true),
        moved => moved,
    };
    match (rose, fell) {
        (true, false) => Verdict::Worse,
        (false, true) => Verdict::Better,
        (true, true) => Verdict::Mixed,
        _ if has(Verdict::WithinNoise) => Verdict::WithinNoise,
        _ => Verdict::Same,
    }
}
