//! EEGLAB data sets in the forms that EEGLAB, Octave, SciPy and eeglabio write.

use oddball_ingest::{Kind, OpenOptions, Recording, bids};

use crate::support::matlab::{Array, Mat5, Set, Version, deflated};
use crate::support::{Folder, assert_refused, assert_warns, channel, events, open};

/// 100 samples at 100 Hz. Cz counts them, and Pz counts backwards.
fn ramp() -> Set {
    let frames: Vec<Vec<f64>> = (0..100)
        .map(|n| vec![f64::from(n), f64::from(-n)])
        .collect();
    Set::new(&["Cz", "Pz"], 100.0, &frames)
}

fn counting(samples: u32) -> Vec<f64> {
    (0..samples).map(f64::from).collect()
}

fn with_events<const N: usize>(set: Set, fields: [&str; N], events: &[[Array; N]]) -> Set {
    set.with(
        "event",
        Array::records(&fields, events.iter().map(|event| event.to_vec())),
    )
}

fn in_each_version(set: &Set, check: impl Fn(Recording)) {
    for version in Version::ALL {
        println!("{version:?}");
        check(Folder::new().open("a.set", set.bytes(version)));
    }
}

#[test]
fn latencies_count_from_one_and_may_be_fractional() {
    let listed = [
        ("a", 1.0),
        ("b", 10.4),
        ("c", 20.6),
        ("tie", 31.5),
        ("last", 100.0),
        ("late", 101.0),
        ("never", f64::NAN),
    ];
    let set = with_events(
        ramp(),
        ["type", "latency"],
        &listed.map(|(label, at)| [label.into(), at.into()]),
    );
    in_each_version(&set, |recording| {
        assert_eq!(
            events(&recording),
            [(0, "a"), (9, "b"), (20, "c"), (30, "tie"), (99, "last")]
        );
        assert!((recording.events[1].onset_s - 0.094).abs() < 1e-12);
        assert_eq!(recording.unplaced[0].label, "late");
        assert_warns(&recording, "1 of its events have no latency");
    });
}

#[test]
fn boundaries_split_and_their_duration_is_no_bad_span() {
    let set = with_events(
        ramp(),
        ["type", "latency", "duration"],
        &[
            ["boundary".into(), 0.5.into(), 400.0.into()],
            ["boundary".into(), 20.5.into(), 400.0.into()],
            ["boundary".into(), 31.5.into(), f64::NAN.into()],
            [(-99.0).into(), 41.0.into(), Array::EMPTY],
            ["BAD_blink".into(), 61.0.into(), 10.0.into()],
            ["boundary".into(), 100.5.into(), 5.0.into()],
        ],
    );
    in_each_version(&set, |recording| {
        assert_eq!(recording.boundaries, [20, 31, 40]);
        let spans: Vec<_> = recording
            .bad_spans
            .iter()
            .map(|span| (span.samples.start, span.samples.end))
            .collect();
        assert_eq!(spans, [(60, 70)]);
        assert!(recording.unplaced.is_empty());
    });
}

#[test]
fn the_fields_of_events_are_columns_and_can_be_the_label() {
    let set = with_events(
        ramp(),
        ["type", "latency", "picture", "condition"],
        &[
            [
                "S  2".into(),
                5.0.into(),
                17.0.into(),
                Array::Cells(vec!["größer".into()]),
            ],
            [
                300.0.into(),
                9.0.into(),
                Array::Doubles(vec![1.0, 2.0]),
                Array::EMPTY,
            ],
            ["boundary".into(), 50.5.into(), Array::EMPTY, "cut".into()],
        ],
    );
    in_each_version(&set, |recording| {
        let cells = |name: &str| -> Vec<_> {
            recording
                .events
                .iter()
                .map(|event| event.column(name).unwrap())
                .collect()
        };
        assert_eq!(cells("picture"), ["17", "", ""]);
        assert_eq!(cells("Condition"), ["größer", "", "cut"]);
        assert!(recording.events[0].matches("2") && recording.events[1].matches("300"));
    });
    let folder = Folder::new();
    let path = folder.write("a.set", set.bytes(Version::Plain));
    let mut options = OpenOptions::default();
    options.events_column = Some("condition".into());
    let recording = Recording::open(&path, &options).unwrap();
    assert_eq!(events(&recording), [(4, "größer"), (8, "300"), (50, "cut")]);
    assert_eq!(recording.boundaries, [50]);
    options.events_column = Some("class".into());
    assert_refused(
        Recording::open(&path, &options),
        "their fields are type, latency, picture",
    );
}

