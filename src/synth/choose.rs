//! Ranks candidates: the choice, the picks beside it, and the Pareto front.

use std::cmp::Ordering;

use super::SynthOptions;
use super::result::{Candidate, Figures, Picks};

/// Most cell libraries have no wider gate.
pub const COMMON_LIMIT: usize = 4;

/// Compares by a total, then by size, by depth and by limit.
fn by(total: impl Fn(&Figures) -> f64, a: &Candidate, b: &Candidate) -> Ordering {
    let rest = |row: &Candidate| (row.figures.gates, row.figures.depth, row.fan_in);
    total(&a.figures).total_cmp(&total(&b.figures)).then(rest(a).cmp(&rest(b)))
}

/// Ties go to the first row.
fn best_by<'a>(
    total: impl Fn(&Figures) -> f64,
    rows: impl Iterator<Item = &'a Candidate>,
) -> Option<&'a Candidate> {
    rows.min_by(|a, b| by(&total, a, b))
}

impl SynthOptions {
    /// The total that is minimized.
    pub(super) fn total(&self, figures: &Figures) -> f64 {
        self.total_of(figures, self.is_weighted())
    }

    /// The figure to rank by. If a sample observed no fault and will not be refined, that is its
    /// upper bound.
    fn total_of(&self, figures: &Figures, weighted: bool) -> f64 {
        let total = if weighted { figures.weighted } else { self.objective.of(figures.totals) };
        self.bound(figures, weighted).filter(|_| figures.passed_over).unwrap_or(total)
    }

    /// The upper bound on a total, if that is 0 only because its sample saw nothing.
    fn bound(&self, figures: &Figures, weighted: bool) -> Option<f64> {
        let intervals = figures.intervals?;
        let [_, plain] = self.objective.interval(Some(intervals.levels))?;
        let is_unseen = figures.gates > 0 && self.objective.of(figures.totals) == 0.0;
        is_unseen.then_some(if weighted { intervals.weighted[1] } else { plain })
    }

    pub(super) fn best<'a>(
        &self,
        rows: impl Iterator<Item = &'a Candidate>,
    ) -> Option<&'a Candidate> {
        best_by(|figures| self.total(figures), rows)
    }

    /// A limit above the highest is that of cells wider than the library's AND and OR.
    pub(super) fn asks_for(&self, row: &Candidate) -> bool {
        self.fan_ins.all().contains(&row.fan_in) || row.fan_in > self.fan_ins.highest()
    }

    /// The picks among `rows`, which hold every limit from 2 up. `widest` is the most inputs that
    /// a gate of the chosen form could have.
    pub(super) fn picks(&self, rows: &[Candidate], chosen: &Candidate, widest: usize) -> Picks {
        let asked = || rows.iter().filter(|row| self.asks_for(row));
        let within = |limit| self.best(rows.iter().filter(|row| row.fan_in <= limit)).cloned();
        let alike = asked().filter(|row| (row.form, row.basis) == (chosen.form, chosen.basis));
        // Ties go to the chosen row, so that a tie does not read as a disagreement with it.
        let formula_pick = alike.fold(chosen, |a, b| if b.formula < a.formula { b } else { a });
        let two_input = within(2);
        let gain = |two: &Candidate| match [two, chosen].map(|row| self.total(&row.figures)) {
            _ if [two, chosen].iter().any(|row| self.bound(&row.figures, false).is_some()) => None,
            [two, chosen] if chosen > 0.0 => Some(two / chosen),
            [two, _] => (two == 0.0).then_some(1.0),
        };
        let pick =
            |total: &dyn Fn(&Figures) -> f64| best_by(total, asked()).unwrap_or(chosen).clone();
        Picks {
            chosen: chosen.clone(),
            gain: two_input.as_ref().and_then(gain),
            two_input,
            within_four: within(COMMON_LIMIT),
            formula_pick: formula_pick.clone(),
            weighted_pick: pick(&|figures| self.total_of(figures, true)),
            unweighted_pick: pick(&|figures| self.total_of(figures, false)),
            top_of_range: chosen.figures.widest == self.fan_ins.highest()
                && chosen.figures.widest < widest,
            pareto: self.pareto(asked().collect()),
        }
    }

    fn pareto(&self, mut rows: Vec<&Candidate>) -> Vec<Candidate> {
        let total = |figures: &Figures| self.total(figures);
        rows.sort_by(|a, b| by(total, a, b));
        let mut front: Vec<Candidate> = Vec::new();
        for row in rows {
            let Figures { gates, depth, .. } = row.figures;
            if !front.iter().any(|kept| kept.figures.gates <= gates && kept.figures.depth <= depth)
            {
                front.push(row.clone());
            }
        }
        front
    }
}
