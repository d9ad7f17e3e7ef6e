//! How pulses form, fade and are captured, in `analyze`, `explain` and `harden`.

use serde_json::Value;

use super::common::{assert_near, number, succeed};
use super::{DOMAINS, Folder, SDC, json, row};

const TIMER: &str = "netlists/mapped.v --liberty netlists/mapped.lib";
const BEAM: &str = "--tech docs/technology.toml --environment beam:ions,20,1000/cm2/s";

fn analysis(items: &str, flags: &str) -> Value {
    let design = format!("module m (input a, output y); wire n, p, q, r; {items} endmodule");
    Folder::with(&[("m.v", &design)])
        .json(&format!("analyze @m.v --liberty netlists/mapped.lib {flags}"))
}

fn timed(report: &Value, net: &str) -> f64 {
    number(&row(&report["gates"], "net", net)["timed"])
}

#[test]
fn a_charge_becomes_a_width_by_the_formula() {
    // The inverter's output falls with 3 ps more slew for each fF, and has no load.
    let critical: f64 = 1.68 * (0.6 * 1.8 / 3.0) * 150.0;
    let width = 150.0 * (300.0 / critical).ln() + 0.98 * 150.0 * (1.0 - critical / 300.0).sqrt();
    let at = |charge| {
        timed(&analysis("INV u (.A(a), .Y(y));", &format!("--hold a=1 --charge {charge}")), "y")
    };
    assert_near(at("300fC"), width / 1e4, 1e-3);
    assert_eq!(at("90fC"), 0.0);
}

#[test]
fn a_narrow_pulse_fades_and_a_wide_one_does_not() {
    let chain =
        "INV u (.A(a), .Y(n)); BUF v (.A(n), .Y(p)); BUF w (.A(p), .Y(q)); BUF x (.A(q), .Y(y));";
    let [narrow, wide] =
        ["20ps", "1ns"].map(|width| analysis(chain, &format!("--timing on --pulse {width}")));
    assert_eq!(timed(&narrow, "n"), 0.0);
    assert_near(timed(&narrow, "y"), 0.002, 1e-4);
    assert_near(timed(&wide, "n"), 0.1, 0.01);
    assert_eq!(
        [&narrow, &wide].map(|it| number(&it["timed"]["derating"]["electrical"]) < 1.0),
        [true, false]
    );
}

#[test]
fn branches_that_cancel_in_logic_leave_a_glitch() {
    let items =
        "INV u (.A(a), .Y(n)); BUF v (.A(n), .Y(p)); BUF w (.A(p), .Y(q)); BUF x (.A(q), .Y(r));
                 XOR2 z (.A(n), .B(r), .Y(y));";
    let report = analysis(items, "--timing on --pulse 1ns");
    assert_eq!(row(&report["gates"], "net", "n")["observed"], 0.0);
    // Each of its two edges comes about 110 ps later by the one way.
    assert_near(timed(&report, "n"), 2.0 * 0.011, 0.15);
}

#[test]
fn each_endpoint_captures_at_its_own_clock_and_does_so_over_cycles_too() {
    let once = json(&format!("analyze {DOMAINS} {SDC} --pulse 500ps"));
    let cycles =
        json(&format!("analyze {DOMAINS} {SDC} --pulse 500ps --cycles 3 --vectors 1000000"));
    for (net, period) in [("to_y", 10.0), ("to_w", 20.0), ("to_z", 40.0)] {
        assert_near(timed(&once, net), 0.5 / period, 1e-4);
        // Each register is an output, so whatever is captured fails.
        assert_near(number(&row(&cycles["gates"], "net", net)["timed_failure"]), 0.5 / period, 0.3);
        assert_near(number(&row(&cycles["gates"], "net", net)["failure"]), 10.0 / period, 0.02);
    }
}

#[test]
fn a_glitch_on_a_clock_or_a_reset_counts_if_it_changes_a_bit() {
    // One bit is behind the leaf, and two behind the reset's buffer. The divider clocks another.
    let report = json(&format!("analyze {DOMAINS} {SDC} --charge 200fC"));
    assert_eq!(report["timed"]["control"], 1.25 * 0.5 + 1.25 * 0.75 + 6.0 * 0.5);
    assert_eq!(report["control"]["observed"], 1.25 + 1.25 + 6.0);

    let technology =
        "version = 2\n[[cell]]\nkind = \"register\"\nclock_pulse = \"1ns\"\nreset_pulse = \"1ns\"";
    let report = Folder::with(&[("t.toml", technology)])
        .json(&format!("analyze {DOMAINS} {SDC} --charge 200fC --tech @t.toml"));
    assert_eq!(report["timed"]["control"], 6.0 * 0.5);
}

