//! `model.json`: one person's classifier, and what a pool must be like for it to apply.

use std::path::Path;

use oddball_learn::{Algorithm, Model, Prediction, Signals};
use oddball_pool::Pool;
use oddball_preprocess::{Settings, channel_order};
use oddball_study::{files, pools};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::event::{Monitor, Warning};
use crate::names;

const FORMAT_VERSION: u32 = 1;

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
    model: Model,
}

impl ModelFile {
    /// Wraps a model that `algorithm` fitted on `pool` from so many `answers`.
    pub fn new(pool: &Pool, algorithm: Algorithm, answers: usize, model: Model) -> Self {
        Self {
            format_version: FORMAT_VERSION,
            subject: pool.subject.clone(),
            algorithm,
            answers,
            channels: pool.epochs().channels().to_vec(),
            times_s: pool.epochs().times_s().to_vec(),
            preprocess: pools::settings_of(&pool.provenance),
            model,
        }
    }

    /// Reads a model file, or the one in a calibration folder.
    pub fn read(path: &Path) -> Result<Self> {
        let path = if path.is_dir() {
            &path.join(names::MODEL)
        } else {
            path
        };
        Ok(files::read_versioned(path, "model", FORMAT_VERSION)?)
    }

    /// Writes the file, whole or not at all.
    pub fn write(&self, path: &Path) -> Result<()> {
        Ok(files::write_durably(path, serde_json::to_vec(self)?)?)
    }

    /// The classifier itself.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Scores a pool, unless it was made with other settings.
    pub fn predict(&self, pool: &Pool, monitor: &Monitor) -> Result<Prediction> {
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
        Ok(self.model.predict(&Signals::of(pool))?)
    }
}
