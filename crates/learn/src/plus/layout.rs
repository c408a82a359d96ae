//! Equation 12: from the epochs' scores to the items' probabilities.
//!
//! A pool without items has one item for each epoch, so one model serves every kind of task.

use std::borrow::Cow;

use oddball_pool::Label;
use serde::{Deserialize, Serialize};

use super::algebra::{logistic, softmax, softplus};
use super::columns::{Column, each, total};
use super::mixture::Mixture;
use crate::data::Signals;
use crate::items::Items;

/// The correlation of the noise between showings of an item, which limits what repeats can tell.
const ITEM_CORRELATION: f64 = 0.02;

/// Each item's answer, if it has one.
pub(super) type ItemAnswers = [Option<Label>];

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Layout {
    pub items: Items,
    /// How often each item was shown.
    pub showings: Vec<f64>,
    /// What each of an item's showings counts for, given their correlation.
    pub counted: Vec<f64>,
    /// 1 for an item that belongs to no choice, and otherwise 0.
    pub free: Vec<f64>,
    epochs: usize,
}

/// Each item's probability of being a target, without and with the answers.
pub(super) struct Posterior {
    pub before: Column,
    pub after: Column,
}

impl Layout {
    pub fn of(signals: &Signals) -> Self {
        let singletons = || Items::singletons(signals.epochs.len());
        let items = signals.items.clone().unwrap_or_else(singletons);
        let showings: Vec<f64> = (0..items.len())
            .map(|i| items.showings(i).len() as f64)
            .collect();
        let counted = showings
            .iter()
            .map(|m| 1.0 / (1.0 + (m - 1.0) * ITEM_CORRELATION));
        let free = (0..items.len()).map(|i| f64::from(items.choice_of(i).is_none()));
        Self {
            free: free.collect(),
            epochs: signals.epochs.len(),
            items,
            counted: counted.collect(),
            showings,
        }
    }

    pub fn len(&self) -> usize {
        self.showings.len()
    }

    pub fn epochs(&self) -> usize {
        self.epochs
    }

    /// Without repeats, each epoch has the number of its item.
    fn has_repeats(&self) -> bool {
        self.len() < self.epochs
    }

    /// Whether any item is shown twice or belongs to a choice.
    pub fn has_structure(&self) -> bool {
        self.has_repeats() || !self.items.choices().is_empty()
    }

    /// Whether an item belongs to no choice.
    pub fn is_free(&self, item: usize) -> bool {
        self.items.choice_of(item).is_none()
    }

    /// An item is a target if any of its showings was answered so.
    pub fn answers(&self, of_epochs: &[Option<Label>]) -> Vec<Option<Label>> {
        let answer = |item| {
            let given = self
                .items
                .showings(item)
                .iter()
                .filter_map(|&epoch| of_epochs[epoch]);
            given.max_by_key(|&label| label == Label::Target)
        };
        (0..self.len()).map(answer).collect()
    }

    /// The share of target epochs, if that of the items outside choices is `share`.
    pub fn expected_share(&self, share: f64) -> f64 {
        let of_choice = |choice: usize| 1.0 / self.items.choices()[choice].len() as f64;
        let targets = (0..self.len())
            .map(|i| self.showings[i] * self.items.choice_of(i).map_or(share, of_choice));
        (targets.sum::<f64>() / self.epochs() as f64).clamp(0.01, 0.9)
    }

    /// Sums one value for each epoch by item.
    pub fn sums<'a>(&self, values: &'a [f64]) -> Cow<'a, [f64]> {
        if !self.has_repeats() {
            return values.into();
        }
        let mut sums = vec![0.0; self.len()];
        for (epoch, value) in values.iter().enumerate() {
            sums[self.items.item_of(epoch)] += value;
        }
        sums.into()
    }

    /// Gives each epoch its item's value.
    pub fn by_epoch<'a>(&self, values: &'a [f64]) -> Cow<'a, [f64]> {
        if !self.has_repeats() {
            return values.into();
        }
        (0..self.epochs)
            .map(|epoch| values[self.items.item_of(epoch)])
            .collect()
    }

    /// Each item's log likelihood ratio for a target, from the sums of its standardised scores.
    pub fn log_ratios(&self, mixture: Mixture, sums: &[f64]) -> Column {
        let log_ratio = mixture.log_ratio();
        each(
            [sums, &self.showings, &self.counted],
            move |[sum, m, counted]| counted * log_ratio(sum, m),
        )
    }

    pub fn posterior(&self, ratios: &[f64], log_odds: f64, answers: &ItemAnswers) -> Posterior {
        let certain = |label: Label| f64::from(label == Label::Target);
        let mut before = each([ratios], move |[ratio]| logistic(ratio + log_odds));
        let mut after = each([&before], |[p]| p);
        for (p, answer) in after.iter_mut().zip(answers) {
            if let Some(label) = answer {
                *p = certain(*label);
            }
        }
        for choice in self.items.choices() {
            let (mut all, mut allowed) = choice_ratios(choice, ratios, answers);
            softmax(&mut all);
            softmax(&mut allowed);
            for (k, &item) in choice.iter().enumerate() {
                (before[item], after[item]) = (all[k], answers[item].map_or(allowed[k], certain));
            }
        }
        Posterior { before, after }
    }

    /// The log likelihood of the scores, less that if all items were non-targets, and then the log
    /// probability that the scores give to the answers.
    pub fn log_likelihoods(
        &self,
        ratios: &[f64],
        log_odds: f64,
        answers: &ItemAnswers,
    ) -> [f64; 2] {
        let (both, base) = (
            each([ratios], move |[r]| softplus(r + log_odds)),
            softplus(log_odds),
        );
        let mut of_scores = total([&both, &self.free], move |[both, free]| {
            free * (both - base)
        });
        let mut of_answers = 0.0;
        for (item, &answer) in answers.iter().enumerate() {
            if answer.is_some() && self.is_free(item) {
                of_answers += f64::from(answer == Some(Label::Target)) * (ratios[item] + log_odds)
                    - both[item];
            }
        }
        for choice in self.items.choices() {
            let (mut all, mut allowed) = choice_ratios(choice, ratios, answers);
            let total = softmax(&mut all);
            of_scores += total - (choice.len() as f64).ln();
            of_answers += (softmax(&mut allowed) - total).max(RULED_OUT);
        }
        [of_scores, of_answers]
    }
}

/// Added to the log ratio of an item that the answers rule out. It is finite, so that answers
/// which rule out a whole choice give numbers too.
const RULED_OUT: f64 = -1e4;

/// The log ratios of a choice's items, without and with the answers.
fn choice_ratios(choice: &[usize], ratios: &[f64], answers: &ItemAnswers) -> (Vec<f64>, Vec<f64>) {
    let winner = choice
        .iter()
        .find_map(|&i| answers[i].filter(|&a| a == Label::Target));
    let both = |&i: &usize| {
        (
            ratios[i],
            ratios[i] + if answers[i] == winner { 0.0 } else { RULED_OUT },
        )
    };
    choice.iter().map(both).unzip()
}
