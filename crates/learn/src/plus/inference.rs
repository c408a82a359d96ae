//! Equations 13 to 17: the posterior of the response, by expectation propagation.
//!
//! The posterior is a Gaussian with independent coordinates in the [`Basis`]. Each item is judged by
//! its *cavity* score, from which its own influence has been taken (Opper and Winther, 2000). So the
//! model cannot confirm its own guesses, and each answer is a test of a prediction made without it.

use serde::{Deserialize, Serialize};

use super::algebra::{mean_and_deviation, softplus, standardised};
use super::basis::Basis;
use super::layout::{ItemAnswers, Layout, Posterior};
use super::mixture::Mixture;
use crate::settings::PlusSettings;
use crate::vector::dot;

/// What an unanswered epoch counts for. Epochs overlap, and their noise is not quite Gaussian.
const UNANSWERED_WEIGHT: f64 = 0.5;
/// Each iteration goes this part of the way, and the last changes the scores by less than the tolerance.
const STEP: f64 = 0.7;
const TOLERANCE: f64 = 0.01;
/// The standard deviation of the logarithm of the gain.
const GAIN_SPREAD: f64 = 0.3;
/// The share's prior is Student's t with so many degrees of freedom, so that answers can move it far.
const SHARE_FREEDOM: f64 = 8.0;
/// So many answers halve the least correlation that a searched response is credited with.
const FADING_ANSWERS: f64 = 15.0;

/// Where an iteration stands.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct State {
    /// Each epoch's score under the posterior mean.
    pub scores: Vec<f64>,
    /// The same without the epoch's own influence.
    pub cavity: Vec<f64>,
    pub log_odds: f64,
    /// If the model is right, the cavity scores' standard deviation is their correlation with the
    /// label. The gain, on Fisher's z of that correlation, allows for its being wrong.
    pub log_gain: f64,
    /// The correlation is taken to be at least this while there are no answers.
    pub least_correlation: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Fit {
    pub state: State,
    /// The posterior mean's coordinates.
    pub theta: Vec<f64>,
    pub mixture: Mixture,
    /// Each item's log likelihood ratio, from its cavity scores.
    pub ratios: Vec<f64>,
    /// The gradient of the log likelihood by each epoch's score.
    pub gradient: Vec<f64>,
    /// The Fisher information about the response, in labels.
    pub information: f64,
    pub evidence: Evidence,
}

/// Equation 17: log likelihood ratios for a fit.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Evidence {
    /// From the cavity scores' prediction of the answers.
    pub answers: f64,
    /// From the agreement between showings of an item, and from one winner in each choice.
    pub structure: f64,
    /// From the skew of the scores, less the cost of the fit. Artefacts can give this too.
    pub skew: f64,
}

impl Evidence {
    /// That there is a response, from the epochs alone.
    pub fn of_response(self) -> f64 {
        self.structure + self.skew
    }
}

impl State {
    /// The prior's mean.
    pub fn prior(basis: &Basis) -> Self {
        Self {
            scores: basis.offset.clone(),
            cavity: basis.offset.clone(),
            log_odds: basis.log_odds,
            log_gain: 0.0,
            least_correlation: 0.0,
        }
    }
}

pub(super) struct Problem<'a> {
    basis: &'a Basis,
    layout: &'a Layout,
    answers: &'a ItemAnswers,
    answered: f64,
    /// The weight of what the scores say without the answers.
    weight: f64,
    leave_one_out: bool,
    pub fit_mixture: bool,
}

/// The items as the cavity scores show them.
struct Reading {
    mixture: Mixture,
    fisher_z: f64,
    /// The standard deviation of the cavity scores, and those scores standardised.
    deviation: f64,
    s: Vec<f64>,
    sums: Vec<f64>,
    ratios: Vec<f64>,
    posterior: Posterior,
}

impl<'a> Problem<'a> {
    pub fn new(
        basis: &'a Basis,
        layout: &'a Layout,
        answers: &'a ItemAnswers,
        settings: &PlusSettings,
    ) -> Self {
        let (items, answered) = (layout.len() as f64, answers.iter().flatten().count() as f64);
        // Answers and repeats both leave less to the shape of the noise.
        let doubt = (1.0 - answered / items) * (items / layout.epochs() as f64).sqrt();
        let weight = 1.0 - doubt * (1.0 - UNANSWERED_WEIGHT);
        Self {
            basis,
            layout,
            answers,
            answered,
            weight: if settings.unlabelled_epochs {
                weight
            } else {
                answered / items
            },
            leave_one_out: settings.leave_one_out,
            fit_mixture: settings.fit_mixture,
        }
    }

