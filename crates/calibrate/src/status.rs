//! How far a calibration is, and whether more labels still help.

use oddball_learn::{Algorithm, Prediction};
use oddball_pool::Label;
use serde::Serialize;

use crate::journal::Reply;
use crate::state::State;

/// The trend is judged over this many answers.
pub(crate) const RECENT: usize = 10;
/// Before this many answers, a quiet spell says little.
const FEWEST: usize = 20;
/// Labels have stopped helping once the recent ones changed less than this share of the predictions,
const SETTLED_SHARE: f64 = 0.02;
/// and raised the estimated accuracy by less than this.
const SETTLED_GAIN: f64 = 0.005;

/// How far a calibration is. It displays as the text of `oddball calibrate status`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Status {
    /// The new subject's id.
    pub subject: String,
    /// The learner's name.
    pub algorithm: &'static str,
    /// The epochs in the pool.
    pub epochs: usize,
    /// The epochs that have an answer.
    pub answered: usize,
    /// How many of those are targets.
    pub answered_targets: usize,
    /// The epochs that were skipped.
    pub skipped: usize,
    /// How many of the unanswered epochs are predicted to be targets.
    pub predicted_targets: usize,
    /// The queries that wait for an answer.
    pub open_queries: usize,
    /// The balanced accuracy expected on the unanswered epochs, from 0 to 1.
    pub estimated_bca: Option<f64>,
    /// The share of the predicted labels that the last ten answers changed.
    pub recently_changed: Option<f64>,
    /// Whether it is worth going on.
    pub more_labels_help: bool,
    /// The same as a sentence, with the reason.
    pub advice: String,
}

impl Status {
    /// `earlier` is the prediction before the recent answers, if there are so many.
    pub(crate) fn of(
        subject: &str,
        algorithm: Algorithm,
        state: &State,
        earlier: Option<&Prediction>,
    ) -> Self {
        let State {
            standing,
            answers,
            prediction,
            ..
        } = state;
        let labels = answers.labels();
        let open: Vec<usize> = (0..labels.len())
            .filter(|&epoch| labels[epoch].is_none())
            .collect();
        let now = |epoch: usize| Label::of_score(prediction.scores[epoch]);
        let (mut recently_changed, mut gain) = (None, 0.0);
        if let Some(earlier) = earlier.filter(|_| !open.is_empty()) {
            let changed = open
                .iter()
                .filter(|&&epoch| now(epoch) != Label::of_score(earlier.scores[epoch]));
            recently_changed = Some(changed.count() as f64 / open.len() as f64);
            gain = prediction
                .estimated_bca
                .zip(earlier.estimated_bca)
                .map_or(0.0, |(now, then)| now - then);
        }
        let answered = labels.len() - open.len();
        let answered_targets = standing.count(Reply::Target);
        let (more_labels_help, advice) = match recently_changed {
            _ if state.queries.is_empty() => (false, "Nothing is left to ask.".into()),
            Some(share) if answered >= FEWEST && answered_targets > 0 => {
                let helps = share >= SETTLED_SHARE || gain >= SETTLED_GAIN;
                let verdict = if helps {
                    "More labels still help"
                } else {
                    "More labels now help little"
                };
                (
                    helps,
                    format!(
                        "{verdict}: the last {RECENT} changed {:.1}% of the predictions.",
                        100.0 * share
                    ),
                )
            }
            _ => (
                true,
                "It is too early to stop: more labels should help.".into(),
            ),
        };
        Self {
            subject: subject.into(),
            algorithm: algorithm.name(),
            epochs: labels.len(),
            answered,
            answered_targets,
            skipped: standing.count(Reply::Skip),
            predicted_targets: open
                .iter()
                .filter(|&&epoch| now(epoch) == Label::Target)
                .count(),
            open_queries: state.queries.len(),
            estimated_bca: prediction.estimated_bca,
            recently_changed,
            more_labels_help,
            advice,
        }
    }
}

impl std::fmt::Display for Status {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self {
            subject,
            algorithm,
            epochs,
            answered,
            answered_targets,
            skipped,
            predicted_targets,
            ..
        } = self;
        writeln!(f, "Subject {subject}, by {algorithm}")?;
        writeln!(
            f,
            "Answered:  {answered} of {epochs} epochs ({answered_targets} as target), and {skipped} skipped"
        )?;
        writeln!(
            f,
            "Predicted: {} epochs ({predicted_targets} as target)",
            epochs - answered
        )?;
        if let Some(bca) = self.estimated_bca {
            writeln!(
                f,
                "Estimated balanced accuracy of the predictions: {:.0}% (rough, and often high)",
                100.0 * bca
            )?;
        }
        f.write_str(&self.advice)
    }
}
