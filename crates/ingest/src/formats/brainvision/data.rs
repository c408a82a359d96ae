//! BrainVision's binary data file.

use std::path::{Path, PathBuf};

use super::ini::Ini;
use super::{COMMON, EXPORT_BINARY};
use crate::types::block::{BLOCK_SAMPLES, Missing, Source};
use crate::types::error::excerpt;
use crate::types::file::{Input, extension_of};
use crate::types::file_hash::Scan;
use crate::{Block, Channel, Error, FileHash, Result};

const BINARY: &str = "Binary Infos";

#[derive(Debug, Clone, Copy, PartialEq)]
enum Encoding {
    Signed16,
    Unsigned16,
    Signed32,
    Float32,
}

#[derive(Debug, Clone)]
pub(super) struct Data {
    path: PathBuf,
    encoding: Encoding,
    big_endian: bool,
    /// Whether each channel is stored whole, rather than the channels of each sample together.
    vectorized: bool,
    offset: u64,
    resolutions: Vec<f64>,
    pub samples: u64,
}

impl Encoding {
    fn bytes(self) -> usize {
        if matches!(self, Self::Signed16 | Self::Unsigned16) {
            2
        } else {
            4
        }
    }
}

impl Data {
    pub(super) fn new(
        ini: &Ini,
        header: &Path,
        path: &Path,
        mut resolutions: Vec<f64>,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let unknown = |key: &str, word: &str| {
            Error::new(
                header,
                format!(
                    "its {key} \"{}\" is not one that can be read",
                    excerpt(word)
                ),
                EXPORT_BINARY,
            )
        };
        let encoding = match ini.word(BINARY, "BinaryFormat").as_str() {
            "INT_16" => Encoding::Signed16,
            "UINT_16" => Encoding::Unsigned16,
            "INT_32" => Encoding::Signed32,
            "IEEE_FLOAT_32" => Encoding::Float32,
            other => return Err(unknown("BinaryFormat", other)),
        };
        let vectorized = match ini.word(COMMON, "DataOrientation").as_str() {
            "MULTIPLEXED" | "" => false,
            "VECTORIZED" => true,
            other => return Err(unknown("DataOrientation", other)),
        };
        let bytes_of = |key: &str| Ok::<_, Error>(ini.number(BINARY, key)?.unwrap_or(0.0) as u64);
        if bytes_of("ChannelOffset")? > 0 || bytes_of("SegmentHeaderSize")? > 0 {
            return Err(Error::new(
                header,
                "its data has headers between the channels or segments",
                EXPORT_BINARY,
            ));
        }
        let offset = bytes_of("DataOffset")?;
        let len = Input::open(path)?
            .len
            .saturating_sub(offset)
            .saturating_sub(bytes_of("TrailerSize")?);
        let declared = ini
            .number(COMMON, "DataPoints")?
            .map(|points| points as u64)
            .filter(|&points| points > 0);
        let fits = |channels: usize| {
            let frame = (channels * encoding.bytes()) as u64;
            len % frame == 0 && declared.is_none_or(|declared| declared == len / frame)
        };
        // A V-Amp's .ahdr does not list the channel that its data has after the others.
        if extension_of(header) == "ahdr" || ini.word(COMMON, "MarkerFile").ends_with(".AMRK") {
            match (fits(resolutions.len() + 1), fits(resolutions.len())) {
                (false, true) if declared.is_some() => {}
                (false, true) => {
                    let cause = "its size does not fit the hidden extra channel that a V-Amp's .ahdr recording has";
                    let remedy = "If it is cut off, copy it again. If it has no such channel, rename the .ahdr and .amrk files to .vhdr and .vmrk, also in the header.";
                    return Err(Error::new(path, cause, remedy));
                }
                _ => resolutions.push(1.0),
            }
        }
        let frame = (resolutions.len() * encoding.bytes()) as u64;
        let samples = len / frame;
        if !fits(resolutions.len()) {
            let cause = format!("{len} bytes of data do not fit the header's channels and length");
            if vectorized {
                let remedy = "It stores one channel after another, so none can be trusted. Copy or export it again.";
                return Err(Error::new(path, format!("its {cause}"), remedy));
            }
            warnings.push(format!(
                "its {cause}, so it may be cut off. The {samples} whole samples are read"
            ));
        }
        // The format applies the byte order to integers alone.
        let big_endian =
            ini.word(BINARY, "UseBigEndianOrder") == "YES" && encoding != Encoding::Float32;
        Ok(Self {
            path: path.to_owned(),
            encoding,
            big_endian,
            vectorized,
            offset,
            resolutions,
            samples,
        })
    }