    /// Iterates from `state`, at most `steps` times and at least once.
    pub fn solve(&self, mut state: State, steps: usize) -> Fit {
        let Basis {
            u,
            variances,
            offset,
            ..
        } = self.basis;
        for step in 1.. {
            let reading = self.read(&state);
            let (gradient, information) = self.gradient(&reading);

            // Equation 14: a step of Fisher scoring, under the standard normal prior.
            let spread: Vec<f64> = variances
                .iter()
                .map(|v| 1.0 / (1.0 + information * v))
                .collect();
            let tau = information / offset.len() as f64;
            let rescaled = reading.mixture.correlation / reading.deviation;
            let working: Vec<f64> = (gradient.iter().zip(&state.scores).zip(offset))
                .map(|((g, score), offset)| g + tau * (rescaled * score - offset))
                .collect();
            let mut theta = self.basis.by_epoch.weighted_sum(&working);
            theta
                .iter_mut()
                .zip(&spread)
                .for_each(|(theta, v)| *theta *= v);
            let mut scores = u.weighted_sum(&theta);
            scores
                .iter_mut()
                .zip(offset)
                .for_each(|(score, offset)| *score += offset);

            // Equation 15: that step is a ridge regression, so its leave-one-out scores are exact.
            let mut cavity = scores.clone();
            if self.leave_one_out {
                for (i, q) in u.weighted_sum_of_squares(&spread).into_iter().enumerate() {
                    let residual = working[i] - tau * (scores[i] - offset[i]);
                    cavity[i] -= q / (1.0 - tau * q).max(1e-3) * residual;
                }
            }
            if self.fit_mixture {
                self.refit_mixture(&reading, &mut state);
            }

            let change: Vec<f64> = scores
                .iter()
                .zip(&state.scores)
                .map(|(a, b)| a - b)
                .collect();
            let moved = mean_and_deviation(&change).1 / mean_and_deviation(&scores).1;
            if step >= steps || (step > 1 && moved < TOLERANCE) {
                let state = State {
                    scores,
                    cavity,
                    ..state
                };
                return Fit {
                    evidence: self.evidence(&reading, &state, &theta, &spread),
                    state,
                    theta,
                    mixture: reading.mixture,
                    ratios: reading.ratios,
                    gradient,
                    information,
                };
            }
            for (old, new) in [(&mut state.scores, scores), (&mut state.cavity, cavity)] {
                old.iter_mut()
                    .zip(new)
                    .for_each(|(old, new)| *old += STEP * (new - *old));
            }
        }
        unreachable!("the steps are counted")
    }

    fn read(&self, state: &State) -> Reading {
        let (deviation, s) = (
            mean_and_deviation(&state.cavity).1,
            standardised(&state.cavity),
        );
        let least = state.least_correlation / (1.0 + self.answered / FADING_ANSWERS);
        let fisher_z = deviation.clamp(least, 0.95).atanh() * state.log_gain.exp();
        let mixture = Mixture {
            correlation: fisher_z.tanh().min(0.98),
            log_odds: state.log_odds,
        };
        let sums = self.layout.sums(s.iter().copied());
        let ratios = self.layout.log_ratios(mixture, &sums);
        let posterior = self
            .layout
            .posterior(&ratios, mixture.log_odds, self.answers);
        Reading {
            mixture,
            fisher_z,
            deviation,
            s,
            sums,
            ratios,
            posterior,
        }
    }

    /// Equation 13: the gradient and the Fisher information.
    ///
    /// Whitening has used up the scores' mean and variance, so only the part of the expected label
    /// that is not linear in the score tells anything. An answer adds its surprise, which does not
    /// depend on how the item was chosen.
    fn gradient(&self, reading: &Reading) -> (Vec<f64>, f64) {
        let (Posterior { before, after }, s) = (&reading.posterior, &reading.s);
        let ([low, high], noise) = (reading.mixture.codes(), reading.mixture.noise());
        let (showings, n) = (&self.layout.showings, s.len() as f64);
        let (mean, slope) = (dot(before, showings) / n, dot(before, &reading.sums) / n);
        let size = (high - low) / noise;
        let (mut gradient, mut information) = (Vec::with_capacity(s.len()), 0.0);
        for (epoch, s) in s.iter().enumerate() {
            let item = self.layout.items.item_of(epoch);
            let residual = before[item] - mean - slope * s;
            gradient.push((self.weight * residual + after[item] - before[item]) * size);
            information += self.weight * residual * residual;
        }
        let resolved = (before.iter().zip(after).zip(showings))
            .map(|((p, q), m)| m * (p * (1.0 - p) - q * (1.0 - q)));
        information += resolved.sum::<f64>().max(0.0);
        (gradient, information * size * size + 1e-9)
    }

