//! Puts questions about an [`Aig`] to a SAT solver, and loads only the cones that they need.

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, lbool};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Aig, Edge};
use crate::Monitor;

/// A model assigns every variable that was ever loaded, which gets slow. So a solver is replaced
/// once it has more than `STALE_VARIABLES` and has answered `STALE_QUESTIONS`.
const STALE_VARIABLES: usize = 1_000;
const STALE_QUESTIONS: usize = 100;

pub enum Answer {
    Impossible,
    /// The values of the inputs that the solver knows, by their number. The rest do not matter.
    Possible(Vec<(usize, bool)>),
    Unknown,
}

/// Stops the search by counting conflicts, each of which ends in one learnt clause.
#[derive(Default)]
struct Meter {
    conflicts: u64,
    limit: u64,
    monitor: Monitor,
}

impl Callbacks for Meter {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        self.conflicts += u64::from(matches!(kind, ClauseKind::Learnt));
    }

    fn stop(&self) -> bool {
        self.conflicts >= self.limit || self.monitor.is_cancelled()
    }
}

/// A solver for one graph, which may grow between questions.
pub struct Solver {
    sat: batsat::Solver<Meter>,
    literals: FxHashMap<usize, Lit>,
    inputs: Vec<(usize, Lit)>,
    questions: usize,
}

impl Solver {
    /// A solver that has no answers, and no effort left, once `monitor` is cancelled.
    pub fn stopped_by(monitor: &Monitor) -> Self {
        let meter = Meter { monitor: monitor.clone(), ..Meter::default() };
        let sat = batsat::Solver::new(SolverOpts::default(), meter);
        Self { sat, literals: FxHashMap::default(), inputs: Vec::new(), questions: 0 }
    }

    /// Whether all of `edges` can be 1 at once. It gives up after `limit` conflicts. Those that it
    /// took, and at least one, are subtracted from `effort`.
    pub fn ask(&mut self, aig: &Aig, edges: &[Edge], limit: u64, effort: &mut u64) -> Answer {
        if *effort == 0 || self.sat.cb().monitor.is_cancelled() {
            *effort = 0;
            return Answer::Unknown;
        }
        if self.literals.len() > STALE_VARIABLES && self.questions >= STALE_QUESTIONS {
            *self = Self::stopped_by(&self.sat.cb().monitor);
        }
        self.questions += 1;
        let assumptions = self.load(aig, edges);
        let meter = self.sat.cb_mut();
        (meter.conflicts, meter.limit) = (0, limit.min(*effort));
        let result = self.sat.solve_limited(&assumptions);
        *effort = effort.saturating_sub(self.sat.cb().conflicts.max(1));
        if result == lbool::TRUE {
            let value = |&(input, literal): &(usize, Lit)| {
                (input, self.sat.value_lit(literal) == lbool::TRUE)
            };
            Answer::Possible(self.inputs.iter().map(value).collect())
        } else if result == lbool::FALSE {
            self.sat.add_clause_reuse(&mut assumptions.iter().map(|&literal| !literal).collect());
            Answer::Impossible
        } else {
            Answer::Unknown
        }
    }

    /// After `edges` were found possible: some inputs of that model, which make them 1 whatever the
    /// others are.
    pub fn reasons(&self, aig: &Aig, edges: &[Edge]) -> Vec<(usize, bool)> {
        let is_one = |edge: Edge| {
            (self.sat.value_lit(self.literals[&edge.index()]) == lbool::TRUE) != edge.inverted()
        };
        let (mut seen, mut pending, mut inputs) =
            (FxHashSet::default(), edges.to_vec(), Vec::new());
        while let Some(node) = pending.pop().map(Edge::index) {
            if node == 0 || !seen.insert(node) {
                continue;
            }
            match aig.operands(node) {
                None => inputs.push((node - 1, is_one(Edge::to(node)))),
                Some(both) if is_one(Edge::to(node)) => pending.extend(both),
                Some(both) => {
                    let zeros = both.into_iter().filter(|&edge| !is_one(edge));
                    pending.extend(
                        zeros.min_by_key(|edge| (!seen.contains(&edge.index()), edge.index())),
                    );
                }
            }
        }
        inputs
    }

    /// How many nodes it has loaded.
    pub fn size(&self) -> usize {
        self.literals.len()
    }

    /// The literals of `edges`, with the clauses of all that they depend on.
    fn load(&mut self, aig: &Aig, edges: &[Edge]) -> Vec<Lit> {
        let mut pending = Vec::new();
        let literals = edges.iter().map(|&edge| self.literal(edge, &mut pending)).collect();
        let mut clause = Vec::new();
        while let Some((node, own)) = pending.pop() {
            let clauses: &[&[Lit]] = match aig.operands(node) {
                Some(operands) => {
                    let [a, b] = operands.map(|edge| self.literal(edge, &mut pending));
                    &[&[!own, a], &[!own, b], &[own, !a, !b]]
                }
                None if node == 0 => &[&[!own]],
                None => {
                    self.inputs.push((node - 1, own));
                    &[]
                }
            };
            for &literals in clauses {
                literals.clone_into(&mut clause);
                self.sat.add_clause_reuse(&mut clause);
            }
        }
        literals
    }

    fn literal(&mut self, edge: Edge, pending: &mut Vec<(usize, Lit)>) -> Lit {
        let literal = *self.literals.entry(edge.index()).or_insert_with(|| {
            let literal = Lit::new(self.sat.new_var_default(), true);
            pending.push((edge.index(), literal));
            literal
        });
        if edge.inverted() { !literal } else { literal }
    }
}
