//! Binary samples of any number type, turned into blocks of microvolts.

use std::path::Path;

use crate::types::block::{BLOCK_SAMPLES, Missing};
use crate::types::error::excerpt;
use crate::{Block, Channel, Error, Result};

/// A type of stored number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Number {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

/// A type of number, with its byte order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Encoding {
    pub number: Number,
    pub big_endian: bool,
}

impl Encoding {
    pub fn little_endian(number: Number) -> Self {
        Self {
            number,
            big_endian: false,
        }
    }

    /// The size of one number.
    pub fn bytes(self) -> usize {
        match self.number {
            Number::I8 | Number::U8 => 1,
            Number::I16 | Number::U16 => 2,
            Number::I32 | Number::U32 | Number::F32 => 4,
            Number::I64 | Number::U64 | Number::F64 => 8,
        }
    }

    /// Every whole number in `bytes`.
    pub fn values(self, bytes: &[u8]) -> Vec<f64> {
        let mut values = vec![0.0; bytes.len() / self.bytes()];
        self.convert(bytes, self.bytes(), 1.0, &mut values);
        values
    }

    /// Fills `values` with the numbers that start every `stride` bytes, each times `gain`.
    fn convert(self, bytes: &[u8], stride: usize, gain: f64, values: &mut [f64]) {
        macro_rules! read_as {
            ($number:ty) => {
                for (value, stored) in values.iter_mut().zip(bytes.chunks(stride)) {
                    let stored = stored.first_chunk().copied().unwrap_or_default();
                    let number = if self.big_endian {
                        <$number>::from_be_bytes(stored)
                    } else {
                        <$number>::from_le_bytes(stored)
                    };
                    *value = number as f64 * gain;
                }
            };
        }
        match self.number {
            Number::I8 => read_as!(i8),
            Number::U8 => read_as!(u8),
            Number::I16 => read_as!(i16),
            Number::U16 => read_as!(u16),
            Number::I32 => read_as!(i32),
            Number::U32 => read_as!(u32),
            Number::I64 => read_as!(i64),
            Number::U64 => read_as!(u64),
            Number::F32 => read_as!(f32),
            Number::F64 => read_as!(f64),
        }
    }
}

/// Consecutive samples of all channels, as they are stored.
pub(crate) struct Frames<'a> {
    pub bytes: &'a [u8],
    pub encoding: Encoding,
    pub samples: usize,
    /// The bytes from one sample of a channel to its next.
    pub sample_stride: usize,
    /// The bytes from one channel of a sample to the next.
    pub channel_stride: usize,
}

impl<'a> Frames<'a> {
    /// Samples that follow each other directly, each with all its channels together.
    pub fn multiplexed(bytes: &'a [u8], encoding: Encoding, channels: usize) -> Self {
        let sample_stride = channels * encoding.bytes();
        Self {
            bytes,
            encoding,
            samples: bytes.len() / sample_stride,
            sample_stride,
            channel_stride: encoding.bytes(),
        }
    }
}

/// Gathers the picked channels of [`Frames`] of any length, and passes them on in full blocks.
pub(crate) struct Decoder<'a> {
    path: &'a Path,
    picks: &'a [(usize, f64)],
    channels: &'a [Channel],
    missing: Missing,
    each: &'a mut dyn FnMut(&Block),
    block: Block,
    /// The samples of the recording, those passed on, and those waiting in the block.
    samples: usize,
    passed: usize,
    waiting: usize,
}

impl<'a> Decoder<'a> {
    /// For a file of `samples` samples. The other arguments are those of `Source::decode`.
    pub fn new(
        path: &'a Path,
        samples: usize,
        picks: &'a [(usize, f64)],
        channels: &'a [Channel],
        missing: Missing,
        each: &'a mut dyn FnMut(&Block),
    ) -> Self {
        Self {
            path,
            picks,
            channels,
            missing,
            each,
            block: Block::new(picks.len(), samples.min(BLOCK_SAMPLES)),
            samples,
            passed: 0,
            waiting: 0,
        }
    }

    pub fn push(&mut self, frames: &Frames) -> Result<()> {
        if self.passed + self.waiting + frames.samples > self.samples {
            return Err(Error::changed(self.path));
        }
        let mut taken = 0;
        while taken < frames.samples {
            let full = BLOCK_SAMPLES.min(self.samples - self.passed);
            let count = (frames.samples - taken).min(full - self.waiting);
            for (pick, &(channel, gain)) in self.picks.iter().enumerate() {
                let first = taken * frames.sample_stride + channel * frames.channel_stride;
                let values = &mut self.block.room(pick)[self.waiting..][..count];
                (frames.encoding).convert(
                    &frames.bytes[first..],
                    frames.sample_stride,
                    gain,
                    values,
                );
            }
            taken += count;
            self.waiting += count;
            if self.waiting == full {
                self.pass_on()?;
            }
        }
        Ok(())
    }

    /// Checks that every sample has come.
    pub fn finish(self) -> Result<()> {
        if self.passed == self.samples {
            Ok(())
        } else {
            Err(Error::changed(self.path))
        }
    }

    fn pass_on(&mut self) -> Result<()> {
        let block = self.block.advance(self.waiting);
        for (pick, &(channel, _)) in self.picks.iter().enumerate() {
            if self.missing == Missing::Refuse
                && let Some(at) = block.channel(pick).iter().position(|v| !v.is_finite())
            {
                let cause = format!(
                    "sample {} of the channel {} is not a finite number",
                    block.start + at,
                    excerpt(&self.channels[channel].label)
                );
                let remedy = "Leave the channel out, or mark that stretch as bad.";
                return Err(Error::new(self.path, cause, remedy));
            }
        }
        (self.each)(block);
        self.passed += std::mem::take(&mut self.waiting);
        Ok(())
    }
}
