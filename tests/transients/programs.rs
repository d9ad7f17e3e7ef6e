//! Timed transients in campaigns.

use super::common::{assert_near, number};
use super::{DOMAINS, Folder, SDC, row};

/// 64 periods of the fast clock, in which `a` changes and the reset is let go.
fn trace() -> String {
    let names = ["fast", "slow", "rst_n", "a", "b"];
    let mut text = String::from("$scope module domains $end\n");
    text.extend(names.map(|name| format!("$var wire 1 {name} {name} $end\n")));
    text += "$upscope $end\n$enddefinitions $end\n";
    for time in (0..=640).step_by(5) {
        let values = [time % 10 == 0, time % 40 < 20, true, (time + 5) % 20 < 10, true];
        text += &format!("#{time}\n");
        text.extend(
            names.iter().zip(values).map(|(name, value)| format!("{}{name}\n", u8::from(value))),
        );
    }
    text
}

#[test]
fn a_list_gives_each_strike_its_charge_or_width() {
    let list = "site,cycle,charge,width\nto_y,9,,300ps\nto_y,9,1fC,\nto_y,9,1pC,\nleaf,9,1pC,\n";
    let folder = Folder::with(&[("run.vcd", &trace()), ("list.csv", list)]);
    folder
        .json(&format!("campaign {DOMAINS} --vcd @run.vcd --inject @list.csv --outcomes @out.csv"));
    let text = folder.text("out.csv");
    let mut lines = text.lines().map(|line| Vec::from_iter(line.split(',')));
    let header = lines.next().unwrap();
    let [class, wrong] =
        ["class", "wrong_ps"].map(|name| header.iter().position(|it| *it == name).unwrap());
    let (classes, times): (Vec<_>, Vec<f64>) =
        lines.map(|cells| (cells[class], cells[wrong].parse::<f64>().unwrap())).unzip();
    // The extra edge stores early what the real one stores anyway, and the output shows that.
    assert_eq!(classes, ["silent", "masked", "silent", "silent"]);
    assert_eq!([times[0], times[1], times[3]], [300.0, 0.0, 0.0]);
    assert!(times[2] > 400.0);
}

#[test]
fn a_gate_fails_as_often_as_its_register_captures() {
    let folder = Folder::with(&[("run.vcd", &trace())]);
    let rates = "--pulse 500ps --flux 1/cm2/h --sensitive-area 1cm2";
    let result = folder.json(&format!(
        "campaign {DOMAINS} {SDC} --vcd @run.vcd --sites gates {rates} --exhaustive"
    ));
    for (net, period) in [("to_y", 10.0), ("to_w", 20.0), ("to_z", 40.0)] {
        assert_near(number(&row(&result["gates"], "net", net)["fit"]), 1e9 * 0.5 / period, 0.07);
    }
}

#[test]
fn a_share_counts_a_transient_by_its_capture() {
    let folder = Folder::with(&[("run.vcd", &trace())]);
    let result = folder.json(&format!(
        "campaign {DOMAINS} {SDC} --vcd @run.vcd --sites gates --pulse 500ps --exhaustive"
    ));
    assert_near(number(&row(&result["gates"], "net", "to_y")["share"]), 0.05, 0.03);
    let classes = ["silent", "latent", "masked"].map(|class| number(&result["shares"][class]));
    assert_near(classes.iter().sum(), 1.0, 1e-4);
}
