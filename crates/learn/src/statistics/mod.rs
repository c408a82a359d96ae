//! Rank tests for repeated measures, and confidence intervals. Subjects are the blocks.

mod correction;
mod dunn;
mod estimate;
mod friedman;
mod ranks;
mod wilcoxon;

pub(crate) use self::correction::benjamini_hochberg;
pub use self::dunn::Dunn;
pub(crate) use self::dunn::{blocked_dunn, pooled_dunn};
pub use self::estimate::Estimate;
pub(crate) use self::estimate::{Estimator, mean, spread};
pub use self::friedman::Friedman;
pub(crate) use self::ranks::rank_biserial;
pub(crate) use self::wilcoxon::signed_rank_p;

use statrs::distribution::{ChiSquared, ContinuousCDF};

/// The upper tail of the chi-square distribution.
fn chi_square_tail(statistic: f64, df: usize) -> f64 {
    ChiSquared::new(df as f64).map_or(1.0, |distribution| distribution.sf(statistic))
}

/// Every pair of `count` columns, the earlier first.
pub(crate) fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(move |first| (first + 1..count).map(move |second| (first, second)))
}
