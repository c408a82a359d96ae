//! Sequential minimal optimisation with second-order choice of the pair (Fan, Chen and Lin 2005).

use pulp::Simd;

use super::aligned::{Aligned, LANES, vectors};

/// Two equal epochs give no curvature; libsvm puts a tiny one in its place.
const LEAST_CURVATURE: f32 = 1e-12;
/// Each step goes this far past the pair's own optimum, as in successive over-relaxation. Any factor
/// below 2 converges to the same solution, and this one takes a fifth fewer steps than 1.
const RELAXATION: f64 = 1.3;
const MOST_STEPS: usize = 10_000_000;

/// An epoch's `alpha y`, and its bounds. The default takes no part.
#[derive(Clone, Copy, Default)]
pub(super) struct Coefficient {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

/// Where the dual problem stands. The arrays of single precision are padded to whole vectors.
pub(super) struct Dual {
    pub coefficients: Vec<Coefficient>,
    /// `y - K coefficients`
    pub residuals: Aligned,
    /// 0 where a coefficient can rise, and minus infinity elsewhere.
    pub can_rise: Aligned,
    /// 0 where it can fall, and infinity elsewhere.
    pub can_fall: Aligned,
}

impl Dual {
    pub fn new(epochs: usize) -> Self {
        let width = epochs.next_multiple_of(LANES);
        Self {
            coefficients: vec![Coefficient::default(); epochs],
            residuals: Aligned::filled(0.0, width),
            can_rise: Aligned::filled(f32::NEG_INFINITY, width),
            can_fall: Aligned::filled(f32::INFINITY, width),
        }
    }

    #[inline(always)]
    pub fn set(&mut self, row: usize, coefficient: Coefficient) {
        // Looked up, as a branch here would be mispredicted half of the time.
        let Coefficient { value, low, high } = coefficient;
        self.can_rise[row] = [f32::NEG_INFINITY, 0.0][usize::from(value < high)];
        self.can_fall[row] = [f32::INFINITY, 0.0][usize::from(value > low)];
        self.coefficients[row] = coefficient;
    }

    /// Steps until no pair violates the optimality conditions by `tolerance`. `row` gives an epoch's
    /// row of the kernel.
    #[inline(always)]
    pub fn optimise<'a, S: Simd>(
        &mut self,
        simd: S,
        row: impl Fn(usize) -> &'a [f32],
        tolerance: f32,
    ) {
        let mut first = Best::new(simd);
        for (&residual, &can_rise) in
            vectors::<S>(&self.residuals).zip(vectors::<S>(&self.can_rise))
        {
            first.offer(simd.add_f32s(residual, can_rise));
        }
        for _ in 0..MOST_STEPS {
            let (up, highest) = first.finish();
            let up_row = row(up);
            let down = self.best_partner(simd, up_row, highest);
            let reachable = reachable(tolerance, highest);
            if highest - self.residuals[down] - self.can_fall[down] < reachable
                && highest - self.lowest(simd) < reachable
            {
                return;
            }
            let step = simd.splat_f32s(-self.step(up, down, up_row[down]) as f32);

            first = Best::new(simd);
            let residuals = S::as_mut_simd_f32s(&mut self.residuals).0.iter_mut();
            let rows = vectors::<S>(up_row)
                .zip(vectors::<S>(row(down)))
                .zip(vectors::<S>(&self.can_rise));
            for (residual, ((&a, &b), &can_rise)) in residuals.zip(rows) {
                *residual = simd.mul_add_e_f32s(step, simd.sub_f32s(a, b), *residual);
                first.offer(simd.add_f32s(*residual, can_rise));
            }
        }
    }

    /// The epoch whose fall gains most against the rise of one with the `highest` residual and this
    /// kernel row.
    #[inline(always)]
    fn best_partner<S: Simd>(&self, simd: S, row: &[f32], highest: f32) -> usize {
        let [zero, one] = [simd.splat_f32s(0.0), simd.splat_f32s(1.0)];
        let highest = simd.splat_f32s(highest);
        let mut best = Best::new(simd);
        let candidates = vectors::<S>(&self.residuals).zip(vectors::<S>(&self.can_fall));
        for ((&residual, &can_fall), &kernel) in candidates.zip(vectors::<S>(row)) {
            let gap = simd.sub_f32s(highest, simd.add_f32s(residual, can_fall));
            let gap = simd.max_f32s(gap, zero);
            let per_curvature = rough_reciprocal(simd, simd.sub_f32s(one, kernel));
            best.offer(simd.mul_f32s(simd.mul_f32s(gap, gap), per_curvature));
        }
        best.finish().0
    }

