use super::{subject_card, widened};
use crate::data::{Spread, Subject, extent};
use crate::error::Result;
use crate::plot::{Axis, Key, Panel};
use crate::style::{MUTED, SIGNAL};

/// How far the axis follows a dead channel or a stop band below the highest median.
const DEPTH_DB: f64 = 90.0;

fn places(spread: &Spread) -> impl Iterator<Item = f64> {
    widened(&spread.frequencies_hz).map(f64::log10)
}

/// The median channel's spectrum, within the range of all channels.
pub(super) fn before_and_after(subject: &Subject) -> Option<Result<Panel>> {
    let stages = [
        ("recorded", MUTED, &subject.raw_spectrum),
        ("filtered", SIGNAL, &subject.filtered_spectrum),
    ];
    let stages: Vec<_> = (stages.into_iter())
        .filter_map(|(name, colour, spread)| Some((name, colour, spread.as_ref()?)))
        .collect();
    stages.first()?;
    let over = |part: fn(&Spread) -> &[f32]| {
        extent(
            stages
                .iter()
                .flat_map(|(_, _, spread)| widened(part(spread))),
        )
    };
    let low = over(|spread| &spread.low_db)[0].max(over(|spread| &spread.median_db)[1] - DEPTH_DB);
    let frequencies = extent(stages.iter().flat_map(|(_, _, spread)| places(spread)));
    let frame = subject_card(subject, "spectrum").axes(
        Axis::logarithmic("Frequency (Hz)", frequencies),
        Axis::padded(
            "Power (dB re 1 µV²/Hz)",
            [low, over(|spread| &spread.high_db)[1]],
            7,
        ),
    );
    Some(frame.draw(|canvas| {
        for &(_, colour, spread) in &stages {
            let range = widened(&spread.low_db).zip(widened(&spread.high_db));
            canvas.band(places(spread).zip(range.map(<[f64; 2]>::from)), colour)?;
            canvas.line(places(spread).zip(widened(&spread.median_db)), colour, 1.3)?;
        }
        canvas.legend(
            stages
                .iter()
                .map(|&(name, colour, _)| Key::line(name, colour)),
        )
    }))
}
