//! What the page is told. No score or guess about an epoch is part of it.

use anyhow::Result;
use oddball_calibrate::Calibration;
use serde_json::{Value, json};

use super::image::image;

/// Answers that are listed for correction.
const RECENT: usize = 10;

pub(super) fn view(calibration: &mut Calibration) -> Result<Value> {
    let (status, state) = (calibration.status()?, calibration.state()?);
    let (epochs, stimuli) = (calibration.pool().epochs(), calibration.pool().stimuli());
    let describe = |epoch: usize| {
        let stimulus = &stimuli[epoch];
        json!({ "epoch": epoch, "recording": stimulus.recording, "onset": stimulus.onset_s, "marker": stimulus.marker })
    };
    let query = state.queries.first().map(|&epoch| {
        let mut query = describe(epoch);
        query["stim_file"] = json!(stimuli[epoch].stim_file);
        query["has_image"] = json!(image(calibration, epoch).is_some());
        query["waveform_uv"] = epochs.epoch(epoch).chunks(epochs.times_s().len()).collect();
        query
    });
    let recent = state
        .history()
        .iter()
        .rev()
        .take(RECENT)
        .map(|&(epoch, label)| {
            let mut answer = describe(epoch);
            answer["label"] = json!(label);
            answer
        });
    Ok(json!({
        "revision": state.revision,
        "can_undo": calibration.can_undo(),
        "batch": calibration.setup().batch,
        "status": status,
        "channels": epochs.channels(),
        "times_s": epochs.times_s(),
        "query": query,
        "recent": recent.collect::<Value>(),
    }))
}
