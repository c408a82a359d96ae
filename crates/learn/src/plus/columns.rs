//! Formulas over columns of equal length, such as one value for each epoch, in vector instructions.
//!
//! A formula gets one value of each column. It must be simple enough to be inlined, and must
//! `move` what it captures: a value behind a reference is read anew for each row, and spoils the vectors.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};

use crate::vector::vectorised;

/// So many partial sums are kept, so that every processor adds in the same order.
const PARTIAL_SUMS: usize = 8;

/// A thread keeps the memory of so many dropped columns.
const MOST_SPARES: usize = 24;

thread_local! {
    static SPARES: RefCell<Vec<Vec<f64>>> = const { RefCell::new(Vec::new()) };
}

/// Values whose memory serves the next column. An iteration makes about twenty, and on a short pool
/// allocating one takes longer than computing it.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Column(Vec<f64>);

impl Column {
    /// So many values, all of which the caller must set.
    pub fn unset(rows: usize) -> Self {
        let mut values = SPARES.with_borrow_mut(Vec::pop).unwrap_or_default();
        values.resize(rows, 0.0);
        Self(values)
    }
}

impl Drop for Column {
    fn drop(&mut self) {
        // That fails only while the thread ends.
        let _ = SPARES.try_with(|spares| {
            let mut spares = spares.borrow_mut();
            if spares.len() < MOST_SPARES {
                spares.push(std::mem::take(&mut self.0));
            }
        });
    }
}

impl From<Vec<f64>> for Column {
    fn from(values: Vec<f64>) -> Self {
        Self(values)
    }
}

impl Deref for Column {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.0
    }
}

impl DerefMut for Column {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.0
    }
}

/// The formula's value for each row.
#[inline(always)]
pub(super) fn each<const N: usize>(
    columns: [&[f64]; N],
    formula: impl Fn([f64; N]) -> f64,
) -> Column {
    let mut values = Column::unset(columns[0].len());
    vectorised(
        #[inline(always)]
        || fill(&mut values, columns, formula),
    );
    values
}

/// The sums of the formula's values over the rows.
#[inline(always)]
pub(super) fn totals<const N: usize, const M: usize>(
    columns: [&[f64]; N],
    formula: impl Fn([f64; N]) -> [f64; M],
) -> [f64; M] {
    vectorised(
        #[inline(always)]
        || {
            let (rows, mut sums) = (columns[0].len(), [[0.0; PARTIAL_SUMS]; M]);
            let (columns, whole) = (part(columns, rows), rows / PARTIAL_SUMS);
            let mut blocks = [&[][..]; N];
            for (blocks, column) in blocks.iter_mut().zip(columns) {
                *blocks = &column.as_chunks::<PARTIAL_SUMS>().0[..whole];
            }
            for block in 0..whole {
                for at in 0..PARTIAL_SUMS {
                    let mut values = [0.0; N];
                    for (value, blocks) in values.iter_mut().zip(blocks) {
                        *value = blocks[block][at];
                    }
                    for (sums, term) in sums.iter_mut().zip(formula(values)) {
                        sums[at] += term;
                    }
                }
            }
            let mut totals = [0.0; M];
            for at in whole * PARTIAL_SUMS..rows {
                for (total, term) in totals.iter_mut().zip(formula(row(columns, at))) {
                    *total += term;
                }
            }
            for (total, sums) in totals.iter_mut().zip(&mut sums) {
                for half in [4, 2, 1] {
                    (0..half).for_each(|at| sums[at] += sums[at + half]);
                }
                *total += sums[0];
            }
            totals
        },
    )
}

/// The same for a formula with one value.
#[inline(always)]
pub(super) fn total<const N: usize>(
    columns: [&[f64]; N],
    formula: impl Fn([f64; N]) -> f64,
) -> f64 {
    totals(
        columns,
        #[inline(always)]
        |values| [formula(values)],
    )[0]
}

#[inline(always)]
fn fill<const N: usize>(
    values: &mut [f64],
    columns: [&[f64]; N],
    formula: impl Fn([f64; N]) -> f64,
) {
    let columns = part(columns, values.len());
    for (at, value) in values.iter_mut().enumerate() {
        *value = formula(row(columns, at));
    }
}

/// Columns of one known length need no bounds checks.
#[inline(always)]
fn part<const N: usize>(mut columns: [&[f64]; N], count: usize) -> [&[f64]; N] {
    for column in &mut columns {
        *column = &column[..count];
    }
    columns
}

#[inline(always)]
fn row<const N: usize>(columns: [&[f64]; N], at: usize) -> [f64; N] {
    let mut values = [0.0; N];
    for (value, column) in values.iter_mut().zip(columns) {
        *value = column[at];
    }
    values
}
