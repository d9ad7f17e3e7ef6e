//! Reads what a memory holds at the start: raw binary here, the text of `$readmemh` in `hex`, and
//! programs in `elf`.

mod elf;
mod hex;

use std::path::{Path, PathBuf};

use bitvec::vec::BitVec;

use self::elf::Program;
use crate::base::file::{self, FileKind, InputFile};
use crate::base::units::grouped;
use crate::base::wording::counted;
use crate::read::data::DataFile;
use crate::{ErrorKind, Result};

const NAME_IT_RAW: &str = "give text for `$readmemh` or an ELF file; if it is a raw image, end its \
    name in .bin";

/// The size of a memory.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub words: u32,
    pub width: u32,
    /// The bits of a word that a binary image fills, which are all but the spare columns.
    pub image_width: u32,
    pub first_address: u32,
}

/// The words of a memory, laid out as `Memory::limbs` says.
pub struct Content {
    pub limbs: Vec<u64>,
    /// The words that were given a value.
    given: BitVec,
    limbs_per_word: usize,
}

/// The images of one run.
#[derive(Default)]
pub struct Images {
    files: Vec<InputFile>,
    programs: Vec<Program>,
    warnings: Vec<String>,
}

impl Shape {
    pub fn new(words: u32, width: u32) -> Self {
        Self { words, width, image_width: width, first_address: 0 }
    }

    pub fn limbs(self) -> usize {
        self.width.div_ceil(64) as usize
    }
}

impl Content {
    pub fn empty(shape: Shape) -> Self {
        let (words, limbs_per_word) = (shape.words as usize, shape.limbs());
        let limbs = vec![0; words * limbs_per_word];
        Self { limbs, given: BitVec::repeat(false, words), limbs_per_word }
    }

    /// The limbs of a word, which from now on counts as given.
    pub fn give(&mut self, word: usize) -> &mut [u64] {
        self.given.set(word, true);
        &mut self.limbs[word * self.limbs_per_word..][..self.limbs_per_word]
    }

    /// Sets a byte that is still 0. Lane 0 is the least significant of its word.
    fn give_byte(&mut self, word: usize, lane: usize, byte: u8) {
        self.give(word)[lane / 8] |= u64::from(byte) << (lane % 8 * 8);
    }

    pub fn words_given(&self) -> u32 {
        self.given.count_ones() as u32
    }
}

/// The file in the name of an image, and the address after its `@` if it has one.
fn split(image: &Path) -> (&Path, Option<u64>) {
    let parts = image.to_str().and_then(|text| text.rsplit_once('@'));
    let placed = parts.and_then(|(path, address)| {
        let address = address.replace('_', "").to_ascii_lowercase();
        let (digits, radix) = address.strip_prefix("0x").map_or((&*address, 10), |hex| (hex, 16));
        Some((Path::new(path), Some(u64::from_str_radix(digits, radix).ok()?)))
    });
    placed.unwrap_or((image, None))
}

/// The file of an image such as `program.elf@0x8000`.
pub fn file_of(image: &Path) -> PathBuf {
    split(image).0.to_owned()
}

impl Images {
    /// Reads `image` for the memory `instance`.
    pub fn load(&mut self, image: &Path, instance: &str, shape: Shape) -> Result<Content> {
        let (path, base) = split(image);
        let name = &path.display().to_string();
        let bytes = file::bytes(path, FileKind::Data("image"))?;
        let record = InputFile::of(name, &bytes);
        if !self.files.contains(&record) {
            self.files.push(record);
        }
        if bytes.starts_with(b"\x7fELF") {
            let known = self.programs.iter().position(|program| program.name == *name);
            let at = known.unwrap_or(self.programs.len());
            self.programs.extend(known.is_none().then(|| Program::new(name)));
            self.programs[at].load(&bytes, instance, shape, base)
        } else if is_text(name, &bytes) {
            let text = DataFile::new(name, bytes).map_err(|error| {
                match error.cause().contains("binary") {
                    true => error.amended(|cause, _| (cause, NAME_IT_RAW.into())),
                    false => error,
                }
            })?;
            hex::read(&text, instance, shape, base, &mut self.warnings)
        } else if base.is_some() {
            let complaint = "is raw binary, which has no addresses";
            Err(file::error(ErrorKind::Options, name, complaint, "drop the `@` and its address"))
        } else {
            raw(name, &bytes, instance, shape)
        }
    }

    /// The files that were read. Fails if a program did not fit into its memories.
    pub fn finish(self, warnings: &mut Vec<String>) -> Result<Vec<InputFile>> {
        warnings.extend(self.warnings);
        for program in self.programs {
            warnings.extend(program.finish()?);
        }
        Ok(self.files)
    }
}

/// Any bytes are a valid raw image, so a file is one only if its name says so. Even then, lines of
/// digits are text: `.bin` is a common name for the input of `$readmemb`.
fn is_text(name: &str, bytes: &[u8]) -> bool {
    let name = name.to_ascii_lowercase();
    let is_raw =
        [".bin", ".raw", ".img", ".rom"].map(|it| name.trim_end_matches(".gz").ends_with(it));
    let is_printable = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let has_digits = |line: &[u8]| {
        let is_digit = |byte: &u8| byte.is_ascii_hexdigit() || b"@:S_ \t\r".contains(byte);
        line.len() > 1 && line.iter().all(is_digit)
    };
    !is_raw.contains(&true)
        || bytes.is_empty()
        || bytes.iter().all(is_printable)
            && bytes.contains(&b'\n')
            && bytes.split(|&byte| byte == b'\n').any(has_digits)
}

/// Words of whole bytes, with the least significant byte first.
fn raw(name: &str, bytes: &[u8], instance: &str, shape: Shape) -> Result<Content> {
    let (each, mut content) = (shape.image_width.div_ceil(8) as usize, Content::empty(shape));
    let fault = |complaint: String| {
        file::error(ErrorKind::Mismatch, name, &complaint, "check that it was made for this memory")
    };
    if bytes.len().div_ceil(each) > shape.words as usize {
        let (has, words) = (counted(bytes.len(), "byte"), counted(shape.words as usize, "word"));
        let room = grouped(u64::from(shape.words) * each as u64);
        return Err(fault(format!("has {has}, but the {words} of `{instance}` hold {room}")));
    }
    for (at, &byte) in bytes.iter().enumerate() {
        let (word, lane) = (at / each, at % each);
        if byte > 0 && 8 * lane as u32 + byte.ilog2() >= shape.image_width {
            let bits = counted(shape.image_width as usize, "bit");
            return Err(fault(format!(
                "has a word at byte {} that is wider than the {bits} of `{instance}`",
                word * each
            )));
        }
        content.give_byte(word, lane, byte);
    }
    Ok(content)
}
