//! Tells whether two designs were driven alike, even if their inputs and stored bits differ.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::result::{Analysis, Coverage, HeldSource};

/// Marks a value that ionsight chose and the user did not.
pub const ASSUMED: &str = " (assumed)";

type SourceValues<'a> = BTreeMap<&'a str, SourceValue>;
/// The inputs and stored bits that the logic reads, and whether each is a stored bit.
type Sources<'a> = FxHashMap<&'a str, bool>;

/// How a source differs from the default, which is random with a signal probability of 0.5.
#[derive(Clone, Copy)]
struct SourceValue {
    p_one: f64,
    /// Whether it is held in every cycle, unlike a stored bit that only starts at a value.
    stays: bool,
    assumed: bool,
}

impl SourceValue {
    /// A hold is the same whether it was given or assumed.
    fn is_like(&self, other: &Self) -> bool {
        (self.p_one, self.stays) == (other.p_one, other.stays)
    }
}

fn settings(result: &Analysis) -> SourceValues<'_> {
    let settings = &result.settings;
    let has_cycles = settings.cycles.is_some();
    let held = settings.held.iter().map(|HeldSource { net, value, assumed }| {
        (&**net, SourceValue { p_one: f64::from(*value), stays: has_cycles, assumed: *assumed })
    });
    // A probability of 0.5 matters only where it overrides a workload file or a start state.
    let may_be_overruled = has_cycles || settings.workload.is_some();
    let biased = settings.probabilities.iter().filter(|b| b.p_one != 0.5 || may_be_overruled);
    let biased =
        biased.map(|b| (&*b.net, SourceValue { p_one: b.p_one, stays: false, assumed: false }));
    held.chain(biased).collect()
}

/// `None` if the result has no wiring.
fn sources(result: &Analysis) -> Option<Sources<'_>> {
    let Analysis { gates, registers, .. } = result;
    let read = gates.iter().map(|gate| &gate.inputs).chain(registers.iter().map(|r| &r.inputs));
    let mut read = read.flat_map(|nets| nets.iter()).peekable();
    read.peek()?;
    let driven: FxHashSet<&str> = gates.iter().map(|gate| &*gate.net).collect();
    let inputs = read.filter(|net| !driven.contains(net)).map(|net| (net, false));
    Some(inputs.chain(registers.iter().map(|register| (&*register.net, true))).collect())
}

/// The holds and probabilities of `result` that the `other` does not share, as `net=value`.
///
/// A source that the other design lacks makes no difference, as when a pattern matches one more
/// net. But the other design may have that source under a new name, and have left it random. That
/// is suspected if it sets fewer sources of its own, and has random sources of the same kind (input
/// or stored bit) that `result` lacks.
pub fn own_values(result: &Analysis, other: &Analysis) -> Vec<String> {
    let (ours, theirs) = (settings(result), settings(other));
    let mut own = ours.clone();
    own.retain(|net, setting| !theirs.get(net).is_some_and(|its| its.is_like(setting)));
    if !own.is_empty()
        && let Some((our_sources, their_sources)) = sources(result).zip(sources(other))
    {
        let may_be_renamed = [false, true].map(|is_stored| {
            let [our_set, _] = unshared(&our_sources, &their_sources, &ours, is_stored);
            let [their_set, free] = unshared(&their_sources, &our_sources, &theirs, is_stored);
            our_set > their_set && free > 0
        });
        own.retain(|net, setting| {
            let kind = our_sources.get(net).filter(|_| !setting.assumed);
            their_sources.contains_key(net)
                || theirs.contains_key(net)
                || kind.is_some_and(|&is_stored| may_be_renamed[usize::from(is_stored)])
        });
    }
    let word = |(net, setting): (&str, SourceValue)| {
        let how = match setting {
            SourceValue { assumed: true, .. } => ASSUMED,
            SourceValue { stays: true, .. } => " (held)",
            _ => "",
        };
        format!("{net}={}{how}", setting.p_one)
    };
    own.into_iter().map(word).collect()
}

/// Of the `sources` of one kind that the `others` lack, how many have a setting and how many none.
fn unshared(
    sources: &Sources,
    others: &Sources,
    settings: &SourceValues,
    is_stored: bool,
) -> [usize; 2] {
    let mut counts = [0; 2];
    for (net, _) in
        sources.iter().filter(|&(net, &kind)| kind == is_stored && !others.contains_key(net))
    {
        counts[usize::from(!settings.contains_key(net))] += 1;
    }
    counts
}

/// Whether the two give values to the same nets.
pub fn are_the_same_nets(results: [&Analysis; 2]) -> bool {
    let [old, new] = results.map(settings);
    old.keys().eq(new.keys())
}

/// Whether the workload file covers sources in `one` that were left random in the `other`, as when
/// registers are renamed. Sources that are merely added or removed move only one of the two counts.
pub fn is_better_covered(one: &Coverage, other: &Coverage) -> bool {
    one.covered > other.covered && one.uncovered.len() < other.uncovered.len()
}
