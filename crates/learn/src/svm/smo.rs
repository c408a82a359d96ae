//! Sequential minimal optimisation with second-order choice of the pair (Fan, Chen and Lin 2005).
//!
//! An epoch is held out by bounding its coefficient at 0. Its score is then kept up to date with
//! all others, so cross-validation copies no kernel and makes no predictions.

use std::cell::OnceCell;

use nalgebra::DMatrix;
use oddball_pool::Label;

use crate::class_weight::target_weight;
use crate::vector::{rbf_row, vectorised};

/// libsvm's stopping tolerance.
pub(super) const TOLERANCE: f64 = 1e-3;
/// Arrays are padded to a multiple of this, with epochs that can never be chosen.
const LANES: usize = 16;
/// Two equal epochs give no curvature; libsvm puts a tiny one in its place.
const LEAST_CURVATURE: f32 = 1e-12;

/// The kernel's rows, each computed when first needed.
pub(super) struct KernelRows<'a> {
    features: &'a DMatrix<f64>,
    gamma: f64,
    rows: Vec<OnceCell<Vec<f32>>>,
}

impl<'a> KernelRows<'a> {
    pub fn new(features: &'a DMatrix<f64>, gamma: f64) -> Self {
        Self {
            features,
            gamma,
            rows: vec![OnceCell::new(); features.nrows()],
        }
    }

    fn row(&self, at: usize) -> &[f32] {
        self.rows[at].get_or_init(|| {
            let mut row = vec![0.0; self.rows.len().next_multiple_of(LANES)];
            rbf_row(
                &mut row[..self.rows.len()],
                self.features,
                self.features,
                at,
                self.gamma,
            );
            row.into_iter().map(|value| value as f32).collect()
        })
    }
}

pub(super) struct Solver<'a> {
    kernel: &'a KernelRows<'a>,
    labels: &'a [Label],
    /// `alpha y`
    pub coefficients: Vec<f64>,
    pub bias: f64,
    /// `y - K coefficients`
    residuals: Vec<f64>,
    bounds: Vec<(f64, f64)>,
    /// 0 where a coefficient can rise, and minus infinity elsewhere.
    can_rise: Vec<f32>,
    /// 0 where it can fall, and infinity elsewhere.
    can_fall: Vec<f32>,
    merits: Vec<f32>,
}

fn sign(label: Label) -> f64 {
    if label == Label::Target { 1.0 } else { -1.0 }
}

impl<'a> Solver<'a> {
    pub fn new(kernel: &'a KernelRows<'a>, labels: &'a [Label]) -> Self {
        let padded = labels.len().next_multiple_of(LANES);
        Self {
            kernel,
            labels,
            coefficients: vec![0.0; padded],
            bias: 0.0,
            residuals: (0..padded)
                .map(|row| labels.get(row).map_or(0.0, |&l| sign(l)))
                .collect(),
            bounds: vec![(0.0, 0.0); padded],
            can_rise: vec![f32::NEG_INFINITY; padded],
            can_fall: vec![f32::INFINITY; padded],
            merits: vec![0.0; padded],
        }
    }

    /// Trains on the epochs for which `is_used` holds, which must be of both classes. A later call
    /// goes on from this solution, so it must use the same epochs and no smaller `c`.
    pub fn solve(&mut self, c: f64, is_used: impl Fn(usize) -> bool) {
        let used = || (0..self.labels.len()).filter(|&row| is_used(row));
        let weight = target_weight(used().map(|row| self.labels[row]));
        for row in used() {
            let is_target = self.labels[row] == Label::Target;
            self.bounds[row] = if is_target {
                (0.0, c * weight)
            } else {
                (-c, 0.0)
            };
            self.mark(row);
        }
        let most_steps = 10_000_000.max(100 * self.labels.len());
        vectorised(
            #[inline(always)]
            || {
                for _ in 0..most_steps {
                    if !self.step() {
                        break;
                    }
                }
            },
        );
        self.bias = self.find_bias();
    }

    pub fn score(&self, row: usize) -> f64 {
        sign(self.labels[row]) - self.residuals[row] + self.bias
    }

