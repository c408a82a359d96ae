use oddball_preprocess::Transform;
use serde::{Deserialize, Serialize};

use crate::data::{Signals, Task, features_of};
use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::plus::Discriminant;
use crate::plus_v1::PlusV1;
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
        decision: Box<Decision>,
    },
    /// The `astl-plus` of the first release.
    Plus(Box<PlusV1>),
    /// `astl-plus`: a linear discriminant on aligned epochs.
    Discriminant(Box<Discriminant>),
}

impl Model {
    pub(crate) fn on_components(task: &Task, decision: Decision) -> Result<Self> {
        Ok(Self(Kind::Components {
            transform: task.transform()?.clone(),
            decision: Box::new(decision),
        }))
    }

    /// Fails if the model's shapes disagree or its values are out of range, as in a damaged file.
    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
        let is_sound = match &self.0 {
            Kind::Components { decision, .. } => decision.is_sound(),
            Kind::Plus(model) => model.is_sound(),
            Kind::Discriminant(model) => model.is_sound(),
        };
        if is_sound { Ok(()) } else { Err(damaged()) }
    }

    /// Scores a pool with the channels and times of the one that it was fitted on.
    pub fn predict(&self, signals: &Signals) -> Result<Prediction> {
        self.check()?;
        let prediction = match &self.0 {
            Kind::Components {
                transform,
                decision,
            } => {
                let features = features_of(transform, signals)?;
                if !decision.fits(features.ncols()) {
                    return Err(damaged());
                }
                Prediction::of_scores(decision.scores(&features))
            }
            Kind::Plus(model) => model.predict(signals)?,
            Kind::Discriminant(model) => model.predict(signals)?,
        };
        let probabilities = prediction.probabilities.iter().flatten();
        let is_finite = (prediction.scores.iter().chain(probabilities)).all(|v| v.is_finite());
        if is_finite {
            Ok(prediction)
        } else {
            Err(damaged())
        }
    }
}

fn damaged() -> Error {
    Error::Data(
        "the model is damaged: some of its values are missing or out of range. Restore its file, \
         or calibrate again."
            .into(),
    )
}
