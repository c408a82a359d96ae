//! The samples of an EEGLAB data set, inside the `.set` file or in a file of their own.

use std::path::{Path, PathBuf};

use super::mat5::Stream;
use super::mat73;
use super::value::{Extent, Storage};
use crate::formats::frames::{Decoder, Encoding, Frames, Number};
use crate::text;
use crate::types::block::{BLOCK_SAMPLES, Missing, Source};
use crate::types::error::excerpt;
use crate::types::file::{Input, extension_of, folder_of, name_of};
use crate::{Block, Channel, Error, FileHash, Result};

#[derive(Debug)]
pub(super) struct Data {
    pub path: PathBuf,
    pub encoding: Encoding,
    pub storage: Storage,
    /// Of one channel, in all epochs.
    pub samples: u64,
}

impl Data {
    /// The file of 32-bit floats that a `.set` file names, for which it claims `samples` samples.
    pub fn beside(
        set: &Path,
        named: &str,
        channels: usize,
        samples: u64,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let path = find(set, named, warnings)?;
        let encoding = Encoding::little_endian(Number::F32);
        let bytes = Input::open(&path)?.len;
        let channel_bytes = samples.saturating_mul(4);
        let expected = channel_bytes.saturating_mul(channels as u64);
        let whole = bytes / (4 * channels as u64);
        let vectorized = extension_of(&path) == "dat";
        if bytes != expected {
            let sizes = format!(
                "{bytes} bytes, but the {channels} channels and {samples} samples of {} need {expected}",
                name_of(set)
            );
            // A file with a whole number of other channels is another recording's, and not cut off.
            if bytes > expected || bytes % channel_bytes == 0 || whole == 0 || vectorized {
                let remedy = "It is incomplete or belongs to another data set. Fetch, copy or save the two files again.";
                return Err(Error::new(&path, format!("it has {sizes}"), remedy));
            }
            warnings.push(format!(
                "{} has {sizes}, so it is cut off. The {whole} whole samples are read",
                name_of(&path)
            ));
        }
        let extent = Extent {
            start: 0,
            bytes,
            compressed: false,
        };
        let storage = if vectorized {
            Storage::Vectorized
        } else {
            Storage::Multiplexed { extent, skipped: 0 }
        };
        Ok(Self {
            path,
            encoding,
            storage,
            samples: whole,
        })
    }

    /// The first sample and the length of each block.
    fn blocks(&self) -> impl Iterator<Item = (u64, usize)> {
        let starts = (0..self.samples).step_by(BLOCK_SAMPLES);
        starts.map(|start| {
            (
                start,
                (self.samples - start).min(BLOCK_SAMPLES as u64) as usize,
            )
        })
    }
}

/// As in EEGLAB, a data file with the `.set` file's own name comes before the one that is named
/// inside it: renaming the two files, as every conversion to BIDS does, leaves that name behind.
fn find(set: &Path, named: &str, warnings: &mut Vec<String>) -> Result<PathBuf> {
    // Only the name counts: a folder in it is one of the computer that saved it.
    let named = named.rsplit(['/', '\\']).next().unwrap_or(named);
    let existing = |name: &str| {
        Some(text::resolve_path(folder_of(set), name))
            .filter(|path| path.is_file() || path.is_symlink())
    };
    let extension = if extension_of(Path::new(named)) == "dat" {
        "dat"
    } else {
        "fdt"
    };
    let namesake = name_of(&set.with_extension(extension));
    match (existing(&namesake), existing(named)) {
        (Some(own), Some(other)) if own != other => {
            warnings.push(format!(
                "it names the data file {}, but {} has its own name and is read, as EEGLAB would",
                excerpt(named),
                name_of(&own)
            ));
            Ok(own)
        }
        (own, other) => own.or(other).ok_or_else(|| {
            let cause = format!("its data file \"{}\" is not there", excerpt(named));
            Error::new(
                set,
                cause,
                format!("Put it beside the .set file, as {namesake}."),
            )
        }),
    }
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
        let (path, encoding) = (&self.path, self.encoding);
        let mut decoder = Decoder::new(path, self.samples as usize, picks, channels, missing, each);
        let frame_bytes = channels.len() * encoding.bytes();
        let mut buffer = Vec::new();
        match &self.storage {
            Storage::Multiplexed { extent, skipped } => {
                let mut stream = Stream::open(path, *extent)?;
                stream.skip_to(*skipped)?;
                for (_, samples) in self.blocks() {
                    buffer.resize(samples * frame_bytes, 0);
                    stream.read(&mut buffer)?;
                    decoder.push(&Frames::multiplexed(&buffer, encoding, channels.len()))?;
                }
                stream.verify()?;
            }
            Storage::Vectorized => {
                let input = Input::open(path)?;
                for (start, samples) in self.blocks() {
                    let channel_stride = samples * encoding.bytes();
                    buffer.resize(samples * frame_bytes, 0);
                    for &(channel, _) in picks {
                        let offset =
                            (channel as u64 * self.samples + start) * encoding.bytes() as u64;
                        input.read_at(
                            offset,
                            &mut buffer[channel * channel_stride..][..channel_stride],
                        )?;
                    }
                    decoder.push(&Frames {
                        bytes: &buffer,
                        encoding,
                        samples,
                        sample_stride: encoding.bytes(),
                        channel_stride,
                    })?;
                }
            }
            Storage::Hdf5 { name, rows } => mat73::stream(path, name, *rows, &mut |bytes| {
                decoder.push(&Frames::multiplexed(bytes, encoding, channels.len()))
            })?,
        }
        decoder.finish()
    }
}
