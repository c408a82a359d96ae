//! `report.html`, and its figures in `figures/`.

use std::collections::BTreeMap;
use std::path::Path;

use oddball_report::Report;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::event::Warning;
use crate::monitor::Monitor;
use crate::{files, hash};

pub(super) const PAGE: &str = "report.html";
const INDEX: &str = ".index.json";
const FORMAT_VERSION: u32 = 1;

/// The figures that we wrote, each with its hash: the only files that we may delete.
#[derive(Serialize, Deserialize)]
struct Index {
    format_version: u32,
    figures: BTreeMap<String, String>,
}

pub(super) fn write_report(out: &Path, report: &Report, monitor: &Monitor) -> Result<()> {
    let folder = out.join("figures");
    let figures: Vec<(String, &str)> = (report.figures.iter())
        .map(|figure| (files::safe_name(&figure.name) + ".svg", figure.svg.as_str()))
        .collect();
    let hashes = (figures.iter())
        .map(|(name, svg)| (name.clone(), blake3::hash(svg.as_bytes()).to_string()));
    let index = Index {
        format_version: FORMAT_VERSION,
        figures: hashes.collect(),
    };
    remove_stale(&folder, &index, monitor)?;
    files::write(&folder.join(INDEX), files::json(&index)?)?;
    (figures.par_iter()).try_for_each(|(name, svg)| files::write(&folder.join(name), svg))?;
    files::write(&out.join(PAGE), &report.html)
}

/// Removes our figures of an earlier report that this one does not have.
fn remove_stale(folder: &Path, current: &Index, monitor: &Monitor) -> Result<()> {
    let earlier = files::read_versioned::<Index>(&folder.join(INDEX), "index", FORMAT_VERSION);
    let (Ok(earlier), Ok(entries)) = (earlier, std::fs::read_dir(folder)) else {
        return Ok(());
    };
    // The names come from the folder, so that a damaged index cannot point outside it.
    for entry in entries.flatten() {
        let (name, path) = (
            entry.file_name().to_string_lossy().into_owned(),
            entry.path(),
        );
        let Some(written) = earlier
            .figures
            .get(&name)
            .filter(|_| !current.figures.contains_key(&name))
        else {
            continue;
        };
        if hash::of_file(&path).is_ok_and(|found| found == *written) {
            std::fs::remove_file(&path).map_err(|cause| {
                Error::file(
                    &path,
                    format!(
                        "it is out of date, and cannot be removed: {cause}. Remove it yourself."
                    ),
                )
            })?;
        } else {
            monitor.warn(Warning::EditedFigure(path));
        }
    }
    Ok(())
}
