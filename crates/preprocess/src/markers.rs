use std::collections::{HashMap, HashSet};
use std::fmt;

use oddball_ingest::Event;
use oddball_pool::Label;
use serde::{Deserialize, Serialize};

use crate::error::{Result, require};

/// A marker as a study names it. The number 2 and the text "2" are the same marker.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Written")]
pub struct Marker(String);

#[derive(Deserialize)]
#[serde(untagged, expecting = "a marker is a number, or text in quotes")]
enum Written {
    Integer(i64),
    Decimal(f64),
    Text(String),
}

impl From<Written> for Marker {
    fn from(written: Written) -> Self {
        Self(match written {
            Written::Integer(number) => number.to_string(),
            Written::Decimal(number) => number.to_string(),
            Written::Text(text) => text.trim().into(),
        })
    }
}

impl From<&str> for Marker {
    fn from(text: &str) -> Self {
        Self(text.trim().into())
    }
}

impl Marker {
    /// The marker as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// As it would be written in a study file.
impl fmt::Display for Marker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.parse::<i64>() {
            Ok(number) if number.to_string() == self.0 => write!(f, "{number}"),
            _ => write!(f, "{}", serde_json::Value::from(self.0.as_str())),
        }
    }
}

/// Which markers are stimuli, and of which class.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Markers {
    /// The rare class.
    pub target: Vec<Marker>,
    /// The frequent class.
    pub nontarget: Vec<Marker>,
    /// Stimuli whose class nobody knows yet.
    pub unlabeled: Vec<Marker>,
    /// Markers that are known to be no stimuli. Any other that is not used gives a warning. A
    /// marker of a bad span that is listed here no longer drops epochs.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ignore: Vec<Marker>,
    /// What names each stimulus's item: columns of the events file, or `marker`, `stim_file` or
    /// `recording`. The values of several are joined with a slash. Empty for no items.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub item: Vec<String>,
    /// What names each stimulus's choice, in the same way.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub choice: Vec<String>,
}

impl Markers {
    /// Gathers the three lists, and checks that they name something and share nothing.
    pub fn new(
        target: Vec<Marker>,
        nontarget: Vec<Marker>,
        unlabeled: Vec<Marker>,
    ) -> Result<Self> {
        let markers = Self {
            target,
            nontarget,
            unlabeled,
            ..Self::default()
        };
        let lists = markers.lists();
        require(lists.iter().any(|(_, _, list)| !list.is_empty()), || {
            "[events] names no marker. Fill in target and nontarget, or unlabeled; \
             `oddball inspect` lists a recording's markers."
                .into()
        })?;
        for (at, (key, _, list)) in lists.iter().enumerate() {
            for (other_key, _, other) in &lists[..at] {
                let shared = list.iter().find(|marker| other.contains(marker));
                require(shared.is_none(), || {
                    let marker = shared.map(Marker::to_string).unwrap_or_default();
                    format!("marker {marker} is in both {other_key} and {key}. Keep it in one.")
                })?;
            }
        }
        Ok(markers)
    }

    pub(crate) fn is_stimulus(&self, event: &Event) -> bool {
        self.lists().iter().any(|(_, _, list)| is_any(event, list))
    }

    /// Each list with its key and the label that it gives.
    pub(crate) fn lists(&self) -> [(&'static str, Option<Label>, &[Marker]); 3] {
        [
            ("target", Some(Label::Target), &self.target),
            ("nontarget", Some(Label::NonTarget), &self.nontarget),
            ("unlabeled", None, &self.unlabeled),
        ]
    }
}

pub(crate) fn is_any(event: &Event, markers: &[Marker]) -> bool {
    markers.iter().any(|marker| event.matches(&marker.0))
}

pub(crate) fn written(markers: &[Marker]) -> String {
    let items: Vec<String> = markers.iter().map(Marker::to_string).collect();
    format!("[{}]", items.join(", "))
}

/// Each distinct marker with its count, the most frequent first.
pub fn tally<'a>(events: impl IntoIterator<Item = &'a Event>) -> Vec<(Marker, usize)> {
    counted(events.into_iter().map(|event| event.label.clone()))
}

