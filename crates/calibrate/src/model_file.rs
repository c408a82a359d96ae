//! `model.json`: one person's classifier, and what a pool must be like for it to apply.

use std::path::Path;

use oddball_learn::{Algorithm, Answers, Items, Model, Prediction, Signals};
use oddball_pool::Pool;
use oddball_preprocess::{Settings, channel_order};
use oddball_study::{files, pools};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::event::{Monitor, Note, Warning};
use crate::item_check::check_items;
use crate::names;
use crate::verdict::{Predictions, verdicts};

/// Version 2 added a new form of astl-plus's classifier, and `fitted_epochs`.
const FORMAT_VERSION: u32 = 2;
/// How many answered epochs a model remembers by their hashes.
const REMEMBERED: usize = 16;

/// One person's classifier, with the channels, times and settings of the pool that it was fitted on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ModelFile {
    format_version: u32,
    subject: String,
    algorithm: Algorithm,
    answers: usize,
    channels: Vec<String>,
    times_s: Vec<f64>,
    /// Unknown for a pool from another program.
    preprocess: Option<Settings>,
    /// The hashes of some answered epochs, by which the pool of the calibration is recognised.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    fitted_epochs: Vec<String>,
    model: Model,
}

impl ModelFile {
    /// Wraps a model that `algorithm` fitted on `pool` from these `answers`.
    pub(crate) fn new(pool: &Pool, algorithm: Algorithm, answers: &Answers, model: Model) -> Self {
        let answered: Vec<usize> = (0..pool.epochs().len())
            .filter(|&epoch| answers.labels().get(epoch).is_some_and(Option::is_some))
            .collect();
        let sample = answered
            .iter()
            .step_by(answered.len().div_ceil(REMEMBERED).max(1));
        Self {
            format_version: FORMAT_VERSION,
            subject: pool.subject.clone(),
            algorithm,
            answers: answered.len(),
            fitted_epochs: sample.map(|&epoch| hash_of_epoch(pool, epoch)).collect(),
            channels: pool.epochs().channels().to_vec(),
            times_s: pool.epochs().times_s().to_vec(),
            preprocess: pools::settings_of(&pool.provenance),
            model,
        }
    }

    /// Reads a model file, or the one in a calibration folder. It refuses values out of range.
    pub fn read(path: &Path) -> Result<Self> {
        let path = if path.is_dir() {
            &path.join(names::MODEL)
        } else {
            path
        };
        let file: Self = files::read_versioned(path, "model", FORMAT_VERSION)?;
        (file.model.check()).map_err(|cause| Error::file(path, cause.to_string()))?;
        Ok(file)
    }

    /// The format version of a model file, if it can be read.
    pub(crate) fn version_of(path: &Path) -> Option<u64> {
        let file: serde_json::Value = serde_json::from_slice(&std::fs::read(path).ok()?).ok()?;
        file["format_version"].as_u64()
    }

    /// Writes the file, whole or not at all.
    pub fn write(&self, path: &Path) -> Result<()> {
        Ok(files::write_durably(path, serde_json::to_vec(self)?)?)
    }

    /// The classifier itself.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The person that it was fitted for.
    pub fn subject(&self) -> &str {
        &self.subject
    }

    /// The algorithm that fitted it.
    pub fn algorithm(&self) -> Algorithm {
        self.algorithm
    }

    /// The channels that a pool must have.
    pub fn channels(&self) -> &[String] {
        &self.channels
    }

    /// The times that a pool must have.
    pub fn times_s(&self) -> &[f64] {
        &self.times_s
    }

    /// Scores a pool, unless it was made with other settings. Showings of an item pool their
    /// evidence, except under a model of release 1, whose scores stay as they were.
    pub fn predict(&self, pool: &Pool, monitor: &Monitor) -> Result<Prediction> {
        self.score(pool, self.items_of(pool, monitor)?.is_some(), monitor)
    }

    /// Labels a pool, as `oddball predict` does.
    pub fn predictions(
        &self,
        pool: &Pool,
        ignore_items: bool,
        monitor: &Monitor,
    ) -> Result<Predictions> {
        let items = if ignore_items {
            None
        } else {
            self.items_of(pool, monitor)?
        };
        let prediction = self.score(pool, items.is_some(), monitor)?;
        let epochs = pool.epochs().len();
        let items = items.unwrap_or_else(|| Items::singletons(epochs));
        let verdicts = verdicts(&items, &vec![None; epochs], &prediction);
        Ok(Predictions::new(&items, &verdicts, &prediction))
    }

    /// The pool's items, if it has any and this model can use them.
    pub(crate) fn items_of(&self, pool: &Pool, monitor: &Monitor) -> Result<Option<Items>> {
        let Some(items) = Items::of(pool) else {
            return Ok(None);
        };
        if self.format_version == 1 {
            monitor.send(Note::ModelIgnoresItems);
            return Ok(None);
        }
        check_items(pool, &items, false, monitor)?;
        Ok(Some(items))
    }

    /// Whether the pool holds epochs whose labels the model learnt from.
    pub(crate) fn was_fitted_on(&self, pool: &Pool) -> bool {
        !self.fitted_epochs.is_empty()
            && (0..pool.epochs().len())
                .any(|epoch| self.fitted_epochs.contains(&hash_of_epoch(pool, epoch)))
    }

    pub(crate) fn score(
        &self,
        pool: &Pool,
        uses_items: bool,
        monitor: &Monitor,
    ) -> Result<Prediction> {
        match (pools::settings_of(&pool.provenance), &self.preprocess) {
            (Some(found), Some(expected)) => {
                let differences = pools::differences(&found, expected).join("; ");
                if !differences.is_empty() {
                    return Err(Error::Invalid(format!(
                        "it was made with other settings: {differences}. Preprocess it with the model's."
                    )));
                }
            }
            (None, None) => {}
            _ => monitor.send(Warning::UnknownSettings),
        }
        channel_order(&self.channels, &self.times_s, pool.epochs())
            .map_err(|cause| Error::Invalid(cause.to_string()))?;
        if pool.subject != self.subject {
            monitor.send(Warning::OtherSubject {
                model: self.subject.clone(),
                pool: pool.subject.clone(),
            });
        }
        let signals = Signals::of(pool);
        let signals = if uses_items {
            signals
        } else {
            signals.without_items()
        };
        Ok(self.model.predict(&signals)?)
    }
}

fn hash_of_epoch(pool: &Pool, epoch: usize) -> String {
    let bytes: Vec<u8> = pool
        .epochs()
        .epoch(epoch)
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .collect();
    blake3::hash(&bytes).to_hex()[..16].into()
}
