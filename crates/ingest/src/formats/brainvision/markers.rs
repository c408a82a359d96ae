//! BrainVision's marker file: `Mk2=Stimulus,S  2,487,1,0`.

use std::path::Path;

use super::ini::{self, Ini};
use crate::draft::Draft;
use crate::draft::timeline::Knot;
use crate::types::datetime;
use crate::types::error::excerpt;
use crate::types::names::squashed;
use crate::{Error, Event, Result};

pub(crate) fn read(path: &Path, draft: &mut Draft) -> Result<()> {
    let ini = Ini::read(path)?;
    draft.recording.files.push(path.to_owned());
    if !ini.sections.iter().any(|section| section == "markerinfos") {
        let cause = "it has no [Marker Infos] section, so it is no whole BrainVision marker file";
        return Err(Error::new(
            path,
            cause,
            "Copy or export the recording again.",
        ));
    }
    let mut segments = Vec::new();
    let mut markers = Vec::new();
    for entry in ini
        .section("Marker Infos")
        .filter(|entry| entry.key.starts_with("mk"))
    {
        let fields = ini::fields(&entry.value);
        let Some(position) = fields
            .get(2)
            .and_then(|field| field.parse::<f64>().ok())
            .filter(|p| p.abs() < 1e15)
        else {
            let cause = format!("the marker \"{}\" has no position", excerpt(&entry.value));
            return Err(Error::new(
                path,
                cause,
                "Write it as Type,Description,Position, or remove it.",
            )
            .at_line(entry.line));
        };
        // Positions count from 1.
        let sample = position.round() - 1.0;
        if squashed(&fields[0]) == "newsegment" {
            segments.push((
                sample.max(0.0) as usize,
                fields.get(5).and_then(|date| date_s(date)),
            ));
        } else {
            let mut event = event(&fields[0], &fields[1]);
            // A marker of an instant has the size 1.
            let size = fields
                .get(3)
                .and_then(|size| size.parse::<u32>().ok())
                .filter(|size| *size > 1);
            event.duration_s = size.map_or(0.0, |size| f64::from(size) / draft.recording.rate_hz);
            markers.push((sample, event));
        }
    }
    add_pauses(segments, draft);
    for (sample, mut event) in markers {
        event.sample = sample as usize;
        event.onset_s = if sample < 0.0 {
            sample / draft.recording.rate_hz
        } else {
            draft.timeline.time_of(event.sample)
        };
        let inside = sample >= 0.0 && event.sample < draft.recording.samples;
        draft.add(event, inside);
    }
    draft.warn_of_encoding(path);
    Ok(())
}

fn event(kind: &str, description: &str) -> Event {
    let mut event = Event::new(0, 0.0, format!("{kind}/{description}"));
    event
        .short_names
        .extend(Some(description.to_owned()).filter(|description| !description.is_empty()));
    let spellings = spellings(description);
    let qualified = spellings
        .iter()
        .take(2)
        .map(|spelling| format!("{kind}/{spelling}"));
    event.short_names.extend(qualified);
    event.short_names.extend(spellings);
    event
}

/// The other ways to write a code that the Recorder pads to three places: `S  2`, `S 12`, `S112`.
pub(crate) fn spellings(description: &str) -> Vec<String> {
    let mut spellings = Vec::new();
    if let Some((letter, code)) = description.split_at_checked(1)
        && letter.starts_with(|c: char| c.is_ascii_alphabetic())
        && let Ok(code) = code.trim_start().parse::<u32>()
    {
        spellings.extend([format!("{letter} {code}"), format!("{letter}{code}")]);
        // Responses have codes of their own, so a bare number is always a stimulus.
        if letter.eq_ignore_ascii_case("s") {
            spellings.push(code.to_string());
        }
    }
    spellings
}

/// Every segment but the first follows a pause, whose length their dates give.
fn add_pauses(mut segments: Vec<(usize, Option<f64>)>, draft: &mut Draft) {
    segments.sort_by_key(|segment| segment.0);
    segments.dedup_by_key(|segment| segment.0);
    let began_s = segments
        .first()
        .filter(|first| first.0 == 0)
        .and_then(|first| first.1);
    for (sample, date_s) in segments
        .into_iter()
        .filter(|(sample, _)| (1..draft.recording.samples).contains(sample))
    {
        draft.recording.boundaries.push(sample);
        // A timeline that comes from elsewhere keeps its own knots.
        if draft
            .timeline
            .knots
            .last()
            .is_some_and(|last| last.sample < sample)
        {
            let unbroken_s = draft.timeline.time_of(sample);
            let time_s = date_s.zip(began_s).map_or(unbroken_s, |(date_s, began_s)| {
                unbroken_s.max(date_s - began_s)
            });
            draft.timeline.knots.push(Knot {
                sample,
                time_s,
                resumes: true,
            });
        }
    }
}

/// `YYYYMMDDhhmmss` and six digits of microseconds.
fn date_s(date: &str) -> Option<f64> {
    let part = |start: usize, len: usize| date.get(start..start + len)?.parse::<u32>().ok();
    datetime::seconds(
        [
            part(0, 4)?,
            part(4, 2)?,
            part(6, 2)?,
            part(8, 2)?,
            part(10, 2)?,
        ],
        f64::from(part(12, 8)?) / 1e6,
    )
}
