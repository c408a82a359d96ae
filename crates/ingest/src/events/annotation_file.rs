//! Events in an EDF+ file of their own, as in ABM's `_Events.edf`.

use std::path::Path;

use crate::draft::Draft;
use crate::formats::edf;
use crate::types::file::name_of;
use crate::{OpenOptions, Result};

pub(super) fn read(path: &Path, draft: &mut Draft) -> Result<()> {
    let mut side = edf::open(path, &OpenOptions::default())?;
    let name = name_of(path);
    // Onsets count from the start time in the header of their own file.
    let mut later_s = side
        .header_start_s
        .zip(draft.header_start_s)
        .map_or(0.0, |(own, recording)| own - recording);
    if later_s.abs() > draft.timeline.time_of(draft.recording.samples) {
        draft.warn(format!("the start time of {name} is far from the recording's, so the two are assumed to begin together"));
        later_s = 0.0;
    } else if later_s != 0.0 {
        draft.warn(format!("by its header {name} starts {later_s:+} s from the recording, and its events are moved by that"));
    }
    for warning in &side.recording.warnings {
        draft.warn(format!("{name}: {warning}"));
    }
    for mut event in side
        .recording
        .events
        .drain(..)
        .chain(side.recording.unplaced.drain(..))
    {
        event.onset_s += side.first_sample_s + later_s - draft.first_sample_s;
        draft.add_at_onset(event);
    }
    Ok(())
}
