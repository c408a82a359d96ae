//! BIDS-EEG folders: their subjects, and the side files of a recording in one.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::draft::Draft;
use crate::text::{Row, Table};
use crate::types::error::list;
use crate::types::file::{entries, folder_of, name_of};
use crate::types::names::electrode;
use crate::types::options::Described;
use crate::vendors::classify;
use crate::{Error, Kind, Result};

/// One `sub-` folder.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Subject {
    /// The folder's name, such as `sub-01`.
    pub id: String,
    /// Its EEG recordings of all sessions, in order of session and run.
    pub recordings: Vec<PathBuf>,
}

/// Whether a folder is the root of a BIDS data set.
pub fn is_dataset(path: &Path) -> bool {
    path.join("dataset_description.json").is_file()
        || folders(path, "sub-")
            .iter()
            .any(|subject| !eeg_files(subject).is_empty())
}

/// The subjects that have EEG recordings of a task. It may be left out if there is only one.
///
/// # Errors
/// If there is no such recording, or there are several tasks and none is named.
pub fn subjects(root: &Path, task: Option<&str>) -> Result<Vec<Subject>> {
    std::fs::read_dir(root).map_err(|error| Error::io(root, &error))?;
    let subject = |folder: &PathBuf| Subject {
        id: name_of(folder),
        recordings: eeg_files(folder),
    };
    let mut subjects: Vec<Subject> = folders(root, "sub-").iter().map(subject).collect();
    let task_of = |path: &PathBuf| {
        entity(&name_of(path), "task")
            .unwrap_or_default()
            .to_owned()
    };
    let tasks: BTreeSet<String> = subjects
        .iter()
        .flat_map(|s| &s.recordings)
        .map(task_of)
        .collect();
    if tasks.is_empty() {
        let remedy = "Give the root of a BIDS-EEG data set, with files such as sub-01/eeg/sub-01_task-oddball_eeg.edf.";
        return Err(Error::new(
            root,
            "it holds no EEG recording of any subject",
            remedy,
        ));
    }
    if let Some(task) = task.map(|task| task.strip_prefix("task-").unwrap_or(task)) {
        let exact = tasks.contains(task);
        let wanted = |found: &str| {
            if exact {
                found == task
            } else {
                found.eq_ignore_ascii_case(task)
            }
        };
        if !tasks.iter().any(|found| wanted(found)) {
            let cause = format!("it has no task \"{task}\". It has {}", list(&tasks));
            return Err(Error::new(root, cause, "Name one of those."));
        }
        subjects
            .iter_mut()
            .for_each(|subject| subject.recordings.retain(|path| wanted(&task_of(path))));
    } else if tasks.len() > 1 {
        return Err(Error::new(
            root,
            format!("it has several tasks: {}", list(&tasks)),
            "Name the task to use.",
        ));
    }
    subjects.retain(|subject| !subject.recordings.is_empty());
    Ok(subjects)
}

/// Every EEG recording of a data set or of one `sub-` folder, whatever its task.
pub fn recordings(folder: &Path) -> Vec<PathBuf> {
    let subjects = folders(folder, "sub-")
        .into_iter()
        .chain([folder.to_owned()]);
    subjects.flat_map(|subject| eeg_files(&subject)).collect()
}

/// The value of `key-value` in a file name.
fn entity<'a>(name: &'a str, key: &str) -> Option<&'a str> {
    name.split('_')
        .find_map(|part| part.strip_prefix(key)?.strip_prefix('-'))
}

/// A key that puts `run-2` before `run-10`.
fn natural_order(path: &Path) -> Vec<(u64, Vec<u8>)> {
    let name = name_of(path);
    let parts = name
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    parts
        .map(|part| {
            (
                String::from_utf8_lossy(part).parse().unwrap_or(u64::MAX),
                part.to_vec(),
            )
        })
        .collect()
}

fn folders(parent: &Path, prefix: &str) -> Vec<PathBuf> {
    let mut found = entries(parent);
    found.retain(|path| name_of(path).starts_with(prefix) && path.is_dir());
    found.sort_by_cached_key(|path| natural_order(path));
    found
}

