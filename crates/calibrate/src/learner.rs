//! The learner, on a thread of its own.
//!
//! A learner borrows its task, which borrows the pools, so no struct can own them all. They live on
//! that thread's stack instead, which also lets a calibration move between threads.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use oddball_learn::{Answers, Cohort, Items, Learner, Prediction, Signals, Source};
use oddball_pool::{Label, Pool};
use oddball_study::{memory, pools};

use crate::error::{Error, Result};
use crate::event::{self, Monitor};
use crate::session::Setup;

const CANCEL_POLL: Duration = Duration::from_millis(50);

type Started<'a> = oddball_learn::Result<Box<dyn Learner + 'a>>;
type Job = Box<dyn FnOnce(&mut Running) + Send>;

/// A learner, and the way to start it afresh.
pub(crate) struct Running<'a> {
    pub learner: Box<dyn Learner + 'a>,
    start: &'a dyn Fn() -> Started<'a>,
    /// An error for each source that holds the new subject's own data.
    pub leaks: Vec<String>,
}

impl Running<'_> {
    /// The answers and the prediction after the `initial` answers and then the `history`, which
    /// arrived in batches. Each answer of the history goes to all showings of its epoch's item.
    pub fn replay(
        &mut self,
        items: &Items,
        initial: Answers,
        history: &[(usize, Label)],
        batch: usize,
    ) -> Result<(Answers, Prediction)> {
        let (mut answers, remembers) = (initial, self.learner.remembers());
        if remembers {
            self.learner = (self.start)()?;
        }
        for round in history.chunks(batch) {
            if remembers {
                self.learner.update(&answers)?;
            }
            for &(epoch, label) in round {
                let showings = items.showings(items.item_of(epoch));
                showings.iter().for_each(|&epoch| answers.set(epoch, label));
            }
        }
        let prediction = self.learner.update(&answers)?;
        Ok((answers, prediction))
    }

    /// Up to `count` of the `candidates`, each of another item. A learner that knows nothing of
    /// items may choose two showings of one, and then chooses again.
    pub fn choose(&self, items: &Items, mut candidates: Vec<usize>, count: usize) -> Vec<usize> {
        let (mut queries, mut is_asked) = (Vec::new(), vec![false; items.len()]);
        while queries.len() < count && !candidates.is_empty() {
            let mut chosen = self.learner.choose(&candidates, count - queries.len());
            chosen.retain(|&epoch| !std::mem::replace(&mut is_asked[items.item_of(epoch)], true));
            if chosen.is_empty() {
                break;
            }
            queries.append(&mut chosen);
            candidates.retain(|&epoch| !is_asked[items.item_of(epoch)]);
        }
        queries
    }
}

/// The thread ends when this is dropped.
pub(crate) struct LearnerThread {
    jobs: Sender<Job>,
    /// Why the learner could not start.
    failure: std::sync::Mutex<Receiver<Error>>,
}

impl LearnerThread {
    fn spawn(serve: impl FnOnce(Receiver<Job>) -> Result<()> + Send + 'static) -> Self {
        let ((jobs, received), (failed, failure)) = (channel(), channel());
        // Threads of its own, as many as the caller has. After a fork, rayon's global ones are gone.
        let count = rayon::current_num_threads();
        std::thread::spawn(move || {
            let threads =
                (rayon::ThreadPoolBuilder::new().num_threads(count).build()).map_err(|cause| {
                    Error::Invalid(format!(
                        "cannot start the learner's threads: {cause}. Use fewer."
                    ))
                });
            (threads.and_then(|threads| threads.install(|| serve(received))))
                .map_err(|error| drop(failed.send(error)))
        });
        Self {
            jobs,
            failure: failure.into(),
        }
    }

    /// Starts a learner for `pools[0]`, with the others as sources.
    pub fn start(setup: &Setup, pools: Arc<Vec<Pool>>, paths: Vec<PathBuf>) -> Result<Self> {
        memory::require_for(setup.algorithm, &setup.learning.settings, &pools, 1)?;
        let setup = setup.clone();
        Ok(Self::spawn(move |jobs| {
            serve(&setup, &pools, &paths, jobs)
                .map_err(|error| pools::blame(error, &pools, &paths).into())
        }))
    }

    /// Goes on from a learner's snapshot.
    pub fn restore(snapshot: Vec<u8>) -> Self {
        Self::spawn(move |jobs| {
            let start = || -> Started { Ok(oddball_learn::restore(&snapshot)?) };
            let mut running = Running {
                learner: start()?,
                start: &start,
                leaks: Vec::new(),
            };
            jobs.into_iter().for_each(|job| job(&mut running));
            Ok(())
        })
    }

    /// Waits until the learner has started, and returns its [leaks](Running::leaks). A wait that is
    /// cancelled ends at once, and the thread ends when it has finished its preparation.
    pub fn started(&self, monitor: &Monitor) -> Result<Vec<String>> {
        let outcome = self.send(|running| running.leaks.clone());
        loop {
            match outcome.recv_timeout(CANCEL_POLL) {
                Ok(leaks) => return Ok(leaks),
                Err(RecvTimeoutError::Timeout) => event::check(monitor)?,
                Err(RecvTimeoutError::Disconnected) => return Err(self.failure()),
            }
        }
    }

    /// Does some work with the learner, and waits for it.
    pub fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Running) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.send(work).recv().map_err(|_| self.failure())?
    }

    /// If the thread has ended, the job is dropped, and so a wait for its outcome ends too.
    fn send<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Running) -> T + Send + 'static,
    ) -> Receiver<T> {
        let (sender, outcome) = channel();
        let job: Job = Box::new(move |running| drop(sender.send(work(running))));
        let _ = self.jobs.send(job);
        outcome
    }

    /// Why the thread has ended.
    fn failure(&self) -> Error {
        let cause = (self.failure.lock().ok()).and_then(|failure| failure.recv().ok());
        cause.unwrap_or_else(|| {
            Error::Invalid("the learner has stopped. Open the calibration again.".into())
        })
    }
}

fn serve(
    setup: &Setup,
    pools: &[Pool],
    paths: &[PathBuf],
    jobs: Receiver<Job>,
) -> oddball_learn::Result<()> {
    let signals = (pools.iter().map(Signals::of))
        .map(|signals| {
            if setup.ignore_items {
                signals.without_items()
            } else {
                signals
            }
        })
        .collect();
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
    // An earlier release let such sources in, and its folders must still open.
    let leak = |source: usize| {
        let cause = task.check_source(source).err()?;
        Some(format!(
            "{} and {}: {cause}",
            paths[0].display(),
            paths[source].display()
        ))
    };
    let start = || {
        setup
            .algorithm
            .start_allowing_shared_data(&task, &labelled, &unlabelled, setup.seed)
    };
    let mut running = Running {
        leaks: (1..pools.len()).filter_map(leak).collect(),
        learner: start()?,
        start: &start,
    };
    jobs.into_iter().for_each(|job| job(&mut running));
    Ok(())
}
