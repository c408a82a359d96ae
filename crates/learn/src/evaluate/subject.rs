//! All runs of one new subject.

use std::collections::BTreeMap;

use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::Evaluation;
use super::curve::{ChoicePoint, Curve};
use super::repeats::Cut;
use super::trace::{Trace, trace};
use crate::algorithm::Algorithm;
use crate::answers::Answers;
use crate::data::{Cohort, Signals, Source, Task};
use crate::error::{Error, Result};
use crate::learner::Learner;
use crate::seed;

/// The runs that also measure choices. Each cut of the pool takes a learner of its own.
const RUNS_WITH_CHOICES: usize = 3;

/// All that decides a curve. A small study repeats its splits, and equal jobs are done once.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Job {
    algorithm: Algorithm,
    /// The pools that keep their labels, rising.
    split: Vec<usize>,
    seed: u64,
    /// The run whose held-out epochs the learner cannot ask about, where that changes it.
    held_out_in: Option<usize>,
}

/// A task with its sources. The new subject is a whole pool or a cut of it.
struct Setting<'a> {
    task: Task<'a>,
    /// Each other pool's place in the task's cohort, and its labels if it has both classes.
    others: BTreeMap<usize, (usize, Option<Source>)>,
}

impl<'a> Setting<'a> {
    /// The cohort must begin with the evaluation's members.
    fn new(evaluation: &Evaluation, new: usize, task: Task<'a>) -> Result<Self> {
        let mut others = BTreeMap::new();
        for other in evaluation.sources_of(new) {
            let place = evaluation.place_of(other);
            let source = (evaluation.roles.labelled.contains(&other))
                .then(|| task.source(place, evaluation.pools[other].true_labels()));
            others.insert(other, (place, source.transpose()?));
        }
        Ok(Self { task, others })
    }

