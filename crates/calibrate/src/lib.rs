//! A calibration folder: a person's answers about one new subject, and what follows from them.
//!
//! [`Calibration::start`] makes a folder, and [`Calibration::open`] goes on with one. Its
//! [`state`](Calibration::state) holds the queries and the predictions, and
//! [`answer`](Calibration::answer) stores replies. A [`ModelFile`] applies the result to a later
//! pool. Nothing here prints: warnings go to a [`Monitor`], which can also cancel the work.
//!
//! `session.json` is the one file that cannot be computed again. Each change takes the folder's
//! lock, reads that file afresh, and replaces it durably before anything is acknowledged. The
//! outputs follow, and whoever finds them behind brings them up to date.

mod answer_file;
mod engine;
mod error;
mod event;
mod folder;
mod journal;
mod learner;
mod model_file;
mod names;
mod opening;
mod outputs;
mod predict;
mod session;
mod state;
mod status;

pub use engine::{Calibration, Change};
pub use error::{Error, Result};
pub use event::{Event, Monitor, Note, Warning};
pub use journal::{Entry, Reply};
pub use model_file::ModelFile;
pub use predict::predict;
pub use session::Setup;
pub use state::State;
pub use status::Status;
