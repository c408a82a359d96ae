//! The event-related responses, and how the subjects' compare.

use std::collections::BTreeMap;

use oddball_pool::{Epochs, Label, Pool};
use serde::{Deserialize, Serialize};

use super::numbers::{binned, rounded};
use super::sweep::Sweep;
use crate::group::grouped;

/// With fewer, the others' mean response is too much one person's.
const FEWEST_TO_COMPARE: usize = 4;

/// The event-related potentials on one channel, by class.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Erp {
    /// The channel's place among the subject's.
    #[serde(rename = "wave_channel")]
    pub channel: usize,
    pub target_wave: Option<Wave>,
    pub nontarget_wave: Option<Wave>,
    pub unlabelled_wave: Option<Wave>,
}

impl Erp {
    pub fn of(epochs: &Epochs, labels: &[Option<Label>], channel: usize) -> Self {
        let wave = |class| Wave::of(epochs, labels, class, channel);
        Self {
            channel,
            target_wave: wave(Some(Label::Target)),
            nontarget_wave: wave(Some(Label::NonTarget)),
            unlabelled_wave: wave(None),
        }
    }

    pub(super) fn fits(&self, channels: usize, times: usize) -> bool {
        let waves = [
            &self.target_wave,
            &self.nontarget_wave,
            &self.unlabelled_wave,
        ];
        self.channel < channels
            && (waves.into_iter().flatten())
                .all(|wave| wave.mean_uv.len() == times && wave.error_uv.len() == times)
    }
}

/// One class's mean on one channel, with its standard error over the epochs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Wave {
    pub mean_uv: Vec<f32>,
    pub error_uv: Vec<f32>,
}

impl Wave {
    fn of(
        epochs: &Epochs,
        labels: &[Option<Label>],
        class: Option<Label>,
        channel: usize,
    ) -> Option<Self> {
        let samples = epochs.times_s().len();
        let mut moments = vec![(0.0, 0.0); binned(epochs.times_s()).count()];
        let mut count = 0.0_f64;
        for epoch in (0..labels.len()).filter(|&epoch| labels[epoch] == class) {
            count += 1.0;
            let row = &epochs.epoch(epoch)[channel * samples..][..samples];
            for ((sum, squares), value) in moments.iter_mut().zip(binned(row)) {
                *sum += value;
                *squares += value * value;
            }
        }
        (count > 0.0).then(|| Self::from_moments(moments, count))
    }

    /// The mean of several subjects' means, with its standard error over the subjects. One
    /// subject keeps its own, over the epochs.
    pub fn over(waves: &[&Self], times: usize) -> Self {
        if let [only] = waves {
            return (*only).clone();
        }
        let moments = (0..times).map(|at| {
            let values = || waves.iter().map(|wave| f64::from(wave.mean_uv[at]));
            (values().sum(), values().map(|value| value * value).sum())
        });
        Self::from_moments(moments.collect(), waves.len() as f64)
    }

    /// From the sum and the sum of squares at each time.
    fn from_moments(moments: Vec<(f64, f64)>, count: f64) -> Self {
        let (mean_uv, error_uv) = (moments.into_iter())
            .map(|(sum, squares)| {
                let variance = (squares - sum * sum / count) / (count - 1.0).max(1.0);
                (rounded(sum / count), rounded((variance / count).sqrt()))
            })
            .unzip();
        Self { mean_uv, error_uv }
    }
}

/// For each pool, the place of the channel on which the whole study's classes differ most. Each
/// subject has one vote, and a channel is measured against its own noise, so no fault can decide.
pub(super) fn clearest_channels(pools: &[&Pool], sweeps: &[Sweep]) -> Vec<usize> {
    let mut votes: BTreeMap<&str, f64> = BTreeMap::new();
    for (pool, sweep) in pools.iter().zip(sweeps) {
        let rows =
            (sweep.difference_uv.iter()).flat_map(|all| all.chunks(pool.epochs().times_s().len()));
        let ratios: Vec<f64> = (rows.zip(&sweep.power))
            .map(|(row, power)| dot(row, row) / power.max(f64::MIN_POSITIVE))
            .collect();
        let total = ratios.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        for (name, ratio) in pool.epochs().channels().iter().zip(ratios) {
            *votes.entry(name).or_default() += ratio / total;
        }
    }
    let clearest = |pool: &&Pool| {
        let names = pool.epochs().channels();
        // Without labels there are no votes, and Pz is where a P300 is usually sought.
        let unvoted = |name: &str| f64::from(name == "Pz") - 2.0;
        let vote =
            |at: usize| (votes.get(names[at].as_str()).copied()).unwrap_or(unvoted(&names[at]));
        (0..names.len()).max_by(|&a, &b| vote(a).total_cmp(&vote(b)))
    };
    pools
        .iter()
        .map(|pool| clearest(pool).unwrap_or(0))
        .collect()
}

/// The correlation, without centring, of each difference with the mean of the others that have the
/// same channels and times. Each is scaled to unit length first.
pub(super) fn likenesses(pools: &[&Pool], sweeps: &[Sweep]) -> Vec<Option<f64>> {
    let shapes = pools
        .iter()
        .zip(sweeps)
        .enumerate()
        .filter_map(|(at, (pool, sweep))| {
            let values = sweep.difference_uv.as_ref()?;
            let length = Some(dot(values, values).sqrt()).filter(|&length| length > 0.0)?;
            let shape: Vec<f64> = values.iter().map(|value| value / length).collect();
            Some((
                (pool.epochs().channels(), pool.epochs().times_s()),
                (at, shape),
            ))
        });
    let mut found = vec![None; pools.len()];
    for (_, group) in grouped(shapes) {
        if group.len() < FEWEST_TO_COMPARE {
            continue;
        }
        let total: Vec<f64> = (0..group[0].1.len())
            .map(|at| group.iter().map(|(_, shape)| shape[at]).sum())
            .collect();
        for (at, shape) in &group {
            let others: Vec<f64> = total
                .iter()
                .zip(shape)
                .map(|(all, own)| all - own)
                .collect();
            found[*at] = Some(dot(shape, &others) / dot(&others, &others).sqrt());
        }
    }
    found
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
