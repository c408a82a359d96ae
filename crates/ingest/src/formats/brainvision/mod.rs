//! BrainVision: a `.vhdr` header that names a data file and a `.vmrk` marker file.

mod data;
mod ini;
mod markers;
mod text_data;

use std::path::{Path, PathBuf};

pub(crate) use markers::{read as read_markers, spellings};

use super::Reader;
use crate::draft::{Draft, check_channel_count, rate};
use crate::text;
use crate::types::error::excerpt;
use crate::types::file::{Input, extension_of, folder_of, name_of};
use crate::types::foreign::EXPORT;
use crate::types::names::electrode;
use crate::vendors::classify;
use crate::{Channel, Error, Format, Kind, OpenOptions, Result};
use data::Data;
use ini::Ini;

const COMMON: &str = "Common Infos";
const EXPORT_BINARY: &str = "Export it in the time domain, as binary data.";

pub(super) const READER: Reader = Reader { recognises, open };

/// Any of the three files may be given.
fn recognises(path: &Path, head: &[u8]) -> bool {
    is_header(path, head)
        || match extension_of(path).as_str() {
            "eeg" | "vmrk" | "amrk" => true,
            "dat" => header_beside(path).is_file(),
            _ => false,
        }
}

fn is_header(path: &Path, head: &[u8]) -> bool {
    let text = text::decode(head).unwrap_or_default().to_lowercase();
    let first_line = text
        .trim_start()
        .lines()
        .next()
        .unwrap_or_default()
        .replace(' ', "");
    first_line.contains("brainvision") && first_line.contains("headerfile")
        || matches!(extension_of(path).as_str(), "vhdr" | "ahdr")
}

fn header_beside(path: &Path) -> PathBuf {
    let [usual, v_amp] = ["vhdr", "ahdr"].map(|extension| {
        text::resolve_path(folder_of(path), &name_of(&path.with_extension(extension)))
    });
    if v_amp.is_file() && !usual.is_file() {
        v_amp
    } else {
        usual
    }
}

fn open(path: &Path, options: &OpenOptions) -> Result<Draft> {
    if is_header(path, &Input::open(path)?.head(4096)?) {
        return open_header(path, options);
    }
    let header = header_beside(path);
    if !header.is_file() {
        let cause = format!(
            "it may be part of a BrainVision recording, but {} is not beside it",
            name_of(&header)
        );
        return Err(Error::new(
            path,
            cause,
            format!("Give the .vhdr file, if there is one. {EXPORT}"),
        ));
    }
    open_header(&header, options)
}

fn open_header(path: &Path, options: &OpenOptions) -> Result<Draft> {
    let ini = Ini::read(path)?;
    let mut warnings = Vec::new();
    if ini.word(COMMON, "DataType").starts_with("FREQUENCY") {
        return Err(Error::new(
            path,
            "it holds spectra, not EEG over time",
            EXPORT_BINARY,
        ));
    }
    let interval_us = ini.required_number(COMMON, "SamplingInterval")?;
    let resolution_us = rate::resolution(&ini.word(COMMON, "SamplingInterval"));
    let rate_hz = rate::from_period(1e6, interval_us, resolution_us);
    let (mut channels, resolutions) = channels(&ini, path, rate_hz)?;
    classify::channels(&mut channels, options, false, &mut warnings);

    let Some(data_path) = companion(&ini, path, "DataFile", &["eeg", "dat"], &mut warnings) else {
        let named = excerpt(ini.get(COMMON, "DataFile").unwrap_or_default());
        let remedy = "Put it beside the header, or correct the header's DataFile line.";
        return Err(Error::new(
            path,
            format!("its data file \"{named}\" is not there"),
            remedy,
        ));
    };
    let (mut draft, samples) = if ini.word(COMMON, "DataFormat") == "ASCII" {
        text_data::open(&ini, path, &data_path, channels, resolutions)?
    } else {
        let data = Data::new(&ini, path, &data_path, resolutions, &mut warnings)?;
        for (index, channel) in channels.iter_mut().enumerate() {
            if let Some((low, high)) = data.range(index) {
                channel.set_range(low, high);
            }
        }
        let samples = data.samples;
        (
            Draft::new(path, Format::BrainVision, channels, data),
            samples,
        )
    };
    if samples == 0 {
        return Err(Error::new(
            &data_path,
            "it holds no samples",
            "The recording is empty or cut off; copy or export it again.",
        ));
    }

    let marker_path = companion(&ini, path, "MarkerFile", &["vmrk", "amrk"], &mut warnings);
    draft.recording.warnings = warnings;
    draft.recording.files.push(data_path);
    draft.set_extent(rate_hz, samples)?;
    match (
        marker_path,
        ini.get(COMMON, "MarkerFile")
            .filter(|named| !named.is_empty()),
    ) {
        (Some(marker_path), _) => markers::read(&marker_path, &mut draft)?,
        (None, Some(named)) => draft.warn(format!(
            "its marker file \"{}\" is not there, so its markers and pauses are unknown",
            excerpt(named)
        )),
        (None, None) => {}
    }
    Ok(draft)
}

