//! Numbers with either decimal mark. `1,234` is settled by the file's other numbers, or refused.

use crate::types::error::excerpt;

/// What a file's unambiguous numbers show of its decimal mark.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Decimals {
    point: bool,
    comma: bool,
    /// Whether one of them has a thousands separator too.
    grouped: bool,
    /// Spreadsheets separate by semicolons where the comma is the decimal mark.
    semicolons: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Fault {
    NoNumber,
    Ambiguous,
}

impl Fault {
    /// The cause and the remedy, for a cell of a named column.
    pub fn explain(self, cell: &str, column: &str) -> (String, &'static str) {
        let cell = format!("\"{}\" in the column {}", excerpt(cell), excerpt(column));
        match self {
            Self::NoNumber => (
                format!("{cell} is not a finite number"),
                "Correct the cell, or remove the row if it is not data.",
            ),
            Self::Ambiguous => (
                format!(
                    "{cell} is ambiguous: its mark may be a decimal mark or a thousands separator"
                ),
                "Save the file with decimal points and without thousands separators.",
            ),
        }
    }
}

/// Whether a cell says that it has no value.
pub(crate) fn is_missing(cell: &str) -> bool {
    ["", "n/a", "na", "#n/a", "null"]
        .iter()
        .any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether `digits` is grouped in threes by `mark`, as in 12,345,678.
fn is_grouped(digits: &str, mark: impl Fn(char) -> bool) -> bool {
    let mut groups = digits.trim_start_matches(['-', '+', '−']).split(mark);
    let numeric = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    groups.next().is_some_and(|first| {
        (1..=3).contains(&first.len()) && numeric(first) && !first.starts_with('0')
    }) && groups.all(|group| group.len() == 3 && numeric(group))
}

/// The value of a cell if `mark` is the decimal mark.
fn with_mark(cell: &str, mark: char) -> Option<f64> {
    let (whole, fraction) = cell.split_once(mark).unwrap_or((cell, ""));
    let groups = |c: char| matches!(c, '.' | ',' | ' ' | '\'' | '’' | '\u{a0}' | '\u{202f}');
    if whole.contains(groups) && !is_grouped(whole, groups) {
        return None;
    }
    let mut plain = whole.replace(groups, "");
    if cell.contains(mark) {
        plain = format!("{plain}.{fraction}");
    }
    plain
        .replace('−', "-")
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
}

impl Decimals {
    pub fn of<'a>(separator: char, cells: impl Iterator<Item = &'a str>) -> Self {
        let mut found = Self {
            semicolons: separator == ';',
            ..Self::default()
        };
        for cell in cells.filter(|cell| cell.contains(['.', ','])) {
            match (with_mark(cell, '.'), with_mark(cell, ',')) {
                (Some(_), None) => found.point = true,
                (None, Some(_)) => found.comma = true,
                _ => continue,
            }
            found.grouped |= cell.contains('.') && cell.contains(',');
        }
        found
    }

    /// For a file that says which mark it uses.
    pub fn declared(comma: bool) -> Self {
        Self {
            point: !comma,
            comma,
            ..Self::default()
        }
    }

    /// Whether a cell is a finite number with either mark.
    pub fn is_number(cell: &str) -> bool {
        Self::default().parse(cell) != Err(Fault::NoNumber)
    }

    /// A finite number.
    pub fn parse(self, cell: &str) -> Result<f64, Fault> {
        if !self.comma
            && let Ok(value) = cell.parse::<f64>()
        {
            return if value.is_finite() {
                Ok(value)
            } else {
                Err(Fault::NoNumber)
            };
        }
        match (with_mark(cell, '.'), with_mark(cell, ',')) {
            (None, None) => Err(Fault::NoNumber),
            (Some(value), None) | (None, Some(value)) => Ok(value),
            (Some(a), Some(b)) if a == b => Ok(a),
            (Some(by_point), Some(_)) if !self.comma && !cell.contains(',') => Ok(by_point),
            (Some(by_point), Some(by_comma)) => match (self.point, self.comma) {
                (true, false) if self.grouped => Ok(by_point),
                (false, true) if self.grouped || cell.contains(',') => Ok(by_comma),
                (false, false) if self.semicolons => Ok(by_comma),
                // A spreadsheet leaves the point in a column that it took for text.
                (true, true) if self.semicolons && cell.contains(',') => Ok(by_comma),
                // Among decimal commas 1.234 may be grouped, or a decimal that a spreadsheet
                // took for text; and likewise 1,234 among decimal points.
                _ => Err(Fault::Ambiguous),
            },
        }
    }
}
