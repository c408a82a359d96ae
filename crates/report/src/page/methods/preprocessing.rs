//! From recordings to epochs, as each pool records it.

use oddball_preprocess::{BadChannels, Baseline, Filter, Reference};

use super::recorded::Preprocessing;
use crate::data::Subject;
use crate::group::grouped;
use crate::text::{counted, listed, some_of};

pub(super) fn paragraph(subjects: &[Subject]) -> String {
    let groups = grouped(subjects.iter().map(|s| (steps(s), &s.id)));
    let mut sentences: Vec<String> = (groups.iter())
        .map(|(steps, ids)| match groups.len() {
            1 => format!("The {steps}"),
            _ => format!("For {}, the {steps}", some_of(ids)),
        })
        .collect();
    let bad = subjects.iter().filter_map(|subject| {
        let recorded = Preprocessing::of(subject);
        let channels = Some(recorded.bad_channels).filter(|all| !all.is_empty())?;
        let action = match recorded.settings?.bad_channel_action {
            BadChannels::Repair => "rebuilt by spherical splines",
            BadChannels::Zero => "set to zero",
            _ => "kept, but left out of the reference",
        };
        Some((action, format!("{} of {}", listed(channels), subject.id)))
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
    let recorded = Preprocessing::of(subject);
    let Some(settings) = recorded.settings else {
        return format!("{eeg} came as epochs that do not record how they were made.");
    };
    let span = |[from, to]: [f64; 2]| format!("{from} to {to}");
    let band = match settings.band_hz {
        [0.0, high] => format!("low-pass filtered at {high} Hz"),
        band => format!("band-pass filtered from {} Hz", span(band)),
    };
    let filter = match settings.filter {
        Filter::Fir => "Hamming-window FIR".into(),
        Filter::Butterworth => format!(
            "Butterworth of order {}, run both ways",
            settings.butterworth_order
        ),
        other => format!("{other:?}"),
    };
    let continuous = [
        Some(format!("{band} (zero-phase {filter})")),
        (settings.notch_hz).map(|hz| format!("notch filtered at {hz} Hz")),
        Some(format!("resampled to {} Hz", settings.rate_hz)),
        Some(match &settings.reference {
            Reference::Average => "referenced to the average".into(),
            Reference::Channels(names) => format!("referenced to {}", names.join(", ")),
            _ => "left on its recorded reference".into(),
        }),
    ];
    let delay = (Some(settings.trigger_delay_s).filter(|&s| s != 0.0))
        .map(|s| format!(", taken to appear {s} s after its marker"));
    let baseline = match settings.baseline {
        Baseline::Epoch => "each channel's mean over the epoch".into(),
        Baseline::Window(ends) => format!("each channel's mean from {} s", span(ends)),
        _ => "no baseline".into(),
    };
    let drops = [
        (recorded.responses)
            .map(|_| "the button press was wrong or missing (in recordings with presses)".into()),
        (settings.reject_uv).map(|uv| format!("a channel spanned more than {uv} µV")),
        (settings.reject_interpolated).map(|share| {
            format!("the headset had filled in a share of over {share} of the samples")
        }),
    ];
    let drops = Vec::from_iter(drops.into_iter().flatten()).join(", or if ");
    format!(
        "{eeg} was {} with oddball {}. Epochs ran from {} s after each stimulus{}, and {baseline} \
         was subtracted.{}",
        listed(continuous.into_iter().flatten()),
        subject.pool_version,
        span(settings.epoch_s),
        delay.unwrap_or_default(),
        if drops.is_empty() {
            drops
        } else {
            format!(" An epoch was dropped if {drops}.")
        }
    )
}
