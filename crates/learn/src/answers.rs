use oddball_pool::Label;

use crate::error::{Error, Result};

/// The labels of the new subject that have been asked for and given.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answers(Vec<Option<Label>>);

impl Answers {
    /// No answers yet, for a pool of `epochs`.
    pub fn none(epochs: usize) -> Self {
        Self(vec![None; epochs])
    }

    /// Records an answer.
    ///
    /// # Panics
    /// If there is no such epoch.
    pub fn set(&mut self, epoch: usize, label: Label) {
        self.0[epoch] = Some(label);
    }

    /// Each epoch's answer, if it has one.
    pub fn labels(&self) -> &[Option<Label>] {
        &self.0
    }

    /// The answered epochs, rising, with their labels.
    pub(crate) fn given(&self) -> impl Iterator<Item = (usize, Label)> {
        self.0
            .iter()
            .enumerate()
            .filter_map(|(epoch, label)| Some((epoch, (*label)?)))
    }

    pub(crate) fn check_len(&self, epochs: usize) -> Result<()> {
        if self.0.len() == epochs {
            return Ok(());
        }
        Err(Error::Data(format!(
            "the answers are for {} epochs, not {epochs}",
            self.0.len()
        )))
    }
}