    /// The lowest residual whose coefficient can fall.
    #[inline(always)]
    fn lowest<S: Simd>(&self, simd: S) -> f32 {
        let mut lowest = simd.splat_f32s(f32::INFINITY);
        for (&residual, &can_fall) in
            vectors::<S>(&self.residuals).zip(vectors::<S>(&self.can_fall))
        {
            lowest = simd.min_f32s(lowest, simd.add_f32s(residual, can_fall));
        }
        simd.reduce_min_f32s(lowest)
    }

    /// Raises one coefficient and lowers the other by the same amount, which it returns.
    #[inline(always)]
    fn step(&mut self, up: usize, down: usize, similarity: f32) -> f64 {
        let curvature = f64::from((2.0 - 2.0 * similarity).max(LEAST_CURVATURE));
        let gap = f64::from(self.residuals[up] - self.residuals[down]);
        let (mut rising, mut falling) = (self.coefficients[up], self.coefficients[down]);
        let (up_room, down_room) = (rising.high - rising.value, falling.value - falling.low);
        let step = (RELAXATION * gap / curvature).min(up_room.min(down_room));
        // A coefficient that comes within rounding of its bound must equal it.
        let slack = 1e-12 * (rising.high - rising.low);
        rising.value = [rising.value + step, rising.high][usize::from(up_room - step < slack)];
        falling.value = [falling.value - step, falling.low][usize::from(down_room - step < slack)];
        self.set(up, rising);
        self.set(down, falling);
        step
    }

    /// The mean residual of the free coefficients, or else the middle of the range left open.
    ///
    /// Any bias in that range is optimal. libsvm has the same rule, but on a few dozen epochs its
    /// rounding often leaves one coefficient just short of its bound, which gives an end of the range.
    #[inline(always)]
    pub fn bias(&self) -> f64 {
        let states = || (self.residuals.iter()).zip(self.can_rise.iter().zip(&*self.can_fall));
        let (mut sum, mut free) = (0.0, 0_u32);
        for (&residual, (can_rise, can_fall)) in states() {
            let is_free = u32::from(can_rise == can_fall);
            (sum, free) = (
                sum + f64::from(is_free) * f64::from(residual),
                free + is_free,
            );
        }
        if free > 0 {
            return sum / f64::from(free);
        }
        let (mut low, mut high) = (f32::NEG_INFINITY, f32::INFINITY);
        for (residual, (can_rise, can_fall)) in states() {
            (low, high) = (low.max(residual + can_rise), high.min(residual + can_fall));
        }
        f64::from(low + high) / 2.0
    }
}

/// `1 / x` to within 13%, by negating the exponent, for `x` from 0 to 1. That is enough for choosing
/// a pair, and much faster than dividing.
#[inline(always)]
fn rough_reciprocal<S: Simd>(simd: S, x: S::f32s) -> S::f32s {
    let twice_one = simd.splat_u32s(2 * 1_f32.to_bits());
    simd.transmute_f32s_u32s(simd.sub_u32s(twice_one, simd.transmute_u32s_f32s(x)))
}

/// A huge C gives residuals whose own rounding error exceeds the tolerance.
#[inline(always)]
pub(super) fn reachable(tolerance: f32, highest: f32) -> f32 {
    tolerance.max(4.0 * f32::EPSILON * highest.abs())
}

/// The largest value so far in each lane, and its place.
struct Best<S: Simd> {
    simd: S,
    values: S::f32s,
    places: S::f32s,
    next: S::f32s,
}

impl<S: Simd> Best<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        const PLACES: [f32; 16] = [
            0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.,
        ];
        let next = S::as_simd_f32s(&PLACES).0[0];
        let values = simd.splat_f32s(f32::NEG_INFINITY);
        Self {
            simd,
            values,
            places: next,
            next,
        }
    }

    #[inline(always)]
    fn offer(&mut self, values: S::f32s) {
        let simd = self.simd;
        let is_better = simd.greater_than_f32s(values, self.values);
        self.values = simd.max_f32s(values, self.values);
        self.places = simd.select_f32s(is_better, self.next, self.places);
        self.next = simd.add_f32s(self.next, simd.splat_f32s(S::F32_LANES as f32));
    }

    /// The first place of the largest value, and that value.
    #[inline(always)]
    fn finish(&self) -> (usize, f32) {
        let simd = self.simd;
        let value = simd.reduce_max_f32s(self.values);
        let is_less = simd.less_than_f32s(self.values, simd.splat_f32s(value));
        let places = simd.select_f32s(is_less, simd.splat_f32s(f32::MAX), self.places);
        (simd.reduce_min_f32s(places) as u32 as usize, value)
    }
}
