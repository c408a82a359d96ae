//! One subject's recordings to one pool.

use oddball_pool::{Dropped, Epochs, Label, Pool, Stimulus, Warning};

use crate::breaks::BadSpans;
use crate::cutter::Cutter;
use crate::epochs::{Channels, Finisher};
use crate::error::{Error, Result};
use crate::filter::{Chain, Sink, Timeline};
use crate::items;
use crate::plan::{Plan, Run};
use crate::quality::{Rails, Survey};
use crate::spectrum::{WINDOW_S, WINDOWS, Welch};
use crate::stimuli::{check_markers, trials};
use crate::unused;

/// Makes a subject's pool. Every stimulus ends up as an epoch or among the pool's dropped ones.
///
/// The provenance gets the settings and the version; the hashes of the inputs are the caller's to add.
pub fn make_pool(subject: &str, runs: &[Run], plan: &Plan) -> Result<Pool> {
    plan.settings.check()?;
    plan.responses
        .iter()
        .try_for_each(|responses| responses.check(&plan.markers))?;
    // A missing channel first: with the wrong headset, the markers mean nothing either.
    let channels: Vec<Channels> = runs
        .iter()
        .map(|run| Channels::of(run, plan))
        .collect::<Result<_>>()?;
    let mut parts = Parts::default();
    check_markers(runs, plan, &mut parts.warnings)?;
    for (run, channels) in runs.iter().zip(&channels) {
        parts.add(run, plan, channels)?;
    }
    parts.warnings.extend(unused::warnings(runs, plan));

    let names = runs
        .iter()
        .map(|run| run.name.as_str())
        .collect::<Vec<_>>()
        .join(", ");
    if parts.stimuli.is_empty() {
        let mut reasons: Vec<&str> = parts
            .dropped
            .iter()
            .map(|drop| drop.reason.as_str())
            .collect();
        reasons.sort_unstable();
        let counts: Vec<String> = reasons
            .chunk_by(|a, b| a == b)
            .map(|same| format!("{} {}", same.len(), same[0]))
            .collect();
        let cause = format!(
            "no stimulus gave an epoch ({}). Check the settings behind those reasons.",
            counts.join(", ")
        );
        return Err(Error::recording(names, cause));
    }
    parts.check_classes();
    let doubt = items::check(&parts.stimuli, &plan.markers);
    (parts.warnings).extend(doubt.map_err(|cause| Error::recording(&names, cause))?);
    let rate_hz = plan.settings.rate_hz;
    let times_s = plan
        .settings
        .samples()
        .map(|sample| sample as f64 / rate_hz)
        .collect();
    let mut pool = Epochs::new(
        parts.values,
        plan.headset.channels.clone(),
        times_s,
        rate_hz,
    )
    .and_then(|epochs| {
        if parts.reference.is_empty() {
            Ok(epochs)
        } else {
            epochs.with_reference(parts.reference)
        }
    })
    .and_then(|epochs| {
        Pool::new(
            subject,
            &plan.headset.name,
            epochs,
            parts.stimuli,
            parts.labels,
        )
    })
    .map_err(|e| Error::recording(names, format!("{e}. Check the file's gains and units.")))?;
    pool.dropped = parts.dropped;
    pool.quality.warnings = parts.warnings;
    pool.quality.raw_spectrum = parts.raw.finish();
    pool.quality.filtered_spectrum = parts.filtered.finish();
    pool.provenance.version = env!("CARGO_PKG_VERSION").into();
    pool.provenance.simulated = runs.iter().any(|run| run.recording.simulated);
    if let Ok(serde_json::Value::Object(settings)) = serde_json::to_value(plan) {
        pool.provenance.settings = settings;
    }
    for Run { name, recording } in runs {
        let names_images = recording
            .events
            .iter()
            .any(|event| event.stim_file.is_some());
        if let (true, Some(folder)) = (names_images, &recording.stimulus_dir) {
            let folder = std::path::absolute(folder).unwrap_or_else(|_| folder.clone());
            pool.provenance.stimulus_dirs.insert(name.clone(), folder);
        }
    }
    Ok(pool)
}

/// A pool in the making.
#[derive(Default)]
struct Parts {
    values: Vec<f32>,
    reference: Vec<f32>,
    stimuli: Vec<Stimulus>,
    labels: Vec<Option<Label>>,
    dropped: Vec<Dropped>,
    warnings: Vec<Warning>,
    raw: Welch,
    filtered: Welch,
}

