//! Reads GTKWave's FST traces, one block at a time. `bytes` decodes numbers and compressed data,
//! and `changes` plays a block.
//!
//! The `fst-reader` crate panics on damaged files and reserves whatever they claim, which cannot be
//! caught. Here every length is checked against the bytes that are there.

mod bytes;
mod changes;

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};

use flate2::bufread::GzDecoder;

use self::bytes::{Bytes, Packing};
use super::activity::{Hierarchy, Listener, Played, Refusal, Stream};
use super::limits::FILE_BYTES;
use crate::netlist::InputFile;
use crate::{Error, ErrorKind, Result};

const HEADER: u8 = 0;
const CHANGES: [u8; 3] = [1, 5, 8];
const GEOMETRY: u8 = 3;
const NAMES_GZIP: u8 = 4;
const NAMES_LZ4: u8 = 6;
const NAMES_LZ4_TWICE: u8 = 7;
/// The whole file, gzipped.
const WRAPPER: u8 = 254;

/// A block's type, and the place and size of its content.
#[derive(Clone, Copy)]
struct Block {
    kind: u8,
    start: u64,
    size: u64,
}

pub struct Fst {
    /// A temporary copy of the file. The names come last in it, and neither gzip nor a pipe can
    /// seek back.
    copy: File,
    file: InputFile,
    blocks: Vec<Block>,
    /// The bytes in a value of each signal.
    widths: Vec<u32>,
}

fn damaged(name: &str, part: &str) -> Error {
    let complaint = format!("is a damaged or truncated FST file: cannot read {part}");
    let remedy = "check that the simulation finished and closed it, or copy it again";
    crate::base::file::error(ErrorKind::Syntax, name, &complaint, remedy)
}

impl Fst {
    /// Whether a file with these first bytes is FST.
    pub(super) fn starts(bytes: &[u8]) -> bool {
        matches!(bytes, [HEADER | WRAPPER, 0, 0, ..])
    }

    pub(super) fn open(stream: &mut Stream, hierarchy: &mut Hierarchy) -> Result<Self> {
        let is_wrapped = stream.start()[0] == WRAPPER;
        let mut copy = tempfile::tempfile().map_err(Error::scratch)?;
        stream.drain(|bytes| copy.write_all(bytes).map_err(Error::scratch))?;
        let name = &stream.name;
        if is_wrapped {
            let mut inner = tempfile::tempfile().map_err(Error::scratch)?;
            copy.seek(SeekFrom::Start(17))
                .and_then(|_| io::copy(&mut GzDecoder::new(BufReader::new(&copy)), &mut inner))
                .map_err(|error| damaged(name, &format!("its compressed content ({error})")))?;
            copy = inner;
        }
        let blocks = blocks(&mut copy).ok_or_else(|| damaged(name, "its last block"))?;
        let mut fst = Self { copy, file: stream.digest(), blocks, widths: Vec::new() };
        fst.widths = fst.geometry().ok_or_else(|| damaged(name, "the sizes of its signals"))?;
        let names =
            fst.names(hierarchy).ok_or_else(|| damaged(name, "the names of its signals"))?;
        names.map_err(|(kind, cause, _)| {
            let remedy = "correct the design, and simulate it again";
            Error::new(kind, format!("{name}: {cause}"), remedy).in_file(name)
        })?;
        Ok(fst)
    }

    fn content(&self, block: Block) -> Option<Vec<u8>> {
        let mut content = vec![0; (block.size <= FILE_BYTES).then_some(block.size as usize)?];
        (&self.copy).seek(SeekFrom::Start(block.start)).ok()?;
        (&self.copy).read_exact(&mut content).ok().map(|()| content)
    }

    fn geometry(&self) -> Option<Vec<u32>> {
        let content = self.content(*self.blocks.iter().find(|block| block.kind == GEOMETRY)?)?;
        let mut bytes = Bytes(&content);
        let (size, count) = (bytes.fixed()?, bytes.fixed()?);
        let widths = Packing::ZlibOrPlain.unpack(bytes.0, size)?;
        let mut widths = Bytes(&widths);
        let width = |_| match u32::try_from(widths.varint()?).ok()? {
            // A real number, and a string.
            0 => Some(8),
            u32::MAX => Some(0),
            width => Some(width),
        };
        (0..count).map(width).collect()
    }

    fn names(&self, hierarchy: &mut Hierarchy) -> Option<Result<(), Refusal>> {
        let is_names =
            |block: &&Block| matches!(block.kind, NAMES_GZIP | NAMES_LZ4 | NAMES_LZ4_TWICE);
        let block = *self.blocks.iter().find(is_names)?;
        let content = self.content(block)?;
        let mut bytes = Bytes(&content);
        let size = bytes.fixed()?;
        let entries = match block.kind {
            NAMES_GZIP => Packing::Gzip.unpack(bytes.0, size),
            NAMES_LZ4 => Packing::Lz4.unpack(bytes.0, size),
            _ => {
                let middle = bytes.varint()?;
                Packing::Lz4.unpack(&Packing::Lz4.unpack(bytes.0, middle)?, size)
            }
        }?;
        let (mut entries, mut signals) = (Bytes(&entries), 0);
        while let Some(tag) = entries.byte() {
            match tag {
                // An attribute, and its end.
                252 => drop((entries.take(2)?, entries.string()?, entries.varint()?)),
                253 => {}
                254 => {
                    let (_, name, _) = (entries.byte()?, entries.string()?, entries.string()?);
                    if let Err(refusal) = hierarchy.enter(name) {
                        return Some(Err(refusal));
                    }
                }
                255 => hierarchy.leave(),
                0..=29 => {
                    let (_, name, _) = (entries.byte()?, entries.string()?, entries.varint()?);
                    let alias = entries.varint()?;
                    signals += u64::from(alias == 0);
                    let signal =
                        u32::try_from(if alias == 0 { signals } else { alias } - 1).ok()?;
                    let width = *self.widths.get(signal as usize)?;
                    // Events, real numbers, the ports of extended VCD, and strings.
                    if !matches!(tag, 0 | 3 | 4 | 18 | 20 | 21 | 29)
                        && let Err(refusal) = hierarchy.declare(name, width.into(), signal)
                    {
                        return Some(Err(refusal));
                    }
                }
                _ => return None,
            }
        }
        Some(Ok(()))
    }

    pub(super) fn play(self, listener: &mut impl Listener) -> Result<Played> {
        let mut player = changes::Player::new(&self.widths, listener);
        for &block in self.blocks.iter().filter(|block| CHANGES.contains(&block.kind)) {
            let played = self
                .content(block)
                .and_then(|content| player.block(Bytes(&content), block.kind == CHANGES[2]));
            played.ok_or_else(|| damaged(&self.file.path, "a block of its changes"))??;
        }
        listener.end_step()?;
        Ok(Played { file: self.file, warning: None })
    }
}

fn blocks(file: &mut File) -> Option<Vec<Block>> {
    let (end, mut at, mut blocks) = (file.seek(SeekFrom::End(0)).ok()?, 0, Vec::new());
    while at < end {
        let mut head = [0; 9];
        file.seek(SeekFrom::Start(at)).and_then(|_| file.read_exact(&mut head)).ok()?;
        let (start, size) = (at + 9, Bytes(&head[1..]).fixed()?.checked_sub(8)?);
        at = start.checked_add(size).filter(|&next| next <= end)?;
        blocks.push(Block { kind: head[0], start, size });
    }
    Some(blocks)
}
