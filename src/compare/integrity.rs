//! Refuses a result that was edited. It could otherwise pass a check, or be shown with figures that
//! no run gives.

use super::measures::Measured;
use crate::{Analysis, Error, ErrorKind, Result};

/// Fails if a figure is out of range or rows are missing. The error calls the result `name`.
pub fn check_integrity(name: &str, result: &Analysis) -> Result<()> {
    let Analysis { design, modules, gate_types, gates, registers, .. } = result;
    let sums = is_sound(std::slice::from_ref(result)) && is_sound(modules) && is_sound(gate_types);
    let cause = if !(sums && is_sound(gates) && is_sound(registers)) {
        "has a figure or an interval that no analysis gives"
    } else if gates.len() < design.gates || registers.len() < design.registers {
        "lacks some of its gates or registers"
    } else {
        return Ok(());
    };
    Err(Error::new(ErrorKind::Syntax, format!("{name} {cause}"), "analyze its design again"))
}

fn is_sound<T: Measured>(rows: &[T]) -> bool {
    let figures = |row| T::MEASURES.iter().filter_map(move |&measure| T::figure(row, measure));
    rows.iter().flat_map(figures).all(|figure| {
        let [low, high] = figure.ends();
        low <= high && [low, figure.value, high].iter().all(|end| (0.0..1e200).contains(end))
    })
}
