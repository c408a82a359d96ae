//! The electrode that the channels were recorded against.

use crate::draft::Draft;
use crate::types::names::{canonical_name, derivation, electrode};
use crate::{Channel, Kind, OpenOptions};

/// Names channels such as `Cz-Pz` and `Fz-Pz` by their first electrode, if all end in one reference.
///
/// With several references they are bipolar derivations, and none of them is an electrode.
pub(super) fn name_common(channels: &mut [Channel]) {
    let derivations: Vec<_> = channels
        .iter()
        .map(|channel| derivation(&channel.label))
        .collect();
    let mut references = derivations.iter().flatten().map(|(_, reference)| reference);
    let Some(reference) = references.next().cloned() else {
        return;
    };
    let is_other_electrode =
        |name: String| name != reference && !["A1", "A2", "M1", "M2"].contains(&name.as_str());
    let mut underived = channels
        .iter()
        .zip(&derivations)
        .filter(|(_, derivation)| derivation.is_none());
    if references.clone().next().is_none()
        || references.any(|other| *other != reference)
        || underived.any(|(channel, _)| electrode(&channel.label).is_some_and(is_other_electrode))
    {
        return;
    }
    for (channel, derivation) in channels.iter_mut().zip(derivations) {
        if let Some((site, _)) = derivation {
            channel.name = site;
            channel.reference = electrode(&reference);
        }
    }
}

/// Adds the common reference as a channel of zeros, if the headset lists it and the file lacks it.
pub(crate) fn add_if_listed(options: &OpenOptions, draft: &mut Draft) {
    let recording = &mut draft.recording;
    let Some(name) = recording.absent_reference() else {
        return;
    };
    let mut listed = options.headset.iter().flat_map(|headset| &headset.channels);
    if listed.any(|listed| canonical_name(listed) == name) {
        let channel = Channel {
            kind: Kind::Eeg,
            scale_uv: Some(1.0),
            listed: true,
            implicit: true,
            ..Channel::new(name, "µV", recording.rate_hz)
        };
        recording.channels.push(channel);
    }
}
