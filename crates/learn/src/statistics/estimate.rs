use std::collections::BTreeMap;

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

/// A mean with its 95% confidence interval from Student's t.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean, unless there are no values.
    pub mean: Option<f64>,
    /// The interval's ends, given two or more values. They are not clipped to a score's range.
    pub ci95: Option<[f64; 2]>,
    /// The number of values.
    pub n: usize,
}

/// Remembers the quantiles of t, which cost far more than the means.
#[derive(Default)]
pub(crate) struct Estimator(BTreeMap<usize, Option<f64>>);

impl Estimator {
    pub fn of(&mut self, values: &[f64]) -> Estimate {
        let (n, mean) = (values.len(), mean(values));
        let quantile = *self.0.entry(n).or_insert_with(|| {
            let t = StudentsT::new(0.0, 1.0, n as f64 - 1.0).ok()?;
            Some(t.inverse_cdf(0.975))
        });
        let ci95 = mean.zip(quantile).map(|(mean, quantile)| {
            let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
            let half = quantile * (squares / (n * (n - 1)) as f64).sqrt();
            [mean - half, mean + half]
        });
        Estimate { mean, ci95, n }
    }
}

pub(crate) fn mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

/// The 10th and 90th percentiles, interpolated as NumPy does. Unlike a confidence interval, they do
/// not close in as the same values are repeated.
pub(crate) fn spread(mut values: Vec<f64>) -> Option<[f64; 2]> {
    let last = values.len().checked_sub(1)?;
    values.sort_by(f64::total_cmp);
    Some([0.1, 0.9].map(|share| {
        let place = share * last as f64;
        let (below, above) = (values[place as usize], values[place.ceil() as usize]);
        below + place.fract() * (above - below)
    }))
}