/// The channels, and each one's units per stored count.
fn channels(ini: &Ini, path: &Path, rate_hz: f64) -> Result<(Vec<Channel>, Vec<f64>)> {
    let count = ini.required_number(COMMON, "NumberOfChannels")? as usize;
    check_channel_count(path, count)?;
    let refuse = |cause: String| {
        Error::new(
            path,
            cause,
            "Correct the header, or export the recording again.",
        )
    };
    if ini
        .get("Channel Infos", &format!("Ch{}", count + 1))
        .is_some()
    {
        return Err(refuse(format!(
            "it has NumberOfChannels={count}, but lists more channels"
        )));
    }
    let channel = |number: usize| {
        let Some(entry) = ini.get("Channel Infos", &format!("Ch{number}")) else {
            return Err(refuse(format!(
                "it has NumberOfChannels={count}, but no line Ch{number}"
            )));
        };
        let fields = ini::fields(entry);
        let field = |at: usize, default: &'static str| {
            fields
                .get(at)
                .map(String::as_str)
                .filter(|f| !f.is_empty())
                .unwrap_or(default)
        };
        let (resolution, unit) = match field(3, "µV") {
            // A decimal comma has split the resolution in two.
            digits if digits.starts_with(|c: char| c.is_ascii_digit()) => {
                (format!("{}.{digits}", field(2, "0")), field(4, "µV"))
            }
            unit => (field(2, "1").to_owned(), unit),
        };
        match resolution.parse::<f64>() {
            Ok(resolution) if (1e-30..1e30).contains(&resolution.abs()) => {
                let mut channel = Channel::new(field(0, ""), unit, rate_hz);
                channel.reference = electrode(field(1, ""));
                // Only electrodes have a place on the head: a radius other than 0.
                let place = ini
                    .get("Coordinates", &format!("Ch{number}"))
                    .map(ini::fields);
                let radius = place.and_then(|place| place.first()?.parse::<f64>().ok());
                channel.likely_kind = radius.filter(|radius| *radius > 0.0).map(|_| Kind::Eeg);
                Ok((channel, resolution))
            }
            _ => Err(refuse(format!(
                "the resolution of Ch{number} is \"{}\", which is no usable number",
                excerpt(&resolution)
            ))),
        }
    };
    (1..=count).map(channel).collect()
}

/// The file that a key names. People rename the three files and leave the names inside them.
fn companion(
    ini: &Ini,
    header: &Path,
    key: &str,
    extensions: &[&str],
    warnings: &mut Vec<String>,
) -> Option<PathBuf> {
    let stem = header.file_stem().unwrap_or_default().to_string_lossy();
    let existing = |name: &str| {
        Some(text::resolve_path(folder_of(header), name))
            .filter(|path| path.is_file() || path.is_symlink())
    };
    let namesake = extensions
        .iter()
        .find_map(|extension| existing(&format!("{stem}.{extension}")));
    let Some(written) = ini.get(COMMON, key).filter(|written| !written.is_empty()) else {
        return namesake;
    };
    // Only the name counts: a folder in it is one of the recording computer.
    let written = written
        .rsplit(['/', '\\'])
        .next()
        .unwrap_or(written)
        .replace("$b", &stem);
    let (named, shown) = (existing(&written), excerpt(&written));
    match (&named, &namesake) {
        (None, Some(namesake)) => warnings.push(format!("its header names {shown}, which is not there; {} is read instead", name_of(namesake))),
        (Some(named), Some(namesake)) if named.file_stem() != namesake.file_stem() => warnings.push(format!(
            "its header names {shown}, which is read, though {} has the header's own name. If the files were renamed, correct its {key} line",
            name_of(namesake)
        )),
        _ => {}
    }
    named.or(namesake)
}
