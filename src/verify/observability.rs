//! Decides by SAT whether a fault at one node can change an output or a next state.

use crate::logic::sat::{Answer, Solver};
use crate::logic::{Aig, Algebra, Edge};
use crate::netlist::NodeId;
use crate::sim::{Held, Risk};
use crate::{Monitor, Netlist};

/// The conflicts that one question may take.
const EFFORT: u64 = 100_000;

pub enum Observability {
    Never,
    /// The fault is observed with these values of the sources. The others do not matter.
    Observed(Held),
    Undecided,
}

/// Considers every state of the sources that agrees with `held`, and in which `site` is at `risk`.
pub fn observability(
    netlist: &Netlist,
    site: NodeId,
    risk: Risk,
    held: &Held,
    monitor: &Monitor,
) -> Observability {
    let free: Vec<NodeId> = netlist.sources().filter(|source| !held.contains_key(source)).collect();
    let mut aig = Aig::new(free.len());
    let golden = netlist.evaluate(&mut aig, |source| match free.binary_search(&source) {
        Ok(index) => Aig::input(index),
        Err(_) => Edge::ZERO.inverted_if(held[&source]),
    });
    let faulty = netlist.evaluate_flipped(&mut aig, &golden, site);
    let mut same = vec![Edge::ONE; 2];
    for end in netlist.data_endpoints() {
        same.push(!aig.xor(&[golden[end.index()], faulty[end.index()]]));
    }
    let exposed = match risk {
        Risk::Either => Edge::ONE,
        _ => golden[site.index()].inverted_if(risk == Risk::Zero),
    };
    let differs = !aig.and(&same);
    match Solver::stopped_by(monitor).ask(&aig, &[exposed, differs], EFFORT, &mut EFFORT.clone()) {
        Answer::Impossible => Observability::Never,
        Answer::Unknown => Observability::Undecided,
        Answer::Possible(values) => {
            let values = values.into_iter().map(|(input, value)| (free[input], value));
            Observability::Observed(values.chain(held.clone()).collect())
        }
    }
}
