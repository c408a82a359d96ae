//! How far a calibration is, and whether more labels still help.

mod advice;

use std::fmt;

use oddball_learn::{Algorithm, Finding};
use oddball_pool::Label;
use serde::{Deserialize, Serialize};

pub(crate) use self::advice::RECENT;
use crate::journal::Reply;
use crate::sheets::Labelling;
use crate::state::State;
use crate::verdict::{Winner, winners};

/// How far a calibration is. It displays as a few lines that name no winner, so as to sway no answer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Status {
    /// The new subject's id.
    pub subject: String,
    /// The learner.
    pub algorithm: Algorithm,
    /// The epochs in the pool.
    pub epochs: usize,
    /// The epochs that have an answer, which may be their item's.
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
    /// A 90% interval for that accuracy, as `[low, high]`.
    pub estimated_bca_interval: Option<[f64; 2]>,
    /// The share of the predicted labels that the last ten answers changed.
    pub recently_changed: Option<f64>,
    /// Whether it is worth going on.
    pub more_labels_help: bool,
    /// The same as a sentence, with the reason.
    pub advice: String,
    /// Whether the epochs show a response to targets, from algorithms that look for one.
    pub response_found: Option<bool>,
    /// Reasons to doubt the predictions.
    pub findings: Vec<Finding>,
    /// The items in the pool, where items are in use.
    pub items: Option<usize>,
    /// How many of them have an answer.
    pub answered_items: Option<usize>,
    /// How many of them were skipped.
    pub skipped_items: Option<usize>,
    /// Whether the pool has items that this calibration does not use.
    pub ignores_items: bool,
    /// Each choice's winner, where choices are in use.
    pub winners: Vec<Winner>,
}

impl Status {
    /// `earlier` has each item's label before the recent answers, if there are so many.
    pub(crate) fn of(
        algorithm: Algorithm,
        labelling: &Labelling,
        state: &State,
        earlier: Option<&[Label]>,
    ) -> Self {
        let Labelling {
            pool,
            items,
            uses_items,
            prediction,
            ..
        } = *labelling;
        let (standing, epochs) = (&state.standing, pool.stimuli().len());
        let with_reply = |reply| {
            (0..epochs)
                .filter(|&epoch| standing.reply(items, epoch) == reply)
                .count()
        };
        let open: Vec<usize> = (0..epochs)
            .filter(|&epoch| state.answers.labels()[epoch].is_none())
            .collect();
        let now = |epoch: usize| labelling.verdict(epoch).label;
        let recently_changed = earlier.filter(|_| !open.is_empty()).map(|then| {
            let changed = open
                .iter()
                .filter(|&&epoch| now(epoch) != then[items.item_of(epoch)]);
            changed.count() as f64 / open.len() as f64
        });
        let answered_items = standing.count(Reply::Target) + standing.count(Reply::NonTarget);
        let has_items = pool
            .stimuli()
            .iter()
            .any(|s| s.item.is_some() || s.choice.is_some());
        let mut status = Self {
            subject: pool.subject.clone(),
            algorithm,
            epochs,
            answered: epochs - open.len(),
            answered_targets: with_reply(Reply::Target),
            skipped: with_reply(Reply::Skip),
            predicted_targets: open
                .iter()
                .filter(|&&epoch| now(epoch) == Label::Target)
                .count(),
            open_queries: state.queries.len(),
            estimated_bca: prediction.estimated_bca,
            estimated_bca_interval: prediction.estimated_bca_interval,
            recently_changed,
            more_labels_help: true,
            advice: String::new(),
            response_found: prediction.response_found,
            findings: prediction.findings.clone(),
            items: uses_items.then(|| items.len()),
            answered_items: uses_items.then_some(answered_items),
            skipped_items: uses_items.then(|| standing.count(Reply::Skip)),
            ignores_items: has_items && !uses_items,
            winners: winners(&state.ranking),
        };
        let is_all_choices = (0..items.len()).all(|item| items.choice_of(item).is_some());
        (status.more_labels_help, status.advice) = advice::advise(&status, is_all_choices);
        status
    }

    /// The estimated accuracy as it is shown to users: `84% (90% interval: 70% to 91%)`.
    #[doc(hidden)]
    pub fn estimate(&self) -> Option<String> {
        let interval = self.estimated_bca_interval.map(|[low, high]| {
            format!(
                " (90% interval: {:.0}% to {:.0}%)",
                100.0 * low,
                100.0 * high
            )
        });
        Some(format!(
            "{:.0}%{}",
            100.0 * self.estimated_bca?,
            interval.unwrap_or_default()
        ))
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            epochs,
            answered,
            answered_targets,
            skipped,
            predicted_targets,
            ..
        } = self;
        writeln!(f, "Subject {}, by {}", self.subject, self.algorithm)?;
        if let (Some(items), Some(answered), Some(skipped)) =
            (self.items, self.answered_items, self.skipped_items)
        {
            writeln!(
                f,
                "Items:     {answered} of {items} answered, and {skipped} skipped"
            )?;
        }
        writeln!(
            f,
            "Answered:  {answered} of {epochs} epochs ({answered_targets} as target), and {skipped} skipped"
        )?;
        writeln!(
            f,
            "Predicted: {} epochs ({predicted_targets} as target)",
            epochs - answered
        )?;
        if let Some(estimate) = self.estimate() {
            writeln!(
                f,
                "Estimated balanced accuracy of the predictions: {estimate}"
            )?;
        }
        if self.ignores_items {
            writeln!(
                f,
                "This calibration does not use the pool's items, so each epoch stands alone."
            )?;
        }
        if self.response_found == Some(true) {
            writeln!(f, "A response to targets is evident.")?;
        }
        for finding in &self.findings {
            writeln!(f, "{finding}")?;
        }
        f.write_str(&self.advice)
    }
}
