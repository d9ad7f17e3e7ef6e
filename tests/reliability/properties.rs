//! What holds for any parameters, over thirty orders of magnitude.

use ionsight::reliability::{Access, Code, DoseCurve, Longest, Scrub, Shape, Swing, mission};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{array, one_node};

fn decades(from: f64, to: f64) -> impl Strategy<Value = f64> {
    (from..to).prop_map(|exponent| 10f64.powf(exponent))
}

fn magnitude() -> impl Strategy<Value = f64> {
    prop_oneof![4 => decades(-20.0, 10.0), 4 => decades(-2.0, 2.0), 1 => decades(-55.0, 55.0)]
}

/// A factor above 1, often barely so, since formulas are joined at thresholds.
fn growth() -> impl Strategy<Value = f64> {
    decades(-9.0, 2.0).prop_map(|excess| 1.0 + excess)
}

/// Whether the values are finite and rise from 0, up to rounding.
fn rise(values: &[f64]) -> bool {
    values.iter().all(|value| (0.0..f64::INFINITY).contains(value))
        && values.is_sorted_by(|a, b| *a <= b * (1.0 + 1e-12) + 1e-300)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn tmr_is_monotone(rate in magnitude(), period in magnitude(), time in magnitude(), k in growth()) {
        let failure = |rate, period, time| one_node(rate, Some(period)).over(time).unwrap().failure_probability;
        let figures = one_node(rate, Some(period)).over(time).unwrap();
        let base = figures.failure_probability;
        prop_assert!(base > 0.0 && (base + figures.reliability - 1.0).abs() < 1e-15);
        for more in [
            failure(rate * k, period, time),
            failure(rate, period * k, time),
            failure(rate, period, time * k),
            figures.approximation,
            figures.failure_probability_without_recovery,
        ] {
            prop_assert!(rise(&[base, more, 1.0]) && more <= 1.0, "{base} {more}");
        }
    }

    #[test]
    fn the_longest_recovery_just_meets_its_target(
        rate in magnitude(), time in magnitude(), target in decades(-30.0, -0.01),
    ) {
        let failure = |period| one_node(rate, Some(period)).over(time).unwrap().failure_probability;
        match one_node(rate, None).longest_recovery(time, target).unwrap() {
            Longest::Period(period) => prop_assert!(failure(period) <= target && failure(period * 1.001) > target),
            Longest::Unlimited => prop_assert!(failure(time) <= target),
            _ => prop_assert!(failure(1e-60) > target),
        }
    }

    #[test]
    fn scrub_is_monotone(
        words in decades(0.0, 15.0), bits in decades(0.0, 6.0), rate in magnitude(),
        period in magnitude(), k in growth(),
    ) {
        let memory = |rate, code| Scrub::new(words as u64, bits as u64, rate, code).unwrap();
        let protected = |rate, period| memory(rate, Code::Hamming).protected_rate_per_h(period).unwrap();
        let (base, secded) = (protected(rate, period), memory(rate, Code::SecDed));
        prop_assert!(base > 0.0 && rise(&[base, protected(rate * k, period)]));
        prop_assert!(rise(&[base, protected(rate, period * k)]));
        let all = secded.protected_rate_per_h(period * k).unwrap();
        let undetected = [period, period * k].map(|period| secded.undetected_rate_per_h(period).unwrap());
        prop_assert!(rise(&[base, all]) && rise(&[undetected[0], undetected[1], all]), "{undetected:?}");
        if let Ok(Longest::Period(longest)) = memory(rate, Code::Hamming).longest_period(base) {
            prop_assert!((protected(rate, longest) / base - 1.0).abs() < 1e-12);
        }
    }

    #[test]
    fn memory_is_monotone(
        rows in decades(0.0, 12.0), cell in magnitude(), column in prop_oneof![Just(0.0), magnitude()],
        access in magnitude(), time in magnitude(), k in growth(),
    ) {
        let hazard = |cell, column, time, access| {
            array(rows as u64, cell, column, 0.0).mean_rate_per_h(time, access).unwrap() * time
        };
        let ways = [Access::PaperWeight(access), Access::Exact(access), Access::Frequent];
        let base = ways.map(|way| hazard(cell, column, time, way));
        let faster = hazard(cell, column, time, Access::Exact(access * k));
        prop_assert!(rise(&[base[0], base[1], faster, base[2], (cell + column) * time]), "{base:?} {faster}");
        for (way, base) in ways.into_iter().zip(base) {
            prop_assert!(rise(&[base, hazard(cell, column, time * k, way)]));
            prop_assert!(rise(&[base, hazard(cell, column * k, time, way)]));
            let figures = mission(&[base / time], time).unwrap();
            prop_assert!(rise(&[figures.failure_probability, 1.0]) && rise(&[figures.reliability, 1.0]));
        }
        // The paper's weight is left out: under it, more failures hide more accesses.
        for (way, base) in ways.into_iter().zip(base).skip(1) {
            prop_assert!(rise(&[base, hazard(cell * k, column, time, way)]));
        }
    }

    #[test]
    fn dose_stays_within_its_bounds(
        level in prop_oneof![decades(-20.0, -0.31), 0.01..0.5, Just(0.5)], spread in magnitude(),
        swing in 0.0..=1.0, k in growth(), is_normal: bool,
    ) {
        let shape = if is_normal { Shape::Normal } else { Shape::HalfSine };
        let gate = |level, spread| Swing::new(level, spread, shape).unwrap();
        let base = gate(level, spread);
        prop_assert!(rise(&[base.fuzzy_probability(), base.working_share(), 1.0]));
        prop_assert!(rise(&[base.fuzzy_probability(), base.upper_bound().unwrap_or(1.0), 1.0]));
        prop_assert!(rise(&[gate(level, spread * k).working_share(), base.working_share()]));
        prop_assert!(rise(&[base.density(swing)]) && rise(&[base.density(base.mean())]));
        // Nearer the rail, a higher level brings more gates inside the supply.
        if level >= 0.25 && spread < 0.1 {
            let higher = gate(f64::min(level * k, 0.5), spread);
            prop_assert!(rise(&[higher.fuzzy_probability(), base.fuzzy_probability()]));
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_mtbf_grows_with_rows_and_with_rarer_access(
        rows in decades(0.0, 12.0), cell in magnitude(), other in prop_oneof![Just(0.0), magnitude()],
        access in magnitude(),
    ) {
        let mtbf = |rows: f64, access| array(rows as u64, cell, other, other).mtbf_h(access).unwrap();
        let [plain, base] = [1.0 / (cell + 2.0 * other), mtbf(rows, None)];
        prop_assert!(rise(&[plain, base, mtbf(2.0 * rows, None)]));
        prop_assert!(rise(&[base, mtbf(rows, Some(2.0 * access)), mtbf(rows, Some(access))]));
    }

    #[test]
    fn a_curve_crosses_its_threshold_at_the_first_dose_that_does(
        points in prop::collection::vec((0.01..0.5, 0.01..0.2), 2..6), threshold in 0.05..0.9,
    ) {
        let swings = points.iter().map(|&(level, spread)| Swing::new(level, spread, Shape::Normal).unwrap());
        let curve = DoseCurve::new((0..).map(f64::from).zip(swings).collect()).unwrap();
        let fails = |dose| curve.at(dose).unwrap().fuzzy_probability() <= threshold;
        let crossing = curve.crossing_rad(threshold).unwrap();
        prop_assert!(crossing.is_none_or(fails));
        let doses = (0..=500 * (points.len() - 1)).map(|step| step as f64 / 500.0);
        prop_assert!(!doses.take_while(|&dose| crossing.is_none_or(|first| dose < first)).any(fails));
    }
}

#[test]
fn the_library_refuses_values_that_mean_nothing() {
    for bad in [-1.0, 0.0, f64::NAN, f64::INFINITY, 1e-300] {
        assert!(
            one_node(1.0, Some(bad)).over(1.0).is_err() && one_node(1.0, None).over(bad).is_err()
        );
        assert!(bad == 0.0 || one_node(bad, None).over(1.0).is_err());
        assert!(Scrub::new(1, 1, bad, Code::Hamming).is_err() && mission(&[1.0], bad).is_err());
        assert!(array(1, 1.0, 0.0, 0.0).mtbf_h(Some(bad)).is_err());
        assert!(Swing::new(0.1, bad, Shape::Normal).is_err());
    }
    assert!(mission(&[f64::NAN], 1.0).is_err() && DoseCurve::new(Vec::new()).is_err());
}
