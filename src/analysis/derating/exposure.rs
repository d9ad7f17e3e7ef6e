//! How often each site of a campaign is struck: its gates, its registers and its memories' bits.

use std::sync::Arc;

use indexmap::IndexSet;

use super::cells::{CellClass, CellClasses};
use super::pulses::CellPulses;
use super::response::{CellResponse, Effect, ResponseFinder};
use super::timing::Latching;
use crate::analysis::choices::{Strike, Weight};
use crate::analysis::provenance::Provenance;
use crate::analysis::result::{CellRate, FileDigest, SettingsUsed};
use crate::analysis::settings::Settings;
use crate::analysis::sites::Sites;
use crate::analysis::sites::weights::Weights;
use crate::base::wording::list;
use crate::netlist::{Names, Netlist};
use crate::radiation::{Cell, Environment, Kind};
use crate::timing::TimedLibrary;
use crate::{Error, ErrorKind, Opt, Result, message};

/// The raw figures of one site of a cell. Each pair is for while it is 1, and while it is 0.
#[derive(Clone)]
pub struct CellExposure {
    pub name: Arc<str>,
    /// Its upsets, or its transients that are captured: per hour, or without rates, by its weight.
    pub faults: [f64; 2],
    /// The same without timing derating, as for a glitch on a clock.
    pub glitches: [f64; 2],
    /// Its strikes, if transients are timed. `faults` is then an estimate, for a usual load.
    pub pulses: Option<Arc<CellPulses>>,
}

/// The figures of the sites of a campaign. A kind that is not struck has none.
pub struct Exposure {
    /// In the order of the netlist's gates.
    pub gates: Vec<CellExposure>,
    pub registers: Vec<CellExposure>,
    /// For one bit of each memory.
    pub memories: Vec<CellExposure>,
    /// By name, given rates.
    pub cell_rates: Vec<CellRate>,
    pub strike: Strike,
    /// The settings, the files of the rates, and what was assumed.
    pub provenance: Provenance,
}

