//! Files that only spare work. One that is missing, damaged or out of date reads as absent.
//!
//! Each ends with the hash of its key and its content, where the key stands for all that the
//! content follows from.

use std::path::Path;
use std::time::SystemTime;

use oddball_study::files;
use serde::{Deserialize, Serialize};

fn seal(key: &str, content: &[u8]) -> blake3::Hash {
    blake3::Hasher::new()
        .update(key.as_bytes())
        .update(content)
        .finalize()
}

/// The content that was written with this `key`.
pub(crate) fn read(path: &Path, key: &str) -> Option<Vec<u8>> {
    let mut bytes = std::fs::read(path).ok()?;
    let (content, stored) = bytes.split_last_chunk::<{ blake3::OUT_LEN }>()?;
    if seal(key, content) != *stored {
        return None;
    }
    bytes.truncate(bytes.len() - blake3::OUT_LEN);
    Some(bytes)
}

/// A failure is ignored, as it only costs time later.
pub(crate) fn write(path: &Path, key: &str, mut content: Vec<u8>) {
    content.extend(seal(key, &content).as_bytes());
    let _ = files::write(path, content);
}

/// What the file system says of a file. It changes when the file is written or replaced.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct FileStamp {
    bytes: u64,
    modified_ns: Option<u128>,
    /// The inode and its time of change, which a program cannot set back as it can the other.
    #[cfg(unix)]
    inode: (u64, i64, i64),
}

impl FileStamp {
    pub fn of(path: &Path) -> Option<Self> {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;

        let metadata = std::fs::metadata(path).ok()?;
        let modified = metadata
            .modified()
            .ok()?
            .duration_since(SystemTime::UNIX_EPOCH);
        Some(Self {
            bytes: metadata.len(),
            modified_ns: modified.ok().map(|age| age.as_nanos()),
            #[cfg(unix)]
            inode: (metadata.ino(), metadata.ctime(), metadata.ctime_nsec()),
        })
    }
}
