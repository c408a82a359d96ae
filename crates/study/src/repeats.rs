//! Says a warning once, however many recordings give it.

use std::collections::HashMap;

use crate::event::Warning;
use crate::monitor::Monitor;

/// Warnings that are held back until all are known.
#[derive(Default)]
pub(crate) struct Repeats {
    /// In order of first appearance: the first warning, its message, and every place that gave it.
    groups: Vec<(Warning, String, Vec<String>)>,
    index: HashMap<String, usize>,
}

impl Repeats {
    /// `message` is what `warning` says, without the `place` that it says it of.
    pub fn add(&mut self, place: String, message: &str, warning: Warning) {
        let at = *self
            .index
            .entry(without_measurements(message))
            .or_insert(self.groups.len());
        if at == self.groups.len() {
            self.groups.push((warning, message.into(), Vec::new()));
        }
        self.groups[at].2.push(place);
    }

    pub fn send(self, monitor: &Monitor) {
        for (warning, message, places) in self.groups {
            monitor.warn(match places.len() {
                1 => warning,
                _ => Warning::Repeated { message, places },
            });
        }
    }
}

/// A message without the figures that differ between any two recordings: fractions, and counts of markers.
fn without_measurements(message: &str) -> String {
    let words: Vec<&str> = message.split(' ').collect();
    let is_measurement = |at: &usize| {
        let number = words[*at].trim_matches(['(', '%', ',']);
        let is_count = words
            .get(at + 1)
            .is_some_and(|next| next.starts_with("times)"));
        number.parse::<f64>().is_ok() && (number.contains('.') || is_count)
    };
    let kept: Vec<&str> = (0..words.len())
        .filter(|at| !is_measurement(at))
        .map(|at| words[at])
        .collect();
    kept.join(" ")
}
