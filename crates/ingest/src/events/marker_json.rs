//! EmotivPRO's markers with text values. The recording only numbers them, and its JSON file names them.
//!
//! That file also describes the person. Nothing but its list of markers is read.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use serde::Deserialize;
use serde_json::Value;

use super::find;
use crate::draft::Draft;
use crate::types::datetime;
use crate::types::file::name_of;
use crate::{Error, Event, Result, text};

/// The label of a marker that nothing names.
const UNNAMED: &str = "unnamed";

#[derive(Deserialize)]
struct File {
    #[serde(rename = "Markers", alias = "markers", default)]
    markers: Vec<Marker>,
}

#[derive(Deserialize)]
struct Marker {
    index: Option<i64>,
    #[serde(default)]
    label: Value,
    #[serde(default)]
    value: Value,
    #[serde(rename = "startDatetime")]
    start: Option<String>,
}

impl Marker {
    fn event(&self, onset_s: f64) -> Event {
        let [label, value] = [&self.label, &self.value].map(|field| match field {
            Value::String(text) => Some(text.trim().to_owned()).filter(|text| !text.is_empty()),
            Value::Null => None,
            other => Some(other.to_string()),
        });
        let mut event = Event::new(
            0,
            onset_s,
            label.or(value.clone()).unwrap_or(UNNAMED.into()),
        );
        event.short_names.extend(value.clone());
        event.value = value;
        event
    }

    fn start_s(&self) -> Option<f64> {
        datetime::parse(self.start.as_deref()?)
    }
}

/// Adds an event for each marker that has a number in the recording, but no code.
pub(super) fn add_text_markers(draft: &mut Draft) -> Result<()> {
    let indexed = std::mem::take(&mut draft.indexed_markers);
    if indexed.iter().all(|marker| marker.has_code) {
        return Ok(());
    }
    let path = find::marker_json(&draft.recording.path);
    let listed = path.as_deref().map_or(Ok(Vec::new()), read)?;
    draft.recording.files.extend(path.clone());
    let by_index: HashMap<i64, &Marker> = listed
        .iter()
        .filter_map(|marker| Some((marker.index?, marker)))
        .collect();
    // Moments that are known both on the JSON's clock and on the recording's.
    let mut anchors = Vec::new();
    let mut unnamed = 0;
    for own in &indexed {
        let (marker, onset_s) = (by_index.get(&own.index), draft.timeline.time_of(own.sample));
        anchors.extend(
            marker
                .and_then(|marker| marker.start_s())
                .map(|start_s| (start_s, onset_s)),
        );
        if !own.has_code {
            unnamed += usize::from(marker.is_none());
            let event = marker.map_or_else(
                || Event::new(0, onset_s, UNNAMED),
                |marker| marker.event(onset_s),
            );
            draft.add(
                Event {
                    sample: own.sample,
                    ..event
                },
                true,
            );
        }
    }
    if unnamed > 0 {
        let why = match &path {
            Some(path) => format!("{} does not list them", name_of(path)),
            None => "the JSON file that names them is not beside it".into(),
        };
        draft.warn(format!("{unnamed} of its markers have a text value and are labelled \"{UNNAMED}\", as {why}. Put the .json or _intervalMarker.csv of the same export beside it"));
    }

    // A sample has room for one number, so of several markers at one instant the others are only in the JSON.
    anchors.sort_by(|a, b| a.0.total_cmp(&b.0));
    let numbered: HashSet<i64> = indexed.iter().map(|own| own.index).collect();
    let mut untimed = 0;
    for marker in listed
        .iter()
        .filter(|marker| marker.index.is_none_or(|index| !numbered.contains(&index)))
    {
        let onset_s = marker.start_s().and_then(|start_s| {
            let before = anchors
                .partition_point(|anchor| anchor.0 <= start_s)
                .saturating_sub(1);
            anchors
                .get(before)
                .map(|(anchor_s, onset_s)| onset_s + (start_s - anchor_s))
        });
        match onset_s {
            Some(onset_s) => draft.add_at_onset(marker.event(onset_s)),
            None => untimed += 1,
        }
    }
    if untimed > 0 {
        draft.warn(format!("{untimed} marker(s) of its JSON file cannot be placed in the recording, and are left out"));
    }
    Ok(())
}

fn read(path: &Path) -> Result<Vec<Marker>> {
    // The parser's message could quote what the file says of the person, so only its line is passed on.
    let file: File = serde_json::from_str(&text::read(path)?).map_err(|error| {
        Error::new(
            path,
            "it is not EmotivPRO's JSON list of markers, or is damaged",
            "Export the recording again, or remove this file.",
        )
        .at_line(error.line())
    })?;
    Ok(file.markers)
}
