//! The table of candidates: searches every form and basis, and measures what comes out.

use std::sync::atomic::{AtomicU64, Ordering};

use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::forms::SearchedForm;
use super::function::Logic;
use super::measure::{FullyMeasured, Measurer};
use super::remapped::{Remapped, Remapper};
use super::result::{Candidate, Figures};
use super::search::{self, Built, OutputSum, Rules, Scorer};
use super::{Basis, FanInWeight, formula};
use crate::map::cells::CellCatalog;
use crate::{Error, ErrorKind, Method, Opt, Result, Strike, message};

/// The work for measuring the leading candidates in full, in gates times vectors: a few seconds.
const SETTLING_WORK: f64 = 1e11;
/// How much of that work one attempt of the symbolic method takes.
const SYMBOLIC_WORK: f64 = 4e9;

pub struct CandidateTable<'a> {
    measurer: &'a Measurer<'a>,
    shapes: &'a [SearchedForm],
    /// Forms that come out equal are searched once.
    lanes: Vec<(&'a [Vec<OutputSum>], Rules)>,
    /// The index of the lane for each form and, within it, each basis.
    lane_of: Vec<usize>,
    scorer: Scorer<'a>,
    /// The closed formula for each form, at each limit from 2 up.
    formulas: Vec<Vec<f64>>,
    entries: Vec<Built>,
    netlists: IndexSet<Logic, FxBuildHasher>,
    /// Those of `netlists`, and then of `remapped`.
    figures: Vec<Figures>,
    remapped: Vec<Remapped>,
    /// The limits of the remapped rows.
    limits: Vec<usize>,
}

impl<'a> CandidateTable<'a> {
    pub fn search(
        measurer: &'a Measurer<'a>,
        shapes: &'a [SearchedForm],
        strike: Strike,
    ) -> Result<Self> {
        let mut bound = measurer.options.max_depth;
        let mut table = Self::within(bound, measurer, shapes, strike)?;
        // The search does not see the gates that a format adds, so it may have to leave them room.
        while table.rows().is_empty()
            && let Some(lower) = bound.and_then(|depth| depth.checked_sub(1))
        {
            bound = Some(lower);
            let shallower = Self::within(bound, measurer, shapes, strike)?;
            if shallower.entries.is_empty() {
                break;
            }
            table = shallower;
        }
        Ok(table)
    }

