//! The RBF kernel of the training epochs, and sums of its rows.

use std::array::from_fn;
use std::cell::Cell;

use nalgebra::DMatrix;
use pulp::Simd;

use super::aligned::{Aligned, LANES, vectors};
use super::points::Points;

/// So many rows are computed, or subtracted, in one pass.
const ROWS: usize = 4;

/// Each thread keeps the rows' memory for its next kernel, up to so many values. Clearing new memory
/// would take an eighth of a fit's time.
const MOST_SPARE: usize = 1 << 22;

thread_local! {
    static SPARE: Cell<Aligned> = Cell::default();
}

/// The kernel's rows, each computed when first needed.
pub(super) struct Kernel {
    points: Points,
    /// The first `filled` values are rows, and the rest is room for more.
    rows: Aligned,
    filled: usize,
    /// Where each epoch's row starts, once it has one.
    starts: Vec<Option<usize>>,
}

impl Kernel {
    pub fn new(features: &DMatrix<f64>, gamma: f64) -> Self {
        let epochs = features.nrows();
        let width = epochs.next_multiple_of(LANES);
        let spare = Some(SPARE.take()).filter(|spare| spare.len() >= epochs * width);
        Self {
            points: Points::new(features, gamma),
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

    /// Subtracts from `sums` every row times its factor, and keeps no row. Each value of the kernel
    /// serves both of its epochs, so only half of them are computed.
    #[inline(always)]
    pub fn subtract_all_rows<S: Simd>(&self, simd: S, factors: &[f32], sums: &mut [f32]) {
        let (mut room, zero) = (
            Aligned::filled(0.0, ROWS * self.width()),
            simd.splat_f32s(0.0),
        );
        for first in (0..self.starts.len()).step_by(ROWS) {
            // The rows go as far as the end of their own block. The earlier blocks also take them
            // as columns.
            let (earlier, width) = (first / LANES * LANES, (first / LANES + 1) * LANES);
            let room = &mut room[..ROWS * width];
            self.points
                .fill(simd, from_fn::<_, ROWS, _>(|at| first + at), room);
            let mut rows = [(&[][..], zero, zero); ROWS];
            for (at, (row, factor, _)) in rows.iter_mut().enumerate() {
                *row = &S::as_simd_f32s(&room[at * width..][..earlier]).0[..earlier / S::F32_LANES];
                *factor = simd.splat_f32s(factors[first + at]);
            }
            let earlier_sums = S::as_mut_simd_f32s(&mut sums[..earlier]).0.iter_mut();
            for (at, (sum, &factor)) in earlier_sums.zip(vectors::<S>(factors)).enumerate() {
                let mut part = zero;
                for (row, own_factor, total) in &mut rows {
                    part = simd.mul_add_e_f32s(*own_factor, row[at], part);
                    *total = simd.mul_add_e_f32s(factor, row[at], *total);
                }
                *sum = simd.sub_f32s(*sum, part);
            }
            for (at, (_, _, mut total)) in rows.into_iter().enumerate() {
                let own_block = vectors::<S>(&room[at * width + earlier..][..LANES]);
                for (&value, &factor) in own_block.zip(vectors::<S>(&factors[earlier..])) {
                    total = simd.mul_add_e_f32s(factor, value, total);
                }
                sums[first + at] -= simd.reduce_sum_f32s(total);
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
        match *rest {
            [a] => self.append_rows(simd, [a]),
            [a, b] => self.append_rows(simd, [a, b]),
            [a, b, c] => self.append_rows(simd, [a, b, c]),
            _ => {}
        }
    }

    #[inline(always)]
    fn append_rows<S: Simd, const N: usize>(&mut self, simd: S, epochs: [usize; N]) {
        let start = self.filled;
        self.filled += N * self.width();
        self.points
            .fill(simd, epochs, &mut self.rows[start..self.filled]);
    }
}

impl Drop for Kernel {
    fn drop(&mut self) {
        if self.rows.len() <= MOST_SPARE {
            SPARE.set(std::mem::take(&mut self.rows));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_of_the_kernel_gives_the_sum_of_all_rows() {
        for epochs in [1, 3, 16, 17, 70] {
            let features = crate::svm::tests::data(epochs, 0).0;
            let kernel = Kernel::new(&features, 0.7);
            let mut factors = vec![0.0; kernel.width()];
            (0..epochs).for_each(|i| factors[i] = (i % 7) as f32 - 2.5);
            let mut sums = vec![0.0; kernel.width()];
            kernel.subtract_all_rows(pulp::Scalar, &factors, &mut sums);
            for (i, &found) in sums[..epochs].iter().enumerate() {
                let distance = |j| (features.row(i) - features.row(j)).norm_squared();
                let term = |j| f64::from(factors[j]) * (-0.7 * distance(j)).exp();
                let expected = -(0..epochs).map(term).sum::<f64>();
                assert!(
                    (f64::from(found) - expected).abs() < 2e-5,
                    "{i} of {epochs}"
                );
            }
        }
    }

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
