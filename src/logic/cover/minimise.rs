//! The minimiser's loop: grow the cubes, drop those that are spare, shrink the rest, and again.
//!
//! The plan is Espresso's (Rudell and Sangiovanni-Vincentelli, "Multiple-Valued Minimization for
//! PLA Optimization", 1987). Listing all primes would be exact, but is out of reach at 25 inputs.
//! Every pass leaves a correct cover, so the loop can stop wherever its work runs out.

use std::cmp::Reverse;

use super::expand::{expand, grown, with_fewer_literals};
use super::irredundant::irredundant;
use super::problem::Problem;
use super::{Cover, Cube, Product, Set, Work};

/// A cover with few products, and then with few literals.
pub fn minimise(mut problem: Problem, work: &mut Work, tidying: &mut Work) -> Cover {
    let wires = take_wires(&mut problem, work);
    let on: Vec<&[Product]> = problem.outputs.iter().map(|output| output.on).collect();
    let given = Cover::of_sums(problem.inputs, &on).cubes;
    let primes = irredundant(&problem, expand(&problem, given, work), work);
    let mut best = settle_essentials(&mut problem, primes, work);
    while !work.is_spent() {
        let before = cost(&best);
        for order in [Order::LargestFirst, Order::NearTheLargest] {
            let shrunk = reduce(&problem, best.clone(), order, work);
            keep_better(&mut best, irredundant(&problem, expand(&problem, shrunk, work), work));
        }
        if cost(&best).0 == before.0 {
            let gasp = last_gasp(&problem, &best, work);
            keep_better(&mut best, gasp);
        }
        if cost(&best) == before {
            break;
        }
    }
    best.append(&mut problem.settled);
    let mut cubes = tidy(&problem, best, tidying);
    cubes.extend(wires);
    cubes.sort_unstable();
    Cover::new(problem.inputs, problem.outputs.len(), cubes)
}

/// The number of products, and then that of literals. Lower is better.
fn cost(cubes: &[Cube]) -> (usize, usize) {
    (cubes.len(), cubes.iter().map(|cube| cube.product.rank()).sum())
}

fn keep_better(best: &mut Vec<Cube>, other: Vec<Cube>) {
    if cost(&other) <= cost(best) {
        *best = other;
    }
}

/// Takes out the outputs that can be 1 or a single literal. A sum of other outputs' products
/// might save them a product, but would cost them a gate.
fn take_wires(problem: &mut Problem, work: &mut Work) -> Vec<Cube> {
    let mut wires = Vec::new();
    for output in 0..problem.outputs.len() {
        let on = problem.outputs[output].on.iter().cloned();
        let Some(common) = on.reduce(|common, product| common.hull(&product)) else { continue };
        let mut choices =
            [Product::default()].into_iter().chain(common.0.iter().map(Product::single));
        if let Some(product) = choices.find(|product| problem.allows(product, output, work)) {
            wires.push(Cube { product, outputs: Set::from_iter([output]) });
            problem.outputs[output].on = &[];
        }
    }
    wires
}

/// Moves the essential primes, which cover some state that no other prime can, to
/// `problem.settled`. Returns the rest.
fn settle_essentials(problem: &mut Problem, primes: Vec<Cube>, work: &mut Work) -> Vec<Cube> {
    let open: Vec<&[Product]> = problem.outputs.iter().map(|output| output.dont_care).collect();
    let open = Cover::of_sums(problem.inputs, &open).cubes;
    // Unlisted don't-cares hide other primes from the test.
    let is_known = problem.outputs.iter().all(|o| !o.is_open || !o.dont_care.is_empty());
    let mut essential = Vec::new();
    for prime in &primes {
        essential.push(
            is_known && work.spend(4 * (primes.len() + open.len())).is_some() && {
                let bridges: Vec<Cube> =
                    primes.iter().chain(&open).filter_map(|o| bridge(prime, o)).collect();
                let bridges: Vec<&Cube> = bridges.iter().collect();
                !prime
                    .outputs()
                    .all(|output| problem.is_covered(&prime.product, output, &bridges, work))
            },
        );
    }
    let mut rest = Vec::new();
    for (prime, is_essential) in primes.into_iter().zip(essential) {
        if is_essential { &mut problem.settled } else { &mut rest }.push(prime);
    }
    rest
}

