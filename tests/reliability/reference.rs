//! The reference values, through the commands, and the closed forms against plain sums and integrals.

use ionsight::reliability::{Access, Code, Scrub, Shape, Swing, TmrNode};

use crate::{array, assert_digits, assert_near, number, one_node, reliability, report};

#[track_caller]
fn assert_figures(words: &str, figures: &[(&str, &str)]) {
    let report = report(words);
    figures.iter().for_each(|&(key, shown)| assert_digits(number(&report[key]), shown));
}

#[test]
fn tmr_gives_the_reference_values() {
    for (flags, exact, approximate) in [
        ("1e-6/h --recovery 0.001h --mission 131400h", "3.941999993e-10", "3.941999999e-10"),
        ("1e-9/h --recovery 10ns --mission 87600h", "7.300000000e-25", "7.300000000e-25"),
        (
            "0.006/h --voter-rate 0.004/h --recovery 10h --mission 1000h",
            "0.924024801",
            "0.9502129316",
        ),
    ] {
        let figures = [("failure_probability", exact), ("approximation", approximate)];
        assert_figures(&format!("tmr --node-rate {flags}"), &figures);
    }
}

#[test]
fn scrub_gives_the_reference_values() {
    for (size, check_bits, rate, gain) in [
        ("--words 512 --data-bits 512", "10", "7.735808e-12", "6.777417e8"),
        ("--words 4096 --data-bits 64", "7", "1.130951e-12", "4.635815e9"),
        ("--bits 262144 --data-bits 64", "7", "1.130951e-12", "4.635815e9"),
    ] {
        let figures = [
            ("check_bits", check_bits),
            ("unprotected_rate_per_h", "0.00524288"),
            ("protected_rate_per_h", rate),
            ("gain", gain),
        ];
        for upsets in ["--cell-area 20um2 --flux 0.1/cm2/h", "--cell-rate 20FIT"] {
            assert_figures(&format!("scrub {size} {upsets} --period 1s"), &figures);
        }
    }
    let bits = |data, code| Scrub::new(1, data, 1.0, code).unwrap().check_bits();
    assert_eq!(
        [1, 4, 5, 11, 12, 57, 58].map(|data| bits(data, Code::Hamming)),
        [2, 3, 4, 4, 5, 6, 7]
    );
    assert_eq!([32, 64, u64::MAX].map(|data| bits(data, Code::SecDed)), [7, 8, 66]);
}

#[test]
fn memory_gives_the_reference_values() {
    let flags = "memory --rows 128 --cell-rate 0.69e-7/h --column-rate 0.16e-7/h --mission 1e7h";
    for fatal in ["--rate 1.16e-7/h", "--row-rate 20FIT --chip-rate 11FIT"] {
        let figures =
            [("gain", "2.567192651"), ("mtbf_h", "2.2130971e7"), ("reliability", "0.6740029324")];
        assert_figures(&format!("{flags} {fatal}"), &figures);
    }
    assert_figures("memory --rows 512 --rate 1FIT --cell-rate 1e-9/h", &[("gain", "29.03048656")]);
    for (a, m, weight, exact, frequent) in [
        (1.0, 1, "0.93554708", "0.9196986", "0.73575888"),
        (1.0, 10, "0.78988018", "0.77209321", "0.73575888"),
        (0.1, 30, "0.99562729", "0.99561366", "0.99532116"),
    ] {
        let figures = [
            ("paper_weight_reliability", weight),
            ("reliability", exact),
            ("frequent_access_reliability", frequent),
        ];
        assert_figures(
            &format!("memory --rows 1 --cell-rate {a}/h --access-rate {m}/h --mission 1h"),
            &figures,
        );
    }
}

#[test]
fn dose_gives_the_reference_values() {
    for (level, spread, fuzzy, working, bound) in [
        (0.05, 0.02, "0.8881605", "0.9876192", "0.9999997"),
        (0.1, 0.05, "0.7587376", "0.9550173", "0.9999683"),
        (0.2, 0.1, "0.5617555", "0.9523808", "0.8413131"),
        (0.25, 0.05, "0.4999994", "0.9999989", "0.5"),
        (0.4, 0.1, "0.1822536", "0.7078077", "0.9759000"),
    ] {
        let figures =
            [("fuzzy_probability", fuzzy), ("working_share", working), ("upper_bound", bound)];
        assert_figures(&format!("dose --level {level} --spread {spread}"), &figures);
    }
    let figures = [
        ("inflection", "0.03542263"),
        ("mean_density", "5.0"),
        ("mean_fuzzy_density", "0.0954930"),
    ];
    assert_figures("dose --level 0.2 --spread 0.1 --half-sine", &figures);
}

#[test]
fn the_mtbf_is_the_published_series_and_a_billion_rows_reach_its_asymptote() {
    for (rows, cell, column, fatal) in
        [(1, 1.0, 0.0, 0.0), (7, 2.0, 1.0, 0.5), (1_000_000_000, 1.0, 0.0, 0.0)]
    {
        let (total, n) = (cell + column + fatal, rows as f64);
        let terms = (0..=rows).scan(1.0, |term: &mut f64, k| {
            Some(std::mem::replace(term, *term * (n - k as f64) / (n * total / cell)))
        });
        let series: f64 = terms.take_while(|&term| term > 1e-20).sum();
        let gain = array(rows, cell, column, fatal).mtbf_h(None).unwrap() * total;
        assert_near(gain, series + column / total, 1e-11);
    }
    let gain = |rows| array(rows, 1.0, 0.0, 0.0).mtbf_h(None).unwrap();
    assert_near(gain(u64::MAX), (std::f64::consts::PI * u64::MAX as f64 / 2.0).sqrt(), 1e-9);
    // Two failures and then an access.
    assert_near(array(1, 2.0, 0.0, 0.0).mtbf_h(Some(0.1)).unwrap(), 11.0, 1e-13);
}

