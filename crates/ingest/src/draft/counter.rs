//! Finds lost samples from a channel that counts them.

use std::collections::HashMap;

use super::Draft;
use crate::types::block::Missing;
use crate::types::error::excerpt;
use crate::types::limits::MAX_EVENTS;
use crate::types::names::is_counter;
use crate::{Channel, Result};

/// The values from which the usual step is learnt.
const OPENING: usize = 512;

/// Watches a counter, a sample at a time. It may count packets, count in twos, and start over.
#[derive(Default)]
pub(crate) struct Counter {
    pub channel: usize,
    opening: Vec<i64>,
    /// The usual step, once the opening values are in.
    step: Option<i64>,
    samples: usize,
    last: Option<i64>,
    usual_steps: usize,
    /// Every other change: the sample after it, and the values before and after.
    jumps: Vec<(usize, [i64; 2])>,
}

impl Counter {
    /// For the first of the channels at this rate that is named like a counter.
    pub fn among(channels: &[Channel], rate_hz: f64) -> Option<Self> {
        let counts = |c: &Channel| {
            is_counter(&c.label) && c.rate_hz == rate_hz && c.fault.is_none() && !c.is_voltage()
        };
        // A spreadsheet's own row numbers come first in the file, and say less than the device's.
        let named = channels
            .iter()
            .position(|c| counts(c) && !c.label.is_empty());
        named
            .or_else(|| channels.iter().position(counts))
            .map(Self::of)
    }

    pub fn of(channel: usize) -> Self {
        Self {
            channel,
            ..Self::default()
        }
    }

    /// Takes the next sample's value; NaN where it has none.
    pub fn push(&mut self, value: f64) {
        // NaN becomes 0.
        let value = value.clamp(-1e15, 1e15).round() as i64;
        match self.step {
            Some(step) => self.follow(value, step),
            None => {
                self.opening.push(value);
                if self.opening.len() == OPENING {
                    self.settle_step();
                }
            }
        }
    }

    fn settle_step(&mut self) -> i64 {
        let opening = std::mem::take(&mut self.opening);
        let mut rises: Vec<i64> = opening
            .windows(2)
            .map(|pair| pair[1] - pair[0])
            .filter(|rise| *rise > 0)
            .collect();
        rises.sort_unstable();
        let step = *self
            .step
            .get_or_insert(rises.get(rises.len() / 2).copied().unwrap_or(1));
        opening
            .into_iter()
            .for_each(|value| self.follow(value, step));
        step
    }

    fn follow(&mut self, value: i64, step: i64) {
        match self.last.replace(value) {
            Some(last) if value - last == step => self.usual_steps += 1,
            Some(last) if value != last && self.jumps.len() <= MAX_EVENTS => {
                self.jumps.push((self.samples, [last, value]))
            }
            _ => {}
        }
        self.samples += 1;
    }

    /// Adds a boundary wherever two or more samples are lost, as for timestamps.
    pub fn finish(mut self, draft: &mut Draft) {
        draft.counter_read = true;
        let step = self.settle_step();
        // Whatever this channel holds, it does not count samples or packets of them.
        if 4 * self.jumps.len() > self.usual_steps
            || 40 * self.usual_steps < self.samples
            || self.jumps.len() > MAX_EVENTS
        {
            return;
        }
        let mut times: HashMap<[i64; 2], usize> = HashMap::new();
        self.jumps
            .iter()
            .for_each(|(_, pair)| *times.entry(*pair).or_default() += 1);
        let wrap = times
            .iter()
            .filter(|&(&pair, &times)| is_wrap(pair, step, times, draft.recording.rate_hz))
            .max_by_key(|&(&[from, to], &times)| (times, from - to))
            .map(|(&pair, &times)| (pair, times));
        let period = wrap.map_or(0, |([from, to], _)| from - to + step);
        // OpenBCI's Ganglion runs 0, 101, 102 to 200, so the step after a wrap is as regular as the wrap.
        let is_regular = |pair: &[i64; 2]| {
            wrap.is_some_and(|(wrap, wraps)| {
                *pair == wrap || (pair[0] == wrap[1] && times[pair] > 1 && 2 * times[pair] > wraps)
            })
        };
        let one_a_sample = 10 * self.usual_steps > 7 * self.samples;
        let (mut single, mut gaps) = (0, Vec::new());
        for (sample, [from, to]) in self.jumps.into_iter().filter(|(_, pair)| !is_regular(pair)) {
            let advance = if to < from {
                to - from + period
            } else {
                to - from
            };
            if one_a_sample && advance == 2 * step {
                single += 1;
            } else {
                gaps.push(sample);
            }
        }
        let label = excerpt(&draft.recording.channels[self.channel].label);
        let name = format!("its sample counter {label}");
        let name = name.trim_end();
        if let Some(first) = gaps.first() {
            draft.warn(format!("{name} jumps at {} place(s), the first at sample {first}; no filter or epoch will cross them", gaps.len()));
        }
        if single > 0 {
            draft.warn(format!(
                "by {name}, a single sample is missing at {single} place(s)"
            ));
        }
        draft.recording.boundaries.append(&mut gaps);
    }
}

/// Whether a step back is the counter starting over, rather than the start of another recording.
fn is_wrap([from, to]: [i64; 2], step: i64, times: usize, rate_hz: f64) -> bool {
    let period = from - to + step;
    let is_round = |count: i64| {
        count > 1
            && ((count as u64).is_power_of_two()
                || 10_i64.pow(count.ilog10()) == count
                || count as f64 == rate_hz)
    };
    let from_the_start = (0..=step).contains(&to) || to == -from - step;
    to < from
        && (times > 2
            || (from_the_start
                && (period <= 257 || is_round(period) || is_round(from) || is_round(from + step))))
}

impl Draft {
    /// Reads the recording's sample counter, if it has one that its reader has not read on the way.
    pub fn follow_counter(&mut self) -> Result<()> {
        let recording = &self.recording;
        let unread = !self.counter_read && recording.samples > 0;
        let Some(mut counter) =
            Counter::among(&recording.channels, recording.rate_hz).filter(|_| unread)
        else {
            return Ok(());
        };
        recording.decode(&[counter.channel], Missing::PassOn, &mut |block| {
            block
                .channel(0)
                .iter()
                .for_each(|&value| counter.push(value));
        })?;
        counter.finish(self);
        Ok(())
    }
}
