//! Headset files: which channels to use, and what a recording does not say of itself.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fmt;
use std::path::Path;

use serde::{Deserialize, Deserializer, Serialize, de};

use crate::types::limits::{MAX_CHANNELS, MAX_RATE_HZ};
use crate::types::names::{canonical_name, electrode};
use crate::types::units;
use crate::{Channel, Error, Result};

/// The content of a headset file. Only `name` and `channels` are required.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Headset {
    /// Shown in pools and reports.
    pub name: String,
    /// The channels to use, in the order in which pools hold them.
    pub channels: Vec<String>,
    /// The unit of signals that state none, such as `mV`, or `0.195 uV` for amplifier counts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    /// The sampling rate of CSV recordings that state none.
    #[serde(alias = "sampling_rate", skip_serializing_if = "Option::is_none")]
    pub rate_hz: Option<f64>,
    /// The one signal or column that holds the markers, or `annotations` for those of EDF+.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub marker_channel: Option<String>,
    /// The trigger lines that carry stimulus codes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trigger_mask: Option<u32>,
    /// The trigger lines that carry buttons.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub response_mask: Option<u32>,
    /// Whether all lines rest high, and a code pulls them low.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trigger_inverted: Option<bool>,
    /// The word at rest, where only some lines rest high. A code is the lines that differ from it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trigger_rest: Option<u32>,
    /// For a channel's name, the labels that it may have in a recording.
    #[serde(
        default,
        deserialize_with = "aliases",
        skip_serializing_if = "BTreeMap::is_empty"
    )]
    pub aliases: BTreeMap<String, Vec<String>>,
    /// The layout of CSV recordings, where it is not evident.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub csv: Option<CsvLayout>,
}

/// The `[csv]` table of a headset file.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct CsvLayout {
    /// The column of timestamps, or `none` to ignore them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_column: Option<String>,
    /// The names of all columns, for files without a header row.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<String>,
}

impl Headset {
    /// A headset that only lists channels.
    pub fn new(name: impl Into<String>, channels: Vec<String>) -> Self {
        Self {
            name: name.into(),
            channels,
            ..Self::default()
        }
    }

    /// Renames the channels that have an alias, and marks those that are this headset's.
    pub(crate) fn claim(&self, channels: &mut [Channel]) {
        let listed: HashSet<String> = self
            .channels
            .iter()
            .map(|name| canonical_name(name))
            .collect();
        let aliases: HashMap<String, &String> = self
            .alias_pairs()
            .map(|(name, label)| (canonical_name(label), name))
            .collect();
        for channel in channels {
            let key = canonical_name(&channel.label);
            if let Some(name) = aliases.get(&key) {
                channel.name = electrode(name).unwrap_or_else(|| name.to_string());
                channel.aliased = true;
            }
            channel.listed =
                listed.contains(&key) || listed.contains(&canonical_name(&channel.name));
        }
    }

    /// Each name with each of its labels.
    fn alias_pairs(&self) -> impl Iterator<Item = (&String, &String)> {
        self.aliases
            .iter()
            .flat_map(|(name, labels)| labels.iter().map(move |label| (name, label)))
    }

    /// Refuses values that make no sense, in the name of the file at `path`.
    pub(crate) fn check(&self, path: &Path) -> Result<()> {
        let refuse = |cause: String, remedy: &str| {
            Err(Error::new(path, format!("the headset {cause}"), remedy))
        };
        if self.name.trim().is_empty() {
            return refuse(
                "has an empty name".into(),
                "Give it one, such as name = \"my-cap\".",
            );
        }
        if !(1..=MAX_CHANNELS).contains(&self.channels.len())
            || self.channels.iter().any(|c| c.trim().is_empty())
        {
            let cause = format!("must list 1 to {MAX_CHANNELS} channels, each with a name");
            return refuse(
                cause,
                "Write for example channels = [\"Fz\", \"Cz\", \"Pz\"].",
            );
        }
        let mut seen = HashMap::new();
        for name in &self.channels {
            if let Some(earlier) = seen.insert(canonical_name(name), name) {
                return refuse(
                    format!("lists one electrode twice, as {earlier} and {name}"),
                    "List it once.",
                );
            }
        }
        seen.clear();
        for (name, label) in self.alias_pairs() {
            if let Some(other) = seen
                .insert(canonical_name(label), name)
                .filter(|other| *other != name)
            {
                return refuse(
                    format!("makes {label} an alias of both {other} and {name}"),
                    "Keep one of the two.",
                );
            }
        }
        if let Some(unit) = self
            .unit
            .as_ref()
            .filter(|unit| units::scaled_microvolts(unit).is_none())
        {
            let remedy = "Use \"uV\", \"mV\", \"V\" or \"nV\", or for amplifier counts a step such as \"0.195 uV\".";
            return refuse(
                format!("has unit = \"{unit}\", which is no voltage"),
                remedy,
            );
        }
        if let Some(rate_hz) = self
            .rate_hz
            .filter(|rate_hz| !(1.0..=MAX_RATE_HZ).contains(rate_hz))
        {
            return refuse(
                format!("has rate_hz = {rate_hz}"),
                "Give the samples per second, such as 256.",
            );
        }
        if self.trigger_mask == Some(0) {
            return refuse(
                "has trigger_mask = 0, which hides every trigger".into(),
                "For eight lines write 0xFF.",
            );
        }
        if self.trigger_rest.is_some() && self.trigger_inverted == Some(true) {
            return refuse(
                "sets both trigger_rest and trigger_inverted".into(),
                "Keep one of the two.",
            );
        }
        Ok(())
    }
}

/// One label or a list of them.
struct Labels(Vec<String>);

impl<'de> Deserialize<'de> for Labels {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        struct Visitor;
        impl<'de> de::Visitor<'de> for Visitor {
            type Value = Labels;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a label in quotes, or a list of them")
            }

            fn visit_str<E: de::Error>(self, label: &str) -> std::result::Result<Labels, E> {
                Ok(Labels(vec![label.into()]))
            }

            fn visit_seq<A: de::SeqAccess<'de>>(
                self,
                labels: A,
            ) -> std::result::Result<Labels, A::Error> {
                Vec::deserialize(de::value::SeqAccessDeserializer::new(labels)).map(Labels)
            }
        }
        deserializer.deserialize_any(Visitor)
    }
}

fn aliases<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> std::result::Result<BTreeMap<String, Vec<String>>, D::Error> {
    let aliases = BTreeMap::<String, Labels>::deserialize(deserializer)?;
    Ok(aliases
        .into_iter()
        .map(|(name, labels)| (name, labels.0))
        .collect())
}
