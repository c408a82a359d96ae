//! The innermost loops, compiled for the vector instructions found at run time.
//!
//! Sums run in a fixed order of lanes, so that every processor gives the same bits.

use nalgebra::DMatrix;

const LANES: usize = 8;

/// Runs `work`, which must be inlined, with the widest vectors that the processor has.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

#[inline(always)]
pub(crate) fn dot_f32(a: &[f32], b: &[f32]) -> f32 {
    const WIDE: usize = 2 * LANES;
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<WIDE>(), b.as_chunks::<WIDE>());
    let mut sums = [0.0; WIDE];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..WIDE {
            sums[lane] += a[lane] * b[lane];
        }
    }
    for (sum, (a, b)) in sums.iter_mut().zip(a_rest.iter().zip(b_rest)) {
        *sum += a * b;
    }
    sums.iter().sum()
}

#[inline(always)]
fn columns(matrix: &DMatrix<f64>) -> impl Iterator<Item = &[f64]> {
    matrix.as_slice().chunks_exact(matrix.nrows().max(1))
}

/// `matrix * weights`
pub(crate) fn combine(matrix: &DMatrix<f64>, weights: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0; matrix.nrows()];
    vectorised(
        #[inline(always)]
        || {
            for (column, &weight) in columns(matrix).zip(weights) {
                for (sum, value) in sums.iter_mut().zip(column) {
                    *sum += weight * value;
                }
            }
        },
    );
    sums
}

/// `matrix' * weights`
pub(crate) fn project(matrix: &DMatrix<f64>, weights: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0; matrix.ncols()];
    vectorised(
        #[inline(always)]
        || {
            for (sum, column) in sums.iter_mut().zip(columns(matrix)) {
                *sum = dot(column, weights);
            }
        },
    );
    sums
}

/// Sets `row` to the RBF kernel between each row of `points` and row `at` of `other`.
pub(crate) fn rbf_row(
    row: &mut [f64],
    points: &DMatrix<f64>,
    other: &DMatrix<f64>,
    at: usize,
    gamma: f64,
) {
    row.fill(0.0);
    vectorised(
        #[inline(always)]
        || {
            for (k, column) in columns(points).enumerate() {
                let centre = other[(at, k)];
                for (sum, value) in row.iter_mut().zip(column) {
                    *sum += (value - centre) * (value - centre);
                }
            }
        },
    );
    row.iter_mut()
        .for_each(|distance| *distance = (-gamma * *distance).exp());
}

/// The RBF kernel between the rows of `a` and those of `b`.
pub(crate) fn rbf_matrix(a: &DMatrix<f64>, b: &DMatrix<f64>, gamma: f64) -> DMatrix<f64> {
    let mut kernel = DMatrix::zeros(a.nrows(), b.nrows());
    for (at, column) in kernel
        .as_mut_slice()
        .chunks_exact_mut(a.nrows())
        .enumerate()
    {
        rbf_row(column, a, b, at, gamma);
    }
    kernel
}
