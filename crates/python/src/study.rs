//! Recordings to pools, and pools to learning curves.

use std::path::PathBuf;

use oddball_ingest::{Arrays, Event, Kind};
use oddball_learn::Protocol;
use oddball_study::{Learning, Overrides, Stage, Study, Subject, Tables};
use pyo3::prelude::*;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::convert::{numbers, settings};
use crate::pool::{Pool, owned};
use crate::worker::run;

/// The tables `features`, `learning` and `evaluation` of a study file, or their defaults, as JSON.
#[pyfunction]
pub(crate) fn read_settings(observer: &Bound<PyAny>, path: Option<PathBuf>) -> PyResult<String> {
    run(observer, move |worker| {
        let tables = Tables::read(path.as_deref(), &worker.study)?;
        let mut json = serde_json::to_value(tables.learning)?;
        json["evaluation"] = json!(tables.protocol);
        Ok(json.to_string())
    })
}

/// What an `mne.io.Raw` holds.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Raw<'py> {
    name: PathBuf,
    rate_hz: f64,
    /// It yields each channel's label, its type in MNE and its samples as float64 bytes.
    channels: Bound<'py, PyAny>,
    bad_channels: Vec<String>,
    annotations: Vec<Annotation>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Annotation {
    onset_s: f64,
    duration_s: f64,
    label: String,
    columns: Vec<(String, String)>,
}

impl Raw<'_> {
    fn into_arrays(self) -> PyResult<Arrays> {
        let mut arrays = Arrays::new(self.name, self.rate_hz);
        arrays.bad_channels = self.bad_channels;
        for channel in self.channels.try_iter()? {
            let (label, kind, samples): (String, String, Bound<PyAny>) = channel?.extract()?;
            let kind = Kind::stated(&kind).unwrap_or(Kind::Misc);
            let unit = if kind == Kind::Trigger { "" } else { "V" };
            let samples = numbers(samples.extract()?, f64::from_ne_bytes);
            arrays.add_channel(&label, Some(kind), unit, samples);
        }
        for annotation in self.annotations {
            let mut event = Event::new(0, annotation.onset_s, annotation.label);
            event.duration_s = annotation.duration_s;
            for (name, cell) in annotation.columns {
                event.set_column(&name, cell);
            }
            arrays.events.push(event);
        }
        Ok(arrays)
    }
}

/// `study` is a study file of one subject as JSON, whose paths count from `folder`. Unless `raws` is
/// empty, they stand for its recordings.
#[pyfunction]
pub(crate) fn preprocess(
    observer: &Bound<PyAny>,
    study: &str,
    folder: PathBuf,
    raws: Vec<Raw>,
) -> PyResult<Pool> {
    let study: Value = settings(study)?;
    let arrays = raws
        .into_iter()
        .map(Raw::into_arrays)
        .collect::<PyResult<_>>()?;
    run(observer, move |worker| {
        Ok(oddball_study::pool_of(study, &folder, arrays, &worker.study)?.into())
    })
}

#[pyfunction]
pub(crate) fn preprocess_study(
    observer: &Bound<PyAny>,
    path: PathBuf,
    subjects: Option<Vec<String>>,
) -> PyResult<Vec<Pool>> {
    run(observer, move |worker| {
        let monitor = &worker.study;
        let mut study = Study::load(&path, &Overrides::default(), monitor)?;
        subjects.iter().try_for_each(|ids| study.select(ids))?;
        monitor.send(oddball_study::Event::Started {
            stage: Stage::Preprocessing,
            steps: study.subjects.len(),
        });
        let make = |subject: &Subject| -> anyhow::Result<Pool> {
            anyhow::ensure!(!monitor.is_cancelled(), "the work was cancelled");
            let pool = (subject.make_pool())
                .map_err(|cause| anyhow::anyhow!("subject {}: {cause}", subject.id))?;
            monitor.send(oddball_study::Event::Advanced(1));
            Ok(pool.into())
        };
        let pools: Vec<_> = study.subjects.par_iter().map(make).collect();
        pools.into_iter().collect()
    })
}

/// Returns the curves as JSON.
#[pyfunction]
pub(crate) fn evaluate(
    observer: &Bound<PyAny>,
    pools: Vec<Bound<Pool>>,
    learning: &str,
    protocol: &str,
) -> PyResult<String> {
    let (learning, protocol): (Learning, Protocol) = (settings(learning)?, settings(protocol)?);
    let pools = owned(&pools);
    run(observer, move |worker| {
        let mut curves = oddball_study::evaluate(pools, &learning, &protocol, &worker.study)?;
        curves.iter_mut().for_each(|curve| curve.scores.clear());
        Ok(serde_json::to_string(&curves)?)
    })
}
