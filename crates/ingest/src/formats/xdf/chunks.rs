//! The chunks of an XDF file, in order and in bounded memory.
//!
//! A chunk is a length, a tag and its content. One that is not valid is skipped whole. Where even
//! the length is lost, reading goes on after the next boundary chunk, which exists for that purpose.

use std::path::Path;

use super::header::Header;
use crate::types::file::Input;
use crate::types::limits::{MAX_LINE_BYTES, MAX_METADATA_BYTES, MAX_STREAMS};
use crate::{Error, Result};

pub(super) const MAGIC: &[u8] = b"XDF:";
const BOUNDARY: [u8; 16] = 0x43A5_46DC_CBF5_410F_B30E_D546_7383_CBE4_u128.to_be_bytes();
const WINDOW_BYTES: usize = 1 << 18;
/// No clock reads more seconds than this, and arithmetic on smaller ones cannot overflow.
const MAX_TIME_S: f64 = 1e13;

// The tags of the chunks that matter. The file's header and the streams' footers add nothing.
const STREAM_HEADER: u16 = 2;
const SAMPLES: u16 = 3;
const CLOCK_OFFSET: u16 = 4;

/// A stream is an index into [`Chunks::headers`].
pub(super) enum Chunk {
    Samples(Samples),
    /// At `time_s` on the stream's clock, the recorder's clock was `offset_s` ahead of it.
    ClockOffset {
        stream: usize,
        time_s: f64,
        offset_s: f64,
    },
    /// Bytes that were skipped, and whose they were if that is known.
    Damaged {
        stream: Option<usize>,
        bytes: u64,
    },
    Other,
}

/// The valid samples of one chunk.
pub(super) struct Samples {
    pub stream: usize,
    pub count: u64,
    pub start: u64,
    pub end: u64,
}

/// Consecutive samples of one length. Each is a flag, a timestamp if the flag is set, and the values.
pub(super) struct Run<'a> {
    bytes: &'a [u8],
    pub stride: usize,
    pub count: usize,
}

impl<'a> Run<'a> {
    /// The bytes from the values of the first sample on.
    pub fn values(&self) -> &'a [u8] {
        &self.bytes[prefix_bytes(self.bytes[0])..]
    }

    /// Each sample's timestamp, if it has a usable one, and its values.
    pub fn samples(&self) -> impl Iterator<Item = (Option<f64>, &'a [u8])> {
        self.bytes.chunks_exact(self.stride).map(|sample| {
            let (prefix, values) = sample.split_at(prefix_bytes(sample[0]));
            (time_s(&prefix[1..]), values)
        })
    }
}

fn prefix_bytes(flag: u8) -> usize {
    if flag == 0 { 1 } else { 9 }
}

fn time_s(bytes: &[u8]) -> Option<f64> {
    Some(f64::from_le_bytes(*bytes.first_chunk()?)).filter(|time_s| time_s.abs() < MAX_TIME_S)
}

/// An integer of 1, 4 or 8 bytes after a byte that says which, and how many bytes it takes in all.
fn integer(bytes: &[u8]) -> Option<(u64, usize)> {
    let width = usize::from(*bytes.first().filter(|width| matches!(width, 1 | 4 | 8))?);
    let mut padded = [0; 8];
    padded[..width].copy_from_slice(bytes.get(1..=width)?);
    Some((u64::from_le_bytes(padded), 1 + width))
}

/// The texts of one sample of a stream of text.
pub(super) fn texts(mut values: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let (length, width) = integer(values)?;
        let text;
        (text, values) = values[width..].split_at_checked(length as usize)?;
        Some(text)
    })
}

/// The part of the file that is in memory.
struct Window<'a> {
    input: Input<'a>,
    start: u64,
    bytes: Vec<u8>,
}

