//! `verify` on two files, which share one set of options for reading.

use std::path::Path;

use super::result::{Design, Equivalence};
use super::{VerifyOptions, dont_care_netlist, prove_equivalent};
use crate::read::read_with_table;
use crate::{Error, Mention, Message, Netlist, Opt, ReadOptions, Result, message};

/// Two designs that [`read_pair`] has read, each with its don't-cares if it is a PLA file.
#[non_exhaustive]
pub struct DesignPair {
    sides: [Side; 2],
    /// The options that were left out for one file, and then the warnings of both readers.
    pub warnings: Vec<String>,
}

struct Side {
    netlist: Netlist,
    dont_cares: Option<Netlist>,
    /// The options that were left out for this file, each with the error that it caused.
    spared: Vec<(Mention, Error)>,
}

/// Reads two files for [`verify_pair`], which has an example.
///
/// An option that names something in only one of them, such as the top module of a Verilog file
/// beside a `.bench` file, is left out for the other, with a warning. If neither has it, that is an
/// error.
pub fn read_pair(paths: [impl AsRef<Path>; 2], options: &ReadOptions) -> Result<DesignPair> {
    let paths = paths.each_ref().map(|path| path.as_ref());
    let sides = [read_side(paths[0], options)?, read_side(paths[1], options)?];
    for (option, error) in &sides[0].spared {
        if sides[1].spared.iter().any(|(other, _)| other == option) {
            return Err(error.clone());
        }
    }
    let mut warnings = Vec::new();
    for (path, side) in paths.iter().zip(&sides) {
        warnings.extend(side.spared.iter().map(|(Mention { option, value }, error)| {
            let file = format!("{} is read without ", path.display());
            let value = format!(" {} (", value.as_deref().unwrap_or_default());
            message![file, Message::bare(*option), value, error.messages()[0].clone(), ")"].stored()
        }));
    }
    warnings.extend(sides.iter().flat_map(|side| side.netlist.warnings()).cloned());
    Ok(DesignPair { sides, warnings })
}

/// As [`verify`](fn@crate::verify), but outputs are not compared where a PLA file has don't-cares,
/// and the result names the files.
///
/// ```
/// use ionsight::verification::Outcome;
///
/// let pair = ionsight::read_pair(["netlists/alu.v", "netlists/alu.v"], &Default::default())?;
/// let equivalence = ionsight::verify_pair(&pair, &Default::default())?;
/// assert_eq!(equivalence.verification.outcome, Outcome::Proved);
/// # Ok::<(), ionsight::Error>(())
/// ```
pub fn verify_pair(pair: &DesignPair, options: &VerifyOptions) -> Result<Equivalence> {
    let sides = pair.sides.each_ref();
    let dont_cares = sides.map(|side| side.dont_cares.as_ref());
    let verification = prove_equivalent(sides.map(|side| &side.netlist), dont_cares, options)?;
    let [a, b] = sides.map(|Side { netlist, dont_cares, .. }| Design {
        name: netlist.name().to_owned(),
        path: netlist.files[0].path.clone(),
        sha256: netlist.files[0].sha256.clone(),
        dont_cares: dont_cares.is_some(),
    });
    let (version, matching, effort) = (env!("CARGO_PKG_VERSION"), options.matching, options.effort);
    Ok(Equivalence { schema: 1, version, a, b, matching, effort, verification })
}

/// Reads one file, and leaves out each option that names nothing in it.
fn read_side(path: &Path, options: &ReadOptions) -> Result<Side> {
    let (mut options, mut spared) = (options.clone(), Vec::<(Mention, Error)>::new());
    loop {
        let error = match read_with_table(&[path], &options) {
            Ok((netlist, table)) => {
                let dont_cares = table.and_then(|table| dont_care_netlist(&netlist, &table));
                return Ok(Side { netlist, dont_cares, spared });
            }
            Err(error) => error,
        };
        let Some(option) = error.culprit().and_then(|culprit| remove(&mut options, culprit)) else {
            // If the file does need an option that was left out, its misspelling is the real error.
            return Err(spared.into_iter().next().map_or(error, |(_, first)| first));
        };
        spared.push((option, error));
    }
}

/// Takes `culprit` out of `options`, and returns it if it was there. Of a driver, it returns the
/// net alone.
fn remove(options: &mut ReadOptions, culprit: &Mention) -> Option<Mention> {
    let value = culprit.value.as_deref()?;
    let is_culprit = |name: &String| name == value;
    let name = match culprit.option {
        Opt::Top => options.top.take(),
        Opt::Cut => options.cut.extract_if(.., |net| is_culprit(net)).next(),
        Opt::Driver => {
            let (named, _) = value.rsplit_once('=')?;
            options.drivers.extract_if(.., |(net, _)| net == named).next().map(|(net, _)| net)
        }
        Opt::BlackBox => options.black_boxes.extract_if(.., |cell| is_culprit(cell)).next(),
        _ => None,
    };
    Some(culprit.option.with(name?))
}
