//! Small tables, such as events or answers, as spreadsheets save them.

use std::path::{Path, PathBuf};

use super::cells::{Cells, SEPARATORS, is_title, is_unit_row, split};
use super::number::{Decimals, is_missing};
use super::quotes;
use crate::types::error::{excerpt, list};
use crate::types::limits::{MAX_CELLS, MAX_CHANNELS, MAX_EVENTS};
use crate::types::names::squashed;
use crate::{Error, Result};

/// The header must be among this many lines that are not blank.
const SEARCHED_LINES: usize = 100;

/// A table with a header row, separated by commas, semicolons, tabs, bars or spaces.
#[derive(Debug, Clone)]
pub struct Table {
    path: PathBuf,
    header: Vec<String>,
    /// Each row's line and cells.
    rows: Vec<(usize, Vec<String>)>,
    decimals: Decimals,
}

/// One row of a [`Table`].
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Row<'a> {
    /// Its line in the file, counted from 1.
    pub line: usize,
    cells: &'a [String],
    table: &'a Table,
}

impl Table {
    /// Reads a table whose header has the `required` columns.
    ///
    /// Title rows above the header are skipped, as are a row of units, blank rows, `#` comments and
    /// repeats of the header below it.
    ///
    /// # Errors
    /// If no row has those columns, one of them is there twice, or a row has too many cells.
    pub fn read(path: &Path, required: &[&str]) -> Result<Self> {
        let text = super::read(path)?;
        let keys: Vec<String> = required.iter().map(|name| squashed(name)).collect();
        let widest = widest_row(&text);
        let is_header = |found: &[String]| match keys.len() {
            0 => found.len() >= widest.len(),
            _ => keys.iter().all(|key| found.contains(key)),
        };
        let Some(table) = Self::parse(path, &text, &is_header)? else {
            if widest.is_empty() {
                return Err(Error::new(
                    path,
                    "it is empty",
                    "Give a table with a header row.",
                ));
            }
            let absent = required
                .iter()
                .filter(|name| !widest.iter().any(|cell| squashed(cell) == squashed(name)));
            let cause = format!(
                "it has no column {}. Its widest row has {}",
                list(absent),
                list(&widest)
            );
            return Err(Error::new(
                path,
                cause,
                format!("Give it a header row that names {}.", list(required)),
            ));
        };
        required
            .iter()
            .try_for_each(|name| table.check_single(name))?;
        Ok(table)
    }

    /// The table under the first row whose squashed cells satisfy `is_header`, if there is one.
    pub(crate) fn parse(
        path: &Path,
        text: &str,
        is_header: &dyn Fn(&[String]) -> bool,
    ) -> Result<Option<Self>> {
        let mut lines = text.split('\n').zip(1..);
        let candidates = lines.by_ref().filter(|(line, _)| !line.trim().is_empty());
        let found = candidates.take(SEARCHED_LINES).find_map(|(line, _)| {
            let fitting = splits(line).filter(|(_, cells)| {
                is_header(&cells.iter().map(|c| squashed(c)).collect::<Vec<_>>())
            });
            fitting.min_by_key(|(_, cells)| std::cmp::Reverse(cells.len()))
        });
        let Some((separator, header)) = found else {
            return Ok(None);
        };
        let (mut rows, mut total) = (Vec::new(), 0);
        while let Some((line, number)) = lines.next() {
            let refuse =
                |cause: String, remedy: &str| Err(Error::new(path, cause, remedy).at_line(number));
            if line.starts_with('#')
                && (line.starts_with("# ") || split(line, separator).len() == 1)
            {
                continue;
            }
            let Some(row) = quotes::whole_row(line, &mut lines, separator, header.len()) else {
                return refuse(
                    "a quote is opened and never closed".into(),
                    "Close or remove it.",
                );
            };
            let width = Cells::new(&row, separator)
                .enumerate()
                .filter(|(_, cell)| !cell.is_empty())
                .last();
            let Some(width) = width.map(|(last, _)| last + 1) else {
                continue;
            };
            if width > header.len() {
                return refuse(
                    format!(
                        "the row has {width} cells, but the header has {}",
                        header.len()
                    ),
                    "Name every column. If a cell holds the separator, as a decimal comma may, put it in quotes.",
                );
            }
            total += width;
            if rows.len() == MAX_EVENTS || total > MAX_CELLS {
                return refuse(
                    format!("it has more than {MAX_EVENTS} rows or {MAX_CELLS} cells"),
                    "Check that it is the file you mean.",
                );
            }
            let cells: Vec<String> = Cells::new(&row, separator)
                .take(width)
                .map(Into::into)
                .collect();
            if cells != header && !(rows.is_empty() && is_unit_row(&cells)) {
                rows.push((number, cells));
            }
        }
        let mut decimals = Decimals::of(
            separator,
            rows.iter().flat_map(|(_, cells)| cells).map(String::as_str),
        );
        // BIDS prescribes decimal points. Where the onsets keep to that, a cell such as 3,4 is a list.
        if let Some(onset) = header.iter().position(|name| squashed(name) == "onset")
            && separator != ';'
        {
            let has = |mark: char| {
                rows.iter()
                    .any(|(_, cells)| cells.get(onset).is_some_and(|cell| cell.contains(mark)))
            };
            if has('.') && !has(',') {
                decimals = Decimals::declared(false);
            }
        }
        Ok(Some(Self {
            path: path.to_owned(),
            header,
            rows,
            decimals,
        }))
    }