impl Exposure {
    /// `struck` are the kinds of site that need a figure, and `memories` the cell and the number of
    /// bits of each memory. Transients are timed only if `settings` say so outright.
    pub fn of(
        netlist: &Netlist,
        settings: &Settings,
        struck: &[Kind],
        memories: &[(&str, u64)],
    ) -> Result<Self> {
        let strike = settings.strike.unwrap_or(Strike::Both);
        let weights = Weights::of(netlist, settings.weight)?;
        let mut sites = Sites::of(netlist, strike, &weights, &mut Names::default())?;
        let environments = settings.all_environments();
        let mut provenance = Provenance {
            files: settings.exposure_files().cloned().map(FileDigest::of).collect(),
            settings: SettingsUsed {
                weight: weights.kind,
                technology: settings.technology.as_ref().map(|file| file.used().clone()),
                environments: environments.iter().map(Environment::used).collect(),
                ..settings.used()
            },
            warnings: Vec::new(),
            notes: Vec::new(),
            assumed: weights.assumed,
        };
        let CellClasses { mut rows, mut of_site } =
            CellClasses::of(netlist, settings, &mut sites, &mut provenance)?;
        of_site.extend(
            memories.iter().map(|&(cell, bits)| add_memory(&mut rows, settings, cell, bits)),
        );

        let is_struck = |row: &CellClass| struck.contains(&row.cell().kind);
        let needed: Vec<CellClass> = rows.iter().filter(|row| is_struck(row)).cloned().collect();
        let mut finder = ResponseFinder::new(settings, &environments, provenance.settings.pulse_s);
        let responses = finder.responses(&needed)?;
        let pulses =
            |response| (settings.timing == Some(true)).then(|| finder.pulses(response, strike));
        let pulses: Vec<_> = responses.iter().map(pulses).collect();
        let (mut cell_rates, library) = (Vec::new(), TimedLibrary::new(netlist.library.clone()));
        if settings.has_rates() {
            provenance.warnings.extend(check_memories(&finder, &responses)?);
            provenance.warnings.extend(finder.warnings);
            let notes = finder.notes.into_iter();
            provenance.notes.extend(notes.chain(Weights::notes(&provenance.assumed)));
            cell_rates.extend(responses.iter().map(CellResponse::row));
            cell_rates.sort_by(|a, b| a.cell.cmp(&b.cell));
        } else if strike != Strike::Both && settings.timing != Some(true) {
            let warning =
                message![Opt::Strike, " has no effect: it enters the rates, and no count"];
            provenance.warnings.push(warning.stored());
        }

        let latching = Latching::of(&provenance.settings);
        let found = responses.iter().zip(pulses).map(|(response, pulses)| {
            let cell = &response.cell;
            let raw = match response.rate() {
                _ if !settings.has_rates() => [cell.weight; 2],
                [falling, rising] if cell.cell().kind == Kind::Memory => {
                    [(falling + rising) / 2.0; 2]
                }
                rate => rate,
            };
            let strike = if settings.has_rates() { strike } else { Strike::Both };
            let effect = if cell.is_register() { Effect::Seu } else { Effect::Set };
            let [mut faults, glitches] = [effect, Effect::Control]
                .map(|effect| response.derate(raw, effect, strike, latching));
            if let Some(pulses) = pulses.as_ref().filter(|_| !cell.is_register()) {
                faults = pulses.usual(settings, &library, cell.cell().name)?.unwrap_or(faults);
            }
            Ok(CellExposure {
                name: cell.cell().name.into(),
                faults,
                glitches,
                pulses: pulses.map(Arc::new),
            })
        });
        let mut found = found.collect::<Result<Vec<_>>>()?.into_iter();
        let by_row: Vec<_> = rows.iter().map(|row| is_struck(row).then(|| found.next())?).collect();
        let of_kind = |kind| {
            let own = of_site.iter().filter(|&&row| rows[row as usize].cell().kind == kind);
            own.filter_map(|&row| by_row[row as usize].clone()).collect()
        };
        let [gates, registers, memories] = [Kind::Gate, Kind::Register, Kind::Memory].map(of_kind);
        Ok(Self { gates, registers, memories, cell_rates, strike, provenance })
    }
}

/// Counts the bits of a memory in the row of its cell, and gives that row. A bit weighs 1 unless the
/// technology says otherwise.
fn add_memory(rows: &mut Vec<CellClass>, settings: &Settings, name: &str, bits: u64) -> u32 {
    let cell = Cell { kind: Kind::Memory, name };
    let at = rows.iter().position(|row| row.cell() == cell).unwrap_or_else(|| {
        let technology =
            settings.technology.as_ref().filter(|_| settings.weight != Some(Weight::Unit));
        let given = technology.and_then(|file| file.find(cell, |entry| entry.weight));
        rows.push(CellClass::alone(cell, 1, given.map_or(1.0, |(_, weight)| weight)));
        rows.len() - 1
    });
    rows[at].count += bits as usize;
    at as u32
}

/// Warns of the memories whose rate is assumed. Refuses one whose given rate depends on its content.
fn check_memories(finder: &ResponseFinder, responses: &[CellResponse]) -> Result<Option<String>> {
    let mut assumed = IndexSet::new();
    for response in responses.iter().filter(|found| found.cell.cell().kind == Kind::Memory) {
        let (name, [falling, rising]) = (response.cell.cell().name, response.rate());
        if !finder.is_given_for_memory(&response.cell) {
            assumed.insert(name);
        } else if falling != rising {
            let cause = format!(
                "the technology gives the bits of `{name}` one rate from 1 to 0 and another from 0 \
                 to 1, and a campaign does not weigh a memory by its content"
            );
            let remedy = message![
                "give its entry one figure for both, or use ",
                Opt::Sites.with("registers,gates")
            ];
            return Err(Error::new(ErrorKind::Unsupported, cause, remedy));
        }
    }
    Ok((!assumed.is_empty()).then(|| {
        format!(
            "assumed that a bit of {} has the mean rate of a register of weight 1; a `[[cell]]` with \
             `kind = \"memory\"` in the technology file gives it its own",
            list(assumed)
        )
    }))
}
