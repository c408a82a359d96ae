//! A calibration folder: a person's answers about one new subject, and what follows from them.
//!
//! [`Calibration::start`] makes a folder, and [`Calibration::open`] goes on with one. Its
//! [`state`](Calibration::state) holds the queries and the predictions, and
//! [`answer`](Calibration::answer) stores replies. A [`ModelFile`] applies the result to a later
//! pool, and [`fit()`] makes one without a folder. Nothing here prints: warnings go to a
//! [`Monitor`], which can also cancel the work.
//!
//! `session.json` is the one file that cannot be computed again. Each change takes the folder's
//! lock, reads that file afresh, and replaces it durably before anything is acknowledged. The
//! outputs follow, and whoever finds them behind brings them up to date. Hidden files spare work
//! by holding the prepared learner, the status and the recent labels. Each may be deleted.

mod answer_file;
mod cache;
mod edits;
mod engine;
mod error;
mod event;
mod fit;
mod folder;
mod item_check;
mod journal;
mod learner;
mod model_file;
mod names;
mod outputs;
mod predict;
mod recent;
mod session;
mod sheets;
mod sources;
mod state;
mod status;
mod stimuli;
mod verdict;

pub use engine::{Calibration, Change};
pub use error::{Error, Result};
pub use event::{Event, Monitor, Note, Warning};
pub use fit::{Fit, fit};
pub use journal::{Entry, Reply};
pub use model_file::ModelFile;
#[doc(hidden)]
pub use names::{ITEMS, QUERIES};
pub use predict::{Accuracy, Predicted, predict};
pub use session::Setup;
pub use state::State;
pub use status::Status;
pub use verdict::{Predictions, RankedItem, Winner};
