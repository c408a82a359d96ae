//! `session.json`: how a calibration was set up, and every reply since.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use oddball_learn::Algorithm;
use oddball_pool::Pool;
use oddball_study::{Learning, files, hash};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::journal::Step;
use crate::names::LABELLED;

pub(crate) const FORMAT_VERSION: u32 = 1;

/// The choices made at the start.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Setup {
    /// The learner. By default astl-plus.
    pub algorithm: Algorithm,
    /// The queries in each round. By default 5.
    pub batch: usize,
    /// The seed of wAR's random queries.
    pub seed: u64,
    /// Whether the labels in the new subject's pool are set aside, for practice.
    pub ignore_labels: bool,
    /// The settings of the features and the learners.
    #[serde(flatten)]
    pub learning: Learning,
    /// The folder of stimulus images, if it is not where it was at preprocessing.
    #[serde(skip)]
    pub stimuli: Option<PathBuf>,
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::AstlPlus,
            batch: 5,
            seed: 0,
            ignore_labels: false,
            learning: Learning::default(),
            stimuli: None,
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Session {
    pub format_version: u32,
    pub setup: Setup,
    pub target: PoolReference,
    pub sources: Vec<PoolReference>,
    /// Each recording's folder of stimulus images.
    pub stimulus_dirs: BTreeMap<String, Place>,
    /// Rises with every change, an undo too.
    pub revision: u64,
    pub steps: Vec<Step>,
}

/// A path both ways, so that the folder may move with its pools or without them.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Place {
    relative: String,
    absolute: String,
}

impl Place {
    pub fn new(path: &Path, folder: &Path) -> Self {
        let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
        Self {
            relative: files::relative(path, folder),
            absolute: absolute.to_string_lossy().into_owned(),
        }
    }

    /// The path where it exists, by preference the one that moved with the folder.
    pub fn find(&self, folder: &Path) -> Vec<PathBuf> {
        [folder.join(&self.relative), self.absolute.clone().into()]
            .into_iter()
            .filter(|path| path.exists())
            .collect()
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct PoolReference {
    #[serde(flatten)]
    place: Place,
    content: String,
}

impl PoolReference {
    pub fn new(pool: &Pool, path: &Path, folder: &Path) -> Self {
        Self {
            place: Place::new(path, folder),
            content: hash::of_content(pool),
        }
    }

    /// Reads the pool, which must be as it was.
    pub fn load(&self, folder: &Path) -> Result<(Pool, PathBuf)> {
        let way_out = format!(
            "Your answers are safe. Put that pool back, or start a new calibration with {} as its \
             --target, which holds them.",
            folder.join(LABELLED).display()
        );
        let path = self.place.find(folder).into_iter().next().ok_or_else(|| {
            let cause = format!(
                "this pool of the calibration is missing, and so is {}. {way_out}",
                self.place.absolute
            );
            Error::file(&folder.join(&self.place.relative), cause)
        })?;
        let pool = Pool::read(&path)?;
        if hash::of_content(&pool) != self.content {
            let cause = format!("this pool has changed since the calibration started. {way_out}");
            return Err(Error::file(&path, cause));
        }
        Ok((pool, path))
    }
}
