//! EEG recordings to epoch pools, and epochs to features.
//!
//! [`make_pool`] filters, resamples, references, cuts and rejects. It streams each recording once
//! and keeps only the epochs, so memory does not grow with the file. [`Transform`] is the paper's
//! PCA and scaling.

mod breaks;
mod cutter;
mod epochs;
mod error;
mod features;
mod filter;
mod items;
mod markers;
mod montage;
mod pipeline;
mod plan;
mod quality;
mod repair;
mod resample;
mod responses;
mod settings;
mod spectrum;
mod stimuli;
mod unused;
mod vector;

pub use error::{Error, Result};
pub use features::{FeatureSettings, Features, Transform, channel_order};
pub use markers::{Marker, Markers, tally};
pub use pipeline::make_pool;
pub use plan::{Plan, Run};
pub use responses::Responses;
pub use settings::{BadChannels, Baseline, Filter, Reference, Settings};

// Shared with oddball's other crates. These are no part of the public interface, and may change.
#[doc(hidden)]
pub use {
    features::symmetric_eigen, markers::tally_by_value, montage::electrode_position,
    resample::resample,
};
