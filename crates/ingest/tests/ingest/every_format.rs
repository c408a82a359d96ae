//! One simulated recording reads back the same from every format, to that format's resolution.

use oddball_ingest::Format;

use crate::support::matlab::{Set, Version};
use crate::support::session::{CHANNELS, Session};
use crate::support::{Folder, assert_close, names, open};

/// The first of `files` is the recording.
#[track_caller]
fn check(session: &Session, format: Format, step_uv: f64, files: &[(&str, &[u8])]) {
    let folder = Folder::new();
    let paths: Vec<_> = files
        .iter()
        .map(|(name, bytes)| folder.write(name, bytes))
        .collect();
    let mut recording = open(&paths[0]);
    let hashes = recording.hash_files().unwrap();
    assert_eq!((recording.format, recording.rate_hz), (format, 128.0));
    assert!(recording.boundaries.is_empty() && recording.unplaced.is_empty());
    assert_eq!(recording.files.len(), paths.len());
    assert!(paths.iter().all(|path| recording.files.contains(path)));
    let read = recording
        .read(&recording.pick(&names(&CHANNELS)).unwrap())
        .unwrap();
    for (found, expected) in read.iter().zip(&session.microvolts) {
        assert_close(found, expected, 0.52 * step_uv);
    }
    assert_eq!(hashes.len(), paths.len());
    for (hash, path) in hashes.iter().zip(&recording.files) {
        let whole = blake3::hash(&std::fs::read(path).unwrap());
        assert_eq!(hash.finish().unwrap(), whole.to_string());
    }
    assert_eq!(recording.events.len(), session.events.len());
    for (event, &(sample, code)) in recording.events.iter().zip(&session.events) {
        assert_eq!(event.sample, sample);
        assert!((event.onset_s - sample as f64 / 128.0).abs() < 1e-3);
        assert!(
            event.matches(&code.to_string()) && !event.matches(&(3 - code).to_string()),
            "{event:?}"
        );
    }
}

/// Long enough for several blocks and a part of one.
fn session() -> Session {
    Session::new(37)
}

#[test]
fn edf_and_bdf() {
    let s = session();
    check(&s, Format::Bdf, 1.0 / 32.0, &[("a.bdf", &s.biosemi())]);
    check(
        &s,
        Format::EdfPlusC,
        0.25,
        &[("a.edf", &s.edf_plus("EDF+C"))],
    );
    check(
        &s,
        Format::EdfPlusD,
        0.25,
        &[("a.edf", &s.edf_plus("EDF+D"))],
    );
    let edf = s.plain_edf().bytes();
    check(
        &s,
        Format::Edf,
        0.25,
        &[
            ("a.edf", &edf),
            ("a_events.csv", s.events_table(',').as_bytes()),
        ],
    );
    let table = s.events_table('\t');
    check(
        &s,
        Format::Edf,
        0.25,
        &[
            ("sub-1/eeg/sub-1_task-a_eeg.edf", &edf),
            ("sub-1/eeg/sub-1_task-a_events.tsv", table.as_bytes()),
        ],
    );
}

#[test]
fn abm() {
    let s = session();
    let raw = ("1.010224.102030.Signals.Raw.edf", &s.abm()[..]);
    check(
        &s,
        Format::Edf,
        0.25,
        &[
            raw,
            ("1.010224.102030.Events.edf", &s.abm_events_edf().bytes()),
        ],
    );
    check(
        &s,
        Format::Edf,
        0.25,
        &[
            raw,
            ("1.010224.102030_Events.csv", s.abm_events_csv().as_bytes()),
        ],
    );
}

#[test]
fn emotiv() {
    let s = session();
    let step_uv = 16000.0 / 31200.0;
    let markers = s.interval_markers();
    let side = ("a_intervalMarker.csv", markers.as_bytes());
    check(
        &s,
        Format::Edf,
        step_uv,
        &[("a.edf", &s.testbench_edf().bytes())],
    );
    check(
        &s,
        Format::TestBenchCsv,
        1e-3,
        &[("a.csv", s.testbench_csv().as_bytes())],
    );
    check(
        &s,
        Format::Edf,
        step_uv,
        &[("a.edf", &s.emotivpro_edf(true).bytes())],
    );
    check(
        &s,
        Format::EmotivProCsv,
        1e-3,
        &[("a.md.csv", s.emotivpro_csv(true).as_bytes())],
    );
    for with_markers in [false, true] {
        check(
            &s,
            Format::Edf,
            step_uv,
            &[("a.edf", &s.emotivpro_edf(with_markers).bytes()), side],
        );
        check(
            &s,
            Format::EmotivProCsv,
            1e-3,
            &[("a.md.csv", s.emotivpro_csv(with_markers).as_bytes()), side],
        );
    }
}

#[test]
fn csv() {
    let s = session();
    check(&s, Format::Csv, 1e-3, &[("a.csv", s.csv().as_bytes())]);
}

#[test]
fn brainvision() {
    let s = session();
    let binary = ["INT_16", "UINT_16", "INT_32", "IEEE_FLOAT_32"];
    let forms = binary
        .iter()
        .flat_map(|&format| [(format, "MULTIPLEXED"), (format, "VECTORIZED")]);
    for (format, orientation) in forms.chain([("ASCII", "MULTIPLEXED")]) {
        let [header, markers, data] = s.brainvision(format, orientation);
        check(
            &s,
            Format::BrainVision,
            0.25,
            &[
                ("rec.vhdr", &header),
                ("rec.vmrk", &markers),
                ("rec.eeg", &data),
            ],
        );
    }
}

#[test]
fn eeglab() {
    let s = session();
    for version in Version::ALL {
        for under_eeg in [false, true] {
            let set = Set {
                under_eeg,
                ..s.eeglab()
            };
            check(&s, Format::Eeglab, 1e-3, &[("a.set", &set.bytes(version))]);
            let (set, fdt) = set.apart("a.fdt");
            check(
                &s,
                Format::Eeglab,
                1e-3,
                &[("a.set", &set.bytes(version)), ("a.fdt", &fdt)],
            );
        }
    }
    let (set, fdt) = s.eeglab().apart("before_it_was_renamed.fdt");
    check(
        &s,
        Format::Eeglab,
        1e-3,
        &[
            (
                "sub-1/eeg/sub-1_task-a_eeg.set",
                &set.bytes(Version::Compressed),
            ),
            ("sub-1/eeg/sub-1_task-a_eeg.fdt", &fdt),
            (
                "sub-1/eeg/sub-1_task-a_events.tsv",
                s.events_table('\t').as_bytes(),
            ),
        ],
    );
}

#[test]
fn xdf() {
    let s = session();
    check(&s, Format::Xdf, 1e-3, &[("a.xdf", &s.xdf().bytes)]);
}
