//! `report-data.json`, which with `curves.csv` and `choices.csv` is all that it takes to make a
//! report again.

use std::path::Path;

use oddball_learn::Curve;
use oddball_pool::Pool;
use oddball_report::Study;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::curves::Cause;
use super::{choices, curves, summary};
use crate::error::{Error, Result, ensure};
use crate::event::Warning;
use crate::monitor::Monitor;
use crate::{files, hash};

const FILE: &str = "report-data.json";
/// Version 2 added held-out scores and choices. Version 1 reads as a version 2 without them.
const FORMAT_VERSION: u32 = 2;

#[derive(Serialize, Deserialize)]
struct Saved<S> {
    format_version: u32,
    /// Ties the curves to the settings here, as the two files cannot be replaced in one step.
    curves_blake3: Option<String>,
    #[serde(default)]
    choices_blake3: Option<String>,
    study: S,
}

fn hash_of(table: &[u8]) -> String {
    blake3::hash(table).to_string()
}

pub(super) fn write(
    out: &Path,
    study: &Study,
    curves_table: Option<&[u8]>,
    choices_table: Option<&[u8]>,
) -> Result<()> {
    let saved = Saved {
        format_version: FORMAT_VERSION,
        curves_blake3: curves_table.map(hash_of),
        choices_blake3: choices_table.map(hash_of),
        study,
    };
    files::write(&out.join(FILE), serde_json::to_string(&saved)? + "\n")
}

/// Whether `preprocess`, `evaluate` or `run` has written into a folder.
pub fn holds_results(folder: &Path) -> bool {
    folder.join(FILE).exists()
}

/// The study in a results folder, ready for a report.
pub(super) fn load(folder: &Path) -> Result<Study> {
    ensure!(
        holds_results(folder),
        "{}: this is no results folder, as it has no {FILE}. Name the --out folder of preprocess, \
         evaluate or run, or a calibration's folder on its own.",
        folder.display()
    );
    let mut saved = read(folder)?;
    let curves = read_curves(folder, &saved)?;
    let study = &mut saved.study;
    (curves.map_or(Ok(()), |curves| study.summarise(&curves)))
        .and_then(|()| study.check())
        .map_err(|cause| {
            Error::file(&folder.join(FILE), format!("it is damaged: {cause}. Restore it, or repeat the command that made the folder."))
        })?;
    Ok(saved.study)
}

fn read(folder: &Path) -> Result<Saved<Study>> {
    files::read_versioned(&folder.join(FILE), "file of report data", FORMAT_VERSION)
}

/// The curves with their choices, unless the study was not evaluated.
fn read_curves(folder: &Path, saved: &Saved<Study>) -> Result<Option<Vec<Curve>>> {
    let Some(setup) = &saved.study.setup else {
        return Ok(None);
    };
    let unusable = |file: &str, cause: Cause| {
        let cause =
            format!("cannot use these curves: {cause}. Restore the file, or evaluate again.");
        Error::file(&folder.join(file), cause)
    };
    let changed = |file| Err(unusable(file, "it has changed since the evaluation".into()));
    let mut curves = curves::read(&folder.join(curves::FILE), &setup.protocol)
        .map_err(|cause| unusable(curves::FILE, cause))?;
    // Hashed as we would write them, so that other line ends or quotes are no change.
    if saved.curves_blake3 != Some(hash_of(&curves::table(&curves, &setup.protocol)?)) {
        return changed(curves::FILE);
    }
    if saved.choices_blake3.is_some() {
        choices::read_into(&folder.join(choices::FILE), &mut curves)
            .map_err(|cause| unusable(choices::FILE, cause))?;
        if saved.choices_blake3 != choices::table(&curves)?.as_deref().map(hash_of) {
            return changed(choices::FILE);
        }
    }
    Ok(Some(curves))
}

/// Renames an earlier evaluation's table of choices, where the new results have none to replace it.
pub(super) fn retire_choices(out: &Path) -> Result<()> {
    let path = out.join(choices::FILE);
    if path.exists() && read(out).is_ok_and(|earlier| earlier.choices_blake3.is_some()) {
        files::set_aside(&path, "stale")?;
    }
    Ok(())
}

/// After `preprocess`: an earlier evaluation in the folder stays in the report if it was of these
/// very pools, and this returns its curves. Otherwise its files are renamed, so that they cannot
/// pass for results of the new pools.
pub(super) fn keep_or_retire_evaluation(
    out: &Path,
    pools: &[&Pool],
    study: &mut Study,
    monitor: &Monitor,
) -> Result<Option<Vec<Curve>>> {
    let paths = [curves::FILE, summary::FILE].map(|name| out.join(name));
    let present = || paths.iter().filter(|path| path.exists());
    if present().next().is_none() {
        return Ok(None);
    }
    let Some(earlier) = read(out).ok().filter(|saved| saved.study.setup.is_some()) else {
        for path in present() {
            monitor.warn(Warning::UnknownResult(path.clone()));
        }
        return Ok(None);
    };
    let hashes: Vec<Option<String>> = (pools.par_iter())
        .map(|pool| {
            out.join("pools")
                .join(files::safe_name(&pool.subject) + ".h5")
        })
        .map(|path| hash::of_file(&path).ok())
        .collect();
    let evaluated = earlier.study.setup.iter().flat_map(|setup| &setup.pools);
    if evaluated
        .map(|input| Some(&input.blake3))
        .eq(hashes.iter().map(Option::as_ref))
        && let Ok(Some(curves)) = read_curves(out, &earlier)
    {
        let Study {
            setup,
            mut warnings,
            oddball_version,
            ..
        } = earlier.study;
        warnings.retain(|warning| !study.warnings.contains(warning));
        study.warnings.append(&mut warnings);
        (study.setup, study.oddball_version) = (setup, oddball_version);
        return Ok(Some(curves));
    }
    present().try_for_each(|path| files::set_aside(path, "stale").map(drop))?;
    monitor.warn(Warning::StaleEvaluation(out.into()));
    Ok(None)
}
