//! The EEG stream's segments on the recorder's clock, as the recording's timeline.

use std::path::Path;

use super::dejitter::{Dejitter, Segment, Timing};
use super::offsets::Synchroniser;
use super::streams::Stream;
use crate::draft::Draft;
use crate::draft::clock::Origin;
use crate::draft::timeline::Knot;
use crate::{Error, Result};

/// An error in the markers' times that would visibly blur a P300.
const NOTABLE_S: f64 = 0.02;
/// Segments that overlap by more than this are on two clocks. A shorter segment may be a stray stamp.
const OVERLAP_S: f64 = 1.0;

pub(super) fn on_recorder_clock(
    path: &Path,
    stream: &Stream,
    dejitter: Dejitter,
    warnings: &mut Vec<String>,
) -> Result<Timing> {
    let Some(mut timing) = dejitter.finish() else {
        let cause = format!(
            "the timestamps of its stream {stream} do not advance evenly, so no marker can be placed in it"
        );
        return Err(Error::new(
            path,
            cause,
            "Check that this is the EEG stream, and that the recording is whole.",
        ));
    };
    let mut clock = Synchroniser::new(&stream.offsets);
    for segment in &mut timing.segments {
        let line = clock.line(segment.first_s, segment.last_s);
        (segment.first_s, segment.last_s) =
            (line.convert(segment.first_s), line.convert(segment.last_s));
    }
    if let resets @ 1.. = clock.resets() {
        warnings.push(format!("the clock of its EEG stream was reset {resets} time(s), which its clock offsets correct"));
    }
    if timing.wander_s > NOTABLE_S {
        warnings.push(format!(
            "the timestamps of its EEG stream stray up to {:.0} ms from an even rate for seconds at a time, and markers may be off by as much",
            timing.wander_s * 1e3
        ));
    }
    Ok(timing)
}

/// The nominal rate, or the measured one of a stream that states none.
pub(super) fn rate_hz(stream: &Stream, timing: &Timing, warnings: &mut Vec<String>) -> f64 {
    let (nominal_hz, measured_hz) = (stream.header.rate_hz, timing.measured_hz);
    if nominal_hz == 0.0 {
        let rate_hz = if measured_hz >= 10.0 {
            measured_hz.round()
        } else {
            measured_hz
        };
        warnings.push(format!(
            "its EEG stream states no rate, so {rate_hz} Hz is taken from its timestamps"
        ));
        return rate_hz;
    }
    if (measured_hz / nominal_hz - 1.0).abs() > 0.02 {
        warnings.push(format!(
            "its timestamps give {measured_hz:.2} Hz, but its header says {nominal_hz} Hz. Markers are placed by the timestamps, and filters and epochs use the header's rate"
        ));
    }
    nominal_hz
}

/// Makes the segments the draft's timeline, and returns the recorder's time of the first sample.
pub(super) fn follow(timing: Timing, has_markers: bool, draft: &mut Draft) -> Result<f64> {
    let step_s = 1.0 / timing.measured_hz;
    let mut segments = timing.segments;
    let overlap_s = put_in_order(&mut segments, step_s);
    if overlap_s > OVERLAP_S && has_markers {
        let cause = format!(
            "the timestamps of its EEG stream jump back by {overlap_s:.1} s, and its clock offsets do not account for that, so its markers cannot be placed"
        );
        let remedy =
            "If the EEG has a trigger channel, name that as marker_channel in a headset file.";
        return Err(Error::new(&draft.recording.path, cause, remedy));
    }
    let start_s = segments[0].first_s;
    let knots = &mut draft.timeline.knots;
    knots.clear();
    for segment in &segments {
        knots.push(Knot {
            sample: segment.start,
            time_s: segment.first_s - start_s,
            resumes: segment.after_gap,
        });
        if segment.samples > 1 {
            knots.push(Knot {
                sample: segment.start + segment.samples - 1,
                time_s: segment.last_s - start_s,
                resumes: false,
            });
        }
    }
    draft.origin = Some(Origin {
        first_s: start_s,
        unit_s: 1.0,
    });
    let gaps = segments.iter().filter(|segment| segment.after_gap).count();
    if gaps > 0 {
        draft.warn(format!(
            "its timestamps jump at {gaps} place(s); no filter or epoch will cross them"
        ));
    }
    if let single_losses @ 1.. = segments.len() - 1 - gaps {
        draft.warn(format!(
            "by its timestamps, a single sample is missing at {single_losses} place(s)"
        ));
    }
    Ok(start_s)
}

/// Moves segments so that each follows the one before. Returns the furthest move of a long one.
fn put_in_order(segments: &mut [Segment], step_s: f64) -> f64 {
    let is_long = |segment: &Segment| segment.last_s - segment.first_s >= OVERLAP_S;
    let shift = |segment: &mut Segment, by_s: f64| {
        segment.first_s += by_s;
        segment.last_s += by_s;
    };
    // Stray stamps at the start give way to the first long segment, and later ones to those before.
    for at in (0..segments.iter().position(is_long).unwrap_or(0)).rev() {
        let room_s = segments[at + 1].first_s - step_s - segments[at].last_s;
        shift(&mut segments[at], room_s.min(0.0));
    }
    let mut furthest_s: f64 = 0.0;
    for at in 1..segments.len() {
        let overlap_s = (segments[at - 1].last_s + step_s / 2.0 - segments[at].first_s).max(0.0);
        let segment = &mut segments[at];
        if is_long(segment) && overlap_s < OVERLAP_S / 2.0 {
            // Two lines that nearly meet are each right where they end.
            segment.first_s += overlap_s;
        } else {
            shift(segment, overlap_s);
        }
        if is_long(segment) {
            furthest_s = furthest_s.max(overlap_s);
        }
    }
    furthest_s
}
