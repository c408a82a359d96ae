//! Panels with a row for each channel.

use super::{TIME, colour_limit, subject_card, times_ms};
use crate::data::{Subject, averaged, extent, median};
use crate::error::Result;
use crate::plot::{Axis, Frame, Key, Panel};
use crate::style::{ALERT, FAINT, Marker, SIGNAL};
use crate::text::fitted;

/// Beyond this many channels, only some rows are named.
const MOST_NAMES: usize = 32;
/// Beyond this many times, an image averages neighbours.
const MOST_COLUMNS: usize = 64;
/// The pixels above and below the plot of a small panel.
const MARGINS: f64 = 82.0;

fn frame(subject: &Subject, what: &str, x: Axis) -> Frame {
    let names = subject.channels.iter().map(|channel| {
        let flag = if subject.is_flagged(&channel.name) {
            "! "
        } else {
            ""
        };
        format!("{flag}{}", fitted(&channel.name, 8))
    });
    let mut y = Axis::categories("Channel", names).reversed();
    let step = y.ticks.len().div_ceil(MOST_NAMES);
    let rows = y.ticks.len().div_ceil(step) as f64;
    // Channels with a warning get the first claim on the room for names.
    let mut claims = Vec::from_iter(0..subject.channels.len());
    claims.sort_by_key(|&row| !subject.is_flagged(&subject.channels[row].name));
    let mut named: Vec<usize> = Vec::new();
    for row in claims {
        if named.iter().all(|other| other.abs_diff(row) >= step) {
            named.push(row);
        }
    }
    y.ticks.retain(|&(row, _)| named.contains(&(row as usize)));
    let mut card = subject_card(subject, what);
    card.size[1] = height(subject);
    let mut frame = card.axes(x, y);
    frame.y_font = frame.y_font.min(0.85 * (height(subject) - MARGINS) / rows);
    frame
}

/// As high as the channels' names need.
fn height(subject: &Subject) -> f64 {
    (MARGINS + 9.0 * subject.channels.len().min(MOST_NAMES) as f64).max(250.0)
}

/// Target less non-target by channel and time.
pub(super) fn difference(subject: &Subject) -> Option<Result<Panel>> {
    let (values, times) = (subject.difference_uv.as_ref()?, subject.times_s.len());
    let mut peaks: Vec<f32> = (values.chunks(times))
        .map(|row| extent(row.iter().map(|value| value.abs()))[1] as f32)
        .collect();
    // A broken channel saturates the scale rather than bleach the others.
    let largest = extent(peaks.iter().copied())[1];
    let usual = f64::from(median(&mut peaks));
    let limit = Some(largest.min(3.0 * usual)).filter(|&limit| limit > 0.0);
    let limit = colour_limit(limit.unwrap_or(largest));
    let bin = times.div_ceil(MOST_COLUMNS);
    let cells = values.chunks(times).flat_map(|row| averaged(row, bin));
    let shares: Vec<f64> = cells.map(|value| value / limit).collect();

    let [first, last] = extent(times_ms(subject));
    let (step, columns) = (
        (last - first) / (times.max(2) - 1) as f64,
        times.div_ceil(bin),
    );
    let start = first - step / 2.0;
    let x = Axis::linear(TIME, [start, start + step * (bin * columns) as f64], 6);
    let frame = frame(subject, "target − non-target", x);
    Some(frame.draw(|canvas| canvas.heat_map(&shares, columns, limit)))
}

/// On a logarithmic axis that always holds 1 to 1000 µV, so that a wrong unit looks wrong.
pub(super) fn amplitudes(subject: &Subject) -> Result<Panel> {
    let log = |uv: f32| f64::from(uv).max(1e-30).log10();
    let values = (subject.channels.iter())
        .flat_map(|c| [Some(c.usual_uv), Some(c.largest_uv), c.unreferenced_rms_uv])
        .flatten();
    // A dead channel sits at the left end, however dead it is.
    let levels = subject
        .channels
        .iter()
        .map(|c| c.unreferenced_rms_uv.unwrap_or(c.usual_uv));
    let floor = log(median(&mut Vec::from_iter(levels)).min(subject.usual_uv())) - 3.0;
    let [low, high] = extent(values.map(|uv| log(uv).max(floor)).chain([0.0, 3.0]));
    let x = Axis::logarithmic("Amplitude (µV)", [low - 0.15, high + 0.15]);
    let frame = frame(subject, "amplitudes", x);
    let radius =
        (0.4 * (height(subject) - MARGINS) / subject.channels.len() as f64).clamp(1.0, 2.8);
    frame.draw(|canvas| {
        let rows = || (0..).map(f64::from).zip(&subject.channels);
        let colour = |name: &str| {
            if subject.is_flagged(name) {
                ALERT
            } else {
                SIGNAL
            }
        };
        // One kind of mark at a time, so that each kind is one element of the SVG.
        for (row, channel) in rows() {
            let ends = [channel.usual_uv, channel.largest_uv].map(|uv| (log(uv), row));
            canvas.line(ends, FAINT, 1.4)?;
        }
        for (row, channel) in rows() {
            canvas.marker(
                (log(channel.usual_uv), row),
                Marker::Circle,
                colour(&channel.name),
                radius,
            )?;
        }
        for (row, channel) in rows() {
            if let Some(uv) = channel.unreferenced_rms_uv {
                canvas.marker(
                    (log(uv), row),
                    Marker::Ring,
                    colour(&channel.name),
                    0.85 * radius,
                )?;
            }
        }
        canvas.legend([
            Key::marker("RMS", SIGNAL, Marker::Ring),
            Key::marker("median p-p", SIGNAL, Marker::Circle),
            Key::line("to largest", FAINT),
        ])
    })
}
