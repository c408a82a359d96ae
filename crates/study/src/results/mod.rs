//! The results folder. Nothing in it depends on the time, the thread count or where it lies.

mod again;
mod choices;
mod curves;
mod report;
mod saved;
mod summary;
mod warnings;

use std::path::{Path, PathBuf};

use oddball_learn::{Curve, Protocol, Summary};
use oddball_pool::{Input, Pool};
use oddball_report::{Report, Settings, Setup, Study};

pub use self::again::{publish, report};
use self::report::{PAGE, write_report};
pub use self::saved::holds_results;
use crate::error::Result;
use crate::files;
use crate::monitor::Monitor;
use crate::study::Learning;

/// What was written into a results folder.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Written {
    /// The report's page.
    pub page: PathBuf,
    /// The curves, if this work evaluated.
    pub curves: Vec<Curve>,
    /// Their means and statistics, if this work evaluated.
    pub summary: Option<Summary>,
}

/// What `preprocess`, `evaluate` or `run` found.
pub(crate) struct Results<'a> {
    pub name: &'a str,
    pub pools: &'a [Pool],
    pub settings: &'a Settings,
    /// Doubts beyond each pool's own: subjects that gave no pool, or serve only as sources.
    pub warnings: &'a [String],
    pub evaluated: Option<Evaluated<'a>>,
}

pub(crate) struct Evaluated<'a> {
    pub learning: &'a Learning,
    /// The protocol as it was run.
    pub protocol: Protocol,
    pub pool_files: Vec<Input>,
    pub curves: Vec<Curve>,
}

/// Writes the tables, the saved data and the report.
pub(crate) fn write(out: &Path, results: Results, monitor: &Monitor) -> Result<Written> {
    let mut pools = Vec::from_iter(results.pools);
    pools.sort_by_cached_key(|pool| files::natural_key(&pool.subject));
    let mut study = Study::with_settings(results.name, &pools, results.settings);
    study.warnings = Vec::from_iter(results.warnings.iter().map(|text| warnings::portable(text)));
    let earlier_curves = match &results.evaluated {
        Some(evaluated) => {
            study.setup = Some(Setup::new(
                evaluated.protocol.clone(),
                serde_json::to_value(evaluated.learning)?,
                evaluated.pool_files.clone(),
            ));
            None
        }
        None => saved::keep_or_retire_evaluation(out, &pools, &mut study, monitor)?,
    };
    let curves = (results.evaluated.as_ref().map(|new| &new.curves)).or(earlier_curves.as_ref());
    if let Some(curves) = curves {
        study.summarise(curves)?;
        study.add_patterns(&pools, curves);
    }

    let (tables, report) = rayon::join(
        || write_tables(out, &study, curves.map(Vec::as_slice)),
        || write_report(out, &Report::new(&[&study])?, monitor),
    );
    tables.and(report)?;
    Ok(Written {
        page: out.join(PAGE),
        summary: study
            .summary()
            .filter(|_| results.evaluated.is_some())
            .cloned(),
        curves: results.evaluated.map(|new| new.curves).unwrap_or_default(),
    })
}

fn write_tables(out: &Path, study: &Study, curves: Option<&[Curve]>) -> Result<()> {
    let protocol = study.setup.as_ref().map(|setup| &setup.protocol);
    let of_curves = curves
        .zip(protocol)
        .map(|(curves, protocol)| curves::table(curves, protocol));
    let of_curves = of_curves.transpose()?;
    let of_choices = curves.map(choices::table).transpose()?.flatten();
    if let Some(table) = &of_curves {
        files::write(&out.join(curves::FILE), table)?;
    }
    match &of_choices {
        Some(table) => files::write(&out.join(choices::FILE), table)?,
        None => saved::retire_choices(out)?,
    }
    summary::write(out, study)?;
    saved::write(out, study, of_curves.as_deref(), of_choices.as_deref())
}
