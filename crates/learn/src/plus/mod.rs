//! `astl-plus`: a Bayesian linear discriminant that needs few labels.
//!
//! A discriminant needs the background's covariance and the target-minus-non-target response. The
//! first needs no labels: `align` whitens each subject by its own. The second gets a `prior` from
//! the `sources`, which the answers and the unanswered epochs turn into a `belief`. A `mixture`
//! fitted to the scores gives the threshold, the probabilities and the expected accuracy.

mod algebra;
mod align;
mod belief;
mod features;
mod mixture;
mod model;
mod prior;
mod queries;
mod shape;
mod sources;
mod spatial;
mod spectral;

use std::sync::Arc;

use oddball_pool::Label;

use self::align::Aligned;
use self::belief::Belief;
use self::model::Classifier;
pub(crate) use self::model::PlusModel;
use self::prior::{Population, Prior};
use self::sources::{Common, Response, label_counts};
use crate::active::RandomOrder;
use crate::answers::Answers;
use crate::data::{Source, Task};
use crate::error::{Error, Result};
use crate::learner::Learner;
use crate::model::{Kind, Model};
use crate::prediction::Prediction;
use crate::settings::PlusSettings;

/// The steps from the prior to a first belief. Later rounds go on from the last one.
const FIRST_STEPS: u32 = 4;

pub(crate) struct Plus<'a> {
    task: &'a Task<'a>,
    subject: Arc<Aligned>,
    prior: Prior,
    belief: Belief,
    /// The answers that the belief reflects.
    answers: Vec<Option<Label>>,
    /// The last update's classifier and scores.
    last: Option<(Classifier, Vec<f64>)>,
    seed: u64,
}

impl<'a> Plus<'a> {
    pub fn new(
        task: &'a Task<'a>,
        labelled: &[&Source],
        unlabelled: &[usize],
        seed: u64,
    ) -> Result<Self> {
        let (cohort, settings) = (task.cohort, &task.cohort.settings.plus);
        let subject = Common::own(cohort).aligned(task.new)?;
        let response = |source: &&Source| {
            let common = Common::between(cohort, source.subject, task.new)?;
            common.carry(&common.measure(source)?, task.new)
        };
        let responses: Vec<Response> = labelled.iter().map(response).collect::<Result<_>>()?;
        let counts = labelled.iter().map(|source| label_counts(source));
        let (targets, known) =
            counts.fold((0.0, 0.0), |sum, more| (sum.0 + more.0, sum.1 + more.1));
        let share = targets / known;

        let mut population = Population::new(responses.clone(), &subject, settings);
        if settings.unlabelled_sources && settings.unlabelled_epochs {
            let first = population.prior();
            for &source in unlabelled {
                let common = Common::between(cohort, source, task.new)?;
                let aligned = common.aligned(source)?;
                let found = if common.is_own() {
                    unsupervised(&first, &aligned, share, settings)
                } else {
                    let narrowed = responses
                        .iter()
                        .map(|response| common.narrow(response, task.new));
                    let prior =
                        Population::new(narrowed.collect::<Result<_>>()?, &aligned, settings)
                            .prior();
                    unsupervised(&prior, &aligned, share, settings)
                };
                population.include(&common.carry(&found, task.new)?);
            }
        }
        let prior = population.prior();
        let (belief, answers) = (
            Belief::new(&prior, &subject, share),
            vec![None; subject.features.len()],
        );
        Ok(Self {
            task,
            subject,
            prior,
            belief,
            answers,
            last: None,
            seed,
        })
    }

    fn settings(&self) -> &'a PlusSettings {
        &self.task.cohort.settings.plus
    }
}

/// What an unlabelled source's epochs say of its response.
fn unsupervised(prior: &Prior, source: &Aligned, share: f64, settings: &PlusSettings) -> Response {
    let (mut belief, answers) = (
        Belief::new(prior, source, share),
        vec![None; source.features.len()],
    );
    for _ in 1..FIRST_STEPS {
        belief.step(prior, source, &answers, settings);
    }
    belief.step(prior, source, &answers, settings)
}

/// The balanced accuracy on the unanswered epochs, if the probabilities are right.
fn expected_accuracy(prediction: &Prediction, answers: &[Option<Label>]) -> Option<f64> {
    let epochs = prediction
        .scores
        .iter()
        .zip(prediction.probabilities.as_ref()?)
        .zip(answers);
    let (mut right, mut all) = ([0.0; 2], [0.0; 2]);
    for ((&score, &probability), _) in epochs.filter(|(_, answer)| answer.is_none()) {
        let (chances, called) = ([1.0 - probability, probability], usize::from(score > 0.0));
        right[called] += chances[called];
        all = [all[0] + chances[0], all[1] + chances[1]];
    }
    Some((right[0] / all[0] + right[1] / all[1]) / 2.0).filter(|accuracy| accuracy.is_finite())
}

impl Learner for Plus<'_> {
    fn update(&mut self, answers: &Answers) -> Result<Prediction> {
        answers.check_len(self.answers.len())?;
        let (answers, settings) = (answers.labels(), self.settings());
        let is_new = |&epoch: &usize| answers[epoch] != self.answers[epoch];
        let changed: Vec<usize> = (0..answers.len()).filter(is_new).collect();
        if self.last.is_some() {
            self.belief.note_asked(&changed);
        }
        // Two steps absorb a batch of five, and each doubling takes one more.
        let steps = changed
            .len()
            .checked_ilog2()
            .map_or(0, |doublings| doublings.max(2));
        for _ in 0..steps + if self.last.is_none() { FIRST_STEPS } else { 0 } {
            self.belief
                .step(&self.prior, &self.subject, answers, settings);
        }
        self.answers.copy_from_slice(answers);

        let classifier = Classifier::new(&self.belief, &self.belief.read(answers, settings));
        let mut prediction = classifier.predict(&self.subject.features);
        prediction.estimated_bca = expected_accuracy(&prediction, answers);
        self.last = Some((classifier, prediction.scores.clone()));
        Ok(prediction)
    }

    fn choose(&self, candidates: &[usize], count: usize) -> Vec<usize> {
        let Some((classifier, scores)) = &self.last else {
            return Vec::new();
        };
        if !self.settings().active_queries {
            return RandomOrder::new(scores.len(), self.seed).first(candidates, count);
        }
        let answered = self.answers.iter().flatten().count();
        queries::choose(
            scores,
            classifier.mixture.share,
            answered,
            candidates,
            count,
        )
    }

    fn model(&self) -> Result<Model> {
        let (classifier, _) = (self.last.as_ref())
            .ok_or_else(|| Error::Data("there is no model before the first update".into()))?;
        let alignment = self.subject.alignment.clone();
        Ok(Model(Kind::Plus(Box::new(PlusModel::new(
            self.task.signals(),
            alignment,
            classifier.clone(),
        )))))
    }

    fn remembers(&self) -> bool {
        true
    }
}
