//! The numbers and compressed runs that FST is made of. `None` always means damage.

use std::io::Read;

use flate2::bufread::{GzDecoder, ZlibDecoder};

use crate::read::limits::FILE_BYTES;

/// The bytes that are still to be read.
#[derive(Clone, Copy)]
pub struct Bytes<'a>(pub &'a [u8]);

impl<'a> Bytes<'a> {
    pub fn take(&mut self, count: u64) -> Option<&'a [u8]> {
        self.0.split_off(..usize::try_from(count).ok()?)
    }

    pub fn take_last(&mut self, count: u64) -> Option<Self> {
        self.0.split_off(self.0.len().checked_sub(usize::try_from(count).ok()?)?..).map(Self)
    }

    pub fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    pub fn fixed(&mut self) -> Option<u64> {
        self.take(8)?.try_into().ok().map(u64::from_be_bytes)
    }

    /// A number of seven bits a byte, lowest first, and how many bits it had.
    fn groups(&mut self) -> Option<(u64, u32)> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some((number, shift + 7));
            }
        }
        None
    }

    pub fn varint(&mut self) -> Option<u64> {
        self.groups().map(|(number, _)| number)
    }

    pub fn signed(&mut self) -> Option<i64> {
        let (number, bits) = self.groups()?;
        let spare = 64u32.saturating_sub(bits);
        Some((number << spare) as i64 >> spare)
    }

    /// The text up to the next zero.
    pub fn string(&mut self) -> Option<&'a [u8]> {
        let text = self.take(memchr::memchr(0, self.0)? as u64)?;
        self.byte().map(|_| text)
    }
}

#[derive(Clone, Copy)]
pub enum Packing {
    Zlib,
    /// Zlib, or uncompressed if compression would not make it shorter.
    ZlibOrPlain,
    Gzip,
    Lz4,
    FastLz,
}

impl Packing {
    /// The `size` bytes that `packed` stands for. Memory grows with the actual data, since a
    /// damaged file may claim any size.
    pub fn unpack(self, packed: &[u8], size: u64) -> Option<Vec<u8>> {
        let read = |decoder: &mut dyn Read| {
            let mut bytes = Vec::new();
            decoder.take(size + 1).read_to_end(&mut bytes).ok().map(|_| bytes)
        };
        let bytes = match self {
            _ if size > FILE_BYTES => None,
            Self::ZlibOrPlain if packed.len() as u64 == size => Some(packed.to_vec()),
            Self::Zlib | Self::ZlibOrPlain => read(&mut ZlibDecoder::new(packed)),
            Self::Gzip => read(&mut GzDecoder::new(packed)),
            // No byte of these formats stands for more than 255.
            _ if size > 255 * packed.len() as u64 => None,
            Self::Lz4 => lz4_flex::block::decompress(packed, size as usize).ok(),
            Self::FastLz => fast_lz(Bytes(packed), size as usize),
        };
        bytes.filter(|bytes| bytes.len() as u64 == size)
    }
}

/// FastLZ, at level 1 or 2: runs of literals, and copies of earlier output.
fn fast_lz(mut packed: Bytes, size: usize) -> Option<Vec<u8>> {
    let first = packed.byte()?;
    let (is_level_2, mut control) = (first >> 5 == 1, Some(first & 31));
    let mut out = Vec::new();
    while let Some(code) = control.map(usize::from) {
        if code < 32 {
            out.extend(packed.take(code as u64 + 1)?);
        } else {
            let mut length = (code >> 5) + 2;
            let mut goes_on = length == 9;
            while goes_on {
                let more = packed.byte()?;
                length += usize::from(more);
                goes_on = is_level_2 && more == 255;
            }
            let mut distance = (code & 31) << 8 | usize::from(packed.byte()?);
            if is_level_2 && distance == 8191 {
                distance += usize::from(packed.byte()?) << 8 | usize::from(packed.byte()?);
            }
            let from =
                out.len().checked_sub(distance + 1).filter(|_| out.len() + length <= size)?;
            (from..from + length).for_each(|at| out.push(out[at]));
        }
        control = packed.byte();
    }
    Some(out)
}
