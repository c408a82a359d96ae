//! The map between stored samples and time, which pauses and clock drift bend.

/// A sample whose time is known.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Knot {
    pub sample: usize,
    pub time_s: f64,
    /// Whether recording resumed here after a gap.
    pub resumes: bool,
}

/// Knots in order of both sample and time. The first is sample 0 at time 0.
#[derive(Debug, Clone)]
pub(crate) struct Timeline {
    pub knots: Vec<Knot>,
    pub rate_hz: f64,
    pub samples: usize,
}

impl Timeline {
    /// Samples at an even rate with no gap.
    pub fn uniform(rate_hz: f64, samples: usize) -> Self {
        Self {
            knots: vec![Knot {
                sample: 0,
                time_s: 0.0,
                resumes: false,
            }],
            rate_hz,
            samples,
        }
    }

    pub fn boundaries(&self) -> impl Iterator<Item = usize> {
        self.knots
            .iter()
            .filter(|knot| knot.resumes)
            .map(|knot| knot.sample)
    }

    /// The sample nearest a time, and whether the time lies within the recorded stretches.
    pub fn place(&self, time_s: f64) -> (usize, bool) {
        let after = self.knots.partition_point(|knot| knot.time_s <= time_s);
        let next = self.knots.get(after);
        let starts_next = next.is_some_and(|next| (next.time_s - time_s) * self.rate_hz <= 0.5);
        let Some(previous) = after.checked_sub(1).map(|at| self.knots[at]) else {
            return (0, starts_next && self.samples > 0);
        };
        let elapsed_s = time_s - previous.time_s;
        if let Some(next) = next.filter(|next| !next.resumes) {
            let steps = elapsed_s / (next.time_s - previous.time_s)
                * (next.sample - previous.sample) as f64;
            return (previous.sample + steps.round_ties_even() as usize, true);
        }
        let end = next.map_or(self.samples, |next| next.sample);
        let sample = previous
            .sample
            .saturating_add((elapsed_s * self.rate_hz).round_ties_even() as usize);
        match (sample < end, starts_next) {
            (true, _) => (sample, true),
            (false, true) => (end, true),
            (false, false) => (end.saturating_sub(1), false),
        }
    }

    pub fn time_of(&self, sample: usize) -> f64 {
        let after = self.knots.partition_point(|knot| knot.sample <= sample);
        let previous = self.knots[after.saturating_sub(1)];
        let steps = (sample - previous.sample) as f64;
        previous.time_s
            + match self.knots.get(after).filter(|next| !next.resumes) {
                Some(next) => {
                    steps * (next.time_s - previous.time_s) / (next.sample - previous.sample) as f64
                }
                None => steps / self.rate_hz,
            }
    }
}
