//! What a recording says of its own signal: joins, bad spans and interpolated samples.

use super::Draft;
use super::trigger::Levels;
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

    /// Notes the samples that a program made up, which are those whose `flags` are not 0.
    pub fn note_interpolated(&mut self, program: &str, flags: &Levels) {
        let flagged = flags.runs().filter(|(_, flag)| *flag != 0);
        let filled: Vec<_> = flagged.map(|(run, _)| run).collect();
        if !filled.is_empty() {
            let count: usize = filled.iter().map(|run| run.len()).sum();
            self.warn(format!(
                "{program} interpolated {count} of {} samples, lost in transmission",
                flags.len()
            ));
        }
        self.recording.interpolated = filled;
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
