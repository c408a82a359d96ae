//! Works out a CSV recording's separator, header and columns from its first lines.

use std::path::Path;

use super::motion::Motion;
use super::rows::Data;
use crate::draft::check_channel_count;
use crate::text::{Cells, Decimals, SEPARATORS, first_lines, is_title, is_unit_row, split};
use crate::types::{datetime, units};
use crate::vendors::recorders::Recorder;
use crate::{Error, Format, Headset, Result};

pub(super) struct Layout {
    pub format: Format,
    pub columns: Vec<String>,
    /// Whether each column has a number or a time in the first rows.
    pub numeric: Vec<bool>,
    /// How each column moves in the first rows.
    pub motions: Vec<Motion>,
    /// Whether each column has dates or times of day in the first rows.
    pub dated: Vec<bool>,
    pub recorder: Option<Recorder>,
    /// The rate that the lines above the data state.
    pub rate_hz: Option<f64>,
    /// From a row of units below the header, if there is one.
    units: Vec<String>,
    pub data: Data,
}

/// One of the first lines that are not blank.
struct Line {
    number: usize,
    text: String,
    cells: Vec<String>,
    filled: usize,
    numbers: usize,
}

fn is_number(cell: &str) -> bool {
    cell.parse::<f64>().is_ok() || Decimals::is_number(cell) || datetime::parse(cell).is_some()
}

impl Layout {
    pub fn find(path: &Path, headset: Option<&Headset>) -> Result<Self> {
        let texts = first_lines(path)?;
        let separator = separator(&texts);
        let mut lines = Vec::new();
        for (number, text) in texts {
            check_channel_count(path, Cells::new(&text, separator).count())?;
            let cells = split(text.trim_start_matches(['#', '%']), separator);
            let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
            let numbers = cells.iter().filter(|cell| is_number(cell)).count();
            lines.push(Line {
                number,
                text,
                cells,
                filled,
                numbers,
            });
        }
        lines.retain(|line| line.filled > 0);
        // A title such as `Subject,3` is narrower than the data, or has as many words as numbers.
        let usual = median(lines.iter().rev().take(21).map(|line| line.numbers));
        let is_data = |line: &Line| {
            let as_usual = line.numbers >= usual && line.filled - line.numbers <= usual;
            line.numbers > 0
                && (as_usual || (2 * line.numbers > usual && 2 * line.numbers > line.filled))
        };
        let first = lines
            .iter()
            .position(|line| is_data(line) && !line.text.starts_with(['#', '%']));
        let (above, rows) = lines.split_at(first.unwrap_or(lines.len()));
        if rows.is_empty() {
            let remedy = "A recording is an EDF, BDF or BrainVision file, or a CSV file with a row of numbers for each sample.";
            return Err(Error::new(
                path,
                "it is text with no rows of numbers, so it is no recording or an empty one",
                remedy,
            ));
        }

        let width = median(rows.iter().map(|row| row.cells.len()));
        let titled = above.iter().any(|line| is_title(&line.text));
        let named = headset
            .and_then(|h| h.csv.as_ref())
            .map(|csv| csv.columns.clone())
            .filter(|c| !c.is_empty());
        let labelled = above
            .iter()
            .find_map(|line| Some((line, testbench_labels(&line.text)?)));
        let is_units = |line: &&Line| is_unit_row(&line.cells);
        let wide = || {
            above
                .iter()
                .rev()
                .filter(|line| 2 * line.filled >= rows[0].numbers && 2 * line.numbers < line.filled)
        };
        let header = wide().find(|line| !is_units(line) && !is_title(&line.text));
        let (format, columns, header) = match (labelled, header, named) {
            (Some((line, labels)), ..) => (Format::TestBenchCsv, labels, Some(line)),
            (_, header, Some(named)) => (Format::Csv, named, header),
            (_, Some(header), _) => {
                let by_emotiv = titled
                    && header
                        .cells
                        .iter()
                        .any(|cell| cell.to_uppercase().starts_with("EEG."));
                (
                    if by_emotiv {
                        Format::EmotivProCsv
                    } else {
                        Format::Csv
                    },
                    header.cells.clone(),
                    Some(header),
                )
            }
            _ => {
                let remedy = "Add one, or name them in a headset file, under [csv] as columns = [\"time\", \"Cz\", ...].";
                return Err(Error::new(
                    path,
                    format!("it has no header row to name its {width} columns"),
                    remedy,
                )
                .at_line(rows[0].number));
            }
        };
        check_channel_count(path, columns.len())?;
        let below_header = |line: &&Line| header.is_some_and(|header| line.number > header.number);
        let unit_row = above.iter().filter(below_header).find(is_units);
        // A faulty first row is still a row: skipping it would shift every sample.
        let faulty = above
            .iter()
            .filter(below_header)
            .find(|line| !is_units(line) && line.numbers > 0);
        let numeric = |column: usize| {
            rows.iter()
                .any(|row| row.cells.get(column).is_some_and(|cell| is_number(cell)))
        };
        let cells_of = |column: usize| rows.iter().filter_map(move |row| row.cells.get(column));
        let fewest_cells = width.min(columns.len());
        Ok(Self {
            format,
            motions: (0..columns.len())
                .map(|column| Motion::of(cells_of(column)))
                .collect(),
            dated: (0..columns.len())
                .map(|column| cells_of(column).any(|cell| datetime::parse(cell).is_some()))
                .collect(),
            recorder: Recorder::of(&columns),
            numeric: (0..columns.len()).map(numeric).collect(),
            rate_hz: above
                .iter()
                .find_map(|line| stated_rate_hz(&line.text, separator)),
            units: unit_row.map_or(Vec::new(), |line| line.cells.clone()),
            data: Data {
                path: path.to_owned(),
                separator,
                first_line: faulty.unwrap_or(&rows[0]).number,
                header_line: header.map(|line| line.number),
                fewest_cells,
                // muse-lsl adds its marker column, without a name, once the first marker has come.
                opening_cells: header
                    .map(|line| line.cells.len())
                    .filter(|&named| named < fewest_cells && named == rows[0].cells.len()),
                columns: columns.clone(),
                decimals: Decimals::of(
                    separator,
                    rows.iter().flat_map(|row| &row.cells).map(String::as_str),
                ),
                ..Data::default()
            },
            columns,
        })
    }

