//! The figures of whole designs.

use ionsight::{Analysis, Cycles, Method, Strike, Weight};

use crate::common::succeed;
use crate::{analyze, assert_near, settings};

const EXAMPLE: &str = include_str!("../../docs/technology.toml");
const BEAM: &str = "beam:ions,20,1000/cm2/s";
/// Two samplers, of which `u2` shows only while `a` and `b` are 1.
const PAIR: &str = "module pair (input clk, en, a, b, c, e, output y, z); wire w;
    sampler u1 (clk, en, a, b, c, y); sampler u2 (clk, en, e, b, c, w); and (z, w, a, b); endmodule";

#[test]
fn the_worked_design_of_the_docs_has_the_tools_rate() {
    let page = include_str!("../../docs/rates.md");
    let command = page.lines().find(|line| line.contains("analyze docs/sampler.v")).unwrap();
    let mut words: Vec<&str> = command.split(' ').skip(1).collect();
    insta::assert_snapshot!(succeed(&words));
    words.extend(["--format", "json"]);
    let result: Analysis = serde_json::from_str(&succeed(&words)).unwrap();

    let rows = page.lines().skip_while(|line| !line.starts_with("| Net |")).skip(2);
    let rows = rows.take_while(|line| line.starts_with('|'));
    let rows: Vec<Vec<&str>> = rows.map(|row| row.split('|').map(str::trim).collect()).collect();
    let (total, sites) = rows.split_last().unwrap();
    let mut sum = 0.0;
    for row in sites {
        let [at_one, one, at_zero, zero, caught, rate] =
            [3, 4, 5, 6, 7, 8].map(|at| row[at].parse::<f64>().unwrap());
        assert_near((at_one * one + at_zero * zero) * caught, rate, 5e-5);
        let gate = result.gates.iter().find(|gate| gate.net == row[1]);
        let fit = match row[2] {
            "set" => gate.unwrap().fit,
            "control" => gate.unwrap().control_fit,
            _ => result.registers[0].fit,
        };
        assert_near(fit.unwrap() / 1e9, rate, 5e-5);
        sum += rate;
    }
    assert_near(sum, total[8].parse().unwrap(), 5e-5);
    assert_near(result.rate_per_h.unwrap().total, sum, 5e-5);
    assert_near(result.rate_per_day.unwrap().total, 24.0 * sum, 5e-5);
    assert_near(result.mean_time_to_upset_h.unwrap(), 10.14, 1e-4);
    let section = result.cross_sections.iter().find(|at| at.let_mev_cm2_per_mg == 20.0).unwrap();
    assert_near(section.cm2.total, sum / 3.6e6, 5e-5);
}

#[test]
fn every_key_of_the_stored_file_has_its_meaning() {
    let stored = include_str!("../stored/technology-1.toml");
    let knee = 1.0 - (-1.0f64).exp();
    // In µm² at 1 and at 0: AND2, DFF and NAND2, which weighs 3.
    for (environment, areas) in [
        ("1e8/cm2/h", [[2.0; 2], [2.0; 2], [3.0, 1.0]]),
        ("beam:ions,10,1e8/cm2/h", [[10.0 * knee; 2], [10.0 * knee; 2], [30.0 * knee; 2]]),
        ("beam:protons,10MeV,1e8/cm2/h", [[100.0 * knee; 2], [100.0 * knee; 2], [300.0 * knee; 2]]),
        ("beam:neutrons,10MeV,1e8/cm2/h", [[0.0; 2], [2.0, 3.0], [0.0; 2]]),
    ] {
        let result = analyze("", &settings(stored, &[environment]).unwrap()).unwrap();
        for (cell, [falling, rising]) in result.cell_rates.iter().zip(areas) {
            assert_near(cell.rate_1to0_per_h.unwrap(), falling, 1e-5);
            assert_near(cell.rate_0to1_per_h.unwrap(), rising, 1e-5);
        }
        // The NAND is seen half the time, and only its pulse is not the assumed 1 ns.
        assert_eq!(result.totals.observed, 3.0 * 0.5 + 2.0);
        assert_near(result.dynamic.observed, 1.5 * 0.01 + 2.0 * 0.1, 1e-12);
        assert_eq!(result.files[1].sha256, result.settings.technology.unwrap().sha256);
    }
    let mut unit = settings(stored, &[]).unwrap();
    unit.weight = Some(Weight::Unit);
    assert_eq!(analyze("", &unit).unwrap().totals.observed, 2.5);
}

