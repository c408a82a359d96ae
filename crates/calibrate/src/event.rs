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
    /// A model of release 1 is applied to a pool that has items.
    ModelIgnoresItems,
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ModelIgnoresItems => f.write_str(
                "this model was made by release 1, so it scores each epoch alone and does not use \
                 the pool's items",
            ),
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
    /// The pool's own labels do not fit its items or choices.
    #[error("{0}")]
    Items(String),
    /// Every item of this choice has been answered as a non-target.
    #[error(
        "every item of {0} is now answered as a non-target, but a choice has one target. Correct \
         an answer, unless all showings of the target were dropped"
    )]
    ChoiceWithoutTarget(String),
    /// A folder from release 1 has a source that holds the new subject's own data.
    #[error(
        "{0} This calibration still uses that source, so its predictions look better than they \
         would be on new data. To keep your answers without it, start a new calibration with this \
         folder's labelled.h5 as its --target"
    )]
    SharedData(String),
    /// This folder's predictions came from release 1's astl-plus, which has been replaced.
    #[error(
        "{} was made by release 1. Every answer is kept, but astl-plus has changed since, so the \
         predictions and the model are made anew. The earlier ones are kept as \
         predictions-release-1.csv and model-release-1.json",
        .0.display()
    )]
    PredictionsMadeAnew(PathBuf),
    /// Someone had filled in `queries.csv` without sending it, and it had to be replaced.
    #[error("{} had entries that were never sent. They are kept as {}", path.display(), copy.display())]
    UnsentAnswers {
        /// The file that was replaced.
        path: PathBuf,
        /// Where its content is now.
        copy: PathBuf,
    },
    /// Someone had changed `labelled.h5`, and it had to be replaced.
    #[error(
        "{} was edited, so it is kept as {}. The calibration does not learn from such edits. Give \
         them as answers with `oddball calibrate set`",
        path.display(),
        copy.display()
    )]
    EditedPoolKept {
        /// The file that was replaced.
        path: PathBuf,
        /// Where its content is now.
        copy: PathBuf,
    },
    /// The output of `predict` has the name of a file that holds more than predictions.
    #[error("{} held more than predictions, so it is kept as {}", path.display(), copy.display())]
    OtherPoolKept {
        /// The file that was replaced.
        path: PathBuf,
        /// Where its content is now.
        copy: PathBuf,
    },
    /// A file's labels look like a copy of its marker column.
    #[error(
        "every label in the file is 1, and so is each row's marker. The label 1 means target. If you meant non-target, run `oddball calibrate undo`"
    )]
    LabelsRepeatMarkers,
    /// A file of answers holds none.
    #[error("{} has no labels filled in", .0.display())]
    NoLabels(PathBuf),
    /// A file of answers was sent again after some of them were corrected.
    #[error(
        "this file was applied before, so it changes nothing and your later corrections stand. Use `calibrate set` to change one"
    )]
    AppliedBefore,
    /// It is unknown whether a pool was made with the model's settings.
    #[error("only one of the pool and the model records its settings, so they cannot be compared")]
    UnknownSettings,
    /// A model is applied to another person's pool.
    #[error(
        "the model was calibrated for {model}, and the pool is of {pool}. A model suits only the person it was calibrated for"
    )]
    OtherSubject {
        /// The model's subject.
        model: String,
        /// The pool's subject.
        pool: String,
    },
}
