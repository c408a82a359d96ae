//! EDF+ annotation signals: lists of the form `+onset[\x15duration]\x14text\x14...\0`.

use super::header::Signal;
use super::records::Layout;
use crate::types::limits::{MAX_EVENTS, MAX_LINE_BYTES};
use crate::{Error, Result, text};

const TEXT_END: u8 = 0x14;
const DURATION_START: u8 = 0x15;

pub(super) struct Annotation {
    pub record: usize,
    /// Since the header's start time.
    pub onset_s: f64,
    pub duration_s: f64,
    pub text: String,
}

#[derive(Default)]
pub(super) struct Found {
    pub annotations: Vec<Annotation>,
    /// When each record starts, NaN where it does not say. Empty without an annotation signal.
    pub starts_s: Vec<f64>,
    garbled: usize,
}

pub(super) fn read(
    layout: &Layout,
    signals: &[Signal],
    warnings: &mut Vec<String>,
) -> Result<Found> {
    let mut found = Found::default();
    for (nth, signal) in signals
        .iter()
        .filter(|signal| signal.holds_annotations() && signal.slot.samples > 0)
        .enumerate()
    {
        if signal.slot.samples * layout.sample_bytes > MAX_LINE_BYTES {
            let cause =
                format!("a record of its annotations takes more than {MAX_LINE_BYTES} bytes");
            return Err(Error::new(
                &layout.path,
                cause,
                "Export it again with shorter records.",
            ));
        }
        let mut record = 0;
        layout.visit(&[signal.slot], usize::MAX, &mut |piece| {
            let start_s = found.read_record(record, piece.bytes);
            if nth == 0 {
                found.starts_s.push(start_s.unwrap_or(f64::NAN));
            }
            record += 1;
        })?;
    }
    if found.garbled > 0 {
        warnings.push(format!(
            "{} of its annotations are garbled and were skipped, so events may be missing",
            found.garbled
        ));
    }
    Ok(found)
}

impl Found {
    /// Collects one record's annotations, and returns its start time if it states one.
    fn read_record(&mut self, record: usize, bytes: &[u8]) -> Option<f64> {
        let used = bytes
            .iter()
            .rposition(|&byte| byte != 0 && byte != b' ')
            .map_or(0, |last| last + 1);
        let mut start_s = None;
        for (nth, list) in bytes[..used]
            .split(|&byte| byte == 0)
            .filter(|list| !list.is_empty())
            .enumerate()
        {
            let mut fields = list.split(|&byte| byte == TEXT_END).peekable();
            let Some(mut times_s) = fields
                .next()
                .and_then(times)
                .filter(|_| fields.peek().is_some())
            else {
                self.garbled += 1;
                continue;
            };
            let mut after_empty = false;
            let mut first = true;
            while let Some(field) = fields.next() {
                let closed = fields.peek().is_some();
                if first && nth == 0 && field.is_empty() {
                    start_s = Some(times_s.0);
                }
                // Nihon Kohden omits the NUL after the time-keeping list, so an onset comes in place of a text.
                let starts_list = after_empty && fields.peek().is_some_and(|next| !next.is_empty());
                match times(field).filter(|_| starts_list && matches!(field[0], b'+' | b'-')) {
                    Some(next_s) => times_s = next_s,
                    None if field.is_empty() => {}
                    // A text that runs into the end of the record was cut, and "12" may have been "128".
                    None if !closed
                        && used == bytes.len()
                        && list.as_ptr_range().end == bytes.as_ptr_range().end =>
                    {
                        self.garbled += 1;
                    }
                    None => self.add(record, times_s, field),
                }
                (first, after_empty) = (false, field.is_empty());
            }
        }
        start_s
    }

    fn add(&mut self, record: usize, (onset_s, duration_s): (f64, f64), text: &[u8]) {
        let text = text::decode_bytes(text).trim().to_owned();
        if !text.is_empty() && self.annotations.len() <= MAX_EVENTS {
            self.annotations.push(Annotation {
                record,
                onset_s,
                duration_s,
                text,
            });
        }
    }
}

/// The onset and duration of `+1.5` or `+1.5\x150.2`. Some writers drop the sign, or use a decimal comma.
fn times(field: &[u8]) -> Option<(f64, f64)> {
    let seconds = |digits: &[u8]| {
        let seconds: f64 = str::from_utf8(digits)
            .ok()?
            .trim()
            .replace(',', ".")
            .parse()
            .ok()?;
        (seconds.abs() < 1e12).then_some(seconds)
    };
    let mut parts = field.split(|&byte| byte == DURATION_START).map(seconds);
    Some((
        parts.next()??,
        parts
            .next()
            .flatten()
            .map_or(0.0, |duration_s| duration_s.max(0.0)),
    ))
}
