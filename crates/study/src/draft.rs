//! Drafts a study file from recordings.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use oddball_ingest::{Headset, OpenOptions};
use oddball_preprocess::Marker;

use crate::error::{Result, ensure};
use crate::files;
use crate::item_columns;
use crate::monitor::Monitor;
use crate::study::{self, Survey};

/// Markers listed in a draft; `inspect` shows them all.
const MOST_MARKERS: usize = 40;

/// How to draft a study file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Draft {
    /// The new file to write it to. Without one, its paths are as they were given.
    pub out: Option<PathBuf>,
    /// A built-in headset or a headset file, in place of the one that is detected.
    pub headset: Option<String>,
    /// The task, where a BIDS folder has several.
    pub task: Option<String>,
    /// The stream that holds the EEG in XDF files, by its name or its number.
    pub stream: Option<String>,
}

impl Draft {
    /// Drafts a study from recordings, patterns, folders or BIDS-EEG folders, and returns its text.
    pub fn make(&self, recordings: &[PathBuf], monitor: &Monitor) -> Result<String> {
        if let Some(out) = &self.out {
            ensure!(
                !files::is_taken(out),
                "{} exists already. Choose another name, or remove it.",
                out.display()
            );
        }
        let paths = study::recordings_among(recordings, self.task.as_deref())?;
        let headset = self
            .headset
            .as_ref()
            .map(|name| study::headset(name, Path::new(""), monitor))
            .transpose()?;
        let mut options = OpenOptions::default();
        options.headset = headset;
        options.stream.clone_from(&self.stream);
        let survey = Survey::of(&paths, &options, monitor)?;
        survey.pass_on_warnings(monitor);
        let text = self.draft(&survey)?;
        if let Some(out) = &self.out {
            files::write(out, &text)?;
        }
        Ok(text)
    }

    /// A path as the study file must have it.
    fn written(&self, path: &Path) -> String {
        quoted(&match &self.out {
            Some(out) => files::relative(path, files::folder_of(out)),
            None => path
                .to_string_lossy()
                .replace(std::path::MAIN_SEPARATOR, "/"),
        })
    }

    fn draft(&self, survey: &Survey) -> Result<String> {
        let mut text =
            String::from("# Drafted by `oddball init`. Paths are relative to this file.\n");
        text += "name = \"my-study\"\n";
        let headset = survey.headset()?;
        match (&self.headset, Headset::builtin(&headset.name)) {
            (Some(name), _) if Headset::builtin(name).is_none() => {
                writeln!(text, "headset = {}", self.written(Path::new(name)))?;
            }
            (_, Some(_)) => writeln!(
                text,
                "headset = {}  # {}",
                quoted(&headset.name),
                headset.channels.join(" ")
            )?,
            (_, None) => {
                text += "# No built-in headset fits. These are the EEG channels that every recording has.\n";
                writeln!(
                    text,
                    "channels = {}",
                    list(headset.channels.iter().map(|name| quoted(name)))
                )?;
            }
        }
        for group in survey.left_out(&headset) {
            writeln!(
                text,
                "# Left out: {}.",
                group.replace(char::is_control, "?")
            )?;
        }
        if let Some(stream) = &self.stream {
            writeln!(text, "stream = {}", quoted(stream))?;
        }
        text += &events(survey)?;
        text += "\n# To drop epochs with a wrong or missing button press, name the right button for each class.\n\
                 # [responses]\n# target = []\n# nontarget = []\n\
                 \n# The defaults are the paper's.\n\
                 # [preprocess]\n# band_hz = [1, 50]\n# epoch_s = [0, 0.7]\n# trigger_delay_s = 0\n\
                 \n# The subjects are guessed from the names of the files and folders. Check that each person\n\
                 # is one subject, with all of their runs. Each may also have bad_channels = [\"P4\"].";
        for (id, runs) in survey.subjects() {
            let runs = list(runs.into_iter().map(|path| self.written(path)));
            writeln!(
                text,
                "\n[[subjects]]\nid = {}\nrecordings = {runs}",
                quoted(&id)
            )?;
        }
        Ok(text)
    }
}

fn events(survey: &Survey) -> Result<String> {
    let markers = survey.markers();
    let mut text = String::from("\n[events]\n");
    if markers.is_empty() {
        text += "# No markers were found. If they are in files of their own, add event_files to each subject.\n";
    } else {
        text += "# The markers found, with their counts:\n";
    }
    for (marker, count) in markers.iter().take(MOST_MARKERS) {
        writeln!(text, "#   {marker}: {count}")?;
    }
    if markers.len() > MOST_MARKERS {
        writeln!(text, "#   and {} rarer ones", markers.len() - MOST_MARKERS)?;
    }
    if let Some((target, nontarget)) = survey.self_named_classes() {
        text += "# Suggested by the markers' own names. Check that they are right.\n";
        writeln!(text, "target = [{target}]\nnontarget = [{nontarget}]")?;
    } else if let Some((target, nontarget)) = guess(survey, &markers) {
        text += "# A suggestion from the counts alone, as targets are rare. If it is right, uncomment it.\n";
        writeln!(text, "# target = [{target}]\n# nontarget = [{nontarget}]")?;
    } else {
        text += "# Fill in and uncomment these.\n# target = []\n# nontarget = []\n";
    }
    text += "# unlabeled = []  # stimuli whose class nobody knows yet\n";
    text +=
        "# ignore = []  # markers that are no stimuli; any other unused marker gives a warning\n";
    text += &item_columns::suggestions(&survey.recordings);
    Ok(text)
}

/// The most frequent marker as the non-target, and as the target the next one that is rare beside it.
fn guess<'a>(survey: &Survey, markers: &'a [(Marker, usize)]) -> Option<(&'a Marker, &'a Marker)> {
    // The usual button is about as frequent as the non-target, but comes after it.
    let frequent = markers
        .iter()
        .take_while(|(_, count)| 5 * count >= 4 * markers[0].1);
    let events = &survey.recordings[0].events;
    let first_seen = |marker: &Marker| {
        events
            .iter()
            .take_while(|event| !event.matches(marker.as_str()))
            .count()
    };
    let (nontarget, most) = frequent.min_by_key(|(marker, _)| first_seen(marker))?;
    let rare: Vec<_> = markers
        .iter()
        .filter(|(_, count)| (most / 25..=most / 2).contains(count) && *count >= 3)
        .collect();
    // Buttons mirror the stimuli's counts. Codes that belong together tend to look alike.
    let unlikeness = |marker: &Marker| match (
        marker.as_str().parse::<i64>(),
        nontarget.as_str().parse::<i64>(),
    ) {
        (Ok(a), Ok(b)) => a.abs_diff(b),
        _ => 0,
    };
    Some((
        &rare
            .into_iter()
            .min_by_key(|(marker, _)| unlikeness(marker))?
            .0,
        nontarget,
    ))
}

fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(", "))
}
