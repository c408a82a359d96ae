//! The RBF kernel of the training epochs, in single precision as in libsvm.

use std::ops::{Deref, DerefMut};

use nalgebra::DMatrix;
use pulp::Simd;

/// The widest vector. Arrays over the epochs are padded to a multiple of it.
const LANES: usize = 16;
/// The epochs whose distances are summed in registers at a time.
const BLOCK: usize = 4 * LANES;

/// Values that start on a cache line, so that no vector load straddles two.
pub(super) struct Aligned {
    values: Vec<f32>,
    start: usize,
}

impl Aligned {
    pub fn filled(value: f32, length: usize) -> Self {
        let mut aligned = Self::with_capacity(length);
        aligned.values.resize(aligned.start + length, value);
        aligned
    }

    fn with_capacity(length: usize) -> Self {
        let mut values = Vec::<f32>::with_capacity(length + LANES);
        let start = values.as_ptr().align_offset(4 * LANES).min(LANES);
        values.resize(start, 0.0);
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

/// The kernel's rows, each computed when first needed.
pub(super) struct Kernel {
    /// Shaped `[blocks, components, BLOCK]`, centred, and scaled so that the kernel is `2^-distance²`.
    points: Aligned,
    components: usize,
    rows: Aligned,
    /// Where each epoch's row starts, once it has one.
    starts: Vec<Option<usize>>,
}

impl Kernel {
    pub fn new(features: &DMatrix<f64>, gamma: f64) -> Self {
        let (epochs, components) = features.shape();
        let stride = epochs.next_multiple_of(BLOCK);
        let scale = (gamma * std::f64::consts::LOG2_E).sqrt();
        let mut points = Aligned::filled(0.0, stride * components);
        for (component, column) in features.as_slice().chunks_exact(epochs).enumerate() {
            // Unlike the mean, the median of a few is not carried off by one artefact.
            let mut few = [0, 1, 2, 3, 4].map(|fifth| column[fifth * epochs / 5]);
            few.sort_unstable_by(f64::total_cmp);
            for (block, values) in column.chunks(BLOCK).enumerate() {
                let room = &mut points[(block * components + component) * BLOCK..];
                for (point, value) in room.iter_mut().zip(values) {
                    *point = ((value - few[2]) * scale) as f32;
                }
            }
        }
        Self {
            points,
            components,
            rows: Aligned::with_capacity(epochs * stride),
            starts: vec![None; epochs],
        }
    }

    /// The length of a row with its padding.
    #[inline(always)]
    pub fn width(&self) -> usize {
        self.starts.len().next_multiple_of(LANES)
    }

    /// A row that [`Self::prepare`] has returned.
    #[inline(always)]
    pub fn row<S: Simd>(&self, start: usize) -> &[S::f32s] {
        S::as_simd_f32s(&self.rows[start..][..self.width()]).0
    }

    /// Computes an epoch's row unless it is there, and returns its start.
    #[inline(always)]
    pub fn prepare<S: Simd>(&mut self, simd: S, epoch: usize) -> usize {
        if let Some(start) = self.starts[epoch] {
            return start;
        }
        let (start, size) = (self.rows.len(), self.components * BLOCK);
        let stride = self.starts.len().next_multiple_of(BLOCK);
        (self.rows.values).resize(self.rows.start + start + stride, 0.0);
        let centre = &self.points[epoch / BLOCK * size + epoch % BLOCK..];
        let row = self.rows[start..].chunks_exact_mut(BLOCK);
        for (row, points) in row.zip(self.points.chunks_exact(size)) {
            let (groups, _) = S::as_mut_simd_f32s(row).0.as_chunks_mut::<4>();
            for (group, row) in groups.iter_mut().enumerate() {
                let mut sums = [simd.splat_f32s(0.0); 4];
                for (component, values) in points.chunks_exact(BLOCK).enumerate() {
                    let centre = simd.splat_f32s(centre[component * BLOCK]);
                    let values = &S::as_simd_f32s(values).0[4 * group..][..4];
                    for at in 0..4 {
                        let gap = simd.sub_f32s(values[at], centre);
                        sums[at] = simd.add_f32s(sums[at], simd.mul_f32s(gap, gap));
                    }
                }
                for at in 0..4 {
                    row[at] = power_of_half(simd, sums[at]);
                }
            }
        }
        self.starts[epoch] = Some(start);
        start
    }
}

/// `2^-x` for `x >= 0`: a Taylor series for the fraction, and the whole part goes into the exponent.
#[inline(always)]
fn power_of_half<S: Simd>(simd: S, x: S::f32s) -> S::f32s {
    /// Adding this rounds to a whole number, and leaves that in the lowest bits.
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    const TAYLOR: [f32; 8] = {
        let (mut terms, mut degree) = ([1.0; 8], 1);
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
    let mut sum = simd.splat_f32s(TAYLOR[7]);
    for degree in (0..7).rev() {
        sum = simd.add_f32s(
            simd.mul_f32s(sum, fraction),
            simd.splat_f32s(TAYLOR[degree]),
        );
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
            let start = kernel.prepare(pulp::Scalar, i);
            for (j, &found) in kernel.row::<pulp::Scalar>(start)[..70].iter().enumerate() {
                let expected = (-0.7 * (features.row(i) - features.row(j)).norm_squared()).exp();
                assert!((f64::from(found) - expected).abs() < 3e-7, "{i}, {j}");
            }
        }
    }
}
