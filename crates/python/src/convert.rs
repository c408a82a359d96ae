//! The forms in which errors, samples, labels and settings cross between Python and Rust.

use std::fmt::Display;

use oddball_calibrate::{Predictions, Setup};
use oddball_pool::Label;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use serde::de::DeserializeOwned;

/// The text that the command prints after `error:`.
pub(crate) fn value_error(error: impl Display) -> PyErr {
    PyValueError::new_err(format!("{error:#}"))
}

/// Settings that the Python side has gathered. A mistake in them is the user's.
pub(crate) fn settings<T: DeserializeOwned>(json: &str) -> PyResult<T> {
    // Through a value, so that the message names no line and column of text that nobody saw.
    (serde_json::from_str(json).and_then(serde_json::from_value))
        .map_err(|cause| value_error(format_args!("a setting is not valid: {cause}")))
}

pub(crate) fn setup(json: &str) -> PyResult<Setup> {
    let setup: Setup = settings(json)?;
    // As for the command. The baselines cannot choose queries or use answers.
    if !["astl-plus", "astl", "war"].contains(&setup.algorithm.name()) {
        return Err(value_error(format_args!(
            "{} is only a baseline for evaluations. Choose astl-plus, astl or war.",
            setup.algorithm
        )));
    }
    Ok(setup)
}

/// The numbers in what NumPy's `tobytes` gave. `decode` is `f32::from_ne_bytes` or the like.
pub(crate) fn numbers<T, const N: usize>(bytes: &[u8], decode: impl Fn([u8; N]) -> T) -> Vec<T> {
    bytes.as_chunks().0.iter().copied().map(decode).collect()
}

/// Bytes for NumPy's `frombuffer`.
pub(crate) fn bytes<'py>(py: Python<'py>, values: &[f32]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, size_of_val(values), |bytes| {
        for (place, value) in bytes.as_chunks_mut().0.iter_mut().zip(values) {
            *place = value.to_ne_bytes();
        }
        Ok(())
    })
}

pub(crate) fn label(code: i8) -> Option<Label> {
    match code {
        1 => Some(Label::Target),
        0 => Some(Label::NonTarget),
        _ => None,
    }
}

pub(crate) fn code(label: Option<Label>) -> i8 {
    label.map_or(-1, |label| i8::from(label == Label::Target))
}

/// [`Predictions`] as a dictionary of lists.
#[derive(IntoPyObject)]
pub(crate) struct Scored {
    label: Vec<i8>,
    score: Vec<f64>,
    probability: Option<Vec<f64>>,
    origin: Vec<&'static str>,
}

impl From<Predictions> for Scored {
    fn from(predictions: Predictions) -> Self {
        Self {
            label: (predictions.labels.into_iter().map(Some).map(code)).collect(),
            score: predictions.scores,
            probability: predictions.probabilities,
            origin: predictions.origins.iter().map(|o| o.name()).collect(),
        }
    }
}