impl Window<'_> {
    /// At least `least` bytes from `at` on, or all that there are before `end`.
    fn get(&mut self, at: u64, least: usize, end: u64) -> Result<&[u8]> {
        let end = end.min(self.input.len);
        let at = at.min(end);
        let needed = end.min(at + least as u64);
        if at < self.start || needed > self.start + self.bytes.len() as u64 {
            let bytes = (self.input.len - at).min(least.max(WINDOW_BYTES) as u64);
            self.bytes.resize(bytes as usize, 0);
            self.start = at;
            self.input.read_at(at, &mut self.bytes)?;
        }
        let end = (end - self.start).min(self.bytes.len() as u64);
        Ok(&self.bytes[(at - self.start) as usize..end as usize])
    }

    /// The length of the sample of `channels` texts at `at`, if it is whole and not too long.
    fn text_sample_bytes(&mut self, at: u64, channels: usize, end: u64) -> Result<Option<usize>> {
        let mut bytes = self
            .get(at, 1, end)?
            .first()
            .map_or(1, |&flag| prefix_bytes(flag));
        for _ in 0..channels {
            match integer(self.get(at + bytes as u64, 9, end)?) {
                Some((length, width)) if length < MAX_LINE_BYTES.saturating_sub(bytes) as u64 => {
                    bytes += width + length as usize;
                }
                _ => return Ok(None),
            }
        }
        Ok(Some(bytes))
    }
}

pub(super) struct Chunks<'a> {
    path: &'a Path,
    window: Window<'a>,
    at: u64,
    header_bytes: u64,
    /// Of the streams that have begun so far.
    pub headers: Vec<Header>,
    /// Whether the file ended within a chunk.
    pub cut_off: bool,
}

impl<'a> Chunks<'a> {
    /// Reads the first `bytes` of a file, so that every pass sees the same of one that still grows.
    pub fn open(path: &'a Path, bytes: u64) -> Result<Self> {
        let mut input = Input::open(path)?;
        input.len = bytes;
        Ok(Self {
            path,
            window: Window {
                input,
                start: 0,
                bytes: Vec::new(),
            },
            at: MAGIC.len() as u64,
            header_bytes: 0,
            headers: Vec::new(),
            cut_off: false,
        })
    }

    pub fn next(&mut self) -> Result<Option<Chunk>> {
        let (start, file_end) = (self.at, self.window.input.len);
        if start >= file_end {
            return Ok(None);
        }
        let head = self.window.get(start, 15, file_end)?;
        let framed = integer(head).and_then(|(length, width)| {
            let tag = u16::from_le_bytes(*head[width..].first_chunk()?);
            let id = head[width + 2..]
                .first_chunk()
                .copied()
                .map(u32::from_le_bytes);
            let content = start + width as u64;
            // Later versions of the format may add tags, but a large one is garbage.
            (length >= 2 && (1..=255).contains(&tag)).then_some((
                tag,
                id,
                content + 6,
                content.saturating_add(length),
            ))
        });
        let Some((tag, id, content, end)) = framed else {
            return self.resynchronise();
        };
        let stream = self.headers.iter().position(|header| Some(header.id) == id);
        let chunk = match (tag, stream) {
            (SAMPLES, Some(stream)) => self.samples(stream, content, end)?.map(Chunk::Samples),
            _ if end > file_end => None,
            (CLOCK_OFFSET, Some(stream)) => {
                let bytes = self.window.get(content, 16, end)?;
                let both = time_s(bytes).zip(bytes.get(8..).and_then(time_s));
                Some(
                    both.map_or(Chunk::Other, |(time_s, offset_s)| Chunk::ClockOffset {
                        stream,
                        time_s,
                        offset_s,
                    }),
                )
            }
            (STREAM_HEADER, None) => {
                self.add_header(id.unwrap_or_default(), content, end)?;
                Some(Chunk::Other)
            }
            (SAMPLES, None) => None,
            _ => Some(Chunk::Other),
        };
        if chunk.is_none() && end > file_end {
            return self.resynchronise();
        }
        self.cut_off = end > file_end;
        self.at = end;
        let bytes = end - start;
        Ok(chunk.or(Some(Chunk::Damaged { stream, bytes })))
    }

