//! Events, and the names by which a study may call them.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::mark::Mark;
use super::names::squashed;

/// A trigger, annotation, marker or key press.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// The stored EEG sample, counted from 0. For an unplaced event, the nearest there is.
    pub sample: usize,
    /// Time since the first sample, gaps included where the file tells their length.
    pub onset_s: f64,
    /// How long it lasts; 0 where the file does not say.
    pub duration_s: f64,
    /// A trigger code in decimal, or the marker's text.
    pub label: String,
    /// A second name, such as Emotiv's `marker_value` or the `value` of a BIDS events file.
    pub value: Option<String>,
    /// The key code of a key press, whose label is the same for all keys.
    pub key: Option<String>,
    /// The stimulus as the events file names it, relative to [`Recording::stimulus_dir`](crate::Recording::stimulus_dir).
    pub stim_file: Option<PathBuf>,
    pub(crate) cells: RowCells,
    /// On the first of several events that shared a cell, the text of the whole cell.
    pub(crate) shared_cell: Option<String>,
    /// Shorter names that mean this event, kept only where they mean nothing else in its recording.
    pub(crate) short_names: Vec<String>,
    /// Set where the recording has another label that differs only in letter case.
    pub(crate) case_matters: bool,
}

/// The cells of an event's row in its events file, each with the name of its column.
#[derive(Debug, Clone, Default)]
pub(crate) struct RowCells(pub Vec<(Arc<str>, String)>);

/// Two events are the same however their files spell them, so the cells never tell them apart.
impl PartialEq for RowCells {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Event {
    /// An event with only a label.
    pub fn new(sample: usize, onset_s: f64, label: impl Into<String>) -> Self {
        Self {
            sample,
            onset_s,
            duration_s: 0.0,
            label: label.into(),
            value: None,
            key: None,
            stim_file: None,
            cells: RowCells::default(),
            shared_cell: None,
            short_names: Vec::new(),
            case_matters: false,
        }
    }

    /// The event's cell in a column of its events file, or `None` if there is no such column.
    ///
    /// A cell without a value, such as `n/a`, is empty. A column whose name differs only in letter
    /// case, spaces or punctuation is taken if none has the exact name.
    pub fn column(&self, name: &str) -> Option<&str> {
        let exact = self.columns().find(|(own, _)| *own == name);
        let alike = || {
            let key = squashed(name);
            self.columns().find(|(own, _)| squashed(own) == key)
        };
        exact.or_else(alike).map(|(_, cell)| cell)
    }

    /// The name and the cell of each column of its events file, in the file's order.
    pub fn columns(&self) -> impl Iterator<Item = (&str, &str)> {
        self.cells.0.iter().map(|(name, cell)| (&**name, &**cell))
    }

    /// Gives the event a cell in a column, as if an events file had it.
    pub fn set_column(&mut self, name: &str, cell: impl Into<String>) {
        match self.cells.0.iter_mut().find(|(own, _)| **own == *name) {
            Some((_, own)) => *own = cell.into(),
            None => self.cells.0.push((name.into(), cell.into())),
        }
    }

    /// Whether it marks a join or a bad span, as `boundary` and `BAD_blink` do.
    #[doc(hidden)]
    pub fn marks_break(&self) -> bool {
        self.mark().is_some()
    }

    /// What it says of the signal, with the text that says so.
    pub(crate) fn mark(&self) -> Option<(Mark, &str)> {
        // A study may take its labels from another column than the one that marks the breaks.
        let types = ["trial_type", "type"].map(|name| {
            self.columns()
                .find(|(own, _)| own.eq_ignore_ascii_case(name))
        });
        let others = types
            .into_iter()
            .flatten()
            .map(|(_, cell)| cell)
            .chain(self.value.as_deref());
        // Beside another label, the word alone is more likely a rating or a word that was shown.
        let others = others.filter(|text| !matches!(*text, "bad" | "Bad"));
        std::iter::once(self.label.as_str())
            .chain(others)
            .find_map(|text| Some((Mark::of(text)?, text)))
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
            || self
                .short_names
                .iter()
                .chain(&self.shared_cell)
                .any(|name| same(name, marker))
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
