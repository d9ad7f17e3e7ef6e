//! Records where regrouping moved each lane, so that its outcome can be credited to the faults that
//! it came from.

use crate::sim::block::Block;

/// The lanes that ended in each way. All others were masked.
#[derive(Clone, Copy)]
pub struct Outcomes<const N: usize> {
    pub failed: Block<N>,
    pub latent: Block<N>,
}

/// Says that `lanes` of the entry `from` have the outcomes of the entry `to`.
pub struct Link<const N: usize> {
    pub from: u32,
    pub to: u32,
    pub lanes: Block<N>,
}

#[derive(Default)]
pub struct OutcomeLog<const N: usize> {
    pub outcomes: Vec<Outcomes<N>>,
    /// A link to an entry comes before the links from that entry.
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

    /// Copies outcomes backwards along all links, and removes the links.
    pub fn settle(&mut self) {
        while let Some(Link { from, to, lanes }) = self.links.pop() {
            let Outcomes { failed, latent } = self.outcomes[to as usize];
            let outcome = &mut self.outcomes[from as usize];
            outcome.failed.include(&failed, &lanes);
            outcome.latent.include(&latent, &lanes);
        }
    }
}
