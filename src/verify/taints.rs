//! Tells which copies a fault may spoil. That guides the moves of `--spread`, whose result is then proved.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::cases::{ByCases, Cases};
use super::upsets::Upsets;
use crate::netlist::NodeId;
use crate::sim::Fault;
use crate::sim::sequential::{Follower, Reach};

impl Upsets<'_> {
    /// The steps of the first cycle that are one copy of a value on which something votes: each with the
    /// number of that value, and of the copy. Then the number of each such value.
    fn voted_steps(&self) -> (FxHashMap<usize, [usize; 2]>, FxHashMap<usize, usize>) {
        let value = |step: usize| self.cases[0][step].base;
        let (mut copies, mut counts, mut voted) =
            (FxHashMap::default(), FxHashMap::<usize, usize>::default(), FxHashMap::default());
        for (at, step) in self.model.unroller.steps().iter().enumerate() {
            let operands = Vec::from_iter(
                step.operands()
                    .iter()
                    .map(|edge| edge.index())
                    .filter(|&it| value(it) == value(at)),
            );
            match operands[..] {
                _ if value(at) == 0 => {}
                [] => {
                    _ = copies.insert(
                        at,
                        *counts.entry(value(at)).and_modify(|count| *count += 1).or_default(),
                    )
                }
                [a, b] if copies.get(&a) != copies.get(&b) => {
                    let number = voted.len();
                    voted.entry(value(at)).or_insert(number);
                }
                [one, ..] => copies.extend(copies.get(&one).map(|&copy| (at, copy))),
            }
        }
        (
            copies
                .into_iter()
                .filter_map(|(at, copy)| Some((at, [*voted.get(&value(at))?, copy])))
                .collect(),
            voted,
        )
    }

    /// For each of `sites`, the copies that its fault may spoil in its cycle. `registers` gives those that
    /// are stored their `groups` and their places in them, and the nets that are voted on follow.
    pub fn tainted(
        &self,
        sites: &[NodeId],
        registers: &FxHashMap<NodeId, (usize, usize)>,
        groups: usize,
    ) -> Vec<Vec<(usize, usize)>> {
        let (netlist, (voted, numbers)) = (self.model.netlist, self.voted_steps());
        let of = |follower: &mut Follower<Cases>, &site: &NodeId| {
            let Some(fault) = self.spoiled(&Fault::at(netlist, site)) else { return Vec::new() };
            let changes = follower.follow(
                &mut ByCases::Glitching,
                (&self.cases[..1], Reach::Whole),
                &fault,
                |_, _, _| Cases::UNKNOWN,
            );
            let stored = changes
                .state
                .iter()
                .map(|&(at, _)| &netlist.registers[at].state)
                .chain(fault.sites());
            let nets = follower
                .changed
                .iter()
                .filter_map(|step| voted.get(step))
                .map(|&[value, copy]| (groups + value, copy));
            // A voter that masks a fault of its own has no margin left for any copy.
            let own = follower
                .changed
                .first()
                .filter(|step| changes.state.is_empty() && !voted.contains_key(step));
            let voter = own.and_then(|&step| numbers.get(&self.cases[0][step].base));
            let inner =
                voter.into_iter().flat_map(|value| [0, 1].map(|copy| (groups + value, copy)));
            stored.filter_map(|bit| registers.get(bit).copied()).chain(nets).chain(inner).collect()
        };
        sites
            .par_iter()
            .with_min_len(64)
            .map_init(|| self.model.unroller.follower(&self.cases), of)
            .collect()
    }
}
