//! Grows each cube until it is prime, in the direction in which it comes to contain most other
//! cubes.
//!
//! A cube grows by losing a literal or gaining an output. The cubes of the off-set block it: each
//! must stay apart from it in an input, or in the outputs.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::problem::Problem;
use super::{Cube, Product, Set, Work};

/// The most cubes that are compared with one another for the next step of one cube.
const RIVALS: usize = 64;

/// A cover of primes, with no more cubes than `cubes`.
pub fn expand(problem: &Problem, mut cubes: Vec<Cube>, work: &mut Work) -> Vec<Cube> {
    // A cube unlike the rest is the least likely to end up inside another, so it goes first.
    let (mut literals, mut outputs) = (vec![0; 2 * problem.inputs], vec![0; problem.outputs.len()]);
    for cube in &cubes {
        cube.product.0.iter().for_each(|literal| literals[literal] += 1i64);
        cube.outputs().for_each(|output| outputs[output] += 1i64);
    }
    let all = cubes.len() as i64;
    cubes.sort_by_cached_key(|cube| {
        let excluded: i64 = cube.product.0.iter().map(|literal| all - literals[literal]).sum();
        Reverse(cube.outputs().map(|output| outputs[output]).sum::<i64>() - excluded)
    });
    let mut primes = Vec::<Cube>::new();
    while !work.is_spent()
        && let Some(cube) = cubes.pop()
    {
        let prime = grown(problem, cube, cubes.iter().collect(), work);
        work.charge(3 * cubes.len() + primes.len() + problem.outputs.len());
        cubes.retain(|other| !prime.contains(other));
        primes.retain(|other| !prime.contains(other));
        primes.push(prime);
    }
    primes.append(&mut cubes);
    primes
}

/// A prime that contains `cube`, and as many of `targets` as can be found.
pub fn grown(problem: &Problem, cube: Cube, targets: Vec<&Cube>, work: &mut Work) -> Cube {
    if cube.outputs.meets(&problem.unbounded) {
        return grown_by_trial(problem, cube, &targets, work);
    }
    let mut expansion = Expansion::new(problem, cube, problem.unbounded.clone(), targets);
    expansion.settle(work);
    expansion.swallow(work);
    expansion.approach(work);
    expansion.drop_literals(work);
    expansion.gain_outputs(problem);
    expansion.cube
}

/// `cube` with its outputs, and as few of its literals as can be found.
pub fn with_fewer_literals(problem: &Problem, cube: Cube, work: &mut Work) -> Cube {
    if cube.outputs.meets(&problem.unbounded) {
        return grown_by_trial(problem, cube, &[], work);
    }
    let mut expansion = Expansion::new(problem, cube, Set::default(), Vec::new());
    work.charge(problem.blockers.len());
    expansion.blockers.retain(|blocker| blocker.outputs.meets(&expansion.cube.outputs));
    expansion.settle(work);
    expansion.drop_literals(work);
    expansion.cube
}

/// Grows a cube whose off-set was too large to build. Each step is tried, and kept if the cube
/// stays within the on-set and the don't-cares.
fn grown_by_trial(problem: &Problem, mut cube: Cube, targets: &[&Cube], work: &mut Work) -> Cube {
    let mut near: Vec<&Cube> = targets.to_vec();
    work.charge(8 * near.len());
    near.sort_by_cached_key(|target| distance(&cube, target));
    let mut attempt = |cube: &mut Cube, larger: Cube| {
        if larger != *cube && larger.outputs().all(|o| problem.allows(&larger.product, o, work)) {
            *cube = larger;
        }
    };
    for target in near.iter().take(RIVALS) {
        let larger = cube.hull(target);
        attempt(&mut cube, larger);
    }
    for literal in cube.product.clone().0.iter() {
        let mut larger = cube.clone();
        larger.product.0.remove(literal);
        attempt(&mut cube, larger);
    }
    cube
}

/// The steps of growth that `cube` needs to contain `target`.
fn distance(cube: &Cube, target: &Cube) -> usize {
    cube.product.0.without(&target.product.0).len() + target.outputs.without(&cube.outputs).len()
}

/// One step of growth.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    GainOutput(usize),
    DropLiteral(usize),
}

struct Expansion<'a> {
    cube: Cube,
    /// The literals that the cube cannot lose, and the outputs that it cannot gain.
    kept: Product,
    barred: Set,
    /// The cubes of the off-set that `kept` and `barred` do not yet keep it apart from.
    blockers: Vec<&'a Cube>,
    /// The cubes that it could still grow to contain.
    targets: Vec<&'a Cube>,
}

