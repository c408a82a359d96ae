//! Overlap-save filtering of a stream. The gains are real, so two channels ride one complex
//! transform, as its real and imaginary parts, and never mix.
//!
//! The transforms have single precision, as a pool has. Each channel is held relative to a recent
//! sample, and scaled to ±1 for the transform, so that neither its offset nor its partner's size costs
//! it any digits.

use std::f64::consts::TAU;
use std::sync::Arc;

use rustfft::num_complex::{Complex32, Complex64};
use rustfft::{Fft, FftPlanner};

use super::design::impulse_response;
use super::resampler::Ratio;
use super::timeline::{Stretch, Timeline};
use crate::settings::Settings;
use crate::vector::{peak, vectorised};

/// A gain that counts as zero: 120 dB down, and near the precision of a pool.
const INAUDIBLE: f64 = 1e-6;

/// Takes the filtered and resampled signal.
pub(crate) trait Sink {
    /// Whether any of `count` samples from `start` is needed. Blocks that are not are skipped.
    fn wants(&self, start: usize, count: usize) -> bool;
    /// One channel's samples from `start` on.
    fn offer(&mut self, channel: usize, start: usize, samples: &[f64]);
}

/// The whole filter for one rate.
pub(crate) struct Chain {
    ratio: Ratio,
    /// Old samples at either end of a block that only feed the others: a multiple of `ratio.down`.
    margin: usize,
    /// The gain at each frequency bin from 0, with the transforms' scale.
    gains: Vec<f32>,
    /// The gain of a constant signal at each new sample of a block.
    offset_gains: Vec<f64>,
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
}

/// The margin and the length of a block, in old samples, for a response of so many taps.
fn block_layout(taps: usize, ratio: Ratio) -> (usize, usize) {
    let margin = (taps / 2 + ratio.reach()).next_multiple_of(ratio.down);
    // Longer blocks waste less on margins; the longest are held back to spare memory.
    let margins = if margin <= 8192 { 8 } else { 4 };
    let periods = (margins * margin / ratio.down).next_power_of_two();
    (margin, periods * ratio.down)
}

impl Chain {
    /// The filter for a recording at `rate_hz`, or the cause and remedy.
    pub fn new(settings: &Settings, rate_hz: f64) -> Result<Self, String> {
        let response = impulse_response(settings, rate_hz)?;
        let ratio = Ratio::between(rate_hz, settings.rate_hz);
        let half = response.len() / 2;
        let (margin, block) = block_layout(response.len(), ratio);
        let mut planner = FftPlanner::new();
        let forward = planner.plan_fft_forward(block);
        let inverse = planner.plan_fft_inverse(block / ratio.down * ratio.up);

        let mut band = vec![Complex64::ZERO; block];
        for (at, &tap) in response.iter().enumerate() {
            band[(at + block - half) % block].re = tap;
        }
        FftPlanner::new().plan_fft_forward(block).process(&mut band);
        let mut gains = ratio.gains(block);
        for (bin, gain) in gains.iter_mut().enumerate() {
            *gain *= band[bin % block].re / block as f64;
        }
        if ratio.up == 1 {
            // Nyquist is one bin, which `fold` meets from both sides.
            gains[block / 2] /= 2.0;
        }
        // Most of the spectrum lies in both stop bands, and need not be folded at all.
        let heard = gains
            .iter()
            .rposition(|gain| gain.abs() * block as f64 > INAUDIBLE);
        gains.truncate(heard.unwrap_or(0) + 1);
        Ok(Self {
            ratio,
            margin,
            offset_gains: offset_gains(&gains, block, ratio),
            gains: gains.into_iter().map(|gain| gain as f32).collect(),
            forward,
            inverse,
        })
    }

    /// About the bytes that filtering so many channels takes; 0 if the filter cannot be made.
    pub fn bytes(settings: &Settings, rate_hz: f64, channels: usize) -> u64 {
        let ratio = Ratio::between(rate_hz, settings.rate_hz);
        impulse_response(settings, rate_hz).map_or(0, |response| {
            let old = block_layout(response.len(), ratio).1 as u64;
            let new = old / ratio.down as u64 * ratio.up as u64;
            old * (4 * channels as u64 + 64) + 56 * new
        })
    }

    pub fn timeline(&self, samples: usize, boundaries: &[usize]) -> Timeline {
        Timeline::new(self.ratio, samples, boundaries)
    }

