//! The share of choices right against the number of repeats.
//!
//! The pool is really cut to each item's first showings, so that the later ones cannot help the
//! learner to estimate the noise or to find the response.

use oddball_pool::{Label, Pool};

use super::curve::ChoicePoint;
use super::truth::Truth;
use crate::answers::Answers;
use crate::error::{Error, Result};

/// The numbers of repeats to measure: 1 to 5, then ever wider steps, and `most`.
pub(super) fn ladder(most: usize) -> Vec<usize> {
    let steps = [1, 2, 3, 4, 5, 10, 15, 20, 30, 50, 100].into_iter();
    steps
        .take_while(|&repeats| repeats < most)
        .chain([most])
        .collect()
}

/// A new subject's pool with only the first showings of each item.
pub(super) struct Cut {
    pub pool: Pool,
    /// The numbers of repeats that give this cut. Several do once it is the whole pool.
    repeats: Vec<usize>,
    /// Each epoch's place in the whole pool.
    epochs: Vec<usize>,
}

impl Cut {
    /// The different cuts that the `ladder` of repeats gives.
    pub fn all(pool: &Pool, truth: &Truth, ladder: &[usize]) -> Result<Vec<Self>> {
        let mut cuts: Vec<Self> = Vec::new();
        for &repeats in ladder {
            let epochs = truth.items.first_showings(repeats);
            match cuts.last_mut() {
                Some(last) if last.epochs == epochs => last.repeats.push(repeats),
                _ => cuts.push(Self {
                    pool: pool
                        .select(&epochs)
                        .map_err(|e| Error::subject(&pool.subject, e))?,
                    repeats: vec![repeats],
                    epochs,
                }),
            }
        }
        Ok(cuts)
    }

    /// The answers about the whole pool, for the epochs that the cut keeps.
    pub fn answers(&self, whole: &Answers) -> Answers {
        let mut answers = Answers::none(self.epochs.len());
        for (at, &epoch) in self.epochs.iter().enumerate() {
            if let Some(label) = whole.labels()[epoch] {
                answers.set(at, label);
            }
        }
        answers
    }

    /// Scores the choices whose target is known and `counts`, given the cut's `scores`.
    pub fn points(
        &self,
        truth: &Truth,
        scores: &[f64],
        labels: usize,
        counts: impl Fn(usize) -> bool,
    ) -> Vec<ChoicePoint> {
        let mut totals = vec![(0.0, 0.0); truth.items.len()];
        for (&epoch, score) in std::iter::zip(&self.epochs, scores) {
            let (sum, count) = &mut totals[truth.items.item_of(epoch)];
            (*sum, *count) = (*sum + score, *count + 1.0);
        }
        let mean = |&item: &usize| totals[item].0 / totals[item].1;
        let credit = |items: &Vec<usize>| {
            let target = items
                .iter()
                .find(|&&item| truth.labels[item] == Some(Label::Target))?;
            let best = items.iter().map(mean).fold(f64::NEG_INFINITY, f64::max);
            let winners = items.iter().filter(|item| mean(item) == best).count();
            let credit = if mean(target) == best {
                1.0 / winners as f64
            } else {
                0.0
            };
            (items.len() > 1 && counts(*target)).then_some(credit)
        };
        let credits: Vec<f64> = truth.items.choices().iter().filter_map(credit).collect();
        if credits.is_empty() {
            return Vec::new();
        }
        let point = |&repeats: &usize| ChoicePoint {
            labels,
            repeats,
            choices: credits.len(),
            right: credits.iter().sum::<f64>() / credits.len() as f64,
        };
        self.repeats.iter().map(point).collect()
    }
}
