//! Equations 13 to 17: the posterior of the response, by expectation propagation.
//!
//! The posterior is a Gaussian with independent coordinates in the [`Basis`]. Each item is judged by
//! its *cavity* score, from which its own influence has been taken (Opper and Winther, 2000). So the
//! model cannot confirm its own guesses, and each answer is a test of a prediction made without it.

use serde::{Deserialize, Serialize};

use super::algebra::{mean_and_deviation, softplus};
use super::basis::Basis;
use super::columns::{Column, each, total, totals};
use super::layout::{ItemAnswers, Layout, Posterior};
use super::mixture::Mixture;
use super::ridge::Ridge;
use crate::settings::PlusSettings;
use crate::vector::{dot, ln_of_positive};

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
    pub scores: Column,
    /// The same without the epoch's own influence.
    pub cavity: Column,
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
    pub ratios: Column,
    /// The gradient of the log likelihood by each epoch's score.
    pub gradient: Column,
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
            scores: basis.offset.clone().into(),
            cavity: basis.offset.clone().into(),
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
    /// 1 for an answered item and otherwise 0, and the sum of those.
    is_answered: Vec<f64>,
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
    s: Column,
    sums: Column,
    ratios: Column,
    posterior: Posterior,
}

impl<'a> Problem<'a> {
    pub fn new(
        basis: &'a Basis,
        layout: &'a Layout,
        answers: &'a ItemAnswers,
        settings: &PlusSettings,
    ) -> Self {
        let is_answered: Vec<f64> = answers.iter().map(|a| f64::from(a.is_some())).collect();
        let (items, answered) = (layout.len() as f64, total([&is_answered], move |[is]| is));
        // Answers and repeats both leave less to the shape of the noise.
        let doubt = (1.0 - answered / items) * (items / layout.epochs() as f64).sqrt();
        let weight = 1.0 - doubt * (1.0 - UNANSWERED_WEIGHT);
        Self {
            basis,
            layout,
            answers,
            is_answered,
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
            let spread = each([variances], move |[d]| 1.0 / (1.0 + information * d));
            let tau = information / offset.len() as f64;
            let rescaled = reading.mixture.correlation / reading.deviation;
            let working = each([&gradient, &state.scores, offset], move |[g, z, o]| {
                g + tau * (rescaled * z - o)
            });
            let Ridge {
                theta,
                scores: fitted,
                leverages,
            } = u.regress(&working, &spread);
            let scores = each([&fitted, offset], move |[fitted, o]| fitted + o);

            // Equation 15: that step is a ridge regression, so its leave-one-out scores are exact.
            let cavity = if self.leave_one_out {
                each(
                    [&scores, &fitted, &working, &leverages],
                    move |[z, fitted, y, q]| z - q / (1.0 - tau * q).max(1e-3) * (y - tau * fitted),
                )
            } else {
                scores.clone()
            };
            if self.fit_mixture {
                self.refit_mixture(&reading, &mut state);
            }

            let moved = relative_change(&state.scores, &scores);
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
            let damped = move |[old, new]: [f64; 2]| old + STEP * (new - old);
            state.scores = each([&state.scores, &scores], damped);
            state.cavity = each([&state.cavity, &cavity], damped);
        }
        unreachable!("the steps are counted")
    }

