//! XDF, in which LabRecorder stores the streams of Lab Streaming Layer.
//!
//! One stream becomes the recording's EEG, and every stream of markers adds to its events. The file
//! is read once to learn what it holds, once for timestamps and markers, and again for the samples.

mod channels;
mod chunks;
mod dejitter;
mod header;
mod markers;
mod offsets;
mod streams;
mod timing;

use std::path::{Path, PathBuf};

use super::frames::{Decoder, Encoding, Frames};
use super::{Reader, trigger_channels};
use crate::draft::{Draft, check_channel_count};
use crate::types::block::{Missing, Source};
use crate::{Block, Channel, FileHash, Format, OpenOptions, Result};
use chunks::{Chunk, Chunks};
use dejitter::Dejitter;
use markers::Markers;
use streams::Survey;

pub(super) const READER: Reader = Reader {
    recognises: |_, head| head.starts_with(chunks::MAGIC),
    open,
};

fn open(path: &Path, options: &OpenOptions) -> Result<Draft> {
    let mut warnings = Vec::new();
    let survey = Survey::of(path, &mut warnings)?;
    let (eeg, encoding) = survey.choose_eeg(options, &mut warnings)?;
    let stream = &survey.streams[eeg];
    check_channel_count(path, stream.header.channel_count)?;

    let mut markers = Markers::new(&survey, eeg, options);
    let dejitter = read_stamps(&survey, eeg, &mut markers)?;
    let timing = timing::on_recorder_clock(path, stream, dejitter, &mut warnings)?;
    let rate_hz = timing::rate_hz(stream, &timing, &mut warnings);
    let (channels, gains) = channels::classified(&stream.header, rate_hz, options, &mut warnings);
    let data = Data {
        path: path.to_owned(),
        file_bytes: survey.file_bytes,
        stream: eeg,
        encoding,
        gains,
        samples: stream.samples as usize,
    };
    let mut draft = Draft::new(path, Format::Xdf, channels, data);
    draft.recording.warnings = warnings;
    draft.recording.stream = Some(stream.header.name.clone());
    draft.set_extent(rate_hz, stream.samples)?;
    let start_s = timing::follow(timing, !markers.is_empty(), &mut draft)?;

    let unread = survey.describe(|at| at != eeg && !markers.reads(at));
    if !unread.is_empty() {
        draft.warn(format!("these streams are not read: {unread}"));
    }
    let names: Vec<&str> = survey
        .streams
        .iter()
        .map(|stream| stream.header.name.as_str())
        .collect();
    trigger_channels::read(options, &names, &mut draft)?;
    markers.place(start_s, &mut draft);
    Ok(draft)
}

/// Gathers the EEG's timestamps, and the markers with theirs.
fn read_stamps(survey: &Survey, eeg: usize, markers: &mut Markers) -> Result<Dejitter> {
    let mut chunks = Chunks::open(survey.path, survey.file_bytes)?;
    let mut dejitter = Dejitter::default();
    let mut previous_s = vec![0.0; survey.streams.len()];
    while let Some(chunk) = chunks.next()? {
        match chunk {
            Chunk::Samples(samples) if samples.stream == eeg || markers.reads(samples.stream) => {
                let (stream, previous_s) = (samples.stream, &mut previous_s[samples.stream]);
                let step_s = survey.streams[stream].step_s();
                chunks.visit(&samples, &mut |run| {
                    for (stamp_s, values) in run.samples() {
                        // A stamp is left out where it follows from the nominal rate.
                        *previous_s = stamp_s.unwrap_or(*previous_s + step_s);
                        if stream == eeg {
                            dejitter.push(*previous_s);
                        } else {
                            markers.push(stream, *previous_s, values)?;
                        }
                    }
                    Ok(())
                })?;
            }
            Chunk::Damaged { stream, .. } if stream.is_none_or(|stream| stream == eeg) => {
                dejitter.interrupt()
            }
            _ => {}
        }
    }
    Ok(dejitter)
}

#[derive(Debug)]
struct Data {
    path: PathBuf,
    file_bytes: u64,
    stream: usize,
    encoding: Encoding,
    /// Each channel's units in one stored count.
    gains: Vec<f64>,
    samples: usize,
}

impl Source for Data {
    fn decode(
        &self,
        picks: &[(usize, f64)],
        channels: &[Channel],
        missing: Missing,
        _: Option<&FileHash>,
        each: &mut dyn FnMut(&Block),
    ) -> Result<()> {
        let picks: Vec<(usize, f64)> = picks
            .iter()
            .map(|&(at, scale)| (at, scale * self.gains[at]))
            .collect();
        let mut decoder = Decoder::new(&self.path, self.samples, &picks, channels, missing, each);
        let mut chunks = Chunks::open(&self.path, self.file_bytes)?;
        while let Some(chunk) = chunks.next()? {
            if let Chunk::Samples(samples) = chunk
                && samples.stream == self.stream
            {
                let header = &chunks.headers[self.stream];
                if (header.channel_count, header.encoding) != (channels.len(), Some(self.encoding))
                {
                    break;
                }
                chunks.visit(&samples, &mut |run| {
                    decoder.push(&Frames {
                        bytes: run.values(),
                        encoding: self.encoding,
                        samples: run.count,
                        sample_stride: run.stride,
                        channel_stride: self.encoding.bytes(),
                    })
                })?;
            }
        }
        decoder.finish()
    }
}
