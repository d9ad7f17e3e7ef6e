//! The programs whose failures a hardening is to prevent: they guide its choice, and judge each
//! design that it builds.
//!
//! `given` makes them of the user's campaigns, and `alike` finds the registers that resemble each
//! other, for the sake of programs that nobody has run yet.

mod alike;
mod given;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::given::{Request, requests};
use super::Strategy;
use super::candidate::Candidate;
use super::context::Context;
use crate::analysis::Estimate;
use crate::campaign::Weighed;
use crate::campaign::result::{CampaignStart, Classes, SiteKind, StreamUsed};
use crate::netlist::{COPY_MARK, NodeId};
use crate::{CampaignOptions, Faults, Netlist, Result, Settings};

/// A register is credited with this fraction of the failures of those like it. It is small, so that
/// what has failed comes first. One that no program exercised gets half of it.
const LIKENESS: f64 = 0.02;
/// The injections into each gate, in a campaign that guides the search, and their range in all.
const PER_GATE: u64 = 64;
const GATE_SAMPLES: [u64; 2] = [10_000, 500_000];

/// A stored bit as the path of its instance and its place there, which no strategy changes. Copies
/// have that of their original.
type BitName = (String, usize);

#[derive(Clone)]
pub struct Program {
    /// The path of its campaign's result, if it was given one.
    pub result: Option<String>,
    pub settings: Settings,
    options: CampaignOptions,
    /// The stored bits that start at 1.
    ones: FxHashSet<BitName>,
    /// How the upsets of each stored bit end.
    registers: FxHashMap<BitName, Classes>,
}

fn bit_names(netlist: &Netlist) -> impl Iterator<Item = (NodeId, BitName)> {
    let mut counts: FxHashMap<String, usize> = FxHashMap::default();
    netlist.registers.iter().map(move |register| {
        let path = netlist.instance_path(register.state).unwrap_or_default();
        let count = counts.entry(path.clone()).or_default();
        *count += 1;
        (register.state, (path, *count - 1))
    })
}

fn original(name: &BitName) -> Option<BitName> {
    let (stem, copy) = name.0.rsplit_once(COPY_MARK)?;
    matches!(copy, "1" | "2").then(|| (stem.to_owned(), name.1))
}

impl Program {
    /// Finds how `start` starts, and how its upsets end unless the request tells that.
    pub fn new(request: Request, start: &Netlist) -> Result<Self> {
        let Request { result, settings, mut options, mut registers } = request;
        // A pattern must not come to match a new output.
        let used = options.ports.resolve(start)?.1;
        let strobes = used.streams.iter().map(|stream| stream.strobe.clone());
        options.ports.observe = used.ports.iter().cloned().chain(strobes).collect();
        let words = |stream: &StreamUsed| {
            let bits = stream.data.iter().chain([&stream.strobe]);
            Vec::from_iter(bits.map(|bit| (bit.clone(), stream.strobe.clone())))
        };
        options.ports.valid = used.streams.iter().flat_map(words).collect();
        let is_zero = options.start == CampaignStart::Zero;
        let bits = settings.workload.golden(start, is_zero, &settings.monitor)?.run.start;
        let ones = bit_names(start).zip(bits).filter(|(_, bit)| *bit).map(|((_, name), _)| name);
        let mut program =
            Self { result, settings, options, ones: ones.collect(), registers: Default::default() };
        let known = bit_names(start)
            .map(|(state, name)| Some((name, registers.remove(start.net_name(state))?)));
        program.registers = match known.collect() {
            Some(known) => known,
            None => {
                let sites = program.guide(start, SiteKind::Registers, Faults::Auto)?;
                bit_names(start).map(|(state, name)| (name, sites[&state])).collect()
            }
        };
        Ok(program)
    }

    pub fn strikes(&self, kind: SiteKind) -> bool {
        self.options.strikes(kind)
    }

    /// Runs its campaign on `candidate`, in which the outputs named in `alarms` are alarms too.
    pub fn measure(&self, candidate: &Candidate, alarms: &[String]) -> Result<Weighed> {
        let (netlist, mut options) = (&candidate.netlist, self.options.clone());
        options.ports.alarm.extend_from_slice(alarms);
        let mut ones = self.ones_in(netlist);
        let set: FxHashSet<_> = ones.iter().filter_map(|&bit| candidate.driver(bit)).collect();
        let is_odd = |members: &[_]| members.iter().filter(|it| set.contains(it)).count() % 2 == 1;
        let odd = candidate.parities.iter().filter(|(_, members)| is_odd(members));
        let odd: FxHashSet<_> = odd.map(|&(parity, _)| Some(parity)).collect();
        let bits = netlist.registers.iter().map(|register| register.state);
        ones.extend(bits.filter(|&bit| odd.contains(&candidate.driver(bit))));
        self.run(netlist, &ones, self.settings.seed, options)
    }

