//! The paper's two baselines, both class-weighted RBF SVMs.

use nalgebra::DMatrix;
use oddball_pool::Label;

use crate::active::RandomOrder;
use crate::answers::Answers;
use crate::data::{Source, Task};
use crate::decision::Decision;
use crate::error::Result;
use crate::learner::Learner;
use crate::model::Model;
use crate::prediction::Prediction;
use crate::svm;

/// BL1: trained once on the pooled labelled sources. It asks nothing and never updates.
pub(crate) struct PooledSources<'a> {
    task: &'a Task<'a>,
    decision: Decision,
    scores: Vec<f64>,
}

impl<'a> PooledSources<'a> {
    pub fn new(task: &'a Task<'a>, labelled: &[&Source]) -> Result<Self> {
        let examples: Vec<_> = labelled
            .iter()
            .map(|source| source.examples(task))
            .collect::<Result<_>>()?;
        let labels: Vec<Label> = examples
            .iter()
            .flat_map(|(_, labels)| labels)
            .copied()
            .collect();
        let own = task.features(task.new)?;
        let mut pooled = DMatrix::zeros(labels.len(), own.ncols());
        let mut row = 0;
        for (features, _) in &examples {
            pooled.rows_mut(row, features.nrows()).copy_from(features);
            row += features.nrows();
        }
        let decision = train(task, &pooled, &labels)?;
        Ok(Self {
            task,
            scores: decision.scores(own),
            decision,
        })
    }
}

impl Learner for PooledSources<'_> {
    fn update(&mut self, answers: &Answers) -> Result<Prediction> {
        answers.check_len(self.scores.len())?;
        Ok(Prediction::of_scores(self.scores.clone()))
    }

    fn choose(&self, _candidates: &[usize], _count: usize) -> Vec<usize> {
        Vec::new()
    }

    fn model(&self) -> Result<Model> {
        Model::on_components(self.task, self.decision.clone())
    }
}

/// BL2: trained on randomly queried epochs of the new subject alone.
pub(crate) struct OwnLabels<'a> {
    task: &'a Task<'a>,
    order: RandomOrder,
    decision: Decision,
}

impl<'a> OwnLabels<'a> {
    pub fn new(task: &'a Task<'a>, seed: u64) -> Result<Self> {
        let features = task.features(task.new)?;
        let order = RandomOrder::new(features.nrows(), seed);
        Ok(Self {
            task,
            order,
            decision: undecided(features.ncols()),
        })
    }
}

impl Learner for OwnLabels<'_> {
    fn update(&mut self, answers: &Answers) -> Result<Prediction> {
        let features = self.task.features(self.task.new)?;
        answers.check_len(features.nrows())?;
        let (epochs, labels): (Vec<usize>, Vec<Label>) = answers.given().unzip();
        self.decision = train(self.task, &features.select_rows(&epochs), &labels)?;
        Ok(Prediction::of_scores(self.decision.scores(features)))
    }

    fn choose(&self, candidates: &[usize], count: usize) -> Vec<usize> {
        self.order.first(candidates, count)
    }

    fn model(&self) -> Result<Model> {
        Model::on_components(self.task, self.decision.clone())
    }
}

fn train(task: &Task, features: &DMatrix<f64>, labels: &[Label]) -> Result<Decision> {
    let decision = svm::tune_and_train(features, labels, &task.cohort.settings.svm)?;
    Ok(decision.unwrap_or_else(|| undecided(features.ncols())))
}

/// Without both classes every score is 0, which gives a balanced accuracy of 0.5.
fn undecided(features: usize) -> Decision {
    Decision::Linear {
        weights: vec![0.0; features],
    }
}
