//! What a reader of a comparison should know, and that is no reason to refuse it.

use super::noise::{Sample, same_vectors};
use super::sources::are_the_same_nets;
use crate::analysis::result::{Analysis, Stop};

pub fn notes(results: [&Analysis; 2]) -> Vec<String> {
    let [old, new] = results;
    let boxes = results.map(|result| {
        let mut cells: Vec<&str> = result.black_boxes.iter().map(|boxed| &*boxed.cell).collect();
        cells.sort_unstable();
        cells
    });
    let uncovered =
        results.map(|result| result.settings.workload.as_ref().map(|file| &file.uncovered));
    let notes = [
        (boxes[0] != boxes[1], "the black boxes differ, and their content is in no figure"),
        (
            boxes[0] == boxes[1] && !boxes[0].is_empty(),
            "the content of black boxes is in no figure",
        ),
        (!are_the_same_nets(results), "one design holds or biases sources that the other lacks"),
        (uncovered[0] != uncovered[1], "the workload leaves different sources to chance"),
        (
            old.modules.is_empty() != new.modules.is_empty(),
            "only one design has hierarchy, so the verdict rests on the totals",
        ),
        (
            same_vectors(results.map(Sample::of)) && old.totals != new.totals,
            "both were sampled with one seed, so the intervals of changes err on the wide side",
        ),
        (
            results.iter().any(|result| result.method.stopped_by == Some(Stop::Budget)),
            "a budget of work ran out before its precision was reached",
        ),
        (old.version != new.version, "the results were written by different versions of ionsight"),
    ];
    notes.into_iter().filter(|note| note.0).map(|note| note.1.to_owned()).collect()
}
