//! `queries.csv`, as a person filled it in and a spreadsheet saved it.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use oddball_ingest::text::{Row, Table};
use oddball_learn::Items;
use oddball_pool::Pool;
use oddball_study::sheet::unguarded;

use crate::error::{Error, Result};
use crate::journal::{Entry, Reply};

pub(crate) struct AnswerFile {
    path: PathBuf,
    rows: Vec<Answer>,
}

struct Answer {
    line: usize,
    entry: Entry,
    /// Whether the row's recording or onset is not the epoch's.
    is_misplaced: bool,
    /// Whether the label is a digit that repeats the epoch's marker.
    repeats_marker: bool,
}

impl AnswerFile {
    /// Reads the rows that have a label, one for each item. Any bad row is an error.
    pub fn read(path: &Path, pool: &Pool, items: &Items) -> Result<Self> {
        let table = Table::read(path, &["epoch", "label"])?;
        let (Some(epoch_column), Some(label_column)) =
            (table.column("epoch"), table.column("label"))
        else {
            return Err(Error::file(path, "it needs the columns epoch and label."));
        };
        let (mut rows, mut seen) = (Vec::new(), HashMap::new());
        for row in table
            .rows()
            .filter(|row| !row.text(label_column).is_empty())
        {
            let bad = |cause: String| bad_line(path, row.line, &cause);
            let (label, written) = (row.text(label_column), row.text(epoch_column));
            let reply = label.parse::<Reply>().map_err(bad)?;
            let epochs = pool.stimuli().len();
            let epoch = whole_number(written).filter(|&epoch| epoch < epochs).ok_or_else(|| {
                bad(format!("there is no epoch {written:?}. The pool has epochs 0 to {}, written without separators.", epochs - 1))
            })?;
            let item = items.item_of(epoch);
            match *seen.entry(item).or_insert((row.line, reply)) {
                (line, _) if line == row.line => rows.push(Answer {
                    line,
                    entry: Entry { epoch, reply },
                    is_misplaced: is_misplaced(&table, &row, pool, epoch),
                    repeats_marker: label == "1" && pool.stimuli()[epoch].marker == label,
                }),
                (_, earlier) if earlier == reply => {}
                (line, earlier) => {
                    let cause = format!(
                        "{} is {} here and {} on line {line}. Keep one.",
                        describe(pool, items, epoch),
                        reply.name(),
                        earlier.name()
                    );
                    return Err(bad(cause));
                }
            }
        }
        Ok(Self {
            path: path.into(),
            rows,
        })
    }

    pub fn entries(&self) -> Vec<Entry> {
        self.rows.iter().map(|row| row.entry).collect()
    }

    /// Refuses the file of another calibration. A spreadsheet may mangle any cell, so only a row
    /// that we never asked about is held to its recording and onset.
    pub fn check_belongs(&self, was_asked: impl Fn(usize) -> bool) -> Result<()> {
        match self
            .rows
            .iter()
            .find(|row| row.is_misplaced && !was_asked(row.entry.epoch))
        {
            None => Ok(()),
            Some(row) => {
                let cause = format!(
                    "epoch {} was never asked about, and has another recording or onset in this \
                     pool. Check that the file belongs to this calibration.",
                    row.entry.epoch
                );
                Err(bad_line(&self.path, row.line, &cause))
            }
        }
    }

    /// Whether the labels look like a copy of the marker column, in which 1 seldom means a target.
    pub fn repeats_markers(&self) -> bool {
        self.rows.len() > 1 && self.rows.iter().all(|row| row.repeats_marker)
    }
}

/// Whether a table has a row for each of these epochs and for no other, whatever its labels are.
pub(crate) fn lists(path: &Path, epochs: &[usize]) -> bool {
    let listed = || -> Option<BTreeSet<usize>> {
        let table = Table::read(path, &["epoch", "label"]).ok()?;
        let column = table.column("epoch")?;
        let rows = table.rows();
        rows.map(|row| whole_number(row.text(column))).collect()
    };
    listed() == Some(epochs.iter().copied().collect())
}

/// What a reply to this epoch is about, as messages call it: its item, or else the epoch itself.
pub(crate) fn describe(pool: &Pool, items: &Items, epoch: usize) -> String {
    let item = items.item_of(epoch);
    if items.showings(item).len() == 1 && items.choice_of(item).is_none() {
        return format!("epoch {epoch}");
    }
    items.describe(pool, item)
}

fn bad_line(path: &Path, line: usize, cause: &str) -> Error {
    Error::Answer(format!(
        "{}, line {line}: {cause} Nothing in the file was applied.",
        path.display()
    ))
}

/// `12`, or `12.0` and `12,00` from a formatted column. `1,000` could be either number.
fn whole_number(text: &str) -> Option<usize> {
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
    (fraction.len() != 3 && fraction.bytes().all(|digit| digit == b'0'))
        .then(|| whole.parse().ok())?
}

fn is_misplaced(table: &Table, row: &Row, pool: &Pool, epoch: usize) -> bool {
    let stimulus = &pool.stimuli()[epoch];
    let cell = |name| {
        table
            .column(name)
            .map(|column| row.text(column))
            .filter(|text| !text.is_empty())
    };
    let plain = |text: &str| {
        text.to_lowercase()
            .replace(|c: char| !c.is_ascii_alphanumeric(), "")
    };
    let onset_s = cell("onset").and_then(|text| text.replace(',', ".").parse::<f64>().ok());
    cell("recording").is_some_and(|name| plain(unguarded(name)) != plain(&stimulus.recording))
        || onset_s.is_some_and(|onset_s| (onset_s - stimulus.onset_s).abs() > 1.0)
}
