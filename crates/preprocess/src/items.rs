//! Names each stimulus's item and choice, from its event.

use std::collections::HashMap;

use oddball_ingest::Event;
use oddball_pool::{Stimulus, Warning};

use crate::error::{Error, Result};
use crate::markers::Markers;
use crate::plan::Run;

/// Fills in the stimulus's item and choice. Its other fields must be set.
pub(crate) fn assign(
    stimulus: &mut Stimulus,
    event: &Event,
    run: &Run,
    markers: &Markers,
) -> Result<()> {
    let name = |key: &str, fields: &[String]| {
        let mut parts = Vec::new();
        for field in fields {
            parts.push(match field.as_str() {
                "marker" => stimulus.marker.as_str(),
                "recording" => stimulus.recording.as_str(),
                "stim_file" => stimulus.stim_file.as_deref().unwrap_or_default(),
                column => event
                    .column(column)
                    .ok_or_else(|| no_column(run, key, column))?,
            });
        }
        let is_whole = !parts.is_empty() && !parts.contains(&"");
        Ok::<_, Error>(is_whole.then(|| parts.join("/")))
    };
    (stimulus.item, stimulus.choice) = (
        name("item", &markers.item)?,
        name("choice", &markers.choice)?,
    );
    Ok(())
}

fn no_column(run: &Run, key: &str, column: &str) -> Error {
    let found = match run.recording.event_columns().as_slice() {
        [] => "it has no events file with columns".into(),
        columns => format!("its events file has only {}", columns.join(", ")),
    };
    let cause = format!(
        "[events] {key} names the column {column:?}, but {found}. Name a column that it has, or \
         \"marker\", \"stim_file\" or \"recording\"."
    );
    Error::recording(&run.name, cause)
}

/// Fails with the cause and remedy if a key that was set named nothing. Warns of a choice in two
/// recordings, which more often comes from numbering that starts anew than from design.
pub(crate) fn check(
    stimuli: &[Stimulus],
    markers: &Markers,
) -> std::result::Result<Option<Warning>, String> {
    for (key, fields, is_used) in [
        (
            "item",
            &markers.item,
            stimuli.iter().any(|s| s.item.is_some()),
        ),
        (
            "choice",
            &markers.choice,
            stimuli.iter().any(|s| s.choice.is_some()),
        ),
    ] {
        if !fields.is_empty() && !is_used {
            return Err(format!(
                "[events] {key} names {}, which is empty for every stimulus. Name another column, \
                 or remove the key.",
                fields.join(" and ")
            ));
        }
    }
    let mut first_seen = HashMap::new();
    Ok(stimuli.iter().find_map(|stimulus| {
        let (choice, recording) = (stimulus.choice.as_ref()?, &stimulus.recording);
        let first = *first_seen.entry(choice).or_insert(recording);
        (first != recording).then(|| {
            Warning::general(format!(
                "choice {choice:?} occurs in both {first} and {recording}, and counts as one choice \
                 with one target. If each recording numbers its choices anew, set choice = {:?}",
                [&["recording".to_owned()], markers.choice.as_slice()].concat()
            ))
        })
    }))
}
