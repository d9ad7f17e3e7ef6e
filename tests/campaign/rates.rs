//! Rates against a calculation by hand, and the intervals of samples against the exact figures.

use ionsight::{Campaign, CampaignOptions, Faults, Settings, Technology};

use crate::common::{assert_near, number, run};
use crate::{CPU, PIPE, Scratch, row};

/// In a flux of 10/cm2/h, each square micrometre is struck 100 times in 10^9 hours.
const TECHNOLOGY: &str = "version = 1
    [[cell]]
    kind = 'register'
    sensitive_area = { 1to0 = '3um2', 0to1 = '1um2' }
    [[cell]]
    sensitive_area = '5um2'
    pulse = '2ns'
    ";

#[test]
fn a_rate_weighs_each_fault_by_its_cell_its_value_and_its_timing() {
    let scratch = Scratch::new();
    scratch.write("tech.toml", TECHNOLOGY);
    let flags = format!("{PIPE} --tech @/tech.toml --flux 10/cm2/h");
    let result = scratch.json(&flags);
    // Each stage is 1 in three of the cycles in which it fails. A pulse is captured in a fifth of a cycle.
    let (first, second, driver) =
        ((3.0 * 300.0 + 6.0 * 100.0) / 10.0, (3.0 * 300.0 + 7.0 * 100.0) / 10.0, 100.0);
    assert_near(number(&row(&result["registers"], "net", "stage[0]")["fit"]), first, 1e-9);
    let fit = &result["fit"];
    assert_near(number(&fit["detected"]), second, 1e-9);
    assert_near(number(&fit["failure"]), first + second + driver, 1e-9);
    // A glitch on the clock needs no capture.
    assert_near(number(&fit["failure_at_most"]), first + second + driver + 500.0, 1e-9);
    assert_near(number(&result["coverage"]["share"]), second / (first + second + driver), 1e-9);
    assert!(fit["intervals"].is_null());

    let falling = scratch.json(&format!("{flags} --strike 1to0"));
    assert_near(number(&row(&falling["gates"], "net", "y")["fit"]), 0.3 * driver, 1e-9);
    assert_eq!(falling["classes"], result["classes"]);

    for (limit, code) in [
        ("fit.failure=411", 0),
        ("1e6", 0),
        ("409", 1),
        ("classes.silent=18", 1),
        ("fit.total=9", 2),
    ] {
        assert_eq!(
            run(&scratch.words(&format!("{flags} --fail-above {limit}"))).0,
            code,
            "{limit}"
        );
    }
    scratch.refuses(&format!("{PIPE} --fail-above 9"), &["no `fit.failure`", "shares.failure"]);
}

#[test]
fn a_memory_has_its_own_rate_or_one_that_is_labelled_as_assumed() {
    let scratch = Scratch::new();
    let flags =
        format!("{CPU} --tech @/tech.toml --flux 10/cm2/h --sites memories --injections 20");
    let own = |area| {
        format!("{TECHNOLOGY}[[cell]]\nkind = 'memory'\nmatch = 'sram_*'\nsensitive_area = {area}")
    };
    for (technology, area, is_assumed) in
        [(TECHNOLOGY.to_owned(), 2.0, true), (own("'0.5um2'"), 0.5, false)]
    {
        scratch.write("tech.toml", technology);
        let result = scratch.json(&flags);
        let expected = 512.0 * 100.0 * area * number(&result["shares"]["failure"]);
        assert_near(number(&result["memories"][0]["fit"]), expected, 1e-9);
        assert_eq!(
            result["warnings"].to_string().contains("assumed that a bit of sram_8x64"),
            is_assumed
        );
    }
    scratch.succeed("analyze netlists/tiny_cpu.v --tech @/tech.toml --flux 10/cm2/h --method sampled --vectors 64");
    scratch.write("tech.toml", own("{ 1to0 = '1um2', 0to1 = '2um2' }"));
    scratch.refuses(&flags, &["does not weigh a memory by its content"]);
}

/// A campaign on `cycles` random inputs of the pipeline, in which only `observed` matters.
fn campaigns(cycles: u64, observed: &str) -> impl Fn(Faults, u64) -> Campaign {
    let scratch = Scratch::new();
    let head = "$scope module pipe $end $var wire 1 c clk $end $var wire 1 d d $end $upscope $end $enddefinitions $end\n";
    let cycle =
        |at: u64| format!("#{} 0c {}d\n#{} 1c\n", 2 * at, u8::from(at * at % 7 == 1), 2 * at + 1);
    scratch.write("long.vcd", head.to_owned() + &(0..cycles).map(cycle).collect::<String>());
    let text = include_str!("pipe.v")
        .replace("output y,", "output y, output never,")
        .replace("endmodule", "assign never = 0; endmodule");
    let netlist = ionsight::read_str("pipe.v", &text, &Default::default()).unwrap();
    let mut options = CampaignOptions::default();
    options.ports.observe.push(observed.into());
    move |faults, seed| {
        let (mut settings, mut options) = (Settings::default(), options.clone());
        settings.workload.vcd = Some(scratch.0.path().join("long.vcd"));
        settings.technology = Some(Technology::read_str("tech.toml", TECHNOLOGY).unwrap());
        (settings.flux_per_cm2_h, settings.seed, options.faults) = (Some(10.0), seed, faults);
        ionsight::campaign(&netlist, &settings, &options).unwrap()
    }
}

#[test]
fn samples_are_centred_on_the_exact_rate_and_their_intervals_hold_it() {
    let campaign = campaigns(20, "y");
    let exact = campaign(Faults::Exhaustive, 0).summary.fit.unwrap().values.failure;
    let fits: Vec<_> =
        (0..40).map(|seed| campaign(Faults::Sample(61), seed).summary.fit.unwrap()).collect();
    assert_near(fits.iter().map(|fit| fit.values.failure).sum::<f64>() / 40.0, exact, 0.03);
    for [low, high] in fits.iter().map(|fit| fit.intervals.unwrap().failure) {
        assert!(
            (low..=high).contains(&exact) && high - low < 1.2 * exact,
            "{exact}: {low} to {high}"
        );
    }
}

#[test]
fn a_precision_is_reached_or_else_every_fault_is_run() {
    let campaign = campaigns(1000, "y");
    let (sampled, exact) =
        (campaign(Faults::Precision(0.06), 1), campaign(Faults::Precision(0.001), 1));
    assert!(sampled.method.precision.is_some_and(|reached| (0.03..=0.06).contains(&reached)));
    assert_eq!((exact.summary.injections, exact.method.precision), (7000, None));
    let [low, high] = sampled.summary.fit.unwrap().intervals.unwrap().failure;
    assert!((low..=high).contains(&exact.summary.fit.unwrap().values.failure));

    let harmless = campaigns(1000, "never")(Faults::Precision(0.06), 1);
    assert_eq!((harmless.summary.injections, harmless.summary.failures), (7000, 0));
}
