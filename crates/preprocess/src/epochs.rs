//! What is done to each epoch once it is cut: repair, reference, baseline and rejection.

use std::ops::Range;

use oddball_ingest::{Recording, canonical_name};

use crate::error::{Error, Result};
use crate::plan::{Plan, Run};
use crate::repair::{Repair, repairs};
use crate::settings::{BadChannels, Reference};
use crate::vector::mean;

/// The channels to read from one recording: the headset's, then any that only the reference needs.
pub(crate) struct Channels {
    pub picks: Vec<usize>,
    pub names: Vec<String>,
    pub bad: Vec<bool>,
    kept: usize,
    reference: Vec<usize>,
}

impl Channels {
    pub fn of(run: &Run, plan: &Plan) -> Result<Self> {
        let recording: &Recording = &run.recording;
        let mut names = plan.headset.channels.clone();
        let mut picks = recording.pick(&names)?;
        let kept = picks.len();
        let mut reference = Vec::new();
        match &plan.settings.reference {
            Reference::Average => reference.extend(0..kept),
            Reference::None => {}
            Reference::Channels(wanted) => {
                for (name, pick) in wanted.iter().zip(recording.pick(wanted)?) {
                    reference.push(picks.iter().position(|&p| p == pick).unwrap_or_else(|| {
                        picks.push(pick);
                        names.push(name.clone());
                        picks.len() - 1
                    }));
                }
            }
        }
        let mut bad = vec![false; picks.len()];
        for (at, name) in plan
            .bad_channels
            .iter()
            .chain(&recording.bad_channels)
            .enumerate()
        {
            let by_name = names
                .iter()
                .position(|n| canonical_name(n) == canonical_name(name));
            let channel = match (by_name, recording.pick(std::slice::from_ref(name))) {
                (Some(channel), _) => Some(channel),
                (None, Ok(pick)) => picks.iter().position(|&p| p == pick[0]),
                // A misspelt name would leave the bad channel in. A side file may name any signal.
                (None, Err(_)) if at < plan.bad_channels.len() => {
                    let cause = format!(
                        "bad_channels names {name}, which it does not have. The headset's \
                         channels are {}.",
                        names.join(", ")
                    );
                    return Err(Error::recording(&run.name, cause));
                }
                (None, Err(_)) => None,
            };
            channel.into_iter().for_each(|channel| bad[channel] = true);
        }
        let wanted = reference.len();
        reference.retain(|&channel| !bad[channel]);
        if (wanted > 0 && reference.is_empty()) || bad[..kept].iter().all(|&bad| bad) {
            let cause = "every channel of the headset or of the reference is marked bad. Choose \
                         another reference, or leave this recording out.";
            return Err(Error::recording(&run.name, cause));
        }
        if plan.settings.reference == Reference::Average && reference.len() == 1 {
            let cause = "the average reference of a single good channel leaves only zeros. Set \
                         reference = \"none\" under [preprocess].";
            return Err(Error::recording(&run.name, cause));
        }
        Ok(Self {
            picks,
            names,
            bad,
            kept,
            reference,
        })
    }
}

/// Finishes the epochs of one recording.
pub(crate) struct Finisher<'a> {
    channels: &'a Channels,
    samples: usize,
    action: BadChannels,
    repairs: Vec<Repair>,
    baseline: Range<usize>,
    reject_uv: Option<f64>,
    row: Vec<f32>,
}

impl<'a> Finisher<'a> {
    pub fn new(run: &Run, plan: &Plan, channels: &'a Channels) -> Result<Self> {
        let settings = &plan.settings;
        let kept = ..channels.kept;
        let repairs = match settings.bad_channel_action {
            BadChannels::Repair => repairs(&channels.names[kept], &channels.bad[kept])
                .map_err(|cause| Error::recording(&run.name, cause))?,
            BadChannels::Zero | BadChannels::Keep => Vec::new(),
        };
        let samples = settings.samples().count();
        Ok(Self {
            channels,
            samples,
            action: settings.bad_channel_action,
            repairs,
            baseline: settings.baseline_samples(),
            reject_uv: settings.reject_uv,
            row: vec![0.0; samples],
        })
    }

    /// Finishes an epoch in place. Returns whether its amplitude lets it stay.
    pub fn finish(&mut self, epoch: &mut [f32]) -> bool {
        let (channels, samples) = (self.channels, self.samples);
        for repair in &self.repairs {
            mix(&mut self.row, epoch, repair.weights.iter().copied());
            epoch[repair.channel * samples..][..samples].copy_from_slice(&self.row);
        }
        let share = 1.0 / channels.reference.len() as f32;
        mix(
            &mut self.row,
            epoch,
            channels.reference.iter().map(|&channel| (channel, share)),
        );
        let mut stays = true;
        for (row, &bad) in epoch
            .chunks_exact_mut(samples)
            .zip(&channels.bad[..channels.kept])
        {
            row.iter_mut()
                .zip(&self.row)
                .for_each(|(value, reference)| *value -= reference);
            if bad && self.action == BadChannels::Zero {
                row.fill(0.0);
            }
            if !self.baseline.is_empty() {
                let zero = mean(&row[self.baseline.clone()]) as f32;
                row.iter_mut().for_each(|value| *value -= zero);
            }
            if let (false, Some(most_uv)) = (bad, self.reject_uv) {
                let (low, high) = row
                    .iter()
                    .fold((f32::MAX, f32::MIN), |(l, h), &x| (l.min(x), h.max(x)));
                stays &= f64::from(high - low) <= most_uv;
            }
        }
        stays
    }

    /// The signal that was subtracted from the last epoch finished, less its own baseline. It is
    /// empty where there is no reference.
    pub fn reference(&self) -> impl Iterator<Item = f32> {
        let zero = if self.baseline.is_empty() {
            0.0
        } else {
            mean(&self.row[self.baseline.clone()]) as f32
        };
        let samples = if self.channels.reference.is_empty() {
            0
        } else {
            self.samples
        };
        self.row[..samples].iter().map(move |value| value - zero)
    }
}

/// Sets `row` to a weighted sum of an epoch's channels.
fn mix(row: &mut [f32], epoch: &[f32], weights: impl Iterator<Item = (usize, f32)>) {
    row.fill(0.0);
    for (channel, weight) in weights {
        let source = &epoch[channel * row.len()..];
        row.iter_mut()
            .zip(source)
            .for_each(|(sum, value)| *sum += weight * value);
    }
}
