//! Welch's estimate of the spectrum, from a few windows spread over each recording.

use std::f64::consts::TAU;

use oddball_pool::Spectrum;
use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

use crate::vector::mean;

/// A window's length, which gives steps of 0.5 Hz.
pub(crate) const WINDOW_S: f64 = 2.0;
/// Windows taken from each recording: enough to show hum, alpha and a dead channel.
pub(crate) const WINDOWS: usize = 24;
/// Above the second harmonic of either mains frequency there is little to see.
const HIGHEST_HZ: f64 = 128.0;

/// The mean of the periodograms seen so far.
#[derive(Default)]
pub(crate) struct Welch {
    /// `[channels][frequencies]`, as far as every recording reaches.
    sums: Vec<Vec<f64>>,
    step_hz: f64,
    windows: usize,
}

impl Welch {
    /// Adds windows shaped `[windows, stored, length]`, of which the first `channels` count.
    pub fn add(
        &mut self,
        values: &[f32],
        stored: usize,
        channels: usize,
        length: usize,
        rate_hz: f64,
    ) {
        if values.is_empty() {
            return;
        }
        self.step_hz = rate_hz / length as f64;
        let bins = (length / 2).min((HIGHEST_HZ / self.step_hz) as usize) + 1;
        self.sums.resize(channels, vec![0.0; bins]);
        self.sums.iter_mut().for_each(|sums| sums.truncate(bins));
        let hann: Vec<f64> = (0..length)
            .map(|t| 0.5 - 0.5 * (TAU * t as f64 / length as f64).cos())
            .collect();
        let scale = 2.0 / (rate_hz * hann.iter().map(|w| w * w).sum::<f64>());
        let fft = FftPlanner::new().plan_fft_forward(length);
        let mut scratch = vec![Complex64::ZERO; fft.get_inplace_scratch_len()];
        let (mut buffer, silence) = (Vec::with_capacity(length), vec![0.0; length]);
        // Two windows share a transform, as its real and imaginary parts. The sum of their powers
        // at a frequency is the mean of its powers at that frequency and at the negative one.
        for pair in values.chunks(2 * stored * length) {
            let (first, second) = pair.split_at(stored * length);
            let mut others = second.chunks_exact(length);
            for (row, sums) in first.chunks_exact(length).zip(&mut self.sums) {
                let other = others.next().unwrap_or(&silence);
                let offset = Complex64::new(mean(row), mean(other));
                buffer.clear();
                buffer.extend(
                    row.iter()
                        .zip(other)
                        .zip(&hann)
                        .map(|((&re, &im), weight)| {
                            (Complex64::new(re.into(), im.into()) - offset) * weight
                        }),
                );
                fft.process_with_scratch(&mut buffer, &mut scratch);
                let negative = buffer[..1].iter().chain(buffer.iter().rev());
                for ((sum, z), mirrored) in sums.iter_mut().zip(&buffer).zip(negative) {
                    *sum += scale * (z.norm_sqr() + mirrored.norm_sqr()) / 2.0;
                }
            }
        }
        self.windows += values.len() / (stored * length);
    }

    /// The spectrum without its bin at 0 Hz, unless no window fitted.
    pub fn finish(self) -> Option<Spectrum> {
        let bins = self.sums.first()?.len();
        let frequencies_hz = (1..bins).map(|bin| bin as f64 * self.step_hz).collect();
        let sums = self.sums.iter().flat_map(|sums| &sums[1..]);
        Some(Spectrum::new(
            frequencies_hz,
            sums.map(|sum| (sum / self.windows as f64) as f32).collect(),
        ))
    }
}
