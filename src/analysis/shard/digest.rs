//! SHA-256 digests of what is written, and of plain data.

use std::io::{self, BufWriter, Write};

use serde::Serialize;
use sha2::{Digest, Sha256};

/// The hexadecimal digits of a digest that a name or a message shows.
pub const SHORT: usize = 12;

/// Passes bytes on, and takes their SHA-256.
struct Hashing<W>(W, Sha256);

impl<W: Write> Write for Hashing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.0.write(bytes)?;
        self.1.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub fn hex(digest: &[u8]) -> String {
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Writes `value` to `out` as JSON, and returns the digest of that text.
pub fn write_hashed(out: impl Write, value: &impl Serialize) -> io::Result<String> {
    let mut stream = BufWriter::with_capacity(1 << 16, Hashing(out, Sha256::new()));
    serde_json::to_writer(&mut stream, value)?;
    stream.flush()?;
    Ok(hex(&stream.into_inner()?.1.finalize()))
}

pub fn digest(value: &impl Serialize) -> String {
    write_hashed(io::sink(), value).expect("plain data can be written as JSON")
}

pub fn short_digest(value: &impl Serialize) -> String {
    digest(value)[..SHORT].to_owned()
}
