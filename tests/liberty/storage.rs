//! Flip-flops, latches, banks and clock gates.

use crate::*;

#[test]
fn flip_flops_and_latches_keep_their_clocks_and_resets() {
    let cases = [
        ("ff (S, N) { clocked_on : K; next_state : D; }", "S.next(D)=0x2 S.rising(K)=0x2"),
        ("ff (S, N) { clocked_on : K'; next_state : N; }", "S.next(S)=0x1 S.falling(K)=0x2"),
        ("ff (S, N) { clocked_on : K R; next_state : !Q; }", "S.next(S)=0x1 S.rising(K,R)=0x8"),
        (
            "ff (S, N) { clocked_on : K; clocked_on_also : !K; next_state : D; preset : !P; }",
            "S.next(D)=0x2 S.rising(K)=0x2 S.set(P)=0x1",
        ),
        (
            "latch (S, N) { enable : !K; data_in : D; clear : R; }",
            "S.next(D)=0x2 S.low(K)=0x2 S.reset(R)=0x2",
        ),
        (
            "latch (S, N) { clear : R; preset : P; }",
            "S.next(S)=0x2 S.high()=0x0 S.set(P)=0x2 S.reset(R)=0x2",
        ),
    ];
    for (group, expected) in cases {
        let found = logic(&cell("K, D, P, R", &["Q=S", "QN=N"], group));
        assert_eq!(found, format!("Q(S)=0x2 QN(S)=0x1 {expected}"));
    }
    let refused = |group| logic(&cell("K, D, R", &["Q=S"], group));
    assert_has(refused("ff (S, N) { clocked_on : K; }"), &["next_state"]);
    let two_clocks = "ff (S, N) { clocked_on : K; clocked_on_also : R; next_state : D; }";
    assert_has(refused(two_clocks), &["second clock"]);
}

#[test]
fn the_library_says_whether_set_or_reset_wins() {
    for (both, expected) in [
        ("L", "S.set(P)=0x2 S.reset(R)=0x2"),
        ("H", "S.set(P)=0x2 S.reset(P,R)=0x4"),
        ("N", "S.set(P,R)=0x2 S.reset(P,R)=0x4"),
    ] {
        let group =
            format!("latch (S, N) {{ clear : R; preset : P; clear_preset_var1 : {both}; }}");
        assert_has(logic(&cell("P, R", &["Q=S"], &group)), &[expected]);
    }
}

#[test]
fn a_scan_multiplexer_masks_and_is_no_gate() {
    let group = "ff (S, N) { clocked_on : K; next_state : \"D !SE + SI SE\"; }";
    let design = top("INV g (.A(a), .Y(t)); C r (.K(b), .D(t), .SI(c), .SE(d), .QN(y));");
    let report =
        analyze(&design, &cell("K, D, SI, SE", &["Q=S", "QN=N"], group), "--probability d=0.5");
    assert_eq!(
        (&report["design"]["gates"], &report["design"]["registers"]),
        (&1.into(), &1.into())
    );
    assert_eq!(gate(&report, "t")["observability"], 0.5);
    assert_eq!(report["registers"][0]["instance"], "r");
    assert_eq!(report["seu"]["observed"], 2.0);
}

#[test]
fn banks_go_bit_by_bit() {
    let bundles = "ff_bank (S, N, 2) { clocked_on : K; next_state : D; }
        bundle (D) { members (D0, D1); direction : input; }
        bundle (Q) { members (Q0, Q1); direction : output; function : S; pin (Q1) { function : N; } }";
    assert_eq!(
        logic(&cell("K", &[], bundles)),
        "Q0(S[0])=0x2 Q1(S[1])=0x1 S[0].next(D0)=0x2 S[0].rising(K)=0x2 \
         S[1].next(D1)=0x2 S[1].rising(K)=0x2"
    );
    let buses =
        "type (two) { bit_from : 1; bit_to : 0; } latch_bank (S, N, 2) { enable : K; data_in : D; }
        bus (D) { bus_type : two; direction : input; }
        bus (Q) { bus_type : two; direction : output; function : S; }";
    let bank = cell("K", &["SO=S[1]"], buses);
    assert_has(logic(&bank), &["SO(S[1])=0x2 Q[1](S[1])=0x2 Q[0](S[0])=0x2 S[1].next(D[1])"]);
    let report = analyze(&top("C r (.K(a), .D({b, c}), .Q({y, t}), .SO(u));"), &bank, "");
    let registers = rows(&report["registers"]).map(|r| (r["weight"].as_f64(), text(&r["net"])));
    assert_eq!(registers.collect::<Vec<_>>(), [(Some(1.0), "u"), (Some(1.0), "t")]);
}

