//! Splitting one row into cells.

use std::borrow::Cow;

use crate::types::units;

/// In order of precedence: a comma may also be a decimal mark, and a space may be mere padding.
pub(crate) const SEPARATORS: [char; 5] = ['\t', ';', '|', ',', ' '];

/// The cells of a row, trimmed and unquoted. With `' '`, any run of blanks separates two.
pub(crate) struct Cells<'a> {
    rest: Option<&'a str>,
    separator: char,
    /// Whether a quote was left open, so that the row goes on in the next line.
    pub open_quote: bool,
}

impl<'a> Cells<'a> {
    pub fn new(row: &'a str, separator: char) -> Self {
        Self {
            rest: Some(if separator == ' ' { row.trim() } else { row }),
            separator,
            open_quote: false,
        }
    }

    /// The text up to the next separator.
    fn take(&mut self, text: &'a str) -> &'a str {
        let separator = self.separator as u8;
        let end = text
            .bytes()
            .position(|byte| byte == separator || (separator == b' ' && byte == b'\t'));
        self.rest = end.map(|end| &text[end + 1..]);
        &text[..end.unwrap_or(text.len())]
    }

    fn quoted(&mut self, mut text: &'a str) -> String {
        let mut cell = String::new();
        while let Some((part, after)) = text.split_once('"') {
            cell.push_str(part);
            let Some(more) = after.strip_prefix('"') else {
                return cell + self.take(after);
            };
            cell.push('"');
            text = more;
        }
        (self.rest, self.open_quote) = (None, true);
        cell + text
    }
}

fn trim(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'))
}

impl<'a> Iterator for Cells<'a> {
    type Item = Cow<'a, str>;

    fn next(&mut self) -> Option<Self::Item> {
        let rest = self.rest?;
        let rest = if self.separator == ' ' {
            rest.trim_start()
        } else {
            rest.trim_start_matches(' ')
        };
        // Spreadsheets keep a cell as text by writing ="007".
        Some(
            match rest.strip_prefix('"').or_else(|| rest.strip_prefix("=\"")) {
                Some(inside) => Cow::Owned(trim(&self.quoted(inside)).to_owned()),
                None => Cow::Borrowed(trim(self.take(rest))),
            },
        )
    }
}

/// The cells of a row without the empty ones at its end.
pub(crate) fn split(row: &str, separator: char) -> Vec<String> {
    let mut cells: Vec<String> = Cells::new(row, separator).map(Cow::into_owned).collect();
    cells.truncate(
        cells
            .iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |last| last + 1),
    );
    cells
}

/// Whether a row gives the units of the columns, rather than their names or values.
pub(crate) fn is_unit_row(cells: &[String]) -> bool {
    const OTHERS: [&str; 12] = [
        "-", "s", "sec", "seconds", "ms", "us", "hz", "%", "g", "deg/s", "a.u.", "samples",
    ];
    let is_unit = |cell: &&String| {
        let bare = cell.trim_matches(['(', ')', '[', ']']).to_lowercase();
        OTHERS.contains(&bare.as_str()) || units::microvolts(&bare).is_some()
    };
    let has_digit = |cell: &String| cell.contains(|c: char| c.is_ascii_digit());
    let filled = cells.iter().filter(|cell| !cell.is_empty());
    2 * filled.clone().filter(is_unit).count() > filled.count() && !cells.iter().any(has_digit)
}

/// Whether a line is a spreadsheet's `sep=` or Emotiv's title line, which may name the subject.
pub(crate) fn is_title(line: &str) -> bool {
    let line = line.to_lowercase();
    line.trim_start_matches('"').starts_with("sep=")
        || line.contains("title:")
        || line.contains("subject:")
}
