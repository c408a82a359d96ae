//! From a study file and its overrides to each subject's recordings, options and plan.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use oddball_ingest::{Headset, OpenOptions, bids, text};
use oddball_preprocess::{Marker, Markers, Plan};

use super::file::{StudyFile, SubjectEntry};
use super::{Learning, Overrides, Recordings, Study, Subject, Survey, headset, name_of, read};
use crate::error::{Error, Result, ensure, invalid};
use crate::event::{Event, Note};
use crate::files;
use crate::monitor::Monitor;

impl Overrides {
    pub(super) fn load(&self, study: &Path, monitor: &Monitor) -> Result<Study> {
        let inner = study.join("study.toml");
        let path = if inner.is_file() { &inner } else { study };
        let (mut file, folder) = if !path.is_dir() {
            (read(path, monitor)?, files::folder_of(path))
        } else if bids::is_dataset(path) {
            (
                StudyFile {
                    bids: Some(".".into()),
                    ..StudyFile::default()
                },
                path,
            )
        } else {
            return Err(invalid!(
                "{}: this folder has no study.toml and is no BIDS data set. Draft a study file with `oddball init`.",
                path.display()
            ));
        };
        for (given, markers) in [
            (&self.target, &mut file.events.target),
            (&self.nontarget, &mut file.events.nontarget),
        ] {
            if !given.is_empty() {
                *markers = given.iter().map(|marker| marker.as_str().into()).collect();
            }
        }
        file.task = self.task.clone().or(file.task);
        file.stream = self.stream.as_deref().map(Marker::from).or(file.stream);
        self.resolve(file, folder, path.is_dir(), monitor)
            .map_err(|cause| Error::within(path.display(), cause))
    }

    /// The headset that the study names, with the channels that it lists.
    pub(super) fn chosen_headset(
        &self,
        file: &mut StudyFile,
        folder: &Path,
        monitor: &Monitor,
    ) -> Result<Option<Headset>> {
        let mut chosen = match (&self.headset, &file.headset) {
            (Some(name), _) => Some(headset(name, Path::new(""), monitor)?),
            (None, Some(name)) => Some(headset(name, folder, monitor)?),
            (None, None) => None,
        };
        if let Some(channels) = file.channels.take() {
            ensure!(
                !channels.is_empty(),
                "channels is empty. List some, or remove the key."
            );
            chosen
                .get_or_insert_with(|| Headset::new("custom", Vec::new()))
                .channels = channels;
        }
        Ok(chosen)
    }

    fn resolve(
        &self,
        mut file: StudyFile,
        folder: &Path,
        is_bare_folder: bool,
        monitor: &Monitor,
    ) -> Result<Study> {
        let mut from_bids = BTreeMap::new();
        if let Some(root) = &file.bids {
            for subject in bids::subjects(&text::resolve_path(folder, root), file.task.as_deref())?
            {
                if !file
                    .subjects
                    .iter()
                    .any(|entry| entry.id.as_str() == subject.id)
                {
                    file.subjects.push(SubjectEntry::bare(&subject.id));
                }
                from_bids.insert(subject.id, subject.recordings);
            }
        }
        check_ids(&file.subjects)?;
        let mut chosen = self.chosen_headset(&mut file, folder, monitor)?;
        let lacks_markers =
            is_bare_folder && file.events.target.is_empty() && file.events.nontarget.is_empty();
        if file.bids.is_some() && (chosen.is_none() || lacks_markers) {
            let mut options = OpenOptions::default();
            options.headset.clone_from(&chosen);
            let own_tables = file
                .subjects
                .iter()
                .filter_map(|entry| entry.events.as_ref());
            options.events_column = std::iter::once(&file.events)
                .chain(own_tables)
                .find_map(|events| events.column.clone());
            let own_streams = file.subjects.iter().flat_map(|entry| &entry.stream);
            let stream = file.stream.iter().chain(own_streams).next();
            options.stream = stream.map(|stream| stream.as_str().into());
            let paths: Vec<PathBuf> = from_bids.values().flatten().cloned().collect();
            let survey = Survey::of(&paths, &options, monitor)?;
            let headset = survey.headset()?;
            let left_out = survey.left_out(&headset);
            if chosen.is_none() && !left_out.is_empty() {
                monitor.send(Event::Note(Note::ChannelsLeftOut(left_out)));
            }
            chosen = Some(headset);
            if lacks_markers {
                (file.events.target, file.events.nontarget) = self_named_classes(&survey, monitor)?;
            }
        }
        let headset = chosen.ok_or_else(|| {
            invalid!(
                "it names no headset. Set headset to {} or a headset file, or list channels.",
                Headset::BUILTIN.join(", ")
            )
        })?;
        let subjects = file.subjects.iter().map(|entry| {
            let id = entry.id.as_str();
            let recordings = Recordings::new(folder, entry, from_bids.remove(id));
            recordings
                .and_then(|found| subject(&file, entry, &headset, found))
                .map_err(|cause| Error::within(format!("subject {id}"), cause))
        });
        let subjects = subjects.collect::<Result<_>>()?;
        Ok(Study {
            name: name_of(file.name.as_ref(), folder),
            subjects,
            learning: Learning {
                features: file.features,
                settings: file.learning,
            },
            protocol: file.evaluation,
            report: file.report,
        })
    }
}

