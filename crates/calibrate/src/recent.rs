//! The labels that the last few states of a folder predicted. The status compares today's labels
//! with those of ten answers ago, and without this cache it would have to learn twice.

use std::path::Path;

use oddball_pool::Label;

use crate::cache;
use crate::error::Result;
use crate::journal::Standing;

/// Enough to look ten single answers back, also after a few undos.
const STATES: usize = 16;

/// For each state, the hash of its answers and a letter for each item's label. The newest is last.
pub(crate) struct RecentLabels(Vec<(String, String)>);

impl RecentLabels {
    pub fn read(path: &Path, learner_key: &str) -> Self {
        let bytes = cache::read(path, learner_key).unwrap_or_default();
        Self(serde_json::from_slice(&bytes).unwrap_or_default())
    }

    /// Each item's label after the first `answers` of the history, if that state is remembered.
    pub fn after(&self, standing: &Standing, answers: usize) -> Result<Option<Vec<Label>>> {
        let wanted = hash_of(standing, answers)?;
        let label = |letter| {
            if letter == 't' {
                Label::Target
            } else {
                Label::NonTarget
            }
        };
        let found = self.0.iter().find(|(hash, _)| *hash == wanted);
        Ok(found.map(|(_, letters)| letters.chars().map(label).collect()))
    }

    /// Adds the `labels` that follow from all answers, and writes the cache.
    pub fn write_with(
        mut self,
        standing: &Standing,
        labels: impl Iterator<Item = Label>,
        path: &Path,
        learner_key: &str,
    ) -> Result<()> {
        let newest = hash_of(standing, standing.history.len())?;
        self.0.retain(|(hash, _)| *hash != newest);
        let letter = |label| if label == Label::Target { 't' } else { 'n' };
        self.0.push((newest, labels.map(letter).collect()));
        let kept = &self.0[self.0.len().saturating_sub(STATES)..];
        cache::write(path, learner_key, serde_json::to_vec(kept)?);
        Ok(())
    }
}

fn hash_of(standing: &Standing, answers: usize) -> Result<String> {
    let given = (standing.initial.labels(), &standing.history[..answers]);
    Ok(blake3::hash(&serde_json::to_vec(&given)?).to_string())
}
