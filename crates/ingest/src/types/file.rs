//! Opening files and listing folders, with errors that name them.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use crate::{Error, Result};

/// A regular file that is read at given positions.
pub(crate) struct Input<'a> {
    pub file: File,
    pub len: u64,
    path: &'a Path,
}

impl<'a> Input<'a> {
    pub fn open(path: &'a Path) -> Result<Self> {
        // Asked before opening, as opening a named pipe would block.
        let metadata = fs::metadata(path).map_err(|error| match fs::read_link(path) {
            Ok(_) => Error::new(
                path,
                "it is a link to a file that is not there",
                "Restore that file; in a DataLad data set, fetch it with `datalad get`.",
            ),
            Err(_) => Error::io(path, &error),
        })?;
        if !metadata.is_file() {
            let what = if metadata.is_dir() {
                "a folder"
            } else {
                "a device or pipe"
            };
            return Err(Error::new(
                path,
                format!("it is {what}, not a file"),
                "Give the path of a file.",
            ));
        }
        let file = File::open(path).map_err(|error| Error::io(path, &error))?;
        Ok(Self {
            file,
            len: metadata.len(),
            path,
        })
    }

    /// Fills `buffer` from `offset`, in one system call where the platform has one for it.
    pub fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        #[cfg(unix)]
        let read = std::os::unix::fs::FileExt::read_exact_at(&self.file, buffer, offset);
        #[cfg(not(unix))]
        let read = {
            use std::io::{Read, Seek, SeekFrom};
            let mut file = &self.file;
            file.seek(SeekFrom::Start(offset))
                .and_then(|_| file.read_exact(buffer))
        };
        read.map_err(|error| Error::io(self.path, &error))
    }

    /// The first `bytes` of the file, or all of a shorter one.
    pub fn head(&self, bytes: usize) -> Result<Vec<u8>> {
        let mut head = vec![0; self.len.min(bytes as u64) as usize];
        self.read_at(0, &mut head)?;
        Ok(head)
    }
}

/// The last part of a path, as text.
pub(crate) fn name_of(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// What follows the last dot of a file's name, in lower case.
pub(crate) fn extension_of(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().to_lowercase()
}

/// The folder that holds `path`; empty for a bare file name.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// A folder's entries in order of name, without hidden ones such as macOS's `._` twins.
/// A folder that cannot be listed has none.
pub(crate) fn entries(folder: &Path) -> Vec<PathBuf> {
    let listed = if folder.as_os_str().is_empty() {
        Path::new(".")
    } else {
        folder
    };
    let entries = fs::read_dir(listed).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries
        .map(|entry| folder.join(entry.file_name()))
        .filter(|path| !name_of(path).starts_with('.'))
        .collect();
    paths.sort();
    paths
}
