//! The start, the reset and the clocks of a run of many cycles, and what a result says of them.

use rustc_hash::FxHashMap;

use crate::analysis::choices::Start;
use crate::analysis::provenance::Provenance;
use crate::analysis::result::CyclesUsed;
use crate::analysis::settings::cycles::Cycles;
use crate::base::units::significant;
use crate::base::wording::{counted, list};
use crate::netlist::{Kind, Netlist, NodeId};
use crate::sim::sequential::{Activity, Clocks, Detail, Phases, Schedule, Steady};
use crate::sim::{Held, Order, Stimulus, StrikeTimes, Vectors};
use crate::workload::BoundWorkload;
use crate::{Error, ErrorKind, Opt, Result, Workload, message};

/// The cycles that each vector runs through, for one netlist.
pub struct Timeline {
    pub schedule: Schedule,
    start: Start,
    stimulus: Stimulus,
    pub clocks: Clocks,
    /// Whether the frequency of each running clock is known.
    all_have_periods: bool,
    /// Whether the half of the cycle in which an upset falls can matter.
    by_half: bool,
    phases: Phases,
    /// The stored bits on loops that are not known to settle within a cycle.
    unsettled: Vec<NodeId>,
}

/// Whether a trace is replayed from the edge before the cycle of the injection.
///
/// It gives the values just before each edge. A bit that changes in the middle of a cycle had
/// another value at its start.
fn replays_from_edge(netlist: &Netlist, clocks: &Clocks) -> bool {
    Activity::of(netlist, clocks, &Held::default(), Detail::Ends).changes_midway
}

/// Binds `workload` with the resets of `cycles` held inactive. Also returns their active levels.
pub fn bind_with_resets(
    cycles: &Cycles,
    netlist: &Netlist,
    workload: &Workload,
) -> Result<(BoundWorkload, Held)> {
    let mut resets = Workload::default();
    resets.hold.clone_from(&cycles.reset);
    let blame_reset = |error: Error| match error.culprit().and_then(|hold| hold.value.clone()) {
        Some(net) => error.caused_by(Opt::Reset.with(net)),
        None => error,
    };
    let active = resets.bind(netlist, 1).map_err(blame_reset)?.held;
    let clocks = Clocks::of(netlist);
    let lead = workload.vcd.is_some() && replays_from_edge(netlist, &clocks);
    let mut bound = workload.bind(netlist, cycles.count + u32::from(lead))?;
    let mut nodes: Vec<(NodeId, bool)> = active.iter().map(|(&n, &at)| (n, at)).collect();
    nodes.sort_unstable();
    for (node, level) in nodes {
        let name = netlist.net_name(node);
        let refuse = |what: &str, remedy| {
            let error =
                Error::new(ErrorKind::Options, format!("the reset `{name}` {what}"), remedy);
            Err(error.caused_by(Opt::Reset.with(name)))
        };
        if netlist.node(node).kind == Kind::State {
            let remedy = message!["give ", Opt::Reset, " the input that resets it"];
            return refuse("is a stored bit, which nothing can drive", remedy);
        }
        let is_biased = bound.probabilities.iter().any(|source| source.net == name);
        if bound.held.insert(node, !level) == Some(level) || is_biased {
            let remedy = message!["drop its ", Opt::Hold, " or ", Opt::Probability];
            return refuse("must be inactive after its first cycle", remedy);
        }
        bound.stimulus.held.insert(node, !level);
    }
    let pulsed = clocks.unmodelled(netlist, &bound.stimulus.held);
    if !pulsed.is_empty() {
        let names = list(pulsed.iter().map(|register| netlist.net_name(register.state)));
        let cause =
            format!("only delays, or clocks that differ in phase, make the edges of {names}");
        let cut = message![", or open the pulse's net with ", Opt::Cut];
        let remedy = message!["drop ", Opt::Cycles, ", stop one clock with ", Opt::Hold, cut];
        return Err(Error::new(ErrorKind::Unsupported, cause, remedy));
    }
    Ok((bound, active))
}

