use serde::{Deserialize, Serialize};

use crate::algorithm::Algorithm;
use crate::error::{Result, require};

/// What to evaluate: a study's `[evaluation]` table. The defaults are the paper's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Protocol {
    /// The algorithms, which all see the same splits.
    pub algorithms: Vec<Algorithm>,
    /// The random splits of the sources for each new subject.
    pub runs: usize,
    /// The seed of the splits and of the random queries.
    pub seed: u64,
    /// The labels asked for in each round.
    pub batch: usize,
    /// The label count at which a run ends.
    pub max_labels: usize,
    /// How many sources keep their labels. By default half, rounded up.
    pub labelled_sources: Option<usize>,
    /// The share of the new subject's epochs that each run scores but may never ask about. By
    /// default there are none, but a third where only one subject has labels.
    pub held_out: Option<f64>,
    /// Whether the learners get no other subject.
    pub no_sources: bool,
    /// Whether every epoch stands on its own, even where a pool names items and choices.
    pub ignore_items: bool,
}

/// Equality is reflexive, since [`Protocol::check`] refuses a share that is not a number.
impl Eq for Protocol {}

impl Default for Protocol {
    fn default() -> Self {
        Self {
            algorithms: Algorithm::ALL.to_vec(),
            runs: 30,
            seed: 0,
            batch: 5,
            max_labels: 50,
            labelled_sources: None,
            held_out: None,
            no_sources: false,
            ignore_items: false,
        }
    }
}

impl Protocol {
    /// Checks the values.
    pub fn check(&self) -> Result<()> {
        let algorithms = &self.algorithms;
        let repeats = (1..algorithms.len()).any(|at| algorithms[..at].contains(&algorithms[at]));
        require(!algorithms.is_empty() && !repeats, || {
            "name one or more algorithms, each once.".into()
        })?;
        for (key, value) in [
            ("runs", self.runs),
            ("batch", self.batch),
            ("max_labels", self.max_labels),
        ] {
            require((1..=100_000).contains(&value), || {
                format!("{key} = {value}. Give 1 to 100000.")
            })?;
        }
        let share = self.held_out_share();
        require((0.0..1.0).contains(&share), || {
            format!("held_out = {share}. Give a share of at least 0 and below 1, such as 0.33.")
        })
    }

    /// The share of the new subject's epochs that is held out, which is 0 unless one is set.
    #[doc(hidden)]
    pub fn held_out_share(&self) -> f64 {
        self.held_out.unwrap_or(0.0)
    }

    /// The label counts at which every run is scored: 0, `batch`, ..., `max_labels`.
    pub fn label_counts(&self) -> Vec<usize> {
        (0..self.max_labels)
            .step_by(self.batch.max(1))
            .chain([self.max_labels])
            .collect()
    }
}