#[test]
fn a_strike_mode_takes_one_of_a_gates_areas_and_both_of_a_registers() {
    let file = "version = 1\n[[cell]]\nsensitive_area = { 1to0 = '3um2', 0to1 = '1um2' }";
    let mut settings = settings(file, &["1e8/cm2/h"]).unwrap();
    // The sums over `t`, `d` and `y`, and the isolated ones over `gclk` too.
    let (at_one, at_zero) = ([3.0 * 1.5, 3.0 * 2.0], [1.0, 2.0]);
    for (strike, [observed, isolated]) in [
        (Strike::OneToZero, at_one),
        (Strike::ZeroToOne, at_zero),
        (Strike::Both, [0, 1].map(|level| at_one[level] + at_zero[level])),
    ] {
        settings.strike = Some(strike);
        let rate = analyze("", &settings).unwrap().rate_per_h.unwrap();
        assert_near(rate.set, 0.1 * observed, 1e-12);
        assert_near(rate.isolated, 0.1 * isolated, 1e-12);
        assert_near(rate.seu, 1.0, 1e-12);
    }
}

#[test]
fn every_rate_counts_both_polarities_by_default() {
    let by_default = |mut settings: ionsight::Settings| {
        let both = analyze("", &settings).unwrap();
        settings.strike = None;
        (both, analyze("", &settings).unwrap())
    };
    let mut plain = settings(EXAMPLE, &[]).unwrap();
    (plain.technology, plain.flux_per_cm2_h) = (None, Some(1.0));
    plain.sensitive_area_cm2 = Some(1e-8);
    for rated in [plain, settings(EXAMPLE, &[BEAM]).unwrap()] {
        let (both, found) = by_default(rated);
        assert_eq!(found, both);
    }
    let (both, found) = by_default(settings(EXAMPLE, &[]).unwrap());
    assert_eq!(found.strike, Strike::OneToZero);
    assert!(found.cross_sections[7].cm2.set > 0.0 && found.cross_sections == both.cross_sections);

    let chip = "model fan-in --terms 3 --rank 5 --flux 1/cm2/h --sensitive-area 1um2";
    assert!(succeed(&chip.split(' ').collect::<Vec<_>>()).contains("both: a gate is at risk"));
}

#[test]
fn the_ranking_follows_the_technology() {
    let file = "version = 1\n[[cell]]\nmatch = 'NAND?'\nsensitive_area = '9um2'";
    let mut settings = settings(file, &["1/cm2/h"]).unwrap();
    settings.sensitive_area_cm2 = Some(1e-8);
    let result = analyze("", &settings).unwrap();
    let nets: Vec<&str> = result.gates.iter().map(|gate| &*gate.net).collect();
    assert_eq!(nets, ["t", "d", "y", "gclk"]);
    assert!(result.notes.iter().any(|note| note.ends_with("stands in for AND2, DFF, OR2")));
}

#[test]
fn environments_modules_and_clocks_add_up() {
    let mut both = settings(EXAMPLE, &[BEAM, "ground:1e9"]).unwrap();
    let result = analyze(PAIR, &both).unwrap();
    let fit = result.fit.unwrap();
    for (part, alone) in result.environments.iter().zip([BEAM, "ground:1e9"]) {
        let alone = analyze(PAIR, &settings(EXAMPLE, &[alone]).unwrap()).unwrap();
        assert_near(part.fit.total, alone.fit.unwrap().total, 1e-12);
    }
    assert_near(result.environments.iter().map(|part| part.fit.total).sum(), fit.total, 1e-12);

    let [first, second] = [0, 1].map(|at| result.modules[at].rates.unwrap().fit);
    let outside = result.gates.iter().find(|gate| gate.net == "z").unwrap().fit.unwrap();
    assert_near(first.total + second.total + outside, fit.total, 1e-12);
    assert_near(second.seu, first.seu / 4.0, 1e-12);

    for row in &result.clocks {
        both.clock_hz = Some(row.clock_hz);
        let at = analyze(PAIR, &both).unwrap();
        assert_near(row.dynamic, at.dynamic.observed, 1e-12);
        assert_near(row.fit.unwrap(), at.fit.unwrap().total, 1e-12);
    }
    let text = serde_json::to_string(&result).unwrap();
    assert_eq!(serde_json::from_str::<Analysis>(&text).unwrap(), result);
}

