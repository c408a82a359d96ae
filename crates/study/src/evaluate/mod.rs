//! Pools to learning curves, in memory or into a results folder.

mod shares;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use oddball_learn::{Curve, Evaluation, Protocol};
use oddball_pool::{Input, Pool};
use rayon::prelude::*;

pub use self::shares::Scope;
use self::shares::Shares;
use crate::error::Result;
use crate::event::{Event, Note, Stage, Warning};
use crate::monitor::Monitor;
use crate::preprocess::Preprocessed;
use crate::results::{self, Evaluated, Results, Written};
use crate::study::{Learning, Study};
use crate::{hash, memory, pools};

/// The learning curves of these pools, as [`Job`] would write them. It writes nothing.
pub fn evaluate(
    mut pools: Vec<Pool>,
    learning: &Learning,
    protocol: &Protocol,
    monitor: &Monitor,
) -> Result<Vec<Curve>> {
    let names: Vec<PathBuf> = (1..=pools.len())
        .map(|place| format!("pool {place}").into())
        .collect();
    pools::tell_apart(&mut pools, &names)?;
    let (pools, names) = pools::by_id(pools, names);
    let (evaluation, _) = prepare(&pools, &names, learning, protocol, monitor)?;
    let subjects = evaluation.new_subjects();
    let curves = with_progress(subjects.len(), evaluation.protocol(), monitor, || {
        (subjects.par_iter().with_max_len(1))
            .map(|&subject| curves_of(&evaluation, subject, (&pools, &names), monitor))
            .collect::<Result<Vec<_>>>()
    });
    Ok(curves?.concat())
}

/// An evaluation into a results folder. It resumes one that was interrupted.
pub struct Job<'a> {
    /// The study's name in the report. By default it is the headsets' names.
    pub name: Option<String>,
    /// Which subjects' curves to compute. By default all.
    pub scope: Scope,
    /// Whether to compute curves again that the folder already has.
    pub force: bool,
    /// What the report draws.
    pub report: oddball_report::Settings,
    out: &'a Path,
    learning: &'a Learning,
    protocol: &'a Protocol,
}

impl<'a> Job<'a> {
    /// A whole evaluation into the folder `out`.
    pub fn new(out: &'a Path, learning: &'a Learning, protocol: &'a Protocol) -> Self {
        Self {
            name: None,
            scope: Scope::All,
            force: false,
            report: oddball_report::Settings::default(),
            out,
            learning,
            protocol,
        }
    }

    /// Evaluates pool files, patterns or folders of pools. With [`Scope::Only`] it stores those
    /// subjects' shares for a later merge, and returns `None`.
    pub fn run(&self, arguments: &[PathBuf], monitor: &Monitor) -> Result<Option<Written>> {
        let paths = pools::find(arguments)?;
        let mut pools = pools::read(&paths)?;
        pools::tell_apart(&mut pools, &paths)?;
        let (pools, paths) = pools::by_id(pools, paths);
        let (evaluated, warnings) = self.compute(&pools, &paths, monitor)?;
        if matches!(self.scope, Scope::Only(_)) {
            return Ok(None);
        }
        let name = self.name.clone().unwrap_or_else(|| {
            let headsets: BTreeSet<&str> = pools.iter().map(|pool| pool.headset.as_str()).collect();
            Vec::from_iter(headsets).join(" and ")
        });
        let results = Results {
            name: &name,
            settings: &self.report,
            pools: &pools,
            warnings: &warnings,
            evaluated: Some(evaluated),
        };
        results::write(self.out, results, monitor).map(Some)
    }

    /// The curves, and the warnings for the report. The pools must be in the order of their ids.
    fn compute(
        &self,
        pools: &[Pool],
        paths: &[PathBuf],
        monitor: &Monitor,
    ) -> Result<(Evaluated<'a>, Vec<String>)> {
        let (evaluation, warnings) = prepare(pools, paths, self.learning, self.protocol, monitor)?;
        let inputs = paths.par_iter().map(|path| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            Ok(Input::new(name, hash::of_file(path)?))
        });
        let pool_files: Vec<Input> = inputs.collect::<Result<_>>()?;
        let curves = Shares::new(self, pools, &pool_files)?.gather(&evaluation, paths, monitor)?;
        let evaluated = Evaluated {
            learning: self.learning,
            protocol: evaluation.protocol().clone(),
            pool_files,
            curves,
        };
        Ok((evaluated, warnings))
    }
}

