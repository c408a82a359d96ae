//! The first round of a calibration, in memory.

use std::path::PathBuf;
use std::sync::Arc;

use oddball_learn::{Items, Prediction, Signals};
use oddball_pool::Pool;
use oddball_study::pools;

use crate::error::{Error, Result};
use crate::event::{Monitor, Warning};
use crate::item_check::check_items;
use crate::journal::Standing;
use crate::learner::LearnerThread;
use crate::model_file::ModelFile;
use crate::session::Setup;
use crate::sources::with_sources;
use crate::verdict::{Predictions, verdicts};

/// What [`fit`] has learnt.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The classifier.
    pub model: ModelFile,
    /// The learner's view of the pool, with its estimated accuracy and its doubts.
    pub prediction: Prediction,
    /// What a calibration would write into `predictions.csv`.
    pub predictions: Predictions,
    /// One epoch of every item that is worth a query, the best first.
    pub queries: Vec<usize>,
}

/// Learns from a pool and its true labels, as [`Calibration::start`](crate::Calibration::start)
/// does, but without a folder. The setup's `batch` and `stimuli` play no part.
pub fn fit(pool: Pool, sources: Vec<Pool>, setup: &Setup, monitor: &Monitor) -> Result<Fit> {
    setup.algorithm.check_length(&Signals::of(&pool))?;
    let names = (1..=sources.len()).map(|place| PathBuf::from(format!("source {place}")));
    let (pools, names) = with_sources(
        (pool, "the new subject".into()),
        (sources, names.collect()),
        monitor,
    );
    for warning in pools::unlike_settings(&pools) {
        monitor.send(Warning::Pools(warning));
    }
    let pools = Arc::new(pools);
    let items = Items::of(&pools[0]).filter(|_| !setup.ignore_items);
    if let Some(items) = &items {
        check_items(&pools[0], items, !setup.ignore_labels, monitor)?;
    }
    let learner = LearnerThread::start(setup, pools.clone(), names)?;
    if let Some(leak) = learner.started(monitor)?.into_iter().next() {
        return Err(Error::SharedData(leak));
    }
    let (algorithm, labels) = (setup.algorithm, setup.own_labels(&pools[0]));
    learner.run(move |running| {
        let items = items.unwrap_or_else(|| Items::singletons(labels.len()));
        let standing = Standing::after(&items, &labels, &[]);
        let prediction = running.learner.update(&standing.initial)?;
        let verdicts = verdicts(&items, standing.initial.labels(), &prediction);
        let model = running.learner.model()?;
        Ok(Fit {
            model: ModelFile::new(&pools[0], algorithm, &standing.initial, model),
            predictions: Predictions::new(&items, &verdicts, &prediction),
            queries: running.choose(&items, standing.candidates(&items), items.len()),
            prediction,
        })
    })
}
