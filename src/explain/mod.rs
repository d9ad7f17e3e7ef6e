//! Explains why one gate or register ranks where it does, and finds a run that shows it.
//!
//! | File | Job |
//! | --- | --- |
//! | `site`, `rank` | find the site by name, its observation points, and its row in the analysis |
//! | `sample` | chooses the vectors in which the fault is injected |
//! | `masking` | counts where the fault arrives within its cycle, and which gates mask it |
//! | `witness` | keeps the shortest run in which it does harm |
//! | `point` | takes that run from a result of `check` |
//! | `pulse` | follows a timed transient from gate to gate |
//! | `testbench`, `paths` | write that run as a Verilog testbench |
//! | `injection` | explains one injection into a recorded program instead |
//! | `result` | the public result |

mod injection;
mod masking;
mod paths;
mod point;
mod pulse;
mod rank;
pub mod result;
mod sample;
mod site;
mod testbench;
mod witness;

pub use self::injection::{InjectionOptions, explain_injection};
use self::masking::Masking;
use self::point::Point;
pub use self::point::explain_point;
use self::rank::Ranked;
use self::result::{Explanation, Verdict};
use self::sample::Sample;
use self::site::StrikeSite;
use self::witness::{Witness, WitnessSearch};
use crate::analysis::{Sources, analyze_sources};
use crate::netlist::{InputFile, Kind, NodeId};
use crate::sim::sequential::Schedule;
use crate::sim::{Held, Risk};
use crate::verify::{Observability, observability};
use crate::{Analysis, Error, ErrorKind, Method, Netlist, Result, Settings};

/// What a testbench needs. The witness numbers the nodes of the netlist that the rest identifies.
#[derive(Clone, Debug)]
struct Replay {
    witness: Option<Witness>,
    files: Vec<InputFile>,
    nodes: usize,
}

impl Explanation {
    /// A Verilog testbench that replays the witness on two copies of `netlist` and checks both, or
    /// `None` if there is no witness. `netlist` must be the one that was explained.
    ///
    /// The text includes the design if `standalone`, or if that was not read from Verilog alone.
    pub fn verilog_testbench(&self, netlist: &Netlist, standalone: bool) -> Result<Option<String>> {
        let Replay { witness, files, nodes } = &self.replay;
        if *files != netlist.files || *nodes != netlist.node_count() {
            let cause = format!("`{}` is not the netlist that was explained", netlist.name());
            return Err(Error::new(ErrorKind::Mismatch, cause, "pass that netlist"));
        }
        witness.as_ref().map(|run| testbench::testbench(netlist, run, standalone)).transpose()
    }
}

/// Explains a fault at the gate or register `name`, which is a net or an instance: its rank under
/// `settings`, where it is observed, which gates mask it, and a run in which it does harm.
///
/// ```
/// use ionsight::explanation::Verdict;
///
/// let netlist = ionsight::read(&["netlists/reconvergent.bench"], &Default::default())?;
/// let explanation = ionsight::explain(&netlist, "cancels", &Default::default())?;
/// assert_eq!((explanation.verdict, explanation.masked.share), (Verdict::Failure, 0.375));
///
/// let testbench = explanation.verilog_testbench(&netlist, false)?;
/// assert!(testbench.unwrap().contains("module ionsight_replay;"));
/// # Ok::<(), ionsight::Error>(())
/// ```
pub fn explain(netlist: &Netlist, name: &str, settings: &Settings) -> Result<Explanation> {
    explain_with(netlist, name, settings, None)
}

