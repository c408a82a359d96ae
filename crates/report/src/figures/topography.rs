//! A response on all channels: as a butterfly plot, and as scalp maps at its main latencies.

use plotters::style::RGBColor;

use super::{TIME, colour_limit, widened};
use crate::data::{averaged, extent};
use crate::error::Result;
use crate::plot::{Axis, Card, Key, Map, Panel};
use crate::scalp::Scalp;
use crate::style::{FAINT, INK, MUTED};
use crate::text::{counted, fixed};

const MOST_MAPS: usize = 4;
/// Peaks closer than this belong to one component.
const APART_MS: f64 = 60.0;
/// A peak below this share of the highest is no main one.
const LOWEST_PEAK: f64 = 1.0 / 3.0;
/// In a small panel, neighbouring times are averaged to keep to about this many points.
const MOST_POINTS: usize = 3000;
/// In a small map, more dots than this would hide the colours.
const MOST_DOTS: usize = 64;

/// How fine a panel is drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    /// One of each subject's many.
    Small,
    Large,
}

/// Microvolts shaped `[channels, times]`, and where the channels lie if that is known.
pub(crate) struct Field<'a> {
    pub values_uv: &'a [f32],
    pub times_s: &'a [f32],
    pub scalp: Option<&'a Scalp>,
}

impl Field<'_> {
    fn rows(&self) -> std::slice::Chunks<'_, f32> {
        self.values_uv.chunks(self.times_s.len())
    }

    fn times_ms(&self) -> Vec<f64> {
        widened(self.times_s).map(|s| 1000.0 * s).collect()
    }

    /// Over the channels at each time. On an average reference this is the global field power. On
    /// any other, that would miss a component which all channels share, as they often do a P300.
    fn root_mean_square(&self) -> Vec<f64> {
        let at_time = |at: usize| {
            let squares = self.rows().map(|row| f64::from(row[at]).powi(2));
            (squares.sum::<f64>() / self.rows().len() as f64).sqrt()
        };
        (0..self.times_s.len()).map(at_time).collect()
    }

    /// Every channel as a line, coloured by its place. Upright lines mark the maps' latencies.
    pub fn butterfly(&self, card: Card, y_title: &'static str, detail: Detail) -> Result<Panel> {
        let (times_ms, power) = (self.times_ms(), self.root_mean_square());
        let bin = match detail {
            Detail::Small => self
                .values_uv
                .len()
                .div_ceil(MOST_POINTS)
                .min(times_ms.len().div_ceil(16)),
            Detail::Large => 1,
        };
        let span = extent(widened(self.values_uv).chain([0.0]));
        let x = Axis::linear(TIME, extent(times_ms.iter().copied()), 8);
        card.axes(x, Axis::padded(y_title, span, 8)).draw(|canvas| {
            canvas.level(0.0, FAINT)?;
            let mut colours = vec![MUTED; self.rows().len()];
            if let Some(scalp) = self.scalp {
                let mut key = Vec::new();
                for electrode in &scalp.electrodes {
                    colours[electrode.channel] = spatial_colour(electrode.position);
                    key.push((electrode.place, colours[electrode.channel]));
                }
                if detail == Detail::Large {
                    canvas.head_key(&key)?;
                }
                for at in main_latencies(&power, &times_ms) {
                    canvas.upright(times_ms[at], FAINT)?;
                }
            }
            let width = if colours.len() > 16 { 0.6 } else { 1.2 };
            for (row, &colour) in self.rows().zip(&colours) {
                canvas.line(
                    averaged(&times_ms, bin).zip(averaged(row, bin)),
                    colour,
                    width,
                )?;
            }
            let mut keys = vec![Key::note(counted(colours.len(), "channel"))];
            if colours.len() > 1 {
                canvas.line(times_ms.iter().copied().zip(power), INK, 2.2)?;
                keys.push(Key::line("root mean square", INK));
            }
            canvas.legend(keys)
        })
    }

    /// Nothing where the positions are unknown.
    pub fn maps(&self, card: Card, detail: Detail) -> Option<Result<Panel>> {
        let (scalp, times_ms) = (self.scalp?, self.times_ms());
        let latencies = main_latencies(&self.root_mean_square(), &times_ms);
        let value =
            |channel: usize, at: usize| f64::from(self.values_uv[channel * times_ms.len() + at]);
        let sizes = (scalp.electrodes.iter()).flat_map(|electrode| {
            latencies
                .iter()
                .map(|&at| value(electrode.channel, at).abs())
        });
        let limit_uv = colour_limit(extent(sizes)[1]);
        let side = if detail == Detail::Large { 64 } else { 32 };
        let maps = Vec::from_iter(latencies.iter().map(|&at| Map {
            label: format!("{} ms", fixed(times_ms[at], 0)),
            side,
            shares: scalp.interpolate(|channel| value(channel, at) / limit_uv, side),
        }));
        let has_dots = detail == Detail::Large || scalp.electrodes.len() <= MOST_DOTS;
        let dots = Vec::from_iter(
            scalp
                .electrodes
                .iter()
                .filter(|_| has_dots)
                .map(|e| e.place),
        );
        Some(
            card.draw(|surface| {
                surface.scalp_maps(&maps, &dots, limit_uv, detail == Detail::Large)
            }),
        )
    }
}

