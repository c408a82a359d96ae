//! Says a warning once, however many recordings give it.

use std::collections::HashMap;
use std::sync::LazyLock;

use regex_lite::Regex;

use crate::event::Warning;
use crate::monitor::Monitor;

/// Warnings that are held back until all are known.
#[derive(Default)]
pub(crate) struct Repeats {
    /// In order of first appearance.
    groups: Vec<Group>,
    index: HashMap<String, usize>,
}

struct Group {
    first: Warning,
    message: String,
    places: Vec<String>,
    figures_differ: bool,
}

impl Repeats {
    /// `message` is what `warning` says, without the `place` that it says it of.
    pub fn add(&mut self, place: String, message: &str, warning: Warning) {
        let at = *self
            .index
            .entry(without_figures(message))
            .or_insert(self.groups.len());
        if at == self.groups.len() {
            self.groups.push(Group {
                first: warning,
                message: message.into(),
                places: Vec::new(),
                figures_differ: false,
            });
        }
        let group = &mut self.groups[at];
        group.places.push(place);
        group.figures_differ |= group.message != message;
    }

    pub fn send(self, monitor: &Monitor) {
        for group in self.groups {
            monitor.warn(match group.places.len() {
                1 => group.first,
                _ => Warning::Repeated {
                    message: group.message.trim_end_matches('.').into(),
                    places: group.places,
                    figures_differ: group.figures_differ,
                },
            });
        }
    }
}

/// A message without its measurements and counts. Any other number names a marker, a channel or
/// a rate, and a warning about another of those is another warning.
fn without_figures(message: &str) -> String {
    static FIGURE: LazyLock<Regex> = LazyLock::new(|| {
        let counts = r"\d+ (of \d+|of its|times|stimuli|samples|epochs|\w+\(s\))|at sample \d+";
        Regex::new(&format!(r"\b(\d+\.\d+|\d+%|{counts})")).expect("the pattern is valid")
    });
    FIGURE.replace_all(message, "").into_owned()
}

#[cfg(test)]
mod tests {
    use super::without_figures;

    #[test]
    fn warnings_are_alike_if_only_their_figures_differ() {
        let alike = |a, b| without_figures(a) == without_figures(b);
        assert!(alike(
            "it jumps at 2 place(s), the first at sample 70",
            "it jumps at 11 place(s), the first at sample 9"
        ));
        assert!(alike(
            "3 of 90 markers, at 1.5 s",
            "4 of 80 markers, at 7.25 s"
        ));
        assert!(!alike("the markers 7 (3 times)", "the markers 8 (3 times)"));
        assert!(!alike("EEG 1 is flat", "EEG 2 is flat"));
        assert!(!alike("250 Hz is assumed", "256 Hz is assumed"));
    }
}