    fn start(&'a self, job: &Job) -> Result<Box<dyn Learner + 'a>> {
        let (mut labelled, mut unlabelled) = (Vec::new(), Vec::new());
        for (other, (place, source)) in &self.others {
            match source {
                Some(source) if job.split.contains(other) => labelled.push(source),
                _ => unlabelled.push(*place),
            }
        }
        (job.algorithm).start_unchecked(&self.task, &labelled, &unlabelled, job.seed)
    }
}

/// The curves of the pool at `new`, in no particular order.
pub(super) fn curves(
    evaluation: &Evaluation,
    new: usize,
    finished: &(dyn Fn(usize) + Sync),
    is_cancelled: &(dyn Fn() -> bool + Sync),
) -> Result<Vec<Curve>> {
    let go_on = || {
        if is_cancelled() {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    };
    let (pool, truth) = (&evaluation.pools[new], &evaluation.roles.truths[new]);
    let protocol = evaluation.protocol();
    let (label_counts, share) = (protocol.label_counts(), protocol.held_out_share());
    let whole = Setting::new(
        evaluation,
        new,
        evaluation.cohort.task(evaluation.place_of(new)),
    )?;

    let ladder = if truth.items.choices().is_empty() {
        &[][..]
    } else {
        &evaluation.ladder
    };
    let cuts = Cut::all(pool, truth, ladder)?;
    let with_cuts = (!cuts.is_empty())
        .then(|| cohort_with(evaluation, &cuts))
        .transpose()?;
    let members = evaluation.roles.members.len();
    let tasks = (with_cuts.iter()).flat_map(|all| (0..cuts.len()).map(|at| all.task(members + at)));
    let cut_settings =
        (tasks.map(|task| Setting::new(evaluation, new, task))).collect::<Result<Vec<_>>>()?;

    let choices = |job: &Job, traced: &Trace, held_out: &[bool]| {
        let mut points: Vec<ChoicePoint> = Vec::new();
        for (cut, setting) in std::iter::zip(&cuts, &cut_settings) {
            go_on()?;
            let mut learner = match setting.start(job) {
                // The whole pool suits the algorithm, so this cut is just too short for it.
                Err(Error::Subject { .. }) => continue,
                started => started?,
            };
            let scores = learner.update_scores(&Answers::none(cut.pool.epochs().len()))?;
            points.extend(cut.points(truth, &scores, 0, |_| true));
            if share > 0.0 {
                let scores = learner.update_scores(&cut.answers(&traced.answers))?;
                points
                    .extend(cut.points(truth, &scores, protocol.max_labels, |item| held_out[item]));
            }
        }
        points.sort_by_key(|point| (point.labels, point.repeats));
        Ok::<_, Error>(points)
    };
    let held_out_seed = seed::derive(protocol.seed, &pool.subject, 0);
    let run_job = |(job, runs): &(Job, Vec<usize>)| {
        go_on()?;
        let mut learner = whole.start(job)?;
        let mut curves = Vec::new();
        // Runs give the same curve unless each holds out its own epochs.
        for alike in runs.chunks(if share > 0.0 { 1 } else { runs.len() }) {
            let held_out = truth.held_out(share, held_out_seed, alike[0]);
            let epochs = pool.epochs().len();
            let traced = trace(learner.as_mut(), truth, &held_out, &label_counts, epochs)?;
            let measured = (alike[0] < RUNS_WITH_CHOICES).then(|| choices(job, &traced, &held_out));
            let measured = measured.transpose()?.unwrap_or_default();
            for &run in alike {
                let mut curve =
                    Curve::new(&pool.subject, run, job.algorithm, traced.points.clone());
                if run < RUNS_WITH_CHOICES {
                    curve.choices.clone_from(&measured);
                }
                if run == 0 {
                    curve.scores = traced.scores.iter().map(|&score| score as f32).collect();
                }
                curves.push(curve);
            }
        }
        finished(runs.len());
        Ok(curves)
    };
    let jobs = jobs(evaluation, new);
    let curves = jobs.par_iter().with_max_len(1).map(run_job);
    Ok(curves.collect::<Result<Vec<Vec<Curve>>>>()?.concat())
}

/// The evaluation's members, followed by the cuts. In one cohort, the cuts share what the
/// algorithms prepare from the sources.
fn cohort_with<'a>(evaluation: &'a Evaluation, cuts: &'a [Cut]) -> Result<Cohort<'a>> {
    let members = &evaluation.cohort;
    let cuts = cuts.iter().map(|cut| Signals::of(&cut.pool));
    let signals = members.signals.iter().cloned().chain(cuts).collect();
    Cohort::new(signals, &members.features, &members.settings)
}

/// Each different job, with the runs that it serves, rising.
fn jobs(evaluation: &Evaluation, new: usize) -> Vec<(Job, Vec<usize>)> {
    let protocol = evaluation.protocol();
    let labelled: Vec<usize> = (evaluation.sources_of(new))
        .filter(|other| evaluation.roles.labelled.contains(other))
        .collect();
    let mut jobs: BTreeMap<Job, Vec<usize>> = BTreeMap::new();
    for run in 0..protocol.runs {
        let run_seed = seed::derive(protocol.seed, &evaluation.pools[new].subject, run);
        let mut split = labelled.clone();
        split.shuffle(&mut seed::generator(run_seed));
        split.truncate(
            protocol
                .labelled_sources
                .unwrap_or(labelled.len().div_ceil(2)),
        );
        split.sort_unstable();
        for &algorithm in &protocol.algorithms {
            let is_held_back = protocol.held_out_share() > 0.0 && algorithm.is_iterative();
            let job = Job {
                algorithm,
                split: split.clone(),
                seed: if algorithm.is_random() {
                    seed::derive(run_seed, "queries", 0)
                } else {
                    0
                },
                held_out_in: is_held_back.then_some(run),
            };
            jobs.entry(job).or_default().push(run);
        }
    }
    jobs.into_iter().collect()
}
