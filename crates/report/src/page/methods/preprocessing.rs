//! From recordings to epochs, as each pool records it.

use serde_json::Value;

use crate::data::Subject;
use crate::group::grouped;
use crate::page::provenance::plain;
use crate::study::Study;
use crate::text::{counted, listed, some_of};

pub(super) fn paragraph(study: &Study) -> String {
    let groups = grouped(study.subjects.iter().map(|s| (steps(s), &s.id)));
    let mut sentences: Vec<String> = (groups.iter())
        .map(|(steps, ids)| match groups.len() {
            1 => format!("The {steps}"),
            _ => format!("For {}, the {steps}", some_of(ids)),
        })
        .collect();
    let bad = study.subjects.iter().filter_map(|subject| {
        let channels = subject
            .settings
            .get("bad_channels")?
            .as_array()
            .filter(|all| !all.is_empty())?;
        let action = match subject.settings.get("preprocess")?["bad_channel_action"].as_str()? {
            "repair" => "rebuilt by spherical splines",
            "zero" => "set to zero",
            _ => "kept, but left out of the reference",
        };
        Some((
            action,
            format!("{} of {}", listed(channels.iter().map(plain)), subject.id),
        ))
    });
    for (action, channels) in grouped(bad) {
        sentences.push(format!(
            "Channels marked bad ({}) were {action}.",
            channels.join("; ")
        ));
    }
    sentences.join(" ")
}

fn steps(subject: &Subject) -> String {
    let eeg = format!(
        "{}EEG ({}, {})",
        if subject.simulated { "simulated " } else { "" },
        subject.headset,
        counted(subject.channels.len(), "channel")
    );
    let Some(settings) = subject.settings.get("preprocess") else {
        return format!("{eeg} came as epochs that do not record how they were made.");
    };
    let of = |key: &str| plain(&settings[key]);
    let span = |key: &str| {
        format!(
            "{} to {}",
            plain(&settings[key][0]),
            plain(&settings[key][1])
        )
    };
    let given = |key: &str| settings[key].as_f64().filter(|&value| value != 0.0);
    let band = match settings["band_hz"][0].as_f64() {
        Some(0.0) => format!("low-pass filtered at {} Hz", plain(&settings["band_hz"][1])),
        _ => format!("band-pass filtered from {} Hz", span("band_hz")),
    };
    let filter = match of("filter").as_str() {
        "fir" => "Hamming-window FIR".into(),
        "butterworth" => format!(
            "Butterworth of order {}, run both ways",
            of("butterworth_order")
        ),
        other => other.into(),
    };
    let continuous = [
        Some(format!("{band} (zero-phase {filter})")),
        given("notch_hz").map(|hz| format!("notch filtered at {hz} Hz")),
        Some(format!("resampled to {} Hz", of("rate_hz"))),
        Some(match settings["reference"].as_str() {
            Some("average") => "referenced to the average".into(),
            Some(_) => "left on its recorded reference".into(),
            None => format!("referenced to {}", of("reference")),
        }),
    ];
    let delay =
        given("trigger_delay_s").map(|s| format!(", taken to appear {s} s after its marker"));
    let baseline = match settings["baseline"].as_str() {
        Some("epoch") => "each channel's mean over the epoch".into(),
        Some(_) => "no baseline".into(),
        None => format!("each channel's mean from {} s", span("baseline")),
    };
    let has_responses = subject
        .settings
        .get("responses")
        .is_some_and(Value::is_object);
    let drops = [
        has_responses
            .then(|| "the button press was wrong or missing (in recordings with presses)".into()),
        given("reject_uv").map(|uv| format!("a channel spanned more than {uv} µV")),
        (settings["reject_interpolated"].as_f64()).map(|share| {
            format!("the headset had filled in a share of over {share} of the samples")
        }),
    ];
    let drops = Vec::from_iter(drops.into_iter().flatten()).join(", or if ");
    format!(
        "{eeg} was {} with oddball {}. Epochs ran from {} s after each stimulus{}, and {baseline} \
         was subtracted.{}",
        listed(continuous.into_iter().flatten()),
        subject.pool_version,
        span("epoch_s"),
        delay.unwrap_or_default(),
        if drops.is_empty() {
            drops
        } else {
            format!(" An epoch was dropped if {drops}.")
        }
    )
}
