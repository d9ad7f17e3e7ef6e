//! States that are simulated from the inputs of a trace, against those that a trace recorded.

use std::fmt::Write;

use ionsight::{Analysis, Cycles, Method, Settings};

use crate::replay::run;
use crate::{SMALL, read, warns, with_file};

fn figures(analysis: &Analysis) -> String {
    serde_json::to_string(&(&analysis.gates, &analysis.registers, &analysis.method)).unwrap()
}

fn ports_of(trace: &str) -> String {
    trace.replace(" q q ", " q other ")
}

fn refusal(design: &str, trace: &str) -> String {
    with_file(&read("small.v", design), trace, |_| ()).unwrap_err().to_string()
}

#[test]
fn the_ports_alone_give_the_figures_of_a_whole_trace() {
    let netlist = read("small.v", SMALL);
    let changes: [fn(&mut Settings); 4] = [
        |_| (),
        |settings| settings.cycles = Some(Cycles::new(3)),
        |settings| settings.workload.hold.push(("b".into(), true)),
        |settings| settings.workload.probability.push(("a".into(), 0.25)),
    ];
    for (edges, change) in [5, 512, 4200, 700].into_iter().zip(changes) {
        let (text, _) = run(edges, |_| false);
        let whole = with_file(&netlist, &text, change).unwrap();
        for text in [ports_of(&text), text.replace("0q", "xq").replace("1q", "xq")] {
            let simulated = with_file(&netlist, text, change).unwrap();
            assert_eq!(figures(&simulated), figures(&whole), "{edges}");
            let coverage = simulated.settings.workload.unwrap();
            let golden = coverage.trace.unwrap().golden.unwrap();
            assert_eq!((coverage.uncovered.len(), golden.start.zero), (0, 1));
            assert_eq!((golden.cycles as usize, golden.compared as usize), (edges, edges));
        }
    }
}

#[test]
fn a_register_that_is_mostly_unknown_is_simulated() {
    let (netlist, (text, _)) = (read("small.v", SMALL), run(100, |_| false));
    let (early, late) = text.split_at(text.find("#900").unwrap());
    let unknown = early.replace("0q", "xq").replace("1q", "xq") + late;
    let [whole, simulated] =
        [text.clone(), unknown].map(|it| with_file(&netlist, it, |_| ()).unwrap());
    assert_eq!(figures(&simulated), figures(&whole));
}

#[test]
fn a_mismatch_names_its_cycle_and_port_and_a_likely_cause() {
    let (text, states) = run(200, |_| false);
    let states: Vec<[bool; 3]> = states.into_iter().flatten().collect();
    let output = |[a, b, q]: [bool; 3]| (a | q) & b;
    let cycle = states.iter().position(|&[a, b, q]| (a & q & b) != output([a, b, q])).unwrap();
    let error = refusal(&SMALL.replace("  or (", "  and ("), &ports_of(&text));
    assert!(error.contains(&format!("in cycle {cycle} the output `y` is 0")), "{error}");
    assert!(error.contains("but 1 in") && error.contains("another revision"), "{error}");

    let mut late = ports_of(&text).replace("0y\n", "").replace("1y\n", "");
    for (edge, &state) in states.iter().enumerate() {
        let time = format!("#{}\n", 10 * edge + 15);
        late = late.replace(&time, &format!("{time}{}y\n", u8::from(output(state))));
    }
    assert!(refusal(SMALL, &late).contains("come one cycle late"));
}

/// Two flip-flops in a row, with the names that Yosys gives. The first holds the complement of the
/// register `x`, and the second is in no trace.
const CHAIN: &str = r"module chain (input clk, a, output y);
  wire n1, n2, n3, n4;
  not (n1, a);
  \$_DFF_P_ \x$_DFF_P_ (.C(clk), .D(n1), .Q(n2));
  not (n3, n2);
  \$_DFF_P_ hidden (.C(clk), .D(n3), .Q(n4));
  and (y, n4, a);
endmodule
";

