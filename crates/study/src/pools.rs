//! Finds and reads several pools, and compares their settings.

use std::path::PathBuf;

use oddball_pool::{Pool, Provenance};
use oddball_preprocess::Settings;
use rayon::prelude::*;

use crate::error::{Error, Result, invalid};
use crate::event::Warning;
use crate::{files, memory};

/// The pool files that the arguments mean: files, patterns, or folders of pools.
pub fn find(arguments: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let within = |path: PathBuf| match (path.is_dir(), path.join("pools")) {
        (true, pools) if pools.is_dir() => files::matching(&pools, "*.h5"),
        (true, _) => files::matching(&path, "*.h5"),
        (false, _) => Ok(vec![path]),
    };
    Ok(files::expand(arguments)?
        .into_iter()
        .map(within)
        .collect::<Result<Vec<_>>>()?
        .concat())
}

/// Reads them all. The error is that of the first that fails.
pub fn read(paths: &[PathBuf]) -> Result<Vec<Pool>> {
    if let Some(link) = paths.iter().find(|path| files::is_broken_link(path)) {
        return Err(files::broken_link(link));
    }
    memory::require_to_read(paths)?;
    let pools: Vec<_> = paths.par_iter().map(|path| Pool::read(path)).collect();
    Ok(pools.into_iter().collect::<Result<_, _>>()?)
}

/// Sorts by subject, so that the order in which a shell or a study lists pools changes nothing.
pub fn by_id(pools: Vec<Pool>, paths: Vec<PathBuf>) -> (Vec<Pool>, Vec<PathBuf>) {
    let mut pairs: Vec<_> = pools.into_iter().zip(paths).collect();
    pairs.sort_by_cached_key(|(pool, _)| files::natural_key(&pool.subject));
    pairs.into_iter().unzip()
}

/// Gives pools from several headsets ids that differ, as each study has its own `s01`.
pub fn tell_apart(pools: &mut [Pool], paths: &[PathBuf]) -> Result<()> {
    let ids: Vec<String> = pools.iter().map(|pool| pool.subject.clone()).collect();
    for pool in pools.iter_mut() {
        if ids.iter().filter(|id| **id == pool.subject).count() > 1 {
            pool.subject = format!("{}-{}", pool.headset, pool.subject);
        }
    }
    for (at, pool) in pools.iter().enumerate() {
        if let Some(twin) = pools[..at]
            .iter()
            .position(|other| other.subject == pool.subject)
        {
            return Err(invalid!(
                "{} and {} are both subject {}. Give one pool a subject: list all of a person's \
                 runs under one id, and give different people different ids.",
                paths[twin].display(),
                paths[at].display(),
                ids[at]
            ));
        }
    }
    Ok(())
}

/// Names the files in an error of the learners, which know only the subjects.
pub fn blame(error: oddball_learn::Error, pools: &[Pool], paths: &[PathBuf]) -> Error {
    let subjects = match &error {
        oddball_learn::Error::Subject { subject, .. } => vec![subject],
        oddball_learn::Error::Shared { subject, other, .. } => vec![subject, other],
        _ => Vec::new(),
    };
    let files: Vec<String> = std::iter::zip(pools, paths)
        .filter(|(pool, _)| subjects.contains(&&pool.subject))
        .map(|(_, path)| path.display().to_string())
        .collect();
    if files.is_empty() {
        error.into()
    } else {
        Error::within(files.join(" and "), error)
    }
}

/// The `[preprocess]` settings that a pool records, unless another program made it.
pub fn settings_of(provenance: &Provenance) -> Option<Settings> {
    serde_json::from_value(provenance.settings.get("preprocess")?.clone()).ok()
}

/// The settings that shape an epoch and differ, each as `key = found, not expected`.
pub fn differences(found: &Settings, expected: &Settings) -> Vec<String> {
    let table = |settings| serde_json::to_value(settings).unwrap_or_default();
    let (found, expected) = (table(found), table(expected));
    // These only choose which epochs there are.
    let shapes_epochs = |key: &str| !key.starts_with("reject_");
    (found.as_object().into_iter().flatten())
        .filter(|(key, value)| shapes_epochs(key) && expected[key] != **value)
        .map(|(key, value)| format!("{key} = {value}, not {}", expected[key]))
        .collect()
}

/// A warning for each pool that was preprocessed unlike the first.
pub fn unlike_settings(pools: &[Pool]) -> Vec<Warning> {
    let unlike = |pool: &Pool| {
        let first = &pools[0];
        let (mut found, expected) = (
            settings_of(&pool.provenance)?,
            settings_of(&first.provenance)?,
        );
        // Each rig has its own delay, and setting it is what makes their epochs alike.
        found.trigger_delay_s = expected.trigger_delay_s;
        let differences = differences(&found, &expected);
        (!differences.is_empty()).then(|| Warning::UnlikeSettings {
            subject: pool.subject.clone(),
            first: first.subject.clone(),
            differences,
        })
    };
    pools.iter().filter_map(unlike).collect()
}
