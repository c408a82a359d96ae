//! What a monitor is told. Notes and warnings display as messages for the user.

use std::fmt;
use std::path::PathBuf;

use crate::error::{Error, Result};

/// Receives a calibration's progress and warnings, and can cancel its work.
pub type Monitor = oddball_study::Monitor<Event>;

/// Fails if the work was cancelled.
pub(crate) fn check(monitor: &Monitor) -> Result<()> {
    if monitor.is_cancelled() {
        return Err(Error::Cancelled);
    }
    Ok(())
}

/// Something that happened during the work.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// The pools are being read.
    Reading,
    /// The learner is being prepared from the pools.
    Preparing,
    /// Something that is worth knowing, and needs no action.
    Note(Note),
    /// Something that may make a result wrong or surprising.
    Warning(Warning),
}

impl From<Note> for Event {
    fn from(note: Note) -> Self {
        Self::Note(note)
    }
}

impl From<Warning> for Event {
    fn from(warning: Warning) -> Self {
        Self::Warning(warning)
    }
}

/// Something that is worth knowing, and needs no action.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Note {
    /// A source has the very epochs of another pool, so it is left out.
    RepeatedSource {
        /// The source.
        path: PathBuf,
        /// The source that it repeats, or `None` for the new subject's pool.
        original: Option<PathBuf>,
    },
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::RepeatedSource { path, original } => write!(
                f,
                "{} holds the epochs of {}, so it is left out of the sources",
                path.display(),
                (original.as_ref()).map_or("the new subject".into(), |path| path.to_string_lossy())
            ),
        }
    }
}

/// Something that may make a result wrong or surprising.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// The pools may not fit together.
    #[error(transparent)]
    Pools(oddball_study::Warning),
    /// Someone had filled in `queries.csv` without sending it, and it had to be replaced.
    #[error("{} had entries that were never sent. They are kept as {}", path.display(), copy.display())]
    UnsentAnswers {
        /// The file that was replaced.
        path: PathBuf,
        /// Where its content is now.
        copy: PathBuf,
    },
    /// A file's labels look like a copy of its marker column.
    #[error("every label is 1, as is its marker. The label 1 means target; if that is wrong, undo")]
    LabelsRepeatMarkers,
    /// A file of answers holds none.
    #[error("{} has no labels filled in", .0.display())]
    NoLabels(PathBuf),
    /// A file of answers was sent again after some of them were corrected.
    #[error(
        "this very file was applied before, and later corrections stand. Use `calibrate set` to change one"
    )]
    AppliedBefore,
    /// It is unknown whether a pool was made with the model's settings.
    #[error("only one of the pool and the model records its settings, so they cannot be compared")]
    UnknownSettings,
    /// A model is applied to another person's pool.
    #[error(
        "the model was calibrated for {model}, and the pool is of {pool}. It suits one person only"
    )]
    OtherSubject {
        /// The model's subject.
        model: String,
        /// The pool's subject.
        pool: String,
    },
}
