//! Sums and extremes in several lanes, which the compiler turns into vector instructions.

/// The sum of a function of each value, in double precision.
#[inline(always)]
pub(crate) fn sum(values: &[f32], term: impl Fn(f64) -> f64) -> f64 {
    const LANES: usize = 4;
    let (chunks, rest) = values.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for chunk in chunks {
        for lane in 0..LANES {
            sums[lane] += term(chunk[lane].into());
        }
    }
    let rest = rest.iter().map(|&value| term(value.into()));
    sums.into_iter().chain(rest).sum()
}

pub(crate) fn mean(values: &[f32]) -> f64 {
    sum(values, |value| value) / values.len() as f64
}

/// The lowest and the highest of finite values.
#[inline(always)]
pub(crate) fn range(values: &[f64]) -> [f64; 2] {
    const LANES: usize = 16;
    // `f64::min` and `f64::max` spend several instructions on NaN.
    let lower = |a: f64, b: f64| if a < b { a } else { b };
    let higher = |a: f64, b: f64| if a > b { a } else { b };
    let (chunks, rest) = values.as_chunks::<LANES>();
    let (mut lows, mut highs) = ([f64::INFINITY; LANES], [f64::NEG_INFINITY; LANES]);
    for chunk in chunks {
        for lane in 0..LANES {
            lows[lane] = lower(lows[lane], chunk[lane]);
            highs[lane] = higher(highs[lane], chunk[lane]);
        }
    }
    let mut range = [f64::INFINITY, f64::NEG_INFINITY];
    for (&low, &high) in lows.iter().zip(&highs).chain(rest.iter().zip(rest)) {
        range = [lower(range[0], low), higher(range[1], high)];
    }
    range
}
