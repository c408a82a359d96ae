//! Sums and extremes in several lanes, which the compiler turns into vector instructions.

/// Runs `work`, which must be inlined, with the widest vectors that the processor has. The bound
/// makes the closure `FnOnce`; any other kind is called through a shim that has only the narrowest.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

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

/// The largest magnitude of finite values.
#[inline(always)]
pub(crate) fn peak(values: &[f32]) -> f32 {
    // Without their signs, the bits are in the order of the magnitudes.
    let magnitudes = values.iter().map(|value| value.abs().to_bits());
    f32::from_bits(magnitudes.fold(0, u32::max))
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
