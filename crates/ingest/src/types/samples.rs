//! Reading the samples of a recording, a block at a time.

use std::borrow::Cow;

use super::block::Missing;
use super::error::excerpt;
use crate::{Block, Error, Recording, Result};

/// Unfiltered figures of one channel, at its own rate.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ChannelStatistics {
    /// The mean; 0 if every sample is missing.
    pub mean_uv: f64,
    /// The standard deviation, in its population form.
    pub std_uv: f64,
    /// Samples that are missing or not finite, which the figures leave out.
    pub missing: usize,
}

/// Moments merged block by block, as a sum of squares would drown in a DC offset.
#[derive(Clone, Default)]
struct Moments {
    count: f64,
    mean: f64,
    squares: f64,
    missing: usize,
}

impl Moments {
    fn add(&mut self, values: &[f64]) {
        let finite = || values.iter().filter(|value| value.is_finite());
        let count = finite().count();
        self.missing += values.len() - count;
        if count > 0 {
            let count = count as f64;
            let mean = finite().sum::<f64>() / count;
            let (shift, total) = (mean - self.mean, self.count + count);
            self.squares += finite()
                .map(|value| (value - mean) * (value - mean))
                .sum::<f64>();
            self.squares += shift * shift * self.count * count / total;
            self.mean += shift * (count / total);
            self.count = total;
        }
    }
}

impl Recording {
    /// Passes the picked channels to `each` in consecutive blocks, from sample 0 to the end.
    ///
    /// Blocks may span boundaries. Memory use does not grow with the file. A sample that is missing
    /// within one of the [`Recording::bad_spans`] reads as 0.
    ///
    /// # Errors
    /// If a pick is not a voltage at the EEG's rate, or any other of its samples is missing or not
    /// finite. Earlier blocks have been passed on by then.
    pub fn stream(&self, picks: &[usize], mut each: impl FnMut(&Block)) -> Result<()> {
        picks
            .iter()
            .try_for_each(|&pick| self.check_readable(pick))?;
        if picks.is_empty() {
            return Err(Error::new(
                &self.path,
                "no channel was picked",
                "List at least one channel.",
            ));
        }
        if self.bad_spans.is_empty() {
            return self.decode(picks, Missing::Refuse, &mut each);
        }
        let mut outcome = Ok(());
        self.decode(picks, Missing::PassOn, &mut |block| {
            if outcome.is_ok() {
                outcome = self.fill_bad_spans(block, picks).map(|block| each(&block));
            }
        })?;
        outcome
    }

    /// MNE fills a stretch that was not acquired with NaN, and marks it as bad.
    fn fill_bad_spans<'a>(&self, block: &'a Block, picks: &[usize]) -> Result<Cow<'a, Block>> {
        let mut values = (0..picks.len()).flat_map(|pick| block.channel(pick));
        if values.all(|value| value.is_finite()) {
            return Ok(Cow::Borrowed(block));
        }
        let mut is_bad = vec![false; block.len()];
        for span in &self.bad_spans {
            let [from, to] = [span.samples.start, span.samples.end]
                .map(|sample| sample.saturating_sub(block.start).min(block.len()));
            is_bad[from..to].fill(true);
        }
        let mut filled = block.clone();
        for (pick, &channel) in picks.iter().enumerate() {
            let values = filled.room(pick)[..block.len()].iter_mut().enumerate();
            for (at, value) in values.filter(|(_, value)| !value.is_finite()) {
                if !is_bad[at] && !self.channels[channel].implicit {
                    let cause = format!(
                        "sample {} of the channel {} is not a finite number",
                        block.start + at,
                        excerpt(&self.channels[channel].label)
                    );
                    let remedy = "Leave the channel out, or mark that stretch as bad.";
                    return Err(Error::new(&self.path, cause, remedy));
                }
                *value = 0.0;
            }
        }
        Ok(Cow::Owned(filled))
    }

    /// The whole of each picked channel, in microvolts.
    ///
    /// # Errors
    /// As for [`Recording::stream`].
    pub fn read(&self, picks: &[usize]) -> Result<Vec<Vec<f64>>> {
        let mut channels = vec![Vec::new(); picks.len()];
        self.stream(picks, |block| {
            for (pick, channel) in channels.iter_mut().enumerate() {
                channel.reserve_exact(self.samples.saturating_sub(channel.len()));
                channel.extend_from_slice(block.channel(pick));
            }
        })?;
        Ok(channels)
    }

    /// The figures of every channel; `None` for one that is no voltage.
    ///
    /// # Errors
    /// If the file can no longer be read.
    pub fn statistics(&self) -> Result<Vec<Option<ChannelStatistics>>> {
        let rate_hz = |channel: &usize| self.channels[*channel].rate_hz;
        let mut voltages: Vec<usize> = (0..self.channels.len())
            .filter(|&c| self.channels[c].is_voltage())
            .collect();
        voltages.sort_by(|a, b| rate_hz(a).total_cmp(&rate_hz(b)));
        let mut statistics = vec![None; self.channels.len()];
        for picks in voltages.chunk_by(|a, b| rate_hz(a) == rate_hz(b)) {
            let mut moments = vec![Moments::default(); picks.len()];
            self.decode(picks, Missing::PassOn, &mut |block| {
                moments
                    .iter_mut()
                    .enumerate()
                    .for_each(|(pick, moments)| moments.add(block.channel(pick)));
            })?;
            for (&channel, moments) in picks.iter().zip(moments) {
                let std_uv = (moments.squares / moments.count.max(1.0)).sqrt();
                statistics[channel] = Some(ChannelStatistics {
                    mean_uv: moments.mean,
                    std_uv,
                    missing: moments.missing,
                });
            }
        }
        Ok(statistics)
    }

    /// Decodes channels of one rate: voltages in microvolts, others in the file's unit.
    pub(crate) fn decode(
        &self,
        picks: &[usize],
        missing: Missing,
        each: &mut dyn FnMut(&Block),
    ) -> Result<()> {
        // The online reference is not stored, so it is read as a stored channel times zero.
        let is_stored = |&c: &usize| {
            let channel = &self.channels[c];
            !channel.implicit && channel.is_voltage() && channel.rate_hz == self.rate_hz
        };
        let stand_in = || {
            picks
                .iter()
                .copied()
                .chain(0..self.channels.len())
                .find(is_stored)
                .unwrap_or(0)
        };
        let scale = |&c: &usize| match &self.channels[c] {
            channel if channel.implicit => (stand_in(), 0.0),
            channel => (c, channel.scale_uv.unwrap_or(1.0)),
        };
        let scaled: Vec<(usize, f64)> = picks.iter().map(scale).collect();
        (self.source).decode(&scaled, &self.channels, missing, self.hash.as_ref(), each)
    }
}
