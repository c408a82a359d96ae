//! The paper's features as CSV, and their transform as JSON.

use std::path::{Path, PathBuf};

use oddball_pool::Pool;
use oddball_preprocess::{FeatureSettings, Transform};
use serde::Serialize;

use crate::error::{Error, Result};
use crate::sheet::{Sheet, place_of};
use crate::{files, pools};

#[derive(Serialize)]
struct TransformFile<'a> {
    format_version: u32,
    fitted_on: &'a str,
    #[serde(flatten)]
    transform: &'a Transform,
}

/// Fits the PCA and the scaling on the pool `fit`, and writes `transform.json` and each pool's
/// `SUBJECT.csv` into `out`. The `arguments` are pool files, patterns or folders. Returns how many
/// pools they name.
pub fn write_features(
    arguments: &[PathBuf],
    fit: &Path,
    settings: &FeatureSettings,
    out: &Path,
) -> Result<usize> {
    let fitted = Pool::read(fit)?;
    let transform = Transform::fit(fitted.epochs(), settings)
        .map_err(|cause| Error::within(fit.display(), cause))?;
    let paths = pools::find(arguments)?;
    let mut pools = pools::read(&paths)?;
    pools::tell_apart(&mut pools, &paths)?;
    let sheets = pools.iter().zip(&paths).map(|(pool, path)| {
        sheet(pool, &transform).map_err(|cause| {
            Error::within(
                format!("{} does not fit {}", path.display(), fit.display()),
                cause,
            )
        })
    });
    for (pool, sheet) in pools.iter().zip(sheets.collect::<Result<Vec<_>>>()?) {
        files::write(&out.join(files::safe_name(&pool.subject) + ".csv"), sheet)?;
    }
    let file = TransformFile {
        format_version: 1,
        fitted_on: &fitted.subject,
        transform: &transform,
    };
    files::write(&out.join("transform.json"), serde_json::to_vec(&file)?)?;
    Ok(pools.len())
}

fn sheet(pool: &Pool, transform: &Transform) -> Result<Vec<u8>> {
    let features = transform.apply(pool.epochs())?;
    let components = (1..=features.shape().1).map(|k| format!("pc{k}"));
    let mut sheet = Sheet::new(
        ["epoch", "recording", "onset", "label"]
            .map(String::from)
            .into_iter()
            .chain(components),
    )?;
    for (epoch, (stimulus, label)) in pool.stimuli().iter().zip(pool.true_labels()).enumerate() {
        let mut row = place_of(epoch, stimulus);
        row.push(label.map_or("", |label| label.name()).into());
        row.extend(features.of_epoch(epoch).iter().map(f64::to_string));
        sheet.row(row)?;
    }
    sheet.into_bytes()
}
