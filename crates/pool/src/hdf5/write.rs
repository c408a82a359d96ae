use std::io::{BufWriter, IntoInnerError};
use std::path::Path;
use std::thread;

use hdf5_pure::{AttrValue, DatasetBuilder, FileBuilder};

use super::read::gives_back;
use super::{EPOCHS_CHECKSUM, checksum};
use crate::{Error, FORMAT_VERSION, Label, Pool, Result, Stimulus};

type Failure = Box<dyn std::error::Error>;

const EPOCHS_PER_CHUNK: u64 = 64;

pub(super) fn write(pool: &Pool, path: &Path) -> Result<()> {
    write_checked(pool, path).map_err(|cause| Error::Write {
        path: path.into(),
        cause: cause.to_string(),
    })
}

pub(super) fn to_bytes(pool: &Pool) -> Result<Vec<u8>> {
    (encode(pool).and_then(|file| Ok(file.finish()?)))
        .map_err(|cause| Error::Inconsistent(format!("cannot encode the pool: {cause}")))
}

fn write_checked(pool: &Pool, path: &Path) -> std::result::Result<(), Failure> {
    let folder = path
        .parent()
        .filter(|p| !p.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    // Opened by hand, as tempfile's own mode would hide the pool from the rest of the lab.
    let mut file = tempfile::Builder::new()
        .prefix(".oddball-")
        .suffix(".tmp")
        .make_in(folder, |path| std::fs::File::create_new(path))?;
    let mut out = BufWriter::with_capacity(1 << 18, file.as_file_mut());
    encode(pool)?.finish_to(&mut out)?;
    out.into_inner().map_err(IntoInnerError::into_error)?;
    // The HDF5 library is young: nothing takes the final name before it has read back the same.
    let sync = || file.as_file().sync_all();
    let (is_same, synced) = thread::scope(|scope| {
        // Syncing only waits for the disk, so it goes on meanwhile if there is a thread to be had.
        let syncing = thread::Builder::new().spawn_scoped(scope, sync);
        let is_same = gives_back(file.path(), pool);
        let synced = syncing.ok().and_then(|syncing| syncing.join().ok());
        (is_same, synced.unwrap_or_else(sync))
    });
    synced?;
    if !is_same? {
        return Err("it did not read back as written".into());
    }
    file.persist(path)?;
    Ok(())
}

fn encode(pool: &Pool) -> std::result::Result<FileBuilder, Failure> {
    let epochs = pool.epochs();
    let text = |value: &str| AttrValue::VarLenString(value.into());
    let mut file = FileBuilder::new();
    file.set_attr("format_version", AttrValue::I64(FORMAT_VERSION));
    file.set_attr("subject", text(&pool.subject));
    file.set_attr("headset", text(&pool.headset));
    file.set_attr("sampling_rate", AttrValue::F64(epochs.rate_hz()));
    file.set_attr(
        "provenance",
        text(&serde_json::to_string(&pool.provenance)?),
    );

    let [count, channels, samples] = [
        epochs.len(),
        epochs.channels().len(),
        epochs.times_s().len(),
    ]
    .map(|n| n as u64);
    let signal = file.create_dataset("epochs");
    signal
        .with_f32_data(epochs.values_uv())
        .with_shape(&[count, channels, samples]);
    if count > 0 {
        signal
            .with_chunks(&[EPOCHS_PER_CHUNK.min(count), channels, samples])
            .with_fletcher32();
    }
    if let Some(reference_uv) = epochs.reference_uv() {
        let reference = file.create_dataset("reference");
        reference
            .with_f32_data(reference_uv)
            .with_shape(&[count, samples])
            .set_attr(EPOCHS_CHECKSUM, text(&checksum(epochs)));
        if count > 0 {
            reference
                .with_chunks(&[EPOCHS_PER_CHUNK.min(count), samples])
                .with_fletcher32();
        }
    }
    let codes: Vec<i8> = pool.labels().iter().map(|&label| code(label)).collect();
    file.create_dataset("labels").with_i8_data(&codes);
    strings(
        file.create_dataset("origin"),
        pool.origins().iter().map(|origin| origin.name()),
    );
    strings(
        file.create_dataset("channels"),
        epochs.channels().iter().map(String::as_str),
    );
    file.create_dataset("times").with_f64_data(epochs.times_s());
    let stimuli: Vec<&Stimulus> = pool.stimuli().iter().collect();
    file.create_dataset("onset")
        .with_f64_data(&onsets(&stimuli));
    for (name, values) in text_columns(&stimuli) {
        file.create_dataset(name).with_vlen_strings(&values);
    }

    let mut dropped = file.create_group("dropped");
    let stimuli: Vec<&Stimulus> = pool.dropped.iter().map(|drop| &drop.stimulus).collect();
    dropped
        .create_dataset("onset")
        .with_f64_data(&onsets(&stimuli));
    for (name, values) in text_columns(&stimuli) {
        dropped.create_dataset(name).with_vlen_strings(&values);
    }
    strings(
        dropped.create_dataset("reason"),
        pool.dropped.iter().map(|d| d.reason.as_str()),
    );
    file.add_group(dropped.finish());

    let mut quality = file.create_group("quality");
    quality.set_attr(
        "warnings",
        text(&serde_json::to_string(&pool.quality.warnings)?),
    );
    for (name, spectrum) in [
        ("raw", &pool.quality.raw_spectrum),
        ("filtered", &pool.quality.filtered_spectrum),
    ] {
        let Some(spectrum) = spectrum else { continue };
        quality
            .create_dataset(&format!("{name}_frequencies"))
            .with_f64_data(&spectrum.frequencies_hz);
        quality
            .create_dataset(&format!("{name}_density"))
            .with_f32_data(&spectrum.density)
            .with_shape(&[channels, spectrum.frequencies_hz.len() as u64]);
    }
    file.add_group(quality.finish());
    Ok(file)
}

fn onsets(stimuli: &[&Stimulus]) -> Vec<f64> {
    stimuli.iter().map(|stimulus| stimulus.onset_s).collect()
}

/// The datasets of text that describe the stimuli. Items and choices are stored only where used.
fn text_columns<'a>(stimuli: &[&'a Stimulus]) -> Vec<(&'static str, Vec<&'a str>)> {
    let column = |of: fn(&Stimulus) -> Option<&str>| -> Vec<&'a str> {
        stimuli.iter().map(|&s| of(s).unwrap_or("")).collect()
    };
    let mut columns = vec![
        ("recording", column(|s| Some(&s.recording))),
        ("marker", column(|s| Some(&s.marker))),
        ("stim_file", column(|s| s.stim_file.as_deref())),
    ];
    let optional = [
        ("item", column(|s| s.item.as_deref())),
        ("choice", column(|s| s.choice.as_deref())),
    ];
    columns.extend((optional.into_iter()).filter(|(_, names)| names.iter().any(|n| !n.is_empty())));
    columns
}

fn strings<'a>(dataset: &mut DatasetBuilder, values: impl Iterator<Item = &'a str>) {
    dataset.with_vlen_strings(&values.collect::<Vec<_>>());
}

fn code(label: Option<Label>) -> i8 {
    match label {
        Some(Label::Target) => 1,
        Some(Label::NonTarget) => 0,
        None => -1,
    }
}
