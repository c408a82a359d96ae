//! Starts or opens a calibration.

use std::path::{Path, PathBuf};

use oddball_pool::Pool;
use oddball_study::{files, pools};
use rayon::prelude::*;

use crate::engine::Calibration;
use crate::error::{Error, Result};
use crate::event::{self, Event, Monitor, Note, Warning};
use crate::session::{FORMAT_VERSION, Place, PoolReference, Session, Setup};
use crate::{folder, names};

impl Calibration {
    /// Sets up a folder for the new subject's pool, `target`, with first predictions and queries.
    /// The `sources` are other people's pools: files, patterns or folders of pools.
    pub fn start(
        folder: &Path,
        target: &Path,
        sources: &[PathBuf],
        setup: Setup,
        monitor: &Monitor,
    ) -> Result<Self> {
        if setup.batch == 0 {
            return Err(Error::Invalid("the batch is 0. Give 1 or more.".into()));
        }
        if let Some(stimuli) = setup.stimuli.as_ref().filter(|path| !path.is_dir()) {
            return Err(Error::file(
                stimuli,
                "there is no such folder of stimuli. Check the path.",
            ));
        }
        monitor.send(Event::Reading);
        let (pools, paths) = read_pools(target, sources, monitor)?;
        refuse_own_output(folder, &paths)?;
        for warning in pools::unlike_settings(&pools) {
            monitor.send(Warning::Pools(warning));
        }
        refuse_started(folder)?;
        let session = new_session(folder, setup, &pools, &paths);
        let mut calibration = Self::new(folder, session, pools, paths, monitor)?;
        // Nothing is written before the pools are known to give a model.
        calibration.state()?;
        event::check(monitor)?;
        files::create_folder(folder)?;
        let locked = folder::lock(folder)?;
        refuse_started(folder)?;
        calibration.create(&locked)?;
        Ok(calibration)
    }

    /// Opens a folder, and checks that its pools are as they were at the start.
    pub fn open(folder: &Path, monitor: &Monitor) -> Result<Self> {
        let session = folder::read(folder)?;
        monitor.send(Event::Reading);
        let references = Vec::from_iter(std::iter::once(&session.target).chain(&session.sources));
        let loaded: Vec<_> = (references.par_iter())
            .map(|reference| reference.load(folder))
            .collect();
        let (pools, paths) = loaded.into_iter().collect::<Result<_>>()?;
        Self::new(folder, session, pools, paths, monitor)
    }
}

/// The new subject's pool, then each source once, in the order that `evaluate` gives them.
fn read_pools(
    target: &Path,
    sources: &[PathBuf],
    monitor: &Monitor,
) -> Result<(Vec<Pool>, Vec<PathBuf>)> {
    let (mut pools, mut paths) = (vec![Pool::read(target)?], vec![target.to_owned()]);
    let found = pools::find(sources)?;
    let (sources, found) = pools::by_id(pools::read(&found)?, found);
    for (pool, path) in sources.into_iter().zip(found) {
        if let Some(twin) = pools
            .iter()
            .position(|other| other.epochs() == pool.epochs())
        {
            let original = (twin > 0).then(|| paths[twin].clone());
            monitor.send(Note::RepeatedSource { path, original });
        } else {
            pools.push(pool);
            paths.push(path);
        }
    }
    Ok((pools, paths))
}

fn refuse_own_output(folder: &Path, paths: &[PathBuf]) -> Result<()> {
    let folder = dunce::canonicalize(folder).ok();
    let is_output = |path: &&PathBuf| {
        path.ends_with(names::LABELLED)
            && dunce::canonicalize(files::folder_of(path)).ok() == folder
    };
    paths.iter().find(is_output).map_or(Ok(()), |path| {
        Err(Error::Invalid(format!(
            "{} would be overwritten by this calibration. Choose another folder.",
            path.display()
        )))
    })
}

fn refuse_started(folder: &Path) -> Result<()> {
    if !folder::is_started(folder) {
        return Ok(());
    }
    Err(Error::Invalid(format!(
        "{} holds a calibration already, and starting again would lose its answers. Go on with \
         `oddball calibrate status`, or choose another folder.",
        folder.display()
    )))
}

fn new_session(folder: &Path, setup: Setup, pools: &[Pool], paths: &[PathBuf]) -> Session {
    let mut sources: Vec<_> = (pools.iter().zip(paths))
        .map(|(pool, path)| PoolReference::new(pool, path, folder))
        .collect();
    let stimulus_dirs = match &setup.stimuli {
        Some(stimuli) => (pools[0].stimuli().iter())
            .map(|stimulus| (stimulus.recording.clone(), stimuli.clone()))
            .collect(),
        None => pools[0].provenance.stimulus_dirs.clone(),
    };
    Session {
        format_version: FORMAT_VERSION,
        setup,
        target: sources.remove(0),
        sources,
        stimulus_dirs: (stimulus_dirs.into_iter())
            .map(|(name, path)| (name, Place::new(&path, folder)))
            .collect(),
        revision: 0,
        steps: Vec::new(),
    }
}
