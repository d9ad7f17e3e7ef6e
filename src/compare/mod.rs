//! Sets two results side by side, and checks results against limits.
//!
//! The `model` of the two must be one. `tables` pairs their `figures` by name, and `noise` tells
//! which changes are real. A `limit` is on one result alone.

mod damage;
mod figures;
mod limit;
mod model;
mod noise;
mod notes;
mod rest;
pub mod result;
mod sources;
mod tables;

pub use self::damage::refuse_damage;
pub use self::figures::Measures;
pub use self::limit::{Limit, LimitCheck};
use self::result::{Comparison, ComparisonKind, Row, Side, Table, Verdict};
use self::tables::Judge;
use crate::{Analysis, Error, ErrorKind, Opt, Result, message};

const SCHEMA: u32 = 1;

/// What [`compare`] checks and keeps.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CompareOptions {
    /// The rise that a total may have, and that one module may add to it, as a fraction of the old
    /// total (`--fail-above`).
    pub fail_above: Option<f64>,
    /// The most rows to keep in each table. The default is 200.
    pub rows: usize,
}

impl Default for CompareOptions {
    fn default() -> Self {
        Self { fail_above: None, rows: 200 }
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
    if options.fail_above.is_some_and(|limit| !(0.0..f64::INFINITY).contains(&limit)) {
        let remedy = message!["give one such as ", Opt::FailAbove.with("2%")];
        return Err(Error::new(ErrorKind::Options, "a limit is finite and not negative", remedy));
    }
    model::check([old, new])?;
    refuse_damage("the old result", old)?;
    refuse_damage("the new result", new)?;
    Ok(contrast([old, new], options, Measures::ALL))
}

/// As [`compare`], for results that are known to share a model.
pub fn contrast(
    results @ [old, new]: [&Analysis; 2],
    options: &CompareOptions,
    measures: Measures,
) -> Comparison {
    let mut judge = Judge::new(results, options);
    let totals = judge.totals();
    let mut modules = judge.table(|result| &result.modules, measures.modules);
    judge.own_logic(&mut modules, measures.modules);
    Comparison {
        schema: SCHEMA,
        kind: ComparisonKind::Comparison,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        verdict: verdict(&totals, &modules),
        old: side(old),
        new: side(new),
        strike: new.strike,
        settings: new.settings.clone(),
        notes: notes::notes(results),
        totals,
        gate_types: judge.table(|result| &result.gate_types, measures.gate_types),
        modules,
        gates: judge.table(|result| &result.gates, measures.gates),
        registers: judge.table(|result| &result.registers, measures.registers),
        check: judge.check,
    }
}

fn side(result: &Analysis) -> Side {
    Side {
        result: None,
        version: result.version.clone(),
        design: result.design.clone(),
        files: result.files.clone(),
        method: result.method.clone(),
        seed: result.intervals.as_ref().map(|_| result.settings.seed),
    }
}

fn verdict(totals: &[Row], modules: &Table) -> Verdict {
    let has = |verdict| totals.iter().any(|row| row.verdict == verdict);
    let (rose, fell) = match (has(Verdict::Worse), has(Verdict::Better)) {
        (false, false) if has(Verdict::WithinNoise) => (modules.worse > 0, modules.better > 0),
        // If the totals are the same, what one module gained was lost elsewhere.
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
