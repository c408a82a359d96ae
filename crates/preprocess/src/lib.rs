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
pub use markers::{Marker, Markers, tally, tally_by_value};
pub use montage::electrode_position;
pub use pipeline::make_pool;
pub use plan::{Plan, Run};
pub use resample::resample;
pub use responses::Responses;
pub use settings::{BadChannels, Baseline, Filter, Reference, Settings};
