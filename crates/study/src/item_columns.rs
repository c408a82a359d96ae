//! Finds what could name a study's items and choices, for the comments of a drafted study file.

use std::collections::{BTreeSet, HashMap};

use oddball_ingest::{Event, Recording};

/// Columns that tell when an event happened, and not what it showed.
const TIMING: [&str; 8] = [
    "onset",
    "onset_ms",
    "time",
    "time_ms",
    "timestamp",
    "sample",
    "duration",
    "response_time",
];
/// With fewer different markers than this, they are likely the classes and the buttons.
const FEWEST_ITEM_MARKERS: usize = 5;

/// How a field's values are spread over one recording's events.
struct Spread {
    events: usize,
    values: usize,
    /// How often the value changes from one event to the next.
    changes: usize,
    /// Whether the value and the marker tell each other.
    mirrors_marker: bool,
}

impl Spread {
    fn of(field: &str, events: &[Event]) -> Self {
        let named: Vec<(&str, &str)> = (events.iter())
            .filter_map(|event| Some((value(field, event)?, event.label.as_str())))
            .filter(|(value, _)| !value.is_empty())
            .collect();
        let values: BTreeSet<&str> = named.iter().map(|pair| pair.0).collect();
        let markers: BTreeSet<&str> = named.iter().map(|pair| pair.1).collect();
        let pairs: BTreeSet<&(&str, &str)> = named.iter().collect();
        Self {
            events: named.len(),
            values: values.len(),
            changes: named
                .windows(2)
                .filter(|next| next[0].0 != next[1].0)
                .count(),
            mirrors_marker: pairs.len() == values.len() && pairs.len() == markers.len(),
        }
    }

    /// The key that the field could serve as: a choice keeps its value for a block of stimuli.
    fn key(&self) -> Option<&'static str> {
        let repeats = self.values >= 2 && 4 * self.values <= 3 * self.events;
        if !repeats || (self.mirrors_marker && self.values < FEWEST_ITEM_MARKERS) {
            None
        } else if self.changes < self.values {
            Some("choice")
        } else {
            Some("item")
        }
    }
}

fn value<'a>(field: &str, event: &'a Event) -> Option<&'a str> {
    match field {
        "marker" => Some(&event.label),
        "stim_file" => event.stim_file.as_ref()?.to_str(),
        column => event.column(column),
    }
}

/// Commented lines for the `[events]` table, or nothing if no stimulus seems to repeat.
pub(crate) fn suggestions(recordings: &[Recording]) -> String {
    let mut fields: Vec<&str> = recordings
        .iter()
        .flat_map(Recording::event_columns)
        .collect();
    fields.extend(["stim_file", "marker"]);
    fields.retain(|field| !TIMING.contains(&field.to_lowercase().as_str()));
    let mut seen = BTreeSet::new();
    fields.retain(|field| seen.insert(*field));

    let mut lines: HashMap<&str, String> = HashMap::new();
    for field in fields {
        let mut spreads = recordings
            .iter()
            .map(|recording| Spread::of(field, &recording.events));
        let Some((key, spread)) = spreads.find_map(|spread| Some((spread.key()?, spread))) else {
            continue;
        };
        // The rows and the columns of a speller are choices that take turns.
        let key = if field.eq_ignore_ascii_case("choice") {
            "choice"
        } else {
            key
        };
        *lines.entry(key).or_default() += &format!(
            "# {key} = {}  # {} values, each about {:.0} times in a recording\n",
            serde_json::Value::from(field),
            spread.values,
            spread.events as f64 / spread.values as f64
        );
    }
    let advice = [
        (
            "item",
            "If stimuli repeat, uncomment the one line that names the thing shown. Its showings then share one label.",
        ),
        (
            "choice",
            "If each block of stimuli has exactly one target item, uncomment the one line that names the block.",
        ),
    ];
    (advice.into_iter())
        .filter_map(|(key, advice)| Some(format!("# {advice}\n{}", lines.get(key)?)))
        .collect()
}
