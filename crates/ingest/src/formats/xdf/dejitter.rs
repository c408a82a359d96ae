//! Removes the jitter from the timestamps of evenly sampled EEG, and finds its gaps.
//!
//! As in pyxdf, each segment between two gaps gets the least-squares line through its stamps.
//! pyxdf sees no gap under 500 samples, and spreads such a loss over all the segment's markers.
//! Here a gap is told from jitter by lasting. A sample's *lag* is its stamp, in sampling intervals,
//! less its number. Late delivery raises the lag for a moment; lost samples raise its minimum for good.

use super::offsets::median;
use crate::types::limits::MAX_EVENTS;

/// Stamps held at a time. The first batch sets the [`Pace`].
const BATCH: usize = 1 << 18;
/// The stamps of a batch that are only looked ahead at.
const LOOK_AHEAD: usize = 1 << 15;
/// A stamp this far from the others is left out of the line.
const WILD_S: f64 = 1.0;
/// A shorter segment has too few stamps for a slope of its own, and takes that of all segments.
const OWN_SLOPE_S: f64 = 30.0;

/// Samples with none lost between them.
#[derive(Debug, Clone, Copy)]
pub(super) struct Segment {
    pub start: usize,
    pub samples: usize,
    /// The times of its first and last sample.
    pub first_s: f64,
    pub last_s: f64,
    /// Whether more is missing before it than a single sample, which is too little to split at.
    pub after_gap: bool,
}

/// What the timestamps of a stream say, on its own clock.
pub(super) struct Timing {
    pub segments: Vec<Segment>,
    pub measured_hz: f64,
    /// How far the stamps stray from their lines for seconds at a time, which jitter does not explain.
    pub wander_s: f64,
}

/// A least-squares line through stamps, updated one at a time by Welford's method.
#[derive(Default)]
struct Fit {
    start: usize,
    after_gap: bool,
    origin_s: f64,
    count: f64,
    mean_sample: f64,
    mean_s: f64,
    sum_of_squares: f64,
    sum_of_products: f64,
}

impl Fit {
    fn add(&mut self, sample: usize, stamp_s: f64) {
        let (x, y) = (sample as f64, stamp_s - self.origin_s);
        self.count += 1.0;
        let (dx, share) = (x - self.mean_sample, 1.0 / self.count);
        self.mean_sample += dx * share;
        self.mean_s += (y - self.mean_s) * share;
        self.sum_of_squares += dx * (x - self.mean_sample);
        self.sum_of_products += dx * (y - self.mean_s);
    }
}

/// The regularity of a stream's stamps.
#[derive(Clone, Copy)]
struct Pace {
    first_s: f64,
    step_s: f64,
    /// About a second of samples, over which the least lag is taken.
    window: usize,
    /// The smallest lasting change of lag that noise does not explain, in samples.
    threshold: f64,
}

impl Pace {
    /// `None` if the stamps do not advance.
    fn of(stamps: &[f64]) -> Option<Self> {
        let steps_over = |span: usize| -> Vec<f64> {
            stamps
                .windows(span + 1)
                .map(|run| (run[span] - run[0]) / span as f64)
                .collect()
        };
        // The median over long spans is moved neither by bursts nor by a few gaps.
        let spans = [(stamps.len() / 8).clamp(1, 1024), (stamps.len() / 2).max(1)];
        let rough_s = spans
            .into_iter()
            .map(|span| median(steps_over(span)))
            .find(|step_s| *step_s > 1e-9)?;
        let mut steps = steps_over(1);
        let usual_s = median(steps.clone());
        // Lost samples only ever lengthen a step, so the shortest steps measure the jitter alone.
        // The very shortest may be a reset of the clock.
        let rank = usize::from(steps.len() > 1);
        let shortest_s = *steps.select_nth_unstable_by(rank, f64::total_cmp).1;
        let jitter = if usual_s > rough_s / 4.0 {
            1.0 - shortest_s / usual_s
        } else {
            f64::INFINITY
        };
        let mut pace = Self {
            first_s: stamps[0],
            step_s: rough_s,
            window: ((1.0 / rough_s) as usize).clamp(4, LOOK_AHEAD / 4),
            threshold: 0.0,
        };
        if jitter < 0.25 {
            // Even steps give the interval however many gaps there are.
            steps.retain(|step_s| (0.5..1.5).contains(&(step_s / usual_s)));
            pace.step_s = steps.iter().sum::<f64>() / steps.len() as f64;
        } else {
            for _ in 0..2 {
                let excess = median(pace.changes_of_least_lag(stamps)) / pace.window as f64;
                pace.step_s *= 1.0 + excess.clamp(-0.25, 0.25);
            }
        }
        let changes = pace.changes_of_least_lag(stamps);
        let noise = if changes.len() < 8 {
            0.1 / pace.step_s
        } else {
            // Six standard deviations, by the median absolute change.
            6.0 * 1.48 * median(changes.iter().map(|change| change.abs()).collect())
        };
        // Radio links change their delay by milliseconds. But nearly exact stamps need no allowance.
        let allowance = noise.max(0.01 / pace.step_s).max(3.0);
        pace.threshold = allowance
            .min(50.0 * jitter)
            .min(WILD_S / pace.step_s)
            .max(0.5);
        Some(pace)
    }

