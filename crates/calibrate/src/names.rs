//! The files in a calibration folder.

pub(crate) const SESSION: &str = "session.json";
pub(crate) const QUERIES: &str = "queries.csv";
pub(crate) const LABELLED: &str = "labelled.h5";
pub(crate) const PREDICTIONS: &str = "predictions.csv";
pub(crate) const MODEL: &str = "model.json";
