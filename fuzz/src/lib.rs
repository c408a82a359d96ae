//! Runs the seeds and checks of the readers' mutation tests under libFuzzer.

#[path = "../../crates/ingest/tests/ingest/support/edf.rs"]
#[allow(dead_code, reason = "the tests use more of it")]
mod edf;
#[path = "../../crates/ingest/tests/ingest/support/exercise.rs"]
mod exercise;
#[path = "../../crates/ingest/tests/ingest/support/matlab.rs"]
#[allow(dead_code, reason = "the tests use more of it")]
mod matlab;
#[path = "../../crates/ingest/tests/ingest/support/session.rs"]
#[allow(dead_code, reason = "the tests use more of it")]
mod session;
#[path = "../../crates/ingest/tests/ingest/support/xdf.rs"]
#[allow(dead_code, reason = "the tests use more of it")]
mod xdf;

use std::path::PathBuf;
use std::sync::LazyLock;

pub use exercise::Parser;

/// The readers take paths, so each process writes its inputs to a folder of its own.
static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = std::env::temp_dir().join(format!("oddball-fuzz-{}", std::process::id()));
    std::fs::create_dir_all(&folder).expect("a scratch folder");
    folder
});

/// Gives one input to a parser.
pub fn run(parser: Parser, input: &[u8]) {
    parser.exercise(input, &FOLDER);
}
