//! Decides for each gate and register whether a single fault there can reach an output or stay in
//! the state.
//!
//! The design runs for a few cycles from any state in which copies are equal. Random states expose
//! most weak sites, the logic of `cases` clears most that a voter protects, and a SAT solver
//! decides the rest.

use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cases::{ByCases, Cases};
use super::prove::{Verdict, prove};
use super::result::Effect;
use crate::logic::sat::{Answer, Solver};
use crate::logic::{Aig, Algebra, Edge, Words};
use crate::netlist::{Kind, Leaders, NodeId};
use crate::sim::sequential::{Changes, Clocks, Unroller};
use crate::sim::{Fault, FaultLocation, Held, StrikeTimes, split_mix};
use crate::{Monitor, Netlist, Result};

/// Words of random states that are tried before the solver.
const WORDS: u64 = 16;
/// The conflicts for a direct question, after which the golden and faulty runs are merged by SAT
/// sweeping.
const DIRECT_CONFLICTS: u64 = 1000;
/// The graph is built anew once the upsets have added this many nodes to it.
const SPARE_NODES: usize = 1 << 20;

pub struct Upsets<'a> {
    pub netlist: &'a Netlist,
    pub clocks: &'a Clocks,
    pub leaders: &'a Leaders,
    pub held: &'a Held,
    /// The cycle of the upset and those after it. At least 2.
    pub cycles: usize,
    /// The conflicts that the solver may spend in all.
    pub effort: u64,
    pub monitor: &'a Monitor,
}

