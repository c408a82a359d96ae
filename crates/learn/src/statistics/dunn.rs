use serde::Serialize;

use super::correction::benjamini_hochberg;
use super::ranks::{ranks, variance};
use super::{chi_square_tail, pairs};

/// Dunn's test of one pair of algorithms.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Dunn {
    /// Positive where the first of the pair has the higher mean rank.
    pub z: f64,
    /// The two-sided p-value.
    pub p: f64,
    /// The same after Benjamini and Hochberg's correction over all pairs.
    pub p_adjusted: f64,
}

/// On ranks within each subject, as `posthoc_siegel_friedman` of scikit-posthocs: the form that
/// follows Friedman's test. Like it, this leaves the variance uncorrected for ties, which is
/// conservative. `table` is `[subjects][algorithms]`.
pub(crate) fn blocked_dunn(table: &[Vec<f64>], algorithms: usize) -> Vec<Dunn> {
    let ranks: Vec<f64> = table.iter().flat_map(|row| ranks(row)).collect();
    compare(
        &ranks,
        algorithms,
        (algorithms * (algorithms + 1)) as f64 / 12.0,
    )
}

/// On the ranks of all values together, as `posthoc_dunn`, which ignores that they are paired.
pub(crate) fn pooled_dunn(table: &[Vec<f64>], algorithms: usize) -> Vec<Dunn> {
    let ranks = ranks(&table.concat());
    compare(&ranks, algorithms, variance(&ranks))
}

fn compare(ranks: &[f64], algorithms: usize, variance: f64) -> Vec<Dunn> {
    let subjects = (ranks.len() / algorithms) as f64;
    let mean_rank = |column| ranks.iter().skip(column).step_by(algorithms).sum::<f64>() / subjects;
    let error = (2.0 * variance / subjects).sqrt();
    let z: Vec<f64> = pairs(algorithms)
        .map(|(first, second)| (mean_rank(first) - mean_rank(second)) / error)
        .collect();
    // The square of a normal variable has one degree of freedom.
    let p: Vec<f64> = z.iter().map(|z| chi_square_tail(z * z, 1)).collect();
    (z.into_iter().zip(&p).zip(benjamini_hochberg(&p)))
        .map(|((z, &p), p_adjusted)| Dunn { z, p, p_adjusted })
        .collect()
}
