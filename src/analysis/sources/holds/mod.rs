//! Finds the resets and scan enables of a design, and the levels at which they are inactive.
//!
//! Left random, such a source would keep the design in reset or in test half of the time. Logic
//! alone cannot tell a synchronous reset from data that clears a register, and a name alone proves
//! nothing. So a source needs a telling name or a dedicated pin, and logic that agrees.
//!
//! `asynchronous` finds the sources that reach only set and reset pins, `scan` finds the scan
//! enable pins of cells, and `trial` simulates a candidate at both of its levels.

mod asynchronous;
mod scan;
mod trial;

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use self::trial::LevelTrial;
use crate::base::wording::list;
use crate::netlist::{Kind, Netlist, NodeId};
use crate::sim::{Held, Stimulus};
use crate::workload::{NameHint, Role};
use crate::{Opt, message};

/// The most sources to try, since each takes a few simulations of the design.
const MOST_CANDIDATES: usize = 64;

/// The holds that are assumed for sources of which the workload says nothing.
#[derive(Default)]
pub struct Holds {
    /// The resets and scan enables, each at its inactive level.
    pub assumed: Held,
    /// Those that reach only asynchronous pins, and whose inactive level cannot be told.
    unclear: Vec<NodeId>,
    /// Inputs whose logic does not bear out their name, with the level that the name suggests.
    doubted: Vec<(NodeId, bool)>,
}

/// Why a source may be a reset or a scan enable.
#[derive(Clone, Copy, Default)]
struct Evidence {
    hint: Option<NameHint>,
    reaches_scan_pins: bool,
    reaches_asynchronous_pins: bool,
}

impl Holds {
    /// `netlist` has the copies of a register merged, and `given` is the user's workload.
    pub fn of(netlist: &Netlist, given: &Stimulus) -> Self {
        if netlist.registers.is_empty() {
            return Self::default();
        }
        let (mut assumed, mut unclear) = asynchronous::inactive_resets(netlist);
        let scan_pins = scan::enable_pins(netlist);
        let mut open = candidates(netlist, &scan_pins);
        // A scan multiplexer can hide a reset, or the other way round, so what is found stays
        // inactive while the rest are tried again.
        let mut found = Held::default();
        loop {
            let known = found.len();
            open.retain(|&(source, evidence)| {
                if found.contains_key(&source) {
                    return false;
                }
                let trial = LevelTrial::new(netlist, source, &found);
                let Some(level) = inactive_level(&trial, evidence, &scan_pins) else {
                    return true;
                };
                let (followers, acting) = trial.followers(level);
                // The workload may set the source but not the bits that pass it on, such as a
                // synchronizer's. They are held if the source is mostly inactive.
                let held = given.held.get(&source).map(|&value| f64::from(value));
                let p_one = held.or(given.biased.get(&source).copied());
                if p_one.is_none_or(|p_one| if level { p_one > 0.5 } else { p_one < 0.5 }) {
                    assumed.extend(acting);
                    assumed.entry(source).or_insert(level);
                }
                found.extend(followers.into_iter().chain([(source, level)]));
                false
            });
            if found.len() == known {
                break;
            }
        }
        assumed.retain(|&source, _| !given.drives(source));
        let is_random = |source: NodeId| !given.drives(source) && !assumed.contains_key(&source);
        unclear.retain(|&source| is_random(source));
        let used = netlist.cone(netlist.data_endpoints().chain(netlist.control_pins()));
        let doubted = open.into_iter().filter_map(|(source, evidence)| {
            let hint = NameHint::of(netlist.net_name(source)).filter(|hint| hint.is_plain);
            let is_input = netlist.node(source).kind == Kind::Input && used[source.index()];
            (is_input && is_random(source)).then_some((source, evidence.hint.and(hint)?.inactive))
        });
        let doubted = doubted.collect();
        Self { assumed, unclear, doubted }
    }

    pub fn notes(&self, netlist: &Netlist) -> impl Iterator<Item = String> {
        self.unclear.iter().map(|&source| {
            let name = netlist.net_name(source);
            format!("`{name}` reaches only asynchronous pins but has no inactive level; it stays a fair coin")
        })
    }

    /// A warning about the doubted inputs, with the holds that would keep them inactive.
    pub fn warning(&self, netlist: &Netlist) -> Option<String> {
        self.doubted.first()?;
        let doubted = || self.doubted.iter().map(|&(input, at)| (netlist.net_name(input), at));
        let names = list(doubted().map(|(name, _)| format!("`{name}`")));
        let holds = doubted().map(|(name, level)| format!("{name}={}", u8::from(level)));
        let warning = message![
            "taken as data, since no register is reset or shifted by it, whatever the name says: ",
            names,
            "; to keep it inactive add ",
            Opt::Hold.with_each(holds)
        ];
        Some(warning.stored())
    }
}

