//! Adds up the shards of a run. Every count is an integer, so their order changes nothing.

use std::collections::BTreeMap;
use std::path::Path;

use super::file::{Body, ShardFile, foreign};
use super::header::Header;
use crate::analysis::assemble::assemble;
use crate::analysis::result::Analysis;
use crate::analysis::run::measurement::Measurement;
use crate::base::wording::list;
use crate::{Error, ErrorKind, Opt, Result, message};

/// Merges the shard files at `paths`, in any order, into the result of the whole run. They are read
/// one at a time, and no other file is needed.
///
/// ```
/// let files = ["tests/stored/shard-1-first.json", "tests/stored/shard-1-second.json"];
/// let analysis = ionsight::merge(&files)?;
/// println!("{} vectors: {}", analysis.method.vectors, analysis.totals.observed);
/// assert_eq!(ionsight::merge(&files[..1]).unwrap_err().kind(), ionsight::ErrorKind::Mismatch);
/// # Ok::<(), ionsight::Error>(())
/// ```
///
/// # Errors
///
/// If a shard is damaged, missing, repeated or from another run.
pub fn merge(paths: &[impl AsRef<Path>]) -> Result<Analysis> {
    let mut first: Option<(String, Header)> = None;
    let mut names = BTreeMap::new();
    let (mut setup, mut total) = (None, None::<Measurement>);
    for path in paths {
        let file = ShardFile::open(path.as_ref())?;
        let (name, header) = (&file.name, &file.header);
        let (first_name, first) = first.get_or_insert_with(|| (name.clone(), header.clone()));
        let differences = header.differences(first);
        if !differences.is_empty() {
            let cause =
                format!("{name} is not from the run of {first_name}: {}", differences.join("; "));
            let remedy =
                "run every shard with one version of ionsight, the same files and the same flags";
            return Err(Error::new(ErrorKind::Mismatch, cause, remedy));
        }
        if numbers(&header.version) > numbers(env!("CARGO_PKG_VERSION")) {
            return Err(foreign(name, &format!("{} is newer than this one", header.version)));
        }
        if let Some(earlier) = names.insert(header.shard.index, name.clone()) {
            let cause = format!("shard {} is repeated: {earlier} and {name}", header.shard);
            return Err(Error::new(ErrorKind::Mismatch, cause, "name each shard once"));
        }
        let Body { setup: found, measurement } = file.body()?;
        setup = setup.or(found);
        match &mut total {
            Some(total) => total.absorb(&measurement),
            None => total = Some(measurement),
        }
    }
    let (Some((name, header)), Some(total)) = (first, total) else {
        let cause = "there is no shard to merge";
        return Err(Error::new(ErrorKind::Options, cause, "name their files"));
    };
    check_complete(&names, header.shard.count)?;
    let setup = setup.filter(|setup| total.fits(setup));
    let setup = setup.ok_or_else(|| foreign(&name, "its counts do not fit its design"))?;
    Ok(Analysis { version: header.version, ..assemble(&setup, &total) })
}

fn numbers(version: &str) -> Vec<u64> {
    version.split(['.', '-', '+']).map_while(|number| number.parse().ok()).collect()
}

fn check_complete(present: &BTreeMap<u32, String>, count: u32) -> Result<()> {
    let missing = || (1..=count).filter(|index| !present.contains_key(index));
    let Some(index) = missing().next() else { return Ok(()) };
    let cause = match missing().nth(1) {
        None => format!("shard {index} of {count} is missing"),
        Some(_) => format!("shards {} of {count} are missing", list(missing())),
    };
    let remedy = message![
        "name every shard's file; to run one, repeat `analyze` with ",
        Opt::Shard.with(format!("{index}/{count}")),
        ", or repeat `submit`"
    ];
    Err(Error::new(ErrorKind::Mismatch, cause, remedy))
}
