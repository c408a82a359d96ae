use oddball_learn::{Answers, Prediction};
use oddball_pool::Label;

use crate::journal::Standing;

/// Where a calibration stands.
pub struct State {
    /// Rises with every change, an undo too.
    pub revision: u64,
    /// Each epoch's answer, the pool's own labels included.
    pub answers: Answers,
    /// Each epoch's score.
    pub prediction: Prediction,
    /// The open queries, in order. Empty once every epoch is answered or skipped.
    pub queries: Vec<usize>,
    pub(crate) standing: Standing,
}

impl State {
    /// The person's answers as now corrected, in the order in which their epochs first came up.
    pub fn history(&self) -> &[(usize, Label)] {
        &self.standing.history
    }
}
