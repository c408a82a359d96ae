//! Recordings with a row of text for each sample: Emotiv's two layouts, and any other.

mod columns;
mod layout;
mod markers;
mod motion;
mod rate;
mod rows;

use std::path::Path;

pub(crate) use rows::Data;

use crate::draft::Draft;
use crate::draft::clock::Clock;
use crate::draft::trigger::Wiring;
use crate::types::datetime;
use crate::types::error::list;
use crate::types::format::Vendor;
use crate::types::names::squashed;
use crate::vendors::recorders::{Losses, Recorder};
use crate::vendors::{classify, emotiv};
use crate::{Channel, Error, Format, Kind, OpenOptions, Result, text};
use layout::Layout;
use markers::Markers;
use rows::OtherRows;

pub(crate) fn open(path: &Path, options: &OpenOptions) -> Result<Draft> {
    let layout = Layout::find(path, options.headset.as_ref())?;
    let first_try = read(&layout, options);
    // muse-lsl writes its header before the first marker has come, and then adds their column.
    if first_try.is_err()
        && layout.recorder == Some(Recorder::MuseLsl)
        && let Ok(mut draft) = read(&layout.with_late_column("Marker"), options)
    {
        draft.warn("its rows have one column more than its header names, which is taken as muse-lsl's markers");
        return Ok(draft);
    }
    first_try
}

fn read(layout: &Layout, options: &OpenOptions) -> Result<Draft> {
    let (path, headset) = (&layout.data.path, options.headset.as_ref());
    let mut warnings = Vec::new();
    let time = columns::time(layout, options)?;
    let mut channels = columns::channels(layout, time, options);
    let from_emotiv = layout.format != Format::Csv || emotiv::has_signature(&channels);
    if from_emotiv {
        let unstated = channels
            .iter_mut()
            .filter(|channel| channel.unit.is_empty());
        unstated.for_each(|channel| channel.unit = "uV".into());
    }
    classify::channels(&mut channels, options, from_emotiv, &mut warnings);
    if !channels.iter().any(Channel::is_voltage) {
        let cause = format!(
            "none of its columns is EEG. It has {}",
            list(&layout.columns)
        );
        return Err(Error::new(
            path,
            cause,
            "Give the recording of the EEG, or list its columns as the channels of a headset file.",
        ));
    }
    let chosen = headset
        .and_then(|h| h.marker_channel.as_deref())
        .map(squashed);
    let mut tracks =
        from_emotiv.then(|| emotiv::Tracks::new(&channels, 0.0, chosen.as_deref()).without_clock());
    let tracked = tracks
        .as_ref()
        .map_or(Vec::new(), |tracks| tracks.channels.clone());
    let mut markers = Markers::find(
        layout,
        &mut channels,
        chosen.as_deref(),
        &tracked,
        &mut warnings,
    )?;

    let stated_hz = layout.rate_hz.or(headset.and_then(|h| h.rate_hz));
    let unit_s = time.and_then(|(column, _)| match layout.dated[column] {
        true => Some(1.0),
        // A stated rate settles the unit more surely than a column's name does.
        false => layout.time_unit_s(column).filter(|_| stated_hz.is_none()),
    });
    let mut clock = Clock::new(stated_hz).in_unit(unit_s);
    let mut counter = columns::counter(layout, &channels);
    let mut losses = layout
        .recorder
        .and_then(|recorder| Losses::of(recorder, &channels));
    let mut values = vec![0.0; tracked.len()];
    let mut data = layout.data.clone();
    // For each voltage, the first line where it has no number.
    let mut holes: Vec<(usize, Option<usize>)> = (0..channels.len())
        .filter(|&c| channels[c].is_voltage())
        .map(|c| (c, None))
        .collect();
    data.other_rows = OtherRows {
        marker_column: markers.as_ref().map(|markers| markers.column),
        of_sensors: layout.recorder.is_some_and(Recorder::interleaves_sensors),
        voltage_columns: holes.iter().map(|(column, _)| *column).collect(),
    };
    let extent = data.scan(&mut |row| {
        if let Some(counter) = &mut counter {
            counter.push(row.parse(counter.channel).unwrap_or(f64::NAN));
        }
        let is_lost = losses
            .as_mut()
            .is_some_and(|losses| losses.push(|column| row.cell(column)));
        for (column, line) in holes
            .iter_mut()
            .filter(|(_, line)| line.is_none() && !is_lost)
        {
            *line = (!row.has_number(*column)).then_some(row.line);
        }
        if let Some((column, milliseconds)) = time {
            let stamp = datetime::parse(row.cell(column)).map_or_else(|| row.number(column), Ok);
            let fraction = milliseconds.map_or(Ok(0.0), |column| row.number(column));
            clock.push(stamp? + fraction? / 1e3);
        }
        if let Some(tracks) = &mut tracks {
            for (value, &column) in values.iter_mut().zip(&tracked) {
                *value = if is_blank(row.cell(column)) {
                    f64::NAN
                } else {
                    row.number(column)?
                };
            }
            tracks.push(&values);
        }
        if let Some(markers) = &mut markers {
            markers.push(row);
        }
        Ok(())
    })?;
    data.samples = Some(extent.rows);
    if extent.rows == 0 {
        return Err(Error::new(
            path,
            "it has a header but no samples",
            "Export the recording again.",
        ));
    }
    let holes: Vec<String> = holes
        .iter()
        .filter_map(|&(c, line)| Some(format!("{} (line {})", channels[c].label, line?)))
        .collect();
    if !holes.is_empty() {
        warnings.push(format!(
            "there are cells with no number in {}, so those channels cannot be used unless those samples are marked as bad",
            list(holes)
        ));
    }
    if let Some(line) = extent.cut_line {
        warnings.push(format!(
            "it is cut off in its last row, line {line}, which is left out"
        ));
    }

    let mut draft = Draft::new(path, layout.format, channels, data);
    draft.recording.vendor = from_emotiv.then_some(Vendor::Emotiv);
    draft.recording.warnings = warnings;
    draft.recording.boundaries = extent.joins;
    let clock = time.map(|(column, _)| (layout.columns[column].as_str(), clock));
    rate::settle(
        layout,
        headset.and_then(|h| h.rate_hz),
        clock,
        extent.rows,
        &mut draft,
    )?;
    let rate_hz = draft.recording.rate_hz;
    draft
        .recording
        .channels
        .iter_mut()
        .for_each(|channel| channel.rate_hz = rate_hz);
    if let Some(counter) = counter {
        counter.finish(&mut draft);
    }
    if let Some(losses) = losses {
        losses.finish(&mut draft);
    }
    if let Some(tracks) = tracks {
        tracks.finish(Wiring::of(options), &mut draft);
    }
    if let Some(markers) = markers {
        markers.finish(extent.markers, Wiring::of(options), &mut draft)?;
        draft.split_shared_cells();
        draft.warn_of_encoding(path);
    }
    Ok(draft)
}

/// Whether a cell of a sparse column, such as the markers, holds nothing.
fn is_blank(cell: &str) -> bool {
    text::is_missing(cell) || cell.eq_ignore_ascii_case("nan") || cell.eq_ignore_ascii_case("none")
}

/// Whether a column could hold markers, though its name is not one that EDF signals have.
fn may_hold_markers(channel: &Channel) -> bool {
    let key = squashed(&channel.label);
    channel.kind == Kind::Trigger
        || matches!(
            key.as_str(),
            "label" | "labels" | "annotation" | "annotations" | "trialtype" | "elements"
        )
}
