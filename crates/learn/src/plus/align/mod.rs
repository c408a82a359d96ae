//! Brings each subject, without labels, into a space where the background is white.
//!
//! There the best linear classifier is the response itself, so responses can be compared and
//! averaged across subjects whatever their gains, references and noise. This is Euclidean
//! alignment (He and Wu, 2020), carried on over time and made robust.

mod coefficients;
mod damping;
mod whitening;

use serde::{Deserialize, Serialize};

pub(super) use self::coefficients::Picked;
use self::coefficients::Scaling;
use self::whitening::Whitening;
pub(super) use self::whitening::{BandWhitening, band};
use super::algebra::{Eigen, Matrix};
use super::rows::{Rows, limit, multiply, scale, view, view_mut};
use crate::data::Signals;
use crate::error::{Error, Result};
use crate::settings::PlusSettings;

/// Alignment is fitted on evenly spread epochs, at most so many, which bounds its time and memory.
const FITTED_EPOCHS: usize = 2000;
/// Added to each spatial variance, as a part of the median one.
const VARIANCE_FLOOR: f64 = 0.01;

/// Equations 1 to 3, as a stored model applies them. Equation 4 is linear, and joins its weights.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Alignment {
    scaling: Scaling,
    /// The average epoch, shaped `[bands, channels]`.
    centre: Vec<f32>,
    temporal: Rows,
    spatial: Rows,
    artefact_onset: Option<f64>,
    /// An epoch with more energy is scaled to this, so that a noisy one counts less.
    energy_limit: Option<f64>,
}

/// One subject, aligned on some of its channels.
pub(super) struct Aligned {
    pub alignment: Alignment,
    pub band_whitening: BandWhitening,
    /// The aligned epochs, with a mean of zero.
    pub x: Rows,
    /// The covariance of the channels before whitening.
    pub background: Eigen,
    /// The average epoch, shaped `[channels, bands]`.
    pub average: Matrix,
    /// How many directions over the channels hold signal.
    pub rank: f64,
    pub start_s: f64,
    pub duration_s: f64,
}

impl Aligned {
    pub fn fit(picked: &Picked, settings: &PlusSettings) -> Result<Self> {
        let Signals {
            subject, epochs, ..
        } = picked.signals;
        let (channels, samples) = (picked.places.len(), epochs.times_s().len());
        let duration_s = samples as f64 / epochs.rate_hz();
        let bands = (2.0 * duration_s * settings.max_frequency_hz + 1e-6) as usize;
        let bands = bands.min(samples - 1);
        if bands == 0 {
            let cause = format!("epochs of {duration_s:.3} s hold no response. Lengthen epoch_s.");
            return Err(Error::subject(subject, cause));
        }
        let count = epochs.len().min(FITTED_EPOCHS);
        let fitted: Vec<usize> = (0..count).map(|k| k * epochs.len() / count).collect();
        let (scaling, mut z) = Scaling::fit(picked, &fitted, bands);
        let centre = z.limited(2.0).mean_row();
        z.subtract_row(&centre);
        if !(1e-9..1e30).contains(&z.median_energy()) {
            let cause = "its epochs are flat or all alike, so nothing can be learnt from them. \
                         Check the recording, or leave it out.";
            return Err(Error::subject(subject, cause));
        }

        let mut background = z.limited(1.0);
        let temporal = if settings.whiten_spectrum {
            Whitening::over_bands(&background, channels).matrix
        } else {
            Matrix::identity(bands, bands)
        };
        let temporal_rows = Rows::of(&temporal);
        mix_bands(&mut background, &temporal_rows);
        let spatial = Whitening::over_channels(&background, channels, VARIANCE_FLOOR);
        let average = Matrix::from_iterator(channels, bands, centre.iter().map(|&v| v.into()));
        let mut alignment = Alignment {
            scaling,
            centre,
            temporal: temporal_rows,
            spatial: Rows::of(&spatial.matrix),
            artefact_onset: None,
            energy_limit: None,
        };
        z = alignment.whiten(z);
        let factor = (spatial.rank * bands as f64 / z.median_energy()).sqrt();
        scale(&mut alignment.spatial.values, factor);
        scale(&mut z.values, factor);
        if settings.damp_artefacts {
            z = alignment.fit_damping(z, spatial.rank);
        }

        let matrices = if settings.whiten_spectrum {
            BandWhitening::matrices(&z, channels, spatial.rank)
        } else {
            vec![Rows::of(&Matrix::identity(channels, channels)); bands]
        };
        if count < epochs.len() {
            z = alignment.apply(picked);
        }
        Ok(Self {
            alignment,
            band_whitening: BandWhitening::apply(matrices, &mut z, spatial.rank),
            x: z,
            average: spatial.matrix * average * temporal,
            background: spatial.covariance,
            rank: spatial.rank,
            start_s: epochs.times_s()[0] - 0.5 / epochs.rate_hz(),
            duration_s,
        })
    }