    #[inline(always)]
    fn mark(&mut self, row: usize) {
        let (value, (low, high)) = (self.coefficients[row], self.bounds[row]);
        self.can_rise[row] = if value < high { 0.0 } else { f32::NEG_INFINITY };
        self.can_fall[row] = if value > low { 0.0 } else { f32::INFINITY };
    }

    /// Improves one pair of coefficients, unless none is far enough from its optimum.
    #[inline(always)]
    fn step(&mut self) -> bool {
        for ((merit, &residual), can_rise) in self
            .merits
            .iter_mut()
            .zip(&self.residuals)
            .zip(&self.can_rise)
        {
            *merit = residual as f32 + can_rise;
        }
        let (up, highest) = argmax(&self.merits);
        let up_row = self.kernel.row(up);
        let mut is_violated = false;
        for (((merit, &residual), can_fall), kernel) in self
            .merits
            .iter_mut()
            .zip(&self.residuals)
            .zip(&self.can_fall)
            .zip(up_row)
        {
            let gap = larger(highest - (residual as f32 + can_fall), 0.0);
            is_violated |= gap >= TOLERANCE as f32;
            *merit = gap * gap / larger(2.0 - 2.0 * kernel, LEAST_CURVATURE);
        }
        if !is_violated {
            return false;
        }
        let (down, _) = argmax(&self.merits);
        let down_row = self.kernel.row(down);

        let curvature = f64::from(larger(2.0 - 2.0 * up_row[down], LEAST_CURVATURE));
        let (ceiling, floor) = (self.bounds[up].1, self.bounds[down].0);
        let (up_room, down_room) = (
            ceiling - self.coefficients[up],
            self.coefficients[down] - floor,
        );
        let step = ((self.residuals[up] - self.residuals[down]) / curvature)
            .min(up_room)
            .min(down_room);
        // A coefficient that reaches its bound must equal it, whatever the rounding.
        self.coefficients[up] = if step == up_room {
            ceiling
        } else {
            self.coefficients[up] + step
        };
        self.coefficients[down] = if step == down_room {
            floor
        } else {
            self.coefficients[down] - step
        };
        self.mark(up);
        self.mark(down);
        for ((residual, &a), &b) in self.residuals.iter_mut().zip(up_row).zip(down_row) {
            *residual -= step * (f64::from(a) - f64::from(b));
        }
        true
    }

    /// The mean residual of the free coefficients, or else the middle of the range left open.
    fn find_bias(&self) -> f64 {
        let (mut sum, mut free, mut low, mut high) = (0.0, 0.0, f64::NEG_INFINITY, f64::INFINITY);
        for (row, &residual) in self.residuals.iter().enumerate() {
            match (self.can_rise[row] == 0.0, self.can_fall[row] == 0.0) {
                (true, true) => (sum, free) = (sum + residual, free + 1.0),
                (true, false) => low = low.max(residual),
                (false, true) => high = high.min(residual),
                (false, false) => {}
            }
        }
        if free > 0.0 {
            sum / free
        } else {
            (low + high) / 2.0
        }
    }
}

/// `f32::max` without its care for NaN, which costs several instructions.
#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// The first largest value and its place, in two passes that both vectorise.
#[inline(always)]
fn argmax(values: &[f32]) -> (usize, f32) {
    let (chunks, _) = values.as_chunks::<LANES>();
    let mut lanes = [f32::NEG_INFINITY; LANES];
    for chunk in chunks {
        for lane in 0..LANES {
            lanes[lane] = larger(chunk[lane], lanes[lane]);
        }
    }
    let best = lanes.into_iter().fold(f32::NEG_INFINITY, larger);
    let has_best = |chunk: &[f32; LANES]| {
        chunk
            .iter()
            .fold(false, |any, &value| any | (value == best))
    };
    let first = LANES * chunks.iter().position(has_best).unwrap_or(0);
    (
        first
            + values[first..]
                .iter()
                .position(|&value| value == best)
                .unwrap_or(0),
        best,
    )
}
