//! Finds one subject's files.

use std::path::{Path, PathBuf};

use oddball_ingest::text;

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

pub(crate) struct RecordingFile {
    pub path: PathBuf,
    pub events: Option<PathBuf>,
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

    pub fn find(&self) -> Result<Vec<RecordingFile>> {
        let paths = [self.resolve(&self.written, true)?, self.from_bids.clone()].concat();
        let real: Vec<PathBuf> = paths
            .iter()
            .map(|path| dunce::canonicalize(path).unwrap_or(path.clone()))
            .collect();
        for (at, path) in real.iter().enumerate() {
            ensure!(
                !real[..at].contains(path),
                "{} is among its recordings twice, which would double its epochs. List it once.",
                paths[at].display()
            );
        }
        let mut events = self.resolve(&self.event_files, false)?.into_iter();
        ensure!(
            [0, paths.len()].contains(&events.len()),
            "it has {} recordings and {} event_files. Give one for each recording, in the same order.",
            paths.len(),
            events.len()
        );
        Ok(paths
            .into_iter()
            .map(|path| RecordingFile {
                path,
                events: events.next(),
            })
            .collect())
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

    fn resolve(&self, written: &[String], recordings_only: bool) -> Result<Vec<PathBuf>> {
        let mut found = Vec::new();
        for text in written {
            let literal = text::resolve_path(&self.folder, text);
            if literal.exists() || !files::is_pattern(text) {
                found.push(literal);
                continue;
            }
            let mut paths = files::matching(&self.folder, text)?;
            if recordings_only && !paths.iter().all(|path| is_side_file(path)) {
                paths.retain(|path| !is_side_file(path));
            }
            found.append(&mut paths);
        }
        Ok(found)
    }
}

/// Whether a pattern caught a file that belongs to a recording rather than being one.
pub(super) fn is_side_file(path: &Path) -> bool {
    const ENDINGS: [&str; 12] = [
        "events.csv",
        "events.tsv",
        "events.edf",
        "channels.tsv",
        "intervalmarker.csv",
        ".md.edf",
        ".vmrk",
        ".eeg",
        ".json",
        ".toml",
        ".ebs",
        ".h5",
    ];
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    ENDINGS.iter().any(|ending| name.ends_with(ending))
}
