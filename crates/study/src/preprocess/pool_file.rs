//! A subject's pool on disk. People edit pools, so one is replaced only if its stamp proves that it
//! still has the bytes that we wrote. Any other file of that name is renamed.

use std::path::{Path, PathBuf};

use oddball_pool::Pool;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::event::Warning;
use crate::monitor::Monitor;
use crate::study::Subject;
use crate::{files, hash};

/// The stamps are not in `cache`, because deleting that must change nothing.
const STAMPS: &str = ".stamps";

#[derive(Serialize, Deserialize)]
struct Stamp {
    /// The hash of the recordings, the settings and the program that made the pool.
    work: String,
    /// The hash of the file as it was written.
    blake3: String,
}

pub(super) struct PoolFile<'a> {
    pub path: PathBuf,
    subject: &'a str,
    stamp_path: PathBuf,
    stamp: Option<Stamp>,
}

impl<'a> PoolFile<'a> {
    pub fn of(subject: &'a Subject, out: &Path) -> Self {
        let stamp_path = out
            .join(STAMPS)
            .join(files::safe_name(&subject.id) + ".json");
        Self {
            path: subject.pool_path(out),
            subject: &subject.id,
            stamp: (std::fs::read(&stamp_path).ok())
                .and_then(|bytes| serde_json::from_slice(&bytes).ok()),
            stamp_path,
        }
    }

    /// The work that the last pool written here came from.
    pub fn work(&self) -> Option<&str> {
        self.stamp.as_ref().map(|stamp| stamp.work.as_str())
    }

    /// Whether the file is there, byte for byte as it was written.
    pub fn is_unedited(&self) -> bool {
        let matches = |stamp: &Stamp| hash::of_file(&self.path).is_ok_and(|h| h == stamp.blake3);
        self.stamp.as_ref().is_some_and(matches)
    }

    pub fn write(&self, pool: &Pool, work: String, monitor: &Monitor) -> Result<()> {
        let copy = self.set_aside_if_edited()?;
        let written =
            (pool.write(&self.path).map_err(Into::into)).and_then(|()| hash::of_file(&self.path));
        if let Some(copy) = copy {
            // Where only the stamp was lost, the new pool has the very same bytes.
            let is_same = |new: &String| hash::of_file(&copy).is_ok_and(|old| old == *new);
            if !(written.as_ref().is_ok_and(is_same) && std::fs::remove_file(&copy).is_ok()) {
                self.warn(copy, monitor);
            }
        }
        let blake3 = written?;
        files::write(&self.stamp_path, files::json(&Stamp { work, blake3 })?)
    }

    /// Renames the file, if there is one, so that it cannot pass for the result of work that failed.
    pub fn retire(&self, monitor: &Monitor) -> Result<()> {
        match self.set_aside_if_edited()? {
            Some(copy) => self.warn(copy, monitor),
            None if self.path.exists() => drop(files::set_aside(&self.path, "stale")?),
            None => {}
        }
        Ok(())
    }

    fn set_aside_if_edited(&self) -> Result<Option<PathBuf>> {
        (files::is_taken(&self.path) && !self.is_unedited())
            .then(|| files::set_aside(&self.path, "edited"))
            .transpose()
    }

    fn warn(&self, copy: PathBuf, monitor: &Monitor) {
        let subject = self.subject.into();
        monitor.warn(Warning::EditedPoolReplaced { subject, copy });
    }
}
