//! A study file or a BIDS folder, resolved once into what each subject's work needs.

mod file;
mod lone;
mod people;
mod recordings;
mod resolve;
mod search;
mod survey;

use std::path::{Path, PathBuf};

use oddball_ingest::{Headset, OpenOptions, Recording, bids, text};
use oddball_learn::{Protocol, Settings};
use oddball_preprocess::{FeatureSettings, Marker, Plan};
use serde::{Deserialize, Serialize};

use self::file::{StudyFile, SubjectEntry};
pub use self::lone::pool_of;
pub(crate) use self::recordings::Recordings;
pub(crate) use self::search::recordings_among;
pub(crate) use self::survey::Survey;
use crate::error::{Error, Result, ensure};
use crate::event::Warning;
use crate::files;
use crate::monitor::Monitor;

/// What to use in place of what a study file says.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Overrides {
    /// A built-in headset's name, or the path of a headset file.
    pub headset: Option<String>,
    /// The target markers, unless this is empty.
    pub target: Vec<String>,
    /// The non-target markers, unless this is empty.
    pub nontarget: Vec<String>,
    /// The task, where a BIDS folder has several.
    pub task: Option<String>,
    /// The stream that holds the EEG in XDF files, by its name or its number.
    pub stream: Option<String>,
}

/// A study, with its settings checked. Its recordings are not opened until they are needed.
#[non_exhaustive]
pub struct Study {
    /// Its name in the report.
    pub name: String,
    /// Its subjects, in the order of the study file.
    pub subjects: Vec<Subject>,
    /// The settings of the features and the learners.
    pub learning: Learning,
    /// What to evaluate.
    pub protocol: Protocol,
    /// What the report draws.
    pub report: oddball_report::Settings,
}

impl Study {
    /// Reads a study file, a folder that holds a `study.toml`, or a BIDS-EEG folder.
    pub fn load(path: &Path, overrides: &Overrides, monitor: &Monitor) -> Result<Self> {
        overrides.load(path, monitor)
    }

    /// Keeps only the subjects with these ids, which must all be in the study.
    pub fn select(&mut self, ids: &[String]) -> Result<()> {
        let known: Vec<&str> = self.subjects.iter().map(|s| s.id.as_str()).collect();
        for id in ids {
            ensure!(
                known.contains(&id.as_str()),
                "the study has no subject {id}. It has {}.",
                known.join(", ")
            );
        }
        self.subjects.retain(|subject| ids.contains(&subject.id));
        Ok(())
    }
}

/// The settings that turn pools into scores.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Learning {
    /// A study file's `[features]` table.
    pub features: FeatureSettings,
    /// A study file's `[learning]` table.
    #[serde(rename = "learning")]
    pub settings: Settings,
}

/// One person's recordings, and how to make a pool of them.
pub struct Subject {
    /// The subject's id.
    pub id: String,
    pub(crate) recordings: Recordings,
    pub(crate) options: OpenOptions,
    pub(crate) plan: Plan,
}

impl Subject {
    /// A subject without a study file. Pools name the recordings by their paths from `folder`.
    #[doc(hidden)]
    pub fn new(
        id: &str,
        folder: &Path,
        recordings: &[PathBuf],
        plan: Plan,
        mut options: OpenOptions,
    ) -> Result<Self> {
        options.headset.get_or_insert_with(|| plan.headset.clone());
        Ok(Self {
            id: id.into(),
            recordings: Recordings::new(
                folder,
                &SubjectEntry::bare(id),
                Some(recordings.to_vec()),
            )?,
            options,
            plan,
        })
    }

    /// Where the subject's pool lies in the results folder `out`.
    pub fn pool_path(&self, out: &Path) -> PathBuf {
        out.join("pools").join(files::safe_name(&self.id) + ".h5")
    }
}

/// The parts of a study file that matter once there are pools. Such a file need name no subjects.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Tables {
    /// The study's name, unless the file holds only settings.
    pub name: Option<String>,
    /// The settings of the features and the learners.
    pub learning: Learning,
    /// What to evaluate.
    pub protocol: Protocol,
    /// What the report draws.
    pub report: oddball_report::Settings,
}

impl Tables {
    /// The tables of a study file, or the defaults without one.
    pub fn read(path: Option<&Path>, monitor: &Monitor) -> Result<Self> {
        let Some(path) = path else {
            return Ok(Self::default());
        };
        let file = read(path, monitor)?;
        let is_study = file.name.is_some() || file.bids.is_some() || !file.subjects.is_empty();
        Ok(Self {
            name: is_study.then(|| name_of(file.name.as_ref(), files::folder_of(path))),
            learning: Learning {
                features: file.features,
                settings: file.learning,
            },
            protocol: file.evaluation,
            report: file.report,
        })
    }
}

/// A study's own name, or else its folder's.
fn name_of(own: Option<&Marker>, folder: &Path) -> String {
    let of_folder = || {
        Some(
            dunce::canonicalize(folder)
                .ok()?
                .file_name()?
                .to_string_lossy()
                .into_owned(),
        )
    };
    own.map(|name| name.as_str().to_owned())
        .or_else(of_folder)
        .unwrap_or_else(|| "study".into())
}

/// Opens the recordings of all subjects and tasks of a BIDS-EEG folder. The monitor gets their
/// warnings, and one for each recording that cannot be opened.
pub fn open_bids(
    folder: &Path,
    options: &OpenOptions,
    monitor: &Monitor,
) -> Result<Vec<Recording>> {
    let paths = bids::recordings(folder);
    ensure!(
        !paths.is_empty(),
        "{}: it is a folder with no BIDS-EEG recording, such as sub-01/eeg/sub-01_task-oddball_eeg.edf. Give a recording, or the root of a BIDS data set.",
        folder.display()
    );
    let survey = Survey::of(&paths, options, monitor)?;
    survey.pass_on_warnings(monitor);
    Ok(survey.recordings)
}

/// A built-in headset, or a headset file relative to `folder`.
pub fn headset(name: &str, folder: &Path, monitor: &Monitor) -> Result<Headset> {
    if let Some(headset) = Headset::builtin(name) {
        return Ok(headset);
    }
    let path = text::resolve_path(folder, name);
    ensure!(
        path.is_file(),
        "the headset {name:?} is not built in, and there is no file {}. Give {}, or the path of a headset file.",
        path.display(),
        Headset::BUILTIN.join(", ")
    );
    warn_of_encoding(&path, monitor);
    Ok(Headset::load(&path)?)
}

fn warn_of_encoding(path: &Path, monitor: &Monitor) {
    if let Some(warning) = text::encoding_warning(path) {
        monitor.warn(Warning::Encoding(warning.to_string()));
    }
}

fn read(path: &Path, monitor: &Monitor) -> Result<StudyFile> {
    warn_of_encoding(path, monitor);
    let file: StudyFile = text::read_toml(path)?;
    let check = || -> Result<()> {
        file.preprocess.check()?;
        file.features.check()?;
        file.learning.check()?;
        Ok(file.evaluation.check()?)
    };
    check().map_err(|cause| Error::within(path.display(), cause))?;
    Ok(file)
}
