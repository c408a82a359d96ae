//! Fitting in memory, and model files.

use std::path::PathBuf;
use std::sync::Arc;

use oddball_calibrate::ModelFile;
use oddball_study::files;
use pyo3::prelude::*;

use crate::convert::{self, Scored, value_error};
use crate::pool::{Pool, owned};
use crate::worker::run;

#[pyclass(frozen, module = "oddball_eeg._core")]
pub(crate) struct Model(Arc<ModelFile>);

#[pymethods]
impl Model {
    /// From what `__getnewargs__` gave.
    #[new]
    fn new(json: &[u8]) -> PyResult<Self> {
        let model = serde_json::from_slice(json).map_err(value_error)?;
        Ok(Self(Arc::new(model)))
    }

    /// What `pickle` and `copy` give to the constructor.
    fn __getnewargs__(&self) -> PyResult<(Vec<u8>,)> {
        Ok((serde_json::to_vec(&*self.0).map_err(value_error)?,))
    }

    #[staticmethod]
    fn read(path: PathBuf) -> PyResult<Self> {
        Ok(Self(Arc::new(ModelFile::read(&path).map_err(value_error)?)))
    }

    fn write(&self, path: PathBuf) -> PyResult<()> {
        files::create_folder(files::folder_of(&path)).map_err(value_error)?;
        self.0.write(&path).map_err(value_error)
    }

    #[getter]
    fn subject(&self) -> &str {
        self.0.subject()
    }

    #[getter]
    fn algorithm(&self) -> &str {
        self.0.algorithm().name()
    }

    #[getter]
    fn channels(&self) -> Vec<String> {
        self.0.channels().to_vec()
    }

    #[getter]
    fn times_s(&self) -> Vec<f64> {
        self.0.times_s().to_vec()
    }

    /// `compares` is false for bare arrays, which cannot tell their subject or their settings.
    fn predict(
        &self,
        observer: &Bound<PyAny>,
        pool: &Pool,
        ignore_items: bool,
        compares: bool,
    ) -> PyResult<Scored> {
        let (model, pool) = (self.0.clone(), pool.0.clone());
        run(observer, move |worker| {
            use oddball_calibrate::{Event, Monitor, Warning};
            let outer = worker.calibration.clone();
            let monitor = Monitor::new(move |event| match event {
                Event::Warning(Warning::UnknownSettings | Warning::OtherSubject { .. })
                    if !compares => {}
                event => outer.send(event),
            });
            let predictions = (model.predictions(&pool, ignore_items, &monitor))
                .map_err(|cause| anyhow::anyhow!("X does not fit the model: {cause}"))?;
            Ok(predictions.into())
        })
    }
}

#[derive(IntoPyObject)]
pub(crate) struct Fit {
    model: Model,
    predictions: Scored,
    queries: Vec<usize>,
    estimated_bca: Option<f64>,
    estimated_bca_interval: Option<(f64, f64)>,
    response_found: Option<bool>,
    findings: Vec<String>,
}

#[pyfunction]
pub(crate) fn fit(
    observer: &Bound<PyAny>,
    pool: &Pool,
    sources: Vec<Bound<Pool>>,
    setup: &str,
) -> PyResult<Fit> {
    let (pool, sources, setup) = ((*pool.0).clone(), owned(&sources), convert::setup(setup)?);
    run(observer, move |worker| {
        let fit = oddball_calibrate::fit(pool, sources, &setup, &worker.calibration)?;
        let prediction = fit.prediction;
        Ok(Fit {
            model: Model(Arc::new(fit.model)),
            predictions: fit.predictions.into(),
            queries: fit.queries,
            estimated_bca: prediction.estimated_bca,
            estimated_bca_interval: prediction.estimated_bca_interval.map(Into::into),
            response_found: prediction.response_found,
            findings: prediction
                .findings
                .iter()
                .map(ToString::to_string)
                .collect(),
        })
    })
}