    /// The number of channels and of bands.
    pub fn shape(&self) -> (usize, usize) {
        self.average.shape()
    }

    /// Reads one value for each feature as a matrix shaped `[channels, bands]`.
    pub fn matrix(&self, values: Vec<f64>) -> Matrix {
        Matrix::from_vec(self.shape().0, self.shape().1, values)
    }
}

impl Alignment {
    /// Every epoch of a pool.
    pub fn apply(&self, picked: &Picked) -> Rows {
        let all: Vec<usize> = (0..picked.signals.epochs.len()).collect();
        let mut aligned = Rows::zeros(0, self.centre.len());
        aligned.values.reserve_exact(all.len() * aligned.width);
        for block in all.chunks(256) {
            let mut z = self.scaling.apply(picked, block);
            z.subtract_row(&self.centre);
            z = self.whiten(z);
            if let Some(onset) = self.artefact_onset {
                damping::damp(&mut z, self.spatial.width, onset);
            }
            self.limit(&mut z);
            aligned.values.extend(z.values);
        }
        aligned
    }

    fn whiten(&self, mut x: Rows) -> Rows {
        mix_bands(&mut x, &self.temporal);
        let values = Rows::product(view(&x.values, self.spatial.width), self.spatial.view()).values;
        Rows { values, ..x }
    }

    fn limit(&self, z: &mut Rows) {
        if let Some(most) = self.energy_limit {
            z.iter_mut().for_each(|epoch| limit(epoch, most));
        }
    }

    /// Sets the artefacts' onset and the energy limit, and applies them to the whitened epochs.
    fn fit_damping(&mut self, mut z: Rows, rank: f64) -> Rows {
        let (onset, mut damped) = (damping::onset(rank, self.scaling.bands), z.clone());
        damping::damp(&mut damped, self.spatial.width, onset);
        if !damping::removes_response(&z, &damped, onset) {
            (self.artefact_onset, z) = (Some(onset), damped);
        }
        self.energy_limit = Some(z.median_energy());
        self.limit(&mut z);
        z
    }

    /// The unit vector over the whitened channels along which the reference signal was added, if it was.
    pub fn reference_direction(&self) -> Option<Vec<f64>> {
        self.scaling.reference.as_ref()?;
        let direction = self.spatial.times(&self.scaling.gains);
        let length = crate::vector::dot(&direction, &direction).sqrt();
        Some(direction.iter().map(|value| value / length).collect())
    }

    /// The number of features.
    pub fn width(&self) -> usize {
        self.centre.len()
    }

    /// Whether a stored alignment has the shapes for such epochs, and values in range.
    pub fn is_sound(&self, channels: usize, samples: usize) -> bool {
        let (bands, limits) = (self.scaling.bands, [self.artefact_onset, self.energy_limit]);
        channels > 0
            && self.scaling.is_sound(channels, samples)
            && self.width() == bands * channels
            && self.centre.iter().all(|value| value.is_finite())
            && self.temporal.is_sound(bands, bands)
            && self.spatial.is_sound(channels, channels)
            && limits
                .iter()
                .flatten()
                .all(|limit| (1e-30..1e30).contains(limit))
    }
}

/// Multiplies each epoch by a symmetric matrix over the bands.
fn mix_bands(x: &mut Rows, matrix: &Rows) {
    let (channels, mut before) = (x.width / matrix.width, vec![0.0; x.width]);
    for epoch in x.iter_mut() {
        before.copy_from_slice(epoch);
        multiply(
            matrix.view(),
            view(&before, channels),
            view_mut(epoch, channels),
        );
    }
}
