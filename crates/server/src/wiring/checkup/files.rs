//! The files and folders that Doorward keeps on this machine.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use doorward_store::{Location, StoreOptions};
use doorward_web::Finding;

use crate::wiring::config::{Delivery, Extras, ServeConfig};

const SETTING: &str = "DATA_DIR";
const MEGABYTE: u64 = 1_000_000;
/// SQLite's log alone can grow to 64 MiB.
const LITTLE_ROOM: u64 = 100 * MEGABYTE;

pub(super) fn examine(store: &StoreOptions, serve: &ServeConfig, extras: &Extras) -> Vec<Finding> {
    let database = match &store.location {
        Location::Sqlite(path) => Some(path),
        Location::Postgres(_) => None,
    };
    let new_secret = extras.secret_file.as_ref().filter(|file| !file.exists());
    let mut folders = BTreeSet::from_iter(database.into_iter().chain(new_secret).map(folder_of));
    if let Delivery::Files(mail) = &serve.delivery {
        // A mail is drafted beside its folder.
        folders.insert(folder_of(mail));
        folders.extend(mail.exists().then(|| mail.clone()));
    }
    let mut findings = Vec::from_iter(folders.iter().map(|folder| of_folder(folder)));
    let unwritable = database.filter(|file| file.exists() && !system::may_write(file));
    findings.extend(unwritable.map(|file| cannot_write(file)));
    let private = database.into_iter().chain(&extras.secret_file);
    findings.extend(private.filter(|file| system::anyone_may_read(file)).map(|file| {
        let file = file.display();
        Finding::warning(
            SETTING,
            format!("every user may read {file}"),
            format!("run `chmod 600 {file}`"),
        )
    }));
    findings
}

fn folder_of(file: impl AsRef<Path>) -> PathBuf {
    file.as_ref()
        .parent()
        .filter(|folder| *folder != Path::new(""))
        .unwrap_or(Path::new("."))
        .into()
}

/// One that does not exist is made at the first start, in the nearest one that does.
fn of_folder(folder: &Path) -> Finding {
    let nearest = folder.ancestors().find(|path| path.exists()).unwrap_or(Path::new("."));
    let shown = folder.display();
    match system::free_bytes(nearest) {
        _ if !nearest.is_dir() => Finding::fault(
            SETTING,
            format!("{} is not a folder", nearest.display()),
            "let DATA_DIR name a folder",
        ),
        _ if !system::may_write(nearest) => cannot_write(nearest),
        Some(free) if free < LITTLE_ROOM => {
            let finding = if free < MEGABYTE { Finding::fault } else { Finding::warning };
            let summary = format!("the disk of {shown} has {} MB free", free / MEGABYTE);
            finding(SETTING, summary, "free some space, or move DATA_DIR to another disk")
        }
        _ if nearest == folder => Finding::ok(SETTING, format!("{shown} can be written")),
        _ => Finding::ok(SETTING, format!("{shown} will be made at the first start")),
    }
}

fn cannot_write(path: &Path) -> Finding {
    let summary = format!("this user cannot write {}", path.display());
    Finding::fault(
        SETTING,
        summary,
        "run Doorward as its owner, or set DATA_DIR to a folder that it may write",
    )
}

#[cfg(unix)]
mod system {
    use std::os::unix::fs::MetadataExt;
    use std::path::Path;

    use rustix::fs::{Access, access, statvfs};

    pub(super) fn may_write(path: &Path) -> bool {
        let enter = if path.is_dir() { Access::EXEC_OK } else { Access::empty() };
        access(path, Access::WRITE_OK | enter).is_ok()
    }

    pub(super) fn anyone_may_read(file: &Path) -> bool {
        let allows = |path: &Path, bit| path.metadata().is_ok_and(|found| found.mode() & bit != 0);
        let Ok(file) = file.canonicalize() else { return false };
        allows(&file, 0o004) && file.ancestors().skip(1).all(|folder| allows(folder, 0o001))
    }

    pub(super) fn free_bytes(folder: &Path) -> Option<u64> {
        statvfs(folder).ok().map(|disk| disk.f_bavail.saturating_mul(disk.f_frsize))
    }
}

#[cfg(not(unix))]
mod system {
    use std::path::Path;

    pub(super) fn may_write(path: &Path) -> bool {
        path.is_dir() || path.metadata().is_ok_and(|found| !found.permissions().readonly())
    }

    pub(super) fn anyone_may_read(_: &Path) -> bool {
        false
    }

    pub(super) fn free_bytes(_: &Path) -> Option<u64> {
        None
    }
}
