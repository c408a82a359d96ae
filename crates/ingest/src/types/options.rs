//! What a caller says about a recording before it is read.

use std::path::PathBuf;

use crate::{Headset, Kind};

/// How to read a recording. The trigger settings override the headset's.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct OpenOptions {
    /// Supplies aliases, the marker source, and what the file itself does not state.
    pub headset: Option<Headset>,
    /// A table or EDF+ file of events, instead of any that is found beside the recording.
    pub events_file: Option<PathBuf>,
    /// The column of the events table that holds the labels.
    pub events_column: Option<String>,
    /// The trigger lines that carry stimulus codes.
    pub trigger_mask: Option<u32>,
    /// The trigger lines that carry buttons. They are decoded apart from the others, and an
    /// event's label is the word AND this mask, unshifted.
    pub response_mask: Option<u32>,
    /// Whether the lines rest high, and a code pulls them low.
    pub trigger_inverted: Option<bool>,
    /// The stream of an XDF file that holds the EEG, by its name or its number. Other formats ignore it.
    pub stream: Option<String>,
    /// What a BIDS side file says of the channels. Opening fills it in.
    pub(crate) described: Vec<Described>,
}

/// What a side file says of one channel.
#[derive(Debug, Clone)]
pub(crate) struct Described {
    pub name: String,
    pub kind: Option<Kind>,
    pub unit: String,
    pub reference: Option<String>,
    pub bad: bool,
}
