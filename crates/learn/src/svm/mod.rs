//! A class-weighted RBF SVM, with C and gamma chosen by cross-validation on balanced accuracy.

mod aligned;
mod kernel;
mod pairs;
mod points;
mod search;
mod solver;
#[cfg(test)]
mod tests;
mod working_set;

use linfa::Dataset;
use linfa::traits::Fit;
use linfa_svm::Svm;
use nalgebra::DMatrix;
use ndarray::{Array1, Array2};
use oddball_pool::Label;

use self::kernel::Kernel;
use self::search::tune;
use self::solver::{Solver, TOLERANCE, is_soft};
use crate::class_weight::target_weight;
use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::settings::SvmSettings;

/// linfa-svm trains up to this many epochs. It rebuilds the kernel for every fit and is several
/// times slower than libsvm on large sets, so the search and larger fits use [`Solver`].
const LARGEST_FOR_LINFA: usize = 200;

/// The SVM for `features`, shaped `[epochs, components]`; none without both classes.
pub(crate) fn tune_and_train(
    features: &DMatrix<f64>,
    labels: &[Label],
    settings: &SvmSettings,
) -> Result<Option<Decision>> {
    if !labels.contains(&Label::Target) || !labels.contains(&Label::NonTarget) {
        return Ok(None);
    }
    let (most_to_tune, most_to_train) = settings.caps();
    let (some, their_labels) = subsample(features, labels, most_to_tune);
    let (c, gamma) = tune(&some, &their_labels, settings);
    let (some, their_labels) = subsample(features, labels, most_to_train);
    if their_labels.len() <= LARGEST_FOR_LINFA {
        return train_with_linfa(&some, &their_labels, c, gamma).map(Some);
    }
    Ok(Some(train(&some, &their_labels, c, gamma)))
}

/// About `most` epochs, spread evenly over each class, so that every source has its share.
fn subsample(features: &DMatrix<f64>, labels: &[Label], most: usize) -> (DMatrix<f64>, Vec<Label>) {
    let mut rows = Vec::new();
    for class in [Label::NonTarget, Label::Target] {
        let members: Vec<usize> = (0..labels.len())
            .filter(|&row| labels[row] == class)
            .collect();
        let wanted = (members.len() * most.min(labels.len()) / labels.len()).max(1);
        rows.extend((0..wanted).map(|k| members[k * members.len() / wanted]));
    }
    rows.sort_unstable();
    (
        features.select_rows(&rows),
        rows.iter().map(|&row| labels[row]).collect(),
    )
}

fn train(features: &DMatrix<f64>, labels: &[Label], c: f64, gamma: f64) -> Decision {
    let mut kernel = Kernel::new(features, gamma);
    let mut solver = Solver::new(labels, |_| true);
    solver.set_c(c);
    if is_soft(c, gamma) {
        solver.start_at_bounds_alone(&kernel);
    }
    let bias = solver.solve(&mut kernel, TOLERANCE);
    Decision::rbf(gamma, bias, features, &solver.coefficients())
}

fn train_with_linfa(
    features: &DMatrix<f64>,
    labels: &[Label],
    c: f64,
    gamma: f64,
) -> Result<Decision> {
    let records = Array2::from_shape_fn(features.shape(), |at| features[at]);
    let is_target: Array1<bool> = labels.iter().map(|&label| label == Label::Target).collect();
    let svm = Svm::<f64, bool>::params()
        .pos_neg_weights(c * target_weight(labels.iter().copied()), c)
        .gaussian_kernel(1.0 / gamma)
        .eps(TOLERANCE)
        .fit(&Dataset::new(records, is_target))
        .map_err(|error| Error::Data(format!("the SVM could not be trained: {error}")))?;
    Ok(Decision::rbf(gamma, -svm.rho, features, &svm.alpha))
}