#[test]
fn sampled_rates_have_intervals_that_hold_the_exact_ones() {
    let mut settings = settings(EXAMPLE, &[BEAM]).unwrap();
    let exact = analyze(PAIR, &settings).unwrap();
    (settings.method, settings.vectors) = (Method::Sampled, Some(16_384));
    let mut held = [0; 4];
    for seed in 0..100 {
        settings.seed = seed;
        let sampled = analyze(PAIR, &settings).unwrap();
        let fit = sampled.intervals.unwrap().fit.unwrap();
        let module = sampled.modules[1].rates.unwrap().fit_intervals.unwrap();
        let pairs = [
            (fit.set, exact.fit.unwrap().set),
            (fit.total, exact.fit.unwrap().total),
            (module.seu, exact.modules[1].rates.unwrap().fit.seu),
            (sampled.cross_sections[7].intervals.unwrap().set, exact.cross_sections[7].cm2.set),
        ];
        for (held, ([low, high], value)) in held.iter_mut().zip(pairs) {
            assert!(high - low < 0.2 * value);
            *held += u32::from((low..=high).contains(&value));
        }
    }
    assert!(held.iter().all(|&held| held >= 89), "{held:?}");
}

#[test]
fn model_rate_gives_the_rate_that_a_design_takes_for_the_cell() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("orbit.csv");
    std::fs::write(&path, "LET (MeV cm2/mg),flux (1/cm2/d)\n1e-6,1e6\n1e6,1e-6\n").unwrap();
    let path = path.to_str().unwrap();
    let curve = "--onset 1 --width 19 --shape 1.5 --saturation 4um2 --depth 0.5um --format json";
    let words: Vec<&str> =
        ["model", "rate", "--environment", path].into_iter().chain(curve.split(' ')).collect();
    let alone: serde_json::Value = serde_json::from_str(&succeed(&words)).unwrap();
    let result = analyze("", &settings(EXAMPLE, &[path]).unwrap()).unwrap();
    let register = result.cell_rates.iter().find(|cell| cell.cell == "DFF").unwrap();
    let per_day = 24.0 * register.rate_1to0_per_h.unwrap();
    assert_near(alone["rate_per_day"].as_f64().unwrap(), per_day, 1e-5);
    assert_eq!(alone["environments"][0]["method"], "irpp");
}

#[test]
fn shards_merge_to_the_same_rates_without_their_files() {
    let folder = tempfile::tempdir().unwrap();
    let [tech, spectrum, first, second] = ["t.toml", "p.csv", "1.json", "2.json"]
        .map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    std::fs::write(&tech, EXAMPLE).unwrap();
    std::fs::write(&spectrum, "energy (MeV),proton flux (1/cm2/s)\n1,100\n500,1\n").unwrap();
    let run = "analyze docs/sampler.v --method sampled --vectors 20000 --environment ground";
    let run: Vec<&str> =
        run.split(' ').chain(["--tech", &tech, "--environment", &spectrum]).collect();
    let whole = succeed(&[&run[..], &["--format", "json"]].concat());
    for (shard, path) in [("1/2", &first), ("2/2", &second)] {
        succeed(&[&run[..], &["--shard", shard, "-o", path]].concat());
    }
    [tech, spectrum].iter().for_each(|path| std::fs::remove_file(path).unwrap());
    assert_eq!(succeed(&["merge", &first, &second, "--format", "json"]), whole);
    assert!(whole.contains("\"fit_interval\""));
}

#[test]
fn over_many_cycles_failures_and_latent_errors_make_the_rate() {
    let file = "version = 1\n[[cell]]\nsensitive_area = { 1to0 = '3um2', 0to1 = '1um2' }";
    let mut settings = settings(file, &["1e8/cm2/h"]).unwrap();
    settings.cycles = Some(Cycles::new(3));
    let [falling, rising, both] =
        [Strike::OneToZero, Strike::ZeroToOne, Strike::Both].map(|strike| {
            settings.strike = Some(strike);
            serde_json::to_value(analyze("", &settings).unwrap()).unwrap()
        });
    let number = |value: &serde_json::Value| value.as_f64().unwrap();
    let [falling, rising] = [falling, rising].map(|result| {
        number(&result["sequential"]["failure"]) + number(&result["sequential"]["latent"])
    });
    assert!(falling < 1.5, "the gated clock masks some of the one-cycle share");
    assert_near(number(&both["rate_per_h"]["set"]), 0.1 * (3.0 * falling + rising), 1e-12);
}
