//! EEGLAB: a `.set` file, which is a MATLAB file, with its samples inside or in an `.fdt` file.

mod data;
mod epochs;
mod events;
mod mat5;
mod mat73;
mod value;

use std::path::Path;

use super::{Reader, trigger_channels};
use crate::draft::{Draft, check_channel_count};
use crate::types::file::{Input, extension_of, folder_of, name_of};
use crate::types::foreign::refuse_foreign;
use crate::vendors::{classify, emotiv};
use crate::{Channel, Error, Format, Kind, OpenOptions, Result, text};
use data::Data;
use epochs::Epoching;
use value::{Samples, Value, damaged};

pub(super) const READER: Reader = Reader { recognises, open };

const SAVE_AGAIN: &str = "Load it in EEGLAB, run eeg_checkset, and save it again with pop_saveset.";

#[derive(Clone, Copy)]
enum Version {
    Mat5 { big_endian: bool },
    Mat73,
}

/// The header's text is free, but it ends in a version and in two letters that show the byte order.
fn version(head: &[u8]) -> Option<Version> {
    match head.get(mat5::HEADER_BYTES - 4..mat5::HEADER_BYTES) {
        _ if head.get(512..516) == Some(b"\x89HDF") => Some(Version::Mat73),
        Some(b"\0\x01IM") => Some(Version::Mat5 { big_endian: false }),
        Some(b"\x01\0MI") => Some(Version::Mat5 { big_endian: true }),
        _ => None,
    }
}

fn recognises(path: &Path, head: &[u8]) -> bool {
    version(head).is_some() || head.starts_with(b"MATLAB ") || extension_of(path) == "fdt"
}

fn open(path: &Path, options: &OpenOptions) -> Result<Draft> {
    if extension_of(path) != "fdt" {
        return open_set(path, options);
    }
    let name = name_of(&path.with_extension("set"));
    let set = text::resolve_path(folder_of(path), &name);
    if !set.is_file() {
        let cause =
            format!("it holds only the samples of an EEGLAB data set, and {name} is not beside it");
        return Err(Error::new(
            path,
            cause,
            "Give the .set file that belongs to it.",
        ));
    }
    open_set(&set, options)
}

fn open_set(path: &Path, options: &OpenOptions) -> Result<Draft> {
    let head = Input::open(path)?.head(1024)?;
    let mut variables = match version(&head) {
        Some(Version::Mat5 { big_endian }) => mat5::read(path, big_endian)?,
        Some(Version::Mat73) => mat73::read(path)?,
        None => {
            refuse_foreign(path, &head)?;
            return Err(damaged(path, "it has no whole header"));
        }
    };
    // The oldest versions kept the samples in a variable of their own.
    let apart = variables.take("EEGDATA");
    let mut set = data_set(variables);
    let stored = if apart.is_empty() {
        set.take("data")
    } else {
        apart
    };
    let Some(rate_hz) = set
        .field("srate")
        .as_number()
        .filter(|_| !stored.is_empty())
    else {
        let cause = "it is a MATLAB file, but no EEGLAB data set with the fields data and srate";
        let remedy = "Save it from EEGLAB with pop_saveset, or load its arrays in Python and use the package oddball-eeg.";
        return Err(Error::new(path, cause, remedy));
    };

    let mut warnings = Vec::new();
    let count = |name: &str| {
        set.field(name)
            .as_number()
            .filter(|n| *n >= 1.0)
            .map(|n| n as u64)
    };
    let stated = [count("nbchan"), count("pnts"), count("trials")];
    let (data, [channel_count, epoch_samples, epochs]) = match (stored, stated) {
        (Value::Samples(samples), _) => inside(path, *samples, stated)?,
        (Value::Text(name), [Some(channels), Some(points), epochs]) => {
            let shape = [channels, points, epochs.unwrap_or(1)];
            check_channel_count(path, channels as usize)?;
            let samples = points.saturating_mul(shape[2]);
            (
                Data::beside(path, &name, channels as usize, samples, &mut warnings)?,
                shape,
            )
        }
        _ => {
            let cause =
                "its field data is neither real numbers nor a file name with nbchan and pnts";
            return Err(Error::new(path, cause, SAVE_AGAIN));
        }
    };
    let mut channels = channels(
        set.field("chanlocs"),
        channel_count as usize,
        rate_hz,
        &mut warnings,
    );
    let from_emotiv = emotiv::has_signature(&channels);
    classify::channels(&mut channels, options, from_emotiv, &mut warnings);

    let (data_path, samples) = (data.path.clone(), data.samples);
    let mut draft = Draft::new(path, Format::Eeglab, channels, data);
    draft.recording.warnings = warnings;
    draft.recording.files.push(data_path);
    draft.set_extent(rate_hz, samples)?;
    let epoching = (epochs > 1).then(|| Epoching {
        count: epochs as usize,
        samples: epoch_samples as usize,
        start_s: set.field("xmin").as_number().unwrap_or(0.0),
        rate_hz,
    });
    if let Some(epoching) = epoching {
        events::check_count(path, epoching.count)?;
        epoching.mark(&mut draft);
    }
    events::read(set.field("event"), epoching, options, &mut draft)?;
    // EEGLAB's importers turn a trigger channel into events, which its users then correct or recode.
    let has_events = draft
        .recording
        .events
        .iter()
        .any(|event| !event.marks_break());
    if !has_events || trigger_channels::chosen(options).is_some() {
        trigger_channels::read(options, &[], &mut draft)?;
    }
    Ok(draft)
}

