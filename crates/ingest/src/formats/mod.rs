//! The formats of recordings. Each module turns a file into a [`Draft`].
//!
//! To add a format, write a module with a [`Reader`] and a [`Source`](crate::types::block::Source),
//! list it in [`READERS`], and give it a name in [`Format`](crate::Format). Event files, BIDS side
//! files and the final checks then apply to it as to every other.

pub(crate) mod arrays;
pub(crate) mod brainvision;
pub(crate) mod csv;
pub(crate) mod edf;
mod eeglab;
mod frames;
mod trigger_channels;
mod xdf;

use std::path::Path;

use crate::draft::Draft;
use crate::{OpenOptions, Result};

/// The formats that a file announces, in the order in which they are tried. A table of text has no
/// signature, so [`csv`] takes the files that none of these recognises.
pub(crate) const READERS: &[Reader] = &[
    edf::READER,
    xdf::READER,
    eeglab::READER,
    brainvision::READER,
];

/// How to recognise one format and open it.
pub(crate) struct Reader {
    /// Whether a file is in this format, given its path and its first 4,096 bytes.
    pub recognises: fn(&Path, &[u8]) -> bool,
    /// Reads the header and the file's own events.
    pub open: fn(&Path, &OpenOptions) -> Result<Draft>,
}
