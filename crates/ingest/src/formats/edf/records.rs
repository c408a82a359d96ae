//! Reads from the data records only the bytes of the wanted signals.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::decode::Encoding;
use super::header::{Header, Slot};
use crate::types::block::{BLOCK_SAMPLES, Missing, Source};
use crate::types::file_hash::Scan;
use crate::{Block, Channel, FileHash, Result};

/// Unwanted bytes that cost less to read than another system call does.
const BRIDGED_BYTES: u64 = 4096;
/// The most that is read at once, unless a single signal's record is longer.
const BUFFER_BYTES: u64 = 256 << 10;

/// Where the records are.
#[derive(Debug, Clone)]
pub(super) struct Layout {
    pub path: PathBuf,
    pub sample_bytes: usize,
    pub records: u64,
    data_offset: u64,
    record_bytes: u64,
}

/// One signal's place, and the line from its stored integers to its own unit.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stored {
    pub slot: Slot,
    pub encoding: Encoding,
    pub gain: f64,
    pub offset: f64,
}

/// All that is needed to read the samples of each channel.
#[derive(Debug, Clone)]
pub(super) struct Data {
    pub(super) layout: Layout,
    pub(super) signals: Vec<Stored>,
}

/// Some consecutive samples of one of the wanted signals.
pub(super) struct Piece<'a> {
    /// Which of the wanted signals.
    pub index: usize,
    pub bytes: &'a [u8],
    /// Whether every wanted signal has now been passed on up to the same sample.
    pub completes: bool,
}

/// Bytes of a record that are read at once, and where each wanted signal starts among them.
struct Span {
    bytes: Range<u64>,
    members: Vec<(usize, usize)>,
}

impl Layout {
    pub fn new(path: &Path, header: &Header) -> Self {
        Self {
            path: path.to_owned(),
            sample_bytes: header.sample_bytes,
            records: header.records,
            data_offset: header.data_offset,
            record_bytes: header.record_bytes,
        }
    }

    /// Visits signals of one rate in time order, in pieces of a record or of `longest` samples.
    pub fn visit(&self, slots: &[Slot], longest: usize, each: &mut dyn FnMut(Piece)) -> Result<()> {
        self.scan(slots, longest, None, each)
    }

    fn scan(
        &self,
        slots: &[Slot],
        longest: usize,
        hash: Option<&FileHash>,
        each: &mut dyn FnMut(Piece),
    ) -> Result<()> {
        let Some(per_record) = slots
            .first()
            .map(|slot| slot.samples)
            .filter(|&samples| samples > 0)
        else {
            return Ok(());
        };
        let mut input = Scan::open(&self.path, hash)?;
        let mut buffer = Vec::new();
        let step = per_record.min(longest);
        let spans = self.spans(slots, step);
        let wanted: u64 = spans
            .iter()
            .map(|span| span.bytes.end - span.bytes.start)
            .sum();
        let mut pass_on = |span: &Span, bytes: &[u8], samples: usize, last: bool| {
            for (nth, &(index, at)) in span.members.iter().enumerate() {
                let completes = last && nth + 1 == span.members.len();
                each(Piece {
                    index,
                    bytes: &bytes[at..at + samples * self.sample_bytes],
                    completes,
                });
            }
        };
        let batch = BUFFER_BYTES / self.record_bytes;
        if step == per_record && batch > 1 && self.record_bytes - wanted <= BRIDGED_BYTES {
            // Little would be skipped, so many whole records are read at once.
            for first in (0..self.records).step_by(batch as usize) {
                buffer.resize(
                    (batch.min(self.records - first) * self.record_bytes) as usize,
                    0,
                );
                input.read_at(self.data_offset + first * self.record_bytes, &mut buffer)?;
                for record in buffer.chunks_exact(self.record_bytes as usize) {
                    for (nth, span) in spans.iter().enumerate() {
                        pass_on(
                            span,
                            &record[span.bytes.start as usize..],
                            step,
                            nth + 1 == spans.len(),
                        );
                    }
                }
            }
            return Ok(());
        }
        buffer.resize(
            spans
                .iter()
                .map(|span| span.bytes.end - span.bytes.start)
                .max()
                .unwrap_or(0) as usize,
            0,
        );
        for record in 0..self.records {
            for done in (0..per_record).step_by(step) {
                let samples = step.min(per_record - done);
                let offset = self.data_offset
                    + record * self.record_bytes
                    + (done * self.sample_bytes) as u64;
                for (nth, span) in spans.iter().enumerate() {
                    let len = (span.bytes.end - span.bytes.start) as usize
                        - (step - samples) * self.sample_bytes;
                    input.read_at(offset + span.bytes.start, &mut buffer[..len])?;
                    pass_on(span, &buffer, samples, nth + 1 == spans.len());
                }
            }
        }
        Ok(())
    }

    /// Groups the first `samples` of each slot into as few reads as pay off.
    fn spans(&self, slots: &[Slot], samples: usize) -> Vec<Span> {
        let mut order: Vec<usize> = (0..slots.len()).collect();
        order.sort_by_key(|&index| slots[index].first);
        let mut spans: Vec<Span> = Vec::new();
        for index in order {
            let start = slots[index].first * self.sample_bytes as u64;
            let end = start + (samples * self.sample_bytes) as u64;
            match spans.last_mut() {
                Some(span)
                    if start <= span.bytes.end + BRIDGED_BYTES
                        && end - span.bytes.start <= BUFFER_BYTES =>
                {
                    span.members
                        .push((index, (start - span.bytes.start) as usize));
                    span.bytes.end = end;
                }
                _ => spans.push(Span {
                    bytes: start..end,
                    members: vec![(index, 0)],
                }),
            }
        }
        spans
    }
}

impl Source for Data {
    fn scanned_file(&self) -> Option<&Path> {
        Some(&self.layout.path)
    }

    fn decode(
        &self,
        picks: &[(usize, f64)],
        _: &[Channel],
        _: Missing,
        hash: Option<&FileHash>,
        each: &mut dyn FnMut(&Block),
    ) -> Result<()> {
        let slots: Vec<Slot> = picks
            .iter()
            .map(|&(channel, _)| self.signals[channel].slot)
            .collect();
        let per_record = slots.first().map_or(0, |slot| slot.samples);
        let step = per_record.min(BLOCK_SAMPLES);
        let capacity = (self.layout.records * per_record as u64).min(BLOCK_SAMPLES as u64) as usize;
        let mut block = Block::new(picks.len(), capacity);
        let mut filled = 0;
        self.layout
            .scan(&slots, BLOCK_SAMPLES, hash, &mut |piece| {
                let (channel, scale) = picks[piece.index];
                let Stored {
                    encoding,
                    gain,
                    offset,
                    ..
                } = self.signals[channel];
                let samples = piece.bytes.len() / self.layout.sample_bytes;
                let room = &mut block.room(piece.index)[filled..filled + samples];
                encoding.decode(piece.bytes, gain * scale, offset * scale, room);
                if piece.completes {
                    filled += samples;
                    if filled + step > capacity {
                        each(block.advance(std::mem::take(&mut filled)));
                    }
                }
            })?;
        if filled > 0 {
            each(block.advance(filled));
        }
        Ok(())
    }
}
