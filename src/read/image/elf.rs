//! Finds the bytes that an ELF file loads, and where a memory lies among their addresses.

use std::ops::Range;

use ::elf::abi::{PT_LOAD, SHF_ALLOC, SHT_NOBITS};
use ::elf::endian::AnyEndian;
use ::elf::{ElfBytes, ParseError};

use super::{Content, Shape};
use crate::base::file::error;
use crate::base::units::grouped;
use crate::base::wording::{counted, list};
use crate::{ErrorKind, Result};

/// Addresses are wider than any in a file, so that no sum overflows.
type Addresses = Range<u128>;

/// The most runs of bytes that one file may load.
const MOST_PARTS: usize = 1 << 12;

/// The bytes of one file, and the memories that have taken some of them.
pub struct Program {
    pub name: String,
    parts: Vec<Addresses>,
    windows: Vec<(String, Addresses)>,
}

struct Loaded<'a> {
    parts: Vec<(Addresses, &'a [u8])>,
    is_big_endian: bool,
}

/// The loadable segments at their physical addresses. If the file lists its sections, only those
/// count, since a segment may also cover the file's headers.
fn parse(bytes: &[u8]) -> Result<Loaded<'_>, ParseError> {
    let file = ElfBytes::<AnyEndian>::minimal_parse(bytes)?;
    let sections = file.section_headers().into_iter().flatten();
    let sections = sections.filter(|s| s.sh_flags & u64::from(SHF_ALLOC) != 0);
    let sections: Vec<_> = sections.filter(|s| s.sh_type != SHT_NOBITS).collect();
    let mut parts = Vec::new();
    let segments = file.segments().into_iter().flatten().filter(|it| it.p_type == PT_LOAD);
    for segment in segments.take(MOST_PARTS + 1) {
        let data = file.segment_data(&segment)?;
        let within = sections.iter().filter_map(|section| {
            let start = usize::try_from(section.sh_offset.checked_sub(segment.p_offset)?).ok()?;
            let rest = data.get(start..)?;
            Some((start, &rest[..section.sh_size.min(rest.len() as u64) as usize]))
        });
        let all = within.chain(sections.is_empty().then_some((0, data)));
        parts.extend(all.filter(|(_, data)| !data.is_empty()).map(|(offset, data)| {
            let start = u128::from(segment.p_paddr) + offset as u128;
            (start..start + data.len() as u128, data)
        }));
        if parts.len() > MOST_PARTS {
            break;
        }
    }
    parts.sort_by_key(|(addresses, _)| addresses.start);
    Ok(Loaded { parts, is_big_endian: file.ehdr.endianness == AnyEndian::Big })
}

/// Sorted ranges, with those joined that are less than `gap` apart.
fn joined(ranges: impl IntoIterator<Item = Addresses>, gap: u128) -> Vec<Addresses> {
    let mut all: Vec<Addresses> = Vec::new();
    for range in ranges {
        match all.last_mut() {
            Some(last) if range.start < last.end + gap => last.end = last.end.max(range.end),
            _ => all.push(range),
        }
    }
    all
}

fn shown(ranges: &[Addresses]) -> String {
    list(ranges.iter().map(|range| format!("{:#x} to {:#x}", range.start, range.end - 1)))
}

