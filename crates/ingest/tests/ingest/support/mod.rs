//! Scratch folders, writers of each format, and short ways to say what is expected.

pub mod edf;
pub mod exercise;
pub mod matlab;
pub mod session;
pub mod xdf;

use std::fmt::Debug;
use std::fs;
use std::path::{Path, PathBuf};

use oddball_ingest::{Headset, OpenOptions, Recording, Result};

/// A scratch folder that is removed at the end of the test.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    pub fn try_open(&self, name: &str, content: impl AsRef<[u8]>) -> Result<Recording> {
        Recording::open(&self.write(name, content), &OpenOptions::default())
    }

    pub fn open(&self, name: &str, content: impl AsRef<[u8]>) -> Recording {
        self.try_open(name, content).unwrap()
    }

    /// Options with a headset file that has these lines after its name.
    pub fn headset(&self, lines: &str) -> OpenOptions {
        let headset =
            Headset::load(&self.write("headset.toml", format!("name = 'test'\n{lines}"))).unwrap();
        let mut options = OpenOptions::default();
        options.headset = Some(headset);
        options
    }
}

pub fn shared(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("ODDBALL_TEST_DATA").expect("ODDBALL_TEST_DATA")).join(name)
}

pub fn open(path: &Path) -> Recording {
    Recording::open(path, &OpenOptions::default()).unwrap()
}

pub fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(|name| name.to_string()).collect()
}

pub fn events(recording: &Recording) -> Vec<(usize, &str)> {
    recording
        .events
        .iter()
        .map(|event| (event.sample, event.label.as_str()))
        .collect()
}

pub fn channel(recording: &Recording, name: &str) -> Vec<f64> {
    recording
        .read(&recording.pick(&names(&[name])).unwrap())
        .unwrap()
        .remove(0)
}

#[track_caller]
pub fn assert_warns(recording: &Recording, words: &str) {
    assert!(
        recording.warnings.iter().any(|w| w.contains(words)),
        "no {words:?} in {:?}",
        recording.warnings
    );
}

#[track_caller]
pub fn assert_refused<T: Debug>(result: Result<T>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "no {words:?} in {message:?}");
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (at, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!(
            (found - expected).abs() <= tolerance,
            "{found} is not {expected}, at {at}"
        );
    }
}