impl Timeline {
    /// `workload` is the same as for the single-cycle figures, and `reset` has the active levels.
    /// `periods` has those of the clocks at each input, as far as they are known.
    pub fn new(
        netlist: &Netlist,
        cycles: &Cycles,
        (workload, reset): (&BoundWorkload, Held),
        periods: &FxHashMap<NodeId, f64>,
    ) -> Self {
        let Cycles { count, start, warm_up, .. } = *cycles;
        let (mut stimulus, mut clocks) = (workload.stimulus.clone(), Clocks::of(netlist));
        let held = stimulus.held.clone();
        let timed = || {
            clocks.ticking(&held).filter_map(|(root, up)| Some((root, *periods.get(&root)?, up)))
        };
        let fastest = timed().map(|clock| clock.1).fold(f64::INFINITY, f64::min);
        let slow = timed().filter(|clock| clock.1 > fastest * (1.0 + 1e-9));
        stimulus.slow = slow.map(|(root, period, up)| (root, (fastest / period, up))).collect();
        let all_have_periods = timed().count() == clocks.ticking(&held).count();
        clocks.slow = stimulus.slow.keys().copied().collect();
        let steady = Steady::new(netlist, &clocks, &held);
        let is_replayed = stimulus.recording.is_some();

        let states = || netlist.registers.iter().map(|register| register.state);
        let is_open = |bit: &NodeId| !workload.held.contains_key(bit);
        let assumed: Held =
            states().filter(is_open).filter_map(|bit| stimulus.held.remove_entry(&bit)).collect();
        let levels: Held = match start {
            Start::Running => {
                let pins = netlist.asynchronous_pins().chain(assumed.keys().copied());
                let resetting = netlist.sequential_cone(pins);
                let is_wanted = |bit: &NodeId| resetting[bit.index()] && !stimulus.drives(*bit);
                let mut resting = Held::default();
                if states().any(|bit| is_wanted(&bit)) {
                    resting.extend(steady.resting().into_iter().filter(|(bit, _)| is_wanted(bit)));
                }
                assumed.into_iter().chain(resting).collect()
            }
            Start::Random => Held::default(),
            Start::Zero => states().map(|bit| (bit, false)).collect(),
            Start::Initial => {
                netlist.registers.iter().filter_map(|r| Some((r.state, r.initial?))).collect()
            }
        };
        let start =
            if start == Start::Running && levels.is_empty() { Start::Random } else { start };
        stimulus.held.extend(levels.into_iter().filter(|(bit, _)| is_open(bit)));

        let by_half = !Activity::of(netlist, &clocks, &held, Detail::Sites).timed.is_empty();
        let starts_at_edge = is_replayed && replays_from_edge(netlist, &clocks);
        let slow = clocks.slow.clone();
        let mut schedule = Schedule {
            held,
            slow,
            reset,
            starts_at_edge,
            warm_up,
            most_waited: 0,
            followed: count,
        };
        // A trace has a strike in each of its cycles.
        let phases = match is_replayed {
            true => Phases { count: 1, are_all: true },
            false => steady.phases(&schedule, &stimulus.held),
        };
        schedule.most_waited = phases.count - 1;
        let unsettled = steady.unsettled().to_vec();
        Self { schedule, start, stimulus, clocks, all_have_periods, by_half, phases, unsettled }
    }

    fn times(&self, order: Order) -> StrikeTimes {
        StrikeTimes { by_half: self.by_half, phases: self.phases.count, order }
    }

    /// How many distinct injection times there are: halves of a cycle, and phases of a divider.
    pub fn strike_times(&self) -> u64 {
        self.times(Order::InTurn(1)).count()
    }

    /// Makes `vectors`, which repeat after `count`, run through every injection time. Returns the
    /// number of vectors that this takes.
    pub fn at_every_time(&self, vectors: &mut Vectors, count: u64) -> u64 {
        vectors.times = self.times(Order::InTurn(count));
        count * self.strike_times()
    }

    /// Random vectors. From a random start, cycle 0 of each equals the single-cycle vector of that
    /// number.
    pub fn random(&self, netlist: &Netlist, seed: u64) -> Vectors {
        let mut vectors = self.stimulus.random(netlist, seed);
        vectors.times = self.times(Order::Random(seed));
        vectors
    }