    pub fn stream<'a>(&'a self, timeline: &'a Timeline, channels: usize) -> Stream<'a> {
        let scratch =
            (self.forward.get_outofplace_scratch_len()).max(self.inverse.get_inplace_scratch_len());
        Stream {
            chain: self,
            stretches: &timeline.stretches,
            held: (0..channels)
                .map(|_| Held {
                    offset: 0.0,
                    values: Vec::with_capacity(self.forward.len()),
                })
                .collect(),
            held_from: 0,
            done: 0,
            padded: [Vec::new(), Vec::new()],
            block: Aligned::new(self.forward.len()),
            spectrum: Aligned::new(self.forward.len()),
            folded: Aligned::new(self.inverse.len()),
            scratch: Aligned::new(scratch),
            output: Vec::new(),
        }
    }

    /// Weights the old rate's spectrum and adds each bin to the one that it becomes at the new rate.
    #[inline(always)]
    fn fold(&self, spectrum: &[Complex32], folded: &mut [Complex32]) {
        let (old, new) = (spectrum.len(), folded.len());
        folded.fill(Complex32::ZERO);
        folded[0] = spectrum[0] * self.gains[0];
        // Frequencies of both signs, in runs that wrap round neither spectrum.
        let mut bin = 1;
        while bin < self.gains.len() {
            let (from, to) = (bin % old, bin % new);
            let run = (old - from).min(new - to).min(self.gains.len() - bin);
            for ((sum, value), gain) in folded[to..][..run]
                .iter_mut()
                .zip(&spectrum[from..])
                .zip(&self.gains[bin..])
            {
                *sum += value * gain;
            }
            bin += run;
        }
        let mut bin = 1;
        while bin < self.gains.len() {
            let (from, to) = (old - (bin - 1) % old, new - (bin - 1) % new);
            let run = from.min(to).min(self.gains.len() - bin);
            let values = spectrum[from - run..from].iter();
            let gains = self.gains[bin..bin + run].iter().rev();
            for ((sum, value), gain) in folded[to - run..to].iter_mut().zip(values).zip(gains) {
                *sum += value * gain;
            }
            bin += run;
        }
    }
}

/// A constant lies in bin 0. Where the rate rises, the gains also reach its images at the multiples
/// of the old rate, which leave a faint ripple.
fn offset_gains(gains: &[f64], block: usize, ratio: Ratio) -> Vec<f64> {
    let gain = |sample: usize| {
        let angle = TAU * (sample * ratio.down) as f64 / ratio.up as f64;
        let images = gains.iter().step_by(block).enumerate().skip(1);
        let ripple = images.map(|(k, gain)| 2.0 * gain * (k as f64 * angle).cos());
        (gains[0] + ripple.sum::<f64>()) * block as f64
    };
    Vec::from_iter((0..ratio.up).map(gain)).repeat(block / ratio.down)
}

/// A buffer that starts on a cache line, so that no vector load straddles two.
struct Aligned(Vec<Complex32>);

impl Aligned {
    const SPARE: usize = 64 / size_of::<Complex32>();

    fn new(length: usize) -> Self {
        Self(vec![Complex32::ZERO; length + Self::SPARE])
    }

    fn get(&mut self) -> &mut [Complex32] {
        let start = self.0.as_ptr().align_offset(64).min(Self::SPARE);
        let length = self.0.len() - Self::SPARE;
        &mut self.0[start..][..length]
    }
}

/// Some samples of one channel, less an offset.
struct Held {
    offset: f64,
    values: Vec<f32>,
}

impl Held {
    fn append(&mut self, samples: &[f64]) {
        if let ([], [first, ..]) = (&self.values[..], samples) {
            self.offset = *first;
        }
        let (offset, values) = (self.offset, &mut self.values);
        vectorised(
            #[inline(always)]
            || values.extend(samples.iter().map(move |sample| (sample - offset) as f32)),
        );
    }

    /// Forgets the first samples, and lets the offset follow the channel's drift.
    fn forget(&mut self, count: usize) {
        self.values.drain(..count);
        let drift = self.values.last().copied().unwrap_or_default();
        self.values.iter_mut().for_each(|value| *value -= drift);
        self.offset += f64::from(drift);
    }
}

/// The state of one recording's passage through a [`Chain`].
pub(crate) struct Stream<'a> {
    chain: &'a Chain,
    /// The current stretch and those after it.
    stretches: &'a [Stretch],
    /// For each channel, the stretch's samples from `held_from` that are still needed.
    held: Vec<Held>,
    held_from: usize,
    /// The stretch's old samples whose output has been given.
    done: usize,
    padded: [Vec<f32>; 2],
    block: Aligned,
    spectrum: Aligned,
    folded: Aligned,
    scratch: Aligned,
    output: Vec<f64>,
}

