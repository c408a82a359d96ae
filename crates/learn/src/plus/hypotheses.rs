//! Equation 19: several accounts of the subject's response, averaged by their evidence.
//!
//! The response may be like the sources', or one of those that the search found, or one that only
//! the answers can show. Each account starts from its own fit without answers, so the result
//! depends on the set of answers and not on their order.

use super::algebra::{mean_and_deviation, softmax, weighted_sum};
use super::basis::Basis;
use super::inference::{Fit, Problem, State};
use super::layout::{ItemAnswers, Layout};
use super::mixture::Mixture;
use super::outcome::Opinion;
use super::sources::Transfer;
use crate::settings::PlusSettings;

/// The most iterations that take in the answers.
const STEPS: usize = 10;
/// Skew adds no more than this to a log weight, as artefacts have it too. Answers can overrule that.
const SKEW_EVIDENCE: f64 = 2.0;
/// Among the searched responses, less skew costs up to this much.
const SKEW_RIVALRY: f64 = 3.0;
/// What the log probability of the answers counts for. Each is predicted from all the others, so
/// their sum overstates the evidence.
const ANSWER_WEIGHT: f64 = 0.7;

pub(super) struct Hypothesis<'a> {
    pub weight: f64,
    pub basis: &'a Basis,
    pub fit: Fit,
}

/// The weights sum to 1.
pub(super) struct Average<'a>(Vec<Hypothesis<'a>>);

impl<'a> Average<'a> {
    pub fn new(
        general: &'a Basis,
        searched: &[Fit],
        transfer: Option<&'a Transfer>,
        layout: &Layout,
        answers: &ItemAnswers,
        settings: &PlusSettings,
    ) -> Self {
        let solve =
            |basis, state| Problem::new(basis, layout, answers, settings).solve(state, STEPS);
        let is_answered = answers.iter().any(Option::is_some);
        let refit = |basis, first: &Fit| {
            if is_answered {
                solve(basis, first.state.clone())
            } else {
                first.clone()
            }
        };
        let own = (1.0 - transfer.map_or(0.0, Transfer::probability)) / (searched.len() + 1) as f64;
        let bounded = |value: f64, bound: f64| bound * (value / bound).tanh();
        let (mut all, mut weights) = (Vec::new(), Vec::new());
        // `best` is the largest skew evidence among the fit and its rivals.
        let mut add = |basis, prior: f64, best: f64, fit: Fit| {
            let (skew, best) = (fit.evidence.skew, best.max(0.0));
            let skew = skew.min(0.0) + bounded(best, SKEW_EVIDENCE)
                - bounded(best - skew.max(0.0), SKEW_RIVALRY);
            weights.push(
                prior.ln() + ANSWER_WEIGHT * fit.evidence.answers + fit.evidence.structure + skew,
            );
            all.push(Hypothesis {
                weight: 0.0,
                basis,
                fit,
            });
        };
        let blank = solve(general, State::prior(general));
        add(general, own, blank.evidence.skew, blank);
        let fits: Vec<Fit> = searched.iter().map(|first| refit(general, first)).collect();
        let best = fits.iter().map(|fit| fit.evidence.skew).fold(0.0, f64::max);
        for fit in fits {
            add(general, own, best, fit);
        }
        if let Some(transfer) = transfer {
            let fit = refit(&transfer.basis, &transfer.first);
            add(
                &transfer.basis,
                transfer.probability(),
                fit.evidence.skew,
                fit,
            );
        }
        softmax(&mut weights);
        all.iter_mut()
            .zip(weights)
            .for_each(|(h, weight)| h.weight = weight);
        Self(all)
    }

    pub fn mean(&self, value: impl Fn(&Hypothesis) -> f64) -> f64 {
        self.0.iter().map(|h| h.weight * value(h)).sum()
    }

    pub fn cavity(&self) -> Vec<f64> {
        weighted_sum(self.0.iter().map(|h| (h.weight, &*h.fit.state.cavity)))
    }

    pub fn scores(&self) -> Vec<f64> {
        weighted_sum(self.0.iter().map(|h| (h.weight, &*h.fit.state.scores)))
    }

    /// Each hypothesis's weight and posterior mean. That of the sources comes last.
    pub fn into_thetas(self) -> Vec<(f64, Vec<f64>)> {
        self.0
            .into_iter()
            .map(|h| (h.weight, h.fit.theta))
            .collect()
    }

    /// The classes along the average cavity score, which has this standard deviation. Where the
    /// hypotheses disagree it is small, and so is the correlation.
    pub fn mixture(&self, deviation: f64) -> Mixture {
        let agreement = deviation / self.mean(|h| mean_and_deviation(&h.fit.state.cavity).1);
        Mixture {
            correlation: self.mean(|h| h.fit.mixture.correlation) * agreement.min(1.0),
            log_odds: self.mean(|h| h.fit.state.log_odds),
        }
    }

    pub fn opinions(&self) -> Vec<Opinion<'_>> {
        let opinions = self.0.iter().map(|Hypothesis { weight, fit, .. }| Opinion {
            weight: *weight,
            ratios: &fit.ratios,
            log_odds: fit.mixture.log_odds,
        });
        opinions.collect()
    }
}
