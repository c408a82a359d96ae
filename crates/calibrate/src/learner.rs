//! The learner, on a thread of its own.
//!
//! A learner borrows its task, which borrows the pools, so no struct can own them all. They live on
//! that thread's stack instead, which also lets a calibration move between threads.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use oddball_learn::{Answers, Cohort, Learner, Prediction, Signals, Source, replay};
use oddball_pool::{Label, Pool};
use oddball_study::{memory, pools};

use crate::error::{Error, Result};
use crate::session::Setup;

type Started<'a> = oddball_learn::Result<Box<dyn Learner + 'a>>;
type Job = Box<dyn FnOnce(&mut Running) + Send>;

/// A learner, and the way to start it afresh.
pub(crate) struct Running<'a> {
    pub learner: Box<dyn Learner + 'a>,
    start: &'a dyn Fn() -> Started<'a>,
}

impl Running<'_> {
    /// The prediction after the `initial` answers and then the `history`, given in batches.
    pub fn replay(
        &mut self,
        initial: Answers,
        history: &[(usize, Label)],
        batch: usize,
    ) -> Result<(Answers, Prediction)> {
        if self.learner.remembers() {
            self.learner = (self.start)()?;
        }
        Ok(replay(self.learner.as_mut(), initial, history, batch)?)
    }
}

/// The thread ends when this is dropped.
pub(crate) struct LearnerThread(Sender<Job>);

impl LearnerThread {
    /// Starts a learner for `pools[0]`, with the others as sources.
    pub fn start(setup: &Setup, pools: Arc<Vec<Pool>>, paths: Vec<PathBuf>) -> Result<Self> {
        memory::require_for(setup.algorithm, &setup.learning.settings, &pools, 1)?;
        let (setup, (sender, jobs), (failure, failed)) = (setup.clone(), channel(), channel());
        std::thread::spawn(move || {
            if let Err(error) = serve(&setup, &pools, jobs) {
                let _ = failure.send(pools::blame(error, &pools, &paths));
            }
        });
        let thread = Self(sender);
        match thread.run(|_| Ok(())) {
            Ok(()) => Ok(thread),
            Err(stopped) => Err(failed.recv().map_or(stopped, Error::from)),
        }
    }

    /// Does some work with the learner, and waits for it.
    pub fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Running) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (sender, outcome) = channel();
        // If the thread has ended, the job is dropped, and the wait below ends too.
        let _ = self
            .0
            .send(Box::new(move |running| drop(sender.send(work(running)))));
        let stopped =
            |_| Error::Invalid("the learner has stopped. Open the calibration again.".into());
        outcome.recv().map_err(stopped)?
    }
}

fn serve(setup: &Setup, pools: &[Pool], jobs: Receiver<Job>) -> oddball_learn::Result<()> {
    let signals = pools.iter().map(Signals::of).collect();
    let cohort = Cohort::new(signals, &setup.learning.features, &setup.learning.settings)?;
    let task = cohort.task(0);
    let (mut sources, mut unlabelled) = (Vec::new(), Vec::new());
    for (subject, labels) in pools.iter().map(Pool::true_labels).enumerate().skip(1) {
        if Source::can_use(&labels) {
            sources.push(task.source(subject, labels)?);
        } else {
            unlabelled.push(subject);
        }
    }
    let labelled: Vec<&Source> = sources.iter().collect();
    let start = || (setup.algorithm).start(&task, &labelled, &unlabelled, setup.seed);
    let mut running = Running {
        learner: start()?,
        start: &start,
    };
    jobs.into_iter().for_each(|job| job(&mut running));
    Ok(())
}
