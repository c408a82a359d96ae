use oddball_pool::{Label, Pool};

use super::HUGE;
use super::numbers::{extent, median};

/// What one pass over all of a pool's samples gives.
pub(super) struct Sweep {
    /// Target less non-target, shaped `[channels, samples]`, given both classes.
    pub difference_uv: Option<Vec<f64>>,
    /// For each channel: peak to peak in the median epoch and in the largest, and its mean square.
    pub usual_uv: Vec<f32>,
    pub largest_uv: Vec<f32>,
    pub power: Vec<f64>,
    /// For each epoch: whether it holds a huge artefact.
    pub is_huge: Vec<bool>,
}

impl Sweep {
    /// Epochs beyond the end of `labels` count as unlabelled.
    pub fn of(pool: &Pool, labels: &[Option<Label>]) -> Self {
        let epochs = pool.epochs();
        let (channels, samples) = (epochs.channels().len(), epochs.times_s().len());
        let mut sums = [vec![0.0; epochs.width()], vec![0.0; epochs.width()]];
        let mut counts = [0.0; 2];
        let mut spans = vec![Vec::with_capacity(epochs.len()); channels];
        for at in 0..epochs.len() {
            let epoch = epochs.epoch(at);
            if let Some(&Some(label)) = labels.get(at) {
                let class = usize::from(label == Label::Target);
                counts[class] += 1.0;
                for (sum, &value) in sums[class].iter_mut().zip(epoch) {
                    *sum += f64::from(value);
                }
            }
            for (spans, row) in spans.iter_mut().zip(epoch.chunks_exact(samples)) {
                spans.push(peak_to_peak(row));
            }
        }
        let usual_uv: Vec<f32> = spans.iter().map(|all| median(&mut all.clone())).collect();
        // A flat channel has no usual amplitude of its own to exceed.
        let overall = median(&mut usual_uv.clone());
        let is_huge = |epoch: usize| {
            (spans.iter().zip(&usual_uv)).any(|(all, usual)| all[epoch] > HUGE * usual.max(overall))
        };
        let [others, targets] = &sums;
        Self {
            difference_uv: (!counts.contains(&0.0)).then(|| {
                (targets.iter().zip(others))
                    .map(|(target, other)| target / counts[1] - other / counts[0])
                    .collect()
            }),
            is_huge: (0..epochs.len()).map(is_huge).collect(),
            largest_uv: (spans.iter())
                .map(|all| extent(all.iter().copied())[1].max(0.0) as f32)
                .collect(),
            power: (spans.iter())
                .map(|all| {
                    all.iter().map(|&span| f64::from(span).powi(2)).sum::<f64>() / all.len() as f64
                })
                .collect(),
            usual_uv,
        }
    }
}

/// Plain comparisons, as a pool holds no NaN and `f32::max` pays for minding it.
fn peak_to_peak(row: &[f32]) -> f32 {
    let (mut low, mut high) = (row[0], row[0]);
    for &value in row {
        low = if value < low { value } else { low };
        high = if value > high { value } else { high };
    }
    high - low
}
