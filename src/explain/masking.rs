//! Counts where a fault is observed within its own cycle, and which gates mask it, in the circuit
//! cut at its registers.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use super::result::{Basis, Endpoint, Mask, Place, Share, SideInput};
use super::site::{self, ObservationPoint, StrikeSite};
use crate::Method;
use crate::analysis::share_interval;
use crate::logic::{Function, Words};
use crate::netlist::{Kind, Netlist, NodeId};

/// The side inputs of a gate with more pins than this are not examined, since the cost is
/// quadratic.
const MOST_PINS: usize = 64;

impl Basis {
    pub(super) fn share(self, hits: u64) -> Share {
        let interval = (self.kind == Method::Sampled).then(|| share_interval(hits, self.vectors));
        Share { share: hits as f64 / self.vectors as f64, interval }
    }

    /// Those of `ends` that were hit, most often first.
    pub(super) fn ranked(self, ends: &[ObservationPoint], hits: &[u64]) -> Vec<Endpoint> {
        let mut rows: Vec<_> = ends.iter().zip(hits).filter(|&(_, &hits)| hits > 0).collect();
        rows.sort_by_key(|&(end, &hits)| (Reverse(hits), end.kind, &end.name));
        let row = |(end, &hits): (&ObservationPoint, &u64)| Endpoint {
            name: end.name.clone(),
            kind: end.kind,
            share: self.share(hits),
        };
        rows.into_iter().map(row).collect()
    }
}

pub fn ones(lanes: u64) -> u64 {
    lanes.count_ones().into()
}

/// The vectors in which one gate masks a fault that is observed nowhere.
#[derive(Default)]
struct MaskCounts {
    all: u64,
    cancelled: u64,
    sides: BTreeMap<(NodeId, bool), u64>,
}

pub struct Masking<'a> {
    netlist: &'a Netlist,
    site: StrikeSite,
    ends: Vec<ObservationPoint>,
    /// The nodes with a path to a data endpoint.
    live: BitVec,
    hits: Vec<u64>,
    masked: u64,
    masks: BTreeMap<NodeId, MaskCounts>,
}

impl<'a> Masking<'a> {
    pub fn new(netlist: &'a Netlist, site: StrikeSite) -> Self {
        let (ends, live) = (site::endpoints(netlist), netlist.cone(netlist.data_endpoints()));
        let hits = vec![0; ends.len()];
        Self { netlist, site, ends, live, hits, masked: 0, masks: BTreeMap::new() }
    }

    /// Adds the `valid` lanes of one word of states.
    pub fn add(&mut self, source: impl FnMut(NodeId) -> u64, valid: u64) {
        let netlist = self.netlist;
        let golden = netlist.evaluate(&mut Words, source);
        let faulty = netlist.evaluate_flipped(&mut Words, &golden, self.site.node);
        let exposed = self.site.exposed(golden[self.site.node.index()]) & valid;
        let wrong = |node: NodeId| golden[node.index()] ^ faulty[node.index()];
        let mut masked = exposed;
        for (end, hits) in self.ends.iter().zip(&mut self.hits) {
            *hits += ones(wrong(end.node) & exposed);
            masked &= if end.kind == Place::Control { !0 } else { !wrong(end.node) };
        }
        self.masked += ones(masked);
        for node in self.live.iter_ones().map(NodeId::new).filter(|&node| node > self.site.node) {
            let reached = netlist.inputs_of(node).fold(0, |any, input| any | wrong(input));
            let dead = reached & masked & !wrong(node);
            if let Some(function) = netlist.function(node).filter(|_| dead != 0) {
                let inputs: Vec<NodeId> = netlist.inputs_of(node).collect();
                let counts = self.masks.entry(node).or_default();
                counts.add(function, &inputs, [&golden, &faulty], dead);
            }
        }
    }

    pub fn endpoints(&self, basis: Basis) -> Vec<Endpoint> {
        basis.ranked(&self.ends, &self.hits)
    }

    pub fn masked(&self, basis: Basis) -> Share {
        basis.share(self.masked)
    }

    pub fn masking(&self, basis: Basis) -> Vec<Mask> {
        let netlist = self.netlist;
        let holders: FxHashMap<NodeId, NodeId> =
            netlist.registers.iter().map(|r| (r.next, r.state)).collect();
        let rows = self.masks.iter().map(|(&node, masks)| {
            let mut sides: Vec<_> = masks.sides.iter().filter(|&(_, &hits)| hits > 0).collect();
            sides.sort_by_key(|&(&(net, value), &hits)| {
                (Reverse(hits), netlist.net_name(net), value)
            });
            let sides = sides.into_iter().map(|(&(net, value), &hits)| SideInput {
                net: netlist.net_name(net).to_owned(),
                value: value.into(),
                share: basis.share(hits),
            });
            let is_wiring = matches!(netlist.node(node).kind, Kind::Wiring(_));
            let named = holders.get(&node).copied().filter(|_| is_wiring).unwrap_or(node);
            let cell = netlist.instance(named).and_then(|instance| instance.cell);
            Mask {
                net: netlist.net_name(named).to_owned(),
                cell: cell.map(|cell| netlist.names[cell].to_owned()),
                share: basis.share(masks.all),
                side_inputs: sides.collect(),
                cancelled: basis.share(masks.cancelled),
            }
        });
        let mut rows: Vec<Mask> = rows.collect();
        rows.sort_by(|a, b| {
            b.share.share.total_cmp(&a.share.share).then_with(|| a.net.cmp(&b.net))
        });
        rows
    }
}

impl MaskCounts {
    /// A side input is blamed if its other value would let the fault through. Where none would, it
    /// is blamed if its value alone fixes the output, as each 0 does on an AND.
    fn add(&mut self, function: &Function, inputs: &[NodeId], values: [&[u64]; 2], dead: u64) {
        self.all += ones(dead);
        if inputs.len() > MOST_PINS {
            return;
        }
        let [golden, faulty] =
            values.map(|all| inputs.iter().map(|i| all[i.index()]).collect::<Vec<u64>>());
        let toggled = |pins: &[u64], pin: usize, lanes: u64| {
            let mut pins = pins.to_vec();
            pins[pin] ^= lanes;
            function.evaluate_words(&pins)
        };
        let pins = 0..inputs.len();
        let is_side = |pin: usize| dead & !(golden[pin] ^ faulty[pin]);
        let opens = pins
            .clone()
            .map(|pin| is_side(pin) & (toggled(&golden, pin, !0) ^ toggled(&faulty, pin, !0)));
        let opens: Vec<u64> = opens.collect();
        let unexplained = !opens.iter().fold(0, |any, lanes| any | lanes);
        let (output, mut cancelled) = (function.evaluate_words(&golden), 0);
        for pin in pins.clone() {
            // The fault on this pin alone would have passed.
            cancelled |= dead & (toggled(&golden, pin, golden[pin] ^ faulty[pin]) ^ output);
            for (value, lanes) in [(false, !golden[pin]), (true, golden[pin])] {
                let alone: Vec<_> =
                    pins.clone().map(|other| (other == pin).then_some(value)).collect();
                let fixes =
                    function.evaluate_partial(&alone).map_or(0, |_| is_side(pin) & unexplained);
                *self.sides.entry((inputs[pin], value)).or_default() +=
                    ones(lanes & (opens[pin] | fixes));
            }
        }
        self.cancelled += ones(cancelled);
    }
}
