//! All that the learner prepares before the first answer, which can be saved and restored.

use std::borrow::Cow;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::align::{Alignment, BandWhitening};
use super::basis::Basis;
use super::inference::Fit;
use super::layout::Layout;
use super::sources::Transfer;
use super::subject::{Subject, sorted_places};
use crate::data::{Source, Task};
use crate::error::Result;
use crate::settings::PlusSettings;

#[derive(Serialize, Deserialize)]
pub(super) struct Start {
    /// In the order of the alignment's channels.
    pub channels: Vec<String>,
    pub times_s: Vec<f64>,
    pub transfer: Option<Transfer>,
    pub settings: PlusSettings,
    pub seed: u64,
    own: Own,
}

/// What follows from the new subject's epochs alone.
#[derive(Deserialize)]
#[serde(from = "Box<Saved<'static>>")]
enum Own {
    /// Shared with the cohort's other learners, and computed when it is first needed.
    Live(Arc<Subject>),
    Restored(Box<Saved<'static>>),
}

/// Without the epochs themselves, which the answers do not need.
#[derive(Serialize, Deserialize)]
struct Saved<'a> {
    alignment: Cow<'a, Alignment>,
    band_whitening: Cow<'a, BandWhitening>,
    layout: Cow<'a, Layout>,
    basis: Cow<'a, Basis>,
    searched: Cow<'a, [Fit]>,
}

impl From<Box<Saved<'static>>> for Own {
    fn from(saved: Box<Saved<'static>>) -> Self {
        Self::Restored(saved)
    }
}

impl Serialize for Own {
    fn serialize<S: serde::Serializer>(&self, to: S) -> std::result::Result<S::Ok, S::Error> {
        match self {
            Self::Restored(saved) => saved.serialize(to),
            Self::Live(subject) => Saved {
                alignment: Cow::Borrowed(&subject.aligned.alignment),
                band_whitening: Cow::Borrowed(&subject.aligned.band_whitening),
                layout: Cow::Borrowed(&subject.layout),
                basis: Cow::Borrowed(subject.basis()),
                searched: Cow::Borrowed(subject.searched()),
            }
            .serialize(to),
        }
    }
}

impl Start {
    pub fn new(task: &Task, labelled: &[&Source], unlabelled: &[usize], seed: u64) -> Result<Self> {
        let (transfer, epochs) = (
            Transfer::new(task, labelled, unlabelled)?,
            task.signals().epochs,
        );
        let places = sorted_places(task.signals());
        Ok(Self {
            channels: places
                .iter()
                .map(|&place| epochs.channels()[place].clone())
                .collect(),
            times_s: epochs.times_s().to_vec(),
            transfer,
            settings: task.cohort.settings.plus.clone(),
            seed,
            own: Own::Live(Subject::of(task.cohort, task.new, &None)?),
        })
    }

    pub fn to_bytes(&self) -> Option<Vec<u8>> {
        postcard::to_extend(self, Vec::new()).ok()
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        postcard::from_bytes(bytes).ok()
    }

    pub fn alignment(&self) -> (&Alignment, &BandWhitening) {
        match &self.own {
            Own::Live(subject) => (&subject.aligned.alignment, &subject.aligned.band_whitening),
            Own::Restored(saved) => (&saved.alignment, &saved.band_whitening),
        }
    }

    pub fn layout(&self) -> &Layout {
        match &self.own {
            Own::Live(subject) => &subject.layout,
            Own::Restored(saved) => &saved.layout,
        }
    }

    /// The basis of the general prior.
    pub fn basis(&self) -> &Basis {
        match &self.own {
            Own::Live(subject) => subject.basis(),
            Own::Restored(saved) => &saved.basis,
        }
    }

    pub fn searched(&self) -> &[Fit] {
        match &self.own {
            Own::Live(subject) => subject.searched(),
            Own::Restored(saved) => &saved.searched,
        }
    }
}
