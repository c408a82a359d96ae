//! Condenses an evaluation's curves into what the paper reports.

mod aupc;
mod choices;
mod paired;
mod savings;

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

pub use self::aupc::{Aupc, Pair};
pub use self::choices::MeanChoices;
pub use self::paired::PairedTest;
pub use self::savings::{Saving, Savings};
use crate::algorithm::Algorithm;
use crate::error::{Error, Result};
use crate::evaluate::{Curve, Point, Protocol};
use crate::statistics::{Estimate, Estimator, Friedman, mean, spread};

/// Mean curves, areas, tests and label savings. Every subject counts alike, and missing scores
/// are left out, never filled in.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The new subjects, in the order of every list by subject.
    pub subjects: Vec<String>,
    /// The label counts, in the order of every curve.
    pub labels: Vec<usize>,
    /// The headline test of every pair of algorithms, the best two first.
    pub paired_tests: Vec<PairedTest>,
    /// Friedman's test of the iterative algorithms, on one mean AUPC a subject.
    pub friedman: Friedman,
    /// The paper's test, which takes a subject's runs for independent replicates.
    pub friedman_replicated: Friedman,
    /// Every pair of iterative algorithms.
    pub pairs: Vec<Pair>,
    /// The labels that each algorithm needs to match BL2, if that was evaluated.
    pub label_savings: Option<Savings>,
    /// Each algorithm's area under the performance curve.
    pub aupc: BTreeMap<Algorithm, Aupc>,
    /// Each algorithm's mean curve.
    pub curves: BTreeMap<Algorithm, Vec<MeanPoint>>,
    /// The choices that each algorithm got right. It is empty where the pools have no choices.
    pub choices: BTreeMap<Algorithm, Vec<MeanChoices>>,
    /// The same summary of the held-out scores, if there are any. Its `bca` and `auc`, and so its
    /// areas, tests and savings, are of the held-out epochs.
    pub held_out: Option<Box<Summary>>,
    /// Each algorithm's BCA over the runs, shaped `[subjects][labels]`.
    #[serde(skip)]
    pub subject_curves: BTreeMap<Algorithm, Vec<Vec<Estimate>>>,
    /// The 10th and 90th percentiles of that BCA over the runs, in the same shape.
    #[serde(skip)]
    pub subject_spreads: BTreeMap<Algorithm, Vec<Vec<Option<[f64; 2]>>>>,
}

/// The scores at one label count: means over the subjects of each one's mean over its runs.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MeanPoint {
    /// The label count.
    pub labels: usize,
    /// See [`Point::bca`].
    pub bca: Estimate,
    /// See [`Point::bca_pool`].
    pub bca_pool: Estimate,
    /// See [`Point::auc`].
    pub auc: Estimate,
    /// See [`Point::bca_held_out`].
    pub bca_held_out: Estimate,
    /// See [`Point::auc_held_out`].
    pub auc_held_out: Estimate,
    /// The runs, of all subjects, that have no `bca` here.
    pub runs_without_bca: usize,
}

/// One algorithm's curves, shaped `[subjects][runs]`.
type Runs<'a> = Vec<Vec<&'a Curve>>;

impl Summary {
    /// Summarises curves, which must be all that `protocol` gives for their subjects.
    pub fn new(protocol: &Protocol, curves: &[Curve]) -> Result<Self> {
        protocol.check()?;
        let mut summary = Self::of(protocol, curves)?;
        let held_out = as_held_out(curves);
        if !held_out.is_empty() {
            summary.held_out = Some(Box::new(Self::of(protocol, &held_out)?));
        }
        Ok(summary)
    }

    /// The summary to report first: that of the held-out scores if there is one, and else this one.
    #[doc(hidden)]
    pub fn leading(&self) -> &Self {
        self.held_out.as_deref().unwrap_or(self)
    }

    fn of(protocol: &Protocol, curves: &[Curve]) -> Result<Self> {
        let labels = protocol.label_counts();
        let (subjects, runs) = arrange(protocol, &labels, curves)?;
        let mut estimator = Estimator::default();
        let (mut means, mut subject_curves, mut aupc) =
            (BTreeMap::new(), BTreeMap::new(), BTreeMap::new());
        let mut subject_spreads = BTreeMap::new();
        for (&algorithm, runs) in &runs {
            let points = (0..labels.len()).map(|at| mean_point(runs, at, &mut estimator));
            means.insert(algorithm, points.collect());
            let of_subject = |own: &Vec<&Curve>| {
                (0..labels.len())
                    .map(|at| estimator.of(&scores(own, at, |point| point.bca)))
                    .collect()
            };
            subject_curves.insert(algorithm, runs.iter().map(of_subject).collect());
            let spreads = |own: &Vec<&Curve>| {
                (0..labels.len())
                    .map(|at| spread(scores(own, at, |point| point.bca)))
                    .collect()
            };
            subject_spreads.insert(algorithm, runs.iter().map(spreads).collect());
            aupc.insert(algorithm, Aupc::new(runs, &mut estimator));
        }
        let choices = (runs.iter())
            .map(|(&algorithm, runs)| (algorithm, choices::means(runs, &mut estimator)))
            .filter(|(_, points)| !points.is_empty())
            .collect();
        let (friedman, friedman_replicated, pairs) =
            aupc::compare(&aupc, subjects.len(), protocol.runs, &mut estimator);
        Ok(Self {
            subjects,
            labels,
            paired_tests: paired::tests(&aupc, &ranking(&aupc), &mut estimator),
            friedman,
            friedman_replicated,
            pairs,
            label_savings: Savings::new(&means),
            aupc,
            curves: means,
            choices,
            held_out: None,
            subject_curves,
            subject_spreads,
        })
    }

