//! Results of an oddball study as one HTML page, and its figures as SVG. No files, no printing.
//!
//! A [`Study`] holds all that a report shows of the pools, and can be saved with `serde`, so that a
//! [`Report`] can be made again without them. The same studies give the same bytes.

mod data;
mod doubts;
mod error;
mod figures;
mod group;
mod page;
mod plot;
mod study;
mod style;
mod text;

pub use error::{Error, Result};
pub use page::{Figure, Report};
pub use study::{Setup, Study};
