//! Decomposition of a large problem (Joachims 1999). The coefficients that are furthest from optimal
//! are solved alone, and only then do all other residuals follow. That reads each row of the kernel
//! less often, and lets several rows be computed at once.

use pulp::Simd;

use super::aligned::{Aligned, LANES, vectors};
use super::kernel::Kernel;
use super::pairs::{Coefficient, Dual, reachable};

/// Each lane offers one coefficient to rise and one to fall.
const SIZE: usize = 2 * LANES;
/// A working set is solved until this part of its violation is left. More does not pay, as the next
/// sets undo it.
const LEFT_OVER: f32 = 0.4;
const MOST_SETS: usize = 1_000_000;

/// Solves working sets until no pair violates the optimality conditions by `tolerance`.
#[inline(always)]
pub(super) fn optimise<S: Simd>(simd: S, dual: &mut Dual, kernel: &mut Kernel, tolerance: f32) {
    let (mut set, mut rows) = (Dual::new(SIZE), Aligned::filled(0.0, SIZE * SIZE));
    let (mut members, mut changes) = (Vec::new(), Vec::new());
    for _ in 0..MOST_SETS {
        let (highest, lowest) = choose(simd, dual, &mut members);
        let tolerance = reachable(tolerance, highest);
        if highest - lowest < tolerance {
            return;
        }
        kernel.prepare(simd, members.iter().copied());
        let between = rows.as_chunks_mut::<SIZE>().0;
        for (at, &epoch) in members.iter().enumerate() {
            set.set(at, dual.coefficients[epoch]);
            set.residuals[at] = dual.residuals[epoch];
            let row = kernel.row(epoch);
            for (earlier, &other) in members[..=at].iter().enumerate() {
                (between[at][earlier], between[earlier][at]) = (row[other], row[other]);
            }
        }
        (members.len()..SIZE).for_each(|at| set.set(at, Coefficient::default()));
        let enough = tolerance.max(LEFT_OVER * (highest - lowest));
        set.optimise(simd, |at| &between[at], enough);

        changes.clear();
        for (&epoch, &new) in members.iter().zip(&set.coefficients) {
            let change = new.value - dual.coefficients[epoch].value;
            if change != 0.0 {
                changes.push((epoch, change as f32));
                dual.set(epoch, new);
            }
        }
        kernel.subtract_rows(simd, &changes, &mut dual.residuals);
    }
}

/// Lists each lane's highest residual whose coefficient can rise, and its lowest that can fall.
/// Returns the highest and the lowest of all.
#[inline(always)]
fn choose<S: Simd>(simd: S, dual: &Dual, members: &mut Vec<usize>) -> (f32, f32) {
    let (mut highest, mut lowest) = ([f32::NEG_INFINITY; LANES], [f32::INFINITY; LANES]);
    let (mut ups, mut downs) = ([0.0; LANES], [0.0; LANES]);
    let mut first = simd.splat_f32s(0.0);
    let barriers = (dual.can_rise.chunks_exact(LANES)).zip(dual.can_fall.chunks_exact(LANES));
    for (residuals, (can_rise, can_fall)) in dual.residuals.chunks_exact(LANES).zip(barriers) {
        let barriers = vectors::<S>(can_rise).zip(vectors::<S>(can_fall));
        for (at, (&residual, (&can_rise, &can_fall))) in
            vectors::<S>(residuals).zip(barriers).enumerate()
        {
            let rising = simd.add_f32s(residual, can_rise);
            let (best, up) = (vector::<S>(&mut highest, at), vector::<S>(&mut ups, at));
            *up = simd.select_f32s(simd.greater_than_f32s(rising, *best), first, *up);
            *best = simd.max_f32s(rising, *best);

            let falling = simd.add_f32s(residual, can_fall);
            let (best, down) = (vector::<S>(&mut lowest, at), vector::<S>(&mut downs, at));
            *down = simd.select_f32s(simd.less_than_f32s(falling, *best), first, *down);
            *best = simd.min_f32s(falling, *best);
        }
        first = simd.add_f32s(first, simd.splat_f32s(LANES as f32));
    }
    members.clear();
    for lane in 0..LANES {
        let up = (highest[lane].is_finite()).then_some(ups[lane] as usize + lane);
        let down = (lowest[lane].is_finite()).then_some(downs[lane] as usize + lane);
        members.extend(up.into_iter().chain(down.filter(|_| down != up)));
    }
    (
        highest.into_iter().fold(f32::NEG_INFINITY, f32::max),
        lowest.into_iter().fold(f32::INFINITY, f32::min),
    )
}

#[inline(always)]
fn vector<S: Simd>(lanes: &mut [f32; LANES], at: usize) -> &mut S::f32s {
    &mut S::as_mut_simd_f32s(lanes).0[at]
}
