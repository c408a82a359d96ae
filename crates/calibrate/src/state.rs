use oddball_learn::{Answers, Model, Prediction};
use oddball_pool::Label;

use crate::journal::Standing;
use crate::verdict::{RankedItem, Verdict};

/// Where a calibration stands.
pub struct State {
    /// Rises with every change, an undo too.
    pub revision: u64,
    /// Each epoch's answer, which is its item's. The pool's own labels are among them.
    pub answers: Answers,
    /// Each epoch's score, and the estimated accuracy.
    pub prediction: Prediction,
    /// The epochs to ask about, in order, and one for each item. Empty once nothing is left to ask.
    pub queries: Vec<usize>,
    /// The rows of `items.csv`. Empty unless items are in use.
    pub ranking: Vec<RankedItem>,
    /// The classifier.
    pub model: Model,
    pub(crate) standing: Standing,
    /// One for each item.
    pub(crate) verdicts: Vec<Verdict>,
}

impl State {
    /// The person's answers as now corrected, one an item, in the order in which they first came up.
    pub fn history(&self) -> &[(usize, Label)] {
        &self.standing.history
    }
}
