//! The RBF kernel in double precision, from one matrix product.

use nalgebra::{DMatrix, DMatrixView};
use pulp::{Simd, WithSimd};

use crate::vector::{add_scaled, dot, exp_by};

/// So many points are taken at a time, so that their kernel stays in the cache.
const POINTS: usize = 64;

/// The kernel between the rows of `a` and those of `b`.
pub(crate) fn matrix(a: &DMatrix<f64>, b: &DMatrix<f64>, gamma: f64) -> DMatrix<f64> {
    let mut kernel = DMatrix::zeros(a.nrows(), b.nrows());
    fill(
        &mut kernel,
        a,
        &squared_lengths(a),
        b.transpose().as_view(),
        gamma,
    );
    kernel
}

/// For each row of `features`, the sum of its kernel with each point times that one's coefficient.
/// The `points` lie end to end.
pub(crate) fn expansion(
    features: &DMatrix<f64>,
    points: &[f64],
    coefficients: &[f64],
    gamma: f64,
) -> Vec<f64> {
    let (rows, squares) = (features.nrows(), squared_lengths(features));
    let (mut sums, mut kernel) = (vec![0.0; rows], DMatrix::zeros(rows, 0));
    let blocks = points.chunks(POINTS * features.ncols().max(1));
    for (points, coefficients) in blocks.zip(coefficients.chunks(POINTS)) {
        if kernel.ncols() != coefficients.len() {
            kernel = DMatrix::zeros(rows, coefficients.len());
        }
        let points = DMatrixView::from_slice(points, features.ncols(), coefficients.len());
        fill(&mut kernel, features, &squares, points, gamma);
        for (column, &coefficient) in kernel.as_slice().chunks(rows.max(1)).zip(coefficients) {
            add_scaled(&mut sums, coefficient, column);
        }
    }
    sums
}

fn squared_lengths(rows: &DMatrix<f64>) -> Vec<f64> {
    let mut squares = vec![0.0; rows.nrows()];
    for column in rows.as_slice().chunks(rows.nrows().max(1)) {
        squares
            .iter_mut()
            .zip(column)
            .for_each(|(square, value)| *square += value * value);
    }
    squares
}

/// The `points` are columns. A squared distance is `x'x + y'y - 2 x'y`.
fn fill(
    kernel: &mut DMatrix<f64>,
    features: &DMatrix<f64>,
    squares: &[f64],
    points: DMatrixView<f64>,
    gamma: f64,
) {
    kernel.gemm(-2.0, features, &points, 0.0);
    let columns = kernel.as_mut_slice().chunks_mut(squares.len().max(1));
    for (column, point) in columns.zip(points.column_iter()) {
        let own = dot(point.as_slice(), point.as_slice());
        pulp::Arch::new().dispatch(Column {
            values: column,
            squares,
            own,
            gamma,
        });
    }
}

/// Turns the values `-2 x'y` of one point `y`, whose squared length is `own`, into its kernel.
struct Column<'a> {
    values: &'a mut [f64],
    squares: &'a [f64],
    own: f64,
    gamma: f64,
}

impl WithSimd for Column<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        // Every processor with vectors can fuse the two, and any other would be very slow at it.
        let multiply_add = |a: f64, b: f64, c: f64| {
            if S::F64_LANES > 1 {
                a.mul_add(b, c)
            } else {
                a * b + c
            }
        };
        for (value, square) in self.values.iter_mut().zip(self.squares) {
            // Rounding can leave a distance just below zero.
            let distance = (*value + square + self.own).abs();
            *value = exp_by(multiply_add, -self.gamma * distance);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kernel_and_its_expansion_follow_the_definition() {
        let scatter =
            |rows| DMatrix::from_fn(rows, 7, |i, k| ((i * i + rows * k) % 23) as f64 / 19.0);
        for (a, b) in [(scatter(3), scatter(2)), (scatter(41), scatter(POINTS + 9))] {
            let expected = DMatrix::from_fn(a.nrows(), b.nrows(), |i, j| {
                (-0.7 * (a.row(i) - b.row(j)).norm_squared()).exp()
            });
            assert!((matrix(&a, &b, 0.7) - &expected).amax() < 1e-14);

            let coefficients = b.column(1).add_scalar(-0.5);
            let sums = expansion(&a, b.transpose().as_slice(), coefficients.as_slice(), 0.7);
            assert!((expected * coefficients - nalgebra::DVector::from(sums)).amax() < 1e-13);
        }
    }
}
