//! The label that each item ends up with, from the answers, the scores and the choices.

use std::fmt;

use oddball_learn::{Items, Prediction};
use oddball_pool::{Label, Origin, Pool};
use serde::{Deserialize, Serialize};

/// What is said of one item.
#[derive(Clone, Copy)]
pub(crate) struct Verdict {
    pub label: Label,
    pub origin: Origin,
    /// The mean over its showings.
    pub score: f64,
    pub probability: Option<f64>,
}

/// Each item's verdict. An answer stands as it is. In a choice with no target among its answers,
/// the unanswered item with the highest score is the target.
pub(crate) fn verdicts(
    items: &Items,
    answers: &[Option<Label>],
    prediction: &Prediction,
) -> Vec<Verdict> {
    let verdict = |(item, answer): (usize, Option<Label>)| {
        let score = mean(&prediction.scores, items.showings(item));
        let probability = |all: &Vec<f64>| match answer {
            Some(label) => f64::from(u8::from(label == Label::Target)),
            None => mean(all, items.showings(item)),
        };
        Verdict {
            label: answer.unwrap_or(Label::of_score(score)),
            origin: answer.map_or(Origin::Predicted, |_| Origin::Answered),
            score,
            probability: prediction.probabilities.as_ref().map(probability),
        }
    };
    let mut verdicts: Vec<Verdict> = items
        .labels(answers)
        .into_iter()
        .enumerate()
        .map(verdict)
        .collect();
    for members in items.choices() {
        decide(members, &mut verdicts);
    }
    verdicts
}

/// The mean of these epochs' values, which is exact where they are all the same.
fn mean(values: &[f64], epochs: &[usize]) -> f64 {
    let first = values[epochs[0]];
    first
        + epochs
            .iter()
            .map(|&epoch| values[epoch] - first)
            .sum::<f64>()
            / epochs.len() as f64
}

/// Leaves one target among the `members` of a choice, with probabilities that sum to 1.
fn decide(members: &[usize], verdicts: &mut [Verdict]) {
    let (open, answered): (Vec<usize>, Vec<usize>) = members
        .iter()
        .partition(|&&item| verdicts[item].origin == Origin::Predicted);
    let is_answered = answered
        .iter()
        .any(|&item| verdicts[item].label == Label::Target);
    let by_score = |&a: &usize, &b: &usize| verdicts[b].score.total_cmp(&verdicts[a].score);
    let winner = open
        .iter()
        .copied()
        .min_by(by_score)
        .filter(|_| !is_answered);
    let total: f64 = open
        .iter()
        .filter_map(|&item| verdicts[item].probability)
        .sum();
    for &item in &open {
        let verdict = &mut verdicts[item];
        verdict.label = if Some(item) == winner {
            Label::Target
        } else {
            Label::NonTarget
        };
        verdict.probability = verdict.probability.map(|probability| match winner {
            None => 0.0,
            Some(_) if total > 0.0 => probability / total,
            Some(_) => 1.0 / open.len() as f64,
        });
    }
}

/// What is said of each epoch: the columns of `predictions.csv` that are not the pool's.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Predictions {
    /// The answer, or else the predicted label.
    pub labels: Vec<Label>,
    /// Which of the two it is.
    pub origins: Vec<Origin>,
    /// The classifier's score.
    pub scores: Vec<f64>,
    /// The probability of being a target, from algorithms that have one.
    pub probabilities: Option<Vec<f64>>,
}

impl Predictions {
    pub(crate) fn new(items: &Items, verdicts: &[Verdict], prediction: &Prediction) -> Self {
        let of_epochs = (0..prediction.scores.len()).map(|epoch| verdicts[items.item_of(epoch)]);
        Self {
            labels: of_epochs.clone().map(|verdict| verdict.label).collect(),
            origins: of_epochs.clone().map(|verdict| verdict.origin).collect(),
            scores: prediction.scores.clone(),
            probabilities: of_epochs.map(|verdict| verdict.probability).collect(),
        }
    }
}

/// An item, and how likely it is to be a target: a row of `items.csv`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RankedItem {
    /// The name of its choice.
    pub choice: Option<String>,
    /// Its name. Only an epoch that has a choice and no item has none.
    pub item: Option<String>,
    /// The epoch of its first showing.
    pub epoch: usize,
    /// How many epochs showed it.
    pub showings: usize,
    /// Its label.
    pub label: Label,
    /// Its score, which is the mean over its showings.
    pub score: f64,
    /// Its probability of being a target, from algorithms that have one.
    pub probability: Option<f64>,
    /// Whether the label was answered or predicted.
    pub origin: Origin,
}

/// The items that have a name or a choice: choice by choice, then those in none, each group with
/// the likeliest first.
pub(crate) fn ranking(pool: &Pool, items: &Items, verdicts: &[Verdict]) -> Vec<RankedItem> {
    let stimulus = |item: usize| &pool.stimuli()[items.showings(item)[0]];
    let certainty = |item: usize| match (verdicts[item].origin, verdicts[item].label) {
        (Origin::Predicted, _) => 1,
        (_, Label::Target) => 0,
        (_, Label::NonTarget) => 2,
    };
    let group = |item: usize| (items.choice_of(item).unwrap_or(usize::MAX), certainty(item));
    let mut order: Vec<usize> = (0..items.len())
        .filter(|&item| stimulus(item).item.is_some() || items.choice_of(item).is_some())
        .collect();
    order.sort_by(|&a, &b| {
        let [probability_a, probability_b] =
            [a, b].map(|item| verdicts[item].probability.unwrap_or(0.0));
        (group(a).cmp(&group(b)))
            .then(probability_b.total_cmp(&probability_a))
            .then(verdicts[b].score.total_cmp(&verdicts[a].score))
    });
    let ranked = |item: usize| RankedItem {
        choice: stimulus(item).choice.clone(),
        item: stimulus(item).item.clone(),
        epoch: items.showings(item)[0],
        showings: items.showings(item).len(),
        label: verdicts[item].label,
        score: verdicts[item].score,
        probability: verdicts[item].probability,
        origin: verdicts[item].origin,
    };
    order.into_iter().map(ranked).collect()
}

/// The target of a choice. It displays as one line, such as `letter 2: row 4 (probability 0.97)`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Winner {
    /// The choice's name.
    pub choice: String,
    /// The item's name, or `epoch N` for an epoch that has no item.
    pub item: String,
    /// The probability that it is the target, from algorithms that have one.
    pub probability: Option<f64>,
    /// Whether a person said so.
    pub answered: bool,
}

/// Each choice's winner. A choice in which every item was answered as a non-target has none.
pub(crate) fn winners(ranking: &[RankedItem]) -> Vec<Winner> {
    let winner = |ranked: &RankedItem| {
        Some(Winner {
            choice: ranked.choice.clone()?,
            item: ranked
                .item
                .clone()
                .unwrap_or_else(|| format!("epoch {}", ranked.epoch)),
            probability: ranked.probability,
            answered: ranked.origin != Origin::Predicted,
        })
    };
    ranking
        .iter()
        .filter(|ranked| ranked.label == Label::Target)
        .filter_map(winner)
        .collect()
}

impl fmt::Display for Winner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.choice, self.item)?;
        match self.probability {
            _ if self.answered => f.write_str(" (answered)"),
            Some(probability) if probability > 0.99 => f.write_str(" (probability above 0.99)"),
            Some(probability) => write!(f, " (probability {probability:.2})"),
            None => Ok(()),
        }
    }
}
