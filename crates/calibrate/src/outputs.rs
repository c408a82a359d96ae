//! The files that follow from the answers.

use std::path::Path;

use oddball_pool::Pool;
use oddball_study::files;
use serde::{Deserialize, Serialize};

use crate::answer_file::{self, AnswerFile};
use crate::cache::{self, FileStamp};
use crate::edits;
use crate::error::Result;
use crate::event::{Monitor, Warning};
use crate::folder::Locked;
use crate::model_file::ModelFile;
use crate::names::{DIGEST, ITEMS, LABELLED, MODEL, PREDICTIONS, QUERIES};
use crate::sheets::{self, Labelling};
use crate::state::State;
use crate::status::Status;

/// What a later command needs of the state, so that it need not learn again.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Digest {
    pub status: Status,
    pub queries: Vec<usize>,
    /// Whether opening the folder gives warnings, which a status from this digest alone would omit.
    pub has_warnings: bool,
    /// `labelled.h5` as it was written, which shows it to be unedited without its being read.
    pub labelled: Option<FileStamp>,
}

impl Digest {
    /// The digest of the outputs in the folder, if they are all there and follow from `key`.
    pub fn read(folder: &Path, key: &str) -> Option<Self> {
        let digest: Self = serde_json::from_slice(&cache::read(&folder.join(DIGEST), key)?).ok()?;
        let items = digest.status.items.map(|_| ITEMS);
        // A power cut can leave a file empty that was renamed but not yet stored.
        let is_there = |name| {
            folder
                .join(name)
                .metadata()
                .is_ok_and(|file| file.len() > 0)
        };
        [QUERIES, LABELLED, PREDICTIONS, MODEL]
            .into_iter()
            .chain(items)
            .all(is_there)
            .then_some(digest)
    }

    /// Call it once all outputs are written.
    pub fn write(mut self, folder: &Locked, key: &str) -> Result<()> {
        self.labelled = FileStamp::of(&folder.path(LABELLED));
        cache::write(&folder.path(DIGEST), key, serde_json::to_vec(&self)?);
        Ok(())
    }
}

/// Writes all outputs. A file that cannot be replaced is no failure if it is right already, so that
/// a colleague who may only read the folder still gets its status. `replaced` is the digest of the
/// outputs that are there now, if it is known.
pub(crate) fn write(
    folder: &Locked,
    labelling: &Labelling,
    state: &State,
    model: &ModelFile,
    replaced: Option<&Digest>,
    monitor: &Monitor,
) -> Result<()> {
    let (path, labelled) = (folder.path(LABELLED), labelled_pool(labelling, state));
    let written = replaced.and_then(|digest| digest.labelled);
    if written.is_none() || written != FileStamp::of(&path) {
        edits::keep_if_edited(&path, &folder.path(PREDICTIONS), &labelled, monitor)?;
    }
    write_changed(&folder.path(PREDICTIONS), labelling.sheet(b',')?)?;
    if labelling.uses_items {
        write_changed(&folder.path(ITEMS), sheets::items(&state.ranking)?)?;
    }
    if let Err(error) = labelled.write(&path)
        && !Pool::read(&path).is_ok_and(|stored| stored == labelled)
    {
        return Err(error.into());
    }
    let path = folder.path(MODEL);
    if !holds(&path, &serde_json::to_vec(model)?) {
        model.write(&path)?;
    }
    write_queries(folder, labelling, state, monitor)
}

fn holds(path: &Path, bytes: &[u8]) -> bool {
    std::fs::read(path).is_ok_and(|stored| stored == bytes)
}

fn write_changed(path: &Path, bytes: Vec<u8>) -> Result<()> {
    if !holds(path, &bytes) {
        files::write(path, bytes)?;
    }
    Ok(())
}

/// The pool with every epoch labelled. Its own labels, where they still stand, keep their origin.
fn labelled_pool(labelling: &Labelling, state: &State) -> Pool {
    let (pool, mut labelled) = (labelling.pool, labelling.labelled_pool());
    let initial = state.standing.initial.labels();
    for (epoch, own) in pool.true_labels().into_iter().enumerate() {
        if initial[epoch].is_some() && own.is_some() {
            labelled.set_label(epoch, own, pool.origins()[epoch]);
        }
    }
    labelled
}

/// Someone may have filled in `queries.csv` where it lies, and not sent it yet. Such a file stays
/// while it lists the open queries, and is otherwise kept under another name.
fn write_queries(
    folder: &Locked,
    labelling: &Labelling,
    state: &State,
    monitor: &Monitor,
) -> Result<()> {
    let (path, Labelling { pool, items, .. }) = (folder.path(QUERIES), labelling);
    let is_sent = |file: AnswerFile| {
        (file.entries().iter()).all(|entry| entry.reply == state.standing.reply(items, entry.epoch))
    };
    let stored = std::fs::read(&path).unwrap_or_default();
    if !stored.is_empty() && !AnswerFile::read(&path, pool, items).is_ok_and(is_sent) {
        if answer_file::lists(&path, &state.queries) {
            return Ok(());
        }
        let hash = blake3::hash(&stored).to_hex();
        let copy = folder.path(&format!("queries-unsent-{}.csv", &hash[..8]));
        files::write_durably(&copy, stored)?;
        let path = path.clone();
        monitor.send(Warning::UnsentAnswers { path, copy });
    }
    let sheet = sheets::queries(pool, labelling.uses_items, &state.queries)?;
    write_changed(&path, sheet)
}

/// Keeps the model and the predictions that release 1 wrote, as the same answers now give others.
pub(crate) fn keep_those_of_release_1(folder: &Locked) -> Result<()> {
    if ModelFile::version_of(&folder.path(MODEL)) != Some(1) {
        return Ok(());
    }
    for name in [PREDICTIONS, MODEL] {
        let copy = folder.path(&name.replace('.', "-release-1."));
        if let Ok(bytes) = std::fs::read(folder.path(name))
            && !copy.exists()
        {
            files::write_durably(&copy, bytes)?;
        }
    }
    Ok(())
}
