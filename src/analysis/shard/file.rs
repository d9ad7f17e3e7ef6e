//! One shard of a run, and its file: a JSON object of the format's number, a header, a body, and a
//! checksum of those two as they are written.

use std::io::{self, Write};
use std::path::Path;

use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use sha2::{Digest, Sha256};

use super::digest::{hex, write_hashed};
use super::header::Header;
use crate::analysis::run::measurement::Measurement;
use crate::analysis::run::setup::RunSetup;
use crate::analysis::run::shard_index::ShardIndex;
use crate::{Error, ErrorKind, Message, Opt, Result, message};

/// Rises when the meaning of a stored field changes, the order of a plan's rows and sums included.
const FORMAT: u64 = 1;
/// How every shard file begins.
const OPENING: &str = "{\"shard_format\": ";
const RUN_AGAIN: &str = "run that shard again";

/// The counts of one part of a run, from [`analyze_shard`](crate::analyze_shard).
pub struct Shard {
    warnings: Vec<String>,
    pub(crate) header: Header,
    body: Body,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Body {
    /// The setup is most of the bytes, so only the first shard has it.
    #[serde(rename = "outline")]
    pub setup: Option<RunSetup>,
    pub measurement: Measurement,
}

impl Shard {
    pub(super) fn new(mut setup: RunSetup, measurement: Measurement, index: ShardIndex) -> Self {
        let header = Header::new(&mut setup, &measurement.method, index);
        let warnings = setup.warnings.clone();
        let setup = (index.index == 1).then_some(setup);
        Self { warnings, header, body: Body { setup, measurement } }
    }

    /// The warnings that the merged result will have. Those of the netlist come first.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The JSON Schema of a shard's file.
    pub fn json_schema() -> String {
        crate::base::schema::of::<Envelope>()
    }

    /// Writes the file that [`merge`](crate::merge) reads.
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        write_shard(out, &self.header, &self.body)
    }
}

/// Writes a file that [`ShardFile::open`] reads.
pub fn write_shard(out: &mut impl Write, header: &Header, body: &impl Serialize) -> io::Result<()> {
    write!(out, "{OPENING}{FORMAT},\n\"header\": ")?;
    let header = write_hashed(&mut *out, header)?;
    write!(out, ",\n\"body\": ")?;
    let body = write_hashed(&mut *out, body)?;
    writeln!(out, ",\n\"sha256\": [\"{header}\", \"{body}\"]}}")
}

/// A file whose checksums hold.
pub struct ShardFile {
    pub name: String,
    pub header: Header,
    bytes: Vec<u8>,
    body: std::ops::Range<usize>,
}

/// One shard of an analysis. Its body is for `ionsight merge` alone.
#[derive(Deserialize, JsonSchema)]
#[schemars(rename = "Shard")]
pub struct Envelope<'a> {
    #[schemars(with = "u64", extend("const" = FORMAT))]
    shard_format: Option<u64>,
    #[serde(borrow)]
    #[schemars(with = "Header")]
    header: Option<&'a RawValue>,
    #[serde(borrow)]
    #[schemars(with = "Body")]
    body: Option<&'a RawValue>,
    /// Of the header and of the body, as they are written.
    #[schemars(with = "[String; 2]")]
    sha256: Option<[String; 2]>,
}

impl ShardFile {
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let any_shard = || Message::bare(Opt::Shard.with("I/N"));
        let bytes = std::fs::read(path).map_err(|error| {
            let remedy = message!["name the files that `ionsight analyze ", any_shard(), "` wrote"];
            Error::new(ErrorKind::Io, format!("cannot read {name}: {error}"), remedy).in_file(path)
        })?;
        let refuse = |what: &str, remedy: Message| {
            Err(Error::new(ErrorKind::Syntax, format!("{name} {what}"), remedy).in_file(path))
        };
        let text = crate::base::file::text::decode(&bytes);
        let text = text.as_bytes();
        let opens_as_shard = text.iter().zip(OPENING.as_bytes()).all(|(a, b)| a == b);
        let envelope = match serde_json::from_slice::<Envelope>(text) {
            Ok(envelope) if envelope.shard_format.is_some() => envelope,
            Err(error) if opens_as_shard && error.is_eof() => {
                return refuse("is cut short", RUN_AGAIN.into());
            }
            Err(error) if opens_as_shard => {
                return refuse(&format!("is damaged: {error}"), RUN_AGAIN.into());
            }
            _ => {
                let remedy = message!["a shard is written by `analyze ", any_shard(), "`"];
                return refuse("is no shard", remedy);
            }
        };
        if let Some(format) = envelope.shard_format.filter(|&format| format != FORMAT) {
            let what = format!("has shard format {format}, and this version reads {FORMAT}");
            return refuse(&what, "merge with the version of ionsight that wrote it".into());
        }
        let parts = [envelope.header, envelope.body].map(|part| part.map_or("", RawValue::get));
        if envelope.sha256 != Some(parts.map(|part| hex(&Sha256::digest(part))))
            || parts.contains(&"")
        {
            return refuse("was edited or damaged: its checksum does not match", RUN_AGAIN.into());
        }
        let header = parse(&name, parts[0].as_bytes())?;
        let start = parts[1].as_ptr().addr() - bytes.as_ptr().addr();
        let body = start..start + parts[1].len();
        Ok(Self { name, header, bytes, body })
    }

    pub fn body<T: DeserializeOwned>(&self) -> Result<T> {
        parse(&self.name, &self.bytes[self.body.clone()])
    }
}

fn parse<T: DeserializeOwned>(name: &str, json: &[u8]) -> Result<T> {
    serde_json::from_slice(json).map_err(|error| foreign(name, &error.to_string()))
}

/// The error for an intact shard that this program cannot have written.
pub fn foreign(name: &str, why: &str) -> Error {
    let cause = format!("{name} is from another version of ionsight: {why}");
    Error::new(ErrorKind::Mismatch, cause, "merge with the version that wrote it").in_file(name)
}
