//! What counts as a change, and what as a failure.

use ionsight::comparison::{Comparison, Measure, Outcome, Verdict};
use ionsight::{Analysis, CompareOptions, Cycles, Method, Settings, Strike};

use crate::{BLOCKS, Folder, analyze, compare, design, exact, plain, sampled};

fn ruling(comparison: &Comparison) -> (Verdict, Outcome) {
    (comparison.verdict, comparison.check.as_ref().unwrap().outcome)
}

/// With so many buffers, spread over the blocks, and every inner net renamed.
fn buffered(count: usize) -> String {
    design(std::array::from_fn(|block| (count + block) / BLOCKS), "renamed", "u")
}

#[test]
fn two_seeds_pass_and_five_percent_worse_fails() {
    let total = exact(&plain()).totals.observed;
    let more = (0.05 * total).ceil();
    assert!((0.05..0.06).contains(&(more / total)), "{total}");
    let check = "compare old.json new.json --fail-above 2%";
    let old = sampled(&plain(), 1, None);

    let (code, out, err) = Folder::with(&old, &sampled(&plain(), 2, None)).run(check);
    assert_eq!((code, &*err), (0, ""));
    assert!(out.starts_with("Answer  within noise"), "{out}");

    let worse = sampled(&buffered(more as usize), 2, None);
    let (code, out, err) = Folder::with(&old, &worse).run(check);
    assert!(code == 1 && err.starts_with("check failed: above the limit of 2%: SET +"), "{err}");
    assert!(out.starts_with("Answer  worse"), "{out}");
    assert_eq!(ruling(&compare(&worse, &old, 0.02)), (Verdict::Better, Outcome::Passed));
    assert_eq!(ruling(&compare(&old, &worse, 0.08)), (Verdict::Worse, Outcome::Passed));
}

#[test]
fn noise_seldom_passes_for_a_change_and_the_intervals_are_not_too_wide() {
    let netlist = ionsight::read_str("top.v", &plain(), &Default::default()).unwrap();
    let mut settings = Settings::default();
    (settings.strike, settings.method) = (Some(Strike::Both), Method::Sampled);
    let run = |seed| {
        (settings.seed, settings.vectors) = (seed, Some(4096));
        ionsight::analyze(&netlist, &settings).unwrap()
    };
    let runs: Vec<Analysis> = (0..120).map(run).collect();
    let truth = exact(&plain());
    let of_seeds =
        (0..120).flat_map(|at| [1, 2, 3].map(|step| (&runs[at], &runs[(at + step) % 120])));
    let of_truth = runs.iter().flat_map(|run| [(&truth, run), (run, &truth)]);
    let (mut pairs, mut alarms, mut failures, mut rows, mut misses) = (0, [0; 3], 0, 0, 0);
    for (old, new) in of_seeds.chain(of_truth) {
        let found = compare(old, new, 0.0);
        pairs += 1;
        failures += usize::from(ruling(&found).1 == Outcome::Failed);
        let tables = [&found.totals, &found.modules.rows, &found.gates.rows];
        for (alarms, rows) in alarms.iter_mut().zip(tables) {
            *alarms += usize::from(rows.iter().any(|row| row.verdict.is_real()));
        }
        for row in found.modules.rows.iter().filter(|row| row.measure == Measure::Set) {
            let [low, high] = row.interval.unwrap();
            rows += 1;
            misses += usize::from(low > 0.0 || high < 0.0);
        }
    }
    // 1% is promised. Each run is in several pairs, so one unlucky run counts several times.
    assert!(alarms.iter().all(|&alarms| 50 * alarms <= pairs), "{alarms:?} of {pairs}");
    assert!(50 * failures <= pairs, "{failures} of {pairs}");
    assert!((rows / 100..rows * 7 / 100).contains(&misses), "{misses} of {rows}");
}