    fn read(&self, state: &State) -> Reading {
        let (mean, deviation) = mean_and_deviation(&state.cavity);
        let s = each([&state.cavity], move |[z]| (z - mean) * deviation.recip());
        let least = state.least_correlation / (1.0 + self.answered / FADING_ANSWERS);
        let fisher_z = deviation.clamp(least, 0.95).atanh() * state.log_gain.exp();
        let mixture = Mixture {
            correlation: fisher_z.tanh().min(0.98),
            log_odds: state.log_odds,
        };
        let sums = each([&self.layout.sums(&s)], |[sum]| sum);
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
    fn gradient(&self, reading: &Reading) -> (Column, f64) {
        let (Posterior { before, after }, s) = (&reading.posterior, &reading.s);
        let ([low, high], noise) = (reading.mixture.codes(), reading.mixture.noise());
        let (showings, n) = (&self.layout.showings, s.len() as f64);
        let (mean, slope) = (dot(before, showings) / n, dot(before, &reading.sums) / n);
        let size = (high - low) / noise;
        let [p, answered_p] = [before, after].map(|values| self.layout.by_epoch(values));
        let (residuals, weight) = (
            each([&p, s], move |[p, s]| p - mean - slope * s),
            self.weight,
        );
        let gradient = each([&residuals, &p, &answered_p], move |[r, p, q]| {
            (weight * r + q - p) * size
        });
        let resolved = total([before, after, showings], move |[p, q, m]| {
            m * (p * (1.0 - p) - q * (1.0 - q))
        });
        let information = weight * dot(&residuals, &residuals) + resolved.max(0.0);
        (gradient, information * size * size + 1e-9)
    }

    /// Equation 16: a step of Fisher scoring on the log odds and on the gain.
    fn refit_mixture(&self, reading: &Reading, state: &mut State) {
        let (Posterior { before, after }, mixture) = (&reading.posterior, reading.mixture);
        let (rho, share, [t0, t1]) = (mixture.correlation, mixture.share(), mixture.codes());
        let (layout, weight, slope) = (self.layout, self.weight, rho / mixture.noise());
        let (sums, showings, counted) = (&reading.sums, &layout.showings, &layout.counted);
        let (squares, fisher_z) = (each([&reading.s], move |[s]| s * s), reading.fisher_z);
        let squares = layout.sums(&squares);

        // `by_gain` and `by_odds` are an item's derivatives in the class with the code `t`.
        let columns = [&**before, after, sums, showings, counted, &squares];
        let mut gain = Scoring::of(totals(columns, move |[p, q, sum, m, counted, squares]| {
            let by_gain = |t: f64| {
                let residual = squares - 2.0 * rho * t * sum + m * (rho * t).powi(2);
                counted * fisher_z * (t * sum + m * rho * (1.0 - t * t) - slope * residual)
            };
            let (low, high) = (by_gain(t0), by_gain(t1));
            let [gradient, information] = Scoring::terms([low, high], p, q - p, weight);
            [gradient, information + ((q - p) * (high - low)).powi(2)]
        }));
        let columns = [
            &**before,
            after,
            sums,
            showings,
            counted,
            &layout.free,
            &self.is_answered,
        ];
        let odds = Scoring::of(totals(
            columns,
            move |[p, q, sum, m, counted, free, answered]| {
                let by_odds = |t: f64| counted * slope * t.abs() * (sum - m * rho * t) / 2.0;
                let derivatives = [-share - by_odds(t0), 1.0 - share - by_odds(t1)];
                let [gradient, information] = Scoring::terms(derivatives, p, q - p, weight);
                [
                    free * gradient,
                    free * (information + answered * p * (1.0 - p)),
                ]
            },
        ));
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
        let columns = [&*reading.sums, &layout.showings, &layout.counted];
        let by_items = by_items
            + total(columns, move |[sum, m, counted]| {
                counted * log_non_target(sum, m)
            });
        let by_epochs = if layout.has_structure() {
            let alone = move |[s]: [f64; 1]| {
                softplus(log_ratio(s, 1.0) + mixture.log_odds) + log_non_target(s, 1.0)
            };
            total([&reading.s], alone) - reading.s.len() as f64 * softplus(mixture.log_odds)
        } else {
            by_items
        };
        // The cavity scores have paid for the effective number of parameters already.
        let occam = total([spread], move |[v]| -ln_of_positive(v) / 2.0 - (1.0 - v));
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

/// The standard deviation of the change, as a part of that of the `new` scores.
fn relative_change(old: &[f64], new: &[f64]) -> f64 {
    let moments = totals([old, new], |[old, new]| {
        [new - old, (new - old).powi(2), new, new * new]
    });
    let [change, change_squared, score, score_squared] = moments.map(|sum| sum / new.len() as f64);
    let deviation = |mean: f64, square: f64| (square - mean * mean).max(0.0).sqrt() + 1e-9;
    deviation(change, change_squared) / deviation(score, score_squared)
}

/// The gradient and the Fisher information of one parameter.
struct Scoring {
    gradient: f64,
    information: f64,
}

impl Scoring {
    fn of([gradient, information]: [f64; 2]) -> Self {
        Self {
            gradient,
            information,
        }
    }

    /// What an item adds to the two, from its derivatives by class and its probability `p` of a target.
    #[inline(always)]
    fn terms([low, high]: [f64; 2], p: f64, surprise: f64, weight: f64) -> [f64; 2] {
        let expected = low + p * (high - low);
        [
            weight * expected + surprise * (high - low),
            weight * expected * expected,
        ]
    }

    /// The step under a Gaussian prior, from whose mean the parameter has this `departure`.
    fn step(&self, departure: f64, variance: f64) -> f64 {
        (self.gradient - departure / variance) / (self.information + 1.0 / variance)
    }
}
