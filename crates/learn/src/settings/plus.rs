use serde::{Deserialize, Serialize};

use crate::error::{Result, require};

/// The settings of `astl-plus`. The switches exist to measure what each part adds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PlusSettings {
    /// The highest frequency of the response that is used.
    pub max_frequency_hz: f64,
    /// Turn down components, samples and epochs that are far larger than usual.
    pub damp_artefacts: bool,
    /// Whiten over time and at each frequency, and not just once over the channels.
    pub whiten_spectrum: bool,
    /// Let the response vary in size, and towards each source's, beyond the smooth prior.
    pub source_variation: bool,
    /// Expect the response on the channels where the subject's average epoch is large.
    pub own_average: bool,
    /// Learn from the new subject's unanswered epochs.
    pub unlabelled_epochs: bool,
    /// Learn from the unlabelled sources.
    pub unlabelled_sources: bool,
    /// Judge each epoch by a model from which its own influence is removed.
    pub leave_one_out: bool,
    /// Fit the classes' separation and the target share to the new subject's scores.
    pub fit_mixture: bool,
    /// Ask about uncertain epochs, and not about random ones.
    pub active_queries: bool,
}

impl Default for PlusSettings {
    fn default() -> Self {
        Self {
            max_frequency_hz: 16.0,
            damp_artefacts: true,
            whiten_spectrum: true,
            source_variation: true,
            own_average: true,
            unlabelled_epochs: true,
            unlabelled_sources: true,
            leave_one_out: true,
            fit_mixture: true,
            active_queries: true,
        }
    }
}

impl PlusSettings {
    pub(crate) fn check(&self) -> Result<()> {
        let hz = self.max_frequency_hz;
        require((1.0..=100.0).contains(&hz), || {
            format!("max_frequency_hz = {hz}. Give 1 to 100.")
        })
    }
}
