//! Effort, counted in steps and not in seconds, so that a result is the same on every machine.

/// An allowance of steps, each about one comparison of two products.
#[derive(Clone, Debug)]
pub struct Work {
    left: usize,
}

impl Work {
    pub fn new(steps: usize) -> Self {
        Self { left: steps }
    }

    /// Takes `steps` from the allowance. `None` once it is used up.
    #[must_use]
    pub(super) fn spend(&mut self, steps: usize) -> Option<()> {
        self.charge(steps);
        (!self.is_spent()).then_some(())
    }

    /// Takes `steps` for a job that goes ahead in any case.
    pub(super) fn charge(&mut self, steps: usize) {
        self.left = self.left.saturating_sub(steps);
    }

    pub(super) fn left(&self) -> usize {
        self.left
    }

    pub(super) fn is_spent(&self) -> bool {
        self.left == 0
    }

    /// Runs `job` on at most `steps` of the allowance, so that a hard job leaves some for the rest.
    pub(super) fn at_most<T>(&mut self, steps: usize, job: impl FnOnce(&mut Self) -> T) -> T {
        let lent = steps.min(self.left);
        let mut part = Self::new(lent);
        let result = job(&mut part);
        self.left -= lent - part.left;
        result
    }
}
