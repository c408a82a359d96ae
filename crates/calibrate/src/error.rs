use std::path::{Path, PathBuf};

/// The result of this crate's fallible functions.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a calibration or a prediction could not go on. Each message gives the cause and the remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or folder cannot be read or written, or is not what it should be.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file or folder.
        path: PathBuf,
        /// What was found, and what to do.
        cause: String,
    },
    /// The pools, the model or the options do not allow the work.
    #[error("{0}")]
    Invalid(String),
    /// A source holds the new subject's own recordings or epochs.
    #[error("{0}")]
    SharedData(String),
    /// An output's name ends in something that no format of ours does.
    #[error(
        "{}: oddball writes no file with this ending. End the name in .csv or .tsv for a table of \
         predictions, or in .h5 for a labelled pool.",
        .0.display()
    )]
    UnknownEnding(PathBuf),
    /// A reply cannot be taken. No reply that came with it was stored.
    #[error("{0}")]
    Answer(String),
    /// Another process has changed the folder in the meantime.
    #[error("{0}")]
    Conflict(String),
    /// A change could not be stored.
    #[error("nothing was changed: {0}")]
    NotSaved(Box<Error>),
    /// A change is stored, but the files that follow from it could not be written.
    #[error(
        "the change is saved, but the outputs are behind until `oddball calibrate status` succeeds: {0}"
    )]
    OutputsBehind(Box<Error>),
    /// The work was cancelled through its monitor, and nothing was changed.
    #[error("the work was cancelled")]
    Cancelled,
    /// A table of answers could not be read.
    #[error(transparent)]
    Ingest(#[from] oddball_ingest::Error),
    /// A pool could not be read or written.
    #[error(transparent)]
    Pool(#[from] oddball_pool::Error),
    /// Learning could not go on.
    #[error(transparent)]
    Learn(#[from] oddball_learn::Error),
    /// The pools could not be found, or do not fit together or into memory.
    #[error(transparent)]
    Study(oddball_study::Error),
}

impl Error {
    pub(crate) fn file(path: &Path, cause: impl Into<String>) -> Self {
        Self::File {
            path: path.into(),
            cause: cause.into(),
        }
    }
}

impl From<oddball_study::Error> for Error {
    fn from(error: oddball_study::Error) -> Self {
        match error {
            oddball_study::Error::File { path, cause } => Self::File { path, cause },
            oddball_study::Error::Pool(error) => Self::Pool(error),
            oddball_study::Error::Learn(error) => Self::Learn(error),
            oddball_study::Error::Cancelled => Self::Cancelled,
            other => Self::Study(other),
        }
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::Study(error.into())
    }
}