fn eeg_files(subject: &Path) -> Vec<PathBuf> {
    // XDF is not part of BIDS, but LabRecorder names and files its recordings in this way.
    const ENDINGS: [&str; 6] = [
        "_eeg.edf",
        "_eeg.bdf",
        "_eeg.vhdr",
        "_eeg.ahdr",
        "_eeg.set",
        "_eeg.xdf",
    ];
    // These cannot be read, but their error is better than a session that is dropped in silence.
    const FOREIGN: [&str; 5] = [
        "_eeg.fif",
        "_eeg.fif.gz",
        "_eeg.gdf",
        "_eeg.cnt",
        "_eeg.mff",
    ];
    let is_foreign = |path: &Path| {
        let name = name_of(path).to_lowercase();
        FOREIGN.iter().any(|ending| name.ends_with(ending))
    };
    let rank = |path: &Path| {
        ENDINGS
            .iter()
            .position(|ending| name_of(path).to_lowercase().ends_with(ending))
    };
    let mut recordings = Vec::new();
    for session in [subject.to_owned()]
        .into_iter()
        .chain(folders(subject, "ses-"))
    {
        let mut files = entries(&session.join("eeg"));
        let any_readable = files.iter().any(|path| rank(path).is_some());
        files.retain(|path| rank(path).is_some() || (!any_readable && is_foreign(path)));
        files.sort_by_cached_key(|path| (natural_order(&path.with_extension("")), rank(path)));
        // One run saved in two formats is one run.
        files.dedup_by_key(|path| path.with_extension(""));
        recordings.append(&mut files);
    }
    recordings
}

/// The root of the data set that a recording lies in.
pub(crate) fn root_of(recording: &Path) -> Option<PathBuf> {
    let subject = format!("sub-{}", entity(&name_of(recording), "sub")?);
    let above_subject = |path: &Path| {
        let folder = path
            .ancestors()
            .skip(1)
            .take(3)
            .find(|folder| name_of(folder) == subject)?;
        Some(folder_of(folder).to_owned())
    };
    above_subject(recording).or_else(|| above_subject(&std::path::absolute(recording).ok()?))
}

/// The side file with a suffix such as `events.tsv` that applies to a recording.
///
/// By the inheritance principle it is the nearest whose entities are all the recording's.
pub(crate) fn side_file(recording: &Path, suffix: &str) -> Option<PathBuf> {
    let name = name_of(recording).to_lowercase();
    let own: Vec<&str> = name.rsplit_once("_eeg.")?.0.split('_').collect();
    let root = root_of(recording);
    let absolute = std::path::absolute(recording).ok()?;
    let start = if root
        .as_ref()
        .is_some_and(|root| !recording.starts_with(root))
    {
        &absolute
    } else {
        recording
    };
    let depth = root
        .as_ref()
        .and_then(|root| start.ancestors().position(|folder| folder == root));
    let applies = |file: PathBuf| {
        let name = name_of(&file).to_lowercase();
        let entities: Vec<&str> = name.strip_suffix(suffix)?.split_terminator('_').collect();
        // Outside a data set nothing is inherited: a lone events.tsv could be any recording's.
        let fits = if root.is_some() {
            entities.iter().all(|entity| own.contains(entity))
        } else {
            entities == own
        };
        fits.then_some((entities.len(), file))
    };
    let mut folders = start.ancestors().skip(1).take(depth.unwrap_or(1));
    folders
        .find_map(|folder| entries(folder).into_iter().filter_map(applies).max())
        .map(|(_, file)| file)
}

/// The recording's `channels.tsv`, and what it says of each channel.
pub(crate) fn describe_channels(recording: &Path) -> Result<Option<(PathBuf, Vec<Described>)>> {
    let Some(path) = side_file(recording, "channels.tsv") else {
        return Ok(None);
    };
    let table = Table::read(&path, &["name"])?;
    let columns = ["name", "type", "units", "reference", "status"].map(|name| table.column(name));
    let describe = |row: Row| {
        let [name, kind, unit, reference, status] =
            columns.map(|column| column.map_or("", |column| row.text(column)));
        Described {
            name: name.into(),
            kind: Kind::stated(kind),
            unit: unit.into(),
            reference: electrode(reference),
            bad: status.eq_ignore_ascii_case("bad"),
        }
    };
    let described = table.rows().map(describe).collect();
    Ok(Some((path, described)))
}

/// Notes the channels that `channels.tsv` marks as bad, and warns of rows that could not be followed.
pub(crate) fn note_channels(path: &Path, described: &[Described], draft: &mut Draft) {
    let recording = &mut draft.recording;
    recording.files.push(path.to_owned());
    let (mut bad, mut typed) = (Vec::new(), Vec::new());
    for (row, channel) in described
        .iter()
        .zip(classify::find_described(described, &recording.channels))
    {
        match channel {
            Some(channel) if row.bad => recording
                .bad_channels
                .push(recording.channels[channel].name.clone()),
            None if row.bad => bad.push(&row.name),
            None if matches!(row.kind, Some(Kind::Eog | Kind::Ecg | Kind::Emg)) => {
                typed.push(&row.name)
            }
            _ => {}
        }
    }
    for (names, what) in [(bad, "bad"), (typed, "EOG, ECG or EMG")] {
        if !names.is_empty() {
            draft.warn(format!(
                "{} marks {} as {what}, but the recording has no such channel",
                name_of(path),
                list(names)
            ));
        }
    }
}
