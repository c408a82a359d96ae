//! The marker column of a CSV recording, which may hold codes or text.

use std::ops::Range;

use super::layout::Layout;
use super::rows::Row;
use super::{is_blank, may_hold_markers};
use crate::draft::Draft;
use crate::draft::trigger::{self, Levels, Signalling, Wiring};
use crate::types::error::{excerpt, list};
use crate::types::limits::MAX_EVENTS;
use crate::types::names::squashed;
use crate::{Channel, Error, Event, Kind, Result};

pub(super) struct Markers {
    pub column: usize,
    /// OpenViBE's column of the events' own times, which need not be those of their rows.
    dates: Option<usize>,
    /// The markers that have such a time: each with its row, and with that time as its onset.
    dated: Vec<(usize, Event)>,
    codes: Levels,
    /// Each text with its rows. One that is held over several rows is one event, which lasts as long.
    texts: Vec<(Range<usize>, String)>,
}

impl Markers {
    /// The column that the headset names, or else the first with a usual name that is not `taken`.
    pub fn find(
        layout: &Layout,
        channels: &mut [Channel],
        chosen: Option<&str>,
        taken: &[usize],
        warnings: &mut Vec<String>,
    ) -> Result<Option<Self>> {
        let fits = |channel: &Channel| {
            chosen.map_or(may_hold_markers(channel), |key| {
                squashed(&channel.label) == key
            })
        };
        let mut found: Vec<usize> = (0..channels.len())
            .filter(|&column| fits(&channels[column]))
            .collect();
        if found.is_empty() && chosen.is_some_and(|key| key != "annotations") {
            let cause = format!(
                "it has no column that the headset's marker_channel names. It has {}",
                list(&layout.columns)
            );
            return Err(Error::new(&layout.data.path, cause, "Name one of those."));
        }
        found.retain(|column| !taken.contains(column));
        // In a CSV file, Status is as likely the device's state as its trigger lines.
        found.sort_by_key(|&c| {
            (
                channels[c].kind != Kind::Trigger,
                squashed(&channels[c].label) == "status",
            )
        });
        let Some(&column) = found.first() else {
            return Ok(None);
        };
        if found.len() > 1 {
            warnings.push(format!(
                "markers are taken from the column {}, not from {}. Set marker_channel in a headset file to choose",
                excerpt(&channels[column].label),
                list(found[1..].iter().map(|&other| &channels[other].label))
            ));
        }
        (channels[column].kind, channels[column].scale_uv) = (Kind::Trigger, None);
        Ok(Some(Self {
            column,
            dates: layout
                .columns
                .iter()
                .position(|name| squashed(name) == "eventdate")
                .filter(|_| squashed(&layout.columns[column]) == "eventid"),
            dated: Vec::new(),
            codes: Levels::default(),
            texts: Vec::new(),
        }))
    }

    pub fn push(&mut self, row: &Row) {
        let cell = row.cell(self.column);
        if let Some(dates) = self
            .dates
            .filter(|_| !is_blank(cell) && self.dated.len() <= MAX_EVENTS)
        {
            let times_s: Option<Vec<f64>> = row
                .cell(dates)
                .split(':')
                .map(|date| date.parse().ok().filter(|time_s: &f64| time_s.is_finite()))
                .collect();
            if let Some(times_s) =
                times_s.filter(|times_s| times_s.len() == cell.split(':').count())
            {
                let sample = self.codes.len();
                for (nth, (time_s, id)) in times_s.into_iter().zip(cell.split(':')).enumerate() {
                    let shared_cell = (nth == 0 && id != cell).then(|| cell.to_owned());
                    self.dated.push((
                        sample,
                        Event {
                            shared_cell,
                            ..Event::new(0, time_s, id.trim())
                        },
                    ));
                }
                return self.codes.push(0, 1);
            }
        }
        let code = if is_blank(cell) {
            Some(0.0)
        } else {
            row.parse(self.column)
                .ok()
                .filter(|code| code.fract() == 0.0)
        };
        if code.is_none() && self.texts.len() <= MAX_EVENTS {
            let sample = self.codes.len();
            match self.texts.last_mut() {
                Some((rows, held)) if rows.end == sample && held == cell => rows.end += 1,
                _ => self.texts.push((sample..sample + 1, cell.to_owned())),
            }
        }
        self.codes.push(code.unwrap_or(0.0) as i64, 1);
    }

    /// `alone` are the markers that had rows of their own.
    pub fn finish(
        self,
        alone: Vec<(usize, String)>,
        wiring: Wiring,
        draft: &mut Draft,
    ) -> Result<()> {
        let label = excerpt(&draft.recording.channels[self.column].label);
        if self.codes.overflowed() {
            let cause = format!("the marker column {label} changes more than {MAX_EVENTS} times");
            return Err(Error::new(
                &draft.recording.path,
                cause,
                "Set marker_channel in a headset file to the column that holds the markers.",
            ));
        }
        trigger::add_events(&label, &self.codes, None, Signalling::Codes, wiring, draft);
        let last = draft.recording.samples - 1;
        for (rows, text) in self.texts {
            let mut event = Event::new(rows.start, draft.timeline.time_of(rows.start), text);
            if rows.len() > 1 {
                event.duration_s = draft.timeline.time_of(rows.end) - event.onset_s;
            }
            draft.add(event, true);
        }
        for (sample, text) in alone {
            draft.add_at_sample(sample.min(last), text);
        }
        for (sample, event) in self.dated {
            // OpenViBE writes an event into a row of the block that it falls in, so a distant time is on another clock.
            let row_s = draft.timeline.time_of(sample);
            let own_s = draft.origin.map(|origin| event.onset_s - origin.first_s);
            let onset_s = own_s
                .filter(|own_s| (own_s - row_s).abs() < 5.0)
                .unwrap_or(row_s);
            draft.add_at_onset(Event { onset_s, ..event });
        }
        Ok(())
    }
}
