//! A file's bytes, from the start as often as needed, and unpacked if they are gzip.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use flate2::read::MultiGzDecoder;
use tempfile::SpooledTempFile;

/// Real exports shrink to a fiftieth at most, and a file that was made to do harm to a thousandth.
const MOST_EXPANSION: u64 = 250;
/// So little does no harm, however small it was.
const HARMLESS_BYTES: u64 = 16 << 20;

trait Store: Read + Seek + Send {}

impl<T: Read + Seek + Send> Store for T {}

/// Each clone reads from a position of its own.
#[derive(Clone)]
pub(super) struct Bytes {
    store: Arc<Mutex<dyn Store>>,
    position: u64,
    length: u64,
    start: Vec<u8>,
    most_unpacked: u64,
    /// For a file on disk: how it was when it was opened.
    stamp: Option<(Arc<File>, Stamp)>,
}

type Stamp = (u64, Option<SystemTime>);

impl Bytes {
    pub(super) fn of_file(file: File) -> io::Result<Self> {
        let stamp = stamp_of(&file)?;
        let file = Arc::new(file);
        Ok(Self { stamp: Some((file.clone(), stamp)), ..Self::of(file)? })
    }

    pub(super) fn of(mut store: impl Read + Seek + Send + 'static) -> io::Result<Self> {
        let length = store.seek(SeekFrom::End(0))?;
        let mut start = Vec::new();
        store.rewind()?;
        store.by_ref().take(4).read_to_end(&mut start)?;
        Ok(Self {
            store: Arc::new(Mutex::new(store)),
            position: 0,
            length,
            start,
            most_unpacked: u64::MAX,
            stamp: None,
        })
    }

    pub(super) fn at_most(self, most_unpacked: u64) -> Self {
        Self { most_unpacked, ..self }
    }

    pub(super) fn is_zip(&self) -> bool {
        self.start == b"PK\x03\x04"
    }

    pub(super) fn unpacked(&self) -> Box<dyn Read> {
        if self.start.starts_with(b"\x1F\x8B") {
            Box::new(Gunzip { decoder: MultiGzDecoder::new(self.clone()), unpacked: 0 })
        } else {
            Box::new(self.clone())
        }
    }

    /// Fails if `packed` of these bytes have made too many.
    pub(super) fn check_expansion(&self, packed: u64, unpacked: u64) -> io::Result<()> {
        let limit = if unpacked > self.most_unpacked {
            format!("{} MB", self.most_unpacked >> 20)
        } else if unpacked > HARMLESS_BYTES.max(packed.saturating_mul(MOST_EXPANSION)) {
            format!("{MOST_EXPANSION} times its size")
        } else {
            return Ok(());
        };
        Err(io::Error::other(format!("the file unpacks to more than {limit}, which is the limit")))
    }

    pub(super) fn length(&self) -> u64 {
        self.length
    }

    pub(super) fn has_changed(&self) -> io::Result<bool> {
        self.stamp.as_ref().map_or(Ok(false), |(file, then)| Ok(stamp_of(file)? != *then))
    }
}

fn stamp_of(file: &File) -> io::Result<Stamp> {
    file.metadata().map(|metadata| (metadata.len(), metadata.modified().ok()))
}

impl Read for Bytes {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut store = self.store.lock().unwrap_or_else(PoisonError::into_inner);
        store.seek(SeekFrom::Start(self.position))?;
        let read = store.read(buffer)?;
        self.position += read as u64;
        Ok(read)
    }
}

impl Seek for Bytes {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.length.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

struct Gunzip {
    decoder: MultiGzDecoder<Bytes>,
    unpacked: u64,
}

impl Read for Gunzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.decoder.read(buffer).map_err(|error| {
            io::Error::other(format!("the gzip file is damaged or cut short: {error}"))
        })?;
        self.unpacked += read as u64;
        let packed = self.decoder.get_ref();
        packed.check_expansion(packed.position, self.unpacked)?;
        Ok(read)
    }
}

/// Room for what an import sets aside: in memory while it is small, and then in a temporary file that
/// has no name and goes with the process.
pub(crate) fn scratch() -> SpooledTempFile {
    SpooledTempFile::new(8 << 20)
}
