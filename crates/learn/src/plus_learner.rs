//! `astl-plus` as a [`Learner`].

use crate::answers::Answers;
use crate::error::{Error, Result};
use crate::learner::Learner;
use crate::model::{Kind, Model};
use crate::plus::Plus;
use crate::prediction::Prediction;

impl Learner for Plus {
    fn update(&mut self, answers: &Answers) -> Result<Prediction> {
        self.update(answers)
    }

    fn update_scores(&mut self, answers: &Answers) -> Result<Vec<f64>> {
        self.scores(answers)
    }

    fn choose(&self, candidates: &[usize], count: usize) -> Vec<usize> {
        self.choose(candidates, count)
    }

    fn model(&self) -> Result<Model> {
        let discriminant = (self.discriminant())
            .ok_or_else(|| Error::Data("there is no model before the first update".into()))?;
        Ok(Model(Kind::Discriminant(Box::new(discriminant))))
    }

    fn snapshot(&self) -> Option<Vec<u8>> {
        self.to_bytes()
    }
}

/// The learner that gave this [`Learner::snapshot`], as it was before its first update.
///
/// A snapshot is no stored format. The caller must know that this very program wrote it, and that
/// it is intact.
pub fn restore(snapshot: &[u8]) -> Result<Box<dyn Learner + Send>> {
    let plus = Plus::from_bytes(snapshot)
        .ok_or_else(|| Error::Data("the saved learner cannot be read".into()))?;
    Ok(Box::new(plus))
}
