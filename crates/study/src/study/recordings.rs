//! Finds one subject's files.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use oddball_ingest::{OpenOptions, Recording, text};
use regex_lite::Regex;

use super::file::SubjectEntry;
use crate::error::{Result, ensure};
use crate::files;

/// A subject's files as the study names them. They are looked for only when needed, so that a
/// missing one fails this subject alone.
pub(crate) struct Recordings {
    folder: PathBuf,
    written: Vec<String>,
    event_files: Vec<String>,
    from_bids: Vec<PathBuf>,
}

impl Recordings {
    pub(super) fn new(
        folder: &Path,
        entry: &SubjectEntry,
        from_bids: Option<Vec<PathBuf>>,
    ) -> Result<Self> {
        let from_bids = from_bids
            .filter(|_| entry.recordings.is_empty())
            .unwrap_or_default();
        ensure!(
            !entry.recordings.is_empty() || !from_bids.is_empty(),
            "it has no recordings. List them, as in recordings = [\"s01.bdf\"]."
        );
        Ok(Self {
            folder: folder.into(),
            written: entry.recordings.clone(),
            event_files: entry.event_files.clone(),
            from_bids,
        })
    }

    /// Opens the recordings. A pattern may also catch files that belong to them, which are left out.
    pub fn open(&self, options: &OpenOptions) -> Result<Vec<Recording>> {
        let event_files = self.resolve(&self.event_files, |_| true)?;
        let named: Vec<PathBuf> = event_files.iter().map(|path| real_path(path)).collect();
        let is_recording = |path: &Path| !is_side_file(path) && !named.contains(&real_path(path));
        let paths = [
            self.resolve(&self.written, is_recording)?,
            self.from_bids.clone(),
        ]
        .concat();
        let real: Vec<PathBuf> = paths.iter().map(|path| real_path(path)).collect();
        for (at, path) in real.iter().enumerate() {
            ensure!(
                !real[..at].contains(path),
                "{} is among its recordings twice, which would double its epochs. List it once.",
                paths[at].display()
            );
        }
        ensure!(
            [0, paths.len()].contains(&event_files.len()),
            "it has {} recordings and {} event_files. Give one for each recording, in the same order.",
            paths.len(),
            event_files.len()
        );
        let opened = paths.iter().enumerate().map(|(at, path)| {
            let mut options = options.clone();
            options.events_file = event_files.get(at).cloned();
            (path, Recording::open(path, &options).map_err(Into::into))
        });
        without_companions(opened.collect()).into_iter().collect()
    }

    /// A file's name in pools: its path from the study's folder, which is the same on every machine.
    /// A file from elsewhere keeps just enough of its path to tell it from its `siblings`.
    pub fn name_of(&self, path: &Path, siblings: &[&Path]) -> String {
        let way = files::relative(path, &self.folder);
        if !way.starts_with("../") && Path::new(&way).is_relative() {
            return way;
        }
        let parts: Vec<&str> = way.split('/').collect();
        let mut tails = (1..=parts.len()).map(|count| parts[parts.len() - count..].join("/"));
        let is_unique = |tail: &String| {
            !siblings
                .iter()
                .any(|&other| other != path && other.ends_with(tail))
        };
        tails.find(is_unique).unwrap_or(way.clone())
    }

    /// `is_wanted` narrows a pattern's matches, unless it would leave none.
    fn resolve(
        &self,
        written: &[String],
        is_wanted: impl Fn(&Path) -> bool,
    ) -> Result<Vec<PathBuf>> {
        let mut found = Vec::new();
        for text in written {
            let literal = text::resolve_path(&self.folder, text);
            if files::is_taken(&literal) || !files::is_pattern(text) {
                found.push(literal);
                continue;
            }
            let mut paths = files::matching(&self.folder, text)?;
            if paths.iter().any(|path| is_wanted(path)) {
                paths.retain(|path| is_wanted(path));
            }
            found.append(&mut paths);
        }
        Ok(found)
    }
}

/// The path without links, by which two names of one file are equal.
pub(super) fn real_path(path: &Path) -> PathBuf {
    dunce::canonicalize(path).unwrap_or_else(|_| path.into())
}

/// Leaves out the files that another of the recordings has read as its samples or its events.
pub(super) fn without_companions(
    opened: Vec<(&PathBuf, Result<Recording>)>,
) -> Vec<Result<Recording>> {
    let companions: HashSet<PathBuf> = (opened.iter())
        .filter_map(|(_, outcome)| outcome.as_ref().ok())
        .flat_map(|recording| recording.files.iter().skip(1))
        .map(|path| real_path(path))
        .collect();
    (opened.into_iter())
        .filter(|(path, _)| !companions.contains(&real_path(path)))
        .map(|(_, outcome)| outcome)
        .collect()
}

/// Whether a file's name shows that it is no recording, though it may belong to one.
pub(super) fn is_side_file(path: &Path) -> bool {
    static NAME: LazyLock<Regex> = LazyLock::new(|| {
        let tables =
            r"(events|markers?|channels|electrodes|participants|scans|sessions)\.(csv|tsv|txt)";
        let others = r"events\.edf|\.(md\.edf|[av]mrk|eeg|fdt|json|toml|ebs|h5)";
        Regex::new(&format!("(?i)({tables}|{others})$")).expect("a valid pattern")
    });
    NAME.is_match(&path.file_name().unwrap_or_default().to_string_lossy())
}
