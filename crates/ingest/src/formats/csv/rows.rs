//! Going through the rows of a text recording.

use std::borrow::Cow;
use std::path::PathBuf;

use super::is_blank;
use crate::text::{Cells, Decimals, Fault, Lines};
use crate::types::block::{BLOCK_SAMPLES, Missing, Source};
use crate::types::error::excerpt;
use crate::types::limits::MAX_EVENTS;
use crate::{Block, Channel, Error, FileHash, Result};

/// All that is needed to read the rows again.
#[derive(Debug, Clone, Default)]
pub(crate) struct Data {
    pub path: PathBuf,
    pub separator: char,
    pub first_line: usize,
    /// The line of the header, which comes again where two files were joined. Its text is not
    /// kept, as TestBench's names the subject.
    pub header_line: Option<usize>,
    pub columns: Vec<String>,
    /// A shorter row has lost a cell, and the rest may have moved into other columns.
    pub fewest_cells: usize,
    /// The cells of the first rows, where the last columns only begin later.
    pub opening_cells: Option<usize>,
    /// Cells at the start of each row that belong to none of the columns.
    pub skipped_columns: usize,
    pub other_rows: OtherRows,
    pub decimals: Decimals,
    /// A factor for each column, if there are any.
    pub gains: Vec<f64>,
    /// The number of rows, once it is known.
    pub samples: Option<usize>,
}

/// How to tell the rows that are no samples.
#[derive(Debug, Clone, Default)]
pub(crate) struct OtherRows {
    /// Mind Monitor gives a marker a row with its time and its text, and no sample.
    pub marker_column: Option<usize>,
    /// Whether any row without a voltage belongs to another sensor, as in Muse Direct's tables.
    pub of_sensors: bool,
    pub voltage_columns: Vec<usize>,
}

pub(crate) struct Row<'a> {
    data: &'a Data,
    pub line: usize,
    cells: Vec<Cow<'a, str>>,
}

/// What a pass over the rows found.
#[derive(Default)]
pub(crate) struct Extent {
    pub rows: usize,
    /// The last line, if it is only part of a row.
    pub cut_line: Option<usize>,
    /// The rows that follow a repeat of the header.
    pub joins: Vec<usize>,
    /// The markers that have a row of their own, each with the sample that follows it.
    pub markers: Vec<(usize, String)>,
}

impl Row<'_> {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    pub fn parse(&self, column: usize) -> std::result::Result<f64, Fault> {
        self.data.decimals.parse(self.cell(column))
    }

    /// Quicker than [`Row::parse`], as it takes a cell of digits on trust.
    pub fn has_number(&self, column: usize) -> bool {
        let cell = self
            .cell(column)
            .strip_prefix('-')
            .unwrap_or(self.cell(column));
        (!cell.is_empty()
            && cell
                .bytes()
                .all(|byte| byte.is_ascii_digit() || byte == b'.'))
            || self.parse(column).is_ok()
    }

    pub fn number(&self, column: usize) -> Result<f64> {
        self.parse(column).map_err(|fault| {
            let name = &self.data.columns[column];
            let (cause, remedy) = match self.cell(column) {
                "" => (
                    format!("the column {} has no value", excerpt(name)),
                    "Fill in the cell, or split the recording there.",
                ),
                cell => fault.explain(cell, name),
            };
            Error::new(&self.data.path, cause, remedy).at_line(self.line)
        })
    }
}

impl OtherRows {
    fn marker<'a>(&self, cells: &'a [Cow<str>]) -> Option<&'a str> {
        let cell: &str = cells.get(self.marker_column?)?;
        // A sample whose values were lost keeps its code, often 0, and must not pass for a marker's row.
        (!is_blank(cell) && (self.of_sensors || !Decimals::is_number(cell))).then_some(cell)
    }

    fn includes(&self, cells: &[Cow<str>]) -> bool {
        let is_empty = |&column: &usize| cells.get(column).is_none_or(|cell| cell.is_empty());
        self.voltage_columns.iter().all(is_empty)
            && (self.of_sensors || self.marker(cells).is_some())
    }
}