#[test]
fn events_and_channels_are_read_however_scipy_was_given_them() {
    let one = |label: &str, latency: f64| {
        Array::records(&["type", "latency"], [vec![label.into(), latency.into()]])
    };
    let columns = |types: Array| {
        Array::records(
            &["type", "latency"],
            [vec![types, Array::Doubles(vec![3.0, 7.0])]],
        )
    };
    let padded = Array::Texts(vec!["go  ".into(), "stop".into()]);
    for event in [
        Array::Cells(vec![one("go", 3.0), one("stop", 7.0)]),
        columns(Array::Cells(vec!["go".into(), "stop".into()])),
        columns(padded),
    ] {
        let labels = Array::records(
            &["labels"],
            [vec![Array::Texts(vec!["Cz ".into(), "POz".into()])]],
        );
        in_each_version(
            &ramp().with("event", event).with("chanlocs", labels),
            |recording| {
                assert_eq!(events(&recording), [(2, "go"), (6, "stop")]);
                assert_eq!(recording.channels[1].label, "POz");
            },
        );
    }
    in_each_version(&ramp().with("event", one("only", 4.0)), |recording| {
        assert_eq!(events(&recording), [(3, "only")])
    });
}

#[test]
fn channels_have_their_stated_types_or_numbers_for_names() {
    let typed = [["Cz", "EEG"], ["Fp1", "EOG"]].map(|texts| texts.map(Array::from).to_vec());
    in_each_version(
        &ramp().with("chanlocs", Array::records(&["labels", "type"], typed)),
        |recording| {
            assert_eq!(
                [recording.channels[0].kind, recording.channels[1].kind],
                [Kind::Eeg, Kind::Eog]
            );
        },
    );
    in_each_version(&ramp().with("chanlocs", Array::EMPTY), |recording| {
        assert_eq!(channel(&recording, "Ch1"), counting(100));
        assert_warns(&recording, "2 channels but labels for 0");
    });
}

#[test]
fn a_trigger_channel_gives_the_events_of_a_set_that_has_none() {
    let frames: Vec<Vec<f64>> = (0..100)
        .map(|n| vec![0.0, if (40..44).contains(&n) { 3.0 } else { 0.0 }])
        .collect();
    let (folder, set) = (Folder::new(), Set::new(&["Cz", "Trigger"], 100.0, &frames));
    assert_eq!(
        events(&folder.open("a.set", set.bytes(Version::Plain))),
        [(40, "3")]
    );
    let set = with_events(set, ["type", "latency"], &[["recoded".into(), 45.0.into()]]);
    assert_eq!(
        events(&folder.open("a.set", set.bytes(Version::Plain))),
        [(44, "recoded")]
    );
}

#[test]
fn epochs_lie_end_to_end_and_an_event_in_two_of_them_counts_once() {
    // Epochs of 25 samples, locked at their sixth. The second stimulus also falls into the first epoch.
    let listed = [
        ("1", 6.0, 1.0),
        ("2", 16.0, 2.0),
        ("2", 31.0, 2.0),
        ("key", 40.0, 3.0),
        ("1", 56.0, 4.0),
        ("1", 81.0, 5.0),
    ];
    let listed =
        listed.map(|(label, latency, urevent)| [label.into(), latency.into(), urevent.into()]);
    let set = with_events(
        ramp().epoched(4, -0.05),
        ["type", "latency", "urevent"],
        &listed,
    );
    let check = |recording: Recording| {
        assert_eq!(
            (recording.samples, &recording.boundaries[..]),
            (100, &[25, 50, 75][..])
        );
        assert_eq!(recording.epoch_s, Some([-0.05, 0.2]));
        assert_eq!(
            events(&recording),
            [(5, "1"), (30, "2"), (39, "key"), (55, "1"), (80, "1")]
        );
        assert_warns(
            &recording,
            "already cut into 4 epochs, from -0.050 to 0.200 s",
        );
        assert_warns(&recording, "1 of its events are copies");
    };
    for version in Version::ALL {
        let folder = Folder::new();
        let (header, fdt) = set.clone().apart("b.fdt");
        folder.write("b.fdt", fdt);
        for recording in [
            folder.open("a.set", set.bytes(version)),
            folder.open("b.set", header.bytes(version)),
        ] {
            assert_eq!(channel(&recording, "Cz"), counting(100));
            check(recording);
        }
    }
}

