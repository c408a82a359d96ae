//! The text header. Its patient field is never read, and its recording field is only searched.

use std::path::Path;

use crate::draft::{check_channel_count, rate};
use crate::types::datetime;
use crate::types::error::excerpt;
use crate::types::file::Input;
use crate::types::names::squashed;
use crate::{Error, Format, Result, text};

/// The size of the fixed part, and of each signal's part.
const PART: usize = 256;
const DAMAGED: &str = "The file is damaged; copy or export it again.";

pub(super) struct Header {
    pub format: Format,
    /// 2 in EDF, 3 in BDF.
    pub sample_bytes: usize,
    pub data_offset: u64,
    pub record_bytes: u64,
    /// The whole records that the file holds, whatever it declares.
    pub records: u64,
    pub record_s: f64,
    /// The value of the last digit to which `record_s` is known.
    pub resolution_s: f64,
    pub start_s: Option<f64>,
    pub simulated: bool,
    pub by_emotiv: bool,
    pub signals: Vec<Signal>,
}

pub(super) struct Signal {
    pub label: String,
    pub unit: String,
    pub physical: Option<(f64, f64)>,
    pub digital: Option<(f64, f64)>,
    pub slot: Slot,
}

/// A signal's place within each record, in samples.
#[derive(Debug, Clone, Copy)]
pub(super) struct Slot {
    pub first: u64,
    pub samples: usize,
}

impl Signal {
    pub fn holds_annotations(&self) -> bool {
        matches!(
            squashed(&self.label).as_str(),
            "edfannotations" | "bdfannotations" | "edfannotation"
        )
    }
}

/// A field's text. What follows a NUL is whatever was in the writer's memory.
fn field(bytes: &[u8]) -> String {
    let mut parts = bytes.split(|&byte| byte == 0).map(<[u8]>::trim_ascii);
    text::decode_bytes(parts.find(|part| !part.is_empty()).unwrap_or_default())
        .trim()
        .to_owned()
}

/// A numeric field, which writers in some locales give a decimal comma.
fn number(bytes: &[u8]) -> Option<f64> {
    field(bytes)
        .replace(',', ".")
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
}

fn count(bytes: &[u8]) -> Option<u64> {
    number(bytes)
        .filter(|value| (0.0..1e9).contains(value) && value.fract() == 0.0)
        .map(|value| value as u64)
}

/// Whether a file begins like EDF or BDF. The version field is no guide: Emotiv puts a date there.
pub(crate) fn is_edf(head: &[u8]) -> bool {
    let Some(fixed) = head.get(..PART) else {
        return false;
    };
    let numbers = [184..192, 236..244, 244..252, 252..256]
        .into_iter()
        .filter(|at| number(&fixed[at.clone()]).is_some());
    let marked = fixed.starts_with(b"\xffBIOSEMI") || field(&fixed[..8]) == "0";
    let consistent = count(&fixed[252..])
        .is_some_and(|signals| count(&fixed[184..192]) == Some((signals + 1) * 256));
    consistent
        || (marked
            && numbers.count() >= 2
            && !fixed[..8].contains(&b'\n')
            && !fixed[168..].contains(&b'\n'))
}