/// The fields are variables of their own since EEGLAB 2021, and under `EEG` before that.
fn data_set(mut outer: Value) -> Value {
    match ["EEG", "ALLEEG"]
        .into_iter()
        .find(|name| !outer.field(name).is_empty())
    {
        Some(name) => data_set(outer.take(name)),
        None => outer,
    }
}

/// Samples inside the file, with their channels, samples in an epoch, and epochs.
fn inside(path: &Path, samples: Samples, stated: [Option<u64>; 3]) -> Result<(Data, [u64; 3])> {
    let (channels, points, epochs) = match (&samples.shape[..], stated) {
        (&[points] | &[points, 1], [Some(1), ..]) => (1, points, 1),
        // EEGLAB also keeps epochs end to end in two dimensions.
        (&[channels, all], [_, Some(points), Some(epochs)])
            if points.checked_mul(epochs) == Some(all) =>
        {
            (channels, points, epochs)
        }
        (&[channels, points], _) => (channels, points, 1),
        (&[channels, points, epochs], _) => (channels, points, epochs),
        _ => (0, 0, 0),
    };
    // As in EEGLAB and MNE, the array's own length counts where pnts was not updated.
    let agrees =
        |found: u64, stated: Option<u64>| found > 0 && stated.is_none_or(|stated| stated == found);
    if !agrees(channels, stated[0]) || (epochs == 1 && !agrees(epochs, stated[2])) {
        let [nbchan, pnts, trials] = stated.map(Option::unwrap_or_default);
        let cause = format!(
            "its data has the shape {:?}, but nbchan, pnts and trials are {nbchan}, {pnts} and {trials}",
            samples.shape
        );
        return Err(Error::new(path, cause, SAVE_AGAIN));
    }
    check_channel_count(path, channels as usize)?;
    let data = Data {
        path: path.to_owned(),
        encoding: samples.encoding,
        storage: samples.storage,
        samples: points * epochs,
    };
    Ok((data, [channels, points, epochs]))
}

/// EEGLAB has no field for the unit, and takes all data as microvolts.
fn channels(
    chanlocs: &Value,
    count: usize,
    rate_hz: f64,
    warnings: &mut Vec<String>,
) -> Vec<Channel> {
    let mut records = chanlocs.records("labels");
    if records.len() != count {
        warnings.push(format!(
            "it has {count} channels but labels for {}, so they are named Ch1, Ch2 and so on. A headset file can give them aliases",
            records.len()
        ));
        records.clear();
    }
    let channel = |at: usize| {
        let text = |field: &str| records.get(at)?.field(field).as_text();
        let label = text("labels").unwrap_or_else(|| format!("Ch{}", at + 1));
        Channel {
            stated_kind: text("type").as_deref().and_then(Kind::stated),
            ..Channel::new(&label, "µV", rate_hz)
        }
    };
    (0..count).map(channel).collect()
}
