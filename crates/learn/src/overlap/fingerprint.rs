//! A short code for each epoch, which a copy shares whatever its unit, reference or baseline.
//!
//! An epoch's *shape* is a few bipolar derivations, each with zero mean and unit length. Its code is
//! the signs of 64 sparse random projections of the shape, so that the share of bits in which two
//! codes differ estimates the angle between the shapes (Charikar's similarity hashing).

use oddball_pool::Epochs;
use rand::RngExt;

use crate::seed;

/// The values that are summed for each bit.
const TERMS: usize = 4;
/// Codes are compared only if they agree in one of so many 16-bit bands.
const BANDS: u32 = 4;
/// The most bits in which the codes of similar shapes differ.
const MOST_DIFFERENT_BITS: u32 = 16;
/// More epochs than this with one band in common show a stereotyped signal, such as mains hum.
const LARGEST_BUCKET: usize = 32;
/// Epochs outside these multiples of the median amplitude are dropouts or artefacts, which look
/// alike in everyone.
const USUAL_AMPLITUDE: std::ops::RangeInclusive<f32> = 0.01..=5.0;

pub(super) struct Fingerprints {
    /// The channels that the shapes are made from.
    channels: Vec<usize>,
    codes: Vec<u64>,
    /// The band's number and value, and the epoch, for every usable epoch and band. Sorted.
    index: Vec<(u32, usize)>,
}

impl Fingerprints {
    pub fn new(epochs: &Epochs, channels: Vec<usize>) -> Self {
        let size = channels.len().saturating_sub(1).max(1) * epochs.times_s().len();
        let mut rng = seed::generator(0);
        let projections: Vec<[(usize, f32); TERMS]> = (0..u64::BITS)
            .map(|_| {
                std::array::from_fn(|_| (rng.random_range(0..size), rng.random_range(-1.0..1.0)))
            })
            .collect();
        let (codes, amplitudes): (Vec<u64>, Vec<f32>) = (0..epochs.len())
            .map(|epoch| {
                let (shape, amplitude) = shape(epochs, &channels, epoch);
                let code = projections.iter().fold(0, |code, terms| {
                    let sum: f32 = terms.iter().map(|&(at, weight)| weight * shape[at]).sum();
                    code << 1 | u64::from(sum > 0.0)
                });
                (code, amplitude)
            })
            .unzip();

        let mut live: Vec<f32> = amplitudes.iter().copied().filter(|&a| a > 0.0).collect();
        live.sort_unstable_by(f32::total_cmp);
        let median = live.get(live.len() / 2).copied().unwrap_or(1.0);
        let mut index = Vec::new();
        for epoch in
            (0..codes.len()).filter(|&e| USUAL_AMPLITUDE.contains(&(amplitudes[e] / median)))
        {
            for band in 0..BANDS {
                // A copy of opposite polarity has every bit flipped.
                let bits = (codes[epoch] >> (16 * band)) as u16;
                index.push((band << 16 | u32::from(bits.min(!bits)), epoch));
            }
        }
        index.sort_unstable();
        Self {
            channels,
            codes,
            index,
        }
    }

    /// An epoch's shape. `epochs` must be those that the fingerprints were made from.
    pub fn shape(&self, epochs: &Epochs, epoch: usize) -> Vec<f32> {
        shape(epochs, &self.channels, epoch).0
    }

    /// The pairs of one of these epochs and one of the `other`'s whose shapes may be similar.
    pub fn candidates(&self, other: &Self) -> Vec<[usize; 2]> {
        let mut pairs = Vec::new();
        let mut theirs = other.buckets().peekable();
        for own in self.buckets() {
            while theirs.next_if(|bucket| bucket[0].0 < own[0].0).is_some() {}
            let Some(same) = theirs.peek().filter(|bucket| bucket[0].0 == own[0].0) else {
                continue;
            };
            for &(_, a) in own {
                let near = same.iter().filter(|&&(_, b)| {
                    let different = (self.codes[a] ^ other.codes[b]).count_ones();
                    different.min(u64::BITS - different) <= MOST_DIFFERENT_BITS
                });
                pairs.extend(near.map(|&(_, b)| [a, b]));
            }
        }
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    fn buckets(&self) -> impl Iterator<Item = &[(u32, usize)]> {
        (self.index.chunk_by(|a, b| a.0 == b.0)).filter(|bucket| bucket.len() <= LARGEST_BUCKET)
    }
}

/// The differences between successive `channels`, or the one channel itself, each with zero mean
/// and unit length; and their summed length before that scaling.
fn shape(epochs: &Epochs, channels: &[usize], epoch: usize) -> (Vec<f32>, f32) {
    let (values, samples) = (epochs.epoch(epoch), epochs.times_s().len());
    let row = |channel: usize| &values[channel * samples..][..samples];
    let mut shape = Vec::with_capacity(channels.len() * samples);
    if let [only] = *channels {
        shape.extend_from_slice(row(only));
    }
    for pair in channels.windows(2) {
        shape.extend(std::iter::zip(row(pair[0]), row(pair[1])).map(|(a, b)| a - b));
    }
    let mut amplitude = 0.0;
    for derivation in shape.chunks_exact_mut(samples) {
        // Measured from the first sample, a constant gives exact zeros and not rounding noise.
        let first = derivation[0];
        let mean = derivation.iter().map(|x| x - first).sum::<f32>() / samples as f32;
        derivation.iter_mut().for_each(|x| *x = *x - first - mean);
        let length = derivation.iter().map(|x| x * x).sum::<f32>().sqrt();
        if length > 0.0 {
            derivation.iter_mut().for_each(|x| *x /= length);
        }
        amplitude += length;
    }
    (shape, amplitude)
}

/// One minus the absolute correlation of two shapes: 0 for a copy, and 1 if they are unrelated.
pub(super) fn distance(a: &[f32], b: &[f32]) -> f64 {
    let (mut ab, mut aa, mut bb) = (0.0, 0.0, 0.0);
    for (&a, &b) in std::iter::zip(a, b) {
        let (a, b) = (f64::from(a), f64::from(b));
        (ab, aa, bb) = (ab + a * b, aa + a * a, bb + b * b);
    }
    if aa * bb > 0.0 {
        (1.0 - ab.abs() / (aa * bb).sqrt()).max(0.0)
    } else {
        1.0
    }
}