    /// The algorithms by falling mean AUPC.
    pub fn ranking(&self) -> Vec<Algorithm> {
        ranking(&self.aupc)
    }
}

/// The curves with their held-out scores as `bca` and `auc`, of the subjects that have those in
/// every run.
fn as_held_out(curves: &[Curve]) -> Vec<Curve> {
    let lacks = |curve: &&Curve| {
        curve
            .points
            .iter()
            .any(|point| point.bca_held_out.is_none())
    };
    let without = BTreeSet::from_iter(curves.iter().filter(lacks).map(|curve| &curve.subject));
    let point = |point: &Point| Point {
        bca: point.bca_held_out,
        auc: point.auc_held_out,
        ..*point
    };
    (curves.iter())
        .filter(|curve| !without.contains(&curve.subject))
        .map(|curve| {
            Curve::new(
                &curve.subject,
                curve.run,
                curve.algorithm,
                curve.points.iter().map(point).collect(),
            )
        })
        .collect()
}

fn ranking(areas: &BTreeMap<Algorithm, Aupc>) -> Vec<Algorithm> {
    let area = |algorithm: &Algorithm| areas[algorithm].over_subjects.mean.unwrap_or(0.0);
    let mut algorithms: Vec<Algorithm> = areas.keys().copied().collect();
    algorithms.sort_by(|a, b| area(b).total_cmp(&area(a)));
    algorithms
}

fn arrange<'a>(
    protocol: &Protocol,
    labels: &[usize],
    curves: &'a [Curve],
) -> Result<(Vec<String>, BTreeMap<Algorithm, Runs<'a>>)> {
    let mut subjects: Vec<String> = Vec::new();
    let mut found = BTreeMap::new();
    for curve in curves {
        if !subjects.iter().rev().any(|known| *known == curve.subject) {
            subjects.push(curve.subject.clone());
        }
        found.insert((curve.subject.as_str(), curve.algorithm, curve.run), curve);
    }
    let expected = subjects.len() * protocol.algorithms.len() * protocol.runs;
    if curves.is_empty() || curves.len() != expected {
        return Err(Error::Data(format!(
            "there are {} curves, not one for each subject, run and algorithm",
            curves.len()
        )));
    }
    let is_whole = |curve: &&Curve| {
        let mut scores = (curve.points.iter()).flat_map(|point| {
            [
                point.bca,
                point.bca_pool,
                point.auc,
                point.bca_held_out,
                point.auc_held_out,
            ]
        });
        curve.points.iter().map(|point| &point.labels).eq(labels)
            && curve.points[0].bca.is_some()
            && scores.all(|score| score.is_none_or(|score| (0.0..=1.0).contains(&score)))
    };
    let of_subject = |subject: &str, algorithm| {
        let of_run = |run| {
            let curve = found.get(&(subject, algorithm, run)).copied();
            curve.filter(is_whole).ok_or_else(|| {
                Error::Data(format!(
                    "{subject} has no whole curve of {algorithm} in run {run}"
                ))
            })
        };
        (0..protocol.runs).map(of_run).collect::<Result<Vec<_>>>()
    };
    let runs = protocol.algorithms.iter().map(|&algorithm| {
        let runs = subjects
            .iter()
            .map(|subject| of_subject(subject, algorithm));
        Ok((algorithm, runs.collect::<Result<_>>()?))
    });
    let runs = runs.collect::<Result<_>>()?;
    Ok((subjects, runs))
}

fn scores(curves: &[&Curve], at: usize, score: fn(&Point) -> Option<f64>) -> Vec<f64> {
    (curves.iter())
        .filter_map(|curve| score(&curve.points[at]))
        .collect()
}

fn mean_point(runs: &Runs, at: usize, estimator: &mut Estimator) -> MeanPoint {
    let mut over_subjects = |score| {
        let means = runs.iter().filter_map(|own| mean(&scores(own, at, score)));
        estimator.of(&means.collect::<Vec<_>>())
    };
    MeanPoint {
        labels: runs[0][0].points[at].labels,
        bca: over_subjects(|point| point.bca),
        bca_pool: over_subjects(|point| point.bca_pool),
        auc: over_subjects(|point| point.auc),
        bca_held_out: over_subjects(|point| point.bca_held_out),
        auc_held_out: over_subjects(|point| point.auc_held_out),
        runs_without_bca: (runs.iter().flatten())
            .filter(|curve| curve.points[at].bca.is_none())
            .count(),
    }
}

#[cfg(test)]
mod tests;
