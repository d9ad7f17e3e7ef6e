//! Decides for faults at one or two sites whether they can reach an output or stay in the state.
//!
//! The design runs for a few cycles from any state in which copies are equal. Random states expose
//! most weak sites, the logic of `cases` clears most that a voter protects, and `questions` puts the
//! rest to a SAT solver. As in a test generator, each run that it finds is tried on all that are open.

use bitvec::vec::BitVec;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::cases::{ByCases, Cases};
use super::model::{Model, Pattern, shown};
use super::questions::{Asker, Found};
use super::weak_points::Effect;
use crate::logic::{Aig, Edge};
use crate::netlist::{Kind, Leaders, NodeId};
use crate::sim::sequential::{Clocks, Follower, Reach};
use crate::sim::{Fault, FaultLocation, Held};
use crate::{Monitor, Netlist, Result};

/// Words of random states are tried in rounds of so many, while a round exposes more faults than that.
const WORDS: u64 = 8;
/// The solvers that work side by side. Their number is fixed, so that no result depends on the threads.
const SOLVERS: usize = 4;

/// The nodes behind a site among which witnesses are sought to start from.
const NEAR: usize = 64;

/// What a fault that is not proved safe can do.
#[derive(Clone, Copy)]
pub struct Finding {
    pub effect: Effect,
    /// The number of a pattern and the lane in which it does that.
    pub witness: Option<(usize, u32)>,
}

const OPEN: Finding = Finding { effect: Effect::Undecided, witness: None };

pub struct Upsets<'a> {
    pub model: Model<'a>,
    pub cases: Vec<Vec<Cases>>,
    /// The nodes with a path to a clock or asynchronous pin, and to a clock pin.
    controls: BitVec,
    clocks: BitVec,
    /// Those that can let a pulse of the design's own through to such a pin.
    gating: BitVec,
    /// Those with a path to a loop that may not settle within the modelled steps, or to a pulsed
    /// register, whose pulse the model does not have. Nothing is proved of them.
    unsure: BitVec,
    /// The patterns that are witnesses.
    pub patterns: Vec<Pattern>,
    /// The witness of each single site that has one.
    witnesses: FxHashMap<NodeId, (usize, u32)>,
    /// The conflicts that the solvers may still spend.
    pub effort: u64,
}

impl<'a> Upsets<'a> {
    pub fn new(
        netlist: &'a Netlist,
        clocks: &Clocks,
        ties: (&'a Leaders, &'a Held),
        (cycles, effort): (usize, u64),
        monitor: &'a Monitor,
    ) -> Self {
        let model = Model::new(netlist, clocks, ties, cycles, monitor);
        let pulsed =
            clocks.unmodelled(netlist, model.held).into_iter().map(|register| register.state);
        let unsure =
            netlist.sequential_cone(model.unroller.unsettled().iter().copied().chain(pulsed));
        let (aig, golden) = model.graph(0);
        let cases =
            golden.into_iter().map(|all| all.into_iter().map(Cases::of).collect()).collect();
        let (controls, clocks) =
            (netlist.cone(netlist.control_pins()), netlist.cone(netlist.clock_pins()));
        Self {
            gating: gating(&model, aig, &controls),
            model,
            cases,
            controls,
            clocks,
            unsure,
            patterns: Vec::new(),
            witnesses: FxHashMap::default(),
            effort,
        }
    }

    /// Every gate and stored bit, and each other source of a clock or a reset.
    pub fn sites(&self) -> Vec<NodeId> {
        let netlist = self.model.netlist;
        let is_site = |&node: &NodeId| match netlist.node(node).kind {
            Kind::Gate(_) | Kind::State => true,
            kind => kind.is_source() && self.controls[node.index()],
        };
        netlist.nodes().filter(is_site).collect()
    }

