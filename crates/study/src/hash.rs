//! Content hashes, by which results are tied to their inputs.

use std::path::{Path, PathBuf};
use std::sync::{LazyLock, OnceLock};

use oddball_ingest::FileHash;
use oddball_pool::Pool;
use serde::Serialize;

use crate::error::Result;

static PROGRAM_FILE: OnceLock<PathBuf> = OnceLock::new();

/// Names the file that holds this code, where the executable is only a host such as Python.
pub fn set_program_file(path: PathBuf) {
    PROGRAM_FILE.get_or_init(|| path);
}

/// Tells this build from any other, even one with the same version number.
static PROGRAM: LazyLock<String> = LazyLock::new(|| {
    let executable = (PROGRAM_FILE.get().cloned())
        .or_else(|| std::env::current_exe().ok())
        .and_then(|path| of_file(&path).ok());
    format!(
        "{} {}",
        env!("CARGO_PKG_VERSION"),
        executable.unwrap_or_default()
    )
});

pub fn of_file(path: &Path) -> Result<String> {
    Ok(FileHash::begin(path)?.finish()?)
}

/// A key that changes with any of these inputs, and with the program.
pub fn of_work(inputs: &impl Serialize) -> Result<String> {
    Ok(blake3::hash(&serde_json::to_vec(&(&*PROGRAM, inputs))?).to_string())
}

/// The hash of a pool's signal alone.
pub fn of_signal(pool: &Pool) -> blake3::Hash {
    let mut hasher = blake3::Hasher::new();
    let mut bytes = Vec::new();
    for values in pool.epochs().values_uv().chunks(1 << 14) {
        bytes.clear();
        bytes.extend(values.iter().flat_map(|value| value.to_le_bytes()));
        hasher.update(&bytes);
    }
    hasher.finalize()
}

/// The hash of all in a pool that learning uses, however its file is laid out. Calibration folders
/// store it, so it must stay the same in every release.
pub fn of_content(pool: &Pool) -> String {
    let mut hasher = blake3::Hasher::new();
    hasher.update(of_signal(pool).as_bytes());
    let mut add = |bytes: &[u8]| {
        hasher
            .update(&(bytes.len() as u64).to_le_bytes())
            .update(bytes);
    };
    pool.epochs()
        .channels()
        .iter()
        .for_each(|name| add(name.as_bytes()));
    pool.epochs()
        .times_s()
        .iter()
        .for_each(|time_s| add(&time_s.to_le_bytes()));
    for (stimulus, label) in pool.stimuli().iter().zip(pool.true_labels()) {
        add(stimulus.recording.as_bytes());
        add(&stimulus.onset_s.to_le_bytes());
        add(label.map_or("", |label| label.name()).as_bytes());
    }
    hasher.finalize().to_string()
}
