//! Moves cells until no two that could fail together are within reach, by simulated annealing.
//!
//! Its cost is the pairs, the length of the wires, and how far each cell is from where it was. A pair
//! weighs more and more. Only a cell that is in a pair, or has already moved, is ever picked.

use super::grid::{Grid, Spot};
use super::near::squared_distance;
use super::{Floor, Wires};
use crate::read::def::Point;
use crate::sim::{split_mix, uniform};
use crate::{Monitor, Result};

/// Nets with more cells hardly change their length, and take long to measure.
const MOST_PINS: usize = 40;
/// What it costs that a cell has moved at all, for each row's height that it has moved, and for each
/// that a wire has grown.
const MOVED: f64 = 0.3;
const SHIFT: f64 = 0.4;
const WIRE: f64 = 0.2;
/// The sweeps over the cells, in which the cost of a pair and the temperature go from their first value
/// to their last. While pairs are left, as many again make them `OVERTIME` times dearer.
const SWEEPS: u64 = 300;
const PAIR: [f64; 2] = [0.3, 10.0];
const TEMPERATURE: [f64; 2] = [0.6, 0.1];
const OVERTIME: f64 = 20.0;
/// The most moves that a sweep tries for a cell that is in a pair.
const MOST_TRIES: usize = 32;

/// The copies that a cell's fault can spoil: for each 64 groups that it touches, in order, their number and
/// a bit for each group's first, second and third copy.
#[derive(Clone, Default)]
pub struct Taint(pub Vec<(usize, [u64; 3])>);

impl Taint {
    pub fn of(copies: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut words = std::collections::BTreeMap::<usize, [u64; 3]>::new();
        copies.for_each(|(group, copy)| {
            words.entry(group / 64).or_default()[copy % 3] |= 1 << (group % 64)
        });
        Self(words.into_iter().collect())
    }

    /// Whether the two spoil different copies of one bit.
    #[inline]
    fn clashes(&self, other: &Self) -> bool {
        let (mut mine, mut theirs) = (&self.0[..], &other.0[..]);
        while let ([(at, a), ..], [(its, b), ..]) = (mine, theirs) {
            if at == its && a[0] & (b[1] | b[2]) | a[1] & (b[0] | b[2]) | a[2] & (b[0] | b[1]) != 0
            {
                return true;
            }
            (mine, theirs) = (&mine[usize::from(at <= its)..], &theirs[usize::from(its <= at)..]);
        }
        false
    }
}

pub struct Spreader<'a> {
    grid: Grid,
    wires: &'a Wires,
    nets_of: Vec<Vec<u32>>,
    lengths: Vec<i64>,
    homes: Vec<Point>,
    taints: Vec<Taint>,
    /// For each cell, those of which a proof has shown that the taints are wrong about them.
    exceptions: Vec<Vec<u32>>,
    reach: f64,
    /// The height of a row, which is the unit of the cost.
    unit: f64,
    draws: u64,
    /// The cells that the present move has shifted, with where they were, and a plan for making room.
    shifted: Vec<(usize, Spot)>,
    plan: Vec<(usize, usize)>,
    changed: Vec<(u32, i64)>,
}

impl<'a> Spreader<'a> {
    pub fn new(floor: &Floor, wires: &'a Wires, taints: Vec<Taint>) -> Result<Self> {
        let (grid, mut nets_of) = (Grid::of(floor)?, vec![Vec::new(); floor.cells.len()]);
        for (number, net) in (0..).zip(&wires.nets).filter(|(_, net)| net.cells.len() <= MOST_PINS)
        {
            net.cells.iter().for_each(|&cell| nets_of[cell as usize].push(number));
        }
        Ok(Self {
            lengths: wires
                .nets
                .iter()
                .map(|net| net.length(|cell| grid.outlines[cell as usize]))
                .collect(),
            homes: floor.cells.iter().map(|cell| cell.given.corner).collect(),
            exceptions: vec![Vec::new(); floor.cells.len()],
            reach: floor.reach,
            unit: grid
                .rows
                .iter()
                .map(|row| row.outline[1][1] - row.outline[0][1])
                .min()
                .unwrap_or(1) as f64,
            grid,
            wires,
            nets_of,
            taints,
            draws: 0,
            shifted: Vec::new(),
            plan: Vec::new(),
            changed: Vec::new(),
        })
    }

