//! `curves.csv`: every score of every run.

use std::path::Path;

use oddball_learn::{Curve, Point};

use crate::error::Result;
use crate::sheet::{Sheet, number, unguarded};

pub(super) const FILE: &str = "curves.csv";
const HEADER: [&str; 7] = [
    "subject",
    "run",
    "algorithm",
    "labels",
    "bca",
    "bca_pool",
    "auc",
];

/// Why a table cannot be read.
pub(super) type Cause = Box<dyn std::error::Error>;

pub(super) fn table(curves: &[Curve]) -> Result<Vec<u8>> {
    let mut sheet = Sheet::new(HEADER)?;
    for curve in curves {
        let run = curve.run.to_string();
        for point in &curve.points {
            let labels = point.labels.to_string();
            let [bca, bca_pool, auc] = [point.bca, point.bca_pool, point.auc].map(number);
            let algorithm = curve.algorithm.name();
            sheet.row([
                curve.subject.as_str(),
                &run,
                algorithm,
                &labels,
                &bca,
                &bca_pool,
                &auc,
            ])?;
        }
    }
    sheet.into_bytes()
}

/// Reads back what [`table`] wrote. The error gives the cause alone.
pub(super) fn read(path: &Path) -> Result<Vec<Curve>, Cause> {
    let mut reader = csv::Reader::from_path(path)?;
    if reader.headers()? != HEADER.as_slice() {
        return Err(format!("its header is not {}", HEADER.join(",")).into());
    }
    let mut curves: Vec<Curve> = Vec::new();
    for (row, line) in reader.records().zip(2..) {
        let mut next = parse(&row?).map_err(|cause| format!("line {line}: {cause}"))?;
        match curves.last_mut() {
            Some(last) if is_same_run(last, &next) => {
                last.points.append(&mut next.points);
            }
            _ => curves.push(next),
        }
    }
    Ok(curves)
}

fn is_same_run(a: &Curve, b: &Curve) -> bool {
    (&a.subject, a.run, a.algorithm) == (&b.subject, b.run, b.algorithm)
}

/// One row, as a curve of one point.
fn parse(row: &csv::StringRecord) -> Result<Curve, Cause> {
    let score = |at: usize| (!row[at].is_empty()).then(|| row[at].parse()).transpose();
    let mut point = Point::default();
    point.labels = row[3].parse()?;
    (point.bca, point.bca_pool, point.auc) = (score(4)?, score(5)?, score(6)?);
    Ok(Curve::new(
        unguarded(&row[0]),
        row[1].parse()?,
        row[2].parse()?,
        vec![point],
    ))
}