/// The run that it shows is that of `point`, if one is given.
fn explain_with(
    design: &Netlist,
    name: &str,
    settings: &Settings,
    point: Option<&Point>,
) -> Result<Explanation> {
    let netlist = design;
    netlist.require_logic()?;
    settings.check()?;
    let node = site::find(netlist, name)?;
    let is_register = netlist.node(node).kind == Kind::State;
    let risk = if is_register { Risk::Either } else { settings.strike_for(netlist).risk() };
    let site = StrikeSite { node, risk };
    let sources = Sources::of(netlist, settings)?;
    let mut analysis = analyze_sources(netlist, settings, &sources)?;
    let netlist = sources.seen(design);

    let over_cycles = sources.timeline.as_ref().map(|timeline| &timeline.schedule);
    let is_input = |source: &NodeId| netlist.node(*source).kind != Kind::State;
    let held = &sources.stimulus().held;
    let inputs: Held =
        held.iter().map(|(&net, &at)| (net, at)).filter(|(net, _)| is_input(net)).collect();
    let schedule = over_cycles.cloned().unwrap_or(Schedule {
        held: inputs.clone(),
        followed: 1,
        ..Schedule::default()
    });
    let mut sample = Sample::new(netlist, settings, &sources, schedule)?;
    let (mut masking, mut search) =
        (Masking::new(netlist, site), WitnessSearch::new(netlist, site, &sample.schedule));
    let stored: rustc_hash::FxHashMap<NodeId, usize> =
        netlist.registers.iter().map(|r| r.state).zip(0..).collect();
    for (word, valid) in sample.words() {
        settings.monitor.check()?;
        let state = sample.start(word);
        let input = |node, cycle| sample.input(node, cycle, word);
        masking
            .add(|node| stored.get(&node).map_or_else(|| input(node, 0), |&at| state[at]), valid);
        match over_cycles {
            Some(schedule) => search.add(&state, input, schedule.followed, valid),
            None => search.add_cycle(&state, |node| input(node, 0), valid),
        }
    }
    sources.workload.verify()?;
    if let Some(point) = point {
        let replayed = point.replay(netlist, node);
        let why = "the run of `check` needs a fault in one half of a cycle, or a clock as data, and is not replayed";
        analysis.warnings.extend(replayed.is_none().then(|| why.to_owned()));
        search.best = replayed.or(search.best);
    }
    let basis = sample.basis;
    let failures = over_cycles.map(|_| basis.ranked(&search.outputs, &search.failures));

    let net = netlist.net_name(node).to_owned();
    let Ranked { rank, of, share_of_total, observed, row } =
        Ranked::of(&analysis, &net, is_register);
    let reaches_outputs = site::reaches_outputs(netlist, node);
    let is_exact = matches!(analysis.method.kind, Method::Exhaustive | Method::Symbolic);
    let verdict = match (&search.best, over_cycles) {
        (Some(witness), _) if witness.fails() => Verdict::Failure,
        (Some(_), _) => Verdict::Latent,
        // A register whose clock is stopped keeps an upset that the cut circuit loses, so a proof
        // on that circuit would not hold.
        (None, Some(_)) if is_register => Verdict::NotSeen,
        (None, Some(_)) => match observability(netlist, node, risk, &inputs, &settings.monitor) {
            Observability::Never => Verdict::Never,
            _ => Verdict::NotSeen,
        },
        // Nor does the cut circuit tell what an upset does at clock and asynchronous pins.
        (None, None) if is_register && netlist.cone(netlist.control_pins())[node.index()] => {
            Verdict::NotSeen
        }
        (None, None) if is_exact && observed == 0.0 => Verdict::Never,
        (None, None) => match observability(netlist, node, risk, held, &settings.monitor) {
            Observability::Never => Verdict::Never,
            Observability::Undecided => Verdict::NotSeen,
            Observability::Observed(values) => {
                let word = |node| u64::from(values.get(&node) == Some(&true));
                let state: Vec<u64> = netlist.registers.iter().map(|r| word(r.state)).collect();
                search.add_cycle(&state, word, 1);
                search.best.as_ref().map_or(Verdict::NotSeen, |_| Verdict::Possible)
            }
        },
    };
    let pulse = sources.flow.as_ref().filter(|_| !is_register);
    let pulse = pulse.map(|flow| {
        pulse::of_site(netlist, (flow, settings), site, search.best.as_ref(), &mut sample)
    });
    let pulse = pulse.transpose()?.flatten();
    settings.monitor.check()?;
    let nodes = design.node_count();
    let Analysis { version, design, files, settings, method, strike, warnings, .. } = analysis;
    Ok(Explanation {
        schema: 1,
        version,
        design,
        files,
        settings,
        method,
        strike,
        net,
        rank,
        of,
        share_of_total,
        row,
        study: basis,
        endpoints: masking.endpoints(basis),
        failures,
        masked: masking.masked(basis),
        masking: masking.masking(basis),
        pulse,
        verdict,
        reaches_outputs,
        witness: search.best.as_ref().map(|witness| witness.sequence(netlist)),
        testbench: None,
        warnings,
        replay: Replay { witness: search.best, files: netlist.files.clone(), nodes },
    })
}
