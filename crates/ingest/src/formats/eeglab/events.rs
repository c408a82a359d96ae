//! `EEG.event`: a type, a latency in samples counted from 1, and whatever fields a lab has added.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use super::epochs::Epoching;
use super::value::{Record, Value};
use crate::draft::Draft;
use crate::formats::{brainvision, trigger_channels};
use crate::types::limits::{MAX_CELLS, MAX_EVENTS};
use crate::{Error, Event, OpenOptions, Result};

/// ERPLAB's code for a boundary, which EEGLAB also uses where all types are numbers.
const BOUNDARY_CODE: &str = "-99";

pub(super) fn check_count(path: &Path, count: usize) -> Result<()> {
    if count <= MAX_EVENTS {
        return Ok(());
    }
    let cause = format!("it has more than {MAX_EVENTS} events or epochs");
    Err(Error::new(path, cause, "Split it into shorter recordings."))
}

pub(super) fn read(
    stored: &Value,
    epoching: Option<Epoching>,
    options: &OpenOptions,
    draft: &mut Draft,
) -> Result<()> {
    let (path, rate_hz) = (&draft.recording.path, draft.recording.rate_hz);
    let key = if stored.field("latency").is_empty() {
        "type"
    } else {
        "latency"
    };
    let records = stored.records(key);
    check_count(path, records.len())?;
    if records.len() * stored.fields().len() > MAX_CELLS {
        let cause = format!("its events have more than {MAX_CELLS} fields in all");
        return Err(Error::new(
            path,
            cause,
            "Remove the fields that are not needed.",
        ));
    }
    let is_object = |value: &Value| matches!(value, Value::Object);
    if is_object(stored) || records.iter().any(|record| is_object(record.field("type"))) {
        let cause = "its events are stored as MATLAB strings, tables or other objects, which only MATLAB can read";
        return Err(Error::new(
            path,
            cause,
            "Convert each event's type with char, and save it again.",
        ));
    }
    let mut positions: Vec<Option<f64>> = records.iter().map(position).collect();
    let is_numbered = records
        .iter()
        .any(|record| !record.field("urevent").is_empty());
    let repaired = epoching.and_then(|epoching| epoching.repaired(&positions));
    if let Some(repaired) = repaired.filter(|_| !is_numbered) {
        positions = repaired;
        draft.warn(
            "it has one event for each epoch, but their latencies do not fit the epochs. Each is taken to be at time 0 of its epoch",
        );
    }
    let mut names = HashMap::new();
    let mut events: Vec<Event> = records
        .iter()
        .zip(positions)
        .filter_map(|(record, position)| Some(event(record, position?, rate_hz, &mut names)))
        .collect();
    if let untimed @ 1.. = records.len() - events.len() {
        draft.warn(format!(
            "{untimed} of its events have no latency, and are left out"
        ));
    }
    if let Some(epoching) = epoching {
        epoching.keep_one_copy(&mut events, draft);
    }
    let wanted = trigger_channels::wants_annotations(options);
    for event in events
        .into_iter()
        .filter(|event| wanted || event.marks_break())
    {
        // From the latency itself, since a detour through seconds could tip a tie either way.
        let sample = event.sample;
        let inside = event.onset_s * rate_hz >= -0.5 && sample < draft.recording.samples;
        // A cut at the very start or end leaves a boundary there, which separates nothing.
        if inside || !is_boundary(&event.label) {
            draft.add(event, inside);
        }
    }
    Ok(())
}

fn is_boundary(label: &str) -> bool {
    label.eq_ignore_ascii_case("boundary")
}

/// An event's place in samples counted from 0, if it has a latency.
fn position(record: &Record) -> Option<f64> {
    let latency = record.field("latency").as_number()?;
    (latency.abs() < 1e15).then_some(latency - 1.0)
}

/// `names` shares the names of the columns among the events.
fn event<'a>(
    record: &Record<'a>,
    position: f64,
    rate_hz: f64,
    names: &mut HashMap<&'a str, Arc<str>>,
) -> Event {
    let label = match record.field("type").as_text() {
        Some(code) if code == BOUNDARY_CODE => "boundary".into(),
        label => label.unwrap_or_else(|| "n/a".into()),
    };
    // A boundary lies between two samples, and its duration is that of what was cut out there.
    let (sample, duration) = if is_boundary(&label) {
        ((position - 1e-6).ceil(), None)
    } else {
        (
            position.round_ties_even(),
            record.field("duration").as_number(),
        )
    };
    let mut event = Event::new(sample as usize, position / rate_hz, label);
    event.duration_s = duration.map_or(0.0, |samples| samples.clamp(0.0, 1e15) / rate_hz);
    event.value = record.field("value").as_text();
    event.short_names.extend(event.value.clone());
    event
        .short_names
        .extend(brainvision::spellings(&event.label));
    for (name, value) in record.fields() {
        let name = names.entry(name).or_insert_with(|| name.into());
        event
            .cells
            .0
            .push((name.clone(), value.as_text().unwrap_or_default()));
    }
    event
}
