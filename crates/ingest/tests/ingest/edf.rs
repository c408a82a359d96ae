//! The EDF and BDF container.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::edf::{Edf, PATIENT, ramp, signal};
use crate::support::{Folder, assert_close, assert_refused, assert_warns, channel, names};

#[test]
fn any_layout_and_any_picks_give_the_header_formula() {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let folder = Folder::new();
    for round in 0..60 {
        // Records shorter and longer than a vector, a block and the read buffer.
        let per_record = [1, 7, 8, 250, 700, 2048, 2049, 5000, 50_000][round % 9];
        let records = rng.random_range(1..=1 + 9000 / per_record);
        let count = rng.random_range(1..=if per_record > 5000 { 3 } else { 12 });
        let half = if round % 2 == 0 { 1 << 23 } else { 1 << 15 };
        let ranges = if round % 2 == 0 {
            ["900", "-100", "-8388608", "8388607"]
        } else {
            ["900", "-100", "-32768", "32767"]
        };
        let mut noise = |n| {
            signal(
                &format!("E{}", 100 + n),
                (0..records * per_record).map(|_| rng.random_range(-half..half)),
            )
            .ranges(ranges)
        };
        let signals: Vec<_> = (0..count).map(&mut noise).collect();
        let file = if round % 2 == 0 {
            Edf::bdf(records, signals)
        } else {
            Edf::new(records, signals)
        };
        let recording = folder.open("a.edf", file.bytes());
        let picks: Vec<usize> = (0..rng.random_range(1..5))
            .map(|_| rng.random_range(0..count))
            .collect();
        for (found, &pick) in recording.read(&picks).unwrap().iter().zip(&picks) {
            let formula = |&stored: &i32| {
                f64::from(stored + half) * -1000.0 / f64::from(2 * half - 1) + 900.0
            };
            assert_close(
                found,
                &file.signals[pick]
                    .stored
                    .iter()
                    .map(formula)
                    .collect::<Vec<_>>(),
                1e-9,
            );
            assert_eq!(recording.channels[pick].range_uv, Some((-100.0, 900.0)));
        }
    }
}

#[test]
fn the_records_are_counted_from_the_size() {
    let folder = Folder::new();
    for (declared, warning) in [("99999999", "cut off"), ("2", "holds 3"), ("0", "holds 3")] {
        let recording = folder.open(
            "a.edf",
            Edf {
                declared_records: Some(declared),
                ..ramp(3)
            }
            .bytes(),
        );
        assert_eq!(recording.samples, 30);
        assert_warns(&recording, warning);
    }
    let bytes = ramp(3).bytes();
    let recording = folder.open("a.edf", &bytes[..bytes.len() - 1]);
    assert_eq!(channel(&recording, "Cz").len(), 20);
    assert_warns(&recording, "cut off");
    assert_refused(
        folder.try_open("a.edf", &bytes[..520]),
        "no whole data record",
    );
    assert_refused(
        folder.try_open("a.edf", &bytes[..300]),
        "cut off within its header",
    );
    assert_refused(
        folder.try_open("a.edf", &bytes[..100]),
        "whole EDF or BDF header",
    );
}

#[test]
fn claims_beyond_the_file_are_refused_without_naming_the_patient() {
    let folder = Folder::new();
    let damage = [
        (252, "9999", "9999 channels"),
        (252, "x   ", "number of signals"),
        (472, "99999999", "no whole data record"),
        (472, "-10     ", "not a whole number"),
        (244, "0       ", "no duration"),
        (244, "1e-9    ", "sampling rate"),
    ];
    for (at, text, cause) in damage {
        let mut bytes = ramp(3).bytes();
        bytes[at..at + text.len()].copy_from_slice(text.as_bytes());
        let result = folder.try_open("a.edf", bytes);
        assert!(!format!("{result:?}").contains(PATIENT));
        assert_refused(result, cause);
    }
    assert!(!format!("{:?}", folder.open("a.edf", ramp(3).bytes())).contains(PATIENT));
}

