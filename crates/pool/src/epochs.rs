use std::sync::Arc;

use crate::{Error, Result};

/// Finite samples in microvolts, shaped `[epochs, channels, samples]`. It holds no labels.
#[derive(Clone, Debug, PartialEq)]
pub struct Epochs {
    /// Shared by the clones of a pool, which differ only in their labels.
    values_uv: Arc<Vec<f32>>,
    channels: Vec<String>,
    times_s: Vec<f64>,
    rate_hz: f64,
    reference_uv: Option<Vec<f32>>,
}

impl Epochs {
    /// Checks and wraps `values_uv`, in which time varies fastest and the epoch slowest.
    pub fn new(
        values_uv: Vec<f32>,
        channels: Vec<String>,
        times_s: Vec<f64>,
        rate_hz: f64,
    ) -> Result<Self> {
        let fail = |cause: String| Err(Error::Inconsistent(cause));
        let width = channels.len() * times_s.len();
        if width == 0 || !values_uv.len().is_multiple_of(width) {
            return fail(format!(
                "{} values do not make whole epochs of {} channels and {} samples",
                values_uv.len(),
                channels.len(),
                times_s.len()
            ));
        }
        if !(rate_hz.is_finite() && rate_hz > 0.0) {
            return fail(format!("the sampling rate is {rate_hz} Hz"));
        }
        let one_step = |pair: &[f64]| ((pair[1] - pair[0]) * rate_hz - 1.0).abs() < 0.01;
        if !times_s[0].is_finite() || !times_s.windows(2).all(one_step) {
            return fail(format!("the times do not rise in steps of 1/{rate_hz} s"));
        }
        let repeated = (1..channels.len()).find(|&c| channels[..c].contains(&channels[c]));
        if let Some(c) = repeated {
            return fail(format!("channel {} is listed twice", channels[c]));
        }
        if let Some(at) = first_non_finite(&values_uv) {
            return fail(format!(
                "epoch {} has a non-finite sample ({}) on channel {}",
                at / width,
                values_uv[at],
                channels[at % width / times_s.len()]
            ));
        }
        Ok(Self {
            values_uv: Arc::new(values_uv),
            channels,
            times_s,
            rate_hz,
            reference_uv: None,
        })
    }

    /// Adds the signal that re-referencing subtracted, as [`reference_uv`](Self::reference_uv)
    /// describes it.
    pub fn with_reference(mut self, reference_uv: Vec<f32>) -> Result<Self> {
        let samples = self.times_s.len();
        if reference_uv.len() != self.len() * samples {
            return Err(Error::Inconsistent(format!(
                "the reference signal has {} values, but there are {} epochs of {samples} samples",
                reference_uv.len(),
                self.len()
            )));
        }
        if let Some(at) = first_non_finite(&reference_uv) {
            return Err(Error::Inconsistent(format!(
                "epoch {} has a non-finite sample ({}) in its reference signal",
                at / samples,
                reference_uv[at]
            )));
        }
        self.reference_uv = Some(reference_uv);
        Ok(self)
    }

    /// The signal that re-referencing subtracted from every channel, shaped `[epochs, samples]`.
    ///
    /// It has been through the same steps as the channels, so a channel plus this signal is that
    /// channel as it would be without re-referencing. The exception is a bad channel that was set
    /// to zero, which is zero under any reference.
    pub fn reference_uv(&self) -> Option<&[f32]> {
        self.reference_uv.as_deref()
    }

    /// Just the `chosen` epochs, in the order given.
    pub fn select(&self, chosen: &[usize]) -> Result<Self> {
        if let Some(epoch) = chosen.iter().find(|&&epoch| epoch >= self.len()) {
            return Err(Error::Inconsistent(format!(
                "there is no epoch {epoch} among {} epochs, which are counted from 0",
                self.len()
            )));
        }
        let rows = |values: &[f32], width: usize| {
            let rows: Vec<_> = chosen
                .iter()
                .map(|e| &values[e * width..][..width])
                .collect();
            rows.concat()
        };
        Ok(Self {
            values_uv: Arc::new(rows(&self.values_uv, self.width())),
            channels: self.channels.clone(),
            times_s: self.times_s.clone(),
            rate_hz: self.rate_hz,
            reference_uv: (self.reference_uv()).map(|values| rows(values, self.times_s.len())),
        })
    }

    /// The number of epochs.
    pub fn len(&self) -> usize {
        self.values_uv.len() / self.width()
    }

    /// Whether there are no epochs.
    pub fn is_empty(&self) -> bool {
        self.values_uv.is_empty()
    }

    /// The number of values in one epoch: channels times samples.
    pub fn width(&self) -> usize {
        self.channels.len() * self.times_s.len()
    }

    /// One epoch, shaped `[channels, samples]`.
    ///
    /// # Panics
    /// If `index` is not below [`len`](Self::len).
    pub fn epoch(&self, index: usize) -> &[f32] {
        &self.values_uv[index * self.width()..][..self.width()]
    }

    /// All epochs, one after another.
    pub fn values_uv(&self) -> &[f32] {
        &self.values_uv
    }

    /// The channels' names.
    pub fn channels(&self) -> &[String] {
        &self.channels
    }

    /// Each sample's time from the stimulus.
    pub fn times_s(&self) -> &[f64] {
        &self.times_s
    }

    /// The sampling rate.
    pub fn rate_hz(&self) -> f64 {
        self.rate_hz
    }
}

fn first_non_finite(values: &[f32]) -> Option<usize> {
    // Without an early exit, the usual case runs in vector instructions.
    let are_finite = values
        .iter()
        .fold(true, |all, value| all & value.is_finite());
    (!are_finite).then(|| values.iter().position(|value| !value.is_finite()))?
}
