//! Equations 20 and 21: how good the predictions are, judged by the answers.
//!
//! Each answer is compared with the score that its item had without it. A logistic curve through
//! them (Platt, 1999) gives the chance of a target at each score, which stays true however the
//! items were chosen. Its slope and intercept get a posterior on a grid, and each point of the grid
//! implies an accuracy over the whole pool.

use std::f64::consts::PI;
use std::sync::LazyLock;

use oddball_pool::Label;
use serde::{Deserialize, Serialize};

use super::algebra::{Matrix, gaussian, logistic, logit, mean_and_deviation, softplus};
use super::columns::{Column, each, total};
use super::layout::ItemAnswers;
use super::rows::Rows;
use crate::vector::{add_scaled, dot, exp_of_negative};

/// Standardised scores are counted at steps of a quarter, from -4 to 7.
const BINS: usize = 45;
const SLOPES: usize = 37;
const INTERCEPTS: usize = 33;
/// Log likelihood ratios, and their standard deviation, count up to these sizes.
const LARGEST_RATIO: f64 = 10.0;
const LARGEST_CLAIM: f64 = 8.0;
/// A slope under this gives less than 55%.
const USELESS_SLOPE: f64 = 0.25;
/// The part of the items whose score says nothing of their class, as when attention lapses. Answers
/// near the threshold cannot show it, so it is less certain than it is large.
const LAPSES: f64 = 0.02;
const LAPSES_SPREAD: f64 = 0.04;
/// The interval is for the accuracy on this part of the pool, so that it holds for a shorter test too.
const TESTED_PART: f64 = 0.4;
/// The share's prior is Student's t, at this part of the spread that the inference allows it.
const SHARE_FREEDOM: i32 = 10;
const SHARE_NARROWING: f64 = 0.7;
/// The slope of a model that fails is around zero, with at least this spread.
const FAILED_SPREAD: f64 = 0.3;
/// Points of the grid with less mass cannot move a quantile.
const NEGLIGIBLE: f64 = 1e-10;

/// How far a model is believed before the answers. Spreads are those of the slope's inverse
/// hyperbolic sine, which is a difference for small slopes and a ratio for large ones.
#[derive(Clone, Copy)]
pub(super) struct Trust {
    /// The chance that it works, and the spread of the slope around its claim if it does.
    pub works: f64,
    pub spread: f64,
    /// If it fails, this part of its claim widens the spread, as it may be wrong with confidence.
    pub misleads: f64,
    /// The error of the accuracy that comes from the queries' following the earlier answers, which
    /// leaving one out does not undo. It vanishes as all items are answered.
    pub query_error: f64,
}

/// What is believed before the answers.
#[derive(Clone, Copy)]
pub(super) struct Expectation {
    pub trust: Trust,
    /// The slope that the model claims, which is the standard deviation of its log likelihood ratios.
    pub claim: f64,
    /// The log odds of a target, and their standard deviation.
    pub log_odds: f64,
    pub share_spread: f64,
}

/// From a log likelihood ratio to the probability that users get.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Platt {
    pub slope: f64,
    pub intercept: f64,
    pub share: f64,
}

impl Platt {
    pub fn probability(self, ratio: f64) -> f64 {
        (1.0 - LAPSES) * logistic(self.slope * ratio + self.intercept) + LAPSES * self.share
    }
}

fn bin_score(bin: usize) -> f64 {
    bin as f64 / 4.0 - 4.0
}

/// The inverse hyperbolic sine of a slope of the grid.
fn asinh_slope(step: usize) -> f64 {
    (step as f64 - 12.0) / 8.0
}

/// Tables shaped `[bins, slopes x intercepts]`.
struct Grid {
    probabilities: Rows,
    /// The log probability of a non-target, and of a target.
    logarithms: [Rows; 2],
}

static GRID: LazyLock<Grid> = LazyLock::new(|| {
    let log_odds = Matrix::from_fn(BINS, SLOPES * INTERCEPTS, |bin, point| {
        let slope = asinh_slope(point / INTERCEPTS).sinh();
        // Scaled so that the steps are about even in the log odds of the share, at every slope.
        let intercept =
            ((point % INTERCEPTS) as f64 / 5.0 - 4.6) * (1.0 + PI / 8.0 * slope * slope).sqrt();
        slope * bin_score(bin) + intercept
    });
    Grid {
        probabilities: Rows::of(&log_odds.map(|x| logistic(x).clamp(1e-9, 1.0 - 1e-6))),
        logarithms: [1.0, -1.0].map(|sign| Rows::of(&log_odds.map(|x| -softplus(sign * x)))),
    }
});

