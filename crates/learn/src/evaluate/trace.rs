//! One run: a learner is answered from the known labels, and scored after every round.

use oddball_pool::Label;

use super::curve::Point;
use super::truth::Truth;
use crate::answers::Answers;
use crate::error::Result;
use crate::learner::Learner;
use crate::metrics::{area_under_roc, balanced_accuracy};

/// What a run measured, and where it ended.
pub(super) struct Trace {
    pub points: Vec<Point>,
    pub answers: Answers,
    pub scores: Vec<f64>,
}

/// `held_out` says for each item whether the learner may never ask about it.
pub(super) fn trace(
    learner: &mut dyn Learner,
    truth: &Truth,
    held_out: &[bool],
    label_counts: &[usize],
    epochs: usize,
) -> Result<Trace> {
    let is_held_out = |&epoch: &usize| held_out[truth.items.item_of(epoch)];
    let known = (0..epochs).filter(|&epoch| truth.label_of(epoch).is_some());
    let (held, open): (Vec<usize>, Vec<usize>) = known.partition(is_held_out);
    let mut oracle = Oracle {
        truth,
        answers: Answers::none(epochs),
        is_settled: vec![false; truth.items.len()],
        settled: Vec::new(),
        open,
    };
    let (mut points, mut scores) = (Vec::<Point>::new(), Vec::new());
    for &labels in label_counts {
        if let Some(last) = points.last() {
            oracle.answer_queries(learner, labels - last.labels);
        }
        scores = learner.update_scores(&oracle.answers)?;
        let outcome = |&epoch: &usize| Some((truth.label_of(epoch)?, scores[epoch]));
        let unlabelled: Vec<_> = oracle
            .open
            .iter()
            .chain(&held)
            .filter_map(outcome)
            .collect();
        let (rest, held) = (unlabelled.iter().copied(), held.iter().filter_map(outcome));
        let settled =
            (oracle.settled.iter()).map(|&l| (l, if l == Label::Target { 1.0 } else { -1.0 }));
        points.push(Point {
            labels,
            bca: balanced_accuracy(rest.clone()),
            bca_pool: balanced_accuracy(rest.clone().chain(settled)),
            auc: area_under_roc(rest),
            bca_held_out: balanced_accuracy(held.clone()),
            auc_held_out: area_under_roc(held),
        });
    }
    Ok(Trace {
        points,
        answers: oracle.answers,
        scores,
    })
}

/// Answers a learner's queries as a person would: one answer for all showings of an item.
struct Oracle<'a> {
    truth: &'a Truth,
    answers: Answers,
    /// Whether each item's label was given, or follows from the answers in its choice.
    is_settled: Vec<bool>,
    /// The labels of those items' epochs. Scoring them as predictions would flatter the learner.
    settled: Vec<Label>,
    /// The epochs that may still be asked about, rising.
    open: Vec<usize>,
}

impl Oracle<'_> {
    /// Gives `count` answers, or fewer if nothing is left to ask. A learner that knows nothing of
    /// items may choose two showings of one, and then chooses again.
    fn answer_queries(&mut self, learner: &dyn Learner, mut count: usize) {
        let items = &self.truth.items;
        while count > 0 && !self.open.is_empty() {
            let before = count;
            for epoch in learner.choose(&self.open, count) {
                let item = items.item_of(epoch);
                if count > 0 && !self.is_settled[item] {
                    self.answer(item);
                    count -= 1;
                }
            }
            if count == before {
                return;
            }
            self.open
                .retain(|&epoch| !self.is_settled[items.item_of(epoch)]);
        }
    }

    fn answer(&mut self, item: usize) {
        let Truth { items, labels, .. } = self.truth;
        let Some(label) = labels[item] else { return };
        for &epoch in items.showings(item) {
            self.answers.set(epoch, label);
        }
        self.settle(item);
        if let Some(choice) = items.choice_of(item) {
            let mut rivals = items.choices()[choice].clone();
            rivals.retain(|&rival| !self.is_settled[rival]);
            if label == Label::Target || rivals.len() == 1 {
                rivals.into_iter().for_each(|rival| self.settle(rival));
            }
        }
    }

    fn settle(&mut self, item: usize) {
        self.is_settled[item] = true;
        let showings = self.truth.items.showings(item).iter();
        self.settled
            .extend(showings.filter_map(|_| self.truth.labels[item]));
    }
}
