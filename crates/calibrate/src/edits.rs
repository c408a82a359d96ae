//! People correct labels in a pool's file, so an output never replaces a pool that may hold their work.

use std::path::Path;

use oddball_ingest::text::Table;
use oddball_pool::{Origin, Pool};
use oddball_study::files;

use crate::error::Result;
use crate::event::{Monitor, Warning};

/// Renames a calibration's labelled pool if its labels were edited. It is unedited if it has the
/// labels of the table of `predictions` that was written with it, or those of its `successor`.
pub(crate) fn keep_if_edited(
    path: &Path,
    predictions: &Path,
    successor: &Pool,
    monitor: &Monitor,
) -> Result<()> {
    // A power cut can leave a file empty.
    let modified = |path: &Path| {
        path.metadata()
            .ok()
            .filter(|file| file.len() > 0)?
            .modified()
            .ok()
    };
    // The table is written first. An older pool is thus left from a process that was killed.
    if modified(path).is_none() || modified(path) < modified(predictions) {
        return Ok(());
    }
    let is_unedited = Pool::read(path).is_ok_and(|stored| {
        (stored.labels(), stored.origins()) == (successor.labels(), successor.origins())
            || has_labels_of(&stored, predictions)
    });
    if is_unedited {
        return Ok(());
    }
    let copy = files::set_aside(path, "edited")?;
    monitor.send(Warning::EditedPoolKept {
        path: path.into(),
        copy,
    });
    Ok(())
}

fn has_labels_of(pool: &Pool, predictions: &Path) -> bool {
    let Ok(table) = Table::read(predictions, &["label", "origin"]) else {
        return false;
    };
    let (Some(label), Some(origin)) = (table.column("label"), table.column("origin")) else {
        return false;
    };
    let predicted = Origin::Predicted.name();
    let listed = (table.rows()).map(|row| (Some(row.text(label)), row.text(origin) == predicted));
    let stored = std::iter::zip(pool.labels(), pool.origins())
        .map(|(label, &origin)| (label.map(|label| label.name()), origin == Origin::Predicted));
    listed.eq(stored)
}

/// Renames the file that `predict` is about to replace, unless it is a pool of predictions alone.
pub(crate) fn keep_unless_predicted(path: &Path, monitor: &Monitor) -> Result<()> {
    let is_predicted = |pool: Pool| pool.origins().iter().all(|&o| o == Origin::Predicted);
    let has_content = path
        .metadata()
        .is_ok_and(|file| file.is_file() && file.len() > 0);
    if has_content && !Pool::read(path).is_ok_and(is_predicted) {
        let copy = files::set_aside(path, "replaced")?;
        monitor.send(Warning::OtherPoolKept {
            path: path.into(),
            copy,
        });
    }
    Ok(())
}
