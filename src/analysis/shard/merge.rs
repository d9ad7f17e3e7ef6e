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
    merge_files(paths.iter().map(|path| ShardFile::open(path.as_ref())))
}

/// As [`merge`], for files that the caller opens.
pub fn merge_files(files: impl Iterator<Item = Result<ShardFile>>) -> Result<Analysis> {
    let (mut setup, mut total) = (None, None::<Measurement>);
    let (name, header) = gather(files, "analyze", |file| {
        let Body { setup: found, measurement } = file.body()?;
        setup = setup.take().or(found);
        match &mut total {
            Some(total) => total.absorb(&measurement),
            None => total = Some(measurement),
        }
        Ok(())
    })?;
    let whole = setup.zip(total).filter(|(setup, total)| total.fits(setup));
    let (setup, total) = whole.ok_or_else(|| foreign(&name, "its counts do not fit its design"))?;
    Ok(Analysis { version: header.version, ..assemble(&setup, &total) })
}

/// Shows `each` the shards of one run of `command`, and checks that each is there once. Gives the
/// name and the header of the first.
pub fn gather(
    files: impl Iterator<Item = Result<ShardFile>>,
    command: &str,
    mut each: impl FnMut(&ShardFile) -> Result<()>,
) -> Result<(String, Header)> {
    let mut first: Option<(String, Header)> = None;
    let mut names = BTreeMap::new();
    for file in files {
        let file = file?;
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
        if header.command() != command {
            let cause = format!("{name} is a shard of `{}`, not of `{command}`", header.command());
            return Err(Error::new(ErrorKind::Mismatch, cause, "join it with `ionsight merge`"));
        }
        each(&file)?;
    }
    let Some((name, header)) = first else {
        let cause = "there is no shard to merge";
        return Err(Error::new(ErrorKind::Options, cause, "name their files"));
    };
    check_complete(&names, header.shard.count, command)?;
    Ok((name, header))
}

fn numbers(version: &str) -> Vec<u64> {
    version.split(['.', '-', '+']).map_while(|number| number.parse().ok()).collect()
}

fn check_complete(present: &BTreeMap<u32, String>, count: u32, command: &str) -> Result<()> {
    let missing = || (1..=count).filter(|index| !present.contains_key(index));
    let Some(index) = missing().next() else { return Ok(()) };
    let cause = match missing().nth(1) {
        None => format!("shard {index} of {count} is missing"),
        Some(_) => format!("shards {} of {count} are missing", list(missing())),
    };
    let remedy = message![
        format!("name every shard's file; to run one, repeat `{command}` with "),
        Opt::Shard.with(format!("{index}/{count}")),
        ", or repeat `submit`"
    ];
    Err(Error::new(ErrorKind::Mismatch, cause, remedy))
}
