//! EmotivPRO's `_intervalMarker.csv`.
//!
//! The headset samples at about 128.07 Hz, so latency times 128 would be a third of a second off
//! after ten minutes. Markers are placed among the samples' own timestamps instead.

use super::columns;
use super::table::Meaning;
use crate::Result;
use crate::draft::Draft;
use crate::text::{Row, Table};
use crate::types::file::name_of;

/// Timestamps above this are Unix time; those of an EDF export count from the recording's start.
const UNIX_S: f64 = 1e8;
/// What the two clocks may differ by without having been rounded.
const SLACK_S: f64 = 0.002;

pub(super) fn read(table: &Table, label_column: Option<&str>, draft: &mut Draft) -> Result<()> {
    let meaning = Meaning::of(table, label_column)?;
    let latency = columns::named(table, "latency")?;
    let latency_s = |row: Row| {
        row.number(latency)?.ok_or_else(|| {
            row.error(
                "the marker has no latency",
                "Fill it in, or remove the row.",
            )
        })
    };
    let latencies_s = table.rows().map(latency_s).collect::<Result<Vec<f64>>>()?;
    if latencies_s.is_empty() {
        return Ok(());
    }
    let stamp = table.column("timestamp");
    let stamps_s: Option<Vec<f64>> = table.rows().map(|row| row.number(stamp?).ok()?).collect();
    let name = name_of(table.path());
    let less =
        |times_s: &[f64], first_s: f64| times_s.iter().map(|time_s| time_s - first_s).collect();
    let onsets_s: Vec<f64> = match (draft.origin.map(|origin| origin.first_s), stamps_s) {
        (Some(first_s), _) if first_s < UNIX_S => less(
            &latencies_s,
            draft.likelier_start_s(first_s, latencies_s.iter().copied()),
        ),
        (Some(first_s), Some(stamps_s)) => {
            // Spreadsheets round the timestamps, often to whole seconds, and leave the latencies.
            let is_rounded_to = |step_s: &f64| {
                stamps_s
                    .iter()
                    .all(|stamp_s| (stamp_s - (stamp_s / step_s).round() * step_s).abs() < 1e-6)
            };
            let step_s = [1.0, 0.1, 0.01]
                .into_iter()
                .find(is_rounded_to)
                .unwrap_or(0.0);
            let mut starts_s: Vec<f64> = stamps_s
                .iter()
                .zip(&latencies_s)
                .map(|(stamp_s, latency_s)| stamp_s - latency_s)
                .collect();
            starts_s.sort_by(f64::total_cmp);
            let agree = starts_s[starts_s.len() - 1] - starts_s[0] <= step_s + SLACK_S;
            // How much of the recording was cut from its start.
            let cut_s = first_s - starts_s[starts_s.len() / 2];
            if !agree && step_s < 1.0 {
                draft.warn(format!(
                    "the latencies and timestamps of {name} disagree. The timestamps are used"
                ));
                less(&stamps_s, first_s)
            } else if !agree || cut_s.abs() <= step_s {
                latencies_s
            } else {
                if step_s > 0.0 {
                    draft.warn(format!("it does not begin where {name} does, whose timestamps are rounded, so markers may be {} s off", step_s / 2.0));
                }
                less(&latencies_s, cut_s)
            }
        }
        (Some(_), None) => latencies_s,
        (None, _) => {
            draft.warn(format!("it has no usable timestamps, so the markers of {name} are placed by the nominal rate, which may drift"));
            latencies_s
        }
    };
    for (row, onset_s) in table.rows().zip(onsets_s) {
        draft.add_at_onset(meaning.event(&row, onset_s));
    }
    Ok(())
}
