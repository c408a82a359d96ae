//! The linear kernel. With `w = X' alpha`, the paper's equation becomes
//! `(X' E X + lambda sum g g' + sigma I) w = X' E y`, where each `g` is the gap between two group
//! means. That has one row a component, and each subject's terms are computed once.
//!
//! One such system is too small for vector instructions, so each lane solves another source's.

use nalgebra::{DMatrix, DVector};

use super::{GROUPS, Round, Weighted};
use crate::error::{Error, Result};
use crate::vector::{LANES, project, vectorised};

/// One number of each system.
type Lanes = [f64; LANES];

/// One subject's terms in the equation.
pub(super) struct Moments {
    /// The lower triangle of `X' E X`, row by row, and then `X' E y` as one more row.
    terms: Vec<f64>,
    means: [Option<Vec<f64>>; GROUPS],
}

/// Where a row of the triangle starts.
fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl Moments {
    /// `examples` holds the labelled rows of `all`.
    pub fn new(
        examples: &DMatrix<f64>,
        labelled: &Weighted,
        all: &DMatrix<f64>,
        shares: &[Option<Vec<f64>>; GROUPS],
    ) -> Self {
        let size = all.ncols();
        let mut terms = vec![0.0; row_start(size) + size];
        if !labelled.e.is_empty() {
            let mut weighted = examples.transpose();
            for (epoch, e) in (weighted.as_mut_slice().chunks_exact_mut(size)).zip(&labelled.e) {
                epoch.iter_mut().for_each(|value| *value *= e);
            }
            let gram = &weighted * examples;
            for (row, values) in gram.as_slice().chunks_exact(size).enumerate() {
                terms[row_start(row)..][..=row].copy_from_slice(&values[..=row]);
            }
            let correlation = weighted * DVector::from_column_slice(&labelled.y);
            terms[row_start(size)..].copy_from_slice(correlation.as_slice());
        }
        let means = (shares.each_ref()).map(|shares| Some(project(all, shares.as_ref()?)));
        Self { terms, means }
    }

    fn of_round<'a>(round: &'a Round) -> &'a Self {
        round.moments.get_or_init(|| {
            let all = &round.recipient.features;
            let examples = all.select_rows(&round.answered);
            Self::new(&examples, &round.labelled, all, &round.shares)
        })
    }
}

/// The weights `w` of each source in its round.
pub(super) fn solve_all(jobs: &[(&Moments, &Round)]) -> Result<Vec<Vec<f64>>> {
    let mut all = Vec::with_capacity(jobs.len());
    for jobs in jobs.chunks(LANES) {
        let size = jobs[0].1.recipient.features.ncols();
        let weights = vectorised(
            #[inline(always)]
            || solve_by_cholesky(systems(jobs, size), size),
        );
        for lane in 0..jobs.len() {
            let weights: Vec<f64> = weights.iter().map(|weight| weight[lane]).collect();
            if !weights.iter().all(|weight| weight.is_finite()) {
                return Err(Error::unsolvable());
            }
            all.push(weights);
        }
    }
    Ok(all)
}

/// Both sides of each job's equation, laid out as [`Moments::terms`]. Spare lanes solve for 0.
#[inline(always)]
fn systems(jobs: &[(&Moments, &Round)], size: usize) -> Vec<Lanes> {
    let mut systems = vec![[0.0; LANES]; row_start(size) + size];
    let mut gaps = vec![[[0.0; LANES]; GROUPS]; size];
    for (lane, (source, round)) in jobs.iter().enumerate().take(LANES) {
        let new = Moments::of_round(round);
        for ((sum, of_source), of_new) in systems.iter_mut().zip(&source.terms).zip(&new.terms) {
            sum[lane] = of_source + of_new;
        }
        for group in 0..GROUPS {
            if let (Some(of_source), Some(of_new)) = (&source.means[group], &new.means[group]) {
                for ((gap, of_source), of_new) in gaps.iter_mut().zip(of_source).zip(of_new) {
                    gap[group][lane] = of_source - of_new;
                }
            }
        }
    }
    let settings = jobs[0].1.settings;
    for (row, of_row) in gaps.iter().enumerate() {
        let weighted = of_row.map(|gap| gap.map(|gap| -settings.lambda * gap));
        let entries = &mut systems[row_start(row)..][..=row];
        for (entry, of_column) in entries.iter_mut().zip(&gaps) {
            *entry = minus_dot(*entry, &weighted, of_column);
        }
        entries[row] = entries[row].map(|entry| entry + settings.sigma);
    }
    systems
}

/// A system that is not positive definite gets a solution that is not finite.
#[inline(always)]
fn solve_by_cholesky(mut systems: Vec<Lanes>, size: usize) -> Vec<Lanes> {
    // The factor replaces the triangle, with its diagonal inverted. The right side is treated as one
    // more row of it, which is the forward substitution.
    for column in 0..size {
        let (above, below) = systems.split_at_mut(row_start(column + 1));
        let (done, diagonal) = above[row_start(column)..].split_at_mut(column);
        let mut inverse = minus_dot(diagonal[0], done, done);
        for value in &mut inverse {
            *value = 1.0 / value.sqrt();
        }
        diagonal[0] = inverse;
        for row in column + 1..=size {
            let row = &mut below[row_start(row) - row_start(column + 1)..][..=column];
            row[column] = times(minus_dot(row[column], &row[..column], done), inverse);
        }
    }
    let mut weights = systems.split_off(row_start(size));
    for row in (0..size).rev() {
        let factors = &systems[row_start(row)..][..=row];
        let solved = times(weights[row], factors[row]);
        weights[row] = solved;
        for (weight, &factor) in weights[..row].iter_mut().zip(factors) {
            *weight = minus_dot(*weight, &[factor], &[solved]);
        }
    }
    weights
}

#[inline(always)]
fn times(mut a: Lanes, b: Lanes) -> Lanes {
    for lane in 0..LANES {
        a[lane] *= b[lane];
    }
    a
}

/// `from - a . b` in each lane.
#[inline(always)]
fn minus_dot(mut from: Lanes, a: &[Lanes], b: &[Lanes]) -> Lanes {
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            from[lane] -= a[lane] * b[lane];
        }
    }
    from
}
