//! What one run of an evaluation measures.

use serde::{Deserialize, Serialize};

use crate::algorithm::Algorithm;

/// One algorithm's scores in one run on one new subject.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Curve {
    /// The new subject.
    pub subject: String,
    /// The run, counted from 0.
    pub run: usize,
    /// The algorithm.
    pub algorithm: Algorithm,
    /// The scores, by rising label count.
    pub points: Vec<Point>,
    /// How often the right item won its choice. Only the first three runs measure it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub choices: Vec<ChoicePoint>,
    /// Every epoch's score after the last round. Only the first run keeps them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub scores: Vec<f32>,
}

impl Curve {
    /// Gathers a run's points.
    pub fn new(
        subject: impl Into<String>,
        run: usize,
        algorithm: Algorithm,
        points: Vec<Point>,
    ) -> Self {
        Self {
            subject: subject.into(),
            run,
            algorithm,
            points,
            choices: Vec::new(),
            scores: Vec::new(),
        }
    }
}

/// The scores at one label count, from 0 to 1. Each is `None` where its epochs hold one class.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Point {
    /// The label count. Where items are in use, an answer about an item is one label.
    pub labels: usize,
    /// Balanced accuracy on the epochs that are still unlabelled.
    pub bca: Option<f64>,
    /// Balanced accuracy on the whole pool, with the answered epochs counted as right.
    pub bca_pool: Option<f64>,
    /// The area under the ROC curve on the epochs that are still unlabelled.
    pub auc: Option<f64>,
    /// Balanced accuracy on the held-out epochs, which the learner may never ask about.
    pub bca_held_out: Option<f64>,
    /// The area under the ROC curve on the held-out epochs.
    pub auc_held_out: Option<f64>,
}

/// The choices that a learner gets right on a pool cut to the first showings of each item.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ChoicePoint {
    /// The label count. At 0 all choices are scored, and otherwise the held-out ones.
    pub labels: usize,
    /// The most showings of each item that the pool kept.
    pub repeats: usize,
    /// How many choices were scored.
    pub choices: usize,
    /// The share of them in which the target had the highest mean score. Ties share the credit.
    pub right: f64,
}