    /// The same table with a last column that its header does not name, and that may begin late.
    pub fn with_late_column(mut self, name: &str) -> Self {
        self.data.opening_cells = Some(self.columns.len());
        self.columns.push(name.into());
        self.numeric.push(true);
        self.motions.push(Motion::Steps);
        self.dated.push(false);
        self.data.fewest_cells = self.columns.len();
        self.data.columns.clone_from(&self.columns);
        self
    }

    /// The seconds in one unit of a column of times, where its cells, its name or the row of units show that.
    pub fn time_unit_s(&self, column: usize) -> Option<f64> {
        let name = self.columns[column].to_lowercase();
        let last_word = name
            .trim_end_matches([')', ']'])
            .rsplit([' ', '_', '(', '[', '/'])
            .next();
        let in_row = self
            .units
            .get(column)
            .map(|unit| unit.trim_matches(['(', ')', '[', ']']));
        let seconds_in = |unit: &str| match unit {
            "s" | "sec" | "seconds" => Some(1.0),
            "ms" | "milliseconds" => Some(1e-3),
            "us" | "µs" | "microseconds" => Some(1e-6),
            "ns" | "nanoseconds" => Some(1e-9),
            _ => None,
        };
        last_word
            .and_then(seconds_in)
            .or_else(|| seconds_in(in_row?))
    }

    /// The unit that a column's name or the row of units states.
    pub fn unit_of(&self, column: usize) -> &str {
        let in_row = self.units.get(column).map_or("", String::as_str);
        units::split_label(&self.columns[column])
            .1
            .unwrap_or(in_row)
    }
}

fn median(values: impl Iterator<Item = usize>) -> usize {
    let mut values: Vec<usize> = values.collect();
    values.sort_unstable();
    values.get(values.len() / 2).copied().unwrap_or(0)
}

/// The first separator that most of the later lines have outside quotes.
fn separator(lines: &[(usize, String)]) -> char {
    let later = &lines[lines.len() / 2..];
    let divides = |line: &str, separator: char| {
        line.split('"')
            .step_by(2)
            .any(|part| part.trim_matches(' ').contains(separator))
    };
    let usual = |&separator: &char| {
        2 * later
            .iter()
            .filter(|(_, line)| divides(line, separator))
            .count()
            > later.len()
    };
    SEPARATORS.into_iter().find(usual).unwrap_or(',')
}

/// TestBench names its columns in one item of its title line: `labels:COUNTER INTERPOLATED AF3 ...`.
fn testbench_labels(line: &str) -> Option<Vec<String>> {
    let lower = line.to_ascii_lowercase();
    let start = lower
        .rfind("labels:")
        .filter(|_| lower.contains("sampling:"))?
        + "labels:".len();
    let item = line[start..].split([',', ';', '\t', '|', '"']).next()?;
    Some(
        item.split_whitespace()
            .take_while(|label| !label.contains(':'))
            .map(String::from)
            .collect(),
    )
}

/// The rate in `sampling:128`, `sampling rate:eeg_128;mot_32`, `Sample Rate = 250 Hz` or `Time:512Hz`.
fn stated_rate_hz(line: &str, separator: char) -> Option<f64> {
    const KEYS: [&str; 6] = [
        "sampling rate",
        "sample rate",
        "sampling frequency",
        "samplerate",
        "sampling:",
        "time:",
    ];
    let line = line.to_lowercase().replace('_', " ");
    let (key, rest) = KEYS
        .iter()
        .find_map(|key| Some((*key, line.rsplit_once(key)?.1)))?;
    let rest = rest
        .trim_start_matches("(hz)")
        .trim_start_matches([' ', ':', '=', '"', separator]);
    // With several streams, the EEG's rate is the one to take.
    let rest = rest
        .split_once("eeg ")
        .filter(|(before, _)| !before.contains(':'))
        .map_or(rest, |(_, rate)| rate);
    let is_digit = |c: char| c.is_ascii_digit() || c == '.' || (c == ',' && separator != ',');
    let (digits, unit) = rest.split_at(rest.find(|c| !is_digit(c)).unwrap_or(rest.len()));
    let rate_hz: f64 = digits
        .trim_end_matches(',')
        .replace(',', ".")
        .parse()
        .ok()?;
    let factor = if unit.trim_start().starts_with("khz") {
        1e3
    } else {
        1.0
    };
    (rate_hz > 0.0 && (key != "time:" || unit.starts_with("hz"))).then_some(rate_hz * factor)
}
