//! Provides one subject's pool: the one on disk if nothing has changed, and else a new one.

use std::path::{Path, PathBuf};

use oddball_ingest::Recording;
use oddball_learn::Items;
use oddball_pool::{Input, Pool};
use oddball_preprocess::{Run, make_pool};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::error::Result;
use crate::event::Warning;
use crate::monitor::Monitor;
use crate::study::{RecordingFile, Subject};
use crate::{files, hash, memory};

/// Writing a pool and reading it back holds its epochs this many times over.
const COPIES: u64 = 4;

pub(super) struct Outcome {
    pub pool: Pool,
    pub was_current: bool,
}

/// What a pool on disk was made from, and what it held then.
#[derive(Serialize, Deserialize)]
struct Stamp {
    work: String,
    content: String,
}

impl Subject {
    /// Makes the subject's pool in memory. Its warnings are in its `quality`.
    pub fn make_pool(&self) -> Result<Pool> {
        make(self, open(self)?)
    }
}

fn make(subject: &Subject, opened: Opened) -> Result<Pool> {
    let remedy = "Shorten epoch_s, lower rate_hz, or use fewer channels.";
    memory::require(
        COPIES * subject.plan.epoch_bytes(&opened.runs),
        "its pool",
        remedy,
    )?;
    let mut pool = make_pool(&subject.id, &opened.runs, &subject.plan)?;
    if let Some(items) = Items::of(&pool) {
        items.check(&pool)?;
    }
    pool.provenance.inputs = opened.inputs;
    pool.provenance
        .settings
        .insert("reading".into(), opened.reading);
    Ok(pool)
}

pub(super) fn provide(
    subject: &Subject,
    out: &Path,
    force: bool,
    monitor: &Monitor,
) -> Result<Outcome> {
    let path = subject.pool_path(out);
    let stamp = out
        .join("cache")
        .join(format!("pool-{}.json", files::safe_name(&subject.id)));
    let outcome = reuse_or_make(subject, &path, &stamp, force, monitor);
    if outcome.is_err() {
        // An earlier pool must not pass for the result of these inputs. Mostly there is none.
        let _ = std::fs::rename(&path, path.with_extension("h5.stale"));
    }
    outcome
}

fn reuse_or_make(
    subject: &Subject,
    path: &Path,
    stamp_path: &Path,
    force: bool,
    monitor: &Monitor,
) -> Result<Outcome> {
    let opened = open(subject)?;
    let Opened {
        inputs,
        reading,
        stimulus_dirs,
        ..
    } = &opened;
    let work = hash::of_work(&(&subject.id, &subject.plan, reading, inputs, stimulus_dirs))?;
    let stamp = std::fs::read(stamp_path)
        .ok()
        .and_then(|bytes| serde_json::from_slice::<Stamp>(&bytes).ok());
    let mut is_edited = false;
    if let Some(stamp) = stamp
        && let Ok(mut pool) = Pool::read(path)
    {
        is_edited = hash::of_content(&pool) != stamp.content;
        if !force && stamp.work == work && was_made_from(&pool, subject, inputs, reading)? {
            if is_edited {
                let message = "its pool was edited after it was made, and the edits are kept. To \
                               make it anew, use --force";
                pool.quality
                    .warnings
                    .push(oddball_pool::Warning::general(message));
            }
            return Ok(Outcome {
                pool,
                was_current: true,
            });
        }
    }

    let pool = make(subject, opened)?;
    if is_edited {
        let copy = path.with_extension("h5.edited");
        files::write_durably(&copy, files::read(path)?)?;
        monitor.warn(Warning::EditedPoolReplaced {
            subject: subject.id.clone(),
            copy,
        });
    }
    pool.write(path)?;
    files::write(
        stamp_path,
        files::json(&Stamp {
            work,
            content: hash::of_content(&pool),
        })?,
    )?;
    Ok(Outcome {
        pool,
        was_current: false,
    })
}

/// The stamp is written after the pool, so a run that was cut short can leave another pool beside it.
fn was_made_from(
    pool: &Pool,
    subject: &Subject,
    inputs: &[Input],
    reading: &Value,
) -> Result<bool> {
    let mut settings = serde_json::to_value(&subject.plan)?;
    settings["reading"] = reading.clone();
    Ok(pool.subject == subject.id
        && pool.provenance.inputs == inputs
        && settings.as_object() == Some(&pool.provenance.settings))
}

struct Opened {
    runs: Vec<Run>,
    inputs: Vec<Input>,
    /// The study's settings that reach the readers.
    reading: Value,
    stimulus_dirs: Vec<PathBuf>,
}

fn open(subject: &Subject) -> Result<Opened> {
    let mut recordings = Vec::new();
    for RecordingFile { path, events } in subject.recordings.find()? {
        let mut options = subject.options.clone();
        options.events_file = events;
        recordings.push(Recording::open(&path, &options)?);
    }
    let all: Vec<&Path> = recordings
        .iter()
        .flat_map(|r| r.files.iter().map(PathBuf::as_path))
        .collect();
    let name_of = |path: &Path| subject.recordings.name_of(path, &all);
    let inputs = all
        .iter()
        .map(|path| Ok(Input::new(name_of(path), hash::of_file(path)?)))
        .collect::<Result<_>>()?;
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
    let reading = json!({
        "column": options.events_column,
        "trigger_mask": options.trigger_mask,
        "response_mask": options.response_mask,
        "trigger_inverted": options.trigger_inverted,
    });
    let runs = names
        .into_iter()
        .zip(recordings)
        .map(|(name, recording)| Run::new(name, recording))
        .collect();
    Ok(Opened {
        runs,
        inputs,
        reading,
        stimulus_dirs,
    })
}
