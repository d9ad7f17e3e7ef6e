//! Compiles the common fanout cone of some stems into the straight-line code of a [`Sweep`].
//!
//! Most operations in a cone have one operand outside it, which keeps its golden value. Such an AND
//! gets no step of its own: its readers apply it as a mask to their operand, at no cost.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::sweep::{Action, Inherited, ONES, STEMS, Step, Sweep, SweptStem};
use super::tile::{Code, Op, TRUE, Tile};
use crate::logic::Edge;
use crate::sim::layout::Fate;
use crate::sim::queue::{EMPTY, Queue};

/// `((step ^ before) & side) ^ after`, where `side` is a value plane.
#[derive(Clone, Copy)]
struct Term {
    /// The step that gives the register, or [`NO_STEP`] for the register of ones.
    step: u32,
    before: bool,
    side: Edge,
    after: bool,
}

const NO_STEP: u32 = u32::MAX;

impl Term {
    fn of_step(step: usize) -> Self {
        Self { step: step as u32, before: false, side: TRUE, after: false }
    }

    /// A golden value.
    fn of_plane(side: Edge) -> Self {
        Self { step: NO_STEP, before: false, side, after: false }
    }

    fn inverted_if(self, invert: bool) -> Self {
        Self { after: self.after ^ invert, ..self }
    }

    /// The AND of this and a golden value, if one term can hold it.
    fn and(self, other: Self) -> Option<Self> {
        let side = other.side.inverted_if(other.after);
        let and = Self { step: self.step, before: self.before ^ self.after, side, after: false };
        (self.side == TRUE && other.step == NO_STEP).then_some(and)
    }
}

/// A step whose registers are still to be chosen.
struct Draft {
    action: Action,
    terms: [Term; 2],
    /// The operation that it belongs to.
    op: u32,
    /// The last step that reads it, or itself.
    last_use: u32,
}

/// The working memory for compiling the cones of one tile.
pub struct Compiler<'a> {
    tile: &'a Tile,
    queue: Queue,
    /// For each operation, its place in `terms` if it has one there.
    places: Vec<u32>,
    /// The operations of the cone so far, with their values.
    terms: Vec<(u32, Term)>,
    drafts: Vec<Draft>,
}

impl<'a> Compiler<'a> {
    pub fn new(tile: &'a Tile) -> Self {
        let (queue, places) = (Queue::new(tile.ops.len()), vec![0; tile.ops.len()]);
        Self { tile, queue, places, terms: Vec::new(), drafts: Vec::new() }
    }

    /// `stems` is in rising order. Gives `None` if the cone needs more registers than there are.
    pub fn compile(&mut self, stems: &[u32]) -> Option<Sweep> {
        let ops = &self.tile.ops;
        self.terms.clear();
        self.drafts.clear();
        stems.iter().for_each(|&stem| self.queue.push(stem));
        let horizon = stems.iter().map(|&stem| ops[stem as usize].horizon).max()?;
        let mut flipped = Vec::with_capacity(stems.len());
        let mut next = stems[0];
        while next != EMPTY {
            let (at, is_flipped) = (next, stems.get(flipped.len()) == Some(&next));
            self.tile.readers.get(at as usize).iter().for_each(|&op| self.queue.push(op));
            next = self.queue.pop(at, horizon);
            let op = &ops[at as usize];
            let mut term = self.evaluate(at, op);
            if is_flipped {
                // A fault needs a register of its own.
                if self.drafts.last().is_none_or(|draft| draft.op != at) {
                    term = self.push(Action::Mask, [term, Term::of_plane(TRUE)], at);
                }
                flipped.push(term.step);
            }
            if op.fate == Fate::Endpoint {
                self.push(Action::Compare, [term, Term::of_plane(op.value)], at);
            } else {
                self.places[at as usize] = self.terms.len() as u32;
                self.terms.push((at, term));
            }
        }
        self.assemble(stems, &flipped)
    }

