//! A pool's labels as BIDS events files, which MNE and EEGLAB read.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use oddball_pool::Pool;

use crate::error::{Error, Result, ensure};
use crate::event::{Event, Note};
use crate::monitor::Monitor;
use crate::sheet::{Sheet, place_of};
use crate::{files, pools};

const HEADER: [&str; 9] = [
    "onset",
    "duration",
    "trial_type",
    "origin",
    "marker",
    "stim_file",
    "item",
    "choice",
    "epoch",
];
/// How BIDS writes a missing value.
const MISSING: &str = "n/a";

/// The epochs of one recording.
struct Part<'a> {
    pool: &'a Pool,
    recording: &'a str,
    epochs: Vec<usize>,
}

/// Writes `NAME_events.tsv` into `out` for each recording of the pools, and returns their paths.
///
/// The `arguments` are pool files, patterns or folders. An events file in `out` that is not an
/// earlier export is never replaced. An earlier export that differs is renamed to end in `.earlier`,
/// as someone may have corrected it.
pub fn export(arguments: &[PathBuf], out: &Path, monitor: &Monitor) -> Result<Vec<PathBuf>> {
    let pools = pools::read(&pools::find(arguments)?)?;
    let parts: Vec<Part> = pools.iter().flat_map(parts_of).collect();
    ensure!(
        !parts.is_empty(),
        "there are no epochs to export. Name another pool."
    );
    let paths: Vec<PathBuf> = (names(&parts).iter())
        .map(|name| out.join(format!("{name}_events.tsv")))
        .collect();
    paths.iter().try_for_each(|path| refuse_foreign(path))?;
    for (part, path) in std::iter::zip(&parts, &paths) {
        let table = table(part)?;
        if path.exists() && files::read(path)? != table {
            let copy = files::set_aside(path, "earlier")?;
            monitor.send(Event::Note(Note::EarlierExportKept(copy)));
        }
        files::write(path, table)?;
    }
    Ok(paths)
}

fn parts_of(pool: &Pool) -> Vec<Part<'_>> {
    let mut by_recording: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (epoch, stimulus) in pool.stimuli().iter().enumerate() {
        by_recording
            .entry(&stimulus.recording)
            .or_default()
            .push(epoch);
    }
    let onset_s = |&epoch: &usize| pool.stimuli()[epoch].onset_s;
    let part = |(recording, mut epochs): (_, Vec<usize>)| {
        epochs.sort_by(|a, b| onset_s(a).total_cmp(&onset_s(b)));
        Part {
            pool,
            recording,
            epochs,
        }
    };
    by_recording.into_iter().map(part).collect()
}

/// Each part's file name before `_events.tsv`: the shortest of its forms that no other part has.
fn names(parts: &[Part]) -> Vec<String> {
    let forms: Vec<[String; 3]> = parts.iter().map(forms_of).collect();
    let name = |(at, own): (usize, &[String; 3])| {
        // Windows and macOS do not tell letter case apart.
        let is_unique = |name: &&String| {
            let is_same = |other: &String| other.to_lowercase() == name.to_lowercase();
            forms
                .iter()
                .filter(|other| other.iter().any(is_same))
                .count()
                == 1
        };
        let unique = own.iter().find(is_unique).cloned();
        files::safe_name(&unique.unwrap_or_else(|| format!("{}_{}", own[2], at + 1)))
    };
    forms.iter().enumerate().map(name).collect()
}

/// The recording's stem; the same behind its folders; and the same behind the subject's id.
fn forms_of(part: &Part) -> [String; 3] {
    let mut folders: Vec<&str> = part.recording.split(['/', '\\']).collect();
    let file = folders.pop().unwrap_or_default();
    let stem = match file.rsplit_once('.') {
        Some((stem, extension)) if extension.starts_with(char::is_alphabetic) => stem,
        _ => file,
    };
    let stem = stem.strip_suffix("_eeg").unwrap_or(stem);
    let stem = if stem.is_empty() {
        &part.pool.subject
    } else {
        stem
    };
    folders.retain(|folder| !matches!(*folder, "" | "." | ".."));
    folders.push(stem);
    [
        stem.into(),
        folders.join("_"),
        format!("{}_{stem}", part.pool.subject),
    ]
}

/// A recording's own events file has the very name that an export gets, and cannot be made again.
fn refuse_foreign(path: &Path) -> Result<()> {
    if files::is_taken(path) && !files::read(path)?.starts_with(HEADER.join("\t").as_bytes()) {
        let cause = "this events file is not an earlier export, and would be lost. Choose another \
                     folder with --out.";
        return Err(Error::file(path, cause));
    }
    Ok(())
}

fn table(part: &Part) -> Result<Vec<u8>> {
    let mut sheet = Sheet::delimited(b'\t', HEADER)?;
    for &epoch in &part.epochs {
        let (stimulus, label) = (&part.pool.stimuli()[epoch], part.pool.labels()[epoch]);
        let place = place_of(epoch, stimulus);
        let cells = [
            Some(place[2].as_str()),
            Some("0"),
            label.map(|label| label.name()),
            label.map(|_| part.pool.origins()[epoch].name()),
            Some(stimulus.marker.as_str()).filter(|marker| !marker.is_empty()),
            stimulus.stim_file.as_deref(),
            stimulus.item.as_deref(),
            stimulus.choice.as_deref(),
            Some(place[0].as_str()),
        ];
        sheet.row(cells.map(|cell| cell.unwrap_or(MISSING)))?;
    }
    sheet.into_bytes()
}
