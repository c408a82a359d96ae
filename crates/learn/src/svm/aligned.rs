//! Arrays over the epochs, for vector instructions.

use std::ops::{Deref, DerefMut};

use pulp::Simd;

/// The widest vector. The arrays are padded to a multiple of it.
pub(super) const LANES: usize = 16;

/// Values that start on a cache line, so that no vector load straddles two.
#[derive(Default)]
pub(super) struct Aligned {
    values: Vec<f32>,
    start: usize,
}

impl Aligned {
    pub fn filled(value: f32, length: usize) -> Self {
        let mut values = vec![value; length + LANES];
        let start = values.as_ptr().align_offset(4 * LANES).min(LANES);
        values.truncate(start + length);
        Self { values, start }
    }
}

impl Deref for Aligned {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        &self.values[self.start..]
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.values[self.start..]
    }
}

#[inline(always)]
pub(super) fn vectors<S: Simd>(values: &[f32]) -> std::slice::Iter<'_, S::f32s> {
    S::as_simd_f32s(values).0.iter()
}
