//! The streams of a file, and which of them is the EEG.

use std::fmt;
use std::path::Path;

use super::channels;
use super::chunks::{Chunk, Chunks};
use super::header::Header;
use super::offsets::Offset;
use crate::formats::frames::Encoding;
use crate::types::error::excerpt;
use crate::types::file::Input;
use crate::types::limits::{MAX_CHANNELS, MAX_EVENTS};
use crate::types::names::{canonical_name, electrode, squashed};
use crate::{Error, OpenOptions, Result};

const NAME_ONE: &str = "Name the EEG stream by its name or its number: with stream = \"NAME\" in the study, or with --stream.";

pub(super) struct Stream {
    pub header: Header,
    pub samples: u64,
    /// Of all its samples.
    pub bytes: u64,
    pub offsets: Vec<Offset>,
}

impl Stream {
    /// The nominal time from one sample to the next.
    pub fn step_s(&self) -> f64 {
        Some(1.0 / self.header.rate_hz)
            .filter(|step_s| step_s.is_finite())
            .unwrap_or(0.0)
    }

    /// Whether its type says that it carries markers, or its name where the type does not say EEG.
    pub fn is_called_markers(&self) -> bool {
        let words = squashed(&format!("{}{}", self.header.content, self.header.name));
        let called = ["marker", "event", "trig", "stim", "annotation"]
            .iter()
            .any(|word| words.contains(word));
        called && !(self.is_typed_eeg() && self.header.rate_hz > 0.0)
    }

    fn is_typed_eeg(&self) -> bool {
        matches!(squashed(&self.header.content).as_str(), "eeg" | "exg")
    }

    fn labels(&self) -> Vec<String> {
        if self.header.channel_count > MAX_CHANNELS {
            return Vec::new();
        }
        channels::of(&self.header, 0.0)
            .into_iter()
            .map(|channel| channel.name)
            .collect()
    }
}

impl fmt::Display for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Header {
            id,
            name,
            content,
            channel_count,
            ..
        } = &self.header;
        write!(f, "\"{}\" (number {id}, ", excerpt(name))?;
        if !content.is_empty() {
            write!(f, "{}, ", excerpt(content))?;
        }
        match self.samples {
            0 => write!(f, "empty)"),
            _ => write!(f, "{channel_count} channel(s))"),
        }
    }
}

/// What a first pass over a file finds.
pub(super) struct Survey<'a> {
    pub path: &'a Path,
    pub file_bytes: u64,
    pub streams: Vec<Stream>,
}

impl<'a> Survey<'a> {
    pub fn of(path: &'a Path, warnings: &mut Vec<String>) -> Result<Self> {
        let file_bytes = Input::open(path)?.len;
        let mut chunks = Chunks::open(path, file_bytes)?;
        let mut streams: Vec<Stream> = Vec::new();
        let (mut damaged_places, mut damaged_bytes, mut offsets) = (0, 0, 0);
        while let Some(chunk) = chunks.next()? {
            streams.extend(chunks.headers[streams.len()..].iter().map(|header| Stream {
                header: header.clone(),
                samples: 0,
                bytes: 0,
                offsets: Vec::new(),
            }));
            match chunk {
                Chunk::Samples(samples) => {
                    streams[samples.stream].samples += samples.count;
                    streams[samples.stream].bytes += samples.end - samples.start;
                }
                Chunk::ClockOffset {
                    stream,
                    time_s,
                    offset_s,
                } => {
                    streams[stream].offsets.push(Offset { time_s, offset_s });
                    offsets += 1;
                }
                Chunk::Damaged { bytes, .. } => {
                    damaged_places += 1;
                    damaged_bytes += bytes;
                }
                Chunk::Other => {}
            }
            if offsets.max(damaged_places) > MAX_EVENTS {
                let cause =
                    format!("it has more than {MAX_EVENTS} clock offsets or damaged chunks");
                return Err(Error::new(
                    path,
                    cause,
                    "The file is damaged; copy it again.",
                ));
            }
        }
        if damaged_places > 0 {
            warnings.push(format!(
                "it is damaged at {damaged_places} place(s), and {damaged_bytes} bytes are skipped with the samples and markers in them"
            ));
        }
        if chunks.cut_off {
            warnings.push("it is cut off, so its last samples and markers may be missing. All whole samples before the cut are read".into());
        }
        Ok(Self {
            path,
            file_bytes,
            streams,
        })
    }

