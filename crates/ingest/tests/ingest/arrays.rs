//! Recordings that are made of samples in memory.

use oddball_ingest::{Arrays, Event, Kind, OpenOptions, Recording, Result};

use crate::support::{assert_close, assert_refused, channel, events};

fn recording(edit: impl FnOnce(&mut Arrays)) -> Result<Recording> {
    let mut arrays = Arrays::new("raw", 100.0);
    arrays.add_channel(
        "EEG T3",
        Some(Kind::Eeg),
        "V",
        (0..5000).map(|at| 1e-6 * f64::from(at)).collect(),
    );
    edit(&mut arrays);
    Recording::from_arrays(arrays, &OpenOptions::default())
}

#[test]
fn arrays_are_read_as_a_file_would_be() {
    let made = recording(|arrays| {
        arrays.add_channel("Fp1", Kind::stated("eog"), "V", vec![0.0; 5000]);
        let pulse = |at| if (300..305).contains(&at) { 2.0 } else { 0.0 };
        arrays.add_channel(
            "lines",
            Kind::stated("stim"),
            "",
            (0..5000).map(pulse).collect(),
        );
        arrays.events.extend(
            [(99.0, "late"), (3.0, "2"), (1.0, "cue")]
                .map(|(onset_s, label)| Event::new(0, onset_s, label)),
        );
        arrays.bad_channels.push("EEG T3".into());
    })
    .unwrap();
    assert_close(
        &channel(&made, "T7"),
        &(0..5000).map(f64::from).collect::<Vec<_>>(),
        1e-9,
    );
    assert_eq!(
        [1, 2].map(|at| made.channels[at].kind),
        [Kind::Eog, Kind::Trigger]
    );
    assert_eq!(
        (events(&made), made.unplaced.len()),
        (vec![(100, "cue"), (300, "2")], 1)
    );
    assert_eq!(made.bad_channels, ["T7"]);
}

#[test]
fn samples_may_be_missing_only_in_a_bad_span() {
    let with_span = |duration_s: f64| {
        let made = recording(|arrays| {
            let value = |at| {
                if (200..300).contains(&at) {
                    f64::NAN
                } else {
                    1.0
                }
            };
            arrays.add_channel("Cz", None, "uV", (0..5000).map(value).collect());
            arrays.events.push(Event::new(0, 2.0, "BAD_ACQ_SKIP"));
            arrays.events[0].duration_s = duration_s;
        });
        made?.read(&[1])
    };
    assert_eq!(with_span(1.0).unwrap()[0][299..301], [0.0, 1.0]);
    assert_refused(with_span(0.5), "sample 250 of the channel Cz");
    assert_refused(with_span(f64::NAN), "finite numbers");
    assert_refused(
        recording(|arrays| arrays.add_channel("Cz", None, "V", vec![0.0])),
        "differ in length",
    );
    assert_refused(
        recording(|arrays| arrays.rate_hz = f64::NAN),
        "sampling rate",
    );
}
