//! Marked joins, bad spans, sample counters, and rates that a header cannot state exactly.

use oddball_ingest::{Kind, Recording};

use crate::support::edf::{Edf, ramp, signal};
use crate::support::{Folder, assert_refused, assert_warns, events};

/// Four seconds at 10 Hz with one marker from 2 s to 2.5 s, in each way that a marker can come.
fn marked(label: &str) -> Vec<Recording> {
    let folder = Folder::new();
    let notes = ["+0||", "+1||", &format!("+2||\0+2\x150.5|{label}|"), "+3||"];
    let annotated = ramp(4).annotated("EDF+C", &notes).bytes();
    let (kind, description) = label.split_once('/').unwrap_or(("Comment", label));
    folder.write("b.eeg", [0; 80]);
    folder.write(
        "b.vmrk",
        format!("[Marker Infos]\nMk1={kind},{description},21,5,0"),
    );
    let header = "[Common Infos]\nNumberOfChannels=1\nSamplingInterval=100000\n[Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]\nCh1=Cz";
    folder.write(
        "c_events.csv",
        format!("onset,duration,label\n2,0.5,{label}"),
    );
    // An events file replaces the recording's own events, but not what they say of the signal.
    folder.write("d_events.csv", "onset,label\n1,target");
    let held = |at| if (20..25).contains(&at) { label } else { "" };
    let rows: String = (0..40)
        .map(|at| format!("1.5,2.5,{}\n", held(at)))
        .collect();
    vec![
        folder.open("e.csv", format!("Sample rate: 10\nCz,Pz,Marker\n{rows}")),
        folder.open("a.edf", &annotated),
        folder.open("b.vhdr", header),
        folder.open("c.edf", ramp(4).bytes()),
        folder.open("d.edf", &annotated),
    ]
}

#[test]
fn joins_and_bad_spans_are_alike_in_every_format() {
    let found = |recording: &Recording| {
        let spans = recording
            .bad_spans
            .iter()
            .map(|span| (span.samples.start, span.samples.end));
        (recording.boundaries.clone(), spans.collect::<Vec<_>>())
    };
    let joins = [
        "boundary",
        "BAD boundary",
        "EDGE boundary",
        "New Segment/",
        "New Segment",
        "discontinuity",
        "DC Correction/",
    ];
    let spans = [
        "Bad Interval/UserDefined",
        "BAD_blink",
        "Stimulus/BAD_blink",
        "bad muscle",
        "BAD",
        "BadSegment",
        "BAD_ACQ_SKIP",
    ];
    let stimuli = ["badger", "BADGE", "edge", "boundary image", "Stimulus/S  1"];
    for (labels, expected) in [
        (&joins[..], (vec![20], vec![])),
        (&spans, (vec![], vec![(20, 25)])),
        (&stimuli, (vec![], vec![])),
    ] {
        for label in labels {
            for recording in marked(label) {
                assert_eq!(
                    found(&recording),
                    expected,
                    "{label} in {:?}",
                    recording.path
                );
            }
        }
    }
}

#[test]
fn a_bad_span_may_begin_before_the_recording_and_end_after_it() {
    let folder = Folder::new();
    folder.write(
        "a_events.csv",
        "onset,duration,label\n-1,2,BAD_start\n3.5,9,BAD_end\n7,1,BAD_later",
    );
    let spans = folder.open("a.edf", ramp(4).bytes()).bad_spans;
    assert_eq!(
        spans
            .into_iter()
            .map(|span| span.samples)
            .collect::<Vec<_>>(),
        [0..10, 35..40]
    );
}

#[test]
fn a_file_may_lack_samples_only_in_a_bad_span() {
    let read = |duration_s: f64| {
        let folder = Folder::new();
        let value = |at| {
            if (2040..2060).contains(&at) {
                "NaN"
            } else {
                "1.5"
            }
        };
        let rows: String = (0..3000).map(|at| format!("{},2.5\n", value(at))).collect();
        folder.write(
            "a_events.csv",
            format!("onset,duration,label\n204,{duration_s},BAD_ACQ_SKIP"),
        );
        folder
            .open("a.csv", format!("Sample rate: 10\nCz,Pz\n{rows}"))
            .read(&[0, 1])
    };
    let channels = read(2.0).unwrap();
    assert_eq!(
        [2039, 2040, 2059, 2060].map(|at| channels[0][at]),
        [1.5, 0.0, 0.0, 1.5]
    );
    assert_eq!(channels[1], [2.5; 3000]);
    assert_refused(read(1.0), "sample 2050 of the channel Cz");
}

