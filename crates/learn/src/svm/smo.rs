//! Sequential minimal optimisation with second-order choice of the pair (Fan, Chen and Lin 2005).
//!
//! An epoch is held out by bounding its coefficient at 0. Its score is then kept up to date with
//! all others, so cross-validation copies no kernel and makes no predictions. No sum runs across a
//! vector's lanes, so every processor takes the same steps.

use oddball_pool::Label;
use pulp::{Simd, WithSimd};

use super::kernel::{Aligned, Kernel};
use crate::class_weight::target_weight;

/// libsvm's stopping tolerance.
pub(super) const TOLERANCE: f64 = 1e-3;
/// Two equal epochs give no curvature; libsvm puts a tiny one in its place.
const LEAST_CURVATURE: f32 = 1e-12;
/// Each step goes this far past the pair's own optimum, as in successive over-relaxation. Any factor
/// below 2 converges to the same solution, and this one takes a fifth fewer steps than 1.
const RELAXATION: f64 = 1.3;
const MOST_STEPS: usize = 10_000_000;

/// The `y` of a label.
pub(super) fn sign(label: Label) -> f64 {
    if label == Label::Target { 1.0 } else { -1.0 }
}

pub(super) struct Solver {
    /// `y`, which is +1 for a target.
    signs: Vec<f64>,
    /// Each epoch's bound on `alpha y` for a C of 1, which is 0 if it is held out.
    weights: Vec<f64>,
    c: f64,
    /// `alpha y`
    pub coefficients: Vec<f64>,
    /// `y - K coefficients`
    residuals: Aligned,
    /// Whether the coefficients were replaced, so that the residuals must be computed anew.
    is_restarted: bool,
    /// 0 where a coefficient can rise, and minus infinity elsewhere.
    can_rise: Aligned,
    /// 0 where it can fall, and infinity elsewhere.
    can_fall: Aligned,
}

impl Solver {
    /// To train on the epochs for which `is_used` holds, which must be of both classes.
    pub fn new(kernel: &Kernel, labels: &[Label], is_used: impl Fn(usize) -> bool) -> Self {
        let used = (0..labels.len()).filter(|&row| is_used(row));
        let target_weight = target_weight(used.map(|row| labels[row]));
        let weight = |row: usize| match (is_used(row), labels[row]) {
            (false, _) => 0.0,
            (true, Label::Target) => target_weight,
            (true, _) => -1.0,
        };
        Self {
            signs: labels.iter().copied().map(sign).collect(),
            weights: (0..labels.len()).map(weight).collect(),
            c: 0.0,
            coefficients: vec![0.0; labels.len()],
            residuals: Aligned::filled(0.0, kernel.width()),
            is_restarted: true,
            can_rise: Aligned::filled(f32::NEG_INFINITY, kernel.width()),
            can_fall: Aligned::filled(f32::INFINITY, kernel.width()),
        }
    }

    /// Sets C, which must not fall. The last solution is the start of the next; where most of its
    /// support vectors are at their bound, they are likely to stay there, and it is scaled up.
    pub fn set_c(&mut self, c: f64) {
        let (mut bounded, mut support) = (0, 0);
        for (&value, weight) in self.coefficients.iter().zip(&self.weights) {
            support += usize::from(value != 0.0);
            bounded += usize::from((value != 0.0) & (value == self.c * weight));
        }
        if 2 * bounded > support {
            for (value, weight) in self.coefficients.iter_mut().zip(&self.weights) {
                let is_bounded = *value == self.c * weight;
                *value = if is_bounded {
                    c * weight
                } else {
                    *value * (c / self.c)
                };
            }
            self.is_restarted = true;
        }
        self.c = c;
        (0..self.signs.len()).for_each(|row| self.mark(row));
    }

    /// Starts with every coefficient at its bound, which is the solution as C goes to 0. The classes
    /// weigh the same, so the coefficients sum to 0, as they must.
    pub fn start_at_bounds(&mut self) {
        for row in 0..self.signs.len() {
            self.coefficients[row] = self.c * self.weights[row];
            self.mark(row);
        }
        self.is_restarted = true;
    }

