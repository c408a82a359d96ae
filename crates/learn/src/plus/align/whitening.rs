//! Equations 2 and 4: whitening, with a shrinkage that the data set (Ledoit and Wolf, 2004).

use ndarray::{ArrayView2, s};
use serde::{Deserialize, Serialize};

use crate::plus::algebra::{Eigen, Matrix, gaussian, median};
use crate::plus::rows::{Rows, energy, gram, multiply, scale, single, view, view_mut};

/// Ledoit and Wolf's shrinkage is best for a covariance. Its inverse, which is used here, needs more.
const SHRINKAGE_GAIN: f64 = 3.0;
/// A band shares its covariance with its neighbours, by a Gaussian of this many bands.
const BAND_SMOOTHING: f64 = 1.5;
const LEAST_BAND_SHRINKAGE: f64 = 0.02;

/// Equation 2.
pub(super) struct Whitening {
    pub matrix: Matrix,
    pub covariance: Eigen,
    /// How many directions stand above the floor.
    pub rank: f64,
}

/// `x'x` or `xx'`, whichever is smaller. Both have the same eigenvalues other than zero.
pub(super) fn smaller_gram(x: ArrayView2<f32>) -> Rows {
    if x.ncols() <= x.nrows() {
        Rows::product(x.t(), x)
    } else {
        Rows::product(x, x.t())
    }
}

impl Whitening {
    pub fn over_bands(x: &Rows, channels: usize) -> Self {
        let bands = x.width / channels;
        let (mut scatter, mut fourth_moment) = (Matrix::zeros(bands, bands), 0.0);
        for epoch in x.iter().map(|epoch| view(epoch, channels)) {
            let own = Rows::product(epoch, epoch.t());
            fourth_moment += energy(&own.values);
            (scatter.iter_mut().zip(&own.values)).for_each(|(sum, &v)| *sum += f64::from(v));
        }
        Self::new(scatter, fourth_moment, x.len(), channels, 0.0)
    }

    /// `floor` is a part of the median variance. It keeps empty directions empty.
    pub fn over_channels(x: &Rows, channels: usize, floor: f64) -> Self {
        let own = |epoch| energy(&smaller_gram(view(epoch, channels)).values);
        let (scatter, bands) = (gram(view(&x.values, channels)), x.width / channels);
        Self::new(scatter, x.iter().map(own).sum(), x.len(), bands, floor)
    }

    /// Each of the `epochs` gave `columns` observations. They are not independent, so the error of
    /// the covariance is taken from the epochs' own scatters, whose energies sum to `fourth_moment`.
    fn new(scatter: Matrix, fourth_moment: f64, epochs: usize, columns: usize, floor: f64) -> Self {
        let (n, columns) = (epochs as f64, columns as f64);
        let covariance = Eigen::of(scatter / (n * columns));
        let values = || covariance.values.iter().copied();
        let mean = values().sum::<f64>() / values().count() as f64;
        let squares: f64 = values().map(|v| v * v).sum();
        let error = (fourth_moment / (n * columns * columns) - squares).max(0.0) / n;
        let dispersion: f64 = values().map(|v| (v - mean).powi(2)).sum();
        let shrinkage = (SHRINKAGE_GAIN * error / dispersion.max(1e-30)).min(1.0);
        let rounding = 1e-5 * values().fold(0.0, f64::max);
        let least = floor * median(values().filter(|&v| v > rounding)) + 1e-6 * mean;
        Self {
            matrix: covariance.map(|v| (v + least + shrinkage * mean).powf(-0.5)),
            rank: values().map(|v| v / (v + least)).sum(),
            covariance,
        }
    }
}

/// One band of every epoch, shaped `[epochs, channels]`.
pub(in crate::plus) fn band(x: &Rows, band: usize, channels: usize) -> ArrayView2<'_, f32> {
    x.view()
        .slice_move(s![.., band * channels..(band + 1) * channels])
}

/// Equation 4. A stationary background has a block-Toeplitz covariance, which in a basis of cosines
/// is nearly block-diagonal. So one small matrix for each band whitens it.
#[derive(Clone, Serialize, Deserialize)]
pub(in crate::plus) struct BandWhitening {
    matrices: Vec<Rows>,
    /// The mean of the whitened epochs, which is subtracted.
    mean: Vec<f32>,
    /// Then gives each live direction a variance of 1.
    scale: f64,
}

impl BandWhitening {
    /// Each band's matrix, from epochs that are white over all bands together.
    pub(super) fn matrices(z: &Rows, channels: usize, rank: f64) -> Vec<Rows> {
        let (n, bands) = (z.len() as f64, z.width / channels);
        let own: Vec<Matrix> = (0..bands).map(|b| gram(band(z, b, channels)) / n).collect();
        let error = |b: usize| {
            let fourth_power = |epoch: &[f32]| energy(&epoch[b * channels..][..channels]).powi(2);
            (z.iter().map(fourth_power).sum::<f64>() / n - own[b].norm_squared()) / n
        };
        let errors: Vec<f64> = (0..bands).map(error).collect();
        let overall = own.iter().sum::<Matrix>() / bands as f64;
        let (mut smooth, mut noise) = (vec![Matrix::zeros(channels, channels); bands], 0.0);
        for (b, sum) in smooth.iter_mut().enumerate() {
            let kernel = |other: usize| gaussian((other as f64 - b as f64) / BAND_SMOOTHING);
            let total: f64 = (0..bands).map(kernel).sum();
            for other in 0..bands {
                let weight = kernel(other) / total;
                sum.zip_apply(&own[other], |sum, value| *sum += weight * value);
                noise += weight * weight * errors[other];
            }
        }
        let dispersion: f64 = smooth.iter().map(|s| (s - &overall).norm_squared()).sum();
        let shrinkage = (LEAST_BAND_SHRINKAGE + noise / dispersion.max(1e-30)).min(1.0);
        let whitening = |covariance: Matrix| {
            let eigen = Eigen::of(covariance * (rank / overall.trace()));
            Rows::of(&eigen.map(|v| ((1.0 - shrinkage) * v + shrinkage).powf(-0.5)))
        };
        smooth.into_iter().map(whitening).collect()
    }

    /// Whitens, centres and scales `z` in place.
    pub(super) fn apply(matrices: Vec<Rows>, z: &mut Rows, rank: f64) -> Self {
        let (count, width) = (z.len(), z.width);
        for (b, matrix) in matrices.iter().enumerate() {
            let channels = matrix.width;
            let values = band(z, b, channels).to_owned();
            let place = s![.., b * channels..(b + 1) * channels];
            multiply(
                values.view(),
                matrix.view(),
                view_mut(&mut z.values, width).slice_move(place),
            );
        }
        let mean = z.mean_row();
        z.subtract_row(&mean);
        let factor = (rank * (matrices.len() * count) as f64 / energy(&z.values)).sqrt();
        scale(&mut z.values, factor);
        Self {
            matrices,
            mean,
            scale: factor,
        }
    }

    /// The weights and bias that give, before this stage, the scores that `weights` give after it.
    pub fn fold(&self, weights: &[f64]) -> (Vec<f64>, f64) {
        let scaled: Vec<f64> = weights.iter().map(|weight| weight * self.scale).collect();
        let bands = scaled
            .chunks_exact(self.matrices[0].width)
            .zip(&self.matrices);
        let folded = bands
            .flat_map(|(weights, matrix)| matrix.times(weights))
            .collect();
        (
            folded,
            -f64::from(crate::vector::dot_f32(&single(&scaled), &self.mean)),
        )
    }
}