    /// The outcomes at the sites of one kind, from another sample than that which judges.
    fn guide(
        &self,
        netlist: &Netlist,
        kind: SiteKind,
        faults: Faults,
    ) -> Result<FxHashMap<NodeId, Classes>> {
        let options = CampaignOptions { sites: vec![kind], faults, ..self.options.clone() };
        Ok(self.run(netlist, &self.ones_in(netlist), !self.settings.seed, options)?.sites)
    }

    /// The stored bits of `netlist` that start at 1, with their copies.
    fn ones_in(&self, netlist: &Netlist) -> Vec<NodeId> {
        let is_one = |name: &BitName| {
            self.ones.contains(name) || original(name).is_some_and(|it| self.ones.contains(&it))
        };
        bit_names(netlist).filter(|(_, name)| is_one(name)).map(|(state, _)| state).collect()
    }

    /// The trace knows nothing of new registers, so all are told how to start.
    fn run(
        &self,
        netlist: &Netlist,
        ones: &[NodeId],
        seed: u64,
        options: CampaignOptions,
    ) -> Result<Weighed> {
        let mut settings = Settings { seed, ..self.settings.clone() };
        let holds = ones.iter().map(|&state| (netlist.net_name(state).to_owned(), true));
        settings.workload.hold.extend(holds);
        Weighed::of(netlist, &settings, &CampaignOptions { start: CampaignStart::Zero, ..options })
    }
}

impl Context<'_> {
    /// Whether the objective counts the faults of this kind of site.
    pub fn counts(&self, kind: SiteKind) -> bool {
        self.programs.is_empty() || self.programs.iter().any(|program| program.strikes(kind))
    }

    /// The part of a campaign that the strategy is to lower.
    pub fn harm(&self, found: &Weighed) -> Estimate {
        if self.options.strategy == Strategy::Detect { found.silent } else { found.failures }
    }

    fn harmful_share(&self, classes: &Classes) -> f64 {
        let is_silent = self.options.strategy == Strategy::Detect;
        let harmful = if is_silent { classes.silent } else { classes.failures() };
        harmful as f64 / classes.total().max(1) as f64 / self.programs.len() as f64
    }

    /// For each register, the mean share of its upsets that do harm, with a little of the share of
    /// those like it.
    pub fn register_shares(&self, netlist: &Netlist) -> Vec<f64> {
        let share = |(_, name): (_, BitName)| {
            let known = self.programs.iter().filter_map(|program| program.registers.get(&name));
            known.map(|classes| self.harmful_share(classes)).sum()
        };
        let mut shares: Vec<f64> = bit_names(netlist).map(share).collect();
        let exercised = self.exercised(netlist);
        for group in alike::groups(netlist) {
            let mean = group.iter().map(|&at| shares[at]).sum::<f64>() / group.len() as f64;
            for at in group {
                shares[at] += LIKENESS * mean * if exercised[at] { 1.0 } else { 0.5 };
            }
        }
        shares
    }

    /// For each register, whether some upset of it had an effect or was overwritten.
    pub fn exercised(&self, netlist: &Netlist) -> Vec<bool> {
        let is_exercised = |(_, name): (_, BitName)| {
            let mut known = self.programs.iter().filter_map(|program| program.registers.get(&name));
            known.any(|classes| classes.latent < classes.total())
        };
        bit_names(netlist).map(is_exercised).collect()
    }

    /// For each node, the probability that it is 0 and a fault on it counts, and the same for 1.
    pub fn derating(&self, candidate: &Candidate) -> Result<Vec<[f64; 2]>> {
        let netlist = &candidate.netlist;
        if self.programs.is_empty() {
            return self.settings.logical_derating(netlist);
        }
        let mut shares = vec![0.0; netlist.node_count()];
        for (register, share) in netlist.registers.iter().zip(self.register_shares(netlist)) {
            shares[register.state.index()] = share;
        }
        let gates = netlist.gates().count() as u64;
        let faults = Faults::Sample((PER_GATE * gates).clamp(GATE_SAMPLES[0], GATE_SAMPLES[1]));
        for program in self.programs.iter().filter(|it| gates > 0 && it.strikes(SiteKind::Gates)) {
            for (gate, classes) in program.guide(netlist, SiteKind::Gates, faults.clone())? {
                shares[gate.index()] += self.harmful_share(&classes);
            }
        }
        Ok(shares.into_iter().map(|share| [share / 2.0; 2]).collect())
    }
}
