//! Provides one subject's pool: the one on disk if nothing has changed, and else a new one.

use std::path::{Path, PathBuf};

use oddball_ingest::{FileHash, Recording};
use oddball_learn::{Items, refuse_repeated_recordings};
use oddball_pool::{Input, Pool, Provenance, Warning};
use oddball_preprocess::{Run, make_pool};
use serde_json::{Value, json};

use super::pool_file::PoolFile;
use crate::error::{Error, Result};
use crate::hash;
use crate::memory::{self, Reservation};
use crate::monitor::Monitor;
use crate::study::Subject;

/// Writing a pool and reading it back holds its epochs this many times over.
const COPIES: u64 = 6;

pub(super) struct Outcome {
    pub pool: Pool,
    pub was_current: bool,
}

impl Subject {
    /// Makes the subject's pool in memory. Its warnings are in its `quality`.
    pub fn make_pool(&self) -> Result<Pool> {
        self.pool_of(self.recordings.open(&self.options)?)
    }

    /// The same from recordings that are open already.
    pub(crate) fn pool_of(&self, recordings: Vec<Recording>) -> Result<Pool> {
        let opened = describe(self, recordings)?;
        let _memory = reserve_memory(self, &opened)?;
        make(self, &opened)
    }
}

fn reserve_memory(subject: &Subject, opened: &Opened) -> Result<Reservation> {
    memory::reserve(
        COPIES * subject.plan.epoch_bytes(&opened.runs) + subject.plan.filter_bytes(&opened.runs),
        "its pool",
        "Shorten epoch_s, lower rate_hz, or use fewer channels.",
    )
}

fn make(subject: &Subject, opened: &Opened) -> Result<Pool> {
    let mut pool = make_pool(&subject.id, &opened.runs, &subject.plan)?;
    pool.provenance.inputs = opened.inputs()?;
    pool.provenance
        .settings
        .insert("reading".into(), opened.reading.clone());
    refuse_repeated_recordings(&pool)?;
    if let Some(items) = Items::of(&pool) {
        items.check(&pool)?;
    }
    Ok(pool)
}

/// `is_alone` says that no other subject is at work. Otherwise an [`Error::Memory`] leaves
/// everything as it is, for a second attempt.
pub(super) fn provide(
    subject: &Subject,
    out: &Path,
    force: bool,
    is_alone: bool,
    monitor: &Monitor,
) -> Result<Outcome> {
    let file = PoolFile::of(subject, out);
    let retire = |error: Error| {
        if is_alone || !matches!(error, Error::Memory(_)) {
            // A file that cannot be renamed stays, and the first error is the one to tell.
            let _ = file.retire(monitor);
        }
        error
    };
    let opened = open(subject).map_err(retire)?;
    let work = || {
        let Opened {
            reading,
            stimulus_dirs,
            ..
        } = &opened;
        let inputs = opened.inputs().map_err(retire)?;
        hash::of_work(&(&subject.id, &subject.plan, reading, inputs, stimulus_dirs))
    };
    let memory = reserve_memory(subject, &opened);
    if !force
        && let Some(stamped) = file.work()
        && stamped == work()?
    {
        let is_unedited = file.is_unedited();
        if is_unedited || was_made_from(&file.path, subject, &opened)? {
            let _memory = memory?;
            // A mistake in an edit is an error, and the file stays for its owner to correct.
            let mut pool = Pool::read(&file.path)?;
            if !is_unedited {
                pool.quality.warnings.push(Warning::general(
                    "its pool was edited after it was made, and the edits are kept. To make it \
                     anew, use --force",
                ));
            }
            return Ok(Outcome {
                pool,
                was_current: true,
            });
        }
    }
    let _memory = memory.map_err(retire)?;
    let pool = make(subject, &opened).map_err(retire)?;
    file.write(&pool, work()?, monitor).map_err(retire)?;
    Ok(Outcome {
        pool,
        was_current: false,
    })
}

/// Tells an edited pool from a file that is cut off, or that is some other pool.
fn was_made_from(path: &Path, subject: &Subject, opened: &Opened) -> Result<bool> {
    let mut settings = serde_json::to_value(&subject.plan)?;
    settings["reading"] = opened.reading.clone();
    let inputs = opened.inputs()?;
    Ok(Provenance::read(path).is_some_and(|found| {
        found.inputs == inputs && settings.as_object() == Some(&found.settings)
    }))
}

struct Opened {
    runs: Vec<Run>,
    /// The name and the hash of every file that was read.
    files: Vec<(String, FileHash)>,
    /// The study's settings that reach the readers.
    reading: Value,
    stimulus_dirs: Vec<PathBuf>,
}

impl Opened {
    /// Once the pool is made, this reads little, as the samples were hashed on the way.
    fn inputs(&self) -> Result<Vec<Input>> {
        let input = |(name, hash): &(String, FileHash)| Ok(Input::new(name, hash.finish()?));
        self.files.iter().map(input).collect()
    }
}

fn open(subject: &Subject) -> Result<Opened> {
    describe(subject, subject.recordings.open(&subject.options)?)
}

fn describe(subject: &Subject, mut recordings: Vec<Recording>) -> Result<Opened> {
    let mut hashes = Vec::new();
    for recording in &mut recordings {
        hashes.extend(recording.hash_files()?);
    }
    let all: Vec<&Path> = recordings
        .iter()
        .flat_map(|r| r.files.iter().map(PathBuf::as_path))
        .collect();
    let name_of = |path: &Path| subject.recordings.name_of(path, &all);
    let files = all.iter().map(|path| name_of(path)).zip(hashes).collect();
    let names: Vec<String> = recordings
        .iter()
        .map(|recording| name_of(&recording.path))
        .collect();
    let with_images = recordings
        .iter()
        .filter(|r| r.events.iter().any(|event| event.stim_file.is_some()));
    let stimulus_dirs = with_images
        .filter_map(|r| std::path::absolute(r.stimulus_dir.as_ref()?).ok())
        .collect();
    let options = &subject.options;
    let mut reading = json!({
        "column": options.events_column,
        "trigger_mask": options.trigger_mask,
        "response_mask": options.response_mask,
        "trigger_inverted": options.trigger_inverted,
    });
    if let Some(stream) = &options.stream {
        reading["stream"] = json!(stream);
    }
    let runs = names
        .into_iter()
        .zip(recordings)
        .map(|(name, recording)| Run::new(name, recording))
        .collect();
    Ok(Opened {
        runs,
        files,
        reading,
        stimulus_dirs,
    })
}
