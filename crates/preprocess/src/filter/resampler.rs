//! The ratio of two rates, and the low-pass of SciPy's `resample_poly` that guards it.

use std::f64::consts::PI;

use super::design::windowed_sinc;

/// The Kaiser window spans this many samples of the lower rate on either side.
pub(crate) const HALF_SPAN: usize = 10;
const KAISER_BETA: f64 = 5.0;
/// A block is a multiple of `down` samples long, so odd rates get the nearest ratio of small terms.
/// Events are placed by the same ratio, so nothing drifts; an epoch stretches by 0.02% at most.
const LARGEST_TERM: f64 = 4096.0;
/// Finer than this, the low-pass's response no longer changes.
const FINEST_STEPS: usize = 256;

/// `up` new samples for every `down` old ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Ratio {
    pub up: usize,
    pub down: usize,
}

impl Ratio {
    pub fn between(old_hz: f64, new_hz: f64) -> Self {
        let (small, large) = (old_hz.min(new_hz), old_hz.max(new_hz));
        let exact = large / small;
        let error = |few: f64| ((few * exact).round() / few - exact).abs();
        let mut few = 1.0;
        for candidate in (2..=(LARGEST_TERM / exact) as usize).map(|n| n as f64) {
            if error(candidate) < error(few) - 1e-12 {
                few = candidate;
            }
        }
        let (few, many) = (few as usize, (few * exact).round() as usize);
        if new_hz < old_hz {
            Self {
                up: few,
                down: many,
            }
        } else {
            Self {
                up: many,
                down: few,
            }
        }
    }

    /// How far the low-pass reaches, in old samples.
    pub fn reach(self) -> usize {
        (HALF_SPAN * self.up.max(self.down)).div_ceil(self.up)
    }

    /// The low-pass's gain at each frequency `k / block` cycles an old sample, from `k = 0` to the
    /// old Nyquist frequency or the end of the transition band, whichever is higher.
    pub fn gains(self, block: usize) -> Vec<f64> {
        if self.up == self.down {
            return vec![1.0; block / 2 + 1];
        }
        let steps = self.up.max(self.down).min(FINEST_STEPS);
        let taps = windowed_sinc(HALF_SPAN * steps, 1.0 / steps as f64, kaiser);
        let cutoff_bin = (block / self.down * self.up.min(self.down)) as f64 / 2.0;
        let last_bin = (block / 2).max(2 * cutoff_bin as usize);
        let gain = |bin: usize| match PI * bin as f64 / cutoff_bin / steps as f64 {
            angle if angle > PI + 1e-9 => 0.0,
            angle => cosine_series(&taps[HALF_SPAN * steps..], angle),
        };
        (0..=last_bin).map(gain).collect()
    }
}

/// The low-pass's impulse response, up to a factor, at a `lag` in samples of the lower rate.
pub(crate) fn low_pass(lag: f64) -> f64 {
    let sinc = if lag == 0.0 {
        1.0
    } else {
        (PI * lag).sin() / (PI * lag)
    };
    sinc * kaiser((lag / HALF_SPAN as f64).clamp(-1.0, 1.0))
}

/// The window from -1 to 1.
fn kaiser(x: f64) -> f64 {
    bessel_i0(KAISER_BETA * (1.0 - x * x).sqrt())
}

/// `half[0] + 2 sum half[k] cos(k angle)`, by Clenshaw's recurrence.
fn cosine_series(half: &[f64], angle: f64) -> f64 {
    let cosine = angle.cos();
    let (next, after) = (half[1..].iter().rev()).fold((0.0, 0.0), |(next, after), tap| {
        (tap - after + 2.0 * cosine * next, next)
    });
    half[0] + 2.0 * (next * cosine - after)
}

fn bessel_i0(x: f64) -> f64 {
    let terms = (1..25).scan(1.0, |term, k| {
        *term *= (x / (2.0 * f64::from(k))).powi(2);
        Some(*term)
    });
    1.0 + terms.sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_rates_get_their_exact_ratio() {
        for (old_hz, up, down) in [
            (512.0, 1, 8),
            (250.0, 32, 125),
            (1000.0, 8, 125),
            (1e6 / 3000.0, 24, 125),
            (50.0, 32, 25),
        ] {
            assert_eq!(Ratio::between(old_hz, 64.0), Ratio { up, down });
        }
    }
}
