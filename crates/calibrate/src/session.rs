//! `session.json`: how a calibration was set up, and every reply since.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use oddball_learn::{Algorithm, Items};
use oddball_pool::{Label, Pool};
use oddball_study::{Learning, files, hash};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::journal::Step;
use crate::names::LABELLED;

/// Version 2 added `ignore_items`, and the hash of each pool's `additions`.
pub(crate) const FORMAT_VERSION: u32 = 2;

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
    /// Whether the pool's items and choices are set aside, so that every epoch stands alone.
    #[serde(default = "version_1_ignored_items")]
    pub ignore_items: bool,
    /// The settings of the features and the learners.
    #[serde(flatten)]
    pub learning: Learning,
    /// The folder of stimulus images, if it is not where it was at preprocessing.
    #[serde(skip)]
    pub stimuli: Option<PathBuf>,
}

impl Setup {
    /// The labels of the new subject's pool that count as answers.
    pub(crate) fn own_labels(&self, pool: &Pool) -> Vec<Option<Label>> {
        (pool.true_labels().into_iter())
            .map(|label| label.filter(|_| !self.ignore_labels))
            .collect()
    }
}

fn version_1_ignored_items() -> bool {
    true
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::AstlPlus,
            batch: 5,
            seed: 0,
            ignore_labels: false,
            ignore_items: false,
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

impl Session {
    /// The new subject's pool, then the sources.
    pub fn pools(&self) -> impl Iterator<Item = &PoolReference> {
        std::iter::once(&self.target).chain(&self.sources)
    }

    /// What the prepared learner follows from, which no answer changes.
    pub fn origin(&self) -> impl Serialize {
        (&self.setup, &self.target, &self.sources)
    }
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
    /// The hash of the signal, the stimuli's places and the true labels.
    content: String,
    /// The hash of the items and the reference signal. Version 1 used neither, and has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    additions: Option<String>,
}

impl PoolReference {
    pub fn new(pool: &Pool, path: &Path, folder: &Path) -> Self {
        Self {
            place: Place::new(path, folder),
            content: hash::of_content(pool),
            additions: Some(hash_of_additions(pool)),
        }
    }

    /// Where the pool is now.
    pub fn locate(&self, folder: &Path) -> Result<PathBuf> {
        self.place.find(folder).into_iter().next().ok_or_else(|| {
            let cause = format!(
                "this pool of the calibration is missing, and so is {}. {}",
                self.place.absolute,
                way_out(folder)
            );
            Error::file(&folder.join(&self.place.relative), cause)
        })
    }

    /// Reads the pool, which must be as it was at the start.
    pub fn load(&self, path: &Path, folder: &Path) -> Result<Pool> {
        let pool = Pool::read(path)?;
        if hash::of_content(&pool) != self.content
            || (self.additions.as_ref()).is_some_and(|stored| *stored != hash_of_additions(&pool))
        {
            let cause = format!(
                "this pool has changed since the calibration started. {}",
                way_out(folder)
            );
            return Err(Error::file(path, cause));
        }
        Ok(pool)
    }
}

fn way_out(folder: &Path) -> String {
    format!(
        "Your answers are safe. Put that pool back, or start a new calibration with {} as its \
         --target, which holds them.",
        folder.join(LABELLED).display()
    )
}

/// Folders store this hash, so it must stay the same in every release. Names are no part of it.
fn hash_of_additions(pool: &Pool) -> String {
    let mut bytes = Vec::new();
    let reference_uv = pool.epochs().reference_uv().unwrap_or_default();
    bytes.extend(reference_uv.iter().flat_map(|value| value.to_le_bytes()));
    if let Some(items) = Items::of(pool) {
        for item in (0..pool.epochs().len()).map(|epoch| items.item_of(epoch)) {
            let choice = items.choice_of(item).map_or(0, |choice| choice + 1);
            bytes.extend(
                [item, choice]
                    .iter()
                    .flat_map(|&n| (n as u64).to_le_bytes()),
            );
        }
    }
    blake3::hash(&bytes).to_string()
}
