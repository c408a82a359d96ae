//! Equations 8 and 9: the prior that the sources give, by empirical Bayes.

use super::{Axes, Prior, TimeGrid};
use crate::plus::algebra::{Matrix, clip_to_positive_semidefinite, unit_trace};
use crate::plus::align::Aligned;
use crate::settings::PlusSettings;

/// A source measured as well as by so many labels has half the say of one that is known exactly.
const HALF_WEIGHT_LABELS: f64 = 100.0;
/// Latencies differ between people by about this much.
const ENVELOPE_BLUR_S: f64 = 0.05;
const LATENCY_SHIFT_S: f64 = 0.02;
/// The part of the spatial factor that stays general, to leave room for what no source had.
const GENERAL_PART: f64 = 0.4;
/// The part of a response's energy that all people share, where the sources agree and where not.
const COMMON_PART: f64 = 0.5;
const LEAST_COMMON_PART: f64 = 0.05;
/// They agree if this common part fits them about as well as none, or better.
const AGREEMENT: f64 = 0.2;
/// The variance along the mean response and along each source's departure from it, as a part of theirs.
const VARIATION: f64 = 0.3;
/// The standard deviation of the log odds of a target, around the sources'.
const SHARE_SPREAD: f64 = 0.3;

/// Equation 7: a noisy measurement of one source's response.
#[derive(Clone)]
pub(in crate::plus) struct Response {
    pub values: Matrix,
    /// The inverse variance of each value's noise. As many labels would tell as much.
    pub precision: f64,
    /// How many directions over the channels were measured.
    pub rank: f64,
    /// The source's share of targets.
    pub share: f64,
}

struct Population<'a> {
    sources: &'a [Response],
    /// They sum to 1.
    weights: Vec<f64>,
    /// The mean variance of a value's noise.
    noise: f64,
}

impl Population<'_> {
    fn mean_of(&self, term: impl Fn(&Matrix) -> Matrix) -> Matrix {
        let terms = self.sources.iter().zip(&self.weights);
        terms
            .map(|(source, &weight)| term(&source.values) * weight)
            .sum()
    }

    /// The mean of `term`, a square matrix, less what the noise adds to it.
    fn scatter(&self, term: impl Fn(&Matrix) -> Matrix) -> Matrix {
        let mut scatter = self.mean_of(term);
        (0..scatter.nrows()).for_each(|i| scatter[(i, i)] -= self.noise);
        scatter
    }

    /// Equation 8: when and where the sources respond.
    fn axes(&self, general: &Axes, grid: &TimeGrid) -> Axes {
        let general = general.over_channels();
        let over_bands = self.scatter(|r| r.transpose() * &general * r);
        let power = (&grid.cosines * over_bands)
            .component_mul(&grid.cosines)
            .column_sum();
        let blur = grid.kernel(ENVELOPE_BLUR_S);
        let power = (&blur * power)
            .component_div(&blur.column_sum())
            .map(|p| p.max(0.0));
        let envelope = (&power / power.mean().max(1e-12)).add_scalar(0.1);
        let temporal = grid.smooth_wave(envelope.as_slice());
        let over_channels = self.scatter(|r| r * &temporal * r.transpose());
        let seen = unit_trace(clip_to_positive_semidefinite(over_channels));
        Axes::of(
            unit_trace(seen * (1.0 - GENERAL_PART) + general * GENERAL_PART),
            temporal,
        )
    }

    /// The energy of greatest likelihood, and whether the sources agree. Both are judged on the general
    /// axes, which were not fitted to the sources' noise.
    fn variance_components(&self, general: &Axes) -> (f64, bool) {
        let squares = self.mean_of(|r| general.coordinates(r).map(|value| value * value));
        let means = general.coordinates(&self.mean_of(Matrix::clone));
        let values = || general.variances.iter().zip(squares.iter().zip(&means));
        let energies = (0..16).map(|step| 0.02 * 45_f64.powf(f64::from(step) / 15.0));
        let deviance = |energy: f64| {
            let term = |total: f64, square: f64| square / total + total.ln();
            values()
                .map(|(v, (&square, _))| term(energy * v + self.noise, square))
                .sum::<f64>()
        };
        let best = energies
            .map(|energy| (deviance(energy), energy))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        let energy = best.expect("there are candidates").1;

        // A random-effects model, with the sources' effective number.
        let count = 1.0 / self.weights.iter().map(|w| w * w).sum::<f64>();
        let deviance = |common: f64| {
            let term = |(v, (square, mean)): (&f64, (&f64, &f64))| {
                let within = (1.0 - common) * energy * v + self.noise;
                let between = within + count * common * energy * v;
                count * ((square - mean * mean) / within + mean * mean / between)
                    + (count - 1.0) * within.ln()
                    + between.ln()
            };
            values().map(term).sum::<f64>()
        };
        (energy, deviance(AGREEMENT) < deviance(0.0) + 1.0)
    }
}

impl Prior {
    /// There must be a source. Also says whether the sources agree with each other.
    pub fn of_sources(
        subject: &Aligned,
        general: &Self,
        sources: &[Response],
        settings: &PlusSettings,
    ) -> (Self, bool) {
        let weight = |source: &Response| 1.0 / (1.0 + HALF_WEIGHT_LABELS / source.precision);
        let total: f64 = sources.iter().map(weight).sum();
        let mean_of = |value: &dyn Fn(&Response) -> f64| {
            sources
                .iter()
                .map(|s| weight(s) / total * value(s))
                .sum::<f64>()
        };
        let population = Population {
            sources,
            weights: sources
                .iter()
                .map(|source| weight(source) / total)
                .collect(),
            noise: mean_of(&|source| source.rank / subject.rank / source.precision),
        };
        let (grid, count) = (TimeGrid::of(subject), sources.len() as f64);
        let axes = population.axes(&general.axes, &grid);
        let (energy, agree) = population.variance_components(&general.axes);
        let common_part = if agree {
            COMMON_PART
        } else {
            LEAST_COMMON_PART
        };

        // Equation 9. Each source is the common response, plus a personal one, plus noise.
        let personal = &axes.variances * ((1.0 - common_part) * energy);
        let measure = |source: &Response| {
            let precisions = personal.map(|v| 1.0 / (v + 1.0 / source.precision));
            (axes.coordinates(&source.values), precisions)
        };
        let measured: Vec<(Matrix, Matrix)> = sources.iter().map(measure).collect();
        let precision = axes.variances.map(|v| 1.0 / (common_part * energy * v))
            + measured
                .iter()
                .map(|(_, precisions)| precisions)
                .sum::<Matrix>();
        let common = (measured
            .iter()
            .map(|(values, precisions)| values.component_mul(precisions)))
        .sum::<Matrix>()
        .component_div(&precision);
        let mean = axes.response(&common);
        let mut directions = Vec::new();
        if settings.source_variation {
            for (values, precisions) in &measured {
                let departure = (values - &common)
                    .component_mul(precisions)
                    .component_mul(&personal);
                directions.push(axes.response(&departure) * (VARIATION / count).sqrt());
            }
            directions.push(&mean * VARIATION.sqrt());
            directions
                .push(&mean * (grid.delay(LATENCY_SHIFT_S) - grid.delay(-LATENCY_SHIFT_S)) / 2.0);
        }
        let prior = Self {
            mean,
            energy: energy * (1.0 - common_part + common_part / (1.0 + count)),
            axes,
            directions,
            share: mean_of(&|source| source.share),
            share_spread: SHARE_SPREAD,
        };
        (prior, agree)
    }
}
