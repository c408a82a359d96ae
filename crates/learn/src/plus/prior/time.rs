//! A response's course in time, as seen in the cosine coefficients.

use crate::plus::algebra::{Matrix, dct, delayed_dct, gaussian, unit_trace};
use crate::plus::align::Aligned;

/// A response changes over about this long, which is the width of an early component.
const SMOOTHNESS_S: f64 = 0.03;
/// The part of a response's energy that may lie anywhere in time and frequency.
const WHITE_PART: f64 = 0.1;

/// Even times across an epoch, fine enough for the highest band.
pub(in crate::plus) struct TimeGrid {
    pub times_s: Vec<f64>,
    /// Shaped `[times, bands]`.
    pub cosines: Matrix,
    step_s: f64,
}

impl TimeGrid {
    pub fn of(subject: &Aligned) -> Self {
        let bands = subject.shape().1;
        let points = 2 * bands + 1;
        let step_s = subject.duration_s / points as f64;
        Self {
            times_s: (0..points)
                .map(|t| subject.start_s + (t as f64 + 0.5) * step_s)
                .collect(),
            cosines: dct(points, bands),
            step_s,
        }
    }

    /// A Gaussian kernel between the times.
    pub fn kernel(&self, width_s: f64) -> Matrix {
        let points = self.times_s.len();
        let by_lag = |lag: usize| gaussian(lag as f64 * self.step_s / width_s);
        let values: Vec<f64> = (0..points).map(by_lag).collect();
        Matrix::from_fn(points, points, |a, b| values[a.abs_diff(b)])
    }

    /// Equation 5: the covariance of the coefficients of a smooth wave with this power at each time.
    pub fn smooth_wave(&self, power: &[f64]) -> Matrix {
        let (points, bands) = self.cosines.shape();
        let weighted =
            Matrix::from_fn(points, bands, |t, b| self.cosines[(t, b)] * power[t].sqrt());
        let smooth = unit_trace(weighted.transpose() * self.kernel(SMOOTHNESS_S) * weighted);
        smooth * (1.0 - WHITE_PART) + unit_trace(Matrix::identity(bands, bands)) * WHITE_PART
    }

    /// The matrix that delays a response, which multiplies it from the right.
    pub fn delay(&self, lag_s: f64) -> Matrix {
        let (points, bands) = self.cosines.shape();
        delayed_dct(points, bands, lag_s / self.step_s).transpose() * &self.cosines
    }
}