    /// Vectors that enumerate every start with every sequence of inputs, and the number of random
    /// bits that this takes.
    pub fn counting(&self, netlist: &Netlist) -> (Vectors, u32) {
        let mut stimulus = self.stimulus.clone();
        let data = netlist.cone(netlist.data_endpoints());
        let clocks = self.clocks.roots.iter().filter(|(clock, _)| !data[clock.index()]);
        stimulus.held.extend(clocks.copied());
        let (vectors, bits) =
            stimulus.counting_over(netlist, self.schedule.strike() + self.schedule.followed);
        // The phases between unrelated clocks cannot be counted.
        (vectors, if self.clocks.slow.is_empty() { bits } else { u32::MAX })
    }

    /// Adds to `provenance` all that a result says of the cycles.
    pub fn record(&self, netlist: &Netlist, provenance: &mut Provenance) {
        let Provenance { settings, warnings, notes, .. } = provenance;
        let Schedule { held, reset, warm_up, followed, .. } = &self.schedule;
        let sorted = |mut names: Vec<String>| {
            names.sort_unstable();
            names.dedup();
            names
        };
        let names = |nodes: Vec<NodeId>| {
            sorted(nodes.into_iter().map(|node| netlist.net_name(node).to_owned()).collect())
        };
        let roots = self.clocks.roots.iter().map(|&(clock, _)| clock);
        let (stopped, running) = roots.partition(|clock| held.contains_key(clock));
        let [stopped, clocks] = [stopped, running].map(names);
        let mut slow = Vec::from_iter(self.stimulus.slow.iter().map(|(&clock, (share, _))| {
            format!("{} in {}%", netlist.net_name(clock), significant(100.0 * share, 4))
        }));
        slow.sort_unstable();
        notes.extend((!slow.is_empty()).then(|| {
            format!(
                "a cycle is one of the fastest clock, and the others tick in some: {}",
                list(slow)
            )
        }));
        let own =
            self.clocks.ticking(held).filter(|clock| !self.stimulus.copies.contains_key(&clock.0));
        if own.count() > 1 && !self.all_have_periods {
            let (count, all) = (clocks.len(), list(&clocks));
            let together = format!(
                "the design has {count} clocks, which are taken to tick together, once in each \
                 cycle: {all}; "
            );
            let hold = Opt::Hold.with(format!("{}=0", clocks[1]));
            warnings.push(
                message![together, hold, " stops one, and ", Opt::Sdc, " gives each its frequency"]
                    .stored(),
            );
        }
        if !stopped.is_empty() {
            notes.push(format!("clocks that are held, and never tick: {}", list(stopped)));
        }
        let with = |initial| {
            let registers = netlist.registers.iter().filter(|r| r.initial == initial);
            list(names(registers.map(|register| register.state).collect()))
        };
        let odd = match self.start {
            Start::Running | Start::Random => None,
            Start::Zero => {
                let overrides = message![Opt::Start.with("zero"), " overrides the initial 1 of"];
                Some((overrides.stored(), with(Some(true))))
            }
            Start::Initial => Some(("without an initial value, and so a coin:".into(), with(None))),
        };
        let odd = odd.filter(|(_, names)| !names.is_empty());
        notes.extend(odd.map(|(what, names)| format!("{what} {names}")));
        let unsettled = names(self.unsettled.clone());
        if !unsettled.is_empty() {
            warnings.push(format!(
                "these registers are on a loop through open latches, clock pins or asynchronous \
                 pins, which is cut off after some rounds if it oscillates: {}",
                list(unsettled)
            ));
        }
        let Phases { count: phases, are_all } = self.phases;
        if !are_all {
            let cycles = counted(phases as usize, "cycle");
            let slow =
                format!("a divider is slower than the {cycles} over which the strikes are spread");
            let advice = message!["; from a random state without ", Opt::Reset];
            warnings.push(message![slow, advice, " they fall in all its phases"].stored());
        }

        let level = |(&net, &at)| format!("{}={}", netlist.net_name(net), u8::from(at));
        settings.cycles = Some(CyclesUsed {
            count: *followed,
            start: self.stimulus.recording.is_none().then_some(self.start),
            reset: sorted(reset.iter().map(level).collect()),
            warm_up: *warm_up,
            clocks,
            phases: (phases > 1).then_some(phases),
        });
    }
}
