//! The own logic of a design or a module: all that lies outside its matched modules, which are
//! those that both results have.
//!
//! It needs a check of its own. Its rise shows in no module's row, and in the total a gain in one
//! of those modules can hide it.

use std::collections::BTreeMap;

use super::measures::Measured;
use super::result::Measure;
use crate::analysis::Estimate;
use crate::analysis::result::Module;

pub struct OwnLogic {
    name: String,
    figures: Vec<(Measure, Estimate)>,
}

impl OwnLogic {
    /// The old and the new own logic of the top, and of each module that holds matched modules. It
    /// includes modules that were added, removed or renamed, so a renaming does not change it.
    pub fn of<M: Measured>(results: [&impl Measured; 2], modules: [&[M]; 2]) -> Vec<[Self; 2]> {
        let [old, new] = modules.map(|modules| {
            modules.iter().map(|module| (module.name(), module)).collect::<BTreeMap<_, _>>()
        });
        let both = |path: &str| Some([*old.get(path)?, *new.get(path)?]);
        let mut children = BTreeMap::<Option<&str>, Vec<[&M; 2]>>::new();
        for (path, pair) in old.keys().filter_map(|&path| Some((path, both(path)?))) {
            let mut around = path.rmatch_indices('/').map(|(end, _)| &path[..end]);
            children.entry(around.find(|path| both(path).is_some())).or_default().push(pair);
        }
        let own_logic = children.into_iter().map(|(parent, children)| {
            [0, 1].map(|side| {
                let children = children.iter().map(|pair| pair[side]).collect::<Vec<_>>();
                match parent.and_then(both) {
                    Some(pair) => Self::within(pair[side], pair[side].name(), &children),
                    None => Self::within(results[side], "the top", &children),
                }
            })
        });
        own_logic.collect()
    }

    /// The `whole` less its `children`. A result has no interval for that difference, so it gets
    /// one as wide as that of the whole.
    fn within<M: Measured>(whole: &impl Measured, name: &str, children: &[&M]) -> Self {
        let figure = |&measure: &Measure| {
            let Estimate { value, interval } = whole.figure(measure)?;
            let inner: f64 = children.iter().filter_map(|c| Some(c.figure(measure)?.value)).sum();
            let less = |figure: f64| match figure - inner {
                rest if rest > super::noise::ROUNDING * value => rest,
                _ => 0.0,
            };
            let interval = interval.map(|ends| ends.map(less));
            Some((measure, Estimate { value: less(value), interval }))
        };
        let figures = M::MEASURES.iter().filter_map(figure).collect();
        Self { name: format!("{name} (own logic)"), figures }
    }
}

impl Measured for OwnLogic {
    const MEASURES: &[Measure] = Module::MEASURES;
    const IS_CHECKED: bool = true;

    fn name(&self) -> &str {
        &self.name
    }

    fn figure(&self, measure: Measure) -> Option<Estimate> {
        self.figures.iter().find(|figure| figure.0 == measure).map(|figure| figure.1)
    }
}
