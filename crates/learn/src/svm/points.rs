//! The values of the RBF kernel, in single precision as in libsvm.

use nalgebra::DMatrix;
use pulp::Simd;

use super::aligned::{Aligned, LANES, vectors};

/// The training epochs, centred, and scaled so that the kernel is `2^-distance²`.
pub(super) struct Points {
    /// Shaped `[blocks, components, LANES]`.
    values: Aligned,
    components: usize,
}

impl Points {
    pub fn new(features: &DMatrix<f64>, gamma: f64) -> Self {
        let (epochs, components) = features.shape();
        let scale = (gamma * std::f64::consts::LOG2_E).sqrt();
        let mut points = Aligned::filled(0.0, epochs.next_multiple_of(LANES) * components);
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
        Self {
            values: points,
            components,
        }
    }

    /// Fills `rows` with the start of these epochs' rows of the kernel, in whole blocks.
    ///
    /// Distances come from differences. Dot products would be faster, but in single precision they
    /// lose the distances between epochs that share a large artefact.
    #[inline(always)]
    pub fn fill<S: Simd, const N: usize>(&self, simd: S, epochs: [usize; N], rows: &mut [f32]) {
        let (width, size) = (rows.len() / N, self.components * LANES);
        let mut centres = vec![[0.0; N]; self.components];
        for (at, epoch) in epochs.iter().enumerate() {
            let values = self.values[epoch / LANES * size + epoch % LANES..].iter();
            for (centre, &value) in centres.iter_mut().zip(values.step_by(LANES)) {
                centre[at] = value;
            }
        }
        for (block, points) in self.values[..width * self.components]
            .chunks_exact(size)
            .enumerate()
        {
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
