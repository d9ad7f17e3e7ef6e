//! Finds the memories that images are given for.

use std::path::{Path, PathBuf};

use super::model::Model;
use super::pins::Pins;
use crate::base::pattern::matches;
use crate::base::wording::{Nearest, list};
use crate::netlist::Netlist;
use crate::{Error, ErrorKind, Opt, Result};

/// Whether `word` names the instance at `path`. It may be a pattern, or have dots for slashes.
fn names(word: &str, path: &str) -> bool {
    let plain = |text: &str| text.replace('\\', "").replace('.', "/").replace(' ', "");
    matches(&plain(word), &plain(path))
}

/// The image of each of `models`, if it has one.
pub fn images<'a>(
    netlist: &Netlist,
    models: &[(Pins, Model)],
    given: &'a [(String, PathBuf)],
) -> Result<Vec<Option<&'a Path>>> {
    let mut chosen: Vec<Option<&Path>> = vec![None; models.len()];
    for (word, image) in given {
        let culprit = || Opt::Memory.with(format!("{word}={}", image.display()));
        let is_exact = models.iter().any(|(pins, _)| pins.path == *word);
        let fits = |path: &str| if is_exact { path == word } else { names(word, path) };
        if !models.iter().any(|(pins, _)| fits(&pins.path)) {
            return Err(not_found(netlist, models, word).caused_by(culprit()));
        }
        for ((pins, _), slot) in models.iter().zip(&mut chosen) {
            if fits(&pins.path)
                && let Some(earlier) = slot.replace(image)
            {
                let (path, earlier, image) = (&pins.path, earlier.display(), image.display());
                let cause = format!("memory `{path}` is given two images: {earlier} and {image}");
                let remedy = "keep one, or join them in one file";
                return Err(Error::new(ErrorKind::Options, cause, remedy).caused_by(culprit()));
            }
        }
    }
    Ok(chosen)
}

fn not_found(netlist: &Netlist, models: &[(Pins, Model)], word: &str) -> Error {
    let boxes: Vec<Pins> = netlist.black_boxes.iter().map(|&id| Pins::of(netlist, id)).collect();
    if let Some(pins) = boxes.iter().find(|pins| names(word, &pins.path)) {
        let cause = format!("{} has no memory model, so it cannot take an image", pins.title());
        let remedy = format!(
            "describe its ports in ionsight.toml: a [[macro]] with cell = \"{}\", and a \
             [[macro.port]] with its clock, select, write, address, data-in and data-out; its pins \
             are {}",
            pins.cell,
            list(pins.names())
        );
        return Error::new(ErrorKind::NotFound, cause, remedy);
    }
    let mut nearest = Nearest::new(word);
    boxes.iter().for_each(|pins| nearest.offer(&pins.path));
    let otherwise = if !models.is_empty() {
        format!("its memories are {}", list(models.iter().map(|(pins, _)| &pins.path)))
    } else if !boxes.is_empty() {
        let paths = list(boxes.iter().map(|pins| &pins.path));
        format!("its black boxes are {paths}; a [[macro]] in ionsight.toml makes one a memory")
    } else {
        "only a macro or a Yosys `$mem` cell takes an image, and the design has none".to_owned()
    };
    let cause = format!("`{}` has no memory `{word}`", netlist.name());
    Error::new(ErrorKind::NotFound, cause, nearest.remedy(otherwise))
}
