//! Stored integers to values. Reading a BDF spends most of its time here.

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Signed16,
    Unsigned16,
    Signed24,
    /// TestBench's larger integers, wrapped to 16 bits.
    Wrapped16,
}

impl Encoding {
    /// Fills `values` with `stored * gain + offset`.
    pub fn decode(self, bytes: &[u8], gain: f64, offset: f64, values: &mut [f64]) {
        let pairs = bytes.as_chunks::<2>().0.iter();
        match self {
            Self::Signed16 => scale(
                pairs.map(|&b| i16::from_le_bytes(b).into()),
                gain,
                offset,
                values,
            ),
            Self::Unsigned16 => scale(
                pairs.map(|&b| u16::from_le_bytes(b).into()),
                gain,
                offset,
                values,
            ),
            Self::Wrapped16 => {
                let unwrapped = pairs.map(|&b| unwrap(i16::from_le_bytes(b)).unwrap_or_default());
                scale(unwrapped, gain, offset, values);
            }
            Self::Signed24 => {
                let done = vectorised_24(bytes, gain, offset, values);
                let rest = bytes[3 * done..]
                    .as_chunks::<3>()
                    .0
                    .iter()
                    .map(|&b| signed_24(b));
                scale(rest, gain, offset, &mut values[done..]);
            }
        }
    }

    /// One stored integer, from its two or three bytes.
    pub fn integer(self, bytes: &[u8]) -> i32 {
        match self {
            Self::Signed24 => signed_24([bytes[0], bytes[1], bytes[2]]),
            Self::Unsigned16 => u16::from_le_bytes([bytes[0], bytes[1]]).into(),
            Self::Signed16 | Self::Wrapped16 => i16::from_le_bytes([bytes[0], bytes[1]]).into(),
        }
    }
}

#[inline]
fn signed_24([low, middle, high]: [u8; 3]) -> i32 {
    i32::from_le_bytes([0, low, middle, high]) >> 8
}

#[inline]
fn scale(stored: impl Iterator<Item = i32>, gain: f64, offset: f64, values: &mut [f64]) {
    for (value, stored) in values.iter_mut().zip(stored) {
        *value = f64::from(stored) * gain + offset;
    }
}

/// Decodes as many leading samples as suit the processor's vectors, and returns how many.
///
/// It multiplies and adds in two steps, so that every processor gives the same bits.
#[cfg(target_arch = "x86_64")]
fn vectorised_24(bytes: &[u8], gain: f64, offset: f64, values: &mut [f64]) -> usize {
    use pulp::cast;
    let Some(simd) = pulp::x86::V3::try_new() else {
        return 0;
    };
    simd.vectorize(
        #[inline(always)]
        || {
            // Each puts four samples into the upper bytes of four lanes; 0x80 selects a zero.
            const Z: u8 = 0x80;
            let from_start = cast([Z, 0, 1, 2, Z, 3, 4, 5, Z, 6, 7, 8, Z, 9, 10, 11]);
            let from_end = cast([Z, 4, 5, 6, Z, 7, 8, 9, Z, 10, 11, 12, Z, 13, 14, 15]);
            let (gain, offset) = (cast([gain; 4]), cast([offset; 4]));
            let (groups, values) = (bytes.as_chunks::<24>().0, values.as_chunks_mut::<8>().0);
            for (group, values) in groups.iter().zip(values.iter_mut()) {
                let [a, b, c]: [u64; 3] = cast(*group);
                let low = simd.ssse3._mm_shuffle_epi8(cast([a, b]), from_start);
                let high = simd.ssse3._mm_shuffle_epi8(cast([b, c]), from_end);
                let low = simd
                    .avx
                    ._mm256_cvtepi32_pd(simd.sse2._mm_srai_epi32::<8>(low));
                let high = simd
                    .avx
                    ._mm256_cvtepi32_pd(simd.sse2._mm_srai_epi32::<8>(high));
                let low = simd
                    .avx
                    ._mm256_add_pd(simd.avx._mm256_mul_pd(low, gain), offset);
                let high = simd
                    .avx
                    ._mm256_add_pd(simd.avx._mm256_mul_pd(high, gain), offset);
                *values = cast([low, high]);
            }
            8 * groups.len().min(values.len())
        },
    )
}

#[cfg(not(target_arch = "x86_64"))]
fn vectorised_24(_: &[u8], _: f64, _: f64, _: &mut [f64]) -> usize {
    0
}

/// The step of Emotiv's amplifier is 95 * 16000 / 31200 counts, which is this fraction.
const STEP: (i32, i32) = (1900, 39);
/// Commonest first. The right number misses a step by under 1 count, any other by over 2.
const WRAPS: [i32; 13] = [6, 7, 5, 8, 4, 9, 3, 10, 2, 11, 1, 12, 0];

/// The integer that TestBench wrapped to `stored`, if any fits the amplifier's steps.
pub(super) fn unwrap(stored: i16) -> Option<i32> {
    let (counts, parts) = STEP;
    WRAPS
        .iter()
        .map(|wraps| i32::from(stored) + 65_536 * wraps)
        .find(|whole| {
            let miss = (whole * parts).rem_euclid(counts);
            miss.min(counts - miss) < parts
        })
}
