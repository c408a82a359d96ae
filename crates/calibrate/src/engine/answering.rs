//! Stores replies, and takes them back.

use std::collections::HashMap;
use std::path::Path;

use oddball_study::hash;

use super::Calibration;
use crate::answer_file::AnswerFile;
use crate::error::{Error, Result};
use crate::event::Warning;
use crate::folder::Locked;
use crate::journal::{Entry, Reply, Standing, Step};
use crate::session::{FORMAT_VERSION, Session};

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
    /// Stores the replies that change something, all or none, as one step for [`undo`](Self::undo).
    /// Where items are in use, a reply holds for every showing of its epoch's item.
    pub fn answer(&mut self, entries: &[Entry]) -> Result<Vec<Change>> {
        let entries = self.one_an_item(entries)?;
        let locked = self.lock()?;
        let queries = self.open_queries()?;
        self.record(
            &locked,
            Step {
                entries,
                queries,
                file: None,
            },
        )
    }

    /// The same for a table with the columns `epoch` and `label`. A file that was applied before
    /// changes nothing.
    pub fn answer_file(&mut self, path: &Path) -> Result<Vec<Change>> {
        let content = hash::of_file(path)?;
        let file = AnswerFile::read(path, self.pool(), &self.items)?;
        let locked = self.lock()?;
        let queries = self.open_queries()?;
        file.check_belongs(|epoch| {
            let mut earlier = self.session.steps.iter();
            queries.contains(&epoch) || earlier.any(|step| step.queries.contains(&epoch))
        })?;
        let entries = file.entries();
        let step = Step {
            entries: entries.clone(),
            queries,
            file: Some(content),
        };
        let changes = self.record(&locked, step).map_err(|error| match error {
            Error::Answer(cause) => Error::Answer(format!("{}: {cause}", path.display())),
            other => other,
        })?;
        if file.repeats_markers() {
            self.monitor.send(Warning::LabelsRepeatMarkers);
        }
        let standing = self.standing()?;
        if entries.is_empty() {
            self.monitor.send(Warning::NoLabels(path.into()));
        } else if entries
            .iter()
            .any(|entry| entry.reply != standing.reply(&self.items, entry.epoch))
        {
            self.monitor.send(Warning::AppliedBefore);
        }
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
        // It fails if the steps name epochs that the pool lacks.
        self.standing()?;
        let mut session = self.session.clone();
        let Some(step) = session.steps.pop() else {
            return self.update_outputs(&locked).map(|()| Vec::new());
        };
        self.commit(&locked, session)?;
        Ok(step.entries)
    }

    /// Whether there is a step to take back.
    pub fn can_undo(&self) -> bool {
        !self.session.steps.is_empty()
    }

    /// Checks the epochs, and drops entries that repeat what another says of the same item.
    fn one_an_item(&self, entries: &[Entry]) -> Result<Vec<Entry>> {
        let (epochs, mut seen, mut kept) = (self.own_labels.len(), HashMap::new(), Vec::new());
        for &entry in entries {
            if entry.epoch >= epochs {
                return Err(Error::Answer(format!(
                    "there is no epoch {}. The pool has epochs 0 to {}.",
                    entry.epoch,
                    epochs - 1
                )));
            }
            match seen.insert(self.items.item_of(entry.epoch), entry.reply) {
                None => kept.push(entry),
                Some(earlier) if earlier == entry.reply => {}
                Some(earlier) => {
                    return Err(Error::Answer(format!(
                        "{} is given as both {} and {}, so nothing was saved. Keep one.",
                        self.describe(entry.epoch),
                        earlier.name(),
                        entry.reply.name()
                    )));
                }
            }
        }
        Ok(kept)
    }

    /// The open queries, without learning if the folder's digest has them.
    fn open_queries(&mut self) -> Result<Vec<usize>> {
        match self.stored_digest()? {
            Some(digest) => Ok(digest.queries),
            None => Ok(self.state()?.queries.clone()),
        }
    }

    fn record(&mut self, locked: &Locked, mut step: Step) -> Result<Vec<Change>> {
        let before = self.standing()?;
        let stood = |entry: &Entry| before.reply(&self.items, entry.epoch);
        // An old file, sent again, must not take back a later correction.
        let is_repeat =
            step.file.is_some() && self.session.steps.iter().any(|old| old.file == step.file);
        step.entries
            .retain(|entry| !is_repeat && entry.reply != stood(entry));
        let changes: Vec<Change> = (step.entries.iter())
            .map(|&entry| Change {
                entry,
                before: stood(&entry),
            })
            .collect();
        if changes.is_empty() {
            return self.update_outputs(locked).map(|()| changes);
        }
        let mut session = self.session.clone();
        session.steps.push(step);
        let after = Standing::after(&self.items, &self.own_labels, &session.steps);
        let emptied = self.check_choices(&before, &after)?;
        self.commit(locked, session)?;
        for choice in emptied {
            self.monitor.send(Warning::ChoiceWithoutTarget(choice));
        }
        Ok(changes)
    }

    /// Refuses a second target in a choice. Returns the choices that are newly left with none.
    fn check_choices(&self, before: &Standing, after: &Standing) -> Result<Vec<String>> {
        let (pool, items, labels) = (self.pool(), &self.items, after.labels(&self.items));
        let contradictions = items.contradictions(pool, &labels);
        if !contradictions.is_empty() {
            return Err(Error::Answer(format!(
                "these answers contradict each other, so nothing was saved: {}. A choice has one \
                 target. If an earlier answer was wrong, correct that one first.",
                contradictions.join("; ")
            )));
        }
        let known = items.choices_without_target(&before.labels(items));
        Ok((items.choices_without_target(&labels).into_iter())
            .filter(|choice| !known.contains(choice))
            .map(|choice| items.describe_choice(pool, choice))
            .collect())
    }

    fn commit(&mut self, locked: &Locked, mut session: Session) -> Result<()> {
        let replaced = self.stored_digest()?;
        session.format_version = FORMAT_VERSION;
        session.revision += 1;
        locked
            .write(&session)
            .map_err(|cause| Error::NotSaved(cause.into()))?;
        (self.session, self.state, self.digest) = (session, None, None);
        self.replace_outputs(locked, replaced)
            .map_err(|cause| Error::OutputsBehind(cause.into()))
    }
}
