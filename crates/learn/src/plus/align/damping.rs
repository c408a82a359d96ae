//! Equation 3: takes blinks and loose contacts out of whitened epochs.
//!
//! An artefact is one pattern over the channels with one time course, and so one singular value
//! that stands far above those of white noise. It is turned down the more, the larger it is. Any
//! remainder would be a rare, large deflection, which is just what a target looks like.

use super::whitening::smaller_gram;
use crate::plus::algebra::Matrix;
use crate::plus::rows::{Rows, energy, limit, multiply, view, view_mut};

/// A squared singular value of this many times the largest that white noise gives is halved.
const ARTEFACT_ONSET: f64 = 2.0;
/// An epoch is first scaled down to so many times that onset, to keep the equations solvable.
const LARGEST_EXCESS: f64 = 1e4;

/// Marchenko and Pastur's law gives the largest singular value of white noise.
pub(super) fn onset(rank: f64, bands: usize) -> f64 {
    ARTEFACT_ONSET * (rank.sqrt() + (bands as f64).sqrt()).powi(2)
}

pub(super) fn damp(z: &mut Rows, channels: usize, onset: f64) {
    let mut before = vec![0.0; z.width];
    for epoch in z.iter_mut() {
        limit(epoch, LARGEST_EXCESS * onset);
        before.copy_from_slice(epoch);
        let before = view(&before, channels);
        let excess = smaller_gram(before).to_matrix() / onset;
        let size = excess.nrows();
        let Some(factor) = (Matrix::identity(size, size) + &excess * &excess).cholesky() else {
            epoch.fill(0.0);
            continue;
        };
        let (gain, after) = (Rows::of(&factor.inverse()), view_mut(epoch, channels));
        if size == channels {
            multiply(before, gain.view(), after);
        } else {
            multiply(gain.view(), before, after);
        }
    }
}

/// Whether the large parts that damping removed are frequent and alike. Then they are no artefacts
/// but a very strong response.
pub(super) fn removes_response(before: &Rows, after: &Rows, onset: f64) -> bool {
    let mut large = Rows::zeros(0, before.width);
    for (before, after) in before.iter().zip(after.iter()) {
        let mut removed: Vec<f32> = before.iter().zip(after).map(|(a, b)| a - b).collect();
        if energy(&removed) > onset {
            limit(&mut removed, 1.0);
            large.values.extend(removed);
        }
    }
    large.len() >= before.len().div_ceil(100).max(3) && energy(&large.mean_row()) > 0.5
}
