//! A folder for programs that refuse to run as root, as PostgreSQL and PgBouncer do.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

const NOBODY: u32 = 65_534;

pub struct Unprivileged(TempDir);

impl Unprivileged {
    pub fn create() -> Self {
        let folder = TempDir::new().unwrap();
        hand_over(folder.path());
        Self(folder)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: &str) {
        let path = self.path(name);
        fs::write(&path, content).unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o600)).unwrap();
        hand_over(&path);
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).stdout(Stdio::null());
        if is_root() {
            command.uid(NOBODY).gid(NOBODY);
        }
        command
    }

    /// The PostgreSQL server whose data is in the subfolder `data`, and then its children.
    pub fn postgres_processes(&self) -> Vec<u32> {
        let Ok(file) = fs::read_to_string(self.path("data/postmaster.pid")) else {
            return Vec::new();
        };
        let parent = file.lines().next().unwrap();
        let children = fs::read_dir("/proc").unwrap().flatten().filter_map(|entry| {
            let status = fs::read_to_string(entry.path().join("status")).ok()?;
            let is_child = status.contains(&format!("\nPPid:\t{parent}\n"));
            entry.file_name().to_str()?.parse().ok().filter(|_| is_child)
        });
        [parent.parse().unwrap()].into_iter().chain(children).collect()
    }
}

fn hand_over(path: &Path) {
    if is_root() {
        chown(path, Some(NOBODY), Some(NOBODY)).unwrap();
    }
}

fn is_root() -> bool {
    fs::metadata("/proc/self").is_ok_and(|own| own.uid() == 0)
}
