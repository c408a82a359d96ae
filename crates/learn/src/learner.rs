use oddball_pool::Label;

use crate::answers::Answers;
use crate::error::Result;
use crate::model::Model;
use crate::prediction::Prediction;

/// An algorithm at work on one new subject. [`Algorithm::start`](crate::Algorithm::start) makes one.
pub trait Learner {
    /// Learns from all answers so far, and scores the new subject's whole pool.
    fn update(&mut self, answers: &Answers) -> Result<Prediction>;

    /// The same update, for a caller that needs only the scores.
    #[doc(hidden)]
    fn update_scores(&mut self, answers: &Answers) -> Result<Vec<f64>> {
        Ok(self.update(answers)?.scores)
    }

    /// Chooses up to `count` of the `candidates` to ask about next, given the last update.
    /// The candidates are unanswered epochs, rising.
    fn choose(&self, candidates: &[usize], count: usize) -> Vec<usize>;

    /// The classifier of the last update, to store and to apply to a later pool.
    fn model(&self) -> Result<Model>;

    /// Whether an update depends on earlier updates, and not on its answers alone.
    fn remembers(&self) -> bool {
        false
    }

    /// All that the learner has prepared, as bytes from which it can go on without reading any pool
    /// again. It is `None` for algorithms that cannot be saved so.
    fn snapshot(&self) -> Option<Vec<u8>> {
        None
    }
}

/// Brings a fresh learner to where it would be had it been given the answers in `history`, in
/// batches, after the `initial` ones. Returns all answers and the last prediction.
pub fn replay(
    learner: &mut dyn Learner,
    initial: Answers,
    history: &[(usize, Label)],
    batch: usize,
) -> Result<(Answers, Prediction)> {
    let mut answers = initial;
    for round in history.chunks(batch.max(1)) {
        if learner.remembers() {
            learner.update(&answers)?;
        }
        round
            .iter()
            .for_each(|&(epoch, label)| answers.set(epoch, label));
    }
    let prediction = learner.update(&answers)?;
    Ok((answers, prediction))
}
