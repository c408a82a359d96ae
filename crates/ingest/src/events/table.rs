//! Any table with a time and a label in each row, such as a BIDS `events.tsv`.

use std::path::PathBuf;
use std::sync::Arc;

use super::columns::{
    self, DURATIONS, KEYS, LABELS, MILLISECONDS, SAMPLES, SECONDS, STIMULI, TIMESTAMPS, VALUES,
};
use crate::draft::Draft;
use crate::draft::timeline::Timeline;
use crate::text::{self, Row, Table};
use crate::types::datetime;
use crate::types::error::list;
use crate::types::file::name_of;
use crate::types::names::squashed;
use crate::{Error, Event, Format, Result};

/// No recording lasts this many seconds, so a larger time is a date.
const ABSOLUTE_S: f64 = 1e8;

/// The columns that say what an event is.
pub(super) struct Meaning {
    label: usize,
    value: Option<usize>,
    key: Option<usize>,
    stimulus: Option<usize>,
    /// With the seconds in its unit.
    duration: Option<(usize, f64)>,
    /// The names of all columns, which every event shares.
    names: Vec<Arc<str>>,
}

impl Meaning {
    pub fn only(table: &Table, label: usize) -> Self {
        Self {
            label,
            value: None,
            key: None,
            stimulus: None,
            duration: None,
            names: table
                .header()
                .iter()
                .map(|name| name.as_str().into())
                .collect(),
        }
    }

    pub fn of(table: &Table, named: Option<&str>) -> Result<Self> {
        let filled = |name: &&str| {
            table
                .column(name)
                .is_some_and(|c| table.rows().any(|row| cell(&row, Some(c)).is_some()))
        };
        let others = (0..table.header().len()).filter(|&c| {
            let key = squashed(&table.header()[c]);
            !key.is_empty() && !columns::is_known(&key)
        });
        let mut others: Vec<usize> = others.collect();
        // BIDS defines these columns, and none of them names an event.
        others.retain(|&c| {
            !["responsetime", "hed", "channel"].contains(&squashed(&table.header()[c]).as_str())
        });
        let only_other = others.first().copied().filter(|_| others.len() == 1);
        let label = match named.or(LABELS.into_iter().find(filled)) {
            Some(name) => Some(columns::named(table, name)?),
            None => columns::first(table, &LABELS)?.or(only_other),
        };
        let label = label.ok_or_else(|| {
            let cause = format!(
                "none of its columns is evidently the events' label. It has {}",
                list(table.header())
            );
            Error::new(
                table.path(),
                cause,
                "Rename that column to label, or name it in the study as the column of the events.",
            )
        })?;
        Ok(Self {
            value: columns::first(table, &VALUES)?.filter(|&value| value != label),
            key: columns::first(table, &KEYS)?,
            stimulus: columns::first(table, &STIMULI)?,
            duration: DURATIONS
                .iter()
                .find_map(|&(name, unit_s)| Some((table.column(name)?, unit_s))),
            ..Self::only(table, label)
        })
    }

    /// A row's event, not yet placed.
    pub fn event(&self, row: &Row, onset_s: f64) -> Event {
        let value = cell(row, self.value);
        let label = cell(row, Some(self.label))
            .or(value.clone())
            .unwrap_or_else(|| "n/a".into());
        let mut event = Event::new(0, onset_s, label);
        // Emotiv writes -1 where no key was pressed.
        event.key = cell(row, self.key).filter(|key| key != "-1");
        event
            .short_names
            .extend(value.clone().filter(|_| event.key.is_none()));
        event.value = value;
        event.stim_file =
            cell(row, self.stimulus).map(|name| PathBuf::from(name.replace('\\', "/")));
        let duration_s = self
            .duration
            .and_then(|(column, unit_s)| Some(row.number(column).ok()?? * unit_s));
        event.duration_s = duration_s.map_or(0.0, |duration_s| duration_s.max(0.0));
        let named = self
            .names
            .iter()
            .enumerate()
            .filter(|(_, name)| !name.is_empty());
        event.cells.0 = named
            .map(|(column, name)| (name.clone(), cell(row, Some(column)).unwrap_or_default()))
            .collect();
        event
    }
}

/// A cell that has a value, without the `.0` or `,00` that programs add to a code.
fn cell(row: &Row, column: Option<usize>) -> Option<String> {
    let text = Some(row.text(column?)).filter(|text| !text::is_missing(text))?;
    let code = text.split_once(['.', ',']).filter(|(whole, zeros)| {
        let number = row.number(column.unwrap_or_default()).ok().flatten();
        zeros.bytes().all(|byte| byte == b'0') && number.is_some() && number == whole.parse().ok()
    });
    Some(code.map_or(text, |(whole, _)| whole).to_owned())
}

