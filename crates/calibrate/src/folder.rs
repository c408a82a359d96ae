//! The folder on disk, and the lock that lets several processes share it.

use oddball_study::files;
use std::fs::File;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::names::SESSION;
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
            "this is no calibration folder, as it has no {SESSION}. Check the path, or make one \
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
    let path = folder.join(".lock");
    let lock = (File::options()
        .create(true)
        .truncate(false)
        .write(true)
        .open(&path))
    .and_then(|file| file.lock().map(|()| file))
    .map_err(|cause| {
        Error::file(
            &path,
            format!(
                "cannot lock the folder: {cause}. Move it to a writable disk that supports locks."
            ),
        )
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
