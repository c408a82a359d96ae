//! Eigenvalues and eigenvectors of symmetric matrices, by Householder reduction to a tridiagonal one.
//!
//! For all of them, QL iteration follows, as in LAPACK's `dsyev`. In vector instructions that is
//! faster than nalgebra's. For the largest few, bisection on Sturm counts and inverse iteration
//! follow, as in `dsyevx`. For 20 of a few hundred, that is about a tenth of nalgebra's work.

use nalgebra::{DMatrix, DVector};

use crate::vector::vectorised;

/// Each halves the interval of every eigenvalue, which ends narrower than the rounding error.
const BISECTIONS: usize = 56;
/// With an eigenvalue that is exact to rounding, the first iteration all but converges.
const INVERSE_ITERATIONS: usize = 3;

/// QL iteration takes about two sweeps for each eigenvalue. This limit ends it on NaN.
const MOST_SWEEPS: usize = 50;

/// All eigenvalues of a positive semidefinite matrix, in no order, and their unit eigenvectors as columns.
pub fn symmetric_eigen(mut matrix: DMatrix<f64>) -> (Vec<f64>, DMatrix<f64>) {
    let (size, scale) = (matrix.nrows(), matrix.amax().max(f64::MIN_POSITIVE));
    matrix.fill_upper_triangle_with_lower_triangle();
    matrix *= 1.0 / scale;
    let mut vectors = DMatrix::identity(size, size);
    let mut values = vectorised(
        #[inline(always)]
        || {
            let tridiagonal = Tridiagonal::reduce(matrix.as_mut_slice(), size);
            multiply_reflections(matrix.as_slice(), vectors.as_mut_slice(), size);
            vectors.transpose_mut();
            tridiagonal.diagonalise(vectors.as_mut_slice())
        },
    );
    values.iter_mut().for_each(|value| *value *= scale);
    (values, vectors)
}

/// Turns the identity into the product of the reflections that [`Tridiagonal::reduce`] left, row by row.
#[inline(always)]
fn multiply_reflections(reduced: &[f64], product: &mut [f64], size: usize) {
    let mut image = vec![0.0; size];
    for at in (1..size).rev() {
        let (normal, image) = (&reduced[(at - 1) * size..][at..size], &mut image[at..]);
        image.fill(0.0);
        for (row, &v) in product[at * size..].chunks_exact(size).zip(normal) {
            add_scaled(image, v, &row[at..]);
        }
        for (row, &v) in product[at * size..].chunks_exact_mut(size).zip(normal) {
            add_scaled(&mut row[at..], -v, image);
        }
    }
}

#[inline(always)]
fn add_scaled(sums: &mut [f64], weight: f64, values: &[f64]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += weight * value;
    }
}

/// The unit eigenvectors of at most `count` eigenvalues as columns, by falling eigenvalue. Those
/// below `smallest_share` of the largest eigenvalue are left out.
pub(super) fn leading_eigenvectors(
    mut matrix: DMatrix<f64>,
    count: usize,
    smallest_share: f64,
) -> DMatrix<f64> {
    let (size, trace) = (matrix.nrows(), matrix.trace());
    if trace <= 0.0 {
        return DMatrix::zeros(size, 0);
    }
    // All eigenvalues now lie between 0 and 1.
    matrix *= 1.0 / trace;
    let (tridiagonal, mut values) = vectorised(
        #[inline(always)]
        || {
            let tridiagonal = Tridiagonal::reduce(matrix.as_mut_slice(), size);
            let values = tridiagonal.largest_eigenvalues(count.min(size));
            (tridiagonal, values)
        },
    );
    let floor = smallest_share * values[0];
    values.retain(|&value| value > floor);
    let mut vectors = tridiagonal.eigenvectors(&values);
    for column in (0..size - 1).rev() {
        let normal = matrix.view_range(column + 1.., column);
        for mut vector in vectors.rows_range_mut(column + 1..).column_iter_mut() {
            vector.axpy(-vector.dot(&normal), &normal, 1.0);
        }
    }
    vectors
}

/// A symmetric tridiagonal matrix.
struct Tridiagonal {
    diagonal: Vec<f64>,
    /// The entry below each diagonal one, and a 0 at the end.
    below: Vec<f64>,
}