/// Four epochs of 25 samples that are locked at their sixth, with events that have no `urevent`.
fn exported(listed: &[(&str, f64)]) -> Recording {
    let listed = listed.iter().map(|&(label, at)| [label.into(), at.into()]);
    let set = ramp().epoched(4, -0.05);
    let set = with_events(set, ["type", "latency"], &listed.collect::<Vec<_>>());
    Folder::new().open("a.set", set.bytes(Version::Plain))
}

#[test]
fn without_urevent_a_stimulus_counts_only_at_time_zero() {
    let recording = exported(&[
        ("1", 6.0),
        ("2", 7.0),
        ("1", 20.0),
        ("2", 31.0),
        ("key", 31.0),
        ("key", 40.0),
        ("2", 56.0),
        ("1", 81.0),
    ]);
    assert_eq!(
        events(&recording),
        [
            (5, "1"),
            (30, "2"),
            (30, "key"),
            (39, "key"),
            (55, "2"),
            (80, "1")
        ]
    );
    assert_warns(&recording, "2 of its events are copies");
    assert_warns(&recording, "1 of its events are not at time 0");
}

#[test]
fn one_event_an_epoch_is_at_time_zero_where_its_latency_cannot_be() {
    let labels = ["1", "2", "1", "1"];
    let with = |latencies: [f64; 4]| exported(&Vec::from_iter(labels.into_iter().zip(latencies)));
    // The starts of the epochs counted from 0, the continuous recording's samples, and none.
    for latencies in [
        [0.0, 25.0, 50.0, 75.0],
        [40.0, 55.0, 70.0, 85.0],
        [f64::NAN; 4],
    ] {
        let recording = with(latencies);
        assert_eq!(
            events(&recording),
            [(5, "1"), (30, "2"), (55, "1"), (80, "1")]
        );
        assert_warns(&recording, "their latencies do not fit the epochs");
    }
    let recording = with([9.0, 35.0, 59.0, 88.0]);
    assert_eq!(
        events(&recording),
        [(8, "1"), (34, "2"), (58, "1"), (87, "1")]
    );
}

#[test]
fn the_data_file_is_found_after_renaming_and_is_among_the_files_read() {
    let folder = Folder::new();
    let (set, fdt) = ramp().apart("C:\\data\\old.fdt");
    let path = folder.write("new.set", set.bytes(Version::Plain));
    assert_refused(
        Recording::open(&path, &OpenOptions::default()),
        "\"old.fdt\" is not there",
    );
    let named = folder.write("old.fdt", vec![0; fdt.len()]);
    assert_eq!(open(&path).files, [path.clone(), named]);
    let own = folder.write("new.fdt", &fdt);
    let recording = open(&own);
    assert_eq!(recording.files, [path, own]);
    assert_eq!(channel(&recording, "Cz"), counting(100));
    assert_warns(&recording, "new.fdt has its own name and is read");
    assert_refused(
        folder.try_open("lone.fdt", fdt),
        "lone.set is not beside it",
    );
}

#[test]
fn an_old_dat_file_holds_one_channel_after_another() {
    let folder = Folder::new();
    folder.write(
        "a.dat",
        (0..200)
            .flat_map(|n| (n as f32).to_le_bytes())
            .collect::<Vec<u8>>(),
    );
    let recording = folder.open("a.set", ramp().with("data", "a.dat").bytes(Version::Plain));
    assert_eq!(channel(&recording, "Pz"), counting(200)[100..]);
}

#[test]
fn a_data_file_of_the_wrong_size_is_cut_off_or_refused() {
    let folder = Folder::new();
    let (set, fdt) = ramp().apart("a.fdt");
    let with = |data: &[u8]| {
        folder.write("a.fdt", data);
        folder.try_open("a.set", set.bytes(Version::Plain))
    };
    let recording = with(&fdt[..603]).unwrap();
    assert_eq!(channel(&recording, "Cz"), counting(75));
    assert_warns(&recording, "it is cut off. The 75 whole samples");
    // The sizes of one channel fewer, and of one more.
    assert_refused(with(&fdt[..400]), "belongs to another data set");
    assert_refused(with(&[0; 1200]), "belongs to another data set");
}

