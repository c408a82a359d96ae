//! One subject's EEG epochs, and their HDF5 file.
//!
//! A [`Pool`] keeps the signal, [`Epochs`], apart from all that could reveal a class (labels and
//! markers), so that a learner can be handed the one without the other.
//!
//! This is the only crate that knows HDF5.

mod epochs;
mod error;
mod hdf5;
mod label;
mod pool;
mod provenance;
mod quality;
mod version;

pub use epochs::Epochs;
pub use error::{Error, Result};
pub use label::{Label, Origin};
pub use pool::{Dropped, Pool, Stimulus};
pub use provenance::{Input, Provenance};
pub use quality::{Quality, Spectrum, Warning};
pub use version::FORMAT_VERSION;
