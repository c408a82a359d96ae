//! A pool that never changes, so that Python objects and threads can share it.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use oddball_pool::{Epochs, Origin, Stimulus};
use oddball_study::{files, pools};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::convert::{bytes, code, label, numbers, value_error};
use crate::worker::run;

#[pyclass(frozen, eq, module = "oddball_eeg._core")]
#[derive(PartialEq)]
pub(crate) struct Pool(pub Arc<oddball_pool::Pool>);

impl From<oddball_pool::Pool> for Pool {
    fn from(pool: oddball_pool::Pool) -> Self {
        Self(Arc::new(pool))
    }
}

/// Copies, for a library function that takes its pools.
pub(crate) fn owned(pools: &[Bound<Pool>]) -> Vec<oddball_pool::Pool> {
    pools.iter().map(|pool| (*pool.get().0).clone()).collect()
}

/// What holds for all of a pool's epochs.
#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
struct Header {
    subject: String,
    headset: String,
    channels: Vec<String>,
    times_s: Vec<f64>,
    rate_hz: f64,
}

/// One value for each epoch, in lists of equal length. An empty name means none.
#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
struct Columns {
    label: Vec<i8>,
    origin: Vec<String>,
    recording: Vec<String>,
    onset: Vec<f64>,
    marker: Vec<String>,
    stim_file: Vec<String>,
    item: Vec<String>,
    choice: Vec<String>,
}

impl Columns {
    fn into_pool(
        self,
        subject: &str,
        headset: &str,
        epochs: Epochs,
    ) -> PyResult<oddball_pool::Pool> {
        let stimulus = |at: usize| {
            let mut stimulus = Stimulus::new(&self.recording[at], self.onset[at], &self.marker[at]);
            stimulus.stim_file = Some(self.stim_file[at].clone());
            stimulus.item = Some(self.item[at].clone());
            stimulus.choice = Some(self.choice[at].clone());
            stimulus
        };
        let stimuli = (0..self.label.len()).map(stimulus).collect();
        let labels = self.label.iter().copied().map(label).collect();
        let mut pool = oddball_pool::Pool::new(subject, headset, epochs, stimuli, labels)
            .map_err(value_error)?;
        for (epoch, name) in self.origin.iter().enumerate() {
            let origin = Origin::from_name(name).ok_or_else(|| {
                value_error(format_args!(
                    "the origin of epoch {epoch} is {name:?}. Give marker, answered or predicted."
                ))
            })?;
            pool.set_label(epoch, pool.labels()[epoch], origin);
        }
        Ok(pool)
    }
}

#[pymethods]
impl Pool {
    #[new]
    fn new(values_uv: &[u8], header: Header, columns: Columns) -> PyResult<Self> {
        let values_uv = numbers(values_uv, f32::from_ne_bytes);
        let epochs = Epochs::new(values_uv, header.channels, header.times_s, header.rate_hz)
            .map_err(value_error)?;
        (columns.into_pool(&header.subject, &header.headset, epochs)).map(Self::from)
    }

    #[staticmethod]
    fn read(observer: &Bound<PyAny>, path: PathBuf) -> PyResult<Self> {
        run(observer, move |_| {
            Ok(oddball_pool::Pool::read(&path)?.into())
        })
    }

    fn write(&self, observer: &Bound<PyAny>, path: PathBuf) -> PyResult<()> {
        let pool = self.0.clone();
        run(observer, move |_| {
            files::create_folder(files::folder_of(&path))?;
            Ok(pool.write(&path)?)
        })
    }

    #[staticmethod]
    fn from_bytes(py: Python, file: PyBackedBytes) -> PyResult<Self> {
        let pool = py.detach(|| oddball_pool::Pool::from_bytes(file.to_vec()));
        pool.map(Self::from).map_err(value_error)
    }

    fn to_bytes(&self, py: Python) -> PyResult<Vec<u8>> {
        py.detach(|| self.0.to_bytes()).map_err(value_error)
    }

    fn __len__(&self) -> usize {
        self.0.epochs().len()
    }

    fn values_uv<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        bytes(py, self.0.epochs().values_uv())
    }

    fn reference_uv<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyBytes>>> {
        let reference_uv = self.0.epochs().reference_uv();
        reference_uv.map(|values| bytes(py, values)).transpose()
    }

    fn header(&self) -> Header {
        let epochs = self.0.epochs();
        Header {
            subject: self.0.subject.clone(),
            headset: self.0.headset.clone(),
            channels: epochs.channels().to_vec(),
            times_s: epochs.times_s().to_vec(),
            rate_hz: epochs.rate_hz(),
        }
    }

    fn columns(&self) -> Columns {
        let stimuli = self.0.stimuli();
        let texts = |of: fn(&Stimulus) -> Option<&String>| {
            let text = |stimulus| of(stimulus).cloned().unwrap_or_default();
            stimuli.iter().map(text).collect()
        };
        Columns {
            label: self.0.labels().iter().copied().map(code).collect(),
            origin: self.0.origins().iter().map(|o| o.name().into()).collect(),
            recording: texts(|s| Some(&s.recording)),
            onset: stimuli.iter().map(|s| s.onset_s).collect(),
            marker: texts(|s| Some(&s.marker)),
            stim_file: texts(|s| s.stim_file.as_ref()),
            item: texts(|s| s.item.as_ref()),
            choice: texts(|s| s.choice.as_ref()),
        }
    }

    fn warnings(&self) -> Vec<String> {
        let warnings = &self.0.quality.warnings;
        warnings.iter().map(ToString::to_string).collect()
    }

    /// How many stimuli gave no epoch, by reason.
    fn dropped(&self) -> HashMap<&str, usize> {
        let mut counts = HashMap::new();
        for dropped in &self.0.dropped {
            *counts.entry(dropped.reason.as_str()).or_default() += 1;
        }
        counts
    }

    fn provenance(&self) -> PyResult<String> {
        serde_json::to_string(&self.0.provenance).map_err(value_error)
    }

    /// The same signal and provenance, under another name and with other columns.
    fn replace(&self, subject: &str, columns: Columns) -> PyResult<Self> {
        let mut pool = columns.into_pool(subject, &self.0.headset, self.0.epochs().clone())?;
        pool.dropped = self.0.dropped.clone();
        pool.provenance = self.0.provenance.clone();
        pool.quality = self.0.quality.clone();
        Ok(pool.into())
    }

    fn select(&self, epochs: Vec<usize>) -> PyResult<Self> {
        self.0.select(&epochs).map(Self::from).map_err(value_error)
    }

    fn resample(&self, observer: &Bound<PyAny>, times_s: Vec<f64>, rate_hz: f64) -> PyResult<Self> {
        let pool = self.0.clone();
        run(observer, move |_| {
            Ok(oddball_preprocess::resample(&pool, times_s, rate_hz)?.into())
        })
    }
}

/// The pools that files, patterns or folders of pools mean, as for the command.
#[pyfunction]
pub(crate) fn read_pools(observer: &Bound<PyAny>, paths: Vec<PathBuf>) -> PyResult<Vec<Pool>> {
    run(observer, move |_| {
        let pools = pools::read(&pools::find(&paths)?)?;
        Ok(pools.into_iter().map(Pool::from).collect())
    })
}

#[pyfunction]
pub(crate) fn electrode_position(name: &str) -> Option<[f64; 3]> {
    oddball_preprocess::electrode_position(name)
}
