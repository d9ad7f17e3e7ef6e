//! The stored bits that a strike on one register upsets too, since their cells are within its reach.

use rustc_hash::FxHashMap;

use super::result::PlacementUsed;
use super::setup::Setup;
use crate::analysis::result::FileDigest;
use crate::netlist::{Kind, Netlist, NodeId};
use crate::placement::Floor;
use crate::sim::{Fault, FaultLocation};
use crate::{Result, Settings};

/// For each stored bit that has any, itself and then the others.
pub struct Neighbours(FxHashMap<NodeId, Vec<NodeId>>);

impl Neighbours {
    /// Adds to `setup` what a result says of them.
    pub fn of(
        design: &Netlist,
        floor: &Floor,
        settings: &Settings,
        setup: &mut Setup,
    ) -> Result<Self> {
        let bits = |cell: usize| {
            floor.cells[cell]
                .sites
                .iter()
                .copied()
                .filter(|&it| design.node(it).kind == Kind::State)
        };
        let cells =
            Vec::from_iter((0..floor.cells.len()).filter(|&cell| bits(cell).next().is_some()));
        let near = floor.near(&cells)?.into_iter().flat_map(|[a, b]| [[a, b], [b, a]]);
        let mut all = FxHashMap::<_, Vec<_>>::default();
        for [struck, other] in cells.iter().map(|&cell| [cell; 2]).chain(near) {
            for bit in bits(struck) {
                all.entry(bit)
                    .or_insert_with(|| vec![bit])
                    .extend(bits(other).filter(|&it| it != bit));
            }
        }
        all.retain(|_, bits| bits.len() > 1);
        let paths = || floor.files.iter().map(|file| file.path.clone());
        setup.settings.placement = settings.placement.reach_um.map(|reach_um| PlacementUsed {
            def: paths().take(1).collect(),
            lef: paths().skip(1).collect(),
            reach_um,
        });
        setup.target.with_neighbours = Some(all.len());
        setup.files.extend(floor.files.iter().cloned().map(FileDigest::of));
        setup.warnings.extend(floor.warnings.iter().cloned());
        let note =
            "a DEF does not tell where the bits of a memory lie, so those are upset one at a time";
        setup.notes.extend((!setup.target.memories.is_empty()).then(|| note.to_owned()));
        Ok(Self(all))
    }

    /// `fault` with the bits that are upset with it, if there are any.
    pub fn widened(&self, fault: &Fault) -> Option<Fault> {
        let FaultLocation::StoredBit(bit) = fault.location else { return None };
        Some(Fault { location: FaultLocation::Several(self.0.get(&bit)?.clone()), ..*fault })
    }
}
