//! Finds flat, clipped, broken and oddly scaled channels, and implausible units.

use oddball_pool::Warning;

use crate::vector::{mean, range, sum, vectorised};

/// The filtered EEG of the scalp lies well within these bounds; volts or millivolts do not.
const PLAUSIBLE_UV: std::ops::RangeInclusive<f64> = 0.3..=1000.0;
/// Sound channels stay within a factor of about 3 of each other, blinks and all.
const ODD_SCALE: f64 = 4.0;
/// An epoch is flat below this share of the usual amplitude.
const FLAT_SCALE: f64 = 0.01;
/// The share of flat epochs that is worth a warning.
const FLAT_SHARE: f64 = 0.05;
/// The share of samples resting on a rail that is worth a warning.
const CLIPPED_SHARE: f64 = 0.001;
/// Electrodes on one head share much of their signal. Below this, one is not listening to it.
const UNRELATED: f64 = 0.2;
/// Only where the other channels agree this well does a lack of correlation alone mean anything.
const RELATED: f64 = 0.6;
/// Epochs used for the correlations.
const MOST_EPOCHS: usize = 64;

/// Counts the samples that rest on a channel's lowest or highest value. Amplifiers often saturate
/// inside the range that the header declares, so the rails are taken from the signal.
#[derive(Clone)]
pub(crate) struct Rails {
    /// The highest value and the negated lowest, each with its count of repeats.
    extremes: [(f64, usize); 2],
    samples: usize,
}

impl Default for Rails {
    fn default() -> Self {
        Self {
            extremes: [(f64::NEG_INFINITY, 0); 2],
            samples: 0,
        }
    }
}

impl Rails {
    pub fn watch(&mut self, samples: &[f64]) {
        self.samples += samples.len();
        vectorised(
            #[inline(always)]
            || {
                let [lowest, highest] = range(samples);
                for ((extreme, repeats), (value, sign)) in
                    (self.extremes.iter_mut()).zip([(highest, 1.0), (lowest, -1.0)])
                {
                    if sign * value > *extreme {
                        (*extreme, *repeats) = (sign * value, 0);
                    }
                    if sign * value == *extreme {
                        let pairs = samples.iter().zip(samples.iter().skip(1));
                        let resting =
                            pairs.map(|(&a, &b)| usize::from((a == value) & (b == value)));
                        *repeats += resting.sum::<usize>();
                    }
                }
            },
        );
    }

    fn clipped_share(&self) -> f64 {
        let repeats = self.extremes[0].1 + self.extremes[1].1;
        if repeats < 10 {
            0.0
        } else {
            repeats as f64 / self.samples as f64
        }
    }
}

/// One recording's filtered epochs before any reference, shaped `[epochs, names, samples]`.
pub(crate) struct Survey<'a> {
    pub recording: &'a str,
    pub values: &'a [f32],
    pub samples: usize,
    pub names: &'a [String],
    /// Channels that are marked bad already, and need no warning.
    pub bad: &'a [bool],
    pub rails: &'a [Rails],
}

impl Survey<'_> {
    pub fn warnings(&self) -> Vec<Warning> {
        let good: Vec<usize> = (0..self.names.len()).filter(|&c| !self.bad[c]).collect();
        if self.values.is_empty() || good.is_empty() {
            return Vec::new();
        }
        let spreads: Vec<Vec<f64>> = good
            .iter()
            .map(|&c| self.rows(c).map(spread).collect())
            .collect();
        let levels: Vec<f64> = spreads
            .iter()
            .map(|spreads| median(spreads.clone()))
            .collect();
        // Rounding leaves a constant channel a trace of its offset, never 1e-9 µV.
        let live: Vec<f64> = levels
            .iter()
            .copied()
            .filter(|&level| level > 1e-9)
            .collect();
        let usual = if live.is_empty() { 1.0 } else { median(live) };
        let kinship = self.best_correlations(&good);
        let others_agree = good.len() >= 4 && median(kinship.clone()) > RELATED;

        let recording = self.recording;
        let mut warnings = Vec::new();
        if !PLAUSIBLE_UV.contains(&usual) {
            warnings.push(Warning::general(format!(
                "{recording}: the EEG's usual amplitude is {usual:.1e} µV, which is implausible. \
                 Check the unit; a headset file can set it"
            )));
        }
        for (at, &channel) in good.iter().enumerate() {
            let (level, scale) = (levels[at], levels[at] / usual);
            let flat = spreads[at]
                .iter()
                .filter(|&&spread| spread < FLAT_SCALE * level.min(usual).max(1e-7));
            let flat_share = flat.count() as f64 / spreads[at].len() as f64;
            let clipped_share = self.rails[channel].clipped_share();
            let unrelated = good.len() >= 3 && kinship[at] < UNRELATED;
            let amplitude = format!("{level:.3} µV against the usual {usual:.3}");
            let finding = if flat_share > FLAT_SHARE {
                format!(
                    "flat in {:.0}% of the epochs of {recording}",
                    100.0 * flat_share
                )
            } else if scale < FLAT_SCALE && unrelated {
                format!("flat in {recording}: {amplitude}")
            } else if clipped_share > CLIPPED_SHARE {
                format!(
                    "clipped in {:.1}% of the samples of {recording}",
                    100.0 * clipped_share
                )
            } else if unrelated && (others_agree || scale > ODD_SCALE) {
                format!(
                    "looks broken in {recording}: unrelated to every other channel, and {amplitude}"
                )
            } else if !(1.0 / ODD_SCALE..=ODD_SCALE).contains(&scale) {
                format!("oddly scaled in {recording}: {amplitude}, so its gain may be wrong")
            } else {
                continue;
            };
            let message = format!("{finding}. If it is unusable, list it in bad_channels");
            warnings.push(Warning::on_channel(&self.names[channel], message));
        }
        warnings
    }

    fn rows(&self, channel: usize) -> impl ExactSizeIterator<Item = &[f32]> {
        let epochs = self.values.chunks_exact(self.names.len() * self.samples);
        epochs.map(move |epoch| &epoch[channel * self.samples..][..self.samples])
    }

    /// Each channel's largest correlation with another. Every epoch counts alike, so that one
    /// artefact decides nothing.
    fn best_correlations(&self, channels: &[usize]) -> Vec<f64> {
        let stride = self.rows(0).len().div_ceil(MOST_EPOCHS);
        let standardised = |&channel: &usize| {
            self.rows(channel).step_by(stride).flat_map(|row| {
                let (mean, spread) = (mean(row), spread(row).max(1e-30));
                row.iter().map(move |&x| (f64::from(x) - mean) / spread)
            })
        };
        let values: Vec<f64> = channels.iter().flat_map(standardised).collect();
        let length = values.len() / channels.len();
        let signals = nalgebra::DMatrix::from_vec(length, channels.len(), values);
        let mut correlations = signals.transpose() * &signals / length as f64;
        correlations.fill_diagonal(0.0);
        correlations
            .column_iter()
            .map(|column| column.amax())
            .collect()
    }
}

fn spread(row: &[f32]) -> f64 {
    let mean = mean(row);
    (sum(row, |x| (x - mean) * (x - mean)) / row.len() as f64).sqrt()
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    // Geometric between the middle two, as amplitudes differ by factors.
    (values[(values.len() - 1) / 2] * values[values.len() / 2]).sqrt()
}
