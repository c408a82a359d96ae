//! What a set of recordings says of itself: its headset, its subjects and its markers.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use oddball_ingest::{Headset, Kind, OpenOptions, Recording, canonical_name};
use oddball_preprocess::{Marker, tally_by_value};
use rayon::prelude::*;

use super::people::subject_ids;
use super::recordings::{is_side_file, without_companions};
use crate::error::{Result, ensure, invalid};
use crate::event::Warning;
use crate::monitor::Monitor;
use crate::repeats::Repeats;

pub(crate) struct Survey {
    pub recordings: Vec<Recording>,
    given: Option<Headset>,
}

impl Survey {
    /// Opens the files. One that is no recording is left out with a warning, unless all are.
    pub fn of(paths: &[PathBuf], options: &OpenOptions, monitor: &Monitor) -> Result<Self> {
        let all_side_files = paths.iter().all(|path| is_side_file(path));
        let candidates = paths
            .par_iter()
            .filter(|path| all_side_files || !is_side_file(path));
        let opened: Vec<Result<Recording>> = (candidates.clone())
            .map(|path| {
                monitor.check()?;
                let recording = Recording::open(path, options)?;
                ensure!(
                    recording.samples > 0,
                    "{}: it holds no EEG. Give the recording that it belongs to.",
                    path.display()
                );
                Ok(recording)
            })
            .collect();
        monitor.check()?;
        let opened =
            without_companions(std::iter::zip(candidates.collect::<Vec<_>>(), opened).collect());
        let has_recording = opened.iter().any(Result::is_ok);
        let mut recordings = Vec::new();
        for outcome in opened {
            match outcome {
                Ok(recording) => recordings.push(recording),
                Err(error) if has_recording => monitor.warn(Warning::LeftOut(error.to_string())),
                Err(error) => return Err(error),
            }
        }
        ensure!(has_recording, "there are no recordings. Name some files.");
        Ok(Self {
            recordings,
            given: options.headset.clone(),
        })
    }

    /// Of recordings that were opened without a headset. There must be at least one.
    pub fn of_open(recordings: Vec<Recording>) -> Self {
        Self {
            recordings,
            given: None,
        }
    }

    /// Sends what the readers had to assume, each warning once.
    pub fn pass_on_warnings(&self, monitor: &Monitor) {
        let mut warnings = Repeats::default();
        for Recording {
            path,
            warnings: own,
            ..
        } in &self.recordings
        {
            for message in own {
                let warning = Warning::Recording {
                    path: path.clone(),
                    message: message.clone(),
                };
                warnings.add(path.display().to_string(), message, warning);
            }
        }
        warnings.send(monitor);
    }

    /// The headset that was given, or the built-in one that made every recording, or else one named
    /// `custom` with the EEG channels that they all have.
    pub fn headset(&self) -> Result<Headset> {
        let first = &self.recordings[0];
        let made_all = |headset: &Headset| {
            self.recordings
                .iter()
                .all(|r| Headset::detect(r).is_some_and(|found| found.name == headset.name))
        };
        if let Some(headset) = self
            .given
            .clone()
            .or_else(|| Headset::detect(first).filter(made_all))
        {
            return Ok(headset);
        }
        let mut channels: Vec<String> = Vec::new();
        for channel in first
            .channels
            .iter()
            .filter(|channel| channel.kind == Kind::Eeg)
        {
            // BioSemi's pin C3 is found only in a list that is evidently of pins, such as the one so far.
            let is_in = |recording: &Recording| {
                let name = std::slice::from_ref(&channel.name);
                recording.pick(name).is_ok() || recording.pick(&[&channels, name].concat()).is_ok()
            };
            let is_new = !channels
                .iter()
                .any(|known| canonical_name(known) == canonical_name(&channel.name));
            if is_new && self.recordings.iter().all(is_in) {
                channels.push(channel.name.clone());
            }
        }
        if channels.is_empty() {
            return Err(invalid!(
                "{} and the other recordings share no EEG channel. Make one study for each headset, or give --headset.",
                first.path.display()
            ));
        }
        Ok(Headset::new("custom", channels))
    }

    /// The channels that a headset does not use, as a phrase for each reason: `VEOG, HEOG (EOG)`.
    pub fn left_out(&self, headset: &Headset) -> Vec<String> {
        let is_found = self.given.is_none() && Headset::builtin(&headset.name).is_none();
        let mut groups: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        let mut seen = HashSet::new();
        for recording in &self.recordings {
            let Ok(picks) = recording.pick(&headset.channels) else {
                continue;
            };
            let others = recording
                .channels
                .iter()
                .enumerate()
                .filter(|(at, _)| !picks.contains(at));
            for (_, channel) in others.filter(|(_, c)| !c.name.is_empty() && seen.insert(&c.name)) {
                let reason = match channel.kind {
                    Kind::Trigger | Kind::Quality => continue,
                    Kind::Eeg if is_found => {
                        "EEG that is missing, doubled or unreadable in some recording"
                    }
                    Kind::Eeg => "EEG that the headset does not list",
                    Kind::Eog => "EOG",
                    Kind::Ecg => "ECG",
                    Kind::Emg => "EMG",
                    _ if channel.is_voltage() => "not known to be EEG",
                    _ => "not known to be a voltage",
                };
                groups.entry(reason).or_default().push(&channel.name);
            }
        }
        groups
            .iter()
            .map(|(reason, names)| format!("{} ({reason})", names.join(", ")))
            .collect()
    }

    /// Each marker with its count over all recordings, the most frequent first.
    pub fn markers(&self) -> Vec<(Marker, usize)> {
        let events = self
            .recordings
            .iter()
            .flat_map(|recording| &recording.events);
        tally_by_value(events.filter(|event| !event.marks_break()))
    }

    /// The target and the non-target marker, if just one of each is called so.
    pub fn self_named_classes(&self) -> Option<(Marker, Marker)> {
        let markers = self.markers();
        let called = |names: &[&str]| {
            let letters =
                |marker: &Marker| marker.as_str().to_lowercase().replace(['-', '_', ' '], "");
            let mut found = markers
                .iter()
                .filter(|(marker, _)| names.contains(&letters(marker).as_str()));
            found
                .next()
                .filter(|_| found.next().is_none())
                .map(|(marker, _)| marker.clone())
        };
        Some((called(&["target"])?, called(&["nontarget", "standard"])?))
    }

    /// The recordings by subject, as their names suggest.
    pub fn subjects(&self) -> Vec<(String, Vec<&Path>)> {
        let mut subjects: Vec<(String, Vec<&Path>)> = Vec::new();
        let paths: Vec<&Path> = self
            .recordings
            .iter()
            .map(|recording| recording.path.as_path())
            .collect();
        for (&path, id) in paths.iter().zip(subject_ids(&paths)) {
            match subjects
                .iter_mut()
                .find(|(known, _)| known.eq_ignore_ascii_case(&id))
            {
                Some((_, runs)) => runs.push(path),
                None => subjects.push((id, vec![path])),
            }
        }
        subjects
    }
}