    /// Takes note of a proof, and tells whether it shows a pair that was not suspected.
    pub fn learn(&mut self, [a, b]: [usize; 2], is_fatal: bool) -> bool {
        let is_news = self.is_fatal(a, b) != is_fatal;
        for (cell, other) in [(a, b), (b, a)].into_iter().filter(|_| is_news) {
            self.exceptions[cell].push(other as u32);
        }
        is_news && is_fatal
    }

    #[inline]
    fn is_fatal(&self, a: usize, b: usize) -> bool {
        self.taints[a].clashes(&self.taints[b]) != self.exceptions[a].contains(&(b as u32))
    }

    /// The pairs of `cell` with those on the grid. One counts for 1 at the edge of the reach, and for more within.
    fn pairs(&self, cell: usize) -> f64 {
        let (outline, mut sum) = (self.grid.outlines[cell], 0.0);
        if !self.taints[cell].0.is_empty() || !self.exceptions[cell].is_empty() {
            self.grid.around(outline, self.reach as i64 + 1, |other| {
                let square = squared_distance(outline, self.grid.outlines[other]);
                if other != cell && square <= self.reach * self.reach && self.is_fatal(cell, other)
                {
                    sum += 1.0 + (self.reach - square.sqrt()) / (self.reach + 1.0);
                }
            });
        }
        sum
    }

    /// What it costs that `cell` is not where it was.
    fn away(&self, cell: usize) -> f64 {
        let shift: i64 = (0..2)
            .map(|axis| (self.grid.outlines[cell][0][axis] - self.homes[cell][axis]).abs())
            .sum();
        if shift == 0 { 0.0 } else { MOVED + SHIFT * shift as f64 / self.unit }
    }

    fn draw(&mut self) -> f64 {
        self.draws += 1;
        uniform(split_mix(0, self.draws))
    }

    /// Lifts `cell`, and gives by how much that changes the cost, but for the wires.
    fn lift(&mut self, cell: usize, weight: f64) -> f64 {
        let spot = self.grid.lift(cell);
        if self.shifted.iter().all(|known| known.0 != cell) {
            self.shifted.push((cell, spot));
        }
        -weight * self.pairs(cell) - self.away(cell)
    }

    /// Likewise puts the lifted `cell` at about `spot`, if room can be made there.
    fn put(&mut self, cell: usize, spot: Spot, weight: f64) -> Option<f64> {
        let mut plan = std::mem::take(&mut self.plan);
        let change = self.grid.room(cell, spot, &mut plan).map(|()| {
            let mut change =
                plan[..plan.len() - 1].iter().map(|&(other, _)| self.lift(other, weight)).sum();
            for &(each, site) in &plan {
                self.grid.put(each, (spot.0, site));
                change += weight * self.pairs(each) + self.away(each);
            }
            change
        });
        self.plan = plan;
        change
    }

    /// Tries to take `cell` to `target`, in exchange for the cell there or not. It may cost `most`.
    fn try_move(&mut self, cell: usize, target: Spot, swaps: bool, [weight, most]: [f64; 2]) {
        let other = self.grid.mover(target).filter(|&other| swaps && other != cell);
        let other = other.filter(|&other| {
            self.grid.spots[cell].is_some_and(|spot| self.grid.fits(other, spot.0))
        });
        let (from, to) =
            (self.grid.spots[cell], other.map_or(Some(target), |other| self.grid.spots[other]));
        let Some((from, to)) = from.zip(to) else { return };
        self.shifted.clear();
        let mut lifted = [Some((cell, to)), other.map(|other| (other, from))];
        let mut change: f64 = lifted.iter().flatten().map(|it| self.lift(it.0, weight)).sum();
        for entry in &mut lifted {
            let Some((each, spot)) = *entry else { continue };
            let Some(more) = self.put(each, spot, weight) else { break };
            (change, *entry) = (change + more, None);
        }
        if lifted == [None; 2] {
            self.changed.clear();
            for &net in self.shifted.iter().flat_map(|it| &self.nets_of[it.0]) {
                if self.changed.iter().all(|known| known.0 != net) {
                    let length = self.wires.nets[net as usize]
                        .length(|cell| self.grid.outlines[cell as usize]);
                    change += WIRE * (length - self.lengths[net as usize]) as f64 / self.unit;
                    self.changed.push((net, length));
                }
            }
            if change <= most {
                return self
                    .changed
                    .iter()
                    .for_each(|&(net, length)| self.lengths[net as usize] = length);
            }
        }
        let placed =
            self.shifted.iter().filter(|it| lifted.iter().flatten().all(|up| up.0 != it.0));
        placed.for_each(|it| _ = self.grid.lift(it.0));
        self.shifted.iter().for_each(|&(each, spot)| self.grid.put(each, spot));
    }

