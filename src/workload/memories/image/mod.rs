//! Reads what a memory holds at the start. `hex` reads the text of `$readmemh`.

mod hex;

use std::path::{Path, PathBuf};

use bitvec::vec::BitVec;

use crate::Result;
use crate::base::file::{self, FileKind, InputFile};
use crate::read::data::DataFile;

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
        let name = path.display().to_string();
        let file = DataFile::new(&name, file::bytes(path, FileKind::Data("image"))?)?;
        if !self.files.contains(&file.record) {
            self.files.push(file.record.clone());
        }
        hex::read(&file, instance, shape, base, &mut self.warnings)
    }

    /// The files that were read.
    pub fn finish(self, warnings: &mut Vec<String>) -> Result<Vec<InputFile>> {
        warnings.extend(self.warnings);
        Ok(self.files)
    }
}
