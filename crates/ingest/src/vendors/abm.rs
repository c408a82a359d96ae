//! Advanced Brain Monitoring's B-Alert X10 and X24, from published descriptions alone.

use std::path::Path;

use crate::types::file::name_of;
use crate::types::names::squashed;
use crate::{Channel, Error, Result};

/// Whether a squashed label is one of the timestamp, tilt and pulse signals, which claim to be microvolts.
pub(crate) fn is_auxiliary(key: &str) -> bool {
    is_signature(key) || matches!(key, "ired" | "na")
}

fn is_signature(key: &str) -> bool {
    matches!(
        key,
        "esutimestamp" | "systemtimestamp" | "systimestamp" | "tiltx" | "tilty" | "tiltz"
    )
}

pub(crate) fn is_recording(path: &Path, channels: &[Channel]) -> bool {
    name_of(path).to_lowercase().contains(".signals.")
        || channels.iter().any(|c| is_signature(&squashed(&c.label)))
}

/// A warning for the artefact-cleaned copy of a recording.
pub(crate) fn cleaned_copy_warning(path: &Path) -> Option<String> {
    name_of(path).to_lowercase().ends_with(".decon.edf").then(|| {
        "this is B-Alert's artefact-cleaned copy, not the raw EEG. That is in the file ending .Signals.Raw.edf".into()
    })
}

/// Refuses the other files that B-Alert saves beside a recording.
pub(crate) fn refuse_companion(path: &Path) -> Result<()> {
    const MEASURES: [&str; 7] = [
        "ref_raw",
        "diff_raw",
        "ref_class",
        "diff_class",
        "classification",
        "zscore",
        "hr",
    ];
    let name = name_of(path).to_lowercase();
    let is_measure = |measure: &&str| {
        let before = name
            .strip_suffix(".csv")
            .and_then(|stem| stem.strip_suffix(measure));
        before.is_some_and(|before| before.is_empty() || before.ends_with(['.', '_']))
    };
    let what = if name.ends_with(".ebs") {
        "it is in ABM's own .ebs format, which has no public description"
    } else if name.ends_with("thirdparty.bin") {
        "it holds B-Alert's marker packets, not EEG"
    } else if MEASURES.iter().any(is_measure) {
        "by its name it is a B-Alert table of power spectra or other derived measures, not raw EEG"
    } else {
        return Ok(());
    };
    Err(Error::new(
        path,
        what,
        "Give the EDF that B-Alert saved beside it, whose name ends in .Signals.Raw.edf.",
    ))
}
