use oddball_ingest::canonical_name;
use oddball_preprocess::channel_order;
use serde::{Deserialize, Serialize};

use super::align::{Alignment, Picked};
use super::belief::{Belief, Reading};
use super::features::Features;
use super::mixture::Mixture;
use crate::data::Signals;
use crate::error::{Error, Result};
use crate::prediction::Prediction;

/// From aligned epochs to scores and probabilities.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Classifier {
    /// With the bias, these give the standardised score.
    weights: Vec<f64>,
    bias: f64,
    pub mixture: Mixture,
}

impl Classifier {
    pub fn new(belief: &Belief, reading: &Reading) -> Self {
        let weights = belief
            .response
            .iter()
            .map(|value| value / reading.spread)
            .collect();
        Self {
            weights,
            bias: -reading.mean / reading.spread,
            mixture: reading.mixture,
        }
    }

    pub fn predict(&self, features: &Features) -> Prediction {
        let mut standardised = features.scores(&self.weights);
        standardised
            .iter_mut()
            .for_each(|score| *score += self.bias);
        let scores = self.mixture.evidence(&standardised);
        let probabilities = Some(self.mixture.calibrated(&scores));
        Prediction {
            probabilities,
            ..Prediction::of_scores(scores)
        }
    }
}

/// All that is needed to score a later pool. An epoch's score does not depend on the other epochs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PlusModel {
    /// In the order of the alignment's rows.
    channels: Vec<String>,
    times_s: Vec<f64>,
    alignment: Alignment,
    classifier: Classifier,
}

impl PlusModel {
    pub(super) fn new(signals: &Signals, alignment: Alignment, classifier: Classifier) -> Self {
        let mut channels = signals.epochs.channels().to_vec();
        channels.sort_by_key(|name| canonical_name(name));
        Self {
            channels,
            times_s: signals.epochs.times_s().to_vec(),
            alignment,
            classifier,
        }
    }

    pub fn predict(&self, signals: &Signals) -> Result<Prediction> {
        channel_order(&self.channels, &self.times_s, signals.epochs)
            .map_err(|cause| Error::subject(signals.subject, cause))?;
        let Classifier {
            weights, mixture, ..
        } = &self.classifier;
        if !(self.alignment.fits(self.channels.len(), self.times_s.len())
            && weights.len() == self.alignment.width()
            && mixture.share > 0.0
            && mixture.share < 1.0)
        {
            return Err(Error::Data("the model is damaged. Calibrate again.".into()));
        }
        let electrodes: Vec<String> = self
            .channels
            .iter()
            .map(|name| canonical_name(name))
            .collect();
        Ok(self.classifier.predict(&self.alignment.apply(&Picked::new(
            signals,
            &electrodes,
            false,
        ))))
    }
}