impl Program {
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), parts: Vec::new(), windows: Vec::new() }
    }

    /// The content of the memory `instance`. `base` is the address of its first byte.
    pub fn load(
        &mut self,
        bytes: &[u8],
        instance: &str,
        shape: Shape,
        base: Option<u64>,
    ) -> Result<Content> {
        let fault =
            |kind, complaint: &str, remedy: &str| error(kind, &self.name, complaint, remedy);
        let loaded = parse(bytes).map_err(|why| {
            let complaint = format!("is a damaged or truncated ELF file: {why}");
            fault(ErrorKind::Syntax, &complaint, "link or copy it again")
        })?;
        let parts = &loaded.parts;
        if parts.is_empty() {
            let remedy = "give the linked program, not an object file";
            return Err(fault(ErrorKind::Mismatch, "loads nothing into memory", remedy));
        } else if parts.len() > MOST_PARTS {
            let complaint = format!("exceeds the limit of {MOST_PARTS} sections");
            return Err(fault(ErrorKind::Limit, &complaint, "convert it with `objcopy -O binary`"));
        } else if let Some(pair) = parts.windows(2).find(|pair| pair[1].0.start < pair[0].0.end) {
            let complaint = format!("loads two sections at {:#x}", pair[1].0.start);
            return Err(fault(ErrorKind::Mismatch, &complaint, "give each its own load address"));
        } else if !shape.image_width.is_multiple_of(8) {
            let width = counted(shape.image_width as usize, "bit");
            let complaint = format!("holds bytes, but a word of `{instance}` has {width}");
            let remedy = "give the words as text for `$readmemh`, with any check bits";
            return Err(fault(ErrorKind::Mismatch, &complaint, remedy));
        }
        self.parts = joined(parts.iter().map(|(addresses, _)| addresses.clone()), 1);
        let word = u128::from(shape.image_width / 8);
        let window = self.window(instance, shape, base)?;

        let mut content = Content::empty(shape);
        for (addresses, data) in parts {
            for address in addresses.start.max(window.start)..addresses.end.min(window.end) {
                let (index, lane) =
                    ((address - window.start) / word, (address - window.start) % word);
                let lane = if loaded.is_big_endian { word - 1 - lane } else { lane };
                let byte = data[(address - addresses.start) as usize];
                content.give_byte(index as usize, lane as usize, byte);
            }
        }
        self.windows.push((instance.to_owned(), window));
        Ok(content)
    }

    /// The parts as a user knows them, without the padding between sections.
    fn regions(&self) -> Vec<Addresses> {
        joined(self.parts.iter().cloned(), 256)
    }

    /// The addresses of a memory. Unless they are given, the memory is taken to see the low bits
    /// of an address, and must then hold the whole program.
    fn window(&self, instance: &str, shape: Shape, base: Option<u64>) -> Result<Addresses> {
        let word = u128::from(shape.image_width / 8);
        let (size, skipped) =
            (word * u128::from(shape.words), word * u128::from(shape.first_address));
        let (low, high) = (self.parts[0].start, self.parts[self.parts.len() - 1].end);
        let span = (skipped + size).next_power_of_two();
        let block = if word.is_power_of_two() { low / span * span } else { 0 };
        let start = base.map_or(block + skipped, u128::from);
        let overlaps = |part: &Addresses| part.start < start + size && start < part.end;
        let fits = start <= low && high <= start + size;
        if fits || base.is_some() && self.parts.iter().any(overlaps) {
            return Ok(start..start + size);
        }
        let (name, regions, bytes) = (&self.name, self.regions(), grouped(size as u64));
        let (complaint, remedy) = if base.is_some() {
            let window = shown(std::slice::from_ref(&(start..start + size)));
            (
                format!("loads nothing into `{instance}`, which lies at {window}"),
                format!("correct the address after the `@`; the file loads {}", shown(&regions)),
            )
        } else {
            (
                format!(
                    "loads {}, which does not fit the {bytes} bytes of `{instance}`",
                    shown(&regions)
                ),
                format!(
                    "check that it was linked for this memory; if the memory holds only a part, or \
                     is not aligned to its size, give its address, as in {name}@{low:#x}"
                ),
            )
        };
        Err(error(ErrorKind::Mismatch, name, &complaint, remedy))
    }

    /// Accounts for the bytes that no memory took. It is an error if they continue those that one
    /// did take, and else gives a warning.
    pub fn finish(self) -> Result<Option<String>> {
        let mut windows: Vec<_> = self.windows.iter().map(|(_, window)| window.clone()).collect();
        windows.sort_by_key(|window| window.start);
        let (windows, mut left) = (joined(windows, 1), Vec::new());
        for part in &self.parts {
            let overlaps = |window: &Addresses| window.start < part.end && part.start < window.end;
            let Some((instance, window)) = self.windows.iter().find(|(_, it)| overlaps(it)) else {
                left.push(part.clone());
                continue;
            };
            if !windows.iter().any(|window| window.start <= part.start && part.end <= window.end) {
                let [part, window] = [part, window].map(|range| shown(std::slice::from_ref(range)));
                let complaint = format!("loads {part}, but `{instance}` holds only {window}");
                let remedy =
                    "if other memories hold the rest, give the file to each with its address";
                return Err(error(ErrorKind::Mismatch, &self.name, &complaint, remedy));
            }
        }
        let bytes = counted(left.iter().map(|part| (part.end - part.start) as usize).sum(), "byte");
        Ok((!left.is_empty()).then(|| {
            format!("{} loads {bytes} into no memory: {}", self.name, shown(&joined(left, 256)))
        }))
    }
}
