//! What the page is told. No score or guess about an epoch is part of it.

use anyhow::Result;
use oddball_calibrate::Calibration;
use serde_json::{Value, json};

use super::image::image;
use crate::commands::calibrate::shown_marker;

/// Answers that are listed for correction.
const RECENT: usize = 10;

pub(super) fn view(calibration: &mut Calibration) -> Result<Value> {
    let (mut status, state) = (calibration.status()?, calibration.state()?);
    status.winners.clear();
    let calibration = &*calibration;
    let (epochs, stimuli) = (calibration.pool().epochs(), calibration.pool().stimuli());
    let describe = |epoch: usize| {
        let stimulus = &stimuli[epoch];
        let mut described = json!({
            "epoch": epoch,
            "recording": stimulus.recording,
            "onset": stimulus.onset_s,
            "marker": shown_marker(calibration, epoch),
            "name": calibration.describe(epoch),
        });
        if let Some(items) = calibration.items() {
            described["item"] = json!(stimulus.item);
            described["choice"] = json!(stimulus.choice);
            described["showings"] = json!(items.showings(items.item_of(epoch)).len());
        }
        described
    };
    let query = state.queries.first().map(|&epoch| {
        let mut query = describe(epoch);
        let has_image = image(calibration, epoch).is_some();
        // A file's name may spell its class. In practice, the image has to do without it.
        let shows_name = !(has_image && calibration.setup().ignore_labels);
        query["stim_file"] = json!(stimuli[epoch].stim_file.as_ref().filter(|_| shows_name));
        query["has_image"] = json!(has_image);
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
        "estimate": status.estimate(),
        "findings": Vec::from_iter(status.findings.iter().map(ToString::to_string)),
        "status": status,
        "channels": epochs.channels(),
        "times_s": epochs.times_s(),
        "query": query,
        "recent": recent.collect::<Value>(),
    }))
}
