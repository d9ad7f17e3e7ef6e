//! Weighs each gate and register: as 1, or by the area of its cell.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use crate::analysis::choices::Weight;
use crate::analysis::result::{Counted, WeightUnit};
use crate::base::wording::list;
use crate::netlist::{Kind, Netlist, NodeId};
use crate::{Error, ErrorKind, Opt, Result, message};

/// The name under which gates and registers that are not library cells are listed.
const NO_CELL: &str = "(no cell)";
/// The reasons why a weight of 1 is assumed: the cell is a pad, or it has no area.
const PAD: &str = "pad weight";
const UNIT: &str = "unit weight";
/// The simulator adds weights up in fixed point, which gives wrong intervals far outside this
/// range.
const WEIGHTS: RangeInclusive<f64> = 1e-3..=1e6;

pub struct Weights {
    pub kind: Weight,
    pub unit: Option<WeightUnit>,
    /// For each instance, the weight of one of its gate outputs, and of one of its stored bits.
    shares: Vec<[f64; 2]>,
    /// The instances that weigh 1 as pads or for want of an area, by cell.
    pub assumed: Vec<Counted>,
}

impl Weights {
    pub fn of(netlist: &Netlist, wanted: Option<Weight>) -> Result<Self> {
        let library = netlist.library.as_deref().filter(|_| wanted != Some(Weight::Unit));
        let by_unit = || Opt::Weight.with("unit");
        if wanted == Some(Weight::Area) && library.is_none() {
            let remedy = message!["name one with ", Opt::Liberty, ", or use ", by_unit()];
            let cause = "weighing by area needs a cell library";
            return Err(Error::new(ErrorKind::Options, cause, remedy));
        }
        let mut sites = vec![[0u32; 2]; netlist.instances.len()];
        for node in netlist.nodes().map(|node| netlist.node(node)) {
            if let (Kind::Gate(_) | Kind::State, Some(instance)) = (node.kind, node.instance) {
                sites[instance.0 as usize][usize::from(node.kind == Kind::State)] += 1;
            }
        }
        let mut areas = FxHashMap::default();
        let mut assumed = BTreeMap::<&str, usize>::new();
        let shares = netlist.instances.iter().zip(sites).map(|(instance, [gates, bits])| {
            let cell = instance.cell.map(|cell| &netlist.names[cell]);
            let area = library.filter(|_| gates + bits > 0).and_then(|library| {
                let area = *areas.entry(cell).or_insert_with(|| library.weight(cell?));
                if area.is_none() {
                    *assumed.entry(cell.unwrap_or(NO_CELL)).or_default() += 1;
                }
                area
            });
            match area {
                Some(area) => [gates, bits].map(|sites| area / f64::from(sites.max(1))),
                None => [1.0 / f64::from(gates.max(1)), 1.0],
            }
        });
        let shares = shares.collect();
        let unit = library.and_then(|library| library.unit().cloned());
        let odd = areas.iter().filter(|(_, weight)| weight.is_some_and(|w| !WEIGHTS.contains(&w)));
        if let Some((cell, (unit, _))) = odd.filter_map(|(cell, _)| *cell).min().zip(unit.as_ref())
        {
            let (least, most) = (WEIGHTS.start(), WEIGHTS.end());
            let cause = format!(
                "the area of `{cell}` is not within {least} to {most} times that of `{unit}`"
            );
            let remedy =
                message!["check that the libraries have one unit of area, or use ", by_unit()];
            return Err(Error::new(ErrorKind::Mismatch, cause, remedy));
        }
        let assumed = assumed.into_iter().map(|(name, count)| {
            let is_pad =
                library.is_some_and(|cells| cells.cell(name).is_ok_and(|cell| cell.is_pad));
            Counted::new(if is_pad { PAD } else { UNIT }, name, count)
        });
        Ok(Self {
            kind: if library.is_some() { Weight::Area } else { Weight::Unit },
            unit: unit.map(|(cell, area)| WeightUnit { cell, area }),
            shares,
            assumed: assumed.collect(),
        })
    }

    /// The weight of a gate's output or of a stored bit.
    pub fn of_site(&self, netlist: &Netlist, node: NodeId) -> f64 {
        let node = netlist.node(node);
        let is_bit = usize::from(node.kind == Kind::State);
        node.instance.map_or(1.0, |instance| self.shares[instance.0 as usize][is_bit])
    }

    /// Notes on the weights that were assumed.
    pub fn notes(assumed: &[Counted]) -> impl Iterator<Item = String> {
        let reasons = [(UNIT, "for want of an area"), (PAD, "for each pad, whatever its area")];
        reasons.into_iter().filter_map(|(kind, why)| {
            let cells = assumed.iter().filter(|cell| cell.kind == kind);
            let cells = list(cells.map(|cell| format!("{} ({})", cell.name, cell.count)));
            (!cells.is_empty()).then(|| format!("assumed a weight of 1 {why}: {cells}"))
        })
    }
}
