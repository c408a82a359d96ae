//! The little that a report keeps of each pool.

mod numbers;
mod pattern;
mod peers;
mod response;
mod spectrum;
mod sweep;

use std::collections::BTreeMap;

use oddball_ingest::canonical_name;
use oddball_pool::{Input, Label, Pool, Warning};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use self::numbers::rounded;
pub(crate) use self::numbers::{averaged, extent, median};
pub(crate) use self::pattern::activation_pattern;
pub(crate) use self::peers::Peers;
pub(crate) use self::response::{Erp, Wave};
pub(crate) use self::spectrum::Spread;
use self::sweep::Sweep;

/// One subject's counts, responses, amplitudes and spectra, rounded to what a figure can show.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Subject {
    pub id: String,
    pub headset: String,
    pub simulated: bool,
    /// The version of the program that made the pool. Empty for another program's.
    pub pool_version: String,
    pub settings: Map<String, Value>,
    pub inputs: Vec<Input>,
    pub warnings: Vec<Warning>,
    /// Epochs by true label. A model's guess counts as no label.
    pub targets: u32,
    pub nontargets: u32,
    pub unlabelled: u32,
    /// Whether any epoch is of a named item.
    #[serde(default)]
    pub has_items: bool,
    pub drops: BTreeMap<String, u32>,
    pub channels: Vec<Channel>,
    pub times_s: Vec<f32>,
    /// On the first channel that the study names, or else on the one where the classes differ most.
    #[serde(flatten)]
    pub erp: Erp,
    /// On the other channels that it names.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub more_erps: Vec<Erp>,
    /// Target less non-target, shaped `[channels, times]`, given both classes.
    pub difference_uv: Option<Vec<f32>>,
    /// The correlation of that difference with the other subjects'.
    pub likeness: Option<f32>,
    /// The epochs that hold a huge artefact.
    pub artefacts: u32,
    pub raw_spectrum: Option<Spread>,
    pub filtered_spectrum: Option<Spread>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Channel {
    pub name: String,
    /// Peak to peak in the median epoch and in the largest.
    pub usual_uv: f32,
    pub largest_uv: f32,
    /// After filtering but before the reference, which would hide a dead channel.
    pub unreferenced_rms_uv: Option<f32>,
}

/// An artefact is huge where it spans this many times a channel's usual amplitude.
pub(crate) const HUGE: f32 = 20.0;

/// `labels` has each pool's, and `named` are the channels whose responses are wanted by class.
pub(crate) fn condense(
    pools: &[&Pool],
    labels: &[Vec<Option<Label>>],
    named: &[String],
) -> Vec<Subject> {
    let sweeps = (pools, labels)
        .into_par_iter()
        .map(|(pool, labels)| Sweep::of(pool, labels));
    let sweeps: Vec<Sweep> = sweeps.collect();
    let clearest = response::clearest_channels(pools, &sweeps);
    let likenesses = response::likenesses(pools, &sweeps);
    (pools, labels, sweeps, clearest, likenesses)
        .into_par_iter()
        .map(|(pool, labels, sweep, clearest, likeness)| {
            let mut drawn = Vec::new();
            for at in named
                .iter()
                .filter_map(|name| find_channel(pool.epochs().channels(), name))
            {
                if !drawn.contains(&at) {
                    drawn.push(at);
                }
            }
            if drawn.is_empty() {
                drawn.push(clearest);
            }
            Subject::new(pool, labels, sweep, &drawn, likeness)
        })
        .collect()
}

/// The place of the channel that is the same electrode as `name`, however either is spelled.
pub(crate) fn find_channel(channels: &[impl AsRef<str>], name: &str) -> Option<usize> {
    let wanted = canonical_name(name);
    (channels.iter()).position(|channel| canonical_name(channel.as_ref()) == wanted)
}

