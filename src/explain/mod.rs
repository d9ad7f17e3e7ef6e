//! Tells why one gate or register ranks where it does, and finds a run that shows it.

mod paths;
mod rank;
pub mod result;
mod site;
mod study;
mod testbench;
mod trials;
mod witness;

pub use self::testbench::testbench;
pub use self::witness::Witness;

use self::rank::Ranked;
use self::result::{Explanation, Verdict};
use self::site::Site;
use self::study::Study;
use self::trials::Trials;
use self::witness::Search;
use crate::analysis::{Progress, Sources, assemble, measure_sources};
use crate::netlist::{Kind, NodeId};
use crate::sim::sequential::Schedule;
use crate::sim::{Held, Risk};
use crate::verify::{Flip, flip};
use crate::{Analysis, Method, Netlist, Result, Settings};

/// The report on the net or instance `name`, and the run that it shows.
pub fn explain(
    netlist: &Netlist,
    name: &str,
    settings: &Settings,
    progress: Progress,
) -> Result<(Explanation, Option<Witness>)> {
    settings.check()?;
    let node = site::find(netlist, name)?;
    let is_register = netlist.node(node).kind == Kind::State;
    let risk = if is_register { Risk::Either } else { settings.strike_for(netlist).risk() };
    let site = Site { node, risk };
    let sources = Sources::of(netlist, settings)?;
    let analysis = settings.on_threads(|| {
        let (outline, measurement) = measure_sources(netlist, settings, &sources, progress)?;
        Ok(assemble(&outline, &measurement))
    })?;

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
    let mut trials = Trials::new(netlist, settings, &sources, schedule)?;
    let (mut study, mut search) =
        (Study::new(netlist, site), Search::new(netlist, site, &trials.schedule.held));
    let stored: rustc_hash::FxHashMap<NodeId, usize> =
        netlist.registers.iter().map(|r| r.state).zip(0..).collect();
    for (word, valid) in trials.words() {
        let state = trials.start(word);
        let input = |node, cycle| trials.input(node, cycle, word);
        study.add(|node| stored.get(&node).map_or_else(|| input(node, 0), |&at| state[at]), valid);
        match over_cycles {
            Some(schedule) => search.add(&state, input, schedule.followed, valid),
            None => search.add_cycle(&state, |node| input(node, 0), valid),
        }
    }
    sources.workload.verify()?;
    let basis = trials.basis;
    let failures = over_cycles.map(|_| basis.ranked(&search.outputs, &search.failures));

    let net = netlist.net_name(node).to_owned();
    let Ranked { rank, of, share_of_total, observed, row } =
        Ranked::of(&analysis, &net, is_register);
    let reaches_outputs = site::reaches_outputs(netlist, node);
    let verdict = match (&search.best, over_cycles) {
        (Some(witness), _) if witness.fails() => Verdict::Failure,
        (Some(_), _) => Verdict::Latent,
        // A stopped clock keeps an upset that the cut circuit loses, so that proves nothing here.
        (None, Some(_)) if is_register => Verdict::NotSeen,
        (None, Some(_)) => match flip(netlist, node, risk, &inputs) {
            Flip::Never => Verdict::Never,
            _ => Verdict::NotSeen,
        },
        // Nor does the cut circuit tell what an upset does at clock and asynchronous pins.
        (None, None) if is_register && netlist.cone(netlist.control_pins())[node.index()] => {
            Verdict::NotSeen
        }
        (None, None) => {
            let is_exact = matches!(analysis.method.kind, Method::Exhaustive | Method::Symbolic);
            match if is_exact && observed == 0.0 {
                Flip::Never
            } else {
                flip(netlist, node, risk, held)
            } {
                Flip::Never => Verdict::Never,
                Flip::Undecided => Verdict::NotSeen,
                Flip::Seen(values) => {
                    let word = |node| u64::from(values.get(&node) == Some(&true));
                    let state: Vec<u64> = netlist.registers.iter().map(|r| word(r.state)).collect();
                    search.add_cycle(&state, word, 1);
                    search.best.as_ref().map_or(Verdict::NotSeen, |_| Verdict::Possible)
                }
            }
        }
    };
    let Analysis { version, design, files, settings, method, strike, warnings, .. } = analysis;
    let explanation = Explanation {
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
        endpoints: study.endpoints(basis),
        failures,
        masked: study.masked(basis),
        masking: study.masking(basis),
        verdict,
        reaches_outputs,
        witness: search.best.as_ref().map(|witness| witness.sequence(netlist)),
        testbench: None,
        warnings,
    };
    Ok((explanation, search.best))
}