#[test]
fn a_clock_gate_is_a_latch_and_a_gate_of_the_clock_tree() {
    let by_latch =
        cell("CK, E", &["GCK=CK OPEN"], "latch (OPEN, N) { enable : !CK; data_in : E; }");
    for name in ["C", "CLKGATE"] {
        let design = top(&format!(
            "INV e (.A(a), .Y(on)); {name} g (.CK(b), .E(on), .GCK(k));
             DFFR r (.CK(k), .D(c), .RN(d), .Q(y));"
        ));
        let report = analyze(&design, &by_latch, "--weight unit");
        let clock = gate(&report, "k");
        assert_eq!([&clock["p_one"], &clock["control"], &clock["observed"]], [0.25, 1.0, 0.0]);
        assert_eq!(gate(&report, "on")["observed"], 1.0);
        assert!(gate(&report, "on")["control"].is_null());
        assert_eq!(report["design"]["registers"], 2);
        assert_eq!(report["settings"]["held"][0]["net"], "d");
    }
}

#[test]
fn a_state_table_is_one_register_or_is_refused() {
    let with = |nodes: &str, table: &str| {
        let groups = format!(
            "statetable (\"K D T\", \"{nodes}\") {{ table : \"{table}\"; }}
             pin (Q) {{ direction : output; internal_node : S; }}"
        );
        logic(&cell("K, D, T", &[], &groups))
    };
    assert_eq!(
        with("S N", "H L L : - - : L H, H H - : - - : H L, H - H : - - : H L, L - - : - - : N N"),
        "Q(S)=0x2 S.next(D,T)=0xe S.high(K)=0x2"
    );
    assert_eq!(
        with("S", "L H/L - : - : L/H, - - - : L/H : L/H"),
        "Q(S)=0x2 S.next(D)=0x1 S.low(K)=0x2"
    );
    for (table, group) in [
        ("R L/H - : - : L/H, ~R - - : - : N", "ff (S, N) { clocked_on : K; next_state : D; }"),
        (
            "- - L : - : H, F H/L - : - : L/H, - - - : - : N",
            "ff (S, N) { clocked_on : !K; next_state : !D; preset : !T; }",
        ),
        (
            "R L/H H : - : L/H, R - L : - : N, ~R - - : - : N",
            "ff (S, N) { clocked_on : K; next_state : D T + S !T; }",
        ),
        (
            "- - H : - : L, H L/H L : - : L/H, L - L : - : N",
            "latch (S, N) { enable : K; data_in : D; clear : T; }",
        ),
    ] {
        assert_eq!(with("S", table), logic(&cell("K, D, T", &["Q=S"], group)), "{table}");
    }
    for (nodes, table) in [
        ("S", "R L/H - : - : L/H, F L/H - : - : L/H, - - - : - : N"),
        ("S", "R L/H - : - : L/H, - - R : - : L, - - - : - : N"),
        ("S", "R L/H - : - : L/H, - - H : - : L, - - - : - : N"),
        ("S", "H L/H - : - : L/H"),
        ("S", "H L : - : L"),
        ("S N", "H L/H - : - - : L/H L/H, L - - : - - : N N"),
    ] {
        assert_has(with(nodes, table), &["cell `C`", "`statetable`"]);
    }
}

#[test]
fn an_input_map_makes_another_copy_of_a_state_table() {
    let shift = "statetable (\"C I\", S) { table : \"R L/H : - : L/H, ~R - : - : N\"; }
        pin (M) { direction : internal; internal_node : S; input_map : \"K D\"; }
        pin (Q) { direction : output; internal_node : S; input_map : \"K M\"; }";
    let plain = "ff (S[0]) { clocked_on : K; next_state : D; }
        ff (S[1]) { clocked_on : K; next_state : S[0]; }";
    assert_eq!(logic(&cell("K, D", &[], shift)), logic(&cell("K, D", &["Q=S[1]"], plain)));
}
