use serde::{Deserialize, Serialize};

/// The class of a stimulus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Label {
    /// The frequent class.
    NonTarget,
    /// The rare class.
    Target,
}

impl Label {
    /// `target` or `nontarget`.
    pub fn name(self) -> &'static str {
        match self {
            Self::NonTarget => "nontarget",
            Self::Target => "target",
        }
    }

    /// The class that a classifier's score stands for: above zero is a target.
    pub fn of_score(score: f64) -> Self {
        if score > 0.0 {
            Self::Target
        } else {
            Self::NonTarget
        }
    }
}

/// Where an epoch's label came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// The recording's marker.
    Marker,
    /// A person's answer during calibration.
    Answered,
    /// A model's guess, which later learning must not take for truth.
    Predicted,
}

impl Origin {
    /// `marker`, `answered` or `predicted`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Marker => "marker",
            Self::Answered => "answered",
            Self::Predicted => "predicted",
        }
    }

    /// The origin that has this [`name`](Self::name).
    #[doc(hidden)]
    pub fn from_name(name: &str) -> Option<Self> {
        [Self::Marker, Self::Answered, Self::Predicted]
            .into_iter()
            .find(|origin| origin.name() == name)
    }
}
