//! The search's own figures against those of the engine and of the delay model.

use super::*;
use crate::harden::tests::{read, with_job};
use crate::{Settings, Strike};

#[test]
fn what_the_search_measures_is_what_the_written_design_has() {
    let netlist = read("alu.v", include_str!("../../../netlists/alu.v"), Default::default());
    for strike in [Strike::OneToZero, Strike::ZeroToOne, Strike::Both] {
        let settings = Settings { strike: Some(strike), ..Settings::default() };
        with_job(&netlist, &settings, |job, start| {
            let weigh = |cell: &str| settings.cell_weight(&netlist, cell);
            let weigh = |cell: &str| Some(weigh(cell));
            let (network, exchange) = exchange::import(job, &start, &weigh).unwrap();
            let recipes = Recipes::new(&network, &exchange, 0);
            let vectors = settings.search_vectors(&start.netlist).unwrap();
            let mut search = Search::new(network, &recipes, Some(&vectors), 1);
            let (area, delay) = (f64::INFINITY, f32::INFINITY);
            let schedule =
                Schedule { sweeps: 10, temperatures: [0.3, 0.1], least_price: 0.01, area, delay };
            let nodes = search.run(&schedule, settings.simd_path().unwrap(), &mut || ());
            let version = job.build(exchange.export(&nodes)).unwrap();

            let (mut network, order) = (search.network, network::topological(&nodes));
            assert!((network.area * exchange.unit - version.area).abs() < 1e-3);
            assert!((network.time(&order, delay) - version.paths.longest).abs() < 1e-5);
            let total = |page| {
                network.observe(&order, &vectors, page);
                order.iter().map(|&id| f64::from(network.costs[id as usize])).sum::<f64>()
            };
            let own = (0..32).map(total).sum::<f64>() / 32.0;
            let [before, after] = [&start, &version]
                .map(|each| job.measure(&each.netlist, &settings).unwrap().totals.observed);
            assert!((own / after - 1.0).abs() < 0.005, "{strike}: {own} for {after}");
            assert!(after < 0.95 * before, "{strike}: {before} became {after}");
        });
    }
}
