/// Ranks from 1 for the lowest value. Equal values share the mean of their ranks.
pub(super) fn ranks(values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let mut ranks = vec![0.0; values.len()];
    let mut below = 0;
    for tied in order.chunk_by(|&a, &b| values[a] == values[b]) {
        let rank = below as f64 + (tied.len() + 1) as f64 / 2.0;
        tied.iter().for_each(|&at| ranks[at] = rank);
        below += tied.len();
    }
    ranks
}

/// The sample variance of ranks. Taking it from the ranks themselves is the correction for ties.
pub(super) fn variance(ranks: &[f64]) -> f64 {
    let count = ranks.len() as f64;
    let centre = (count + 1.0) / 2.0;
    ranks
        .iter()
        .map(|rank| (rank - centre).powi(2))
        .sum::<f64>()
        / (count - 1.0)
}

/// The ranks of the differences' sizes, each with its difference's sign. Zeros are left out.
pub(super) fn signed_ranks(differences: &[f64]) -> Vec<f64> {
    let (sizes, signs): (Vec<f64>, Vec<f64>) = (differences.iter())
        .filter(|&&difference| difference != 0.0)
        .map(|difference| (difference.abs(), difference.signum()))
        .unzip();
    (ranks(&sizes).iter().zip(signs))
        .map(|(rank, sign)| rank * sign)
        .collect()
}

/// The matched-pairs rank-biserial correlation, from -1 to 1.
pub(crate) fn rank_biserial(differences: &[f64]) -> Option<f64> {
    let ranks = signed_ranks(differences);
    let total: f64 = ranks.iter().map(|rank| rank.abs()).sum();
    (!ranks.is_empty()).then(|| ranks.iter().sum::<f64>() / total)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ties_share_their_mean_rank() {
        assert_eq!(ranks(&[0.7, 0.5, 0.7, 0.9]), [2.5, 1.0, 2.5, 4.0]);
    }

    #[test]
    fn rank_biserial_is_the_favourable_less_the_unfavourable_share_of_the_ranks() {
        assert_eq!(
            rank_biserial(&[3.0, 0.0, -1.0, 2.0]),
            Some((5.0 - 1.0) / 6.0)
        );
        assert_eq!(rank_biserial(&[0.0]), None);
    }
}