    /// The rails of a channel in its own unit, which only 16 bits are narrow enough to have.
    pub(super) fn range(&self, channel: usize) -> Option<(f64, f64)> {
        let (low, high) = match self.encoding {
            Encoding::Signed16 => (-32768.0, 32767.0),
            Encoding::Unsigned16 => (0.0, 65535.0),
            _ => return None,
        };
        Some((
            low * self.resolutions[channel],
            high * self.resolutions[channel],
        ))
    }

    /// Converts the sample that each of `frames` starts with.
    fn convert<'a>(&self, frames: impl Iterator<Item = &'a [u8]>, gain: f64, values: &mut [f64]) {
        fn fill<'a, const N: usize>(
            frames: impl Iterator<Item = &'a [u8]>,
            swap: bool,
            values: &mut [f64],
            value_of: impl Fn([u8; N]) -> f64,
        ) {
            for (value, mut bytes) in values
                .iter_mut()
                .zip(frames.filter_map(|frame| frame.first_chunk::<N>().copied()))
            {
                if swap {
                    bytes.reverse();
                }
                *value = value_of(bytes);
            }
        }
        let swap = self.big_endian;
        match self.encoding {
            Encoding::Signed16 => fill(frames, swap, values, |b| {
                f64::from(i16::from_le_bytes(b)) * gain
            }),
            Encoding::Unsigned16 => fill(frames, swap, values, |b| {
                f64::from(u16::from_le_bytes(b)) * gain
            }),
            Encoding::Signed32 => fill(frames, swap, values, |b| {
                f64::from(i32::from_le_bytes(b)) * gain
            }),
            Encoding::Float32 => fill(frames, swap, values, |b| {
                f64::from(f32::from_le_bytes(b)) * gain
            }),
        }
    }
}

impl Source for Data {
    fn scanned_file(&self) -> Option<&Path> {
        Some(&self.path)
    }

    fn decode(
        &self,
        picks: &[(usize, f64)],
        channels: &[Channel],
        missing: Missing,
        hash: Option<&FileHash>,
        each: &mut dyn FnMut(&Block),
    ) -> Result<()> {
        let mut input = Scan::open(&self.path, hash)?;
        let width = self.encoding.bytes();
        let stride = if self.vectorized {
            width
        } else {
            width * self.resolutions.len()
        };
        let capacity = (self.samples as usize).min(BLOCK_SAMPLES);
        let mut block = Block::new(picks.len(), capacity);
        let mut buffer = Vec::new();
        for start in (0..self.samples).step_by(capacity) {
            let len = capacity.min((self.samples - start) as usize);
            buffer.resize(len * stride, 0);
            if !self.vectorized {
                input.read_at(self.offset + start * stride as u64, &mut buffer)?;
            }
            for (pick, &(channel, scale)) in picks.iter().enumerate() {
                if self.vectorized {
                    input.read_at(
                        self.offset + (channel as u64 * self.samples + start) * width as u64,
                        &mut buffer,
                    )?;
                }
                let first = if self.vectorized { 0 } else { channel * width };
                let values = &mut block.room(pick)[..len];
                self.convert(
                    buffer[first..].chunks(stride),
                    self.resolutions[channel] * scale,
                    values,
                );
                if missing == Missing::Refuse
                    && let Some(at) = values.iter().position(|value| !value.is_finite())
                {
                    let label = excerpt(&channels[channel].label);
                    let cause = format!(
                        "sample {} of the channel {label} is not a finite number",
                        start + at as u64
                    );
                    return Err(Error::new(
                        &self.path,
                        cause,
                        "Leave the channel out, or export the recording without that stretch.",
                    ));
                }
            }
            each(block.advance(len));
        }
        Ok(())
    }
}
