//! Samples, their rate, and the breaks between them.

use serde_json::json;

use super::build::*;
use crate::common::Lab;

fn coded_notes() -> Vec<(f64, f64, String)> {
    stimuli()
        .map(|(onset_s, code)| (onset_s, 0.0, code.to_string()))
        .collect()
}

#[test]
fn a_v_amp_has_a_hidden_channel() {
    let lab = Lab::empty();
    let mut signal = Signal::usual();
    signal.channels.push(vec![7e5; 10_000]);
    signal.write_brainvision(&lab, "v", &signal.markers());
    lab.write(
        "a.ahdr",
        lab.read("v.vhdr")
            .replace("v.vmrk", "a.amrk")
            .replace("v.eeg", "a.eeg"),
    );
    lab.write("a.amrk", lab.bytes("v.vmrk"));
    lab.write("a.eeg", lab.bytes("v.eeg"));
    assert_eq!(lab.inspect("a.amrk")["samples"], 10_000);
    assert_epochs(&lab.usual_pool("a.ahdr").0, 30, 6);
    lab.write("a.eeg", &lab.bytes("v.eeg")[..16 * 1001]);
    lab.fails("inspect a.ahdr", &["hidden extra channel"]);
}

#[test]
fn brainvision_text_has_any_separator_and_either_orientation() {
    let signal = Signal::usual();
    let by_channel = signal
        .names
        .iter()
        .zip(&signal.channels)
        .map(|(name, values)| {
            let cells: String = values.iter().map(|value| format!(" {value:.3}")).collect();
            format!("{name}{cells}\n")
        });
    let layouts = [
        (
            "MULTIPLEXED",
            0,
            signal.table("", |_, values| values.into()),
        ),
        (
            "MULTIPLEXED",
            1,
            signal.table("", |sample, values| {
                format!("{sample} {}", values.replace(',', " "))
            }),
        ),
        ("VECTORIZED", 1, by_channel.collect()),
    ];
    for (orientation, skipped, data) in layouts {
        let lab = Lab::empty();
        signal.write_brainvision(&lab, "a", &signal.markers());
        lab.edit(
            "a.vhdr",
            "BINARY\nDataOrientation=MULTIPLEXED",
            &format!("ASCII\nDataOrientation={orientation}"),
        );
        lab.append(
            "a.vhdr",
            &format!("[ASCII Infos]\nDecimalSymbol=.\nSkipLines=0\nSkipColumns={skipped}"),
        );
        lab.write("a.eeg", data);
        assert_epochs(&lab.usual_pool("a.vhdr").0, 30, 6);
    }
}

#[test]
fn runs_that_mne_joined_are_filtered_apart() {
    let lab = Lab::empty();
    let mut notes = coded_notes();
    notes.extend(["BAD boundary", "EDGE boundary"].map(|text| (20.0, 0.0, text.into())));
    lab.write(
        "a.edf",
        Signal::usual().joined_at(5000).edf("uV", 3276.7, &notes),
    );
    assert_eq!(lab.inspect("a.edf")["boundaries"], json!([5000]));
    let (pool, output) = lab.usual_pool("a.edf");
    assert_epochs(&pool, 30, 6);
    assert!(!output.stderr.contains("boundary"), "{}", output.stderr);
}

#[test]
fn a_boundary_in_a_bids_table_is_a_join() {
    // EEGLAB puts it half a sample early, and gives it the duration of what was cut out.
    for row in ["20.4\tn/a\tboundary", "20.398\t12.5\tboundary"] {
        let lab = Lab::empty();
        let mut rows = event_rows(|_, code| class(code).into());
        rows.insert(16, row.into());
        lab.write_bids_events("trial_type", &rows);
        lab.write(
            &format!("{BIDS_STEM}_eeg.edf"),
            Signal::usual().joined_at(5100).edf("uV", 3276.7, &[]),
        );
        assert_epochs(&lab.bids_pool().0, 29, 6);
    }
}

