//! The RBF kernel of the training epochs, in single precision as in libsvm.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};

use nalgebra::DMatrix;
use pulp::Simd;

/// The widest vector. Arrays over the epochs are padded to a multiple of it.
pub(super) const LANES: usize = 16;
/// So many rows are computed, or subtracted, in one pass.
const ROWS: usize = 4;

/// Each thread keeps the rows' memory for its next kernel, up to so many values. Clearing new memory
/// would take an eighth of a fit's time.
const MOST_SPARE: usize = 1 << 22;

thread_local! {
    static SPARE: Cell<Aligned> = Cell::default();
}

/// Values that start on a cache line, so that no vector load straddles two.
#[derive(Default)]
pub(super) struct Aligned {
    values: Vec<f32>,
    start: usize,
}

impl Aligned {
    pub fn filled(value: f32, length: usize) -> Self {
        let mut values = vec![value; length + LANES];
        let start = values.as_ptr().align_offset(4 * LANES).min(LANES);
        values.truncate(start + length);
        Self { values, start }
    }
}

impl Deref for Aligned {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        &self.values[self.start..]
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.values[self.start..]
    }
}

#[inline(always)]
pub(super) fn vectors<S: Simd>(values: &[f32]) -> std::slice::Iter<'_, S::f32s> {
    S::as_simd_f32s(values).0.iter()
}

/// The kernel's rows, each computed when first needed.
pub(super) struct Kernel {
    /// Shaped `[blocks, components, LANES]`, centred, and scaled so that the kernel is `2^-distance²`.
    points: Aligned,
    components: usize,
    /// The first `filled` values are rows, and the rest is room for more.
    rows: Aligned,
    filled: usize,
    /// Where each epoch's row starts, once it has one.
    starts: Vec<Option<usize>>,
}

impl Kernel {
    pub fn new(features: &DMatrix<f64>, gamma: f64) -> Self {
        let (epochs, components) = features.shape();
        let width = epochs.next_multiple_of(LANES);
        let scale = (gamma * std::f64::consts::LOG2_E).sqrt();
        let mut points = Aligned::filled(0.0, width * components);
        for (component, column) in features.as_slice().chunks_exact(epochs).enumerate() {
            // Unlike the mean, the median of a few is not carried off by one artefact.
            let mut few = [0, 1, 2, 3, 4].map(|fifth| column[fifth * epochs / 5]);
            few.sort_unstable_by(f64::total_cmp);
            for (block, values) in column.chunks(LANES).enumerate() {
                let room = &mut points[(block * components + component) * LANES..];
                for (point, value) in room.iter_mut().zip(values) {
                    *point = ((value - few[2]) * scale) as f32;
                }
            }
        }
        let spare = Some(SPARE.take()).filter(|spare| spare.len() >= epochs * width);
        Self {
            points,
            components,
            rows: spare.unwrap_or_else(|| Aligned::filled(0.0, epochs * width)),
            filled: 0,
            starts: vec![None; epochs],
        }
    }

    /// The length of a row with its padding.
    #[inline(always)]
    fn width(&self) -> usize {
        self.starts.len().next_multiple_of(LANES)
    }

    /// The row of an epoch that has been prepared.
    #[inline(always)]
    pub fn row(&self, epoch: usize) -> &[f32] {
        &self.rows[self.starts[epoch].expect("the row is prepared")..][..self.width()]
    }

    /// Subtracts from `sums` the rows of these epochs, each times its factor.
    #[inline(always)]
    pub fn subtract_rows<S: Simd>(&mut self, simd: S, terms: &[(usize, f32)], sums: &mut [f32]) {
        self.prepare(simd, terms.iter().map(|term| term.0));
        let sums = S::as_mut_simd_f32s(sums).0;
        for terms in terms.chunks(ROWS) {
            let mut rows = [(&[][..], simd.splat_f32s(0.0)); ROWS];
            for (at, row) in rows.iter_mut().enumerate() {
                let (epoch, factor) = terms.get(at).copied().unwrap_or((terms[0].0, 0.0));
                *row = (
                    &S::as_simd_f32s(self.row(epoch)).0[..sums.len()],
                    simd.splat_f32s(-factor),
                );
            }
            for (at, sum) in sums.iter_mut().enumerate() {
                let mut rest = *sum;
                for (row, factor) in rows {
                    rest = simd.mul_add_e_f32s(factor, row[at], rest);
                }
                *sum = rest;
            }
        }
    }

