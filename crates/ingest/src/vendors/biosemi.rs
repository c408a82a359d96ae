//! BioSemi ActiveTwo: pin labels, and the amplifier's own bits of the Status channel.

use crate::Channel;
use crate::draft::Draft;
use crate::draft::trigger::Levels;
use crate::types::names::{canonical_name, electrode};

/// The 64-channel cap, from pin A1 to pin B32.
const CAP_64: [&str; 64] = [
    "Fp1", "AF7", "AF3", "F1", "F3", "F5", "F7", "FT7", "FC5", "FC3", "FC1", "C1", "C3", "C5",
    "T7", "TP7", "CP5", "CP3", "CP1", "P1", "P3", "P5", "P7", "P9", "PO7", "PO3", "O1", "Iz", "Oz",
    "POz", "Pz", "CPz", "Fpz", "Fp2", "AF8", "AF4", "AFz", "Fz", "F2", "F4", "F6", "F8", "FT8",
    "FC6", "FC4", "FC2", "FCz", "Cz", "C2", "C4", "C6", "T8", "TP8", "CP6", "CP4", "CP2", "P2",
    "P4", "P6", "P8", "P10", "PO8", "PO4", "O2",
];

/// The 16 trigger inputs.
pub(crate) const TRIGGER_LINES: u32 = 0xFFFF;
const NEW_STRETCH: i64 = 1 << 16;
const CMS_IN_RANGE: i64 = 1 << 20;
const BATTERY_LOW: i64 = 1 << 22;

/// The place of a label such as `B7` among banks of 32 pins.
fn pin_index(label: &str) -> Option<usize> {
    let name = canonical_name(label);
    let bank = name
        .bytes()
        .next()
        .filter(|bank| (b'A'..=b'I').contains(bank))?;
    let number = name[1..]
        .parse::<usize>()
        .ok()
        .filter(|number| (1..=32).contains(number))?;
    Some(usize::from(bank - b'A') * 32 + number - 1)
}

/// Marks pin labels as such, and names their positions where the cap is certain.
///
/// Caps of other sizes put the same pins elsewhere, and their C3 or F4 is no 10-20 position.
pub(crate) fn name_pins(channels: &mut [Channel]) {
    let pins: Vec<Option<usize>> = channels.iter().map(|c| pin_index(&c.label)).collect();
    // Positions cannot be told from pins like C3, but no position is called A3, B1 or C17.
    let evident = channels
        .iter()
        .zip(&pins)
        .filter(|(c, pin)| pin.is_some() && electrode(&c.label).is_none());
    let on_cap = |c: &Channel| CAP_64.contains(&c.name.as_str());
    let has_positions = channels
        .iter()
        .zip(&pins)
        .any(|(c, pin)| pin.is_none() && on_cap(c));
    // Every cap starts with the banks A and B, whereas E1, E2, ... is another maker's numbering.
    let evident = evident.filter(|(_, pin)| pin.is_some_and(|pin| pin < 64));
    if evident.count() < if has_positions { 14 } else { 4 } {
        return;
    }
    let mut sorted: Vec<usize> = pins.iter().flatten().copied().collect();
    sorted.sort_unstable();
    let certain = !has_positions && sorted.into_iter().eq(0..64);
    for (channel, pin) in channels.iter_mut().zip(pins) {
        if let Some(pin) = pin {
            channel.pin = true;
            channel.name = if certain {
                CAP_64[pin].into()
            } else {
                channel.label.clone()
            };
        }
    }
}

/// Reads pauses and amplifier faults from the upper byte of the Status words.
pub(crate) fn read_status_bits(status: &Levels, draft: &mut Draft) {
    // Other programs write a Status channel too, and leave this byte empty.
    if status.runs().all(|(_, word)| word >> 16 == 0) {
        return;
    }
    read_pauses(status, draft);
    let percent = |faulty: fn(i64) -> bool| {
        let samples: usize = status
            .runs()
            .filter(|(_, word)| faulty(*word))
            .map(|(run, _)| run.len())
            .sum();
        (samples > 0).then(|| (100.0 * samples as f64 / status.len() as f64).max(0.1))
    };
    if let Some(percent) = percent(|word| word & CMS_IN_RANGE == 0) {
        draft.warn(format!(
            "CMS was out of range for {percent:.1}% of the recording, where the signals are not EEG. Check the CMS and DRL electrodes"
        ));
    }
    if let Some(percent) = percent(|word| word & BATTERY_LOW != 0) {
        draft.warn(format!(
            "the amplifier's battery was low for {percent:.1}% of the recording"
        ));
    }
}

/// Adds a boundary at each rise of the bit that starts a new stretch.
pub(crate) fn read_pauses(status: &Levels, draft: &mut Draft) {
    let mut previous = NEW_STRETCH;
    for (run, word) in status.runs() {
        if word & !previous & NEW_STRETCH != 0 {
            let sample = status.eeg_sample(run.start, draft.recording.samples);
            draft.recording.boundaries.push(sample);
        }
        previous = word;
    }
}
