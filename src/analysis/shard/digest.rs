//! SHA-256 digests of what is written, and of plain data.

use std::io::{self, BufWriter, Write};

use serde::Serialize;
use sha2::{Digest, Sha256};

/// The hexadecimal digits of a digest that a name or a message shows.
pub const SHORT: usize = 12;

/// Passes bytes on, and takes their SHA-256.
pub struct Hashing<W>(W, Sha256);

impl<W: Write> Hashing<W> {
    /// The digest of what `content` writes to `out`, in hexadecimal.
    pub fn through(
        out: W,
        content: impl FnOnce(&mut BufWriter<&mut Self>) -> io::Result<()>,
    ) -> io::Result<String> {
        let mut hashing = Self(out, Sha256::new());
        let mut stream = BufWriter::with_capacity(1 << 16, &mut hashing);
        content(&mut stream).and_then(|()| stream.flush())?;
        drop(stream);
        Ok(hashing.1.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
    }
}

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

pub fn digest(value: &impl Serialize) -> String {
    Hashing::through(io::sink(), |out| Ok(serde_json::to_writer(out, value)?))
        .expect("plain data can be written as JSON")
}

pub fn short_digest(value: &impl Serialize) -> String {
    digest(value)[..SHORT].to_owned()
}