/// A run of `CHAIN` whose registers start as given.
fn chain_trace([mut x, mut hidden]: [bool; 2]) -> String {
    let mut text = "$scope module m $end $var wire 1 ! clk $end $var wire 1 a a $end \
        $var reg 1 x x $end $var wire 1 y y $end $upscope $end $enddefinitions $end\n"
        .to_owned();
    for edge in 0..30 {
        let a = edge % 5 < 3;
        let [a_bit, x_bit, y_bit] = [a, x, hidden & a].map(u8::from);
        writeln!(text, "#{edge}0 1! {a_bit}a {x_bit}x {y_bit}y #{edge}5 0!").unwrap();
        (x, hidden) = (a, x);
    }
    text + "#300 1!\n"
}

#[test]
fn a_run_starts_from_the_recorded_registers_whatever_their_polarity() {
    for x in [false, true] {
        let analysis = with_file(&read("chain.v", CHAIN), chain_trace([x, false]), |_| ()).unwrap();
        assert!(analysis.method.kind == Method::Trace && !warns(&analysis, "differ"));
        let start = analysis.settings.workload.unwrap().trace.unwrap().golden.unwrap().start;
        assert_eq!((start.trace, start.zero), (1, 1));
    }
    let error = refusal(CHAIN, &chain_trace([true, true]));
    assert!(error.contains("such as `n4`, is a wrong guess"), "{error}");
    let other =
        CHAIN.replace("not (n1, a)", "nand (n1, a, n4)").replace("not (n3, n2)", "not (x, n2)");
    let error = refusal(&other.replace("n3", "x"), &chain_trace([false, false]));
    assert!(
        error.contains("first register to differ is `n2`, which is 1 and not 0 in cycle 1"),
        "{error}"
    );
}

#[test]
fn an_input_that_a_register_needs_is_recorded_or_held() {
    let (netlist, (text, _)) = (read("small.v", SMALL), run(100, |_| false));
    let lacking = ports_of(&text).replace(" b b ", " b more ").replace(" y y ", " y most ");
    let error = refusal(SMALL, &lacking);
    assert!(
        error.contains("needs: b") && error.contains("b=0") && error.contains("q=0.5"),
        "{error}"
    );
    let held = with_file(&netlist, &lacking, |s| s.workload.hold.push(("b".into(), true))).unwrap();
    assert!(held.method.kind == Method::Trace && warns(&held, "was not checked"));
    let chance = with_file(&netlist, &lacking, |s| s.workload.probability.push(("q".into(), 0.5)));
    assert_eq!(chance.unwrap().method.kind, Method::Sampled);

    // An input that reaches no register stays random.
    let wider = SMALL
        .replace("b, output y", "b, c, output y, z")
        .replace("  or (", "  and (z, c, q);\n  or (");
    let analysis = with_file(&read("small.v", &wider), ports_of(&text), |_| ()).unwrap();
    assert!(analysis.method.kind == Method::Sampled && warns(&analysis, "fair coins: c"));
}

#[test]
fn a_simulated_run_ends_at_a_pause() {
    let pause = "#55\n$dumpoff x! xa xb xq xy $end\n0!\n#57\n$dumpon 0a 0b 0q 0y 0! $end\n";
    let text = ports_of(&run(10, |_| false).0).replace("#55\n0!\n", pause);
    let analysis = with_file(&read("small.v", SMALL), text, |_| ()).unwrap();
    assert!(analysis.method.vectors == 5 && warns(&analysis, "the cycles after it are left out"));
}

#[test]
fn a_memory_gives_its_read_data_from_its_image() {
    let netlist = ionsight::read(&["netlists/tiny_cpu.v"], &Default::default()).unwrap();
    let with_image = |image: Option<&std::path::Path>| {
        crate::attempt(&netlist, |settings| {
            settings.workload.vcd = Some("netlists/tiny_cpu.vcd".into());
            settings.workload.memory.extend(image.map(|image| ("ram".into(), image.into())));
        })
    };
    let analysis = with_image(Some("netlists/tiny_cpu.hex".as_ref())).unwrap();
    assert_eq!((analysis.method.kind, analysis.files.len()), (Method::Trace, 3));
    let error = with_image(None).unwrap_err().to_string();
    assert!(error.contains("a memory that was read has no image: `ram`"), "{error}");
    let wrong = tempfile::Builder::new().suffix(".hex").tempfile().unwrap();
    std::fs::write(&wrong, "1 2 3\n").unwrap();
    let error = with_image(Some(wrong.path())).unwrap_err().to_string();
    assert!(error.contains("an image is not the one that the trace ran"), "{error}");
}
