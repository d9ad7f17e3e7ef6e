//! The logic of a design or a module that lies outside the modules which both results have.
//!
//! Its rise shows in no row of its own, and a gain in one of those modules can hide it in the sum.

use std::collections::BTreeMap;

use super::figures::Measured;
use super::result::Measure;
use crate::analysis::Estimate;
use crate::analysis::result::{Analysis, Module};

pub struct Rest {
    name: String,
    figures: Vec<(Measure, Estimate)>,
}

impl Rest {
    /// One for the top and for each module that has matched modules in it, in the old result and
    /// in the new. What was added, removed or renamed is part of it, so that changes nothing.
    pub fn of(results: [&Analysis; 2]) -> Vec<[Self; 2]> {
        let [old, new] = results.map(|result| {
            result.modules.iter().map(|module| (&*module.path, module)).collect::<BTreeMap<_, _>>()
        });
        let both = |path: &str| Some([*old.get(path)?, *new.get(path)?]);
        let mut children = BTreeMap::<Option<&str>, Vec<[&Module; 2]>>::new();
        for (path, pair) in old.keys().filter_map(|&path| Some((path, both(path)?))) {
            let mut around = path.rmatch_indices('/').map(|(end, _)| &path[..end]);
            children.entry(around.find(|path| both(path).is_some())).or_default().push(pair);
        }
        let rests = children.into_iter().map(|(parent, children)| {
            [0, 1].map(|side| {
                let children = children.iter().map(|pair| pair[side]).collect::<Vec<_>>();
                match parent.and_then(both) {
                    Some(pair) => Self::within(pair[side], &pair[side].path, &children),
                    None => Self::within(results[side], "the top", &children),
                }
            })
        });
        rests.collect()
    }

    /// A result has no interval for it, so it gets one as wide as that of the `whole`.
    fn within(whole: &impl Measured, name: &str, children: &[&Module]) -> Self {
        let figure = |&measure: &Measure| {
            let Estimate { value, interval } = whole.figure(measure)?;
            let inner: f64 = children.iter().filter_map(|c| Some(c.figure(measure)?.value)).sum();
            let less = |figure: f64| match figure - inner {
                rest if rest > super::noise::ROUNDING * value => rest,
                _ => 0.0,
            };
            Some((
                measure,
                Estimate { value: less(value), interval: interval.map(|e| e.map(less)) },
            ))
        };
        let figures = Self::MEASURES.iter().filter_map(figure).collect();
        Self { name: format!("{name} (own logic)"), figures }
    }
}

impl Measured for Rest {
    const MEASURES: &[Measure] = Module::MEASURES;
    const IS_CHECKED: bool = true;

    fn name(&self) -> &str {
        &self.name
    }

    fn figure(&self, measure: Measure) -> Option<Estimate> {
        self.figures.iter().find(|figure| figure.0 == measure).map(|figure| figure.1)
    }
}
