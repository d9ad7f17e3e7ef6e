//! The `check` command: lists the single points of failure of a design.

use super::result::{Effect, Point, WeakPoints};
use super::upsets::Upsets;
use super::{Copies, EFFORT};
use crate::base::pattern;
use crate::base::wording::list;
use crate::netlist::{Kind, NodeId};
use crate::sim::sequential::Clocks;
use crate::{Error, ErrorKind, Monitor, Netlist, Opt, Result, Workload, message};

/// The options of [`check`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckOptions {
    /// The cycles within which a fault has to be gone, its own included: 2 to 64, and 2 by default.
    pub cycles: usize,
    /// Whether all proved copies of a register start equal, and not only those that `harden` marked.
    pub merge_copies: bool,
    /// Inputs that keep one level, such as a scan enable, by name or pattern.
    pub hold: Vec<(String, bool)>,
    /// How many of the first holds are defaults, as from a settings file, that later ones override.
    pub yielding_holds: usize,
    /// Patterns of the nets and instances that are accepted as single points of failure.
    pub allow: Vec<String>,
    /// The conflicts that the SAT solver may spend in all. The default is 1,000,000.
    pub effort: u64,
    /// Is told of the `sites` that are decided, and can cancel the check.
    pub monitor: Monitor,
}

impl Default for CheckOptions {
    fn default() -> Self {
        Self {
            cycles: 2,
            merge_copies: false,
            hold: Vec::new(),
            yielding_holds: 0,
            allow: Vec::new(),
            effort: EFFORT,
            monitor: Monitor::default(),
        }
    }
}

/// Lists each gate and register at which a single fault can reach an output or stay in the state,
/// and proves the others safe.
///
/// ```
/// let netlist = ionsight::read(&["netlists/counter.v"], &Default::default())?;
/// let found = ionsight::check(&netlist, &Default::default())?;
/// // Nothing protects the bits of this counter.
/// assert!(found.points.iter().any(|point| point.kind == "register"));
/// assert!(!found.passes());
/// # Ok::<(), ionsight::Error>(())
/// ```
pub fn check(netlist: &Netlist, options: &CheckOptions) -> Result<WeakPoints> {
    let &CheckOptions { cycles, merge_copies, effort, ref monitor, .. } = options;
    if !(2..=64).contains(&cycles) {
        let cause = message![Opt::Cycles.with(cycles), " is out of range"];
        let error = Error::new(ErrorKind::Options, cause, "give 2 to 64 cycles");
        return Err(error.caused_by(Opt::Cycles.with(cycles)));
    }
    netlist.require_logic()?;
    let copies = Copies::stopped_by(netlist, merge_copies, monitor);
    monitor.check()?;
    let mut workload = Workload::default();
    workload.hold.clone_from(&options.hold);
    workload.yielding_holds = options.yielding_holds;
    let (held, leaders) = (&workload.bind(&copies.merged(), 1)?.held, &copies.leaders());
    let clocks = &Clocks::of(netlist);
    let effects = Upsets { netlist, clocks, leaders, held, cycles, effort, monitor }.effects()?;
    let points = effects.iter().filter_map(|&(site, effect)| Some((site, effect?)));
    let mut points: Vec<Point> =
        points.map(|found| point(netlist, found, &options.allow)).collect();
    points.sort_by_cached_key(|p| (p.allowed, p.effect, p.kind != "register", p.net.clone()));

    let mut warnings = netlist.warnings().to_vec();
    warnings.extend(copies.warning());
    let advice = (!merge_copies).then(|| copies.merge_advice(vec![Opt::MergeCopies.into()]));
    warnings.extend(advice.flatten().map(|advice| advice.stored()));

    let mut notes = Vec::from_iter(copies.note());
    if !options.hold.is_empty() {
        let levels = options.hold.iter().map(|(net, level)| format!("{net}={}", u8::from(*level)));
        notes.push(format!("the proofs hold while {}", list(levels)));
    }
    let clocks: Vec<&str> = clocks.ticking(held).map(|(root, _)| netlist.net_name(root)).collect();
    if clocks.len() > 1 {
        notes.push(format!("the proofs hold while {} tick together", list(clocks)));
    }
    if !netlist.black_boxes.is_empty() {
        notes.push("upsets inside black boxes are not checked".to_owned());
    }
    Ok(WeakPoints {
        schema: 1,
        version: env!("CARGO_PKG_VERSION"),
        design: netlist.name().to_owned(),
        files: netlist.files.clone(),
        cycles,
        sites: effects.len(),
        safe: effects.len() - points.len(),
        points,
        warnings,
        notes,
    })
}

fn point(netlist: &Netlist, (site, effect): (NodeId, Effect), allow: &[String]) -> Point {
    let (net, instance) = (netlist.net_name(site).to_owned(), netlist.instance_path(site));
    let kind = match netlist.node(site).kind {
        Kind::Gate(_) => "gate",
        Kind::State => "register",
        _ => "input",
    };
    let cell = netlist.instance(site).and_then(|each| Some(netlist.names[each.cell?].to_owned()));
    let is_allowed = |name: &str| allow.iter().any(|each| pattern::matches(each, name));
    let allowed = is_allowed(&net) || instance.as_deref().is_some_and(is_allowed);
    Point { net, kind, effect, instance, cell, allowed }
}
