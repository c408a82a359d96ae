//! Drives a learner from a folder's answers, exactly as an evaluation does from known labels.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use oddball_learn::{Answers, Prediction};
use oddball_pool::{Label, Pool};
use oddball_study::hash;

use crate::answer_file::AnswerFile;
use crate::error::{Error, Result};
use crate::event::{self, Event, Monitor, Warning};
use crate::folder::{self, Locked};
use crate::journal::{Entry, Reply, Standing, Step};
use crate::learner::LearnerThread;
use crate::model_file::ModelFile;
use crate::session::{Session, Setup};
use crate::state::State;
use crate::status::{self, Status};
use crate::{names, outputs};

/// An open calibration. Other processes may have the same folder open.
pub struct Calibration {
    folder: PathBuf,
    monitor: Monitor,
    pools: Arc<Vec<Pool>>,
    learner: LearnerThread,
    own_labels: Vec<Option<Label>>,
    session: Session,
    /// The state of `session`, once it has been computed.
    state: Option<Arc<State>>,
}

/// A reply that was stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// The reply.
    pub entry: Entry,
    /// What stood for its epoch before; `Clear` where nothing did.
    pub before: Reply,
}

impl Calibration {
    /// The first of the pools is the new subject's.
    pub(crate) fn new(
        folder: &Path,
        session: Session,
        pools: Vec<Pool>,
        paths: Vec<PathBuf>,
        monitor: &Monitor,
    ) -> Result<Self> {
        event::check(monitor)?;
        monitor.send(Event::Preparing);
        let pools = Arc::new(pools);
        let own_labels = (pools[0].true_labels().into_iter())
            .map(|label| label.filter(|_| !session.setup.ignore_labels))
            .collect();
        Ok(Self {
            folder: folder.into(),
            monitor: monitor.clone(),
            learner: LearnerThread::start(&session.setup, pools.clone(), paths)?,
            pools,
            own_labels,
            session,
            state: None,
        })
    }

    /// The new subject's pool.
    pub fn pool(&self) -> &Pool {
        &self.pools[0]
    }

    /// The choices made at the start.
    pub fn setup(&self) -> &Setup {
        &self.session.setup
    }

    /// The file that lists the open queries, for a person to fill in.
    pub fn queries_path(&self) -> PathBuf {
        self.folder.join(names::QUERIES)
    }

    /// Catches up with what other processes have stored, and brings the outputs up to date.
    pub fn refresh(&mut self) -> Result<()> {
        let locked = self.lock()?;
        self.state()?;
        if !outputs::are_current(&locked, &self.session)? {
            self.write_outputs(&locked)?;
        }
        Ok(())
    }

    /// Stores the replies that change something, all or none, as one step for [`undo`](Self::undo).
    pub fn answer(&mut self, entries: &[Entry]) -> Result<Vec<Change>> {
        let locked = self.lock()?;
        self.record(locked, entries.to_vec(), None)
    }

    /// The same for a table with the columns `epoch` and `label`. A file that was applied before
    /// changes nothing.
    pub fn answer_file(&mut self, path: &Path) -> Result<Vec<Change>> {
        let content = hash::of_file(path)?;
        let file = AnswerFile::read(path, self.pool())?;
        let locked = self.lock()?;
        let before = self.state()?;
        file.check_belongs(|epoch| {
            let mut earlier = self.session.steps.iter();
            before.queries.contains(&epoch) || earlier.any(|step| step.queries.contains(&epoch))
        })?;
        let entries = file.entries();
        let changes = self.record(locked, entries.clone(), Some(content))?;
        if file.repeats_markers() {
            self.monitor.send(Warning::LabelsRepeatMarkers);
        }
        let standing = &self.state()?.standing;
        if entries.is_empty() {
            self.monitor.send(Warning::NoLabels(path.into()));
        } else if (entries.iter()).any(|entry| entry.reply != standing.reply(entry.epoch)) {
            self.monitor.send(Warning::AppliedBefore);
        }
        Ok(changes)
    }

    fn record(
        &mut self,
        locked: Locked,
        mut entries: Vec<Entry>,
        file: Option<String>,
    ) -> Result<Vec<Change>> {
        let before = self.state()?;
        let epochs = self.own_labels.len();
        if let Some(entry) = entries.iter().find(|entry| entry.epoch >= epochs) {
            return Err(Error::Answer(format!(
                "there is no epoch {}. The pool has epochs 0 to {}.",
                entry.epoch,
                epochs - 1
            )));
        }
        // An old file, sent again, must not take back a later correction.
        let is_repeat = file.is_some() && self.session.steps.iter().any(|step| step.file == file);
        entries.retain(|entry| !is_repeat && entry.reply != before.standing.reply(entry.epoch));
        if entries.is_empty() {
            drop(locked);
            return self.refresh().map(|()| Vec::new());
        }
        let changes = (entries.iter())
            .map(|&entry| Change {
                entry,
                before: before.standing.reply(entry.epoch),
            })
            .collect();
        let mut session = self.session.clone();
        session.steps.push(Step {
            entries,
            queries: before.queries.clone(),
            file,
        });
        self.commit(&locked, session)?;
        Ok(changes)
    }

