//! Blocks of samples, and the trait by which each format supplies them.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::path::Path;

use crate::{Channel, FileHash, Result};

/// Samples in a block: few enough for a headset's channels to stay in the processor's cache.
pub(crate) const BLOCK_SAMPLES: usize = 2048;

/// Where and how a recording's samples are stored.
pub(crate) trait Source: Debug + Send + Sync + RefUnwindSafe {
    /// Passes on channels of one rate in consecutive blocks, from the first sample to the last.
    ///
    /// A pick is an index into `channels`, and the factor by which to multiply that channel.
    fn decode(
        &self,
        picks: &[(usize, f64)],
        channels: &[Channel],
        missing: Missing,
        hash: Option<&FileHash>,
        each: &mut dyn FnMut(&Block),
    ) -> Result<()>;

    /// The file whose `hash` `decode` takes on the way, if it can.
    fn scanned_file(&self) -> Option<&Path> {
        None
    }
}

/// Consecutive samples of the picked channels.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Block {
    /// The first sample, counted from the start of the recording.
    pub start: usize,
    len: usize,
    capacity: usize,
    values: Vec<f64>,
}

impl Block {
    /// Samples in each channel.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Never true of a block that [`Recording::stream`](crate::Recording::stream) passes on.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The microvolts of the `pick`th picked channel.
    ///
    /// # Panics
    /// If fewer channels were picked.
    pub fn channel(&self, pick: usize) -> &[f64] {
        &self.values[pick * self.capacity..][..self.len]
    }

    pub(crate) fn new(channels: usize, capacity: usize) -> Self {
        Self {
            start: 0,
            len: 0,
            capacity,
            values: vec![0.0; channels * capacity],
        }
    }

    /// All the room there is for one channel.
    pub(crate) fn room(&mut self, pick: usize) -> &mut [f64] {
        &mut self.values[pick * self.capacity..][..self.capacity]
    }

    /// Declares that the room now holds the next `len` samples.
    pub(crate) fn advance(&mut self, len: usize) -> &Self {
        self.start += self.len;
        self.len = len;
        self
    }
}

/// What a reader does with a sample that is missing or not finite.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Missing {
    Refuse,
    PassOn,
}
