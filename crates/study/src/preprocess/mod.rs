//! A study's recordings to its pools.

mod pool_file;
mod subject;

use std::path::{Path, PathBuf};

use oddball_pool::Pool;
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::event::{Event, Note, Stage, Warning};
use crate::files;
use crate::monitor::Monitor;
use crate::repeats::Repeats;
use crate::results::{self, Results, Written};
use crate::study::{Study, Subject};

/// The pools that could be made, and why the others could not.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Preprocessed {
    /// The pools, in the order of the study's subjects.
    pub pools: Vec<Pool>,
    /// Each pool's file.
    pub paths: Vec<PathBuf>,
    /// A sentence for each subject that gave no pool. The monitor got the errors themselves.
    pub failures: Vec<String>,
}

impl Study {
    /// Writes every subject's pool into `out/pools`, in parallel. One subject's failure stops no
    /// other. A pool whose inputs and settings are unchanged is kept, unless `force` is set.
    pub fn preprocess(&self, out: &Path, force: bool, monitor: &Monitor) -> Result<Preprocessed> {
        files::create_folder(&out.join("pools"))?;
        monitor.send(Event::Started {
            stage: Stage::Preprocessing,
            steps: self.subjects.len(),
        });
        let provide = |subject: &Subject, is_alone| {
            monitor.check()?;
            subject::provide(subject, out, force, is_alone, monitor)
        };
        let outcomes: Vec<Result<subject::Outcome>> = (self.subjects.par_iter().with_max_len(1))
            .map(|subject| {
                let outcome = provide(subject, false);
                monitor.send(Event::Advanced(1));
                outcome
            })
            .collect();
        // A pool that did not fit into memory beside the others may fit alone.
        let outcomes: Vec<_> = std::iter::zip(&self.subjects, outcomes)
            .map(|(subject, outcome)| {
                let outcome = match outcome {
                    Err(Error::Memory(_)) => provide(subject, true),
                    outcome => outcome,
                };
                outcome.map_err(|cause| Error::within(format!("subject {}", subject.id), cause))
            })
            .collect();
        monitor.send(Event::Finished);
        monitor.check()?;

        let (mut made, mut reused) = (Preprocessed::default(), 0);
        let mut warnings = Repeats::default();
        for (subject, outcome) in self.subjects.iter().zip(outcomes) {
            match outcome {
                Ok(subject::Outcome { pool, was_current }) => {
                    gather_warnings(&subject.id, &pool, &mut warnings);
                    reused += usize::from(was_current);
                    made.pools.push(pool);
                    made.paths.push(subject.pool_path(out));
                }
                Err(error) => {
                    made.failures.push(format!("No pool for {error}"));
                    monitor.send(Event::SubjectFailed(error));
                }
            }
        }
        warnings.send(monitor);
        if reused > 0 {
            monitor.send(Event::Note(Note::PoolsReused(reused)));
        }
        Ok(made)
    }

    /// Writes the report on the whole study's pools. An earlier evaluation in `out` stays in it if
    /// that was of these very pools.
    pub fn report_on_data(
        &self,
        made: &Preprocessed,
        out: &Path,
        monitor: &Monitor,
    ) -> Result<Written> {
        // A later `evaluate DIR/pools/*.h5` would take these for part of the study.
        for path in files::matching(&out.join("pools"), "*.h5").unwrap_or_default() {
            if !(made.paths.iter()).any(|own| own.file_name() == path.file_name()) {
                monitor.warn(Warning::ForeignPool(path));
            }
        }
        let results = Results {
            name: &self.name,
            pools: &made.pools,
            settings: &self.report,
            warnings: &made.failures,
            evaluated: None,
        };
        results::write(out, results, monitor)
    }
}

fn gather_warnings(subject: &str, pool: &Pool, warnings: &mut Repeats) {
    for warning in &pool.quality.warnings {
        let text = warning.to_string();
        let of_recording = pool.provenance.inputs.iter().find_map(|input| {
            let message = text.strip_prefix(&input.file)?.strip_prefix(": ")?;
            Some((format!("{subject}: {}", input.file), message))
        });
        let (place, message) = of_recording.unwrap_or((subject.into(), &text));
        let warning = Warning::Quality {
            subject: subject.into(),
            warning: warning.clone(),
        };
        warnings.add(place, message, warning);
    }
}
