//! A site's place in a result.

use super::result::Row;
use crate::Analysis;

pub struct Ranked {
    pub rank: usize,
    pub of: usize,
    pub share_of_total: Option<f64>,
    pub observed: f64,
    pub row: Row,
}

impl Ranked {
    pub fn of(analysis: &Analysis, net: &str, is_register: bool) -> Self {
        const LISTED: &str = "a result lists every site";
        let over_cycles = analysis.sequential.as_ref();
        let part = |own: f64, total: f64| (total > 0.0).then(|| own / total);
        if is_register {
            let at = analysis.registers.iter().position(|row| row.net == net).expect(LISTED);
            let (row, cut) =
                (&analysis.registers[at], analysis.seu.map_or(0.0, |seu| seu.observed));
            let own = row.weight * row.sequential.map_or(row.observability, |own| own.failure);
            let share_of_total = part(own, over_cycles.map_or(cut, |all| all.registers.failure));
            let (of, observed) = (analysis.registers.len(), row.observability);
            Self {
                rank: at + 1,
                of,
                share_of_total,
                observed,
                row: Row::Register(row.clone().into()),
            }
        } else {
            let at = analysis.gates.iter().position(|row| row.net == net).expect(LISTED);
            let (row, cut) = (&analysis.gates[at], analysis.totals.observed);
            let own = row.weight * row.sequential.map_or(row.observed, |own| own.failure);
            let share_of_total = part(own, over_cycles.map_or(cut, |all| all.gates.failure));
            let (of, observed) = (analysis.gates.len(), row.observed);
            Self { rank: at + 1, of, share_of_total, observed, row: Row::Gate(row.clone().into()) }
        }
    }
}
