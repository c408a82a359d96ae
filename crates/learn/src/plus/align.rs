//! Brings each subject, without labels, into a space where the background is white.
//!
//! There the best linear classifier is the response itself, so responses can be compared and
//! averaged across subjects whatever their gains, references and noise.

use serde::{Deserialize, Serialize};

use super::algebra::{Matrix, limit_power, limited, powers, typical};
use super::features::Features;
use super::spatial::Spatial;
use super::spectral::Spectral;
use crate::data::Signals;
use crate::error::{Error, Result};
use crate::settings::PlusSettings;

/// Alignment is fitted on evenly spread epochs, at most so many, which bounds its memory.
const FITTED_EPOCHS: usize = 2000;
/// Epochs are aligned so many at a time.
const BLOCK_EPOCHS: usize = 64;

/// The map from one subject's epochs to features.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Alignment {
    spatial: Spatial,
    spectral: Spectral,
    /// The features of the average epoch.
    centre: Vec<f64>,
    epoch_limit: f64,
    /// Gives the features a variance of 1.
    scale: f64,
}

/// One subject, aligned on some of its channels.
pub(super) struct Aligned {
    pub alignment: Alignment,
    pub features: Features,
    /// The projector on the channel directions that hold signal.
    pub live: Matrix,
    /// The average epoch, shaped `[channels, bands]`.
    pub average: Matrix,
    /// The length of an epoch.
    pub duration_s: f64,
}

/// Some of a subject's channels.
pub(super) struct Picked<'a> {
    signals: &'a Signals<'a>,
    places: Vec<usize>,
    /// Whether to subtract their mean, which undoes a reference that other pools do not share.
    rereference: bool,
}

impl<'a> Picked<'a> {
    /// Electrodes that the subject lacks are skipped.
    pub fn new(signals: &'a Signals<'a>, electrodes: &[String], rereference: bool) -> Self {
        let place = |wanted| signals.electrodes.iter().position(|name| name == wanted);
        Self {
            signals,
            places: electrodes.iter().filter_map(place).collect(),
            rereference,
        }
    }

    fn samples(&self) -> usize {
        self.signals.epochs.times_s().len()
    }

    /// `[channels, epochs x samples]`, less each epoch's mean, so that the baseline does not matter.
    fn read(&self, epochs: &[usize]) -> Matrix {
        let (channels, samples) = (self.places.len(), self.samples());
        let mut values = vec![0.0; channels * samples * epochs.len()];
        for (block, &epoch) in values.chunks_exact_mut(channels * samples).zip(epochs) {
            for (row, place) in self.places.iter().enumerate() {
                let trace = &self.signals.epochs.epoch(epoch)[place * samples..][..samples];
                let mean = trace.iter().map(|&v| f64::from(v)).sum::<f64>() / samples as f64;
                for (t, &value) in trace.iter().enumerate() {
                    block[t * channels + row] = f64::from(value) - mean;
                }
            }
        }
        if self.rereference {
            for sample in values.chunks_exact_mut(channels) {
                let mean = sample.iter().sum::<f64>() / channels as f64;
                sample.iter_mut().for_each(|value| *value -= mean);
            }
        }
        Matrix::from_vec(channels, samples * epochs.len(), values)
    }
}

impl Aligned {
    pub fn fit(picked: &Picked, settings: &PlusSettings) -> Result<Self> {
        let Signals {
            subject, epochs, ..
        } = picked.signals;
        let (channels, samples) = (picked.places.len(), picked.samples());
        let duration_s = samples as f64 / epochs.rate_hz();
        let bands = ((2.0 * duration_s * settings.max_frequency_hz) as usize).min(samples - 1);
        if bands == 0 {
            let cause = format!("epochs of {duration_s:.3} s hold no response. Lengthen epoch_s.");
            return Err(Error::subject(subject, cause));
        }
        let count = epochs.len().min(FITTED_EPOCHS);
        let chosen: Vec<usize> = (0..count).map(|k| k * epochs.len() / count).collect();
        let raw = picked.read(&chosen);
        let damp = settings.damp_artefacts;
        let (spatial, live) = Spatial::fit(&raw, samples, damp);
        let white = spatial.apply(&raw, samples);

        let spectral = if settings.whiten_spectrum {
            let mut background = white.clone();
            subtract_mean(&mut background, channels * samples);
            if damp {
                background = limited(&background, channels * samples, 1.0);
            }
            Spectral::fit(&background, samples, bands)
        } else {
            Spectral::plain(channels, samples, bands)
        };
        let (mut values, width) = (spectral.apply(&white), channels * bands);
        let centre = subtract_mean(&mut values, width);
        // An epoch with more than the usual power is scaled to it, so that a noisy one counts less.
        let epoch_limit = if damp {
            typical(powers(&values, width))
        } else {
            f64::MAX
        };
        limit_power(&mut values, width, epoch_limit);
        let variance = values.norm_squared() / (count * bands) as f64 / live.trace();
        if !(variance.is_finite() && variance > 1e-12) {
            let cause = "its epochs are flat or all alike, so nothing can be learnt from them. \
                         Check the recording, or leave it out.";
            return Err(Error::subject(subject, cause));
        }
        let scale = variance.powf(-0.5);

        let average = Matrix::from_column_slice(channels, bands, &centre) * scale;
        let alignment = Alignment {
            spatial,
            spectral,
            centre,
            epoch_limit,
            scale,
        };
        let features = if count == epochs.len() {
            let mut features = Features::with_capacity(width, count);
            features.extend(&values, scale);
            features
        } else {
            alignment.apply(picked)
        };
        Ok(Self {
            alignment,
            features,
            live,
            average,
            duration_s,
        })
    }
}

impl Alignment {
    pub fn apply(&self, picked: &Picked) -> Features {
        let all: Vec<usize> = (0..picked.signals.epochs.len()).collect();
        let mut features = Features::with_capacity(self.width(), all.len());
        for block in all.chunks(BLOCK_EPOCHS) {
            let white = self.spatial.apply(&picked.read(block), picked.samples());
            let mut values = self.spectral.apply(&white);
            subtract(&mut values, &self.centre);
            limit_power(&mut values, self.width(), self.epoch_limit);
            features.extend(&values, self.scale);
        }
        features
    }

    /// The number of features.
    pub fn width(&self) -> usize {
        self.centre.len()
    }

    /// Whether a stored alignment has the shapes for such epochs.
    pub fn fits(&self, channels: usize, samples: usize) -> bool {
        self.spatial.fits(channels)
            && self.spectral.fits(channels, samples)
            && self.width() == channels * self.spectral.bands()
    }
}

/// Centres runs of `length` values, and returns their mean.
fn subtract_mean(values: &mut Matrix, length: usize) -> Vec<f64> {
    let (mut mean, count) = (vec![0.0; length], (values.len() / length) as f64);
    for run in values.as_slice().chunks_exact(length) {
        mean.iter_mut()
            .zip(run)
            .for_each(|(sum, value)| *sum += value);
    }
    mean.iter_mut().for_each(|sum| *sum /= count);
    subtract(values, &mean);
    mean
}

fn subtract(values: &mut Matrix, mean: &[f64]) {
    for run in values.as_mut_slice().chunks_exact_mut(mean.len()) {
        run.iter_mut()
            .zip(mean)
            .for_each(|(value, mean)| *value -= mean);
    }
}
