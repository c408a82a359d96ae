//! Wilcoxon's signed-rank test, exact for any number of subjects and with ties.

use super::ranks::signed_ranks;

/// The two-sided p-value: the share of all ways to sign the ranks that give a sum as extreme as the
/// one found. Zero differences are left out, and equal sizes share their mean rank.
pub(crate) fn signed_rank_p(differences: &[f64]) -> f64 {
    let ranks = signed_ranks(differences);
    // A mean rank ends in a half at most, so twice a rank is a whole number.
    let doubled = |rank: &f64| (2.0 * rank.abs()) as usize;
    let total: usize = ranks.iter().map(doubled).sum();
    let positive: usize = ranks.iter().filter(|&&rank| rank > 0.0).map(doubled).sum();
    // The probability of each sum of positive ranks in the lower tail, adding one rank at a time.
    let mut tail = vec![0.0; positive.min(total - positive) + 1];
    tail[0] = 1.0;
    for rank in ranks.iter().map(doubled) {
        for sum in (0..tail.len()).rev() {
            let with_rank = sum.checked_sub(rank).map_or(0.0, |rest| tail[rest]);
            tail[sum] = (tail[sum] + with_rank) / 2.0;
        }
    }
    (2.0 * tail.iter().sum::<f64>()).min(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_counts_the_signs_that_are_as_extreme() {
        let differences = [3.0, -1.0, 0.0, 2.0, 2.0, -2.0, 5.0, 7.0, 1.0, 4.0];
        let ranks = signed_ranks(&differences);
        let sum = |signs: u32| -> f64 {
            let sign = |at: usize| if signs >> at & 1 == 1 { -1.0 } else { 1.0 };
            (0..ranks.len()).map(|at| sign(at) * ranks[at]).sum()
        };
        let extreme = (0..1 << 9).filter(|&signs| sum(signs).abs() >= sum(0).abs());
        assert_eq!(signed_rank_p(&differences), extreme.count() as f64 / 512.0);
    }

    #[test]
    fn a_win_on_every_subject_gives_the_least_p_and_all_ties_give_one() {
        let wins = Vec::from_iter((1..=140).map(f64::from));
        assert_eq!(signed_rank_p(&wins[..8]), 2.0 / 256.0);
        assert_eq!(signed_rank_p(&wins), 0.5_f64.powi(139));
        assert_eq!(signed_rank_p(&[0.0; 8]), 1.0);
    }
}