impl Tridiagonal {
    /// Reduces a symmetric matrix by reflections `I - v v'`, and leaves each `v` below the diagonal.
    #[inline(always)]
    fn reduce(matrix: &mut [f64], size: usize) -> Self {
        let (mut diagonal, mut below) = (vec![0.0; size], vec![0.0; size]);
        let mut image = vec![0.0; size];
        for at in 0..size {
            let (column, rest) = matrix[at * size..].split_at_mut(size);
            diagonal[at] = column[at];
            let normal = &mut column[at + 1..];
            let norm = normal.iter().map(|x| x * x).sum::<f64>().sqrt();
            if norm < f64::EPSILON * f64::EPSILON {
                normal.fill(0.0);
                continue;
            }
            below[at] = -norm.copysign(normal[0]);
            let scale = 1.0 / (norm * (norm + normal[0].abs())).sqrt();
            normal[0] -= below[at];
            normal.iter_mut().for_each(|x| *x *= scale);

            // The rest becomes `A - v w' - w v'`, where `w = A v - (v' A v / 2) v`.
            let image = &mut image[at + 1..];
            image.fill(0.0);
            for (column, &weight) in rest.chunks_exact(size).zip(&*normal) {
                add_scaled(image, weight, &column[at + 1..]);
            }
            let half = image.iter().zip(&*normal).map(|(w, v)| w * v).sum::<f64>() / 2.0;
            for (w, v) in image.iter_mut().zip(&*normal) {
                *w -= half * v;
            }
            for ((column, &v_j), &w_j) in rest.chunks_exact_mut(size).zip(&*normal).zip(&*image) {
                for ((value, v_i), w_i) in column[at + 1..].iter_mut().zip(&*normal).zip(&*image) {
                    *value -= v_i * w_j + w_i * v_j;
                }
            }
        }
        Self { diagonal, below }
    }

    /// The eigenvalues, by implicit QL sweeps with Wilkinson's shift. Each rotation is also applied
    /// to the columns of `vectors`. The largest entry must be about 1.
    #[inline(always)]
    fn diagonalise(self, vectors: &mut [f64]) -> Vec<f64> {
        let (mut d, mut e) = (self.diagonal, self.below);
        let size = d.len();
        for first in 0..size {
            for _ in 0..MOST_SWEEPS {
                let is_split = |&k: &usize| {
                    e[k].abs() <= f64::EPSILON * (d[k].abs() + d[k + 1].abs() + f64::EPSILON)
                };
                let last = (first..size - 1).find(is_split).unwrap_or(size - 1);
                if last == first {
                    break;
                }
                let half_gap = (d[first + 1] - d[first]) / 2.0;
                let root = half_gap.hypot(e[first]).copysign(half_gap);
                let shift = d[first] - e[first] * e[first] / (half_gap + root);
                // Each rotation takes `bulge` into `along`, and leaves a new bulge one place higher.
                let (mut along, mut bulge) = (d[last] - shift, e[last - 1]);
                for k in (first..last).rev() {
                    let length = (along * along + bulge * bulge).sqrt();
                    let (cos, sin) = if length > 1e-150 {
                        (along / length, bulge / length)
                    } else {
                        (1.0, 0.0)
                    };
                    if k + 1 < last {
                        e[k + 1] = length;
                    }
                    let mixed = sin * (d[k] - d[k + 1]) + 2.0 * cos * e[k];
                    (d[k], d[k + 1]) = (d[k] - sin * mixed, d[k + 1] + sin * mixed);
                    e[k] = cos * mixed - e[k];
                    if k > first {
                        (along, bulge) = (e[k], sin * e[k - 1]);
                        e[k - 1] *= cos;
                    }
                    let (left, right) = vectors[k * size..][..2 * size].split_at_mut(size);
                    for (left, right) in left.iter_mut().zip(right) {
                        (*left, *right) = (cos * *left - sin * *right, sin * *left + cos * *right);
                    }
                }
            }
        }
        d
    }

    /// `T - x I` has as many positive pivots as `T` has eigenvalues above `x`.
    #[inline(always)]
    fn largest_eigenvalues(&self, count: usize) -> Vec<f64> {
        let (mut middles, mut step) = (vec![1.0; count], 0.5);
        let (mut pivots, mut above) = (vec![0.0; count], vec![0; count]);
        for _ in 0..BISECTIONS {
            pivots.fill(1.0);
            above.fill(0);
            let mut coupling = 0.0;
            for (diagonal, below) in self.diagonal.iter().zip(&self.below) {
                for ((pivot, above), middle) in pivots.iter_mut().zip(&mut above).zip(&middles) {
                    let next: f64 = diagonal - middle - coupling / *pivot;
                    *pivot = if next == 0.0 {
                        -f64::MIN_POSITIVE
                    } else {
                        next
                    };
                    *above += usize::from(next > 0.0);
                }
                coupling = below * below;
            }
            for (rank, (middle, &above)) in middles.iter_mut().zip(&above).enumerate() {
                *middle += if above > rank { step } else { -step };
            }
            step /= 2.0;
        }
        middles
    }

