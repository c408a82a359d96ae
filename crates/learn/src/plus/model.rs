//! The stored classifier.

use oddball_preprocess::channel_order;
use serde::{Deserialize, Serialize};

use super::align::{Alignment, Picked};
use super::columns::each;
use super::estimate::Platt;
use super::layout::Layout;
use super::mixture::Mixture;
use super::outcome::{Opinion, Outcome};
use crate::data::Signals;
use crate::error::{Error, Result};
use crate::prediction::Prediction;
use crate::vector::dot;

/// All that is needed to score a later pool. An item's score depends on no epochs but its own and
/// those of its choice.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Discriminant {
    /// In the order of the alignment's channels.
    pub(super) channels: Vec<String>,
    pub(super) times_s: Vec<f64>,
    pub(super) alignment: Alignment,
    /// With the bias, these give the standardised score.
    pub(super) weights: Vec<f64>,
    pub(super) bias: f64,
    pub(super) mixture: Mixture,
    pub(super) platt: Platt,
}

impl Discriminant {
    /// Whether the shapes agree and the values are in range.
    pub fn is_sound(&self) -> bool {
        let Platt {
            slope,
            intercept,
            share,
        } = self.platt;
        self.alignment
            .is_sound(self.channels.len(), self.times_s.len())
            && self.weights.len() == self.alignment.width()
            && self
                .weights
                .iter()
                .chain([&self.bias, &intercept])
                .all(|value| value.abs() < 1e20)
            && (0.0..1.0).contains(&self.mixture.correlation)
            && self.mixture.log_odds.abs() < 30.0
            && (0.0..1e20).contains(&slope)
            && (0.0..=1.0).contains(&share)
    }

    /// The weights, and the part of their length that is kept. A pool without the reference signal
    /// says nothing along its direction, so the weights are projected off it.
    fn weights_for(&self, signals: &Signals) -> (Vec<f64>, f64) {
        let mut weights = self.weights.clone();
        let is_missing = signals.epochs.reference_uv().is_none();
        let Some(direction) = self.alignment.reference_direction().filter(|_| is_missing) else {
            return (weights, 1.0);
        };
        for band in weights.chunks_exact_mut(direction.len()) {
            let along = dot(band, &direction);
            band.iter_mut()
                .zip(&direction)
                .for_each(|(weight, d)| *weight -= along * d);
        }
        let kept = (dot(&weights, &weights) / dot(&self.weights, &self.weights)).sqrt();
        (weights, kept.max(1e-3))
    }

    /// The model must be sound.
    pub fn predict(&self, signals: &Signals) -> Result<Prediction> {
        let places = channel_order(&self.channels, &self.times_s, signals.epochs)
            .map_err(|cause| Error::subject(signals.subject, cause))?;
        let aligned = self.alignment.apply(&Picked {
            signals,
            places,
            rereference: false,
        });
        let layout = Layout::of(signals);
        let (weights, kept) = self.weights_for(signals);
        let mixture = Mixture {
            correlation: self.mixture.correlation * kept,
            ..self.mixture
        };
        let scores = each([&aligned.times(&weights)], move |[score]| {
            (score + self.bias) / kept
        });
        let sums = layout.sums(&scores);
        let (ratios, none) = (layout.log_ratios(mixture, &sums), vec![None; layout.len()]);
        let outcome = if layout.items.choices().is_empty() {
            Outcome::of_ratios(ratios.to_vec())
        } else {
            let opinion = Opinion {
                weight: 1.0,
                ratios: &ratios,
                log_odds: self.mixture.log_odds,
            };
            Outcome::new(&layout, &[opinion], &none)
        };
        let [scores, probabilities] = outcome.by_epoch(&layout, self.platt, &none);
        Ok(Prediction {
            probabilities: Some(probabilities),
            ..Prediction::of_scores(scores)
        })
    }
}
