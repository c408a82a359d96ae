//! Does work on other threads, while Python's thread shows its progress and watches for Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::channel;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::{PyOSError, PyRuntimeError};
use pyo3::prelude::*;

use crate::convert::value_error;

/// How often Python's thread wakes.
const TICK: Duration = Duration::from_millis(50);
/// How long cancelled work gets to finish a file that it is writing. After that it ends unwatched.
const GRACE: Duration = Duration::from_millis(500);
/// As much as a program's main thread has.
const STACK_BYTES: usize = 8 << 20;

enum Message {
    /// A stage has begun, with so many steps, or 0 if they are not counted.
    Stage(String, usize),
    Advanced(usize),
    Warning(String),
}

#[derive(Clone, Default)]
struct Inbox(Arc<Mutex<Vec<Message>>>);

impl Inbox {
    fn push(&self, message: Message) {
        (self.0.lock().unwrap_or_else(PoisonError::into_inner)).push(message);
    }

    /// Passes all messages on to a `_progress.Observer`.
    fn deliver(&self, observer: &Bound<PyAny>) -> PyResult<()> {
        let messages = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        for message in messages {
            match message {
                Message::Stage(name, steps) => observer.call_method1("start", (name, steps)),
                Message::Advanced(steps) => observer.call_method1("advance", (steps,)),
                Message::Warning(text) => observer.call_method1("warn", (text,)),
            }?;
        }
        observer.call_method0("draw").map(drop)
    }
}

/// The monitors through which the libraries report to Python. Once cancelled, they stay so.
#[derive(Clone)]
pub(crate) struct Worker {
    pub study: oddball_study::Monitor,
    pub calibration: oddball_calibrate::Monitor,
    inbox: Inbox,
}

impl Worker {
    pub fn new() -> Self {
        let inbox = Inbox::default();
        let (of_study, of_calibration) = (inbox.clone(), inbox.clone());
        let study = oddball_study::Monitor::new(move |event| {
            use oddball_study::Event;
            of_study.push(match event {
                Event::Started { stage, steps } => Message::Stage(stage.to_string(), steps),
                Event::Advanced(steps) => Message::Advanced(steps),
                Event::Note(note) => Message::Warning(note.to_string()),
                Event::Warning(warning) => Message::Warning(warning.to_string()),
                _ => return,
            });
        });
        let calibration = oddball_calibrate::Monitor::new(move |event| {
            use oddball_calibrate::Event;
            of_calibration.push(match event {
                Event::Reading => Message::Stage("reading the pools".into(), 0),
                Event::Preparing => Message::Stage("learning".into(), 0),
                Event::Note(note) => Message::Warning(note.to_string()),
                Event::Warning(warning) => Message::Warning(warning.to_string()),
                _ => return,
            });
        });
        Self {
            study,
            calibration,
            inbox,
        }
    }

    /// Waits for the `work` without the GIL. Its error becomes a `ValueError`.
    ///
    /// Each call has threads of its own. Rayon's global ones would be missing after a `fork`.
    pub fn run<T: Send + 'static>(
        &self,
        observer: &Bound<PyAny>,
        work: impl FnOnce(&Self) -> anyhow::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let py = observer.py();
        let threads = rayon::ThreadPoolBuilder::new()
            .num_threads(observer.getattr("threads")?.extract()?)
            .stack_size(STACK_BYTES)
            .build()
            .map_err(|cause| PyOSError::new_err(format!("cannot start threads: {cause}")))?;
        let (sender, mut outcome) = channel();
        let worker = self.clone();
        threads.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(&worker))))));
        let mut wait = |time| {
            let outcome = &mut outcome;
            py.detach(move || outcome.recv_timeout(time).ok())
        };
        loop {
            let finished = wait(TICK);
            if let Err(error) = py
                .check_signals()
                .and_then(|()| self.inbox.deliver(observer))
            {
                self.study.cancel();
                self.calibration.cancel();
                finished.or_else(|| wait(GRACE));
                return Err(error);
            }
            match finished {
                Some(Ok(result)) => return result.map_err(value_error),
                Some(Err(_)) => {
                    return Err(PyRuntimeError::new_err(
                        "oddball has hit a bug. Please report it, with the message printed above.",
                    ));
                }
                None => {}
            }
        }
    }
}

/// [`Worker::run`], for work that leaves no monitor behind.
pub(crate) fn run<T: Send + 'static>(
    observer: &Bound<PyAny>,
    work: impl FnOnce(&Worker) -> anyhow::Result<T> + Send + 'static,
) -> PyResult<T> {
    Worker::new().run(observer, work)
}