/// The sources that are worth a trial. Inputs come before stored bits, and unambiguous names before
/// the others.
fn candidates(netlist: &Netlist, scan_pins: &Held) -> Vec<(NodeId, Evidence)> {
    let mut candidates = BTreeMap::<NodeId, Evidence>::new();
    let mut name = |name: &str, node: NodeId| {
        let Some(hint) = NameHint::of(name) else { return };
        let (source, inverted) = netlist.behind_inverters(node);
        if netlist.node(source).kind.is_source() {
            let known = &mut candidates.entry(source).or_default().hint;
            if known.is_none_or(|known| hint.is_plain && !known.is_plain) {
                *known = Some(NameHint { inactive: hint.inactive ^ inverted, ..hint });
            }
        }
    };
    // A pad or a port of any name may drive the net that is called `rst`.
    let is_source = |node| netlist.node(netlist.behind_inverters(node).0).kind.is_source();
    let near = |&node: &NodeId| netlist.inputs_of(node).nth(1).is_none() && is_source(node);
    netlist.nodes().filter(near).for_each(|node| name(netlist.net_name(node), node));
    // Inside a module, `rst` may be whatever clears that one module.
    let outer = netlist.aliases.iter().filter(|alias| netlist.names[alias.path].is_empty());
    outer.for_each(|alias| name(&netlist.names[alias.name], alias.node));

    let scanning = netlist.cone(scan_pins.keys().copied());
    let resetting = netlist.cone(netlist.asynchronous_pins());
    for source in netlist.sources() {
        let reaches = [&scanning, &resetting].map(|cone| cone[source.index()]);
        let is_outside = netlist.node(source).kind != Kind::State;
        if reaches != [false; 2] && (is_outside || candidates.contains_key(&source)) {
            let evidence = candidates.entry(source).or_default();
            [evidence.reaches_scan_pins, evidence.reaches_asynchronous_pins] = reaches;
        }
    }
    let clocks: FxHashSet<NodeId> =
        netlist.clock_pins().map(|pin| netlist.behind_inverters(pin).0).collect();
    let is_stored = |source| netlist.node(source).kind == Kind::State;
    let is_plain = |evidence: &Evidence| evidence.hint.is_some_and(|hint| hint.is_plain);
    let mut candidates: Vec<_> = candidates.into_iter().collect();
    candidates.retain(|(net, why)| !clocks.contains(net) && (!is_stored(*net) || is_plain(why)));
    candidates.sort_by_key(|(source, evidence)| (is_stored(*source), !is_plain(evidence)));
    candidates.truncate(MOST_CANDIDATES);
    candidates
}

/// The inactive level of the source, or `None` if it does not act as a reset or a scan enable.
fn inactive_level(trial: &LevelTrial, evidence: Evidence, scan_pins: &Held) -> Option<bool> {
    let netlist = trial.netlist;
    let is_scan = evidence.hint.is_some_and(|hint| hint.role == Role::Scan);
    let by_scan_pins = || {
        // One of several inputs that must all be active may be data, unless its name says
        // otherwise.
        let active = || scan_pins.iter().map(|(&pin, &level)| (pin, level));
        let inactive = || active().map(|(pin, level)| (pin, !level));
        let freeing = || trial.level_forcing_fewer(inactive).map(|level| !level);
        trial.level_forcing_fewer(active).or_else(|| freeing().filter(|_| is_scan))
    };
    let by_asynchronous_pins =
        || trial.level_forcing_fewer(|| netlist.asynchronous_pins().map(|pin| (pin, true)));
    let by_name = || {
        let hint = evidence.hint?;
        let least = if hint.is_plain { 1 } else { netlist.registers.len().div_ceil(2) };
        match hint.role {
            Role::Reset => trial.level_without_reset(least, hint.is_plain.then_some(hint.inactive)),
            Role::Scan => trial.level_without_shift(least, hint.inactive).or_else(|| {
                // A test mode switches clocks and resets, at a level that only its name tells.
                let controls = || netlist.cone(netlist.control_pins())[trial.source.index()];
                (hint.is_plain && controls()).then_some(hint.inactive)
            }),
        }
    };
    let resets = evidence.reaches_asynchronous_pins;
    (evidence.reaches_scan_pins.then(by_scan_pins).flatten())
        .or_else(|| resets.then(by_asynchronous_pins).flatten())
        .or_else(by_name)
}
