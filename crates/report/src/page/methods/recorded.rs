//! The settings that pools and results record as JSON, read back as the types that wrote them.
//!
//! A table that is absent or does not fit its type is `None`, so that the methods never describe a
//! default in its place.

use oddball_preprocess::{FeatureSettings, Responses};
use serde::Deserialize;
use serde_json::Value;

use crate::data::Subject;
use crate::study::Setup;

/// How a subject's pool was made.
pub(super) struct Preprocessing {
    pub settings: Option<oddball_preprocess::Settings>,
    pub responses: Option<Responses>,
    pub bad_channels: Vec<String>,
}

impl Preprocessing {
    pub fn of(subject: &Subject) -> Self {
        Self {
            settings: typed(subject.settings.get("preprocess")),
            responses: typed(subject.settings.get("responses")),
            bad_channels: typed(subject.settings.get("bad_channels")).unwrap_or_default(),
        }
    }
}

/// How pools became scores.
pub(super) struct Learning {
    pub features: Option<FeatureSettings>,
    pub settings: Option<oddball_learn::Settings>,
    /// Release 1 had another learner under the name astl-plus.
    pub is_of_release_1: bool,
}

impl Learning {
    pub fn of(setup: &Setup) -> Self {
        Self {
            features: typed(setup.settings.get("features")),
            settings: typed(setup.settings.get("learning")),
            is_of_release_1: setup.is_of_release_1,
        }
    }
}

fn typed<'a, T: Deserialize<'a>>(table: Option<&'a Value>) -> Option<T> {
    T::deserialize(table?).ok()
}
