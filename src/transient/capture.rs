//! At which times of a strike an endpoint stores its pulse.
//!
//! A strike falls at a uniformly random time. Each pulse at an endpoint makes a window of such times,
//! one in each period of that endpoint's clock, and the strike is captured in their union. Clocks that
//! are not in step are taken as independent.

use super::endpoints::{Beat, Sampler};
use super::{State, Striker, between};
use crate::netlist::NodeId;
use crate::timing::NANOSECOND;

/// The window for a pulse of this width. Past the table it grows as the pulse does.
fn window(table: &[[f64; 2]], width: f32) -> f32 {
    let point = |at: usize| table[at].map(|time| (time / NANOSECOND) as f32);
    match table.partition_point(|point| point[0] / NANOSECOND <= f64::from(width)) {
        0 => 0.0,
        next if next == table.len() => point(next - 1)[1] + width - point(next - 1)[0],
        next => between(point(next - 1), point(next), width),
    }
}

/// Times of a strike, from an edge of a clock.
#[derive(Clone, Copy)]
struct Window {
    beat: usize,
    from: f32,
    to: f32,
    node: NodeId,
}

#[derive(Default)]
pub(super) struct Windows {
    all: Vec<Window>,
    /// Their union for each beat, in order.
    merged: Vec<Window>,
}

/// When a strike is taken to fall, among the times at which it is captured.
#[derive(Clone, Copy)]
pub enum Moment {
    /// At this share of them, from 0 to below 1.
    Drawn(f64),
    /// When the most endpoints capture it.
    Worst,
}

/// A stretch of time in which the same windows are open.
struct Stretch {
    group: usize,
    /// As shares of the time after which the group repeats.
    from: f64,
    to: f64,
    open: i32,
}

/// The frequency of the fastest clock, and when the others have their edges.
#[derive(Clone, Copy)]
pub enum Pace {
    /// Each in its own period.
    Own(f64),
    /// In every cycle of the fastest, as a simulation needs it that itself lets them tick or not.
    EveryCycle(f64),
}

impl Pace {
    /// `beat` at this pace, and how many of its periods a nanosecond is.
    fn of(self, beat: Beat) -> (Beat, f64) {
        match self {
            Self::Own(clock_hz) => (beat, clock_hz * NANOSECOND / beat.period),
            Self::EveryCycle(clock_hz) if !beat.is_simulated => {
                Self::Own(clock_hz).of(Beat { group: !beat.group, ..beat })
            }
            Self::EveryCycle(clock_hz) => {
                let phase = beat.phase * beat.period;
                (Beat { period: 1.0, phase, repeats: 1, ..beat }, clock_hz * NANOSECOND)
            }
        }
    }
}

