//! The ridge regression of equations 14 and 15, on which the learner spends most of its time.
//!
//! The epochs are uncorrelated along the axes, so each axis is solved alone. One pass over the
//! coordinates therefore gives the weights, the scores and the leverages.

use pulp::{Simd, WithSimd};
use serde::{Deserialize, Serialize};

use super::columns::Column;
use super::rows::Rows;

/// So many axes are solved at once.
const AXES: usize = 4;
/// The widest vector. Narrower ones keep as many sums, so that all add in the same order.
const LANES: usize = 16;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[repr(align(64))]
struct Lanes([f32; LANES]);

impl Lanes {
    #[inline(always)]
    fn vectors<S: Simd>(&self) -> &[S::f32s] {
        S::as_simd_f32s(&self.0).0
    }

    #[inline(always)]
    fn vectors_mut<S: Simd>(&mut self) -> &mut [S::f32s] {
        S::as_mut_simd_f32s(&mut self.0).0
    }
}

/// The epochs' coordinates `u`, shaped `[axes / AXES, epochs / LANES]` and padded with zeros.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Coordinates {
    epochs: usize,
    tiles: Vec<[Lanes; AXES]>,
}

pub(super) struct Ridge {
    /// `V sum y u`
    pub theta: Vec<f64>,
    /// Each epoch's `u' theta`.
    pub scores: Column,
    /// Each epoch's `u' V u`.
    pub leverages: Column,
}

impl Coordinates {
    /// `u` is shaped `[axes, epochs]`.
    pub fn new(u: &Rows) -> Self {
        let (epochs, width) = (u.width, u.width.div_ceil(LANES));
        let mut tiles = vec![[Lanes::default(); AXES]; u.len().div_ceil(AXES) * width];
        for (axis, row) in u.iter().enumerate() {
            for (tile, values) in tiles[axis / AXES * width..]
                .iter_mut()
                .zip(row.chunks(LANES))
            {
                tile[axis % AXES].0[..values.len()].copy_from_slice(values);
            }
        }
        Self { epochs, tiles }
    }

    /// Regresses `y` on the coordinates. `spread` is the diagonal of `V`.
    pub fn regress(&self, y: &[f64], spread: &[f64]) -> Ridge {
        pulp::Arch::new().dispatch(Regression(self, y, spread))
    }
}

struct Regression<'a>(&'a Coordinates, &'a [f64], &'a [f64]);

impl WithSimd for Regression<'_> {
    type Output = Ridge;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Ridge {
        let Self(Coordinates { epochs, tiles }, y, spread) = self;
        let width = epochs.div_ceil(LANES);
        let mut room = vec![Lanes::default(); 3 * width];
        let (targets, sums) = room.split_at_mut(width);
        let (scores, leverages) = sums.split_at_mut(width);
        for (targets, y) in targets.iter_mut().zip(y.chunks(LANES)) {
            for (target, &y) in targets.0.iter_mut().zip(y) {
                *target = normal_or_zero(y);
            }
        }
        let mut theta = vec![0.0; spread.len()];
        let axes = theta.chunks_mut(AXES).zip(spread.chunks(AXES));
        for (tiles, (theta, spread)) in tiles.chunks_exact(width).zip(axes) {
            let products = products(simd, tiles, targets);
            let mut factors = [[simd.splat_f32s(0.0); 2]; AXES];
            for (axis, (theta, &spread)) in theta.iter_mut().zip(spread).enumerate() {
                *theta = spread * f64::from(products[axis]);
                factors[axis] = [
                    simd.splat_f32s(normal_or_zero(*theta)),
                    simd.splat_f32s(spread as f32),
                ];
            }
            for ((tile, scores), leverages) in tiles.iter().zip(&mut *scores).zip(&mut *leverages) {
                let sums = scores
                    .vectors_mut::<S>()
                    .iter_mut()
                    .zip(leverages.vectors_mut::<S>());
                for (at, (scores, leverages)) in sums.enumerate() {
                    let (mut score, mut leverage) = (*scores, *leverages);
                    for (u, [theta, spread]) in tile.iter().zip(factors) {
                        let u = u.vectors::<S>()[at];
                        score = simd.mul_add_e_f32s(theta, u, score);
                        leverage = simd.mul_add_e_f32s(spread, simd.mul_f32s(u, u), leverage);
                    }
                    (*scores, *leverages) = (score, leverage);
                }
            }
        }
        Ridge {
            theta,
            scores: double(scores, *epochs),
            leverages: double(leverages, *epochs),
        }
    }
}

/// Each axis's dot product with the `targets`.
#[inline(always)]
fn products<S: Simd>(simd: S, tiles: &[[Lanes; AXES]], targets: &[Lanes]) -> [f32; AXES] {
    let mut sums = [Lanes::default(); AXES];
    for (tile, targets) in tiles.iter().zip(targets) {
        for (sums, u) in sums.iter_mut().zip(tile) {
            let pairs = u.vectors::<S>().iter().zip(targets.vectors::<S>());
            for (sum, (&u, &target)) in sums.vectors_mut::<S>().iter_mut().zip(pairs) {
                *sum = simd.mul_add_e_f32s(u, target, *sum);
            }
        }
    }
    let mut products = [0.0; AXES];
    for (product, Lanes(sums)) in products.iter_mut().zip(&mut sums) {
        for half in [8, 4, 2, 1] {
            (0..half).for_each(|lane| sums[lane] += sums[lane + half]);
        }
        *product = sums[0];
    }
    products
}

/// Values that lead to subnormal numbers in single precision are slow, and add nothing.
#[inline(always)]
fn normal_or_zero(value: f64) -> f32 {
    (if value.abs() > 1e-25 { value } else { 0.0 }) as f32
}

/// The first `count` values, in double precision.
#[inline(always)]
fn double(values: &[Lanes], count: usize) -> Column {
    let mut doubles = Column::unset(count);
    let (whole, rest) = doubles.as_chunks_mut::<LANES>();
    for (doubles, Lanes(values)) in whole.iter_mut().zip(values) {
        (0..LANES).for_each(|lane| doubles[lane] = f64::from(values[lane]));
    }
    for (double, &value) in rest.iter_mut().zip(&values[values.len() - 1].0) {
        *double = f64::from(value);
    }

    doubles
}
