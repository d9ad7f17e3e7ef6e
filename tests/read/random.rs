//! Random hierarchies, in random order, compute what evaluating them by recursion computes.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::report;

/// Each step of a model reads three earlier nets and drives one more.
#[derive(Clone, Debug)]
struct Step {
    kind: Kind,
    operands: [Index; 3],
    /// Where in its model the step is written.
    place: u8,
}

#[derive(Clone, Debug)]
enum Kind {
    Table(u8),
    Alias,
    /// An instance of an earlier model; an alias in the first.
    Instance(Index),
}

/// The value of the last net of the last model, whose inputs are the bits of `state`.
fn evaluate(models: &[Vec<Step>], state: usize) -> usize {
    let (model, earlier) = models.split_last().unwrap();
    let mut nets = vec![state & 1, state >> 1 & 1, state >> 2];
    for step in model {
        let [a, b, c] = step.operands.map(|operand| *operand.get(&nets));
        let state = a | b << 1 | c << 2;
        nets.push(match step.kind {
            Kind::Table(bits) => usize::from(bits >> state & 1),
            Kind::Instance(which) if !earlier.is_empty() => {
                evaluate(&earlier[..=which.index(earlier.len())], state)
            }
            _ => a,
        });
    }
    nets[nets.len() - 1]
}

fn blif(number: usize, model: &[Step]) -> String {
    let statement = |(net, step): (usize, &Step)| {
        let [a, b, c] = step.operands.map(|operand| operand.index(net));
        let text = match step.kind {
            Kind::Table(bits) => {
                let states = (0..8).filter(|state| bits >> state & 1 == 1);
                let rows: String = states.map(|state| format!("{state:03b} 1\n")).collect();
                format!(".names n{c} n{b} n{a} n{net}\n{rows}")
            }
            Kind::Instance(which) if number > 0 => {
                format!(".subckt m{} n1=n{b} y=n{net} n0=n{a} n2=n{c}\n", which.index(number))
            }
            _ => format!(".conn n{a} n{net}\n"),
        };
        (step.place, text)
    };
    let mut statements: Vec<_> = (3..).zip(model).map(statement).collect();
    statements.sort();
    let body: String = statements.into_iter().map(|(_, text)| text).collect();
    let last = model.len() + 2;
    format!(".model m{number}\n.inputs n0 n1 n2\n.outputs y\n.conn n{last} y\n{body}.end\n")
}

fn step() -> impl Strategy<Value = Step> {
    let kind = prop_oneof![
        2 => any::<u8>().prop_map(Kind::Table),
        1 => Just(Kind::Alias),
        2 => any::<Index>().prop_map(Kind::Instance),
    ];
    (kind, any::<([Index; 3], u8)>()).prop_map(|(kind, (operands, place))| Step {
        kind,
        operands,
        place,
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn flattening_keeps_the_function(
        models in prop::collection::vec(prop::collection::vec(step(), 1..7), 1..5),
    ) {
        // One instance for each input state makes the outputs the truth table.
        let mut text = ".model top\n.names k0\n.names k1\n1\n".to_owned();
        for state in 0..8 {
            let (top, a, b, c) = (models.len() - 1, state & 1, state >> 1 & 1, state >> 2);
            text += &format!(".outputs y{state}\n.subckt m{top} n0=k{a} n1=k{b} n2=k{c} y=y{state}\n");
        }
        text += ".end\n";
        text.extend(models.iter().enumerate().map(|(number, model)| blif(number, model)));
        let expected: Vec<f64> = (0..8).map(|state| evaluate(&models, state) as f64).collect();
        prop_assert_eq!(report("m.blif", &text, "").outputs(), expected);
    }
}
