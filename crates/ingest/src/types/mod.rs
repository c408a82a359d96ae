//! The plain types, and the helpers that all layers share. Nothing here knows a format or a vendor's quirks.

pub(crate) mod block;
pub(crate) mod channel;
pub(crate) mod datetime;
pub(crate) mod error;
pub(crate) mod event;
pub(crate) mod file;
pub(crate) mod file_hash;
pub(crate) mod foreign;
pub(crate) mod format;
pub(crate) mod headset;
pub(crate) mod limits;
pub(crate) mod mark;
pub(crate) mod names;
pub(crate) mod options;
mod pick;
pub(crate) mod recording;
pub(crate) mod samples;
pub(crate) mod units;