#[test]
fn what_is_no_whole_data_set_is_refused() {
    let folder = Folder::new();
    for version in Version::ALL {
        let open = |set: Set| folder.try_open("a.set", set.bytes(version));
        assert_refused(
            open(ramp().with("srate", Array::EMPTY)),
            "no EEGLAB data set",
        );
        assert_refused(
            open(ramp().with("nbchan", 100.0).with("pnts", 2.0)),
            "has the shape [2, 100]",
        );
        let two = Array::records(
            &["data", "srate"],
            vec![vec!["a.fdt".into(), 100.0.into()]; 2],
        );
        assert_refused(open(ramp().with("ALLEEG", two)), "several EEGLAB data sets");
        let bytes = Set {
            under_eeg: true,
            ..ramp()
        }
        .bytes(version);
        assert_refused(
            folder.try_open("a.set", &bytes[..bytes.len() / 2]),
            "damaged or cut-off",
        );
    }
    let frames = [vec![1.0], vec![f64::NAN]];
    let recording = folder.open(
        "a.set",
        Set::new(&["Cz"], 100.0, &frames).bytes(Version::Plain),
    );
    assert_refused(
        recording.read(&[0]),
        "sample 1 of the channel Cz is not a finite number",
    );
}

#[test]
fn compressed_samples_are_checked_against_their_checksum() {
    // Long enough that opening the file does not already reach their end.
    let mut set = Set::new(&["Cz"], 100.0, &vec![vec![1.0]; 50_000]);
    set.fields.sort_by_key(|field| field.0 == "data");
    let mut bytes = set.bytes(Version::Compressed);
    *bytes.last_mut().unwrap() ^= 1;
    assert_refused(Folder::new().open("a.set", bytes).read(&[0]), "damaged");
}

#[test]
fn compressed_values_may_not_expand_without_bound() {
    // The claim alone must be refused: only its first megabyte is there, and noise to pad the file.
    let mat = Mat5(Version::Compressed);
    let bomb = |name: &str, class: usize, kind: usize, padding: u32| {
        let claimed = 200 << 20;
        let mut matrix = mat.words(&[14, claimed + 64]);
        matrix.extend(mat.description(class, &[1, claimed], name));
        matrix.extend(mat.words(&[kind, claimed]));
        matrix.resize(1 << 20, 0);
        let mut stream = deflated(&matrix);
        stream.extend((0..padding).map(|n| n as u8));
        let bytes = [
            ramp().bytes(Version::Compressed),
            mat.words(&[15, stream.len()]),
            stream,
        ]
        .concat();
        Folder::new().try_open("a.set", bytes)
    };
    assert_refused(
        bomb("event", 6, 2, 0),
        "longer than the variable that holds it",
    );
    for (class, kind) in [(6, 2), (4, 16), (1, 14)] {
        assert_refused(
            bomb("event", class, kind, 300_000),
            "expand to more than 64 MiB",
        );
    }
    // What is not needed is not inflated at all.
    assert_eq!(bomb("icaact", 6, 2, 300_000).unwrap().samples, 100);
}

#[test]
fn a_bids_data_set_keeps_its_boundaries_under_an_events_file() {
    let folder = Folder::new();
    let set = with_events(
        ramp(),
        ["type", "latency"],
        &[["boundary".into(), 50.5.into()], ["1".into(), 11.0.into()]],
    );
    let path = folder.write("sub-1/eeg/sub-1_task-a_eeg.set", set.bytes(Version::Hdf5));
    folder.write(
        "sub-1/eeg/sub-1_task-a_events.tsv",
        "onset\tduration\tsample\tvalue\n0.104\tn/a\t10.4\ttarget\n",
    );
    folder.write(
        "sub-1/eeg/sub-1_task-a_channels.tsv",
        "name\ttype\tunits\nCz\tEEG\tmicroV\nPz\tECG\tmicroV\n",
    );
    let xdf = folder.write("sub-2/ses-1/eeg/sub-2_ses-1_task-a_run-001_eeg.xdf", "XDF:");
    let found: Vec<_> = bids::subjects(folder.path(), None)
        .unwrap()
        .into_iter()
        .flat_map(|s| s.recordings)
        .collect();
    assert_eq!(found, [path.clone(), xdf]);
    let recording = open(&path);
    assert_eq!(
        (events(&recording), &recording.boundaries[..]),
        (vec![(10, "target")], &[50][..])
    );
    assert_eq!(recording.channels[1].kind, Kind::Ecg);
}