impl Study {
    /// Evaluates the pools that [`preprocess`](Self::preprocess) made, and writes the results into
    /// `out`. The report names the subjects that gave no pool. A lone pool is evaluated without
    /// sources.
    pub fn evaluate(
        &self,
        made: Preprocessed,
        out: &Path,
        force: bool,
        monitor: &Monitor,
    ) -> Result<Written> {
        let (pools, paths) = pools::by_id(made.pools, made.paths);
        let mut protocol = self.protocol.clone();
        if pools.len() == 1 && !protocol.no_sources {
            protocol.no_sources = true;
            monitor.send(Event::Note(Note::LoneSubject));
        }
        let mut job = Job::new(out, &self.learning, &protocol);
        job.force = force;
        let write = |warnings: &[String], evaluated| {
            let results = Results {
                name: &self.name,
                settings: &self.report,
                pools: &pools,
                warnings,
                evaluated,
            };
            results::write(out, results, monitor)
        };
        let outcome = job
            .compute(&pools, &paths, monitor)
            .and_then(|(evaluated, warnings)| {
                write(&[made.failures.clone(), warnings].concat(), Some(evaluated))
            });
        if outcome.is_err() && !pools.is_empty() && !monitor.is_cancelled() {
            monitor.send(Event::ReportedOnData(write(&made.failures, None)?.page));
        }
        outcome
    }
}

/// Checks that the pools can be evaluated. Returns the warnings that it gave, for the report.
fn prepare<'a>(
    pools: &'a [Pool],
    paths: &[PathBuf],
    learning: &Learning,
    protocol: &Protocol,
    monitor: &Monitor,
) -> Result<(Evaluation<'a>, Vec<String>)> {
    let Learning { features, settings } = learning;
    let evaluation = Evaluation::new(pools, features, settings, protocol)
        .map_err(|error| pools::blame(error, pools, paths))?;
    let Protocol {
        algorithms, runs, ..
    } = evaluation.protocol();
    let curves = evaluation.new_subjects().len() * runs;
    for &algorithm in algorithms {
        memory::require_for(
            algorithm,
            settings,
            pools,
            rayon::current_num_threads().min(curves),
        )?;
    }
    let mut left_out = protocol.algorithms.clone();
    left_out.retain(|algorithm| !algorithms.contains(algorithm));
    if !left_out.is_empty() {
        monitor.send(Event::Note(Note::NeedSources(left_out)));
    }
    let notes = evaluation.notes().iter().cloned().map(Warning::Evaluation);
    let mut warnings = Vec::new();
    for warning in notes.chain(pools::unlike_settings(pools)) {
        warnings.push(warning.to_string());
        monitor.warn(warning);
    }
    Ok((evaluation, warnings))
}

/// Does the `work` of computing so many subjects' curves as one stage.
fn with_progress<T>(
    subjects: usize,
    protocol: &Protocol,
    monitor: &Monitor,
    work: impl FnOnce() -> T,
) -> T {
    monitor.send(Event::Started {
        stage: Stage::Evaluating,
        steps: subjects * protocol.runs * protocol.algorithms.len(),
    });
    let outcome = work();
    monitor.send(Event::Finished);
    outcome
}

fn curves_of(
    evaluation: &Evaluation,
    subject: usize,
    (pools, paths): (&[Pool], &[PathBuf]),
    monitor: &Monitor,
) -> Result<Vec<Curve>> {
    let advance = |done| monitor.send(Event::Advanced(done));
    let curves = evaluation.run_subject_until(subject, &advance, &|| monitor.is_cancelled());
    monitor.check()?;
    curves.map_err(|error| pools::blame(error, pools, paths))
}
