//! Refuses a source that holds the new subject's own data, from which it would learn its labels.
//!
//! Two checks complement each other. The hashes in the pools' provenance find one file under two
//! names, however it was preprocessed. The epochs themselves find a copy in another format, unit
//! or order, and work on pools that have no provenance.

mod epochs;
mod fingerprint;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use oddball_pool::{Input, Pool};
use oddball_preprocess::FeatureSettings;

use crate::data::{Cohort, Signals, Task};
use crate::error::{Error, Result};
use crate::settings::Settings;

/// Headers that only describe the samples. Two people's can be the same, byte for byte.
const HEADERS: [&str; 2] = ["vhdr", "ahdr"];
/// Files that hold the samples of the header with the same stem.
const SAMPLE_FILES: [&str; 3] = ["eeg", "dat", "fdt"];

impl Task<'_> {
    /// Fails if the subject at place `source` shares a recording or an epoch with the new subject.
    ///
    /// # Panics
    /// If there is no such subject.
    #[doc(hidden)]
    pub fn check_source(&self, source: usize) -> Result<()> {
        refuse(self.cohort, self.new, source)
    }
}

/// Fails if the subjects at these two places share a recording or an epoch.
pub(crate) fn refuse(cohort: &Cohort, new: usize, source: usize) -> Result<()> {
    let (own, other) = (&cohort.signals[new], &cohort.signals[source]);
    let cause = match epochs::shared(cohort, new, source) {
        Some([a, b]) => format!(
            "hold the same epochs (the one at {:.2} s of {} is the one at {:.2} s of {})",
            own.places[a].1, own.places[a].0, other.places[b].1, other.places[b].0
        ),
        None => match shared_file(own, other) {
            Some([a, b]) if a == b => format!("share the recording {a}"),
            Some([a, b]) => format!("share a recording ({a} and {b} have the same content)"),
            None => return Ok(()),
        },
    };
    Err(Error::Shared {
        subject: own.subject.into(),
        other: other.subject.into(),
        cause,
    })
}

/// Fails if two of a pool's recordings are the same, in whole or in part and in whatever format.
/// An answer about one copy of an epoch would then give away the other.
pub fn refuse_repeated_recordings(pool: &Pool) -> Result<()> {
    let mut by_recording: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (epoch, stimulus) in pool.stimuli().iter().enumerate() {
        by_recording
            .entry(&stimulus.recording)
            .or_default()
            .push(epoch);
    }
    if by_recording.len() < 2 {
        return Ok(());
    }
    let runs = by_recording.values().map(|epochs| pool.select(epochs));
    let runs: Vec<Pool> = (runs.collect::<std::result::Result<_, _>>())
        .map_err(|cause| Error::subject(&pool.subject, cause))?;
    let signals = runs.iter().map(Signals::of).collect();
    let cohort = Cohort::new(signals, &FeatureSettings::default(), &Settings::default())?;
    let names: Vec<&str> = by_recording.into_keys().collect();
    let mut pairs = (1..runs.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
    match pairs.find(|&(a, b)| refuse(&cohort, a, b).is_err()) {
        Some((a, b)) => Err(Error::Data(format!(
            "{} and {} are the same recording, or share a part of it, so its epochs would be in \
             the pool twice. List only one of them.",
            names[a], names[b]
        ))),
        None => Ok(()),
    }
}

/// The two names of a file of samples that went into both pools.
fn shared_file<'a>(own: &Signals<'a>, other: &Signals<'a>) -> Option<[&'a str; 2]> {
    // People who were recorded together have their own streams in one file.
    if own.stream != other.stream {
        return None;
    }
    own.inputs.iter().find_map(|a| {
        let mut same = other.inputs.iter().filter(|b| b.blake3 == a.blake3);
        let b = same.find(|b| holds_epochs_of(own, a) && holds_epochs_of(other, b))?;
        Some([a.file.as_str(), b.file.as_str()])
    })
}

/// Whether some of the epochs were cut from this file. Events files and headset files are inputs
/// too, and so is a run that has since been taken out of the pool.
fn holds_epochs_of(signals: &Signals, input: &Input) -> bool {
    let file = Path::new(&input.file);
    let extension = file.extension().unwrap_or_default();
    let is_among = |known: &[&str]| known.iter().any(|e| extension.eq_ignore_ascii_case(e));
    let recordings: BTreeSet<&str> = signals.places.iter().map(|place| place.0).collect();
    recordings.into_iter().map(Path::new).any(|recording| {
        if is_among(&SAMPLE_FILES) {
            recording.with_extension("") == file.with_extension("")
        } else {
            recording == file && !is_among(&HEADERS)
        }
    })
}
