use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use oddball_ingest::{ChannelStatistics, Headset, Kind, OpenOptions, Recording};
use oddball_preprocess::tally_by_value;
use oddball_study::{files, headset, open_bids};
use serde_json::{Value, json};

use crate::console::{self, counted, say};

/// Show a recording's channels, and its markers with their counts
#[derive(clap::Args)]
#[command(after_help = "Example:\n  oddball inspect s01.bdf")]
pub(super) struct Args {
    /// A recording, or a BIDS-EEG folder
    file: PathBuf,
    /// Read it as this headset: biosemi, abm, emotiv, or a headset file
    #[arg(long)]
    headset: Option<String>,
    /// Take the events from this file, instead of one beside the recording
    #[arg(long, value_name = "FILE")]
    events: Option<PathBuf>,
    /// Take the events' labels from this column of the events file
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    /// The stream that holds the EEG in an XDF file, by its name or its number
    #[arg(long, value_name = "NAME")]
    stream: Option<String>,
    /// Print JSON, with every event
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let mut options = OpenOptions::default();
        options.headset = self
            .headset
            .map(|name| headset(&name, Path::new(""), &console::monitor()))
            .transpose()?;
        (options.events_file, options.events_column) = (self.events, self.column);
        options.stream = self.stream;
        if self.file.is_dir()
            && self
                .file
                .extension()
                .is_none_or(|extension| extension != "mff")
        {
            ensure!(
                options.events_file.is_none(),
                "--events belongs to one recording, but {} is a folder. Give the recording.",
                self.file.display()
            );
            return show_folder(
                &open_bids(&self.file, &options, &console::monitor())?,
                self.json,
            );
        }
        let mut recording = Recording::open(&self.file, &options)?;
        if let Some(Err(error)) = options
            .headset
            .map(|headset| recording.pick(&headset.channels))
        {
            recording.warnings.push(error.to_string());
        }
        let statistics = recording.statistics()?;
        if self.json {
            say!(
                "{}",
                files::json(&as_json(&recording, &statistics))?.trim_end()
            );
        } else {
            print(&recording, &statistics);
            recording.warnings.iter().for_each(console::warn);
        }
        Ok(())
    }
}

/// A row for each recording, and the markers of all. No samples are read.
fn show_folder(recordings: &[Recording], wants_json: bool) -> Result<()> {
    if wants_json {
        let entry = |recording: &Recording| {
            let mut entry = as_json(recording, &vec![None; recording.channels.len()]);
            entry["path"] = json!(recording.path.to_string_lossy());
            entry
        };
        let all = json!({ "recordings": recordings.iter().map(entry).collect::<Value>() });
        say!("{}", files::json(&all)?.trim_end());
        return Ok(());
    }
    let header = [
        "recording",
        "format",
        "rate (Hz)",
        "length (s)",
        "EEG channels",
        "markers",
    ];
    let mut rows = vec![header.map(String::from).to_vec()];
    rows.extend(recordings.iter().map(|recording| {
        let eeg = recording
            .channels
            .iter()
            .filter(|channel| channel.kind == Kind::Eeg);
        vec![
            recording
                .path
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned(),
            recording.format.to_string(),
            recording.rate_hz.to_string(),
            format!("{:.1}", recording.samples as f64 / recording.rate_hz),
            eeg.count().to_string(),
            (recording.events.len() + recording.unplaced.len()).to_string(),
        ]
    }));
    console::table(&rows, 2);
    print_markers(recordings);
    Ok(())
}

/// A whole rate is written without a fraction.
fn rate(hz: f64) -> Value {
    if hz == 0.0 {
        Value::Null
    } else if hz.fract() == 0.0 {
        json!(hz as u64)
    } else {
        json!(hz)
    }
}

fn as_json(recording: &Recording, statistics: &[Option<ChannelStatistics>]) -> Value {
    let channels = recording
        .channels
        .iter()
        .zip(statistics)
        .map(|(channel, figures)| {
            json!({
                "label": channel.label,
                "name": channel.name,
                "kind": channel.kind.to_string(),
                "sampling_rate": rate(channel.rate_hz),
                "mean_uv": figures.as_ref().map(|figures| figures.mean_uv),
                "std_uv": figures.as_ref().map(|figures| figures.std_uv),
            })
        });
    // A file of annotations alone has no samples to place them on.
    let has_samples = recording.samples > 0;
    let events = recording
        .events
        .iter()
        .chain(recording.unplaced.iter().filter(|_| !has_samples));
    let events = events.map(|event| {
        let mut entry = json!({ "sample": event.sample, "label": event.label });
        if !has_samples {
            entry["onset_s"] = json!(event.onset_s);
        }
        entry
    });
    json!({
        "format": recording.format.to_string(),
        "sampling_rate": rate(recording.rate_hz),
        "samples": recording.samples,
        "channels": channels.collect::<Value>(),
        "events": events.collect::<Value>(),
        "boundaries": recording.boundaries,
        "bad_spans": recording.bad_spans.iter().map(|span| json!({ "start": span.samples.start, "end": span.samples.end, "label": span.label })).collect::<Value>(),
        "stream": recording.stream,
        "epoch_s": recording.epoch_s,
        "warnings": recording.warnings,
    })
}

fn print(recording: &Recording, statistics: &[Option<ChannelStatistics>]) {
    let Recording {
        path,
        format,
        rate_hz,
        samples,
        ..
    } = recording;
    if *samples == 0 {
        say!("{}: {format}, annotations only", path.display());
    } else {
        say!(
            "{}: {format}, {rate_hz} Hz, {samples} samples ({:.1} s)",
            path.display(),
            *samples as f64 / rate_hz
        );
    }
    if let Some(stream) = &recording.stream {
        say!("Stream: {}", stream.escape_debug());
    }
    if let Some(headset) = Headset::detect(recording) {
        say!("Headset: {}", headset.name);
    }
    if recording.simulated {
        say!("This recording is simulated.");
    }
    if !recording.boundaries.is_empty() {
        say!("Pauses, gaps and joins: {}", recording.boundaries.len());
    }
    if !recording.bad_spans.is_empty() {
        say!(
            "Marked as bad: {}",
            counted(recording.bad_spans.len(), "span")
        );
    }

    let header = [
        "label",
        "name",
        "kind",
        "rate (Hz)",
        "mean (µV)",
        "std (µV)",
    ];
    let mut rows = vec![header.map(String::from).to_vec()];
    for (channel, figures) in recording.channels.iter().zip(statistics) {
        let mut row = vec![
            channel.label.clone(),
            channel.name.clone(),
            channel.kind.to_string(),
            channel.rate_hz.to_string(),
        ];
        row.extend(
            figures
                .iter()
                .flat_map(|f| [format!("{:.1}", f.mean_uv), format!("{:.1}", f.std_uv)]),
        );
        rows.push(row);
    }
    say!("");
    console::table(&rows, 3);
    print_markers(std::slice::from_ref(recording));
}

fn print_markers(recordings: &[Recording]) {
    let markers = tally_by_value(
        recordings
            .iter()
            .flat_map(|r| r.events.iter().chain(&r.unplaced)),
    );
    if markers.is_empty() {
        return say!("\nNo markers.");
    }
    let mut rows = vec![vec!["marker".to_owned(), "count".to_owned()]];
    rows.extend(
        markers
            .iter()
            .map(|(marker, count)| vec![marker.to_string(), count.to_string()]),
    );
    say!("");
    console::table(&rows, 1);
}