    /// What each of `faults` can do. One without a finding is proved safe. Given a `unit`, the monitor is told of them.
    pub fn decide(
        &mut self,
        faults: &[Fault],
        unit: Option<&'static str>,
    ) -> Result<Vec<Option<Finding>>> {
        let (monitor, mut found) = (self.model.monitor, vec![Some(OPEN); faults.len()]);
        let tell = |open: &[usize]| {
            unit.inspect(|unit| {
                monitor.report(unit, (faults.len() - open.len()) as u64, faults.len() as u64)
            });
            monitor.check()
        };
        // Only three-valued logic also rules out glitches on the way to a clock or a reset.
        let controls =
            |at: &usize| faults[*at].sites().iter().any(|site| self.controls[site.index()]);
        let (mut controlling, mut open): (Vec<usize>, _) = (0..faults.len()).partition(controls);
        self.clear(faults, &mut controlling, &mut found, |follower, fault| {
            self.is_harmless(follower, fault)
        });
        controlling.retain(|&at| {
            found[at] = Some(Finding { effect: Effect::Control, witness: None });
            faults[at].is_upset() && !self.clocks[faults[at].sites()[0].index()]
        });
        self.expose(faults, &mut open, &mut found, self.model.random(0));
        tell(&open)?;
        self.clear(faults, &mut open, &mut found, |follower, fault| {
            self.is_masked(follower, fault, ByCases::Settled)
        });
        for round in 0.. {
            let count = open.len();
            for seed in 1 + round * WORDS..=(1 + round) * WORDS {
                self.expose(faults, &mut open, &mut found, self.model.random(seed));
                self.expose(faults, &mut controlling, &mut found, self.model.random(seed));
            }
            tell(&open)?;
            if count - open.len() <= WORDS as usize {
                break;
            }
        }
        let mut askers: [Option<Asker>; SOLVERS] = Default::default();
        while !open.is_empty() && self.effort > 0 {
            // Neighbours in the list are often exposed by one run, so each solver has its own part.
            let (count, model) = (open.len().min(SOLVERS), &self.model);
            let asked = Vec::from_iter(
                (0..count).map(|at| open.remove((at + 1) * (open.len() + at) / count - 1 - at)),
            );
            let share = self.effort.div_ceil(count as u64);
            let answers = askers.par_iter_mut().zip(&asked).with_max_len(1).map(|(asker, &at)| {
                let (mut left, start) = (share, self.like_those_behind(&faults[at], at as u64));
                (
                    asker.get_or_insert_with(|| Asker::new(model)).ask(
                        model,
                        &faults[at],
                        start,
                        &mut left,
                    ),
                    share - left,
                )
            });
            let answers: Vec<_> = answers.collect();
            for (at, (answer, spent)) in asked.into_iter().zip(answers) {
                self.effort = self.effort.saturating_sub(spent);
                match answer {
                    Found::Safe => found[at] = None,
                    Found::Unknown => {}
                    Found::Run(pattern) => {
                        open.push(at);
                        self.expose(faults, &mut open, &mut found, pattern);
                        monitor.check()?;
                        assert_ne!(open.last(), Some(&at), "simulation confirms every run");
                    }
                }
            }
            tell(&open)?;
        }
        tell(&[])?;
        for (fault, finding) in faults.iter().zip(&mut found) {
            if fault.sites().iter().any(|site| self.unsure[site.index()]) {
                finding.get_or_insert(OPEN);
            }
        }
        Ok(found)
    }

    /// Frees the runs of the faults so far, which the findings then no longer refer to.
    pub fn forget_witnesses(&mut self) {
        (self.patterns, self.witnesses) = Default::default();
    }

    pub fn is_control(&self, site: NodeId) -> bool {
        self.controls[site.index()]
    }

    pub fn is_unsure(&self, site: NodeId) -> bool {
        self.unsure[site.index()]
    }

    /// Runs that are close to the witnesses of the nearest sites behind `fault`, in which the rest of its way
    /// is likely to be open.
    fn like_those_behind(&self, fault: &Fault, seed: u64) -> Pattern {
        let (mut pattern, noise) = (self.model.random(!seed), self.model.random(!seed ^ 1 << 40));
        let mut near = indexmap::IndexSet::<_>::from_iter(fault.sites().iter().copied());
        for at in 0..NEAR {
            near.get_index(at)
                .copied()
                .into_iter()
                .for_each(|node| near.extend(self.model.netlist.readers_of(node)));
        }
        let known = indexmap::IndexSet::<_>::from_iter(
            near.iter().filter_map(|node| self.witnesses.get(node)),
        );
        for (block, &&(number, lane)) in known.iter().take(7).enumerate() {
            for ((word, &noise), old) in pattern.iter_mut().zip(&noise).zip(&self.patterns[number])
            {
                // Of eight lanes, all but the first have a few bits changed.
                let changed = noise & noise >> 8 & noise >> 16 & (noise >> 24 | 0xf0) & 0xfe;
                let lanes = ((old >> lane & 1) * 0xff) ^ changed;
                *word = *word & !(0xff << (8 * block)) | lanes << (8 * block);
            }
        }
        pattern
    }

