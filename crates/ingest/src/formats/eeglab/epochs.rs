//! A data set that is already cut into epochs, and which of its events are what they seem.
//!
//! Where epochs overlapped, EEGLAB lists an event in each that holds it, and numbers the copies
//! alike in the field `urevent`. MNE's export has no such field. It adds the annotations of the
//! continuous recording at latencies that mean nothing among the epochs, and before eeglabio 0.1.4
//! it also misplaced the events that the epochs are locked to.

use std::collections::{HashMap, HashSet};

use crate::Event;
use crate::draft::Draft;

/// How a data set was cut.
#[derive(Clone, Copy)]
pub(super) struct Epoching {
    pub count: usize,
    /// Of one epoch.
    pub samples: usize,
    /// The time of each epoch's first sample, from the event that it is locked to.
    pub start_s: f64,
    pub rate_hz: f64,
}

impl Epoching {
    /// The epochs lie end to end, and each is a stretch of its own.
    pub fn mark(&self, draft: &mut Draft) {
        let recording = &mut draft.recording;
        let starts = (0..recording.samples).step_by(self.samples);
        let epochs = starts.len();
        recording.boundaries.extend(starts);
        let (start_s, length_s) = (self.start_s, self.samples as f64 / self.rate_hz);
        let end_s = start_s + length_s;
        recording.epoch_s = Some([start_s, end_s]);
        draft.warn(format!(
            "it is already cut into {epochs} epochs, from {start_s:.3} to {end_s:.3} s. Each is filtered on its own, so a study's epoch_s must lie within that span, and slow waves will differ from those of the continuous recording"
        ));
    }

    /// Where time 0 lies in an epoch, in samples, unless it is outside.
    fn zero(&self) -> Option<f64> {
        Some((-self.start_s * self.rate_hz).round())
            .filter(|zero| (0.0..self.samples as f64).contains(zero))
    }

    /// Time 0 of each epoch in turn, if there is one event an epoch but their `positions`, in samples
    /// from the start, are missing or belong to another recording. MNE reads such a file in this way.
    pub fn repaired(&self, positions: &[Option<f64>]) -> Option<Vec<Option<f64>>> {
        let zero = self.zero().filter(|_| positions.len() == self.count)?;
        let start = |epoch: usize| (epoch * self.samples) as f64;
        let within = |epoch: usize| Some(positions[epoch]?.round() - start(epoch));
        let count = |test: &dyn Fn(f64) -> bool| {
            let passes = |epoch: &usize| within(*epoch).is_some_and(test);
            (0..self.count).filter(passes).count()
        };
        let inside = count(&|at| (0.0..self.samples as f64).contains(&at));
        let at_zero = count(&|at| (at - zero).abs() <= 1.0);
        let zeros = (0..self.count).map(|epoch| Some(start(epoch) + zero));
        (inside < self.count && 2 * at_zero < self.count).then(|| zeros.collect())
    }

    /// Leaves out the events that repeat another, so that no study takes a response twice.
    pub fn keep_one_copy(&self, events: &mut Vec<Event>, draft: &mut Draft) {
        let is_locking = self.locking(events);
        let locking = || {
            let flagged = events.iter().zip(&is_locking);
            flagged.filter_map(|(event, &locks)| locks.then_some(event))
        };
        let mut labels_at_zero: HashMap<usize, Vec<&str>> = HashMap::new();
        for event in locking() {
            let labels = labels_at_zero.entry(self.epoch_of(event)).or_default();
            labels.push(&event.label);
        }
        // A button press may fall on time 0 by chance, but is then not alone there.
        let locking_labels: HashSet<&str> = labels_at_zero
            .values()
            .filter(|labels| labels.len() == 1)
            .map(|labels| labels[0])
            .collect();
        let mut nearest: HashMap<(&str, &str), &Event> = HashMap::new();
        for event in events.iter() {
            if let Some(number) = urevent(event) {
                let best = nearest.entry((number, &event.label)).or_insert(event);
                if self.distance(event) < self.distance(best) {
                    *best = event;
                }
            }
        }
        let mut unproven = 0;
        let is_kept = |(event, &locks): (&Event, &bool)| match urevent(event) {
            _ if locks => true,
            Some(number) => {
                self.epoch_of(nearest[&(number, &*event.label)]) == self.epoch_of(event)
            }
            None if locking_labels.contains(&*event.label) => false,
            None => {
                unproven += 1;
                true
            }
        };
        let kept: Vec<bool> = events.iter().zip(&is_locking).map(is_kept).collect();
        let before = events.len();
        let mut kept = kept.into_iter();
        events.retain(|_| kept.next() == Some(true));
        if let copies @ 1.. = before - events.len() {
            draft.warn(format!(
                "{copies} of its events are copies of those in other epochs, and each counts once"
            ));
        }
        if unproven > 0 {
            draft.warn(format!(
                "{unproven} of its events are not at time 0 of an epoch, and have no urevent to vouch for them. If MNE exported these epochs, such events are misplaced and a study must not use them"
            ));
        }
    }

    /// For each event, whether its epoch is locked to it: whether it is among those nearest to
    /// time 0, and at most a sample away.
    fn locking(&self, events: &[Event]) -> Vec<bool> {
        let mut least: HashMap<usize, f64> = HashMap::new();
        for event in events {
            let least = least.entry(self.epoch_of(event)).or_insert(1.0);
            *least = least.min(self.distance(event));
        }
        let locks = |event: &Event| self.distance(event) <= least[&self.epoch_of(event)];
        events.iter().map(locks).collect()
    }

    fn epoch_of(&self, event: &Event) -> usize {
        event.sample / self.samples
    }

    /// From time 0 of its epoch, in samples.
    fn distance(&self, event: &Event) -> f64 {
        ((event.sample % self.samples) as f64 + (self.start_s * self.rate_hz).round()).abs()
    }
}

/// The event's number in the recording as it was imported.
fn urevent(event: &Event) -> Option<&str> {
    let number = event.column("urevent")?;
    (!matches!(number, "" | "0")).then_some(number)
}