/// Only markers that say their class themselves may stand in for a study file.
fn self_named_classes(survey: &Survey, monitor: &Monitor) -> Result<(Vec<Marker>, Vec<Marker>)> {
    let Some((target, nontarget)) = survey.self_named_classes() else {
        let counts = survey
            .markers()
            .into_iter()
            .take(12)
            .map(|(marker, count)| format!("{marker} ({count} times)"));
        return Err(invalid!(
            "which markers are the targets? It has {}. Give --target and --nontarget, or draft a \
             study file with `oddball init`.",
            counts.collect::<Vec<_>>().join(", ")
        ));
    };
    monitor.send(Event::Note(Note::SelfNamedMarkers {
        target: target.clone(),
        nontarget: nontarget.clone(),
    }));
    Ok((vec![target], vec![nontarget]))
}

pub(super) fn check_ids(subjects: &[SubjectEntry]) -> Result<()> {
    ensure!(
        !subjects.is_empty(),
        "it has no subjects. Add a [[subjects]] table with an id and recordings."
    );
    let mut seen = std::collections::HashSet::new();
    for id in subjects.iter().map(|entry| entry.id.as_str()) {
        ensure!(
            !id.is_empty() && id.len() <= 80,
            "the id {id:?} is empty or too long. Give 1 to 80 characters."
        );
        // Their pools would be one file on Windows and macOS.
        ensure!(
            seen.insert(id.to_lowercase()),
            "the id {id:?} is there twice. List all of a subject's runs in one recordings list."
        );
    }
    Ok(())
}

pub(super) fn subject(
    file: &StudyFile,
    entry: &SubjectEntry,
    headset: &Headset,
    recordings: Recordings,
) -> Result<Subject> {
    let (shared, own) = (&file.events, entry.events.as_ref().unwrap_or(&file.events));
    // A table that only sets a mask keeps the study's markers.
    let names_markers = [&own.target, &own.nontarget, &own.unlabeled]
        .iter()
        .any(|list| !list.is_empty());
    let named = if names_markers { own } else { shared };
    let mut markers = Markers::new(
        named.target.clone(),
        named.nontarget.clone(),
        named.unlabeled.clone(),
    )?;
    let own_or_shared = |own: &[String], shared: &[String]| {
        let fields = if own.is_empty() { shared } else { own };
        // `item = ""` turns the study's items off for one subject.
        Vec::from_iter(fields.iter().filter(|field| !field.is_empty()).cloned())
    };
    markers.item = own_or_shared(&own.item, &shared.item);
    markers.choice = own_or_shared(&own.choice, &shared.choice);
    markers.ignore = [
        shared.ignore.as_slice(),
        entry.events.as_ref().map_or(&[], |own| &own.ignore),
    ]
    .concat();
    let mut plan = Plan::new(headset.clone(), markers);
    plan.settings = file.preprocess.clone();
    plan.responses = entry.responses.clone().or_else(|| file.responses.clone());
    plan.responses
        .iter()
        .try_for_each(|responses| responses.check(&plan.markers))?;
    plan.bad_channels = [file.bad_channels.as_slice(), &entry.bad_channels].concat();

    let mut options = OpenOptions::default();
    options.headset = Some(headset.clone());
    let stream = entry.stream.as_ref().or(file.stream.as_ref());
    options.stream = stream.map(|stream| stream.as_str().into());
    options.events_column = own.column.clone().or_else(|| shared.column.clone());
    options.trigger_mask = own.trigger_mask.or(shared.trigger_mask);
    options.response_mask = own.response_mask.or(shared.response_mask);
    options.trigger_inverted = own.trigger_inverted.or(shared.trigger_inverted);
    Ok(Subject {
        id: entry.id.as_str().into(),
        recordings,
        options,
        plan,
    })
}
