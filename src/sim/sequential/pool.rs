//! Builds steps with constants folded and equal steps shared, for logic that is no strike site.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Algebra, Function};
use crate::sim::lower::{Step, Wire, balanced};

/// Steps in topological order, of which the first is 0.
pub struct Pool {
    pub steps: Vec<Step>,
    known: FxHashMap<(bool, [Wire; 2]), Wire>,
    /// The results of [`forced`](Self::forced), each with its set and reset.
    under: FxHashSet<[Wire; 3]>,
    /// Whether a gate that can be struck is being built, whose steps must be its own.
    apart: bool,
}

pub fn constant(value: bool) -> Wire {
    Wire::new(0, value)
}

pub fn not(wire: Wire) -> Wire {
    wire.inverted_if(true)
}

impl Pool {
    pub fn new() -> Self {
        let (known, under) = Default::default();
        Self { steps: vec![Step::Zero], known, under, apart: false }
    }

    pub fn push(&mut self, step: Step) -> Wire {
        self.steps.push(step);
        Wire::new(self.steps.len() - 1, false)
    }

    /// A gate whose last step can be flipped without touching anything but its readers.
    pub fn site(&mut self, function: &Function, inputs: &[Wire]) -> Wire {
        let known = self.steps.len();
        self.apart = true;
        let wire = function.evaluate(self, inputs);
        self.apart = false;
        if wire.index() >= known { wire } else { self.push(Step::Copy([wire])) }
    }

    pub fn both(&mut self, a: Wire, b: Wire) -> Wire {
        self.join(false, a, b)
    }

    pub fn either(&mut self, a: Wire, b: Wire) -> Wire {
        not(self.both(not(a), not(b)))
    }

    pub fn differ(&mut self, a: Wire, b: Wire) -> Wire {
        self.join(true, a, b)
    }

    /// A stored bit under its asynchronous set and reset, of which the reset wins. One that is
    /// already under them stays as it is.
    pub fn forced(&mut self, bit: Wire, set: Wire, reset: Wire) -> Wire {
        if self.under.contains(&[bit, set, reset]) {
            return bit;
        }
        let value = self.either(bit, set);
        let value = self.both(value, not(reset));
        if value != bit {
            self.under.insert([value, set, reset]);
        }
        value
    }

    pub fn mux(&mut self, select: Wire, when_one: Wire, when_zero: Wire) -> Wire {
        if when_one == when_zero {
            return when_one;
        }
        let arms = [self.both(select, when_one), self.both(not(select), when_zero)];
        self.either(arms[0], arms[1])
    }

    fn join(&mut self, is_xor: bool, a: Wire, b: Wire) -> Wire {
        let [a, b] = if a.index() <= b.index() { [a, b] } else { [b, a] };
        let step = if is_xor { Step::Xor([a, b]) } else { Step::And([a, b]) };
        let same = a.index() == b.index();
        match is_xor {
            _ if self.apart => self.push(step),
            true if same => constant(a != b),
            true if a.index() == 0 => b.inverted_if(a.inverted()),
            false if a == b || a == constant(true) => b,
            false if same || a.index() == 0 => constant(false),
            _ => *self.known.entry((is_xor, [a, b])).or_insert_with(|| {
                self.steps.push(step);
                Wire::new(self.steps.len() - 1, false)
            }),
        }
    }
}

impl Algebra for Pool {
    type Value = Wire;

    fn zero(&mut self) -> Wire {
        constant(false)
    }

    fn not(&mut self, value: Wire) -> Wire {
        not(value)
    }

    fn and(&mut self, values: &[Wire]) -> Wire {
        balanced(values, &mut |[a, b]| self.join(false, a, b))
    }

    fn xor(&mut self, values: &[Wire]) -> Wire {
        balanced(values, &mut |[a, b]| self.join(true, a, b))
    }
}
