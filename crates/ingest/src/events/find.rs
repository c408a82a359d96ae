//! Finds the events file that belongs to a recording, by its name.

use std::path::{Path, PathBuf};

use super::columns;
use crate::draft::Draft;
use crate::text::{self, Table};
use crate::types::error::list;
use crate::types::file::{Input, entries, folder_of, name_of};
use crate::{Event, bids};

/// What follows the recording's name and one of `_`, `.`, `-` or a space; in order of preference.
const ENDINGS: [&str; 8] = [
    "events.edf",
    "events.tsv",
    "events.csv",
    "events.txt",
    INTERVAL_MARKERS,
    "markers.tsv",
    "markers.csv",
    "markers.txt",
];
const INTERVAL_MARKERS: &str = "intervalmarker.csv";
/// What vendors put between a recording's name and its extension, but not into its side files' names.
const TAGS: [&str; 11] = [
    ".md", ".mc", ".pm", ".fe", ".bp", ".raw", ".decon", ".ebs", ".signals", "_eeg", "_raw",
];

pub(super) fn beside(draft: &mut Draft) -> Option<PathBuf> {
    let path = draft.recording.path.clone();

    if let Some(events) = bids::side_file(&path, "events.tsv") {
        return Some(events);
    }
    let mut files = entries(folder_of(&path));
    files.retain(|file| file.file_name() != path.file_name());
    let names: Vec<String> = files
        .iter()
        .map(|file| name_of(file).to_lowercase())
        .collect();
    let own_stems = stems(&name_of(&path));
    for stem in &own_stems {
        let named = |ending: &&str| {
            names
                .iter()
                .position(|name| owner(name, ending) == Some(stem))
        };
        let found: Vec<usize> = ENDINGS.iter().filter_map(named).collect();
        if let Some((&first, others)) = found.split_first() {
            // B-Alert Lab makes its CSV from the EDF, so the two say the same.
            if !others.is_empty() && !names[first].ends_with(".edf") {
                let others = list(others.iter().map(|&other| name_of(&files[other])));
                draft.warn(format!(
                    "its events are taken from {}, not from {others}",
                    name_of(&files[first])
                ));
            }
            return Some(files.swap_remove(first));
        }
    }
    if let Some(at) = renamed_interval_markers(&own_stems, &names) {
        draft.warn(format!(
            "{} is taken as its marker file, though their names differ slightly",
            name_of(&files[at])
        ));
        return Some(files.swap_remove(at));
    }
    // A namesake may be anything, so it must look like events, and must not displace the recording's own.
    let namesakes = ["tsv", "csv"].map(|extension| format!("{}.{extension}", own_stems[0]));
    let found = (0..files.len()).find(|&at| {
        draft.recording.events.iter().all(Event::marks_break)
            && namesakes.contains(&names[at])
            && holds_events(&files[at])
    });
    found.map(|at| files.swap_remove(at))
}

/// EmotivPRO's JSON file of a recording's markers.
pub(super) fn marker_json(recording: &Path) -> Option<PathBuf> {
    let own = loose(stems(&name_of(recording)).last()?);
    let is_own = |file: &PathBuf| {
        let name = without_copy_numbers(&name_of(file).to_lowercase());
        let stem = ["cortex.marker.json", "marker.json", "markers.json", ".json"]
            .iter()
            .find_map(|ending| name.strip_suffix(ending));
        stem.is_some_and(|stem| loose(stem.trim_end_matches(['_', '.', '-', ' '])) == own)
    };
    let mut found = entries(folder_of(recording));
    found.retain(is_own);
    // Of several, the one that is named for its markers, and then the one that is no copy.
    found.into_iter().min_by_key(|file| {
        let name = name_of(file).to_lowercase();
        (
            !name.contains("marker"),
            !stems(&name_of(recording))
                .iter()
                .any(|stem| name.starts_with(stem) && !name[stem.len()..].contains('(')),
        )
    })
}

/// A file's name in lower case without its extension, and then without each of its tags.
fn stems(name: &str) -> Vec<String> {
    let name = name.to_lowercase();
    let whole = name
        .rsplit_once('.')
        .map_or(name.as_str(), |(stem, _)| stem);
    let untagged = |stem: &&str| {
        TAGS.iter()
            .find_map(|tag| whole[..stem.len()].strip_suffix(tag))
    };
    std::iter::successors(Some(whole), untagged)
        .map(String::from)
        .collect()
}

/// The stem of the recording that a side file with this ending belongs to.
fn owner<'a>(name: &'a str, ending: &str) -> Option<&'a str> {
    name.strip_suffix(ending)?
        .strip_suffix(['_', '.', '-', ' '])
}

/// Downloads add `(1)` to a name, and lose the `+` of EmotivPRO's time zone or make it a space.
fn renamed_interval_markers(own_stems: &[String], names: &[String]) -> Option<usize> {
    let own = loose(own_stems.last()?);
    let mut alike = (0..names.len()).filter(|&at| {
        let name = without_copy_numbers(&names[at]);
        owner(&name, INTERVAL_MARKERS).is_some_and(|stem| {
            stems(&format!("{stem}."))
                .last()
                .is_some_and(|stem| loose(stem) == own)
        })
    });
    let found = alike.next().filter(|_| alike.next().is_none())?;
    // Not if it is exactly another recording's.
    let exact = owner(&names[found], INTERVAL_MARKERS);
    let is_owner = |name: &String| {
        [".csv", ".edf", ".bdf"]
            .iter()
            .any(|extension| name.ends_with(extension))
            && stems(name).iter().any(|stem| Some(stem.as_str()) == exact)
    };
    (!names.iter().any(is_owner)).then_some(found)
}

fn without_copy_numbers(name: &str) -> String {
    (1..10).fold(name.to_owned(), |name, copy| {
        name.replace(&format!(" ({copy})"), "")
            .replace(&format!("({copy})"), "")
    })
}

fn loose(stem: &str) -> String {
    let untagged = stems(&format!("{}.", without_copy_numbers(stem)))
        .pop()
        .unwrap_or_default();
    // Dots go only from names with a date, where they cannot be all that tells run 1.1 from run 11.
    let dated = untagged.matches('.').count() >= 4;
    untagged.replace(|c| c == '+' || c == ' ' || (c == '.' && dated), "")
}

fn holds_events(path: &Path) -> bool {
    let head = Input::open(path)
        .and_then(|input| input.head(4096))
        .ok()
        .and_then(|head| text::decode(&head));
    head.is_some_and(|head| {
        !matches!(
            Table::parse(path, &head, &columns::is_evidently_events),
            Ok(None)
        )
    })
}
