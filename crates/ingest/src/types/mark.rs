//! The labels by which programs mark a join of two stretches, or a span of bad signal.

use std::ops::Range;

use super::names::squashed;

/// Samples that a marker declares unusable.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct BadSpan {
    /// At least one sample.
    pub samples: Range<usize>,
    /// The text of the marker, such as `BAD_blink`.
    pub label: String,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Mark {
    /// The signal does not follow on from the sample before. EEGLAB gives such a marker the
    /// duration of what was cut out, so its duration says nothing of the samples that are there.
    Join,
    /// The signal is unusable while the marker lasts.
    Bad,
}

impl Mark {
    pub fn of(label: &str) -> Option<Self> {
        // BrainVision's labels are Type/Description, and converters file other programs' marks as comments or stimuli.
        let (kind, description) = label.split_once('/').unwrap_or((label, ""));
        let is_note = ["comment", "annotation", "marker", "stimulus"]
            .iter()
            .any(|note| kind.trim().eq_ignore_ascii_case(note));
        let text = if is_note { description } else { kind }.trim();
        let key = squashed(text);
        let joins = [
            "boundary",
            "badboundary",
            "edgeboundary",
            "newsegment",
            "discontinuity",
            "dccorrection",
        ];
        let first_word = text.split([' ', '_']).next();
        if joins.contains(&key.as_str()) || first_word == Some("EDGE") {
            return Some(Self::Join);
        }
        // MNE takes any label that starts with these letters, but a picture of a badger is a stimulus.
        let (start, rest) = text.split_at_checked(3)?;
        let word_goes_on = rest.starts_with(if start == "BAD" {
            char::is_uppercase
        } else {
            char::is_lowercase
        });
        let compound = [
            "interval", "segment", "span", "data", "epoch", "trial", "acqskip",
        ]
        .iter()
        .any(|noun| key.strip_prefix("bad") == Some(noun));
        (start.eq_ignore_ascii_case("bad") && (!word_goes_on || compound)).then_some(Self::Bad)
    }
}
