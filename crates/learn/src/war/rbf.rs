//! The RBF kernel. wAR is kernel ridge regression on three kinds of observation: the source's
//! epochs, the answered epochs, and the gaps between group means, which should be 0. The source's
//! block is factorised once. A round then solves only for its answers and gaps, through the Schur
//! complement.

use std::cell::OnceCell;

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

use super::{GROUPS, Round, Weighted};
use crate::error::{Error, Result};
use crate::rbf;
use crate::settings::WarSettings;

/// The source's block, `K_ss + sigma E^-1`.
pub(super) struct Factorised {
    block: Cholesky<f64, Dyn>,
    /// `sigma E^-1`
    ridge: DVector<f64>,
    y: DVector<f64>,
    /// For each group, its shares and `K_ss` times them.
    groups: [Option<(DVector<f64>, DVector<f64>)>; GROUPS],
}

impl Factorised {
    pub fn new(
        features: &DMatrix<f64>,
        labelled: &Weighted,
        shares: [Option<Vec<f64>>; GROUPS],
        settings: &WarSettings,
    ) -> Result<Self> {
        let mut kernel = rbf::matrix(features, features, settings.gamma);
        let groups = shares.map(|shares| {
            let shares = DVector::from_vec(shares?);
            let image = &kernel * &shares;
            Some((shares, image))
        });
        let ridge = DVector::from_fn(labelled.e.len(), |i, _| settings.sigma / labelled.e[i]);
        kernel.set_diagonal(&(kernel.diagonal() + &ridge));
        let block = kernel.cholesky().ok_or_else(Error::unsolvable)?;
        Ok(Self {
            block,
            ridge,
            y: DVector::from_column_slice(&labelled.y),
            groups,
        })
    }
}

/// The kernel between source and recipient, and its columns as far as they have been solved for.
pub(super) struct Cross {
    kernel: DMatrix<f64>,
    solved: Vec<OnceCell<DVector<f64>>>,
}

impl Cross {
    pub fn new(source: &DMatrix<f64>, round: &Round) -> Self {
        let kernel = rbf::matrix(source, &round.recipient.features, round.settings.gamma);
        Self {
            solved: vec![OnceCell::new(); kernel.ncols()],
            kernel,
        }
    }
}

/// The paper's `alpha`, and the scores that it gives the source.
pub(super) struct Alphas {
    pub source: DVector<f64>,
    pub recipient: DVector<f64>,
    pub source_scores: DVector<f64>,
}

/// A weighted sum of the classifier's values that should come to `wanted`.
struct Observation<'a> {
    on_source: Option<&'a DVector<f64>>,
    on_recipient: DVector<f64>,
    /// Its kernel with each epoch of the source, and with each of the recipient.
    with_source: DVector<f64>,
    with_recipient: DVector<f64>,
    /// The source's block, solved for `with_source`.
    solved: DVector<f64>,
    wanted: f64,
    ridge: f64,
}

/// The recipient's scores, and the coefficients.
pub(super) fn solve(
    source: &Factorised,
    cross: &Cross,
    round: &Round,
) -> Result<(Vec<f64>, Alphas)> {
    let observations = observations(source, cross, round);
    let count = observations.len();
    let schur = DMatrix::from_fn(count, count, |i, j| {
        let (a, b) = (&observations[i], &observations[j]);
        let kernel = a.on_recipient.dot(&b.with_recipient)
            + a.on_source.map_or(0.0, |s| s.dot(&b.with_source));
        kernel - a.with_source.dot(&b.solved) + if i == j { a.ridge } else { 0.0 }
    });
    let misses = DVector::from_fn(count, |i, _| {
        observations[i].wanted - observations[i].solved.dot(&source.y)
    });
    let weights = schur
        .cholesky()
        .ok_or_else(Error::unsolvable)?
        .solve(&misses);

    let mut on_source = source.block.solve(&source.y);
    for (observation, &weight) in observations.iter().zip(&weights) {
        on_source.axpy(-weight, &observation.solved, 1.0);
    }
    let source_scores = &source.y - on_source.component_mul(&source.ridge);
    let mut scores = cross.kernel.tr_mul(&on_source);
    let mut recipient = DVector::zeros(scores.len());
    for (observation, &weight) in observations.iter().zip(&weights) {
        scores.axpy(weight, &observation.with_recipient, 1.0);
        recipient.axpy(weight, &observation.on_recipient, 1.0);
        observation
            .on_source
            .into_iter()
            .for_each(|shares| on_source.axpy(weight, shares, 1.0));
    }
    Ok((
        scores.data.into(),
        Alphas {
            source: on_source,
            recipient,
            source_scores,
        },
    ))
}

fn observations<'a>(source: &'a Factorised, cross: &Cross, round: &Round) -> Vec<Observation<'a>> {
    let Round {
        recipient,
        settings,
        labelled,
        ..
    } = round;
    let features = &recipient.features;
    let own = recipient
        .kernel
        .get_or_init(|| rbf::matrix(features, features, settings.gamma));
    let answers = round.answered.iter().enumerate().map(|(at, &epoch)| {
        let with_source = cross.kernel.column(epoch).into_owned();
        Observation {
            on_source: None,
            on_recipient: DVector::from_fn(own.nrows(), |i, _| f64::from(u8::from(i == epoch))),
            solved: cross.solved[epoch]
                .get_or_init(|| source.block.solve(&with_source))
                .clone(),
            with_source,
            with_recipient: own.column(epoch).into_owned(),
            wanted: labelled.y[at],
            ridge: settings.sigma / labelled.e[at],
        }
    });
    let groups = source
        .groups
        .iter()
        .zip(&round.shares)
        .filter(|_| settings.lambda > 0.0);
    let gaps = groups.filter_map(|(of_source, of_recipient)| {
        let (shares, image) = of_source.as_ref()?;
        let on_recipient = -DVector::from_column_slice(of_recipient.as_ref()?);
        let with_source = image + &cross.kernel * &on_recipient;
        Some(Observation {
            on_source: Some(shares),
            with_recipient: cross.kernel.tr_mul(shares) + own * &on_recipient,
            on_recipient,
            solved: source.block.solve(&with_source),
            with_source,
            wanted: 0.0,
            ridge: settings.sigma / settings.lambda,
        })
    });
    answers.chain(gaps).collect()
}