    /// Equation 16: a step of Fisher scoring on the log odds and on the gain.
    fn refit_mixture(&self, reading: &Reading, state: &mut State) {
        let (Posterior { before, after }, mixture) = (&reading.posterior, reading.mixture);
        let (rho, noise, share, codes) = (
            mixture.correlation,
            mixture.noise(),
            mixture.share(),
            mixture.codes(),
        );
        let slope = rho / noise;
        let squares = self.layout.sums(reading.s.iter().map(|s| s * s));
        let (mut odds, mut gain) = (Scoring::default(), Scoring::default());
        for (item, squares) in squares.into_iter().enumerate() {
            let (m, counted, sum) = (
                self.layout.showings[item],
                self.layout.counted[item],
                reading.sums[item],
            );
            let (p, surprise) = (before[item], after[item] - before[item]);
            // The derivatives of the item's log likelihood, as a non-target and as a target.
            let by_gain = codes.map(|t| {
                let residual = squares - 2.0 * rho * t * sum + m * (rho * t).powi(2);
                counted * reading.fisher_z * (t * sum + m * rho * (1.0 - t * t) - slope * residual)
            });
            gain.add(by_gain, p, surprise, self.weight);
            gain.information += (surprise * (by_gain[1] - by_gain[0])).powi(2);
            if self.layout.is_free(item) {
                let [low, high] =
                    codes.map(|t| counted * slope * t.abs() * (sum - m * rho * t) / 2.0);
                odds.add([-share - low, 1.0 - share - high], p, surprise, self.weight);
                odds.information += self.answers[item].map_or(0.0, |_| p * (1.0 - p));
            }
        }
        // Far from the truth, squared gradients overstate the information. Known labels would give this much.
        let most =
            self.weight * reading.s.len() as f64 * reading.fisher_z.powi(2) * (1.0 + rho * rho);
        gain.information = gain.information.min(most);
        let departure = state.log_odds - self.basis.log_odds;
        let variance = self.basis.share_spread.powi(2) + departure.powi(2) / SHARE_FREEDOM;
        state.log_odds += STEP * odds.step(departure, variance).clamp(-0.5, 0.5);
        state.log_gain += STEP
            * gain
                .step(state.log_gain, GAIN_SPREAD.powi(2))
                .clamp(-0.3, 0.3);
    }

    /// `spread` has the posterior variances of `theta`.
    fn evidence(
        &self,
        reading: &Reading,
        state: &State,
        theta: &[f64],
        spread: &[f64],
    ) -> Evidence {
        let (layout, mixture) = (self.layout, reading.mixture);
        let (log_ratio, log_non_target) = (mixture.log_ratio(), mixture.log_non_target());
        let [by_items, answers] =
            layout.log_likelihoods(&reading.ratios, mixture.log_odds, self.answers);
        let base =
            |i: usize| layout.counted[i] * log_non_target(reading.sums[i], layout.showings[i]);
        let by_items = by_items + (0..layout.len()).map(base).sum::<f64>();
        let by_epochs = if layout.has_structure() {
            let alone =
                |&s: &f64| softplus(log_ratio(s, 1.0) + mixture.log_odds) + log_non_target(s, 1.0);
            reading.s.iter().map(alone).sum::<f64>()
                - reading.s.len() as f64 * softplus(mixture.log_odds)
        } else {
            by_items
        };
        // The cavity scores have paid for the effective number of parameters already.
        let occam: f64 = spread.iter().map(|v| -v.ln() / 2.0 - (1.0 - v)).sum();
        let share = ((state.log_odds - self.basis.log_odds) / self.basis.share_spread).powi(2);
        let cost = (dot(theta, theta) + (state.log_gain / GAIN_SPREAD).powi(2)) / 2.0
            + (SHARE_FREEDOM + 1.0) / 2.0 * (share / SHARE_FREEDOM).ln_1p()
            + occam;
        Evidence {
            answers,
            structure: self.weight * (by_items - by_epochs),
            skew: self.weight * by_epochs - cost,
        }
    }
}

/// The gradient and the Fisher information of one parameter.
#[derive(Default)]
struct Scoring {
    gradient: f64,
    information: f64,
}

impl Scoring {
    /// Adds an item with these derivatives by class and the probability `p` of a target.
    fn add(&mut self, [low, high]: [f64; 2], p: f64, surprise: f64, weight: f64) {
        let expected = low + p * (high - low);
        self.gradient += weight * expected + surprise * (high - low);
        self.information += weight * expected * expected;
    }

    /// The step under a Gaussian prior, from whose mean the parameter has this `departure`.
    fn step(&self, departure: f64, variance: f64) -> f64 {
        (self.gradient - departure / variance) / (self.information + 1.0 / variance)
    }
}
