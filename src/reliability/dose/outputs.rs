//! The health of a netlist's outputs, where each cell follows a curve of dose.

use std::collections::{BTreeMap, BTreeSet};

use bitvec::vec::BitVec;

use super::DoseCurve;
use super::reach::{Reach, reach};
use crate::analysis::gate_types;
use crate::base::pattern;
use crate::base::wording::{did_you_mean, list};
use crate::netlist::{Direction, NodeId};
use crate::{Error, ErrorKind, Monitor, Netlist, Opt, Result, message};

/// A netlist with a curve for each of its gates and registers.
#[derive(Debug)]
pub struct DosedDesign<'a> {
    netlist: &'a Netlist,
    curves: Vec<DoseCurve>,
    /// The nodes that follow each curve.
    members: Vec<Vec<NodeId>>,
    ends: Vec<(String, &'static str, NodeId)>,
    /// For each set of weak curves that was tried, whether it reaches each endpoint.
    known: BTreeMap<BTreeSet<usize>, Vec<Reach>>,
    /// Stops the proofs if it is cancelled.
    pub(crate) monitor: Monitor,
}

/// What dose does to one endpoint of the logic.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OutputHealth {
    /// The output bit, the register that it feeds, or the pin of a black box.
    pub name: String,
    /// `output`, `register` or `pin`.
    pub kind: &'static str,
    /// The least |2x − 1| over the input states.
    pub health: f64,
    /// The least dose at which its health is down to the threshold, if the curves get there.
    pub failure_dose_rad: Option<f64>,
    /// The index of the curve that sets that dose, or without one the health.
    pub limited_by: Option<usize>,
    /// Whether the figures are exact. If not, a proof ran out of effort, and the figures are lower
    /// bounds.
    pub is_exact: bool,
}

impl<'a> DosedDesign<'a> {
    /// Gives each cell the first curve whose pattern, such as `NAND*`, matches its type. Refuses
    /// a type that has no curve, and a pattern other than `*` that is left with no cell.
    pub fn new(netlist: &'a Netlist, curves: Vec<(String, DoseCurve)>) -> Result<Self> {
        let mut by_type: BTreeMap<String, Vec<NodeId>> = BTreeMap::new();
        for (node, name) in gate_types(netlist)? {
            by_type.entry(name.to_string()).or_default().push(node);
        }
        for register in &netlist.registers {
            by_type
                .entry(netlist.register_type(register).to_owned())
                .or_default()
                .push(register.state);
        }
        let (mut members, mut left) = (vec![Vec::new(); curves.len()], Vec::new());
        for (name, nodes) in &by_type {
            match curves.iter().position(|curve| pattern::matches(&curve.0, name)) {
                Some(curve) => members[curve].extend(nodes),
                None => left.push(name),
            }
        }
        let mut used = curves.iter().zip(&members);
        if let Some(((wanted, _), _)) = used.find(|(c, nodes)| nodes.is_empty() && c.0 != "*") {
            let types = || by_type.keys().map(String::as_str);
            return Err(if types().any(|name| pattern::matches(wanted, name)) {
                let cause = format!("earlier patterns take every cell that `{wanted}` matches");
                Error::new(ErrorKind::Options, cause, "put the narrower pattern first")
            } else {
                let otherwise = format!("the design's types are: {}", list(types()));
                let cause = format!("`{wanted}` matches no cell of the design");
                Error::new(ErrorKind::NotFound, cause, did_you_mean(wanted, types(), otherwise))
            });
        }
        if !left.is_empty() {
            return Err(Error::new(
                ErrorKind::Options,
                format!("no curve is given for {}", list(left)),
                message!["give the other cells a curve, as in ", Opt::Curve.with("FILE.csv")],
            ));
        }
        let curves = curves.into_iter().map(|(_, curve)| curve).collect();
        let (known, monitor) = Default::default();
        Ok(Self { netlist, curves, members, ends: ends(netlist), known, monitor })
    }

    /// For each curve, the gate outputs and stored bits that follow it.
    pub(crate) fn cells(&self) -> Vec<usize> {
        self.members.iter().map(Vec::len).collect()
    }

    /// Every endpoint's health at a dose, and the dose at which it falls to `threshold`. Those
    /// that fail first come first. A cell that has fallen to the threshold stays failed.
    pub fn outputs(&mut self, dose_rad: f64, threshold: f64) -> Result<Vec<OutputHealth>> {
        let health = |curve: &DoseCurve| Ok(Some(curve.at(dose_rad)?.fuzzy_probability()));
        let healths: Vec<_> = self.curves.iter().map(health).collect::<Result<_>>()?;
        let doses: Vec<_> =
            self.curves.iter().map(|curve| curve.crossing_rad(threshold)).collect::<Result<_>>()?;
        let (weakest, earliest) = (self.least(&healths), self.least(&doses));
        self.monitor.check()?;
        let row = |(index, (name, kind, _)): (usize, &(String, &'static str, NodeId))| {
            let (weakest, earliest) = (weakest[index], earliest[index]);
            OutputHealth {
                name: name.clone(),
                kind,
                health: weakest.and_then(|(curve, _)| healths[curve]).unwrap_or(1.0),
                failure_dose_rad: earliest.and_then(|(curve, _)| doses[curve]),
                limited_by: earliest.or(weakest).map(|(curve, _)| curve),
                is_exact: weakest.iter().chain(&earliest).all(|found| found.1 != Reach::Undecided),
            }
        };
        let mut rows: Vec<OutputHealth> = self.ends.iter().enumerate().map(row).collect();
        let dose = |row: &OutputHealth| row.failure_dose_rad.unwrap_or(f64::INFINITY);
        rows.sort_by(|a, b| {
            let worse = dose(a).total_cmp(&dose(b)).then(a.health.total_cmp(&b.health));
            worse.then_with(|| (&a.name, a.kind).cmp(&(&b.name, b.kind)))
        });
        Ok(rows)
    }

    /// Weakens the curves one by one, by rising `figures`, and finds for each endpoint the first
    /// that reaches it.
    fn least(&mut self, figures: &[Option<f64>]) -> Vec<Option<(usize, Reach)>> {
        let mut order: Vec<(f64, usize)> = figures
            .iter()
            .zip(0..)
            .filter_map(|(figure, curve)| Some(((*figure)?, curve)))
            .collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let nodes: Vec<NodeId> = self.ends.iter().map(|end| end.2).collect();
        let (mut found, mut set) = (vec![None; nodes.len()], BTreeSet::new());
        let mut weak = BitVec::repeat(false, self.netlist.node_count());
        for (_, curve) in order {
            set.insert(curve);
            self.members[curve].iter().for_each(|node| weak.set(node.index(), true));
            let answers = self
                .known
                .entry(set.clone())
                .or_insert_with(|| reach(self.netlist, &weak, &nodes, &self.monitor));
            for (found, &answer) in found.iter_mut().zip(&*answers) {
                *found = found.or((answer != Reach::Never).then_some((curve, answer)));
            }
        }
        found
    }
}

fn ends(netlist: &Netlist) -> Vec<(String, &'static str, NodeId)> {
    let outputs = netlist.port_bits(Direction::Output).map(|(name, node)| (name, "output", node));
    let registers = netlist.registers.iter();
    let registers = registers.map(|r| (netlist.net_name(r.state).to_owned(), "register", r.next));
    let pins = netlist.open_ends().into_iter().filter(|end| end.direction == Direction::Output);
    let pins = pins.map(|end| (netlist.port_of(&end).name, "pin", end.node));
    outputs.chain(registers).chain(pins).collect()
}
