//! TMR as other tools write it, and the causes and witnesses of its points. `tests/cases/tmr` has more.

use serde_json::{Value, json};

use crate::{COUNTER, Folder, KIT, number};

const CASES: &str = "tests/cases/tmr";

fn nets(report: &Value) -> Vec<&str> {
    report["points"].as_array().unwrap().iter().map(|it| it["net"].as_str().unwrap()).collect()
}

#[test]
fn ports_are_taken_as_copies_and_can_be_named_or_denied() {
    let (folder, design) =
        (Folder::new(), format!("{CASES}/triplicated_clock_and_input_ports/abc.v"));
    let report = folder.checked(&design);
    assert_eq!(report["port_copies"], json!([["clkA", "clkB", "clkC"], ["inA", "inB", "inC"]]));
    assert_eq!(nets(&report), ["y"]);
    assert!(nets(&folder.checked(&format!("{design} --not-copies inB"))).contains(&"qA"));

    folder.write("odd.v", &std::fs::read_to_string(design).unwrap().replace("inB", "other"));
    assert!(nets(&folder.checked("@/odd.v")).contains(&"qA"));
    assert_eq!(nets(&folder.checked("@/odd.v --copies inA,other,inC")), ["y"]);
    assert!(folder.refusal("check @/odd.v --copies inA,other,y").contains("differ in direction"));
}

#[test]
fn the_three_phases_of_a_motor_are_no_copies() {
    let folder = Folder::new();
    let phase = |it| {
        format!(
            "wire next{it} = duty{it} & on; always @(posedge clk) begin pwm{it} <= next{it}; keep{it} <= enable; end\n"
        )
    };
    let design = format!(
        "module m (input clk, enable, dutyA, dutyB, dutyC, output reg pwmA, pwmB, pwmC); reg keepA, keepB, keepC;
         wire on = keepA & keepB | keepB & keepC | keepA & keepC; {} endmodule",
        ["A", "B", "C"].map(phase).concat()
    );
    folder.write("m.v", &design);
    let report = folder.checked("@/m.v");
    assert_eq!(report["port_copies"], json!([]));
    assert!(nets(&report).contains(&"pwmA") && !nets(&report).contains(&"keepA"), "{report}");
}

#[test]
fn copies_count_if_they_lead_to_a_voter_through_logic_and_other_registers() {
    let folder = Folder::new();
    let copy = |it| format!("s{it} = DFF(d)\nt{it} = DFF(s{it})\nx{it} = XOR(t{it}, e)\n");
    let voter = "p = AND(xa, xb)\nq = OR(xa, xb)\nr = AND(q, xc)\ny = OR(p, r)\n";
    let design = format!("INPUT(d)\nINPUT(e)\nOUTPUT(y)\n{}", ["a", "b", "c"].map(copy).concat());
    folder.write("voted.bench", &(design.clone() + voter));
    folder.write("summed.bench", &(design + "y = XOR(xa, xb, xc)\n"));
    assert_eq!(nets(&folder.checked("@/voted.bench --cycles 3")), ["p", "r", "y"]);
    assert_eq!(folder.checked("@/summed.bench")["notes"], json!([]));
}

#[test]
fn an_inverted_copy_is_one_source_to_every_method() {
    let folder = Folder::new();
    let line = |method| {
        format!(
            "analyze {CASES}/one_copy_is_stored_inverted/design.v --strike both --method {method}"
        )
    };
    let [exact, symbolic] = ["exhaustive", "symbolic"].map(|method| folder.json(&line(method)));
    assert_eq!(
        [&symbolic["totals"], &symbolic["seu"]],
        [&exact["totals"], &json!({"observed": 0.0})]
    );
}

#[test]
fn a_flag_that_stays_set_is_no_error_if_it_is_an_alarm() {
    let folder = Folder::new();
    let design =
        std::fs::read_to_string(format!("{CASES}/voter_error_flag_is_no_failure/design.v"))
            .unwrap();
    let sticky = "reg seen; wire now = seen | ab | ac; always @(posedge clk) seen <= now; assign error = seen;";
    folder.write("m.v", &design.replace("or g_error(error, ab, ac);", sticky));
    assert_eq!(nets(&folder.checked("@/m.v --alarm error")), ["y", "clk"]);
    let totals = &folder.json("analyze @/m.v --alarm error --cycles 3")["sequential"]["registers"];
    assert_eq!(number(&totals["failure"]) + number(&totals["latent"]), 0.0);
    assert!(folder.refusal("check @/m.v --alarm eror").contains("did you mean `error`?"));
}

