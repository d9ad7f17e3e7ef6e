//! Carries a plan out: swaps cells, copies instances, and adds the voters.
//!
//! An instance stays as the first of its copies. A net keeps its name and its other readers, and is
//! driven by its voter, or by the first copy if it has none.

use rustc_hash::FxHashMap;

use super::model::{Choice, Plan, Votes};
use super::survey::Survey;
use super::voter::Voter;
use crate::netlist::COPY_MARK;
use crate::netlist::hierarchy::{CellInstance, CellInstanceId, Hierarchy, WireId};

/// The attributes that stop synthesis from merging the copies again. `dont_touch` would also freeze
/// their pins, and so stop OpenROAD from building a clock tree (its error ODB-0370).
pub const KEEP: &str = "keep = 1, syn_preserve = 1";

/// The unit on whose account each part was added or changed.
pub type Owners = FxHashMap<CellInstanceId, usize>;

/// The three wires that stand for one net.
#[derive(Clone, Copy)]
struct Rails {
    /// The wire that the driver had.
    old: WireId,
    driven: [WireId; 3],
    /// By the copies of its triplicated readers.
    read: [WireId; 3],
}

struct Editor {
    design: Hierarchy,
    owners: Owners,
}

pub fn carry_out(survey: &Survey, plan: &Plan) -> (Hierarchy, Owners) {
    let mut editor = Editor { design: survey.start.design.clone(), owners: Owners::default() };
    let members = || survey.members.iter().enumerate();
    let tripled = || members().filter(|&(unit, _)| plan.choices[unit] == Choice::Tripled);
    let mut rails = FxHashMap::default();
    for (unit, member) in tripled() {
        for pin in member.pins.iter().filter(|pin| pin.is_output) {
            let wire = editor.design[member.part].connections[pin.connection].wires[pin.offset];
            let votes = plan.votes(survey.nets[&pin.node]);
            rails.insert(pin.node, editor.split(unit, wire, votes, &survey.voters));
        }
    }
    for (unit, member) in tripled() {
        let original = editor.design[member.part].clone();
        for copy in 0..3 {
            let mut part = original.clone();
            for (pin, rails) in
                member.pins.iter().filter_map(|pin| Some((pin, rails.get(&pin.node)?)))
            {
                let wire = if pin.is_output { rails.driven[copy] } else { rails.read[copy] };
                // A reader in another module has a wire of its own for the old net.
                if wire != rails.old {
                    part.connections[pin.connection].wires[pin.offset] = wire;
                }
            }
            let id = editor.place(part, member.part, copy);
            editor.keep(id, unit);
        }
    }
    for (unit, member) in members() {
        if let Choice::Variant(index) = plan.choices[unit] {
            editor.design[member.part].cell.clone_from(&member.variants[index].cell.name);
            editor.keep(member.part, unit);
        }
    }
    (editor.design, editor.owners)
}

impl Editor {
    fn keep(&mut self, part: CellInstanceId, unit: usize) {
        self.design[part].attributes.push(KEEP.to_owned());
        self.owners.insert(part, unit);
    }

    /// Enters `part` as the copy of `original` with this number.
    fn place(
        &mut self,
        mut part: CellInstance,
        original: CellInstanceId,
        copy: usize,
    ) -> CellInstanceId {
        if copy == 0 {
            self.design[original] = part;
            return original;
        }
        part.name = self.design.fresh_name(part.block, &format!("{}{COPY_MARK}{copy}", part.name));
        self.design.push_part(part)
    }

    /// Makes three wires of `old`, and adds its voters.
    fn split(&mut self, unit: usize, old: WireId, votes: Votes, voters: &[Voter]) -> Rails {
        let (block, wire) = (self.design[old].block, &self.design[old]);
        let stem =
            wire.bit.map_or(wire.name.to_string(), |(bit, _)| format!("{}_{bit}", wire.name));
        // Names that a tool could take for a bit of a bus are avoided.
        let stem = stem.replace('[', "_").replace(']', "");
        let three = |design: &mut Hierarchy, suffix: &str, reuses_old: bool| {
            [0, 1, 2].map(|copy| match copy {
                0 if reuses_old => old,
                _ => design.add_wire(block, &format!("{stem}{COPY_MARK}{copy}{suffix}")),
            })
        };
        let driven = three(&mut self.design, "", votes.shared.is_none() && votes.own.is_none());
        let mut read = if votes.is_for_all { [old; 3] } else { driven };
        if let Some((offer, _)) = votes.shared {
            self.vote(unit, &voters[offer.voter], driven, old, &format!("{stem}__vote"));
        }
        if let Some(offer) = votes.own {
            read = three(&mut self.design, "voted", votes.shared.is_none());
            for (copy, output) in read.into_iter().enumerate() {
                let name = format!("{stem}{COPY_MARK}{copy}vote");
                self.vote(unit, &voters[offer.voter], driven, output, &name);
            }
        }
        Rails { old, driven, read }
    }

    fn vote(
        &mut self,
        unit: usize,
        voter: &Voter,
        copies: [WireId; 3],
        output: WireId,
        stem: &str,
    ) {
        let (block, mut signals) = (self.design[output].block, copies.to_vec());
        for (index, (gate, inputs)) in voter.gates.iter().enumerate() {
            let (name, is_last) = (format!("{stem}{index}"), index + 1 == voter.gates.len());
            let wire =
                if is_last { output } else { self.design.add_wire(block, &format!("{name}n")) };
            let inputs: Vec<WireId> = inputs.iter().map(|&signal| signals[signal]).collect();
            let part = gate.add(&mut self.design, block, &name, &inputs, wire);
            self.keep(part, unit);
            signals.push(wire);
        }
    }
}
