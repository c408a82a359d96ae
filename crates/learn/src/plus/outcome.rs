//! From one or more fits to each item's score and probability.

use oddball_pool::Label;

use super::algebra::{logistic, weighted_sum};
use super::estimate::Platt;
use super::layout::{ItemAnswers, Layout};

/// No probability is taken to be smaller, so scores end at about 50.
const LEAST: f64 = 2e-22;

/// One hypothesis about the items.
pub(super) struct Opinion<'a> {
    pub weight: f64,
    /// Each item's log likelihood ratio.
    pub ratios: &'a [f64],
    pub log_odds: f64,
}

/// The items under the weighted average of the hypotheses.
#[derive(Clone)]
pub(super) struct Outcome {
    pub probabilities: Vec<f64>,
    /// The log odds of each item, less those of any item.
    pub ratios: Vec<f64>,
    /// The same, but within a choice the log odds against the best rival. Above zero is a target.
    pub scores: Vec<f64>,
}

impl Outcome {
    pub fn new(layout: &Layout, opinions: &[Opinion], answers: &ItemAnswers) -> Self {
        let after = |o: &Opinion| {
            (
                o.weight,
                layout.posterior(o.ratios, o.log_odds, answers).after,
            )
        };
        let probabilities = weighted_sum(opinions.iter().map(after));
        let log_odds: f64 = opinions.iter().map(|o| o.weight * o.log_odds).sum();
        // One less the probability would round to zero, and leave the likeliest items unranked.
        let against = |item: usize| match answers[item] {
            None if layout.is_free(item) => opinions
                .iter()
                .map(|o| o.weight * logistic(-o.ratios[item] - o.log_odds))
                .sum(),
            None => 1.0 - probabilities[item],
            Some(label) => f64::from(label == Label::NonTarget),
        };
        let log_ratio = |p: f64, q: f64| (p.max(LEAST) / q.max(LEAST)).ln();
        let ratios: Vec<f64> = (0..layout.len())
            .map(|i| log_ratio(probabilities[i], against(i)) - log_odds)
            .collect();
        let mut scores = ratios.clone();
        for choice in layout.items.choices() {
            let mut ranked = choice.clone();
            ranked.sort_by(|&a, &b| probabilities[b].total_cmp(&probabilities[a]));
            for &item in choice {
                let rival = ranked.iter().find(|&&rival| rival != item);
                scores[item] = log_ratio(
                    probabilities[item],
                    rival.map_or(0.0, |&r| probabilities[r]),
                );
            }
        }
        Self {
            probabilities,
            ratios,
            scores,
        }
    }

    /// For items whose scores are their log likelihood ratios.
    pub fn of_ratios(ratios: Vec<f64>) -> Self {
        Self {
            probabilities: vec![0.0; ratios.len()],
            scores: ratios.clone(),
            ratios,
        }
    }

    /// Each epoch's score and probability. Outside choices the probabilities are calibrated.
    pub fn by_epoch(
        mut self,
        layout: &Layout,
        platt: Platt,
        answers: &[Option<Label>],
    ) -> [Vec<f64>; 2] {
        for item in (0..layout.len()).filter(|&i| layout.is_free(i) && answers[i].is_none()) {
            self.probabilities[item] = platt.probability(self.ratios[item]);
        }
        [self.scores, self.probabilities].map(|values| layout.by_epoch(&values).into_owned())
    }
}
