//! The health of outputs, against fuzzy logic worked out in every input state.

use ionsight::ReadOptions;
use ionsight::reliability::{DoseCurve, DosedDesign, OutputHealth, Shape, Swing};

use crate::simulation::Random;

const KINDS: [&str; 6] = ["AND", "NAND", "OR", "NOR", "XOR", "NOT"];

/// A curve whose level ends at `last` at 100 rad.
fn curve(last: f64) -> DoseCurve {
    let point = |dose, level| (dose, Swing::new(level, 0.01, Shape::Normal).unwrap());
    DoseCurve::new(vec![point(0.0, 0.05), point(100.0, last)]).unwrap()
}

fn outputs(bench: &str, curves: Vec<(String, DoseCurve)>, dose: f64) -> Vec<OutputHealth> {
    let netlist = ionsight::read_str("test.bench", bench, &ReadOptions::default()).unwrap();
    DosedDesign::new(&netlist, curves).unwrap().outputs(dose, 0.5).unwrap()
}

/// Each net's least |2x − 1|. Nets 0 to 3 are inputs; a gate is its kind and its two inputs.
fn naive(gates: &[[usize; 3]], health: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut least = vec![1.0f64; 4 + gates.len()];
    for state in 0..16 {
        let mut nets: Vec<f64> = (0..4).map(|bit| f64::from(state >> bit & 1)).collect();
        for &[kind, a, b] in gates {
            let (a, b, h) = (nets[a], nets[b], health(kind));
            let xor = a.min(1.0 - b).max(b.min(1.0 - a));
            let value = [a.min(b), 1.0 - a.min(b), a.max(b), 1.0 - a.max(b), xor, 1.0 - a][kind];
            nets.push(value.clamp((1.0 - h) / 2.0, (1.0 + h) / 2.0));
        }
        least.iter_mut().zip(nets).for_each(|(least, x)| *least = least.min((2.0 * x - 1.0).abs()));
    }
    least
}

#[test]
fn random_circuits_match_fuzzy_logic_in_every_state() {
    let (mut random, mut masked) = (Random(3), 0);
    for _ in 0..300 {
        let gate = |net: usize| {
            let (kind, a) = (if net < 10 { net - 4 } else { random.below(6) }, random.below(net));
            [kind, a, if kind == 5 { a } else { (a + 1 + random.below(net - 1)) % net }]
        };
        let gates: Vec<[usize; 3]> = (4..30).map(gate).collect();
        let mut bench: String = (0..4).map(|net| format!("INPUT(n{net})\n")).collect();
        for (net, &[kind, a, b]) in (4..).zip(&gates) {
            let pins = if kind == 5 { format!("n{a}") } else { format!("n{a}, n{b}") };
            bench += &format!("OUTPUT(n{net})\nn{net} = {}({pins})\n", KINDS[kind]);
        }
        let curves =
            KINDS.map(|kind| (format!("{kind}*"), curve(0.1 + random.below(1000) as f64 / 3000.0)));
        let health = |kind: usize, dose| curves[kind].1.at(dose).unwrap().fuzzy_probability();
        let at = |dose| naive(&gates, |kind| health(kind, dose));
        let mut weakest = vec![1.0f64; 4];
        gates.iter().for_each(|&[kind, a, b]| {
            weakest.push(health(kind, 60.0).min(weakest[a]).min(weakest[b]))
        });
        let (expected, found) = (at(60.0), outputs(&bench, curves.to_vec(), 60.0));
        assert!(found.is_sorted_by_key(|output| output.failure_dose_rad.unwrap_or(1e9)));
        for output in found {
            let net: usize = output.name[1..].parse().unwrap();
            assert!(
                output.is_exact && (output.health - expected[net]).abs() < 1e-12,
                "{bench}{output:?}"
            );
            masked += usize::from(output.health > weakest[net]);
            let dose = output.failure_dose_rad;
            assert!(at(dose.map_or(100.0, |dose| dose - 1e-6))[net] > 0.5);
            assert!(dose.is_none_or(|dose| at(dose)[net] < 0.5 + 1e-12));
        }
    }
    assert!(masked > 10, "only {masked} outputs are healthier than the weakest gate in their cone");
}

#[test]
fn a_weak_gate_counts_even_if_one_state_in_a_trillion_shows_it() {
    let names: Vec<String> = (0..40).map(|bit| format!("i{bit}")).collect();
    let inputs: String = names.iter().map(|name| format!("INPUT({name})\n")).collect();
    let all = names.join(", ");
    let bench = format!(
        "{inputs}OUTPUT(rare)\nOUTPUT(never)\nweak = XOR(i0, i1)\nrare = AND(weak, {all})\n\
         none = NOR({all})\nnever = AND(rare, none)\nq = DFF(rare)\n"
    );
    let found =
        outputs(&bench, vec![("XOR*".into(), curve(0.45)), ("*".into(), curve(0.1))], 100.0);
    let row = |o: &OutputHealth| {
        format!("{} {} {:.3} {:?} {}", o.kind, o.name, o.health, o.limited_by, o.is_exact)
    };
    let expected = [
        "register q 0.100 Some(0) true",
        "output rare 0.100 Some(0) true",
        "output never 0.800 Some(1) true",
    ];
    assert_eq!(found.iter().map(row).collect::<Vec<_>>(), expected);
}
