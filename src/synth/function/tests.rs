//! Takes functions from each source through their forms and back into a design, with a proof.

use super::*;
use crate::logic::Primitive;
use crate::netlist::Direction;
use crate::verification::Outcome;
use crate::verify::equivalence::verify;
use crate::verify::prove_equivalent;

fn from_file(name: &str, text: &str, options: &ReadOptions) -> Result<Specification> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, text).unwrap();
    Specification::read(&[path], options)
}

fn pla(text: &str) -> Specification {
    from_file("table.pla", text, &ReadOptions::default()).unwrap()
}

/// One gate for each inverted input, product and sum that needs one.
fn two_level(cover: &Cover) -> Logic {
    let mut logic = Logic::default();
    let mut known = std::collections::HashMap::new();
    let mut gate = |primitive: Primitive, operands: Vec<Signal>| match operands[..] {
        [] => Signal::Constant(primitive == Primitive::And),
        [only] if !primitive.is_unary() => only,
        _ => *known
            .entry((primitive, operands.clone()))
            .or_insert_with(|| logic.add(primitive, operands)),
    };
    let mut outputs = Vec::new();
    for sum in cover.sums() {
        let mut terms = Vec::new();
        for product in sum {
            let literals = product.literals().map(|(input, value)| {
                let input = Signal::Input(input);
                if value { input } else { gate(Primitive::Not, vec![input]) }
            });
            let literals = literals.collect();
            terms.push(gate(Primitive::And, literals));
        }
        outputs.push(gate(Primitive::Or, terms));
    }
    Logic { outputs, ..logic }
}

fn is_proved(function: &Specification, logic: &Logic) -> bool {
    let pair = [function.reference(), &function.embed(logic)];
    let proof = prove_equivalent(pair, [function.dont_care(), None], &Default::default()).unwrap();
    assert!(proof.notes.iter().all(|note| note.contains("black boxes")), "{:?}", proof.notes);
    proof.outcome == Outcome::Proved
}

/// The products of the perfect, given and minimal forms, once they and the complement are proved.
fn products(function: &Specification) -> [usize; 3] {
    let mut logic =
        two_level(&function.minimal_with(&vec![true; function.outputs().len()]).unwrap());
    assert!(!is_proved(function, &logic));
    logic.outputs =
        logic.outputs.clone().into_iter().map(|s| logic.add(Primitive::Not, vec![s])).collect();
    assert!(is_proved(function, &logic));
    Form::ALL.map(|form| {
        let cover = function.form(form).unwrap();
        assert!(is_proved(function, &two_level(&cover)), "{form:?}");
        cover.cubes().len()
    })
}

fn net_names(function: &Specification) -> Vec<String> {
    let netlist = function.embed(&two_level(&function.form(Form::Minimal).unwrap()));
    netlist.nodes().map(|node| netlist.net_name(node).to_owned()).collect()
}

fn expression(text: &str) -> Specification {
    Specification::from_expression(text).unwrap()
}

#[test]
fn the_type_of_a_table_decides_its_dont_cares() {
    let rows = "111 1\n100 1\n110 -\n101 -\n000 0\n.e\n";
    let literals = |kind: &str| {
        let function = pla(&format!(".i 3\n.o 1\n.type {kind}\n{rows}"));
        assert_eq!(function.dont_care().is_some(), kind != "f");
        (products(&function), function.form(Form::Minimal).unwrap().literals())
    };
    assert_eq!(literals("f"), ([2, 2, 2], 6));
    for kind in ["fd", "fr", "fdr"] {
        assert_eq!(literals(kind), ([2, 2, 1], 1), "{kind}");
    }
    // What neither set lists is open in one type, and 0 in the other.
    assert_eq!(products(&pla(".i 2\n.o 1\n.type fr\n11 1\n10 0\n00 1\n.e\n")), [2, 2, 2]);
    assert_eq!(products(&pla(".i 3\n.o 1\n.type fr\n111 1\n100 1\n001 0\n.e\n")), [2, 2, 1]);
}

#[test]
fn a_state_that_is_on_and_open_is_free_but_the_covers_keep_it_on() {
    let function = pla(".i 2\n.o 1\n11 1\n1- -\n.e\n");
    assert_eq!(products(&function), [1, 1, 1]);
    let constant = |value| Logic { gates: vec![], outputs: vec![Signal::Constant(value)] };
    assert!(is_proved(&function, &constant(false)) && !is_proved(&function, &constant(true)));
}

