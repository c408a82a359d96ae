//! Reads EEG recordings as labs have them: EDF, BDF, BrainVision, EEGLAB, XDF and CSV, with their event files.
//!
//! [`Recording::open`] reads the header and the events. [`Recording::pick`] finds channels by name,
//! and [`Recording::stream`] decodes only those, in microvolts, a block at a time.
//!
//! ```no_run
//! use oddball_ingest::{OpenOptions, Recording};
//!
//! let recording = Recording::open("s01.bdf".as_ref(), &OpenOptions::default())?;
//! let targets = recording.events.iter().filter(|event| event.matches("2")).count();
//! let picks = recording.pick(&["Cz".into(), "Pz".into()])?;
//! recording.stream(&picks, |block| println!("{} uV", block.channel(0)[0]))?;
//! # Ok::<(), oddball_ingest::Error>(())
//! ```
//!
//! What a reader has to assume goes into [`Recording::warnings`]. What it cannot know is an [`Error`].

// The layers, from the bottom. Each imports only from those before it:
// types, text, draft, vendors, formats, bids, events, and on top headsets and open.
pub mod bids;
pub mod text;

mod draft;
mod events;
mod formats;
mod headsets;
mod open;
mod types;
mod vendors;

pub use formats::arrays::Arrays;
pub use types::block::Block;
pub use types::channel::{Channel, Kind};
pub use types::error::{Error, Result};
pub use types::event::Event;
#[doc(hidden)]
pub use types::file_hash::FileHash;
pub use types::format::Format;
pub use types::headset::{CsvLayout, Headset};
pub use types::mark::BadSpan;
pub use types::names::canonical_name;
pub use types::options::OpenOptions;
pub use types::recording::Recording;
pub use types::samples::ChannelStatistics;
