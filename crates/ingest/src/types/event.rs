//! Events, and the names by which a study may call them.

use std::collections::HashMap;
use std::path::PathBuf;

/// A trigger, annotation, marker or key press.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// The stored EEG sample, counted from 0. For an unplaced event, the nearest there is.
    pub sample: usize,
    /// Time since the first sample, gaps included where the file tells their length.
    pub onset_s: f64,
    /// A trigger code in decimal, or the marker's text.
    pub label: String,
    /// A second name, such as Emotiv's `marker_value` or the `value` of a BIDS events file.
    pub value: Option<String>,
    /// The key code of a key press, whose label is the same for all keys.
    pub key: Option<String>,
    /// The stimulus as the events file names it, relative to [`Recording::stimulus_dir`](crate::Recording::stimulus_dir).
    pub stim_file: Option<PathBuf>,
    /// Shorter names that mean this event, kept only where they mean nothing else in its recording.
    pub(crate) short_names: Vec<String>,
    /// Set where the recording has another label that differs only in letter case.
    pub(crate) case_matters: bool,
}

impl Event {
    /// An event with only a label.
    pub fn new(sample: usize, onset_s: f64, label: impl Into<String>) -> Self {
        Self {
            sample,
            onset_s,
            label: label.into(),
            value: None,
            key: None,
            stim_file: None,
            short_names: Vec::new(),
            case_matters: false,
        }
    }

    /// Whether a study's `marker` means this event. It does if it is
    ///
    /// - the label; `2`, `02` and `2.0` agree, and a run of spaces counts as one;
    /// - `label/value`, or `label/key` for a key press, such as `keydown/32`;
    /// - the value alone, or of BrainVision's `Stimulus/S  2` the description `S 2` or the code
    ///   `2`, provided that this names no event with another label in the recording.
    ///
    /// Letter case is ignored, unless it is all that tells two of the recording's labels apart.
    pub fn matches(&self, marker: &str) -> bool {
        let same = |a: &str, b: &str| {
            if self.case_matters {
                plain(a) == plain(b)
            } else {
                folded(a) == folded(b)
            }
        };
        let qualified = |(at, _): (usize, &str)| {
            let detail = folded(&marker[at + 1..]);
            same(&marker[..at], &self.label)
                && self
                    .value
                    .iter()
                    .chain(&self.key)
                    .any(|own| folded(own) == detail)
        };
        same(&self.label, marker)
            || self.short_names.iter().any(|name| same(name, marker))
            || marker.match_indices('/').any(qualified)
    }
}

/// A name with single spaces, or a decimal number without needless zeros.
fn plain(name: &str) -> String {
    let name = name.trim();
    let (sign, digits) = name
        .strip_prefix('-')
        .map_or(("", name), |digits| ("-", digits));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    if whole.is_empty()
        || !whole
            .bytes()
            .chain(fraction.bytes())
            .all(|b| b.is_ascii_digit())
    {
        return name.split_whitespace().collect::<Vec<_>>().join(" ");
    }
    // A fraction is left alone: the codes 1.1 and 1.10 may well be two conditions.
    if fraction.bytes().any(|b| b != b'0') {
        return name.into();
    }
    match whole.trim_start_matches('0') {
        "" => "0".into(),
        whole => format!("{sign}{whole}"),
    }
}

fn folded(name: &str) -> String {
    plain(name).to_lowercase()
}

/// Withdraws every leniency of [`Event::matches`] that would confuse two of these events.
pub(crate) fn disambiguate(placed: &mut [Event], unplaced: &mut [Event]) {
    // For each folded name, the one label that answers to it, or `None` if several do.
    let mut owners: HashMap<String, Option<String>> = HashMap::new();
    for event in placed.iter().chain(unplaced.iter()) {
        let label = plain(&event.label);
        for name in event.short_names.iter().chain([&event.label]) {
            let owner = owners
                .entry(folded(name))
                .or_insert_with(|| Some(label.clone()));
            owner.take_if(|owner| *owner != label);
        }
    }
    let unique = |name: &String| owners[&folded(name)].is_some();
    for event in placed.iter_mut().chain(unplaced) {
        event.short_names.retain(unique);
        event.case_matters = !unique(&event.label);
    }
}
