//! The sampling rate of a CSV recording: as its header states, as the headset says, or as measured.

use super::layout::Layout;
use crate::draft::Draft;
use crate::draft::clock::Clock;
use crate::draft::rate::nominal_hz;
use crate::types::error::excerpt;
use crate::vendors::recorders::Recorder;
use crate::{Error, Result};

/// Sets the draft's rate, length and timeline. `clock` comes with the name of its column.
pub(super) fn settle(
    layout: &Layout,
    headset_hz: Option<f64>,
    clock: Option<(&str, Clock)>,
    rows: usize,
    draft: &mut Draft,
) -> Result<()> {
    let path = &layout.data.path;
    let column = clock
        .as_ref()
        .map(|(column, _)| excerpt(column))
        .unwrap_or_default();
    let has_clock = clock.is_some();
    let reading = clock.and_then(|(_, clock)| clock.finish());
    if let (Some(stated_hz), Some(headset_hz)) = (layout.rate_hz, headset_hz)
        && stated_hz != headset_hz
    {
        draft.warn(format!("it states a rate of {stated_hz} Hz, which is used instead of the headset's {headset_hz} Hz"));
    }
    let fixed = layout.recorder.and_then(Recorder::fixed_rate_hz);
    let rate_hz = match (layout.rate_hz, headset_hz, &reading, fixed) {
        (Some(stated_hz), ..) => stated_hz,
        (_, Some(headset_hz), Some(reading), _) if !reading.agrees_with(headset_hz) => {
            let measured_hz = reading.measured_hz;
            let cause = format!(
                "the column {column} gives a rate of {measured_hz:.2} Hz, but the headset has rate_hz = {headset_hz}"
            );
            return Err(Error::new(
                path,
                cause,
                "Correct rate_hz or, if the timestamps are wrong, set time_column = \"none\" under [csv].",
            ));
        }
        (_, Some(headset_hz), ..) => headset_hz,
        (_, _, Some(reading), _) => {
            let rate_hz = nominal_hz(reading.measured_hz, reading.uncertainty);
            let unit = match reading.unit_s {
                1.0 => "seconds",
                1e-3 => "milliseconds",
                1e-6 => "microseconds",
                _ => "nanoseconds",
            };
            draft.warn(format!(
                "no rate is stated, so {rate_hz} Hz is assumed: the column {column}, read as {unit}, gives {:.2} Hz. Set rate_hz in a headset file to confirm or change that",
                reading.measured_hz
            ));
            rate_hz
        }
        (.., Some((rate_hz, device))) => {
            draft.warn(format!(
                "no rate is stated, so {rate_hz} Hz is assumed: its columns are those of {device}. Set rate_hz in a headset file to confirm or change that"
            ));
            rate_hz
        }
        _ => {
            let why = if has_clock {
                format!("the column {column} does not advance")
            } else {
                "it has no column of times".into()
            };
            let remedy = "Set rate_hz in a headset file, or time_column under [csv] there.";
            return Err(Error::new(
                path,
                format!("its sampling rate is unknown: it states none, and {why}"),
                remedy,
            ));
        }
    };
    draft.set_extent(rate_hz, rows as u64)?;
    match reading {
        Some(reading) => draft.follow_clock(reading),
        None if has_clock && rows > 1 => draft.warn(format!(
            "the column {column} does not advance, so gaps go unnoticed"
        )),
        None => {}
    }
    Ok(())
}