#[test]
fn the_papers_weight_is_its_double_sum_down_to_the_smallest_probabilities() {
    let poisson = |mean: f64| {
        (0..200).scan((-mean).exp(), move |p, k| {
            Some((f64::from(k), std::mem::replace(p, *p * mean / f64::from(k + 1))))
        })
    };
    for a in [1e-12, 1e-3, 0.7, 2.0, 9.0] {
        for m in [1e-9, 0.7, 0.7000001, 3.0, 60.0] {
            // The accesses come in any order with the failures. Exactly, the row is right if the
            // last of them is before the second failure; for the paper, if it is not the last event.
            let (mut weighted, mut exact) = (0.0, 0.0);
            for ((i, p), (j, q)) in
                poisson(m).skip(1).flat_map(|i| poisson(a).skip(2).map(move |j| (i, j)))
            {
                let all_before = (2..=j as u32)
                    .fold(1.0, |chance, k| chance * f64::from(k) / (i + f64::from(k)));
                weighted += p * q * i / (i + j);
                exact += p * q * (1.0 - all_before);
            }
            let failure =
                |access| -(-array(1, a, 0.0, 0.0).mean_rate_per_h(1.0, access).unwrap()).exp_m1();
            assert_near(failure(Access::PaperWeight(m)), weighted, 1e-12);
            assert_near(failure(Access::Exact(m)), exact, 1e-12);
        }
    }
    let large = array(1_000_000_000, 1.0, 1e-5, 1e-6);
    let frequent = reliability(&large, 3e4, Access::Frequent);
    assert_near(reliability(&large, 3e4, Access::Exact(1e18)), frequent, 1e-9);
    assert_near(reliability(&large, 3e4, Access::PaperWeight(1e18)), frequent, 1e-9);
}

/// Simpson's rule.
fn integral([from, to]: [f64; 2], f: impl Fn(f64) -> f64) -> f64 {
    let step = (to - from) / 400.0;
    let starts = (0..400).map(|at| from + step * f64::from(at));
    starts.map(|x| f(x) + 4.0 * f(x + step / 2.0) + f(x + step)).sum::<f64>() * step / 6.0
}

#[test]
fn the_closed_forms_of_dose_agree_with_direct_integration() {
    use std::f64::consts::PI;
    for (a, sigma) in [(0.05, 0.02), (0.2, 0.1), (0.4, 0.3), (0.5, 0.1), (0.03, 0.2), (0.1, 5.0)] {
        for shape in [Shape::Normal, Shape::HalfSine] {
            let level = |x: f64| match shape {
                Shape::Normal => {
                    (-((x - a) / sigma).powi(2) / 2.0).exp() / (sigma * (2.0 * PI).sqrt())
                }
                _ => PI / (2.0 * sigma) * (PI * (x - a) / sigma).cos(),
            };
            let reach = if shape == Shape::Normal { 1.0 } else { sigma / 2.0 };
            let (from, to) = (f64::max(a - reach, 0.0), f64::min(a + reach, 0.5));
            // The low level is x, and the high level, 1 − y, is above it by the swing.
            let density = |swing: f64| {
                let ends = [from.max(1.0 - swing - to), to.min(1.0 - swing - from)];
                integral(ends, |x| level(x) * level(1.0 - swing - x))
            };
            let gate = Swing::new(a, sigma, shape).unwrap();
            let halves = [[1.0 - 2.0 * to, 1.0 - from - to], [1.0 - from - to, 1.0 - 2.0 * from]];
            let moment = |power| {
                halves.iter().map(|&half| integral(half, |l| l.powi(power) * gate.density(l))).sum()
            };
            assert_near(gate.working_share(), moment(0), 1e-8);
            assert_near(gate.fuzzy_probability(), moment(1), 1e-8);
            for along in [0.1, 0.5, 0.85] {
                let swing = 1.0 - 2.0 * (from + along * (to - from));
                assert_near(gate.density(swing), density(swing), 1e-7);
            }
        }
    }
}

#[test]
fn the_best_number_of_nodes_beats_every_other() {
    for (ratio, best) in [(0.3, 1), (1.41, 1), (1.42, 2), (7.48, 7), (7.49, 8), (100.0, 100)] {
        let mut whole = TmrNode::new("design", ratio * 1e-8);
        whole.voter_rate_per_h = 1e-8;
        let rate = |parts| {
            let mut tmr = one_node(0.0, Some(0.01));
            tmr.nodes = vec![whole.split(parts)];
            tmr.over(1.0).unwrap().rate_per_h
        };
        assert_eq!(whole.best_split(), Some(best));
        assert!((1..300).all(|parts| rate(best) <= rate(parts)));
    }
    let report = report("tmr --node-rate 1e-6/h --voter-rate 10FIT --recovery 1s --mission 3600h");
    assert_eq!(report["best_nodes"], 100);
    assert_near(number(&report["best_failure_probability"]), 12.0 * 1e-6 * 1e-8, 1e-9);
}
