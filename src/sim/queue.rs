//! A priority queue of operations, as a bitmap with a bitmap of its non-empty words above it.

/// What [`Queue::pop`] gives when nothing is queued. It is later than any operation.
pub const EMPTY: u32 = u32::MAX;

pub struct Queue {
    words: Vec<u64>,
    summary: Vec<u64>,
}

impl Queue {
    pub fn new(ops: usize) -> Self {
        Self { words: vec![0; ops.div_ceil(64)], summary: vec![0; ops.div_ceil(64 * 64)] }
    }

    #[inline(always)]
    pub fn push(&mut self, op: u32) {
        let op = op as usize;
        self.words[op / 64] |= 1 << (op % 64);
        self.summary[op / (64 * 64)] |= 1 << (op / 64 % 64);
    }

    /// Removes `op`, which is the first, and gives the one after it. None is later than `horizon`.
    #[inline(always)]
    pub fn pop(&mut self, op: u32, horizon: u32) -> u32 {
        let word = op as usize / 64;
        let rest = self.words[word] & (self.words[word] - 1);
        self.words[word] = rest;
        if rest != 0 {
            return (op & !63) + rest.trailing_zeros();
        }
        self.summary[word / 64] &= !(1 << (word % 64));
        self.first(op, horizon)
    }

    /// The first queued operation, given that all lie between `from` and `horizon`.
    #[inline(always)]
    fn first(&self, from: u32, horizon: u32) -> u32 {
        for group in from as usize / (64 * 64)..horizon as usize / (64 * 64) + 1 {
            if self.summary[group] != 0 {
                let word = group * 64 + self.summary[group].trailing_zeros() as usize;
                return (word * 64) as u32 + self.words[word].trailing_zeros();
            }
        }
        EMPTY
    }

    /// Empties the queue, given that all lie between `from` and `horizon`.
    #[inline(always)]
    pub fn clear(&mut self, from: u32, horizon: u32) {
        for group in from as usize / (64 * 64)..horizon as usize / (64 * 64) + 1 {
            let mut occupied = std::mem::take(&mut self.summary[group]);
            while occupied != 0 {
                self.words[group * 64 + occupied.trailing_zeros() as usize] = 0;
                occupied &= occupied - 1;
            }
        }
    }
}

/// A [`Queue`] that keeps track of its own first and last operation.
pub struct Worklist {
    queue: Queue,
    first: u32,
    horizon: u32,
}

impl Worklist {
    pub fn new(ops: usize) -> Self {
        Self { queue: Queue::new(ops), first: EMPTY, horizon: 0 }
    }

    #[inline]
    pub fn extend(&mut self, ops: &[u32]) {
        for &op in ops {
            self.queue.push(op);
            (self.first, self.horizon) = (self.first.min(op), self.horizon.max(op));
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<u32> {
        let op = Some(self.first).filter(|&op| op != EMPTY)?;
        self.first = self.queue.pop(op, self.horizon);
        self.horizon = if self.is_empty() { 0 } else { self.horizon };
        Some(op)
    }

    pub fn is_empty(&self) -> bool {
        self.first == EMPTY
    }

    pub fn clear(&mut self) {
        if !self.is_empty() {
            self.queue.clear(self.first, self.horizon);
            (self.first, self.horizon) = (EMPTY, 0);
        }
    }
}
