//! Event-related potentials on one channel.

use plotters::style::{Color, RGBColor};

use super::{TIME, subject_frame, times_ms, widened};
use crate::data::{Subject, Wave, extent, median};
use crate::doubts::is_inverted;
use crate::error::Result;
use crate::group::grouped;
use crate::plot::{Axis, Canvas, Frame, Key, Panel};
use crate::study::Study;
use crate::style::{ALERT, FAINT, INK, MUTED, SIGNAL, TARGET};
use crate::text::fitted;

/// A difference wave this many times the usual size would flatten everyone else's.
const OFF_SCALE: f32 = 8.0;

fn channel(subject: &Subject) -> &str {
    &subject.channels[subject.wave_channel].name
}

/// The mean plus and minus its standard error.
fn band(wave: &Wave) -> impl Iterator<Item = [f64; 2]> {
    (widened(&wave.mean_uv).zip(widened(&wave.error_uv)))
        .map(|(mean, error)| [mean - error, mean + error])
}

/// Each class's response, on a scale of the subject's own.
pub(super) fn waves(subject: &Subject) -> Result<Panel> {
    let classes = [
        ("target", TARGET, &subject.target_wave),
        ("non-target", INK, &subject.nontarget_wave),
        ("unlabelled", FAINT, &subject.unlabelled_wave),
    ];
    let classes: Vec<_> = (classes.into_iter())
        .filter_map(|(name, colour, wave)| Some((name, colour, wave.as_ref()?)))
        .collect();
    let frame = subject_frame(
        subject,
        &format!("ERP at {}", fitted(channel(subject), 10)),
        Axis::linear(TIME, extent(times_ms(subject)), 6),
        amplitude_axis(&classes),
    );
    frame.draw(|canvas| draw_classes(canvas, subject, &classes, 1.6, None))
}

/// Each class's name, colour and wave.
type Classes<'a> = [(&'static str, RGBColor, &'a Wave)];

fn amplitude_axis(classes: &Classes) -> Axis {
    let values = classes.iter().flat_map(|(_, _, wave)| band(wave)).flatten();
    Axis::padded("Amplitude (µV)", extent(values.chain([0.0])), 8)
}

fn draw_classes(
    canvas: &Canvas,
    subject: &Subject,
    classes: &Classes,
    width: f64,
    note: Option<Key>,
) -> Result<()> {
    canvas.level(0.0, FAINT)?;
    for &(_, colour, wave) in classes.iter().rev() {
        canvas.band(times_ms(subject).zip(band(wave)), colour)?;
        canvas.line(times_ms(subject).zip(widened(&wave.mean_uv)), colour, width)?;
    }
    let keys = classes
        .iter()
        .map(|&(name, colour, _)| Key::line(name, colour));
    canvas.legend(keys.chain(note))
}

/// For each kind of pool: the grand average, and every subject's difference wave.
pub(crate) fn overview(study: &Study) -> Result<Vec<Panel>> {
    let waves = study.subjects.iter().filter_map(|subject| {
        let kind = (&subject.headset, channel(subject), &subject.times_s);
        Some((kind, (subject, subject.difference_wave()?)))
    });
    let mut panels = Vec::new();
    for (_, group) in grouped(waves) {
        let peak = |wave: &[f32]| extent(wave.iter().map(|value| value.abs()))[1] as f32;
        let most = OFF_SCALE
            * median(&mut Vec::from_iter(
                group.iter().map(|(_, wave)| peak(wave)),
            ));
        let (shown, huge): (Vec<_>, Vec<_>) =
            group.iter().partition(|(_, wave)| peak(wave) <= most);
        if !shown.is_empty() {
            panels.push(grand_average(&shown, &huge)?);
            panels.push(differences(&shown, &huge)?);
        }
    }
    Ok(panels)
}

/// Subjects with their difference waves.
type Group<'a> = [(&'a Subject, &'a [f32])];

/// A legend's words for some of the subjects, if there are any.
fn naming<'a>(what: &str, subjects: impl Iterator<Item = &'a Subject>) -> Option<String> {
    let ids = Vec::from_iter(subjects.map(|subject| fitted(&subject.id, 8)));
    match ids.len() {
        0 => None,
        1 | 2 => Some(format!("{what}: {}", ids.join(", "))),
        count => Some(format!("{what}: {count} subjects")),
    }
}

fn left_out(huge: &Group) -> Option<Key> {
    let label = naming("off scale", huge.iter().map(|(subject, _)| *subject))?;
    Some(Key::note(label))
}

fn large_frame(shown: &Group, what: &str, y: Axis) -> Frame {
    let first = shown[0].0;
    Frame::large(
        format!(
            "{}: {what} at {}",
            fitted(&first.headset, 14),
            fitted(channel(first), 10)
        ),
        shown.iter().any(|(subject, _)| subject.simulated),
        Axis::linear(TIME, extent(times_ms(first)), 8),
        y,
    )
}

fn grand_average(shown: &Group, huge: &Group) -> Result<Panel> {
    let subjects = || shown.iter().map(|(subject, _)| subject);
    let first = shown[0].0;
    let over = |waves: Vec<&Wave>| Wave::over(&waves, first.times_s.len());
    let target = over(subjects().filter_map(|s| s.target_wave.as_ref()).collect());
    let nontarget = over(
        subjects()
            .filter_map(|s| s.nontarget_wave.as_ref())
            .collect(),
    );
    let classes = [("target", TARGET, &target), ("non-target", INK, &nontarget)];
    large_frame(shown, "grand average", amplitude_axis(&classes))
        .draw(|canvas| draw_classes(canvas, first, &classes, 2.0, left_out(huge)))
}

fn differences(shown: &Group, huge: &Group) -> Result<Panel> {
    let first = shown[0].0;
    let middle: Vec<f32> = (0..first.times_s.len())
        .map(|at| median(&mut Vec::from_iter(shown.iter().map(|(_, wave)| wave[at]))))
        .collect();
    let span = extent(
        shown
            .iter()
            .flat_map(|(_, wave)| widened(wave))
            .chain([0.0]),
    );
    let y = Axis::padded("Target − non-target (µV)", span, 8);
    large_frame(shown, "difference", y).draw(|canvas| {
        canvas.level(0.0, FAINT)?;
        for &(subject, wave) in shown {
            let (colour, width) = if is_inverted(subject) {
                (ALERT.mix(1.0), 1.5)
            } else {
                (MUTED.mix(0.45), 0.9)
            };
            canvas.line(times_ms(subject).zip(widened(wave)), colour, width)?;
        }
        canvas.line(times_ms(first).zip(widened(&middle)), SIGNAL, 2.4)?;
        let inverted = shown
            .iter()
            .map(|(subject, _)| *subject)
            .filter(|s| is_inverted(s));
        let keys = [Key::line("median", SIGNAL), Key::line("subjects", FAINT)].into_iter();
        let inverted = naming("inverted", inverted).map(|label| Key::line(label, ALERT));
        canvas.legend(keys.chain(inverted).chain(left_out(huge)))
    })
}
