//! Where the cells of a design lie, which of them one particle can reach together, and how to part those.
//!
//! `near` finds the cells within reach of one another, `grid` has the sites of the rows, `wires` the
//! lengths of the nets, and `spread` moves cells. Lengths are in the units of the DEF.

mod grid;
mod near;
mod spread;
mod wires;

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::spread::{Spreader, Taint};
pub use self::wires::Wires;
use crate::base::units::rounded;
use crate::base::wording::{counted, list};
use crate::netlist::{InputFile, InstanceId, Lookup, NameCount, Netlist, NodeId};
use crate::read::data::DataFile;
use crate::read::def::{Def, Orientation, Position, Rectangle, around};
use crate::read::lef::Sizes;
use crate::{Error, ErrorKind, Location, Opt, Result, message};

/// A DEF of whose cells with logic fewer than this share are the netlist's is of another design.
const LEAST_MATCHED: f64 = 0.9;
/// No particle reaches further, in micrometres.
const MOST_REACH: f64 = 1e4;

/// The layout of a design, and how far one particle reaches in it. Start from `Placement::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Placement {
    /// Where the cells are (`--def`).
    pub def: Option<PathBuf>,
    /// How large they are (`--lef`).
    pub lef: Vec<PathBuf>,
    /// One particle can upset two cells whose outlines are at most so many micrometres apart
    /// (`--reach`). It is never assumed.
    pub reach_um: Option<f64>,
}

impl Placement {
    /// The DEF and the LEFs.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.def.iter().chain(&self.lef).cloned()
    }

    /// Refuses a DEF without the rest, and the rest without a DEF unless the reach `has_use` alone.
    pub(crate) fn check(&self, has_use: bool) -> Result<()> {
        let (cause, remedy) = match (&self.def, self.reach_um) {
            (_, Some(reach)) if !(0.0..=MOST_REACH).contains(&reach) => (
                "the reach must be from 0 to 10 mm",
                message!["give one such as ", Opt::Reach.with("5um")],
            ),
            (Some(_), None) => (
                "how far one particle reaches depends on the process and the particle, and is never assumed",
                message![
                    "give it from your beam tests or your foundry, as in ",
                    Opt::Reach.with("5um")
                ],
            ),
            (Some(_), _) if self.lef.is_empty() => (
                "a DEF does not tell how large its cells are",
                message!["add the library's ", Opt::Lef.with("FILE")],
            ),
            (None, reach) if !self.lef.is_empty() || reach.is_some() && !has_use => {
                ("nothing tells where the cells are", message!["add ", Opt::Def.with("FILE")])
            }
            _ => return Ok(()),
        };
        Err(Error::new(ErrorKind::Options, cause, remedy))
    }
}

/// A component that has a place.
#[derive(Clone)]
pub struct Cell {
    /// As the DEF spells it.
    pub name: String,
    pub instance: Option<InstanceId>,
    /// Its gates and stored bits.
    pub sites: Vec<NodeId>,
    pub outline: Rectangle,
    pub orientation: Orientation,
    /// As the DEF has it.
    pub given: Position,
    pub may_move: bool,
}

/// A row of sites from left to right.
#[derive(Clone, Copy)]
pub struct Row {
    pub outline: Rectangle,
    pub step: i64,
    pub orientation: Orientation,
}

/// A placed design.
pub struct Floor {
    file: DataFile,
    pub files: Vec<InputFile>,
    /// In one micrometre.
    pub units: f64,
    pub reach: f64,
    pub die: Rectangle,
    pub cells: Vec<Cell>,
    rows: Vec<Row>,
    /// Where no cell may come or go.
    reserved: Vec<Rectangle>,
    /// The place of each port, with its net.
    pins: Vec<(NodeId, [i64; 2])>,
    routing: Option<std::ops::Range<usize>>,
    pub warnings: Vec<String>,
}

