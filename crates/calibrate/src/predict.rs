//! Applies a model file to a pool file.

use std::path::Path;

use oddball_learn::Prediction;
use oddball_pool::Pool;
use oddball_study::files;

use crate::error::{Error, Result};
use crate::event::Monitor;
use crate::model_file::ModelFile;
use crate::outputs::{label_pool, predictions_sheet};

/// Scores a pool file, and writes `out`: a labelled pool if it ends in `.h5`, and else a CSV file.
pub fn predict(
    model_path: &Path,
    pool_path: &Path,
    out: &Path,
    monitor: &Monitor,
) -> Result<Prediction> {
    let (model, pool) = (ModelFile::read(model_path)?, Pool::read(pool_path)?);
    let resolved = |path: &Path| dunce::canonicalize(path).ok();
    if [model_path, pool_path]
        .map(resolved)
        .contains(&resolved(out))
    {
        return Err(Error::Invalid(format!(
            "{} is one of the inputs, and would be lost. Choose another --out.",
            out.display()
        )));
    }
    let prediction = model.predict(&pool, monitor).map_err(|cause| {
        let (pool, model) = (pool_path.display(), model_path.display());
        Error::Invalid(format!("{pool} does not fit {model}: {cause}"))
    })?;
    let unanswered = vec![None; prediction.scores.len()];
    if out
        .extension()
        .is_some_and(|ending| ending.eq_ignore_ascii_case("h5"))
    {
        files::create_folder(files::folder_of(out))?;
        label_pool(&pool, &unanswered, &prediction).write(out)?;
    } else {
        files::write(out, predictions_sheet(&pool, &unanswered, &prediction)?)?;
    }
    Ok(prediction)
}
