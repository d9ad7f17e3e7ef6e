//! Decides whether the flip of one node can change an output or a next state.

use super::aig::{Aig, Edge};
use super::solver::{Answer, Solver};
use crate::logic::Algebra;
use crate::netlist::{Netlist, NodeId};
use crate::sim::{Held, Risk};

/// The conflicts that one question may take.
const EFFORT: u64 = 100_000;

pub enum Flip {
    Never,
    /// It does with these values of the sources. The others do not matter.
    Seen(Held),
    Undecided,
}

/// Over every state of the sources that agrees with `held`, and in which `site` is at `risk`.
pub fn flip(netlist: &Netlist, site: NodeId, risk: Risk, held: &Held) -> Flip {
    let free: Vec<NodeId> = netlist.sources().filter(|source| !held.contains_key(source)).collect();
    let mut aig = Aig::new(free.len());
    let good = netlist.evaluate(&mut aig, |source| match free.binary_search(&source) {
        Ok(index) => Aig::input(index),
        Err(_) => Edge::ZERO.inverted_if(held[&source]),
    });
    let bad = netlist.evaluate_flipped(&mut aig, &good, site);
    let mut same = vec![Edge::ONE; 2];
    for end in netlist.data_endpoints() {
        same.push(!aig.xor(&[good[end.index()], bad[end.index()]]));
    }
    let exposed = match risk {
        Risk::Either => Edge::ONE,
        _ => good[site.index()].inverted_if(risk == Risk::Zero),
    };
    let differs = !aig.and(&same);
    match Solver::new().ask(&aig, &[exposed, differs], EFFORT, &mut EFFORT.clone()) {
        Answer::Impossible => Flip::Never,
        Answer::Unknown => Flip::Undecided,
        Answer::Possible(values) => {
            let values = values.into_iter().map(|(input, value)| (free[input], value));
            Flip::Seen(values.chain(held.clone()).collect())
        }
    }
}
