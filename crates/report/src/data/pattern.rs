//! A classifier's activation pattern (Haufe and others, 2014, NeuroImage 87:96-110).
//!
//! A linear classifier's weights also cancel noise, so they do not show where its signal lies. The
//! covariance of the epochs with its scores does, and needs nothing of the classifier but those.

use oddball_pool::Pool;

use super::numbers::condensed;
use super::sweep::Sweep;

/// That covariance over the scores' standard deviation, shaped `[channels, times]`: the microvolts
/// that go with a score one standard deviation higher. Epochs with a huge artefact are left out, as
/// one of them would outweigh all others. There is none unless each epoch has a score, and they vary.
pub(crate) fn activation_pattern<T: Copy + Into<f64>>(
    pool: &Pool,
    scores: &[T],
) -> Option<Vec<f32>> {
    let epochs = Some(pool.epochs()).filter(|epochs| epochs.len() == scores.len())?;
    let is_huge = Sweep::of(pool, &[]).is_huge;
    let kept = (0..scores.len()).filter(|&epoch| !is_huge[epoch]);
    let kept: Vec<(usize, f64)> = kept.map(|epoch| (epoch, scores[epoch].into())).collect();
    if kept.iter().all(|&(_, score)| score == kept[0].1) {
        return None;
    }
    let count = kept.len() as f64;
    let mean = kept.iter().map(|(_, score)| score).sum::<f64>() / count;
    let variance = kept
        .iter()
        .map(|(_, score)| (score - mean).powi(2))
        .sum::<f64>()
        / count;
    let mut pattern = vec![0.0; epochs.width()];
    for &(epoch, score) in &kept {
        let weight = (score - mean) / (count * variance.sqrt());
        for (sum, &value) in pattern.iter_mut().zip(epochs.epoch(epoch)) {
            *sum += weight * f64::from(value);
        }
    }
    variance
        .is_normal()
        .then(|| condensed(&pattern, epochs.times_s().len()))
}
