//! Which column of a CSV recording holds the time, and what the others are.

use super::layout::Layout;
use super::motion::Motion;
use crate::draft::counter::Counter;
use crate::types::error::{excerpt, list};
use crate::types::names::{electrode, squashed};
use crate::{Channel, Error, Kind, OpenOptions, Result};

/// The column of timestamps, and TestBench's separate column of milliseconds.
pub(super) fn time(
    layout: &Layout,
    options: &OpenOptions,
) -> Result<Option<(usize, Option<usize>)>> {
    let keys: Vec<String> = layout
        .columns
        .iter()
        .map(|column| squashed(column))
        .collect();
    let named = options
        .headset
        .as_ref()
        .and_then(|h| h.csv.as_ref()?.time_column.as_deref());
    let column = match named.map(squashed) {
        Some(key) if key == "none" => None,
        Some(key) => Some(keys.iter().position(|found| *found == key).ok_or_else(|| {
            let name = excerpt(named.unwrap_or_default());
            let cause = format!(
                "it has no column {name}, the headset's time_column. It has {}",
                list(&layout.columns)
            );
            Error::new(&layout.data.path, cause, "Name one of those, or \"none\".")
        })?),
        None => (0..keys.len()).find(|&column| {
            let key = keys[column].as_str();
            let likely = key.starts_with("time")
                || key.ends_with("timestamp")
                || matches!(key, "t" | "seconds" | "unixtime");
            likely && layout.numeric[column]
        }),
    };
    let milliseconds = keys.iter().position(|key| key == "timestampms");
    Ok(column.map(|column| {
        (
            column,
            milliseconds.filter(|_| keys[column] == "timestamps"),
        )
    }))
}

/// The sample counter: a column that is named like one, or else one that counts and is no time.
pub(super) fn counter(layout: &Layout, channels: &[Channel]) -> Option<Counter> {
    let counts = |(motion, channel): (&Motion, &Channel)| {
        *motion == Motion::Counts
            && channel.kind == Kind::Misc
            && !channel.is_voltage()
            && !squashed(&channel.label).contains("time")
            && channel.unit != "time"
    };
    let unnamed = || layout.motions.iter().zip(channels).position(counts);
    Counter::among(channels, 0.0).or_else(|| unnamed().map(Counter::of))
}

/// A channel for each column, with the unit that the table or its writer gives it.
pub(super) fn channels(
    layout: &Layout,
    time: Option<(usize, Option<usize>)>,
    options: &OpenOptions,
) -> Vec<Channel> {
    let headset_has_unit = options
        .headset
        .as_ref()
        .is_some_and(|headset| headset.unit.is_some());
    let is_voltage = |label: &str| {
        electrode(label).is_some()
            || ["eeg", "exg", "aux", "rightaux"]
                .iter()
                .any(|start| squashed(label).starts_with(start))
    };
    let channel = |(column, label): (usize, &String)| {
        let unit = match layout.unit_of(column) {
            _ if time.is_some_and(|(time, _)| time == column) => "time",
            "" if !layout.numeric[column] && electrode(label).is_none() => "text",
            "" if layout.recorder.is_some()
                && !headset_has_unit
                && is_voltage(label)
                && layout.numeric[column] =>
            {
                "uV"
            }
            unit => unit,
        };
        Channel {
            stated_kind: layout.recorder.and_then(|recorder| recorder.kind_of(label)),
            likely_kind: (layout.motions[column] != Motion::Free).then_some(Kind::Misc),
            ..Channel::new(label, unit, 0.0)
        }
    };
    layout.columns.iter().enumerate().map(channel).collect()
}
