//! One shard of a campaign, and the merge of all shards. The file is laid out as that of an analysis.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::assemble::assemble;
use super::outcomes::{self, Written};
use super::plan::Plan;
use super::result::{Campaign, CampaignSettings};
use super::run::Counted;
use super::setup::Setup;
use super::tally::{Entries, Tally};
use crate::analysis::shard::{Header, ShardFile, digest, foreign, gather, merge_files, write_shard};
use crate::{Analysis, Error, ErrorKind, Opt, Result, ShardIndex, message};

/// The counts of one part of a campaign, from [`campaign_shard`](crate::campaign_shard).
pub struct CampaignShard {
    warnings: Vec<String>,
    pub(crate) header: Header,
    body: Body,
}

#[derive(Serialize, Deserialize, JsonSchema)]
struct Body {
    /// The setup is most of the bytes, so only the first shard has it.
    setup: Option<Setup>,
    /// Absent in a dry run.
    plan: Option<Plan>,
    counts: Entries,
    /// The file of its outcomes, if it wrote one.
    outcomes: Option<(String, Written)>,
}

/// One shard of a campaign. Its body is for `ionsight merge` alone.
#[derive(JsonSchema)]
#[schemars(rename = "CampaignShard")]
#[allow(dead_code)]
struct Envelope {
    #[schemars(extend("const" = 1))]
    shard_format: u64,
    /// What all shards of the run have in common, and the number of this one.
    header: serde_json::Map<String, serde_json::Value>,
    body: Body,
    /// Of the header and of the body, as they are written.
    sha256: [String; 2],
}

impl Setup {
    /// What tells this run from any other. Files count by their content, wherever they are.
    pub(super) fn header(&self, shard: ShardIndex) -> Header {
        let mut settings = CampaignSettings {
            vcd: String::new(),
            inject: self.settings.inject.as_ref().map(|_| String::new()),
            settings_file: None,
            ..self.settings.clone()
        };
        // Two memories may have swapped their images, so each keeps the place of its file.
        for (_, image) in &mut settings.memory {
            let files = self.files.iter().enumerate();
            let rests = files.filter_map(|(at, file)| Some((image.strip_prefix(&file.path)?, at)));
            if let Some(place) = rests.min_by_key(|(rest, _)| rest.len()).map(|(rest, at)| format!("file {at}{rest}")) {
                *image = place;
            }
        }
        Header::of(shard, self.files.clone(), json!({ "campaign": settings }), digest(&self.target))
    }
}

impl CampaignShard {
    pub(super) fn new(setup: Setup, counted: Option<Counted>, outcomes: Option<&Path>, index: ShardIndex) -> Self {
        let (header, warnings) = (setup.header(index), setup.warnings.clone());
        let body = Body {
            setup: (index.index == 1).then_some(setup),
            plan: counted.as_ref().map(|counted| counted.plan),
            counts: counted.as_ref().map_or_else(Vec::new, |counted| counted.tally.entries()),
            outcomes: outcomes.map(|path| path.display().to_string()).zip(counted.and_then(|counted| counted.outcomes)),
        };
        Self { warnings, header, body }
    }

    /// The warnings that the merged result will start with. Those of the netlist come first.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The JSON Schema of a shard's file.
    pub fn json_schema() -> String {
        crate::base::schema::of::<Envelope>()
    }

    /// Writes the file that [`merge_shards`] reads.
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        write_shard(out, &self.header, &self.body)
    }
}

/// The result of a whole run, from its shards.
#[derive(Debug)]
pub enum Merged {
    /// From [`analyze_shard`](crate::analyze_shard).
    Analysis(Box<Analysis>),
    /// From [`campaign_shard`](crate::campaign_shard).
    Campaign(Box<Campaign>),
}

/// Merges the shards of a campaign or of an analysis, in any order. With `outcomes`, it also joins
/// the outcomes that the shards of a campaign wrote into that file.
///
/// ```
/// let files = [1, 2].map(|index| format!("tests/stored/campaign-shard-1-{index}.json"));
/// let ionsight::Merged::Campaign(campaign) = ionsight::merge_shards(&files, None)? else { panic!() };
/// println!("{} of {} fail", campaign.summary.failures, campaign.summary.injections);
/// # Ok::<(), ionsight::Error>(())
/// ```
///
/// # Errors
///
/// If a shard is damaged, missing, repeated or from another run.
pub fn merge_shards(paths: &[impl AsRef<Path>], outcomes: Option<&Path>) -> Result<Merged> {
    outcomes.map(|path| outcomes::destination(path, paths)).transpose()?;
    let mut files = paths.iter().map(|path| ShardFile::open(path.as_ref())).peekable();
    match files.peek() {
        Some(Ok(file)) if file.header.command() == "campaign" => {
            merge_campaign(files, outcomes).map(|campaign| Merged::Campaign(campaign.into()))
        }
        Some(Ok(file)) if outcomes.is_some() => {
            let cause = format!("{} is a shard of `analyze`, which has no outcomes", file.name);
            Err(Error::new(ErrorKind::Options, cause, message!["drop ", Opt::Outcomes]))
        }
        _ => merge_files(files).map(|analysis| Merged::Analysis(analysis.into())),
    }
}

fn merge_campaign(files: impl Iterator<Item = Result<ShardFile>>, outcomes: Option<&Path>) -> Result<Campaign> {
    let (mut setup, mut plans, mut parts) = (None, Vec::new(), Vec::new());
    // The counts can come before the setup that gives the tally its size.
    let mut counts = rustc_hash::FxHashMap::<u64, i64>::default();
    let (name, header) = gather(files, "campaign", |file| {
        let body: Body = file.body()?;
        setup = setup.take().or(body.setup);
        plans.push(body.plan);
        for (at, entry) in body.counts {
            let sum = counts.entry(at).or_default();
            *sum = sum.wrapping_add(entry);
        }
        if outcomes.is_some() {
            let (path, written) = body.outcomes.ok_or_else(|| {
                let remedy = message!["run each shard with its own ", Opt::Outcomes];
                Error::new(ErrorKind::Options, format!("the shard {} wrote no outcomes", file.name), remedy)
            })?;
            let path = PathBuf::from(path);
            let beside = Path::new(&file.name).with_file_name(path.file_name().unwrap_or_default());
            parts.push((file.header.shard.index, ([path, beside], written)));
        }
        Ok(())
    })?;
    plans.dedup();
    let misfit = || foreign(&name, "its counts do not fit its design");
    let (Some(setup), &[Some(plan)]) = (setup, &plans[..]) else { return Err(misfit()) };
    let mut tally = Tally::new(&setup.target);
    tally.absorb(&Vec::from_iter(counts)).ok_or_else(misfit)?;
    if let Some(path) = outcomes {
        parts.sort_by_key(|part| part.0);
        outcomes::join(&parts.into_iter().map(|part| part.1).collect::<Vec<_>>(), path)?;
    }
    Ok(Campaign { version: header.version, ..assemble(setup, plan.selection(), &tally) })
}
