//! Finds the recordings that the arguments of `init` mean.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use oddball_ingest::bids;

use super::recordings::{is_side_file, real_path};
use crate::error::{Error, Result};
use crate::files;

/// Inside a folder, only files with these extensions are tried. It may hold thousands of pictures.
/// The last ones are formats that need the Python package, so that a warning names such files.
const EXTENSIONS: [&str; 15] = [
    "edf", "bdf", "rec", "vhdr", "ahdr", "set", "xdf", "xdfz", "csv", "tsv", "txt", "gz", "fif",
    "gdf", "cnt",
];
/// A folder that holds one of these files is a results folder or a calibration folder.
const OUTPUTS: [&str; 2] = ["report-data.json", "session.json"];

/// The files that may be recordings, each once. The `arguments` are files, patterns, BIDS-EEG
/// folders, or other folders, which are searched to any depth.
pub(crate) fn recordings_among(arguments: &[PathBuf], task: Option<&str>) -> Result<Vec<PathBuf>> {
    let mut search = Search {
        task,
        seen: HashSet::new(),
        found: Vec::new(),
    };
    for path in files::expand(arguments)? {
        search.visit(path)?;
    }
    Ok(search.found)
}

struct Search<'a> {
    task: Option<&'a str>,
    /// The files and folders so far, whatever links led to them.
    seen: HashSet<PathBuf>,
    found: Vec<PathBuf>,
}

impl Search<'_> {
    fn visit(&mut self, path: PathBuf) -> Result<()> {
        if files::is_lost_folder(&path) || (files::is_broken_link(&path) && may_be_recording(&path))
        {
            return Err(files::broken_link(&path));
        }
        if !self.seen.insert(real_path(&path)) {
            return Ok(());
        }
        let within = if !path.is_dir() {
            self.found.push(path);
            return Ok(());
        } else if bids::is_dataset(&path) {
            let subjects = bids::subjects(&path, self.task)?;
            subjects.into_iter().flat_map(|s| s.recordings).collect()
        } else {
            entries(&path)?
        };
        within.into_iter().try_for_each(|path| self.visit(path))
    }
}

/// What a folder holds that may be or hold a recording, in natural order.
fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let unreadable = |cause| {
        let cause = format!("cannot list this folder: {cause}. Check its permissions.");
        Error::file(folder, cause)
    };
    let mut paths = Vec::new();
    for entry in std::fs::read_dir(folder).map_err(unreadable)? {
        let name = entry.map_err(unreadable)?.file_name();
        let path = folder.strip_prefix(".").unwrap_or(folder).join(&name);
        let is_wanted = if path.is_dir() {
            !OUTPUTS.iter().any(|name| path.join(name).exists())
        } else {
            may_be_recording(&path) || files::is_lost_folder(&path)
        };
        if is_wanted && !name.to_string_lossy().starts_with('.') {
            paths.push(path);
        }
    }
    paths.sort_by_cached_key(|path| files::natural_key(&path.to_string_lossy()));
    Ok(paths)
}

fn may_be_recording(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    EXTENSIONS
        .iter()
        .any(|known| extension.eq_ignore_ascii_case(known))
        && !is_side_file(path)
}
