//! Small pieces of algebra and statistics that several stages share.

use std::f64::consts::PI;
use std::ops::Deref;

use nalgebra::DMatrix;
use oddball_preprocess::symmetric_eigen;

use super::columns::{Column, each, total};
use crate::vector::{exp_of_negative, ln_of_positive};

pub(super) type Matrix = DMatrix<f64>;

/// A symmetric matrix by its eigenvectors and eigenvalues, with negative values raised to zero.
pub(super) struct Eigen {
    pub vectors: Matrix,
    pub values: Vec<f64>,
}

impl Eigen {
    pub fn of(symmetric: Matrix) -> Self {
        let (mut values, vectors) = symmetric_eigen(symmetric);
        values.iter_mut().for_each(|value| *value = value.max(0.0));
        Self { vectors, values }
    }

    /// The matrix with `change` applied to each eigenvalue.
    pub fn map(&self, change: impl Fn(f64) -> f64) -> Matrix {
        let mut scaled = self.vectors.clone();
        for (mut vector, &value) in scaled.column_iter_mut().zip(&self.values) {
            vector *= change(value);
        }
        scaled * self.vectors.transpose()
    }
}

pub(super) fn clip_to_positive_semidefinite(symmetric: Matrix) -> Matrix {
    Eigen::of(symmetric).map(|value| value)
}

pub(super) fn unit_trace(matrix: Matrix) -> Matrix {
    let trace = matrix.trace().max(1e-12);
    matrix / trace
}

/// Columns 1 to `bands` of the orthonormal discrete cosine transform, shaped `[samples, bands]`.
pub(super) fn dct(samples: usize, bands: usize) -> Matrix {
    delayed_dct(samples, bands, 0.0)
}

/// The same cosines, `delay` samples later.
pub(super) fn delayed_dct(samples: usize, bands: usize, delay: f64) -> Matrix {
    let length = samples as f64;
    Matrix::from_fn(samples, bands, |t, k| {
        (2.0 / length).sqrt() * (PI * (t as f64 + 0.5 - delay) * (k + 1) as f64 / length).cos()
    })
}

/// The upper median of the positive values, so that flat stretches set no scale. 0 if there is none.
pub(super) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut positive: Vec<f64> = values.into_iter().filter(|&value| value > 0.0).collect();
    if positive.is_empty() {
        return 0.0;
    }
    let middle = positive.len() / 2;
    *positive.select_nth_unstable_by(middle, f64::total_cmp).1
}

/// The mean and the standard deviation, which is kept above zero.
pub(super) fn mean_and_deviation(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = total([values], move |[value]| value) / count;
    let squares = total([values], move |[value]| (value - mean).powi(2));
    (mean, (squares / count).sqrt() + 1e-9)
}

pub(super) fn standardised(values: &[f64]) -> Column {
    let (mean, deviation) = mean_and_deviation(values);
    let factor = deviation.recip();
    each([values], move |[value]| (value - mean) * factor)
}

pub(super) fn correlation(a: &[f64], b: &[f64]) -> f64 {
    crate::vector::dot(&standardised(a), &standardised(b)) / a.len() as f64
}

/// The sum of the vectors, each times its weight.
pub(super) fn weighted_sum<V: Deref<Target = [f64]>>(
    terms: impl IntoIterator<Item = (f64, V)>,
) -> Vec<f64> {
    let mut sums = Vec::new();
    for (weight, vector) in terms {
        sums.resize(vector.len(), 0.0);
        for (sum, value) in sums.iter_mut().zip(&*vector) {
            *sum += weight * value;
        }
    }
    sums
}

#[inline(always)]
pub(super) fn logit(probability: f64) -> f64 {
    ln_of_positive(probability / (1.0 - probability))
}

#[inline(always)]
pub(super) fn logistic(log_odds: f64) -> f64 {
    let lesser_odds = exp_of_negative(-log_odds.abs());
    (if log_odds > 0.0 { 1.0 } else { lesser_odds }) / (1.0 + lesser_odds)
}

/// `ln(1 + exp(x))`
#[inline(always)]
pub(super) fn softplus(x: f64) -> f64 {
    (if x > 0.0 { x } else { 0.0 }) + ln_of_positive(1.0 + exp_of_negative(-x.abs()))
}

/// Turns logarithms into probabilities that sum to 1, and returns the logarithm of their sum.
pub(super) fn softmax(values: &mut [f64]) -> f64 {
    let largest = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    values.iter_mut().for_each(|v| *v = (*v - largest).exp());
    let sum: f64 = values.iter().sum();
    values.iter_mut().for_each(|v| *v /= sum);
    largest + sum.ln()
}

/// The Gaussian curve with a peak of 1.
#[inline(always)]
pub(super) fn gaussian(deviations: f64) -> f64 {
    exp_of_negative(-0.5 * deviations * deviations)
}
