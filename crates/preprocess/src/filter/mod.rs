//! The band-pass, the notch and the resampler, fused into one pass over the signal.
//!
//! All three are linear and zero-phase, so together they are one real gain for each frequency. A
//! block is transformed, weighted, folded onto the shorter spectrum of the new rate and transformed
//! back. Only the samples of the new rate are ever computed.

mod design;
mod resampler;
mod stream;
mod timeline;

pub(crate) use resampler::{HALF_SPAN, low_pass};
pub(crate) use stream::{Chain, Sink};
pub(crate) use timeline::Timeline;