/// As [`tally`], but where one label stands for a few kinds of event, each of its values is counted.
///
/// Many BIDS data sets label every event `STATUS` or `stimulus`, and keep its code as the `value`.
pub fn tally_by_value<'a>(events: impl IntoIterator<Item = &'a Event>) -> Vec<(Marker, usize)> {
    /// More values than this are a measure, or the name of each picture.
    const MOST_VALUES: usize = 40;
    let mut by_label: HashMap<&str, Vec<&Event>> = HashMap::new();
    for event in events {
        by_label.entry(&event.label).or_default().push(event);
    }
    let is_only_label = by_label.len() == 1;
    let mut names = Vec::new();
    for (label, events) in by_label {
        let values: HashSet<&String> = events
            .iter()
            .filter_map(|event| event.value.as_ref())
            .collect();
        let is_class =
            label.to_lowercase().ends_with("target") || label.eq_ignore_ascii_case("standard");
        let by_value = (2..=MOST_VALUES.min(events.len() / 2)).contains(&values.len()) && !is_class;
        let stands_alone = |value: &&String| {
            let is_word = value.contains(char::is_alphabetic);
            (is_only_label || is_word)
                && events
                    .iter()
                    .filter(|event| event.value.as_ref() == Some(value))
                    .all(|event| event.matches(value))
        };
        let alone: HashSet<&String> = values
            .into_iter()
            .filter(|_| by_value)
            .filter(stands_alone)
            .collect();
        names.extend(events.iter().map(|event| match &event.value {
            Some(value) if alone.contains(value) => value.clone(),
            Some(value) if by_value => format!("{label}/{value}"),
            _ => label.to_owned(),
        }));
    }
    counted(names.into_iter())
}

fn counted(names: impl Iterator<Item = String>) -> Vec<(Marker, usize)> {
    let mut counts: HashMap<String, usize> = HashMap::new();
    names.for_each(|name| *counts.entry(name).or_default() += 1);
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_by(|a, b| b.1.cmp(&a.1).then(a.0.cmp(&b.0)));
    counts
        .into_iter()
        .map(|(name, count)| (name.as_str().into(), count))
        .collect()
}

/// What a recording has instead of the wanted markers, and what to try.
pub(crate) fn found_instead<'a>(
    events: impl IntoIterator<Item = &'a Event>,
    wanted: &[Marker],
) -> String {
    const SHOWN: usize = 12;
    let counts = tally_by_value(events);
    if counts.is_empty() {
        return "It has no markers at all. If they are in a file of their own, name it with \
                event_files, or save it beside the recording as <name>_events.csv."
            .into();
    }
    let mut listed: Vec<String> = counts
        .iter()
        .take(SHOWN)
        .map(|(marker, count)| format!("{marker} ({count} times)"))
        .collect();
    if counts.len() > SHOWN {
        listed.push(format!("{} more", counts.len() - SHOWN));
    }
    let code = |marker: &Marker| marker.0.parse::<u32>().ok();
    let would_match = |change: fn(u32) -> u32| {
        let mut changed = counts
            .iter()
            .filter_map(|(marker, _)| code(marker))
            .map(change);
        changed.any(|found| wanted.iter().any(|marker| code(marker) == Some(found)))
    };
    let remedy = if would_match(|code| code & 0xFF) {
        "If the upper trigger lines are unused, set trigger_mask = 0xFF under [events]."
    } else if would_match(|code| !code & 0xFF) {
        "If the trigger lines rest high, set trigger_inverted = true and trigger_mask = 0xFF under [events]."
    } else if would_match(|code| code.wrapping_sub(u32::from(b'0'))) {
        "A digit sent as a character arrives as its code (1 as 49): name those under [events]."
    } else {
        "Name the right ones under [events]."
    };
    format!("It has {}. {remedy}", listed.join(", "))
}