#[test]
fn particles_turn_timing_on_and_a_plain_flux_does_not() {
    let is_timed = |flags: &str| json(&format!("analyze {TIMER} {flags}")).get("timed").is_some();
    let flux = "--flux 1/cm2/h --sensitive-area 1um2";
    assert!(is_timed(BEAM) && is_timed("--charge 1pC") && is_timed(&format!("{flux} --timing on")));
    assert!(!is_timed("") && !is_timed(flux) && !is_timed(&format!("{BEAM} --timing off")));
    let error = Folder::with(&[]).refusal("analyze netlists/counter.v --charge 1pC");
    assert!(error.contains("needs delay tables"), "{error}");
}

#[test]
fn an_ion_leaves_the_charge_of_its_let_and_the_deratings_multiply_to_the_rate() {
    // 20 MeV·cm²/mg through 0.5 µm.
    let [beam, charge] =
        ["", "--charge 103.7fC"].map(|more| json(&format!("analyze {TIMER} {BEAM} {more}")));
    assert!(number(&beam["fit"]["set"]) > 0.0);
    assert_near(number(&beam["fit"]["set"]), number(&charge["fit"]["set"]), 1e-3);

    let report =
        json(&format!("analyze {TIMER} --charge 200fC --flux 1/cm2/h --sensitive-area 1cm2"));
    let factors =
        ["logical", "electrical", "timing"].map(|key| number(&report["timed"]["derating"][key]));
    assert_near(
        number(&report["totals"]["exposed"]) * factors.iter().product::<f64>(),
        number(&report["timed"]["observed"]),
        1e-4,
    );
    assert_near(number(&report["fit"]["set"]), 1e9 * number(&report["timed"]["observed"]), 1e-4);
}

#[test]
fn a_sample_holds_the_exact_figure_on_any_threads_and_shards() {
    let orbit = format!("analyze {TIMER} --tech docs/technology.toml --environment docs/orbit.csv");
    let (exact, line) = (json(&orbit), format!("{orbit} --method sampled --vectors 2000000"));
    let sampled = json(&line);
    assert_eq!(
        [&exact, &sampled].map(|it| it["timed"]["method"]["kind"].clone()),
        ["exhaustive", "sampled"]
    );
    for key in ["observed", "control"] {
        let [low, high] = [0, 1].map(|end| number(&sampled["timed"]["intervals"][key][end]));
        assert!((low..high).contains(&number(&exact["timed"][key])), "{key}");
    }
    assert_eq!(json(&format!("{line} --threads 1"))["timed"], sampled["timed"]);
    let folder = Folder::with(&[]);
    (1..=2).for_each(|part| {
        _ = succeed(&folder.words(&format!("{line} --shard {part}/2 -o @{part}.json")))
    });
    let merged = folder.json("merge @1.json @2.json");
    assert_eq!([&merged["timed"], &merged["fit"]], [&sampled["timed"], &sampled["fit"]]);
}

#[test]
fn explain_draws_the_pulse() {
    let text = succeed(&Folder::with(&[]).words(&format!("explain carry {TIMER} --charge 200fC")));
    insta::assert_snapshot!(text);
}

#[test]
fn harden_lowers_the_timed_figure() {
    let design = "module m (input a, b, output y); wire p, q, r;
        NAND2 g0 (.A(a), .B(b), .Y(p)); NAND2 g1 (.A(a), .B(p), .Y(q));
        NAND2 g2 (.A(p), .B(b), .Y(r)); NAND2 g3 (.A(q), .B(r), .Y(y)); endmodule";
    let (folder, flags) =
        (Folder::with(&[("m.v", design)]), "--liberty netlists/mapped.lib --charge 200fC");
    let result = folder.json(&format!("harden @m.v {flags} --strategy remap -o @h.v"));
    let [before, after] = ["@m.v", "@h.v"].map(|design| {
        number(&folder.json(&format!("analyze {design} {flags}"))["timed"]["observed"])
    });
    assert!(after < before, "{result}");
    assert_near(number(&result["before"]["objective"]), before, 1e-4);
    assert_near(number(&result["after"]["objective"]), after, 1e-4);
}

#[test]
fn an_output_fails_no_more_often_than_its_own_clock_samples_it() {
    let design = "module m (input fast, a, output y, q); INV g (.A(a), .Y(y)); DFFR r (.CK(fast), .RN(1'b1), .D(a), .Q(q)); endmodule";
    let sdc = "create_clock -period 10000 fast; create_clock -name far -period 100000; set_output_delay 0 -clock far y";
    let folder = Folder::with(&[("m.v", design), ("m.sdc", sdc)]);
    let report = folder
        .json("analyze @m.v --liberty netlists/mapped.lib --sdc @m.sdc --pulse 500ps --cycles 2");
    assert_near(number(&report["timed"]["sequential"]["failure"]), 0.75 * 0.005, 1e-3);
}
