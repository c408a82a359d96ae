//! What a set of answers teaches: the scores, the trust in them, the findings, and where to ask next.

use oddball_pool::Label;

use super::algebra::{correlation, mean_and_deviation};
use super::estimate::{Estimate, Expectation, Trust};
use super::hypotheses::Average;
use super::inference::Fit;
use super::layout::ItemAnswers;
use super::mixture::Mixture;
use super::outcome::Outcome;
use super::search::is_clear;
use super::sources::Transfer;
use super::start::Start;
use crate::answers::Answers;
use crate::error::Result;
use crate::prediction::{Finding, Prediction};

/// With so many answers of each class, the search has nothing to add and is skipped.
const ENOUGH_ANSWERS: usize = 40;
/// The trust in a model that has the usual kind of sources, and in any other.
const USUAL_TRUST: Trust = Trust {
    works: 0.8,
    spread: 0.25,
    misleads: 0.05,
    query_error: 0.025,
};
const LOW_TRUST: Trust = Trust {
    works: 0.45,
    spread: 0.4,
    misleads: 0.35,
    query_error: 0.08,
};
/// The sources count as contradicted at this chance that their scores are useless.
const CONTRADICTED: f64 = 0.8;
/// Answers alone show a response when they leave this chance that the scores are useless.
const SHOWN: f64 = 0.03;
/// Queries aim this part of the way from the threshold to even odds. Far out, answers test a model
/// best. Once it is confirmed, answers nearer the threshold refine it more.
const TESTING_AIM: f64 = 0.7;
const REFINING_AIM: f64 = 0.4;
/// A model is in full doubt at this chance that it fails.
const IN_DOUBT: f64 = 0.5;

pub(super) struct Update {
    answers: Vec<Option<Label>>,
    /// The items without their own answers, and with all that is known.
    unseen: Outcome,
    pub outcome: Outcome,
    pub estimate: Estimate,
    /// Each hypothesis's weight and posterior mean.
    pub thetas: Vec<(f64, Vec<f64>)>,
    /// The mean and the standard deviation of their average's cavity scores.
    pub scale: (f64, f64),
    pub mixture: Mixture,
    /// How far each item is from where the queries aim.
    pub distances: Vec<f64>,
}

impl Update {
    pub fn new(start: &Start, answers: &Answers) -> Result<Self> {
        let (layout, transfer) = (start.layout(), start.transfer.as_ref());
        answers.check_len(layout.epochs())?;
        let answers = layout.answers(answers.labels());
        let searched = searched(start, &answers);
        let average = Average::new(
            start.basis(),
            searched,
            transfer,
            layout,
            &answers,
            &start.settings,
        );
        let cavity = average.cavity();
        let (mean, deviation) = mean_and_deviation(&cavity);
        let mixture = average.mixture(deviation);

        let (unseen, outcome) = if layout.has_structure() {
            let judge = |answers: &ItemAnswers| Outcome::new(layout, &average.opinions(), answers);
            (judge(&vec![None; layout.len()]), judge(&answers))
        } else {
            let log_ratio = mixture.log_ratio();
            let judge = |scores: &[f64]| {
                Outcome::of_ratios(
                    scores
                        .iter()
                        .map(|s| log_ratio((s - mean) / deviation, 1.0))
                        .collect(),
                )
            };
            (judge(&cavity), judge(&average.scores()))
        };

        let is_usual = transfer.is_some_and(|transfer| transfer.is_usual);
        let expected = Expectation {
            trust: if is_usual { USUAL_TRUST } else { LOW_TRUST },
            claim: average.mean(|h| mean_and_deviation(&h.fit.ratios).1),
            log_odds: mixture.log_odds,
            share_spread: average.mean(|h| h.basis.share_spread),
        };
        let estimate = Estimate::new(&unseen.ratios, &answers, expected);
        let doubt = if is_usual {
            ((1.0 - estimate.works) / IN_DOUBT).min(1.0)
        } else {
            1.0
        };
        let aim = -(REFINING_AIM + doubt * (TESTING_AIM - REFINING_AIM)) * mixture.log_odds;
        let aimed = if layout.has_structure() {
            &outcome
        } else {
            &unseen
        };
        Ok(Self {
            distances: aimed.ratios.iter().map(|ratio| ratio - aim).collect(),
            thetas: average.into_thetas(),
            scale: (mean, deviation),
            answers,
            unseen,
            outcome,
            estimate,
            mixture,
        })
    }

    pub fn prediction(&self, start: &Start) -> Prediction {
        let Self {
            answers,
            unseen,
            estimate,
            ..
        } = self;
        let (layout, transfer) = (start.layout(), start.transfer.as_ref());
        let searched = searched(start, answers);
        let is_evident = searched.iter().any(is_clear) || transfer.is_some_and(|t| t.is_evident);
        let [low, middle, high] = estimate.accuracy(&unseen.scores);
        let is_found = estimate.useless() < if is_evident { 0.5 } else { SHOWN };
        let findings = [
            (
                transfer.is_some_and(|t| is_contradicted(t, answers)),
                Finding::SourcesContradicted,
            ),
            (
                transfer.is_some_and(|t| is_other_set_up(t, searched)),
                Finding::OtherSetUp,
            ),
            (!is_found, Finding::NoResponse),
        ];
        let none = vec![None; layout.len()];
        let settled = if layout.has_structure() {
            answers
        } else {
            &none
        };
        let [scores, probabilities] =
            self.outcome
                .clone()
                .by_epoch(layout, estimate.platt(), settled);
        Prediction {
            scores,
            probabilities: Some(probabilities),
            estimated_bca: Some(middle),
            estimated_bca_interval: Some([low, high]),
            response_found: Some(is_found),
            findings: findings
                .into_iter()
                .filter_map(|(holds, f)| holds.then_some(f))
                .collect(),
        }
    }
}

/// The searched fits, while the answers leave them something to add.
fn searched<'a>(start: &'a Start, answers: &ItemAnswers) -> &'a [Fit] {
    let count = |class| {
        answers
            .iter()
            .filter(|&&answer| answer == Some(class))
            .count()
    };
    let fewest = count(Label::Target).min(count(Label::NonTarget));
    if answers.contains(&None) && fewest < ENOUGH_ANSWERS {
        start.searched()
    } else {
        &[]
    }
}

/// Judges the sources by what they predicted before there was any answer.
fn is_contradicted(Transfer { basis, first, .. }: &Transfer, answers: &ItemAnswers) -> bool {
    let expected = Expectation {
        trust: LOW_TRUST,
        claim: mean_and_deviation(&first.ratios).1,
        log_odds: basis.log_odds,
        share_spread: basis.share_spread,
    };
    answers.iter().any(Option::is_some)
        && Estimate::new(&first.ratios, answers, expected).useless() > CONTRADICTED
}

/// The sources have other electrodes, or the subject has a clear response that is not theirs.
fn is_other_set_up(transfer: &Transfer, searched: &[Fit]) -> bool {
    let is_unlike = |fit: &Fit| correlation(&fit.state.scores, &transfer.first.state.scores) < 0.3;
    let is_only = |fit: &Fit| is_clear(fit) && !transfer.is_evident;
    transfer.is_other_headset
        || searched
            .first()
            .is_some_and(|fit| is_only(fit) && is_unlike(fit))
}