impl Subject {
    /// `drawn` holds one channel or more.
    fn new(
        pool: &Pool,
        labels: &[Option<Label>],
        sweep: Sweep,
        drawn: &[usize],
        likeness: Option<f64>,
    ) -> Self {
        let (epochs, quality) = (pool.epochs(), &pool.quality);
        let count = |class| labels.iter().filter(|&&label| label == class).count() as u32;
        let erp = |&channel: &usize| Erp::of(epochs, labels, channel);
        let mut drops = BTreeMap::new();
        for dropped in &pool.dropped {
            *drops.entry(dropped.reason.clone()).or_default() += 1;
        }
        let width = epochs.channels().len();
        let filtered = quality.filtered_spectrum.as_ref();
        let channels = epochs
            .channels()
            .iter()
            .enumerate()
            .map(|(at, name)| Channel {
                name: name.clone(),
                usual_uv: rounded(sweep.usual_uv[at].into()),
                largest_uv: rounded(sweep.largest_uv[at].into()),
                unreferenced_rms_uv: filtered.and_then(|found| spectrum::rms_uv(found, at)),
            });
        let samples = epochs.times_s().len();
        Self {
            id: pool.subject.clone(),
            headset: pool.headset.clone(),
            simulated: pool.provenance.simulated,
            pool_version: pool.provenance.version.clone(),
            settings: pool.provenance.settings.clone(),
            inputs: pool.provenance.inputs.clone(),
            warnings: quality.warnings.clone(),
            targets: count(Some(Label::Target)),
            nontargets: count(Some(Label::NonTarget)),
            unlabelled: count(None),
            has_items: pool
                .stimuli()
                .iter()
                .any(|stimulus| stimulus.item.is_some()),
            drops,
            channels: channels.collect(),
            times_s: numbers::binned(epochs.times_s())
                .map(|time| time as f32)
                .collect(),
            erp: erp(&drawn[0]),
            more_erps: drawn[1..].iter().map(erp).collect(),
            difference_uv: (sweep.difference_uv.as_ref())
                .map(|values| numbers::condensed(values, samples)),
            likeness: likeness.map(rounded),
            artefacts: sweep.is_huge.iter().filter(|&&huge| huge).count() as u32,
            raw_spectrum: (quality.raw_spectrum.as_ref()).and_then(|raw| Spread::of(raw, width)),
            filtered_spectrum: filtered.and_then(|found| Spread::of(found, width)),
        }
    }

    pub fn epochs(&self) -> usize {
        self.targets as usize + self.nontargets as usize + self.unlabelled as usize
    }

    pub fn dropped(&self) -> usize {
        self.drops.values().map(|&count| count as usize).sum()
    }

    /// The median over channels of the median epoch's peak-to-peak amplitude.
    pub fn usual_uv(&self) -> f32 {
        median(&mut self.channels.iter().map(|c| c.usual_uv).collect::<Vec<_>>())
    }

    pub fn erps(&self) -> impl Iterator<Item = &Erp> {
        std::iter::once(&self.erp).chain(&self.more_erps)
    }

    pub fn channel_names(&self) -> Vec<&str> {
        self.channels.iter().map(|c| c.name.as_str()).collect()
    }

    /// The difference on one channel.
    pub fn difference_wave(&self, channel: usize) -> Option<&[f32]> {
        (self.difference_uv.as_ref()?.chunks(self.times_s.len())).nth(channel)
    }

    /// Whether values are shaped `[channels, times]`.
    pub fn fits(&self, values: &[f32]) -> bool {
        values.len() == self.times_s.len() * self.channels.len()
    }

    pub fn is_flagged(&self, channel: &str) -> bool {
        (self.warnings.iter()).any(|warning| warning.channel.as_deref() == Some(channel))
    }

    pub fn is_consistent(&self) -> bool {
        let times = self.times_s.len();
        let spectra = [&self.raw_spectrum, &self.filtered_spectrum];
        times > 0
            && self.erps().all(|erp| erp.fits(self.channels.len(), times))
            && self.difference_uv.iter().all(|values| self.fits(values))
            && spectra.into_iter().flatten().all(Spread::is_consistent)
    }
}
