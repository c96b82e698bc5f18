//! Files that the commands write.

use std::fs::File;
use std::io::{BufWriter, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use tempfile::NamedTempFile;

/// A file that only its owner can read, and that appears whole or not at all.
pub(crate) struct PrivateFile {
    draft: NamedTempFile,
    path: PathBuf,
}

impl PrivateFile {
    /// Refuses to replace a file unless it is empty or starts with `signature`, as its own kind does.
    pub(crate) fn replacing(path: &Path, signature: &[u8]) -> Result<Self> {
        let mut start = Vec::new();
        if path.exists() {
            let is_file = path.is_file();
            if is_file {
                File::open(path)?.take(signature.len() as u64).read_to_end(&mut start)?;
            }
            if !is_file || !start.is_empty() && start != signature {
                bail!("{} exists and is something else; choose another name", path.display());
            }
        }
        Self::new(path)
    }

    pub(crate) fn new(path: &Path) -> Result<Self> {
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let draft = NamedTempFile::new_in(folder)
            .with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Self { draft, path: path.into() })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn draft_path(&self) -> &Path {
        self.draft.path()
    }

    pub(crate) fn writer(&self) -> Result<BufWriter<File>> {
        Ok(BufWriter::new(self.draft.as_file().try_clone()?))
    }

    pub(crate) fn finish(self) -> Result<PathBuf> {
        self.draft.as_file().sync_all()?;
        self.draft
            .persist(&self.path)
            .with_context(|| format!("cannot write {}", self.path.display()))?;
        Ok(self.path)
    }

    /// Leaves the file as it is if another process has made it meanwhile.
    pub(crate) fn finish_unless_present(self) -> Result<()> {
        self.draft.as_file().sync_all()?;
        match self.draft.persist_noclobber(&self.path) {
            Err(failed) if !self.path.exists() => Err(failed.error.into()),
            _ => Ok(()),
        }
    }
}
