//! The spectral meta-learner (Parisi and others 2014; Wu 2017, Algorithm 2).
//!
//! Classifiers that err independently agree in proportion to their accuracies, so the leading
//! eigenvector of their votes' covariance ranks them without any label. The paper uses the
//! covariance as it is, diagonal included. Where targets are rare, the best classifiers' votes
//! vary least, so that underrates them: useless classifiers still come last, but the order among
//! the useful ones is lost.

use nalgebra::DMatrix;

use crate::vector::vectorised;

/// Beyond this many steps of the power method, a full decomposition is cheaper.
const MOST_POWER_STEPS: usize = 100;

/// A weight for each classifier, from their scores, shaped `[classifiers][epochs]`, on the
/// `unlabelled` epochs.
pub(crate) fn weights(scores: &[&[f64]], unlabelled: &[usize]) -> Vec<f64> {
    let covariance = vectorised(
        #[inline(always)]
        || vote_covariance(scores, unlabelled),
    );
    if covariance.trace() <= 0.0 {
        // No classifier varies, so nothing tells them apart.
        return vec![1.0; scores.len()];
    }
    let leading = dominant_eigenvector(&covariance).unwrap_or_else(|| {
        let eigen = covariance.symmetric_eigen();
        let leading = eigen.eigenvectors.column(eigen.eigenvalues.imax());
        leading.iter().copied().collect()
    });
    let sign = if leading.iter().sum::<f64>() > 0.0 {
        1.0
    } else {
        -1.0
    };
    leading.iter().map(|v| (sign * v + 1.0) / 2.0).collect()
}

/// The leading eigenvector by the power method, if its eigenvalue outweighs all others together in
/// the sum of squares. That is usual, and it proves that no larger eigenvalue was missed.
fn dominant_eigenvector(covariance: &DMatrix<f64>) -> Option<Vec<f64>> {
    let size = covariance.nrows();
    let (mut vector, mut image) = (vec![1.0; size], vec![0.0; size]);
    for _ in 0..MOST_POWER_STEPS {
        for (sum, row) in image
            .iter_mut()
            .zip(covariance.as_slice().chunks_exact(size))
        {
            *sum = row.iter().zip(&vector).map(|(a, b)| a * b).sum();
        }
        let squared: f64 = image.iter().map(|value| value * value).sum();
        let (scale, mut change) = (1.0 / squared.sqrt(), 0.0);
        for (old, new) in vector.iter_mut().zip(&image) {
            change += (new * scale - *old).abs();
            *old = new * scale;
        }
        if change < 1e-13 {
            return (squared > 0.51 * covariance.norm_squared()).then_some(vector);
        }
    }
    None
}

/// The covariance of the +1/-1 votes, up to a factor. Votes are packed as bits, and counted.
#[inline(always)]
fn vote_covariance(scores: &[&[f64]], epochs: &[usize]) -> DMatrix<f64> {
    let words = scores.first().map_or(0, |scores| scores.len()).div_ceil(64);
    let mut counted = vec![0_u64; words];
    for epoch in epochs {
        counted[epoch / 64] |= 1 << (epoch % 64);
    }
    let mut votes = Vec::with_capacity(scores.len() * words);
    for scores in scores {
        for (some, counted) in scores.chunks(64).zip(&counted) {
            let mut bits = 0;
            for (bit, &score) in some.iter().enumerate() {
                bits |= u64::from(score > 0.0) << bit;
            }
            votes.push(bits & counted);
        }
    }
    let mut both = DMatrix::zeros(scores.len(), scores.len());
    for a in 0..scores.len() {
        for b in 0..=a {
            let mut count = 0;
            for word in 0..words {
                count += (votes[a * words + word] & votes[b * words + word]).count_ones();
            }
            (both[(a, b)], both[(b, a)]) = (f64::from(count), f64::from(count));
        }
    }
    let total = epochs.len() as f64;
    DMatrix::from_fn(scores.len(), scores.len(), |a, b| {
        total * both[(a, b)] - both[(a, a)] * both[(b, b)]
    })
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    fn ranking(accuracies: &[f64], target_share: f64) -> Vec<usize> {
        let mut rng = crate::seed::generator(3);
        let truth: Vec<f64> = (0..20_000)
            .map(|_| {
                if rng.random_bool(target_share) {
                    1.0
                } else {
                    -1.0
                }
            })
            .collect();
        let votes = |&accuracy: &f64| {
            truth
                .iter()
                .map(|&y| if rng.random_bool(accuracy) { y } else { -y })
                .collect()
        };
        let scores: Vec<Vec<f64>> = accuracies.iter().map(votes).collect();
        let scores: Vec<&[f64]> = scores.iter().map(Vec::as_slice).collect();
        let weights = weights(&scores, &Vec::from_iter(0..truth.len()));
        let mut ranking = Vec::from_iter(0..accuracies.len());
        ranking.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
        ranking
    }

    #[test]
    fn it_recovers_the_ranking_of_classifiers_of_known_accuracy() {
        assert_eq!(
            ranking(&[0.7, 0.9, 0.55, 0.8, 0.62, 0.4], 0.5),
            [1, 3, 0, 4, 2, 5]
        );
    }

    #[test]
    fn with_rare_targets_it_still_puts_useless_classifiers_last() {
        assert_eq!(
            ranking(&[0.65, 0.75, 0.7, 0.6, 0.5, 0.4], 0.125)[4..],
            [4, 5]
        );
    }

    #[test]
    fn the_power_method_gives_the_leading_eigenvector_or_nothing() {
        let usual = DMatrix::from_row_slice(3, 3, &[5.0, 3.0, 2.0, 3.0, 4.0, 1.0, 2.0, 1.0, 3.0]);
        let eigen = usual.clone().symmetric_eigen();
        let expected = eigen.eigenvectors.column(eigen.eigenvalues.imax()).abs();
        let found = nalgebra::DVector::from_vec(dominant_eigenvector(&usual).unwrap());
        assert!((found - expected).amax() < 1e-12);
        // The method starts on the lesser eigenvector of two classifiers that disagree.
        let opposed = DMatrix::from_row_slice(2, 2, &[2.0, -1.0, -1.0, 2.0]);
        assert_eq!(dominant_eigenvector(&opposed), None);
    }

    #[test]
    fn constant_votes_get_equal_weights() {
        assert_eq!(weights(&[&[1.0, 2.0], &[-1.0, -3.0]], &[0, 1]), [1.0, 1.0]);
    }
}