#[test]
fn a_state_that_is_on_and_off_is_refused() {
    let text = ".i 2\n.o 2\n.ob f g\n.type fr\n1- 01\n-1 00\n.e\n";
    let error = from_file("clash.pla", text, &ReadOptions::default()).unwrap_err();
    assert_eq!(error.cause(), "output `g` is both 1 and 0 in some input state");
    assert_eq!(error.location().unwrap().line, 5);
}

#[test]
fn outputs_need_no_gates_and_inputs_no_use() {
    let function = pla(".i 3\n.o 5\n--- 10000\n1-- 00110\n-0- 00001\n.e\n");
    assert_eq!(products(&function), [8, 3, 3]);
    assert_eq!(net_names(&function), ["x0", "x1", "x2", "z4", "z0", "z1"]);
    for (text, counts) in
        [("0", [0; 3]), ("1", [1; 3]), ("a", [1; 3]), ("!a", [1; 3]), ("a | !a", [2, 2, 1])]
    {
        assert_eq!(products(&expression(text)), counts, "{text}");
    }
}

#[test]
fn operators_bind_as_in_c() {
    let same = |a: &str, b: &str| {
        let [a, b] = [a, b].map(expression);
        verify(a.reference(), b.reference(), &Default::default()).unwrap().outcome
            == Outcome::Proved
    };
    assert!(same("a | b ^ c & !d", "a | (b ^ (c & (!d)))"));
    assert!(!same("a | b ^ c & !d", "((a | b) ^ c) & !d"));
    assert!(same("a*b' + (c + ~~d)'", "a && !b || !c & !d"));
    assert!(same("y = a & 1 | b & 0 | b;", "a | b"));
}

#[test]
fn an_expression_keeps_its_terms_and_its_names() {
    let function = expression("s = b ^ a[0]; y & s | y & s & b | b");
    assert_eq!(function.inputs(), ["b", "a[0]", "y"]);
    assert_eq!(function.outputs(), ["s", "y0"]);
    assert_eq!(products(&function), [6, 5, 4]);
    assert_eq!(products(&expression("a | a & b")), [2, 2, 1]);
    assert_eq!(expression("a; b").outputs(), ["y0", "y1"]);
    assert_eq!(
        net_names(&expression("!a & a_n | and1")),
        ["a", "a_n", "and1", "a_n_", "and1_", "y"]
    );
}

#[test]
fn a_malformed_expression_is_marked_at_its_fault() {
    let deep = "(".repeat(100_000);
    for (text, column, cause) in [
        ("", 1, "expected a name, 0, 1 or `(`, but the expression ends"),
        ("a & | b", 5, "expected a name, 0, 1 or `(`, but found `|`"),
        ("a & 10", 5, "expected a name, 0, 1 or `(`, but found `10`"),
        ("a bc", 3, "expected an operator, but found `bc`"),
        ("é ∧ b", 3, "expected an operator, but found `∧`"),
        ("a == b", 3, "expected an operator, but found `=`"),
        ("(a b)", 4, "expected an operator or `)`, but found `b`"),
        ("a & (b | c", 5, "this `(` is never closed"),
        ("a)", 2, "this `)` closes nothing"),
        ("f = a; f = b", 8, "`f` is defined twice"),
        ("f = f & a", 1, "`f` is both an input and an output"),
        (&deep, 257, "brackets exceed the limit on nesting depth, 256"),
    ] {
        let error = Specification::from_expression(text).unwrap_err();
        assert_eq!((error.cause(), error.location().unwrap().column), (cause, column));
        assert!(error.to_string().contains('^'), "{error}");
    }
}

#[test]
fn the_first_input_is_the_lowest_bit_of_a_truth_table() {
    for (hex, text) in
        [("2", "x0 & !x1"), ("0xCA", "x2 & x1 | !x2 & x0"), ("0001", "!(x0|x1|x2|x3)")]
    {
        let [table, typed] = [Specification::from_truth_table(hex).unwrap(), expression(text)];
        let proof = verify(table.reference(), typed.reference(), &Default::default()).unwrap();
        assert_eq!(proof.outcome, Outcome::Proved, "{hex}");
    }
    let counts = |hex| products(&Specification::from_truth_table(hex).unwrap());
    assert_eq!([counts("e8"), counts("0"), counts("ff")], [[4, 4, 3], [0; 3], [8, 8, 1]]);
    let refusal = |hex| Specification::from_truth_table(hex).unwrap_err();
    assert_eq!(refusal("abc").cause(), "the truth table has 3 digits, which is not a power of two");
    assert_eq!(refusal("0x").cause(), "the truth table has no digits");
    assert_eq!(refusal("0xeg").location().unwrap().column, 4);
}