pub(super) fn read(
    table: &Table,
    label_column: Option<&str>,
    in_bids: bool,
    draft: &mut Draft,
) -> Result<()> {
    let meaning = Meaning::of(table, label_column)?;
    let samples = columns::first(table, &SAMPLES)?;
    let rate_hz = draft.recording.rate_hz;
    let mut untimed = 0;
    if let Some(onsets_s) = onsets_s(table, draft)? {
        let counted = counts_stored_time(table, &onsets_s, samples, in_bids, draft);
        let stored = Timeline::uniform(rate_hz, draft.recording.samples);
        for (row, onset_s) in table.rows().zip(onsets_s) {
            match onset_s {
                Some(onset_s) if counted => {
                    let mut event = meaning.event(&row, onset_s);
                    let (sample, inside) = stored.place(draft.placing_time_s(&event));
                    event.sample = sample;
                    if inside {
                        event.onset_s = draft.timeline.time_of(sample);
                    }
                    draft.add(event, inside);
                }
                Some(onset_s) => draft.add_at_onset(meaning.event(&row, onset_s)),
                None => untimed += 1,
            }
        }
    } else if let Some(column) = samples {
        for row in table.rows() {
            match row.number(column)? {
                Some(sample) if sample.fract() != 0.0 => {
                    let remedy = "If the column holds seconds, rename it to onset.";
                    return Err(
                        row.error(format!("the sample {sample} is no whole number"), remedy)
                    );
                }
                Some(sample) => add_at_sample(&meaning, &row, sample, draft),
                None => untimed += 1,
            }
        }
    }
    if untimed > 0 {
        draft.warn(format!(
            "{untimed} row(s) of {} have no time, and are left out",
            name_of(table.path())
        ));
    }
    Ok(())
}

pub(super) fn add_at_sample(meaning: &Meaning, row: &Row, sample: f64, draft: &mut Draft) {
    let inside = (0.0..draft.recording.samples as f64).contains(&sample);
    let onset_s = if inside {
        draft.timeline.time_of(sample as usize)
    } else {
        sample / draft.recording.rate_hz
    };
    draft.add(
        Event {
            sample: sample as usize,
            ..meaning.event(row, onset_s)
        },
        inside,
    );
}

/// Each row's time since the first sample; `None` if the table has only sample numbers.
fn onsets_s(table: &Table, draft: &Draft) -> Result<Option<Vec<Option<f64>>>> {
    let (column, unit_s) = match (
        columns::first(table, &SECONDS)?,
        columns::first(table, &MILLISECONDS)?,
    ) {
        (Some(seconds), _) => (seconds, 1.0),
        (_, Some(milliseconds)) => (milliseconds, 1e-3),
        _ => match columns::first(table, &TIMESTAMPS)? {
            Some(stamps) if columns::first(table, &SAMPLES)?.is_none() => {
                (stamps, draft.origin.map_or(1.0, |o| o.unit_s))
            }
            _ => return Ok(None),
        },
    };
    let time_s = |row: Row| match datetime::parse(row.text(column)) {
        Some(time_s) => Ok(Some(time_s)),
        None => Ok(row.number(column)?.map(|time| time * unit_s)),
    };
    let mut times_s = table
        .rows()
        .map(time_s)
        .collect::<Result<Vec<Option<f64>>>>()?;
    let key = squashed(&table.header()[column]);
    let is_date = times_s.iter().flatten().any(|time_s| *time_s > ABSOLUTE_S);
    let first_s = match draft.origin.map(|origin| origin.first_s) {
        Some(first_s) if is_date && first_s > ABSOLUTE_S => first_s,
        // A clock that began with the computer, as LSL's does, or before the recording was cut.
        Some(first_s) if !is_date && first_s < ABSOLUTE_S && key.starts_with("time") => {
            draft.likelier_start_s(first_s, times_s.iter().flatten().copied())
        }
        _ if is_date => {
            let cause =
                "its times are dates, and the recording has no timestamps to set them against";
            return Err(Error::new(
                table.path(),
                cause,
                "Give seconds since the recording began, in a column named onset.",
            ));
        }
        _ => 0.0,
    };
    times_s
        .iter_mut()
        .flatten()
        .for_each(|time_s| *time_s -= first_s);
    Ok(Some(times_s))
}

/// Whether the onsets are sample numbers divided by the nominal rate, rather than readings of a clock.
///
/// The two part after a gap and where the amplifier's clock drifts. A column of samples settles it.
/// Otherwise BIDS counts stored samples, except in EDF+D, whose own times include the gaps.
fn counts_stored_time(
    table: &Table,
    onsets_s: &[Option<f64>],
    samples: Option<usize>,
    in_bids: bool,
    draft: &mut Draft,
) -> bool {
    let rate_hz = draft.recording.rate_hz;
    let pair = |(row, onset_s): (Row, &Option<f64>)| onset_s.zip(row.number(samples?).ok()?);
    let pairs: Vec<(f64, f64)> = table.rows().zip(onsets_s).filter_map(pair).collect();
    // Sample numbers may count from 1, and onsets may be rounded to a millisecond.
    let agree = |place: &dyn Fn(f64) -> f64| {
        pairs
            .iter()
            .all(|&(onset_s, sample)| (place(onset_s) - sample).abs() <= 1.5 + rate_hz * 1e-3)
    };
    let (by_count, by_clock) = (
        agree(&|onset_s| onset_s * rate_hz),
        agree(&|onset_s| draft.timeline.place(onset_s).0 as f64),
    );
    if by_count != by_clock {
        return by_count;
    }
    let name = name_of(table.path());
    if !by_count {
        draft.warn(format!(
            "the onsets and sample numbers of {name} disagree at {rate_hz} Hz. The onsets are used"
        ));
    }
    let counted = in_bids && !matches!(draft.recording.format, Format::EdfPlusD | Format::BdfPlusD);
    if !by_count || pairs.is_empty() {
        // BioSemi does not record how long a pause lasted.
        let measured: Vec<usize> = draft.timeline.boundaries().collect();
        let unmeasured = draft
            .recording
            .boundaries
            .iter()
            .any(|b| *b > 0 && measured.binary_search(b).is_err());
        if unmeasured && !counted {
            draft.warn(format!("it was paused for an unknown time, so the onsets of {name} are right only if they leave the pauses out"));
        }
    }
    counted
}
