use serde::{Deserialize, Serialize};

/// What a report draws: a study's `[report]` table.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The channels whose responses are drawn by class. If a subject has none of them, its figure
    /// shows the channel on which the study's classes differ most.
    pub channels: Vec<String>,
}
