//! Events that lie in a file of their own, beside a recording of any format.

mod abm_table;
mod annotation_file;
mod columns;
mod find;
mod interval_markers;
mod marker_json;
mod table;

use std::path::Path;

use crate::draft::Draft;
use crate::formats::{brainvision, edf};
use crate::text::{self, Table};
use crate::types::error::{excerpt, list};
use crate::types::file::{Input, extension_of, folder_of, name_of};
use crate::{Error, Event, OpenOptions, Result, bids};

/// Reads the events file that is given or found, whose events replace the recording's own.
pub(crate) fn attach(options: &OpenOptions, draft: &mut Draft) -> Result<()> {
    if draft.recording.samples == 0 {
        return Ok(());
    }
    let Some(path) = options.events_file.clone().or_else(|| find::beside(draft)) else {
        return match &options.events_column {
            Some(column) => relabel(column, draft),
            None => marker_json::add_text_markers(draft),
        };
    };
    draft.follow_marks();
    let recording = &mut draft.recording;
    let own = (
        std::mem::take(&mut recording.events),
        std::mem::take(&mut recording.unplaced),
    );
    recording.files.push(path.clone());
    let root = bids::root_of(&recording.path);
    let folder = Some(folder_of(&path))
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let beside = Some(folder.join("stimuli")).filter(|folder| folder.is_dir());
    let in_root = root.as_ref().map(|root| root.join("stimuli"));
    recording.stimulus_dir = Some(in_root.or(beside).unwrap_or_else(|| folder.to_owned()));

    let mut repeats_own = root.is_some();
    if edf::is_edf(&Input::open(&path)?.head(256)?) {
        annotation_file::read(&path, draft)?;
    } else if matches!(extension_of(&path).as_str(), "vmrk" | "amrk") {
        brainvision::read_markers(&path, draft)?;
    } else {
        let text = text::read(&path)?;
        if text.trim().is_empty() {
            return Err(Error::new(
                &path,
                "it is empty",
                "Write the events into it, or remove it.",
            ));
        }

        let column = options.events_column.as_deref();
        if let Some(table) = abm_table::parse(&path, &text, draft) {
            abm_table::read(&table, column, draft)?;
        } else if let Some(table) = Table::parse(&path, &text, &columns::is_interval_markers)? {
            interval_markers::read(&table, column, draft)?;
            repeats_own = true;
        } else {
            table::read(
                &columns::parse(&path, &text)?,
                column,
                root.is_some(),
                draft,
            )?;
        }
        draft.split_shared_cells();
        draft.warn_of_encoding(&path);
    }

    let recording = &mut draft.recording;
    let name = name_of(&path);
    if recording.events.is_empty() && recording.unplaced.is_empty() {
        (recording.events, recording.unplaced) = own;
        marker_json::add_text_markers(draft)?;
        // EmotivPRO writes its side file whether or not there are markers.
        if !repeats_own {
            draft.warn(format!(
                "its events file {name} lists no events, and is ignored"
            ));
        }
    } else if repeats_own {
        recording.events.append(&mut draft.hardware_events);
    } else if !own.0.iter().all(Event::marks_break) && options.events_file.is_none() {
        draft.warn(format!(
            "its events are taken from {name}, not from its own {} marker(s)",
            own.0.len()
        ));
    }
    Ok(())
}

/// Labels a recording's own events by one of their fields, which EEGLAB and XDF events have.
fn relabel(column: &str, draft: &mut Draft) -> Result<()> {
    let recording = &draft.recording;
    let mut events = recording.events.iter().chain(&recording.unplaced);
    if !events.any(|event| event.column(column).is_some()) {
        let wanted = format!("the events are to come from the column {}", excerpt(column));
        let (cause, remedy) = match recording.event_columns()[..] {
            [] => (
                format!("{wanted}, but it has no events file"),
                "Name the file, or put it beside the recording as NAME_events.csv.",
            ),
            ref fields => (
                format!("{wanted}, but their fields are {}", list(fields)),
                "Name one of those.",
            ),
        };
        return Err(Error::new(&recording.path, cause, remedy));
    }
    draft.follow_marks();
    let recording = &mut draft.recording;
    for event in recording.events.iter_mut().chain(&mut recording.unplaced) {
        // An event that has nothing there, such as a button press, keeps its label.
        if let Some(cell) = event.column(column).filter(|cell| !cell.is_empty()) {
            event.label = cell.to_owned();
            event.short_names.clear();
        }
    }
    Ok(())
}

/// Refuses an events table that was given as a recording, from its first lines.
pub(crate) fn refuse_as_recording(path: &Path) -> Result<()> {
    let lines: Vec<String> = text::first_lines(path)?
        .into_iter()
        .map(|(_, line)| line)
        .collect();
    let head = &lines.join("\n");
    let has_header = |is_header: &dyn Fn(&[String]) -> bool| {
        !matches!(Table::parse(path, head, is_header), Ok(None))
    };
    let cause = if has_header(&columns::is_interval_markers) {
        "it is EmotivPRO's list of markers, not a recording"
    } else if has_header(&columns::is_evidently_events)
        || name_of(path).to_lowercase().ends_with("events.csv")
            && !has_header(&columns::has_electrodes)
    {
        "it is a table of events, not a recording"
    } else {
        return Ok(());
    };
    Err(Error::new(
        path,
        cause,
        "Give the recording that it belongs to; an events file of the same name is found beside it.",
    ))
}
