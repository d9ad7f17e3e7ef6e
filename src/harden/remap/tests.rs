//! Compares the search's own figures with those of the analysis and of static timing, and tries the
//! rules that slices share.

use super::evaluate::DelayPenalty;
use super::moves::{Mover, Terms};
use super::network::{Id, LogicNetwork, topological};
use super::partition::readers_from_outside;
use super::rng::Rng;
use super::slice::Slice;
use super::*;
use crate::harden::tests::{read, with_context};
use crate::{Settings, Strike};

#[test]
fn what_the_search_measures_is_what_the_written_design_has() {
    let netlist = read("alu.v", include_str!("../../../netlists/alu.v"), Default::default());
    for strike in [Strike::OneToZero, Strike::ZeroToOne, Strike::Both] {
        let settings = Settings { strike: Some(strike), ..Settings::default() };
        with_context(&netlist, &settings, |context, start| {
            let weigh = |cell: &str| settings.cell_weight(&netlist, cell);
            let weigh = |cell: &str| Some(weigh(cell));
            let (network, translation) = translate::import(context, &start, &weigh).unwrap();
            let recipes = Recipes::new(&network, &translation, 0);
            let vectors = settings.search_vectors(&start.netlist).unwrap();
            let mut search = Annealer::new(network, &recipes, Some(&vectors), 1);
            let (area, delay) = (f64::INFINITY, f32::INFINITY);
            let schedule =
                Schedule { sweeps: 10, temperatures: [0.3, 0.1], least_price: 0.01, area, delay };
            let nodes =
                search.run(&schedule, settings.simd_path().unwrap(), &mut |_| Ok(())).unwrap();
            let candidate = context.build(translation.export(&nodes)).unwrap();

            let (mut network, order) = (search.network, topological(&nodes));
            assert!((network.area * translation.unit - candidate.area).abs() < 1e-3);
            assert!((network.time(&order, delay) - candidate.timing.longest).abs() < 1e-5);
            let total = |page| {
                network.observe(&order, &vectors, page);
                order.iter().map(|&id| f64::from(network.costs[id as usize])).sum::<f64>()
            };
            let own = (0..64).map(total).sum::<f64>() / 64.0;
            let [before, after] = [&start, &candidate]
                .map(|each| crate::analyze(&each.netlist, &settings).unwrap().totals.observed);
            assert!((own / after - 1.0).abs() < 0.005, "{strike}: {own} for {after}");
            assert!(after < 0.95 * before, "{strike}: {before} became {after}");
        });
    }
}

/// Stages in which a gate reaches its reader both directly and through a long chain of XORs. All
/// read the same few inputs.
fn stages(count: usize) -> String {
    let mut text = String::from(
        "module top (input [3:0] x, input n0, output y);
",
    );
    for at in 0..count {
        let [a, b] = [at % 4, (at + 1) % 4].map(|bit| format!("x[{bit}]"));
        text += &format!(
            "NAND2 f{at} (.A(n{at}), .B({a}), .Y(c{at}_0));
"
        );
        for (from, to) in (0..5).zip(1..) {
            text += &format!(
                "XOR2 x{at}_{to} (.A(c{at}_{from}), .B({b}), .Y(c{at}_{to}));
"
            );
        }
        text += &format!(
            "NAND3 r{at} (.A(c{at}_0), .B(c{at}_5), .C({b}), .Y(n{}));
",
            at + 1
        );
    }
    text + &format!(
        "assign y = n{count};
endmodule
"
    )
}

/// One hot sweep over two slices, between which the chains run.
fn sweep_around(chains: &[Id], network: &mut LogicNetwork, recipes: &Recipes, seed: u64) {
    let mut gates = topological(&network.nodes);
    gates.retain(|id| network.node(*id).is_movable && !chains.contains(id));
    let regions: Vec<_> = gates.chunks(gates.len().div_ceil(2)).map(<[Id]>::to_vec).collect();
    let sharing = readers_from_outside(network, &regions);
    let penalty = DelayPenalty { price: 0.0, softness: 1.0 };
    let terms = Terms { has_vectors: false, temperature: 2.0, price: 1.0, penalty };
    let mut slices: Vec<_> = regions.iter().map(|own| Slice::cut(network, own, &sharing)).collect();
    for slice in &mut slices {
        Mover::new(&mut slice.network, recipes, terms, Rng::new(seed)).sweep(1);
    }
    Slice::join(slices, network);
}

#[test]
fn slices_close_no_loop_and_overload_no_driver() {
    let netlist = read("top.v", &stages(12), Default::default());
    with_context(&netlist, &Settings::default(), |context, start| {
        let (mut network, translation) =
            translate::import(context, &start, &|_| Some(1.0)).unwrap();
        let most = 8.0 * network.kinds[1].loads[0];
        std::sync::Arc::make_mut(&mut network.kinds).iter_mut().for_each(|it| it.most_load = most);
        let recipes = Recipes::new(&network, &translation, 0);
        network.time(&topological(&network.nodes), 1e3);
        let mut chains = topological(&network.nodes);
        chains.retain(|&id| {
            network.node(id).is_movable && translation.gate(network.node(id).kind).name == "XOR2"
        });
        for seed in 0..60 {
            let before: Vec<f32> = network.times.iter().map(|it| it.load.max(most)).collect();
            sweep_around(&chains, &mut network, &recipes, seed);
            let (order, mut is_met) =
                (topological(&network.nodes), vec![false; network.nodes.len()]);
            network.time(&order, 1e3);
            for id in order.into_iter().map(|id| id as usize) {
                assert!(network.nodes[id].fanins().iter().all(|&it| is_met[it as usize]), "a loop");
                let (load, limit) = (network.times[id].load, before.get(id).unwrap_or(&most));
                assert!(load <= 1.0001 * limit, "a load of {load} for {limit}");
                is_met[id] = true;
            }
        }
        let candidate = context.build(translation.export(&network.nodes)).unwrap();
        assert_ne!(candidate.area, start.area, "the search was too cold to tell");
        crate::harden::prove(&netlist, &candidate.netlist, &Default::default()).unwrap();
    });
}