    /// The index of a column. Letter case, spaces and punctuation do not count.
    pub fn column(&self, name: &str) -> Option<usize> {
        let key = squashed(name);
        self.header.iter().position(|cell| squashed(cell) == key)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// The names of the columns, as in the file.
    pub fn header(&self) -> &[String] {
        &self.header
    }

    /// The rows below the header.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> + Clone {
        self.rows.iter().map(|(line, cells)| Row {
            line: *line,
            cells,
            table: self,
        })
    }

    /// Refuses a column that is there twice.
    pub(crate) fn check_single(&self, name: &str) -> Result<()> {
        match self
            .header
            .iter()
            .filter(|cell| squashed(cell) == squashed(name))
            .count()
        {
            0 | 1 => Ok(()),
            count => Err(Error::new(
                &self.path,
                format!("it has {count} columns named {}", excerpt(name)),
                "Rename or remove all but one.",
            )),
        }
    }
}

impl<'a> Row<'a> {
    /// A cell, trimmed; empty if the row ends before it.
    pub fn text(&self, column: usize) -> &'a str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// A cell's number, with a decimal point or comma; `None` if it is empty or `n/a`.
    ///
    /// # Errors
    /// If it is no finite number, or is like `1,234` and the table does not settle its meaning.
    pub fn number(&self, column: usize) -> Result<Option<f64>> {
        let cell = self.text(column);
        if is_missing(cell) {
            return Ok(None);
        }
        self.table.decimals.parse(cell).map(Some).map_err(|fault| {
            let (cause, remedy) = fault.explain(cell, &self.table.header[column]);
            self.error(cause, remedy)
        })
    }

    /// An error that names the file and this row's line.
    pub fn error(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        Error::new(&self.table.path, cause, remedy).at_line(self.line)
    }
}

/// The ways to split a line that may be a header. Spaces separate only where nothing else does.
fn splits(line: &str) -> impl Iterator<Item = (char, Vec<String>)> {
    let marks = &SEPARATORS[..4];
    let line = line.trim_start_matches('#');
    let used = SEPARATORS
        .into_iter()
        .filter(move |&separator| match separator {
            ' ' => !line.contains(marks),
            // A lone column has no separator to show.
            ',' if !line.contains(marks) => true,
            mark => line.contains(mark),
        });
    let narrow =
        used.filter(move |&separator| Cells::new(line, separator).nth(4 * MAX_CHANNELS).is_none());
    narrow.map(move |separator| (separator, split(line, separator)))
}

/// The first of the widest rows near the top, which is the likeliest header.
pub(crate) fn widest_row(text: &str) -> Vec<String> {
    let lines = || {
        text.split('\n')
            .filter(|line| !line.trim().is_empty() && !is_title(line))
            .take(SEARCHED_LINES)
    };
    // The words of a title are no columns, if other rows have real separators.
    let marked = lines().any(|line| line.contains(&SEPARATORS[..4]));
    let rows = lines()
        .flat_map(splits)
        .filter(|(separator, _)| !marked || *separator != ' ');
    rows.map(|(_, cells)| cells)
        .min_by_key(|cells| std::cmp::Reverse(cells.len()))
        .unwrap_or_default()
}
