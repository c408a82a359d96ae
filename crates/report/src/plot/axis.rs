use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};
use plotters::coord::types::RangedCoordf64;

use crate::text::{fixed, short};

/// An axis with chosen ticks. Its span is always finite and never empty.
#[derive(Clone)]
pub(crate) struct Axis {
    pub title: &'static str,
    pub span: [f64; 2],
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    /// With round ticks, at most `most_ticks` of them.
    pub fn linear(title: &'static str, span: [f64; 2], most_ticks: usize) -> Self {
        let [low, high] = drawable(span);
        // Plotters counts its steps badly at extreme sizes, so it works near 1.
        let unit = 10_f64.powi((high - low).log10().floor() as i32);
        let ticks = RangedCoordf64::from(low / unit..high / unit).key_points(most_ticks);
        let ticks = Vec::from_iter(ticks.iter().map(|tick| (tick * 1e6).round() / 1e6 * unit));
        let labels = Vec::from_iter(ticks.iter().map(|&tick| short(tick)));
        // 0.50 beside 0.55, unless some label has an exponent.
        let decimals = (labels.iter())
            .filter_map(|label| Some(label.split_once('.')?.1.len()))
            .max();
        let decimals = decimals.filter(|_| !labels.iter().any(|label| label.contains('e')));
        let ticks = (ticks.into_iter().zip(labels))
            .map(|(tick, label)| {
                (
                    tick,
                    decimals.map_or(label, |decimals| fixed(tick, decimals)),
                )
            })
            .collect();
        Self {
            title,
            span: [low, high],
            ticks,
        }
    }

    /// The same with some room beyond the span.
    pub fn padded(title: &'static str, span: [f64; 2], most_ticks: usize) -> Self {
        let [low, high] = drawable(span);
        let room = 0.05 * (high - low);
        Self::linear(title, [low - room, high + room], most_ticks)
    }

    /// For whole numbers, with a little room at both ends.
    pub fn counts(title: &'static str, [first, last]: [usize; 2]) -> Self {
        let [low, high] = [first as f64, last.max(first + 1) as f64];
        let mut axis = Self::linear(title, [low, high], 8);
        axis.ticks.retain(|(place, _)| place.fract() == 0.0);
        for (place, label) in &mut axis.ticks {
            *label = short(*place);
        }
        axis.span = [low - 0.025 * (high - low), high + 0.025 * (high - low)];
        axis
    }

    /// For values that are given as their logarithms, as `span` is.
    pub fn logarithmic(title: &'static str, span: [f64; 2]) -> Self {
        let [low, high] = drawable(span.map(|power| power.clamp(-35.0, 35.0)));
        let steps: &[f64] = if high - low <= 2.5 {
            &[1.0, 2.0, 5.0]
        } else {
            &[1.0]
        };
        let ticks = (low.floor() as i32..=high.ceil() as i32)
            .step_by(((high - low) / 5.0).ceil() as usize)
            .flat_map(|power| steps.iter().map(move |step| step * 10_f64.powi(power)))
            .map(|tick| (tick.log10(), short(tick)))
            .filter(|(place, _)| (low - 1e-9..=high + 1e-9).contains(place))
            .collect();
        Self {
            title,
            span: [low, high],
            ticks,
        }
    }

    /// With the names at 0, 1, 2 and so on.
    pub fn categories(title: &'static str, names: impl IntoIterator<Item = String>) -> Self {
        let ticks: Vec<(f64, String)> = (0..).map(f64::from).zip(names).collect();
        let span = [-0.5, ticks.len().max(1) as f64 - 0.5];
        Self { title, span, ticks }
    }

    pub fn reversed(mut self) -> Self {
        self.span.reverse();
        self
    }

    pub(super) fn label(&self, place: f64) -> String {
        let tick = self.ticks.iter().find(|(at, _)| *at == place);
        tick.map(|(_, label)| label.clone()).unwrap_or_default()
    }
}

fn drawable([low, high]: [f64; 2]) -> [f64; 2] {
    let size = low.abs().max(high.abs());
    if !(low <= high && (1e-35..1e35).contains(&size)) {
        [-1.0, 1.0]
    } else if high - low < 1e-4 * size {
        [low - 0.1 * size, high + 0.1 * size]
    } else {
        [low, high]
    }
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    /// What lies beyond the axis is drawn at its end.
    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let share = ((value - self.span[0]) / (self.span[1] - self.span[0])).clamp(0.0, 1.0);
        from + (share * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let ticks = self
            .ticks
            .iter()
            .filter(|_| !hint.weight().allow_light_points());
        ticks.map(|(place, _)| *place).collect()
    }

    fn range(&self) -> Range<f64> {
        self.span[0]..self.span[1]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_span_gives_a_few_ticks_within_it() {
        let ends = [
            f64::NAN,
            f64::INFINITY,
            -1e300,
            -7e6,
            -0.3,
            0.0,
            1e-40,
            3e-7,
            0.3,
            45.0,
            1e30,
        ];
        for span in ends.iter().flat_map(|&low| ends.map(|high| [low, high])) {
            for axis in [Axis::padded("", span, 6), Axis::logarithmic("", span)] {
                let [low, high] = axis.span;
                assert!(low < high && axis.ticks.len() <= 9, "{span:?}");
                let slack = 1e-6 * (high - low);
                assert!(
                    axis.ticks
                        .iter()
                        .all(|(at, _)| (low - slack..=high + slack).contains(at))
                );
            }
        }
    }
}
