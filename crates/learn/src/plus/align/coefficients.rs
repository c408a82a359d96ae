//! Equation 1: from a pool's epochs to their cosine coefficients, with every channel on one scale.

use serde::{Deserialize, Serialize};

use crate::data::Signals;
use crate::plus::algebra::{Eigen, Matrix, dct, median};
use crate::plus::rows::{Rows, energy, gram, multiply, view, view_mut};

/// The reference signal is added back at no more than this many times the size of a channel, as a
/// far larger one would drown them all in rounding.
const REFERENCE_LIMIT: f64 = 3.0;
/// A channel with this part of the median power holds nothing but rounding.
const FLAT: f64 = 1e-10;

/// Some of a subject's channels.
pub(in crate::plus) struct Picked<'a> {
    pub signals: &'a Signals<'a>,
    /// The channels' places in the pool.
    pub places: Vec<usize>,
    /// Whether to take them against their own average, which any other pool can do too.
    pub rereference: bool,
}

impl Picked<'_> {
    /// The epochs' coefficients, each shaped `[bands, channels]`.
    fn coefficients(&self, epochs: &[usize], bands: usize) -> Rows {
        let samples = self.signals.epochs.times_s().len();
        let mut x = transform(epochs, self.places.len(), samples, bands, |epoch, row| {
            &self.signals.epochs.epoch(epoch)[self.places[row] * samples..][..samples]
        });
        if self.rereference {
            x.values
                .chunks_exact_mut(self.places.len())
                .for_each(subtract_mean);
        }
        x
    }

    /// The coefficients of the signal that preprocessing subtracted, if the pool has kept it.
    fn reference(&self, epochs: &[usize], bands: usize) -> Option<Rows> {
        let samples = self.signals.epochs.times_s().len();
        let values = self
            .signals
            .epochs
            .reference_uv()
            .filter(|_| !self.rereference)?;
        let trace = |epoch: usize, _| &values[epoch * samples..][..samples];
        Some(transform(epochs, 1, samples, bands, trace))
    }
}

fn transform<'a>(
    epochs: &[usize],
    channels: usize,
    samples: usize,
    bands: usize,
    trace: impl Fn(usize, usize) -> &'a [f32],
) -> Rows {
    let cosines = Rows::of(&dct(samples, bands).transpose());
    let mut x = Rows::zeros(epochs.len(), bands * channels);
    let mut traces = Rows::zeros(channels, samples);
    for (coefficients, &epoch) in x.iter_mut().zip(epochs) {
        for (row, values) in traces.iter_mut().enumerate() {
            values.copy_from_slice(trace(epoch, row));
            // The cosines ignore an offset, but a large one would cost them their precision.
            subtract_mean(values);
        }
        multiply(
            cosines.view(),
            traces.view().t(),
            view_mut(coefficients, channels),
        );
    }
    x
}

fn subtract_mean(values: &mut [f32]) {
    let mean = values.iter().map(|&v| f64::from(v)).sum::<f64>() / values.len() as f64;
    values.iter_mut().for_each(|value| *value -= mean as f32);
}

