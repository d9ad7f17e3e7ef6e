//! The sites of the rows, and the cell on each.

use std::ops::Range;

use super::{Floor, Row};
use crate::base::units::grouped;
use crate::read::def::Rectangle;
use crate::{Error, ErrorKind, Result};

const FREE: u32 = u32::MAX;
const RESERVED: u32 = u32::MAX - 1;
const MOST_SITES: i64 = 1 << 28;
/// The cells that may be pushed aside to make room for one.
const MOST_PUSHED: usize = 4;

/// A row, and a site in it.
pub type Spot = (usize, usize);

pub struct Grid {
    /// From the bottom up.
    pub rows: Vec<Row>,
    sites: Vec<Vec<u32>>,
    /// The height of the highest.
    highest: i64,
    pub outlines: Vec<Rectangle>,
    /// Where each cell is that can move.
    pub spots: Vec<Option<Spot>>,
}

impl Grid {
    pub fn of(floor: &Floor) -> Result<Self> {
        let mut rows = floor.rows.clone();
        rows.sort_by_key(|row| [row.outline[0][1], row.outline[0][0]]);
        let count = |row: &Row| (row.outline[1][0] - row.outline[0][0]) / row.step;
        if rows.iter().map(count).fold(0, i64::saturating_add) > MOST_SITES {
            let cause =
                format!("the rows exceed the limit of {} sites", grouped(MOST_SITES as u64));
            return Err(Error::new(ErrorKind::Limit, cause, "check the `ROW` statements"));
        }
        let height = |row: &Row| row.outline[1][1] - row.outline[0][1];
        let highest = rows.iter().map(height).max().unwrap_or(0);
        let mut grid = Self {
            sites: rows.iter().map(|row| vec![FREE; count(row) as usize]).collect(),
            rows,
            highest,
            outlines: floor.cells.iter().map(|cell| cell.outline).collect(),
            spots: vec![None; floor.cells.len()],
        };
        let mut reserved =
            Vec::from_iter(floor.reserved.iter().flat_map(|&area| grid.under(area, 0)));
        // Rows for taller cells may lie over the plain ones.
        for (at, row) in grid.rows.iter().enumerate() {
            let is_below = |other: usize| (height(&grid.rows[other]), other) < (height(row), at);
            if grid.under(row.outline, 0).any(|(other, _)| is_below(other)) {
                reserved.push((at, 0..grid.sites[at].len()));
            }
        }
        reserved.into_iter().for_each(|(row, sites)| grid.sites[row][sites].fill(RESERVED));
        // A cell that overlaps another is not on a legal place, and nothing tells which should go.
        for (number, cell) in floor.cells.iter().enumerate() {
            let under = Vec::from_iter(grid.under(cell.outline, 0));
            let is_legal = |(row, sites): &&(usize, Range<usize>)| {
                grid.outline(number, (*row, sites.start)) == cell.outline
                    && grid.fits(number, *row)
                    && grid.sites[*row][sites.clone()].iter().all(|&it| it == FREE)
                    && sites.len() == grid.width(number, *row)
            };
            grid.spots[number] = under
                .iter()
                .find(is_legal)
                .filter(|_| cell.may_move)
                .map(|(row, sites)| (*row, sites.start));
            for (row, sites) in under {
                for at in sites {
                    let other = std::mem::replace(&mut grid.sites[row][at], number as u32);
                    grid.spots.get_mut(other as usize).into_iter().for_each(|spot| *spot = None);
                    if other == RESERVED && grid.spots[number].is_some() {
                        grid.sites[row][at] = RESERVED;
                    }
                }
            }
        }
        Ok(grid)
    }

    /// The sites that overlap `area`, or are less than `margin` from it.
    #[inline]
    pub fn under(
        &self,
        [low, high]: Rectangle,
        margin: i64,
    ) -> impl Iterator<Item = (usize, Range<usize>)> {
        let first =
            self.rows.partition_point(|row| row.outline[0][1] + self.highest <= low[1] - margin);
        let rows = self
            .rows
            .iter()
            .enumerate()
            .skip(first)
            .take_while(move |(_, row)| row.outline[0][1] < high[1] + margin);
        rows.filter_map(move |(at, row)| {
            let [[left, _], [right, top]] = row.outline;
            let (from, to) =
                ((low[0] - margin).max(left) - left, (high[0] + margin).min(right) - left);
            (from < to && top > low[1] - margin).then(|| {
                (at, (from / row.step) as usize..((to + row.step - 1) / row.step) as usize)
            })
        })
    }

