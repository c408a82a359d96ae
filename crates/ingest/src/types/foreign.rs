//! Files that people may try to open, but that no reader takes.

use std::path::Path;

use super::file::name_of;
use crate::{Error, Result};

pub(crate) const EXPORT: &str = "If MNE reads it, use the Python package oddball-eeg, whose \
    `oddball_eeg.preprocess` takes any mne.io.Raw. Otherwise export it as EDF, BDF, BrainVision, EEGLAB or CSV.";
const UNPACK: &str = "Unpack it, or save its table as CSV.";

/// Formats that people may try: their first bytes, what they are, and what to do.
const FOREIGN: [(&[u8], &str, &str); 10] = [
    (b"\x1f\x8b", "a gzip archive", "Unpack it."),
    (b"PK\x03\x04", "a zip archive or a spreadsheet", UNPACK),
    (
        b"\xd0\xcf\x11\xe0",
        "an Office document",
        "Save its table as CSV.",
    ),
    (
        b"\x89HDF",
        "an HDF5 file, perhaps a pool",
        "Give the recording that it was made from.",
    ),
    (b"GDF ", "a GDF recording", EXPORT),
    (b"\0\0\0\x64\0\0\0\x1f", "a FIF file", EXPORT),
    (
        b"SR_RESEARCH",
        "an EyeLink eye-tracking file, which only shares EDF's extension",
        "Give the EEG recording.",
    ),
    (
        b"version https://git-lfs",
        "a Git LFS pointer",
        "Fetch the real file with `git lfs pull`.",
    ),
    (
        b"/annex/objects",
        "a git-annex pointer",
        "Fetch the real file with `datalad get`.",
    ),
    (b"%PDF", "a PDF document", "Give the EEG recording."),
];

/// The error for a file in a known format that is not ours.
pub(crate) fn refuse_foreign(path: &Path, head: &[u8]) -> Result<()> {
    if name_of(path).to_lowercase().ends_with(".fif.gz") {
        return Err(Error::new(path, "it is a compressed FIF file", EXPORT));
    }
    match FOREIGN.iter().find(|(magic, ..)| head.starts_with(magic)) {
        Some((_, what, remedy)) => Err(Error::new(path, format!("it is {what}"), *remedy)),
        None => Ok(()),
    }
}
