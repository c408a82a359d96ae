//! What is expected of a subject's response before its epochs and answers are looked at.
//!
//! The *response* is the covariance of the aligned epochs with the standardised label, shaped
//! `[channels, bands]`. Its length is the correlation of the best linear score with the label.

mod population;
mod time;

pub(super) use self::population::Response;
pub(super) use self::time::TimeGrid;
use super::algebra::{Eigen, Matrix, gaussian, unit_trace};
use super::align::Aligned;
use crate::settings::PlusSettings;

/// Most of what tells targets apart, from the N200 to the late positivity, lies around this time.
const LATENCY_S: f64 = 0.35;
const LATENCY_SPREAD_S: f64 = 0.2;
/// The expected squared length of a response.
const GENERAL_ENERGY: f64 = 0.4;
/// The usual share of targets in an oddball task, and the standard deviation of its log odds.
const GENERAL_SHARE: f64 = 0.18;
const GENERAL_SHARE_SPREAD: f64 = 0.7;
/// The part of the spatial factor that follows the subject's average epoch, which holds the
/// response to every stimulus and a share of that to targets.
const OWN_PART: f64 = 0.3;

/// A Gaussian over responses. Its covariance is `energy` times the Kronecker product of a spatial
/// and a temporal factor, plus the outer products of a few `directions`.
pub(super) struct Prior {
    pub mean: Matrix,
    pub energy: f64,
    pub axes: Axes,
    pub directions: Vec<Matrix>,
    /// The expected share of targets, and the standard deviation of its log odds.
    pub share: f64,
    pub share_spread: f64,
}

/// The eigenvectors of the two factors, each of which has a trace of 1.
pub(super) struct Axes {
    pub spatial: Matrix,
    pub temporal: Matrix,
    /// The variance along each pair of a spatial and a temporal axis.
    pub variances: Matrix,
}

impl Axes {
    fn of(spatial: Matrix, temporal: Matrix) -> Self {
        let (spatial, temporal) = (Eigen::of(spatial), Eigen::of(temporal));
        let variance = |c: usize, b: usize| spatial.values[c] * temporal.values[b] + 1e-12;
        Self {
            variances: Matrix::from_fn(spatial.values.len(), temporal.values.len(), variance),
            spatial: spatial.vectors,
            temporal: temporal.vectors,
        }
    }

    fn coordinates(&self, response: &Matrix) -> Matrix {
        self.spatial.transpose() * response * &self.temporal
    }

    fn response(&self, coordinates: &Matrix) -> Matrix {
        &self.spatial * coordinates * self.temporal.transpose()
    }

    /// The spatial factor.
    fn over_channels(&self) -> Matrix {
        let variances = Matrix::from_diagonal(&self.variances.column_sum());
        &self.spatial * variances * self.spatial.transpose()
    }
}

impl Prior {
    /// Equation 6: a smooth wave of either sign, on the broad patterns that the brain's background has.
    pub fn general(subject: &Aligned, settings: &PlusSettings) -> Self {
        let grid = TimeGrid::of(subject);
        let power = |t: &f64| gaussian((t - LATENCY_S) / LATENCY_SPREAD_S).powi(2) + 0.05;
        let temporal = grid.smooth_wave(&Vec::from_iter(grid.times_s.iter().map(power)));
        let background = unit_trace(subject.background.map(f64::sqrt));
        let own = unit_trace(&subject.average * &temporal * subject.average.transpose());
        let own_part = if settings.own_average { OWN_PART } else { 0.0 };
        let spatial = unit_trace(background * (1.0 - own_part) + own * own_part);
        Self {
            mean: &subject.average * 0.0,
            energy: GENERAL_ENERGY,
            axes: Axes::of(spatial, temporal),
            directions: Vec::new(),
            share: GENERAL_SHARE,
            share_spread: GENERAL_SHARE_SPREAD,
        }
    }
}
