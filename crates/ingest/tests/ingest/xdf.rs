//! XDF files: the choice of streams, their values and markers, and damage.

use oddball_ingest::{Kind, OpenOptions, Recording};

use crate::support::session::Session;
use crate::support::xdf::{Xdf, described, varied};
use crate::support::{Folder, assert_refused, assert_warns, channel, events};

/// Adds 1,000 samples at 100 Hz from 10 s on, with the values that each one's number gives.
fn add_samples(xdf: &mut Xdf, id: u32, values: impl Fn(u32) -> Vec<f64>) {
    xdf.floats(
        id,
        (0..1000).map(|n| (Some(10.0 + f64::from(n) / 100.0), values(n))),
    );
}

fn with_eeg() -> Xdf {
    let mut xdf = Xdf::new();
    xdf.eeg_header(1, "Amplifier", 100.0, &["Cz"]);
    add_samples(&mut xdf, 1, |n| vec![n.into()]);
    xdf
}

#[test]
fn the_stream_of_type_eeg_is_chosen_and_the_others_are_named() {
    let mut xdf = Xdf::new();
    xdf.header(7, "Tracker", "Gaze", 100.0, "float32", 2, "");
    add_samples(&mut xdf, 7, |_| vec![0.0; 2]);
    xdf.eeg_header(8, "Unplugged", 100.0, &["Cz"]);
    assert_refused(
        Folder::new().try_open("a.xdf", &xdf.bytes),
        "none of its streams evidently holds EEG",
    );
    xdf.eeg_header(9, "A &amp; B", 100.0, &["Cz"]);
    add_samples(&mut xdf, 9, |_| vec![5.0]);
    let folder = Folder::new();
    let recording = folder.open("a.xdf", &xdf.bytes);
    assert_eq!(
        (recording.stream.as_deref(), channel(&recording, "Cz")[0]),
        (Some("A & B"), 5.0)
    );
    assert_warns(
        &recording,
        "not read: \"Tracker\" (number 7, Gaze, 2 channel(s)), \"Unplugged\" (number 8, EEG, empty)",
    );
}

#[test]
fn one_of_several_eeg_streams_is_named_or_fits_the_headset() {
    let mut xdf = with_eeg();
    xdf.eeg_header(2, "Partner", 100.0, &["Pz"]);
    add_samples(&mut xdf, 2, |_| vec![2.0]);
    let folder = Folder::new();
    assert_refused(
        folder.try_open("a.xdf", &xdf.bytes),
        "could be the EEG: \"Amplifier\" (number 1",
    );
    let path = folder.path().join("a.xdf");
    let named = |name: &str| {
        let mut options = OpenOptions::default();
        options.stream = Some(name.into());
        Recording::open(&path, &options)
    };
    for recording in [
        named("partner"),
        named("2"),
        Recording::open(&path, &folder.headset("channels = ['Pz']")),
    ] {
        assert_eq!(channel(&recording.unwrap(), "Pz")[0], 2.0);
    }
    assert_refused(named("Other"), "no stream \"Other\"");
}

#[test]
fn every_type_of_number_is_scaled_by_its_unit() {
    let stored: [(&str, Vec<u8>); 6] = [
        ("int8", (-3_i8).to_le_bytes().into()),
        ("int16", (-3_i16).to_le_bytes().into()),
        ("int32", (-3_i32).to_le_bytes().into()),
        ("int64", (-3_i64).to_le_bytes().into()),
        ("float32", (-3_f32).to_le_bytes().into()),
        ("double64", (-3_f64).to_le_bytes().into()),
    ];
    for (format, value) in stored {
        let desc = described([
            ["Cz", "eeg", "volts"],
            ["Pz", "EEG", "-6"],
            ["Fp1", "EOG", "mV"],
        ])
        .replace("<unit>-6", "<scaling_factor>0,5</scaling_factor><unit>-6");
        let mut xdf = Xdf::new();
        xdf.header(1, "Amplifier", "EEG", 100.0, format, 3, &desc);
        xdf.samples(
            1,
            (0..9).map(|n| ((n == 0).then_some(1.0), value.repeat(3))),
        );
        let folder = Folder::new();
        let recording = folder.open("a.xdf", &xdf.bytes);
        assert_eq!(recording.channels[2].kind, Kind::Eog);
        let read = recording.read(&[0, 1, 2]).unwrap();
        assert_eq!(read, [[-3e6; 9], [-1.5; 9], [-3e3; 9]], "{format}");
    }
}

#[test]
fn all_streams_of_markers_give_events() {
    let mut xdf = with_eeg();
    xdf.header(
        2,
        "Stimuli",
        "Markers",
        0.0,
        "string",
        2,
        &described([["class", "", ""], ["picture", "", ""]]),
    );
    xdf.texts(2, 11.0, &["1", "cat.png"]);
    xdf.texts(2, 11.5, &["", ""]);
    // A nominal rate that the stream does not keep, so that its repeated codes are separate events.
    xdf.header(3, "Buttons", "Markers", 100.0, "float32", 1, "");
    xdf.floats(
        3,
        [
            (Some(12.0), vec![1.0]),
            (Some(13.0), vec![1.0]),
            (Some(13.5), vec![0.1]),
        ],
    );
    xdf.header(4, "Port", "Trigger", 100.0, "float32", 1, "");
    add_samples(&mut xdf, 4, |n| {
        vec![if (500..520).contains(&n) { 9.0 } else { 0.0 }]
    });
    let desc = described([["MarkerTime", "", ""], ["MarkerValue", "", ""]]);
    xdf.header(5, "Emotiv", "Markers", 0.0, "float32", 2, &desc);
    xdf.floats(
        5,
        [
            (Some(16.0), vec![1.7e9, 22.0]),
            (Some(25.0), vec![1.7e9, 23.0]),
        ],
    );
    xdf.header(6, "Strap", "HeartRate", 0.0, "float32", 1, "");
    xdf.floats(6, [(Some(17.0), vec![72.0])]);
    let folder = Folder::new();
    let recording = folder.open("a.xdf", &xdf.bytes);
    assert_eq!(
        events(&recording),
        [
            (100, "1"),
            (200, "1"),
            (300, "1"),
            (350, "0.1"),
            (500, "9"),
            (600, "22")
        ]
    );
    assert_eq!(recording.unplaced[0].label, "23");
    assert_eq!(recording.events[0].column("picture"), Some("cat.png"));
    assert_eq!(
        recording
            .events
            .iter()
            .filter(|event| event.matches("Buttons/1"))
            .count(),
        2
    );
    assert_warns(&recording, "several of its streams have the marker(s) 1");
    assert_warns(&recording, "not read: \"Strap\"");

    let options = folder.headset("channels = ['Cz']\nmarker_channel = 'Stimuli'");
    assert_eq!(
        events(&Recording::open(&recording.path, &options).unwrap()),
        [(100, "1")]
    );
}