    /// Takes from `open` the faults that `is_safe` clears.
    fn clear(
        &self,
        faults: &[Fault],
        open: &mut Vec<usize>,
        found: &mut [Option<Finding>],
        is_safe: impl Fn(&mut Follower<Cases>, &Fault) -> bool + Sync,
    ) {
        let test = |follower: &mut _, &at: &usize| {
            !self.model.monitor.is_cancelled() && is_safe(follower, &faults[at])
        };
        let safe: Vec<bool> = open
            .par_iter()
            .with_min_len(64)
            .map_init(|| self.model.unroller.follower(&self.cases), test)
            .collect();
        open.iter().zip(safe).filter(|it| it.1).for_each(|(&at, _)| found[at] = None);
        open.retain(|&at| found[at].is_some());
    }

    /// Takes from `open` the faults that `pattern` shows.
    fn expose(
        &mut self,
        faults: &[Fault],
        open: &mut Vec<usize>,
        found: &mut [Option<Finding>],
        pattern: Pattern,
    ) {
        if open.is_empty() {
            return;
        }
        let (model, golden) = (&self.model, &self.model.golden(&pattern));
        let test = |follower: &mut _, &at: &usize| {
            shown(follower, golden, &faults[at]).filter(|_| !model.monitor.is_cancelled())
        };
        let all: Vec<_> = open
            .par_iter()
            .with_min_len(512)
            .map_init(|| model.unroller.follower(golden), test)
            .collect();
        let (mut all, mut used) = (all.into_iter(), 0u64);
        open.retain(|&at| {
            let Some((effect, lanes)) = all.next().flatten() else { return true };
            let lane = if lanes & used == 0 { lanes } else { lanes & used }.trailing_zeros();
            used |= 1 << lane;
            self.witnesses.entry(faults[at].sites()[0]).or_insert((self.patterns.len(), lane));
            found[at] = Some(Finding { effect, witness: Some((self.patterns.len(), lane)) });
            false
        });
        self.patterns.extend((used != 0).then_some(pattern));
    }

    fn is_masked(&self, follower: &mut Follower<Cases>, fault: &Fault, mut by: ByCases) -> bool {
        let changes =
            follower.follow(&mut by, (&self.cases, Reach::FirstOutput), fault, |_, _, _| {
                Cases::UNKNOWN
            });
        changes.outputs.is_empty() && changes.state.is_empty()
    }

    /// Whether a fault on the way to clock or asynchronous pins is masked. A gate's glitch may spoil a
    /// register at any time of its cycle, the closing edge included.
    fn is_harmless(&self, follower: &mut Follower<Cases>, fault: &Fault) -> bool {
        self.spoiled(fault)
            .is_some_and(|fault| self.is_masked(follower, &fault, ByCases::Glitching))
    }

    /// `fault` with the stored bits whose control pins its gates reach, unless they clock a black box.
    pub fn spoiled(&self, fault: &Fault) -> Option<Fault> {
        let (netlist, mut all) = (self.model.netlist, fault.sites().to_vec());
        let glitches = |site: &&NodeId| {
            let is_stored = netlist.node(**site).kind == Kind::State;
            self.controls[site.index()] && (!is_stored || self.gating[site.index()])
        };
        let mut cycles = 1;
        for reached in fault.sites().iter().filter(glitches).map(|&site| netlist.reached_from(site))
        {
            if netlist.macro_clock_pins().any(|pin| reached.contains(&pin)) {
                return None;
            }
            let bits = netlist.registers.iter().filter(|it| {
                [it.clock, it.set, it.reset].iter().flatten().any(|pin| reached.contains(pin))
            });
            all.extend(bits.map(|bit| bit.state));
            cycles = 2;
        }
        Some(Fault { location: FaultLocation::Several(all), half: None, cycles })
    }
}

/// The nodes that meet a pulse on its way to the `controls`. A gate such as `a & ~a` is constant
/// without delays, and makes a pulse with them.
fn gating(model: &Model, mut aig: Aig, controls: &BitVec) -> BitVec {
    let netlist = model.netlist;
    let values = netlist.evaluate(&mut aig, |node| {
        let (variable, inverts) = model.variable(node, 0);
        variable.map_or(Edge::ZERO, Aig::input).inverted_if(inverts)
    });
    let base = |node: NodeId| values[node.index()].index();
    let mut pulsing: BitVec = BitVec::repeat(false, controls.len());
    let logic = |node: &NodeId| controls[node.index()] && netlist.function(*node).is_some();
    for node in netlist.nodes().filter(logic) {
        let moving = Vec::from_iter(netlist.inputs_of(node).map(base).filter(|&it| it != 0));
        let races = (1..moving.len()).any(|at| moving[..at].contains(&moving[at]));
        let inherits = netlist.inputs_of(node).any(|input| pulsing[input.index()]);
        pulsing.set(node.index(), inherits || races && base(node) == 0);
    }
    netlist.cone(netlist.nodes().filter(|node| pulsing[node.index()]))
}