#[test]
fn a_form_that_is_too_large_tells_its_size() {
    let names: Vec<String> = (0..40).map(|input| format!("a{input}")).collect();
    let function = expression(&names.join("|"));
    let states = 2f64.powi(40) - 1.0;
    let size =
        TooLarge { form: Form::Sdnf, products: states, literals: 40.0 * states, exact: true };
    assert_eq!(function.form(Form::Sdnf), Err(size));
    assert_eq!(function.form(Form::Minimal).unwrap().cubes().len(), 40);
    let error = Specification::from_expression(&format!("odd = {}", names.join("^"))).unwrap_err();
    assert!(error.cause().starts_with("`odd`, of 40 inputs"), "{error}");
    assert!(error.cause().contains("549755813888 products"), "{error}");
}

#[test]
fn the_minterms_of_a_netlist_have_only_their_own_inputs() {
    let text = "INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(f)\nOUTPUT(g)\nOUTPUT(h)\nOUTPUT(a)\n\
                f = OR(a, b)\ng = XOR(a, b)\nh = NOT(c)\n";
    let function = from_file("own.bench", text, &ReadOptions::default()).unwrap();
    assert_eq!(function.form(Form::Sdnf).unwrap().literals(), 3 * 2 + 1 + 1);
    assert_eq!(products(&function), [5, 5, 4]);
}

#[test]
fn ports_and_registers_stay() {
    let text = r"module top (input ck, input [1:0] a, input r, output [2:1] y, output q, output k);
        assign y[2] = a[1] & q, y[1] = y[2], k = 1'b1;
        xor (d, a[0], q);
        nor (e, a[0], a[1]);
        not (rn, r);
        \$_DFFE_PN0P_ held (.C(ck), .D(d), .E(e), .R(rn), .Q(q));
        endmodule";
    let function = from_file("top.v", text, &ReadOptions::default()).unwrap();
    let mut outputs = function.outputs().to_vec();
    outputs.sort();
    assert_eq!(outputs, ["d", "e", "k", "q", "rn", "y[2]"]);
    products(&function);
    let built = function.embed(&two_level(&function.form(Form::Minimal).unwrap()));
    let names: Vec<_> = built.port_bits(Direction::Output).map(|(name, _)| name).collect();
    assert_eq!(names, ["y[2]", "y[1]", "q", "k"]);
    assert_eq!(built.instance_path(built.registers[0].state).as_deref(), Some("held"));
    assert!(built.gates().all(|gate| gate != built.registers[0].next));
}

#[test]
fn sinks_keep_their_names_whatever_drives_them() {
    let text = "module top (input a, b, output y);
        and (p, a, b);
        and (same, b, a);
        buf (wire_only, a);
        nand (ring, ring, a);
        analog m (.i(p), .j(same), .k(wire_only), .l(1'b0), .o(o));
        xor (y, o, ring);
        endmodule";
    let options = ReadOptions {
        cut: vec!["ring".into()],
        black_boxes: vec!["analog".into()],
        ..Default::default()
    };
    let function = from_file("top.v", text, &options).unwrap();
    products(&function);
    let built = function.embed(&two_level(&function.form(Form::Minimal).unwrap()));
    let names = |n: &Netlist| n.sinks.iter().map(|&s| n.net_name(s).to_owned()).collect::<Vec<_>>();
    assert_eq!(names(&built), names(function.reference()));
}

#[test]
fn library_registers_and_black_boxes_stay_instances() {
    use crate::write::Format;
    use crate::write::mapped_tests::{design, instances, read};
    use crate::write::tests::round_trip;
    for seed in 0..150 {
        let (text, options) = design(seed);
        let function = match Specification::from_netlist(read(&text, options)) {
            Err(error) if error.cause().contains("tri-state net") => continue,
            function => function.unwrap(),
        };
        let cover = function.form(Form::Minimal).unwrap();
        let logic = two_level(&cover);
        assert!(is_proved(&function, &logic), "{text}");
        let built = function.embed(&logic);
        for format in [Format::Verilog, Format::Blif] {
            if crate::write::render(&built, format)
                .is_err_and(|e| e.cause().contains("second output"))
            {
                continue;
            }
            let (written, again) = round_trip(&built, format);
            let both = format!("seed {seed}\n{text}\n{}", written.text);
            let kept = |netlist| {
                let mut all = instances(netlist);
                all.retain(|_, cell| ["DFFR", "RAM", "box"].contains(cell));
                all
            };
            assert_eq!(kept(function.reference()), kept(&again), "{both}");
        }
    }
}
