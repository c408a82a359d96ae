//! An open calibration folder.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use oddball_calibrate::{Entry, RankedItem};
use pyo3::prelude::*;

use crate::convert::{self, Scored, code, value_error};
use crate::pool::Pool;
use crate::worker::Worker;

type Inner = oddball_calibrate::Calibration;

/// It is of no use after an interrupt, which cancels its monitor for good.
#[pyclass(frozen, module = "oddball_eeg._core")]
pub(crate) struct Calibration {
    inner: Arc<Mutex<Inner>>,
    worker: Worker,
}

impl Calibration {
    fn made_by(
        observer: &Bound<PyAny>,
        make: impl FnOnce(&oddball_calibrate::Monitor) -> oddball_calibrate::Result<Inner>
        + Send
        + 'static,
    ) -> PyResult<Self> {
        let worker = Worker::new();
        let inner = worker.run(observer, |worker| Ok(make(&worker.calibration)?))?;
        Ok(Self {
            inner: Arc::new(inner.into()),
            worker,
        })
    }

    fn with<T: Send + 'static>(
        &self,
        observer: &Bound<PyAny>,
        work: impl FnOnce(&mut Inner) -> anyhow::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let inner = self.inner.clone();
        self.worker.run(observer, move |_| match inner.lock() {
            Ok(mut inner) => work(&mut inner),
            Err(_) => anyhow::bail!("an earlier call failed. Open the calibration again."),
        })
    }
}

/// A row of `items.csv`.
#[derive(IntoPyObject)]
struct Item {
    choice: String,
    item: String,
    showings: usize,
    label: i8,
    score: f64,
    probability: f64,
    origin: &'static str,
}

impl From<&RankedItem> for Item {
    fn from(ranked: &RankedItem) -> Self {
        Self {
            choice: ranked.choice.clone().unwrap_or_default(),
            item: ranked.item.clone().unwrap_or_default(),
            showings: ranked.showings,
            label: code(Some(ranked.label)),
            score: ranked.score,
            probability: ranked.probability.unwrap_or(f64::NAN),
            origin: ranked.origin.name(),
        }
    }
}

#[pymethods]
impl Calibration {
    #[staticmethod]
    fn start(
        observer: &Bound<PyAny>,
        folder: PathBuf,
        target: PathBuf,
        sources: Vec<PathBuf>,
        setup: &str,
        stimuli: Option<PathBuf>,
    ) -> PyResult<Self> {
        let mut setup = convert::setup(setup)?;
        setup.stimuli = stimuli;
        Self::made_by(observer, move |monitor| {
            Inner::start(&folder, &target, &sources, setup, monitor)
        })
    }

    #[staticmethod]
    fn open(observer: &Bound<PyAny>, folder: PathBuf) -> PyResult<Self> {
        Self::made_by(observer, move |monitor| Inner::open(&folder, monitor))
    }

    #[staticmethod]
    fn exists(folder: PathBuf) -> bool {
        Inner::exists(&folder)
    }

    fn refresh(&self, observer: &Bound<PyAny>) -> PyResult<()> {
        self.with(observer, |inner| Ok(inner.refresh()?))
    }

    fn pool(&self, observer: &Bound<PyAny>) -> PyResult<Pool> {
        self.with(observer, |inner| Ok(inner.pool().clone().into()))
    }

    /// As JSON.
    fn status(&self, observer: &Bound<PyAny>) -> PyResult<String> {
        self.with(observer, |inner| {
            Ok(serde_json::to_string(&inner.status()?)?)
        })
    }

    fn ignores_items(&self, observer: &Bound<PyAny>) -> PyResult<bool> {
        self.with(observer, |inner| Ok(inner.setup().ignore_items))
    }

    fn queries(&self, observer: &Bound<PyAny>) -> PyResult<Vec<usize>> {
        self.with(observer, |inner| Ok(inner.state()?.queries.clone()))
    }

    fn predictions(&self, observer: &Bound<PyAny>) -> PyResult<Scored> {
        self.with(observer, |inner| Ok(inner.predictions()?.into()))
    }

    fn items(&self, observer: &Bound<PyAny>) -> PyResult<Vec<Item>> {
        self.with(observer, |inner| {
            Ok(inner.state()?.ranking.iter().map(Item::from).collect())
        })
    }

    /// Returns how many replies changed something.
    fn answer(&self, observer: &Bound<PyAny>, replies: Vec<(usize, String)>) -> PyResult<usize> {
        let entry = |(epoch, reply): (usize, String)| {
            let reply = reply.parse().map_err(value_error)?;
            Ok(Entry { epoch, reply })
        };
        let entries: Vec<Entry> = replies.into_iter().map(entry).collect::<PyResult<_>>()?;
        self.with(observer, move |inner| Ok(inner.answer(&entries)?.len()))
    }

    fn answer_file(&self, observer: &Bound<PyAny>, path: PathBuf) -> PyResult<usize> {
        self.with(observer, move |inner| Ok(inner.answer_file(&path)?.len()))
    }

    /// Returns the epochs whose replies were taken back.
    fn undo(&self, observer: &Bound<PyAny>) -> PyResult<Vec<usize>> {
        self.with(observer, |inner| {
            Ok(inner.undo(None)?.iter().map(|entry| entry.epoch).collect())
        })
    }
}
