//! The `astl-plus` models of the first release. They are no longer fitted, but keep their scores.

use nalgebra::DMatrix;
use oddball_preprocess::channel_order;
use serde::{Deserialize, Serialize};

use crate::data::Signals;
use crate::error::{Error, Result};
use crate::prediction::Prediction;
use crate::vector::{dot, dot_f32};

type Matrix = DMatrix<f64>;

/// The part of the epochs whose score says nothing of their class.
const LAPSES: f64 = 0.1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PlusV1 {
    /// In the order of the alignment's rows.
    channels: Vec<String>,
    times_s: Vec<f64>,
    alignment: Alignment,
    classifier: Classifier,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Alignment {
    spatial: Spatial,
    spectral: Spectral,
    /// The features of the average epoch.
    centre: Vec<f64>,
    epoch_limit: f64,
    scale: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Spatial {
    /// From channels to principal components.
    #[serde(with = "rows")]
    components: Matrix,
    /// The most energy that each component keeps in an epoch.
    component_limits: Vec<f64>,
    /// From components to whitened channels.
    #[serde(with = "rows")]
    whitening: Matrix,
    sample_limit: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Spectral {
    /// Shaped `[samples, bands]`.
    #[serde(with = "rows")]
    temporal: Matrix,
    /// Each band's whitening, side by side: `[channels, bands x channels]`.
    #[serde(with = "rows")]
    spatial: Matrix,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Classifier {
    /// With the bias, these give the standardised score.
    weights: Vec<f64>,
    bias: f64,
    mixture: Mixture,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Mixture {
    /// The distance between the classes' means, in standard deviations within a class.
    separation: f64,
    share: f64,
}

impl PlusV1 {
    /// Whether the shapes agree and the values are in range.
    pub fn is_sound(&self) -> bool {
        let (alignment, classifier) = (&self.alignment, &self.classifier);
        let (spatial, spectral) = (&alignment.spatial, &alignment.spectral);
        let (channels, bands) = (self.channels.len(), spectral.temporal.ncols());
        let matrices = [
            (&spatial.components, (channels, channels)),
            (&spatial.whitening, (channels, channels)),
            (&spectral.temporal, (self.times_s.len(), bands)),
            (&spectral.spatial, (channels, bands * channels)),
        ];
        let limits = [spatial.sample_limit, alignment.epoch_limit, alignment.scale];
        let mixture = &classifier.mixture;
        let mut values = (matrices.iter().flat_map(|(matrix, _)| matrix.iter()))
            .chain(alignment.centre.iter().chain(&classifier.weights))
            .chain([&classifier.bias, &alignment.scale]);
        channels * bands > 0
            && matrices.iter().all(|(m, shape)| m.shape() == *shape)
            && spatial.component_limits.len() == channels
            && [alignment.centre.len(), classifier.weights.len()] == [channels * bands; 2]
            && (limits.iter().chain(&spatial.component_limits)).all(|&limit| limit > 0.0)
            && values.all(|value| value.abs() < 1e30)
            && mixture.separation.abs() < 1e3
            && mixture.share > 0.0
            && mixture.share < 1.0
    }

    /// The model must be sound.
    pub fn predict(&self, signals: &Signals) -> Result<Prediction> {
        let order = channel_order(&self.channels, &self.times_s, signals.epochs)
            .map_err(|cause| Error::subject(signals.subject, cause))?;
        let (classifier, samples) = (&self.classifier, self.times_s.len());
        let Mixture { separation, share } = classifier.mixture;
        let width = (1.0 + share * (1.0 - share) * separation.powi(2))
            .sqrt()
            .recip();
        let weights: Vec<f32> = classifier.weights.iter().map(|&w| w as f32).collect();
        let score = |epoch: usize| {
            let values = signals.epochs.epoch(epoch);
            let mut epoch = Matrix::from_fn(order.len(), samples, |row, t| {
                f64::from(values[order[row] * samples + t])
            });
            for mut trace in epoch.row_iter_mut() {
                trace.add_scalar_mut(-trace.sum() / samples as f64);
            }
            let features = self.alignment.apply(&epoch);
            let standardised = f64::from(dot_f32(&features, &weights)) + classifier.bias;
            separation / width * standardised - (0.5 - share) * separation.powi(2)
        };
        let scores: Vec<f64> = (0..signals.epochs.len()).map(score).collect();
        let log_odds = (share / (1.0 - share)).ln();
        let probability = |score: &f64| {
            (1.0 - LAPSES) * (1.0 + (-(score + log_odds)).exp()).recip() + LAPSES * share
        };
        Ok(Prediction {
            probabilities: Some(scores.iter().map(probability).collect()),
            ..Prediction::of_scores(scores)
        })
    }
}

impl Alignment {
    /// The features of one epoch, which is shaped `[channels, samples]`.
    fn apply(&self, epoch: &Matrix) -> Vec<f32> {
        let (spatial, spectral, channels) = (&self.spatial, &self.spectral, epoch.nrows());
        let mut parts = &spatial.components * epoch;
        for (mut part, &limit) in parts.row_iter_mut().zip(&spatial.component_limits) {
            part *= gain(part.norm_squared(), limit);
        }
        let mut white = &spatial.whitening * parts;
        for mut sample in white.column_iter_mut() {
            sample *= gain(sample.norm_squared(), spatial.sample_limit);
        }
        let mut features = Vec::new();
        for (band, values) in (white * &spectral.temporal).column_iter().enumerate() {
            features.extend(&(spectral.spatial.columns(band * channels, channels) * values));
        }
        let centred: Vec<f64> = features
            .iter()
            .zip(&self.centre)
            .map(|(x, c): (&f64, _)| x - c)
            .collect();
        let gain = gain(dot(&centred, &centred), self.epoch_limit);
        (centred.iter().map(|x| (x * gain * self.scale) as f32)).collect()
    }
}

/// The factor that brings an energy down to a limit.
fn gain(energy: f64, limit: f64) -> f64 {
    (limit / energy).sqrt().min(1.0)
}

/// Stores a matrix as a list of rows.
mod rows {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    use super::Matrix;

    pub fn serialize<S: Serializer>(matrix: &Matrix, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(
            matrix
                .row_iter()
                .map(|row| Vec::from_iter(row.iter().copied())),
        )
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Matrix, D::Error> {
        let rows = Vec::<Vec<f64>>::deserialize(from)?;
        let width = rows.first().map_or(0, Vec::len);
        if rows.iter().any(|row| row.len() != width) {
            return Err(D::Error::custom("a matrix has rows of different lengths"));
        }
        Ok(Matrix::from_fn(rows.len(), width, |row, column| {
            rows[row][column]
        }))
    }
}
