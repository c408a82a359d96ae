//! Events in a file beside the recording, and the names that they answer to.

use std::path::PathBuf;

use oddball_ingest::{Event, OpenOptions, Recording, Result};

use crate::support::edf::{Edf, signal};
use crate::support::session::Session;
use crate::support::{Folder, assert_refused, assert_warns, events};

/// Three seconds at 10 Hz, with a marker of its own.
fn edf() -> Vec<u8> {
    Edf::new(3, vec![signal("Cz", 0..30)])
        .annotated("EDF+C", &["+0||\0+0.1|own|", "+1||", "+2||"])
        .bytes()
}

fn with_table(table: &str) -> Result<Recording> {
    let folder = Folder::new();
    folder.write("a_events.csv", table);
    folder.try_open("a.edf", edf())
}

#[test]
fn times_in_seconds_milliseconds_or_samples() {
    let tables = [
        "onset,label\n2,b\n0.5,a\n",
        "Time (ms),Marker\n500,a\n2000,b\n",
        "sample,picture kind\n5,a\n20,b\n",
        "onset duration trial_type value\n0.5 0 a 1\n2.0 n/a n/a b\nn/a 0 c 3\n",
    ];
    for table in tables {
        let recording = with_table(table).unwrap();
        assert_eq!(events(&recording), [(5, "a"), (20, "b")], "{table}");
        assert_warns(&recording, "not from its own 1 marker");
    }
    assert_eq!(events(&with_table("onset,label\n").unwrap()), [(1, "own")]);
    let outside = with_table("onset,label\n-1,a\n1,b\n3,c\n").unwrap();
    assert_eq!(
        (events(&outside), outside.unplaced.len()),
        (vec![(10, "b")], 2)
    );
}

#[test]
fn unclear_tables_are_refused() {
    let tables = [
        ("latency,type\n5,a\n", "latency is ambiguous"),
        ("0.5,a\n1.5,b\n", "no header row"),
        ("onset,x,y\n1,a,b\n", "It has onset, x, y"),
        ("onset,onset,label\n1,2,a\n", "2 columns named onset"),
        ("sample,label\n0.5,a\n", "line 2: the sample 0.5"),
        ("onset,label\n1,5,a\n", "line 2: the row has 3 cells"),
        ("onset\tlabel\n1,500\ta\n", "ambiguous"),
        ("onset,label,word\n1,\"a\n", "never closed"),
        ("timestamp,label\n1700000000.5,a\n", "its times are dates"),
    ];
    for (table, words) in tables {
        assert_refused(with_table(table), words);
    }
}

#[test]
fn timestamps_are_set_against_the_recordings_own() {
    let folder = Folder::new();
    for stamp in ["1700000000.75", "2023-11-14 22:13:20.750", "0.5"] {
        folder.write("a.markers.tsv", format!("timestamp\tmarker\n{stamp}\tgo\n"));
        assert_eq!(
            events(&folder.open("a.csv", Session::new(1).csv())),
            [(64, "go")]
        );
    }
}

#[test]
fn the_file_and_its_column_may_be_named() {
    let folder = Folder::new();
    let events_file = Some(folder.write(
        "logs/log.txt",
        "onset,trial_type,kind,stim_file\n1,x,2.0,faces\\a.png\n",
    ));
    let path = folder.write("a.edf", edf());
    let options = |column: &str| {
        let mut options = OpenOptions::default();
        (options.events_file, options.events_column) = (events_file.clone(), Some(column.into()));
        options
    };
    let recording = Recording::open(&path, &options("Kind")).unwrap();
    assert_eq!(events(&recording), [(10, "2")]);
    assert_eq!(
        recording.events[0].stim_file,
        Some(PathBuf::from("faces/a.png"))
    );
    assert_eq!(recording.stimulus_dir, Some(folder.path().join("logs")));
    folder.write("logs/stimuli/a.png", "");
    assert_eq!(
        Recording::open(&path, &options("kind"))
            .unwrap()
            .stimulus_dir,
        Some(folder.path().join("logs/stimuli"))
    );
    assert_refused(Recording::open(&path, &options("sort")), "no column sort");
    let mut without_file = options("kind");
    without_file.events_file = None;
    assert_refused(Recording::open(&path, &without_file), "no events file");
}

#[test]
fn only_the_recordings_own_side_file_is_taken() {
    let folder = Folder::new();
    for other in ["s11_events.csv", "s1_1_events.csv", "events.csv", "s1.csv"] {
        folder.write(other, "onset,label\n1,other\n");
    }
    assert_eq!(events(&folder.open("s1.edf", edf())), [(1, "own")]);
    assert_eq!(
        events(&folder.open("s1.edf", Session::new(2).plain_edf().bytes())),
        [(128, "other")]
    );
}

#[test]
fn an_annotation_file_is_aligned_by_its_start_time() {
    let (folder, session) = (Folder::new(), Session::new(4));
    folder.write(
        "a_Events.edf",
        Edf {
            start: "01.02.2410.20.32",
            ..Session::new(1).abm_events_edf()
        }
        .bytes(),
    );
    let recording = folder.open("a.edf", session.abm());
    assert_eq!(recording.events[0].sample, 2 * 128 + session.events[0].0);
    assert_warns(&recording, "starts +2 s");
}

#[test]
fn markers_match_leniently_but_never_ambiguously() {
    let event = Event::new(0, 0.0, "2");
    assert!(
        ["2", "2.0", "02", " 2 "]
            .iter()
            .all(|marker| event.matches(marker))
    );
    assert!(
        !["20", "2.5", "-2", ""]
            .iter()
            .any(|marker| event.matches(marker))
    );
    let table = "onset,trial_type,value\n0,Target,2\n0.1,standard,1\n0.2,response,1\n0.3,a,7\n0.4,A,8\n0.5,8,9\n";
    let recording = with_table(table).unwrap();
    let matching = |marker: &str| {
        recording
            .events
            .iter()
            .filter(|e| e.matches(marker))
            .map(|e| e.sample)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        ["target", "2", "1", "standard/1"].map(matching),
        [vec![0], vec![0], vec![], vec![1]]
    );
    assert_eq!(["a", "A", "8"].map(matching), [[3], [4], [5]]);
}
