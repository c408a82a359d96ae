//! Turns the events that mark joins and bad spans into a recording's boundaries and spans.

use super::Draft;
use crate::types::mark::Mark;
use crate::{BadSpan, Event};

impl Draft {
    /// The time by which to find an event's sample.
    ///
    /// EEGLAB puts a join halfway between two samples, and the later one starts the new stretch.
    pub fn placing_time_s(&self, event: &Event) -> f64 {
        match event.mark() {
            Some((Mark::Join, _)) if self.recording.samples > 0 => {
                event.onset_s + 0.2 / self.recording.rate_hz
            }
            _ => event.onset_s,
        }
    }

    /// Notes the joins and bad spans that the present events mark. They stay if the events are replaced.
    pub fn follow_marks(&mut self) {
        let (recording, timeline) = (&mut self.recording, &self.timeline);
        if recording.samples == 0 {
            return;
        }
        let first_sample_from = |time_s: f64| match timeline.place(time_s) {
            (sample, inside) if inside || time_s < 0.0 => sample,
            (before, _) => before + 1,
        };
        for (at, event) in recording
            .events
            .iter()
            .chain(&recording.unplaced)
            .enumerate()
        {
            let is_placed = at < recording.events.len();
            match event.mark() {
                Some((Mark::Join, _)) if is_placed => recording.boundaries.push(event.sample),
                Some((Mark::Bad, label)) => {
                    let end = first_sample_from(event.onset_s + event.duration_s);
                    let samples = if is_placed {
                        event.sample..end.max(event.sample + 1)
                    } else {
                        first_sample_from(event.onset_s)..end
                    };
                    if !samples.is_empty() {
                        recording.bad_spans.push(BadSpan {
                            samples,
                            label: label.into(),
                        });
                    }
                }
                _ => {}
            }
        }
        recording.bad_spans.sort_by(|a, b| {
            (a.samples.start, a.samples.end, &a.label).cmp(&(
                b.samples.start,
                b.samples.end,
                &b.label,
            ))
        });
        recording.bad_spans.dedup();
    }
}
