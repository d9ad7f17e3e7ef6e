//! Chooses few columns so that each row has one: a greedy answer to the covering problem.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Work;

/// Columns that between them are in every row, and none of which can be spared. No row is empty.
pub fn hitting_set(rows: &[Vec<usize>], work: &mut Work) -> Vec<usize> {
    let mut columns: Vec<usize> = rows.concat();
    work.charge(16 * columns.len());
    columns.sort_unstable();
    columns.dedup();
    let mut rows_of = vec![Vec::new(); columns.len()];
    for (index, row) in rows.iter().enumerate() {
        for column in row {
            rows_of[columns.partition_point(|other| other < column)].push(index);
        }
    }
    // A row with few columns is hard to hit, so it counts for more; a row of one is a must.
    let weight = |row: usize| match rows[row].len() as u64 {
        1 => 1 << 40,
        len => (1 << 20) / (len - 1) + 1,
    };
    let score = |column: usize, hits: &[u32]| -> u64 {
        rows_of[column].iter().filter(|&&row| hits[row] == 0).map(|&row| weight(row)).sum()
    };
    let mut hits = vec![0u32; rows.len()];
    let mut queue: BinaryHeap<_> =
        (0..columns.len()).map(|c| (score(c, &hits), Reverse(c))).collect();
    let mut chosen = Vec::new();
    // Scores only fall, so a column whose score is still the one in the queue is the best.
    while let Some((queued, Reverse(column))) = queue.pop() {
        match score(column, &hits) {
            0 => {}
            now if now < queued => queue.push((now, Reverse(column))),
            _ => {
                rows_of[column].iter().for_each(|&row| hits[row] += 1);
                chosen.push(column);
            }
        }
    }
    let mut needed = Vec::new();
    for column in chosen.into_iter().rev() {
        if rows_of[column].iter().all(|&row| hits[row] > 1) {
            rows_of[column].iter().for_each(|&row| hits[row] -= 1);
        } else {
            needed.push(columns[column]);
        }
    }
    needed
}