#[test]
fn a_counter_that_jumps_is_a_boundary_but_one_that_starts_over_is_none() {
    let counted = |count: &dyn Fn(i32) -> i32| {
        let rows: String = (0..2000).map(|at| format!("{},1.5\n", count(at))).collect();
        let table = Folder::new().open(
            "a.csv",
            format!("Sample rate: 250\nSample Index,Cz\n{rows}"),
        );
        let signals = vec![
            signal("Cz", [1; 2000]),
            signal("Counter", (0..2000).map(count)),
        ];
        let edf = Folder::new().open("a.edf", Edf::new(8, signals).bytes());
        assert_eq!(table.boundaries, edf.boundaries);
        table
    };
    let ganglion = |at: i32| {
        if at % 201 == 0 {
            0
        } else {
            101 + (at % 201 - 1) / 2
        }
    };
    let schemes: [&dyn Fn(i32) -> i32; 6] = [
        &|at| at + 1,
        &|at| at % 256,
        &|at| at % 129,
        &|at| 2 * at % 256,
        &|at| at / 12,
        &ganglion,
    ];
    for count in schemes {
        assert_eq!(counted(count).boundaries, [0; 0]);
        assert_eq!(
            counted(&|at| count(if at < 700 { at } else { at + 40 })).boundaries,
            [700]
        );
    }
    assert_eq!(counted(&|at| at % 1234).boundaries, [1234]);
    assert_eq!(
        counted(&|at| (at + 10 * i32::from(at >= 250)) % 256).boundaries,
        [250]
    );
    assert_eq!(counted(&|at| at * at % 997).boundaries, [0; 0]);
    let one_lost = counted(&|at| (at + i32::from(at >= 700)) % 256);
    assert_eq!(one_lost.boundaries, [0; 0]);
    assert_warns(&one_lost, "a single sample is missing at 1 place");
}

#[test]
fn a_column_that_counts_is_followed_whatever_its_name() {
    let row = |at: usize| format!("{},{},{}.5\n", 4 * at, at % 256, at * 37 % 101);
    let rows: String = (0..700).chain(740..2000).map(row).collect();
    let recording = Folder::new().open("a.csv", format!("Sample rate: 250\ntick,n,left\n{rows}"));
    assert_eq!(recording.boundaries, [700]);
    let kinds: Vec<Kind> = recording
        .channels
        .iter()
        .map(|channel| channel.kind)
        .collect();
    assert_eq!(kinds, [Kind::Misc, Kind::Misc, Kind::Eeg]);
}

#[test]
fn dates_are_in_seconds_however_they_are_spelled() {
    for day in [
        "2024-03-21T",
        "2024/03/21 ",
        "21.03.2024 ",
        "21/03/2024 ",
        "03/21/2024 ",
        "",
    ] {
        let row = |second: u32| format!("{day}10:{:02}:{:02},1.5\n", second / 60, second % 60);
        let rows: String = (0..100).map(row).collect();
        let recording = Folder::new().open("a.csv", format!("time,Cz\n{rows}"));
        assert_eq!(recording.rate_hz, 1.0, "{day}");
    }
}

#[test]
fn the_records_start_times_give_the_digits_that_the_header_lacks() {
    // The stated length, the true one, the samples of a record, and the rate.
    for (stated, record_s, samples, rate_hz) in [
        ("0.003906", 1.0 / 256.0, 1, 256.0),
        ("0.0039", 1.0 / 256.0, 1, 256.0),
        ("0.33", 1.0 / 3.0, 7, 21.0),
        ("0.3", 0.3, 1, 1.0 / 0.3),
    ] {
        let records = 30_000;
        let mut notes: Vec<String> = (0..records)
            .map(|at| format!("+{:.8}||", at as f64 * record_s))
            .collect();
        notes[29_000] += &format!("\0+{:.8}|late|", 29_000.0 * record_s);
        for reserved in ["EDF+C", "EDF+D"] {
            let mut file = Edf::new(records, vec![signal("Cz", vec![0; samples * records])])
                .annotated(reserved, &notes);
            file.record_s = stated;
            let recording = Folder::new().open("a.edf", file.bytes());
            assert_eq!(
                (recording.rate_hz, recording.boundaries.len()),
                (rate_hz, 0),
                "{stated}"
            );
            assert_eq!(events(&recording), [(29_000 * samples, "late")]);
        }
    }
    let plain = Edf {
        record_s: "0.003906",
        ..Edf::new(100, vec![signal("Cz", [0; 100])])
    };
    assert_eq!(Folder::new().open("a.edf", plain.bytes()).rate_hz, 256.0);
}

#[test]
fn slow_stamps_keep_their_unit() {
    let rate_hz = |name: &str, stamp: &dyn Fn(f64) -> f64| {
        let rows: String = (0..100)
            .map(|at| format!("{},1.5\n", stamp(f64::from(at))))
            .collect();
        Folder::new()
            .open("a.csv", format!("{name},Cz\n{rows}"))
            .rate_hz
    };
    assert_eq!(rate_hz("timestamp", &|at| 1.6e9 + at), 1.0);
    assert_eq!(rate_hz("timestamp", &|at| 1.6e12 + 500.0 * at), 2.0);
    assert_eq!(rate_hz("Time (s)", &|at| at), 1.0);
    assert_eq!(rate_hz("time", &|at| at), 1000.0);
}
