//! One module a kind of figure.

pub(crate) mod calibration;
mod channels;
pub(crate) mod learning;
pub(crate) mod responses;
mod spectrum;
pub(crate) mod topography;

use self::topography::{Detail, Field};
use crate::data::Subject;
use crate::error::Result;
use crate::plot::{Card, Panel};
use crate::scalp::Scalp;
use crate::text::fitted;

const TIME: &str = "Time from stimulus (ms)";
const DIFFERENCE: &str = "Target − non-target (µV)";
const PATTERN: &str = "µV for 1 SD of the score";
/// Of the channels that a study names, each subject's figures show this many.
pub(crate) const MOST_ERPS: usize = 3;

/// Those of a subject's panels for which there are the data.
pub(crate) fn of_subject(subject: &Subject, pattern_uv: Option<&[f32]>) -> Result<Vec<Panel>> {
    let scalp = Scalp::new(&subject.channel_names()).ok();
    let field = |values_uv| Field {
        values_uv,
        times_s: &subject.times_s,
        scalp: scalp.as_ref(),
    };
    let card = |what: &str| subject_card(subject, what);
    let erps = subject.erps().take(MOST_ERPS).map(|erp| {
        let channel = fitted(&subject.channels[erp.channel].name, 10);
        responses::of_classes(card(&format!("ERP at {channel}")), subject, erp)
    });
    let difference = subject.difference_uv.as_deref().map(field);
    let others = [
        (difference.as_ref())
            .map(|field| field.butterfly(card("all channels"), DIFFERENCE, Detail::Small)),
        difference.and_then(|field| field.maps(card("scalp maps"), Detail::Small)),
        pattern_uv.map(field).map(|field| {
            let card = || card("activation pattern");
            (field.maps(card(), Detail::Small))
                .unwrap_or_else(|| field.butterfly(card(), PATTERN, Detail::Small))
        }),
        channels::difference(subject),
        Some(channels::amplitudes(subject)),
        spectrum::before_and_after(subject),
    ];
    erps.chain(others.into_iter().flatten()).collect()
}

/// Large panels of a target-minus-non-target response: all channels, and maps if there can be any.
pub(crate) fn of_difference(field: &Field, card: impl Fn(&str) -> Card) -> Result<Vec<Panel>> {
    let butterfly = field.butterfly(card("all channels"), DIFFERENCE, Detail::Large);
    (field
        .maps(card("scalp maps"), Detail::Large)
        .into_iter()
        .chain([butterfly]))
    .collect()
}

/// The same of an activation pattern.
pub(crate) fn of_pattern(field: &Field, card: impl Fn(&str) -> Card) -> Result<Vec<Panel>> {
    let butterfly = field.butterfly(card("pattern on all channels"), PATTERN, Detail::Large);
    (field
        .maps(card("activation pattern"), Detail::Large)
        .into_iter()
        .chain([butterfly]))
    .collect()
}

fn subject_card(subject: &Subject, what: &str) -> Card {
    Card::small(
        format!("{}: {what}", fitted(&subject.id, 14)),
        subject.simulated,
    )
}

/// The end of a colour scale, to two significant digits and above zero.
fn colour_limit(largest_uv: f64) -> f64 {
    let rounded = format!("{largest_uv:.1e}").parse().ok();
    rounded.filter(|&uv| uv > 0.0).unwrap_or(1.0)
}

fn times_ms(subject: &Subject) -> impl Iterator<Item = f64> + Clone {
    widened(&subject.times_s).map(|time_s| 1000.0 * time_s)
}

fn widened(values: &[f32]) -> impl Iterator<Item = f64> + Clone {
    values.iter().map(|&value| f64::from(value))
}
