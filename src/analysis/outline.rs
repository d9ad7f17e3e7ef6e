//! All that a result says of a design besides what is measured.
//!
//! With the [`Measurement`](super::measurement::Measurement) it gives the result, so neither the
//! netlist nor the [`Settings`] are needed to assemble one. Shards are compared by it: whatever can
//! change a figure has to be recorded here, in `settings` or in `files`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::exposure::{self, Exposure};
use super::result::{
    BlackBox, BlackBoxPin, Counted, DesignSummary, FileDigest, Quantity, SettingsUsed,
};
use super::settings::{ASSUMED_CLOCK_HZ, ASSUMED_PULSE_S};
use super::sites::{Place, Sites};
use super::sources::Sources;
use super::weights::Weights;
use super::wiring::Wiring;
use super::{Settings, Strike};
use crate::Result;
use crate::netlist::{Direction, NameId, Names, Netlist, Omission, Scope, ScopeId};

/// The fields that [`Analysis`](super::result::Analysis) has too mean the same here.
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
    #[serde(default)]
    pub wiring: Wiring,
    pub outputs: Vec<NameId>,
    /// Given a technology, an environment or a flux.
    pub exposure: Option<Exposure>,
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
        let sites = Sites::of(netlist, strike, &weights, &mut names)?;
        let wiring = Wiring::of(netlist, &sites, &mut names);
        let outputs: Vec<NameId> =
            netlist.port_bits(Direction::Output).map(|(name, _)| names.add(name)).collect();
        let files = netlist.files.iter().cloned();
        let mut outline = Self {
            design: DesignSummary {
                name: netlist.name().to_owned(),
                inputs: netlist.port_bits(Direction::Input).count(),
                outputs: outputs.len(),
                gates: sites.gates.iter().filter(|gate| gate.first).count(),
                registers: sites.registers.len(),
            },
            files: files.map(FileDigest::of).collect(),
            settings: settings_used(netlist, settings, &weights),
            strike,
            warnings: netlist.warnings.clone(),
            notes: netlist.notes.clone(),
            skipped: skipped(netlist),
            assumed: weights.assumed,
            black_boxes: black_boxes(netlist),
            names,
            scopes,
            sites,
            wiring,
            outputs,
            exposure: None,
        };
        exposure::record(netlist, settings, &mut outline)?;
        outline.notes.extend(Weights::notes(&outline.assumed));
        sources.record(netlist, &mut outline);
        Ok(outline)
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

/// The settings with their assumed values. The sources add their own part.
pub fn settings_used(netlist: &Netlist, settings: &Settings, weights: &Weights) -> SettingsUsed {
    let given = |value| Quantity { value, assumed: false };
    let assumed = |value| Quantity { value, assumed: true };
    SettingsUsed {
        method: settings.method,
        vectors: settings.vectors,
        precision: settings.vectors.is_none().then_some(settings.precision),
        node_budget: settings.node_budget,
        seed: settings.seed,
        weight: weights.kind,
        weight_unit: weights.unit.clone(),
        clock_hz: settings.clock_hz.map_or(assumed(ASSUMED_CLOCK_HZ), given),
        pulse_s: settings.pulse_s.map_or(assumed(ASSUMED_PULSE_S), given),
        latch_window_s: settings.latch_window_s.map(given),
        flux_per_cm2_h: settings.flux_per_cm2_h.map(given),
        sensitive_area_cm2: settings.sensitive_area_cm2.map(given),
        technology: None,
        weighs_by_technology: false,
        environments: Vec::new(),
        held: Vec::new(),
        cycles: None,
        merge_copies: settings.merge_copies,
        probabilities: Vec::new(),
        workload: None,
        reading: netlist.reading.clone(),
        settings_file: settings.settings_file.clone(),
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
