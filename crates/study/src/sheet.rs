//! CSV files that are safe to open in a spreadsheet.

use std::borrow::Cow;

use oddball_pool::Stimulus;

use crate::error::{Error, Result};

/// A CSV file in the making.
pub struct Sheet(csv::Writer<Vec<u8>>);

impl Sheet {
    pub fn new<T: AsRef<str>>(header: impl IntoIterator<Item = T>) -> Result<Self> {
        Self::delimited(b',', header)
    }

    /// A table with another delimiter, such as a tab.
    pub fn delimited<T: AsRef<str>>(
        delimiter: u8,
        header: impl IntoIterator<Item = T>,
    ) -> Result<Self> {
        let mut sheet = Self(
            csv::WriterBuilder::new()
                .delimiter(delimiter)
                .from_writer(Vec::new()),
        );
        sheet.row(header)?;
        Ok(sheet)
    }

    /// Adds a row. A cell that a spreadsheet would run as a formula gets an apostrophe in front.
    pub fn row<T: AsRef<str>>(&mut self, cells: impl IntoIterator<Item = T>) -> Result<()> {
        for cell in cells {
            self.0
                .write_field(guarded(cell.as_ref()).as_bytes())
                .map_err(Error::encoding)?;
        }
        self.0.write_record(None::<&[u8]>).map_err(Error::encoding)
    }

    pub fn into_bytes(self) -> Result<Vec<u8>> {
        self.0.into_inner().map_err(Error::encoding)
    }
}

/// The cells `epoch,recording,onset` with which every table of epochs begins.
pub fn place_of(epoch: usize, stimulus: &Stimulus) -> Vec<String> {
    let onset_s = (stimulus.onset_s * 1e9).round() / 1e9;
    vec![
        epoch.to_string(),
        stimulus.recording.clone(),
        onset_s.to_string(),
    ]
}

/// A number, or an empty cell.
pub fn number(value: Option<f64>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

fn is_formula(text: &str) -> bool {
    // Text that already has apostrophes gets one more, so that `unguarded` is exact.
    let text = text.trim_start_matches('\'');
    let is_negative_number =
        || text.starts_with('-') && text.parse::<f64>().is_ok_and(f64::is_finite);
    text.starts_with(['\t', '\r'])
        || (text.trim_start().starts_with(['=', '+', '-', '@']) && !is_negative_number())
}

fn guarded(text: &str) -> Cow<'_, str> {
    if is_formula(text) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// A cell's text as it was before [`Sheet::row`] wrote it.
pub fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'')
        .filter(|text| is_formula(text))
        .unwrap_or(cell)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_guarded_and_come_back_while_numbers_are_left_alone() {
        for (text, cell) in [
            ("=1+1", "'=1+1"),
            ("-2+3", "'-2+3"),
            (" @a", "' @a"),
            ("'=a", "''=a"),
            ("-0.5", "-0.5"),
            ("'a", "'a"),
        ] {
            assert_eq!((guarded(text).as_ref(), unguarded(cell)), (cell, text));
        }
    }
}
