use std::path::PathBuf;

/// The result of this crate's fallible functions.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a pool could not be built, read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The parts of a pool contradict each other.
    #[error("{0}")]
    Inconsistent(String),
    /// The file could not be read at all.
    #[error("{}: cannot read it: {cause}. Check the path and its permissions.", path.display())]
    Read {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
    /// The file is no pool, or a damaged one.
    #[error(
        "{}: not a usable pool: {cause}. If you edited it, correct that, and keep h5py's default \
         libver. Otherwise make it again with `oddball preprocess --force`.",
        path.display()
    )]
    Damaged {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The file comes from a later release.
    #[error(
        "{}: this pool has format version {found}, and this oddball reads up to version {}. \
         Upgrade to a newer oddball.",
        path.display(),
        crate::FORMAT_VERSION
    )]
    Newer {
        /// The file.
        path: PathBuf,
        /// Its format version.
        found: i64,
    },
    /// The file could not be written. Any earlier file of that name is untouched.
    #[error(
        "{}: cannot write the pool: {cause}. Check the folder's permissions and free space.",
        path.display()
    )]
    Write {
        /// The file.
        path: PathBuf,
        /// What went wrong.
        cause: String,
    },
}
