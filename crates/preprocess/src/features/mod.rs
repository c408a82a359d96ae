//! The paper's features: the first principal components of an epoch, each scaled to [0, 1].

mod eigen;
mod pca;

use nalgebra::{DMatrix, DMatrixView};
use oddball_ingest::canonical_name;
use oddball_pool::Epochs;
use serde::{Deserialize, Serialize};

pub use self::eigen::symmetric_eigen;
use crate::error::{Error, Result, require};

/// Epochs that are converted and multiplied at a time, to stay in the cache.
const BLOCK: usize = 64;

/// A study's `[features]` table.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FeatureSettings {
    /// The number of principal components.
    pub components: usize,
    /// Whether each is scaled to [0, 1].
    pub scale: bool,
}

impl Default for FeatureSettings {
    fn default() -> Self {
        Self {
            components: 20,
            scale: true,
        }
    }
}

impl FeatureSettings {
    /// Checks the values.
    pub fn check(&self) -> Result<()> {
        require((1..=10_000).contains(&self.components), || {
            format!(
                "components = {}. Give a number from 1 to 10000.",
                self.components
            )
        })
    }
}

/// Features shaped `[epochs, components]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Features(DMatrix<f64>);

impl Features {
    /// The number of epochs and of components.
    pub fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    /// One epoch's features.
    ///
    /// # Panics
    /// If there is no such epoch.
    pub fn of_epoch(&self, epoch: usize) -> Vec<f64> {
        self.0.row(epoch).iter().copied().collect()
    }

    /// All values, one component after another.
    pub fn into_columns(self) -> Vec<f64> {
        self.0.data.into()
    }
}

/// A fitted transform: feature `k` of a flattened epoch `x` is
/// `((x - mean) . components[k] - offset[k]) / range[k]`.
///
/// Fit it on the new subject and apply it to every source. A PCA for each subject would give
/// unrelated axes, and one fit on all subjects falls to any one's large artefact.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Transform {
    channels: Vec<String>,
    times_s: Vec<f64>,
    mean: Vec<f64>,
    components: Vec<Vec<f64>>,
    offset: Vec<f64>,
    range: Vec<f64>,
}

impl Transform {
    /// Fits the components, each with its largest loading positive, and their scaling. It needs no
    /// labels. Epochs of a lower rank than `settings.components` give fewer components.
    pub fn fit(epochs: &Epochs, settings: &FeatureSettings) -> Result<Self> {
        settings.check()?;
        if epochs.len() <= settings.components {
            return Err(Error::Epochs(format!(
                "{} epochs are too few for {} principal components. Use a longer recording, or \
                 lower components under [features].",
                epochs.len(),
                settings.components
            )));
        }
        let values = epochs.values_uv().iter().map(|&value| f64::from(value));
        let mut centred = DMatrix::from_vec(epochs.width(), epochs.len(), values.collect());
        let mean = centred.column_mean();
        centred
            .column_iter_mut()
            .for_each(|mut epoch| epoch -= &mean);
        let mut axes = pca::principal_axes(&centred, settings.components);
        // Rounding in the mean can leave equal epochs an axis, along which they have no range.
        if axes.ncols() == 0 || (1..epochs.len()).all(|at| epochs.epoch(at) == epochs.epoch(0)) {
            let cause = "all epochs are the same, so they have no principal components. Check \
                         that the channels carry a signal.";
            return Err(Error::Epochs(cause.into()));
        }
        // Without an intercept, wAR sees each component's sign.
        for mut axis in axes.column_iter_mut() {
            axis *= axis[axis.iamax()].signum();
        }
        let scores = axes.transpose() * centred;
        let scaling = |score: nalgebra::MatrixView1xX<f64, _, _>| match settings.scale {
            true => (score.min(), score.max() - score.min()),
            false => (0.0, 1.0),
        };
        let (offset, range) = scores.row_iter().map(scaling).unzip();
        Ok(Self {
            channels: epochs.channels().to_vec(),
            times_s: epochs.times_s().to_vec(),
            mean: mean.data.into(),
            components: axes
                .column_iter()
                .map(|axis| axis.iter().copied().collect())
                .collect(),
            offset,
            range,
        })
    }

    /// The features of any epochs with the same channels, in any order, and the same times.
    /// They are not clipped, so another subject's may fall outside [0, 1].
    pub fn apply(&self, epochs: &Epochs) -> Result<Features> {
        let order = channel_order(&self.channels, &self.times_s, epochs)?;
        let (width, samples, count) = (epochs.width(), self.times_s.len(), self.components.len());
        let mut lengths = self.components.iter().chain([&self.mean]).map(Vec::len);
        if !lengths.all(|length| length == width)
            || [self.offset.len(), self.range.len()] != [count; 2]
        {
            return Err(Error::Epochs(
                "the stored transform is damaged. Fit it again.".into(),
            ));
        }
        let axes = DMatrix::from_fn(count, width, |k, at| self.components[k][at]);
        let mut features = DMatrix::zeros(epochs.len(), count);
        let mut centred = Vec::with_capacity(BLOCK * width);
        for first in (0..epochs.len()).step_by(BLOCK) {
            let block = first..epochs.len().min(first + BLOCK);
            centred.clear();
            for epoch in block.clone().map(|index| epochs.epoch(index)) {
                for (&channel, mean) in order.iter().zip(self.mean.chunks_exact(samples)) {
                    let row = epoch[channel * samples..].iter().zip(mean);
                    centred.extend(row.map(|(&value, mean)| f64::from(value) - mean));
                }
            }
            let scores = &axes * DMatrixView::from_slice(&centred, width, block.len());
            for (epoch, scores) in block.zip(scores.column_iter()) {
                for (k, score) in scores.iter().enumerate() {
                    features[(epoch, k)] = (score - self.offset[k]) / self.range[k];
                }
            }
        }
        if !features.iter().all(|value| value.is_finite()) {
            let cause = "its features are not finite. Check its unit, and fit the transform again.";
            return Err(Error::Epochs(cause.into()));
        }
        Ok(Features(features))
    }
}

/// Where each of `channels` lies in `epochs`, which must have just those channels and `times_s`.
pub fn channel_order(channels: &[String], times_s: &[f64], epochs: &Epochs) -> Result<Vec<usize>> {
    let found = epochs.times_s();
    if found.len() != times_s.len() || found.iter().zip(times_s).any(|(a, b)| (a - b).abs() > 1e-6)
    {
        let span = |times_s: &[f64]| {
            let end = |time_s: Option<&f64>| time_s.copied().unwrap_or_default();
            let (first, last) = (end(times_s.first()), end(times_s.last()));
            format!("{} samples from {first:.3} to {last:.3} s", times_s.len())
        };
        return Err(Error::Epochs(format!(
            "its epochs have {}, not {}. Preprocess both with the same rate_hz and epoch_s.",
            span(found),
            span(times_s)
        )));
    }
    let found: Vec<String> = epochs
        .channels()
        .iter()
        .map(|name| canonical_name(name))
        .collect();
    let place = |name: &String| {
        let wanted = canonical_name(name);
        found.iter().position(|name| *name == wanted)
    };
    let order: Option<Vec<usize>> = channels.iter().map(place).collect();
    order
        .filter(|order| order.len() == found.len())
        .ok_or_else(|| {
            Error::Epochs(format!(
                "it has the channels {}, not {}. Preprocess both with one headset file that lists \
             the channels they share.",
                epochs.channels().join(" "),
                channels.join(" ")
            ))
        })
}