#[test]
fn epochs_that_touch_a_bad_span_are_dropped_and_the_rest_do_not_ring() {
    let lab = Lab::empty();
    let signal = Signal::usual().change(|_, sample, value| {
        if (5000..6000).contains(&sample) {
            3000.0
        } else {
            value
        }
    });
    let markers = [
        signal.markers(),
        vec!["Bad Interval,UserDefined,5001,1000,0".into()],
    ];
    signal.write_brainvision(&lab, "a", &markers.concat());
    let notes = [coded_notes(), vec![(20.0, 4.0, "BAD_muscle".into())]];
    lab.write("b.edf", signal.edf("uV", 3276.7, &notes.concat()));
    for recording in ["a.vhdr", "b.edf"] {
        let (pool, output) = lab.usual_pool(recording);
        assert!(!output.stderr.contains("clipped"), "{}", output.stderr);
        assert_epochs(&pool, 26, 6);
        assert!(
            pool.dropped
                .iter()
                .all(|drop| drop.reason == "marked as bad")
        );
    }
    lab.edit("study.toml", "[events]", "[events]\nignore = 'BAD_muscle'");
    assert_eq!(lab.study_pool().0.labels().len(), 30);
}

#[test]
fn a_stimulus_may_be_called_bad() {
    let lab = Lab::empty();
    let note = |(onset_s, code)| {
        (
            onset_s,
            0.5,
            if code == 2 { "bad_word" } else { "good_word" }.into(),
        )
    };
    lab.write(
        "a.edf",
        Signal::usual().edf("uV", 3276.7, &stimuli().map(note).collect::<Vec<_>>()),
    );
    lab.write_study("a.edf", &NAMES, ["bad_word", "good_word"]);
    assert_epochs(&lab.study_pool().0, 30, 6);
}

#[test]
fn a_unicorn_table_needs_no_headset_and_its_counter_shows_gaps() {
    let lab = Lab::empty();
    let names = ["EEG 1", "EEG 2", "EEG 3", "EEG 4"];
    let signal = Signal::new(&names, 250).joined_at(5050);
    let table = signal.table(
        "NAMES,Battery Level,Counter,Validation Indicator,Trigger",
        |sample, values| match sample {
            5020..5120 => String::new(),
            _ => format!(
                "{values},100.0,{}.0,1.0,{}",
                sample + 1,
                signal.code(sample)
            ),
        },
    );
    lab.write("a.csv", table);
    let found = lab.inspect("a.csv");
    assert_eq!(
        (&found["sampling_rate"], &found["boundaries"]),
        (&json!(250), &json!([5020]))
    );
    lab.write_study("a.csv", &names, ["2", "1"]);
    assert_epochs(&lab.study_pool().0, 29, 6);
}

#[test]
fn dates_a_second_apart_are_not_milliseconds() {
    let lab = Lab::empty();
    let row = |row: u32| {
        let ms = 1017 * row;
        format!(
            "2020-01-01 12:{:02}:{:02}.{:03},800.5,801.5\n",
            ms / 60_000,
            ms / 1000 % 60,
            ms % 1000
        )
    };
    lab.write(
        "a.csv",
        format!(
            "TimeStamp,RAW_TP9,RAW_TP10\n{}",
            (0..120).map(row).collect::<String>()
        ),
    );
    assert_eq!(lab.inspect("a.csv")["sampling_rate"], 0.983);
}

#[test]
fn formats_that_mne_reads_point_to_the_python_package() {
    let lab = Lab::empty();
    let files: [(&str, &[u8]); 8] = [
        ("ds/sub-1/eeg/sub-1_task-p3_eeg.gdf", b"GDF 2.20\0\0"),
        ("a.dat", b"BCI2000V= 1.1 HeaderLen= 9000 SourceCh= 8\r\n"),
        ("a.nedf", b"<nedf><NEDFversion>1.4</NEDFversion>"),
        ("a.fif", b"\0\0\0\x64\0\0\0\x1f\0\0"),
        ("a.fif.gz", b"\x1f\x8b\x08\0"),
        ("a.gdf", b"GDF 2.20\0\0"),
        ("a.cnt", b"Version 3.0\0\0\0\x01\x02"),
        ("a.mff/info.xml", b"<fileInfo/>"),
    ];
    for (name, bytes) in files {
        lab.write(name, bytes);
        let command = format!("inspect {}", name.split('/').next().unwrap());
        lab.fails(
            &command,
            &["Python package oddball-eeg", "oddball_eeg.preprocess"],
        );
    }
}
