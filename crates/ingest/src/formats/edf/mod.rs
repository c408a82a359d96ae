//! EDF and BDF, plain and with the "+" extensions.

mod annotations;
mod decode;
mod header;
mod records;
mod stretches;
mod testbench;
mod triggers;

use std::collections::BTreeMap;
use std::path::Path;

pub(crate) use header::is_edf;

use super::Reader;
use crate::draft::Draft;
use crate::types::error::list;
use crate::types::file::Input;
use crate::types::format::Vendor;
use crate::vendors::{abm, classify, emotiv};
use crate::{Channel, Error, Event, Kind, OpenOptions, Result};
use decode::Encoding;
use header::{Header, Signal};
use records::{Data, Layout, Stored};

pub(super) const READER: Reader = Reader {
    recognises: |_, head| is_edf(head),
    open,
};

pub(crate) fn open(path: &Path, options: &OpenOptions) -> Result<Draft> {
    let mut warnings = Vec::new();
    let mut header = Header::read(&Input::open(path)?, path, &mut warnings)?;
    let layout = Layout::new(path, &header);
    let mut found = annotations::read(&layout, &header.signals, &mut warnings)?;
    header.record_s = stretches::true_record_s(&header, &found);
    let signals: Vec<&Signal> = header
        .signals
        .iter()
        .filter(|signal| !signal.holds_annotations())
        .collect();
    let has_samples = signals.iter().any(|signal| signal.slot.samples > 0);
    if has_samples && header.record_s <= 0.0 {
        let cause = "its header gives a record no duration, so the sampling rate is unknown";
        return Err(Error::new(path, cause, "Export it again."));
    }

    let new_channel = |s: &&Signal| Channel::new(&s.label, &s.unit, header.rate_hz(s));
    let mut channels: Vec<Channel> = signals.iter().map(new_channel).collect();
    let from_emotiv = header.by_emotiv || emotiv::has_signature(&channels);
    classify::channels(&mut channels, options, from_emotiv, &mut warnings);
    let mut stored: Vec<Stored> = signals
        .iter()
        .zip(&mut channels)
        .map(|(s, c)| calibrate(s, c, header.sample_bytes))
        .collect();
    testbench::recover(
        &layout,
        &signals,
        &mut stored,
        &mut channels,
        from_emotiv,
        &mut warnings,
    )?;
    warn_of_channels(&channels, &mut warnings);
    warnings.extend(abm::cleaned_copy_warning(path));

    let rate_hz = classify::eeg_rate_hz(&channels);
    let per_record = signals
        .iter()
        .find(|s| header.rate_hz(s) == rate_hz)
        .map_or(0, |s| s.slot.samples);
    let vendor = vendor(path, &header, &channels, from_emotiv);
    let data = Data {
        layout,
        signals: stored,
    };
    let mut draft = Draft::new(path, header.format, channels, data.clone());
    draft.recording.vendor = vendor;
    draft.recording.simulated = header.simulated;
    draft.recording.warnings = warnings;
    draft.header_start_s = header.start_s;
    if has_samples {
        draft.set_extent(rate_hz, header.records * per_record as u64)?;
    }

    stretches::follow(&header, per_record, &mut found, &mut draft);
    let wants_all = triggers::wants_annotations(options);
    for annotation in found.annotations {
        let mut event = Event::new(
            0,
            annotation.onset_s - draft.first_sample_s,
            annotation.text,
        );
        event.duration_s = annotation.duration_s;
        if wants_all || event.marks_break() {
            draft.add_at_onset(event);
        }
    }
    if has_samples {
        triggers::read(&data, options, &mut draft)?;
    }
    Ok(draft)
}

fn vendor(path: &Path, header: &Header, channels: &[Channel], from_emotiv: bool) -> Option<Vendor> {
    let has_status = header.sample_bytes == 3 && channels.iter().any(triggers::is_status);
    if from_emotiv {
        Some(Vendor::Emotiv)
    } else if abm::is_recording(path, channels) {
        Some(Vendor::Abm)
    } else {
        (has_status || channels.iter().any(|channel| channel.pin)).then_some(Vendor::BioSemi)
    }
}

/// Works out how stored integers become values, or notes in `channel` why they cannot.
fn calibrate(signal: &Signal, channel: &mut Channel, sample_bytes: usize) -> Stored {
    let encoding = match signal.digital {
        _ if sample_bytes == 3 => Encoding::Signed24,
        // Against the standard, but such a range has no other meaning.
        Some((low, high)) if low >= 0.0 && high > 32768.0 && high <= 65536.0 => {
            Encoding::Unsigned16
        }
        _ => Encoding::Signed16,
    };
    let line = signal.physical.zip(signal.digital).and_then(
        |((low, high), (digital_low, digital_high))| {
            let gain = (high - low) / (digital_high - digital_low);
            let offset = low - gain * digital_low;
            (gain != 0.0 && gain.abs() < 1e30 && offset.abs() < 1e30).then_some((gain, offset))
        },
    );
    match (line, signal.physical) {
        _ if signal.slot.samples == 0 => channel.fault = Some("it has no samples".into()),
        (Some(_), Some((low, high))) => channel.set_range(low, high),
        // Codes and counters are stored as they are, and writers often leave their ranges empty.
        _ if channel.scale_uv.is_none() => {}
        _ => {
            channel.fault = Some(
                "its physical or digital range is empty or no number, so its gain is unknown"
                    .into(),
            )
        }
    }
    let (gain, offset) = line.unwrap_or((1.0, 0.0));
    Stored {
        slot: signal.slot,
        encoding,
        gain,
        offset,
    }
}

fn warn_of_channels(channels: &[Channel], warnings: &mut Vec<String>) {
    let mut faulty: BTreeMap<&String, Vec<&String>> = BTreeMap::new();
    for channel in channels.iter().filter(|channel| channel.scale_uv.is_some()) {
        if let Some(fault) = &channel.fault {
            faulty.entry(fault).or_default().push(&channel.label);
        }
    }
    for (fault, labels) in faulty {
        let which = if labels.len() == 1 {
            "the channel"
        } else {
            "each of the channels"
        };
        warnings.push(format!("{which} {} cannot be read: {fault}", list(labels)));
    }
    let mut labels: Vec<&str> = channels
        .iter()
        .filter(|c| c.kind == Kind::Eeg)
        .map(|c| c.label.as_str())
        .collect();
    labels.sort_unstable();
    let repeated: Vec<&str> = labels
        .chunk_by(|a, b| a == b)
        .filter(|same| same.len() > 1)
        .map(|same| same[0])
        .collect();
    if !repeated.is_empty() {
        warnings.push(format!(
            "several channels have the label {}, so none of them can be picked",
            list(repeated)
        ));
    }
}
