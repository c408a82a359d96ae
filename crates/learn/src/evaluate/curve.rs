//! One run: a learner is answered from the known labels, and scored after every round.

use oddball_pool::Label;
use serde::{Deserialize, Serialize};

use crate::algorithm::Algorithm;
use crate::answers::Answers;
use crate::error::Result;
use crate::learner::Learner;
use crate::metrics::{area_under_roc, balanced_accuracy};
use crate::prediction::Prediction;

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
        }
    }
}

/// The scores at one label count, from 0 to 1. Each is `None` where its epochs hold one class.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Point {
    /// The label count.
    pub labels: usize,
    /// Balanced accuracy on the epochs that are still unlabelled.
    pub bca: Option<f64>,
    /// Balanced accuracy on the whole pool, with the answered epochs counted as right.
    pub bca_pool: Option<f64>,
    /// The area under the ROC curve on the epochs that are still unlabelled.
    pub auc: Option<f64>,
}

/// Epochs whose truth is unknown are neither asked about nor scored.
pub(super) fn trace(
    learner: &mut dyn Learner,
    truth: &[Option<Label>],
    label_counts: &[usize],
) -> Result<Vec<Point>> {
    let mut answers = Answers::none(truth.len());
    let mut open: Vec<usize> = (0..truth.len())
        .filter(|&epoch| truth[epoch].is_some())
        .collect();
    let mut points: Vec<Point> = Vec::new();
    for &labels in label_counts {
        if let Some(last) = points.last() {
            for epoch in learner.choose(&open, labels - last.labels) {
                truth[epoch]
                    .into_iter()
                    .for_each(|label| answers.set(epoch, label));
            }
            open.retain(|&epoch| answers.labels()[epoch].is_none());
        }
        let Prediction { scores, .. } = learner.update(&answers)?;
        let rest = open
            .iter()
            .filter_map(|&epoch| Some((truth[epoch]?, scores[epoch])));
        let answered = answers
            .given()
            .map(|(_, l)| (l, if l == Label::Target { 1.0 } else { -1.0 }));
        points.push(Point {
            labels,
            bca: balanced_accuracy(rest.clone()),
            bca_pool: balanced_accuracy(rest.clone().chain(answered)),
            auc: area_under_roc(rest),
        });
    }
    Ok(points)
}
