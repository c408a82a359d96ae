//! Equation 11: the two classes along a standardised score.

use serde::{Deserialize, Serialize};

use super::algebra::logistic;

/// Two Gaussians of one width, which together have a mean of 0 and a variance of 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Mixture {
    /// The correlation of the score with the label: rho.
    pub correlation: f64,
    /// The log odds of a target: eta.
    pub log_odds: f64,
}

impl Mixture {
    /// The standardised label of a non-target and of a target. A class's mean is rho times its code.
    pub fn codes(self) -> [f64; 2] {
        [-(self.log_odds / 2.0).exp(), (-self.log_odds / 2.0).exp()]
    }

    /// The variance within a class.
    pub fn noise(self) -> f64 {
        1.0 - self.correlation.powi(2)
    }

    pub fn share(self) -> f64 {
        logistic(self.log_odds)
    }

    /// The log likelihood ratio for a target, from the sum of so many showings' scores.
    pub fn log_ratio(self) -> impl Fn(f64, f64) -> f64 + Copy {
        let ([low, high], rho) = (self.codes(), self.correlation);
        let (slope, midpoint) = (rho * (high - low) / self.noise(), rho * (high + low) / 2.0);
        move |sum, showings| slope * (sum - showings * midpoint)
    }

    /// The log likelihood of those showings as non-targets, less that under a standard normal.
    pub fn log_non_target(self) -> impl Fn(f64, f64) -> f64 + Copy {
        let (mean, noise) = (self.correlation * self.codes()[0], self.noise());
        let each = (1.0 - noise.ln() - (1.0 + mean * mean) / noise) / 2.0;
        move |sum, showings| showings * each + mean * sum / noise
    }
}
