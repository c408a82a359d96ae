//! `curves.csv`: every score of every run.

use std::path::Path;

use oddball_learn::{Curve, Point, Protocol};

use crate::error::Result;
use crate::sheet::{Sheet, number, unguarded};

pub(super) const FILE: &str = "curves.csv";
const HEADER: [&str; 9] = [
    "subject",
    "run",
    "algorithm",
    "labels",
    "bca",
    "bca_pool",
    "auc",
    "bca_held_out",
    "auc_held_out",
];

/// The columns of an evaluation's table. The last two are there only if it holds epochs out.
fn header(protocol: &Protocol) -> &'static [&'static str] {
    if protocol.held_out_share() > 0.0 {
        &HEADER
    } else {
        &HEADER[..7]
    }
}

/// Why a table cannot be read.
pub(super) type Cause = Box<dyn std::error::Error>;

pub(super) fn table(curves: &[Curve], protocol: &Protocol) -> Result<Vec<u8>> {
    let header = header(protocol);
    let mut sheet = Sheet::new(header)?;
    for curve in curves {
        let run = curve.run.to_string();
        for point in &curve.points {
            let labels = point.labels.to_string();
            let place = [
                curve.subject.as_str(),
                &run,
                curve.algorithm.name(),
                &labels,
            ];
            let scores = [
                point.bca,
                point.bca_pool,
                point.auc,
                point.bca_held_out,
                point.auc_held_out,
            ]
            .map(number);
            let cells = place.into_iter().chain(scores.iter().map(String::as_str));
            sheet.row(cells.take(header.len()))?;
        }
    }
    sheet.into_bytes()
}

/// Reads back what [`table`] wrote. The error gives the cause alone.
pub(super) fn read(path: &Path, protocol: &Protocol) -> Result<Vec<Curve>, Cause> {
    let (mut reader, header) = (csv::Reader::from_path(path)?, header(protocol));
    if reader.headers()? != header {
        return Err(format!("its header is not {}", header.join(",")).into());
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
    let score = |at: usize| {
        row.get(at)
            .filter(|cell| !cell.is_empty())
            .map(str::parse)
            .transpose()
    };
    let mut point = Point::default();
    point.labels = row[3].parse()?;
    (point.bca, point.bca_pool, point.auc) = (score(4)?, score(5)?, score(6)?);
    (point.bca_held_out, point.auc_held_out) = (score(7)?, score(8)?);
    Ok(Curve::new(
        unguarded(&row[0]),
        row[1].parse()?,
        row[2].parse()?,
        vec![point],
    ))
}
