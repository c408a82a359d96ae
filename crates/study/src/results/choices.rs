//! `choices.csv`: the share of choices right against the number of repeats.

use std::collections::HashMap;
use std::path::Path;

use oddball_learn::{Algorithm, ChoicePoint, Curve};

use super::curves::Cause;
use crate::error::Result;
use crate::sheet::{Sheet, unguarded};

pub(super) const FILE: &str = "choices.csv";
const HEADER: [&str; 7] = [
    "subject",
    "run",
    "algorithm",
    "labels",
    "repeats",
    "choices",
    "share_right",
];

/// The table, unless no curve scored any choices.
pub(super) fn table(curves: &[Curve]) -> Result<Option<Vec<u8>>> {
    if curves.iter().all(|curve| curve.choices.is_empty()) {
        return Ok(None);
    }
    let mut sheet = Sheet::new(HEADER)?;
    for curve in curves {
        for point in &curve.choices {
            sheet.row([
                curve.subject.clone(),
                curve.run.to_string(),
                curve.algorithm.to_string(),
                point.labels.to_string(),
                point.repeats.to_string(),
                point.choices.to_string(),
                point.right.to_string(),
            ])?;
        }
    }
    sheet.into_bytes().map(Some)
}

/// Gives each curve the points that [`table`] wrote for it. The error gives the cause alone.
pub(super) fn read_into(path: &Path, curves: &mut [Curve]) -> Result<(), Cause> {
    let mut reader = csv::Reader::from_path(path)?;
    if reader.headers()? != HEADER.as_slice() {
        return Err(format!("its header is not {}", HEADER.join(",")).into());
    }
    let mut points: HashMap<Run, Vec<ChoicePoint>> = HashMap::new();
    for (row, line) in reader.records().zip(2..) {
        let (run, point) = parse(&row?).map_err(|cause| format!("line {line}: {cause}"))?;
        points.entry(run).or_default().push(point);
    }
    for curve in curves {
        let run = (curve.subject.clone(), curve.run, curve.algorithm);
        curve.choices = points.remove(&run).unwrap_or_default();
    }
    Ok(())
}

/// A subject, a run and an algorithm.
type Run = (String, usize, Algorithm);

fn parse(row: &csv::StringRecord) -> Result<(Run, ChoicePoint), Cause> {
    let mut point = ChoicePoint::default();
    (point.labels, point.repeats) = (row[3].parse()?, row[4].parse()?);
    (point.choices, point.right) = (row[5].parse()?, row[6].parse()?);
    Ok((
        (unguarded(&row[0]).into(), row[1].parse()?, row[2].parse()?),
        point,
    ))
}
