//! Cells of a table that hold several events, such as `32779:33285`.

use std::collections::HashSet;

use super::Draft;
use crate::Event;
use crate::types::error::excerpt;

/// More parts than this are a sentence or a vector, not events.
const MOST_PARTS: usize = 16;

impl Draft {
    /// Gives each event of a shared cell its own place in the list.
    pub fn split_shared_cells(&mut self) {
        let recording = &mut self.recording;
        let labels: HashSet<String> = recording
            .events
            .iter()
            .chain(&recording.unplaced)
            .map(|event| event.label.clone())
            .collect();
        let (mut shared, mut example) = (0, None);
        for events in [&mut recording.events, &mut recording.unplaced] {
            for event in std::mem::take(events) {
                let Some(parts) = parts(&event.label, &labels) else {
                    events.push(event);
                    continue;
                };
                if parts.len() > 1 {
                    shared += 1;
                    example.get_or_insert_with(|| excerpt(&event.label));
                }
                for (nth, part) in parts.into_iter().enumerate() {
                    let shared_cell = (nth == 0).then(|| event.label.clone());
                    events.push(Event {
                        label: part.into(),
                        shared_cell,
                        ..event.clone()
                    });
                }
            }
        }
        if let Some(example) = example {
            self.warn(format!("{shared} cell(s) hold several markers, such as \"{example}\", and each of those is taken as an event"));
        }
    }
}

/// The markers in a cell, if it is evidently a list of them. `labels` are all the cells of its column.
fn parts<'a>(cell: &'a str, labels: &HashSet<String>) -> Option<Vec<&'a str>> {
    let bracketed = cell
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'));
    let list = bracketed.unwrap_or(cell);
    let mark = [';', '|', ':', ',', '+', ' ']
        .into_iter()
        .find(|mark| list.contains(*mark))
        .or(bracketed.map(|_| ','))?;
    let parts: Vec<&str> = list
        .split(mark)
        .map(|part| part.trim().trim_matches('\''))
        .filter(|part| !part.is_empty())
        .take(MOST_PARTS + 1)
        .collect();
    // A leading zero belongs to a time of day or to a fraction.
    let are_codes = parts
        .iter()
        .all(|part| part.parse::<u32>().is_ok() && !part.starts_with('0'));
    let stands_alone = |part: &&str| labels.contains(*part);
    let is_list = match mark {
        ';' | '|' => parts.iter().all(|part| !part.contains(' ')) || parts.iter().any(stands_alone),
        ':' => are_codes || parts.iter().all(stands_alone),
        // "1,5" may be a number, and "left target" one name.
        ',' if bracketed.is_some() || list.contains(", ") => {
            are_codes || parts.iter().all(stands_alone)
        }
        ' ' => are_codes,
        _ => parts.iter().all(stands_alone),
    };
    // Lab Streaming Layer gives even one marker as a list.
    let fewest = if bracketed.is_some() { 1 } else { 2 };
    (is_list && (fewest..=MOST_PARTS).contains(&parts.len())).then_some(parts)
}
