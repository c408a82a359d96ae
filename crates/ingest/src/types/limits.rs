//! Bounds on input, far above real use, which keep a damaged file from exhausting the machine.

/// Signals or columns in one recording.
pub(crate) const MAX_CHANNELS: usize = 4096;
/// The EEG's sampling rate.
pub(crate) const MAX_RATE_HZ: f64 = 1e6;
/// Samples of one channel: 22 days at 2048 Hz.
pub(crate) const MAX_SAMPLES: usize = 4_000_000_000;
/// Events of one recording, and changes of one trigger channel.
pub(crate) const MAX_EVENTS: usize = 1_000_000;
/// One line of a text file, and one record of an EDF+ annotation signal.
pub(crate) const MAX_LINE_BYTES: usize = 16 << 20;
/// A text file that is read whole, which is any but a CSV recording.
pub(crate) const MAX_TEXT_BYTES: u64 = 64 << 20;
/// Cells of a table that is read whole.
pub(crate) const MAX_CELLS: usize = 10_000_000;
/// A study or headset file.
pub(crate) const MAX_TOML_BYTES: usize = 4 << 20;
/// What the events and channels of a MATLAB file may take in memory, and the headers of an XDF file.
pub(crate) const MAX_METADATA_BYTES: u64 = 64 << 20;
/// Deflate cannot expand its input by more, so a larger claim is false.
pub(crate) const MAX_DEFLATE_RATIO: u64 = 1032;
/// Streams of an XDF file.
pub(crate) const MAX_STREAMS: usize = 1024;
