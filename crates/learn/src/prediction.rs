use std::fmt;

use serde::{Deserialize, Serialize};

/// A classifier's view of a pool.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Prediction {
    /// Each epoch's score. Above zero is a target; the threshold suits balanced accuracy.
    pub scores: Vec<f64>,
    /// Each epoch's probability of being a target, from algorithms that have a calibrated one.
    pub probabilities: Option<Vec<f64>>,
    /// The balanced accuracy expected on the unanswered epochs, from algorithms that estimate it.
    pub estimated_bca: Option<f64>,
    /// A 90% interval for that accuracy, as `[low, high]` from 0 to 1.
    pub estimated_bca_interval: Option<[f64; 2]>,
    /// Whether the epochs show a response to targets, from algorithms that look for one.
    pub response_found: Option<bool>,
    /// What the user should be told about this prediction.
    pub findings: Vec<Finding>,
}

impl Prediction {
    pub(crate) fn of_scores(scores: Vec<f64>) -> Self {
        Self {
            scores,
            probabilities: None,
            estimated_bca: None,
            estimated_bca_interval: None,
            response_found: None,
            findings: Vec::new(),
        }
    }
}

/// A reason to doubt a prediction. It displays as a message for users.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Finding {
    /// The answers disagree with what the sources predict.
    SourcesContradicted,
    /// The sources were recorded with other equipment or another task.
    OtherSetUp,
    /// Neither the epochs nor the answers show a response to targets.
    NoResponse,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::SourcesContradicted => {
                "The answers contradict what the sources predict, so the sources count for little. \
                 Check that target and non-target mean the same in both."
            }
            Self::OtherSetUp => {
                "The sources seem to come from another set-up, such as another headset or task. \
                 Do not rely on the predictions until answers confirm them."
            }
            Self::NoResponse => {
                "No response to targets is evident so far, so the predictions may be no better \
                 than chance. Give more answers, and check the markers and the recording."
            }
        })
    }
}