    /// Tries one move of `cell`, by up to `radius` rows.
    fn step(&mut self, cell: usize, radius: f64, [weight, temperature]: [f64; 2]) {
        let [kind, size, x, y, luck] = [(); 5].map(|()| self.draw());
        let (here, size) = (self.grid.outlines[cell][0], self.unit * (1.0 + size * size * radius));
        let point = match kind < 0.05 {
            true => self.homes[cell],
            false => [
                here[0] + (size * (2.0 * x - 1.0)) as i64,
                here[1] + (self.unit / 2.0 + size * (2.0 * y - 1.0)) as i64,
            ],
        };
        let target = self
            .grid
            .under([point, point.map(|it| it + 1)], 0)
            .find(|it| self.grid.fits(cell, it.0));
        if let Some((row, sites)) = target {
            let most = -temperature * libm::log(luck.max(1e-300));
            self.try_move(cell, (row, sites.start), kind > 0.4, [weight, most]);
        }
    }

    /// Parts the pairs, as far as it can. A later round starts cold, since it has few left to part.
    pub fn run(&mut self, is_first: bool, monitor: &Monitor) -> Result<()> {
        let movers =
            Vec::from_iter((0..self.homes.len()).filter(|&cell| self.grid.spots[cell].is_some()));
        let mut best = (usize::MAX, 0);
        for sweep in if is_first { 0 } else { SWEEPS }.. {
            monitor.report("sweeps", sweep.min(SWEEPS), SWEEPS);
            monitor.check()?;
            let progress = sweep as f64 / SWEEPS as f64;
            let between =
                |[first, last]: [f64; 2]| first * libm::pow(last / first, progress.min(1.0));
            let terms = [
                between(PAIR) * libm::pow(OVERTIME, (progress - 1.0).clamp(0.0, 2.0)),
                between(TEMPERATURE),
            ];
            let paired =
                Vec::from_iter(movers.iter().copied().filter(|&cell| self.pairs(cell) > 0.0));
            best =
                if paired.len() < best.0 || progress <= 1.0 { (paired.len(), sweep) } else { best };
            if progress >= 1.0 && paired.is_empty() || sweep > best.1 + SWEEPS / 2 {
                break;
            }
            let radius = 4.0 + 2.0 * self.reach / self.unit;
            for &cell in &movers {
                if self.away(cell) > 0.0 {
                    self.step(cell, radius, terms);
                }
            }
            // The last few get many tries, from ever further away.
            let tries = (movers.len() / paired.len().max(1)).clamp(1, MOST_TRIES);
            for &cell in paired.iter().cycle().take(tries * paired.len()) {
                self.step(cell, radius * (1.0 + 3.0 * progress), terms);
            }
        }
        Ok(())
    }

    /// Gives the cells of `floor` their new places.
    pub fn apply(&self, floor: &mut Floor) {
        for ((cell, &outline), spot) in
            floor.cells.iter_mut().zip(&self.grid.outlines).zip(&self.grid.spots)
        {
            cell.outline = outline;
            cell.orientation = spot.map_or(cell.orientation, |(row, _)| {
                cell.given.orientation.in_row(self.grid.rows[row].orientation)
            });
        }
    }
}
