//! The channels of the EEG stream, and what the makers' connectors leave unsaid about them.

use super::header::{ChannelHeader, Header};
use crate::types::names::{electrode, squashed};
use crate::vendors::classify;
use crate::{Channel, Kind, OpenOptions};

/// What g.tec's Unicorn streams after its eight EEG channels, under the names of its recorder.
const UNICORN_SENSORS: [&str; 9] = [
    "Accelerometer X",
    "Accelerometer Y",
    "Accelerometer Z",
    "Gyroscope X",
    "Gyroscope Y",
    "Gyroscope Z",
    "Battery Level",
    "Counter",
    "Validation Indicator",
];

/// Its connector describes no channel, and names the stream after the serial number.
pub(super) fn is_unicorn(header: &Header) -> bool {
    let is_named =
        |name: &String| name.starts_with("UN-") || name.to_lowercase().contains("unicorn");
    header.channel_count == 17
        && header.channels.is_empty()
        && [&header.name, &header.source_id].into_iter().any(is_named)
}

/// The channels as the header describes them.
pub(super) fn of(header: &Header, rate_hz: f64) -> Vec<Channel> {
    if is_unicorn(header) {
        let eeg = (1..=8).map(|number| Channel::new(&format!("EEG {number}"), "µV", rate_hz));
        return eeg
            .chain(UNICORN_SENSORS.map(|label| Channel::new(label, "", rate_hz)))
            .collect();
    }
    let undescribed = ChannelHeader::default();
    let channel = |at: usize| {
        let described = header
            .described_channels()
            .map_or(&undescribed, |all| &all[at]);
        let label = match described.label.as_str() {
            "" => &format!("Ch{}", at + 1),
            label => label,
        };
        // MNE-LSL writes the power of ten of a volt.
        let unit = match described.unit.as_str() {
            "0" => "V",
            "-3" => "mV",
            "-6" => "µV",
            unit => unit,
        };
        Channel {
            stated_kind: Kind::stated(&described.content),
            ..Channel::new(label, unit, rate_hz)
        }
    };
    (0..header.channel_count).map(channel).collect()
}

/// The channels with their kinds and scales, and each one's units in one stored count.
pub(super) fn classified(
    header: &Header,
    rate_hz: f64,
    options: &OpenOptions,
    warnings: &mut Vec<String>,
) -> (Vec<Channel>, Vec<f64>) {
    let mut channels = of(header, rate_hz);
    if header.described_channels().is_none() && !is_unicorn(header) {
        warnings.push(format!(
            "its EEG stream has {} channels but describes {}, so they are named Ch1, Ch2 and so on. A headset file can give them aliases",
            header.channel_count,
            header.channels.len()
        ));
    }
    // EmotivPRO streams its counters and markers among the electrodes, all described alike.
    let from_emotiv = squashed(&header.name).starts_with("emotivdatastream");
    for channel in channels
        .iter_mut()
        .filter(|channel| from_emotiv && electrode(&channel.label).is_none())
    {
        channel.stated_kind = squashed(&channel.label)
            .contains("marker")
            .then_some(Kind::Trigger);
    }
    classify::channels(&mut channels, options, from_emotiv, warnings);
    let gain = |(at, channel): (usize, &Channel)| {
        let stated = header
            .described_channels()
            .and_then(|all| all[at].scaling_factor);
        stated
            .filter(|gain| *gain != 0.0 && channel.kind != Kind::Trigger)
            .unwrap_or(1.0)
    };
    let gains = channels.iter().enumerate().map(gain).collect();
    (channels, gains)
}
