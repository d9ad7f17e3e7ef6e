//! Counts the cycles of a run with several clocks by the fastest.
//!
//! A fault falls at the start of a cycle, and a transient lasts for all of it. By a slower clock,
//! the fast registers would be struck at one phase only, and capture one transient many times.

use crate::Result;
use crate::sim::program::{Clocking, ProgramRun};

/// The rows of so many steps are read at a time.
const CHUNK: u32 = 1 << 16;
/// Another clock takes over if it has this many times the edges.
const FASTER: f64 = 1.05;

/// Makes the clock with the most active edges the first, and gives the place that it had.
pub fn count_by_fastest(run: &mut ProgramRun) -> Result<usize> {
    let Clocking::Events { clocks, .. } = &run.clocking else { return Ok(0) };
    let column = |&(clock, _): &(_, bool)| run.inputs.iter().position(|&input| input == clock);
    let columns: Vec<Option<usize>> = clocks.iter().map(column).collect();
    let (steps, words) = (run.first_step(run.cycles), run.row_words());
    let mut ends = vec![Vec::new(); clocks.len()];
    for first in (0..steps).step_by(CHUNK as usize).filter(|_| clocks.len() > 1) {
        let last = steps.min(first.saturating_add(CHUNK));
        let rows = run.rows.read(first..last + 1)?;
        for ((ends, column), &(_, active)) in ends.iter_mut().zip(&columns).zip(clocks) {
            let Some(column) = column else { continue };
            let is_active = |step: u32| {
                let word = rows[(step - first) as usize * words + column / 64];
                word >> (column % 64) & 1 == u64::from(active)
            };
            ends.extend((first + 1..=last).filter(|&end| is_active(end) && !is_active(end - 1)));
        }
    }
    let fastest = (0..ends.len()).rev().max_by_key(|&at| ends[at].len());
    let is_faster = |&at: &usize| ends[at].len() as f64 > FASTER * f64::from(run.cycles);
    let Some(fastest) = fastest.filter(is_faster) else { return Ok(0) };
    let (mut clocks, cycle_ends) = (clocks.clone(), ends.swap_remove(fastest));
    clocks[..=fastest].rotate_right(1);
    run.cycles = cycle_ends.len() as u32;
    run.clocking = Clocking::Events { clocks, cycle_ends };
    Ok(fastest)
}
