//! Simulates a graph of terms: in which vectors each is true, and in which a fault in it is
//! observed.
//!
//! Neither depends on the gates that are chosen. A term with several readers is taken as observed
//! wherever one path propagates its fault, which is exact for products and close for shared groups.

use super::Scorer;
use super::terms::{Item, Terms};
use crate::logic::counting_word;
use crate::sim::split_mix;
use crate::synth::Objective;

/// One bit for each vector.
pub type Words = Vec<u64>;

/// Enough words for every state of 14 inputs.
const MOST_WORDS: usize = 256;
/// Larger graphs get fewer vectors, to keep their items times the words within this.
const MOST_WORK: usize = 1 << 20;

pub fn count(words: impl Iterator<Item = u64>) -> f64 {
    f64::from(words.map(u64::count_ones).sum::<u32>())
}

pub struct Sample {
    pub words: usize,
    values: Vec<u64>,
    /// For each term, the vectors in which a fault at its output counts for the objective.
    counted: Vec<u64>,
    /// For each term, the share of those vectors with no false item, with one, and with more.
    pub false_items: Vec<[f64; 3]>,
    pub work: usize,
}

impl Sample {
    pub fn of(graph: &Terms, objective: Objective, scorer: Scorer) -> Self {
        let is_read = |input: &usize| graph.readers[2 * input] + graph.readers[2 * input + 1] > 0;
        let read: Vec<usize> = (0..graph.inputs).filter(is_read).collect();
        let items: usize = graph.readers.iter().sum();
        let affordable = match objective {
            Objective::Isolated => 1,
            _ => (MOST_WORK / (items + 1)).clamp(16, MOST_WORDS),
        };
        let every_state = 1usize << read.len().saturating_sub(6).min(20);
        let words = if scorer.guide.is_some() { affordable } else { every_state.min(affordable) };
        let mut values = vec![!0; graph.nodes() * words];
        for (rank, &input) in (0..).zip(&read) {
            if let Some(guide) = scorer.guide {
                values[input * words..][..words].copy_from_slice(&guide.words(input)[..words]);
                continue;
            }
            let stream = split_mix(!scorer.seed, input as u64);
            for (at, word) in (0..).zip(&mut values[input * words..][..words]) {
                let exact = words == every_state;
                *word = if exact { counting_word(rank, at) } else { split_mix(stream, at) };
            }
        }
        for (node, term) in (graph.inputs..).zip(&graph.terms) {
            let (earlier, own) = values.split_at_mut(node * words);
            for &item in &term.items {
                own.iter_mut()
                    .zip(truth(earlier, words, item))
                    .for_each(|(all, word)| *all &= word);
            }
        }
        let masked = objective == Objective::Observed;
        let counted = vec![if masked { 0 } else { !0 }; graph.terms.len() * words];
        let false_items = vec![[0.0; 3]; graph.terms.len()];
        let mut sample = Self { words, values, counted, false_items, work: 3 * items * words };
        if masked {
            sample.observe(graph);
        }
        sample
    }

    fn observe(&mut self, graph: &Terms) {
        let (words, vectors) = (self.words, self.vectors());
        for term in graph.output_items().filter_map(|item| graph.term(item)) {
            self.counted[term * words..][..words].fill(!0);
        }
        let (mut none, mut few) = (vec![0; words], vec![0; words]);
        for (index, term) in graph.terms.iter().enumerate().rev() {
            none.copy_from_slice(self.counted(index));
            few.copy_from_slice(&none);
            for &item in &term.items {
                for ((none, few), word) in none.iter_mut().zip(&mut few).zip(self.truth(item)) {
                    *few &= *none | word;
                    *none &= word;
                }
            }
            let [all, at_most_one, no] = [self.counted(index), &few, &none]
                .map(|words| count(words.iter().copied()) / vectors);
            self.false_items[index] = [no, at_most_one - no, all - at_most_one];
            for &item in &term.items {
                let Some(child) = graph.term(item) else { continue };
                let seen = self.counted[child * words..].iter_mut();
                let states = none.iter().zip(&few).zip(truth(&self.values, words, item));
                seen.zip(states)
                    .for_each(|(seen, ((none, few), word))| *seen |= none | few & !word);
            }
        }
    }

    pub fn vectors(&self) -> f64 {
        64.0 * self.words as f64
    }

    pub fn truth(&self, item: Item) -> impl Iterator<Item = u64> {
        truth(&self.values, self.words, item)
    }

    pub fn counted(&self, term: usize) -> &[u64] {
        &self.counted[term * self.words..][..self.words]
    }

    /// For each subset of a term's `items`, the share that counts in which they are all true.
    pub fn subsets(&self, term: usize, items: &[Item]) -> Vec<f64> {
        let words = self.words;
        let mut planes = self.counted(term).to_vec();
        for &item in items {
            let smaller = planes.len();
            planes.extend_from_within(..);
            for plane in planes[smaller..].chunks_mut(words) {
                plane.iter_mut().zip(self.truth(item)).for_each(|(all, word)| *all &= word);
            }
        }
        planes.chunks(words).map(|plane| count(plane.iter().copied()) / self.vectors()).collect()
    }
}

fn truth(values: &[u64], words: usize, item: Item) -> impl Iterator<Item = u64> {
    let flip = (item.phase() as u64).wrapping_neg();
    values[item.node() * words..][..words].iter().map(move |word| word ^ flip)
}
