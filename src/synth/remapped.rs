//! Rebuilds the leading sums of products from all the cells of a library, with any number of levels.
//!
//! What a form costs once remapped does not follow from what it costs as two levels. So each form
//! gets a short search at each limit, and the best go on to longer ones.

use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use super::function::Logic;
use super::measure::{Mapped, Measurer};
use super::result::{Candidate, Figures};
use super::{Basis, Form};
use crate::harden::Rebuilding;
use crate::map::cells::{CellCatalog, Gate};
use crate::write::Written;
use crate::{HardenOptions, Hardened, Result, Settings, Strategy, harden};

/// The effort of the search from each form at each limit, and of those that continue from the best
/// at each limit. The limits get equal work, so that their rows can be compared.
const FIRST_EFFORT: f64 = 0.03;
const LATER_EFFORTS: [f64; 2] = [0.1, 0.25];
/// A form is not tried if it has more than this many times the gates of another.
const LARGER: usize = 4;

pub struct Remapped {
    /// The row that it was built from.
    pub origin: Candidate,
    /// The lowest limit on fan-in that it keeps.
    pub limit: usize,
    pub mapped: Mapped,
    pub figures: Figures,
}

pub struct Remapper<'a> {
    pub measurer: &'a Measurer<'a>,
    pub cells: &'a CellCatalog,
    /// The limits on fan-in, in rising order.
    pub limits: &'a [usize],
    /// The gates of a row.
    pub logic: &'a (dyn Fn(&Candidate) -> &'a Logic + Sync),
}

impl Remapper<'_> {
    /// Every netlist that the searches from `rows` give.
    pub fn search(&self, rows: &[Candidate]) -> Result<Vec<Remapped>> {
        let (options, starts) = (self.measurer.options, self.starts(rows));
        let planned = (starts.len() + LATER_EFFORTS.len() * self.limits.len() + 1) as u64;
        let (monitor, done) = (&self.measurer.settings.monitor, AtomicU64::new(0));
        let round = |effort: f64, starts: Vec<(&Candidate, usize, Option<&Mapped>)>| {
            let run = |(index, (origin, limit, earlier))| {
                let found = self.remap(origin, limit, earlier, effort, index as u64);
                monitor.report("remappings", done.fetch_add(1, Ordering::Relaxed) + 1, planned);
                found
            };
            let all: Vec<_> = starts.into_par_iter().with_max_len(1).enumerate().map(run).collect();
            all.into_iter().collect::<Result<Vec<_>>>()
        };
        let is_shallow =
            |it: &Remapped| options.max_depth.is_none_or(|most| it.figures.depth <= most);
        let lower = |a: &&Remapped, b: &&Remapped| {
            options.total(&a.figures).total_cmp(&options.total(&b.figures))
        };
        let mut all = round(FIRST_EFFORT, starts)?;
        all.retain(is_shallow);
        for effort in LATER_EFFORTS {
            let best = |&limit: &usize| {
                let best = all.iter().filter(|it| it.limit <= limit).min_by(lower)?;
                Some((&best.origin, limit, Some(&best.mapped)))
            };
            let found = round(effort, self.limits.iter().filter_map(best).collect())?;
            all.extend(found.into_iter().filter(is_shallow));
        }
        all.extend(self.hardened(rows, self.limits[self.limits.len() - 1])?.filter(is_shallow));
        monitor.report("remappings", planned, planned);
        Ok(all)
    }

    /// What `harden` makes of a PLA, if the options allow all its cells. Two searches can differ by
    /// a tenth, so only this makes sure that the choice is no worse.
    fn hardened(&self, rows: &[Candidate], limit: usize) -> Result<Option<Remapped>> {
        let Measurer { function, options, settings, .. } = *self.measurer;
        let is_allowed = options.bases == Basis::ALL
            && self.cells.gates.iter().all(|gate| gate.inputs.len() <= limit)
            && function.reference().editable.is_some()
            && !function.is_netlist;
        let origin = options.best(rows.iter().filter(|row| row.form == Form::Given));
        let Some(origin) = origin.filter(|_| is_allowed) else { return Ok(None) };
        let (strategy, effort) = (Strategy::Remap, options.effort);
        let options = HardenOptions { strategy, effort, ..HardenOptions::default() };
        let settings = Settings { monitor: settings.monitor.quiet(), ..settings.clone() };
        let Hardened { netlist, verilog: text, .. } =
            harden(function.reference(), &settings, &options)?;
        let gates = netlist.count_gates(netlist.gates());
        let written = Written { text, gates, ..self.mapped(origin)?.1 };
        self.measured(origin, limit, (netlist, written)).map(Some)
    }

    fn mapped(&self, row: &Candidate) -> Result<Mapped> {
        self.cells.map(&self.measurer.function.embed((self.logic)(row)))
    }

    fn measured(&self, origin: &Candidate, limit: usize, mapped: Mapped) -> Result<Remapped> {
        let figures = self.measurer.estimate((self.logic)(origin), Some(&mapped))?;
        let limit = figures.widest.clamp(2, limit);
        Ok(Remapped { origin: origin.clone(), limit, mapped, figures })
    }

    /// For each limit, the best row of each form that is worth a search.
    fn starts<'a>(&self, rows: &'a [Candidate]) -> Vec<(&'a Candidate, usize, Option<&'a Mapped>)> {
        let mut starts = Vec::new();
        for &limit in self.limits {
            let forms = rows.chunk_by(|a, b| a.form == b.form);
            let within = |rows: &'a [Candidate]| rows.iter().filter(|row| row.fan_in <= limit);
            let best: Vec<_> =
                forms.filter_map(|it| self.measurer.options.best(within(it))).collect();
            let fewest = best.iter().map(|row| row.figures.gates).min().unwrap_or(0);
            let small = best.into_iter().filter(|row| row.figures.gates <= LARGER * fewest);
            starts.extend(small.map(|row| (row, limit, None)));
        }
        starts
    }

    /// One search, from `earlier` or else from the gates of `origin`.
    fn remap(
        &self,
        origin: &Candidate,
        limit: usize,
        earlier: Option<&Mapped>,
        effort: f64,
        index: u64,
    ) -> Result<Remapped> {
        let (Self { measurer, cells, .. }, logic) = (self, (self.logic)(origin));
        let options = measurer.options;
        let is_free = options.bases == Basis::ALL;
        let allows = |gate: &Gate| {
            let is_in_basis = gate.primitive().is_some_and(|it| origin.basis.allows(it));
            gate.inputs.len() <= limit && (is_free || is_in_basis)
        };
        let rebuilding = Rebuilding {
            cells,
            allows: &allows,
            settings_for: &|netlist| {
                let mut settings = measurer.settings_for(Some(logic), netlist);
                settings.seed = settings.seed.wrapping_add(index);
                settings
            },
            effort: effort * options.effort,
            shrinks: earlier.is_none(),
            keeps_delay: options.max_depth.is_some(),
        };
        let mapped = match earlier {
            Some(earlier) => rebuilding.run(&earlier.1)?,
            None => rebuilding.run(&self.mapped(origin)?.1)?,
        };
        self.measured(origin, limit, mapped)
    }
}
