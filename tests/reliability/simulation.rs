//! Seeded simulations of the processes themselves, event by event, which share no formula with the
//! models.

use ionsight::reliability::{Access, Code, Scrub, Tmr, TmrNode};

use crate::{array, reliability};

const TRIALS: u32 = 100_000;

/// Knuth's linear congruential generator.
pub struct Random(pub u64);

impl Random {
    fn uniform(&mut self) -> f64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((self.0 >> 11) as f64 + 0.5) / (1u64 << 53) as f64
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.uniform() * count as f64) as usize
    }

    fn wait(&mut self, rate: f64) -> f64 {
        -self.uniform().ln() / rate
    }

    /// The times of the events of a Poisson process up to `end`.
    fn events(&mut self, rate: f64, end: f64) -> Vec<f64> {
        let times = std::iter::successors(Some(0.0), |time| Some(time + self.wait(rate)));
        times.skip(1).take_while(|&time| time < end).collect()
    }
}

/// Checks that the share of trials that come out true is within four standard errors.
#[track_caller]
fn assert_share(expected: f64, mut trial: impl FnMut(&mut Random) -> bool) {
    assert!((0.05..0.95).contains(&expected), "{expected} is too near an end to test");
    let mut random = Random(1);
    let share = (0..TRIALS).filter(|_| trial(&mut random)).count() as f64 / f64::from(TRIALS);
    let error = (expected * (1.0 - expected) / f64::from(TRIALS)).sqrt();
    assert!((share - expected).abs() < 4.0 * error, "simulated {share}, computed {expected}");
}

/// The most cells that are hit in one period, of `cells` that are all restored after each.
fn most_hit(random: &mut Random, cells: usize, rate: f64, period: f64, end: f64) -> u32 {
    let (mut hit, mut restored_at, mut most) = (0u64, period, 0);
    for time in random.events(cells as f64 * rate, end) {
        while restored_at <= time {
            (hit, restored_at) = (0, restored_at + period);
        }
        hit |= 1 << random.below(cells);
        most = most.max(hit.count_ones());
    }
    most
}

#[test]
fn a_tmr_network_fails_as_often_as_its_simulation() {
    let (mut stage, state) = (TmrNode::new("stage", 0.02), TmrNode::new("state", 0.015));
    (stage.voter_rate_per_h, stage.recovery_h, stage.count) = (0.01, Some(2.0), 2);
    let mut tmr = Tmr::new(vec![stage, state], Some(10.0));
    tmr.unprotected_rate_per_h = 0.002;
    let figures = tmr.over(30.0).unwrap();
    let fails = |random: &mut Random, periods: [f64; 3]| {
        let mut nodes = [0.03, 0.03, 0.015].into_iter().zip(periods);
        nodes.any(|(rate, period)| most_hit(random, 3, rate, period, 30.0) > 1)
            || random.wait(0.002) < 30.0
    };
    assert_share(figures.failure_probability, |random| fails(random, [2.0, 2.0, 10.0]));
    assert_share(figures.failure_probability_without_recovery, |random| fails(random, [30.0; 3]));
    assert_share(figures.plain_failure_probability, |random| {
        [0.02, 0.02, 0.015, 0.002].into_iter().any(|rate| random.wait(rate) < 30.0)
    });
}

#[test]
fn a_regenerated_memory_fails_as_often_as_its_simulation() {
    let fails = |random: &mut Random, cells, rate, bits| {
        (0..4).any(|_| most_hit(random, cells, rate, 2.0, 10.0) >= bits)
    };
    let over_mission = |rate: ionsight::Result<f64>| 1.0 - (-10.0 * rate.unwrap()).exp();
    let hamming = Scrub::new(4, 8, 0.01, Code::Hamming).unwrap();
    assert_share(over_mission(hamming.protected_rate_per_h(2.0)), |r| fails(r, 12, 0.01, 2));
    for rate in [0.015, 0.025] {
        let secded = Scrub::new(4, 8, rate, Code::SecDed).unwrap();
        assert_share(over_mission(secded.undetected_rate_per_h(2.0)), |r| fails(r, 13, rate, 3));
    }
}

/// Whether an array of four rows lasts an hour. Columns fail at 0.3/h, and rows or the chip at 0.1/h.
fn lasts(random: &mut Random, is_right: impl Fn(&[f64], &[f64], usize) -> bool) -> bool {
    let columns = random.events(0.3, 1.0).len();
    let mut row =
        || is_right(&random.events(2.4 / 4.0, 1.0), &random.events(10.0 / 4.0, 1.0), 1 - columns);
    columns < 2 && (0..4).all(|_| row()) && random.wait(0.1) > 1.0
}

#[test]
fn a_matching_memory_lasts_as_often_as_its_simulation() {
    let expected = |access| reliability(&array(4, 2.4, 0.3, 0.1), 1.0, access);
    assert_share(expected(Access::Frequent), |r| {
        lasts(r, |failures, _, hidden| failures.len() <= hidden)
    });
    assert_share(expected(Access::Exact(10.0)), |random| {
        lasts(random, |failures, accesses, hidden| {
            failures.get(hidden).is_none_or(|lost| accesses.iter().all(|access| access < lost))
        })
    });
    assert_share(expected(Access::PaperWeight(10.0)), |random| {
        lasts(random, |failures, accesses, hidden| {
            failures.len() <= hidden || failures.last() > accesses.last()
        })
    });
}

#[test]
fn the_mtbf_at_a_finite_access_rate_is_the_mean_of_simulated_lives() {
    let mut random = Random(2);
    let life = |_| {
        let (mut failures, mut time) = ([0; 4], 0.0);
        loop {
            time += random.wait(1.0 + 3.0);
            let row = random.below(4);
            match random.below(4) {
                0 => failures[row] += 1,
                _ if failures[row] > 1 => return time,
                _ => {}
            }
        }
    };
    let mean = (0..TRIALS).map(life).sum::<f64>() / f64::from(TRIALS);
    // Lives spread by less than their mean.
    crate::assert_near(
        mean,
        array(4, 1.0, 0.0, 0.0).mtbf_h(Some(3.0)).unwrap(),
        4.0 / f64::from(TRIALS).sqrt(),
    );
}
