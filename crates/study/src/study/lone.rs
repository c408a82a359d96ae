//! One subject whose study is given as data, and whose recordings may be in memory.

use std::path::Path;

use oddball_ingest::{Arrays, Headset, Recording};
use oddball_pool::Pool;

use super::file::StudyFile;
use super::resolve::{check_ids, subject};
use super::{Overrides, Recordings, Survey};
use crate::error::{Result, ensure, invalid};
use crate::event::{Event, Note};
use crate::monitor::Monitor;

/// Makes the pool of a study's only subject. It writes nothing.
///
/// `tables` is the content of a study file, whose paths count from `folder`. If it names no headset,
/// that is found as `oddball init` does. Unless `arrays` is empty, they stand for the subject's
/// recordings.
pub fn pool_of(
    tables: serde_json::Value,
    folder: &Path,
    arrays: Vec<Arrays>,
    monitor: &Monitor,
) -> Result<Pool> {
    let mut file: StudyFile = serde_json::from_value(tables)
        .map_err(|cause| invalid!("a setting is not valid: {cause}"))?;
    file.preprocess.check()?;
    check_ids(&file.subjects)?;
    ensure!(file.subjects.len() == 1, "give exactly one subject.");
    let chosen = Overrides::default().chosen_headset(&mut file, folder, monitor)?;
    let entry = &file.subjects[0];
    let headset = (chosen.clone()).unwrap_or_else(|| Headset::new("custom", Vec::new()));
    let recordings = Recordings::new(folder, entry, None)?;
    let mut subject = subject(&file, entry, &headset, recordings)?;
    subject.options.headset.clone_from(&chosen);

    let are_files = arrays.is_empty();
    let mut recordings = if are_files {
        subject.recordings.open(&subject.options)?
    } else {
        let open = |arrays| Recording::from_arrays(arrays, &subject.options);
        arrays.into_iter().map(open).collect::<Result<_, _>>()?
    };
    if chosen.is_none() {
        let survey = Survey::of_open(recordings);
        let headset = survey.headset()?;
        let left_out = survey.left_out(&headset);
        if !left_out.is_empty() {
            monitor.send(Event::Note(Note::ChannelsLeftOut(left_out)));
        }
        (subject.options.headset, subject.plan.headset) = (Some(headset.clone()), headset);
        // A built-in headset may say how its files are to be read.
        recordings = if are_files {
            subject.recordings.open(&subject.options)?
        } else {
            survey.recordings
        };
    }
    monitor.check()?;
    subject.pool_of(recordings)
}
