//! Looks for a response without any label: a rare deflection that is locked to the stimulus.

use super::algebra::{correlation, mean_and_deviation, standardised};
use super::align::Aligned;
use super::basis::Basis;
use super::columns::each;
use super::inference::{Fit, Problem, State};
use super::layout::Layout;
use super::prior::TimeGrid;
use crate::settings::PlusSettings;

/// The most iterations of a fit without answers.
pub(super) const FIRST_STEPS: usize = 25;
/// With this much evidence from the epochs alone, a response counts as found.
pub(super) const CLEAR_EVIDENCE: f64 = 8.0;
/// The search starts from so many random responses, and keeps the best few distinct ends.
const STARTS: u64 = 20;
const KEPT: usize = 3;
/// Each start is credited with a correlation, as "no response" is a fixed point. A weak response is
/// found best with a low one and a strong response with a high one, so the starts take turns.
const WEAK_CORRELATION: f64 = 0.45;
const STRONG_CORRELATION: f64 = 0.6;
/// A response loses at least half its skew when its filter is moved by this lag.
const LAG_S: f64 = 0.045;
const MOST_UNLOCKED: f64 = 0.5;

/// The responses that the epochs suggest, the best first.
pub(super) fn search(
    subject: &Aligned,
    basis: &Basis,
    layout: &Layout,
    settings: &PlusSettings,
) -> Vec<Fit> {
    if !settings.unlabelled_epochs {
        return Vec::new();
    }
    let none = vec![None; layout.len()];
    let mut problem = Problem::new(basis, layout, &none, settings);
    // The skew alone cannot tell the share from the correlation, but repeats and choices can.
    problem.fit_mixture &= layout.has_structure();
    let fit = |start| problem.solve(random_start(basis, start), FIRST_STEPS);
    let mut fits: Vec<Fit> = (0..STARTS).map(fit).collect();
    fits.sort_by(|a, b| {
        b.evidence
            .of_response()
            .total_cmp(&a.evidence.of_response())
    });
    let mut kept: Vec<Fit> = Vec::new();
    for fit in fits {
        let differs = |other: &Fit| correlation(&fit.state.cavity, &other.state.cavity) < 0.9;
        if kept.len() < KEPT && kept.iter().all(differs) && is_locked(subject, basis, &fit) {
            kept.push(fit);
        }
    }
    kept
}

/// The fit to random labels, as if there were a hundred of them.
fn random_start(basis: &Basis, start: u64) -> State {
    let labels: Vec<f64> = (0..basis.offset.len() as u64)
        .map(|epoch| sign(start, epoch))
        .collect();
    let spread: Vec<f64> = basis
        .variances
        .iter()
        .map(|v| 1.0 / (1.0 + 100.0 * v))
        .collect();
    let scores = basis.u.regress(&labels, &spread).scores;
    let leverage = crate::vector::dot(&spread, &basis.variances);
    let cavity: Vec<f64> = scores
        .iter()
        .zip(&labels)
        .map(|(s, label)| s - leverage * label)
        .collect();
    let least_correlation = [WEAK_CORRELATION, STRONG_CORRELATION][start as usize / 2 % 2];
    let size = least_correlation / mean_and_deviation(&cavity).1;
    State {
        scores: each([&scores], move |[score]| score * size),
        cavity: each([&cavity], move |[score]| score * size),
        least_correlation,
        ..State::prior(basis)
    }
}

/// A fixed random sign from SplitMix64. Each odd start is the negative of the one before.
fn sign(start: u64, epoch: u64) -> f64 {
    let mut bits = (epoch + ((start / 2) << 32) + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    if bits >> 63 == start % 2 { 1.0 } else { -1.0 }
}

pub(super) fn is_clear(fit: &Fit) -> bool {
    fit.evidence.of_response() > CLEAR_EVIDENCE
}

/// Equation 18. Blinks and heartbeats skew the scores too, but they do so at every latency.
pub(super) fn is_locked(subject: &Aligned, basis: &Basis, fit: &Fit) -> bool {
    if fit.evidence.structure > fit.evidence.skew.max(0.0) + 1e-3 {
        return true;
    }
    let (grid, response) = (
        TimeGrid::of(subject),
        subject.matrix(basis.response(&fit.theta)),
    );
    let moved = |lag_s| skewness(&subject.x.times((&response * grid.delay(lag_s)).as_slice()));
    (moved(-LAG_S) + moved(LAG_S)) / 2.0 < MOST_UNLOCKED * skewness(&fit.state.scores)
}

fn skewness(scores: &[f64]) -> f64 {
    standardised(scores).iter().map(|s| s.powi(3)).sum::<f64>() / scores.len() as f64
}
