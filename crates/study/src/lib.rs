//! From a study file to pools, and from pools to learning curves and a results folder.
//!
//! [`Study::load`] reads a study file, [`Study::preprocess`] writes its pools, and
//! [`Study::evaluate`] writes the curves and the report. [`Job`] evaluates pool files from anywhere.
//! [`Subject::make_pool`] and [`evaluate()`] do the same work in memory, and write nothing.
//!
//! Nothing here prints. Progress and warnings go to a [`Monitor`], which can also cancel the work.

mod draft;
mod error;
mod evaluate;
mod event;
mod export;
mod features;
mod item_columns;
mod monitor;
mod preprocess;
mod repeats;
mod results;
mod study;

// Shared with oddball's other crates. These are no part of the public interface, and may change.
#[doc(hidden)]
pub mod files;
#[doc(hidden)]
pub mod hash;
#[doc(hidden)]
pub mod memory;
#[doc(hidden)]
pub mod pools;
#[doc(hidden)]
pub mod sheet;
#[doc(hidden)]
pub use {
    results::{holds_results, publish},
    study::{Tables, headset, open_bids, pool_of},
};

pub use draft::Draft;
pub use error::{Error, Result};
pub use evaluate::{Job, Scope, evaluate};
pub use event::{Event, Note, Stage, Warning};
pub use export::export;
pub use features::write_features;
pub use monitor::Monitor;
pub use preprocess::Preprocessed;
pub use results::{Written, report};
pub use study::{Learning, Overrides, Study, Subject};
