use oddball_preprocess::Transform;
use serde::{Deserialize, Serialize};

use crate::data::{Signals, Task, features_of};
use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::plus::PlusModel;
use crate::prediction::Prediction;

/// A fitted classifier for one person, from epochs to scores. Store it with serde.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Model(pub(crate) Kind);

/// Users keep models, so a variant's stored form never changes: add a new one instead.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    /// The paper's algorithms: a decision function on principal components.
    Components {
        transform: Transform,
        decision: Decision,
    },
    /// `astl-plus`: a linear discriminant on aligned epochs.
    Plus(Box<PlusModel>),
}

impl Model {
    pub(crate) fn on_components(task: &Task, decision: Decision) -> Result<Self> {
        Ok(Self(Kind::Components {
            transform: task.transform()?.clone(),
            decision,
        }))
    }

    /// Scores a pool with the channels and times of the one that it was fitted on.
    pub fn predict(&self, signals: &Signals) -> Result<Prediction> {
        match &self.0 {
            Kind::Components {
                transform,
                decision,
            } => {
                let features = features_of(transform, signals)?;
                if !decision.fits(features.ncols()) {
                    return Err(Error::Data("the model is damaged. Calibrate again.".into()));
                }
                Ok(Prediction::of_scores(decision.scores(&features)))
            }
            Kind::Plus(model) => model.predict(signals),
        }
    }
}
