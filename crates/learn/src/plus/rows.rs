//! Large matrices in single precision, and the products with them.

use std::slice::{ChunksExact, ChunksExactMut};

use ndarray::linalg::general_mat_mul;
use ndarray::{ArrayView2, ArrayViewMut2};
use serde::{Deserialize, Serialize};

use super::algebra::Matrix;
use crate::vector::{dot_f32, vectorised};

/// A matrix, row by row. Where a row is an epoch, the channel varies fastest and then the band.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Rows {
    pub width: usize,
    pub values: Vec<f32>,
}

/// Reads `values` as rows of this width.
pub(super) fn view(values: &[f32], width: usize) -> ArrayView2<'_, f32> {
    ArrayView2::from_shape((values.len() / width, width), values).expect("whole rows")
}

pub(super) fn view_mut(values: &mut [f32], width: usize) -> ArrayViewMut2<'_, f32> {
    ArrayViewMut2::from_shape((values.len() / width, width), values).expect("whole rows")
}

/// Sets `product` to `a * b`.
pub(super) fn multiply(a: ArrayView2<f32>, b: ArrayView2<f32>, mut product: ArrayViewMut2<f32>) {
    general_mat_mul(1.0, &a, &b, 0.0, &mut product);
}

/// `a' * a`, summed in double precision over blocks of rows.
pub(super) fn gram(a: ArrayView2<f32>) -> Matrix {
    let mut sum = Matrix::zeros(a.ncols(), a.ncols());
    for block in a.axis_chunks_iter(ndarray::Axis(0), 2048) {
        let product = Rows::product(block.t(), block);
        for (sum, &value) in sum.iter_mut().zip(&product.values) {
            *sum += f64::from(value);
        }
    }
    sum
}

/// The sum of squares, in double precision so that no artefact overflows it.
pub(super) fn energy(values: &[f32]) -> f64 {
    let (blocks, rest) = values.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for block in blocks {
        for lane in 0..8 {
            sums[lane] += f64::from(block[lane]) * f64::from(block[lane]);
        }
    }
    sums.iter().sum::<f64>() + rest.iter().map(|&v| f64::from(v).powi(2)).sum::<f64>()
}

pub(super) fn scale(values: &mut [f32], factor: f64) {
    values.iter_mut().for_each(|value| *value *= factor as f32);
}

/// Scales the values down to an energy of `most`, if they have more.
pub(super) fn limit(values: &mut [f32], most: f64) {
    let energy = energy(values);
    if energy > most {
        scale(values, (most / energy).sqrt());
    }
}

pub(super) fn single(values: &[f64]) -> Vec<f32> {
    values.iter().map(|&value| value as f32).collect()
}

impl Rows {
    pub fn zeros(count: usize, width: usize) -> Self {
        Self {
            width,
            values: vec![0.0; count * width],
        }
    }

    pub fn of(matrix: &Matrix) -> Self {
        Self {
            width: matrix.ncols(),
            values: single(matrix.transpose().as_slice()),
        }
    }

    pub fn product(a: ArrayView2<f32>, b: ArrayView2<f32>) -> Self {
        let mut product = Self::zeros(a.nrows(), b.ncols());
        multiply(a, b, view_mut(&mut product.values, b.ncols()));
        product
    }

    pub fn to_matrix(&self) -> Matrix {
        let values = self.values.iter().map(|&value| f64::from(value));
        Matrix::from_row_iterator(self.len(), self.width, values)
    }

    pub fn len(&self) -> usize {
        self.values.len() / self.width
    }

    /// Whether a stored matrix has this shape and finite values.
    pub fn is_sound(&self, count: usize, width: usize) -> bool {
        (self.values.len(), self.width) == (count * width, width)
            && self.values.iter().all(|value| value.is_finite())
    }

    pub fn view(&self) -> ArrayView2<'_, f32> {
        view(&self.values, self.width)
    }

    pub fn iter(&self) -> ChunksExact<'_, f32> {
        self.values.chunks_exact(self.width)
    }

    pub fn iter_mut(&mut self) -> ChunksExactMut<'_, f32> {
        self.values.chunks_exact_mut(self.width)
    }

    pub fn median_energy(&self) -> f64 {
        super::algebra::median(self.iter().map(energy))
    }

    /// A copy in which no row has more than `times` the median energy.
    pub fn limited(&self, times: f64) -> Self {
        let (mut copy, most) = (self.clone(), times * self.median_energy());
        copy.iter_mut().for_each(|row| limit(row, most));
        copy
    }

    pub fn mean_row(&self) -> Vec<f32> {
        single(&self.weighted_sum(&vec![1.0 / self.len() as f64; self.len()]))
    }

    pub fn subtract_row(&mut self, other: &[f32]) {
        for row in self.iter_mut() {
            row.iter_mut().zip(other).for_each(|(a, b)| *a -= b);
        }
    }

    /// Each row's dot product with `weights`.
    pub fn times(&self, weights: &[f64]) -> Vec<f64> {
        let (weights, mut products) = (single(weights), vec![0.0; self.len()]);
        vectorised(
            #[inline(always)]
            || {
                for (product, row) in products.iter_mut().zip(self.iter()) {
                    *product = f64::from(dot_f32(row, &weights));
                }
            },
        );
        products
    }

    /// The sum of the rows, each times its weight.
    pub fn weighted_sum(&self, weights: &[f64]) -> Vec<f64> {
        // Weights that single precision could hold only as subnormal numbers are slow, and add nothing.
        let rows = self
            .iter()
            .zip(weights)
            .filter(|(_, weight)| weight.abs() > 1e-25);
        let rows: Vec<(&[f32], f32)> = rows.map(|(row, &weight)| (row, weight as f32)).collect();
        let (width, mut sums) = (self.width, vec![0.0_f32; self.width]);
        vectorised(
            #[inline(always)]
            || {
                let (fours, rest) = rows.as_chunks::<4>();
                for [(a, wa), (b, wb), (c, wc), (d, wd)] in fours {
                    let (a, b, c, d, sums) = (
                        &a[..width],
                        &b[..width],
                        &c[..width],
                        &d[..width],
                        &mut sums[..width],
                    );
                    for k in 0..width {
                        sums[k] += (wa * a[k] + wb * b[k]) + (wc * c[k] + wd * d[k]);
                    }
                }
                for (row, weight) in rest {
                    sums.iter_mut()
                        .zip(*row)
                        .for_each(|(sum, &value)| *sum += weight * value);
                }
            },
        );
        sums.into_iter().map(f64::from).collect()
    }
}