/// Each channel's median energy in an epoch.
fn powers(x: &Rows, channels: usize) -> Vec<f64> {
    let mut energies = vec![0.0; x.len() * channels];
    for (sums, epoch) in energies.chunks_exact_mut(channels).zip(x.iter()) {
        for band in epoch.chunks_exact(channels) {
            for (sum, &value) in sums.iter_mut().zip(band) {
                *sum += f64::from(value).powi(2);
            }
        }
    }
    let of_channel = |c: usize| median(energies[c..].iter().step_by(channels).copied());
    (0..channels).map(of_channel).collect()
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Scaling {
    pub bands: usize,
    pub reference: Option<Reference>,
    /// Each channel's gain. A flat one has 0.
    pub gains: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Reference {
    /// How much of it is added back to each channel.
    part: f64,
    /// Predicts it from the channels, for a later pool that has not kept it.
    regression: Vec<f64>,
}

impl Scaling {
    /// Also returns the scaled coefficients of the epochs.
    pub fn fit(picked: &Picked, epochs: &[usize], bands: usize) -> (Self, Rows) {
        let (mut x, channels) = (picked.coefficients(epochs, bands), picked.places.len());
        let recorded = powers(&x, channels);
        let usual = median(recorded.iter().copied());
        let reference = picked.reference(epochs, bands).map(|signal| {
            let part = (REFERENCE_LIMIT * (usual / signal.median_energy()).sqrt()).min(1.0);
            let regression = regress(&signal, &x);
            add_reference(&mut x, &signal, part);
            Reference { part, regression }
        });
        let gain = |(&before, after): (&f64, f64)| {
            if before.min(after) > FLAT * usual {
                after.powf(-0.5)
            } else {
                0.0
            }
        };
        let gains = recorded
            .iter()
            .zip(powers(&x, channels))
            .map(gain)
            .collect();
        let scaling = Self {
            bands,
            reference,
            gains,
        };
        scaling.amplify(&mut x);
        (scaling, x)
    }

    pub fn apply(&self, picked: &Picked, epochs: &[usize]) -> Rows {
        let mut x = picked.coefficients(epochs, self.bands);
        if let Some(Reference { part, regression }) = &self.reference {
            let signal = picked.reference(epochs, self.bands).unwrap_or_else(|| {
                let weights = Rows::of(&Matrix::from_column_slice(regression.len(), 1, regression));
                Rows::product(view(&x.values, regression.len()), weights.view())
            });
            add_reference(&mut x, &signal, *part);
        }
        self.amplify(&mut x);
        x
    }

    fn amplify(&self, x: &mut Rows) {
        for band in x.values.chunks_exact_mut(self.gains.len()) {
            for (value, gain) in band.iter_mut().zip(&self.gains) {
                *value = (f64::from(*value) * gain) as f32;
            }
        }
    }

    pub fn is_sound(&self, channels: usize, samples: usize) -> bool {
        let is_sound = |Reference { part, regression }: &Reference| {
            (0.0..=1.0).contains(part)
                && regression.len() == channels
                && regression.iter().all(|weight| weight.abs() < 1e20)
        };
        (1..samples).contains(&self.bands)
            && self.gains.len() == channels
            && self.gains.iter().all(|gain| (0.0..1e30).contains(gain))
            && self.reference.as_ref().is_none_or(is_sound)
    }
}

fn add_reference(x: &mut Rows, reference: &Rows, part: f64) {
    let channels = x.values.len() / reference.values.len();
    for (band, signal) in x.values.chunks_exact_mut(channels).zip(&reference.values) {
        band.iter_mut()
            .for_each(|value| *value += part as f32 * signal);
    }
}

/// Ridge regression of the reference on the channels, with large epochs scaled down.
fn regress(reference: &Rows, x: &Rows) -> Vec<f64> {
    let (channels, usual) = (x.width / reference.width, x.median_energy());
    let mut joint = Vec::with_capacity(x.values.len() + reference.values.len());
    for (epoch, signal) in x.iter().zip(reference.iter()) {
        let gain = energy(epoch).max(usual).max(1e-60).powf(-0.5) as f32;
        for (band, value) in epoch.chunks_exact(channels).zip(signal) {
            joint.extend(band.iter().chain([value]).map(|value| value * gain));
        }
    }
    let scatter = gram(view(&joint, channels + 1));
    let own = scatter.view((0, 0), (channels, channels)).into_owned();
    let ridge = 1e-3 * own.trace() / channels as f64 + 1e-30;
    let inverse = Eigen::of(own).map(|value| 1.0 / (value + ridge));
    (inverse * scatter.view((0, channels), (channels, 1)))
        .as_slice()
        .to_vec()
}