#[test]
fn exact_methods_agree_and_any_exact_change_is_real() {
    let by = |method| {
        analyze(&plain(), |settings| {
            settings.method = method;
            settings.workload.probability.push(("a[3]".into(), 0.25));
        })
    };
    let (old, mut new) = (by(Method::Exhaustive), by(Method::Symbolic));
    new.totals.observed *= 1.0 + 1e-13;
    let found = compare(&old, &new, 0.0);
    assert_eq!(ruling(&found), (Verdict::Same, Outcome::Passed));
    assert_eq!((found.gates.matched, found.gates.rows.len()), (20 * BLOCKS, 0));

    let (old, new) = (exact(&plain()), exact(&buffered(1)));
    let rise = 1.0 / old.totals.observed;
    assert_eq!(ruling(&compare(&old, &new, rise)), (Verdict::Worse, Outcome::Passed));
    assert_eq!(ruling(&compare(&old, &new, 0.999 * rise)), (Verdict::Worse, Outcome::Failed));
}

#[test]
fn a_coarse_sample_is_undecided_unless_it_is_the_same_run() {
    let [old, new] = [1, 2].map(|seed| sampled(&plain(), seed, Some(1024)));
    let found = compare(&old, &new, 0.005);
    assert_eq!(ruling(&found), (Verdict::WithinNoise, Outcome::Undecided));
    assert_eq!(ruling(&compare(&old, &old, 0.0)), (Verdict::Same, Outcome::Passed));

    let vectors = found.check.unwrap().vectors_to_decide;
    let [finer, other] = [1, 2].map(|seed| sampled(&plain(), seed, vectors));
    assert_eq!(ruling(&compare(&finer, &other, 0.005)).1, Outcome::Passed);

    let folder = Folder::with(&old, &new);
    let (code, _, err) = folder.run("compare old.json new.json --fail-above 0.5%");
    assert!(code == 1 && err.starts_with("check undecided"), "{err}");
    assert_eq!(folder.run("compare old.json old.json --fail-above 0.5%").0, 0);
}

#[test]
fn a_module_fails_by_what_it_adds_to_the_total() {
    let with = |first, second| exact(&design([first, second, 0, 0, 0, 0, 0, 0], "n", "u"));
    let found = compare(&with(0, 6), &with(6, 0), 0.02);
    assert_eq!(ruling(&found), (Verdict::Mixed, Outcome::Failed));
    let first = &found.modules.rows[0];
    assert_eq!((&*first.name, first.change, first.outcome), ("u0", 6.0, Some(Outcome::Failed)));
    assert_eq!((found.modules.worse, found.modules.better), (1, 1));

    let found = compare(&with(0, 1), &with(1, 0), 0.02);
    assert!(found.modules.rows[0].relative.unwrap() > 0.05);
    assert_eq!(ruling(&found), (Verdict::Mixed, Outcome::Passed));
}

#[test]
fn a_gain_in_a_module_hides_no_loss_in_the_logic_around_it() {
    let nested = |[top, middle, leaf]: [usize; 3]| {
        let chain = |count: usize| {
            let buffers: String = (0..count).map(|i| format!("buf (n{}, n{i});", i + 1)).collect();
            format!("{buffers} assign y = n{count}; endmodule\n")
        };
        exact(&format!(
            "module leaf(input n0, output y); {}\
             module middle(input a, output y); leaf v(a, n0); {}\
             module top(input a, output y); middle u(a, n0); {}",
            chain(leaf),
            chain(middle),
            chain(top)
        ))
    };
    for (new, name) in [([1, 4, 1], "u (own logic)"), ([4, 1, 1], "the top (own logic)")] {
        let found = compare(&nested([1, 1, 4]), &nested(new), 0.02);
        let first = &found.modules.rows[0];
        assert_eq!((ruling(&found).1, &*first.name, first.change), (Outcome::Failed, name, 3.0));
    }
    assert_eq!(ruling(&compare(&nested([1, 1, 4]), &nested([1, 1, 1]), 0.0)).1, Outcome::Passed);
}

