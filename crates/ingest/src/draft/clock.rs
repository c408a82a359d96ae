//! Turns a timestamp for every sample into a [`Timeline`], in bounded memory.
//!
//! Wireless headsets stamp samples in bursts, so one long step is no gap. A gap is a step after
//! which every stamp runs later than any did before it, against an even rate.

use crate::draft::timeline::{Knot, Timeline};
use crate::types::limits::MAX_EVENTS;

/// Stamps held at a time.
const BATCH: usize = 1 << 16;
/// How far to look on each side of a long step: enough for stamps rounded to whole seconds.
const WINDOW_S: f64 = 1.25;
const MAX_WINDOW: usize = 4096;
/// No burst and no rounding makes a step this long.
const WILD_S: f64 = 1.5;
/// Beyond this many knots every second one is dropped.
const MAX_KNOTS: usize = 1 << 18;

#[derive(Default)]
pub(crate) struct Clock {
    declared_hz: Option<f64>,
    /// Seconds in one unit of the stamps, where the file shows that.
    unit_s: Option<f64>,
    /// Stamps in the file's unit, from sample `base` on.
    stamps: Vec<f64>,
    base: usize,
    /// Samples already turned into knots.
    done: usize,
    first: f64,
    /// The usual step in the file's unit, and the seconds in that unit; set by the first batch.
    pace: Option<(f64, f64)>,
    /// What is added to stamps to undo jumps backwards.
    shift: f64,
    knots: Vec<Knot>,
    /// Knots are kept at multiples of 2 to this power.
    thinning: u32,
    gaps: usize,
    wild: usize,
    /// Samples that have the same stamp as the one before.
    repeats: usize,
    /// The longest step that was no gap, in samples beyond one.
    jitter: f64,
    single_losses: usize,
    /// Time spent in gaps and lost samples.
    lost_s: f64,
}

/// What the timestamps of a recording say.
pub(crate) struct Reading {
    pub timeline: Timeline,
    pub measured_hz: f64,
    /// The share by which `measured_hz` may be off, given the resolution and jitter of the stamps.
    pub uncertainty: f64,
    /// Seconds in one unit of the stamps.
    pub unit_s: f64,
    /// The first stamp, unless the stamps are too coarse to place an event by.
    first_s: Option<f64>,
    /// Places where one sample is missing, which is too little to split the recording at.
    pub single_losses: usize,
    /// Stamps so far from their neighbours that they were ignored.
    pub wild: usize,
}

/// Ties a recording's own clock to its first sample.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Origin {
    pub first_s: f64,
    /// Seconds in one unit of the timestamps.
    pub unit_s: f64,
}

impl Reading {
    pub fn agrees_with(&self, rate_hz: f64) -> bool {
        (self.measured_hz / rate_hz - 1.0).abs() < 0.02 + self.uncertainty
    }

    pub fn origin(&self) -> Option<Origin> {
        Some(Origin {
            first_s: self.first_s?,
            unit_s: self.unit_s,
        })
    }
}

impl Clock {
    pub fn new(declared_hz: Option<f64>) -> Self {
        Self {
            declared_hz,
            ..Self::default()
        }
    }

    /// For stamps whose unit is known, and need not be guessed from their steps.
    pub fn in_unit(self, unit_s: Option<f64>) -> Self {
        Self { unit_s, ..self }
    }

    pub fn push(&mut self, stamp: f64) {
        self.stamps.push(stamp);
        if self.stamps.len() == BATCH {
            self.digest(BATCH - MAX_WINDOW);
            self.stamps.drain(..BATCH - 2 * MAX_WINDOW);
            self.base += BATCH - 2 * MAX_WINDOW;
        }
    }

    /// `None` if the stamps do not advance, or jump too often to be a clock.
    pub fn finish(mut self) -> Option<Reading> {
        self.digest(self.stamps.len());
        let (_, unit_s) = self.pace?;
        let last = *self.knots.last().filter(|_| self.gaps <= MAX_EVENTS)?;
        let measured_hz = last.sample as f64 / (last.time_s - self.lost_s);
        let rate_hz = self.declared_hz.unwrap_or(measured_hz);
        // A spreadsheet rounds Unix time to whole seconds, which still shows long gaps but no more.
        let coarse = 10 * self.repeats > 9 * self.done;
        if coarse {
            self.knots.retain(|knot| knot.sample == 0 || knot.resumes);
        }
        (measured_hz.is_finite() && measured_hz > 0.0).then_some(Reading {
            timeline: Timeline {
                knots: self.knots,
                rate_hz,
                samples: self.done,
            },
            measured_hz,
            uncertainty: self.jitter / last.sample as f64,
            unit_s,
            first_s: (!coarse).then_some(self.first * unit_s),
            single_losses: self.single_losses,
            wild: self.wild,
        })
    }