impl Floor {
    /// There is none without a DEF. `placement` must have been checked.
    pub fn read(netlist: &Netlist, placement: &Placement) -> Result<Option<Self>> {
        let Some((path, reach)) = placement.def.as_ref().zip(placement.reach_um) else {
            return Ok(None);
        };
        let (file, sizes) = (DataFile::read(path, "DEF")?, Sizes::read(&placement.lef)?);
        let (def, lookup) = (Def::parse(&file)?, Lookup::of(netlist));
        let key = |name: &str| Lookup::key(&name.replace(def.divider.unwrap_or('/'), "/"));
        let refusal = |kind, name: &str, cause: String, remedy: crate::Message| {
            Error::new(kind, cause, remedy)
                .at(Location::new(&file.record.path, &file.text, file.span(name)), "")
        };
        let mut sites = FxHashMap::<_, Vec<_>>::default();
        netlist
            .sites()
            .for_each(|site| sites.entry(netlist.node(site).instance).or_default().push(site));
        let has_logic = |cell: &str| {
            netlist
                .library
                .as_ref()
                .is_some_and(|all| all.has(cell) && all.cell(cell).is_ok_and(|it| it.computes()))
        };
        let (mut names, mut found) = (NameCount::default(), FxHashSet::default());
        let instances = Vec::from_iter(
            def.components.iter().map(|it| lookup.instances.get(&key(it.name)).copied()),
        );
        for (component, &instance) in def.components.iter().zip(&instances) {
            if instance.is_some_and(|instance| !found.insert(instance)) {
                let cause = format!("`{}` is placed twice", component.name);
                return Err(refusal(ErrorKind::Design, component.name, cause, "remove one".into()));
            } else if instance.is_some() || has_logic(component.cell) {
                names.add(
                    component.name,
                    instance.is_some_and(|it| lookup.cell(it) == component.cell),
                );
            }
        }
        // A cell without a place would be in no pair.
        let mut lacking = Vec::from_iter(
            sites
                .iter()
                .filter(|(it, _)| it.is_none_or(|it| !found.contains(&it)))
                .map(|it| it.1[0]),
        );
        lacking.sort_unstable();
        lacking.iter().for_each(|&site| {
            names.add(
                &netlist.instance_path(site).unwrap_or_else(|| netlist.net_name(site).to_owned()),
                false,
            )
        });
        let warning = names.check(netlist, &file.record.path, LEAST_MATCHED)?;
        if !lacking.is_empty() {
            let more = format!(
                ". So {} of the netlist would have no place",
                counted(lacking.len(), "cell")
            );
            return Err(names
                .refusal(netlist, &file.record.path)
                .amended(|cause, remedy| (message![cause, more], remedy)));
        }

        let scaled = |size: &[f64; 2]| size.map(|side| (side * def.units).round() as i64);
        let (mut cells, mut reserved, mut unknown) = (Vec::new(), def.reserved.clone(), Vec::new());
        for (component, instance) in def.components.iter().zip(instances) {
            let (name, sites) = (
                component.name,
                instance.and_then(|it| sites.remove(&Some(it))).unwrap_or_default(),
            );
            let (given, size) = match (component.position.clone(), sizes.cells.get(component.cell))
            {
                (Some(given), Some(size)) => (given, scaled(size)),
                (None, _) if sites.is_empty() => continue,
                (None, _) => {
                    return Err(refusal(
                        ErrorKind::Design,
                        name,
                        format!("`{name}` is not placed"),
                        "give a DEF from after the placement".into(),
                    ));
                }
                (Some(_), None) => {
                    unknown.push(component.cell);
                    continue;
                }
            };
            let ([x, y], orientation, [left, below, right, above]) =
                (given.corner, given.orientation, component.halo);
            let [width, height] = if orientation.is_turned() { [size[1], size[0]] } else { size };
            reserved.extend(
                (component.halo != [0; 4])
                    .then_some([[x - left, y - below], [x + width + right, y + height + above]]),
            );
            let (outline, may_move) =
                ([[x, y], [x + width, y + height]], !component.stays && !sites.is_empty());
            cells.push(Cell {
                name: name.to_owned(),
                instance,
                sites,
                outline,
                orientation,
                given,
                may_move,
            });
        }
        if let Some(&first) = unknown.first() {
            let all = std::collections::BTreeSet::from_iter(&unknown);
            let remedy = message!["add its file with ", Opt::Lef];
            return Err(refusal(
                ErrorKind::NotFound,
                first,
                format!("no LEF has the size of {}", list(all)),
                remedy,
            ));
        }
        // Without the technology's LEF, a row is as high as the lowest cell.
        let lowest = cells
            .iter()
            .filter(|it| it.may_move)
            .map(|it| it.outline[1][1] - it.outline[0][1])
            .min()
            .unwrap_or(0);
        let rows = def
            .rows
            .iter()
            .filter(|row| row.counts[1] == 1 && !row.orientation.is_turned())
            .filter_map(|row| {
                let [width, height] = sizes.sites.get(row.site).map_or([0, lowest], scaled);
                let (step, [x, y]) =
                    (if row.steps[0] > 0 { row.steps[0] } else { width }, row.origin);
                let length = step
                    .checked_mul(row.counts[0])
                    .filter(|length| (1..1 << 40).contains(length) && height > 0)?;
                Some(Row {
                    outline: [[x, y], [x + length, y + height]],
                    step,
                    orientation: row.orientation,
                })
            });
        let pins = def.pins.iter().filter_map(|&(name, at)| {
            Some((lookup.ports.get(&key(name))?.iter().find_map(|it| *it)?, at))
        });
        let corners =
            cells.iter().flat_map(|cell| cell.outline).chain(def.die.into_iter().flatten());
        Ok(Some(Self {
            files: [file.record.clone()].into_iter().chain(sizes.files.iter().cloned()).collect(),
            units: def.units,
            reach: rounded(reach * def.units),
            die: around(&Vec::from_iter(corners)).unwrap_or_default(),
            rows: rows.collect(),
            pins: pins.collect(),
            routing: def.routing.clone(),
            warnings: warning.into_iter().collect(),
            cells,
            reserved,
            file,
        }))
    }

