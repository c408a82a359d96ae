//! B-Alert Lab's `_Events.csv`, as FieldTrip describes it: nine columns, of which the first is the
//! second, the next the sample within it, and the sixth the code. Their names are not published.

use std::path::Path;

use super::columns;
use super::table::{Meaning, add_at_sample};
use crate::Result;
use crate::draft::Draft;
use crate::text::{Row, Table};
use crate::types::file::name_of;
use crate::types::format::Vendor;
use crate::types::names::squashed;

const COLUMNS: usize = 9;
const CODE: usize = 5;

/// The table, if it has this layout.
pub(super) fn parse(path: &Path, text: &str, draft: &Draft) -> Option<Table> {
    let table = Table::parse(path, text, &|keys| keys.len() == COLUMNS).ok()??;
    let keys: Vec<String> = table.header().iter().map(|name| squashed(name)).collect();
    let timed_elsewhere = keys[2..].iter().any(|key| columns::is_time(key));
    let named_so = name_of(path).to_lowercase().ends_with("events.csv") && !timed_elsewhere;
    let plain = keys
        .iter()
        .any(|key| key.starts_with("onset") || key == "latency")
        || columns::SAMPLES.contains(&keys[0].as_str())
        || columns::LABELS.contains(&keys[1].as_str());
    // FieldTrip skips the first and last rows, which may be of another kind.
    let misfits = table
        .rows()
        .filter(|row| sample(row, draft.recording.rate_hz).is_none())
        .count();
    ((draft.is_from(Vendor::Abm) || named_so)
        && !plain
        && misfits <= 2
        && misfits < table.rows().len())
    .then_some(table)
}

fn sample(row: &Row, rate_hz: f64) -> Option<f64> {
    let whole = |column: usize| {
        row.number(column)
            .ok()?
            .filter(|number| number.fract() == 0.0 && *number >= 0.0)
    };
    Some((whole(0)? * rate_hz).round() + whole(1).filter(|within| *within <= rate_hz)?)
}

pub(super) fn read(table: &Table, label_column: Option<&str>, draft: &mut Draft) -> Result<()> {
    let meaning = Meaning::only(
        table,
        label_column.map_or(Ok(CODE), |name| columns::named(table, name))?,
    );
    let mut skipped = String::new();
    for row in table.rows() {
        match sample(&row, draft.recording.rate_hz) {
            Some(sample) => add_at_sample(&meaning, &row, sample, draft),
            None => {
                skipped += &format!(". Its line {} has no such time, and is left out", row.line)
            }
        }
    }
    draft.warn(format!(
        "{} is read as B-Alert Lab's table of second, sample and code, counted from 0. That layout is untested on real files, so check the latency of the ERP{skipped}",
        name_of(table.path())
    ));
    Ok(())
}
