//! What a monitor is told. Notes and warnings display as messages for the user.

use std::fmt;
use std::path::PathBuf;

use oddball_learn::Algorithm;
use oddball_preprocess::Marker;

use crate::error::Error;

/// Something that happened during the work.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event {
    /// A stage has begun.
    Started {
        /// Which one.
        stage: Stage,
        /// How many steps it has.
        steps: usize,
    },
    /// So many more steps of the current stage are done.
    Advanced(usize),
    /// The current stage has ended, whether or not it succeeded.
    Finished,
    /// Something that is worth knowing, and needs no action.
    Note(Note),
    /// Something that may make a result wrong or surprising.
    Warning(Warning),
    /// One subject gave no pool. The others go on.
    SubjectFailed(Error),
    /// The evaluation failed, so this page reports on the data alone, which often shows why.
    ReportedOnData(PathBuf),
}

/// A long part of the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Making pools. A step is a subject.
    Preprocessing,
    /// Computing learning curves. A step is a curve.
    Evaluating,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Preprocessing => "preprocessing",
            Self::Evaluating => "evaluating",
        })
    }
}

/// Something that is worth knowing, and needs no action.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Note {
    /// No markers were given, so the ones that are named after their classes are used.
    SelfNamedMarkers {
        /// The target marker.
        target: Marker,
        /// The non-target marker.
        nontarget: Marker,
    },
    /// No channels were given, and these are the ones that are not used, each with the reason.
    ChannelsLeftOut(Vec<String>),
    /// So many pools were up to date, and were not made again.
    PoolsReused(usize),
    /// The curves of so many subjects were up to date, and were not computed again.
    CurvesReused(usize),
    /// The study gave one pool, so it is evaluated without sources.
    LoneSubject,
    /// These algorithms are not evaluated, because there are no labelled sources.
    NeedSources(Vec<Algorithm>),
    /// An export differed from the earlier one of its name, which is now this file.
    EarlierExportKept(PathBuf),
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SelfNamedMarkers { target, nontarget } => write!(
                f,
                "taking {target} as the target marker and {nontarget} as the non-target one, by their names"
            ),
            Self::ChannelsLeftOut(groups) => write!(
                f,
                "leaving out the channels {}. To choose others, list the channels in a study file",
                groups.join("; ")
            ),
            Self::PoolsReused(count) => {
                let pools = counted(*count, "pool");
                write!(f, "skipped {pools} whose inputs and settings are unchanged")
            }
            Self::LoneSubject => f.write_str(
                "there is only one subject, so it is evaluated without sources. To get a model \
                 from its labels, use `oddball calibrate start`",
            ),
            Self::NeedSources(algorithms) => {
                let names: Vec<&str> = algorithms.iter().map(|a| a.name()).collect();
                write!(
                    f,
                    "leaving out {}, which need labelled sources",
                    names.join(", ")
                )
            }
            Self::EarlierExportKept(copy) => {
                write!(
                    f,
                    "the earlier export differs, and is kept as {}",
                    copy.display()
                )
            }
            Self::CurvesReused(count) => {
                let subjects = counted(*count, "subject");
                write!(f, "resuming: the curves of {subjects} are there already")
            }
        }
    }
}

/// Something that may make a result wrong or surprising.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// A text file's encoding had to be guessed.
    #[error("{0}")]
    Encoding(String),
    /// A file among the recordings could not be opened, for this reason, and was left out.
    #[error("left out: {0}")]
    LeftOut(String),
    /// A reader had to assume something about a recording.
    #[error("{}: {message}", path.display())]
    Recording {
        /// The recording.
        path: PathBuf,
        /// What was assumed.
        message: String,
    },
    /// A subject's data is in doubt.
    #[error("{subject}: {warning}")]
    Quality {
        /// The subject's id.
        subject: String,
        /// The doubt, as the pool records it.
        warning: oddball_pool::Warning,
    },
    /// Several recordings or subjects gave the same warning.
    #[error(
        "{}: {message}. This warning came {} times{}: also for {}",
        places[0],
        places.len(),
        if *figures_differ { ", with other figures" } else { "" },
        some_of(&places[1..])
    )]
    #[non_exhaustive]
    Repeated {
        /// As the first of them gave it.
        message: String,
        /// Each recording or subject that gave it; at least two.
        places: Vec<String>,
        /// Whether the others measured or counted something else than the first.
        figures_differ: bool,
    },
    /// A pool that was edited, or is not known to be unedited, made way for a new one.
    #[error("{subject}: its earlier pool may have been edited, so it is kept as {}", copy.display())]
    EditedPoolReplaced {
        /// The subject's id.
        subject: String,
        /// Where the edited pool is now.
        copy: PathBuf,
    },
    /// The folder of pools holds one that this study did not make.
    #[error("{} is of no subject of this study", .0.display())]
    ForeignPool(PathBuf),
    /// Two pools were made with different settings.
    #[error("{subject} was preprocessed unlike {first}: {}", differences.join("; "))]
    UnlikeSettings {
        /// The subject whose settings differ.
        subject: String,
        /// The subject that it was compared with.
        first: String,
        /// Each setting that differs, with both values.
        differences: Vec<String>,
    },
    /// The evaluation cannot use a pool in full, for this reason.
    #[error("{0}")]
    Evaluation(String),
    /// The results folder holds a table that no known evaluation wrote.
    #[error("{} is of unknown origin, and is not in the report", .0.display())]
    UnknownResult(PathBuf),
    /// This folder's earlier evaluation was of other pools.
    #[error(
        "the evaluation in {} does not belong to these pools, so its files now end in .stale. \
         Evaluate again",
        .0.display()
    )]
    StaleEvaluation(PathBuf),
    /// A figure of an earlier report was not removed, as someone has edited it.
    #[error("{} is of an earlier report, but was edited, so it stays", .0.display())]
    EditedFigure(PathBuf),
}

/// The first few names, and how many more there are.
fn some_of(names: &[String]) -> String {
    const SHOWN: usize = 5;
    match names.len().saturating_sub(SHOWN) {
        0 => names.join(", "),
        more => format!("{} and {more} more", names[..SHOWN].join(", ")),
    }
}

/// `1 pool`, `2 pools`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
