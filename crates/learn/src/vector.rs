//! The innermost loops, compiled for the vector instructions found at run time.
//!
//! Sums run in a fixed order of lanes, so that every processor gives the same bits.

use nalgebra::DMatrix;

pub(crate) const LANES: usize = 8;
/// The rows whose sums are kept in registers at a time.
const BLOCK: usize = 4 * LANES;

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

/// The first rows of blocks that cover at least `BLOCK` rows. The last overlaps the one before it.
#[inline(always)]
fn block_starts(rows: usize) -> impl Iterator<Item = usize> {
    (0..rows)
        .step_by(BLOCK)
        .map(move |first| first.min(rows - BLOCK))
}

/// For each job's parameters, sets each of its sums to the sum over a row of
/// `term(value, the column's parameter)`. A block of rows serves all jobs while it is in the cache.
#[inline(always)]
fn row_sums(
    jobs: &mut [(&[f64], &mut [f64])],
    matrix: &DMatrix<f64>,
    term: impl Fn(f64, f64) -> f64,
) {
    let rows = matrix.nrows();
    if rows < BLOCK {
        for (parameters, sums) in jobs {
            sums.fill(0.0);
            for (column, &parameter) in columns(matrix).zip(*parameters) {
                for (sum, &value) in sums.iter_mut().zip(column) {
                    *sum += term(value, parameter);
                }
            }
        }
        return;
    }
    for first in block_starts(rows) {
        for (parameters, sums) in &mut *jobs {
            let mut block = [0.0; BLOCK];
            for (column, &parameter) in parameters.iter().take(matrix.ncols()).enumerate() {
                let values = &matrix.as_slice()[column * rows + first..][..BLOCK];
                for row in 0..BLOCK {
                    block[row] += term(values[row], parameter);
                }
            }
            sums[first..][..BLOCK].copy_from_slice(&block);
        }
    }
}

/// `matrix * weights`
pub(crate) fn combine(matrix: &DMatrix<f64>, weights: &[f64]) -> Vec<f64> {
    combine_each(matrix, &[weights]).remove(0)
}

/// `matrix * weights`, for each of several weights.
pub(crate) fn combine_each(matrix: &DMatrix<f64>, weights: &[impl AsRef<[f64]>]) -> Vec<Vec<f64>> {
    let mut sums = vec![vec![0.0; matrix.nrows()]; weights.len()];
    let rooms = sums.iter_mut().map(Vec::as_mut_slice);
    let mut jobs = Vec::from_iter(weights.iter().map(AsRef::as_ref).zip(rooms));
    vectorised(
        #[inline(always)]
        || row_sums(&mut jobs, matrix, |value, weight| weight * value),
    );
    sums
}

/// `sums += weight * values`
pub(crate) fn add_scaled(sums: &mut [f64], weight: f64, values: &[f64]) {
    vectorised(
        #[inline(always)]
        || {
            for (sum, value) in sums.iter_mut().zip(values) {
                *sum += weight * value;
            }
        },
    );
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

/// Sets `row` to the RBF kernel between each row of `points` and `centre`.
pub(crate) fn rbf_row(row: &mut [f64], points: &DMatrix<f64>, centre: &[f64], gamma: f64) {
    vectorised(
        #[inline(always)]
        || {
            row_sums(&mut [(centre, &mut *row)], points, |a, b| (a - b) * (a - b));
            for distance in row {
                *distance = exp_of_negative(-gamma * *distance);
            }
        },
    );
}

/// `exp(x)` for `x <= 0`, in operations that vectorise. It writes `x` as `k ln 2 + r`, sums the
/// Taylor series of `exp(r)`, and adds `k` to the exponent.
#[inline(always)]
fn exp_of_negative(x: f64) -> f64 {
    /// Adding this rounds to a whole number, and leaves that in the lowest bits.
    const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;
    /// `ln 2` in two parts, of which the first is short enough for `k` times it to be exact.
    const LN_2: [f64; 2] = [0.693_145_751_953_125, 1.428_606_820_309_417_3e-6];
    const TAYLOR: [f64; 14] = {
        let (mut terms, mut degree) = ([1.0; 14], 1);
        while degree < terms.len() {
            terms[degree] = terms[degree - 1] / degree as f64;
            degree += 1;
        }
        terms
    };
    // Far below any digit that counts, and above the subnormal numbers, which are slow.
    let x = if x < -600.0 { -600.0 } else { x };
    let rounded = x * std::f64::consts::LOG2_E + ROUNDER;
    let k = rounded - ROUNDER;
    let r = x - k * LN_2[0] - k * LN_2[1];
    // The even and the odd terms apart, so that neither sum waits for the other.
    let (mut even, mut odd) = (TAYLOR[12], TAYLOR[13]);
    for pair in (0..6).rev() {
        even = even * (r * r) + TAYLOR[2 * pair];
        odd = odd * (r * r) + TAYLOR[2 * pair + 1];
    }
    (even + r * odd) * f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52)
}

/// The RBF kernel between the rows of `a` and those of `b`.
pub(crate) fn rbf_matrix(a: &DMatrix<f64>, b: &DMatrix<f64>, gamma: f64) -> DMatrix<f64> {
    let mut kernel = DMatrix::zeros(a.nrows(), b.nrows());
    for (at, column) in kernel
        .as_mut_slice()
        .chunks_exact_mut(a.nrows())
        .enumerate()
    {
        rbf_row(column, a, b.row(at).transpose().as_slice(), gamma);
    }
    kernel
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponential_is_the_standard_librarys_to_rounding() {
        for x in (0..60_000).map(|step| f64::from(step) * -0.009_97) {
            assert!((exp_of_negative(x) / x.exp() - 1.0).abs() < 1e-15, "{x}");
        }
        assert_eq!(exp_of_negative(0.0), 1.0);
        assert!(exp_of_negative(f64::NEG_INFINITY) < 1e-250);
    }
}