impl Stream<'_> {
    /// Takes the next `count` samples of every channel.
    pub fn push<'s>(
        &mut self,
        count: usize,
        channel: impl Fn(usize) -> &'s [f64],
        sink: &mut impl Sink,
    ) {
        let hop = self.chain.forward.len() - 2 * self.chain.margin;
        let mut taken = 0;
        while let (true, Some(stretch)) = (taken < count, self.stretches.first()) {
            let length = stretch.old.len();
            let arrived = self.held_from + self.held[0].values.len();
            let needed = (self.done + hop + self.chain.margin).min(length);
            let fresh = taken..count.min(taken + needed - arrived);
            for (at, held) in self.held.iter_mut().enumerate() {
                held.append(&channel(at)[fresh.clone()]);
            }
            taken = fresh.end;
            if arrived + fresh.len() < needed {
                break;
            }
            self.filter_block(stretch, hop, sink);
            if needed == length {
                while self.done < length {
                    self.filter_block(stretch, hop, sink);
                }
                self.held.iter_mut().for_each(|held| held.values.clear());
                (self.stretches, self.held_from, self.done) = (&self.stretches[1..], 0, 0);
            } else {
                let spent = self.done - self.chain.margin - self.held_from;
                self.held.iter_mut().for_each(|held| held.forget(spent));
                self.held_from += spent;
            }
        }
    }

    fn filter_block(&mut self, stretch: &Stretch, hop: usize, sink: &mut impl Sink) {
        let chain = self.chain;
        let resampled = |old: usize| old / chain.ratio.down * chain.ratio.up;
        let start = stretch.new.start + resampled(self.done);
        let count = resampled(hop).min(stretch.new.end - start);
        let first = self.done as isize - chain.margin as isize - self.held_from as isize;
        self.done += hop;
        if !sink.wants(start, count) {
            return;
        }
        let (block, spectrum) = (self.block.get(), self.spectrum.get());
        let (folded, scratch) = (self.folded.get(), self.scratch.get());
        for (pair, held) in self.held.chunks(2).enumerate() {
            let [for_real, for_imaginary] = &mut self.padded;
            let real = reflected(for_real, block.len(), &held[0].values, first);
            let imaginary = match held.get(1) {
                Some(held) => reflected(for_imaginary, block.len(), &held.values, first),
                None => real,
            };
            let sizes = vectorised(
                #[inline(always)]
                || {
                    let sizes = normalise(real, imaginary, block);
                    (chain.forward).process_outofplace_with_scratch(block, spectrum, scratch);
                    chain.fold(spectrum, folded);
                    sizes
                },
            );
            chain.inverse.process_with_scratch(folded, scratch);
            let valid = &folded[resampled(chain.margin)..][..count];
            for (part, (held, size)) in held.iter().zip(sizes).enumerate() {
                let parts = valid.iter().map(|z| if part == 0 { z.re } else { z.im });
                let restored = (parts.zip(&chain.offset_gains))
                    .map(|(value, gain)| f64::from(value) * f64::from(size) + held.offset * gain);
                self.output.clear();
                self.output.extend(restored);
                sink.offer(2 * pair + part, start, &self.output);
            }
        }
    }
}

/// Fills `block` with two channels, each divided by its size, and returns those sizes.
#[inline(always)]
fn normalise(real: &[f32], imaginary: &[f32], block: &mut [Complex32]) -> [f32; 2] {
    let sizes = [peak(real), peak(imaginary)];
    let [re_scale, im_scale] = sizes.map(|size| 1.0 / size.max(f32::MIN_POSITIVE));
    for ((z, re), im) in block.iter_mut().zip(real).zip(imaginary) {
        *z = Complex32::new(re * re_scale, im * im_scale);
    }
    sizes
}

/// `length` samples from `held[first]`. Past either end they are made in `block`, by odd reflection.
fn reflected<'a>(
    block: &'a mut Vec<f32>,
    length: usize,
    held: &'a [f32],
    first: isize,
) -> &'a [f32] {
    if let Some(inside) = usize::try_from(first)
        .ok()
        .and_then(|first| held.get(first..first + length))
    {
        return inside;
    }
    let last = held.len() - 1;
    block.clear();
    let before = (1..=(-first).max(0) as usize).rev();
    block.extend(before.map(|back| 2.0 * held[0] - held[back.min(last)]));
    let inside = &held[first.max(0) as usize..];
    block.extend_from_slice(&inside[..inside.len().min(length - block.len())]);
    let after = 1..=length - block.len();
    block.extend(after.map(|on| 2.0 * held[last] - held[last.saturating_sub(on)]));
    block
}