#[test]
fn a_module_can_show_what_the_noise_of_the_total_hides() {
    let (old, mut new) = (exact(&plain()), sampled(&plain(), 1, Some(8192)));
    new.modules[0].totals.observed += 0.5;
    new.modules[0].intervals.as_mut().unwrap().observed.iter_mut().for_each(|end| *end += 0.5);
    let found = compare(&old, &new, 0.02);
    assert_eq!(found.totals[0].verdict, Verdict::WithinNoise);
    assert_eq!(ruling(&found), (Verdict::Worse, Outcome::Passed));
}

#[test]
fn renaming_is_counted_and_fails_nothing() {
    let mut options = CompareOptions::default();
    (options.fail_above, options.rows) = (Some(0.0), 5);
    let renamed = exact(&design([0; BLOCKS], "m", "v"));
    let found = ionsight::compare(&exact(&plain()), &renamed, &options).unwrap();
    assert_eq!(ruling(&found), (Verdict::Same, Outcome::Passed));
    let (modules, gates) = (found.modules, found.gates);
    assert_eq!((modules.matched, modules.only_old, modules.only_new), (0, BLOCKS, BLOCKS));
    // Only the gates on the ports keep their names.
    assert_eq!((gates.matched, gates.only_old, gates.only_new), (BLOCKS, 19 * BLOCKS, 19 * BLOCKS));
    let counted = renamed.gates.iter().filter(|gate| gate.observed > 0.0).count() - BLOCKS;
    assert_eq!((gates.rows.len(), gates.left_out), (5, 2 * counted - 5));
}

#[test]
fn any_real_rise_of_a_total_that_was_zero_fails() {
    let gated =
        plain().replace("always @(posedge clk)", "wire g; buf (g, clk); always @(posedge g)");
    let (old, new) = (exact(&plain()), exact(&gated));
    let found = compare(&old, &new, 10.0);
    let row = found.totals.iter().find(|row| row.measure == Measure::Control).unwrap();
    assert_eq!((row.change, row.relative, row.outcome), (8.0, None, Some(Outcome::Failed)));
    assert_eq!(ruling(&compare(&new, &old, 0.0)), (Verdict::Better, Outcome::Passed));

    let idle = "module m(input a, output y); wire n; not (n, a); and (y, a, n); endmodule";
    let [old, new] = [1, 2].map(|seed| {
        let mut result = sampled(idle, seed, Some(4096));
        (result.totals.observed, result.intervals.as_mut().unwrap().observed) = (0.0, [0.0, 1e-3]);
        result
    });
    assert_eq!(ruling(&compare(&old, &new, 0.02)), (Verdict::Same, Outcome::Passed));
}

#[test]
fn rates_and_many_cycles_have_rows_of_their_own() {
    let [old, new] = [plain(), buffered(8)].map(|text| {
        analyze(&text, |settings| {
            (settings.cycles, settings.vectors) = (Some(Cycles::new(2)), Some(4096));
            (settings.flux_per_cm2_h, settings.sensitive_area_cm2) = (Some(10.0), Some(1e-8));
        })
    });
    let found = compare(&old, &new, 0.02);
    let change = |measure| found.totals.iter().find(|row| row.measure == measure).unwrap().change;
    // A buffer has 100 FIT, of which a tenth is captured.
    let expected = [
        (Measure::SetFailure, 8.0),
        (Measure::SetLasting, 8.0),
        (Measure::SeuLasting, 0.0),
        (Measure::FitSet, 80.0),
        (Measure::FitSeu, 0.0),
        (Measure::FitTotal, 80.0),
        (Measure::FitFailure, 80.0),
    ];
    for (measure, expected) in expected {
        assert!((change(measure) - expected).abs() < 1e-6, "{measure:?}: {}", change(measure));
    }
    let lasting = found.totals.iter().find(|row| row.measure == Measure::SeuLasting).unwrap();
    assert_eq!(lasting.old.as_ref().unwrap().value, old.sequential.unwrap().registers.lasting());
}
