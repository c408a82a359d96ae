use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::astl::Adaptive;
use crate::baselines::{OwnLabels, PooledSources};
use crate::data::{Signals, Source, Task};
use crate::error::{Error, Result};
use crate::learner::Learner;
use crate::overlap;
use crate::plus::Plus;

/// The time that astl-plus takes grows with the cube of an epoch's length, and no evoked response
/// lasts nearly this long.
const LONGEST_PLUS_EPOCH_S: f64 = 10.0;

/// A way to calibrate for a new subject.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
#[non_exhaustive]
pub enum Algorithm {
    /// An SVM on the pooled labelled sources, which never updates.
    Bl1,
    /// An SVM on randomly queried epochs of the new subject.
    Bl2,
    /// Weighted adaptation regularisation from each labelled source, with random queries.
    War,
    /// The paper's method: wAR from all sources, fused by SML, with active queries.
    Astl,
    /// The recommended method: a Bayesian discriminant with a prior from the sources.
    AstlPlus,
}

impl Algorithm {
    /// Every algorithm, the simplest first.
    pub const ALL: &[Self] = &[Self::Bl1, Self::Bl2, Self::War, Self::Astl, Self::AstlPlus];

    /// Its name in commands and files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Bl1 => "bl1",
            Self::Bl2 => "bl2",
            Self::War => "war",
            Self::Astl => "astl",
            Self::AstlPlus => "astl-plus",
        }
    }

    /// Whether it learns from answers.
    pub fn is_iterative(self) -> bool {
        self != Self::Bl1
    }

    /// Whether it cannot start without a source that has true labels.
    pub(crate) fn needs_sources(self) -> bool {
        matches!(self, Self::Bl1 | Self::War | Self::Astl)
    }

    /// Whether the seed matters. If not, the same sources give the same curve.
    pub(crate) fn is_random(self) -> bool {
        matches!(self, Self::Bl2 | Self::War)
    }

    /// Whether every source must have just the new subject's channels.
    pub(crate) fn needs_same_channels(self) -> bool {
        matches!(self, Self::Bl1 | Self::War | Self::Astl)
    }

    /// Refuses epochs that are too long for it.
    #[doc(hidden)]
    pub fn check_length(self, signals: &Signals) -> Result<()> {
        let times_s = signals.epochs.times_s();
        let span_s = times_s[times_s.len() - 1] - times_s[0];
        if self == Self::AstlPlus && span_s > LONGEST_PLUS_EPOCH_S {
            let cause = format!(
                "its epochs last {span_s:.1} s, and {self} takes at most {LONGEST_PLUS_EPOCH_S} s. \
                 Shorten epoch_s, or choose another algorithm."
            );
            return Err(Error::subject(signals.subject, cause));
        }
        Ok(())
    }

    /// Starts a learner for the task's new subject. `unlabelled` are places in the cohort.
    ///
    /// A source that shares a recording or epochs with the new subject is refused.
    pub fn start<'a>(
        self,
        task: &'a Task<'a>,
        labelled: &[&'a Source],
        unlabelled: &[usize],
        seed: u64,
    ) -> Result<Box<dyn Learner + 'a>> {
        self.check_length(task.signals())?;
        self.check_sources(task, labelled, unlabelled)?;
        let sources = labelled.iter().map(|source| source.subject);
        for source in sources.chain(unlabelled.iter().copied()) {
            overlap::refuse(task.cohort, task.new, source)?;
        }
        self.start_unchecked(task, labelled, unlabelled, seed)
    }

    /// Like [`start`](Self::start), but a source may hold the new subject's own data. That is for
    /// calibrations that began before such sources were refused.
    #[doc(hidden)]
    pub fn start_allowing_shared_data<'a>(
        self,
        task: &'a Task<'a>,
        labelled: &[&'a Source],
        unlabelled: &[usize],
        seed: u64,
    ) -> Result<Box<dyn Learner + 'a>> {
        self.check_sources(task, labelled, unlabelled)?;
        self.start_unchecked(task, labelled, unlabelled, seed)
    }

    fn check_sources(self, task: &Task, labelled: &[&Source], unlabelled: &[usize]) -> Result<()> {
        let is_other =
            |&subject: &usize| subject != task.new && subject < task.cohort.signals.len();
        if !labelled.iter().all(|source| source.new == task.new) || !unlabelled.iter().all(is_other)
        {
            return Err(Error::Data("a source does not belong to this task".into()));
        }
        if labelled.is_empty() && self.needs_sources() {
            return Err(Error::Data(format!(
                "{self} needs a source with true labels of both classes, and none has them. Add a \
                 labelled pool to the sources, or use astl-plus, which needs no sources."
            )));
        }
        Ok(())
    }

    /// For a caller that has checked the sources already.
    pub(crate) fn start_unchecked<'a>(
        self,
        task: &'a Task<'a>,
        labelled: &[&'a Source],
        unlabelled: &[usize],
        seed: u64,
    ) -> Result<Box<dyn Learner + 'a>> {
        Ok(match self {
            Self::Bl1 => Box::new(PooledSources::new(task, labelled)?),
            Self::Bl2 => Box::new(OwnLabels::new(task, seed)?),
            Self::War => Box::new(Adaptive::war(task, labelled, seed)?),
            Self::Astl => Box::new(Adaptive::astl(task, labelled, unlabelled)?),
            Self::AstlPlus => Box::new(Plus::new(task, labelled, unlabelled, seed)?),
        })
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Algorithm {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let wanted = text.trim().to_lowercase().replace('_', "-");
        Self::ALL
            .iter()
            .copied()
            .find(|known| known.name() == wanted)
            .ok_or_else(|| {
                let names: Vec<&str> = Self::ALL.iter().map(|known| known.name()).collect();
                Error::Setting(format!(
                    "{text:?} is no algorithm. Choose from {}.",
                    names.join(", ")
                ))
            })
    }
}

impl TryFrom<String> for Algorithm {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Algorithm> for String {
    fn from(algorithm: Algorithm) -> Self {
        algorithm.name().into()
    }
}