impl Header {
    pub fn read(input: &Input, path: &Path, warnings: &mut Vec<String>) -> Result<Self> {
        let damaged = |cause: String| Error::new(path, cause, DAMAGED);
        let mut fixed = [0; PART];
        input.read_at(0, &mut fixed)?;
        let no_number =
            |name: &str| damaged(format!("the {name} in its header is not a valid number"));
        let signal_count =
            count(&fixed[252..]).ok_or_else(|| no_number("number of signals"))? as usize;
        check_channel_count(path, signal_count)?;
        let record_s = number(&fixed[244..252]).ok_or_else(|| no_number("duration of a record"))?;
        let mut data_offset = (PART * (signal_count + 1)) as u64;
        if input.len < data_offset {
            let len = input.len;
            return Err(damaged(format!(
                "it is cut off within its header, after {len} of {data_offset} bytes"
            )));
        }
        let mut table = vec![0; PART * signal_count];
        input.read_at(PART as u64, &mut table)?;
        let signals = read_signals(&table, path)?;
        let record_samples: u64 = signals
            .iter()
            .map(|signal| signal.slot.samples as u64)
            .sum();
        if record_samples == 0 {
            return Err(damaged("none of its signals has any samples".into()));
        }

        let reserved = field(&fixed[192..236]).to_uppercase();
        let declared_records = count(&fixed[236..244]);
        let fills = |offset: u64, sample_bytes: u64| {
            let data = declared_records
                .and_then(|records| records.checked_mul(record_samples * sample_bytes));
            data.is_some() && data == input.len.checked_sub(offset)
        };
        let claims_24_bits = reserved.starts_with("24BIT") || reserved.starts_with("BDF");
        let sample_bytes = if fixed[0] == 0xFF || (claims_24_bits && fills(data_offset, 3)) {
            3
        } else {
            2
        };
        match count(&fixed[184..192]) {
            Some(declared) if declared == data_offset => {}
            Some(padded) if padded > data_offset && fills(padded, sample_bytes) => {
                data_offset = padded
            }
            _ if fills(data_offset, sample_bytes) => {}
            _ => warnings.push(format!(
                "its header misstates its own size, which is taken to be {data_offset} bytes"
            )),
        }
        let record_bytes = record_samples * sample_bytes;
        let data_bytes = input.len - data_offset;
        let records = data_bytes / record_bytes;
        if records == 0 {
            let cause = format!(
                "it holds no whole data record: one takes {record_bytes} bytes, and {data_bytes} follow the header"
            );
            return Err(Error::new(
                path,
                cause,
                "The recording is empty or cut off; copy or export it again.",
            ));
        }
        warnings.extend(length_warning(
            declared_records,
            records,
            data_bytes % record_bytes,
        ));

        let transducers = &table[16 * signal_count..96 * signal_count];
        Ok(Self {
            format: format(sample_bytes, &reserved),
            sample_bytes: sample_bytes as usize,
            data_offset,
            record_bytes,
            records,
            record_s,
            resolution_s: rate::resolution(&field(&fixed[244..252])),
            start_s: start_s(&fixed[168..184]),
            simulated: memchr::memmem::find(&fixed[88..168], b"oddball-simulate").is_some(),
            by_emotiv: reserved.starts_with("EMOTIV")
                || transducers
                    .chunks(80)
                    .any(|transducer| field(transducer).to_lowercase().starts_with("emotiv")),
            signals,
        })
    }

    pub fn rate_hz(&self, signal: &Signal) -> f64 {
        if self.record_s <= 0.0 {
            return 0.0;
        }
        rate::from_period(signal.slot.samples as f64, self.record_s, 0.0)
    }
}

/// The signals' headers, which are stored field by field.
fn read_signals(table: &[u8], path: &Path) -> Result<Vec<Signal>> {
    let signals = table.len() / PART;
    let mut first = 0;
    let read = |index: usize| {
        let at = |offset: usize, width: usize| &table[offset * signals + index * width..][..width];
        let label: String = field(at(0, 16))
            .chars()
            .filter(|c| !c.is_control())
            .collect();
        let Some(samples) = count(at(216, 8)) else {
            let cause = format!(
                "the samples per record of signal {} ({}) are not a whole number",
                index + 1,
                excerpt(&label)
            );
            return Err(Error::new(path, cause, DAMAGED));
        };
        let slot = Slot {
            first,
            samples: samples as usize,
        };
        first += samples;
        Ok(Signal {
            label,
            unit: field(at(96, 8)),
            physical: number(at(104, 8)).zip(number(at(112, 8))),
            digital: number(at(120, 8)).zip(number(at(128, 8))),
            slot,
        })
    };
    (0..signals).map(read).collect()
}

fn format(sample_bytes: u64, reserved: &str) -> Format {
    match (sample_bytes, reserved.get(1..5)) {
        (2, Some("DF+C")) => Format::EdfPlusC,
        (2, Some("DF+D")) => Format::EdfPlusD,
        (2, _) => Format::Edf,
        (_, Some("DF+C")) => Format::BdfPlusC,
        (_, Some("DF+D")) => Format::BdfPlusD,
        _ => Format::Bdf,
    }
}

/// A count of -1 is how a recorder says that it does not know yet, and needs no warning.
fn length_warning(declared: Option<u64>, records: u64, spare_bytes: u64) -> Option<String> {
    match declared {
        Some(declared) if declared > records => Some(format!(
            "it is cut off: its header declares {declared} records, but it holds {records} whole ones, which are read"
        )),
        Some(declared) if declared < records => Some(format!(
            "its header declares {declared} records, but it holds {records}, which are all read"
        )),
        _ => (spare_bytes > 0).then(|| {
            format!("it ends in {spare_bytes} bytes of a cut-off record, which are left out")
        }),
    }
}

/// `dd.mm.yyhh.mm.ss` as seconds. Years run from 1985 to 2084.
fn start_s(bytes: &[u8]) -> Option<f64> {
    let part = |at: usize| count(&bytes[at..at + 2]).map(|value| value as u32);
    let year = part(6)? + if part(6)? < 85 { 2000 } else { 1900 };
    datetime::seconds(
        [year, part(3)?, part(0)?, part(8)?, part(11)?],
        f64::from(part(14)?),
    )
}