#[test]
fn a_code_sent_by_cable_and_by_network_counts_once() {
    let mut xdf = Xdf::new();
    xdf.header(
        1,
        "BioSemi",
        "EEG",
        100.0,
        "float32",
        2,
        &described([["Trig1", "Trigger", ""], ["Cz", "EEG", "uV"]]),
    );
    add_samples(&mut xdf, 1, |n| {
        vec![
            f64::from(0x90_0000 + if (300..303).contains(&n) { 2 } else { 0 }),
            0.0,
        ]
    });
    xdf.header(2, "Stimuli", "Markers", 0.0, "string", 1, "");
    xdf.marker(2, 12.97, "2");
    xdf.marker(2, 15.0, "2");
    let recording = Folder::new().open("a.xdf", &xdf.bytes);
    assert_eq!(events(&recording), [(300, "2"), (500, "2")]);
    assert_warns(
        &recording,
        "1 marker(s) repeat a code of the EEG's trigger channel",
    );
}

#[test]
fn emotivs_counters_are_no_eeg_whatever_they_are_called() {
    let labels = [
        "Timestamp",
        "Counter",
        "Interpolate",
        "AF3",
        "O1",
        "HardwareMarker",
        "Markers",
    ];
    let mut xdf = Xdf::new();
    xdf.eeg_header(1, "EmotivDataStream-EEG", 100.0, &labels);
    add_samples(&mut xdf, 1, |n| {
        vec![
            1.7e9,
            (n % 100).into(),
            0.0,
            4200.0,
            4100.0,
            0.0,
            f64::from(n == 70) * 4.0,
        ]
    });
    let recording = Folder::new().open("a.xdf", &xdf.bytes);
    let eeg: Vec<&str> = recording
        .channels
        .iter()
        .filter(|c| c.kind == Kind::Eeg)
        .map(|c| &*c.name)
        .collect();
    assert_eq!(
        (eeg, events(&recording)),
        (vec!["AF3", "O1"], vec![(70, "4")])
    );
}

#[test]
fn a_file_that_is_cut_anywhere_gives_its_whole_samples() {
    let (session, folder) = (Session::new(3), Folder::new());
    let bytes = session.xdf().bytes;
    let expected: Vec<f64> = session.microvolts[1]
        .iter()
        .map(|&uv| f64::from(uv as f32))
        .collect();
    let (mut before, mut warned) = (0, 0);
    let lengths = (1200..bytes.len()).step_by(11);
    for length in lengths.clone() {
        let recording = folder.open("a.xdf", &bytes[..length]);
        assert_eq!(channel(&recording, "P7"), expected[..recording.samples]);
        // A sample takes 13 bytes or more, so each cut adds one at most.
        assert!(before == 0 || (before..=before + 1).contains(&recording.samples));
        assert!(recording.boundaries.is_empty());
        before = recording.samples;
        warned += usize::from(
            recording
                .warnings
                .iter()
                .any(|text| text.contains("cut off")),
        );
    }
    // A cut between two chunks cannot be seen.
    assert!(before == 3 * 128 && warned > lengths.count() - 8);
    assert_refused(folder.try_open("a.xdf", &bytes[..100]), "empty or cut off");
}

#[test]
fn damage_costs_its_own_chunks_and_leaves_later_markers_in_place() {
    let session = Session::new(5);
    let whole = session.xdf().bytes;
    // The chunk with the third second's samples starts where a file of two seconds ends.
    let third = Session::new(2).xdf().bytes.len();
    for (at, byte) in [(third, 0xEE), (third + 4, 0x7F), (third + 12, 100)] {
        let mut bytes = whole.clone();
        bytes[at] = byte;
        let folder = Folder::new();
        let recording = folder.open("a.xdf", bytes);
        assert_eq!(
            (recording.samples, &recording.boundaries[..]),
            (4 * 128, &[256][..])
        );
        assert_eq!(
            channel(&recording, "O1")[256],
            f64::from(session.microvolts[0][384] as f32)
        );
        assert_eq!(
            recording.events.last().unwrap().sample,
            session.events.last().unwrap().0 - 128
        );
        assert_warns(&recording, "damaged at 1 place(s)");
    }
}

#[test]
fn the_seed_of_the_mutation_tests_has_its_reset_and_its_gap() {
    let recording = Folder::new().open("a.xdf", varied().bytes);
    assert_eq!(recording.boundaries, [60, 80]);
    let sevens: Vec<usize> = events(&recording)
        .iter()
        .filter(|event| event.1 == "7")
        .map(|event| event.0)
        .collect();
    assert_eq!(sevens, [4, 24, 44, 64, 84, 104]);
}