impl Striker<'_> {
    pub(super) fn find_windows(&mut self, state: State) {
        let (ends, mut windows) = (&self.circuit.ends, std::mem::take(&mut self.windows));
        let Windows { all, merged } = &mut windows;
        all.clear();
        for &node in &self.touched {
            for Sampler { beat, skew, table } in
                ends.at(node).iter().map(|&at| &ends.samplers[at as usize])
            {
                for [start, end] in self.pulses(node).filter(|pulse| pulse[1].is_finite()) {
                    let table = table.map(|both| &both[usize::from(!state.is_one(node))]);
                    let half =
                        table.map_or(end - start + ends.margin, |it| window(it, end - start)) / 2.0;
                    let middle = skew - (start + end) / 2.0;
                    all.extend((half > 0.0).then_some(Window {
                        beat: *beat,
                        from: middle - half,
                        to: middle + half,
                        node,
                    }));
                }
            }
        }
        merged.clone_from(all);
        merged.sort_unstable_by(|a, b| a.beat.cmp(&b.beat).then(a.from.total_cmp(&b.from)));
        merged.dedup_by(|next, kept| {
            let joins = next.beat == kept.beat && next.from <= kept.to;
            kept.to = if joins { kept.to.max(next.to) } else { kept.to };
            joins
        });
        self.windows = windows;
    }

    /// Whether the pulse reaches an endpoint, wide enough to be stored.
    pub fn arrives(&self) -> bool {
        !self.windows.all.is_empty()
    }

    /// The seconds for which at least one endpoint is wrong.
    pub fn wrong_time(&self) -> f64 {
        let ends = self.touched.iter().filter(|&&node| self.circuit.is_endpoint(node));
        let mut pulses = Vec::from_iter(ends.flat_map(|&node| self.pulses(node)));
        pulses.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let add = |(sum, last): (f32, f32), &[start, end]: &[f32; 2]| {
            (sum + (end - start.max(last)).max(0.0), last.max(end))
        };
        f64::from(pulses.iter().fold((0.0, f32::NEG_INFINITY), add).0) * NANOSECOND
    }

    /// Each copy of `window` within the time after which its group repeats, as shares of that.
    fn copies(
        &self,
        window: Window,
        pace: Pace,
    ) -> impl Iterator<Item = (usize, [f64; 2])> + use<> {
        let (Beat { phase, group, repeats, .. }, per_nanosecond) =
            pace.of(self.circuit.ends.beats[window.beat]);
        let start = (phase + f64::from(window.from) * per_nanosecond).rem_euclid(1.0);
        let end = start + (f64::from(window.to - window.from) * per_nanosecond).min(1.0);
        let parts =
            [[start, end.min(1.0)], [0.0, end - 1.0]].into_iter().filter(|part| part[0] < part[1]);
        (0..repeats).flat_map(move |copy| {
            parts.clone().map(move |part| {
                (group, part.map(|time| (time + f64::from(copy)) / f64::from(repeats)))
            })
        })
    }

    fn stretches(&self, windows: &[Window], pace: Pace) -> Vec<Stretch> {
        let copies = windows.iter().flat_map(|&window| self.copies(window, pace));
        let mut changes = Vec::from_iter(
            copies.flat_map(|(group, [from, to])| [(group, from, 1), (group, to, -1)]),
        );
        changes.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut open = 0;
        let stretches = changes.windows(2).filter_map(|pair| {
            let [(group, from, change), (_, to, _)] = [pair[0], pair[1]];
            open += change;
            (open > 0 && from < to).then_some(Stretch { group, from, to, open })
        });
        stretches.collect()
    }

    /// The probability that the strike is captured.
    pub fn probability(&self, pace: Pace) -> f64 {
        let merged = &self.windows.merged;
        let Some((first, last)) = merged.first().zip(merged.last()) else { return 0.0 };
        let (_, per_nanosecond) = pace.of(self.circuit.ends.beats[first.beat]);
        if first.beat == last.beat && f64::from(last.to - first.from) * per_nanosecond <= 1.0 {
            return merged.iter().map(|window| f64::from(window.to - window.from)).sum::<f64>()
                * per_nanosecond;
        }
        let stretches = self.stretches(merged, pace);
        let groups = stretches.chunk_by(|a, b| a.group == b.group);
        let shares =
            groups.map(|group| group.iter().map(|stretch| stretch.to - stretch.from).sum::<f64>());
        shares.fold(0.0, |any, share| any + share - any * share).min(1.0)
    }

    /// The endpoints that capture the strike if it falls at `moment` and their clocks tick, in order.
    pub fn captured(&self, clock_hz: f64, moment: Moment) -> Vec<NodeId> {
        let pace = Pace::EveryCycle(clock_hz);
        let stretches = self.stretches(&self.windows.all, pace);
        let chosen = match moment {
            Moment::Worst => stretches.iter().max_by_key(|stretch| stretch.open),
            Moment::Drawn(share) => {
                let mut left = share * stretches.iter().map(|it| it.to - it.from).sum::<f64>();
                let reaches = |stretch: &&Stretch| {
                    left -= stretch.to - stretch.from;
                    left < 0.0
                };
                stretches.iter().find(reaches).or(stretches.last())
            }
        };
        let Some(&Stretch { group, from, to, .. }) = chosen else { return Vec::new() };
        let is_open = |window: &&Window| {
            self.copies(**window, pace)
                .any(|(its, ends)| its == group && ends[0] <= from && to <= ends[1])
        };
        let mut nodes =
            Vec::from_iter(self.windows.all.iter().filter(is_open).map(|window| window.node));
        nodes.dedup();
        nodes
    }
}
