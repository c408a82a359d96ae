//! The leading principal axes of centred data, shaped `[values, epochs]`.

use linfa::DatasetBase;
use linfa::traits::Fit;
use linfa_reduction::Pca;
use nalgebra::DMatrix;
use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, ArrayView2, s};

use super::eigen::leading_eigenvectors;

/// Up to this size the exact decomposition is the faster. The iterative one is also wrong on small
/// or low-rank data, and does not say so.
const LARGEST_EXACT: usize = 500;
/// An iterative axis `v` with variance `l` is accepted if `|C v - l v|` is below this times `l`.
const LARGEST_RESIDUAL: f64 = 1e-4;
/// An axis with less than this share of the first one's variance is rounding noise.
const SMALLEST_VARIANCE: f64 = 1e-12;
/// The rows of a symmetric product that are computed at a time.
const PANEL: usize = 96;

/// At most `count` unit axes as columns, by falling variance.
pub(super) fn principal_axes(centred: &DMatrix<f64>, count: usize) -> DMatrix<f64> {
    let size = centred.nrows().min(centred.ncols());
    let checked = (size > LARGEST_EXACT && 10 * count <= size)
        .then(|| iterative(centred, count))
        .flatten()
        .filter(|axes| has_converged(centred, axes));
    checked.unwrap_or_else(|| exact(centred, count))
}

/// The same values, shaped `[epochs, values]`.
fn by_epoch(centred: &DMatrix<f64>) -> ArrayView2<'_, f64> {
    ArrayView2::from_shape((centred.ncols(), centred.nrows()), centred.as_slice())
        .expect("the matrix has that many values")
}

fn iterative(centred: &DMatrix<f64>, count: usize) -> Option<DMatrix<f64>> {
    let pca = Pca::params(count)
        .fit(&DatasetBase::from(by_epoch(centred)))
        .ok()?;
    let axes = pca.components();
    (axes.nrows() == count).then(|| DMatrix::from_fn(centred.nrows(), count, |at, k| axes[(k, at)]))
}

fn has_converged(centred: &DMatrix<f64>, axes: &DMatrix<f64>) -> bool {
    let images = centred * (axes.transpose() * centred).transpose();
    let variances: Vec<f64> = (0..axes.ncols())
        .map(|k| images.column(k).dot(&axes.column(k)))
        .collect();
    let is_eigenvector = |(k, &variance): (usize, &f64)| {
        let residual = (images.column(k) - axes.column(k) * variance).norm();
        variance > SMALLEST_VARIANCE * variances[0] && residual < LARGEST_RESIDUAL * variance
    };
    variances.is_sorted_by(|a, b| a >= b)
        && variances.iter().enumerate().all(is_eigenvector)
        && (axes.transpose() * axes).is_identity(1e-6)
}

/// Decomposes the covariance or the Gram matrix, whichever is smaller.
fn exact(centred: &DMatrix<f64>, count: usize) -> DMatrix<f64> {
    let by_gram = centred.ncols() < centred.nrows();
    let epochs = by_epoch(centred);
    let product = row_products(if by_gram { epochs } else { epochs.t() });
    let vectors = leading_eigenvectors(product, count, SMALLEST_VARIANCE);
    let mut axes = if by_gram { centred * vectors } else { vectors };
    for mut axis in axes.column_iter_mut() {
        axis.normalize_mut();
    }
    axes
}

/// The product of a matrix and its transpose, of which only half is computed. It uses ndarray, as
/// nalgebra 0.35 writes out of bounds when it multiplies small transposed views.
fn row_products(matrix: ArrayView2<f64>) -> DMatrix<f64> {
    let size = matrix.nrows();
    let mut product = Array2::zeros((size, size));
    for first in (0..size).step_by(PANEL) {
        let end = size.min(first + PANEL);
        let (left, right) = (
            matrix.slice(s![first..end, ..]),
            matrix.slice(s![..end, ..]),
        );
        let mut panel = product.slice_mut(s![first..end, ..end]);
        general_mat_mul(1.0, &left, &right.t(), 0.0, &mut panel);
    }
    DMatrix::from_fn(size, size, |i, j| product[(i.max(j), i.min(j))])
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// Centred data of the given rank, whose variances fall as 1/k².
    fn data(values: usize, epochs: usize, rank: usize) -> DMatrix<f64> {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mixing = DMatrix::from_fn(values, rank, |_, k| {
            rng.random_range(-9.0..9.0) / (k + 1) as f64
        });
        let mut data = mixing * DMatrix::from_fn(rank, epochs, |_, _| rng.random_range(-1.0..1.0));
        let mean = data.column_mean();
        data.column_iter_mut().for_each(|mut epoch| epoch -= &mean);
        data
    }

    fn assert_same_axes(a: &DMatrix<f64>, b: &DMatrix<f64>) {
        assert_eq!(a.shape(), b.shape());
        assert!((a.transpose() * b).abs().is_identity(1e-3));
    }

    #[test]
    fn exact_axes_are_the_singular_vectors() {
        for (values, epochs) in [(30, 80), (80, 30), (99, 120), (120, 99)] {
            let data = data(values, epochs, 25);
            let singular = data.clone().svd(true, false).u.unwrap();
            assert_same_axes(&exact(&data, 20), &singular.columns(0, 20).into());
        }
    }

    #[test]
    fn the_iterative_solver_passes_its_check_on_a_large_pool() {
        let data = data(510, 520, 510);
        let axes = iterative(&data, 20).unwrap();
        assert!(has_converged(&data, &axes));
        assert_same_axes(&axes, &exact(&data, 20));
    }

    #[test]
    fn axes_that_are_slightly_turned_fail_the_check() {
        let data = data(40, 60, 40);
        let mut axes = exact(&data, 5);
        assert!(has_converged(&data, &axes));
        let (a, b) = (axes.column(3).into_owned(), axes.column(4).into_owned());
        let (sine, cosine) = 0.01_f64.sin_cos();
        axes.set_column(3, &(&a * cosine + &b * sine));
        axes.set_column(4, &(&b * cosine - &a * sine));
        assert!(!has_converged(&data, &axes));
    }

    #[test]
    fn a_large_pool_of_low_rank_is_still_right() {
        for rank in [12, 25] {
            let data = data(510, 520, rank);
            assert_same_axes(&principal_axes(&data, 20), &exact(&data, 20));
            assert_eq!(principal_axes(&data, 20).ncols(), rank.min(20));
        }
    }
}