impl<'a> Expansion<'a> {
    fn new(problem: &'a Problem, cube: Cube, barred: Set, targets: Vec<&'a Cube>) -> Self {
        let blockers = problem.blockers.iter().collect();
        Self { cube, kept: Product::default(), barred, blockers, targets }
    }

    /// The literals that keep the cube apart from `blocker`.
    fn barriers(&self, blocker: &Cube) -> Set {
        self.cube.product.0.intersection(&blocker.product.0.partners())
    }

    /// Marks as kept or barred whatever alone keeps the cube apart from some blocker. Any single
    /// other step is then safe.
    fn settle(&mut self, work: &mut Work) {
        work.charge(1 + 4 * self.blockers.len() + self.targets.len());
        for blocker in &self.blockers {
            let barriers = self.barriers(blocker);
            if barriers.is_empty() {
                self.barred.extend(&blocker.outputs);
            } else if blocker.outputs.meets(&self.cube.outputs) && barriers.len() == 1 {
                self.kept.0.extend(&barriers);
            }
        }
        let Self { cube, kept, barred, .. } = self;
        self.blockers.retain(|b| kept.meets(&b.product) && !b.outputs.is_subset(barred));
        self.targets
            .retain(|t| kept.contains(&t.product) && !t.outputs.meets(barred) && !cube.contains(t));
    }

    /// Grows to contain whole targets while it can, each time the one that brings most others with
    /// it.
    fn swallow(&mut self, work: &mut Work) {
        let mut within_reach = self.targets.clone();
        while !work.is_spent() {
            within_reach.retain(|target| {
                let hull = self.cube.hull(target);
                if hull == self.cube
                    || !self.kept.contains(&hull.product)
                    || hull.outputs.meets(&self.barred)
                {
                    return false;
                }
                let blocked = self.blockers.iter().position(|blocker| blocker.meets(&hull));
                work.charge(4 + blocked.unwrap_or(self.blockers.len()));
                blocked.is_none()
            });
            within_reach.sort_by_cached_key(|target| distance(&self.cube, target));
            work.charge(within_reach.len() * within_reach.len().min(RIVALS));
            let hulls = within_reach.iter().take(RIVALS).map(|target| self.cube.hull(target));
            let swallowed = |hull: &Cube| within_reach.iter().filter(|t| hull.contains(t)).count();
            let Some(best) = hulls.min_by_key(|hull| Reverse(swallowed(hull))) else { return };
            self.cube = best;
            self.settle(work);
        }
    }

    /// Moves towards the targets that it cannot contain: the overlap lets them shrink later.
    fn approach(&mut self, work: &mut Work) {
        while work.spend(16 * self.targets.len()).is_some() {
            let mut votes = BTreeMap::<Step, usize>::new();
            for target in &self.targets {
                let literals = self.cube.product.0.without(&target.product.0);
                let outputs = target.outputs.without(&self.cube.outputs);
                let steps = literals.iter().map(Step::DropLiteral);
                for step in steps.chain(outputs.iter().map(Step::GainOutput)) {
                    *votes.entry(step).or_default() += 1;
                }
            }
            match votes.into_iter().max_by_key(|&(_, votes)| votes) {
                Some((Step::DropLiteral(literal), _)) => self.cube.product.0.remove(literal),
                Some((Step::GainOutput(output), _)) => self.cube.outputs.insert(output),
                None => return,
            }
            self.settle(work);
        }
    }

    /// Keeps only a few literals that between them stop every blocker.
    fn drop_literals(&mut self, work: &mut Work) {
        let threats = self.blockers.iter().filter(|b| b.outputs.meets(&self.cube.outputs));
        let rows: Vec<Vec<usize>> = threats.map(|b| self.barriers(b).iter().collect()).collect();
        let chosen = super::hitting::hitting_set(&rows, work);
        self.cube.product = Product(self.kept.0.union(&chosen.into_iter().collect()));
    }

    fn gain_outputs(&mut self, problem: &Problem) {
        for blocker in self.blockers.iter().filter(|b| b.product.meets(&self.cube.product)) {
            self.barred.extend(&blocker.outputs);
        }
        let wanted = |&o: &usize| !self.barred.contains(o) && !problem.outputs[o].on.is_empty();
        self.cube.outputs.extend(&(0..problem.outputs.len()).filter(wanted).collect());
    }
}