impl Upsets<'_> {
    /// Every gate and stored bit, and each other source of a clock or a reset, with the effect of a
    /// fault there. A site without an effect is proved safe.
    pub fn effects(&self) -> Result<Vec<(NodeId, Option<Effect>)>> {
        let netlist = self.netlist;
        let controls = netlist.cone(netlist.control_pins());
        let clocks = netlist.cone(netlist.clock_pins());
        let is_site = |&node: &NodeId| match netlist.node(node).kind {
            Kind::Gate(_) | Kind::State => true,
            kind => kind.is_source() && controls[node.index()],
        };
        let sites: Vec<NodeId> = netlist.nodes().filter(is_site).collect();
        let unroller = Unroller::new(netlist, self.clocks, self.held);
        let cases = self.graph(&unroller).1.into_iter();
        let cases: Vec<Vec<Cases>> =
            cases.map(|all| all.into_iter().map(Cases::of).collect()).collect();
        let words: Vec<_> = (0..WORDS).map(|word| self.random(&unroller, word)).collect();

        let is_masked = |fault: &Fault| {
            let changes = unroller.follow(&mut ByCases, &cases, fault, |_, _| Cases::UNKNOWN);
            changes.outputs.is_empty() && changes.state.is_empty()
        };
        let (done, planned) = (AtomicU64::new(0), sites.len() as u64);
        let tick =
            || self.monitor.report("sites", done.fetch_add(1, Ordering::Relaxed) + 1, planned);
        let first_look = |site: NodeId| {
            let fault = Fault::at(netlist, site);
            let observed = |golden: &Vec<_>| {
                let changes = unroller.follow(&mut Words, golden, &fault, Words::not);
                let effects = [(changes.outputs, Effect::Output), (changes.state, Effect::State)];
                effects.into_iter().find(|(changed, _)| !changed.is_empty()).map(|found| found.1)
            };
            // Only three-valued logic also rules out glitches on the way to a clock or a reset.
            if controls[site.index()] && fault.is_upset() {
                let shown = || words.iter().filter(|_| !clocks[site.index()]).find_map(observed);
                return (!is_masked(&fault)).then(|| shown().unwrap_or(Effect::Control));
            }
            // A glitch may spoil a register at any time of its cycle, the closing edge included.
            let is_harmless = |mut bits: Vec<NodeId>| {
                bits.push(site);
                is_masked(&Fault { location: FaultLocation::Several(bits), half: None, cycles: 2 })
            };
            if controls[site.index()] && !self.controlled_by(site).is_some_and(is_harmless) {
                return Some(Effect::Control);
            }
            let later = || words[1..].iter().find_map(observed).unwrap_or(Effect::Undecided);
            observed(&words[0]).or_else(|| (!is_masked(&fault)).then(later))
        };
        let effects = sites.par_iter().map(|&site| {
            self.monitor.check()?;
            let effect = first_look(site);
            (effect != Some(Effect::Undecided)).then(tick);
            Ok((site, effect))
        });
        let mut effects = effects.collect::<Result<Vec<_>>>()?;
        self.settle(&unroller, &mut effects, &tick)?;
        // Nothing is proved of a site that leads to a loop which may not settle within the modelled
        // steps, or to a pulsed register, whose pulse the model does not have.
        let pulsed = self.clocks.unmodelled(netlist, self.held);
        let pulsed = pulsed.into_iter().map(|register| register.state);
        let unsure = netlist.sequential_cone(unroller.unsettled().iter().copied().chain(pulsed));
        for (_, effect) in effects.iter_mut().filter(|(site, _)| unsure[site.index()]) {
            effect.get_or_insert(Effect::Undecided);
        }
        Ok(effects)
    }

    /// The value of a source. `free` gives that of each one that is neither held nor a copy.
    fn source<V>(&self, node: NodeId, levels: [V; 2], free: impl Fn(NodeId) -> V) -> V {
        let (node, [low, high]) = (*self.leaders.get(&node).unwrap_or(&node), levels);
        self.held.get(&node).map_or_else(|| free(node), |&level| if level { high } else { low })
    }

    fn random(&self, unroller: &Unroller, word: u64) -> Vec<Vec<u64>> {
        unroller.run(&mut Words, self.cycles, |node, cycle| {
            let stream = split_mix(split_mix(0, word), cycle as u64);
            self.source(node, [0, !0], |node| split_mix(stream, node.index() as u64))
        })
    }

    /// The fault-free cycles as a graph.
    fn graph(&self, unroller: &Unroller) -> (Aig, Vec<Vec<Edge>>) {
        let times = [StrikeTimes::second_half(), StrikeTimes::both_halves()];
        let sources: FxHashMap<_, usize> = self.netlist.sources().chain(times).zip(0..).collect();
        let mut aig = Aig::new(self.cycles * sources.len());
        let golden = unroller.run(&mut aig, self.cycles, |node, cycle| {
            let input = |node| Aig::input(cycle * sources.len() + sources[&node]);
            self.source(node, [Edge::ZERO, Edge::ONE], input)
        });
        (aig, golden)
    }

    /// The stored bits whose clock or asynchronous pins `site` reaches, unless it clocks a black box.
    fn controlled_by(&self, site: NodeId) -> Option<Vec<NodeId>> {
        let netlist = self.netlist;
        let (mut reached, mut pending) = (FxHashSet::from_iter([site]), vec![site]);
        while let Some(node) = pending.pop() {
            pending.extend(netlist.readers_of(node).filter(|&reader| reached.insert(reader)));
        }
        let bits = netlist.registers.iter().filter(|register| {
            let pins = [register.clock, register.set, register.reset];
            pins.iter().flatten().any(|pin| reached.contains(pin))
        });
        let boxes = &netlist.sinks[..netlist.clock_sinks];
        (!boxes.iter().any(|pin| reached.contains(pin))).then(|| bits.map(|r| r.state).collect())
    }

    /// Puts the undecided sites to the solver.
    fn settle(
        &self,
        unroller: &Unroller,
        sites: &mut [(NodeId, Option<Effect>)],
        tick: &dyn Fn(),
    ) -> Result<()> {
        let (mut aig, mut golden) = self.graph(unroller);
        let (mut solver, mut effort) = (Solver::stopped_by(self.monitor), self.effort);
        let most_nodes = aig.nodes() + SPARE_NODES;
        for (site, effect) in sites.iter_mut().filter(|site| site.1 == Some(Effect::Undecided)) {
            if aig.nodes() > most_nodes {
                ((aig, golden), solver) = (self.graph(unroller), Solver::stopped_by(self.monitor));
            }
            let Changes { outputs, state } =
                unroller.follow(&mut aig, &golden, &Fault::at(self.netlist, *site), Aig::not);
            *effect = None;
            for (pairs, kind) in [(outputs, Effect::Output), (state, Effect::State)] {
                match can_differ(&mut aig, &mut solver, &pairs, &mut effort, self.monitor) {
                    Some(false) => {}
                    None => *effect = Some(Effect::Undecided),
                    Some(true) => {
                        *effect = Some(kind);
                        break;
                    }
                }
            }
            self.monitor.check()?;
            tick();
        }
        self.monitor.check()
    }
}

/// Whether the two edges of any pair can differ, unless the effort runs out.
fn can_differ(
    aig: &mut Aig,
    solver: &mut Solver,
    pairs: &[[Edge; 2]],
    effort: &mut u64,
    monitor: &Monitor,
) -> Option<bool> {
    let mut miters: Vec<Edge> = pairs.iter().map(|pair| aig.xor(pair)).collect();
    let any = !miters.iter().fold(Edge::ONE, |none, &miter| aig.both(none, !miter));
    if any == Edge::ZERO {
        return Some(false);
    }
    match solver.ask(aig, &[any], DIRECT_CONFLICTS, effort) {
        Answer::Impossible => Some(false),
        Answer::Possible(_) => Some(true),
        Answer::Unknown if *effort == 0 => None,
        Answer::Unknown => {
            let (verdict, spent) = prove(aig.pruned(&mut miters), miters, *effort, monitor);
            *effort -= spent;
            (!matches!(verdict, Verdict::Open(_))).then(|| verdict != Verdict::Zero)
        }
    }
}