#[test]
fn each_point_has_its_cause_and_a_witness_that_explain_replays() {
    let folder = Folder::new();
    let ones = Vec::from_iter((0..40).map(|at| format!("i{at}")));
    let inputs: String = ones.iter().map(|name| format!("INPUT({name})\n")).collect();
    folder.write(
        "rare.bench",
        &format!("{inputs}OUTPUT(y)\ng = NOT(q)\nq = DFF(i0)\ny = AND(g, {})\n", ones.join(", ")),
    );
    let (shared, counter) =
        (format!("{CASES}/triplicated_output_ports/broken.v"), format!("{COUNTER} {KIT}"));
    let twice = format!("{CASES}/users_own_copies_are_not_independent/broken.v");
    for (design, net, cause) in [
        ("@/rare.bench", "g", "unvoted"),
        (&shared, "voteA", "unvoted"),
        (&twice, "nextB", "shared"),
        (&counter, "next[0]", "unprotected"),
    ] {
        let report = folder.checked(design);
        folder.write("check.json", &report.to_string());
        for point in
            report["points"].as_array().unwrap().iter().filter(|it| it["effect"] != "control")
        {
            let name = point["net"].as_str().unwrap();
            assert!(name != net || point["cause"] == cause, "{point}");
            let explained = folder
                .json(&format!("explain {name} {design} --witness @/check.json --vectors 64"));
            let is_failure = explained["verdict"] == "failure";
            assert!(
                is_failure || explained["verdict"] == "latent" && point["effect"] == "state",
                "{name}"
            );
            assert_eq!(explained["warnings"], json!([]));
        }
        assert!(nets(&report).contains(&net));
    }
    assert!(
        folder
            .refusal(&format!("explain ck {counter} --witness @/check.json"))
            .contains("whose effect is `control`")
    );
}

#[test]
fn a_stored_check_is_replayed() {
    let line = "explain ab tests/harden/voted.v --liberty tests/harden/kit.lib --witness tests/stored/check-1.json";
    assert_eq!(Folder::new().json(line)["witness"]["wrong"][0]["name"], "y");
}

#[test]
fn many_points_read_as_a_few_groups() {
    let (_, text, _) = Folder::new().outcome("check netlists/tiny_cpu.v");
    insta::assert_snapshot!("grouped_check", text);
}

const VOTER: &str = "reg a, b, c; always @(posedge clk) begin a <= da; b <= db; c <= dc; end
    assign y = a & b | b & c | c & a;";

#[test]
fn the_outputs_of_a_decoder_are_no_copies() {
    let folder = Folder::new();
    folder.write("m.v", &format!(
        "module m (input clk, d, e, input [19:0] at, output y, selA, selB, selC); wire da = d, db = d, dc = d; {VOTER}
         reg on; always @(posedge clk) on <= e;
         assign selA = on & at == 20'h1234, selB = on & at == 20'h5678, selC = on & at == 20'h9abc; endmodule"
    ));
    let report = folder.checked("@/m.v");
    assert!(report["port_copies"] == json!([]) && nets(&report).contains(&"on"), "{report}");
}

#[test]
fn every_bit_that_is_read_has_to_bear_out_that_inputs_are_copies() {
    let folder = Folder::new();
    for (z, triples) in [("!q", 1), ("q & (inA[1] ^ inB[1])", 0), ("q ^ a ^ b ^ c", 0)] {
        folder.write("m.v", &format!(
            "module m (input clk, input [1:0] inA, inB, inC, output y, z); wire da = inA[0], db = inB[0], dc = inC[0];
             {VOTER} reg q; always @(posedge clk) q <= y; assign z = {z}; endmodule"
        ));
        let report = folder.checked("@/m.v");
        assert_eq!(report["port_copies"].as_array().unwrap().len(), triples, "{z}");
        assert!(nets(&report).contains(&"q"), "{z}");
    }
}

#[test]
fn a_value_that_settles_right_is_safe_as_data_but_not_at_a_reset() {
    let folder = Folder::new();
    let pulse = "not (low, a); and (gated, s, a); and (pulse, gated, low);";
    let data = format!(
        "module m (input a, b, c, output y); not (s, c); {pulse} or (y, pulse, b); endmodule"
    );
    folder.write("data.v", &data);
    let report = folder.checked("@/data.v --effort 0");
    assert!(!nets(&report).contains(&"s") && nets(&report).contains(&"gated"), "{report}");

    // While `a` rises, an upset of `s` lets a pulse through to the reset.
    let reset = format!(
        "module m (input clk, a, d, e, output y); reg s, q0, q1, q2; always @(posedge clk) s <= e; {pulse}
         {} assign y = q0 & q1 | q1 & q2 | q0 & q2; endmodule",
        ["q0", "q1", "q2"]
            .map(|q| format!("always @(posedge clk or posedge pulse) if (pulse) {q} <= 0; else {q} <= d;\n"))
            .concat()
    );
    let folded =
        reset.replace("(gated, s, a)", "(gated, low, a)").replace("gated, low);", "gated, s);");
    for text in [reset, folded] {
        folder.write("reset.v", &text);
        assert!(nets(&folder.checked("@/reset.v")).contains(&"s"), "{text}");
    }
}
