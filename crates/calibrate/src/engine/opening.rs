//! Starts or opens a calibration.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use oddball_learn::{Algorithm, Items, Signals};
use oddball_pool::Pool;
use oddball_study::{files, hash, pools};
use rayon::prelude::*;

use super::{Calibration, outputs_key};
use crate::cache::{self, FileStamp};
use crate::error::{Error, Result};
use crate::event::{self, Event, Monitor, Warning};
use crate::item_check::check_items;
use crate::learner::LearnerThread;
use crate::model_file::ModelFile;
use crate::outputs::Digest;
use crate::session::{FORMAT_VERSION, Place, PoolReference, Session, Setup};
use crate::sources::with_sources;
use crate::status::Status;
use crate::{folder, names};

impl Calibration {
    /// Sets up a folder for the new subject's pool, `target`, with first predictions and queries.
    /// The `sources` are other people's pools: files, patterns or folders of pools. astl-plus needs
    /// none.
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
        refuse_started(folder)?;
        monitor.send(Event::Reading);
        let sources = pools::find(sources)?;
        // Taken first, so that a pool that is replaced while it is read does not pass as unchanged.
        let stamps: HashMap<&Path, _> = (sources.iter().map(PathBuf::as_path).chain([target]))
            .map(|path| (path, FileStamp::of(path)))
            .collect();
        let (pools, paths) = with_sources(
            (Pool::read(target)?, target.into()),
            (pools::read(&sources)?, sources.clone()),
            monitor,
        );
        refuse_own_output(folder, &paths)?;
        (setup.algorithm.check_length(&Signals::of(&pools[0])))
            .map_err(|cause| Error::file(target, cause.to_string()))?;
        for warning in pools::unlike_settings(&pools) {
            monitor.send(Warning::Pools(warning));
        }
        if let Some(items) = Items::of(&pools[0]).filter(|_| !setup.ignore_items) {
            check_items(&pools[0], &items, !setup.ignore_labels, monitor)
                .map_err(|cause| Error::file(target, cause.to_string()))?;
        }
        let session = new_session(folder, setup, &pools, &paths);
        let key = key_of(&session, paths.iter().map(|path| stamps[path.as_path()]))?;
        let (mut calibration, leaks) =
            Self::prepare(folder, session, key, (pools, paths), monitor)?;
        if let Some(leak) = leaks.into_iter().next() {
            return Err(Error::SharedData(leak));
        }
        // Nothing is written before the pools are known to give a model.
        calibration.state()?;
        event::check(monitor)?;
        files::create_folder(folder)?;
        let locked = folder::lock(folder)?;
        refuse_started(folder)?;
        locked.write(&calibration.session)?;
        calibration.update_outputs(&locked)?;
        Ok(calibration)
    }

    /// Opens a folder, whose pools must be as they were at the start. It writes nothing.
    pub fn open(folder: &Path, monitor: &Monitor) -> Result<Self> {
        let session = folder::read(folder)?;
        let paths = locate_pools(folder, &session)?;
        let key = learner_key(&session, &paths)?;
        monitor.send(Event::Reading);
        let mut calibration = match restore(folder, &session, &key, &paths, monitor) {
            Some((pool, learner)) => {
                Self::new(folder, session, key, Arc::new(vec![pool]), learner, monitor)
            }
            None => {
                let references = Vec::from_iter(session.pools().zip(&paths));
                let loaded: Vec<_> = (references.par_iter())
                    .map(|(pool, path)| pool.load(path, folder))
                    .collect();
                let pools = loaded.into_iter().collect::<Result<_>>()?;
                let (calibration, leaks) =
                    Self::prepare(folder, session, key, (pools, paths), monitor)?;
                leaks
                    .into_iter()
                    .for_each(|leak| monitor.send(Warning::SharedData(leak)));
                calibration
            }
        };
        calibration.is_of_release_1 = calibration.session.format_version == 1
            && calibration.setup().algorithm == Algorithm::AstlPlus
            && ModelFile::version_of(&folder.join(names::MODEL)).is_none_or(|version| version == 1);
        if calibration.is_of_release_1 {
            monitor.send(Warning::PredictionsMadeAnew(folder.into()));
        }
        Ok(calibration)
    }

    /// A folder's status, with its outputs brought up to date. If they already are, this reads no
    /// pool and learns nothing.
    pub fn status_of(folder: &Path, monitor: &Monitor) -> Result<Status> {
        // Locking waits for a change that is under way. A reader who may not lock can do without.
        let locked = folder::is_started(folder).then(|| folder::lock(folder));
        let session = folder::read(folder)?;
        let key = learner_key(&session, &locate_pools(folder, &session)?)?;
        let digest = Digest::read(folder, &outputs_key(&key, &session)?);
        drop(locked);
        if let Some(digest) = digest.filter(|digest| !digest.has_warnings) {
            return Ok(digest.status);
        }
        let mut calibration = Self::open(folder, monitor)?;
        calibration.refresh()?;
        calibration.status()
    }

    /// Prepares the learner from the pools. Also returns what is wrong with each source that holds
    /// the new subject's own data.
    fn prepare(
        folder: &Path,
        session: Session,
        key: String,
        (pools, paths): (Vec<Pool>, Vec<PathBuf>),
        monitor: &Monitor,
    ) -> Result<(Self, Vec<String>)> {
        event::check(monitor)?;
        monitor.send(Event::Preparing);
        let pools = Arc::new(pools);
        let learner = LearnerThread::start(&session.setup, pools.clone(), paths)?;
        let leaks = learner.started(monitor)?;
        let mut calibration = Self::new(folder, session, key, pools, learner, monitor);
        // A restored learner would no longer know of the leaks.
        (calibration.has_leaks, calibration.wants_snapshot) = (!leaks.is_empty(), leaks.is_empty());
        Ok((calibration, leaks))
    }

    fn new(
        folder: &Path,
        session: Session,
        learner_key: String,
        pools: Arc<Vec<Pool>>,
        learner: LearnerThread,
        monitor: &Monitor,
    ) -> Self {
        let items = Items::of(&pools[0]).filter(|_| !session.setup.ignore_items);
        let own_labels = session.setup.own_labels(&pools[0]);
        Self {
            folder: folder.into(),
            monitor: monitor.clone(),
            pools,
            uses_items: items.is_some(),
            items: Arc::new(items.unwrap_or_else(|| Items::singletons(own_labels.len()))),
            own_labels,
            learner,
            learner_key,
            wants_snapshot: false,
            has_leaks: false,
            is_of_release_1: false,
            session,
            state: None,
            digest: None,
        }
    }
}

fn locate_pools(folder: &Path, session: &Session) -> Result<Vec<PathBuf>> {
    session.pools().map(|pool| pool.locate(folder)).collect()
}

/// While this key stays the same, the pools are known to be unchanged without being read.
fn learner_key(session: &Session, paths: &[PathBuf]) -> Result<String> {
    key_of(session, paths.iter().map(|path| FileStamp::of(path)))
}

fn key_of(session: &Session, stamps: impl Iterator<Item = Option<FileStamp>>) -> Result<String> {
    Ok(hash::of_work(&(session.origin(), Vec::from_iter(stamps)))?)
}

/// The new subject's pool and the prepared learner, if the folder has one for this `key`.
fn restore(
    folder: &Path,
    session: &Session,
    key: &str,
    paths: &[PathBuf],
    monitor: &Monitor,
) -> Option<(Pool, LearnerThread)> {
    let learner = LearnerThread::restore(cache::read(&folder.join(names::LEARNER), key)?);
    let pool = Pool::read(&paths[0]).ok()?;
    learner.started(monitor).ok()?;
    // The pool may have been replaced just before it was read.
    (learner_key(session, paths).ok()? == key).then_some((pool, learner))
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
    let mut sources: Vec<_> = (pools.par_iter().zip(paths))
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
