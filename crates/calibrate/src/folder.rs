//! The folder on disk, and the lock that lets several processes share it.

use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use oddball_study::files;

use crate::error::{Error, Result};
use crate::names::{LOCK, SESSION};
use crate::session::{FORMAT_VERSION, Session};

/// The sole use of a folder. The system frees it when the process ends, however it ends.
pub(crate) struct Locked {
    folder: PathBuf,
    _lock: File,
}

pub(crate) fn is_started(folder: &Path) -> bool {
    folder.join(SESSION).exists()
}

/// Needs no lock, as the file is only ever replaced whole.
pub(crate) fn read(folder: &Path) -> Result<Session> {
    if !is_started(folder) {
        let cause = format!(
            "it has no {SESSION}, so it is not a calibration folder. Check the path, or make one \
             with `oddball calibrate start`."
        );
        return Err(Error::file(folder, cause));
    }
    Ok(files::read_versioned(
        &folder.join(SESSION),
        "calibration",
        FORMAT_VERSION,
    )?)
}

/// Waits for any other process to finish its change.
pub(crate) fn lock(folder: &Path) -> Result<Locked> {
    let path = folder.join(LOCK);
    let locked = open_lock(&path, folder).and_then(|file| file.lock().map(|()| file));
    let lock = locked.map_err(|cause| {
        let remedy = "Check that you may write to it, and that its disk supports locks.";
        Error::file(&path, format!("cannot lock the folder: {cause}. {remedy}"))
    })?;
    // Whatever is half written now was left by a process that was killed.
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry
            .file_name()
            .to_string_lossy()
            .starts_with(files::TEMPORARY_PREFIX)
        {
            let _ = std::fs::remove_file(entry.path());
        }
    }
    Ok(Locked {
        folder: folder.into(),
        _lock: lock,
    })
}

/// Opens the lock file, which may belong to a colleague who shares the folder.
fn open_lock(path: &Path, folder: &Path) -> std::io::Result<File> {
    match File::create_new(path) {
        Ok(file) => {
            share_like(&file, folder);
            Ok(file)
        }
        Err(cause) if cause.kind() != ErrorKind::AlreadyExists => Err(cause),
        // Reading is enough to lock a file on a local disk. Network disks ask for writing.
        Err(_) => File::options()
            .write(true)
            .open(path)
            .or_else(|_| File::open(path)),
    }
}

/// Lets everyone who may write to the folder write to the file too, whatever the umask.
#[cfg(unix)]
fn share_like(file: &File, folder: &Path) {
    use std::os::unix::fs::PermissionsExt;

    if let Ok(metadata) = folder.metadata() {
        let mode = metadata.permissions().mode() & 0o666;
        let _ = file.set_permissions(std::fs::Permissions::from_mode(mode));
    }
}

/// Elsewhere a new file inherits its folder's permissions.
#[cfg(not(unix))]
fn share_like(_: &File, _: &Path) {}

impl Locked {
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    pub fn write(&self, session: &Session) -> Result<()> {
        Ok(files::write_durably(
            &self.path(SESSION),
            files::json(session)?,
        )?)
    }
}
