//! A minimum cut between two nodes, by pushing and relabelling (Goldberg and Tarjan).
//!
//! The networks of `choose` have long paths, on which Dinic's algorithm, the one that petgraph has, needs many phases.

use std::collections::VecDeque;

use crate::sim::Lists;

/// The capacity of an edge that no minimum cut may cross.
pub const INFINITE: u64 = 1 << 62;
pub const SOURCE: usize = 0;
pub const SINK: usize = 1;

/// The height of a node from which no flow gets to the source.
const CUT_OFF: u32 = u32::MAX;

/// The flow runs backwards, from the sink, since this method finds the cut that is nearest to where the flow ends.
pub struct FlowNetwork {
    /// Each is its head and its residual capacity, and is followed by its reverse.
    arcs: Vec<(u32, u64)>,
    /// For each node, the flow that it holds, and how much it can still pass to the source.
    excess: Vec<u64>,
    outlet: Vec<u64>,
}

impl FlowNetwork {
    /// The source, the sink and `more` nodes after them.
    pub fn new(more: usize) -> Self {
        Self { arcs: Vec::new(), excess: vec![0; 2 + more], outlet: vec![0; 2 + more] }
    }

    pub fn add_node(&mut self) -> usize {
        self.excess.push(0);
        self.outlet.push(0);
        self.excess.len() - 1
    }

    /// Adds an edge. A cut pays `capacity` for having `from` on the source's side and `to` on the
    /// sink's. None enters the source, leaves the sink, or joins those two.
    pub fn add_edge(&mut self, from: usize, to: usize, capacity: u64) {
        match (from, to) {
            (SOURCE, _) => self.outlet[to] += capacity,
            (_, SINK) => self.excess[from] = self.excess[from].saturating_add(capacity),
            _ => self.arcs.extend([(from as u32, capacity), (to as u32, 0)]),
        }
    }

    /// For each node, whether it is on the source's side of the minimum cut that is nearest to it.
    pub fn source_side(mut self) -> Vec<bool> {
        let tails = (0..self.arcs.len()).map(|arc| (self.arcs[arc ^ 1].0 as usize, arc as u32));
        let leaving = Lists::group(self.excess.len(), tails);
        // No node has a use for more flow than all outlets take.
        let most = 1 + self.outlet.iter().sum::<u64>();
        self.excess.iter_mut().for_each(|excess| *excess = most.min(*excess));
        loop {
            let (mut heights, order) = self.distances(&leaving);
            let active = order.into_iter().rev().filter(|&node| self.excess[node as usize] > 0);
            let mut active = VecDeque::from_iter(active);
            if active.is_empty() {
                heights[SOURCE] = 0;
                return heights.into_iter().map(|height| height != CUT_OFF).collect();
            }
            // Heights that rise step by step go stale, so they are measured again after a while.
            let mut work = heights.len() + self.arcs.len();
            while let Some(node) = active.pop_front().filter(|_| work > 0) {
                let arcs = leaving.get(node as usize);
                self.discharge((node as usize, most), arcs, &mut heights, &mut active);
                work = work.saturating_sub(1 + arcs.len());
            }
        }
    }

    /// The distance of each node to an outlet, over arcs with room, and the nodes that have one, the nearest first.
    fn distances(&self, leaving: &Lists) -> (Vec<u32>, Vec<u32>) {
        let mut heights = vec![CUT_OFF; self.excess.len()];
        let mut order =
            Vec::from_iter((0..heights.len() as u32).filter(|&it| self.outlet[it as usize] > 0));
        order.iter().for_each(|&node| heights[node as usize] = 0);
        let mut done = 0;
        while let Some(&node) = order.get(done) {
            for &arc in leaving.get(node as usize) {
                let from = self.arcs[arc as usize].0;
                if self.arcs[arc as usize ^ 1].1 > 0 && heights[from as usize] == CUT_OFF {
                    heights[from as usize] = heights[node as usize] + 1;
                    order.push(from);
                }
            }
            done += 1;
        }
        (heights, order)
    }

    /// Pushes the excess of `node` downhill. If some is left, the node rises and waits for another turn.
    fn discharge(
        &mut self,
        (node, most): (usize, u64),
        arcs: &[u32],
        heights: &mut [u32],
        active: &mut VecDeque<u32>,
    ) {
        let drained = self.excess[node].min(self.outlet[node]);
        self.outlet[node] -= drained;
        self.excess[node] -= drained;
        let mut lowest = CUT_OFF;
        for arc in arcs.iter().map(|&arc| arc as usize) {
            let (to, room) = (self.arcs[arc].0 as usize, self.arcs[arc].1);
            if self.excess[node] == 0 {
                return;
            } else if room > 0 && heights[to] < heights[node] {
                let flow = room.min(self.excess[node]);
                active.extend((self.excess[to] == 0).then_some(to as u32));
                self.excess[to] = most.min(self.excess[to] + flow);
                self.excess[node] -= flow;
                self.arcs[arc].1 -= flow;
                self.arcs[arc ^ 1].1 += flow;
            } else if room > 0 {
                lowest = lowest.min(heights[to]);
            }
        }
        if self.excess[node] > 0 {
            heights[node] = lowest.saturating_add(1);
            active.extend((lowest != CUT_OFF).then_some(node as u32));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sim::split_mix;

    #[test]
    fn the_cut_is_the_least_of_all_and_then_the_smallest() {
        const NODES: usize = 9;
        for seed in 0..300 {
            let mut draws = (0..).map(|at| split_mix(seed, at) as usize);
            let mut draw = |below: usize| draws.next().unwrap() % below;
            let edges = (0..4 + draw(30)).map(|_| (draw(NODES), draw(NODES), draw(7) as u64));
            let edges = edges.filter(|&(from, to, _)| {
                from != to && from != SINK && to != SOURCE && (from, to) != (SOURCE, SINK)
            });
            let edges = Vec::from_iter(edges.map(|(from, to, capacity)| {
                (from, to, if capacity == 6 && from != SOURCE { INFINITE } else { capacity })
            }));
            let mut network = FlowNetwork::new(NODES - 2);
            edges.iter().for_each(|&(from, to, capacity)| network.add_edge(from, to, capacity));
            let sides = (0..1usize << NODES).filter(|side| side & 3 == 1 << SOURCE);
            let best = sides.min_by_key(|side| {
                let crossing =
                    edges.iter().filter(|(from, to, _)| side >> from & (!side >> to) & 1 == 1);
                (crossing.map(|edge| u128::from(edge.2)).sum::<u128>(), side.count_ones())
            });
            let best = Vec::from_iter((0..NODES).map(|node| best.unwrap() >> node & 1 == 1));
            assert_eq!(network.source_side(), best, "{edges:?}");
        }
    }
}
