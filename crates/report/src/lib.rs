//! Results of an oddball study as one HTML page, and its figures as SVG. No files, no printing.
//!
//! A [`Study`] holds all that a report shows of the pools, and can be saved with `serde`, so that a
//! [`Report`] can be made again without them. The same studies give the same bytes.

mod calibration;
mod data;
mod doubts;
mod error;
mod figures;
mod group;
mod page;
mod picture;
mod plot;
mod scalp;
mod settings;
mod study;
mod style;
mod text;

pub use error::{Error, Result};
pub use page::{Figure, Report};
pub use settings::Settings;
pub use study::{Setup, Study};

// Shared with `oddball-calibrate`. These are no part of the public interface, and may change.
#[doc(hidden)]
pub use {
    calibration::{Calibration, Candidate},
    picture::Picture,
};
