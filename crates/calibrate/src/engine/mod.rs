//! Drives a learner from a folder's answers, exactly as an evaluation does from known labels.

mod answering;
mod opening;
mod reporting;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use oddball_learn::{Answers, Items, Prediction};
use oddball_pool::{Label, Pool};
use oddball_study::hash;

pub use self::answering::Change;
use crate::answer_file::describe;
use crate::error::{Error, Result};
use crate::event::{self, Monitor};
use crate::folder::{self, Locked};
use crate::journal::Standing;
use crate::learner::LearnerThread;
use crate::model_file::ModelFile;
use crate::outputs::{self, Digest};
use crate::recent::RecentLabels;
use crate::session::{Session, Setup};
use crate::sheets::Labelling;
use crate::state::State;
use crate::status::{self, Status};
use crate::verdict::{Predictions, ranking, verdicts};
use crate::{cache, names, stimuli};

/// An open calibration. Other processes may have the same folder open.
pub struct Calibration {
    folder: PathBuf,
    monitor: Monitor,
    /// The new subject's pool, then the sources if the learner needs them.
    pools: Arc<Vec<Pool>>,
    /// Each epoch is an item of its own unless `uses_items`.
    items: Arc<Items>,
    uses_items: bool,
    own_labels: Vec<Option<Label>>,
    learner: LearnerThread,
    /// Stands for the program, the setup and the pool files, from which the learner follows.
    learner_key: String,
    /// Whether the folder lacks the prepared learner, and should get it.
    wants_snapshot: bool,
    has_leaks: bool,
    /// Whether the outputs in the folder come from release 1's astl-plus.
    is_of_release_1: bool,
    session: Session,
    /// These two follow from `session`, and are computed when they are first needed.
    state: Option<Arc<State>>,
    digest: Option<Digest>,
}

/// Stands for all that the outputs follow from.
fn outputs_key(learner_key: &str, session: &Session) -> Result<String> {
    Ok(hash::of_work(&(learner_key, session))?)
}

impl Calibration {
    /// Whether a folder holds a calibration.
    pub fn exists(folder: &Path) -> bool {
        folder::is_started(folder)
    }

    /// The new subject's pool.
    pub fn pool(&self) -> &Pool {
        &self.pools[0]
    }

    /// The pool's items and choices, unless it has none or they are ignored.
    pub fn items(&self) -> Option<&Items> {
        self.uses_items.then_some(&self.items)
    }

    /// The choices made at the start.
    pub fn setup(&self) -> &Setup {
        &self.session.setup
    }

    /// What a reply to an epoch is about, such as `epoch 12` or `item "7" of choice "letter 2"`.
    ///
    /// # Panics
    /// If there is no such epoch.
    pub fn describe(&self, epoch: usize) -> String {
        describe(self.pool(), &self.items, epoch)
    }

    /// An epoch's image, if the pool names one that lies within the stimulus folder, or is linked
    /// from there into the data set's annex.
    pub fn stimulus_image(&self, epoch: usize) -> Option<PathBuf> {
        let stimulus = self.pool().stimuli().get(epoch)?;
        let name = stimulus.stim_file.as_ref()?;
        let place = self.session.stimulus_dirs.get(&stimulus.recording)?;
        (place.find(&self.folder).iter()).find_map(|folder| stimuli::image(folder, name))
    }

    /// Catches up with what other processes have stored, and brings the outputs up to date.
    pub fn refresh(&mut self) -> Result<()> {
        let locked = self.lock()?;
        self.update_outputs(&locked)
    }

    /// The answers, predictions and queries as of the last change or refresh.
    pub fn state(&mut self) -> Result<Arc<State>> {
        if let Some(state) = &self.state {
            return Ok(state.clone());
        }
        let standing = self.standing()?;
        let (answers, prediction) = self.predict(&standing, standing.history.len())?;
        let (items, batch) = (self.items.clone(), self.setup().batch);
        let candidates = standing.candidates(&items);
        let mut queries = self.rest_of_batch(&candidates);
        let model;
        (queries, model) = self.learner.run(move |running| {
            if queries.is_empty() {
                queries = running.choose(&items, candidates, batch);
            }
            Ok((queries, running.learner.model()?))
        })?;
        let verdicts = verdicts(&self.items, answers.labels(), &prediction);
        let state = State {
            revision: self.session.revision,
            ranking: (self.items())
                .map_or_else(Vec::new, |items| ranking(self.pool(), items, &verdicts)),
            answers,
            prediction,
            queries,
            model,
            standing,
            verdicts,
        };
        Ok(self.state.insert(Arc::new(state)).clone())
    }

    /// Each epoch's label, score and probability, as of the last change or refresh.
    pub fn predictions(&mut self) -> Result<Predictions> {
        let state = self.state()?;
        Ok(Predictions::new(
            &self.items,
            &state.verdicts,
            &state.prediction,
        ))
    }

    /// How far the calibration is, as of the last change or refresh.
    pub fn status(&mut self) -> Result<Status> {
        Ok(self.digest()?.status.clone())
    }

    /// The prediction that the pool's own labels and the first `answers` of the person's
    /// [history](State::history) give.
    pub(crate) fn prediction_after(&self, answers: usize) -> Result<Prediction> {
        event::check(&self.monitor)?;
        let standing = self.standing()?;
        Ok(self
            .predict(&standing, answers.min(standing.history.len()))?
            .1)
    }