    /// Shows `each` the cells on those sites.
    #[inline]
    pub fn around(&self, area: Rectangle, margin: i64, mut each: impl FnMut(usize)) {
        for (row, sites) in self.under(area, margin) {
            let mut last = FREE;
            for &cell in &self.sites[row][sites] {
                if cell != last && cell < RESERVED {
                    each(cell as usize);
                }
                last = cell;
            }
        }
    }

    /// The cell at `spot`, if it is one that can move.
    pub fn mover(&self, (row, site): Spot) -> Option<usize> {
        let cell = *self.sites[row].get(site)? as usize;
        self.spots.get(cell)?.map(|_| cell)
    }

    pub fn fits(&self, cell: usize, row: usize) -> bool {
        let ([low, high], [bottom, top]) = (self.outlines[cell], self.rows[row].outline);
        high[1] - low[1] == top[1] - bottom[1] && high[0] > low[0]
    }

    fn width(&self, cell: usize, row: usize) -> usize {
        let [low, high] = self.outlines[cell];
        ((high[0] - low[0]) as u64).div_ceil(self.rows[row].step as u64) as usize
    }

    fn outline(&self, cell: usize, (row, site): Spot) -> Rectangle {
        let ([low, high], Row { outline: [[left, y], _], step, .. }) =
            (self.outlines[cell], self.rows[row]);
        let x = left + step * site as i64;
        [[x, y], [x + high[0] - low[0], y + high[1] - low[1]]]
    }

    /// Frees the sites of `cell`, and tells where it was.
    pub fn lift(&mut self, cell: usize) -> Spot {
        let spot @ (row, site) = self.spots[cell].expect("it can move");
        let width = self.width(cell, row);
        self.sites[row][site..site + width].fill(FREE);
        spot
    }

    pub fn put(&mut self, cell: usize, spot @ (row, site): Spot) {
        let width = self.width(cell, row);
        self.sites[row][site..site + width].fill(cell as u32);
        (self.outlines[cell], self.spots[cell]) = (self.outline(cell, spot), Some(spot));
    }

    /// Makes room for the lifted `cell` at about `spot`. Fills `plan` with the new site of each cell that has to
    /// give way, and last with its own.
    pub fn room(
        &self,
        cell: usize,
        (row, site): Spot,
        plan: &mut Vec<(usize, usize)>,
    ) -> Option<()> {
        let sites = &self.sites[row];
        let start =
            self.mover((row, site)).and_then(|other| self.spots[other]).map_or(site, |spot| spot.1);
        let (mut ends, mut wanted) = ([start; 2], self.width(cell, row));
        // From `end` on to the next free site in one direction, if only cells that can move are between.
        let next = |mut end: usize, is_right: bool| {
            for pushed in 0..=MOST_PUSHED {
                let at = if is_right { end } else { end.checked_sub(1)? };
                if *sites.get(at)? == FREE {
                    return Some((pushed, at + usize::from(is_right)));
                }
                let width = self.width(self.mover((row, at))?, row);
                end = if is_right { end + width } else { end - width };
            }
            None
        };
        let mut pushed = 0;
        while wanted > 0 {
            let ways =
                [1, 0].into_iter().filter_map(|side| Some((next(ends[side], side == 1)?, side)));
            let ((more, end), side) =
                ways.min_by_key(|way| way.0.0).filter(|way| pushed + way.0.0 <= MOST_PUSHED)?;
            (ends[side], wanted, pushed) = (end, wanted - 1, pushed + more);
        }
        plan.clear();
        let (mut at, mut packed, mut own) = (ends[0], ends[0], None);
        while at < ends[1] {
            if at >= start && own.is_none() {
                (own, packed) = (Some(packed), packed + self.width(cell, row));
            }
            let Some(other) = self.mover((row, at)) else {
                at += 1;
                continue;
            };
            plan.push((other, packed));
            (at, packed) = (at + self.width(other, row), packed + self.width(other, row));
        }
        plan.push((cell, own.unwrap_or(packed)));
        Some(())
    }
}
