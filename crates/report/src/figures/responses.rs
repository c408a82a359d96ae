//! Event-related potentials on one channel.

use plotters::style::Color;

use super::{DIFFERENCE, TIME, times_ms, widened};
use crate::data::{Erp, Peers, Subject, Wave, extent, median};
use crate::doubts::is_inverted;
use crate::error::Result;
use crate::plot::{Axis, Card, Key, Panel};
use crate::style::{ALERT, FAINT, INK, MUTED, SIGNAL, TARGET};
use crate::text::fitted;

/// The mean plus and minus its standard error.
fn band(wave: &Wave) -> impl Iterator<Item = [f64; 2]> {
    (widened(&wave.mean_uv).zip(widened(&wave.error_uv)))
        .map(|(mean, error)| [mean - error, mean + error])
}

fn time_axis(subject: &Subject) -> Axis {
    Axis::linear(TIME, extent(times_ms(subject)), 8)
}

/// Each class's response, at the times of `subject`.
pub(crate) fn of_classes(card: Card, subject: &Subject, erp: &Erp) -> Result<Panel> {
    let classes = [
        ("target", TARGET, &erp.target_wave),
        ("non-target", INK, &erp.nontarget_wave),
        ("unlabelled", FAINT, &erp.unlabelled_wave),
    ];
    let classes: Vec<_> = (classes.into_iter())
        .filter_map(|(name, colour, wave)| Some((name, colour, wave.as_ref()?)))
        .collect();
    let values = classes.iter().flat_map(|(_, _, wave)| band(wave)).flatten();
    let y = Axis::padded("Amplitude (µV)", extent(values.chain([0.0])), 8);
    card.axes(time_axis(subject), y).draw(|canvas| {
        canvas.level(0.0, FAINT)?;
        for &(_, colour, wave) in classes.iter().rev() {
            canvas.band(times_ms(subject).zip(band(wave)), colour)?;
            canvas.line(times_ms(subject).zip(widened(&wave.mean_uv)), colour, 1.8)?;
        }
        canvas.legend(
            classes
                .iter()
                .map(|&(name, colour, _)| Key::line(name, colour)),
        )
    })
}

/// On each of the drawn channels: the grand average, and every subject's difference wave.
pub(crate) fn overview(peers: &Peers, card: impl Fn(&str) -> Card) -> Result<Vec<Panel>> {
    let first = peers.first();
    let mut panels = Vec::new();
    for channel in first.erps().map(|erp| erp.channel) {
        let over = |class: fn(&Erp) -> &Option<Wave>| {
            let erps = peers.shown.iter().flat_map(|subject| subject.erps());
            let waves = erps.filter(|erp| erp.channel == channel).flat_map(class);
            Some(Wave::over(&Vec::from_iter(waves), first.times_s.len()))
        };
        let average = Erp {
            channel,
            target_wave: over(|erp| &erp.target_wave),
            nontarget_wave: over(|erp| &erp.nontarget_wave),
            unlabelled_wave: None,
        };
        let card = |what: &str| {
            card(&format!(
                "{what} at {}",
                fitted(&first.channels[channel].name, 10)
            ))
        };
        if peers.shown.len() == 1 {
            panels.push(of_classes(card("ERP"), first, &average)?);
        } else {
            panels.push(of_classes(card("grand average"), first, &average)?);
            panels.push(differences(card("difference"), peers, channel)?);
        }
    }
    Ok(panels)
}

fn differences(card: Card, peers: &Peers, channel: usize) -> Result<Panel> {
    let first = peers.first();
    let waves: Vec<(&Subject, &[f32])> = (peers.shown.iter())
        .filter_map(|&subject| Some((subject, subject.difference_wave(channel)?)))
        .collect();
    let middle: Vec<f32> = (0..first.times_s.len())
        .map(|at| median(&mut Vec::from_iter(waves.iter().map(|(_, wave)| wave[at]))))
        .collect();
    let span = extent(
        waves
            .iter()
            .flat_map(|(_, wave)| widened(wave))
            .chain([0.0]),
    );
    let inverted = Vec::from_iter(
        peers
            .shown
            .iter()
            .filter(|s| is_inverted(s))
            .map(|s| fitted(&s.id, 8)),
    );
    let inverted = match inverted.len() {
        0 => None,
        1 | 2 => Some(format!("inverted: {}", inverted.join(", "))),
        count => Some(format!("inverted: {count} subjects")),
    };
    card.axes(time_axis(first), Axis::padded(DIFFERENCE, span, 8))
        .draw(|canvas| {
            canvas.level(0.0, FAINT)?;
            for &(subject, wave) in &waves {
                let (colour, width) = if is_inverted(subject) {
                    (ALERT.mix(1.0), 1.5)
                } else {
                    (MUTED.mix(0.45), 0.9)
                };
                canvas.line(times_ms(subject).zip(widened(wave)), colour, width)?;
            }
            canvas.line(times_ms(first).zip(widened(&middle)), SIGNAL, 2.4)?;
            let keys = [Key::line("median", SIGNAL), Key::line("subjects", FAINT)];
            canvas.legend(
                keys.into_iter()
                    .chain(inverted.map(|label| Key::line(label, ALERT))),
            )
        })
}
