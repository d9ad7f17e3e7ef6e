//! Remembers where each lane went, so that outcomes can be handed back to the flips behind them.

use crate::sim::block::Block;

/// The lanes that ended in each way. All others were masked.
#[derive(Clone, Copy)]
pub struct Outcomes<const N: usize> {
    pub failed: Block<N>,
    pub latent: Block<N>,
}

/// These lanes of one entry end as those of another do.
pub struct Link<const N: usize> {
    pub from: u32,
    pub to: u32,
    pub lanes: Block<N>,
}

#[derive(Default)]
pub struct OutcomeLog<const N: usize> {
    pub outcomes: Vec<Outcomes<N>>,
    /// Each comes before those that start where it ends.
    pub links: Vec<Link<N>>,
}

impl<const N: usize> Outcomes<N> {
    pub const MASKED: Self = Self { failed: Block::ZEROS, latent: Block::ZEROS };
}

impl<const N: usize> OutcomeLog<N> {
    /// A new entry.
    pub fn enter(&mut self) -> u32 {
        self.outcomes.push(Outcomes::MASKED);
        self.outcomes.len() as u32 - 1
    }

    /// The blocks of memory that it takes.
    pub fn size(&self) -> usize {
        2 * self.outcomes.len() + self.links.len()
    }

    /// Hands outcomes back along all links, and forgets those.
    pub fn settle(&mut self) {
        while let Some(Link { from, to, lanes }) = self.links.pop() {
            let Outcomes { failed, latent } = self.outcomes[to as usize];
            let outcome = &mut self.outcomes[from as usize];
            outcome.failed.include(&failed, &lanes);
            outcome.latent.include(&latent, &lanes);
        }
    }
}