/// Shares a weight between the two points of an even grid that are nearest to `place`.
fn count(histogram: &mut [f64], place: f64, weight: f64) {
    let place = place.clamp(0.0, (histogram.len() - 1) as f64);
    let below = (place as usize).min(histogram.len() - 2);
    histogram[below] += weight * (1.0 - (place - below as f64));
    histogram[below + 1] += weight * (place - below as f64);
}

/// The posterior over the grid.
pub(super) struct Estimate {
    mass: Column,
    /// The posterior chance that the model works.
    pub works: f64,
    /// The mean and the standard deviation of the ratios.
    scale: (f64, f64),
    /// All items by bin, and the number of targets among them at each point of the grid.
    all: [f64; BINS],
    targets: Vec<f64>,
    /// Each item's place among the bins.
    places: Vec<f64>,
    query_error: f64,
}

impl Estimate {
    /// Equation 20. `ratios` are the items' log likelihood ratios, each without its own answer.
    pub fn new(ratios: &[f64], answers: &ItemAnswers, expected: Expectation) -> Self {
        let ratios: Vec<f64> = ratios
            .iter()
            .map(|r| r.clamp(-LARGEST_RATIO, LARGEST_RATIO))
            .collect();
        let (mean, deviation) = mean_and_deviation(&ratios);
        let places: Vec<f64> = ratios
            .iter()
            .map(|r| ((r - mean) / deviation + 4.0) * 4.0)
            .collect();
        let (mut all, mut answered) = ([0.0; BINS], [[0.0; BINS]; 2]);
        for (&place, answer) in places.iter().zip(answers) {
            count(&mut all, place, 1.0);
            if let Some(label) = answer {
                count(
                    &mut answered[usize::from(*label == Label::Target)],
                    place,
                    1.0,
                );
            }
        }
        let targets = GRID.probabilities.weighted_sum(&all);
        let [others, hits] =
            [0, 1].map(|class| GRID.logarithms[class].weighted_sum(&answered[class]));
        let fits = each([&others, &hits], move |[others, hits]| others + hits);
        let best = fits.iter().copied().fold(f64::NEG_INFINITY, f64::max);

        let normal = |mean: f64, spread: f64| {
            let densities = (0..SLOPES).map(|step| gaussian((asinh_slope(step) - mean) / spread));
            let total: f64 = densities.clone().sum();
            densities
                .map(|density| density / total)
                .collect::<Vec<f64>>()
        };
        let (trust, claim) = (expected.trust, expected.claim.min(LARGEST_CLAIM).asinh());
        let working = normal(claim, trust.spread);
        let failing = normal(0.0, FAILED_SPREAD + trust.misleads * claim);
        let (per_item, per_spread) = (
            1.0 / ratios.len() as f64,
            1.0 / (SHARE_NARROWING * expected.share_spread),
        );
        let shares = each([&targets], move |[targets]| {
            let t = (logit(targets * per_item) - expected.log_odds) * per_spread;
            (1.0 + t * t / f64::from(SHARE_FREEDOM))
                .sqrt()
                .powi(-SHARE_FREEDOM - 1)
        });
        let mut mass = each([&shares, &fits], move |[share, fit]| {
            share * exp_of_negative(fit - best)
        });
        let mut works = 0.0;
        let by_slope = mass
            .chunks_exact_mut(INTERCEPTS)
            .zip(shares.chunks_exact(INTERCEPTS));
        for (step, (mass, shares)) in by_slope.enumerate() {
            let per_share = shares.iter().sum::<f64>().recip();
            let if_working = trust.works * working[step];
            let slope = if_working + (1.0 - trust.works) * failing[step];
            works += if_working * per_share * mass.iter().sum::<f64>();
            mass.iter_mut().for_each(|mass| *mass *= slope * per_share);
        }
        let sum = total([&mass], move |[mass]| mass);
        mass.iter_mut().for_each(|mass| *mass *= sum.recip());
        Self {
            mass,
            works: works / sum,
            scale: (mean, deviation),
            all,
            targets,
            places,
            query_error: trust.query_error
                * (1.0 - answered.as_flattened().iter().sum::<f64>() / ratios.len() as f64),
        }
    }