impl Parts {
    fn add(&mut self, run: &Run, plan: &Plan, channels: &Channels) -> Result<()> {
        let (recording, settings) = (&run.recording, &plan.settings);
        let of_reader = recording
            .warnings
            .iter()
            .map(|text| format!("{}: {text}", run.name));
        self.warnings.extend(of_reader.map(Warning::general));
        let chain = Chain::new(settings, recording.rate_hz)
            .map_err(|cause| Error::recording(&run.name, cause))?;
        let bad_spans = BadSpans::of(recording, plan);
        let timeline = chain.timeline(recording.samples, &bad_spans.with_boundaries(recording));
        let trials = trials(run, plan, &timeline, &bad_spans, &mut self.warnings)?;
        let mut finisher = Finisher::new(run, plan, channels)?;

        let starts: Vec<usize> = trials.iter().filter_map(|trial| trial.start.ok()).collect();
        let (read, samples) = (channels.picks.len(), settings.samples().count());
        let (mut raw, filtered) = spectrum_windows(
            &starts,
            &timeline,
            read,
            [recording.rate_hz, settings.rate_hz],
        );
        let mut cutters = [Cutter::new(starts, read, samples), filtered];
        let mut rails = vec![Rails::default(); read];
        let mut stream = chain.stream(&timeline, read);
        recording.stream(&channels.picks, |block| {
            let sound = bad_spans.sound_parts(block.start, block.len());
            for (channel, rails) in rails.iter_mut().enumerate() {
                for part in &sound {
                    rails.watch(&block.channel(channel)[part.clone()]);
                }
                raw.offer(channel, block.start, block.channel(channel));
            }
            stream.push(block.len(), |channel| block.channel(channel), &mut cutters);
        })?;

        let [epochs, filtered] = cutters;
        let kept = plan.headset.channels.len();
        for (welch, cutter, rate_hz) in [
            (&mut self.raw, raw, recording.rate_hz),
            (&mut self.filtered, filtered, settings.rate_hz),
        ] {
            let length = cutter.length();
            welch.add(&cutter.into_values(), read, kept, length, rate_hz);
        }
        let mut values = epochs.into_values();
        // The online reference is flat until it is re-referenced, and that needs no warning.
        let is_excused =
            |(&pick, &bad): (&usize, &bool)| bad || recording.channels[pick].is_online_reference();
        let excused: Vec<bool> = channels
            .picks
            .iter()
            .zip(&channels.bad)
            .map(is_excused)
            .collect();
        let (names, bad) = (&channels.names, &excused);
        let survey = Survey {
            recording: &run.name,
            values: &values,
            samples,
            names,
            bad,
            rails: &rails,
        };
        self.warnings.extend(survey.warnings());

        // Epochs that stay move up within `values`, so that no second copy is made.
        let (mut next, mut end) = (0, 0);
        for trial in trials {
            let verdict = trial.start.and_then(|_| {
                let epoch = next;
                next += read * samples;
                if finisher.finish(&mut values[epoch..next]) {
                    Ok(epoch)
                } else {
                    Err("amplitude")
                }
            });
            match verdict {
                Ok(epoch) => {
                    values.copy_within(epoch..epoch + kept * samples, end);
                    end += kept * samples;
                    self.reference.extend(finisher.reference());
                    self.stimuli.push(trial.stimulus);
                    self.labels.push(trial.label);
                }
                Err(reason) => self.dropped.push(Dropped::new(trial.stimulus, reason)),
            }
        }
        values.truncate(end);
        if self.values.is_empty() {
            self.values = values;
        } else {
            self.values.append(&mut values);
        }
        Ok(())
    }

    fn check_classes(&mut self) {
        let count = |class| {
            self.labels
                .iter()
                .filter(|&&label| label == Some(class))
                .count()
        };
        let (targets, others) = (count(Label::Target), count(Label::NonTarget));
        // A balanced design loses a few more of one class by chance, which is no cause for doubt.
        if targets + others == self.labels.len() && 2 * targets > 3 * others {
            self.warnings.push(Warning::general(format!(
                "there are {targets} targets and only {others} non-targets, but targets should be \
                 the rare class. Check that target and nontarget are not swapped"
            )));
        }
        if self.dropped.len() > self.labels.len() / 2 {
            self.warnings.push(Warning::general(format!(
                "{} of {} stimuli gave no epoch. Check the reasons",
                self.dropped.len(),
                self.dropped.len() + self.labels.len()
            )));
        }
    }
}

/// The same few windows of the raw and of the filtered signal, spread over the epochs.
fn spectrum_windows(
    starts: &[usize],
    timeline: &Timeline,
    channels: usize,
    rates_hz: [f64; 2],
) -> (Cutter, Cutter) {
    let [old, new] = rates_hz.map(|rate_hz| ((WINDOW_S * rate_hz).round() as usize).max(2));
    let stride = starts.len().div_ceil(WINDOWS).max(1);
    let spread = starts.iter().skip(stride / 2).step_by(stride);
    let (raw, filtered) = spread
        .filter_map(|&start| timeline.window(start, old, new))
        .unzip();
    (
        Cutter::new(raw, channels, old),
        Cutter::new(filtered, channels, new),
    )
}

impl Sink for [Cutter; 2] {
    fn wants(&self, start: usize, count: usize) -> bool {
        self.iter().any(|cutter| cutter.wants(start, count))
    }

    fn offer(&mut self, channel: usize, start: usize, samples: &[f64]) {
        self.iter_mut()
            .for_each(|cutter| cutter.offer(channel, start, samples));
    }
}