    pub fn micrometres(&self, length: f64) -> f64 {
        rounded(length / self.units)
    }

    /// Refuses a design whose cells cannot change places.
    pub fn check_movable(&self) -> Result<()> {
        let DataFile { text, record } = &self.file;
        if let Some(span) = self.routing.clone() {
            let remedy = "give the DEF from after clock tree synthesis and detailed placement, and before filler cells and routing; \
                          then route the DEF that this writes";
            let error = Error::new(
                ErrorKind::Design,
                "this DEF is routed, and its wires would not follow the cells",
                remedy,
            );
            return Err(error.at(Location::new(&record.path, text, span), ""));
        } else if self.rows.is_empty() {
            let cause = format!("{} has no rows for cells to move in", record.path);
            return Err(Error::new(ErrorKind::Design, cause, "write it with its `ROW` statements")
                .in_file(&record.path));
        }
        Ok(())
    }

    /// The DEF, with each cell where it is now.
    pub fn text(&self) -> String {
        let (old, mut text, mut done) = (&self.file.text, String::new(), 0);
        for Cell { outline: [[x, y], _], orientation, given, .. } in
            self.cells.iter().filter(|cell| cell.shift() > 0)
        {
            text += &format!("{}( {x} {y} ) {}", &old[done..given.span.start], orientation.name());
            done = given.span.end;
        }
        text + &old[done..]
    }
}

impl Cell {
    /// How far it has moved, along the axes.
    pub fn shift(&self) -> i64 {
        (0..2).map(|axis| (self.outline[0][axis] - self.given.corner[axis]).abs()).sum()
    }
}
