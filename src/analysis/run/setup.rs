//! All that a result says of a design besides what is measured.
//!
//! With the measurement it gives the result, so neither the netlist nor the [`Settings`] are needed
//! to assemble one. Shards are compared by it: whatever can change a figure has to be recorded here.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Result;
use crate::analysis::choices::Strike;
use crate::analysis::derating::factors::RateModel;
use crate::analysis::provenance::Provenance;
use crate::analysis::result::{
    BlackBox, BlackBoxPin, Counted, DesignSummary, FileDigest, SettingsUsed, Timing,
};
use crate::analysis::settings::Settings;
use crate::analysis::sites::weights::Weights;
use crate::analysis::sites::wiring::Wiring;
use crate::analysis::sites::{Place, Sites};
use crate::analysis::sources::Sources;
use crate::netlist::{Direction, NameId, Names, Netlist, Omission, Scope, ScopeId};

/// The design and the settings of a run. A field that an `Analysis` has too means the same here.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct RunSetup {
    pub design: DesignSummary,
    pub files: Vec<FileDigest>,
    pub settings: SettingsUsed,
    pub strike: Strike,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
    pub skipped: Vec<Counted>,
    pub assumed: Vec<Counted>,
    pub black_boxes: Vec<BlackBox>,
    /// The names of the scopes, sites and outputs.
    pub names: Names,
    /// Numbered as in the netlist.
    pub scopes: Vec<Scope>,
    pub sites: Sites,
    /// Shards of the first release have none.
    #[serde(default)]
    pub wiring: Wiring,
    /// Nor have they these.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub inputs: Vec<String>,
    pub outputs: Vec<NameId>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub timing: Option<Timing>,
    /// Given a technology, an environment or a flux.
    #[serde(rename = "exposure")]
    pub rate_model: Option<RateModel>,
}

impl RunSetup {
    pub fn of(netlist: &Netlist, settings: &Settings, sources: &Sources) -> Result<Self> {
        let strike = settings.strike_for(netlist);
        let weights = Weights::of(netlist, settings.weight)?;
        let mut names = Names::default();
        let scopes = netlist.scopes.iter().map(|scope| Scope {
            path: names.add(&netlist.names[scope.path]),
            module: names.add(&netlist.names[scope.module]),
            parent: scope.parent,
        });
        let scopes = scopes.collect();
        let mut sites = Sites::of(netlist, strike, &weights, &mut names)?;
        let wiring = Wiring::of(netlist, &sites, &mut names);
        let outputs: Vec<NameId> =
            netlist.port_bits(Direction::Output).map(|(name, _)| names.add(name)).collect();
        let mut provenance = Provenance {
            files: netlist.files.iter().cloned().map(FileDigest::of).collect(),
            settings: SettingsUsed {
                weight: weights.kind,
                weight_unit: weights.unit,
                reading: netlist.reading.clone(),
                timing: sources.flow.as_ref().and_then(|flow| flow.used.clone()),
                ..settings.used()
            },
            warnings: netlist.warnings.clone(),
            notes: netlist.notes.clone(),
            assumed: weights.assumed,
        };
        let rate_model = RateModel::of(netlist, settings, &mut sites, &mut provenance)?;
        provenance.notes.extend(Weights::notes(&provenance.assumed));
        sources.record(netlist, &mut provenance);
        if sources.timeline.is_some() {
            // The multi-cycle outcomes include what an upset does at clock and asynchronous pins.
            sites.controlling.clear();
        }
        let Provenance { files, settings, warnings, notes, assumed } = provenance;
        Ok(Self {
            design: DesignSummary {
                name: netlist.name().to_owned(),
                inputs: netlist.port_bits(Direction::Input).count(),
                outputs: outputs.len(),
                gates: sites.gates.iter().filter(|gate| gate.first).count(),
                registers: sites.registers.len(),
            },
            files,
            settings,
            strike,
            warnings,
            notes,
            skipped: skipped(netlist),
            assumed,
            black_boxes: black_boxes(netlist),
            names,
            scopes,
            sites,
            wiring,
            inputs: netlist.port_bits(Direction::Input).map(|(name, _)| name.to_string()).collect(),
            outputs,
            timing: sources.flow.as_ref().map(|flow| flow.summary.clone()),
            rate_model,
        })
    }

    /// `scope` and the scopes around it, without the top.
    pub fn enclosing(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        let outwards = std::iter::successors(Some(scope), |id| self.scopes[id.0 as usize].parent);
        outwards.filter(|&id| id != ScopeId::default())
    }

    /// The full name of the instance at `place`, such as `u1/u2/g7`, if it has a name.
    pub fn instance_path(&self, place: &Place) -> Option<String> {
        let scope = &self.scopes[place.scope.0 as usize];
        Some(scope.path_to(place.instance?, &self.names))
    }
}

fn skipped(netlist: &Netlist) -> Vec<Counted> {
    let rows = netlist.skipped.iter().map(|skipped| {
        let kind = match skipped.why {
            Omission::PassiveCell => "passive cell",
            Omission::UnknownCell => "unknown cell",
            Omission::SupplyPin => "supply pin",
        };
        Counted::new(kind, &skipped.name, skipped.count)
    });
    rows.collect()
}

fn black_boxes(netlist: &Netlist) -> Vec<BlackBox> {
    let rows = netlist.black_boxes.iter().map(|&id| {
        let pins = netlist.terminals_of(id).iter().filter_map(|terminal| {
            let node = terminal.node?;
            Some(BlackBoxPin {
                pin: netlist.pin_name(terminal),
                net: netlist.net_name(node).to_owned(),
                is_output: netlist.drives(terminal),
            })
        });
        let instance = &netlist.instances[id.0 as usize];
        BlackBox {
            instance: netlist.path_of(instance).unwrap_or_default(),
            cell: instance.cell.map_or("", |cell| &netlist.names[cell]).to_owned(),
            pins: pins.collect(),
        }
    });
    let mut rows: Vec<BlackBox> = rows.collect();
    rows.sort_by(|a, b| a.instance.cmp(&b.instance));
    rows
}
