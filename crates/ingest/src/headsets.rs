//! Where a [`Headset`] comes from: the built-in files of the `headsets` folder, or a user's file.

use std::path::Path;

use crate::types::format::Vendor;
use crate::{Headset, Kind, Recording, Result, text};

const FILES: [(&str, Vendor, &str); 3] = [
    (
        "biosemi",
        Vendor::BioSemi,
        include_str!("../headsets/biosemi.toml"),
    ),
    ("abm", Vendor::Abm, include_str!("../headsets/abm.toml")),
    (
        "emotiv",
        Vendor::Emotiv,
        include_str!("../headsets/emotiv.toml"),
    ),
];

impl Headset {
    /// The names of the built-in headsets.
    pub const BUILTIN: &'static [&'static str] = &[FILES[0].0, FILES[1].0, FILES[2].0];

    /// The built-in headset of this name, in any letter case.
    pub fn builtin(name: &str) -> Option<Self> {
        let (.., file) = FILES
            .iter()
            .find(|(known, ..)| known.eq_ignore_ascii_case(name.trim()))?;
        toml::from_str(file).ok()
    }

    /// Reads a headset file.
    ///
    /// # Errors
    /// If it has an unknown key or a value that makes no sense.
    pub fn load(path: &Path) -> Result<Self> {
        let headset: Self = text::read_toml(path)?;
        headset.check(path)?;
        Ok(headset)
    }

    /// The built-in headset that made a recording, if its channels are all there.
    ///
    /// A large cap has the channels of all three, so the file must also bear the maker's marks, or
    /// have no other EEG.
    pub fn detect(recording: &Recording) -> Option<Self> {
        let eeg = recording
            .channels
            .iter()
            .filter(|channel| channel.kind == Kind::Eeg)
            .count();
        FILES.iter().find_map(|&(name, vendor, _)| {
            let headset = Self::builtin(name)?;
            let likely = recording.vendor == Some(vendor) || eeg == headset.channels.len();
            let picks = recording.pick(&headset.channels).ok()?;
            let all_eeg = picks
                .iter()
                .all(|&pick| recording.channels[pick].kind == Kind::Eeg);
            (likely && all_eeg).then_some(headset)
        })
    }
}
