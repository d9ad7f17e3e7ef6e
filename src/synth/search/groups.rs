//! Finds the literals that products have in common, and the products that sums have.
//!
//! A greedy search for large rectangles in the table of rows and items. Whether a shared group
//! pays is left to measurement: it saves gates, but a fault in it reaches several places at once.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::terms::Item;

/// The search stops after reading this many items.
const MOST_WORK: usize = 1_500_000;

/// Which groups are shared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Grouping {
    #[default]
    None,
    /// Those that fill a gate.
    Full,
    /// All, except those of the first 64 whose bit is set.
    AllBut(u64),
}

#[derive(Default)]
pub struct SharedGroups {
    pub groups: Vec<Vec<Item>>,
    /// The groups that were taken or passed over.
    pub considered: usize,
    pub work: usize,
}

/// Replaces each group in `rows` by a new node, numbered from `first_node`.
pub fn extract(
    rows: &mut [Vec<Item>],
    first_node: usize,
    which: Grouping,
    limit: usize,
) -> SharedGroups {
    let mut found = SharedGroups::default();
    let (least, passed_over) = match which {
        Grouping::None => return found,
        Grouping::Full => (limit, 0),
        Grouping::AllBut(mask) => (2, mask),
    };
    let mut holders = vec![Vec::new(); 2 * first_node];
    for (row, items) in rows.iter().enumerate() {
        items.iter().for_each(|item| holders[item.index()].push(row));
    }
    let entry = |holders: &[Vec<usize>], item: Item| (holders[item.index()].len(), Reverse(item));
    let items = (0..2 * first_node).map(|index| Item::new(index / 2, index % 2));
    let mut queue: BinaryHeap<_> = items.map(|item| entry(&holders, item)).collect();
    let mut counts = vec![0; holders.len()];
    while let Some((count, Reverse(seed))) = queue.pop() {
        if count < 2 || found.work > MOST_WORK {
            break;
        }
        if count != holders[seed.index()].len() {
            queue.push(entry(&holders, seed));
            continue;
        }
        let users = holders[seed.index()].clone();
        let Some((group, users)) = grow(rows, users, least, &mut counts, &mut found.work) else {
            continue;
        };
        found.considered += 1;
        if passed_over.checked_shr(found.considered as u32 - 1).is_some_and(|bits| bits & 1 == 1) {
            continue;
        }
        let shared = Item::new(first_node + found.groups.len(), 0);
        for &row in &users {
            rows[row].retain(|item| group.binary_search(item).is_err());
            rows[row].push(shared);
        }
        for item in &group {
            holders[item.index()].retain(|row| users.binary_search(row).is_err());
        }
        holders.extend([users, Vec::new()]);
        counts.extend([0, 0]);
        queue.extend([seed, shared].map(|item| entry(&holders, item)));
        found.groups.push(group);
    }
    found
}

/// Narrows `users` step by step to the rows with the next most common item, and returns the
/// rectangle on the way that saves the most gate inputs: its items and rows, both in order.
fn grow(
    rows: &[Vec<Item>],
    mut users: Vec<usize>,
    least: usize,
    counts: &mut [usize],
    work: &mut usize,
) -> Option<(Vec<Item>, Vec<usize>)> {
    let (mut best, mut best_saving) = (None, 0);
    while users.len() > 1 {
        let all = || users.iter().flat_map(|&row| rows[row].iter().copied());
        all().for_each(|item| counts[item.index()] += 1);
        let in_all = |item: &Item| counts[item.index()] == users.len();
        let group: Vec<Item> = rows[users[0]].iter().copied().filter(in_all).collect();
        let others = all().filter(|item| !in_all(item));
        let next = others.max_by_key(|&item| (counts[item.index()], Reverse(item)));
        all().for_each(|item| counts[item.index()] = 0);
        *work += 4 * users.iter().map(|&row| rows[row].len()).sum::<usize>();

        let saving = (group.len() - 1) * (users.len() - 1);
        if group.len() >= least && saving > best_saving {
            (best, best_saving) = (Some((group, users.clone())), saving);
        } else if best.is_some() {
            break;
        }
        let Some(next) = next else { break };
        users.retain(|&row| rows[row].binary_search(&next).is_ok());
    }
    best
}
