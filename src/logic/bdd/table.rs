//! The unique table of one variable, which finds a node by its branches. Buckets are chained
//! through the nodes.

use super::{Edge, Node};

#[inline(always)]
pub(super) fn hash([a, b]: [Edge; 2]) -> usize {
    let mixed = u64::from(a.0).wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(u64::from(b.0));
    (mixed.wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) as usize
}

#[derive(Clone)]
pub(super) struct UniqueTable {
    /// The first node of each bucket, or 0. Their number is a power of two.
    buckets: Vec<u32>,
    pub len: usize,
}

impl Default for UniqueTable {
    fn default() -> Self {
        Self { buckets: vec![0; 2], len: 0 }
    }
}

impl UniqueTable {
    #[inline(always)]
    fn bucket(&self, branches: [Edge; 2]) -> usize {
        hash(branches) & (self.buckets.len() - 1)
    }

    #[inline(always)]
    pub fn find(&self, nodes: &[Node], branches: [Edge; 2]) -> Option<u32> {
        let mut index = self.buckets[self.bucket(branches)];
        while index != 0 {
            let node = &nodes[index as usize];
            if node.branches[0] == branches[0] && node.branches[1] == branches[1] {
                return Some(index);
            }
            index = node.next;
        }
        None
    }

    #[inline]
    pub fn insert(&mut self, nodes: &mut [Node], index: u32) {
        self.link(nodes, index);
        self.len += 1;
        if self.len > self.buckets.len() {
            self.resize(nodes);
        }
    }

    #[inline(always)]
    fn link(&mut self, nodes: &mut [Node], index: u32) {
        let bucket = self.bucket(nodes[index as usize].branches);
        nodes[index as usize].next = std::mem::replace(&mut self.buckets[bucket], index);
    }

    fn resize(&mut self, nodes: &mut [Node]) {
        let buckets = vec![0; (self.len + 2).next_power_of_two()];
        for mut index in std::mem::replace(&mut self.buckets, buckets) {
            while index != 0 {
                let next = nodes[index as usize].next;
                self.link(nodes, index);
                index = next;
            }
        }
    }

    pub fn remove(&mut self, nodes: &mut [Node], index: u32) {
        let Node { branches, next, .. } = nodes[index as usize];
        let bucket = self.bucket(branches);
        let mut before = self.buckets[bucket];
        if before == index {
            self.buckets[bucket] = next;
        } else {
            while nodes[before as usize].next != index {
                before = nodes[before as usize].next;
            }
            nodes[before as usize].next = next;
        }
        self.len -= 1;
    }

    /// Moves the nodes with a branch that starts at `variable` into `taken`, which is empty.
    pub fn take_parents_of(&mut self, nodes: &mut [Node], variable: u32, taken: &mut Vec<u32>) {
        if self.buckets.len() > 4 * (self.len + 2) {
            self.resize(nodes);
        }
        for bucket in &mut self.buckets {
            let mut index = std::mem::take(bucket);
            while index != 0 {
                let Node { branches: [low, high], next, .. } = nodes[index as usize];
                if nodes[low.index()].variable == variable
                    || nodes[high.index()].variable == variable
                {
                    taken.push(index);
                } else {
                    nodes[index as usize].next = std::mem::replace(bucket, index);
                }
                index = next;
            }
        }
        self.len -= taken.len();
    }

    pub fn clear(&mut self) {
        self.buckets.fill(0);
        self.len = 0;
    }
}
