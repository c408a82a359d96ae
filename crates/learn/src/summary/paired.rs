//! The headline test: every two algorithms, compared subject by subject.

use std::collections::BTreeMap;

use serde::Serialize;

use super::aupc::Aupc;
use crate::algorithm::Algorithm;
use crate::statistics::{
    Estimate, Estimator, benjamini_hochberg, pairs, rank_biserial, signed_rank_p,
};

/// Wilcoxon's exact signed-rank test on two algorithms' mean AUPC, paired by subject.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PairedTest {
    /// The one with the higher mean AUPC.
    pub first: Algorithm,
    /// The one that it is measured against.
    pub second: Algorithm,
    /// The first's AUPC less the second's.
    pub difference: Estimate,
    /// The subjects on whom the first did better.
    pub wins: usize,
    /// The matched-pairs rank-biserial correlation, unless every subject ties. It is positive where
    /// the test favours the first.
    pub rank_biserial: Option<f64>,
    /// The exact two-sided p-value, given two or more subjects.
    pub p: Option<f64>,
    /// The same after Benjamini and Hochberg's correction over all pairs.
    pub p_adjusted: Option<f64>,
}

/// Tests every pair, since which two lead is known only from the data. The best two come first.
pub(super) fn tests(
    areas: &BTreeMap<Algorithm, Aupc>,
    ranking: &[Algorithm],
    estimator: &mut Estimator,
) -> Vec<PairedTest> {
    let test = |(first, second): (usize, usize)| {
        let (first, second) = (ranking[first], ranking[second]);
        let subjects = std::iter::zip(&areas[&first].by_subject, &areas[&second].by_subject);
        let differences: Vec<f64> = subjects.map(|(first, second)| first - second).collect();
        PairedTest {
            first,
            second,
            difference: estimator.of(&differences),
            wins: differences.iter().filter(|&&gain| gain > 0.0).count(),
            rank_biserial: rank_biserial(&differences),
            p: (differences.len() >= 2).then(|| signed_rank_p(&differences)),
            p_adjusted: None,
        }
    };
    let mut tests: Vec<PairedTest> = pairs(ranking.len()).map(test).collect();
    let p: Vec<f64> = tests.iter().filter_map(|test| test.p).collect();
    for (test, adjusted) in tests.iter_mut().zip(benjamini_hochberg(&p)) {
        test.p_adjusted = Some(adjusted);
    }
    tests
}