    fn within(
        max_depth: Option<usize>,
        measurer: &'a Measurer<'a>,
        shapes: &'a [SearchedForm],
        strike: Strike,
    ) -> Result<Self> {
        let Measurer { function, options, settings, guide, .. } = *measurer;
        let (limit, objective) = (options.fan_ins.highest(), options.objective);
        let is_weighted = options.is_weighted() || measurer.weighs_areas();
        let growth = if is_weighted { options.growth() } else { FanInWeight::default() };
        let (mut lanes, mut lane_of) = (Vec::<(&[_], Rules)>::new(), Vec::new());
        for (shape, &basis) in shapes.iter().flat_map(|s| options.bases.iter().map(move |b| (s, b)))
        {
            let known =
                lanes.iter().position(|lane| lane.1.basis == basis && lane.0 == shape.versions);
            lane_of.push(known.unwrap_or(lanes.len()));
            let rules = Rules { basis, limit, objective, risk: strike.risk(), growth, max_depth };
            lanes.extend(known.is_none().then_some((&shape.versions[..], rules)));
        }
        let (inputs, path) = (function.inputs().len(), settings.simd_path()?);
        let scorer = Scorer { inputs, seed: settings.seed, path, guide };

        let monitor = &settings.monitor;
        let progress = |done, planned| monitor.report("steps", done, planned);
        // Each lane takes two steps at each limit: its search, and its measurement.
        let searches = (lanes.len() * (limit - 1)) as u64;
        let searched = |limit: usize| progress((lanes.len() * (limit - 1)) as u64, 2 * searches);
        let (entries, netlists) =
            search::search(&lanes, scorer, options.effort, monitor, &searched);
        monitor.check()?;
        let done = AtomicU64::new(2 * searches - netlists.len() as u64);
        let measure = |index: usize| {
            let figures = measurer.estimate(&netlists[index], None);
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, 2 * searches);
            figures
        };
        let figures: Vec<_> = (0..netlists.len()).into_par_iter().map(measure).collect();
        let figures = figures.into_iter().collect::<Result<_>>()?;
        let formula = |shape: &SearchedForm| formula::of_cover(&shape.cover, 2..=limit, strike);
        let formulas = shapes.iter().map(formula).collect();
        let (remapped, limits) = Default::default();
        Ok(Self {
            measurer,
            shapes,
            lanes,
            lane_of,
            scorer,
            formulas,
            entries,
            netlists,
            figures,
            remapped,
            limits,
        })
    }

    /// Adds remapped rows, at each limit and at `widest` inputs if that is more.
    pub fn remap(&mut self, cells: &CellCatalog, widest: usize) -> Result<()> {
        let (measurer, highest) = (self.measurer, self.measurer.options.fan_ins.highest());
        self.limits = (2..=highest).chain((widest > highest).then_some(widest)).collect();
        let (limits, netlists) = (&self.limits, &self.netlists);
        let remapper = Remapper { measurer, cells, limits, logic: &|row| &netlists[row.netlist] };
        self.remapped = remapper.search(&self.rows())?;
        self.figures.extend(self.remapped.iter().map(|each| each.figures.clone()));
        Ok(())
    }

    /// A row for each form, basis and limit from 2 up: the best netlist found at or below that
    /// limit, so that a higher limit is never worse. Where none meets the depth, there is no row.
    pub fn rows(&self) -> Vec<Candidate> {
        let options = self.measurer.options;
        let (mut rows, mut lanes) = (Vec::new(), self.lane_of.iter());
        for (shape, formulas) in self.shapes.iter().zip(&self.formulas) {
            for (&basis, &lane) in options.bases.iter().zip(&mut lanes) {
                for (fan_in, &formula) in (2..).zip(formulas) {
                    let found = self.entries.iter().filter(|e| e.lane == lane && e.limit <= fan_in);
                    let row = |entry: &Built| Candidate {
                        form: shape.form,
                        basis,
                        fan_in,
                        formula,
                        figures: self.figures[entry.netlist].clone(),
                        inverted_outputs: entry.inverted_outputs,
                        netlist: entry.netlist,
                    };
                    let most = options.max_depth.unwrap_or(usize::MAX);
                    let found: Vec<_> =
                        found.map(row).filter(|r| r.figures.depth <= most).collect();
                    rows.extend(options.best(found.iter()).cloned());
                }
            }
            rows.extend(self.limits.iter().filter_map(|&limit| self.remapped_row(shape, limit)));
        }
        rows
    }

    fn remapped_row(&self, shape: &SearchedForm, fan_in: usize) -> Option<Candidate> {
        let strike = self.measurer.settings.strike?;
        let formula = formula::of_cover(&shape.cover, fan_in..=fan_in, strike)[0];
        let found = (self.netlists.len()..).zip(&self.remapped);
        let found = found.filter(|(_, it)| it.origin.form == shape.form && it.limit <= fan_in);
        let row = |(netlist, _): (usize, &Remapped)| {
            let figures = self.figures[netlist].clone();
            let (form, basis, inverted_outputs) = (shape.form, Basis::Remapped, 0);
            Candidate { form, basis, fan_in, formula, figures, inverted_outputs, netlist }
        };
        self.measurer.options.best(found.map(row).collect::<Vec<_>>().iter()).cloned()
    }

    /// Measures the leading candidate in full, and repeats until one still leads after that. A
    /// sampled figure may have been lucky.
    ///
    /// For a function that is rarely 1, every rough figure may be 0 and every full one slow. Once
    /// the work is spent, such figures rank by their upper bounds.
    pub fn settle(&mut self) -> Result<(Candidate, FullyMeasured)> {
        let options = self.measurer.options;
        let mut settled = Vec::<(usize, FullyMeasured)>::new();
        let mut work = 0.0;
        loop {
            let rows = self.rows();
            let leader = options.best(rows.iter().filter(|row| options.asks_for(row)));
            let leader = leader.ok_or_else(|| self.too_deep())?;
            if let Some(at) = settled.iter().position(|(netlist, _)| *netlist == leader.netlist) {
                return Ok((leader.clone(), settled.swap_remove(at).1));
            }
            let remapped =
                leader.netlist.checked_sub(self.netlists.len()).map(|at| &self.remapped[at]);
            let logic = &self.netlists[remapped.map_or(leader, |it| &it.origin).netlist];
            let measured = self.measurer.in_full(logic, remapped.map(|it| &it.mapped))?;
            self.figures[leader.netlist] = measured.figures.clone();
            let method = &measured.figures.method;
            let symbolic = method.kind == Method::Symbolic || !method.tried.is_empty();
            work += method.vectors as f64 * measured.figures.gates as f64;
            work += f64::from(symbolic) * SYMBOLIC_WORK;
            settled.push((leader.netlist, measured));
            if work > options.effort * SETTLING_WORK {
                for (netlist, figures) in self.figures.iter_mut().enumerate() {
                    figures.passed_over = settled.iter().all(|(done, _)| *done != netlist);
                }
            }
        }
    }

    fn too_deep(&self) -> Error {
        let options = self.measurer.options;
        let cause = format!(
            "no netlist with gates of at most {} inputs was found within a depth of {}",
            options.fan_ins.highest(),
            options.max_depth.unwrap_or_default()
        );
        let remedy = match self.figures.iter().map(|figures| figures.depth).min() {
            Some(depth) => message![
                format!("the gates that this format adds make it {depth}; write Verilog, or use "),
                Opt::MaxDepth.with(depth),
            ],
            None => {
                let least = Opt::MaxDepth.with(search::least_depth(&self.lanes, self.scorer));
                message!["use ", least, ", or allow wider gates or more forms and bases"]
            }
        };
        Error::new(ErrorKind::Limit, cause, remedy)
    }
}
