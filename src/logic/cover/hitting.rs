//! Chooses few columns so that each row has one: a greedy answer to the covering problem.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Work;

/// Columns that between them are in every row, and none of which can be spared. No row is empty.
pub fn hitting_set(rows: &[Vec<usize>], work: &mut Work) -> Vec<usize> {
    let mut names: Vec<usize> = rows.concat();
    work.charge(32 * names.len());
    names.sort_unstable();
    names.dedup();
    let column = |name: &usize| names.partition_point(|other| other < name);
    let rows = rows.iter().map(|row| row.iter().map(column).collect()).collect();
    let mut choice = Choice::new(rows, names.len());
    for column in choice.pick_greedily().into_iter().rev() {
        choice.drop_if_spare(column);
    }
    while choice.trade(work) {}
    names
        .into_iter()
        .zip(choice.chosen)
        .filter(|&(_, chosen)| chosen)
        .map(|(name, _)| name)
        .collect()
}

struct Choice {
    rows: Vec<Vec<usize>>,
    rows_of: Vec<Vec<usize>>,
    chosen: Vec<bool>,
    /// The number of chosen columns in each row.
    hits: Vec<u32>,
}

impl Choice {
    fn new(rows: Vec<Vec<usize>>, columns: usize) -> Self {
        let mut rows_of = vec![Vec::new(); columns];
        for (index, row) in rows.iter().enumerate() {
            row.iter().for_each(|&column| rows_of[column].push(index));
        }
        Self { hits: vec![0; rows.len()], rows, rows_of, chosen: vec![false; columns] }
    }

    fn toggle(&mut self, column: usize) {
        self.chosen[column] ^= true;
        for &row in &self.rows_of[column] {
            self.hits[row] =
                if self.chosen[column] { self.hits[row] + 1 } else { self.hits[row] - 1 };
        }
    }

    fn drop_if_spare(&mut self, column: usize) -> bool {
        let spare =
            self.chosen[column] && self.rows_of[column].iter().all(|&row| self.hits[row] > 1);
        if spare {
            self.toggle(column);
        }
        spare
    }

    /// A row with few columns is hard to hit, so it counts for more; a row of one is a must.
    fn score(&self, column: usize) -> u64 {
        let open = self.rows_of[column].iter().filter(|&&row| self.hits[row] == 0);
        open.map(|&row| {
            (1u64 << 20).checked_div(self.rows[row].len() as u64 - 1).map_or(1 << 40, |w| w + 1)
        })
        .sum()
    }

    /// Hits every row, and returns the columns in the order of their choice.
    fn pick_greedily(&mut self) -> Vec<usize> {
        let mut queue: BinaryHeap<_> =
            (0..self.chosen.len()).map(|c| (self.score(c), Reverse(c))).collect();
        let mut picked = Vec::new();
        // Scores only fall, so a column whose score is still the one in the queue is the best.
        while let Some((queued, Reverse(column))) = queue.pop() {
            match self.score(column) {
                0 => {}
                now if now < queued => queue.push((now, Reverse(column))),
                _ => {
                    self.toggle(column);
                    picked.push(column);
                }
            }
        }
        picked
    }

    /// Takes each column that replaces two or more, and tells whether there was one. This repairs
    /// ties that the greedy choice breaks the wrong way where the rows form a cycle.
    fn trade(&mut self, work: &mut Work) -> bool {
        let mut traded = false;
        for column in 0..self.chosen.len() {
            if self.chosen[column] || work.is_spent() {
                continue;
            }
            let hit_once = self.rows_of[column].iter().filter(|&&row| self.hits[row] == 1);
            let mut rivals: Vec<usize> =
                hit_once.flat_map(|&row| &self.rows[row]).copied().collect();
            work.charge(rivals.len() + self.rows_of[column].len());
            rivals.retain(|&rival| self.chosen[rival]);
            self.toggle(column);
            rivals.retain(|&rival| self.drop_if_spare(rival));
            if rivals.len() > 1 {
                traded = true;
            } else {
                rivals.into_iter().chain([column]).for_each(|undone| self.toggle(undone));
            }
        }
        traded
    }
}
