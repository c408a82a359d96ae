use std::fmt::Display;
use std::path::{Path, PathBuf};

/// The result of this crate's fallible functions.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why the work could not be done. Each message gives the cause and the remedy.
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
    /// The study, the options or the pools do not allow the work.
    #[error("{0}")]
    Invalid(String),
    /// The work would need more memory than the machine has, or than the process may use.
    #[error("{0}")]
    Memory(String),
    /// The work was cancelled through its monitor. The files that it finished are whole.
    #[error("the work was cancelled")]
    Cancelled,
    /// Another error, with the file or the subject in which it arose.
    #[error("{place}: {cause}")]
    Within {
        /// The file or the subject.
        place: String,
        /// The error itself.
        cause: Box<Error>,
    },
    /// A result could not be put into its file's format.
    #[error("{0}")]
    Encoding(String),
    /// A recording or a text file could not be read.
    #[error(transparent)]
    Ingest(#[from] oddball_ingest::Error),
    /// A pool could not be read or written.
    #[error(transparent)]
    Pool(#[from] oddball_pool::Error),
    /// No pool or no features could be made.
    #[error(transparent)]
    Preprocess(#[from] oddball_preprocess::Error),
    /// Learning could not go on.
    #[error(transparent)]
    Learn(#[from] oddball_learn::Error),
    /// The report could not be made.
    #[error(transparent)]
    Report(#[from] oddball_report::Error),
}

impl Error {
    pub(crate) fn file(path: &Path, cause: impl Into<String>) -> Self {
        Self::File {
            path: path.into(),
            cause: cause.into(),
        }
    }

    pub(crate) fn within(place: impl Display, cause: impl Into<Self>) -> Self {
        match cause.into() {
            Self::Cancelled => Self::Cancelled,
            cause => Self::Within {
                place: place.to_string(),
                cause: Box::new(cause),
            },
        }
    }

    pub(crate) fn encoding(cause: impl Display) -> Self {
        Self::Encoding(cause.to_string())
    }
}

impl From<serde_json::Error> for Error {
    fn from(cause: serde_json::Error) -> Self {
        Self::encoding(cause)
    }
}

impl From<std::fmt::Error> for Error {
    fn from(cause: std::fmt::Error) -> Self {
        Self::encoding(cause)
    }
}

/// An [`Error::Invalid`] with a formatted message.
macro_rules! invalid {
    ($($message:tt)*) => { $crate::error::Error::Invalid(format!($($message)*)) };
}
pub(crate) use invalid;

/// Returns an [`Error::Invalid`] unless the condition holds.
macro_rules! ensure {
    ($holds:expr, $($message:tt)*) => {
        if !$holds {
            return Err($crate::error::invalid!($($message)*));
        }
    };
}
pub(crate) use ensure;