    fn lag(&self, sample: usize, stamp_s: f64) -> f64 {
        (stamp_s - self.first_s) / self.step_s - sample as f64
    }

    /// From each window of the first stamps to the next.
    fn changes_of_least_lag(&self, stamps: &[f64]) -> Vec<f64> {
        let lags: Vec<f64> = stamps
            .iter()
            .enumerate()
            .map(|(at, &stamp_s)| self.lag(at, stamp_s))
            .collect();
        let minima: Vec<f64> = lags
            .chunks_exact(self.window)
            .map(|lags| least(lags.iter().copied()))
            .collect();
        minima.windows(2).map(|pair| pair[1] - pair[0]).collect()
    }

    /// The lag at which the stream goes on, if it breaks before the first of `lags`. That one is
    /// `step` above the lag before it, and `floor` is the least lag of the last seconds.
    fn lasting_lag(&self, lags: &[f64], step: f64, floor: f64) -> Option<f64> {
        let wild = WILD_S / self.step_s;
        let ahead = |samples: usize| lags.iter().copied().take(samples);
        // Samples that share a stamp lower the lag by one each, which is no step backwards.
        if step < -self.threshold.max(1.5) {
            let lasts = ahead(self.window).all(|lag| lag < floor - self.threshold);
            return lasts.then(|| least(ahead(self.window).filter(|lag| *lag > lags[0] - wild)));
        }
        if step <= self.threshold / 2.0 {
            return None;
        }
        // After a stall the delayed samples come in a rush, and it takes them to catch up.
        let horizon = (2 * self.window)
            .saturating_add((2.0 * step) as usize)
            .min(LOOK_AHEAD);
        let after = || ahead(horizon).filter(|lag| *lag > floor - wild);
        if lags[0] <= floor + self.threshold || !after().all(|lag| lag > floor + self.threshold) {
            return None;
        }
        let lasting = self.settled_lag(&after().collect::<Vec<_>>());
        let shift = lasting - floor;
        // A slightly late sample seems to last if a real gap or the end of the file comes right after it.
        let near = &lags[..lags.len().min(self.window / 8 + 2)];
        let before_gap = shift < 4.0 * self.threshold
            && near.windows(2).any(|pair| pair[1] - pair[0] > 2.0 * step);
        let before_end = self.threshold > 0.5 && lags.len() < self.window / 2 && shift < wild;
        (step > shift / 2.0 && !before_gap && !before_end).then_some(lasting)
    }

    /// The least of `lags` up to where it stops falling. The later ones do not count, because the
    /// small error of `step_s` adds up over them.
    fn settled_lag(&self, lags: &[f64]) -> f64 {
        let mut settled = f64::INFINITY;
        for window in lags.chunks(self.window) {
            let lag = least(window.iter().copied());
            if lag > settled - self.threshold {
                return settled.min(lag);
            }
            settled = lag;
        }
        settled
    }
}

fn least(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::INFINITY, f64::min)
}

#[derive(Default)]
pub(super) struct Dejitter {
    /// The stamps from sample `done` on.
    stamps: Vec<f64>,
    done: usize,
    /// Samples before which the file is known to have lost some, in order.
    known_gaps: Vec<usize>,
    pace: Option<Pace>,
    fits: Vec<Fit>,
    previous_lag: f64,
    /// The least lag of the last whole window, and of the current one with its sample and stamp.
    earlier_floor: f64,
    floor: Option<(f64, usize, f64)>,
    /// The promptest sample of each window, with its stamp.
    promptest: Vec<(usize, f64)>,
    /// Set once the stamps have proved to be no clock.
    useless: bool,
}

impl Dejitter {
    pub fn push(&mut self, stamp_s: f64) {
        self.stamps.push(stamp_s);
        if self.stamps.len() == BATCH {
            self.digest(BATCH - LOOK_AHEAD);
        }
    }

    /// Notes a gap before the next sample.
    pub fn interrupt(&mut self) {
        let next = self.done + self.stamps.len();
        if self.known_gaps.last() != Some(&next) {
            self.known_gaps.push(next);
        }
    }

