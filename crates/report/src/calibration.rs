//! What `oddball-calibrate` hands over for a report.

use oddball_learn::{Algorithm, Answers, Prediction, Settings};
use oddball_pool::{Label, Pool};
use oddball_preprocess::FeatureSettings;

use crate::error::{Error, Result};
use crate::picture::Picture;

/// What a report shows of one calibration. It never reads the pool's own labels, so the report of a
/// practice session gives no answer away.
pub struct Calibration<'a> {
    /// The new subject's pool.
    pub pool: &'a Pool,
    /// The learner.
    pub algorithm: Algorithm,
    /// Its settings.
    pub settings: (&'a FeatureSettings, &'a Settings),
    /// How many other subjects' pools it has.
    pub sources: usize,
    /// How many items have an answer and how many there are, if items are in use.
    pub items: Option<[usize; 2]>,
    /// All answers so far.
    pub answers: &'a Answers,
    /// The prediction from them.
    pub prediction: &'a Prediction,
    /// Each epoch's answer, or else its predicted label.
    pub labels: Vec<Label>,
    /// The prediction after some numbers of the person's answers, rising.
    pub course: Vec<(usize, Prediction)>,
    /// The likeliest targets, in the order in which to show them.
    pub top: Vec<Candidate>,
    /// Whether those are the winners of choices.
    pub has_choices: bool,
    /// Whether to go on answering, in whole sentences.
    pub advice: String,
}

/// An item, or an epoch of a pool without items, that may be a target.
pub struct Candidate {
    /// What to call it.
    pub name: String,
    /// Its answer, or else its predicted label.
    pub label: Label,
    /// Whether the label is an answer.
    pub is_answered: bool,
    /// Its score.
    pub score: f64,
    /// Its probability of being a target, from algorithms that have one.
    pub probability: Option<f64>,
    /// What it looked like, if that is known.
    pub picture: Option<Picture>,
}

impl Calibration<'_> {
    /// The scores, none larger in size than the largest unanswered one. An answered item's score can
    /// stand for certainty, which would dwarf all others in a histogram or a covariance.
    pub(crate) fn bounded_scores(&self) -> Vec<f64> {
        let scores = &self.prediction.scores;
        let largest = (scores.iter().zip(self.answers.labels()))
            .filter(|(_, answer)| answer.is_none())
            .fold(0.0_f64, |largest, (score, _)| largest.max(score.abs()));
        let limit = if largest > 0.0 { largest } else { f64::MAX };
        Vec::from_iter(scores.iter().map(|score| score.clamp(-limit, limit)))
    }

    pub(crate) fn check(&self) -> Result<()> {
        let (answers, scores) = (self.answers.labels(), &self.prediction.scores);
        if [answers.len(), scores.len(), self.labels.len()] == [self.pool.epochs().len(); 3] {
            return Ok(());
        }
        let cause = "the calibration's answers and scores are not those of its pool";
        Err(Error::Inconsistent(cause.into()))
    }
}
