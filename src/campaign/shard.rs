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
use crate::analysis::result::FileDigest;
use crate::analysis::shard::{
    Header, ShardFile, digest, foreign, gather, merge_files, write_shard,
};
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

/// The options that all shards of a run have in common.
#[derive(Serialize, JsonSchema)]
struct Run {
    /// Without paths.
    campaign: CampaignSettings,
    /// The digest of the descriptions of memory macros.
    macros: Option<String>,
    /// Whether each shard writes its outcomes.
    outcomes: bool,
}

/// One shard of a campaign. Its body is for `ionsight merge` alone.
#[derive(JsonSchema)]
#[schemars(rename = "CampaignShard")]
#[allow(dead_code)]
struct Envelope {
    #[schemars(extend("const" = 1))]
    shard_format: u64,
    header: HeaderLayout,
    body: Body,
    /// Of the header and of the body, as they are written.
    sha256: [String; 2],
}

/// A [`Header`], as that of a campaign is written.
#[derive(JsonSchema)]
#[schemars(rename = "Header")]
#[allow(dead_code)]
struct HeaderLayout {
    /// The version of ionsight.
    version: String,
    shard: ShardIndex,
    files: Vec<FileDigest>,
    run: Run,
    /// The digest of the sites, their rates and the observed ports.
    design_sha256: String,
}

impl Setup {
    /// What tells this run from any other. Files count by their content, wherever they are.
    pub(super) fn header(&self, shard: ShardIndex, has_outcomes: bool) -> Header {
        let mut settings = CampaignSettings {
            netlists: Vec::new(),
            liberty: Vec::new(),
            macros: None,
            vcd: String::new(),
            inject: self.settings.inject.as_ref().map(|_| String::new()),
            settings_file: None,
            ..self.settings.clone()
        };
        // Two memories may have swapped their images, so each keeps the place of its file.
        for (_, image) in &mut settings.memory {
            let files = self.files.iter().enumerate();
            let rests = files.filter_map(|(at, file)| Some((image.strip_prefix(&file.path)?, at)));
            if let Some(place) = rests
                .min_by_key(|(rest, _)| rest.len())
                .map(|(rest, at)| format!("file {at}{rest}"))
            {
                *image = place;
            }
        }
        let macros = self.settings.macros.as_ref().map(|macros| digest(&macros.text()));
        let run = json!(Run { campaign: settings, macros, outcomes: has_outcomes });
        Header::of(shard, self.files.clone(), run, digest(&self.target))
    }
}

impl CampaignShard {
    pub(super) fn new(
        setup: Setup,
        counted: Option<Counted>,
        outcomes: Option<&Path>,
        index: ShardIndex,
    ) -> Self {
        let (header, warnings) = (setup.header(index, outcomes.is_some()), setup.warnings.clone());
        let body = Body {
            setup: (index.index == 1).then_some(setup),
            plan: counted.as_ref().map(|counted| counted.plan),
            counts: counted.as_ref().map_or_else(Vec::new, |counted| counted.tally.entries()),
            outcomes: outcomes
                .map(|path| path.display().to_string())
                .zip(counted.and_then(|counted| counted.outcomes)),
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
/// let files = ["tests/stored/campaign-shard-1-1.json", "tests/stored/campaign-shard-1-2.json"];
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

fn merge_campaign(
    files: impl Iterator<Item = Result<ShardFile>>,
    outcomes: Option<&Path>,
) -> Result<Campaign> {
    let (mut setup, mut plans, mut parts) = (None, Vec::new(), Vec::new());
    // Counts wait for the first shard, whose setup gives the tally its size.
    let (mut tally, mut waiting, mut fits) = (None, Vec::new(), true);
    let (name, header) = gather(files, "campaign", |file| {
        let body: Body = file.body()?;
        setup = setup.take().or(body.setup);
        plans.push(body.plan);
        waiting.extend(body.counts);
        if let Some(Setup { target, .. }) = &setup {
            let tally = tally.get_or_insert_with(|| Tally::new(target));
            fits &= tally.absorb(&std::mem::take(&mut waiting)).is_some();
        }
        if outcomes.is_some() {
            let (path, written) = body.outcomes.ok_or_else(|| {
                let remedy = message!["run each shard with its own ", Opt::Outcomes];
                Error::new(
                    ErrorKind::Options,
                    format!("the shard {} wrote no outcomes", file.name),
                    remedy,
                )
            })?;
            let path = PathBuf::from(path);
            let beside = Path::new(&file.name).with_file_name(path.file_name().unwrap_or_default());
            parts.push((file.header.shard.index, ([path, beside], written)));
        }
        Ok(())
    })?;
    plans.dedup();
    let (Some(setup), Some(mut tally), &[Some(plan)], true) = (setup, tally, &plans[..], fits)
    else {
        return Err(foreign(&name, "its counts do not fit its design"));
    };
    tally.is_complete = plan == Plan::Exhaustive;
    if let Some(path) = outcomes {
        parts.sort_by_key(|part| part.0);
        outcomes::join(&parts.into_iter().map(|part| part.1).collect::<Vec<_>>(), path)?;
    }
    Ok(Campaign { version: header.version, ..assemble(setup, plan, &tally) })
}