    /// Steps until no pair violates the optimality conditions by `tolerance`, and returns the bias.
    pub fn solve(&mut self, kernel: &mut Kernel, tolerance: f64) -> f64 {
        pulp::Arch::new().dispatch(Solving(self, kernel, tolerance as f32))
    }

    /// An epoch's score times its `y`, which is positive where it is classed rightly.
    pub fn margin(&self, row: usize, bias: f64) -> f64 {
        self.signs[row] * (self.signs[row] - f64::from(self.residuals[row]) + bias)
    }

    #[inline(always)]
    fn bounds(&self, row: usize) -> (f64, f64) {
        let bound = self.c * self.weights[row];
        let high = if bound > 0.0 { bound } else { 0.0 };
        (bound - high, high)
    }

    #[inline(always)]
    fn mark(&mut self, row: usize) {
        // Looked up, as a branch here would be mispredicted half of the time.
        let (value, (low, high)) = (self.coefficients[row], self.bounds(row));
        self.can_rise[row] = [f32::NEG_INFINITY, 0.0][usize::from(value < high)];
        self.can_fall[row] = [f32::INFINITY, 0.0][usize::from(value > low)];
    }

    #[inline(always)]
    fn recompute_residuals<S: Simd>(&mut self, simd: S, kernel: &mut Kernel) {
        for (residual, &sign) in self.residuals.iter_mut().zip(&self.signs) {
            *residual = sign as f32;
        }
        // The classes in turn, which keeps the partial sums small and so their rounding error.
        let (mut rows, mut total) = ([0, 0], 0.0);
        loop {
            let is_positive = total < 0.0;
            let next = |is_positive: bool| {
                let has_sign = |&value: &f64| value != 0.0 && (value > 0.0) == is_positive;
                let from = rows[usize::from(is_positive)];
                Some(from + self.coefficients[from..].iter().position(has_sign)?)
            };
            let Some(row) = next(is_positive).or_else(|| next(!is_positive)) else {
                return;
            };
            let value = self.coefficients[row];
            (rows[usize::from(value > 0.0)], total) = (row + 1, total + value);
            let (start, value) = (kernel.prepare(simd, row), simd.splat_f32s(value as f32));
            let residuals = S::as_mut_simd_f32s(&mut self.residuals).0;
            for (residual, &kernel) in residuals.iter_mut().zip(kernel.row::<S>(start)) {
                *residual = simd.sub_f32s(*residual, simd.mul_f32s(value, kernel));
            }
        }
    }

    #[inline(always)]
    fn optimise<S: Simd>(&mut self, simd: S, kernel: &mut Kernel, tolerance: f32) {
        let mut first = Best::new(simd);
        for (&residual, &can_rise) in
            vectors::<S>(&self.residuals).zip(vectors::<S>(&self.can_rise))
        {
            first.offer(simd.add_f32s(residual, can_rise));
        }
        for _ in 0..MOST_STEPS {
            let (up, highest) = first.finish();
            let up_start = kernel.prepare(simd, up);
            let (down, violation) = self.best_partner(simd, kernel.row::<S>(up_start), highest);
            // A huge C gives residuals whose own rounding error exceeds the tolerance.
            if violation < tolerance.max(4.0 * f32::EPSILON * highest.abs()) {
                return;
            }
            let down_start = kernel.prepare(simd, down);
            let (up_row, down_row) = (kernel.row::<S>(up_start), kernel.row::<S>(down_start));
            let similarity = pulp::bytemuck::cast_slice::<_, f32>(up_row)[down];
            let step = simd.splat_f32s(self.step(up, down, similarity) as f32);

            first = Best::new(simd);
            let residuals = S::as_mut_simd_f32s(&mut self.residuals).0.iter_mut();
            let rows = up_row
                .iter()
                .zip(down_row)
                .zip(vectors::<S>(&self.can_rise));
            for (residual, ((&a, &b), &can_rise)) in residuals.zip(rows) {
                *residual = simd.sub_f32s(*residual, simd.mul_f32s(step, simd.sub_f32s(a, b)));
                first.offer(simd.add_f32s(*residual, can_rise));
            }
        }
    }