    /// The usual step and its unit.
    fn estimate_pace(&self) -> Option<(f64, f64)> {
        let steps_over = |span: usize| {
            let spans = self.stamps.windows(span + 1);
            let mut steps: Vec<f64> = spans.map(|w| (w[span] - w[0]) / span as f64).collect();
            steps.sort_by(f64::total_cmp);
            steps
        };
        // The median over long spans is moved neither by bursts nor by a few gaps.
        let long = steps_over((self.stamps.len() / 8).clamp(1, 1024));
        let rough = *long
            .get(long.len() / 2)
            .filter(|step| step.is_normal() && **step > 0.0)?;
        // Where most single steps are like it, they also see past gaps that come in every span.
        let mut even = steps_over(1);
        even.retain(|step| (0.55..1.45).contains(&(step / rough)));
        let step = if 10 * even.len() > 9 * self.stamps.len() {
            even.iter().sum::<f64>() / even.len() as f64
        } else {
            rough
        };
        // The unit in which the stamps are Unix time, or else the largest that gives a rate above 5 Hz.
        let units_s = [1.0, 1e-3, 1e-6, 1e-9];
        let is_unix = |unit_s: &f64| {
            self.declared_hz.is_none()
                && (1e9..4e9).contains(&(self.stamps[0] * unit_s))
                && step * unit_s < 2.5
        };
        let longest_s = self.declared_hz.map_or(0.2, |rate_hz| 30.0 / rate_hz);
        let unit_s = self
            .unit_s
            .or_else(|| units_s.into_iter().find(is_unix))
            .or_else(|| {
                units_s
                    .into_iter()
                    .find(|unit_s| step * unit_s <= longest_s)
            })?;
        Some((step, unit_s))
    }

    /// How many samples' worth of time is lost before `stamps[at]`; negative for a jump backwards.
    fn jump(&self, at: usize, step: f64, window: usize) -> f64 {
        let excess = (self.stamps[at] - self.stamps[at - 1]) / step - 1.0;
        // A step of nothing is part of a burst; only a step backwards can be a clock reset.
        if (-1.0..=0.5).contains(&excess) {
            return 0.0;
        }
        let lag = |i: usize| {
            excess.signum() * ((self.stamps[i] - self.stamps[at]) / step - (i as f64 - at as f64))
        };
        let after = (at..self.stamps.len().min(at + window))
            .map(lag)
            .fold(f64::INFINITY, f64::min);
        let lasting = (at.saturating_sub(window)..at)
            .all(|before| after - lag(before) > (0.25 * excess.abs()).max(0.5));
        if lasting { excess } else { 0.0 }
    }

    /// Whether a stamp that starts no gap is a mistake, which would drag the later ones with it.
    fn is_wild(&self, at: usize, step: f64, unit_s: f64) -> bool {
        let ahead = self.stamps[at] - self.stamps[at - 1];
        let alone = self
            .stamps
            .get(at + 1)
            .is_some_and(|next| (0.0..3.0 * step).contains(&(next - self.stamps[at - 1])));
        ahead.abs() * unit_s > WILD_S.max(2.0 * step * unit_s) || (alone && ahead > 8.0 * step)
    }

    fn digest(&mut self, end: usize) {
        if self.done == 0 {
            self.pace = self.estimate_pace();
            self.first = self.stamps.first().copied().unwrap_or_default();
        }
        let start = self.done - self.base;
        self.done = self.base + end;
        let Some((step, unit_s)) = self.pace.filter(|_| self.gaps <= MAX_EVENTS) else {
            return;
        };
        let window = ((WINDOW_S / (step * unit_s)) as usize).clamp(2, MAX_WINDOW);
        for at in start..end {
            let jump = if at == 0 {
                0.0
            } else {
                self.jump(at, step, window)
            };
            let resumes = !(0.0..1.5).contains(&jump);
            if resumes {
                self.add_knot(at - 1, unit_s, false);
                self.gaps += 1;
            } else if jump > 0.0 {
                self.single_losses += 1;
            }
            if at > 0 && jump == 0.0 {
                if self.is_wild(at, step, unit_s) {
                    self.stamps[at] = self.stamps[at - 1] + step;
                    self.wild += 1;
                }
                let steps = (self.stamps[at] - self.stamps[at - 1]) / step;
                self.repeats += usize::from(steps == 0.0);
                self.jitter = self.jitter.max(steps - 1.0);
            }
            self.shift -= jump.min(0.0) * step;
            self.lost_s += jump.max(0.0) * step * unit_s;
            if resumes || at + 1 == end || (self.base + at).trailing_zeros() >= self.thinning {
                self.add_knot(at, unit_s, resumes);
            }
        }
        if self.knots.len() > MAX_KNOTS + 2 * self.gaps {
            self.thinning += 1;
            let knots = std::mem::take(&mut self.knots);
            let needed =
                |at: usize| knots[at].resumes || knots.get(at + 1).is_none_or(|next| next.resumes);
            let kept = (0..knots.len())
                .filter(|&at| needed(at) || knots[at].sample.trailing_zeros() >= self.thinning);
            self.knots = kept.map(|at| knots[at]).collect();
        }
    }

    fn add_knot(&mut self, at: usize, unit_s: f64, resumes: bool) {
        let sample = self.base + at;
        let time_s = (self.stamps[at] - self.first + self.shift) * unit_s;
        match self.knots.last() {
            Some(last) if last.sample == sample => {}
            // Of samples that share a stamp only the first is a knot; the rest are spread after it.
            Some(last) if time_s <= last.time_s && !resumes => {}
            last => {
                let time_s = last.map_or(0.0, |last| time_s.max(last.time_s));
                self.knots.push(Knot {
                    sample,
                    time_s,
                    resumes,
                });
            }
        }
    }
}
