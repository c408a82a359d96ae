//! Finds the gaps of an EDF+ file from its records' start times, as `EDF+D` need not have any.

use super::annotations::Found;
use super::header::Header;
use crate::Format;
use crate::draft::timeline::Knot;
use crate::draft::{Draft, rate};

/// Writers round start times, commonly to a millisecond.
const ROUNDING_S: f64 = 0.0011;
/// A file that calls itself continuous is believed up to a jump of this size.
const CONTINUOUS_SLACK_S: f64 = 0.05;

/// How long a record lasts. The header's eight characters may hold only the first digits of that.
///
/// The records' start times give the rest. Without them, a usual rate that fits the digits is taken.
pub(super) fn true_record_s(header: &Header, found: &Found) -> f64 {
    let (stated_s, resolution_s) = (header.record_s, header.resolution_s);
    let signals = header
        .signals
        .iter()
        .filter(|signal| !signal.holds_annotations());
    let samples = signals.map(|signal| signal.slot.samples).max().unwrap_or(0) as f64;
    // A length of 1 or 0.25 seconds is no rounded one.
    let is_exact = resolution_s > 0.009 && rate::from_period(samples, stated_s, 0.0).fract() == 0.0;
    if samples == 0.0 || stated_s <= 0.0 || is_exact {
        return stated_s;
    }
    let (mut total_s, mut steps, mut stretches, mut follows_on) = (0.0, 0.0, 0.0, false);
    for pair in found.starts_s.windows(2) {
        let step_s = pair[1] - pair[0];
        let was_in_stretch = std::mem::replace(
            &mut follows_on,
            (step_s - stated_s).abs() <= resolution_s + ROUNDING_S,
        );
        if follows_on {
            (total_s, steps) = (total_s + step_s, steps + 1.0);
            stretches += f64::from(!was_in_stretch);
        }
    }
    let by_digits_s = samples / rate::from_period(samples, stated_s, resolution_s);
    // The rounding of the start times cancels within a stretch, and stays at its two ends.
    let (measured_s, doubt_s) = (total_s / steps, stretches * ROUNDING_S / steps);
    let whole_s = samples / (samples / measured_s).round();
    let fitting = [by_digits_s, stated_s, whole_s]
        .into_iter()
        .find(|record_s| (record_s - measured_s).abs() <= doubt_s);
    let is_rounding = measured_s > 0.0 && (measured_s - stated_s).abs() < resolution_s;
    fitting
        .or(is_rounding.then_some(measured_s))
        .unwrap_or(by_digits_s)
}

/// Sets the draft's timeline. Where the clock jumps back, later annotations are moved with it.
pub(super) fn follow(header: &Header, per_record: usize, found: &mut Found, draft: &mut Draft) {
    let may_pause = matches!(header.format, Format::EdfPlusD | Format::BdfPlusD);
    let stated = || {
        found
            .starts_s
            .iter()
            .copied()
            .enumerate()
            .filter(|(_, start_s)| !start_s.is_nan())
    };
    let unstated = header.records - stated().count() as u64;
    if may_pause && unstated > 0 && per_record > 0 {
        draft.warn(format!("it may have gaps, but {unstated} record(s) do not say when they start, and are taken to follow on"));
    }
    // How late each record is against an unbroken recording.
    let mut lags = stated()
        .map(|(record, start_s)| (record, start_s - record as f64 * header.record_s))
        .peekable();
    let Some((_, first_s)) = lags.next() else {
        return;
    };
    if per_record == 0 {
        // Without signals a record's start is only the time of its first annotation.
        return;
    }
    draft.first_sample_s = first_s;
    let sample_s = 1.0 / draft.recording.rate_hz;
    let slack_s = (0.5 * sample_s).max(if may_pause {
        ROUNDING_S
    } else {
        CONTINUOUS_SLACK_S
    });
    let (mut previous_s, mut knotted_s, mut shift_s) = (first_s, first_s, 0.0);
    let mut shifts = Vec::new();
    let mut doubtful = 0;
    while let Some((record, lag_s)) = lags.next() {
        let jump_s = lag_s - previous_s;
        let resumes = jump_s.abs() > slack_s;
        // One wrong stamp between right ones is no gap; nor can a continuous file run backwards.
        let lone = lags
            .peek()
            .is_some_and(|(_, next_s)| (next_s - previous_s).abs() <= slack_s);
        if resumes && (lone || (jump_s < 0.0 && !may_pause)) {
            doubtful += usize::from(jump_s.abs() > CONTINUOUS_SLACK_S);
            continue;
        }
        if resumes && jump_s < 0.0 {
            shift_s -= jump_s;
            shifts.push((record, shift_s));
        }
        // The annotations keep the time of the records' starts, also where those drift.
        let drift_s = (lag_s - knotted_s).abs();
        let drifts_to_the_end = lags.peek().is_none() && knotted_s != first_s;
        if resumes || drift_s > slack_s || drifts_to_the_end {
            let time_s = record as f64 * header.record_s + lag_s + shift_s - first_s;
            let earliest_s = draft.timeline.knots.last().map_or(0.0, |knot| knot.time_s);
            draft.timeline.knots.push(Knot {
                sample: record * per_record,
                time_s: time_s.max(earliest_s),
                resumes,
            });
            knotted_s = lag_s;
        }
        previous_s = lag_s;
    }
    for annotation in &mut found.annotations {
        let passed = shifts.partition_point(|(record, _)| *record <= annotation.record);
        annotation.onset_s += passed.checked_sub(1).map_or(0.0, |last| shifts[last].1);
    }
    if doubtful > 0 {
        draft.warn(format!(
            "{doubtful} record(s) state an impossible start time, and are taken to follow on"
        ));
    }
    if !shifts.is_empty() {
        draft.warn(format!(
            "its clock jumps back at {} place(s), which are treated as pauses",
            shifts.len()
        ));
    }
    if !may_pause && let gaps @ 1.. = draft.timeline.boundaries().count() {
        draft.warn(format!("it is marked continuous, but its records' start times show {gaps} gap(s), which are kept"));
    }
}