    /// Computes the rows of these epochs, unless they are there.
    #[inline(always)]
    pub fn prepare<S: Simd>(&mut self, simd: S, epochs: impl IntoIterator<Item = usize>) {
        let (mut missing, mut end) = (Vec::new(), self.filled);
        for epoch in epochs {
            if self.starts[epoch].is_none() {
                self.starts[epoch] = Some(end);
                end += self.width();
                missing.push(epoch);
            }
        }
        let (fours, rest) = missing.as_chunks::<ROWS>();
        for &epochs in fours {
            self.append_rows(simd, epochs);
        }
        for &epoch in rest {
            self.append_rows(simd, [epoch]);
        }
    }

    /// Distances come from differences. Dot products would be faster, but in single precision they
    /// lose the distances between epochs that share a large artefact.
    #[inline(always)]
    fn append_rows<S: Simd, const N: usize>(&mut self, simd: S, epochs: [usize; N]) {
        let (start, width, size) = (self.filled, self.width(), self.components * LANES);
        self.filled += N * width;
        let mut centres = vec![[0.0; N]; self.components];
        for (at, epoch) in epochs.iter().enumerate() {
            let values = self.points[epoch / LANES * size + epoch % LANES..].iter();
            for (centre, &value) in centres.iter_mut().zip(values.step_by(LANES)) {
                centre[at] = value;
            }
        }
        let rows = &mut self.rows[start..self.filled];
        for (block, points) in self.points.chunks_exact(size).enumerate() {
            let mut sums = [[0.0; LANES]; N];
            for (values, centres) in points.as_chunks::<LANES>().0.iter().zip(&centres) {
                for (sums, &centre) in sums.iter_mut().zip(centres) {
                    let sums = S::as_mut_simd_f32s(sums).0;
                    for (sum, &value) in sums.iter_mut().zip(vectors::<S>(values)) {
                        let gap = simd.sub_f32s(value, simd.splat_f32s(centre));
                        *sum = simd.mul_add_e_f32s(gap, gap, *sum);
                    }
                }
            }
            for (at, sums) in sums.iter().enumerate() {
                rows[at * width + block * LANES..][..LANES].copy_from_slice(sums);
            }
        }
        for value in S::as_mut_simd_f32s(rows).0 {
            *value = power_of_half(simd, *value);
        }
    }
}

impl Drop for Kernel {
    fn drop(&mut self) {
        if self.rows.len() <= MOST_SPARE {
            SPARE.set(std::mem::take(&mut self.rows));
        }
    }
}

/// `2^-x` for `x >= 0`: a Taylor series for the fraction, and the whole part goes into the exponent.
#[inline(always)]
fn power_of_half<S: Simd>(simd: S, x: S::f32s) -> S::f32s {
    /// Adding this rounds to a whole number, and leaves that in the lowest bits.
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    const TAYLOR: [f32; 7] = {
        let (mut terms, mut degree) = ([1.0; 7], 1);
        while degree < terms.len() {
            terms[degree] = terms[degree - 1] * -std::f32::consts::LN_2 / degree as f32;
            degree += 1;
        }
        terms
    };
    // Far below any digit that counts, and above the subnormal numbers, which are slow.
    let x = simd.min_f32s(x, simd.splat_f32s(60.0));

    let rounded = simd.add_f32s(x, simd.splat_f32s(ROUNDER));
    let fraction = simd.sub_f32s(x, simd.sub_f32s(rounded, simd.splat_f32s(ROUNDER)));
    let mut sum = simd.splat_f32s(TAYLOR[6]);
    for degree in (0..6).rev() {
        sum = simd.mul_add_e_f32s(sum, fraction, simd.splat_f32s(TAYLOR[degree]));
    }
    let whole = simd.wrapping_dyn_shl_u32s(simd.transmute_u32s_f32s(rounded), simd.splat_u32s(23));
    simd.transmute_f32s_u32s(simd.sub_u32s(simd.transmute_u32s_f32s(sum), whole))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_the_rbf_kernel_despite_an_offset_and_an_artefact() {
        let mut features =
            DMatrix::from_fn(70, 3, |i, k| 1e6 + ((i * i + 7 * k) % 23) as f64 / 9.0);
        features[(0, 1)] = 1e12;
        let mut kernel = Kernel::new(&features, 0.7);
        for i in (0..70).rev() {
            kernel.prepare(pulp::Scalar, [i, i / 2, i, i / 3, i / 4, i / 5]);
            for (j, &found) in kernel.row(i)[..70].iter().enumerate() {
                let expected = (-0.7 * (features.row(i) - features.row(j)).norm_squared()).exp();
                assert!((f64::from(found) - expected).abs() < 3e-7, "{i}, {j}");
            }
        }
    }
}
