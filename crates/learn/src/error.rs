/// The result of this crate's fallible functions.
pub type Result<T> = std::result::Result<T, Error>;

/// Why learning could not go on. Each message gives the cause and the remedy.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting makes no sense.
    #[error("{0}")]
    Setting(String),
    /// One subject's pool does not suit the task.
    #[error("subject {subject}: {cause}")]
    Subject {
        /// The subject's id.
        subject: String,
        /// What was found, and what to do.
        cause: String,
    },
    /// A new subject and one of its sources hold the same data.
    #[error(
        "subjects {subject} and {other} {cause}, so {subject} would learn from its own labels. \
         Keep each recording under one subject, or leave one of the two out."
    )]
    Shared {
        /// The new subject's id.
        subject: String,
        /// The source's id.
        other: String,
        /// What they share, with the recordings' names.
        cause: String,
    },
    /// The pools together do not suit the task.
    #[error("{0}")]
    Data(String),
    /// The caller asked the work to stop.
    #[error("the work was cancelled")]
    Cancelled,
}

impl Error {
    pub(crate) fn subject(subject: &str, cause: impl ToString) -> Self {
        Self::Subject {
            subject: subject.into(),
            cause: cause.to_string(),
        }
    }

    /// A system that is positive definite on paper was not so in floating point.
    pub(crate) fn unsolvable() -> Self {
        Self::Data(
            "wAR's equations have no stable solution, as the pools differ vastly in scale. Check \
             their units and warnings, or raise sigma under [learning.war]."
                .into(),
        )
    }
}

/// Fails with a setting's message unless `holds`.
pub(crate) fn require(holds: bool, message: impl FnOnce() -> String) -> Result<()> {
    if holds {
        Ok(())
    } else {
        Err(Error::Setting(message()))
    }
}
