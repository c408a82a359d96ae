//! EEGLAB and XDF files as their own software wrote them, against MNE and pyxdf.

use oddball_ingest::{Event, Kind, Recording};
use serde_json::{Value, json};

use crate::support::{assert_close, open, shared};

/// Each recording of a folder, with what the reference reader made of it.
fn recordings(folder: &str) -> Vec<(Recording, Value)> {
    let expected = std::fs::read(shared(&format!("formats/{folder}/expected.json"))).unwrap();
    let expected: serde_json::Map<String, Value> = serde_json::from_slice(&expected).unwrap();
    let opened = |(name, expected): (String, Value)| {
        (open(&shared(&format!("formats/{folder}/{name}"))), expected)
    };
    expected.into_iter().map(opened).collect()
}

fn check_signals(recording: &Recording, expected: &Value) {
    println!("{}", recording.path.display());
    let epochs = expected["epochs"].as_u64().unwrap_or(1);
    assert_eq!(
        recording.samples as u64,
        epochs * expected["samples"].as_u64().unwrap()
    );
    assert_eq!(Some(recording.rate_hz), expected["rate"].as_f64());
    let labels = expected["channels"].as_array().unwrap();
    assert_eq!(recording.channels.len(), labels.len());
    assert!(
        recording
            .channels
            .iter()
            .zip(labels)
            .all(|(channel, label)| label.is_null() || *label == json!(channel.label))
    );
    let statistics = recording.statistics().unwrap();
    for (found, expected) in statistics
        .iter()
        .zip(expected["first_channels"].as_array().unwrap())
    {
        let (found, expected) = (
            found.unwrap(),
            ["mean_uv", "std_uv"].map(|key| expected[key].as_f64().unwrap()),
        );
        assert_close(&[found.mean_uv, found.std_uv], &expected, 1e-6);
    }
}

fn check_events(found: &[&Event], expected: &Value) {
    assert_eq!(json!(found.len()), expected["event_count"]);
    for (found, expected) in found
        .iter()
        .zip(expected["first_events"].as_array().unwrap())
    {
        assert_eq!(json!(found.sample), expected["sample"]);
        assert!(
            found.matches(expected["label"].as_str().unwrap()),
            "{found:?}"
        );
    }
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn eeglab_files_give_the_values_and_events_of_mne() {
    let recordings = recordings("eeglab");
    assert_eq!(recordings.len(), 5);
    for (recording, expected) in recordings {
        check_signals(&recording, &expected);
        // The expected events on one sample are in the order of their labels.
        let mut events: Vec<&Event> = recording.events.iter().collect();
        events.sort_by_key(|event| (event.sample, &event.label));
        check_events(&events, &expected);
        assert_eq!(
            recording.epoch_s.map(|span_s| span_s[0]),
            expected["tmin_s"].as_f64()
        );
    }
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn xdf_files_give_the_values_and_events_of_pyxdf() {
    let recordings = recordings("xdf");
    assert_eq!(recordings.len(), 4);
    for (recording, expected) in recordings {
        check_signals(&recording, &expected);
        assert_eq!(json!(recording.stream), expected["stream"]);
        let resets = usize::from(recording.path.ends_with("clock_resets.xdf"));
        assert_eq!(
            recording.boundaries.len(),
            resets,
            "{:?}",
            recording.boundaries
        );
        for (name, expected) in expected["marker_streams"].as_object().unwrap() {
            let all = recording.events.iter().chain(&recording.unplaced);
            let own: Vec<&Event> = all
                .filter(|event| event.column("stream") == Some(name))
                .collect();
            check_events(&own, expected);
        }
        if recording.path.ends_with("unicorn_markers.xdf") {
            assert_eq!(
                recording
                    .channels
                    .iter()
                    .filter(|channel| channel.kind == Kind::Eeg)
                    .count(),
                8
            );
        }
    }
}