    fn eigenvectors(&self, values: &[f64]) -> DMatrix<f64> {
        let size = self.diagonal.len();
        let mut vectors = DMatrix::zeros(size, values.len());
        for (rank, &value) in values.iter().enumerate() {
            // Any irregular start will do, if equal eigenvalues get different ones.
            let irregular = |row: usize| ((row * (row + rank + 1)) as f64 * 2_f64.sqrt()).fract();
            let mut vector = DVector::from_fn(size, |row, _| irregular(row + 1) - 0.5);
            for _ in 0..INVERSE_ITERATIONS {
                self.solve_shifted(value, vector.as_mut_slice());
                for earlier in vectors.columns(0, rank).column_iter() {
                    vector.axpy(-vector.dot(&earlier), &earlier, 1.0);
                }
                vector.normalize_mut();
            }
            vectors.set_column(rank, &vector);
        }
        vectors
    }

    /// Solves `(T - shift I) x = b` in place, by elimination with partial pivoting. The matrix is
    /// singular by design, so a pivot is kept at least as large as the rounding error.
    fn solve_shifted(&self, shift: f64, x: &mut [f64]) {
        let usable = |pivot: f64| pivot.abs().max(f64::EPSILON).copysign(pivot);
        let mut upper = Vec::with_capacity(x.len());
        let mut row = [self.diagonal[0] - shift, self.below[0], 0.0];
        for at in 1..x.len() {
            let mut next = [
                self.below[at - 1],
                self.diagonal[at] - shift,
                self.below[at],
            ];
            if next[0].abs() > row[0].abs() {
                std::mem::swap(&mut row, &mut next);
                x.swap(at - 1, at);
            }
            let factor = next[0] / usable(row[0]);
            x[at] -= factor * x[at - 1];
            upper.push(row);
            row = [next[1] - factor * row[1], next[2] - factor * row[2], 0.0];
        }
        upper.push(row);
        let mut later = [0.0; 2];
        for (x, row) in x.iter_mut().zip(upper).rev() {
            *x = (*x - row[1] * later[0] - row[2] * later[1]) / usable(row[0]);
            later = [*x, later[0]];
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn known_eigenvalues_are_found_even_if_they_repeat_or_differ_vastly() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(2);
        let spectra: [fn(usize) -> f64; 7] = [
            |k| 1.0 / (k + 1) as f64,
            |_| 3.0,
            |k| 0.3_f64.powi(k as i32),
            |k| 1e30 / (k / 4 + 1) as f64,
            |k| 1.0 - 1e-13 * k as f64,
            |k| if k == 0 { 1e9 } else { 1.0 / k as f64 },
            |k| if k < 3 { 1e-20 } else { 0.0 },
        ];
        for size in [1, 2, 3, 17, 70] {
            let random = DMatrix::from_fn(size, size, |_, _| rng.random_range(-1.0..1.0));
            for basis in [random.qr().q(), DMatrix::identity(size, size)] {
                for (case, spectrum) in spectra.iter().enumerate() {
                    let values = DVector::from_fn(size, |k, _| spectrum(k));
                    let matrix = &basis * DMatrix::from_diagonal(&values) * basis.transpose();
                    let matrix = matrix.symmetric_part();
                    let (found, all) = symmetric_eigen(matrix.clone());
                    assert!(all.tr_mul(&all).is_identity(1e-12), "case {case}");
                    let rebuilt = &all * DMatrix::from_diagonal(&found.into()) * all.transpose();
                    assert!(
                        (rebuilt - &matrix).amax() < 1e-13 * values[0],
                        "case {case}, size {size}"
                    );

                    let vectors = leading_eigenvectors(matrix.clone(), 20, 1e-12);
                    let count = values.iter().take(20).filter(|&&value| value > 0.0).count();
                    assert_eq!(vectors.ncols(), count, "case {case}, size {size}");
                    assert!(vectors.tr_mul(&vectors).is_identity(1e-10), "case {case}");
                    let expected = &vectors * DMatrix::from_diagonal(&values.rows(0, count));
                    let error = (&matrix * &vectors - expected).amax() / values[0];
                    assert!(error < 1e-12, "case {case}, size {size}: {error}");
                }
            }
        }
    }
}