    /// The epoch whose fall gains most against the rise of one with the `highest` residual and this
    /// kernel row, and the largest violation of any pair.
    #[inline(always)]
    fn best_partner<S: Simd>(&self, simd: S, row: &[S::f32s], highest: f32) -> (usize, f32) {
        let [zero, one] = [simd.splat_f32s(0.0), simd.splat_f32s(1.0)];
        let [highest, least] = [simd.splat_f32s(highest), simd.splat_f32s(LEAST_CURVATURE)];
        let (mut best, mut violation) = (Best::new(simd), zero);
        let candidates = vectors::<S>(&self.residuals).zip(vectors::<S>(&self.can_fall));
        for ((&residual, &can_fall), &kernel) in candidates.zip(row) {
            let gap = simd.sub_f32s(highest, simd.add_f32s(residual, can_fall));
            let gap = simd.max_f32s(gap, zero);
            violation = simd.max_f32s(violation, gap);
            let curvature = simd.max_f32s(simd.sub_f32s(one, kernel), least);
            best.offer(simd.div_f32s(simd.mul_f32s(gap, gap), curvature));
        }
        (best.finish().0, simd.reduce_max_f32s(violation))
    }

    /// Raises one coefficient and lowers the other by the same amount, which it returns.
    #[inline(always)]
    fn step(&mut self, up: usize, down: usize, similarity: f32) -> f64 {
        let curvature = f64::from((2.0 - 2.0 * similarity).max(LEAST_CURVATURE));
        let gap = f64::from(self.residuals[up] - self.residuals[down]);
        let (ceiling, floor) = (self.bounds(up).1, self.bounds(down).0);
        let (rising, falling) = (self.coefficients[up], self.coefficients[down]);
        let (up_room, down_room) = (ceiling - rising, falling - floor);
        let step = (RELAXATION * gap / curvature).min(up_room.min(down_room));
        // A coefficient that comes within rounding of its bound must equal it.
        let slack = 1e-12 * self.c;
        self.coefficients[up] = [rising + step, ceiling][usize::from(up_room - step < slack)];
        self.coefficients[down] = [falling - step, floor][usize::from(down_room - step < slack)];
        self.mark(up);
        self.mark(down);
        step
    }

    /// The mean residual of the free coefficients, or else the middle of the range left open.
    ///
    /// Any bias in that range is optimal. libsvm has the same rule, but on a few dozen epochs its
    /// rounding often leaves one coefficient just short of its bound, which gives an end of the range.
    #[inline(always)]
    fn bias(&self) -> f64 {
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

struct Solving<'a>(&'a mut Solver, &'a mut Kernel, f32);

impl WithSimd for Solving<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let Self(solver, kernel, tolerance) = self;
        if std::mem::take(&mut solver.is_restarted) {
            solver.recompute_residuals(simd, kernel);
        }
        solver.optimise(simd, kernel, tolerance);
        solver.bias()
    }
}

#[inline(always)]
fn vectors<S: Simd>(values: &[f32]) -> std::slice::Iter<'_, S::f32s> {
    S::as_simd_f32s(values).0.iter()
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_processor_without_vectors_gives_the_same_bits() {
        let (features, labels) = crate::svm::tests::data(150, 0);
        let solve = |arch: pulp::Arch| {
            let mut kernel = Kernel::new(&features, 0.5);
            let mut solver = Solver::new(&kernel, &labels, |_| true);
            solver.set_c(4.0);
            let bias = arch.dispatch(Solving(&mut solver, &mut kernel, 1e-3));
            (bias, solver.coefficients)
        };
        assert_eq!(solve(pulp::Arch::Scalar), solve(pulp::Arch::new()));
    }
}
