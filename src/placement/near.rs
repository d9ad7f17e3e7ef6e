//! Finds the cells that one particle can reach together.

use super::Floor;
use crate::base::units::grouped;
use crate::read::def::Rectangle;
use crate::{Error, ErrorKind, Opt, Result, message};

/// The most pairs within reach, and the most that are looked at to find them.
const MOST_PAIRS: usize = 20_000_000;
const MOST_TRIED: usize = 16 * MOST_PAIRS;

/// The square of the shortest straight line between two outlines.
#[inline]
pub fn squared_distance(a: Rectangle, b: Rectangle) -> f64 {
    let gap = |axis: usize| (a[0][axis] - b[1][axis]).max(b[0][axis] - a[1][axis]).max(0) as f64;
    gap(0) * gap(0) + gap(1) * gap(1)
}

impl Floor {
    /// In micrometres.
    pub fn distance(&self, [a, b]: [usize; 2]) -> f64 {
        self.micrometres(squared_distance(self.cells[a].outline, self.cells[b].outline).sqrt())
    }

    /// Each two of `cells` that are within reach, in order.
    pub fn near(&self, cells: &[usize]) -> Result<Vec<[usize; 2]>> {
        let outline = |cell: usize| self.cells[cell].outline;
        let span = |axis: usize| {
            let largest =
                cells.iter().map(|&cell| outline(cell)[1][axis] - outline(cell)[0][axis]).max();
            largest.unwrap_or(0) + self.reach as i64 + 1
        };
        // Two such cells start in one band, or in two that touch.
        let (across, band) = (span(0), span(1));
        let mut sorted = Vec::from_iter(
            cells
                .iter()
                .map(|&cell| (outline(cell)[0][1].div_euclid(band), outline(cell)[0][0], cell)),
        );
        sorted.sort_unstable();
        let (mut pairs, mut tried) = (Vec::new(), 0);
        for (at, &(band, x, cell)) in sorted.iter().enumerate() {
            let start = |band, x| sorted.partition_point(|&(its, left, _)| (its, left) < (band, x));
            let parts = [
                at + 1..start(band, x + across),
                start(band + 1, x - across)..start(band + 1, x + across),
            ];
            tried += parts[0].len() + parts[1].len();
            let others = parts.into_iter().flat_map(|part| &sorted[part]).map(|other| other.2);
            let near = others.filter(|&other| {
                squared_distance(outline(cell), outline(other)) <= self.reach * self.reach
            });
            pairs.extend(near.map(|other| [cell.min(other), cell.max(other)]));
            if pairs.len() > MOST_PAIRS || tried > MOST_TRIED {
                let cause = format!(
                    "the pairs of cells within reach exceed the limit of {}",
                    grouped(MOST_PAIRS as u64)
                );
                return Err(Error::new(
                    ErrorKind::Limit,
                    cause,
                    message!["check the unit of ", Opt::Reach],
                ));
            }
        }
        pairs.sort_unstable();
        Ok(pairs)
    }
}
