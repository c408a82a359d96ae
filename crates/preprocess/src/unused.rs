//! Accounts for the markers that a study does not use, so that no stimulus is lost unnoticed.

use oddball_ingest::Event;
use oddball_pool::Warning;

use crate::markers::{Marker, is_any, tally_by_value};
use crate::plan::{Plan, Run};

/// Markers that a warning lists; `inspect` shows them all.
const SHOWN: usize = 20;

/// One warning that counts the unused markers, and one more for those that look mistyped.
pub(crate) fn warnings(runs: &[Run], plan: &Plan) -> Vec<Warning> {
    let lists = plan.markers.lists();
    let is_used = |event: &Event| {
        plan.uses(event) || is_any(event, &plan.markers.ignore) || event.marks_break()
    };
    let events = runs
        .iter()
        .flat_map(|run| run.recording.events.iter().chain(&run.recording.unplaced));
    let unused = tally_by_value(events.filter(|event| !is_used(event)));
    if unused.is_empty() {
        return Vec::new();
    }
    let times = |count: usize| {
        if count == 1 {
            "once".into()
        } else {
            format!("{count} times")
        }
    };
    let listed: Vec<String> = unused
        .iter()
        .map(|(marker, count)| format!("{marker} ({})", times(*count)))
        .collect();
    let mut warnings = vec![Warning::general(format!(
        "the study does not use the markers {}. If they are no stimuli, list them as `ignore` under [events]",
        cut_short(&listed)
    ))];
    let suspect = |(marker, _): &(Marker, usize)| {
        let mut named = lists.iter().flat_map(|(_, _, list)| *list);
        let meant = named.find(|named| resembles(marker.as_str(), named.as_str()))?;
        Some(format!("{marker} is much like {meant}"))
    };
    let suspects: Vec<String> = unused.iter().filter_map(suspect).collect();
    if !suspects.is_empty() {
        warnings.push(Warning::general(format!(
            "some stimuli may have a mistyped marker, and gave no epoch: {}. Correct it in the events file, or add it to its class under [events]",
            cut_short(&suspects)
        )));
    }
    warnings
}

fn cut_short(items: &[String]) -> String {
    match items.len().saturating_sub(SHOWN) {
        0 => items.join(", "),
        more => format!("{} and {more} more", items[..SHOWN].join(", ")),
    }
}

/// Whether a marker is one or two slips of the keyboard from a named one, or holds it in a list.
fn resembles(found: &str, named: &str) -> bool {
    if found
        .split([',', ';', ':', '|', '+'])
        .any(|part| part.trim().eq_ignore_ascii_case(named))
    {
        return true;
    }
    let only = |keep: fn(&char) -> bool, text: &str| {
        text.chars().filter(keep).collect::<String>().to_lowercase()
    };
    let found = found
        .rsplit('/')
        .next()
        .filter(|_| !named.contains('/'))
        .unwrap_or(found);
    let [found_letters, named_letters] =
        [found, named].map(|text| only(|c| c.is_alphabetic(), text));
    // Markers that differ in a number are different on purpose, and so are short ones.
    let allowed = match named_letters.chars().count() {
        0 => return false,
        1..4 => 0,
        4..8 => 1,
        _ => 2,
    };
    only(char::is_ascii_digit, found) == only(char::is_ascii_digit, named)
        && found_letters.len().abs_diff(named_letters.len()) <= 4 * allowed
        && strsim::damerau_levenshtein(&found_letters, &named_letters) <= allowed
}