    fn predict(&self, standing: &Standing, answers: usize) -> Result<(Answers, Prediction)> {
        let (items, batch) = (self.items.clone(), self.setup().batch);
        let (initial, history) = (
            standing.initial.clone(),
            standing.history[..answers].to_vec(),
        );
        (self.learner).run(move |running| running.replay(&items, initial, &history, batch))
    }

    /// Each item's label after the first `answers` of the history.
    fn labels_after(&self, standing: &Standing, answers: usize) -> Result<Vec<Label>> {
        let recent = RecentLabels::read(&self.folder.join(names::RECENT_LABELS), &self.learner_key);
        if let Some(labels) = recent.after(standing, answers)? {
            return Ok(labels);
        }
        let (answers, prediction) = self.predict(standing, answers)?;
        let verdicts = verdicts(&self.items, answers.labels(), &prediction);
        Ok(verdicts.iter().map(|verdict| verdict.label).collect())
    }

    fn standing(&self) -> Result<Standing> {
        let steps = &self.session.steps;
        let mut named = (steps.iter()).flat_map(|step| {
            step.entries
                .iter()
                .map(|entry| &entry.epoch)
                .chain(&step.queries)
        });
        if self.setup().batch == 0 || named.any(|&epoch| epoch >= self.own_labels.len()) {
            let cause = "its session.json does not fit its pool. Restore that file from a copy.";
            return Err(Error::file(&self.folder, cause));
        }
        Ok(Standing::after(&self.items, &self.own_labels, steps))
    }

    /// A batch is finished before the next is chosen, however its answers arrive. It loses only
    /// the queries that are no longer among the `candidates`.
    fn rest_of_batch(&self, candidates: &[usize]) -> Vec<usize> {
        let last_step = self.session.steps.last();
        (last_step.into_iter().flat_map(|step| &step.queries))
            .copied()
            .filter(|epoch| candidates.binary_search(epoch).is_ok())
            .collect()
    }

    fn labelling<'a>(&'a self, state: &'a State) -> Labelling<'a> {
        Labelling {
            pool: self.pool(),
            items: &self.items,
            uses_items: self.uses_items,
            prediction: &state.prediction,
            verdicts: &state.verdicts,
        }
    }

    fn digest(&mut self) -> Result<&Digest> {
        let digest = match self.digest.take() {
            Some(digest) => digest,
            None => {
                let state = self.state()?;
                let earlier = (state.history().len().checked_sub(status::RECENT))
                    .map(|answers| self.labels_after(&state.standing, answers))
                    .transpose()?;
                let algorithm = self.setup().algorithm;
                Digest {
                    status: Status::of(
                        algorithm,
                        &self.labelling(&state),
                        &state,
                        earlier.as_deref(),
                    ),
                    queries: state.queries.clone(),
                    has_warnings: self.has_leaks,
                    labelled: None,
                }
            }
        };
        Ok(self.digest.insert(digest))
    }

    fn stored_digest(&self) -> Result<Option<Digest>> {
        Ok(Digest::read(
            &self.folder,
            &outputs_key(&self.learner_key, &self.session)?,
        ))
    }

    /// Takes the lock, and catches up with what other processes have stored.
    fn lock(&mut self) -> Result<Locked> {
        event::check(&self.monitor)?;
        let locked = folder::lock(&self.folder)?;
        let session = folder::read(&self.folder)?;
        if serde_json::to_vec(&session.origin())? != serde_json::to_vec(&self.session.origin())? {
            return Err(Error::Conflict(format!(
                "{} now holds another calibration. Run the command again.",
                self.folder.display()
            )));
        }
        if (session.revision, &session.steps) != (self.session.revision, &self.session.steps) {
            (self.state, self.digest) = (None, None);
        }
        self.session = session;
        if self.is_of_release_1 {
            outputs::keep_those_of_release_1(&locked)?;
            self.is_of_release_1 = false;
        }
        Ok(locked)
    }

    /// Writes the outputs and the caches, as far as they are behind.
    fn update_outputs(&mut self, locked: &Locked) -> Result<()> {
        self.replace_outputs(locked, None)
    }

    /// The same, where the digest of the outputs that are there now may be known.
    fn replace_outputs(&mut self, locked: &Locked, replaced: Option<Digest>) -> Result<()> {
        if std::mem::take(&mut self.wants_snapshot)
            && let Some(snapshot) = self.learner.run(|running| Ok(running.learner.snapshot()))?
        {
            cache::write(&locked.path(names::LEARNER), &self.learner_key, snapshot);
        }
        if let Some(digest) = self.stored_digest()? {
            self.digest = Some(digest);
            return Ok(());
        }
        let state = self.state()?;
        let model = ModelFile::new(
            self.pool(),
            self.setup().algorithm,
            &state.answers,
            state.model.clone(),
        );
        outputs::write(
            locked,
            &self.labelling(&state),
            &state,
            &model,
            replaced.as_ref(),
            &self.monitor,
        )?;
        let (path, key) = (locked.path(names::RECENT_LABELS), &self.learner_key);
        let labels = state.verdicts.iter().map(|verdict| verdict.label);
        RecentLabels::read(&path, key).write_with(&state.standing, labels, &path, key)?;
        let key = outputs_key(&self.learner_key, &self.session)?;
        self.digest()?.clone().write(locked, &key)
    }
}
