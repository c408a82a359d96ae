//! Each new subject's curves are kept as soon as they are done. That one mechanism resumes an
//! interrupted evaluation and merges the jobs of a cluster.

use std::path::PathBuf;

use oddball_learn::{Curve, Evaluation};
use oddball_pool::{Input, Pool};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Job, curves_of, with_progress};
use crate::error::{Result, ensure};
use crate::event::{Event, Note};
use crate::monitor::Monitor;
use crate::{files, hash};

/// Which subjects' curves to compute.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Scope {
    /// Every subject's.
    All,
    /// Those of the subjects with these ids: one job's share on a cluster.
    Only(Vec<String>),
    /// None: the shares must all be there, and are joined.
    Merge,
}

#[derive(Serialize, Deserialize)]
struct Share {
    /// The hash of the pools, the settings and the program that gave these curves.
    work: String,
    curves: Vec<Curve>,
}

pub(super) struct Shares<'a> {
    job: &'a Job<'a>,
    pools: &'a [Pool],
    work: String,
}

impl<'a> Shares<'a> {
    pub fn new(job: &'a Job<'a>, pools: &'a [Pool], pool_files: &[Input]) -> Result<Self> {
        let hashes: Vec<&str> = pool_files
            .iter()
            .map(|input| input.blake3.as_str())
            .collect();
        Ok(Self {
            job,
            pools,
            work: hash::of_work(&(hashes, job.learning, job.protocol))?,
        })
    }

    /// The curves of the job's subjects: those on disk, and the rest computed and stored.
    pub fn gather(
        &self,
        evaluation: &Evaluation,
        paths: &[PathBuf],
        monitor: &Monitor,
    ) -> Result<Vec<Curve>> {
        let subjects = self.subjects(evaluation)?;
        let stored: Vec<Option<Vec<Curve>>> = subjects
            .par_iter()
            .map(|&subject| self.load(subject))
            .collect();
        let missing = subjects
            .iter()
            .zip(&stored)
            .filter(|(_, stored)| stored.is_none());
        let missing: Vec<&str> = missing
            .map(|(&subject, _)| self.pools[subject].subject.as_str())
            .collect();
        if matches!(self.job.scope, Scope::Merge) {
            ensure!(
                missing.is_empty(),
                "{} has no share for {} from these pools, these options and this build of oddball. \
                 Compute each with --subject, or leave out --merge.",
                self.job.out.display(),
                missing.join(", ")
            );
        } else if missing.len() < subjects.len() {
            monitor.send(Event::Note(Note::CurvesReused(
                subjects.len() - missing.len(),
            )));
        }

        let provide = |(&subject, stored): (&usize, Option<Vec<Curve>>)| -> Result<Vec<Curve>> {
            if let Some(curves) = stored {
                return Ok(curves);
            }
            let mut share = Share {
                work: self.work.clone(),
                curves: Vec::new(),
            };
            // A pool that is only a source gets an empty share, so that every job leaves a file.
            if evaluation.new_subjects().contains(&subject) {
                share.curves = curves_of(evaluation, subject, (self.pools, paths), monitor)?;
            }
            files::write(&self.path(subject), serde_json::to_vec(&share)?)?;
            Ok(share.curves)
        };
        let curves = with_progress(missing.len(), evaluation.protocol(), monitor, || {
            subjects
                .par_iter()
                .zip(stored)
                .with_max_len(1)
                .map(provide)
                .collect::<Result<Vec<_>>>()
        })?;
        Ok(curves.into_iter().flatten().collect())
    }

    fn subjects(&self, evaluation: &Evaluation) -> Result<Vec<usize>> {
        let Scope::Only(ids) = &self.job.scope else {
            return Ok(evaluation.new_subjects().to_vec());
        };
        let known: Vec<&str> = self
            .pools
            .iter()
            .map(|pool| pool.subject.as_str())
            .collect();
        for id in ids {
            ensure!(
                known.contains(&id.as_str()),
                "no pool is of subject {id}. There are {}.",
                known.join(", ")
            );
        }
        Ok((0..known.len())
            .filter(|&subject| ids.iter().any(|id| id == known[subject]))
            .collect())
    }

    fn path(&self, subject: usize) -> PathBuf {
        let name = files::safe_name(&self.pools[subject].subject);
        self.job
            .out
            .join("cache")
            .join(format!("curves-{name}.json"))
    }

    fn load(&self, subject: usize) -> Option<Vec<Curve>> {
        let share: Share = serde_json::from_slice(&std::fs::read(self.path(subject)).ok()?).ok()?;
        let is_own = share
            .curves
            .iter()
            .all(|curve| curve.subject == self.pools[subject].subject);
        (share.work == self.work && is_own && !self.job.force).then_some(share.curves)
    }
}