    /// The stream that is named, or else the one that is evidently the EEG.
    pub fn choose_eeg(
        &self,
        options: &OpenOptions,
        warnings: &mut Vec<String>,
    ) -> Result<(usize, Encoding)> {
        let usable = |stream: &Stream| stream.samples > 0 && stream.header.encoding.is_some();
        let first_of = |tests: &[&dyn Fn(&Stream) -> bool]| {
            let passing = |test: &&dyn Fn(&Stream) -> bool| -> Vec<usize> {
                (0..self.streams.len())
                    .filter(|&at| usable(&self.streams[at]) && test(&self.streams[at]))
                    .collect()
            };
            tests
                .iter()
                .map(passing)
                .find(|found| !found.is_empty())
                .unwrap_or_default()
        };
        let is_signal = |stream: &Stream| !stream.is_called_markers();
        let has_electrodes = |stream: &Stream| {
            stream
                .labels()
                .iter()
                .any(|label| electrode(label).is_some())
        };
        let mut found = match options.stream.as_deref().map(str::trim) {
            Some(name) => first_of(&[
                &|stream| stream.header.name == name,
                &|stream| stream.header.id.to_string() == name,
                &|stream| {
                    stream.header.name.eq_ignore_ascii_case(name) || stream.header.source_id == name
                },
            ]),
            None => first_of(&[
                &|stream| stream.is_typed_eeg() && stream.header.rate_hz > 0.0,
                &|stream| stream.is_typed_eeg() && is_signal(stream),
                &|stream| {
                    self.may_be_eeg(stream)
                        && (has_electrodes(stream) || channels::is_unicorn(&stream.header))
                },
                &|stream| self.may_be_eeg(stream),
            ]),
        };
        if let (Some(headset), [_, _, ..]) = (&options.headset, &found[..]) {
            let fits = |at: &usize| {
                let names: Vec<String> = self.streams[*at]
                    .labels()
                    .iter()
                    .map(|name| canonical_name(name))
                    .collect();
                headset
                    .channels
                    .iter()
                    .all(|wanted| names.contains(&canonical_name(wanted)))
            };
            let fitting: Vec<usize> = found.iter().copied().filter(fits).collect();
            if fitting.len() == 1 {
                found = fitting;
            }
        }
        if let [eeg] = found[..]
            && let Some(encoding) = self.streams[eeg].header.encoding
        {
            let stream = &self.streams[eeg];
            if options.stream.is_none() && !stream.is_typed_eeg() {
                warnings.push(format!(
                    "no stream has the type EEG, so {stream} is taken for the EEG"
                ));
            }
            return Ok((eeg, encoding));
        }
        Err(self.no_choice(&found, options))
    }

    /// Whether a stream of another type than EEG could be that all the same. Beside an empty EEG
    /// stream none is: the amplifier failed, and its motion sensors must not take its place.
    fn may_be_eeg(&self, stream: &Stream) -> bool {
        const OTHERS: [&str; 17] = [
            "audio",
            "video",
            "gaze",
            "eye",
            "mocap",
            "motion",
            "acc",
            "gyro",
            "ppg",
            "ecg",
            "emg",
            "eda",
            "gsr",
            "nirs",
            "quality",
            "impedance",
            "metrics",
        ];
        let content = squashed(&stream.header.content);
        stream.header.rate_hz > 0.0
            && !stream.is_called_markers()
            && !OTHERS.iter().any(|word| content.contains(word))
            && !self
                .streams
                .iter()
                .any(|other| other.is_typed_eeg() && other.samples == 0)
    }

    fn no_choice(&self, found: &[usize], options: &OpenOptions) -> Error {
        let cause = match (found, &options.stream) {
            _ if self.streams.iter().all(|stream| stream.samples == 0) => {
                let remedy = "The recording is empty or cut off; copy it again.";
                return Error::new(self.path, "none of its streams holds any samples", remedy);
            }
            ([], Some(name)) => format!(
                "it has no stream \"{}\" that holds numbers. It has {}",
                excerpt(name),
                self.describe(|_| true)
            ),
            ([], None) => format!(
                "none of its streams evidently holds EEG. It has {}",
                self.describe(|_| true)
            ),
            _ => format!(
                "several of its streams could be the EEG: {}",
                self.describe(|at| found.contains(&at))
            ),
        };
        Error::new(self.path, cause, NAME_ONE)
    }

    /// The streams at the indices that are `wanted`, for a message.
    pub fn describe(&self, wanted: impl Fn(usize) -> bool) -> String {
        let streams = (0..self.streams.len()).filter(|&at| wanted(at));
        streams
            .map(|at| self.streams[at].to_string())
            .collect::<Vec<_>>()
            .join(", ")
    }
}