/// The places in time of the highest peaks of `power` after the stimulus, rising. If it has no
/// peak there, its highest point stands in.
fn main_latencies(power: &[f64], times_ms: &[f64]) -> Vec<usize> {
    let highest_first = |a: &usize, b: &usize| power[*b].total_cmp(&power[*a]);
    let is_peak =
        |&at: &usize| times_ms[at] > 0.0 && power[at] > power[at - 1] && power[at] >= power[at + 1];
    let mut peaks = Vec::from_iter((1..power.len() - 1).filter(is_peak));
    peaks.sort_by(highest_first);
    let highest = peaks
        .first()
        .copied()
        .or((0..power.len()).min_by(highest_first));
    let mut chosen = Vec::from_iter(highest);
    for at in peaks {
        let is_apart = |&other: &usize| (times_ms[at] - times_ms[other]).abs() >= APART_MS;
        if chosen.len() < MOST_MAPS
            && power[at] >= LOWEST_PEAK * power[chosen[0]]
            && chosen.iter().all(is_apart)
        {
            chosen.push(at);
        }
    }
    chosen.sort_unstable();
    chosen
}

/// Red to the right, green to the front and blue to the top, so that neighbours look alike.
fn spatial_colour([x, y, z]: [f64; 3]) -> RGBColor {
    let [r, g, b] =
        [(x + 1.0) / 2.0, (y + 1.0) / 2.0, z * z].map(|share| (20.0 + 215.0 * share) as u8);
    RGBColor(r, g, b)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_component_that_all_channels_share_is_a_peak() {
        let field = Field {
            values_uv: &[0.0, 5.0, 1.0, 0.0, 5.0, -1.0],
            times_s: &[0.1, 0.3, 0.5],
            scalp: None,
        };
        assert_eq!(field.root_mean_square(), [0.0, 5.0, 1.0]);
    }

    #[test]
    fn main_latencies_are_high_peaks_after_the_stimulus_and_apart() {
        let times_ms = Vec::from_iter((-3..12).map(|at| 25.0 * f64::from(at)));
        let power = [0, 20, 0, 0, 5, 0, 0, 8, 0, 9, 0, 0, 2, 0, 30].map(f64::from);
        assert_eq!(main_latencies(&power, &times_ms), [4, 9]);
        assert_eq!(main_latencies(&[1.0, 2.0], &[0.0, 25.0]), [1]);
        assert_eq!(main_latencies(&[0.0], &[0.0]), [0]);
    }
}