    /// The posterior mean of a function of the slope.
    fn by_slope(&self, value: impl Fn(f64) -> f64) -> f64 {
        let slopes = self.mass.chunks_exact(INTERCEPTS).enumerate();
        slopes
            .map(|(step, mass)| value(asinh_slope(step).sinh()) * mass.iter().sum::<f64>())
            .sum()
    }

    /// The chance that the scores are no better than guessing, or hardly.
    pub fn useless(&self) -> f64 {
        self.by_slope(|slope| f64::from(slope < USELESS_SLOPE))
    }

    /// The curve with the posterior's mean slope and mean share.
    pub fn platt(&self) -> Platt {
        let (slope, targets) = (
            self.by_slope(|slope| slope).max(0.01),
            dot(&self.mass, &self.targets),
        );
        let scores: [f64; BINS] = std::array::from_fn(bin_score);
        let (mut low, mut high) = (-60.0, 60.0);
        for _ in 0..20 {
            let middle = (low + high) / 2.0;
            let expected = move |[items, score]: [f64; 2]| items * logistic(slope * score + middle);
            let is_low = total([&self.all, &scores], expected) < targets;
            *(if is_low { &mut low } else { &mut high }) = middle;
        }
        let (mean, deviation) = (self.scale.0, self.scale.1.max(1e-3));
        Platt {
            slope: slope / deviation,
            intercept: (low + high) / 2.0 - slope * mean / deviation,
            share: targets / self.places.len() as f64,
        }
    }

    /// Equation 21: the 5%, 50% and 95% points of the balanced accuracy, if the items with a
    /// positive decision are called targets.
    pub fn accuracy(&self, decisions: &[f64]) -> [f64; 3] {
        let mut called = [0.0; BINS];
        for (&place, _) in self.places.iter().zip(decisions).filter(|(_, d)| **d > 0.0) {
            count(&mut called, place, 1.0);
        }
        let (items, calls) = (self.places.len() as f64, called.iter().sum::<f64>());
        let hits = GRID.probabilities.weighted_sum(&called);
        let of_targets = each([&hits, &self.targets], move |[hits, targets]| {
            (hits / targets).clamp(0.0, 1.0)
        });
        let of_others = each([&hits, &self.targets], move |[hits, targets]| {
            (1.0 - (calls - hits) / (items - targets)).clamp(0.0, 1.0)
        });
        let gains = each([&of_targets, &of_others], move |[a, b]| (a + b - 1.0) / 2.0);
        let columns = [&*self.mass, &self.targets, &of_targets, &of_others, &gains];
        let variance = total(
            columns,
            move |[mass, targets, of_targets, of_others, gain]| {
                let sampling =
                    |recall: f64, count: f64| recall * (1.0 - recall) / count.max(1.0) / 4.0;
                let sampling = sampling(of_targets, targets) + sampling(of_others, items - targets);
                mass * (sampling / TESTED_PART + (LAPSES_SPREAD * gain).powi(2))
            },
        );
        let deviation = (variance + 1e-4 + self.query_error.powi(2)).sqrt();
        let mut percents = [0.0; 101];
        for (&mass, gain) in self
            .mass
            .iter()
            .zip(&*gains)
            .filter(|(mass, _)| **mass > NEGLIGIBLE)
        {
            count(&mut percents, 100.0 * (0.5 + (1.0 - LAPSES) * gain), mass);
        }
        // The blur reaches past 100%, and what lies there counts as 100%.
        let lags: Vec<f64> = (-100..=150).map(|lag| f64::from(lag) / 100.0).collect();
        let kernel = each([&lags], move |[lag]| gaussian(lag / deviation));
        let mut density = [0.0; 151];
        for (from, &mass) in percents.iter().enumerate().filter(|(_, mass)| **mass > 0.0) {
            add_scaled(&mut density, mass, &kernel[100 - from..]);
        }
        [0.05, 0.5, 0.95].map(|part| quantile(&density, part))
    }
}

/// `density` has one value for each whole percent, which stands for half a percent on either side.
fn quantile(density: &[f64], part: f64) -> f64 {
    let mut left = part * density.iter().sum::<f64>();
    for (percent, &value) in density.iter().enumerate() {
        if left < value {
            return ((percent as f64 - 0.5 + left / value) / 100.0).clamp(0.0, 1.0);
        }
        left -= value;
    }
    1.0
}
