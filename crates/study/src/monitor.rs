use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result};
use crate::event::{Event, Warning};

/// Receives progress and warnings, and can cancel the work. Its clones share both.
///
/// The default monitor ignores every event.
pub struct Monitor<E = Event> {
    listener: Arc<dyn Fn(E) + Send + Sync>,
    cancelled: Arc<AtomicBool>,
}

impl<E> Monitor<E> {
    /// A monitor that passes each event to `listener`, from whichever thread it arises on.
    pub fn new(listener: impl Fn(E) + Send + Sync + 'static) -> Self {
        Self {
            listener: Arc::new(listener),
            cancelled: Arc::default(),
        }
    }

    /// Asks the work to stop. It ends with a `Cancelled` error before its next step.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// Passes an event to the listener.
    #[doc(hidden)]
    pub fn send(&self, event: impl Into<E>) {
        (self.listener)(event.into());
    }
}

impl Monitor {
    pub(crate) fn warn(&self, warning: Warning) {
        self.send(Event::Warning(warning));
    }

    /// Fails if the work was cancelled.
    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() {
            return Err(Error::Cancelled);
        }
        Ok(())
    }
}

impl<E> Clone for Monitor<E> {
    fn clone(&self) -> Self {
        Self {
            listener: self.listener.clone(),
            cancelled: self.cancelled.clone(),
        }
    }
}

impl<E> Default for Monitor<E> {
    fn default() -> Self {
        Self::new(|_| {})
    }
}
