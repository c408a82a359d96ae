//! BrainVision's data file as text: a row for each sample, or a row for each channel.

use std::path::Path;

use super::ini::Ini;
use super::{COMMON, EXPORT_BINARY};
use crate::draft::Draft;
use crate::formats::{arrays, csv};
use crate::text::{self, Cells, Decimals};
use crate::types::limits::MAX_CHANNELS;
use crate::{Channel, Error, Format, Result};

const ASCII: &str = "ASCII Infos";

/// The draft, and its number of samples. `gains` are each channel's units per stored count.
pub(super) fn open(
    ini: &Ini,
    header: &Path,
    path: &Path,
    channels: Vec<Channel>,
    gains: Vec<f64>,
) -> Result<(Draft, u64)> {
    let count = |key: &str| Ok::<_, Error>(ini.number(ASCII, key)?.unwrap_or(0.0) as usize);
    let (skipped_lines, skipped_columns) =
        (count("SkipLines")?, count("SkipColumns")?.min(MAX_CHANNELS));
    let decimal_comma = ini.get(ASCII, "DecimalSymbol") == Some(",");
    let decimals = Decimals::declared(decimal_comma);
    // The header does not name the separator.
    let mut lines = text::Lines::open(path)?;
    while lines.advance()? && (lines.number <= skipped_lines || lines.line().trim().is_empty()) {}
    let separates = |mark: &char| {
        lines.line().contains(*mark)
            && !(*mark == ','
                && (decimal_comma
                    || ini.get(ASCII, "DecimalSymbol").is_none() && channels.len() == 1))
    };
    let separator = [';', ','].into_iter().find(separates).unwrap_or(' ');

    if ini.word(COMMON, "DataOrientation") != "VECTORIZED" {
        let labels = channels.iter().map(|channel| channel.label.clone());
        let mut data = csv::Data {
            path: path.to_owned(),
            separator,
            first_line: skipped_lines.saturating_add(1),
            columns: labels.collect(),
            skipped_columns,
            fewest_cells: channels.len(),
            decimals,
            gains,
            ..csv::Data::default()
        };
        let rows = data.scan(&mut |_| Ok(()))?.rows;
        data.samples = Some(rows);
        return Ok((
            Draft::new(header, Format::BrainVision, channels, data),
            rows as u64,
        ));
    }

    let text = text::read(path)?;
    let rows: Vec<(&str, usize)> = text
        .lines()
        .zip(1..)
        .skip(skipped_lines)
        .filter(|(row, _)| !row.trim().is_empty())
        .collect();
    if rows.len() != channels.len() {
        let cause = format!(
            "it has {} rows, but its header lists {} channels with a row each",
            rows.len(),
            channels.len()
        );
        return Err(Error::new(path, cause, EXPORT_BINARY));
    }
    let mut samples: Vec<Vec<f64>> = Vec::new();
    for (((row, line), channel), gain) in rows.into_iter().zip(&channels).zip(gains) {
        let row = row.trim_end().trim_end_matches(separator);
        let value = |cell: std::borrow::Cow<str>| {
            decimals
                .parse(&cell)
                .map(|value| value * gain)
                .map_err(|fault| {
                    let (cause, remedy) = fault.explain(&cell, &channel.label);
                    Error::new(path, cause, remedy).at_line(line)
                })
        };
        let values: Vec<f64> = Cells::new(row, separator)
            .skip(skipped_columns)
            .map(value)
            .collect::<Result<_>>()?;
        if let Some(first) = samples.first().filter(|first| first.len() != values.len()) {
            let cause = format!(
                "the row has {} samples, but the first channel's has {}",
                values.len(),
                first.len()
            );
            return Err(
                Error::new(path, cause, "It may be cut off; copy or export it again.")
                    .at_line(line),
            );
        }
        samples.push(values);
    }
    let length = samples[0].len() as u64;
    let data = arrays::Data {
        path: path.to_owned(),
        samples,
    };
    Ok((
        Draft::new(header, Format::BrainVision, channels, data),
        length,
    ))
}
