//! The SVM's dual problem, for one set of training epochs and a rising C.
//!
//! An epoch is held out by bounding its coefficient at 0. Its score is then kept up to date with
//! all others, so cross-validation copies no kernel and makes no predictions.

use oddball_pool::Label;
use pulp::{Simd, WithSimd};

use super::aligned::Aligned;
use super::kernel::Kernel;
use super::pairs::{Coefficient, Dual};
use super::working_set;
use crate::class_weight::target_weight;

/// libsvm's stopping tolerance.
pub(super) const TOLERANCE: f64 = 1e-3;
/// Up to so many epochs, working sets cost more than they save.
const LARGEST_UNDIVIDED: usize = 600;
/// Rounding errors of about 1e-6 then stay well below the tolerance.
const MOST_MAGNIFIED: f64 = 100.0;

/// Up to this sum of C over the epochs, residuals that are summed in any order stay about as exact as
/// the tolerance.
const MOST_SUMMED: f64 = 1e4;

/// A small C and a wide kernel leave most epochs inside the margin, and so at their bounds.
pub(super) fn is_soft(c: f64, gamma: f64) -> bool {
    c * gamma < 1.0
}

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
    dual: Dual,
    /// By how much the residuals have been scaled up since they were computed, and so their rounding
    /// error. It is infinite if they do not fit the coefficients at all.
    magnified: f64,
}

impl Solver {
    /// To train on the epochs for which `is_used` holds, which must be of both classes.
    pub fn new(labels: &[Label], is_used: impl Fn(usize) -> bool) -> Self {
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
            dual: Dual::new(labels.len()),
            magnified: f64::INFINITY,
        }
    }

    /// Each epoch's `alpha y`.
    pub fn coefficients(&self) -> Vec<f64> {
        self.values().collect()
    }

    /// Sets C, which must not fall. The last solution is the start of the next; where most of its
    /// support vectors are at their bound, they are likely to stay there, and it is scaled up.
    pub fn set_c(&mut self, c: f64) {
        let (old_c, mut bounded, mut support) = (self.c, 0, 0);
        for (value, weight) in self.values().zip(&self.weights) {
            support += usize::from(value != 0.0);
            bounded += usize::from((value != 0.0) & (value == old_c * weight));
        }
        let is_scaled = 2 * bounded > support;
        if is_scaled {
            for (residual, sign) in self.dual.residuals.iter_mut().zip(&self.signs) {
                *residual = (sign - (sign - f64::from(*residual)) * (c / old_c)) as f32;
            }
            self.magnified *= c / old_c;
        }
        self.c = c;
        self.replace(|value, weight| match is_scaled {
            false => value,
            true if value == old_c * weight => c * weight,
            true => value * (c / old_c),
        });
    }

    /// Starts with every coefficient at its bound, which is the solution as C goes to 0. The classes
    /// weigh the same, so the coefficients sum to 0, as they must.
    pub fn start_at_bounds(&mut self) {
        let c = self.c;
        self.replace(|_, weight| c * weight);
        self.magnified = f64::INFINITY;
    }

    /// The same for a kernel that serves this solver alone. Rows are then computed only for the
    /// epochs that leave their bounds. Where that would be inexact, it does nothing.
    pub fn start_at_bounds_alone(&mut self, kernel: &Kernel) {
        if self.c * self.signs.len() as f64 <= MOST_SUMMED {
            self.start_at_bounds();
            pulp::Arch::new().dispatch(Summing(self, kernel));
        }
    }

    /// Steps until no pair violates the optimality conditions by `tolerance`, and returns the bias.
    pub fn solve(&mut self, kernel: &mut Kernel, tolerance: f64) -> f64 {
        pulp::Arch::new().dispatch(Solving(self, kernel, tolerance as f32))
    }

    /// An epoch's score times its `y`, which is positive where it is classed rightly.
    pub fn margin(&self, row: usize, bias: f64) -> f64 {
        self.signs[row] * (self.signs[row] - f64::from(self.dual.residuals[row]) + bias)
    }

    fn values(&self) -> impl Iterator<Item = f64> {
        self.dual
            .coefficients
            .iter()
            .map(|coefficient| coefficient.value)
    }

    /// Gives each coefficient its bounds, and a value from its old one and its weight.
    fn replace(&mut self, new_value: impl Fn(f64, f64) -> f64) {
        for (row, &weight) in self.weights.iter().enumerate() {
            let (value, bound) = (
                new_value(self.dual.coefficients[row].value, weight),
                self.c * weight,
            );
            let high = if bound > 0.0 { bound } else { 0.0 };
            let low = bound - high;
            self.dual.set(row, Coefficient { value, low, high });
        }
    }

    /// Sets the residuals to `y`, from which the caller subtracts the rows.
    fn reset_residuals(&mut self) {
        self.magnified = 1.0;
        for (residual, &sign) in self.dual.residuals.iter_mut().zip(&self.signs) {
            *residual = sign as f32;
        }
    }

    /// The coefficients that are not 0. The classes take turns, which keeps the partial sums of the
    /// residuals small, and so their rounding error.
    fn terms(&self) -> Vec<(usize, f32)> {
        let all = || self.values().map(|value| value as f32).enumerate();
        let mut rising = all().filter(|term| term.1 > 0.0);
        let mut falling = all().filter(|term| term.1 < 0.0);
        let mut total = 0.0;
        let next = || {
            let term = if total < 0.0 {
                rising.next().or_else(|| falling.next())
            } else {
                falling.next().or_else(|| rising.next())
            };
            term.inspect(|term| total += term.1)
        };
        std::iter::from_fn(next).collect()
    }
}

struct Summing<'a>(&'a mut Solver, &'a Kernel);

impl WithSimd for Summing<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(solver, kernel) = self;
        let mut factors = Aligned::filled(0.0, solver.dual.residuals.len());
        for (factor, value) in factors.iter_mut().zip(solver.values()) {
            *factor = value as f32;
        }
        solver.reset_residuals();
        kernel.subtract_all_rows(simd, &factors, &mut solver.dual.residuals);
    }
}

struct Solving<'a>(&'a mut Solver, &'a mut Kernel, f32);

impl WithSimd for Solving<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let Self(solver, kernel, tolerance) = self;

        if solver.magnified > MOST_MAGNIFIED {
            solver.reset_residuals();
            kernel.subtract_rows(simd, &solver.terms(), &mut solver.dual.residuals);
        }
        if solver.signs.len() > LARGEST_UNDIVIDED {
            working_set::optimise(simd, &mut solver.dual, kernel, tolerance);
        } else {
            kernel.prepare(simd, 0..solver.signs.len());
            solver
                .dual
                .optimise(simd, |epoch| kernel.row(epoch), tolerance);
        }
        solver.dual.bias()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_processor_without_vectors_finds_the_same_scores() {
        for epochs in [150, LARGEST_UNDIVIDED + 50] {
            let (features, labels) = crate::svm::tests::data(epochs, 0);
            let margins = |arch: pulp::Arch| {
                let (mut kernel, mut solver) =
                    (Kernel::new(&features, 0.5), Solver::new(&labels, |_| true));
                solver.set_c(4.0);
                let bias = arch.dispatch(Solving(&mut solver, &mut kernel, 1e-3));
                Vec::from_iter((0..epochs).map(|row| solver.margin(row, bias)))
            };
            crate::svm::tests::assert_close(
                &margins(pulp::Arch::Scalar),
                &margins(pulp::Arch::new()),
            );
        }
    }
}
