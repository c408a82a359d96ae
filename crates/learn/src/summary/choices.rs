//! The share of choices right, over the subjects.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Runs;
use crate::statistics::{Estimate, Estimator};

/// The choices right at one label count and one number of repeats. See [`ChoicePoint`](crate::ChoicePoint).
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MeanChoices {
    /// The label count. At 0 all choices are scored, and otherwise the held-out ones.
    pub labels: usize,
    /// The most showings of each item that the pool kept.
    pub repeats: usize,
    /// The mean over the subjects of the share of each one's scored choices that were right.
    pub right: Estimate,
}

/// By rising label count, and then by rising repeats.
pub(super) fn means(runs: &Runs, estimator: &mut Estimator) -> Vec<MeanChoices> {
    let mut shares: BTreeMap<(usize, usize), Vec<f64>> = BTreeMap::new();
    for own in runs {
        let mut totals: BTreeMap<(usize, usize), (f64, f64)> = BTreeMap::new();
        let points = own.iter().flat_map(|curve| &curve.choices);
        for point in points.filter(|point| point.choices > 0) {
            let (right, scored) = totals.entry((point.labels, point.repeats)).or_default();
            *right += point.right * point.choices as f64;
            *scored += point.choices as f64;
        }
        for (key, (right, scored)) in totals {
            shares.entry(key).or_default().push(right / scored);
        }
    }
    let mean = |((labels, repeats), shares): (_, Vec<f64>)| MeanChoices {
        labels,
        repeats,
        right: estimator.of(&shares),
    };
    shares.into_iter().map(mean).collect()
}
