use std::path::Path;

use super::datasets::{Datasets, Parsed};
use super::{EPOCHS_CHECKSUM, checksum};
use crate::{
    Dropped, Epochs, Error, FORMAT_VERSION, Label, Origin, Pool, Provenance, Result, Spectrum,
    Stimulus, Warning,
};

pub(super) fn read(path: &Path) -> Result<Pool> {
    let bytes = std::fs::read(path).map_err(|cause| Error::Read {
        path: path.into(),
        cause,
    })?;
    decode(bytes, path)
}

/// `path` is what errors call the file.
pub(super) fn decode(bytes: Vec<u8>, path: &Path) -> Result<Pool> {
    let damaged = |cause: String| Error::Damaged {
        path: path.into(),
        cause,
    };
    let file = Datasets::open(bytes).map_err(damaged)?;
    match file.number("format_version").map_err(damaged)? as i64 {
        version @ 1..=FORMAT_VERSION => pool(&file, version).map_err(damaged),
        found if found > FORMAT_VERSION => Err(Error::Newer {
            path: path.into(),
            found,
        }),
        found => Err(damaged(format!("its format_version is {found}"))),
    }
}

fn pool(file: &Datasets, version: i64) -> Parsed<Pool> {
    // Another program may have put anything in the JSON attributes; the epochs are sound without.
    let mut warnings: Vec<Warning> = (file.text_of("quality", "warnings"))
        .and_then(|json| serde_json::from_str(&json).ok())
        .unwrap_or_default();
    let mut epochs = epochs(file)?;
    // In version 1, a dataset of that name is another program's.
    if version >= 2 && file.has("reference")? {
        if reference_belongs_to(file, &epochs)? {
            epochs =
                (epochs.with_reference(file.samples("reference")?)).map_err(|e| e.to_string())?;
        } else {
            warnings.push(Warning::general(
                "the pool's /reference is not used, because /epochs was changed and no longer \
                 matches it",
            ));
        }
    }
    let channels = epochs.channels().len();
    let (subject, headset) = (file.text("subject")?, file.text("headset")?);
    let mut pool = Pool::new(subject, headset, epochs, stimuli(file, "")?, labels(file)?)
        .map_err(|e| e.to_string())?;
    if file.has("origin")? {
        let names = file.strings_for("origin", pool.labels().len())?;
        for (epoch, name) in names.iter().enumerate() {
            let origin = Origin::from_name(name).ok_or_else(|| {
                format!("/origin[{epoch}] is {name:?}, not marker, answered or predicted")
            })?;
            pool.set_label(epoch, pool.labels()[epoch], origin);
        }
    }
    if file.has("dropped/reason")? {
        let stimuli = stimuli(file, "dropped/")?;
        let reasons = file.strings_for("dropped/reason", stimuli.len())?;
        pool.dropped = std::iter::zip(stimuli, reasons)
            .map(|(stimulus, reason)| Dropped::new(stimulus, reason))
            .collect();
    }
    pool.provenance = provenance(file).unwrap_or_default();
    // Only the report draws the spectra, so a bad one is no reason to refuse the pool.
    [pool.quality.raw_spectrum, pool.quality.filtered_spectrum] = ["raw", "filtered"].map(|name| {
        spectrum(file, name, channels).unwrap_or_else(|cause| {
            let message = format!("the pool's {name} spectrum is left out: {cause}");
            warnings.push(Warning::general(message));
            None
        })
    });
    pool.quality.warnings = warnings;
    Ok(pool)
}

/// Whether a file that was just written gives back the pool's epochs, labels and stimuli. Making a
/// second copy of the epochs would take longer than comparing them.
pub(super) fn gives_back(path: &Path, pool: &Pool) -> Parsed<bool> {
    let (file, epochs) = (Datasets::stream(path)?, pool.epochs());
    let [count, channels, samples] = [
        epochs.len(),
        epochs.channels().len(),
        epochs.times_s().len(),
    ];
    let reference = epochs.reference_uv();
    Ok(
        file.holds("epochs", &[count, channels, samples], epochs.values_uv())?
            && reference.map_or(Ok(true), |values| {
                file.holds("reference", &[count, samples], values)
            })?
            && file.number("sampling_rate")? == epochs.rate_hz()
            && file.strings("channels")? == epochs.channels()
            && file.numbers("times")? == epochs.times_s()
            && labels(&file)? == pool.labels()
            && stimuli(&file, "")? == pool.stimuli(),
    )
}

