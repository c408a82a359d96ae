//! The innermost loops, compiled for the vector instructions found at run time.
//!
//! Sums run in a fixed order of lanes, whatever the width of the vectors.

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

/// Sets each job's sums to `matrix * weights`. A block of rows serves all jobs while it is in the cache.
#[inline(always)]
fn row_sums(jobs: &mut [(&[f64], &mut [f64])], matrix: &DMatrix<f64>) {
    let rows = matrix.nrows();
    if rows < BLOCK {
        for (weights, sums) in jobs {
            sums.fill(0.0);
            for (column, &weight) in columns(matrix).zip(*weights) {
                for (sum, &value) in sums.iter_mut().zip(column) {
                    *sum += weight * value;
                }
            }
        }
        return;
    }
    for first in block_starts(rows) {
        for (weights, sums) in &mut *jobs {
            let mut block = [0.0; BLOCK];
            for (column, &weight) in weights.iter().take(matrix.ncols()).enumerate() {
                let values = &matrix.as_slice()[column * rows + first..][..BLOCK];
                for row in 0..BLOCK {
                    block[row] += weight * values[row];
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
        || row_sums(&mut jobs, matrix),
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

/// `exp(x)` for `x <= 0`, in operations that vectorise.
#[inline(always)]
pub(crate) fn exp_of_negative(x: f64) -> f64 {
    exp_by(|a, b, c| a * b + c, x)
}

/// Writes `x` as `k ln 2 + r`, sums the Taylor series of `exp(r)`, and adds `k` to the exponent.
#[inline(always)]
pub(crate) fn exp_by(multiply_add: impl Fn(f64, f64, f64) -> f64, x: f64) -> f64 {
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
    let rounded = multiply_add(x, std::f64::consts::LOG2_E, ROUNDER);
    let k = rounded - ROUNDER;
    let r = multiply_add(k, -LN_2[1], multiply_add(k, -LN_2[0], x));
    // Estrin's scheme, in which few terms wait for each other.
    let (r2, pair) = (r * r, |at: usize| {
        multiply_add(TAYLOR[at + 1], r, TAYLOR[at])
    });
    let (r4, four) = (r2 * r2, |at: usize| {
        multiply_add(pair(at + 2), r2, pair(at))
    });
    let high = multiply_add(pair(12), r4, four(8));
    let sum = multiply_add(high, r4 * r4, multiply_add(four(4), r4, four(0)));
    sum * f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52)
}

/// `ln(x)` for a normal `x > 0`, in operations that vectorise. It writes `x` as `2^k m`, with `m`
/// near 1, and sums the series of `ln m = 2 artanh((m - 1) / (m + 1))`.
#[inline(always)]
pub(crate) fn ln_of_positive(x: f64) -> f64 {
    /// Its lowest bits can be replaced by those of a whole number, which adds that number.
    const WHOLE: f64 = (1_u64 << 52) as f64;
    let exponent = (x * std::f64::consts::SQRT_2).to_bits() >> 52;
    let k = f64::from_bits(WHOLE.to_bits() | exponent) - (WHOLE + 1023.0);
    let m = x * f64::from_bits(2046_u64.wrapping_sub(exponent) << 52);
    let t = (m - 1.0) / (m + 1.0);
    let mut sum = 0.0;
    for degree in (0..10).rev() {
        sum = sum * (t * t) + 2.0 / f64::from(2 * degree + 1);
    }
    k * std::f64::consts::LN_2 + t * sum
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

    #[test]
    fn the_logarithm_is_the_standard_librarys_to_rounding() {
        for x in (-30_000..30_000).map(|step| 1.01_f64.powi(step)) {
            assert!(
                (ln_of_positive(x) - x.ln()).abs() <= 1e-15 * x.ln().abs(),
                "{x}"
            );
        }
    }
}
