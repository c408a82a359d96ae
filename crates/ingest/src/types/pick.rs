//! Finding channels by name.

use crate::types::error::{excerpt, list};
use crate::types::names::{canonical_name, electrode};
use crate::{Channel, Error, Kind, Recording, Result};

impl Recording {
    /// The index in [`Recording::channels`] of each name.
    ///
    /// Names match as by [`canonical_name`], and through the aliases of the headset that the
    /// recording was opened with. BioSemi's 64 pins answer to their positions.
    ///
    /// # Errors
    /// If a name matches no channel or several, if two names match one channel, or if a channel
    /// is no voltage or has another rate than the EEG.
    pub fn pick(&self, names: &[String]) -> Result<Vec<usize>> {
        if self.samples == 0 {
            let remedy =
                "Give the recording that they belong to; this file can be its events file.";
            return Err(Error::new(
                &self.path,
                "it holds only annotations, and no EEG",
                remedy,
            ));
        }
        let keys: Vec<String> = names.iter().map(|name| canonical_name(name)).collect();
        // A pin C3 is not the position C3, so it is given only to a list that is evidently of pins.
        let is_pin = |key: &String| {
            self.channels
                .iter()
                .any(|c| c.pin && canonical_name(&c.label) == *key)
        };
        let of_pins = keys
            .iter()
            .any(|key| electrode(key).is_none() && is_pin(key))
            || keys.iter().all(|key| key == "A1" || key == "A2");
        let offered: Vec<[Option<String>; 2]> =
            self.channels.iter().map(|c| keys_of(c, of_pins)).collect();
        let mut picks = Vec::new();
        let mut missing = Vec::new();
        for (name, key) in names.iter().zip(&keys) {
            let by = |tier: usize| {
                (0..offered.len())
                    .filter(|&c| offered[c][tier].as_ref() == Some(key))
                    .collect()
            };
            match [by(0), by(1)]
                .into_iter()
                .find(|found: &Vec<usize>| !found.is_empty())
            {
                Some(found) => picks.push(self.choose(name, found)?),
                None => missing.push(name),
            }
        }
        if !missing.is_empty() {
            return Err(self.missing(&missing));
        }
        for (at, &pick) in picks.iter().enumerate() {
            if let Some(earlier) = picks[..at].iter().position(|&other| other == pick) {
                let label = excerpt(&self.channels[pick].label);
                let cause = format!(
                    "{} and {} are the same channel, {label}",
                    names[earlier], names[at]
                );
                return Err(Error::new(&self.path, cause, "List it once."));
            }
            self.check_readable(pick)?;
        }
        Ok(picks)
    }

    /// The electrode that every EEG channel names as its reference, if it is not a channel itself.
    pub(crate) fn absent_reference(&self) -> Option<&str> {
        let mut eeg = self
            .channels
            .iter()
            .filter(|channel| channel.kind == Kind::Eeg);
        let name = eeg.next()?.reference.as_deref()?;
        let is_common = eeg.all(|channel| channel.reference.as_deref() == Some(name));
        let is_absent = self.channels.iter().all(|channel| channel.name != name);
        (is_common && is_absent).then_some(name)
    }

    /// The one of several matches that an alias names, or else that is spelled as asked.
    fn choose(&self, name: &str, found: Vec<usize>) -> Result<usize> {
        let only = |wanted: &dyn Fn(&Channel) -> bool| {
            let mut narrowed = found.iter().filter(|&&c| wanted(&self.channels[c]));
            narrowed
                .next()
                .copied()
                .filter(|_| narrowed.next().is_none())
        };
        only(&|_| true).or(only(&|c| c.aliased)).or(only(&|c| c.label.eq_ignore_ascii_case(name.trim()))).ok_or_else(|| {
            let rivals = list(found.iter().map(|&c| format!("{} (channel {})", self.channels[c].label, c + 1)));
            let remedy = "List the one you mean by its whole label. If the labels are the same, leave it out or relabel the file.";
            Error::new(&self.path, format!("the channel {name} is ambiguous: it could be {rivals}"), remedy)
        })
    }

    fn missing(&self, names: &[&String]) -> Error {
        let any_voltage = self.channels.iter().any(Channel::is_voltage);
        let shown = self
            .channels
            .iter()
            .filter(|c| c.is_voltage() || !any_voltage);
        let there = list(shown.map(|c| if c.pin { &c.name } else { &c.label }));
        let reference = self.absent_reference();
        let remedy = if names
            .iter()
            .any(|name| Some(canonical_name(name).as_str()) == reference)
        {
            "That is the electrode that the others were recorded against. List it among the headset's \
             channels, and it is added as a channel of zeros before re-referencing."
        } else if self.channels.iter().any(|c| c.pin && c.name == c.label) {
            "Those are BioSemi pins, whose positions depend on the cap and are certain only for A1 to B32. \
             Map them under [aliases] in a headset file, such as Cz = \"A1\"."
        } else {
            "Choose the headset that made this recording, or list its channels or their aliases in a headset file."
        };
        Error::new(
            &self.path,
            format!("it has no channel {}. It has {there}", list(names)),
            remedy,
        )
    }

    pub(crate) fn check_readable(&self, pick: usize) -> Result<()> {
        let Some(channel) = self.channels.get(pick) else {
            let cause = format!(
                "it has {} channels, and none of index {pick}",
                self.channels.len()
            );
            return Err(Error::new(
                &self.path,
                cause,
                "Take indices from `pick` on this same recording.",
            ));
        };
        let label = excerpt(&channel.label);
        let mut remedy = "Leave it out of the headset's channels.";
        let cause = if let Some(fault) = &channel.fault {
            format!("the channel {label} cannot be read: {fault}")
        } else if !channel.is_voltage()
            && channel.kind == Kind::Misc
            && electrode(&channel.label).is_some()
        {
            remedy = "Leave it out of the headset's channels or, if it is one, set `unit` in the headset file.";
            format!(
                "the channel {label} is no voltage: its unit is \"{}\"",
                excerpt(&channel.unit)
            )
        } else if !channel.is_voltage() {
            format!(
                "the channel {label} is no voltage but a {} signal",
                channel.kind
            )
        } else if channel.rate_hz != self.rate_hz {
            format!(
                "the channel {label} is sampled at {} Hz, but the EEG at {} Hz",
                channel.rate_hz, self.rate_hz
            )
        } else {
            return Ok(());
        };
        Err(Error::new(&self.path, cause, remedy))
    }
}

/// The keys that a channel answers to: first by its name, then by its label.
fn keys_of(channel: &Channel, of_pins: bool) -> [Option<String>; 2] {
    let label = (!channel.pin || of_pins).then(|| canonical_name(&channel.label));
    let unnamed_pin = channel.pin && channel.name == channel.label && !channel.aliased;
    [
        if unnamed_pin {
            label.clone()
        } else {
            Some(canonical_name(&channel.name))
        },
        label,
    ]
}