pub(super) fn provenance(file: &Datasets) -> Option<Provenance> {
    serde_json::from_str(file.text("provenance").ok()?).ok()
}

fn epochs(file: &Datasets) -> Parsed<Epochs> {
    let (channels, times_s) = (file.strings("channels")?, file.numbers("times")?);
    let (_, shape) = file.dataset("epochs")?;
    if shape.len() != 3 || shape[1..] != [channels.len() as u64, times_s.len() as u64] {
        return Err(format!(
            "/epochs has the shape {shape:?}, but there are {} channels and {} times",
            channels.len(),
            times_s.len()
        ));
    }
    let rate_hz = file.number("sampling_rate")?;
    Epochs::new(file.samples("epochs")?, channels, times_s, rate_hz).map_err(|e| e.to_string())
}

/// A script that edits `/epochs` may not know of `/reference`, and leave the old one behind.
fn reference_belongs_to(file: &Datasets, epochs: &Epochs) -> Parsed<bool> {
    let (_, shape) = file.dataset("reference")?;
    let stored = file.text_of("reference", EPOCHS_CHECKSUM);
    Ok(
        shape == [epochs.len() as u64, epochs.times_s().len() as u64]
            && stored.is_none_or(|stored| stored == checksum(epochs)),
    )
}

fn labels(file: &Datasets) -> Parsed<Vec<Option<Label>>> {
    let label = |(epoch, code): (usize, f64)| match code {
        1.0 => Ok(Some(Label::Target)),
        0.0 => Ok(Some(Label::NonTarget)),
        -1.0 => Ok(None),
        _ => Err(format!(
            "/labels[{epoch}] is {code}, not 1 (target), 0 (non-target) or -1 (unknown)"
        )),
    };
    file.numbers("labels")?
        .into_iter()
        .enumerate()
        .map(label)
        .collect()
}

fn stimuli(file: &Datasets, group: &str) -> Parsed<Vec<Stimulus>> {
    let onsets = file.numbers(&format!("{group}onset"))?;
    let recordings = file.strings_for(&format!("{group}recording"), onsets.len())?;
    let markers = file.strings_for(&format!("{group}marker"), onsets.len())?;
    let mut stimuli: Vec<Stimulus> = (recordings.into_iter().zip(onsets).zip(markers))
        .map(|((recording, onset_s), marker)| Stimulus::new(recording, onset_s, marker))
        .collect();
    let mut fill = |name: &str, field: fn(&mut Stimulus) -> &mut Option<String>| -> Parsed<()> {
        let name = format!("{group}{name}");
        if file.has(&name)? {
            let texts = file.strings_for(&name, stimuli.len())?;
            for (stimulus, text) in stimuli.iter_mut().zip(texts) {
                *field(stimulus) = Some(text).filter(|text| !text.is_empty());
            }
        }
        Ok(())
    };
    fill("stim_file", |stimulus| &mut stimulus.stim_file)?;
    fill("item", |stimulus| &mut stimulus.item)?;
    fill("choice", |stimulus| &mut stimulus.choice)?;
    Ok(stimuli)
}

fn spectrum(file: &Datasets, name: &str, channels: usize) -> Parsed<Option<Spectrum>> {
    let density_name = format!("quality/{name}_density");
    if !file.has(&density_name)? {
        return Ok(None);
    }
    let frequencies_hz = file.numbers(&format!("quality/{name}_frequencies"))?;
    let density = file.samples(&density_name)?;
    if density.len() != channels * frequencies_hz.len() {
        return Err(format!(
            "/{density_name} does not have one row for each channel"
        ));
    }
    Ok(Some(Spectrum::new(frequencies_hz, density)))
}
