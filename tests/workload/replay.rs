use std::fmt::Write;

use ionsight::Method;
use ionsight::result::TraceUsed;

use crate::{NESTED, SMALL, observed, read, warns, with_file};

const HEADER: &str = "$scope module tb $end $scope module dut $end\n$var wire 1 ! clk $end\n\
    $var wire 1 a a $end\n$var wire 1 b b $end\n$var wire 1 q q $end\n$var wire 1 y y $end\n\
    $upscope $end $upscope $end $enddefinitions $end\n";

/// The values of a, b and q before each edge of a true run. At `unknown` edges, a is dumped as x.
pub fn run(edges: usize, unknown: impl Fn(usize) -> bool) -> (String, Vec<Option<[bool; 3]>>) {
    let (mut text, mut states, mut q) = (HEADER.to_owned(), Vec::new(), false);
    for edge in 0..edges {
        let noise = (edge as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_pow(3) >> 40;
        let (a, b) = (noise & 1 == 1, noise & 6 != 0);
        let y = (a | q) & b;
        let [a_text, b_text, q_text, y_text] = [a, b, q, y].map(|bit| if bit { '1' } else { '0' });
        let a_text = if unknown(edge) { 'x' } else { a_text };
        // Everything changes in the very step of the edge, and is listed before the clock.
        let (now, later) = (10 * edge, 10 * edge + 5);
        writeln!(text, "#{now}\n{a_text}a\n{b_text}b\n{q_text}q\n{y_text}y\n1!\n#{later}\n0!")
            .unwrap();
        states.push((!unknown(edge)).then_some([a, b, q]));
        q = a ^ y;
    }
    (text + &format!("#{}\n1!\n", 10 * edges), states)
}

fn trace(analysis: &ionsight::Analysis) -> &TraceUsed {
    analysis.settings.workload.as_ref().unwrap().trace.as_ref().unwrap()
}

#[test]
fn a_trace_gives_the_mean_over_its_known_edges() {
    let netlist = read("small.v", SMALL);
    for edges in [5, 512, 4099, 9000] {
        let (text, states) = run(edges, |edge| edge < 3 || edge % 701 == 511);
        let analysis = with_file(&netlist, text, |_| ()).unwrap();
        let known: Vec<[bool; 3]> = states.into_iter().flatten().collect();
        let share = |event: fn([bool; 3]) -> bool| {
            known.iter().filter(|&&state| event(state)).count() as f64 / known.len() as f64
        };
        assert_eq!(
            (analysis.method.kind, analysis.method.vectors),
            (Method::Trace, known.len() as u64)
        );
        assert_eq!(observed(&analysis, "t"), share(|[a, b, q]| (a | q) & b));
        assert_eq!(analysis.registers[0].observability, share(|[a, b, _]| !a & b));
        let trace = trace(&analysis);
        assert_eq!((trace.edges, trace.skipped), (edges as u64, (edges - known.len()) as u64));
        assert!(trace.check.compared + 20 >= 2 * known.len() as u64);
        assert_eq!(trace.check.mismatched, 0);
        assert_eq!(warns(&analysis, "gives only"), edges < 1000);
    }
}

#[test]
fn a_trace_of_another_design_is_warned_of_with_its_count() {
    let (text, states) = run(1500, |_| false);
    // Only the next state differs, where a and y are both 1. The last is not recorded.
    let other = read("small.v", &SMALL.replace("xor", "or"));
    let analysis = with_file(&other, text, |_| ()).unwrap();
    let expected = states[..1499].iter().flatten().filter(|&&[a, b, _]| a & b).count();
    assert_eq!(trace(&analysis).check.mismatched, expected as u64);
    assert!(warns(&analysis, &format!("{expected} of 2,999 values")));
}

#[test]
fn inputs_without_values_are_coins_and_make_the_result_a_sample() {
    let netlist = read("small.v", SMALL);
    let (text, states) = run(100, |_| false);
    let expected =
        states.iter().flatten().map(|&[_, b, q]| f64::from(b) * if q { 1.0 } else { 0.5 });
    let expected = expected.sum::<f64>() / 100.0;
    for text in [text.replace(" a a ", " a other "), text.replace("0a", "xa").replace("1a", "xa")] {
        let analysis = with_file(&netlist, &text, |_| ()).unwrap();
        let coverage = analysis.settings.workload.as_ref().unwrap();
        assert_eq!((coverage.covered, &coverage.uncovered[..]), (3, &["a".to_owned()][..]));
        assert!(analysis.method.kind == Method::Sampled && analysis.method.vectors % 100 == 0);
        assert!((observed(&analysis, "t") - expected).abs() < 0.005);
        assert!(warns(&analysis, "taken as fair coins: a"));
        assert!(with_file(&netlist, &text, |settings| settings.method = Method::Trace).is_err());
        let held =
            with_file(&netlist, &text, |s| s.workload.hold.push(("a".into(), true))).unwrap();
        assert_eq!(held.method.kind, Method::Trace);
    }
}

#[test]
fn without_a_clock_each_change_of_the_inputs_is_a_vector() {
    let netlist =
        read("and.v", "module m (input [1:0] d, output y);\n  and (y, d[0], d[1]);\nendmodule\n");
    let text = "$scope module m $end $var wire 2 ! d [1:0] $end $var wire 1 y y $end $var reg 1 c c $end\n\
        $upscope $end $enddefinitions $end\n#0 bx ! 0c #1 b1 ! #2 0y #3 b11 ! #4 1y #5 1c #6 b10 ! #7 0y\n";
    let analysis = with_file(&netlist, text, |_| ()).unwrap();
    assert_eq!((analysis.method.vectors, analysis.outputs[0].p_one), (3, 1.0 / 3.0));
    assert_eq!((trace(&analysis).check.compared, trace(&analysis).check.mismatched), (3, 0));
    let strobed = with_file(&netlist, text, |s| s.workload.trace_clock = Some("c".into())).unwrap();
    assert_eq!((strobed.method.vectors, strobed.outputs[0].p_one), (1, 1.0));
}

#[test]
fn a_falling_clock_is_read_before_it_falls() {
    let (text, _) = run(50, |_| false);
    let rising = with_file(&read("small.v", SMALL), &text, |_| ()).unwrap();
    let inverted = text.replace("0!", "~").replace("1!", "0!").replace('~', "1!");
    let falling =
        with_file(&read("small.v", &SMALL.replace("_P_", "_N_")), inverted, |_| ()).unwrap();
    assert_eq!((trace(&falling).clock.as_deref(), falling.totals), (Some("!clk"), rising.totals));
    assert_eq!(trace(&falling).check, trace(&rising).check);
}

#[test]
fn a_scope_is_found_or_asked_for() {
    let netlist = read("small.v", SMALL);
    let (text, _) = run(20, |_| false);
    let second = "$upscope $end $scope module twin $end $var wire 1 ! clk $end $var wire 1 b a $end \
        $var wire 1 a b $end $var wire 1 q q $end $var wire 1 y y $end $upscope $end";
    let twins = text.replacen("$upscope $end", second, 1);
    let in_scope = |text: &str, scope: Option<&str>| {
        with_file(&netlist, text, |settings| settings.workload.scope = scope.map(String::from))
    };
    let error = in_scope(&twins, None).unwrap_err();
    assert_eq!(error.suggestions().next(), Some(&ionsight::Opt::Scope.with("tb/dut")));
    assert_eq!(
        in_scope(&twins, Some("tb.dut")).unwrap().totals,
        in_scope(&text, None).unwrap().totals
    );
    for scope in ["tb", "tb/dot"] {
        let error = in_scope(&text, Some(scope)).unwrap_err();
        assert!(error.cause().contains("its scopes are: tb, tb/dut"), "{error}");
    }
    let error = with_file(&read("o.bench", "INPUT(i)\nOUTPUT(o)\no = NOT(i)\n"), &text, |_| ())
        .unwrap_err();
    assert!(
        error.cause().contains("covers no source") && error.cause().contains("tb/dut"),
        "{error}"
    );
}

#[test]
fn over_cycles_a_vector_takes_the_inputs_of_the_edges_that_follow() {
    let (text, states) = run(4200, |edge| edge % 97 == 5 || edge % 97 == 8);
    let follow = |s: &mut ionsight::Settings| s.cycles = Some(ionsight::Cycles::new(3));
    let analysis = with_file(&read("small.v", SMALL), text, follow).unwrap();
    // A flip of d is stored at the first edge. It shows in the second cycle or not at all, since
    // a wrong q that leaves y alone is overwritten.
    let windows = states.windows(3).filter_map(|window| Some([window[0]?, window[1]?, window[2]?]));
    let fails =
        windows.map(|[[a, b, q], [next_a, next_b, _], _]| (a ^ ((a | q) & b)) & !next_a & next_b);
    let fails: Vec<bool> = fails.collect();
    assert_eq!(
        (analysis.method.kind, analysis.method.vectors),
        (Method::Trace, fails.len() as u64)
    );
    let t = analysis.gates.iter().find(|gate| gate.net == "t").unwrap();
    assert_eq!(t.sequential.unwrap().failure, t.observed);
    let q = states.windows(3).filter_map(|window| window[2].and(window[1]).and(window[0]));
    let expected = q.filter(|&[a, b, _]| !a & b).count() as f64 / fails.len() as f64;
    assert_eq!(analysis.registers[0].sequential.unwrap().failure, expected);
    let d = analysis.gates.iter().find(|gate| gate.net == "d").unwrap().sequential.unwrap();
    let expected = fails.iter().filter(|&&fails| fails).count() as f64 / fails.len() as f64;
    assert!(expected > 0.0 && d.failure == expected, "{} {expected}", d.failure);
}

#[test]
fn shards_of_a_trace_merge_into_the_whole() {
    let folder = tempfile::tempdir().unwrap();
    let [design, trace, first, second] = ["small.v", "small.vcd", "1.shard", "2.shard"]
        .map(|name| folder.path().join(name).display().to_string());
    std::fs::write(&design, SMALL).unwrap();
    std::fs::write(&trace, run(9000, |edge| edge % 1000 == 0).0).unwrap();
    for more in [&[][..], &["--probability", "b=0.3", "--vectors", "20000"], &["--cycles", "2"]] {
        let whole = [&["analyze", &design, "--vcd", &trace], more].concat();
        for (shard, file) in [("1/2", &first), ("2/2", &second)] {
            crate::common::succeed(&[&whole[..], &["--shard", shard, "-o", file]].concat());
        }
        assert_eq!(crate::json(&["merge", &first, &second]), crate::json(&whole), "{more:?}");
    }
}

#[test]
fn a_stored_bit_is_found_in_a_trace_under_an_alias() {
    let text = "$scope module m $end $var wire 1 ! clk $end $var wire 1 a a $end \
        $var reg 2 c count [1:0] $end $upscope $end $enddefinitions $end\n#0 0! 1a b11 c #1 1!\n";
    let analysis = with_file(&read("nested.v", NESTED), text, |_| ()).unwrap();
    assert_eq!((analysis.method.kind, observed(&analysis, "z")), (Method::Trace, 1.0));
}

#[test]
fn no_vector_spans_a_pause_that_starts_at_a_change_of_the_clock() {
    // Icarus writes the changes of the step after the unknowns of `$dumpoff`.
    let pause = "#55\n$dumpoff x! xa xb xq xy $end\n0!\n#57\n$dumpon 0a 0b 0q 0y 0! $end\n";
    let text = run(10, |_| false).0.replace("#55\n0!\n", pause);
    let follow = |s: &mut ionsight::Settings| s.cycles = Some(ionsight::Cycles::new(3));
    let analysis = with_file(&read("small.v", SMALL), text, follow).unwrap();
    assert_eq!((trace(&analysis).edges, trace(&analysis).replayed), (10, 3 + 3));
}

#[test]
fn the_gates_of_a_clock_are_struck_in_both_halves_of_a_cycle() {
    let buffered = SMALL.replace(".C(clk)", ".C(ck)").replace("  or (", "  buf (ck, clk);\n  or (");
    for edges in [5, 4099] {
        let [plain, tree] = [SMALL, &buffered].map(|text| {
            with_file(&read("small.v", text), run(edges, |_| false).0, |_| ()).unwrap()
        });
        let buffer = tree.gates.iter().find(|gate| gate.net == "ck").unwrap();
        assert_eq!((buffer.p_one, tree.method.kind), (0.5, Method::Trace));
        assert_eq!((trace(&tree).replayed, tree.method.vectors), (edges as u64, 2 * edges as u64));
        assert_eq!(observed(&tree, "t"), observed(&plain, "t"));
    }
}
