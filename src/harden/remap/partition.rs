//! Divides the movable gates into regions of equal work, with few nets between them.
//!
//! Runs of a topological order would need no rule against loops. But they part the readers of a
//! net, and always the same ones, which loses about as much as a second core gains.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::moves::Terms;
use super::network::{Id, LogicNetwork};
use super::rng::Rng;

/// A net with more readers than this does not hold them together.
const LOCAL_READERS: usize = 20;
/// The fewest gates in each of two regions, and in each of more. Moves cannot cross a border, so
/// smaller regions would find less.
const GATES: [u64; 2] = [16, 200];
/// Regions are merged until they have so many gates for each that another reads. An exit cannot be
/// merged or removed, and in tangled logic the same gates would always be exits.
const GATES_PER_EXIT: usize = 4;
const MOST_REGIONS: u64 = 64;

/// The nodes that `id` reads or is read by.
fn neighbours(network: &LogicNetwork, id: Id) -> impl Iterator<Item = Id> {
    let is_local = |id: Id| network.readers[id as usize].len() <= LOCAL_READERS;
    let fanins = network.node(id).fanins().iter().filter(move |&&fanin| is_local(fanin));
    fanins.chain(network.readers[id as usize].iter().filter(move |_| is_local(id))).copied()
}

/// For each driver, how many of the `regions` read it from outside.
pub fn readers_from_outside(whole: &LogicNetwork, regions: &[Vec<Id>]) -> Vec<u8> {
    let (mut counts, mut last) = (vec![0; whole.nodes.len()], vec![usize::MAX; whole.nodes.len()]);
    for (region, gates) in regions.iter().enumerate() {
        gates.iter().for_each(|&id| last[id as usize] = region);
        for &fanin in gates.iter().flat_map(|&id| whole.node(id).fanins()) {
            let driver = whole.origin(fanin) as usize;
            counts[driver] += u8::from(std::mem::replace(&mut last[driver], region) != region);
        }
    }
    counts
}

/// The regions, with their [`readers_from_outside`]. Their number depends on the network alone, so
/// that the threads do not change the result.
pub fn divide(network: &LogicNetwork, terms: &Terms, rng: &mut Rng) -> (Vec<Vec<Id>>, Vec<u8>) {
    let mut regions = grow(network, terms, rng);
    // Area is saved by merging equal logic, which a first mapping has all over the network.
    if !terms.has_vectors {
        regions = vec![regions.concat()];
    }
    loop {
        let (sharing, gates) = (readers_from_outside(network, &regions), regions.iter().flatten());
        let exits = gates.clone().filter(|&&id| sharing[id as usize] > 0).count();
        if exits * GATES_PER_EXIT <= gates.count() {
            return (regions, sharing);
        }
        regions = regions.chunks(2).map(<[_]>::concat).collect();
    }
}

/// Each region grows from a random node, by the neighbour that opens the fewest nets.
fn grow(network: &LogicNetwork, terms: &Terms, rng: &mut Rng) -> Vec<Vec<Id>> {
    let (gates, ids) = (network.movable(), 0..network.nodes.len() as Id);
    let least = if gates < 2 * GATES[0] { 1 } else { 2 };
    let count = 1 << (gates / GATES[1]).clamp(least, MOST_REGIONS).ilog2();
    let mut open: Vec<i32> = ids.clone().map(|id| neighbours(network, id).count() as i32).collect();
    let mut is_taken: Vec<bool> = network.nodes.iter().map(|node| node.is_dead).collect();
    let mut seeds: Vec<Id> = ids.filter(|&id| !is_taken[id as usize]).collect();
    let work = |id: Id| f64::from(terms.visits(network, id));
    let all: f64 =
        seeds.iter().filter(|&&id| network.node(id).is_movable).map(|&id| work(id)).sum();
    let (mut regions, mut front) = (vec![Vec::new()], BinaryHeap::new());
    let (mut done, mut steps) = (0.0, 0u32);
    while !seeds.is_empty() {
        front.push((Reverse(0), 0, seeds.swap_remove(rng.below(seeds.len()))));
        while let Some((.., id)) = front.pop() {
            if std::mem::replace(&mut is_taken[id as usize], true) {
                continue;
            }
            if network.node(id).is_movable {
                if done * count as f64 >= all * regions.len() as f64 && regions.len() < count {
                    regions.push(Vec::new());
                    front.clear();
                }
                regions.last_mut().expect("there is one").push(id);
                done += work(id);
            }
            steps += 1;
            for next in neighbours(network, id).filter(|&next| !is_taken[next as usize]) {
                open[next as usize] -= 2;
                front.push((Reverse(open[next as usize]), steps, next));
            }
        }
    }
    regions
}