    /// `None` if the stamps do not advance, or jump too often to be a clock.
    pub fn finish(mut self) -> Option<Timing> {
        self.digest(self.stamps.len());
        let pace = self.pace.filter(|_| !self.useless)?;
        let slope = |products: f64, squares: f64| {
            Some(products / squares).filter(|step_s| (0.25..4.0).contains(&(step_s / pace.step_s)))
        };
        let sum = |term: fn(&Fit) -> f64| self.fits.iter().map(term).sum::<f64>();
        let common_s = slope(
            sum(|fit| fit.sum_of_products),
            sum(|fit| fit.sum_of_squares),
        )
        .unwrap_or(pace.step_s);
        let ends = self
            .fits
            .iter()
            .skip(1)
            .map(|fit| fit.start)
            .chain([self.done]);
        let (mut segments, mut residuals_s) = (Vec::new(), Vec::new());
        let mut promptest = self.promptest.iter().peekable();
        for (fit, end) in self.fits.iter().zip(ends) {
            let own_s = slope(fit.sum_of_products, fit.sum_of_squares);
            let step_s = own_s
                .filter(|_| fit.count * common_s >= OWN_SLOPE_S)
                .unwrap_or(common_s);
            let time_s = |sample: usize| {
                fit.origin_s + fit.mean_s + step_s * (sample as f64 - fit.mean_sample)
            };
            while let Some((sample, stamp_s)) = promptest.next_if(|point| point.0 < end) {
                residuals_s.push(stamp_s - time_s(*sample));
            }
            segments.push(Segment {
                start: fit.start,
                samples: end - fit.start,
                first_s: time_s(fit.start),
                last_s: time_s(end - 1),
                after_gap: fit.after_gap,
            });
        }
        // Half the range of the residuals, without the twentieth at each end.
        residuals_s.sort_by(f64::total_cmp);
        let trimmed = residuals_s.len() / 20;
        let wander_s = match residuals_s[trimmed..residuals_s.len() - trimmed] {
            [low, .., high] => (high - low) / 2.0,
            _ => 0.0,
        };
        Some(Timing {
            segments,
            measured_hz: 1.0 / common_s,
            wander_s,
        })
    }

    /// Assigns the first `count` stamps to segments, and drops them.
    fn digest(&mut self, count: usize) {
        if self.done == 0 {
            self.pace = Pace::of(&self.stamps);
        }
        if let Some(pace) = self.pace.filter(|_| !self.useless) {
            let stamps = self.stamps.iter().enumerate();
            let lags: Vec<f64> = stamps
                .map(|(at, &stamp_s)| pace.lag(self.done + at, stamp_s))
                .collect();
            (0..count)
                .for_each(|at| self.assign(&pace, self.done + at, self.stamps[at], &lags[at..]));
            self.useless = self.fits.len() > MAX_EVENTS;
        }
        self.stamps.drain(..count);
        self.done += count;
    }

    /// `lags` are those of this sample and the next ones.
    fn assign(&mut self, pace: &Pace, sample: usize, stamp_s: f64, lags: &[f64]) {
        let (lag, wild) = (lags[0], WILD_S / pace.step_s);
        let mut floor = self
            .floor
            .map_or(self.earlier_floor, |floor| floor.0.min(self.earlier_floor));
        let known = sample == 0 || self.known_gaps.binary_search(&sample).is_ok();
        let resumed = if known {
            Some(lag)
        } else {
            pace.lasting_lag(lags, lag - self.previous_lag, floor)
        };
        if let Some(lasting) = resumed {
            self.fits.push(Fit {
                start: sample,
                after_gap: sample > 0 && (known || !(0.0..1.5).contains(&(lasting - floor))),
                origin_s: stamp_s,
                ..Fit::default()
            });
            (floor, self.earlier_floor, self.floor) = (lasting, lasting, None);
        }
        if resumed.is_none() && lag < floor - wild {
            return;
        }
        if let Some(fit) = self
            .fits
            .last_mut()
            .filter(|_| resumed.is_some() || lag < floor + wild)
        {
            fit.add(sample, stamp_s);
        }
        self.previous_lag = lag;
        if self.floor.is_none_or(|floor| lag < floor.0) {
            self.floor = Some((lag, sample, stamp_s));
        }
        // A window that has just begun after a break would lose the floor that was found for it.
        let settled = self
            .fits
            .last()
            .is_some_and(|fit| sample + 1 - fit.start >= pace.window);
        if (sample + 1).is_multiple_of(pace.window)
            && settled
            && let Some((lag, sample, stamp_s)) = self.floor.take()
        {
            self.earlier_floor = lag;
            self.promptest.push((sample, stamp_s));
        }
    }
}
