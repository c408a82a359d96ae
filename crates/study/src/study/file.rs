//! The study file as it is written.

use oddball_learn::{Protocol, Settings as Learning};
use oddball_preprocess::{FeatureSettings, Marker, Responses, Settings};
use serde::{Deserialize, Deserializer};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct StudyFile {
    pub name: Option<Marker>,
    pub headset: Option<String>,
    pub channels: Option<Vec<String>>,
    #[serde(deserialize_with = "list")]
    pub bad_channels: Vec<String>,
    pub bids: Option<String>,
    pub task: Option<String>,
    /// Like a marker, a stream may be written as a number.
    pub stream: Option<Marker>,
    pub events: Events,
    pub responses: Option<Responses>,
    pub preprocess: Settings,
    pub features: FeatureSettings,
    pub learning: Learning,
    pub evaluation: Protocol,
    #[serde(deserialize_with = "report")]
    pub report: oddball_report::Settings,
    pub subjects: Vec<SubjectEntry>,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Events {
    #[serde(deserialize_with = "list")]
    pub target: Vec<Marker>,
    #[serde(deserialize_with = "list")]
    pub nontarget: Vec<Marker>,
    #[serde(alias = "unlabelled", deserialize_with = "list")]
    pub unlabeled: Vec<Marker>,
    #[serde(deserialize_with = "list")]
    pub ignore: Vec<Marker>,
    pub column: Option<String>,
    #[serde(deserialize_with = "list")]
    pub item: Vec<String>,
    #[serde(deserialize_with = "list")]
    pub choice: Vec<String>,
    pub trigger_mask: Option<u32>,
    pub response_mask: Option<u32>,
    pub trigger_inverted: Option<bool>,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SubjectEntry {
    /// Like a marker, an id may be written as a number.
    pub id: Marker,
    #[serde(default, deserialize_with = "list")]
    pub recordings: Vec<String>,
    #[serde(default, deserialize_with = "list")]
    pub event_files: Vec<String>,
    #[serde(default, deserialize_with = "list")]
    pub bad_channels: Vec<String>,
    pub stream: Option<Marker>,
    pub events: Option<Events>,
    pub responses: Option<Responses>,
}

impl SubjectEntry {
    pub fn bare(id: &str) -> Self {
        let none = Vec::new;
        Self {
            id: id.into(),
            recordings: none(),
            event_files: none(),
            bad_channels: none(),
            stream: None,
            events: None,
            responses: None,
        }
    }
}

fn report<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<oddball_report::Settings, D::Error> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Report {
        #[serde(default, deserialize_with = "list")]
        channels: Vec<String>,
    }
    let mut settings = oddball_report::Settings::default();
    settings.channels = Report::deserialize(deserializer)?.channels;
    Ok(settings)
}

/// A list, or its only item without brackets.
fn list<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<Vec<T>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = r#"expected a list, such as ["a", "b"]"#)]
    enum Written<T> {
        Many(Vec<T>),
        One(T),
    }
    Ok(match Written::deserialize(deserializer)? {
        Written::Many(items) => items,
        Written::One(item) => vec![item],
    })
}
