//! Compares the search's own figures with those of the analysis and of static timing.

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

            let (mut network, order) = (search.network, network::topological(&nodes));
            assert!((network.area * translation.unit - candidate.area).abs() < 1e-3);
            assert!((network.time(&order, delay) - candidate.timing.longest).abs() < 1e-5);
            let total = |page| {
                network.observe(&order, &vectors, page);
                order.iter().map(|&id| f64::from(network.costs[id as usize])).sum::<f64>()
            };
            let own = (0..32).map(total).sum::<f64>() / 32.0;
            let [before, after] = [&start, &candidate]
                .map(|each| crate::analyze(&each.netlist, &settings).unwrap().totals.observed);
            assert!((own / after - 1.0).abs() < 0.005, "{strike}: {own} for {after}");
            assert!(after < 0.95 * before, "{strike}: {before} became {after}");
        });
    }
}
