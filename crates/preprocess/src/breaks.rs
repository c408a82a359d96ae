//! Where a recording's signal is not to be filtered across or cut into epochs.

use std::collections::HashSet;
use std::ops::Range;

use oddball_ingest::{BadSpan, Event, Recording};

use crate::markers::is_any;
use crate::plan::Plan;

/// The spans of a recording that are marked as bad, in order and apart from each other.
pub(crate) struct BadSpans(Vec<Range<usize>>);

impl BadSpans {
    /// A marker that the study names as a stimulus or a button, such as `bad_word`, marks no span.
    /// Nor does one that it ignores.
    pub fn of(recording: &Recording, plan: &Plan) -> Self {
        if recording.bad_spans.is_empty() {
            return Self(Vec::new());
        }
        let events = recording.events.iter().chain(&recording.unplaced);
        let used: HashSet<&String> = events
            .filter(|event| plan.uses(event))
            .flat_map(|event| event.value.iter().chain([&event.label]))
            .collect();
        let counts = |span: &&BadSpan| {
            let marker = Event::new(0, 0.0, &span.label);
            !used.contains(&span.label) && !is_any(&marker, &plan.markers.ignore)
        };
        let mut spans: Vec<Range<usize>> = Vec::new();
        for span in recording.bad_spans.iter().filter(counts) {
            match spans.last_mut() {
                Some(last) if span.samples.start <= last.end => {
                    last.end = last.end.max(span.samples.end)
                }
                _ => spans.push(span.samples.clone()),
            }
        }
        Self(spans)
    }

    /// Whether any of these samples is bad.
    pub fn touch(&self, samples: Range<usize>) -> bool {
        let next = self.0.partition_point(|span| span.end <= samples.start);
        self.0
            .get(next)
            .is_some_and(|span| span.start < samples.end)
    }

    /// The stretches of a block that are not bad, counted from the block's `start`.
    pub fn sound_parts(&self, start: usize, len: usize) -> Vec<Range<usize>> {
        let later = &self.0[self.0.partition_point(|span| span.end <= start)..];
        let (mut parts, mut from) = (Vec::new(), 0);
        for span in later.iter().take_while(|span| span.start < start + len) {
            parts.push(from..span.start.saturating_sub(start));
            from = span.end - start;
        }
        parts.push(from..len);
        parts.retain(|part| !part.is_empty());
        parts
    }

    /// The recording's boundaries with both ends of every span, in order.
    pub fn with_boundaries(&self, recording: &Recording) -> Vec<usize> {
        let ends = self.0.iter().flat_map(|span| [span.start, span.end]);
        let mut cuts: Vec<usize> = ends.chain(recording.boundaries.iter().copied()).collect();
        cuts.sort_unstable();
        cuts
    }
}