    fn evaluate(&mut self, at: u32, op: &Op) -> Term {
        let [x, y] = [0, 1].map(|pin| {
            let operand = op.operands[pin];
            let known = self.terms.get(self.places[operand as usize] as usize);
            let inverted = self.tile.ops[operand as usize].value != op.inputs[pin];
            let inside = known.filter(|&&(other, _)| other == operand);
            inside.map(|(_, term)| term.inverted_if(inverted))
        });
        let outside = op.inputs.map(Term::of_plane);
        let (x, y) = match (x, y) {
            (None, None) => return Term::of_plane(op.value),
            (x, y) => (x.unwrap_or(outside[0]), y.unwrap_or(outside[1])),
        };
        match op.code {
            Code::And => {
                let (x, y) = if x.step == NO_STEP { (y, x) } else { (x, y) };
                let action = match (x.side, y.side) {
                    _ if y.step == NO_STEP => Action::Mask,
                    (TRUE, TRUE) => Action::BareAnd,
                    _ => Action::And,
                };
                x.and(y).unwrap_or_else(|| self.push(action, [x, y], at))
            }
            Code::Xor => self.push(Action::Xor, [x, y], at),
            Code::Zero | Code::Source | Code::Copy => x,
        }
    }

    fn push(&mut self, action: Action, terms: [Term; 2], op: u32) -> Term {
        let step = self.drafts.len();
        for term in terms.iter().filter(|term| term.step != NO_STEP) {
            self.drafts[term.step as usize].last_use = step as u32;
        }
        self.drafts.push(Draft { action, terms, op, last_use: step as u32 });
        Term::of_step(step)
    }

    /// Gives each step the register that was freed last, which is the likeliest to be near.
    fn assemble(&self, stems: &[u32], flipped: &[u32]) -> Option<Sweep> {
        let mut steps: Vec<Step> = Vec::with_capacity(self.drafts.len());
        let (mut free, mut last) = (Vec::new(), ONES);
        let mut planes = IndexSet::with_hasher(FxBuildHasher);
        for (at, draft) in (0..).zip(&self.drafts) {
            let registers = draft.terms.map(|term| {
                let Some(step) = steps.get(term.step as usize) else { return ONES };
                let is_last = self.drafts[term.step as usize].last_use == at;
                free.extend(Some(step.output).filter(|r| is_last && free.last() != Some(r)));
                step.output
            });
            let output = match draft.action {
                Action::Compare => ONES,
                _ if !free.is_empty() => free.pop()?,
                _ => {
                    last = last.checked_add(1)?;
                    last
                }
            };
            let inversions = draft.terms.map(|term| [term.before, term.after]);
            let sides = draft.terms.map(|Term { side, .. }| {
                Edge::new(planes.insert_full(side.index() as u32).0, side.inverted())
            });
            steps.push(Step::new(draft.action, registers, sides, inversions, output));
        }

        let ops = &self.tile.ops;
        let flips = stems.iter().zip(flipped).map(|(&stem, &step)| {
            let Op { horizon, from_root, .. } = ops[stem as usize];
            let end = self.drafts.partition_point(|draft| draft.op <= horizon) as u32;
            SweptStem { stem, step, end, plane: from_root }
        });
        let starts: Vec<u32> = flipped.iter().copied().step_by(STEMS).collect();
        let inherited = (0..).zip(&self.drafts).filter_map(|(step, draft)| {
            let start = starts.get(starts.partition_point(|&start| start <= step))?;
            let (last_use, value) = (draft.last_use, ops[draft.op as usize].value);
            (last_use >= *start).then_some(Inherited { step, last_use, value })
        });
        let (flips, inherited) = (flips.collect(), inherited.collect());
        let sides = planes.into_iter().collect();
        Some(Sweep { steps, flips, inherited, sides, registers: usize::from(last) + 1 })
    }
}