/// The consensus of two cubes, for the test of essential primes: the part of `prime` that lies in
/// an implicant which reaches out of it into `other`.
fn bridge(prime: &Cube, other: &Cube) -> Option<Cube> {
    let opposed = other.product.0.intersection(&prime.product.0.partners());
    let shared = prime.outputs.intersection(&other.outputs);
    let outputs = match opposed.len() {
        0 if !other.outputs.is_subset(&prime.outputs) => prime.outputs.clone(),
        0 if !prime.product.contains(&other.product) => shared,
        1 => shared,
        _ => return None,
    };
    Some(Cube { product: Product(other.product.0.without(&opposed)), outputs })
}

#[derive(Clone, Copy)]
enum Order {
    LargestFirst,
    NearTheLargest,
}

/// Shrinks each cube in turn to what it alone covers, so that it can grow another way.
fn reduce(problem: &Problem, mut cubes: Vec<Cube>, order: Order, work: &mut Work) -> Vec<Cube> {
    cubes.sort_by_key(|cube| (cube.product.rank(), Reverse(cube.outputs.len())));
    if let (Order::NearTheLargest, Some(largest)) = (order, cubes.first()) {
        let opposite = largest.product.0.partners();
        cubes.sort_by_key(|cube| cube.product.0.intersection(&opposite).len());
    }
    for index in 0..cubes.len() {
        if !work.is_spent() {
            let others = problem.neighbours(&cubes, index, work);
            cubes[index] = problem.reduced(&cubes[index], &others, work);
        }
    }
    cubes.retain(|cube| !cube.outputs.is_empty());
    cubes
}

/// Shrinks each cube as if it were the only one to shrink, and offers the cover every new prime
/// that contains two of those remnants.
fn last_gasp(problem: &Problem, cubes: &[Cube], work: &mut Work) -> Vec<Cube> {
    let mut remnants = Vec::new();
    for (index, cube) in cubes.iter().enumerate() {
        if !work.is_spent() {
            let remnant = problem.reduced(cube, &problem.neighbours(cubes, index, work), work);
            remnants.extend((remnant != *cube && !remnant.outputs.is_empty()).then_some(remnant));
        }
    }
    let mut offered = cubes.to_vec();
    for remnant in &remnants {
        if work.spend(remnants.len() + offered.len()).is_some() {
            let prime = grown(problem, remnant.clone(), remnants.iter().collect(), work);
            let contained = remnants.iter().filter(|other| prime.contains(other)).count();
            if contained > 1 && !offered.contains(&prime) {
                offered.push(prime);
            }
        }
    }
    irredundant(problem, offered, work)
}

/// Takes each product out of the sums that do not need it, which may free it of literals too.
fn tidy(problem: &Problem, mut cubes: Vec<Cube>, work: &mut Work) -> Vec<Cube> {
    cubes.sort_by_key(|cube| Reverse(cube.product.rank()));
    loop {
        let before = cubes.clone();
        for index in 0..cubes.len() {
            if work.is_spent() {
                break;
            }
            let (cube, others) = (&cubes[index], problem.neighbours(&cubes, index, work));
            let needs = |&output: &usize| !problem.is_covered(&cube.product, output, &others, work);
            let cube = Cube {
                product: cube.product.clone(),
                outputs: cube.outputs().filter(needs).collect(),
            };
            cubes[index] = if cube.outputs.is_empty() {
                cube
            } else {
                with_fewer_literals(problem, cube, work)
            };
        }
        cubes.retain(|cube| !cube.outputs.is_empty());
        if cubes == before {
            return cubes;
        }
    }
}
