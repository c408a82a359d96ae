//! From a stream's own clock to the recorder's, by the offsets that the recorder measured.
//!
//! The offsets drift, so a line is fitted to them. It is a robust one, since a busy network spoils
//! single measurements. A restart of the stream's computer resets its clock, and starts a new line.

/// Residuals beyond this count linearly in the Huber loss. It is the reference importers' value.
const HUBER_S: f64 = 1e-4;
const ITERATIONS: usize = 100;
/// Drift and noise never move an offset, or a timestamp backwards, by this much.
const RESET_S: f64 = 1.0;
/// How many later lines may be the one that a timestamp belongs to.
const LINES_AHEAD: usize = 8;

/// At `time_s` on the stream's clock, the recorder's clock was `offset_s` ahead of it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Offset {
    pub time_s: f64,
    pub offset_s: f64,
}

/// The offsets between two resets.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Line {
    first_s: f64,
    last_s: f64,
    /// The offset at `first_s`.
    offset_s: f64,
    drift: f64,
}

impl Line {
    /// Huber regression by iteratively reweighted least squares, from the median offset.
    fn fit(offsets: &[Offset]) -> Self {
        let mut line = Self {
            first_s: offsets[0].time_s,
            last_s: offsets[offsets.len() - 1].time_s,
            offset_s: median(offsets.iter().map(|point| point.offset_s).collect()),
            drift: 0.0,
        };
        for _ in 0..ITERATIONS {
            let [mut w, mut wx, mut wxx, mut wr, mut wxr] = [0.0; 5];
            for point in offsets {
                let x = point.time_s - line.first_s;
                let residual = point.offset_s - line.offset_s - line.drift * x;
                let weight = HUBER_S / residual.abs().max(HUBER_S);
                w += weight;
                wx += weight * x;
                wxx += weight * x * x;
                wr += weight * residual;
                wxr += weight * x * residual;
            }
            let slope =
                Some((w * wxr - wx * wr) / (w * wxx - wx * wx)).filter(|slope| slope.is_finite());
            // No clock is a percent off. A steeper line is one through too few offsets, and bad ones.
            let drift = (line.drift + slope.unwrap_or(0.0)).clamp(-0.01, 0.01);
            line.offset_s += (wr - (drift - line.drift) * wx) / w;
            line.drift = drift;
        }
        line
    }

    /// The recorder's time at a time of the stream.
    pub fn convert(&self, time_s: f64) -> f64 {
        time_s + self.offset_s + self.drift * (time_s - self.first_s)
    }

    fn distance_s(&self, time_s: f64) -> f64 {
        (self.first_s - time_s).max(time_s - self.last_s).max(0.0)
    }
}

pub(super) fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    if values.is_empty() {
        return 0.0;
    }
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}

/// Finds the line for each of a stream's timestamps, which must be given in the file's order.
pub(super) struct Synchroniser {
    /// At least one. Without offsets it changes nothing.
    lines: Vec<Line>,
    /// The usual time from one offset to the next.
    interval_s: f64,
    current: usize,
    previous_s: f64,
}

impl Synchroniser {
    pub fn new(offsets: &[Offset]) -> Self {
        let apart = |a: &Offset, b: &Offset| (a.offset_s - b.offset_s).abs() > RESET_S;
        let is_spike = |at: usize| match offsets.get(at.wrapping_sub(1)..at + 2) {
            Some([before, point, after]) => apart(before, point) && !apart(before, after),
            _ => false,
        };
        let kept: Vec<Offset> = (0..offsets.len())
            .filter(|&at| !is_spike(at))
            .map(|at| offsets[at])
            .collect();
        let interval_s = median(
            kept.windows(2)
                .map(|pair| pair[1].time_s - pair[0].time_s)
                .collect(),
        );
        // A reset moves the time of the measurement as well as the offset.
        let same_clock = |a: &Offset, b: &Offset| {
            let on_time =
                kept.len() > 2 && (b.time_s - a.time_s - interval_s).abs() < RESET_S / 2.0;
            !apart(a, b) || on_time
        };
        let mut lines: Vec<Line> = kept.chunk_by(same_clock).map(Line::fit).collect();
        if lines.is_empty() {
            lines.push(Line::default());
        }
        Self {
            lines,
            interval_s,
            current: 0,
            previous_s: f64::NEG_INFINITY,
        }
    }

    pub fn resets(&self) -> usize {
        self.lines.len() - 1
    }

    /// The line of the next samples, which are stamped from `first_s` to `last_s`.
    pub fn line(&mut self, first_s: f64, last_s: f64) -> Line {
        let went_back = first_s < std::mem::replace(&mut self.previous_s, last_s) - RESET_S;
        let current = self.lines[self.current];
        let later = (self.current + 1..self.lines.len()).take(LINES_AHEAD);
        let distance_s = |at: &usize| self.lines[*at].distance_s(first_s);
        if let Some(nearest) = later.min_by(|a, b| distance_s(a).total_cmp(&distance_s(b))) {
            // After a reset backwards both lines may cover the time. Then the stamps' own jump decides.
            let margin_s = match (self.lines[nearest].offset_s > current.offset_s, went_back) {
                (false, _) => 0.0,
                (true, true) => -2.0 * self.interval_s.abs(),
                (true, false) => 2.0 * self.interval_s.abs(),
            };
            if distance_s(&nearest) + margin_s < current.distance_s(first_s) {
                self.current = nearest;
            }
        }
        self.lines[self.current]
    }
}
