//! Transfer and active learning for oddball EEG, and its evaluation. No files, no printing.
//!
//! Every [`Algorithm`] starts a [`Learner`]: given the [`Answers`] so far, it scores the new
//! subject's pool and chooses the next queries. An [`Evaluation`] answers from known labels and a
//! calibration from a person, so what is measured is what is used.
//!
//! A learner is built from [`Signals`], which hold no labels, and from [`Source`]s, which cannot be
//! the new subject. It has no way to a label that it has not asked for.
//!
//! The base is D. Wu, "Active semi-supervised transfer learning (ASTL) for offline BCI
//! calibration", 2017. Its "target domain" is the *new subject* here, and *target* is the rare class.

mod active;
mod algorithm;
mod answers;
mod astl;
mod baselines;
mod cache;
mod class_weight;
mod data;
mod decision;
mod error;
mod evaluate;
mod items;
mod learner;
mod memory;
mod metrics;
mod model;
mod overlap;
mod plus;
mod plus_learner;
mod plus_v1;
mod prediction;
mod rbf;
mod seed;
mod settings;
mod sml;
mod statistics;
mod summary;
mod svm;
mod vector;
mod war;

pub use algorithm::Algorithm;
pub use answers::Answers;
pub use data::{Cohort, Signals, Source, Task};
pub use error::{Error, Result};
pub use evaluate::{ChoicePoint, Curve, Evaluation, Point, Protocol};
pub use items::Items;
pub use learner::{Learner, replay};
pub use model::Model;
pub use prediction::{Finding, Prediction};
pub use settings::{FirstLabels, Kernel, PlusSettings, Search, Settings, SvmSettings, WarSettings};
pub use statistics::{Dunn, Estimate, Friedman};
pub use summary::{Aupc, MeanChoices, MeanPoint, Pair, PairedTest, Saving, Savings, Summary};

// Shared with oddball's other crates. These are no part of the public interface, and may change.
#[doc(hidden)]
pub use {
    metrics::{area_under_roc, balanced_accuracy},
    overlap::refuse_repeated_recordings,
    plus_learner::restore,
};