    /// Skips to the end of the next boundary chunk. If there is none, the file ends here.
    fn resynchronise(&mut self) -> Result<Option<Chunk>> {
        let (start, file_end) = (self.at, self.window.input.len);
        while self.at + BOUNDARY.len() as u64 <= file_end {
            let bytes = self.window.get(self.at, BOUNDARY.len(), file_end)?;
            if let Some(found) = memchr::memmem::find(bytes, &BOUNDARY) {
                self.at += (found + BOUNDARY.len()) as u64;
                return Ok(Some(Chunk::Damaged {
                    stream: None,
                    bytes: self.at - start,
                }));
            }
            self.at += (bytes.len() + 1 - BOUNDARY.len()) as u64;
        }
        (self.at, self.cut_off) = (file_end, true);
        // A few bytes are the start of a chunk that was never finished; many are worth a warning.
        let bytes = file_end - start;
        Ok((bytes > 1024).then_some(Chunk::Damaged {
            stream: None,
            bytes,
        }))
    }

    fn add_header(&mut self, id: u32, start: u64, end: u64) -> Result<()> {
        let bytes = end.saturating_sub(start);
        self.header_bytes += bytes;
        let remedy = "The file is damaged; copy it again.";
        if self.headers.len() == MAX_STREAMS
            || bytes > MAX_LINE_BYTES as u64
            || self.header_bytes > MAX_METADATA_BYTES
        {
            let cause =
                format!("it has more than {MAX_STREAMS} streams, or headers of many megabytes");
            return Err(Error::new(self.path, cause, remedy));
        }
        let xml = String::from_utf8_lossy(self.window.get(start, bytes as usize, end)?);
        let header = Header::parse(id, &xml).map_err(|element| {
            let cause = format!("the header of its stream {id} has no usable {element}");
            Error::new(self.path, cause, remedy)
        })?;
        self.headers.push(header);
        Ok(())
    }

    /// A chunk's samples if they fill it exactly, or its whole ones if the file ends within it.
    fn samples(&mut self, stream: usize, content: u64, end: u64) -> Result<Option<Samples>> {
        let Some((count, width)) = integer(self.window.get(content, 9, end)?) else {
            return Ok(None);
        };
        let claimed = Samples {
            stream,
            count,
            start: content + width as u64,
            end,
        };
        let found = self.visit(&claimed, &mut |_| Ok(()))?;
        let valid = if end > self.window.input.len {
            found.count < count
        } else {
            (found.count, found.end) == (count, end)
        };
        Ok(valid.then_some(found))
    }

    /// Passes on a chunk's samples as far as they are whole, and returns those.
    pub fn visit(
        &mut self,
        samples: &Samples,
        each: &mut dyn FnMut(&Run) -> Result<()>,
    ) -> Result<Samples> {
        let header = &self.headers[samples.stream];
        let mut found = Samples {
            count: 0,
            end: samples.start,
            ..*samples
        };
        while found.count < samples.count {
            let Some(&flag) = self.window.get(found.end, 1, samples.end)?.first() else {
                break;
            };
            let (stride, most) = match header.encoding {
                Some(encoding) => {
                    let stride = prefix_bytes(flag) + header.channel_count * encoding.bytes();
                    (stride, samples.count - found.count)
                }
                None => match self.window.text_sample_bytes(
                    found.end,
                    header.channel_count,
                    samples.end,
                )? {
                    Some(stride) => (stride, 1),
                    None => break,
                },
            };
            let bytes = self.window.get(found.end, stride, samples.end)?;
            let alike = bytes.chunks_exact(stride).take(most as usize);
            let count = alike.take_while(|sample| sample[0] == flag).count();
            if count == 0 {
                break;
            }
            each(&Run {
                bytes: &bytes[..count * stride],
                stride,
                count,
            })?;
            found.count += count as u64;
            found.end += (count * stride) as u64;
        }
        Ok(found)
    }
}
