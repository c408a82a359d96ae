//! Tells a quoted cell that spans lines from a quote that is only a character.
//!
//! Many programs write text into a table as it is. A word that begins with a quote must not swallow
//! the rows up to the next one.

use super::cells::Cells;
use super::number::Decimals;

/// A quoted cell may span this many lines.
const CELL_LINES: usize = 100;

/// The row that starts at `line`, in a table of `width` columns; `None` if a quote is never closed.
///
/// It takes from `following` the lines that its quoted cells span. A stray quote comes back escaped.
pub(super) fn whole_row<'a>(
    line: &str,
    following: &mut (impl Iterator<Item = (&'a str, usize)> + Clone),
    separator: char,
    width: usize,
) -> Option<String> {
    if !line.contains('"') {
        return Some(line.into());
    }
    let own = literal_cells(line, separator);
    let (cells, is_open) = shape(line, separator);
    if !is_open {
        // Two stray quotes in one row would join the cells between them.
        let joins_cells = separator == '\t' && cells < width && own.len() == width;
        return Some(if joins_cells {
            escaped(&own, separator)
        } else {
            line.into()
        });
    }
    let mut row = line.to_owned();
    for (taken, (next, _)) in following.clone().take(CELL_LINES).enumerate() {
        if is_like(&own, &literal_cells(next, separator), width) {
            return Some(escaped(&own, separator));
        }
        row.push('\n');
        row.push_str(next);
        if !shape(&row, separator).1 {
            following.nth(taken);
            return Some(row);
        }
    }
    (own.len() == width).then(|| escaped(&own, separator))
}

/// How many cells a row has, and whether it leaves a quote open.
fn shape(row: &str, separator: char) -> (usize, bool) {
    let mut cells = Cells::new(row, separator);
    (cells.by_ref().count(), cells.open_quote)
}

/// The cells of a line, if a quote protects no separator.
fn literal_cells(line: &str, separator: char) -> Vec<&str> {
    let cells = line
        .split(separator)
        .map(str::trim)
        .filter(|cell| separator != ' ' || !cell.is_empty());
    cells
        .map(|cell| {
            cell.strip_prefix('"')
                .and_then(|rest| rest.strip_suffix('"'))
                .unwrap_or(cell)
        })
        .collect()
}

/// Whether a line is a row like `own`, rather than the rest of one of its cells.
fn is_like(own: &[&str], other: &[&str], width: usize) -> bool {
    // Together, the two parts of one row have only one cell more than the table has columns.
    let too_many = own.len() + other.len() > width + 1;
    match own.iter().position(|cell| Decimals::is_number(cell)) {
        Some(column) => {
            (too_many || other.len() == width)
                && other
                    .get(column)
                    .is_some_and(|cell| Decimals::is_number(cell))
        }
        None => too_many && own.len() == width && other.len() == width,
    }
}

fn escaped(cells: &[&str], separator: char) -> String {
    let quoted: Vec<String> = cells
        .iter()
        .map(|cell| format!("\"{}\"", cell.replace('"', "\"\"")))
        .collect();
    quoted.join(&separator.to_string())
}