    /// Takes back the last step, and returns its entries. Given a `revision`, it fails unless the
    /// folder is still at that revision.
    pub fn undo(&mut self, revision: Option<u64>) -> Result<Vec<Entry>> {
        let locked = self.lock()?;
        if revision.is_some_and(|seen| seen != self.session.revision) {
            return Err(Error::Conflict(
                "answers have come in from elsewhere, so nothing was undone. Look again, then undo.".into(),
            ));
        }
        let mut session = self.session.clone();
        let Some(step) = session.steps.pop() else {
            return Ok(Vec::new());
        };
        self.commit(&locked, session)?;
        Ok(step.entries)
    }

    /// Whether there is a step to take back.
    pub fn can_undo(&self) -> bool {
        !self.session.steps.is_empty()
    }

    /// An epoch's image, if the pool names one and it lies within the stimulus folder.
    pub fn stimulus_image(&self, epoch: usize) -> Option<PathBuf> {
        let stimulus = self.pool().stimuli().get(epoch)?;
        let name = stimulus.stim_file.as_ref()?;
        let place = self.session.stimulus_dirs.get(&stimulus.recording)?;
        place.find(&self.folder).into_iter().find_map(|folder| {
            let folder = dunce::canonicalize(folder).ok()?;
            let image = dunce::canonicalize(folder.join(name)).ok()?;
            (image.starts_with(&folder) && image.is_file()).then_some(image)
        })
    }

    /// The answers, predictions and queries as of the last change or refresh.
    pub fn state(&mut self) -> Result<Arc<State>> {
        if let Some(state) = &self.state {
            return Ok(state.clone());
        }
        let (steps, epochs) = (&self.session.steps, self.own_labels.len());
        let mut named = (steps.iter()).flat_map(|step| {
            step.entries
                .iter()
                .map(|e| e.epoch)
                .chain(step.queries.clone())
        });
        let batch = self.session.setup.batch;
        if batch == 0 || named.any(|epoch| epoch >= epochs) {
            let cause = "its session.json does not fit its pool. Restore that file from a copy.";
            return Err(Error::file(&self.folder, cause));
        }
        let standing = Standing::after(&self.own_labels, steps);
        let is_open = |epoch: &usize| !standing.replies.contains_key(epoch);
        // A batch is finished before the next is chosen, however its answers arrive.
        let asked = steps.last().into_iter().flat_map(|step| &step.queries);
        let mut queries: Vec<usize> = asked.copied().filter(is_open).collect();
        let (answers, prediction) = self.predict(&standing, standing.history.len())?;
        if queries.is_empty() {
            let candidates: Vec<usize> = (0..epochs).filter(is_open).collect();
            queries = self
                .learner
                .run(move |running| Ok(running.learner.choose(&candidates, batch)))?;
        }
        let state = State {
            revision: self.session.revision,
            standing,
            answers,
            prediction,
            queries,
        };
        Ok(self.state.insert(Arc::new(state)).clone())
    }

    /// How far the calibration is, as of the last change or refresh.
    pub fn status(&mut self) -> Result<Status> {
        let state = self.state()?;
        let earlier = (state.standing.history.len().checked_sub(status::RECENT))
            .map(|answered| self.predict(&state.standing, answered))
            .transpose()?;
        let earlier = earlier.as_ref().map(|(_, prediction)| prediction);
        Ok(Status::of(
            &self.pool().subject,
            self.setup().algorithm,
            &state,
            earlier,
        ))
    }

    /// The prediction from the pool's own labels and the given part of the history.
    fn predict(&self, standing: &Standing, answered: usize) -> Result<(Answers, Prediction)> {
        let mut initial = Answers::none(self.own_labels.len());
        (standing.initial.iter()).for_each(|&(epoch, label)| initial.set(epoch, label));
        let (history, batch) = (standing.history[..answered].to_vec(), self.setup().batch);
        self.learner
            .run(move |running| running.replay(initial, &history, batch))
    }

    /// Takes the lock, and catches up with what other processes have stored.
    fn lock(&mut self) -> Result<Locked> {
        event::check(&self.monitor)?;
        let locked = folder::lock(&self.folder)?;
        let session = folder::read(&self.folder)?;
        let identity = |s: &Session| serde_json::to_value((&s.setup, &s.target, &s.sources)).ok();
        if identity(&session) != identity(&self.session) {
            return Err(Error::Conflict(format!(
                "{} now holds another calibration. Run the command again.",
                self.folder.display()
            )));
        }
        (self.session, self.state) = (session, None);
        Ok(locked)
    }

    fn commit(&mut self, locked: &Locked, mut session: Session) -> Result<()> {
        session.revision += 1;
        locked
            .write(&session)
            .map_err(|cause| Error::NotSaved(cause.into()))?;
        (self.session, self.state) = (session, None);
        self.write_outputs(locked)
            .map_err(|cause| Error::OutputsBehind(cause.into()))
    }

    /// Stores a new calibration.
    pub(crate) fn create(&mut self, locked: &Locked) -> Result<()> {
        locked.write(&self.session)?;
        self.write_outputs(locked)
    }

    /// The learner's last update must be that of the state.
    fn write_outputs(&mut self, locked: &Locked) -> Result<()> {
        let state = self.state()?;
        let model = self.learner.run(|running| Ok(running.learner.model()?))?;
        let answers = state.answers.labels().iter().flatten().count();
        let model = ModelFile::new(self.pool(), self.setup().algorithm, answers, model);
        outputs::write(
            locked,
            &self.session,
            self.pool(),
            &state,
            &model,
            &self.monitor,
        )
    }
}
