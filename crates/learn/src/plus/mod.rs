//! `astl-plus`: a Bayesian linear discriminant that needs few labels or none.
//!
//! A discriminant needs the background's covariance and the target-minus-non-target response. The
//! first needs no labels: `align` whitens each subject by its own. The second gets a `prior`, from
//! general knowledge and from any `sources`. The `inference` joins it with the answers, the
//! unanswered epochs and the `layout` of items. The `estimate` judges the result by the answers.
//!
//! Equation numbers are those of `docs/astl-plus.md`. `scripts/reference/plus.py` is the same in NumPy.

mod algebra;
mod align;
mod basis;
mod columns;
mod estimate;
mod hypotheses;
mod inference;
mod layout;
mod mixture;
mod model;
mod outcome;
mod prior;
mod ridge;
mod rows;
mod search;
mod sources;
mod start;
mod subject;
mod update;

use self::algebra::weighted_sum;
pub(crate) use self::model::Discriminant;
use self::start::Start;
use self::update::Update;
use crate::active::{RandomOrder, most_uncertain};
use crate::answers::Answers;
use crate::data::{Source, Task};
use crate::error::Result;
use crate::prediction::Prediction;

pub(crate) struct Plus {
    start: Start,
    last: Option<Update>,
}

impl Plus {
    pub fn new(task: &Task, labelled: &[&Source], unlabelled: &[usize], seed: u64) -> Result<Self> {
        let start = Start::new(task, labelled, unlabelled, seed)?;
        Ok(Self { start, last: None })
    }

    pub fn to_bytes(&self) -> Option<Vec<u8>> {
        self.start.to_bytes()
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let start = Start::from_bytes(bytes)?;
        Some(Self { start, last: None })
    }

    pub fn update(&mut self, answers: &Answers) -> Result<Prediction> {
        let last = self.last.insert(Update::new(&self.start, answers)?);
        Ok(last.prediction(&self.start))
    }

    pub fn scores(&mut self, answers: &Answers) -> Result<Vec<f64>> {
        let last = self.last.insert(Update::new(&self.start, answers)?);
        Ok(self.start.layout().by_epoch(&last.outcome.scores).into())
    }

    /// Gives one epoch for each item that it asks about.
    pub fn choose(&self, candidates: &[usize], count: usize) -> Vec<usize> {
        let (Some(last), layout) = (&self.last, self.start.layout()) else {
            return Vec::new();
        };
        let mut is_listed = vec![false; layout.len()];
        let is_first =
            |&epoch: &usize| !std::mem::replace(&mut is_listed[layout.items.item_of(epoch)], true);
        let candidates: Vec<usize> = candidates.iter().copied().filter(is_first).collect();
        if self.start.settings.active_queries {
            most_uncertain(&layout.by_epoch(&last.distances), &candidates, count)
        } else {
            RandomOrder::new(layout.epochs(), self.start.seed).first(&candidates, count)
        }
    }

    /// The classifier of the last update, if there was one.
    pub fn discriminant(&self) -> Option<Discriminant> {
        let (last, (alignment, band_whitening)) = (self.last.as_ref()?, self.start.alignment());
        let (mean, deviation) = last.scale;
        let mut bases = vec![self.start.basis(); last.thetas.len()];
        if let Some(transfer) = &self.start.transfer {
            bases[last.thetas.len() - 1] = &transfer.basis;
        }
        let responses = std::iter::zip(bases, &last.thetas)
            .map(|(basis, (weight, theta))| (weight / deviation, basis.response(theta)));
        let (weights, bias) = band_whitening.fold(&weighted_sum(responses));
        Some(Discriminant {
            channels: self.start.channels.clone(),
            times_s: self.start.times_s.clone(),
            alignment: alignment.clone(),
            weights,
            bias: bias - mean / deviation,
            mixture: last.mixture,
            platt: last.estimate.platt(),
        })
    }
}
