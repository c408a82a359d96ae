//! The names that the columns of an events table go by, squashed and in order of preference.

use std::path::Path;

use crate::text::{self, Table};
use crate::types::error::{excerpt, list};
use crate::types::names::electrode;
use crate::{Error, Result};

pub(super) const SECONDS: [&str; 14] = [
    "onset",
    "onsets",
    "onsettime",
    "onsetsec",
    "onsetseconds",
    "latencys",
    "latencysec",
    "time",
    "times",
    "timesec",
    "timeseconds",
    "seconds",
    "eventtime",
    "starttime",
];
pub(super) const MILLISECONDS: [&str; 4] = ["onsetms", "latencyms", "timems", "milliseconds"];
pub(super) const SAMPLES: [&str; 6] = [
    "sample",
    "samples",
    "samplenumber",
    "sampleindex",
    "onsetsample",
    "onsetsamples",
];
pub(super) const TIMESTAMPS: [&str; 2] = ["timestamp", "timestamps"];
pub(super) const LABELS: [&str; 16] = [
    "trialtype",
    "label",
    "marker",
    "eventtype",
    "type",
    "event",
    "description",
    "annotation",
    "condition",
    "value",
    "code",
    "trigger",
    "eventcode",
    "eventid",
    "markervalue",
    "stimulus",
];
pub(super) const VALUES: [&str; 6] = [
    "value",
    "markervalue",
    "code",
    "eventcode",
    "trigger",
    "eventid",
];
pub(super) const STIMULI: [&str; 5] = ["stimfile", "stimulusfile", "imagefile", "image", "picture"];
/// Each with the seconds in its unit.
pub(super) const DURATIONS: [(&str, f64); 4] = [
    ("duration", 1.0),
    ("durations", 1.0),
    ("durationsec", 1.0),
    ("durationms", 1e-3),
];
pub(super) const KEYS: [&str; 1] = ["key"];

pub(super) fn is_time(key: &str) -> bool {
    [&SECONDS[..], &MILLISECONDS, &SAMPLES, &TIMESTAMPS]
        .iter()
        .any(|names| names.contains(&key))
}

pub(super) fn is_known(key: &str) -> bool {
    is_time(key)
        || DURATIONS.iter().any(|(name, _)| *name == key)
        || [&LABELS[..], &STIMULI, &KEYS]
            .iter()
            .any(|names| names.contains(&key))
}

pub(super) fn has_electrodes(keys: &[String]) -> bool {
    keys.iter().any(|key| electrode(key).is_some())
}

pub(super) fn is_interval_markers(keys: &[String]) -> bool {
    ["latency", "type", "markervalue"]
        .iter()
        .all(|name| keys.iter().any(|key| key == name))
}

/// Whether a header could not be that of a CSV recording, which may also have times and markers.
pub(super) fn is_evidently_events(keys: &[String]) -> bool {
    let has = |wanted: &dyn Fn(&str) -> bool| keys.iter().any(|key| wanted(key));
    let of_onsets = has(&|key| is_time(key) && key.starts_with("onset") || key == "latency");
    let labelled = has(&|key| LABELS.contains(&key));
    let nothing_else = has(&is_time) && keys.iter().all(|key| key.is_empty() || is_known(key));
    ((of_onsets && has(&|key| key == "duration")) || (labelled && (of_onsets || nothing_else)))
        && !has_electrodes(keys)
}

/// The table under the first header that has a column of times.
pub(super) fn parse(path: &Path, text: &str) -> Result<Table> {
    let timed = |keys: &[String]| keys.len() > 1 && keys.iter().any(|key| is_time(key));
    // A title row such as `Time,10:30` has a time too, so a header with labels goes first.
    let labelled =
        |keys: &[String]| timed(keys) && keys.iter().any(|key| LABELS.contains(&key.as_str()));
    if let Some(table) = Table::parse(path, text, &labelled)? {
        return Ok(table);
    }
    Table::parse(path, text, &timed)?.ok_or_else(|| {
        let widest = text::widest_row(text);
        let cause = if widest.iter().any(|cell| cell.eq_ignore_ascii_case("latency")) {
            "its column latency is ambiguous: programs write it in seconds, milliseconds or samples".into()
        } else {
            format!("it has no header row with a column of event times and another of labels. Its widest row has {}", list(widest))
        };
        Error::new(path, cause, "Name the times onset (seconds), onset_ms or sample (counted from 0), and the labels label.")
    })
}

/// The first of `names` that the table has.
pub(super) fn first(table: &Table, names: &[&str]) -> Result<Option<usize>> {
    let Some(name) = names.iter().find(|name| table.column(name).is_some()) else {
        return Ok(None);
    };
    table.check_single(name)?;
    Ok(table.column(name))
}

/// The column that the user named.
pub(super) fn named(table: &Table, name: &str) -> Result<usize> {
    first(table, &[name])?.ok_or_else(|| {
        let cause = format!(
            "it has no column {}. It has {}",
            excerpt(name),
            list(table.header())
        );
        Error::new(
            table.path(),
            cause,
            "Name one of those as the column of the events.",
        )
    })
}
