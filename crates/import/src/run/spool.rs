//! Records that are set aside, to be read again by their position.

use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};

use tempfile::SpooledTempFile;

use crate::files::bytes::scratch;

pub(super) struct SpoolWriter {
    out: BufWriter<SpooledTempFile>,
    length: u64,
}

pub(super) struct Spool(SpooledTempFile);

impl SpoolWriter {
    pub(super) fn new() -> Self {
        Self { out: BufWriter::new(scratch()), length: 0 }
    }

    /// Returns the record's position.
    pub(super) fn push(&mut self, record: &[u8]) -> io::Result<u64> {
        let length = u32::try_from(record.len()).map_err(io::Error::other)?.to_le_bytes();
        self.out.write_all(&[&length, record].concat()).map_err(no_room)?;
        let position = self.length;
        self.length += (length.len() + record.len()) as u64;
        Ok(position)
    }

    pub(super) fn finish(self) -> io::Result<Spool> {
        self.out.into_inner().map(Spool).map_err(|failed| no_room(failed.into_error()))
    }
}

impl Spool {
    pub(super) fn get(&mut self, position: u64) -> io::Result<Vec<u8>> {
        let mut length = [0; 4];
        self.0.seek(SeekFrom::Start(position))?;
        self.0.read_exact(&mut length)?;
        let mut record = vec![0; u32::from_le_bytes(length) as usize];
        self.0.read_exact(&mut record)?;
        Ok(record)
    }
}

fn no_room(error: io::Error) -> io::Error {
    io::Error::other(format!(
        "cannot write a temporary file ({error}); set TMPDIR to a folder with room"
    ))
}
