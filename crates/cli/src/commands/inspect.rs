use std::path::{Path, PathBuf};

use anyhow::Result;
use oddball_ingest::{ChannelStatistics, Headset, OpenOptions, Recording};
use oddball_preprocess::tally;
use oddball_study::{files, headset};
use serde_json::{Value, json};

use crate::console::{self, counted, say};

/// Show a recording's channels, and its markers with their counts
#[derive(clap::Args)]
#[command(after_help = "Example:\n  oddball inspect s01.bdf")]
pub(super) struct Args {
    /// An EDF, BDF, BrainVision or CSV recording
    file: PathBuf,
    /// Read it as this headset: biosemi, abm, emotiv, or a headset file
    #[arg(long)]
    headset: Option<String>,
    /// Take the events from this file, instead of one beside the recording
    #[arg(long, value_name = "FILE")]
    events: Option<PathBuf>,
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
        options.events_file = self.events;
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
    if let Some(headset) = Headset::detect(recording) {
        say!("Headset: {}", headset.name);
    }
    if recording.simulated {
        say!("This recording is simulated.");
    }
    if !recording.boundaries.is_empty() {
        say!("{} or gaps", counted(recording.boundaries.len(), "pause"));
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

    let markers = tally(recording.events.iter().chain(&recording.unplaced));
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
