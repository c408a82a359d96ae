//! The files in a calibration folder.

pub(crate) const SESSION: &str = "session.json";
/// The file in a calibration folder that lists the open queries, for a person to fill in.
pub const QUERIES: &str = "queries.csv";
pub(crate) const LABELLED: &str = "labelled.h5";
pub(crate) const PREDICTIONS: &str = "predictions.csv";
pub(crate) const MODEL: &str = "model.json";
/// The file in a calibration folder that ranks the items, where items are in use.
pub const ITEMS: &str = "items.csv";
pub(crate) const LOCK: &str = ".lock";
/// The cache of the prepared learner.
pub(crate) const LEARNER: &str = ".learner";
/// The cache of the labels that recent states predicted.
pub(crate) const RECENT_LABELS: &str = ".recent";
/// The cache of the status. It is written last, so it also shows that the outputs are up to date.
pub(crate) const DIGEST: &str = ".outputs";