impl Data {
    /// Passes on each row of samples.
    pub fn scan(&self, each: &mut dyn FnMut(&Row) -> Result<()>) -> Result<Extent> {
        let mut lines = Lines::open(&self.path)?;
        let mut extent = Extent::default();
        let width = self.columns.len();
        let mut header = None;
        let mut fewest_cells = self.opening_cells.unwrap_or(self.fewest_cells);
        while lines.advance()? {
            let text = lines.line().trim_start_matches(' ');
            if Some(lines.number) == self.header_line {
                header = Some(text.to_owned());
            }
            if lines.number < self.first_line {
                continue;
            }
            if header.as_deref() == Some(text) {
                extent
                    .joins
                    .extend(Some(extent.rows).filter(|row| extent.joins.last() != Some(row)));
                continue;
            }
            let mut all = Cells::new(text, self.separator);
            all.by_ref().take(self.skipped_columns).for_each(drop);
            let mut cells = Vec::with_capacity(width);
            cells.extend(all.by_ref().take(width));
            let surplus = all.filter(|cell| !cell.is_empty()).count();
            // A row that starts with a spreadsheet's #DIV/0! is no comment, and has its numbers still.
            let is_comment = text.starts_with(['#', '%'])
                && (cells.len() < fewest_cells
                    || !cells.iter().any(|cell| Decimals::is_number(cell)));
            if is_comment || (surplus == 0 && cells.iter().all(|cell| cell.is_empty())) {
                continue;
            }
            // Without a line end, even a last row with all its cells may have lost digits or a cell's content.
            let unfinished = cells.len() < fewest_cells
                || (cells.len() == fewest_cells && cells[cells.len() - 1].is_empty());
            if unfinished && !lines.ended {
                extent.cut_line = Some(lines.number);
                break;
            }
            if surplus > 0 || cells.len() < fewest_cells {
                let cause = format!(
                    "the row has {} cells, but there are {width} columns",
                    cells.len() + surplus
                );
                let remedy = if surplus > 0 {
                    "Name every column. If the numbers have decimal commas, separate them by semicolons."
                } else {
                    "Complete the row, or remove it if it is not a sample."
                };
                return Err(Error::new(&self.path, cause, remedy).at_line(lines.number));
            }
            fewest_cells = fewest_cells.max(cells.len().min(self.fewest_cells));
            if self.other_rows.includes(&cells) {
                if let Some(marker) = self.other_rows.marker(&cells)
                    && extent.markers.len() <= MAX_EVENTS
                {
                    extent.markers.push((extent.rows, marker.into()));
                }
                continue;
            }
            each(&Row {
                data: self,
                line: lines.number,
                cells,
            })?;
            extent.rows += 1;
        }
        Ok(extent)
    }
}

impl Source for Data {
    fn decode(
        &self,
        picks: &[(usize, f64)],
        _: &[Channel],
        missing: Missing,
        _: Option<&FileHash>,
        each: &mut dyn FnMut(&Block),
    ) -> Result<()> {
        let mut left = self.samples.unwrap_or(0);
        let capacity = left.min(BLOCK_SAMPLES);
        let mut block = Block::new(picks.len(), capacity);
        let mut filled = 0;
        self.scan(&mut |row| {
            left = left
                .checked_sub(1)
                .ok_or_else(|| Error::changed(&self.path))?;
            for (pick, &(column, scale)) in picks.iter().enumerate() {
                let value = match row.parse(column) {
                    Ok(value) => value,
                    Err(Fault::NoNumber) if missing == Missing::PassOn => f64::NAN,
                    Err(_) => row.number(column)?,
                };
                let value = value * scale * self.gains.get(column).unwrap_or(&1.0);
                if value.is_infinite() && missing == Missing::Refuse {
                    let (cause, remedy) =
                        Fault::NoNumber.explain(row.cell(column), &self.columns[column]);
                    return Err(Error::new(&self.path, cause, remedy).at_line(row.line));
                }
                block.room(pick)[filled] = value;
            }
            filled += 1;
            if filled == capacity || left == 0 {
                each(block.advance(std::mem::take(&mut filled)));
            }
            Ok(())
        })?;
        if left == 0 {
            Ok(())
        } else {
            Err(Error::changed(&self.path))
        }
    }
}