#[test]
fn fields_may_have_nuls_and_decimal_commas() {
    let cz = signal("Cz", [-100, 100]).ranges(["-500,5", " 500,5", "-100", "100"]);
    let folder = Folder::new();
    let recording = folder.open(
        "a.edf",
        Edf {
            padding: 0,
            record_s: "0,5",
            ..Edf::new(1, vec![cz])
        }
        .bytes(),
    );
    assert_eq!(
        (recording.rate_hz, recording.channels[0].label.as_str()),
        (4.0, "Cz")
    );
    assert_close(
        &recording.statistics().unwrap()[0]
            .map(|s| [s.mean_uv, s.std_uv])
            .unwrap(),
        &[0.0, 500.5],
        1e-9,
    );
}

#[test]
fn units_in_every_spelling() {
    let folder = Folder::new();
    let spellings = [
        ("uV", 1.0),
        ("UV", 1.0),
        ("µV", 1.0),
        ("μV", 1.0),
        ("microV", 1.0),
        ("uVolts", 1.0),
        ("mV", 1e3),
        ("MV", 1e3),
        ("V", 1e6),
        ("Volt", 1e6),
        ("nV", 1e-3),
    ];
    for (unit, microvolts) in spellings {
        let recording = folder.open(
            "a.edf",
            Edf::new(1, vec![signal("Cz", [2]).unit(unit)]).bytes(),
        );
        assert_eq!(
            (channel(&recording, "Cz"), recording.warnings.len()),
            (vec![2.0 * microvolts], 0),
            "{unit}"
        );
    }
}

#[test]
fn a_channel_without_a_gain_spoils_only_itself() {
    let signals = vec![
        signal("Cz", [1]),
        signal("Pz", [1]).ranges(["0", "0", "-1", "1"]),
        signal("Oz", [1]).ranges(["?", "5", "-1", "1"]),
    ];
    let folder = Folder::new();
    let recording = folder.open("a.edf", Edf::new(1, signals).bytes());
    assert_eq!(channel(&recording, "Cz"), [1.0]);
    assert_warns(&recording, "Pz, Oz cannot be read");
    assert_refused(recording.pick(&names(&["Oz"])), "gain is unknown");
}

#[test]
fn other_files_are_told_from_their_content() {
    let folder = Folder::new();
    assert_eq!(
        folder
            .open("a.edf", Edf::bdf(1, vec![signal("Cz", [1, 2])]).bytes())
            .format
            .to_string(),
        "BDF"
    );
    let others: [(&str, &[u8], &str); 8] = [
        ("a.edf", b"", "it is empty"),
        ("a.edf", b"\x1f\x8b\x08\0", "gzip"),
        (
            "a.bdf",
            b"version https://git-lfs.github.com/spec/v1\n",
            "git lfs pull",
        ),
        (
            "a.txt",
            b"Notes on the session.\nAll went well.\n",
            "no rows of numbers",
        ),
        ("a.bin", b"\x01\0\0\0\x02\0\0\0\x07", "oddball-eeg"),
        ("a.ebs", b"EBS\x94\n", ".Signals.Raw.edf"),
        ("a.Ref_Raw.csv", b"Epoch,POz\n1,2\n", ".Signals.Raw.edf"),
        ("a.eeg", b"\0\0\0\0", "a.vhdr"),
    ];
    for (name, bytes, words) in others {
        assert_refused(folder.try_open(name, bytes), words);
    }
    assert_refused(
        oddball_ingest::Recording::open(folder.path(), &Default::default()),
        "a folder",
    );
}

#[test]
fn simulated_recordings_say_so() {
    let folder = Folder::new();
    assert!(!folder.open("a.edf", ramp(1).bytes()).simulated);
    assert!(
        folder
            .open(
                "a.edf",
                Edf {
                    recording: "Startdate X X X oddball-simulate",
                    ..ramp(1)
                }
                .bytes()
            )
            .simulated
    );
}

#[test]
fn a_file_that_shrinks_after_opening_is_an_error() {
    let folder = Folder::new();
    let recording = folder.open("a.edf", ramp(3).bytes());
    folder.write("a.edf", ramp(2).bytes());
    assert_refused(recording.read(&[0]), "changed while");
}
